//! `Array#pack` and `String#unpack`.

mod armor;
mod digits;
mod packing;
mod template;
mod unpacking;

use template::{Directive, TemplateError};
use tu2rs_object::{Result, argument_error, classes, range_error, unsupported, warn_verbose};

pub(crate) fn define() {
    classes::array().defn("pack", 1..=2, packing::pack);
    classes::string().defn("unpack", 1..=2, unpacking::unpack).defn("unpack1", 1..=2, unpacking::unpack_first);
}

fn checked(directive: Result<Directive, TemplateError>) -> Result<Directive> {
    directive.map_err(|error| match error {
        TemplateError::MisplacedModifier(modifier) => {
            argument_error(format!("'{}' allowed only after types sSiIlLqQjJ", modifier as char))
        }
        TemplateError::BothByteOrders => range_error("Can't use both '<' and '>'"),
        TemplateError::CountTooBig => range_error("pack length too big"),
    })
}

/// Deals with a letter that stands for no data. Ruby skips those that it does not know.
fn other_directive(letter: u8, method: &str, template: &[u8]) -> Result<()> {
    match letter {
        b'%' => Err(argument_error("% is not supported")),
        b'p' | b'P' => Err(unsupported(format!("pointers in {method}"))),
        _ => {
            let letter =
                if letter.is_ascii_graphic() { char::from(letter).to_string() } else { format!("\\x{letter:02X}") };
            warn_verbose(&format!("unknown {method} directive '{letter}' in '{}'", String::from_utf8_lossy(template)))
        }
    }
}

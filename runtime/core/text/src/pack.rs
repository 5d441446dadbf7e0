//! `Array#pack` and `String#unpack`.

mod armor;
mod digits;
mod packing;
mod pointers;
mod template;
mod unpacking;

use template::{Directive, TemplateError};
use tu2rs_object::version::{V3_3, since};
use tu2rs_object::{Era, Result, argument_error, classes, dialect, range_error, warn_verbose};

pub(crate) const REFUSES_UNKNOWN_LETTERS: Era = since(V3_3);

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
        _ => {
            let shown = |&byte: &u8| match byte {
                b' '..=b'~' => char::from(byte).to_string(),
                _ => format!("\\x{byte:02X}"),
            };
            let template: String = template.iter().map(shown).collect();
            let message = format!("unknown {method} directive '{}' in '{template}'", shown(&letter));
            if dialect().has(REFUSES_UNKNOWN_LETTERS) { Err(argument_error(message)) } else { warn_verbose(&message) }
        }
    }
}

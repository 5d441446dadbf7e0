//! CSV, before its parser was rewritten for Ruby 2.6.

use super::around;
use tu2rs_object::overlay::replace::argument;
use tu2rs_object::*;

/// How a later message starts, and the earlier one. `{}` is the line.
const MESSAGES: [(&str, &str); 5] = [
    ("Unclosed quoted field", "Unclosed quoted field on line {}."),
    ("Any value after quoted field", "Unclosed quoted field on line {}."),
    ("Unquoted fields do not allow", r"Unquoted fields do not allow \r or \n (line {})."),
    ("New line must be", r"Unquoted fields do not allow \r or \n (line {})."),
    ("Field size exceeded", "Field size exceeded on line {}."),
];

pub fn word_errors_as_before(_: Class) -> Result<()> {
    let class = constant_path("CSV::MalformedCSVError")?.to_class()?;
    class.defn("initialize", 0..=2, |_, args| {
        let &[message, line] = args else { return call_super(args) };
        let (message, line) = (message.to_s()?.text(), line.to_s()?.text());
        if message.starts_with("Invalid byte sequence") {
            return Err(argument_error(message.replacen('I', "i", 1)));
        }
        let earlier = MESSAGES.iter().find(|(later, _)| message.starts_with(later));
        call_super(earlier.map_or_else(|| format!("{message} in line {line}."), |row| row.1.replace("{}", &line)))
    });
    Ok(())
}

/// Of two columns with one header the last counts, and a table knows its headers only from its rows.
pub fn take_headers_from_rows(_: Class) -> Result<()> {
    constant_path("CSV::Row")?.to_class()?.def0("to_h to_hash", |this| this.send("to_a", ())?.send("to_h", ()));
    around(constant_path("CSV::Table")?.to_class()?, "initialize", |this, args, later| {
        later.invoke(this, &[argument(args, 0)], false, NIL)
    });
    Ok(())
}

/// Code takes a `CSV::Writer` for a sign of Ruby 1.8's library.
pub fn hide_helpers(csv: Class) -> Result<()> {
    ["Writer", "Parser", "FieldsConverter"].into_iter().for_each(|name| csv.retire_constant(Symbol::literal(name)));
    Ok(())
}

//! `File::Stat#pretty_print`.

use super::printer::group;
use tu2rs_object::{NIL, Result, Value, classes, constant_path, program};

const FIELDS: [&str; 13] =
    ["dev", "ino", "mode", "nlink", "uid", "gid", "rdev", "size", "blksize", "blocks", "atime", "mtime", "ctime"];

pub fn define() {
    classes::file().define_class("Stat", classes::object()).def1("pretty_print", print);
}

fn print(stat: Value, printer: Value) -> Result {
    printer.iterate("object_group", stat, &mut |_| {
        for name in FIELDS {
            printer.call(if name == FIELDS[0] { "breakable" } else { "comma_breakable" }, ())?;
            let (shown, remark) = describe(stat, name)?;
            group(printer, 0, &format!("{name}={shown}"), "", &|| {
                let Some(remark) = &remark else { return Ok(NIL) };
                printer.call("breakable", ())?;
                printer.call("text", format!("({remark})"))
            })?;
        }
        Ok(NIL)
    })
}

/// A field's value, and the remark that follows it in brackets.
fn describe(stat: Value, name: &'static str) -> Result<(String, Option<String>)> {
    let value = stat.call(name, ())?;
    let text_of = |owner: Value, name: &'static str| -> Result<String> { Ok(owner.call(name, ())?.to_s()?.text()) };
    Ok(match name {
        "dev" => (format!("{:#x}", value.to_i64()?), None),
        "rdev" => (
            format!("{:#x}", value.to_i64()?),
            Some(format!("{}, {}", text_of(stat, "rdev_major")?, text_of(stat, "rdev_minor")?)),
        ),
        "mode" => (
            format!("0{:o}", value.to_i64()?),
            Some(format!("{} {}", text_of(stat, "ftype")?, permissions(value.to_i64()?))),
        ),
        "uid" => (value.inspect()?, account_name("getpwuid", value)?),
        "gid" => (value.inspect()?, account_name("getgrgid", value)?),
        "atime" | "mtime" | "ctime" => (value.inspect()?, Some(text_of(value, "to_i")?)),
        _ => (value.inspect()?, None),
    })
}

fn account_name(lookup: &'static str, id: Value) -> Result<Option<String>> {
    program::require("etc")?;
    match constant_path("Etc")?.call(lookup, id) {
        Err(error) if error.is_a(classes::argument_error()) => Ok(None),
        entry => Ok(Some(entry?.call("name", ())?.to_s()?.text())),
    }
}

/// `rwxr-sr-x`
fn permissions(mode: i64) -> String {
    let mut text = String::new();
    for (shift, special_bit, special) in [(6, 0o4000, 's'), (3, 0o2000, 's'), (0, 0o1000, 't')] {
        let has = |bit: i64| (mode >> shift) & bit != 0;
        text.push(if has(4) { 'r' } else { '-' });
        text.push(if has(2) { 'w' } else { '-' });
        text.push(match (mode & special_bit != 0, has(1)) {
            (true, true) => special,
            (true, false) => special.to_ascii_uppercase(),
            (false, true) => 'x',
            (false, false) => '-',
        });
    }
    text
}

//! Ruby's own warnings.

use crate::{Result, global};

/// Prints `file:line: warning: message` through `Warning.warn`, unless `$VERBOSE` is nil.
pub fn warn(message: &str) -> Result<()> {
    let (file, line) = crate::ruby_location().unwrap_or(("ruby", 0));
    warn_at(file, line, message)
}

/// Like [`warn`], but only when `$VERBOSE` is true.
pub fn warn_verbose(message: &str) -> Result<()> {
    if global("$VERBOSE")?.is_truthy() { warn(message) } else { Ok(()) }
}

/// Like [`warn`], but only when `Warning[:deprecated]` is on. What it warns of was either not yet
/// deprecated before Ruby 2.7, or was so only in verbose mode.
pub fn warn_deprecated(message: &str) -> Result<()> {
    match crate::dialect().ruby {
        crate::Version::V2_7 => return warn_verbose(message),
        older if older < crate::Version::V2_7 => return Ok(()),
        _ => {}
    }
    let is_on = crate::constant_path("Warning")?.send("[]", crate::sym("deprecated"))?.is_truthy();
    if is_on { warn(message) } else { Ok(()) }
}

pub fn warn_at(file: &str, line: u32, message: &str) -> Result<()> {
    if global("$VERBOSE")?.is_nil() {
        return Ok(());
    }
    let text = format!("{file}:{line}: warning: {message}\n");
    match crate::classes::object().own_constant(crate::Symbol::literal("Warning")).and_then(crate::Constant::loaded) {
        Some(module) => module.send("warn", text),
        None => global("$stderr")?.send("write", text),
    }
    .map(drop)
}

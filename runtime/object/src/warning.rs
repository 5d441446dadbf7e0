//! Ruby's own warnings.

use crate::version::*;
use crate::{Result, dialect, global};

/// Before that, a constant `Warning` is the suite's own.
const HAS_MODULE: Era = since(V2_4);
const HAS_CATEGORIES: Era = since(V2_7);
const DEPRECATIONS_NEED_VERBOSE: Era = before(V3_0);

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
    match dialect().has(HAS_CATEGORIES) && shows_deprecations()? {
        true if dialect().has(DEPRECATIONS_NEED_VERBOSE) => warn_verbose(message),
        true => warn(message),
        false => Ok(()),
    }
}

/// Whether `Warning[:deprecated]` is on, or this Ruby has no way to turn it off.
pub(crate) fn shows_deprecations() -> Result<bool> {
    Ok(!dialect().has(HAS_CATEGORIES)
        || crate::constant_path("Warning")?.send("[]", crate::sym("deprecated"))?.is_truthy())
}

pub fn warn_at(file: &str, line: u32, message: &str) -> Result<()> {
    if global("$VERBOSE")?.is_nil() {
        return Ok(());
    }
    let text = format!("{file}:{line}: warning: {message}\n");
    match crate::classes::object()
        .own_constant(crate::Symbol::literal("Warning"))
        .and_then(crate::Constant::loaded)
        .filter(|_| dialect().has(HAS_MODULE))
    {
        Some(module) => module.send("warn", text),
        None => global("$stderr")?.send("write", text),
    }
    .map(drop)
}

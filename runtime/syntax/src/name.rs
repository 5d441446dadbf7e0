//! Interned names.

use std::collections::HashSet;
use std::sync::{LazyLock, Mutex, PoisonError};

/// The name of a method, variable or constant, with its sigil if it has one.
///
/// Equal names share one address, as the runtime's method cache expects of literals.
pub type Name = &'static str;

/// The one copy of `text`, kept for the life of the process.
pub fn intern(text: &str) -> Name {
    static NAMES: LazyLock<Mutex<HashSet<Name>>> = LazyLock::new(Mutex::default);
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(text).copied().unwrap_or_else(|| {
        let name: Name = Box::leak(text.into());
        names.insert(name);
        name
    })
}

//! The private machinery of Ruby's framework that this one has no counterpart for. Using any of it
//! is a gap in tu2rs, and no `NameError` that a test could rescue.

use crate::profile::profile;
use crate::ruby::unit;
use tu2rs_object::{Class, Implementation, Library, Method, Symbol, Visibility, unsupported};

/// Each row has the profiles, a path under `Test::Unit`, and its names: `#public`, `-private`, `.singleton` and
/// `::CONSTANT`.
const TABLE: &str = include_str!("internals.tsv");

/// What the constants autoload.
pub const LIBRARY: &[Library] =
    &[Library::new("test/unit/internals", || Err(unsupported("this constant of Test::Unit's private machinery")))];

/// Marks the names of the scopes whose path `is_loaded` accepts.
pub fn mark(is_loaded: fn(&str) -> bool) {
    for row in TABLE.lines() {
        let mut columns = row.split('\t');
        let (Some(profiles), Some(path), Some(names)) = (columns.next(), columns.next(), columns.next()) else {
            continue;
        };
        if let Some(scope) = (profiles.contains(profile().name) && is_loaded(path)).then(|| find(path)).flatten() {
            names.split(' ').for_each(|name| mark_name(scope, name));
        }
    }
}

fn find(path: &'static str) -> Option<Class> {
    let mut names = path.split("::").filter(|name| !name.is_empty());
    names.try_fold(unit(), |scope, name| scope.own_constant(Symbol::literal(name))?.loaded()?.as_class())
}

fn mark_name(scope: Class, entry: &'static str) {
    let name = Symbol::literal(entry.trim_start_matches(['#', '-', '.', ':']));
    let owner = if entry.starts_with('.') { scope.metaclass() } else { scope };
    if entry.starts_with("::") {
        if scope.own_constant(name).is_none() {
            scope.autoload(name, LIBRARY[0].name);
        }
    } else if owner.own_method(name).is_none() {
        let visibility = if entry.starts_with('-') { Visibility::Private } else { Visibility::Public };
        owner.store_method(Method::new(owner, name, visibility, Implementation::Gap));
    }
}

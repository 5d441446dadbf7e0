//! What `ruby -w` says when a method takes the place of another.

use crate::version::{V1_9, since};
use crate::{Class, Era, Global, Implementation, Method, Result, dialect, global, warn, warn_at};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

const NAMES_THE_OLD_PLACE: Era = since(V1_9);

/// The identities of the methods that have had an alias, which nothing can discard.
static ALIASED: Global<RefCell<FxHashSet<usize>>> = Global::new(RefCell::default);

pub(super) fn note_alias(method: &Method) {
    ALIASED.borrow_mut().insert(method.identity());
}

/// A built-in method is passed over, since Ruby may have it in another class or as an alias.
pub(super) fn warn_of_discarding(class: Class, new: &Method) -> Result<()> {
    use Implementation::{Proc, Reader, Ruby, Writer};
    let is_written = |old: &&Method| matches!(old.implementation, Ruby(_) | Proc(_) | Reader(_) | Writer(_));
    let Some(old) = class.own_method(new.name).filter(is_written) else { return Ok(()) };
    if global("$VERBOSE")?.is_falsy() || old.identity() == new.identity() || is_kept(class, old) {
        return Ok(());
    }
    warn(&format!("method redefined; discarding old {}", new.name))?;
    match old.source_location().filter(|_| old.written_signature().is_some() && dialect().has(NAMES_THE_OLD_PLACE)) {
        Some((file, line)) => warn_at(file, line, &format!("previous definition of {} was here", old.original_name)),
        None => Ok(()),
    }
}

/// Whether it lives on under an alias, or as the other half of a `module_function`.
fn is_kept(class: Class, old: &Method) -> bool {
    let twin = class.attached().map_or_else(|| class.value().existing_singleton(), |object| object.as_class());
    ALIASED.borrow().contains(&old.identity())
        || twin.and_then(|twin| twin.own_method(old.name)).is_some_and(|copy| copy.identity() == old.identity())
}

//! Memory that lasts for ever and that the collector skips, for the thousands of symbols and
//! built-in methods that would otherwise be scanned at every collection.

use super::Local;
use super::arena::{self, Contents, GRANULE, PAGE_SIZE};
use std::cell::Cell;

static NEXT: Local<Cell<usize>> = Local::new(Cell::new(0));
static END: Local<Cell<usize>> = Local::new(Cell::new(0));

/// Like `Box::leak`, for data that leads to no object which could be collected, or that is traced some other way.
pub(crate) fn keep_unscanned<T>(data: T) -> &'static T {
    const { assert!(align_of::<T>() <= align_of::<usize>() && size_of::<T>() <= PAGE_SIZE) };
    let size = size_of::<T>().next_multiple_of(align_of::<usize>());
    if NEXT.get() + size > END.get() {
        NEXT.set(arena::new_page(Contents::Leaf, GRANULE));
        END.set(NEXT.get() + PAGE_SIZE);
    }
    let place = std::ptr::with_exposed_provenance_mut::<T>(NEXT.replace(NEXT.get() + size));
    // SAFETY: the place is aligned, unused and never freed.
    unsafe {
        place.write(data);
        &*place
    }
}

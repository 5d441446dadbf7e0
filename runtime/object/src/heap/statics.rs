//! Statics for the one thread that runs Ruby.

use std::cell::{Cell, RefCell};
use std::ops::Deref;

/// A static that the collector does not scan, for caches and counters.
pub(crate) struct Local<T>(T);

// SAFETY: only the thread that runs Ruby touches a `Local`.
unsafe impl<T> Sync for Local<T> {}

impl<T> Local<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Local<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

/// Addresses of the initialised [`Global`]s.
pub(super) static ROOTS: Local<RefCell<Vec<usize>>> = Local::new(RefCell::new(Vec::new()));

/// A lazily made static that may hold `Value`s, which `thread_local!` and `OnceLock` must not.
///
/// `static SEEN: Global<RefCell<Vec<Value>>> = Global::new(RefCell::default);`
pub struct Global<T: 'static> {
    value: Cell<Option<&'static T>>,
    make: fn() -> T,
}

// SAFETY: only the thread that runs Ruby touches a `Global`; the first use checks it.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(make: fn() -> T) -> Self {
        Self { value: Cell::new(None), make }
    }

    #[cold]
    fn initialize(&self) -> &'static T {
        assert!(super::allocator::is_tracking(), "Ruby's state is used outside the thread that runs Ruby");
        // The word beside the value puts even a byte-aligned `T` in a scanned block.
        let block: &'static (T, usize) = Box::leak(Box::new(((self.make)(), 0)));
        ROOTS.borrow_mut().push(std::ptr::from_ref(block).expose_provenance());
        self.value.set(Some(&block.0));
        &block.0
    }
}

impl<T> Deref for Global<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value.get().unwrap_or_else(|| self.initialize())
    }
}

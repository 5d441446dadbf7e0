//! A direct-mapped cache keyed on the address of a name, so that a hit hashes no text.

use crate::heap::Local;
use std::cell::Cell;

#[derive(Clone, Copy)]
struct Entry<T> {
    owner: usize,
    text: usize,
    length: u32,
    epoch: u32,
    value: Option<T>,
}

/// `owner` is a class or scope that the answer depends on. An entry of another `epoch` is stale.
#[repr(align(64))]
pub(crate) struct LiteralCache<T, const SIZE: usize>(Local<[Cell<Entry<T>>; SIZE]>);

impl<T: Copy, const SIZE: usize> LiteralCache<T, SIZE> {
    pub(crate) const fn new() -> Self {
        Self(Local::new([const { Cell::new(Entry { owner: 0, text: 0, length: 0, epoch: 0, value: None }) }; SIZE]))
    }

    #[inline(always)]
    fn index(owner: usize, text: &'static str) -> usize {
        let mixed = (text.as_ptr().addr() ^ owner.rotate_left(17)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed >> (usize::BITS - SIZE.ilog2())
    }

    #[inline(always)]
    pub(crate) fn get(&self, owner: usize, text: &'static str, epoch: u32) -> Option<T> {
        self.entry(owner, text, epoch).flatten()
    }

    /// `Some(None)` where the answer that was put is that there is nothing.
    #[inline(always)]
    pub(crate) fn entry(&self, owner: usize, text: &'static str, epoch: u32) -> Option<Option<T>> {
        self.entry_at(Self::index(owner, text), owner, text, epoch)
    }

    /// An entry that another has pushed aside. Two that share a slot would otherwise miss in turn for ever.
    #[inline]
    pub(crate) fn displaced(&self, owner: usize, text: &'static str, epoch: u32) -> Option<Option<T>> {
        let index = Self::index(owner, text);
        self.entry_at(index ^ 1, owner, text, epoch).inspect(|_| self.0[index].swap(&self.0[index ^ 1]))
    }

    #[inline(always)]
    fn entry_at(&self, index: usize, owner: usize, text: &'static str, epoch: u32) -> Option<Option<T>> {
        let entry = self.0[index].get();
        let same_text = entry.text == text.as_ptr().addr() && entry.length == text.len() as u32;
        (same_text && entry.owner == owner && entry.epoch == epoch).then_some(entry.value)
    }

    pub(crate) fn put(&self, owner: usize, text: &'static str, epoch: u32, value: impl Into<Option<T>>) {
        let entry = Entry { owner, text: text.as_ptr().addr(), length: text.len() as u32, epoch, value: value.into() };
        self.0[Self::index(owner, text)].set(entry);
    }

    /// Like `put`, but what was there stays within reach of [`Self::displaced`].
    pub(crate) fn push(&self, owner: usize, text: &'static str, epoch: u32, value: impl Into<Option<T>>) {
        let index = Self::index(owner, text);
        if self.0[index].get().epoch == epoch {
            self.0[index ^ 1].set(self.0[index].get());
        }
        self.put(owner, text, epoch, value);
    }
}

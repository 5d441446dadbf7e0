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
pub(crate) struct LiteralCache<T, const SIZE: usize>(Local<[Cell<Entry<T>>; SIZE]>);

impl<T: Copy, const SIZE: usize> LiteralCache<T, SIZE> {
    pub(crate) const fn new() -> Self {
        Self(Local::new([const { Cell::new(Entry { owner: 0, text: 0, length: 0, epoch: 0, value: None }) }; SIZE]))
    }

    #[inline(always)]
    fn slot(&self, owner: usize, text: &'static str) -> &Cell<Entry<T>> {
        let mixed = (text.as_ptr().addr() ^ owner.rotate_left(17)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        &self.0[mixed >> (usize::BITS - SIZE.ilog2())]
    }

    #[inline(always)]
    pub(crate) fn get(&self, owner: usize, text: &'static str, epoch: u32) -> Option<T> {
        let entry = self.slot(owner, text).get();
        let same_text = entry.text == text.as_ptr().addr() && entry.length == text.len() as u32;
        if same_text && entry.owner == owner && entry.epoch == epoch { entry.value } else { None }
    }

    pub(crate) fn put(&self, owner: usize, text: &'static str, epoch: u32, value: T) {
        let entry = Entry { owner, text: text.as_ptr().addr(), length: text.len() as u32, epoch, value: Some(value) };
        self.slot(owner, text).set(entry);
    }
}

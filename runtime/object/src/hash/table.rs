//! An insertion-ordered table whose positions stay valid when entries are removed.

mod bins;

pub(super) use bins::Bins;

use crate::{UNSET, Value};
use hashbrown::HashTable;

/// Up to this many entries are searched in order, without an index.
const SMALL: usize = 8;

#[derive(Clone, Copy)]
struct Entry {
    code: u64,
    /// `UNSET` once removed.
    key: Value,
    value: Value,
}

#[derive(Clone, Default)]
pub(super) struct Table {
    entries: Vec<Entry>,
    index: HashTable<u32>,
    live: u32,
    /// No live entry comes before this position.
    first: u32,
    pub bins: Bins,
}

impl Table {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.live as usize
    }

    #[inline]
    pub(super) fn find(&self, code: u64, mut matches: impl FnMut(Value) -> bool) -> Option<usize> {
        let mut is_it = |entry: &Entry| entry.code == code && entry.key.is_given() && matches(entry.key);
        if self.entries.len() <= SMALL {
            self.entries.iter().position(is_it)
        } else {
            self.index
                .find(code, |&position| is_it(&self.entries[position as usize]))
                .map(|&position| position as usize)
        }
    }

    #[inline]
    pub(super) fn pair(&self, position: usize) -> (Value, Value) {
        (self.entries[position].key, self.entries[position].value)
    }

    pub(super) fn set_value(&mut self, position: usize, value: Value) {
        self.entries[position].value = value;
    }

    /// The position after the last entry.
    pub(super) fn end(&self) -> usize {
        self.entries.len()
    }

    /// Positions may change here, unless an iteration relies on them.
    pub(super) fn push(&mut self, code: u64, key: Value, value: Value, is_iterated: bool) {
        let crowded =
            !is_iterated && self.entries.len() == self.entries.capacity() && self.len() <= self.entries.len() / 2;
        if crowded {
            self.entries.retain(|entry| entry.key.is_given());
            self.first = 0;
        }
        self.entries.push(Entry { code, key, value });
        self.live += 1;
        let reindex = crowded || self.entries.len() == SMALL + 1;
        if reindex {
            self.index.clear();
        }
        if self.entries.len() > SMALL {
            let entries = &self.entries;
            let start = if reindex { 0 } else { entries.len() - 1 };
            for position in (start..entries.len()).filter(|&position| entries[position].key.is_given()) {
                self.index
                    .insert_unique(entries[position].code, position as u32, |&other| entries[other as usize].code);
            }
        }
    }

    pub(super) fn remove(&mut self, position: usize) -> (Value, Value) {
        let Entry { code, key, value } =
            std::mem::replace(&mut self.entries[position], Entry { code: 0, key: UNSET, value: UNSET });
        if let Ok(indexed) = self.index.find_entry(code, |&other| other as usize == position) {
            indexed.remove();
        }
        self.live -= 1;
        while self.entries.get(self.first as usize).is_some_and(|entry| !entry.key.is_given()) {
            self.first += 1;
        }
        (key, value)
    }

    /// The first live entry at or after `position`.
    #[inline]
    pub(super) fn next_from(&self, position: usize) -> Option<(usize, (Value, Value))> {
        let found =
            (position.max(self.first as usize)..self.entries.len()).find(|&at| self.entries[at].key.is_given())?;
        Some((found, self.pair(found)))
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = (Value, Value)> {
        self.entries.iter().filter(|entry| entry.key.is_given()).map(|entry| (entry.key, entry.value))
    }
}

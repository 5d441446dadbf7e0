//! The storage of a Hash.

mod key;
mod table;
mod unfixed_order;

pub use key::{hash_bytes, mix_hashes};
pub(crate) use unfixed_order::note_varying_code;
pub use unfixed_order::take_unfixed_walk;

use crate::heap::{self, Body};
use crate::{Class, NIL, Result, Value, classes, runtime_error};
use std::cell::{Cell, RefCell};
use table::{Bins, Table};
use unfixed_order::CODE_VARIED;

#[derive(Default)]
pub(crate) struct HashData {
    table: RefCell<Table>,
    default: Cell<Value>,
    default_is_proc: Cell<bool>,
    by_identity: Cell<bool>,
    /// Set by `ruby2_keywords`: splatting an array that ends with this hash passes keywords.
    holds_keywords: Cell<bool>,
    iterations: Cell<u32>,
}

impl HashData {
    /// Shows the collector each word that may lead to an object.
    #[inline]
    pub(crate) fn trace(&self, visit: &mut impl FnMut(usize)) {
        let Ok(table) = self.table.try_borrow() else { return visit(std::ptr::from_ref(self).addr()) };
        visit(self.default.get().bits());
        table.pairs().flat_map(<[Value; 2]>::from).for_each(|value| visit(value.bits()));
    }
}

/// A value known to be a Hash. Nothing here checks that it is not frozen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RHash(Value);

impl Value {
    #[inline(always)]
    pub fn as_hash(self) -> Option<RHash> {
        matches!(self.body(), Some(Body::Hash(_))).then_some(RHash(self))
    }
}

/// The pairs of a Hash in order, seeing changes as Ruby does. While it lives, adding a key raises.
pub struct Pairs {
    hash: RHash,
    position: usize,
    /// Keys added since it began lie from here on.
    end: usize,
    /// The positions yet to visit, where they are not in the order of insertion.
    by_bin: Option<std::vec::IntoIter<usize>>,
}

impl Iterator for Pairs {
    type Item = (Value, Value);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let Some(positions) = &mut self.by_bin {
            let table = self.hash.data().table.borrow();
            return positions.filter(|&at| at < table.end()).map(|at| table.pair(at)).find(|pair| pair.0.is_given());
        }
        let (position, pair) =
            self.hash.data().table.borrow().next_from(self.position).filter(|next| next.0 < self.end)?;
        self.position = position + 1;
        Some(pair)
    }
}

impl Drop for Pairs {
    fn drop(&mut self) {
        self.hash.data().iterations.update(|count| count - 1);
    }
}

impl Default for RHash {
    fn default() -> Self {
        Self::new()
    }
}

impl RHash {
    pub fn new() -> Self {
        Self::with_class(classes::hash())
    }

    pub fn with_class(class: Class) -> Self {
        Self(heap::allocate(class, Body::Hash(Box::default())))
    }

    pub fn from_pairs(pairs: impl IntoIterator<Item = (Value, Value)>) -> Result<Self> {
        let hash = Self::new();
        pairs.into_iter().try_for_each(|(key, value)| hash.set(key, value))?;
        Ok(hash)
    }

    /// A new Hash with the same pairs and comparison, but no default.
    pub fn copy(self) -> Self {
        let copy = Self::new();
        copy.replace_pairs(self);
        copy
    }

    /// Takes over the pairs and the comparison of `other`.
    pub fn replace_pairs(self, other: Self) {
        let table = other.data().table.borrow().refiled(self.data().table.borrow().bins);
        self.data().table.replace(table);
        self.data().by_identity.set(other.compares_by_identity());
    }

    #[inline(always)]
    fn data(&self) -> &HashData {
        match &heap::object_at(self.0.bits()).body {
            Body::Hash(data) => data,
            _ => unreachable!("an RHash is a Hash"),
        }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline]
    pub fn len(self) -> usize {
        self.data().table.borrow().len()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    fn hash_of(self, key: Value) -> Result<u64> {
        if self.compares_by_identity() { Ok(key::hash_word(key.bits())) } else { key.hash_code() }
    }

    #[inline]
    fn position(self, key: Value, code: u64) -> Result<Option<usize>> {
        let table = &self.data().table;
        if key.is_immediate() || self.compares_by_identity() {
            return Ok(table.borrow().find(code, |stored| stored == key));
        }
        if let Some(text) = key.as_string().filter(|_| key.dispatch_class() == classes::string()) {
            return Ok(table
                .borrow()
                .find(code, |stored| stored.as_string().is_some_and(|stored| stored.same_text(text))));
        }
        self.position_by_dispatch(key, code)
    }

    /// `eql?` may change the hash, so no borrow is held while it runs.
    fn position_by_dispatch(self, key: Value, code: u64) -> Result<Option<usize>> {
        let table = &self.data().table;
        let mut rejected = Vec::new();
        loop {
            let Some(position) = table.borrow().find(code, |stored| !rejected.contains(&stored)) else {
                return Ok(None);
            };
            let stored = table.borrow().pair(position).0;
            if key.is_eql(stored)? {
                return Ok(table.borrow().find(code, |other| other == stored));
            }
            rejected.push(stored);
        }
    }

    /// The stored value, ignoring the default.
    #[inline]
    pub fn get(self, key: impl Into<Value>) -> Result<Option<Value>> {
        Ok(self.entry(key.into())?.map(|pair| pair.1))
    }

    /// The stored key and its value.
    pub fn entry(self, key: Value) -> Result<Option<(Value, Value)>> {
        if self.is_empty() {
            return Ok(None);
        }
        let position = self.position(key, self.hash_of(key)?)?;
        let pair = position.map(|position| self.data().table.borrow().pair(position));
        std::hint::black_box(self);
        Ok(pair)
    }

    /// The value under a symbol key, as for an option.
    pub fn option(self, name: &'static str) -> Option<Value> {
        self.get(crate::sym(name)).ok().flatten()
    }

    pub fn contains(self, key: Value) -> Result<bool> {
        Ok(self.entry(key)?.is_some())
    }

    /// A String key is copied and frozen, as in Ruby.
    #[inline]
    pub fn set(self, key: impl Into<Value>, value: impl Into<Value>) -> Result<()> {
        self.store(key.into(), value.into())
    }

    fn store(self, mut key: Value, value: Value) -> Result<()> {
        let outer_code_varied = CODE_VARIED.replace(false);
        let code = self.hash_of(key)?;
        let varies = CODE_VARIED.get();
        CODE_VARIED.set(varies || outer_code_varied);
        if let Some(position) = self.position(key, code)? {
            self.data().table.borrow_mut().set_value(position, value);
            return Ok(());
        }
        if self.is_being_iterated() && !crate::dialect().hashes_grow_while_iterated {
            return Err(runtime_error("can't add a new key into hash during iteration"));
        }
        if let Some(text) = key.as_string()
            && !key.is_frozen()
            && key.class() == classes::string()
            && !self.compares_by_identity()
        {
            key = crate::interned::frozen_key(text);
        }
        let mut table = self.data().table.borrow_mut();
        if crate::dialect().hashes_follow_codes {
            let varies = varies || key.as_symbol().is_some() || self.compares_by_identity();
            table.bins.vary = varies || (table.bins.vary && table.len() > 0);
            if !self.is_being_iterated() {
                table.make_room_in_bins();
            }
        }
        table.push(code, key, value, self.is_being_iterated());
        std::hint::black_box(self);
        Ok(())
    }

    pub fn delete(self, key: Value) -> Result<Option<Value>> {
        if self.is_empty() {
            return Ok(None);
        }
        let position = self.position(key, self.hash_of(key)?)?;
        Ok(position.map(|position| self.data().table.borrow_mut().remove(position).1))
    }

    /// Removes the first pair.
    pub fn shift(self) -> Option<(Value, Value)> {
        self.note_walk();
        let mut table = self.data().table.borrow_mut();
        let position = table.first_position()?;
        Some(table.remove(position))
    }

    pub fn clear(self) {
        let bins = self.data().table.take().bins;
        self.data().table.borrow_mut().bins = bins;
    }

    #[inline]
    fn note_walk(self) {
        if crate::dialect().hashes_follow_codes && self.data().table.borrow().has_unfixed_order() {
            unfixed_order::note_walk();
        }
    }

    pub fn pairs(self) -> Pairs {
        self.data().iterations.update(|count| count + 1);
        self.note_walk();
        let table = self.data().table.borrow();
        let by_bin = table.old_order().map(Vec::into_iter);
        Pairs { hash: self, position: 0, end: table.end(), by_bin }
    }

    /// One part of each pair, in order.
    #[inline]
    fn listed<T>(self, part: impl Fn((Value, Value)) -> T) -> Vec<T> {
        if crate::dialect().hashes_follow_codes {
            return self.pairs().map(part).collect();
        }
        self.data().table.borrow().pairs().map(part).collect()
    }

    pub fn to_vec(self) -> Vec<(Value, Value)> {
        self.listed(|pair| pair)
    }

    pub fn keys(self) -> Vec<Value> {
        self.listed(|pair| pair.0)
    }

    pub fn values(self) -> Vec<Value> {
        self.listed(|pair| pair.1)
    }

    pub fn is_being_iterated(self) -> bool {
        self.data().iterations.get() > 0
    }

    /// Asks every key for its hash again.
    pub fn rehash(self) -> Result<()> {
        let fresh = Self::new();
        fresh.data().by_identity.set(self.compares_by_identity());
        fresh.data().table.borrow_mut().bins = Bins::fitting(self.len());
        self.to_vec().into_iter().try_for_each(|(key, value)| fresh.store(key, value))?;
        self.data().table.swap(&fresh.data().table);
        Ok(())
    }

    #[inline]
    pub fn compares_by_identity(self) -> bool {
        self.data().by_identity.get()
    }

    pub fn compare_by_identity(self) -> Result<()> {
        self.data().by_identity.set(true);
        self.rehash()
    }

    /// The plain default; nil when there is a default proc.
    pub fn default_value(self) -> Value {
        if self.data().default_is_proc.get() { NIL } else { self.data().default.get() }
    }

    /// Nil when there is none.
    pub fn default_proc(self) -> Value {
        if self.data().default_is_proc.get() { self.data().default.get() } else { NIL }
    }

    pub fn set_default_value(self, value: Value) {
        self.data().default.set(value);
        self.data().default_is_proc.set(false);
    }

    pub fn set_default_proc(self, proc: Value) {
        self.data().default.set(proc);
        self.data().default_is_proc.set(!proc.is_nil());
    }

    pub fn holds_keywords(self) -> bool {
        self.data().holds_keywords.get()
    }

    pub fn set_holds_keywords(self) {
        self.data().holds_keywords.set(true);
    }
}

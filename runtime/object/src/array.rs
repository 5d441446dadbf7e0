//! The storage of an Array.

use crate::heap::{self, Body, Storage};
use crate::{Class, Result, Value, classes};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::ops::Range;

/// A value known to be an Array. Hold no borrow of its items while Ruby code runs: step with
/// [`RArray::iter`], which sees changes as Ruby does. Only `modify` checks that it is not frozen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RArray(Value);

impl Value {
    #[inline(always)]
    pub fn as_array(self) -> Option<RArray> {
        matches!(self.body(), Some(Body::Array { .. })).then_some(RArray(self))
    }
}

impl RArray {
    #[inline]
    pub fn new(items: Vec<Value>) -> Self {
        Self::with_class(classes::array(), items)
    }

    pub fn empty() -> Self {
        Self::new(Vec::new())
    }

    pub fn from_slice(items: &[Value]) -> Self {
        Self::new(items.to_vec())
    }

    pub fn with_class(class: Class, items: Vec<Value>) -> Self {
        Self::with_storage(class, Storage::Own(items))
    }

    #[inline]
    fn with_storage(class: Class, items: Storage<Value>) -> Self {
        Self(heap::allocate(class, Body::Array { start: Cell::new(0), items: RefCell::new(items) }))
    }

    /// A new Array of these items. A long one shares them until either array changes.
    pub fn slice(self, range: Range<usize>) -> Self {
        Self::with_storage(classes::array(), self.share(range))
    }

    /// A new, unfrozen Array with the same items.
    pub fn copy(self) -> Self {
        self.slice(0..self.len())
    }

    fn share(self, range: Range<usize>) -> Storage<Value> {
        let (start, items) = self.parts();
        let start = start.get() as usize;
        Storage::part(items, start + range.start..start + range.end, self.0.is_frozen())
    }

    /// Takes the items of another.
    pub fn replace(self, other: Self) {
        let (start, items) = self.parts();
        items.replace(other.share(0..other.len()));
        start.set(0);
    }

    /// Drops the items outside `range` without moving the rest.
    pub fn keep(self, range: Range<usize>) {
        let (start, mut items) = (self.parts().0, self.parts().1.borrow_mut());
        // Cutting only the end leaves the storage as it is, and so the room that `unshift` made.
        let first = start.get() as usize;
        let from = if range.start == 0 { 0 } else { start.replace(0) as usize + range.start };
        items.keep(from..first + range.end);
    }

    /// Replaces the items in `range`, moving only those after it, or at the front none.
    pub fn splice(self, range: Range<usize>, replacement: &[Value]) {
        if range.end == self.len() {
            self.keep(0..range.start);
            self.storage_mut().extend(replacement);
        } else if range.start == 0 {
            range.for_each(|_| _ = self.shift());
            replacement.iter().rev().for_each(|&item| self.unshift(item));
        } else {
            let mut storage = self.storage_mut();
            let start = self.parts().0.get() as usize;
            storage.to_mut().splice(start + range.start..start + range.end, replacement.iter().copied());
        }
    }

    /// The storage to write to. The items before `start` are still in it.
    #[inline(always)]
    fn storage_mut(self) -> RefMut<'static, Storage<Value>> {
        let (start, items) = self.parts();
        let mut items = items.borrow_mut();
        if items.is_shared() {
            // They are not worth copying.
            let kept = start.replace(0) as usize..items.len();
            items.keep(kept);
        }
        items
    }

    #[inline(always)]
    fn parts(self) -> (&'static Cell<u32>, &'static RefCell<Storage<Value>>) {
        match &heap::object_at(self.0.bits()).body {
            Body::Array { start, items } => (start, items),
            _ => unreachable!("an RArray is an Array"),
        }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline]
    pub fn items(self) -> Ref<'static, [Value]> {
        let (start, items) = self.parts();
        Ref::map(items.borrow(), |items| &items[start.get() as usize..])
    }

    /// The items to change, or `FrozenError`.
    #[inline]
    pub fn modify(self) -> Result<RefMut<'static, Vec<Value>>> {
        self.0.check_frozen()?;
        Ok(self.items_mut())
    }

    #[inline]
    pub fn items_mut(self) -> RefMut<'static, Vec<Value>> {
        let (start, mut items) = (self.parts().0, RefMut::map(self.storage_mut(), Storage::to_mut));
        if start.get() > 0 {
            items.drain(..start.replace(0) as usize);
        }
        items
    }

    pub fn to_vec(self) -> Vec<Value> {
        self.items().to_vec()
    }

    #[inline]
    pub fn len(self) -> usize {
        let (start, items) = self.parts();
        items.borrow().len() - start.get() as usize
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Value> {
        let (start, items) = self.parts();
        items.borrow().get(index.checked_add(start.get() as usize)?).copied()
    }

    /// `self[index]`: counts from the end if negative, and is nil outside.
    #[inline]
    pub fn at(self, index: i64) -> Value {
        let index = if index < 0 { index + self.len() as i64 } else { index };
        self.get(index as usize).unwrap_or_default()
    }

    /// Stores at `index`, filling any gap with nil.
    #[inline]
    pub fn set(self, index: usize, value: Value) {
        let mut storage = self.storage_mut();
        let (items, index) = (storage.to_mut(), index + self.parts().0.get() as usize);
        if index >= items.len() {
            items.resize(index + 1, crate::NIL);
        }
        items[index] = value;
    }

    #[inline]
    pub fn push(self, value: impl Into<Value>) {
        let value = value.into();
        self.storage_mut().push(value);
    }

    #[inline]
    pub fn pop(self) -> Option<Value> {
        if self.is_empty() { None } else { self.parts().1.borrow_mut().pop() }
    }

    /// Takes the first item in constant time, so that an Array serves as a queue.
    pub fn shift(self) -> Option<Value> {
        let first = self.get(0)?;
        let start = self.parts().0;
        start.set(start.get() + 1);
        if start.get() as usize > self.len() + 8 {
            drop(self.items_mut());
        }
        Some(first)
    }

    /// Puts an item in front, making room for more so that doing it again is cheap.
    pub fn unshift(self, value: Value) {
        let (start, mut storage) = (self.parts().0, self.storage_mut());
        let items = storage.to_mut();
        if start.get() == 0 {
            let room = (items.len() / 2).clamp(1, 1 << 24);
            items.splice(..0, std::iter::repeat_n(crate::NIL, room));
            start.set(room as u32);
        }
        start.set(start.get() - 1);
        items[start.get() as usize] = value;
    }

    /// Steps by index, holding no borrow between items.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Value> {
        (0..).map_while(move |index| self.get(index))
    }
}

impl<T: Into<Value>> FromIterator<T> for RArray {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::new(items.into_iter().map(Into::into).collect())
    }
}

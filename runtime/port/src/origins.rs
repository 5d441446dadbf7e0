//! The objects that one call has read structs from.
//!
//! A Rust struct has no identity. When one goes back to Ruby by reference or in a field, this finds
//! the object again: by its address if it was lent, and otherwise by its equal fields.

use crate::data::Data;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tu2rs_object::Value;

#[derive(Clone, Default)]
pub struct Origins(Rc<Known>);

#[derive(Default)]
struct Known {
    read: RefCell<Vec<(Data, Value)>>,
    /// Where the next search of `read` starts, so that equal structs get their objects in turn.
    next: Cell<usize>,
    lent: RefCell<Vec<(&'static str, usize, Value)>>,
}

impl Origins {
    pub(crate) fn note_read(&self, data: Data, object: Value) {
        self.0.read.borrow_mut().push((data, object));
    }

    pub(crate) fn note_lent(&self, class: &'static str, address: usize, object: Value) {
        self.0.lent.borrow_mut().push((class, address, object));
    }

    /// The object no longer equals what was read from it.
    pub(crate) fn note_changed(&self, object: Value) {
        self.0.read.borrow_mut().retain(|(_, known)| *known != object);
    }

    pub(crate) fn equal_to(&self, data: &Data) -> Option<Value> {
        let read = self.0.read.borrow();
        let start = self.0.next.get().min(read.len());
        let place = (start..read.len()).chain(0..start).find(|&place| read[place].0 == *data)?;
        self.0.next.set(place + 1);
        Some(read[place].1)
    }

    /// The object stays where it is, so an equal struct further on is another one.
    pub(crate) fn pass(&self, object: Value) {
        let (read, next) = (self.0.read.borrow(), self.0.next.get());
        let ahead = read.iter().skip(next).position(|(_, known)| *known == object);
        self.0.next.set(ahead.map_or(next, |ahead| next + ahead + 1));
    }

    pub(crate) fn lent_at(&self, class: &str, address: usize) -> Option<Value> {
        self.0.lent.borrow().iter().find(|lent| lent.0 == class && lent.1 == address).map(|lent| lent.2)
    }
}

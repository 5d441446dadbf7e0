//! References that do not keep an object alive.

use super::object::{finish_sweep, occupant};
use crate::Value;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Weak {
    /// The value's bits, inverted so that the collector takes them for no pointer.
    inverted: usize,
    /// Tells the object from a later one in its slot. Zero for an immediate value.
    id: u32,
}

impl Weak {
    pub fn new(value: Value) -> Self {
        // An object is numbered when first asked.
        let _ = value.object_id();
        Self { inverted: !value.bits(), id: value.object().map_or(0, |object| object.id.get()) }
    }

    /// The value, unless it has been collected.
    pub fn get(self) -> Option<Value> {
        finish_sweep();
        let bits = !self.inverted;
        (self.id == 0 || occupant(bits).is_some_and(|object| object.id.get() == self.id))
            .then(|| Value::from_bits(bits))
    }
}

//! Ruby's collections: Array, Hash, Range, Struct, Comparable, Enumerable and Enumerator.

mod algorithm;
mod array;
mod comparable;
mod elements;
mod enumerable;
mod enumerator;
mod hash;
mod kernel;
mod order;
mod range;
mod structure;
mod sum;

/// Adds the methods of all these classes.
pub fn define() {
    comparable::define();
    enumerable::define();
    enumerator::define();
    array::define();
    hash::define();
    range::define();
    structure::define();
    kernel::define();
}

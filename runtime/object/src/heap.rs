//! Memory: Ruby objects, the Rust heap beside them, and the collector that traces both.
//!
//! The collector is conservative. Any word on a Ruby stack that points into an object or into a
//! Rust allocation keeps it alive and has its words scanned in turn. That is why a `Value` held
//! only in a `Vec`, a map or a closure needs no rooting, and why this crate is the global allocator.
#![allow(unsafe_code)]

pub mod allocations;
mod allocator;
mod arena;
mod collector;
mod freed;
mod object;
mod references;
mod statics;
mod storage;
mod unscanned;
mod weak;

pub(crate) use allocator::is_tracking as is_rubys_thread;
pub(crate) use arena::address_space;
pub use collector::{
    HeapCounts, collect_garbage, collection_count, free_slots, heap_counts, interrupt_after_collections, live_objects,
    note_freed_memory, set_collection_enabled,
};
pub(crate) use collector::{Marker, add_pressure, set_stress};
pub(crate) use freed::Freed;
pub(crate) use object::{Body, Object, allocate, object_at, symbol_at};
pub use references::hidden_references;
pub use statics::Global;
pub(crate) use statics::Local;
pub(crate) use storage::Storage;
pub(crate) use unscanned::keep_unscanned;
pub use weak::Weak;

/// Makes the calling thread the one that runs Ruby.
pub(crate) fn claim_thread() {
    arena::reserve();
    allocator::set_tracking(true);
}

//! What an object's Rust data refers to, for `ObjectSpace.reachable_objects_from`.

use super::arena::{Contents, PAGE_SIZE, UsedPages};
use super::object::{SLOT_SIZE, finish_sweep, occupant};
use super::{Body, allocator};
use crate::Value;
use std::collections::HashSet;
use std::ptr::with_exposed_provenance;

/// The objects that a Proc, or the Rust data of an object, keeps alive directly. Like the collector, this takes any
/// word for a pointer.
pub fn hidden_references(value: Value) -> Vec<Value> {
    let mut words = Vec::new();
    match value.body() {
        Some(Body::Proc(data)) => data.trace(&mut |word| words.push(word)),
        _ => words.extend(value.shared_data().map(|data| std::rc::Rc::as_ptr(&data).addr())),
    }
    if words.is_empty() {
        return Vec::new();
    }
    // A dead object must not be handed out.
    finish_sweep();
    allocator::release_returned_blocks();
    // The lists of the walk must not be among the blocks that it walks.
    allocator::set_tracking(false);
    let lock = allocator::ListLock::wait();
    let found = objects_behind(words.clone());
    drop(lock);
    allocator::set_tracking(true);
    // A copy, since the collector does not see `found`.
    found.iter().map(|&slot| Value::from_bits(slot)).collect()
}

fn objects_behind(mut words: Vec<usize>) -> Vec<usize> {
    let (pages, large) = (UsedPages::now(), allocator::large_blocks());
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    while let Some(word) = words.pop() {
        let block = match pages.page_of(word).map(|page| (page.contents, usize::from(page.block_size))) {
            None => large.iter().copied().find(|&(start, end)| (start..end).contains(&word)),
            Some((Contents::Leaf, _)) => None,
            Some((Contents::Scanned, size)) => {
                let start = word - word % PAGE_SIZE % size;
                (start % PAGE_SIZE + size <= PAGE_SIZE).then_some((start, start + size))
            }
            Some((Contents::Objects, _)) => {
                let slot = word & !(SLOT_SIZE - 1);
                match occupant(slot).filter(|_| seen.insert(slot)).map(|object| &object.body) {
                    Some(Body::Variable(value)) => words.push(value.get().bits()),
                    None | Some(Body::Jump(_)) => {}
                    Some(_) => found.push(slot),
                }
                None
            }
        };
        if let Some((start, end)) = block.filter(|block| seen.insert(block.0)) {
            let addresses = (0..(end - start) / size_of::<usize>()).map(|index| start + index * size_of::<usize>());
            // SAFETY: the block is mapped. The read is volatile because the word may be padding or spare capacity.
            words.extend(addresses.map(|address| unsafe { with_exposed_provenance::<usize>(address).read_volatile() }));
        }
    }
    found
}

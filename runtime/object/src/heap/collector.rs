//! Conservative mark and sweep.

use super::arena::{Contents, GRANULE, PAGE_SIZE, UsedPages};
use super::object::{self, OBJECT_PAGES, SLOT_SIZE};
use super::statics::ROOTS;
use super::{Body, Freed, Local, Object, allocator};
use crate::Value;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// The least that is allocated between two collections.
const SMALLEST_STEP: isize = 6 << 20;
/// A heap doubles between collections, and a small one grows by up to this much more.
const EXTRA_ROOM: isize = 8 << 20;

/// Bytes in objects and in the Rust heap of Ruby's thread.
pub(super) static IN_USE: Local<Cell<isize>> = Local::new(Cell::new(0));
static NEXT_COLLECTION: Local<Cell<isize>> = Local::new(Cell::new(SMALLEST_STEP));
/// The same, unless allocations are traced.
static FAST_PATH_LIMIT: Local<Cell<isize>> = Local::new(Cell::new(SMALLEST_STEP));
/// What was in use at the last collection, less what its sweep has freed so far.
static SURVIVING: Local<Cell<isize>> = Local::new(Cell::new(0));
static STRESS: Local<Cell<bool>> = Local::new(Cell::new(false));
static ENABLED: Local<Cell<bool>> = Local::new(Cell::new(true));
static INTERRUPTS: Local<Cell<bool>> = Local::new(Cell::new(false));
static TIME: Local<Cell<Duration>> = Local::new(Cell::new(Duration::ZERO));
static COUNT: Local<Cell<usize>> = Local::new(Cell::new(0));

#[inline(always)]
pub(super) fn is_due() -> bool {
    IN_USE.get() > NEXT_COLLECTION.get()
}

#[inline(always)]
pub(super) fn bars_fast_path() -> bool {
    IN_USE.get() > FAST_PATH_LIMIT.get()
}

fn plan(next_collection: isize) {
    NEXT_COLLECTION.set(next_collection);
    FAST_PATH_LIMIT.set(if super::allocations::is_tracing() { isize::MIN } else { next_collection });
}

/// Brings the next collection nearer for memory that the allocator does not see.
pub(crate) fn add_pressure(bytes: isize) {
    plan(NEXT_COLLECTION.get().saturating_sub(bytes));
}

/// Collects at every allocation of an object from now on.
pub(crate) fn set_stress() {
    STRESS.set(true);
    schedule();
}

/// Returns whether collection was enabled before.
pub fn set_collection_enabled(enabled: bool) -> bool {
    ENABLED.replace(enabled)
}

/// From now on each collection runs the handlers of interrupts, at the program's next call.
pub fn interrupt_after_collections() {
    INTERRUPTS.set(true);
}

/// What the collector has done so far.
pub struct HeapCounts {
    pub time: Duration,
    pub allocated: usize,
    pub freed: usize,
    pub pages: usize,
    pub slots: usize,
}

pub fn heap_counts() -> HeapCounts {
    let (pages, allocated, freed) = (OBJECT_PAGES.borrow().len(), object::ALLOCATED.get(), object::FREED.get());
    HeapCounts { time: TIME.get(), allocated, freed, pages, slots: pages * (PAGE_SIZE / SLOT_SIZE) }
}

pub fn collection_count() -> usize {
    COUNT.get()
}

/// Plans the next collection for a heap of which this much is alive.
fn schedule_for(alive: isize) {
    let step = alive + alive.min(EXTRA_ROOM);
    plan(if STRESS.get() { isize::MIN } else { alive + step.max(SMALLEST_STEP) });
}

fn schedule() {
    schedule_for(IN_USE.get());
}

pub(super) fn note_sweeping(freed_bytes: isize, is_done: bool) {
    SURVIVING.set(SURVIVING.get() - freed_bytes);
    if is_done {
        schedule_for(SURVIVING.get());
    }
}

/// For garbage whose memory was given back only after the collection, which then expected too much to be in use.
pub fn note_freed_memory() {
    object::finish_sweep();
    let planned = NEXT_COLLECTION.get();
    schedule();
    plan(NEXT_COLLECTION.get().min(planned));
}

pub(super) fn collect_when_due() {
    match (ENABLED.get(), STRESS.get()) {
        (false, _) => schedule(),
        (_, true) => collect_garbage(),
        _ => mark(),
    }
}

/// Frees all garbage before it returns.
pub fn collect_garbage() {
    object::finish_sweep();
    mark();
    object::finish_sweep();
}

#[inline(never)]
fn mark() {
    let began = Instant::now();
    allocator::release_returned_blocks();
    allocator::count_other_threads();
    // The marker's own lists must not be among the blocks it walks.
    allocator::set_tracking(false);
    let lock = allocator::ListLock::wait();
    let mut marker = Marker::new();
    for &root in ROOTS.borrow().iter() {
        marker.visit(root);
    }
    crate::Class::trace_all(&mut |word| marker.visit(word));
    crate::stack::mark_stacks(&mut marker);
    drop((marker, lock));
    allocator::set_tracking(true);
    crate::stack::release_abandoned_stacks();
    object::begin_sweep();
    COUNT.set(COUNT.get() + 1);
    if INTERRUPTS.get() {
        crate::interrupts::request();
    }
    TIME.set(TIME.get() + began.elapsed());
    // While pages wait, any growth makes the next allocation sweep some.
    SURVIVING.set(IN_USE.get());
    plan(IN_USE.get());
}

/// Every object not yet collected, for `ObjectSpace`.
pub fn live_objects() -> Vec<Value> {
    object::finish_sweep();
    let pages = OBJECT_PAGES.borrow().clone();
    let slots = pages.iter().flat_map(|&page| (page..page + PAGE_SIZE).step_by(SLOT_SIZE));
    slots
        .filter(|&slot| object::occupant(slot).is_some_and(|it| !matches!(it.body, Body::Variable(_) | Body::Jump(_))))
        .map(Value::from_bits)
        .collect()
}

/// The addresses at which an object could be and none is.
pub fn free_slots() -> Vec<usize> {
    let pages = OBJECT_PAGES.borrow().clone();
    let slots = pages.iter().flat_map(|&page| (page..page + PAGE_SIZE).step_by(SLOT_SIZE));
    slots.filter(|&slot| object::occupant(slot).is_none()).collect()
}

pub(crate) struct Marker {
    pages: UsedPages,
    /// One bit for each granule: whether the small Rust block that starts there was seen.
    seen: Vec<u64>,
    /// The start and end of each large block. The end is set to the start once it was seen.
    large: Vec<(usize, usize)>,
    large_span: (usize, usize),
    /// Ranges of words, and marked objects, that have yet to be looked into.
    pending: Vec<(usize, usize)>,
    pending_objects: Vec<&'static Object>,
}

impl Marker {
    fn new() -> Self {
        let pages = UsedPages::now();
        let large = allocator::large_blocks();
        let large_span = (large.first().map_or(0, |block| block.0), large.last().map_or(0, |block| block.1));
        Self {
            pages,
            seen: vec![0; pages.size / GRANULE / 64],
            large,
            large_span,
            pending: Vec::with_capacity(4096),
            pending_objects: Vec::with_capacity(4096),
        }
    }

    /// Marks a value and everything that it leads to.
    pub(crate) fn mark(&mut self, value: Value) {
        self.visit(value.bits());
        self.scan(0, 0);
    }

    /// Like `scan`, for a stack that was suspended while the blocks in `freed` were free.
    pub(crate) fn scan_suspended(&mut self, start: usize, end: usize, freed: &Freed) {
        for address in (start..end).step_by(size_of::<usize>()) {
            // SAFETY: as in `scan`.
            let word = unsafe { std::ptr::with_exposed_provenance::<usize>(address).read_volatile() };
            if !freed.disproves(self.pages, word) {
                self.visit(word);
            }
        }
        self.scan(0, 0);
    }

    /// Marks everything that the words from `start` to `end` lead to.
    pub(crate) fn scan(&mut self, start: usize, end: usize) {
        self.pending.push((start, end));
        while let Some((mut address, end)) = self.pending.pop() {
            while address + size_of::<usize>() <= end {
                // SAFETY: the range is a live stack or block. The read is volatile because the
                // word may be padding or spare capacity, about which nothing can be assumed.
                self.visit(unsafe { std::ptr::with_exposed_provenance::<usize>(address).read_volatile() });
                address += size_of::<usize>();
            }
            while let Some(object) = self.pending_objects.pop() {
                self.trace(object);
            }
        }
    }

    /// The built-in shapes are traced exactly. Their padding and spare capacity hold stale words,
    /// which in a loop would chain each dead object to the one before it.
    #[inline(always)]
    fn trace(&mut self, object: &'static Object) {
        for index in 0..object.ivar_capacity() {
            self.visit(object.ivar(index).bits());
        }
        match &object.body {
            Body::Plain(data) => match data.try_borrow().as_deref() {
                Ok(None) => {}
                // Data of no size lies just past its allocation.
                Ok(Some(data)) => self.visit(std::rc::Rc::as_ptr(data).addr() - 1),
                Err(_) => self.scan_body_later(object),
            },
            Body::Array { start, items } => match items.try_borrow() {
                Ok(items) => {
                    items.untraced(start.get() as usize, COUNT.get()).iter().for_each(|item| self.visit(item.bits()));
                }
                Err(_) => self.scan_body_later(object),
            },
            Body::Jump(_) => self.scan_body_later(object),
            Body::Hash(data) => data.trace(&mut |word| self.visit(word)),
            Body::Proc(data) => data.trace(&mut |word| self.visit(word)),
            Body::Variable(value) => self.visit(value.get().bits()),
            // Classes are roots.
            Body::Free | Body::String { .. } | Body::Float(_) | Body::Big(_) | Body::Class(_) => {}
        }
    }

    fn scan_body_later(&mut self, object: &Object) {
        let start = std::ptr::from_ref(&object.body).expose_provenance();
        self.pending.push((start, start + size_of::<Body>()));
    }

    pub(crate) fn is_marked(value: Value) -> bool {
        value.object().is_none_or(|object| object.marked.get())
    }

    #[inline(always)]
    fn visit(&mut self, word: usize) {
        let Some(page) = self.pages.page_of(word) else {
            if word >= self.large_span.0 && word < self.large_span.1 {
                self.visit_large(word);
            }
            return;
        };
        match page.contents {
            Contents::Leaf => {}
            Contents::Objects => {
                let slot = word & !(SLOT_SIZE - 1);
                if let Some(object) = object::occupant(slot).filter(|object| !object.marked.replace(true))
                    && (object.has_ivars() || !matches!(object.body, Body::String { .. } | Body::Float(_)))
                {
                    self.pending_objects.push(object);
                }
            }
            Contents::Scanned => {
                let (page_start, size) = (word & !(PAGE_SIZE - 1), usize::from(page.block_size));
                let index = ((word - page_start) as u64 * u64::from(page.reciprocal)) >> 32;
                let start = page_start + index as usize * size;
                let granule = (start - self.pages.start) / GRANULE;
                let (bits, bit) = (&mut self.seen[granule / 64], 1 << (granule % 64));
                if *bits & bit == 0 && start + size <= page_start + PAGE_SIZE {
                    *bits |= bit;
                    self.pending.push((start, start + size));
                }
            }
        }
    }

    fn visit_large(&mut self, word: usize) {
        let index = self.large.partition_point(|block| block.0 <= word) - 1;
        let (start, end) = self.large[index];
        if word < end {
            self.large[index].1 = start;
            self.pending.push((start, end));
        }
    }
}

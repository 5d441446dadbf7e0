//! The layout of an object, and its allocation and release.

use super::arena::{self, Contents, PAGE_SIZE};
use super::collector::{self, IN_USE};
use super::{Local, Storage, allocations};
use crate::error::Jump;
use crate::hash::HashData;
use crate::procs::ProcData;
use crate::symbol::SymbolData;
use crate::{Class, Encoding, UNSET, Value};
use num_bigint::BigInt;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ptr::{null_mut, with_exposed_provenance, with_exposed_provenance_mut};
use std::rc::Rc;

#[repr(u8)]
pub(crate) enum Body {
    /// Zeroed memory reads as this.
    #[expect(dead_code, reason = "the sweep writes it as zeroes")]
    Free = 0,
    /// Any object whose state is its instance variables and, perhaps, some Rust data.
    Plain(RefCell<Option<Rc<dyn Any>>>),
    String {
        encoding: Cell<Encoding>,
        scan: Cell<crate::string::Scan>,
        bytes: RefCell<Storage<u8>>,
    },
    /// `start` counts shifted elements still at the front of `items`.
    Array {
        start: Cell<u32>,
        items: RefCell<Storage<Value>>,
    },
    Hash(Box<HashData>),
    Float(f64),
    Big(Rc<BigInt>),
    Proc(Box<ProcData>),
    Class(Class),
    Variable(Cell<Value>),
    Jump(Jump),
}

#[repr(C)]
pub(crate) struct Object {
    pub class: Cell<Class>,
    ivars: Cell<*mut Value>,
    /// Zero until Ruby asks for it.
    pub id: Cell<u32>,
    ivar_capacity: Cell<u16>,
    pub frozen: Cell<bool>,
    pub(super) marked: Cell<bool>,
    pub body: Body,
}

pub(super) const SLOT_SIZE: usize = 64;
const BODY_OFFSET: usize = std::mem::offset_of!(Object, body);
const _: () = assert!(size_of::<Object>() == SLOT_SIZE);

impl Object {
    #[inline(always)]
    pub(crate) fn ivar(&self, index: usize) -> Value {
        if index >= usize::from(self.ivar_capacity.get()) {
            return UNSET;
        }
        // SAFETY: the index is within the capacity.
        unsafe { self.ivars.get().add(index).read() }
    }

    /// `expected` is how many instance variables objects of this class are known to have.
    #[inline(always)]
    pub(crate) fn set_ivar(&self, index: usize, value: Value, expected: impl FnOnce() -> usize) {
        if index >= usize::from(self.ivar_capacity.get()) {
            self.grow_ivars(expected().min(index + 16).max(index + 1));
        }
        // SAFETY: the index is within the capacity.
        unsafe { self.ivars.get().add(index).write(value) }
    }

    #[inline(always)]
    pub(crate) fn ivar_capacity(&self) -> usize {
        self.ivar_capacity.get().into()
    }

    pub(crate) fn has_ivars(&self) -> bool {
        self.ivar_capacity.get() > 0
    }

    fn grow_ivars(&self, needed: usize) {
        let capacity =
            u16::try_from(needed.next_multiple_of(2)).expect("an object has at most 65,534 instance variables");
        let mut ivars: Box<[Value]> = match capacity {
            2 => Box::new([UNSET; 2]),
            4 => Box::new([UNSET; 4]),
            _ => vec![UNSET; capacity.into()].into_boxed_slice(),
        };
        if let Some(old) = self.take_ivars() {
            ivars[..old.len()].copy_from_slice(&old);
        }
        self.ivars.set(Box::into_raw(ivars).cast());
        self.ivar_capacity.set(capacity);
    }

    #[inline]
    fn take_ivars(&self) -> Option<Box<[Value]>> {
        let capacity = usize::from(self.ivar_capacity.replace(0));
        // SAFETY: a non-zero capacity is the length of the boxed slice that `ivars` owns.
        (capacity > 0).then(|| unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(self.ivars.get(), capacity)) })
    }
}

/// A `Value` or a reference into its object on a Ruby stack keeps the object alive, so the
/// reference is good for as long as anything can use it.
#[inline(always)]
pub(crate) fn object_at(address: usize) -> &'static Object {
    // SAFETY: only `allocate` makes values that are not immediates.
    unsafe { &*with_exposed_provenance(address) }
}

#[inline(always)]
pub(crate) fn symbol_at(address: usize) -> &'static SymbolData {
    // SAFETY: symbol values are made only from leaked `SymbolData`.
    unsafe { &*with_exposed_provenance(address) }
}

static FREE: Local<Cell<usize>> = Local::new(Cell::new(0));
pub(super) static ALLOCATED: Local<Cell<usize>> = Local::new(Cell::new(0));
pub(super) static FREED: Local<Cell<usize>> = Local::new(Cell::new(0));
static FRESH: Local<Cell<usize>> = Local::new(Cell::new(0));
pub(super) static OBJECT_PAGES: Local<RefCell<Vec<usize>>> = Local::new(RefCell::new(Vec::new()));

#[inline]
pub(crate) fn allocate(class: Class, body: Body) -> Value {
    let mut address = FREE.get();
    if address == 0 || collector::bars_fast_path() {
        address = find_slot();
    } else {
        take_free_slot(address);
    }
    IN_USE.set(IN_USE.get() + SLOT_SIZE as isize);
    ALLOCATED.set(ALLOCATED.get() + 1);
    let object = Object {
        class: Cell::new(class),
        ivars: Cell::new(null_mut()),
        id: Cell::new(0),
        ivar_capacity: Cell::new(0),
        frozen: Cell::new(false),
        marked: Cell::new(false),
        body,
    };
    // SAFETY: the slot is free and now ours.
    unsafe { with_exposed_provenance_mut::<Object>(address).write(object) };
    Value::from_bits(address)
}

/// Where the next object may go. Allocating leaves these addresses on the stack.
pub(super) fn next_slots() -> [usize; 2] {
    // At the end of a page, `FRESH` is the start of another, which may be in use.
    [FREE.get(), Some(FRESH.get()).filter(|slot| !slot.is_multiple_of(PAGE_SIZE)).unwrap_or(0)]
}

#[inline(always)]
fn take_free_slot(address: usize) {
    // SAFETY: a free slot starts with its link.
    FREE.set(unsafe { with_exposed_provenance::<usize>(address).read() });
}

#[inline(never)]
fn find_slot() -> usize {
    if allocations::is_tracing() { allocations::record(find_untraced_slot) } else { find_untraced_slot() }
}

#[inline(always)]
fn find_untraced_slot() -> usize {
    while FREE.get() == 0 || collector::is_due() {
        if !sweep_next_page() {
            if !collector::is_due() {
                break;
            }
            collector::collect_when_due();
            if UNSWEPT.get().0 == UNSWEPT.get().1 {
                break;
            }
        }
    }
    let address = FREE.get();
    if address != 0 {
        take_free_slot(address);
        return address;
    }
    if FRESH.get().is_multiple_of(PAGE_SIZE) {
        FRESH.set(arena::new_page(Contents::Objects, SLOT_SIZE));
        OBJECT_PAGES.borrow_mut().push(FRESH.get());
    }
    FRESH.replace(FRESH.get() + SLOT_SIZE)
}

/// The object in a slot of an object page, unless the slot is free.
#[inline(always)]
pub(super) fn occupant(slot: usize) -> Option<&'static Object> {
    // SAFETY: the slot is mapped, and the first byte of a `repr(u8)` enum is its tag.
    let tag = unsafe { with_exposed_provenance::<u8>(slot + BODY_OFFSET).read() };
    (tag != 0).then(|| object_at(slot))
}

/// The indexes of the pages whose marks have yet to be acted on. A page is swept when its slots are wanted, so
/// that they and the blocks that they owned are still in the processor's cache when they are used again.
static UNSWEPT: Local<Cell<(usize, usize)>> = Local::new(Cell::new((0, 0)));

pub(super) fn begin_sweep() {
    FREE.set(0);
    UNSWEPT.set((0, OBJECT_PAGES.borrow().len()));
}

/// Until this, a dead object may still be in its slot.
pub(super) fn finish_sweep() {
    while sweep_next_page() {}
}

/// Frees the unmarked objects of a page and unmarks the others, unless all pages are swept.
fn sweep_next_page() -> bool {
    let (index, count) = UNSWEPT.get();
    if index == count {
        return false;
    }
    UNSWEPT.set((index + 1, count));
    let page = OBJECT_PAGES.borrow()[index];
    let end = if FRESH.get() > page && FRESH.get() < page + PAGE_SIZE { FRESH.get() } else { page + PAGE_SIZE };
    let (in_use, mut free, mut freed) = (IN_USE.get(), FREE.get(), 0);
    for index in (0..(end - page) / SLOT_SIZE).rev() {
        let slot = page + index * SLOT_SIZE;
        let pointer = with_exposed_provenance_mut::<Object>(slot);
        if let Some(object) = occupant(slot) {
            if object.marked.replace(false) {
                continue;
            }
            drop(object.take_ivars());
            freed += 1;
            // SAFETY: nothing reaches the object. Zeroing leaves no stale pointer in the padding.
            unsafe {
                match &mut (*pointer).body {
                    Body::String { bytes, .. } => std::ptr::drop_in_place(bytes),
                    Body::Array { items, .. } => std::ptr::drop_in_place(items),
                    Body::Plain(data) => std::ptr::drop_in_place(data),
                    body => std::ptr::drop_in_place(body),
                }
                pointer.write_bytes(0, 1);
            }
        }
        // SAFETY: the slot is free.
        unsafe { pointer.cast::<usize>().write(free) };
        free = slot;
    }
    FREE.set(free);
    FREED.set(FREED.get() + freed);
    IN_USE.set(IN_USE.get() - (freed * SLOT_SIZE) as isize);
    collector::note_sweeping(in_use - IN_USE.get(), index + 1 == count);
    true
}

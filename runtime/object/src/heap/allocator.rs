//! The global allocator. On Ruby's thread it records every block that could hold a `Value`: small
//! ones by living in the arena, large ones on a list. Other threads get the system's allocator.

use super::Local;
use super::arena::{self, Contents, GRANULE, PAGE_SIZE, UsedPages};
use super::collector::IN_USE;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{null_mut, with_exposed_provenance_mut};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicPtr, Ordering};

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

thread_local! {
    static TRACKING: Cell<bool> = const { Cell::new(false) };
}

#[inline(always)]
pub(crate) fn is_tracking() -> bool {
    TRACKING.get()
}

pub(super) fn set_tracking(tracking: bool) {
    TRACKING.set(tracking);
}

const LARGEST_SMALL: usize = 2048;
pub(super) const SIZE_CLASSES: usize = 14;
const BLOCK_SIZES: [usize; SIZE_CLASSES] = [16, 32, 48, 64, 80, 96, 128, 192, 256, 384, 512, 768, 1024, LARGEST_SMALL];

/// The size class for each number of granules.
static CLASS_OF: [u8; LARGEST_SMALL / GRANULE + 1] = {
    let mut table = [0; LARGEST_SMALL / GRANULE + 1];
    let (mut granules, mut class) = (0, 0);
    while granules < table.len() {
        if granules * GRANULE > BLOCK_SIZES[class] {
            class += 1;
        }
        table[granules] = class as u8;
        granules += 1;
    }
    table
};

struct Pool {
    /// Links are stored inverted, so that a stale pointer to a free block keeps no others alive.
    free: Cell<usize>,
    fresh: Cell<usize>,
    fresh_end: Cell<usize>,
}

static POOLS: Local<[[Pool; SIZE_CLASSES]; 2]> = Local::new(
    [const { [const { Pool { free: Cell::new(0), fresh: Cell::new(0), fresh_end: Cell::new(0) } }; SIZE_CLASSES] }; 2],
);

/// Only the user's types are aligned beyond a granule, and those hold objects through roots.
#[inline(always)]
fn may_hold_values(layout: Layout) -> bool {
    layout.align() >= align_of::<usize>() && layout.align() <= GRANULE
}

#[inline(always)]
pub(super) fn size_class(size: usize) -> usize {
    usize::from(CLASS_OF[size.div_ceil(GRANULE)])
}

#[inline(always)]
fn is_small(layout: Layout) -> bool {
    layout.size() <= LARGEST_SMALL && layout.align() <= GRANULE
}

#[inline(always)]
fn take_small(layout: Layout) -> *mut u8 {
    let class = size_class(layout.size());
    let pool = &POOLS[usize::from(may_hold_values(layout))][class];
    let size = BLOCK_SIZES[class];
    IN_USE.set(IN_USE.get() + size as isize);
    let block = pool.free.get();
    if block != 0 {
        let block = with_exposed_provenance_mut::<usize>(block);
        // SAFETY: a free block starts with its link, and is `size` long.
        unsafe {
            pool.free.set(!block.read());
            // The slack after the caller's bytes is scanned too, and must not keep anything alive.
            block.byte_add(size - GRANULE).cast::<u128>().write(0);
        }
        return block.cast();
    }
    if pool.fresh.get() + size > pool.fresh_end.get() {
        return refill(pool, size, may_hold_values(layout));
    }
    with_exposed_provenance_mut(pool.fresh.replace(pool.fresh.get() + size))
}

/// Gives the first block of a new page.
#[cold]
#[inline(never)]
fn refill(pool: &Pool, size: usize, scanned: bool) -> *mut u8 {
    release_returned_blocks();
    let page = arena::new_page(if scanned { Contents::Scanned } else { Contents::Leaf }, size);
    pool.fresh.set(page + size);
    pool.fresh_end.set(page + PAGE_SIZE);
    with_exposed_provenance_mut(page)
}

#[inline(always)]
unsafe fn release_small(block: *mut u8, size: usize, scanned: bool) {
    let class = size_class(size);
    let pool = &POOLS[usize::from(scanned)][class];
    IN_USE.set(IN_USE.get() - BLOCK_SIZES[class] as isize);
    // SAFETY: the caller gives up the block, which is at least a granule long.
    unsafe { block.cast::<usize>().write(!pool.free.replace(block.expose_provenance())) };
}

/// From here to the end of its page, no scanned block of the size class has been given out.
pub(super) fn first_fresh_block(class: usize) -> usize {
    POOLS[1][class].fresh.get()
}

/// The released scanned blocks of a size class that will be given out next.
pub(super) fn next_free_blocks(class: usize) -> impl Iterator<Item = usize> {
    let unless_last = |block: usize| (block != 0).then_some(block);
    // SAFETY: a free block starts with its link.
    let next = move |&block: &usize| unless_last(!unsafe { with_exposed_provenance_mut::<usize>(block).read() });
    std::iter::successors(unless_last(POOLS[1][class].free.get()), next)
}

/// Stands just before a large block that may hold values.
#[repr(C)]
struct Header {
    /// False for a block of another thread.
    is_listed: bool,
    previous: *mut *mut Header,
    next: *mut Header,
    layout: Layout,
}

static LARGE: Local<Cell<*mut Header>> = Local::new(Cell::new(null_mut()));

static LIST_IS_LOCKED: AtomicBool = AtomicBool::new(false);

/// The right to use `LARGE`. Another thread takes it, if it is free, to release a block at once,
/// since Ruby's thread may be waiting for that very thread and so release nothing.
pub(super) struct ListLock;

impl ListLock {
    fn if_free() -> Option<Self> {
        (!LIST_IS_LOCKED.swap(true, Ordering::Acquire)).then(Self::taken)
    }

    fn taken() -> Self {
        Self
    }

    pub(super) fn wait() -> Self {
        loop {
            match Self::if_free() {
                Some(lock) => return lock,
                None => std::thread::yield_now(),
            }
        }
    }
}

impl Drop for ListLock {
    fn drop(&mut self) {
        LIST_IS_LOCKED.store(false, Ordering::Release);
    }
}

fn has_header(layout: Layout) -> bool {
    may_hold_values(layout) && !is_small(layout)
}

/// The layout to ask the system for, and the block's offset within it.
fn with_header(layout: Layout) -> Option<(Layout, usize)> {
    let offset = size_of::<Header>().next_multiple_of(layout.align());
    Some((Layout::from_size_align(layout.size().checked_add(offset)?, layout.align()).ok()?, offset))
}

#[inline(never)]
unsafe fn take_large(layout: Layout, zeroed: bool) -> *mut u8 {
    if is_tracking() {
        release_returned_blocks();
    }
    let Some((whole, offset)) = with_header(layout) else { return null_mut() };
    // SAFETY: the header lies within the new allocation, and only Ruby's thread links headers.
    unsafe {
        let start = if zeroed { System.alloc_zeroed(whole) } else { System.alloc(whole) };
        if start.is_null() {
            return start;
        }
        if !zeroed {
            arena::prefer_huge_pages(start.addr(), whole.size());
        }
        let header = start.add(offset).cast::<Header>().sub(1);
        header.write(Header { is_listed: is_tracking(), previous: null_mut(), next: null_mut(), layout });
        if is_tracking() {
            IN_USE.set(IN_USE.get() + layout.size() as isize);
            let _lock = ListLock::wait();
            let next = LARGE.replace(header);
            (*header).previous = LARGE.as_ptr();
            (*header).next = next;
            if !next.is_null() {
                (*next).previous = &raw mut (*header).next;
            }
        }
        start.add(offset)
    }
}

#[inline(never)]
unsafe fn release_large(block: *mut u8) {
    // SAFETY: the block came from `take_large`, and its links are read and changed under the lock.
    unsafe {
        let header = block.cast::<Header>().sub(1);
        let layout = (*header).layout;
        if (*header).is_listed {
            let Some(_lock) = (if is_tracking() { Some(ListLock::wait()) } else { ListLock::if_free() }) else {
                return hand_back(block);
            };
            count(-(layout.size() as isize));
            let (previous, next) = ((*header).previous, (*header).next);
            *previous = next;
            if !next.is_null() {
                (*next).previous = previous;
            }
        }
        if let Some((whole, offset)) = with_header(layout) {
            System.dealloc(block.sub(offset), whole);
        }
    }
}

/// The start and end of every listed large block, in order. They last while the caller holds the lock.
pub(super) fn large_blocks() -> Vec<(usize, usize)> {
    let mut blocks = Vec::new();
    let mut header = LARGE.get();
    while !header.is_null() {
        // SAFETY: listed headers are live.
        unsafe {
            let start = header.add(1).expose_provenance();
            blocks.push((start, start + (*header).layout.size()));
            header = (*header).next;
        }
    }
    blocks.sort_unstable();
    blocks
}

/// Blocks of Ruby's thread that another thread freed, waiting until this one needs more memory.
static RETURNED: AtomicPtr<u8> = AtomicPtr::new(null_mut());

#[cold]
unsafe fn hand_back(block: *mut u8) {
    let mut head = RETURNED.load(Ordering::Relaxed);
    loop {
        // SAFETY: the caller gives up the block, which is aligned and long enough for a link.
        unsafe { block.cast::<*mut u8>().write(head) };
        match RETURNED.compare_exchange_weak(head, block, Ordering::Release, Ordering::Relaxed) {
            Ok(_) => return,
            Err(newer) => head = newer,
        }
    }
}

pub(super) fn release_returned_blocks() {
    if RETURNED.load(Ordering::Relaxed).is_null() {
        return;
    }
    let mut block = RETURNED.swap(null_mut(), Ordering::Acquire);
    while !block.is_null() {
        // SAFETY: `hand_back` linked these blocks, and nothing else refers to them.
        unsafe {
            let next = block.cast::<*mut u8>().read();
            match UsedPages::now().page_of(block.addr()) {
                Some(page) => release_small(block, page.block_size.into(), page.contents == Contents::Scanned),
                None => release_large(block),
            }
            block = next;
        }
    }
}

/// What other threads have added to the memory in use since Ruby's thread last looked.
static BYTES_ELSEWHERE: AtomicIsize = AtomicIsize::new(0);

pub(super) fn count_other_threads() {
    IN_USE.set(IN_USE.get() + BYTES_ELSEWHERE.swap(0, Ordering::Relaxed));
}

/// Large strings count towards the next collection although the system holds them. Every thread
/// counts, because one may free what another made.
fn count_leaf_bytes(old_size: usize, new_size: usize) {
    let counted = |size: usize| if size > LARGEST_SMALL { size as isize } else { 0 };
    count(counted(new_size) - counted(old_size));
}

fn count(change: isize) {
    if change != 0 && is_tracking() {
        IN_USE.set(IN_USE.get() + change);
        count_other_threads();
    } else if change != 0 {
        BYTES_ELSEWHERE.fetch_add(change, Ordering::Relaxed);
    }
}

// These two are apart so that the common way saves no registers.
#[inline(never)]
unsafe fn take_elsewhere(layout: Layout) -> *mut u8 {
    if has_header(layout) {
        return unsafe { take_large(layout, false) };
    }
    count_leaf_bytes(0, layout.size());
    unsafe { System.alloc(layout) }
}

#[inline(never)]
unsafe fn release_elsewhere(block: *mut u8, layout: Layout) {
    unsafe {
        if arena::contains(block.addr()) {
            hand_back(block)
        } else if has_header(layout) {
            release_large(block)
        } else {
            count_leaf_bytes(layout.size(), 0);
            System.dealloc(block, layout);
        }
    }
}

// SAFETY: each block goes back to where it came from, told apart by its address and layout.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_small(layout) && is_tracking() { take_small(layout) } else { unsafe { take_elsewhere(layout) } }
    }

    /// The system's zeroes cost no memory until they are touched.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if is_small(layout) && is_tracking() {
                let block = take_small(layout);
                block.write_bytes(0, layout.size());
                block
            } else if has_header(layout) {
                take_large(layout, true)
            } else {
                count_leaf_bytes(0, layout.size());
                System.alloc_zeroed(layout)
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if arena::contains(block.addr()) && is_tracking() {
                release_small(block, layout.size(), may_hold_values(layout))
            } else {
                release_elsewhere(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        unsafe {
            let new_layout = Layout::from_size_align_unchecked(new_size, layout.align());
            if arena::contains(block.addr()) {
                if is_small(new_layout) && size_class(new_size) == size_class(layout.size()) {
                    return block;
                }
            } else if !may_hold_values(layout) {
                count_leaf_bytes(layout.size(), new_size);
                return System.realloc(block, layout, new_size);
            }
            let moved = self.alloc(new_layout);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

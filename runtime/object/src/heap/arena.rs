//! One reserved range of addresses, handed out in pages of equal-sized blocks, so that the
//! collector can tell from any word which block it points into.

use super::Local;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) const PAGE_SIZE: usize = 1 << 15;
const HUGE_PAGE: usize = 2 << 20;
const LARGEST_ARENA: usize = 1 << 35;
const SMALLEST_ARENA: usize = 1 << 24;
/// Blocks are aligned to this, and the mark bitmap has one bit for each.
pub(super) const GRANULE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Contents {
    /// Bytes and other data aligned too loosely to hold a pointer.
    Leaf,
    Scanned,
    Objects,
}

#[derive(Clone, Copy)]
pub(super) struct Page {
    pub contents: Contents,
    pub block_size: u16,
    /// `2^32 / block_size` rounded up, which turns the collector's division into a multiplication.
    pub reciprocal: u32,
}

static START: AtomicUsize = AtomicUsize::new(0);
static RESERVED: AtomicUsize = AtomicUsize::new(0);
static USED: Local<Cell<usize>> = Local::new(Cell::new(0));
static PAGES: Local<Cell<*mut Page>> = Local::new(Cell::new(std::ptr::null_mut()));

fn map(size: usize) -> Option<usize> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
    // SAFETY: a new anonymous mapping aliases nothing.
    let start = unsafe { libc::mmap(std::ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
    (start != libc::MAP_FAILED).then(|| start.expose_provenance())
}

/// What `ulimit -v` allows, which the arena and the stacks have to share.
pub(crate) fn address_space() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: it only writes to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
}

/// Reserves as much address space as the system allows. Untouched pages cost no memory.
pub(super) fn reserve() {
    assert_eq!(START.load(Relaxed), 0, "a process runs Ruby only once");
    let mut size = (address_space() / 3).clamp(SMALLEST_ARENA, LARGEST_ARENA) / PAGE_SIZE * PAGE_SIZE;
    let start = loop {
        match map(size + HUGE_PAGE) {
            Some(start) => break start,
            None if size > SMALLEST_ARENA => size = size / 2 / PAGE_SIZE * PAGE_SIZE,
            None => out_of_memory(),
        }
    };
    let pages = map(size / PAGE_SIZE * size_of::<Page>()).unwrap_or_else(|| out_of_memory());
    PAGES.set(std::ptr::with_exposed_provenance_mut(pages));
    RESERVED.store(size, Relaxed);
    START.store(start.next_multiple_of(HUGE_PAGE), Relaxed);
    prefer_huge_pages(START.load(Relaxed), size);
    // Each sweep frees many large blocks, which are wanted again at once. By default glibc unmaps them meanwhile.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these are only settings.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
    }
}

/// Touching a page for the first time costs microseconds, and a huge one costs a fifth as much for its size.
pub(super) fn prefer_huge_pages(start: usize, size: usize) {
    let (first, end) = (start.next_multiple_of(HUGE_PAGE), (start + size) / HUGE_PAGE * HUGE_PAGE);
    if first < end {
        #[cfg(target_os = "linux")]
        // SAFETY: the advice changes no contents.
        unsafe {
            libc::madvise(std::ptr::with_exposed_provenance_mut(first), end - first, libc::MADV_HUGEPAGE)
        };
    }
}

fn out_of_memory() -> ! {
    let message = b"tu2rs: out of memory\n";
    // SAFETY: writes a static buffer and exits, without allocating.
    unsafe {
        libc::write(2, message.as_ptr().cast(), message.len());
        libc::_exit(2)
    }
}

/// Returns the address of a new, zeroed page.
pub(super) fn new_page(contents: Contents, block_size: usize) -> usize {
    let offset = USED.get();
    if offset == RESERVED.load(Relaxed) {
        out_of_memory();
    }
    USED.set(offset + PAGE_SIZE);
    let page =
        Page { contents, block_size: block_size as u16, reciprocal: (1u64 << 32).div_ceil(block_size as u64) as u32 };
    // SAFETY: the table has an entry for every reserved page.
    unsafe { PAGES.get().add(offset / PAGE_SIZE).write(page) };
    START.load(Relaxed) + offset
}

#[inline]
pub(super) fn contains(address: usize) -> bool {
    address.wrapping_sub(START.load(Relaxed)) < RESERVED.load(Relaxed)
}

/// The pages handed out so far.
#[derive(Clone, Copy)]
pub(super) struct UsedPages {
    pub start: usize,
    pub size: usize,
    pages: *const Page,
}

impl UsedPages {
    pub(super) fn now() -> Self {
        Self { start: START.load(Relaxed), size: USED.get(), pages: PAGES.get() }
    }

    #[inline(always)]
    pub(super) fn page_of(self, address: usize) -> Option<Page> {
        let offset = address.wrapping_sub(self.start);
        // SAFETY: every used page has its entry written.
        (offset < self.size).then(|| unsafe { self.pages.add(offset / PAGE_SIZE).read() })
    }
}

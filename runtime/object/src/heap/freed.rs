//! The blocks that were free when a stack was suspended, which its words cannot truly refer to.
//!
//! A loop that abandons coroutines leaves each with stale pointers, and pointers just past its
//! slices, to the blocks that the next one is given.
//! Followed, those would chain them all together, and none would ever be collected.

use super::allocator::{SIZE_CLASSES, first_fresh_block, next_free_blocks, size_class};
use super::arena::{Contents, PAGE_SIZE, UsedPages};

const PER_SIZE: usize = 6;

/// The addresses are inverted, so that the collector does not follow these either.
#[derive(Default)]
pub(crate) struct Freed {
    released: [[usize; PER_SIZE]; SIZE_CLASSES],
    /// Where the part of a page that was never given out begins.
    fresh: [usize; SIZE_CLASSES],
    slots: [usize; 2],
}

impl Freed {
    pub(crate) fn now() -> Self {
        let mut freed = Self { slots: super::object::next_slots().map(|slot| !slot), ..Self::default() };
        for (class, blocks) in freed.released.iter_mut().enumerate() {
            freed.fresh[class] = !first_fresh_block(class);
            blocks.iter_mut().zip(next_free_blocks(class)).for_each(|(slot, block)| *slot = !block);
        }
        freed
    }

    /// Whether a word of the stack only seems to refer to something.
    pub(super) fn disproves(&self, pages: UsedPages, word: usize) -> bool {
        is_overwritten(pages, word) || self.slots.contains(&!word) || self.contains(pages, word)
    }

    fn contains(&self, pages: UsedPages, word: usize) -> bool {
        pages.page_of(word).filter(|page| page.contents == Contents::Scanned).is_some_and(|page| {
            let size = usize::from(page.block_size);
            let (class, fresh) = (size_class(size), !self.fresh[size_class(size)]);
            (fresh..fresh.next_multiple_of(PAGE_SIZE)).contains(&word)
                || self.released[class].iter().any(|&block| block != 0 && word.wrapping_sub(!block) < size)
        })
    }
}

/// A tag or flag that is stored over the low byte of an old pointer turns it to a neighbouring block. No field lies
/// within an object's first word, and a Rust block's owner holds its start or another aligned address in it.
fn is_overwritten(pages: UsedPages, word: usize) -> bool {
    !word.is_multiple_of(size_of::<usize>())
        && pages.page_of(word).is_some_and(|page| match page.contents {
            Contents::Objects => word % usize::from(page.block_size) < size_of::<usize>(),
            Contents::Scanned | Contents::Leaf => true,
        })
}

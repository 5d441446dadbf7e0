//! The elements of a String or an Array, which copies and long slices share until one is written to.

use std::cell::{Cell, RefCell};
use std::ops::{Deref, Range};
use std::rc::Rc;

/// Fewer bytes than this are cheaper to copy than to share.
const FEWEST_SHARED_BYTES: usize = 256;

/// Sharing makes the owner's next write copy everything, so an owner shares only a part that is at
/// least one in this many of its elements. Ruby shares any tail, and is quadratic on `s << x; s[-300..]`.
const SMALLEST_SHARE: usize = 8;

pub(crate) enum Storage<T> {
    Own(Vec<T>),
    /// The bounds are narrow so that an object fits its slot. What is longer is never shared.
    Shared {
        buffer: Rc<Buffer<T>>,
        start: u32,
        end: u32,
    },
}

pub(crate) struct Buffer<T> {
    elements: Vec<T>,
    /// The collection that last traced it.
    traced_in: Cell<Option<usize>>,
}

impl<T> Deref for Storage<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Own(elements) => elements,
            Self::Shared { buffer, start, end } => &buffer.elements[*start as usize..*end as usize],
        }
    }
}

impl<T: Copy> Storage<T> {
    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Shared { .. })
    }

    /// The elements to change, which nothing else sees.
    #[inline(always)]
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        if self.is_shared() {
            self.unshare();
        }
        match self {
            Self::Own(elements) => elements,
            Self::Shared { .. } => unreachable!("it was just unshared"),
        }
    }

    #[cold]
    fn unshare(&mut self) {
        let Self::Shared { buffer, start, end } = self else { return };
        let (start, end) = (*start as usize, *end as usize);
        *self = Self::Own(match Rc::get_mut(buffer) {
            Some(Buffer { elements, .. }) if end - start >= elements.len() / 2 => {
                elements.truncate(end);
                elements.drain(..start);
                std::mem::take(elements)
            }
            _ => buffer.elements[start..end].to_vec(),
        });
    }

    /// Appends without closing up the front, so that a buffer that is eaten as it is filled stays cheap.
    #[inline]
    pub fn extend(&mut self, more: &[T]) {
        if more.is_empty() {
            return;
        }
        if let Self::Shared { buffer, start, end } = self
            && *start <= *end / 2
            && let Ok(new_end) = u32::try_from(*end as usize + more.len())
            && let Some(Buffer { elements, .. }) = Rc::get_mut(buffer)
        {
            elements.truncate(*end as usize);
            elements.extend_from_slice(more);
            *end = new_end;
        } else {
            self.to_mut().extend_from_slice(more);
        }
    }

    #[inline(always)]
    pub fn push(&mut self, element: T) {
        match self {
            Self::Own(elements) => elements.push(element),
            Self::Shared { .. } => self.extend(&[element]),
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if let Self::Own(elements) = self {
            return elements.pop();
        }
        let last = *self.last()?;
        self.keep(0..self.len() - 1);
        Some(last)
    }

    fn is_long(len: usize) -> bool {
        len * size_of::<T>() >= FEWEST_SHARED_BYTES
    }

    fn make_shareable(&mut self) {
        if let Self::Own(elements) = self
            && let Ok(end) = u32::try_from(elements.len())
        {
            let buffer = Rc::new(Buffer { elements: std::mem::take(elements), traced_in: Cell::new(None) });
            *self = Self::Shared { buffer, start: 0, end };
        }
    }

    /// Drops the elements outside `range`, in constant time.
    pub fn keep(&mut self, range: Range<usize>) {
        assert!(range.start <= range.end && range.end <= self.len(), "the range lies within the elements");
        if range.start > 0 && Self::is_long(range.len()) {
            self.make_shareable();
        }
        match self {
            Self::Own(elements) => {
                elements.truncate(range.end);
                elements.drain(..range.start);
            }
            Self::Shared { start, end, .. } if Self::is_long(range.len()) => {
                (*start, *end) = (*start + range.start as u32, *start + range.end as u32);
            }
            Self::Shared { .. } => *self = Self::Own(self[range].to_vec()),
        }
    }

    /// Storage for another object, with the elements in `range`. The source may be borrowed for reading.
    #[inline]
    pub fn part(source: &RefCell<Self>, range: Range<usize>, is_frozen: bool) -> Self {
        if Self::is_long(range.len()) {
            Self::long_part(source, range, is_frozen)
        } else {
            Self::Own(source.borrow()[range].to_vec())
        }
    }

    fn long_part(source: &RefCell<Self>, range: Range<usize>, is_frozen: bool) -> Self {
        let is_worth_it = is_frozen || range.len() >= source.borrow().len() / SMALLEST_SHARE;
        if is_worth_it && let Ok(mut source) = source.try_borrow_mut() {
            source.make_shareable();
        }
        let source = source.borrow();
        match &*source {
            // A tail is shared even by the last user of a buffer, since `s[i..]` comes for every `i`.
            Self::Shared { buffer, start, end }
                if is_worth_it || Rc::strong_count(buffer) > 1 || range.end == source.len() =>
            {
                let mut part = Self::Shared { buffer: buffer.clone(), start: *start, end: *end };
                part.keep(range);
                part
            }
            _ => Self::Own(source[range].to_vec()),
        }
    }

    /// What a collection has yet to mark, of the elements from `first` on. A shared buffer is given
    /// whole and once, however many objects see it. Elements that none sees may be dead already,
    /// which does no harm, since the marker takes any word.
    #[inline(always)]
    pub(super) fn untraced(&self, first: usize, collection: usize) -> &[T] {
        match self {
            Self::Own(elements) => &elements[first..],
            Self::Shared { buffer, .. } if buffer.traced_in.replace(Some(collection)) == Some(collection) => &[],
            Self::Shared { buffer, .. } => &buffer.elements,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers() -> RefCell<Storage<u32>> {
        RefCell::new(Storage::Own((0..1000).collect()))
    }

    #[test]
    fn a_long_part_is_not_copied() {
        let source = numbers();
        let part = Storage::part(&source, 10..1000, false);
        assert!(std::ptr::eq(&*part, &source.borrow()[10..]));
    }

    #[test]
    fn a_small_share_leaves_its_owner_free_to_write() {
        let source = numbers();
        assert_eq!(Storage::part(&source, 900..1000, false)[0], 900);
        assert!(!source.borrow().is_shared());
    }

    #[test]
    fn a_source_that_is_being_read_is_copied() {
        let source = numbers();
        let reading = source.borrow();
        assert_eq!(*Storage::part(&source, 0..1000, false), **reading);
    }

    #[test]
    fn eating_and_filling_moves_nothing() {
        let mut queue = Storage::Own(Vec::with_capacity(2000));
        queue.extend(&numbers().borrow());
        let tenth = std::ptr::from_ref(&queue[10]);
        queue.keep(10..900);
        queue.extend(&[7]);
        assert_eq!((queue.as_ptr(), &queue[889..]), (tenth, &[899, 7][..]));
    }

    #[test]
    fn each_collection_traces_a_buffer_once() {
        let source = numbers();
        let part = Storage::part(&source, 500..1000, false);
        assert_eq!(part.untraced(0, 0).len(), 1000);
        assert_eq!(source.borrow().untraced(0, 0).len(), 0);
        assert_eq!(source.borrow().untraced(0, 1).len(), 1000);
    }
}

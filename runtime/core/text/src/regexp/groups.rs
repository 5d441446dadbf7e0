//! Where each group of a match lies.

use std::ops::{Deref, DerefMut, Range};

type Group = Option<Range<usize>>;

/// In bytes. Group 0 is the whole match, which alone needs no allocation.
#[derive(Clone, PartialEq, Debug)]
pub enum Groups {
    Whole(Group),
    Several(Box<[Group]>),
}

impl Groups {
    pub fn whole(range: Range<usize>) -> Groups {
        Groups::Whole(Some(range))
    }

    pub fn of(mut groups: impl ExactSizeIterator<Item = Group>) -> Groups {
        if groups.len() == 1 { Groups::Whole(groups.next().flatten()) } else { Groups::Several(groups.collect()) }
    }
}

impl Deref for Groups {
    type Target = [Group];

    #[inline]
    fn deref(&self) -> &[Group] {
        match self {
            Groups::Whole(whole) => std::slice::from_ref(whole),
            Groups::Several(groups) => groups,
        }
    }
}

impl DerefMut for Groups {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Group] {
        match self {
            Groups::Whole(whole) => std::slice::from_mut(whole),
            Groups::Several(groups) => groups,
        }
    }
}

//! The order of Ruby 1.8, which keeps keys in numbered bins and puts the newest first in each.

use super::{Entry, Table};
use crate::Value;
use crate::hash::key::answer_in;
use rustc_hash::FxBuildHasher;
use std::cmp::Reverse;
use std::hash::BuildHasher;

/// The number of bins is one of these primes, given by how far each lies above its power of two.
const ABOVE_A_POWER: [u32; 28] =
    [3, 3, 5, 3, 3, 27, 9, 9, 5, 3, 27, 43, 3, 45, 29, 3, 21, 7, 17, 15, 9, 43, 35, 15, 29, 3, 11, 85];
/// The bins multiply when they hold this many keys each.
const CROWDED: usize = 6;
const MOST_IN_FIRST_BINS: usize = CROWDED * 11;

/// Equal for Strings that are the same but for their last byte.
fn stem(key: Value) -> Option<u64> {
    Some(FxBuildHasher.hash_one(key.as_string()?.bytes().split_last()?.1))
}

#[derive(Clone, Copy, Default)]
pub(in crate::hash) struct Bins {
    growths: u8,
    /// Some key's code differs from run to run in Ruby 1.8, or cannot be known.
    pub vary: bool,
}

impl Bins {
    fn count(self) -> u32 {
        (8 << self.growths) + ABOVE_A_POWER[usize::from(self.growths)]
    }

    /// As many as `rehash` makes for this number of keys.
    pub(in crate::hash) fn fitting(keys: usize) -> Self {
        Self { growths: (keys | 4).ilog2() as u8 - 2, vary: false }
    }
}

impl Table {
    /// The positions of the live entries in Ruby 1.8's order, or `None` where insertion decides it.
    #[inline]
    pub(in crate::hash) fn old_order(&self) -> Option<Vec<usize>> {
        match crate::dialect().hashes_follow_codes && self.len() > 1 {
            true if self.bins.vary => self.positions_by_stem(),
            true => Some(self.positions_by_bin()),
            false => None,
        }
    }

    /// Whether some run of Ruby 1.8 would have had another order.
    pub(in crate::hash) fn has_unfixed_order(&self) -> bool {
        let mut stems = self.pairs().map(|pair| stem(pair.0));
        let first = stems.next().flatten();
        self.bins.vary
            && self.len() > 1
            && (self.len() > MOST_IN_FIRST_BINS || first.is_none() || stems.any(|it| it != first))
    }

    /// Strings that differ only in their last byte share one of the first eleven bins, whatever the seed.
    fn positions_by_stem(&self) -> Option<Vec<usize>> {
        if self.len() > MOST_IN_FIRST_BINS {
            return None;
        }
        let live = self.entries.iter().enumerate().filter(|(_, entry)| entry.key.is_given());
        let stems: Vec<_> = live.map(|(position, entry)| (stem(entry.key), position)).collect();
        let eldest = |&(stem, position): &(Option<u64>, usize)| {
            stem.and_then(|_| stems.iter().find(|other| other.0 == stem)).map_or(position, |other| other.1)
        };
        let mut ranks: Vec<_> = stems.iter().map(|entry| (eldest(entry), Reverse(entry.1))).collect();
        ranks.sort_unstable();
        Some(ranks.into_iter().map(|rank| rank.1.0).collect())
    }

    /// The live entries' positions, each with what it is ordered by.
    fn ranks(&self) -> impl Iterator<Item = (u32, Reverse<usize>)> {
        let bin = |entry: &Entry| ((answer_in(entry.code) << 1) as i32 >> 1) as u32 % self.bins.count();
        let live = self.entries.iter().enumerate().filter(|(_, entry)| entry.key.is_given());
        live.map(move |(position, entry)| (bin(entry), Reverse(position)))
    }

    fn positions_by_bin(&self) -> Vec<usize> {
        let mut ranks: Vec<_> = self.ranks().collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|rank| rank.1.0).collect()
    }

    /// The position of the entry that comes first.
    pub(in crate::hash) fn first_position(&self) -> Option<usize> {
        if crate::dialect().hashes_follow_codes && !self.bins.vary {
            return self.ranks().min().map(|rank| rank.1.0);
        }
        self.old_order().map_or_else(|| Some(self.next_from(0)?.0), |order| order.first().copied())
    }

    /// A table that has had these entries added in their order, starting from `bins`.
    pub(in crate::hash) fn refiled(&self, bins: Bins) -> Self {
        let bins = Bins { vary: self.bins.vary, ..bins };
        let Some(order) = self.old_order() else { return Self { bins, ..self.clone() } };
        let mut table = Self { bins, ..Self::default() };
        for position in order {
            let Entry { code, key, value } = self.entries[position];
            table.make_room_in_bins();
            table.push(code, key, value, false);
        }
        table
    }

    /// Comes before a key is added. Positions may change.
    pub(in crate::hash) fn make_room_in_bins(&mut self) {
        if !self.bins.vary && self.len() >= CROWDED * self.bins.count() as usize {
            *self = self.refiled(Bins { growths: self.bins.growths + 1, vary: false });
        }
    }
}

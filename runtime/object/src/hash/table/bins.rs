//! The order of Ruby 1.8, which keeps keys in numbered bins and puts the newest first in each.

use super::{Entry, Table};
use crate::hash::key::answer_in;
use std::cmp::Reverse;

/// The number of bins is one of these primes, given by how far each lies above its power of two.
const ABOVE_A_POWER: [u32; 28] =
    [3, 3, 5, 3, 3, 27, 9, 9, 5, 3, 27, 43, 3, 45, 29, 3, 21, 7, 17, 15, 9, 43, 35, 15, 29, 3, 11, 85];
/// The bins multiply when they hold this many keys each.
const CROWDED: usize = 6;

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
    #[inline]
    pub(in crate::hash) fn follows_bins(&self) -> bool {
        crate::dialect().hashes_follow_codes && !self.bins.vary
    }

    /// The live entries' positions, each with what it is ordered by.
    fn ranks(&self) -> impl Iterator<Item = (u32, Reverse<usize>)> {
        let bin = |entry: &Entry| ((answer_in(entry.code, entry.key) << 1) as i32 >> 1) as u32 % self.bins.count();
        let live = self.entries.iter().enumerate().filter(|(_, entry)| entry.key.is_given());
        live.map(move |(position, entry)| (bin(entry), Reverse(position)))
    }

    pub(in crate::hash) fn positions_by_bin(&self) -> Vec<usize> {
        let mut ranks: Vec<_> = self.ranks().collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|rank| rank.1.0).collect()
    }

    pub(in crate::hash) fn first_by_bin(&self) -> Option<usize> {
        self.ranks().min().map(|rank| rank.1.0)
    }

    /// A table that has had these entries added in their order, starting from `bins`.
    pub(in crate::hash) fn refiled(&self, bins: Bins) -> Self {
        let mut table = Self { bins, ..Self::default() };
        for position in self.positions_by_bin() {
            let Entry { code, key, value } = self.entries[position];
            table.make_room_in_bins();
            table.push(code, key, value, false);
        }
        table
    }

    /// Comes before a key is added. Positions may change.
    pub(in crate::hash) fn make_room_in_bins(&mut self) {
        if self.follows_bins() && self.len() >= CROWDED * self.bins.count() as usize {
            *self = self.refiled(Bins { growths: self.bins.growths + 1, vary: false });
        }
    }
}

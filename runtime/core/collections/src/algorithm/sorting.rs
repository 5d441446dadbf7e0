//! Sorting and selecting with a comparison that may fail or contradict itself.

use std::cmp::Ordering;

pub type Compare<'a, T, E> = &'a mut dyn FnMut(T, T) -> Result<Ordering, E>;

/// A stable top-down merge sort. Ruby on Linux sorts this way, so ties keep the same order and a
/// failing comparison names the same pair.
pub fn merge_sort<T: Copy, E>(items: &mut [T], compare: Compare<T, E>) -> Result<(), E> {
    sort_part(items, &mut Vec::with_capacity(items.len() / 2), compare)
}

fn sort_part<T: Copy, E>(items: &mut [T], front: &mut Vec<T>, compare: Compare<T, E>) -> Result<(), E> {
    if items.len() < 2 {
        return Ok(());
    }
    let middle = items.len() / 2;
    sort_part(&mut items[..middle], front, compare)?;
    sort_part(&mut items[middle..], front, compare)?;
    front.clear();
    front.extend_from_slice(&items[..middle]);
    let (mut left, mut right, mut next) = (0, middle, 0);
    while left < middle && right < items.len() {
        if compare(front[left], items[right])?.is_le() {
            items[next] = front[left];
            left += 1;
        } else {
            items[next] = items[right];
            right += 1;
        }
        next += 1;
    }
    items[next..right].copy_from_slice(&front[left..]);
    Ok(())
}

/// Keeps the `count` least items of a stream, unsorted. It prunes by quickselect whenever it holds
/// four times too many, which decides between ties as Ruby's `min(n)` does.
pub struct Least<T> {
    count: usize,
    kept: Vec<T>,
    limit: Option<T>,
}

impl<T: Copy> Least<T> {
    pub fn new(count: usize) -> Self {
        Self { count, kept: Vec::new(), limit: None }
    }

    pub fn offer<E>(&mut self, item: T, compare: Compare<T, E>) -> Result<(), E> {
        if let Some(limit) = self.limit
            && compare(item, limit)?.is_ge()
        {
            return Ok(());
        }
        self.kept.push(item);
        if self.kept.len() == self.count.saturating_mul(4) { self.prune(compare) } else { Ok(()) }
    }

    pub fn finish<E>(mut self, compare: Compare<T, E>) -> Result<Vec<T>, E> {
        self.prune(compare)?;
        Ok(self.kept)
    }

    fn prune<E>(&mut self, compare: Compare<T, E>) -> Result<(), E> {
        let mut window = 0..self.kept.len();
        while self.kept.len() > self.count {
            let (less, equal) = partition(&mut self.kept[window.clone()], compare)?;
            let pivots = window.start + less..window.start + less + equal;
            if self.count < pivots.start {
                window.end = pivots.start;
            } else if self.count > pivots.end {
                window.start = pivots.end;
            } else {
                self.limit = Some(self.kept[pivots.start]);
                self.kept.truncate(self.count);
            }
        }
        Ok(())
    }
}

/// Arranges the items around the middle one, and counts those less than it and those equal to it.
fn partition<T: Copy, E>(items: &mut [T], compare: Compare<T, E>) -> Result<(usize, usize), E> {
    let last = items.len() - 1;
    items.swap(last / 2, last);
    let (mut less, mut next, mut equal_from) = (0, 0, last);
    while next < equal_from {
        match compare(items[next], items[last])? {
            Ordering::Equal => {
                equal_from -= 1;
                items.swap(next, equal_from);
            }
            Ordering::Less => {
                items.swap(next, less);
                less += 1;
                next += 1;
            }
            Ordering::Greater => next += 1,
        }
    }
    for (to, from) in (less..).zip((equal_from..=last).rev()).take_while(|(to, from)| to < from) {
        items.swap(to, from);
    }
    Ok((less, items.len() - equal_from))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scrambled() -> Vec<(u32, u32)> {
        (0..200).map(|index| (index * 7919 % 13, index)).collect()
    }

    #[test]
    fn ties_keep_their_order() {
        let (mut items, mut expected) = (scrambled(), scrambled());
        merge_sort::<_, ()>(&mut items, &mut |a, b| Ok(a.0.cmp(&b.0))).unwrap();
        expected.sort_by_key(|item| item.0);
        assert_eq!(items, expected);
    }

    #[test]
    fn a_contradictory_comparison_loses_no_item() {
        let (mut items, mut calls) = (scrambled(), 0);
        merge_sort::<_, ()>(&mut items, &mut |_, _| {
            calls += 1;
            Ok((calls % 3).cmp(&1))
        })
        .unwrap();
        items.sort_by_key(|item| item.1);
        assert_eq!(items, scrambled());
    }

    #[test]
    fn least_keeps_the_smallest() {
        let compare: Compare<(u32, u32), ()> = &mut |a, b| Ok(a.cmp(&b));
        let mut sorted = scrambled();
        sorted.sort_unstable();
        for count in [1, 2, 17, 199, 200] {
            let mut least = Least::new(count);
            scrambled().into_iter().for_each(|item| least.offer(item, compare).unwrap());
            let mut kept = least.finish(compare).unwrap();
            kept.sort_unstable();
            assert_eq!(kept, sorted[..count]);
        }
    }
}

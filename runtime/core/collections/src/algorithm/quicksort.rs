//! A quicksort that leaves ties where Ruby did before it used the C library's sort.

use super::sorting::Compare;
use std::cmp::Ordering::{self, Equal, Greater, Less};

/// The first and last position of a part that is yet to be sorted.
type Part = (usize, usize);

/// The side of a split that takes the items equal to the pivot. It is scanned first.
#[derive(Clone, Copy, PartialEq)]
enum Ties {
    Left,
    Right,
}

struct Sorter<'a, 'b, T, E> {
    items: &'a mut [T],
    compare: Compare<'b, T, E>,
    /// A long list is checked once for being in order already.
    may_be_sorted: bool,
}

pub fn quicksort<T: Copy, E>(items: &mut [T], compare: Compare<T, E>) -> Result<(), E> {
    let mut waiting: Vec<Part> = vec![(0, items.len().saturating_sub(1))];
    let mut sorter = Sorter { may_be_sorted: items.len() >= 63, items, compare };
    while let Some(part @ (first, last)) = waiting.pop() {
        if last == first + 1 && sorter.order(first, last)? == Greater {
            sorter.items.swap(first, last);
        } else if last > first + 1 {
            let pivot = sorter.choose_pivot(part)?;
            if let Some(ties) = sorter.arrange_ends(part, pivot)? {
                waiting.extend(sorter.split(part, pivot, ties)?.into_iter().flatten());
            }
        }
    }
    Ok(())
}

impl<T: Copy, E> Sorter<'_, '_, T, E> {
    fn order(&mut self, left: usize, right: usize) -> Result<Ordering, E> {
        (self.compare)(self.items[left], self.items[right])
    }

    fn median(&mut self, [a, b, c]: [usize; 3]) -> Result<usize, E> {
        Ok(match (self.order(a, b)? == Less, self.order(b, c)?) {
            (true, Less) | (false, Greater) => b,
            (rises, _) if rises == (self.order(a, c)? == Less) => c,
            _ => a,
        })
    }

    fn choose_pivot(&mut self, (first, last): Part) -> Result<usize, E> {
        let count = last - first + 1;
        let middle = first + count / 2;
        let mut sample = |from: usize| match count {
            200.. => self.median([1, 2, 3].map(|step| from + step * (count / 8))),
            _ => Ok(from + count / 4),
        };
        if count < 60 {
            return Ok(middle);
        }
        let samples = [sample(first)?, middle, sample(middle)?];
        self.median(samples)
    }

    /// Whether no neighbours of the part are in the `wrong` order.
    fn runs_without(&mut self, (first, last): Part, wrong: Ordering) -> Result<bool, E> {
        if !std::mem::take(&mut self.may_be_sorted) {
            return Ok(false);
        }
        for position in first..last {
            if self.order(position, position + 1)? == wrong {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Sorts the two ends and the pivot among themselves. `None` if the whole part turns out sorted.
    fn arrange_ends(&mut self, part @ (first, last): Part, pivot: usize) -> Result<Option<Ties>, E> {
        let (swaps, ties): (&[Part], _) = match (self.order(first, pivot)?, self.order(pivot, last)?) {
            (Less, Less) if self.runs_without(part, Greater)? => return Ok(None),
            (Greater, Greater) if self.runs_without(part, Less)? => {
                self.items[first..=last].reverse();
                return Ok(None);
            }
            (Less | Equal, Less) => (&[], Ties::Left),
            (Less, Equal) => (&[], Ties::Right),
            (Less, Greater) if self.order(first, last)? != Greater => (&[(pivot, last)], Ties::Left),
            (Less, Greater) => (&[(pivot, last), (first, pivot)], Ties::Left),
            (Greater, Less) if self.order(first, last)? != Greater => (&[(first, pivot)], Ties::Right),
            (Greater, Less) => (&[(first, pivot), (pivot, last)], Ties::Left),
            (Greater, _) => (&[part], Ties::Left),
            (Equal, Greater) => (&[part], Ties::Right),
            (Equal, Equal) => return self.find_unequal(part, pivot),
        };
        swaps.iter().for_each(|&(a, b)| self.items.swap(a, b));
        Ok(Some(ties))
    }

    /// Moves the first item that differs from the pivot to its end of the part.
    fn find_unequal(&mut self, (first, last): Part, pivot: usize) -> Result<Option<Ties>, E> {
        for position in (first + 1..last).filter(|&position| position != pivot) {
            let (end, ties) = match self.order(position, pivot)? {
                Equal => continue,
                Greater => (last, Ties::Left),
                Less => (first, Ties::Right),
            };
            self.items.swap(position, end);
            return Ok(Some(ties));
        }
        Ok(None)
    }

    /// Splits the part around the pivot, and gives the sides that need sorting, the shorter last.
    fn split(&mut self, (first, last): Part, mut pivot: usize, ties: Ties) -> Result<[Option<Part>; 2], E> {
        let (mut near, mut far, step, beyond) =
            if ties == Ties::Left { (first, last, 1, Greater) } else { (last, first, -1, Less) };
        let (mut near_is_mixed, mut far_is_mixed) = (false, false);
        'scan: loop {
            near = near.wrapping_add_signed(step);
            if near == far {
                break;
            }
            let found = if near == pivot { Equal } else { self.order(near, pivot)? };
            near_is_mixed |= found == beyond.reverse();
            far_is_mixed |= found == beyond;
            if found != beyond {
                continue;
            }
            let partner = loop {
                far = far.wrapping_add_signed(-step);
                match far {
                    _ if far == near => break 'scan,
                    _ if far == pivot => {
                        pivot = near;
                        break Equal;
                    }
                    _ => match self.order(far, pivot)? {
                        found if found == beyond => {}
                        found => break found,
                    },
                }
            };
            near_is_mixed |= partner != Equal;
            self.items.swap(near, far);
        }
        self.items.swap(pivot, near.wrapping_add_signed(-step));
        let near = near.saturating_add_signed(-2 * step).min(last);
        let (left, right) = match ties {
            Ties::Left => (near_is_mixed.then_some((first, near)), far_is_mixed.then_some((far, last))),
            Ties::Right => (far_is_mixed.then_some((first, far)), near_is_mixed.then_some((near, last))),
        };
        let length = |side: Option<Part>| side.map(|(first, last)| last.saturating_sub(first));
        Ok(if length(left) < length(right) { [right, left] } else { [left, right] })
    }
}

//! Lines up the statements that a function has now with those that it was converted with.

use super::scan::SHAPE;

/// For each fingerprint in `now`, the index of the same statement in `before`.
pub(super) fn pair(before: &[&str], now: &[&str]) -> Vec<Option<usize>> {
    if before == now {
        return (0..now.len()).map(Some).collect();
    }
    let mut pairs = in_order(before, now);
    let mut is_taken = vec![false; before.len()];
    pairs.iter().flatten().for_each(|&index| is_taken[index] = true);
    // Statements that were moved.
    for (pair, print) in pairs.iter_mut().zip(now).filter(|(pair, _)| pair.is_none()) {
        *pair = (0..before.len()).find(|&index| !is_taken[index] && before[index] == *print);
        pair.inspect(|&index| is_taken[index] = true);
    }
    // Statements that stand where one has gone that differed only in its literals.
    let mut next = 0;
    for (pair, print) in pairs.iter_mut().zip(now) {
        if pair.is_none() && is_taken.get(next) == Some(&false) && before[next][..SHAPE] == print[..SHAPE] {
            (*pair, is_taken[next]) = (Some(next), true);
        }
        next = pair.map_or(next, |index| index + 1);
    }
    pairs
}

/// A longest common subsequence.
fn in_order(before: &[&str], now: &[&str]) -> Vec<Option<usize>> {
    let width = now.len() + 1;
    let mut common = vec![0_u32; (before.len() + 1) * width];
    for old in (0..before.len()).rev() {
        for new in (0..now.len()).rev() {
            let at = old * width + new;
            common[at] = if before[old] == now[new] {
                common[at + width + 1] + 1
            } else {
                common[at + width].max(common[at + 1])
            };
        }
    }
    let (mut pairs, mut old) = (Vec::new(), 0);
    while pairs.len() < now.len() {
        let at = old * width + pairs.len();
        if before.get(old) == Some(&now[pairs.len()]) {
            pairs.push(Some(old));
            old += 1;
        } else if old < before.len() && common[at + width] >= common[at + 1] {
            old += 1;
        } else {
            pairs.push(None);
        }
    }
    pairs
}

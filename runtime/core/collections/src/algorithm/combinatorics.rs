//! Walks over tuples of indices, in lexicographic order.

/// A way of choosing indices from `0..length`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Combination,
    Permutation,
    RepeatedCombination,
    RepeatedPermutation,
}

impl Choice {
    /// Visits every tuple of `count` indices.
    pub fn walk<E>(
        self,
        length: usize,
        count: usize,
        visit: &mut dyn FnMut(&[usize]) -> Result<(), E>,
    ) -> Result<(), E> {
        let repeats = matches!(self, Self::RepeatedCombination | Self::RepeatedPermutation);
        if count > length && (!repeats || length == 0) {
            return Ok(());
        }
        let (mut chosen, mut used, mut candidate) = (Vec::new(), vec![false; length], 0);
        loop {
            if chosen.len() == count {
                visit(&chosen)?;
            } else {
                let end = if self == Self::Combination { length - (count - chosen.len() - 1) } else { length };
                if let Some(index) = (candidate..end).find(|&index| repeats || !used[index]) {
                    chosen.push(index);
                    used[index] = true;
                    candidate = match self {
                        Self::Combination => index + 1,
                        Self::RepeatedCombination => index,
                        Self::Permutation | Self::RepeatedPermutation => 0,
                    };
                    continue;
                }
            }
            let Some(last) = chosen.pop() else { return Ok(()) };
            used[last] = false;
            candidate = last + 1;
        }
    }
}

/// Visits every tuple that has one index below each of `lengths`.
pub fn product<E>(lengths: &[usize], visit: &mut dyn FnMut(&[usize]) -> Result<(), E>) -> Result<(), E> {
    if lengths.contains(&0) {
        return Ok(());
    }
    let mut indices = vec![0; lengths.len()];
    loop {
        visit(&indices)?;
        let Some(wheel) = (0..lengths.len()).rfind(|&wheel| indices[wheel] + 1 < lengths[wheel]) else { return Ok(()) };
        indices[wheel] += 1;
        indices[wheel + 1..].fill(0);
    }
}

//! Runs the steps on a text.

use super::set::Set;
use super::steps::{Action, Lead, Quick};
use super::syntax::{Anchor, Closure};
use crate::charset::is_utf8_tail;
use crate::regexp::program::Groups;
use std::ops::Range;

/// The search backtracked so much that Oniguruma, which knows more short cuts, should do it.
#[derive(Debug)]
pub struct TooSlow;

const UNSET: usize = usize::MAX;

/// What to do when the way that was taken fails.
enum Fallback {
    Resume {
        step: usize,
        at: usize,
    },
    /// Ends a run earlier than `at`, though not before `floor`.
    GiveBack {
        step: usize,
        at: usize,
        floor: usize,
    },
    Restore {
        slot: usize,
        offset: usize,
    },
}

struct Search<'a> {
    quick: &'a Quick,
    text: &'a [u8],
    from: usize,
    fallbacks: Vec<Fallback>,
    /// The start and end of each group from the first on.
    slots: Vec<usize>,
    /// How many more steps and bytes it may take.
    patience: isize,
}

impl Quick {
    /// The first match from `from` on, or with `anchored` one that starts there. UTF-8 text must be valid.
    pub fn search(&self, text: &[u8], from: usize, anchored: bool) -> Result<Option<Groups>, TooSlow> {
        if self.is_utf8 && [0, from].iter().any(|&offset| text.get(offset).is_some_and(|&byte| is_utf8_tail(byte))) {
            return Err(TooSlow);
        }
        let anchored = anchored || matches!(self.lead, Lead::Anchored);
        if anchored && !self.opens(self.first, text, from) {
            return Ok(None);
        }
        let patience = 20_000 + 50 * (text.len() - from) as isize;
        Search { quick: self, text, from, fallbacks: Vec::new(), slots: Vec::new(), patience }.find(anchored)
    }

    #[inline(always)]
    fn opens(&self, step: usize, text: &[u8], at: usize) -> bool {
        let opening = &self.steps[step].opening;
        text.get(at).map_or(opening.at_end, |&byte| opening.set.has(byte))
    }
}

#[inline(always)]
fn run_length(text: &[u8], set: &Set) -> usize {
    text.iter().position(|&byte| !set.has(byte)).unwrap_or(text.len())
}

impl Search<'_> {
    fn find(&mut self, anchored: bool) -> Result<Option<Groups>, TooSlow> {
        let (quick, text, mut start) = (self.quick, self.text, self.from);
        let closed = quick.steps[quick.first].opening.set.inverse();
        while start <= text.len() {
            start += match quick.lead {
                _ if anchored => 0,
                Lead::Byte(byte) => memchr::memchr(byte, &text[start..]).unwrap_or(text.len() - start),
                _ => run_length(&text[start..], &closed),
            };
            if quick.opens(quick.first, text, start) && !self.splits_character(start) {
                if quick.captures > 0 {
                    self.slots.clear();
                    self.slots.resize(quick.captures * 2, UNSET);
                }
                if let Some(end) = self.run(quick.first, start) {
                    return Ok(Some(self.groups(start..end)));
                }
            }
            if self.patience < 0 {
                return Err(TooSlow);
            }
            start += match &quick.lead {
                _ if anchored => break,
                Lead::Run(set) => run_length(&text[start..], set).max(1),
                _ => 1,
            };
        }
        Ok(None)
    }

    fn groups(&self, whole: Range<usize>) -> Groups {
        if self.slots.is_empty() {
            return Groups::whole(whole);
        }
        let captures = self.slots.chunks_exact(2).map(|ends| (ends[1] != UNSET).then(|| ends[0]..ends[1]));
        Groups::Several(std::iter::once(Some(whole)).chain(captures).collect())
    }

    #[inline(always)]
    fn splits_character(&self, at: usize) -> bool {
        self.quick.is_utf8 && self.text.get(at).is_some_and(|&byte| is_utf8_tail(byte))
    }

    /// Where a match from this step and offset ends. Once patience has run out it is `None`.
    fn run(&mut self, mut index: usize, mut at: usize) -> Option<usize> {
        let (quick, text, base) = (self.quick, self.text, self.fallbacks.len());
        loop {
            let step = &quick.steps[index];
            index = step.next;
            let goes_on = match &step.action {
                Action::Done => {
                    self.fallbacks.truncate(base);
                    return Some(at);
                }
                Action::Byte(set) => {
                    at += 1;
                    text.get(at - 1).is_some_and(|&byte| set.has(byte))
                }
                Action::Character(set) => text.get(at).is_some_and(|&byte| {
                    at = text.len().min(at + byte.leading_ones().max(1) as usize);
                    set.has(byte)
                }),
                &Action::Run { ref set, least, most, gives_back } => {
                    let length = run_length(&text[at..text.len().min(at.saturating_add(most))], set);
                    self.patience -= length as isize;
                    if gives_back && length > least {
                        self.fallbacks.push(Fallback::GiveBack { step: index, at: at + length, floor: at + least });
                    }
                    at += length;
                    length >= least
                }
                &Action::Fork(other) => {
                    self.patience -= 1;
                    if !quick.opens(index, text, at) {
                        index = other;
                    } else if quick.opens(other, text, at) {
                        self.fallbacks.push(Fallback::Resume { step: other, at });
                    }
                    true
                }
                &Action::Save(slot) => {
                    let offset = std::mem::replace(&mut self.slots[slot], at);
                    if !self.fallbacks.is_empty() {
                        self.fallbacks.push(Fallback::Restore { slot, offset });
                    }
                    true
                }
                Action::Anchor(anchor) => self.is_at(anchor, at),
                &Action::Closed(closure, body) => {
                    let end = self.run(body, at);
                    at = end.filter(|_| closure == Closure::Atomic).unwrap_or(at);
                    end.is_some() != (closure == Closure::NotAhead) && self.patience >= 0
                }
            };
            if !goes_on {
                (index, at) = self.fall_back(base)?;
            }
        }
    }

    #[inline]
    fn fall_back(&mut self, base: usize) -> Option<(usize, usize)> {
        self.patience -= 1;
        while self.fallbacks.len() > base && self.patience >= 0 {
            match self.fallbacks.pop()? {
                Fallback::Resume { step, at } => return Some((step, at)),
                Fallback::Restore { slot, offset } => self.slots[slot] = offset,
                Fallback::GiveBack { step, at, floor } => {
                    let is_promising =
                        |&at: &usize| self.quick.opens(step, self.text, at) && !self.splits_character(at);
                    if let Some(at) = (floor..at).rfind(is_promising) {
                        self.fallbacks.push(Fallback::GiveBack { step, at, floor });
                        return Some((step, at));
                    }
                }
            }
        }
        None
    }

    fn is_at(&self, anchor: &Anchor, at: usize) -> bool {
        let (before, after) = self.text.split_at(at);
        let is_in = |set: &Set, byte: Option<&u8>| byte.is_some_and(|&byte| set.has(byte));
        match anchor {
            Anchor::TextStart => at == 0,
            Anchor::SearchStart => at == self.from,
            Anchor::LineStart => at == 0 || (before.ends_with(b"\n") && !after.is_empty()),
            Anchor::LineEnd => matches!(after, [] | [b'\n', ..]),
            Anchor::TextEnd => after.is_empty(),
            Anchor::BeforeLastNewline => matches!(after, [] | [b'\n']),
            Anchor::Boundary(wanted) => {
                (is_in(&Set::WORD, before.last()) != is_in(&Set::WORD, after.first())) == *wanted
            }
            Anchor::After(set, wanted) => is_in(set, before.last()) == *wanted,
        }
    }
}

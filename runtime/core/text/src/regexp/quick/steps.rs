//! Turns a tree into steps. They are made last to first, so that each knows what can follow it.

use super::set::Set;
use super::syntax::{self, Anchor, Closure, Node, UNBOUNDED};
use crate::regexp::program::GroupName;

const MOST_STEPS: usize = 2000;
const DONE: usize = 0;

pub struct Quick {
    pub names: Vec<GroupName>,
    pub(super) steps: Vec<Step>,
    pub(super) first: usize,
    pub(super) captures: usize,
    pub(super) is_utf8: bool,
    pub(super) lead: Lead,
}

/// What the start of the pattern says about where a search need not look.
#[derive(Clone, Copy)]
pub(super) enum Lead {
    Anchored,
    Byte(u8),
    /// An unbounded run of these. If it fails from one of them, it fails from the later ones of that run.
    Run(Set),
    Other,
}

pub(super) struct Step {
    pub action: Action,
    pub next: usize,
    pub opening: Opening,
}

pub(super) enum Action {
    Done,
    Byte(Set),
    /// A UTF-8 character, by its first byte.
    Character(Set),
    /// As many bytes as there are. It gives some back only if what follows could start with one.
    Run {
        set: Set,
        least: usize,
        most: usize,
        gives_back: bool,
    },
    /// Tries the next step, and failing that this one.
    Fork(usize),
    Save(usize),
    Anchor(Anchor),
    Closed(Closure, usize),
}

/// Where matching from a step may succeed: before one of these bytes, or at the end of the text.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub set: Set,
    pub at_end: bool,
}

impl Opening {
    const NOWHERE: Opening = Opening { set: Set::NONE, at_end: false };

    fn or(self, other: Opening) -> Opening {
        Opening { set: self.set.or(other.set), at_end: self.at_end || other.at_end }
    }

    /// That of `node`, when this is that of what follows it.
    fn behind(self, node: &Node) -> Opening {
        match node {
            Node::One(set) => Opening { set: *set, at_end: false },
            Node::Wide(bytes) => Opening { set: Set::of(bytes[0]), at_end: false },
            Node::Anchor(Anchor::TextEnd) => Opening { set: Set::NONE, ..self },
            Node::Anchor(Anchor::LineEnd | Anchor::BeforeLastNewline) => {
                Opening { set: self.set.and(Set::of(b'\n')), ..self }
            }
            Node::Anchor(_) | Node::Closed(Closure::Ahead | Closure::NotAhead, _) => self,
            Node::Sequence(items) => items.iter().rfold(self, Opening::behind),
            Node::Choice(items) => items.iter().fold(Opening::NOWHERE, |all, item| all.or(self.behind(item))),
            Node::Repeat { body, least: 0, .. } => self.or(self.behind(body)),
            Node::Capture(_, body) | Node::Closed(_, body) | Node::Repeat { body, .. } => self.behind(body),
        }
    }
}

impl Quick {
    /// `None` for a pattern that is Oniguruma's to match, or to refuse.
    pub fn compile(pattern: &[u8], options: u8, is_utf8: bool) -> Option<Quick> {
        let syntax::Tree { root, captures, names } = syntax::read(pattern, options, is_utf8)?;
        let done = Step { action: Action::Done, next: DONE, opening: Opening { set: Set::ALL, at_end: true } };
        let mut quick = Quick { names, steps: vec![done], first: DONE, captures, is_utf8, lead: Lead::Other };
        quick.first = quick.add(&root, DONE)?;
        quick.lead = quick.lead();
        Some(quick)
    }

    fn lead(&self) -> Lead {
        let mut step = &self.steps[self.first];
        while let Action::Save(_) = step.action {
            step = &self.steps[step.next];
        }
        match step.action {
            Action::Anchor(Anchor::TextStart | Anchor::SearchStart) => Lead::Anchored,
            Action::Run { set, most: UNBOUNDED, .. } => Lead::Run(set),
            _ => step.opening.set.only().map_or(Lead::Other, Lead::Byte),
        }
    }

    fn push(&mut self, action: Action, next: usize, opening: Opening) -> Option<usize> {
        self.steps.push(Step { action, next, opening });
        (self.steps.len() <= MOST_STEPS).then(|| self.steps.len() - 1)
    }

    fn fork(&mut self, preferred: usize, other: usize) -> Option<usize> {
        self.push(Action::Fork(other), preferred, self.steps[preferred].opening.or(self.steps[other].opening))
    }

    fn is_wide(&self, set: Set) -> bool {
        self.is_utf8 && set.has(0x80)
    }

    /// Adds the steps that match `node` and go on to `next`, and gives the first.
    fn add(&mut self, node: &Node, next: usize) -> Option<usize> {
        let after = self.steps[next].opening;
        let action = match node {
            Node::One(set) if self.is_wide(*set) => Action::Character(*set),
            Node::One(set) => Action::Byte(*set),
            Node::Anchor(anchor) => Action::Anchor(*anchor),
            Node::Closed(closure, body) => Action::Closed(*closure, self.add(body, DONE)?),
            Node::Wide(bytes) => {
                return bytes
                    .iter()
                    .map(|&byte| Set::of(byte))
                    .try_rfold(next, |next, set| self.push(Action::Byte(set), next, Opening { set, at_end: false }));
            }
            Node::Sequence(items) => return items.iter().try_rfold(next, |next, item| self.add(item, next)),
            Node::Choice(items) => {
                let (last, others) = items.split_last()?;
                let last = self.add(last, next)?;
                return others.iter().try_rfold(last, |later, item| {
                    let branch = self.add(item, next)?;
                    self.fork(branch, later)
                });
            }
            Node::Capture(number, body) => {
                let end = self.push(Action::Save(number * 2 - 1), next, after)?;
                let body = self.add(body, end)?;
                return self.push(Action::Save(number * 2 - 2), body, self.steps[body].opening);
            }
            &Node::Repeat { ref body, least, most, is_lazy } => match **body {
                // A run counts bytes, which for wide characters can only tell none from some.
                Node::One(set) if !is_lazy && (!self.is_wide(set) || (least <= 1 && most == UNBOUNDED)) => {
                    Action::Run { set, least, most, gives_back: next != DONE && set.and(after.set) != Set::NONE }
                }
                _ => return self.add_repeat(body, least, most, is_lazy, next),
            },
        };
        self.push(action, next, after.behind(node))
    }

    fn add_repeat(&mut self, body: &Node, least: usize, most: usize, is_lazy: bool, next: usize) -> Option<usize> {
        let in_order = |again: usize| if is_lazy { (next, again) } else { (again, next) };
        let (mut first, mut owed) = (next, least);
        if most == UNBOUNDED {
            let after = self.steps[next].opening;
            let head = self.push(Action::Done, next, after.or(after.behind(body)))?;
            let again = self.add(body, head)?;
            let (preferred, other) = in_order(again);
            (self.steps[head].next, self.steps[head].action) = (preferred, Action::Fork(other));
            (first, owed) = if least == 0 { (head, 0) } else { (again, least - 1) };
        } else {
            for _ in least..most {
                let (preferred, other) = in_order(self.add(body, first)?);
                first = self.fork(preferred, other)?;
            }
        }
        (0..owed).try_fold(first, |next, _| self.add(body, next))
    }
}

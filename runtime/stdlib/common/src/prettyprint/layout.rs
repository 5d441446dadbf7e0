//! Deciding where lines break. Text is held back from the first undecided break onwards; once the
//! line is too long, the outermost group with such a break is broken.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use tu2rs_object::Value;

#[derive(Default)]
pub struct Group {
    pub depth: usize,
    pub is_broken: Cell<bool>,
    /// For `first?`.
    pub was_asked: Cell<bool>,
    held_breaks: Cell<usize>,
}

/// Output whose form is decided.
pub enum Piece {
    Text(Value),
    Newline { indent: i64 },
}

struct Held {
    text: Value,
    width: i64,
    /// For a place where the line may break: its group, and the indentation of the next line.
    break_at: Option<(Rc<Group>, i64)>,
}

pub struct Layout {
    ready: Vec<Piece>,
    column: i64,
    held: VecDeque<Held>,
    held_width: i64,
    open: Vec<Rc<Group>>,
    /// By depth, the groups that may yet have to break.
    undecided: Vec<Vec<Rc<Group>>>,
}

impl Layout {
    pub fn new() -> Self {
        let root = Rc::new(Group::default());
        Self {
            ready: Vec::new(),
            column: 0,
            held: VecDeque::new(),
            held_width: 0,
            open: vec![root.clone()],
            undecided: vec![vec![root]],
        }
    }

    pub fn take_ready(&mut self) -> Vec<Piece> {
        std::mem::take(&mut self.ready)
    }

    pub fn current_group(&self) -> Rc<Group> {
        self.open.last().expect("the root group is never closed").clone()
    }

    pub fn open_group(&mut self) {
        let group = Rc::new(Group { depth: self.open.len(), ..Group::default() });
        if self.undecided.len() <= group.depth {
            self.undecided.push(Vec::new());
        }
        self.undecided[group.depth].push(group.clone());
        self.open.push(group);
    }

    pub fn close_group(&mut self) {
        if let Some(group) = self.open.pop() {
            self.forget_if_settled(&group);
        }
    }

    fn forget_if_settled(&mut self, group: &Rc<Group>) {
        if group.held_breaks.get() == 0 {
            self.undecided[group.depth].retain(|other| !Rc::ptr_eq(other, group));
        }
    }

    pub fn add_text(&mut self, text: Value, width: i64, limit: f64) {
        let is_first = self.held.is_empty();
        self.hold(Held { text, width, break_at: None });
        if is_first { self.flush() } else { self.make_fit(limit) }
    }

    pub fn add_breakable(&mut self, text: Value, width: i64, indent: i64, limit: f64) {
        let group = self.current_group();
        group.held_breaks.update(|count| count + 1);
        self.hold(Held { text, width, break_at: Some((group.clone(), indent)) });
        if group.is_broken.get() { self.flush() } else { self.make_fit(limit) }
    }

    fn hold(&mut self, item: Held) {
        self.held_width += item.width;
        self.held.push_back(item);
    }

    pub fn make_fit(&mut self, limit: f64) {
        while (self.column + self.held_width) as f64 > limit
            && let Some(group) = self.break_outermost()
        {
            while group.held_breaks.get() > 0 || self.held.front().is_some_and(|item| item.break_at.is_none()) {
                self.release();
            }
        }
    }

    /// Breaks the latest of the outermost groups that hold a break, and all groups further out.
    fn break_outermost(&mut self) -> Option<Rc<Group>> {
        for level in &mut self.undecided {
            if let Some(index) = level.iter().rposition(|group| group.held_breaks.get() > 0) {
                level[index].is_broken.set(true);
                return Some(level.remove(index));
            }
            level.drain(..).for_each(|group| group.is_broken.set(true));
        }
        None
    }

    pub fn flush(&mut self) {
        while !self.held.is_empty() {
            self.release();
        }
    }

    fn release(&mut self) {
        let Some(Held { text, width, break_at }) = self.held.pop_front() else { return };
        self.held_width -= width;
        if let Some((group, indent)) = break_at {
            group.held_breaks.update(|count| count - 1);
            if group.is_broken.get() {
                self.column = indent;
                return self.ready.push(Piece::Newline { indent });
            }
            self.forget_if_settled(&group);
        }
        self.column += width;
        self.ready.push(Piece::Text(text));
    }
}

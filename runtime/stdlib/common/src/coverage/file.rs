//! The counts of one file.

use std::collections::BTreeMap;
use tu2rs_object::*;

/// A piece of code, and the counter that it starts with.
#[derive(Clone)]
struct Piece {
    name: &'static str,
    counter: u32,
    /// Its first line and column, and its last.
    extent: [i64; 4],
}

#[derive(Clone, Default)]
pub(super) struct File {
    /// `None` for a line without a statement.
    lines: Vec<Option<usize>>,
    /// The lines that ran for the first time since the counts were last cleared, and all that ever ran.
    new_lines: Vec<u32>,
    is_seen: Vec<bool>,
    /// Each starts with the branching code, which its targets follow.
    branches: Vec<Vec<Piece>>,
    functions: Vec<Piece>,
    counts: BTreeMap<u32, usize>,
    /// By the function's counter, how often it ran as each method.
    calls: BTreeMap<u32, Vec<(Class, Symbol, usize)>>,
}

fn pieces(words: &[&'static str]) -> Vec<Piece> {
    let piece = |words: &[&'static str]| {
        let number = |index: usize| words[index].parse().unwrap_or(0);
        Piece { name: words[0], counter: number(1) as u32, extent: [2, 3, 4, 5].map(number) }
    };
    words.chunks_exact(6).map(piece).collect()
}

impl Piece {
    fn key(&self, first: Value, second: Value) -> Value {
        [first, second].into_iter().chain(self.extent.map(Value::from)).collect::<RArray>().value()
    }
}

impl File {
    pub fn new(description: &'static str) -> Self {
        let mut file = Self::default();
        for record in description.lines() {
            match &record.split(' ').collect::<Vec<_>>()[..] {
                ["lines", count, numbers @ ..] => {
                    file.lines = vec![None; count.parse().unwrap_or(0)];
                    file.is_seen = vec![false; file.lines.len()];
                    for number in numbers.iter().filter_map(|number| number.parse::<usize>().ok()) {
                        file.lines.get_mut(number.wrapping_sub(1)).map(|line| line.replace(0));
                    }
                }
                ["branch", words @ ..] => file.branches.push(pieces(words)),
                ["function", words @ ..] => file.functions.extend(pieces(words)),
                _ => {}
            }
        }
        file.calls = file.functions.iter().map(|function| (function.counter, Vec::new())).collect();
        file
    }

    pub fn reach(&mut self, line: u32) {
        let index = (line as usize).wrapping_sub(1);
        if let Some(Some(count)) = self.lines.get_mut(index) {
            *count += 1;
            self.new_lines.extend((!std::mem::replace(&mut self.is_seen[index], true)).then_some(line));
        }
    }

    pub fn count(&mut self, counter: u32) {
        let Some(calls) = self.calls.get_mut(&counter) else { return *self.counts.entry(counter).or_default() += 1 };
        // A block that runs as a block is no method.
        let Some(method) = running_method() else { return };
        match calls.iter_mut().find(|call| (call.0, call.1) == (method.defined_in, method.original_name)) {
            Some(call) => call.2 += 1,
            None => calls.push((method.defined_in, method.original_name, 1)),
        }
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().flatten().for_each(|count| *count = 0);
        self.calls.values_mut().flatten().for_each(|call| call.2 = 0);
        self.new_lines.clear();
        self.counts.clear();
    }

    pub fn lines(&self) -> Value {
        self.lines.iter().map(|&count| Value::from(count)).collect::<RArray>().value().freeze()
    }

    pub fn new_lines(&self) -> Value {
        self.new_lines.iter().map(|&line| Value::from(line)).collect::<RArray>().value().freeze()
    }

    pub fn branches(&self) -> Result<RHash> {
        let (all, mut ids) = (RHash::new(), 0_i64..);
        let mut key = |piece: &Piece| piece.key(sym(piece.name), ids.next().into());
        for (whole, targets) in self.branches.iter().filter_map(|pieces| pieces.split_first()) {
            let counts = RHash::new();
            all.set(key(whole), counts)?;
            for target in targets {
                counts.set(key(target), self.counts.get(&target.counter).copied().unwrap_or(0))?;
            }
        }
        Ok(all)
    }

    /// Those that exist, and those that have run.
    pub fn methods(&self, name: &str) -> Result<RHash> {
        let all = RHash::new();
        // Ruby mostly lists the newest first.
        for method in Class::all().into_iter().flat_map(Class::own_methods).rev() {
            let written_name = match method.implementation {
                Implementation::Ruby(_) => method.original_name.name(),
                Implementation::Proc(_) => "{}",
                _ => continue,
            };
            let Some((_, line)) = method.source_location().filter(|place| place.0 == name) else { continue };
            let is_it = |it: &&Piece| it.name == written_name && it.extent[0] == i64::from(line);
            if let Some(function) =
                self.functions.iter().find(is_it).filter(|_| method.site.is_none_or(|it| it.host.is_none()))
            {
                all.set(function.key(method.defined_in.value(), method.original_name.value()), 0)?;
            }
        }
        for function in &self.functions {
            for &(class, name, count) in &self.calls[&function.counter] {
                all.set(function.key(class.value(), name.value()), count)?;
            }
        }
        Ok(all)
    }
}

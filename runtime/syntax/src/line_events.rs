//! The statements at which Ruby gives a `TracePoint` the event `:line`.

use std::collections::{BTreeSet, HashMap};

use crate::tree::*;

/// Whether the file seems to make a `TracePoint` for lines or to ask where objects were made, so that all of its
/// suite has to announce its lines.
pub fn traces_lines(program: &Program) -> bool {
    let (mut makes_point, mut names_event) = (false, false);
    let mut asks_for_origins = false;
    program.body.walk(&mut |node| match &node.kind {
        Kind::Call(call) if call.name == "allocation_sourceline" => asks_for_origins = true,
        Kind::Symbol(text) => names_event |= text.bytes == b"line",
        Kind::Call(call) if ["new", "trace"].contains(&call.name) => {
            let class = call.receiver.as_ref().map(|receiver| &receiver.kind);
            if matches!(class, Some(Kind::Constant(constant)) if constant.name == "TracePoint") {
                makes_point = true;
                names_event |= call.arguments.positional.is_empty();
            }
        }
        _ => {}
    });
    asks_for_origins || (makes_point && names_event) || program.coverable.is_some()
}

/// Whether the file seems to start the Coverage library, so that all of its suite has to be parsed for that.
pub fn measures_coverage(program: &Program) -> bool {
    let mut is_found = false;
    program.body.walk(&mut |node| {
        if let Kind::Call(call) = &node.kind
            && let Some(Kind::Constant(constant)) = call.receiver.as_ref().map(|receiver| &receiver.kind)
        {
            is_found |= constant.name == "Coverage" && ["start", "setup"].contains(&call.name);
        }
    });
    is_found
}

/// That of a condition for which Ruby compiles only one branch.
pub(crate) fn fixed_truth(condition: &Node) -> Option<bool> {
    match condition.kind {
        Kind::True | Kind::Integer(_) | Kind::Float(_) | Kind::Symbol(_) | Kind::String { .. } => Some(true),
        Kind::False | Kind::Nil => Some(false),
        _ => None,
    }
}

/// By the address of a statement's node.
#[derive(Default)]
pub struct LineEvents(HashMap<usize, u32>);

fn address(node: &Node) -> usize {
    std::ptr::from_ref(node).addr()
}

impl LineEvents {
    pub fn of(program: &Program) -> Self {
        Self::of_file(&program.body)
    }

    fn of_file(body: &Body) -> Self {
        let mut events = Self::default();
        events.offer(body, true);
        body.each_child(&mut |node| events.offer_below(node));
        let mut last = None;
        body.each_child(&mut |node| events.drop_repeats(node, &mut last));
        events
    }

    /// The lines that a file may announce.
    pub(crate) fn coverable_lines(body: &Body) -> BTreeSet<u32> {
        let mut events = Self::of_file(body);
        body.walk(&mut |node| {
            let Kind::If(branch) = &node.kind else { return };
            let runs_then = fixed_truth(&branch.condition).map(|truth| truth != branch.negated);
            let dead = runs_then.and_then(|it| if it { branch.otherwise.as_ref() } else { Some(&branch.then) });
            dead.inspect(|body| body.walk(&mut |node| _ = events.0.remove(&address(node))));
        });
        events.0.into_values().collect()
    }

    /// The line to announce before this statement runs.
    pub fn at(&self, statement: &Node) -> Option<u32> {
        self.0.get(&address(statement)).copied()
    }

    /// Ruby compiles nothing for a value that is not used, and nothing of their own for brackets.
    fn offer(&mut self, body: &Body, is_used: bool) {
        for (index, Statement { node, .. }) in body.statements.iter().enumerate() {
            let is_used = is_used && index + 1 == body.statements.len();
            match &node.kind {
                Kind::Begin(_) | Kind::Sequence(_) | Kind::Count { .. } => {}
                Kind::Nil | Kind::True | Kind::False | Kind::SelfValue | Kind::Local(_) if !is_used => {}
                Kind::Integer(_) | Kind::Float(_) | Kind::Symbol(_) | Kind::String { .. } if !is_used => {}
                _ => drop(self.0.insert(address(node), first_line(node))),
            }
            branches(node).into_iter().for_each(|branch| self.offer(branch, is_used));
        }
    }

    /// Goes on to the bodies that `offer` does not reach: those of scopes, and those inside expressions.
    fn offer_below(&mut self, node: &Node) {
        let is_statement = |child: &Node| {
            let mut bodies = branches(node).into_iter().chain(inner_scope(node));
            bodies.any(|body| has_statement(body, child))
        };
        inner_scope(node).into_iter().for_each(|body| self.offer(body, true));
        if let Kind::Def(method) = &node.kind {
            let mut nils = Vec::new();
            closing_nils(&method.function.body, &mut nils);
            nils.into_iter().for_each(|nil| _ = self.0.remove(&address(nil)));
        }
        node.each_child(&mut |child| {
            if !is_statement(child) {
                branches(child).into_iter().for_each(|branch| self.offer(branch, true));
            }
            self.offer_below(child);
        });
    }

    /// Of the statements of one scope that follow each other on a line, only the first has the event.
    fn drop_repeats(&mut self, node: &Node, last: &mut Option<u32>) {
        if self.at(node).is_some_and(|line| last.replace(line) == Some(line)) {
            self.0.remove(&address(node));
        }
        let mut last_inside = None;
        node.each_child(&mut |child| match inner_scope(node).is_some_and(|body| has_statement(body, child)) {
            true => self.drop_repeats(child, &mut last_inside),
            false => self.drop_repeats(child, last),
        });
    }
}

fn has_statement(body: &Body, node: &Node) -> bool {
    body.statements.as_ptr_range().contains(&std::ptr::from_ref(node).cast())
}

/// That of the first thing that the statement evaluates.
fn first_line(node: &Node) -> u32 {
    let first = match &node.kind {
        Kind::Call(call) => call.receiver.as_ref(),
        Kind::And(first, _) | Kind::Or(first, _) | Kind::Splat(first) => Some(&**first),
        Kind::Count { receiver: first, .. } | Kind::Return { value: first, .. } => first.as_deref(),
        Kind::If(branch) if fixed_truth(&branch.condition).is_none() => Some(&branch.condition),
        Kind::Case(case) => case.subject.as_ref(),
        Kind::Sequence(body) => body.statements.first().map(|first| &first.node),
        Kind::Assign { target, value } => match &**target {
            Target::Attribute { receiver, .. } | Target::Index { receiver, .. } => Some(receiver),
            _ => Some(&**value),
        },
        Kind::Array(elements) if !elements.iter().all(is_static) => elements.first(),
        Kind::Hash(entries) => {
            let is_fixed =
                |entry: &Entry| matches!(entry, Entry::Pair(key, value) if is_static(key) && is_static(value));
            entries
                .first()
                .filter(|_| !entries.iter().all(is_fixed))
                .map(|(Entry::Pair(first, _) | Entry::Splat(first))| first)
        }
        _ => None,
    };
    first.map_or(node.line, first_line)
}

/// An Array or Hash of only these is made in one step.
fn is_static(node: &Node) -> bool {
    use Kind::*;
    matches!(node.kind, Nil | True | False | Integer(_) | Float(_) | Symbol(_) | String { frozen: true, .. })
}

/// Ruby drops a `nil` that ends a method.
fn closing_nils<'a>(body: &'a Body, found: &mut Vec<&'a Node>) {
    match body.statements.last().map(|last| &last.node) {
        Some(nil @ Node { kind: Kind::Nil, .. }) => found.push(nil),
        Some(node @ Node { kind: Kind::If(_) | Kind::Case(_) | Kind::Sequence(_), .. }) => {
            branches(node).into_iter().for_each(|branch| closing_nils(branch, found))
        }
        _ => {}
    }
}

fn inner_scope(node: &Node) -> Option<&Body> {
    let block = match &node.kind {
        Kind::Lambda(function) => return Some(&function.body),
        Kind::Def(definition) => return Some(&definition.function.body),
        Kind::Class(definition) => return Some(&definition.body),
        Kind::Call(call) => &call.arguments.block,
        Kind::Super { arguments, .. } => &arguments.block,
        _ => return None,
    };
    if let Some(BlockArgument::Literal(function)) = block { Some(&function.body) } else { None }
}

fn branches(node: &Node) -> Vec<&Body> {
    match &node.kind {
        Kind::If(branch) => std::iter::once(&branch.then).chain(&branch.otherwise).collect(),
        Kind::Case(case) => case.arms.iter().map(|arm| &arm.body).chain(&case.otherwise).collect(),
        Kind::CaseIn(case) => case.arms.iter().map(|arm| &arm.body).chain(&case.otherwise).collect(),
        Kind::While(repeat) => vec![&repeat.body],
        Kind::Sequence(body) => vec![body],
        Kind::Begin(begin) => {
            let rescues = begin.rescues.iter().map(|rescue| &rescue.body);
            std::iter::once(&begin.body).chain(rescues).chain(&begin.otherwise).chain(&begin.ensure).collect()
        }
        _ => Vec::new(),
    }
}

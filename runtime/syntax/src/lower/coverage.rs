//! Adds the counters that the Coverage library reads, and describes them as [`Program::coverable`] says.

use std::ops::Range;

use lib_ruby_parser::Node as Ast;

use super::scopes::Region;
use super::{Lowering, build, span};
use crate::line_events::fixed_truth;
use crate::tree::*;

#[derive(Default)]
pub(super) struct Counters {
    count: u32,
    /// In the order in which Ruby compiles them, which numbers them. Each has the offset of its code.
    pub branches: Vec<(usize, String)>,
    pub functions: Vec<String>,
}

impl Lowering<'_> {
    /// `node` has just been made of `ast`, and the branches from `first_inside` on lie within it.
    pub(super) fn add_counters(&mut self, ast: &Ast, node: &mut Node, first_inside: usize) {
        if self.innermost().regions.contains(&Region::Defined) {
            return;
        }
        let (whole, line) = (span(ast.expression()), node.line);
        match (ast, &mut node.kind) {
            (Ast::If(_) | Ast::IfMod(_) | Ast::IfTernary(_), Kind::If(branch))
                if fixed_truth(&branch.condition).is_none() =>
            {
                let (if_true, if_false) = match ast {
                    Ast::If(it) => (it.if_true.as_deref(), it.if_false.as_deref()),
                    Ast::IfMod(it) => (it.if_true.as_deref(), it.if_false.as_deref()),
                    Ast::IfTernary(it) => (Some(&*it.if_true), Some(&*it.if_false)),
                    _ => return,
                };
                let otherwise = branch.otherwise.get_or_insert_default();
                let (kind, targets) = match branch.negated {
                    false => ("if", [("then", if_true, &mut branch.then), ("else", if_false, otherwise)]),
                    true => ("unless", [("else", if_true, otherwise), ("then", if_false, &mut branch.then)]),
                };
                let targets = targets.map(|(name, code, body)| {
                    self.target_of(name, code.map_or(whole.clone(), |it| self.extent_of(it)), body, line)
                });
                self.add_branch(kind, whole, &targets, usize::MAX, first_inside);
            }
            (Ast::Case(written), Kind::Case(case)) => {
                let mut targets = Vec::new();
                for (arm, clause) in case.arms.iter_mut().zip(&written.when_bodies) {
                    let Ast::When(clause) = clause else { continue };
                    let place =
                        clause.body.as_deref().map_or_else(|| after(&clause.expression_l), |it| self.extent_of(it));
                    targets.push(self.target_of("when", place, &mut arm.body, line));
                }
                let empty = written.else_l.map_or(whole.clone(), |keyword| after(&keyword));
                let place = written.else_body.as_deref().map_or(empty, |it| self.extent_of(it));
                targets.push(self.target_of("else", place, case.otherwise.get_or_insert_default(), line));
                let subject_end = written.expr.as_ref().map_or(whole.start, |it| it.expression().end);
                self.add_branch("case", whole, &targets, subject_end, first_inside);
            }
            (Ast::CaseMatch(written), Kind::CaseIn(case)) => {
                let mut targets = Vec::new();
                for (arm, clause) in case.arms.iter_mut().zip(&written.in_bodies) {
                    let Ast::InPattern(clause) = clause else { continue };
                    let place =
                        clause.body.as_deref().map_or_else(|| after(&clause.expression_l), |it| self.extent_of(it));
                    targets.push(self.target_of("in", place, &mut arm.body, line));
                }
                let (place, mut unmatched) =
                    (written.else_body.as_deref().map_or(whole.clone(), |it| self.extent_of(it)), Body::default());
                targets.push(self.target_of("else", place, case.otherwise.as_mut().unwrap_or(&mut unmatched), line));
                // A last arm counts, and never holds. It would change the message about a lone pattern.
                if let Some(counter) = unmatched.statements.pop().filter(|_| case.arms.len() > 1) {
                    let guard = Some(Guard { condition: counter.node, negated: false });
                    case.arms.push(PatternArm {
                        pattern: Pattern::Bind(self.hidden("unmatched")),
                        guard,
                        body: unmatched,
                    });
                }
                self.add_branch("case", whole, &targets, written.expr.expression().end, first_inside);
            }
            (_, Kind::While(repeat)) => {
                let code = match ast {
                    Ast::While(it) => it.body.as_deref(),
                    Ast::Until(it) => it.body.as_deref(),
                    Ast::WhilePost(it) => Some(&*it.body),
                    Ast::UntilPost(it) => Some(&*it.body),
                    _ => return,
                };
                let target =
                    self.target_of("body", code.map_or(whole.clone(), |it| self.extent_of(it)), &mut repeat.body, line);
                self.add_branch(if repeat.negated { "until" } else { "while" }, whole, &[target], 0, first_inside);
            }
            (Ast::Def(_) | Ast::Defs(_), Kind::Def(method)) => {
                self.add_function(method.name, whole, &mut method.function)
            }
            (Ast::Block(written), Kind::Lambda(function)) => {
                self.add_function("{}", written.call.expression().end..whole.end, function)
            }
            (Ast::Block(_) | Ast::Numblock(_), Kind::Call(call)) => {
                let (written, start) = match ast {
                    Ast::Block(it) => (&it.call, it.begin_l.begin),
                    Ast::Numblock(it) => (&it.call, it.begin_l.begin),
                    _ => return,
                };
                if let Some(BlockArgument::Literal(function)) = &mut call.arguments.block {
                    self.add_function("{}", start..whole.end, function);
                }
                if let (true, Some(receiver)) = (call.safe, &mut call.receiver) {
                    self.add_safe_call(span(written.expression()), receiver, usize::MAX, first_inside);
                }
            }
            (Ast::CSend(written), kind) => {
                let receiver = match kind {
                    Kind::Call(call) => call.receiver.as_mut(),
                    Kind::Assign { target, .. } => match &mut **target {
                        Target::Attribute { receiver, .. } => Some(receiver),
                        _ => None,
                    },
                    _ => None,
                };
                if let Some(receiver) = receiver {
                    self.add_safe_call(whole, receiver, written.dot_l.begin, first_inside);
                }
            }
            _ => {}
        }
    }

    /// Ruby keeps no node for the parentheses around code.
    fn extent_of(&self, ast: &Ast) -> Range<usize> {
        match ast {
            Ast::Begin(group) if group.begin_l.is_some() && !group.statements.is_empty() => {
                let inside = |ast: Option<&Ast>| ast.map_or(0..0, |it| self.extent_of(it));
                inside(group.statements.first()).start..inside(group.statements.last()).end
            }
            _ => span(ast.expression()),
        }
    }

    fn next_counter(&mut self) -> u32 {
        let counters = self.counters.get_or_insert_default();
        counters.count += 1;
        counters.count - 1
    }

    /// Lines and columns.
    fn describe(&self, extent: &Range<usize>) -> String {
        let point =
            |offset| format!("{} {}", self.source.line_of(offset), offset - self.source.line_around(offset).start);
        format!("{} {}", point(extent.start), point(extent.end))
    }

    fn target_of(&mut self, name: &str, extent: Range<usize>, body: &mut Body, line: u32) -> String {
        let counter = self.next_counter();
        body.statements.insert(0, build::statement(Kind::Count { counter, receiver: None }.at(line)));
        format!("{name} {counter} {}", self.describe(&extent))
    }

    /// Ruby compiles the code before `compiled_first` before it numbers this branch.
    fn add_branch(
        &mut self,
        kind: &str,
        extent: Range<usize>,
        targets: &[String],
        compiled_first: usize,
        first_inside: usize,
    ) {
        let record = format!("branch {kind} 0 {} {}", self.describe(&extent), targets.join(" "));
        let branches = &mut self.counters.get_or_insert_default().branches;
        let earlier = branches[first_inside..].iter().take_while(|(start, _)| *start < compiled_first).count();
        branches.insert(first_inside + earlier, (extent.start, record));
    }

    fn add_safe_call(&mut self, extent: Range<usize>, receiver: &mut Node, compiled_first: usize, first_inside: usize) {
        let (counter, if_nil, place) = (self.next_counter(), self.next_counter(), self.describe(&extent));
        let line = receiver.line;
        let counted = Box::new(std::mem::replace(receiver, Kind::Nil.at(line)));
        receiver.kind = Kind::Count { counter, receiver: Some(counted) };
        let targets = [format!("then {counter} {place}"), format!("else {if_nil} {place}")];
        self.add_branch("&.", extent, &targets, compiled_first, first_inside);
    }

    fn add_function(&mut self, name: &str, extent: Range<usize>, function: &mut Function) {
        let record = self.target_of(name, extent, &mut function.body, function.line);
        self.counters.get_or_insert_default().functions.push(format!("function {record}"));
    }
}

fn after(loc: &lib_ruby_parser::Loc) -> Range<usize> {
    loc.end..loc.end
}

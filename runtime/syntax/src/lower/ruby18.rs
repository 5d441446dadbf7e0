//! Spells out what Ruby 1.8 does differently with the same syntax.

use lib_ruby_parser::Node as Ast;

use super::{Lowering, build};
use crate::tree::*;

/// Takes out the pair that stands for the splat in `foo(a => b, *c)`.
pub(super) fn take_splat(argument: &mut Node) -> Option<Node> {
    let Kind::Hash(entries) = &mut argument.kind else { return None };
    let is_key =
        |key: &Node| matches!(&key.kind, Kind::Symbol(name) if name.bytes == crate::ruby18::SPLAT_KEY.as_bytes());
    match entries.pop_if(|last| matches!(last, Entry::Pair(key, _) if is_key(key)))? {
        Entry::Pair(key, list) => Some(Kind::Splat(Box::new(list)).at(key.line)),
        Entry::Splat(_) => None,
    }
}

impl Lowering<'_> {
    /// A call with no receiver is on the line where its first argument ends, or its `&block` does.
    pub(super) fn line_of_arguments(&self, arguments: &[Ast]) -> Option<u32> {
        let deciding = arguments.last().filter(|last| matches!(last, Ast::BlockPass(_))).or(arguments.first())?;
        Some(self.source.line_of(deciding.expression().end.saturating_sub(1)))
    }

    /// After `=` or `return`, a splat of no values is nil and a splat of one is that value.
    pub(super) fn unwrap_single_value(&mut self, list: Node) -> Node {
        let (values, line) = (self.hidden("values"), list.line);
        let ask = |name| build::call(Some(Kind::Local(values).at(line)), name, Vec::new()).at(line);
        let several = build::call(Some(ask("size")), ">", vec![Kind::Integer(1).at(line)]).at(line);
        let value = build::choice(several, Kind::Local(values).at(line), ask("first")).at(line);
        Kind::Sequence(build::body([build::assign(Target::Local(values), list), value])).at(line)
    }

    /// The right side comes first, then each target in turn, and `*a = b` never spreads `b`.
    pub(super) fn old_multiple_assignment(&mut self, targets: Targets, mut value: Node, written: Option<&Ast>) -> Kind {
        let line = value.line;
        let is_list = matches!(written, Some(Ast::Array(list)) if list.begin_l.is_none());
        if !is_list && targets.before.is_empty() && targets.after.is_empty() {
            value = Kind::Array(vec![value]).at(line);
        }
        let mut target = Target::Multiple(targets);
        if !order_matters(&target) {
            return build::assign(target, value).kind;
        }
        let mut steps = Vec::new();
        self.defer(&mut target, &mut steps, line);
        let whole = self.hidden("values");
        steps.insert(0, build::assign(Target::Local(whole), build::assign(target, value)));
        steps.push(Kind::Local(whole).at(line));
        Kind::Sequence(build::body(steps))
    }

    /// Replaces each target with a hidden local, and adds a step that assigns it from there.
    fn defer(&mut self, target: &mut Target, steps: &mut Vec<Node>, line: u32) {
        if let Target::Multiple(Targets { before, rest, after, .. }) = target {
            let rest = rest.as_mut().and_then(Option::as_deref_mut);
            before.iter_mut().chain(rest).chain(after).for_each(|target| self.defer(target, steps, line));
        } else {
            let part = self.hidden("part");
            steps.push(build::assign(std::mem::replace(target, Target::Local(part)), Kind::Local(part).at(line)));
        }
    }

    /// `retry` in a block evaluates the whole call again.
    pub(super) fn repeat_on_retry(&mut self, call: Node, flag: Option<Local>) -> Node {
        let Some(flag) = flag else { return call };
        let line = call.line;
        let result = self.hidden("result");
        let body = build::body([
            build::assign(Target::Local(flag), Kind::False.at(line)),
            build::assign(Target::Local(result), call),
        ]);
        let repeat =
            While { condition: Kind::Local(flag).at(line), negated: false, body_first: true, body, has_redo: false };
        Kind::Sequence(build::body([Kind::While(Box::new(repeat)).at(line), Kind::Local(result).at(line)])).at(line)
    }
}

/// `self.name` reaches no private method, so self must not be recognised as the receiver.
pub(super) fn as_any_receiver(receiver: Node) -> Node {
    let line = receiver.line;
    if matches!(receiver.kind, Kind::SelfValue) { Kind::Sequence(build::body([receiver])).at(line) } else { receiver }
}

/// Whether a receiver or index could have changed by the time its target is assigned.
fn order_matters(target: &Target) -> bool {
    let mut assigned = Vec::new();
    target.each_local(&mut |local| assigned.push(local));
    let mut matters = false;
    target.each_child(&mut |node| {
        matters |= match &node.kind {
            Kind::SelfValue | Kind::Integer(_) | Kind::Symbol(_) | Kind::String { .. } => false,
            Kind::Local(local) => assigned.contains(local),
            _ => true,
        }
    });
    matters
}

/// `defined?(a && b)` evaluates its operand, and is nil if that raises.
pub(super) fn defined_by_trying(operand: Node) -> Kind {
    let line = operand.line;
    let any = Kind::Constant(Constant { scope: ConstantScope::Top, name: "Exception" }).at(line);
    Kind::Begin(Box::new(Begin {
        body: build::body([operand, Kind::String { text: build::utf8("expression"), frozen: false }.at(line)]),
        rescues: vec![Rescue { classes: vec![any], target: None, body: Body::default(), line }],
        otherwise: None,
        ensure: None,
        has_retry: false,
    }))
}

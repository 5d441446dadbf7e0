//! Marks what Ruby does differently in a statement whose value nobody uses.

use crate::tree::*;

pub(super) fn mark(node: &mut Node) {
    match &mut node.kind {
        Kind::Assign { target, value } => {
            if let (Target::Multiple(targets), Kind::Array(values)) = (&mut **target, &value.kind) {
                targets.backwards = is_stored_backwards(targets, values);
            }
        }
        Kind::If(branch) => [&mut branch.then].into_iter().chain(&mut branch.otherwise).for_each(mark_last),
        Kind::Sequence(body) => mark_last(body),
        Kind::Begin(begin) => mark_last(&mut begin.body),
        _ => {}
    }
}

fn mark_last(body: &mut Body) {
    if let Some(last) = body.statements.last_mut() {
        mark(&mut last.node);
    }
}

/// Only instance variables show the order, so other assignments are left as they read.
fn is_stored_backwards(targets: &Targets, values: &[Node]) -> bool {
    let mut names = Vec::new();
    for target in &targets.before {
        match target {
            Target::InstanceVariable(name) if !names.contains(name) => names.push(*name),
            Target::Local(_) | Target::ClassVariable(_) => {}
            _ => return false,
        }
    }
    names.len() > 1 && targets.rest.is_none() && !values.iter().any(|value| matches!(value.kind, Kind::Splat(_)))
}

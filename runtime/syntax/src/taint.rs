//! Whether a program depends on taint, which the runtime then has to track from the start.

use crate::tree::*;

/// Whether it assigns `$SAFE`, or has ERB do so.
pub fn raises_safe_level(program: &Program) -> bool {
    has(program, |node| match &node.kind {
        Kind::Assign { target, .. } | Kind::OperatorAssign { target, .. } => {
            matches!(**target, Target::Global("$SAFE"))
        }
        Kind::Call(call) if call.name == "new" => {
            let (class, level) = (call.receiver.as_ref().map(|it| &it.kind), call.arguments.positional.get(1));
            matches!(class, Some(Kind::Constant(constant)) if constant.name == "ERB")
                && level.is_some_and(|level| matches!(level.kind, Kind::Integer(1..)))
        }
        _ => false,
    })
}

pub fn asks_about_taint(program: &Program) -> bool {
    has(program, |node| match &node.kind {
        Kind::Call(call) => call.name == "tainted?",
        Kind::Symbol(text) => text.bytes == b"tainted?",
        _ => false,
    })
}

fn has(program: &Program, is_wanted: fn(&Node) -> bool) -> bool {
    let mut is_found = false;
    if program.grammar.has_taint {
        program.body.walk(&mut |node| is_found |= is_wanted(node));
    }
    is_found
}

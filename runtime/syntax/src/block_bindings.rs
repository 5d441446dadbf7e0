//! Finds the blocks whose `binding` some method asks for, so that the locals around them are kept in reach.

use std::collections::HashSet;

use crate::tree::*;
use crate::{Name, Program};

/// Calls that make a Proc of their block.
const PROC_MAKERS: [Name; 3] = ["proc", "lambda", "new"];

/// Exposes the locals around each block that is given to a method which may ask for its binding.
pub fn expose_block_bindings<'a>(programs: impl Iterator<Item = &'a mut Program>) {
    let mut programs: Vec<_> = programs.collect();
    let mut askers = HashSet::new();
    loop {
        let known = askers.len();
        programs.iter().for_each(|program| add_askers(program, &mut askers));
        if askers.len() == known {
            break;
        }
    }
    // A trace of lines may ask for the binding of any block that runs.
    let traces_bindings =
        programs.iter().any(|program| crate::traces_lines(program) && asks_about_a_stored_proc(program));
    for program in &mut programs {
        if traces_bindings {
            let is_block = |scope: &ScopeId| program.scope(*scope).kind == ScopeKind::Block;
            let blocks: Vec<_> = (0..program.scopes.len() as u32).map(ScopeId).filter(is_block).collect();
            blocks.into_iter().for_each(|block| program.expose_locals(block));
        }
        let asks_itself = asks_about_a_stored_proc(program);
        let mut blocks = Vec::new();
        program.body.walk(&mut |node| match &node.kind {
            Kind::Call(call) => {
                if let Some(BlockArgument::Literal(block)) = &call.arguments.block
                    && (askers.contains(&callee(call)) || (asks_itself && PROC_MAKERS.contains(&call.name)))
                {
                    blocks.push(block.scope);
                }
            }
            Kind::Lambda(lambda) if asks_itself => blocks.push(lambda.scope),
            _ => {}
        });
        for block in blocks {
            if let Some(around) = program.scope(block).parent {
                program.expose_locals(around);
            }
        }
    }
}

fn callee(call: &Call) -> Name {
    if call.name == "new" { "initialize" } else { call.name }
}

/// What a call takes the binding of: `subject.binding`, or in Ruby 1.8 `eval(code, subject)`.
fn subject(node: &Node) -> Option<&Node> {
    let Kind::Call(call) = &node.kind else { return None };
    match (call.name, &call.arguments.positional[..]) {
        ("eval", [_, place, ..]) => Some(place),
        _ if call.needs_binding && call.arguments.positional.len() <= 1 && !call.name.ends_with("eval") => {
            call.receiver.as_ref()
        }
        _ => None,
    }
}

/// Whether the file takes the binding of something that may have come from anywhere in it.
fn asks_about_a_stored_proc(program: &Program) -> bool {
    let mut found = false;
    program.body.walk(&mut |node| {
        let is_eval = matches!(&node.kind, Kind::Call(call) if call.name == "eval");
        found |= subject(node).is_some_and(|subject| match &subject.kind {
            Kind::SelfValue | Kind::Constant(_) | Kind::Nil => false,
            Kind::Call(call) if is_eval => PROC_MAKERS.contains(&call.name),
            Kind::Local(local) if is_eval => is_named_as_proc(program.variable(*local).name),
            Kind::InstanceVariable(name) if is_eval => is_named_as_proc(name),
            _ => !is_eval,
        });
    });
    found
}

/// Most of what `eval` is given is a Binding already, and only a name hints otherwise.
fn is_named_as_proc(name: &str) -> bool {
    ["proc", "block", "blk", "lambda"].iter().any(|hint| name.contains(hint))
}

/// Adds the methods that ask for their block's binding, keep the block in a file that may, or pass it to such a one.
fn add_askers(program: &Program, askers: &mut HashSet<Name>) {
    let file_asks = asks_about_a_stored_proc(program);
    program.body.walk(&mut |node| {
        let Kind::Def(method) = &node.kind else { return };
        let Some(block) = method.function.parameters.iter().find(|it| it.kind == ParameterKind::Block) else { return };
        let is_block = |node: &Node| matches!(node.kind, Kind::Local(local) if local == block.local);
        let mut asks = false;
        method.function.body.walk(&mut |node| {
            asks |= subject(node).is_some_and(is_block);
            asks |= match &node.kind {
                Kind::Assign { value, .. } => file_asks && is_block(value),
                Kind::Call(call) => match &call.arguments.block {
                    Some(BlockArgument::Pass(passed)) => is_block(passed) && askers.contains(&callee(call)),
                    _ => file_asks && call.arguments.positional.iter().any(is_block),
                },
                _ => false,
            };
        });
        if asks {
            askers.insert(method.name);
        }
    });
}

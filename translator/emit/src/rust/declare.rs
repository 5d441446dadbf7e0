//! Gives each local its `let`, as late and as plain as Ruby's rules allow.

use super::liveness::{Findings, analyse};
use super::placement::{Placement, Site};
use super::{Block, Child, ClosureKind, Expr, Function, LocalId, Locals, NIL, Origin, Parameters, Stmt, call};

pub(super) fn declare_locals(function: &mut Function) {
    let (placement, findings) = settle(function);
    let locals = &mut function.locals;
    let mut declarations = Vec::new();
    for id in locals.ids() {
        let local = &mut locals[id];
        let Some(home) = placement.home(id).filter(|_| !local.bound) else { continue };
        let starts_nil = findings.start_nil.binary_search(&id).is_ok();
        local.mutable |= starts_nil && placement.is_assigned(id);
        let site = match (local.cell, starts_nil) {
            (true, _) => placement.outside_loops(placement.within(home, local.scope)),
            (false, true) => placement.outside_loops(home),
            (false, false) => home,
        };
        declarations.push((site, id, starts_nil));
    }
    let by_local = declarations.clone();
    let is_declared_outside = |local, body| match by_local.binary_search_by_key(&local, |it| it.1) {
        Ok(at) => by_local[at].0.block < body,
        Err(_) => placement.is_outside(local, body),
    };
    declarations.sort_unstable();
    Child::Block(&mut function.body).walk(&mut |child| match child {
        Child::Block(block) => {
            insert(block, &declarations, locals);
            unpack_directly(&mut block.statements, locals);
        }
        Child::Expr(Expr::Closure(part)) if part.kind == ClosureKind::Part => {
            let (body, captured) = (part.body.id, &mut part.parameters.locals);
            Child::Block(&mut part.body).each_mention(&mut |local| {
                captured.extend(is_declared_outside(local, body).then_some(local));
            });
            captured.sort_unstable();
            captured.dedup();
        }
        Child::Expr(Expr::Closure(closure)) => {
            let (body, captures) = (closure.body.id, &mut closure.captures);
            Child::Block(&mut closure.body).each_mention(&mut |local| *captures |= is_declared_outside(local, body));
        }
        Child::Expr(_) => {}
    });
}

/// Repeats the analysis until it changes nothing.
fn settle(function: &mut Function) -> (Placement, Findings) {
    loop {
        let locals = &mut function.locals;
        wrap_parameters(&mut function.parameters, &mut function.body, locals);
        Child::Block(&mut function.body).walk(&mut |child| {
            if let Child::Expr(Expr::Closure(closure)) = child {
                wrap_parameters(&mut closure.parameters, &mut closure.body, locals);
            }
        });
        let placement = Placement::of(function);
        let mut new_cells = false;
        for id in function.locals.ids().filter(|&id| placement.crosses_parts(id)) {
            new_cells |= !std::mem::replace(&mut function.locals[id].cell, true);
        }
        if !new_cells {
            let findings = analyse(function, &placement);
            if !findings.changed {
                return (placement, findings);
            }
        }
    }
}

/// A parameter that needs a cell arrives as a plain value, and is put into one.
fn wrap_parameters(parameters: &mut Parameters, body: &mut Block, locals: &mut Locals) {
    for parameter in parameters.locals.iter_mut().rev() {
        if locals[*parameter].cell {
            locals[*parameter].bound = false;
            let plain = locals.add_namesake(*parameter);
            body.statements.insert(0, Stmt::Assign(*parameter, Expr::Local(plain)));
            *parameter = plain;
        }
    }
}

fn insert(block: &mut Block, declarations: &[(Site, LocalId, bool)], locals: &Locals) {
    let start = declarations.partition_point(|(site, ..)| site.block < block.id);
    let end = declarations.partition_point(|(site, ..)| site.block <= block.id);
    let mut separate = Vec::new();
    for &(site, local, starts_nil) in &declarations[start..end] {
        let cell = locals[local].cell;
        let wrap = |value| if cell { call("Var::new", [value]) } else { value };
        let statement = block.statements.get_mut(site.index);
        match statement.and_then(|statement| first_value(statement, local)) {
            Some(value) => block.statements[site.index] = Stmt::Let(local, Some(wrap(value))),
            None => {
                let value = (cell || starts_nil).then(|| wrap(NIL));
                separate.push((site.index, Stmt::Let(local, value)));
            }
        }
    }
    for (index, declaration) in separate.into_iter().rev() {
        block.statements.insert(index, declaration);
    }
}

/// Takes the value out of an assignment that can serve as the declaration of `local`.
fn first_value(statement: &mut Stmt, local: LocalId) -> Option<Expr> {
    let Stmt::Assign(assigned, value) = statement else { return None };
    let mut fit = *assigned == local;
    if fit {
        Child::Expr(value).each_mention(&mut |mentioned| fit &= mentioned != local);
    }
    fit.then(|| std::mem::replace(value, NIL))
}

/// Turns `let [first] = list; let a = first;` into `let [a] = list;`.
fn unpack_directly(statements: &mut Vec<Stmt>, locals: &Locals) {
    statements.dedup_by(|next, previous| match (previous, next) {
        (Stmt::Unpack(parts, _), Stmt::Let(local, Some(Expr::Local(part))))
            if matches!(locals[*part].origin, Origin::Temporary(_)) =>
        {
            parts.iter_mut().find(|own| *own == part).map(|own| *own = *local).is_some()
        }
        _ => false,
    });
}

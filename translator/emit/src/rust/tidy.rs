//! Rewrites what Ruby's way of putting things leaves roundabout in Rust. Locals are declared by now.

use std::mem::{replace, take};

use super::{Block, Child, Expr, Function, If, Lazy, LocalId, NIL, Stmt};

pub(super) fn tidy(function: &mut Function) {
    Child::Block(&mut function.body).walk(&mut |child| match child {
        Child::Block(block) => {
            assign_at_declaration(block);
            give_value_directly(block);
        }
        Child::Expr(Expr::If(branch)) => join_conditions(branch),
        Child::Expr(_) => {}
    });
}

/// `if a { if b { … } }` is `if a && b { … }`, and `if a {} else { … }` is `if !a { … }`.
fn join_conditions(branch: &mut If) {
    if branch.then.is_bare()
        && branch.then.tail.is_none()
        && let Some(otherwise) = branch.otherwise.take()
    {
        (branch.condition, branch.then) = (replace(&mut branch.condition, NIL).negated(), otherwise);
    }
    let (None, [Stmt::Expr(Expr::If(inner)), after @ ..]) = (&branch.otherwise, &mut branch.then.statements[..]) else {
        return;
    };
    if after.iter().any(is_code) || branch.then.tail.is_some() {
        return;
    }
    join_conditions(inner);
    if inner.otherwise.is_none() {
        let mut then = take(&mut inner.then);
        then.closing_comments.extend(after.iter_mut().filter_map(|statement| match statement {
            Stmt::Comment(text) | Stmt::Remark(text) => Some(take(text)),
            _ => None,
        }));
        then.closing_comments.append(&mut branch.then.closing_comments);
        let inner = replace(&mut inner.condition, NIL);
        (branch.condition, branch.then) = (replace(&mut branch.condition, NIL).lazy(Lazy::All, inner), then);
    }
}

/// `let a = value; a` is `value`.
fn give_value_directly(block: &mut Block) {
    if let (Some(Stmt::Let(declared, Some(value))), Some(Expr::Local(given))) =
        (block.statements.last_mut(), &block.tail)
        && declared == given
        && !matches!(value, Expr::Call("Var::new", ..))
    {
        block.tail = Some(replace(value, NIL));
        block.statements.pop();
    }
}

/// `let a; if c { a = 1; } else { a = 2; }` is `let a = if c { 1 } else { 2 };`.
fn assign_at_declaration(block: &mut Block) {
    let mut index = 0;
    while let Some(statement) = block.statements.get(index) {
        if let Stmt::Let(local, None) = *statement
            && let Some(next) = block.statements[index..].iter().position(|it| !matches!(it, Stmt::Let(..)))
            && let Stmt::Expr(branches) = &mut block.statements[index + next]
            && let Some(count) = final_assignments(branches, local).filter(|&count| count > 0)
            && count == mentions(branches, local)
        {
            give_final_values(branches);
            block.statements[index + next] = Stmt::Let(local, Some(replace(branches, NIL)));
            block.statements.remove(index);
        } else {
            index += 1;
        }
    }
}

fn branches(expr: &mut Expr) -> Option<Vec<&mut Block>> {
    match expr {
        Expr::If(branch) => Some(vec![&mut branch.then, branch.otherwise.as_mut()?]),
        Expr::Match(_, arms) => Some(arms.iter_mut().map(|arm| &mut arm.body).collect()),
        _ => None,
    }
}

fn is_code(statement: &Stmt) -> bool {
    !matches!(statement, Stmt::Comment(_) | Stmt::Remark(_) | Stmt::Blank)
}

/// How many assignments to `local` there are at the ends of the branches, if each branch ends in one or jumps away.
fn final_assignments(expr: &mut Expr, local: LocalId) -> Option<usize> {
    let count = |block: &mut Block| match block.statements.iter_mut().rfind(|it| is_code(it)) {
        _ if block.diverges => Some(0),
        Some(Stmt::Assign(assigned, _)) if *assigned == local => Some(1),
        Some(Stmt::Expr(inner)) => final_assignments(inner, local),
        _ => None,
    };
    branches(expr)?.into_iter().map(count).sum()
}

fn mentions(expr: &mut Expr, local: LocalId) -> usize {
    let mut count = 0;
    Child::Expr(expr).each_mention(&mut |mentioned| count += usize::from(mentioned == local));
    count
}

fn give_final_values(expr: &mut Expr) {
    for block in branches(expr).into_iter().flatten().filter(|block| !block.diverges) {
        let last = block.statements.iter().rposition(is_code).expect("it ends in an assignment");
        let mut statement = block.statements.remove(last);
        if let Stmt::Expr(inner) = &mut statement {
            give_final_values(inner);
        }
        block.tail = statement.expr_mut().map(|value| replace(value, NIL));
        // What stood beside the assignment now stands above the value.
        for after in &mut block.statements[last..] {
            if let Stmt::Remark(text) = after {
                *after = Stmt::Comment(take(text));
            }
        }
    }
}

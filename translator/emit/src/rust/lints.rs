//! Finds the clippy lints that a function trips only because it follows its Ruby, so that it can allow just those.

use std::f64::consts;
use std::fmt::Write;

use super::{Block, Child, Expr, Function, If, Lazy, Locals, Loop, Plain, Stmt};

/// The most that `too_many_arguments` lets a function take.
pub(super) const MOST_PARAMETERS: usize = 7;

const FAMOUS_NUMBERS: [f64; 19] = [
    consts::E,
    consts::FRAC_1_PI,
    consts::FRAC_1_SQRT_2,
    consts::FRAC_2_PI,
    consts::FRAC_2_SQRT_PI,
    consts::FRAC_PI_2,
    consts::FRAC_PI_3,
    consts::FRAC_PI_4,
    consts::FRAC_PI_6,
    consts::FRAC_PI_8,
    consts::LN_2,
    consts::LN_10,
    consts::LOG2_10,
    consts::LOG2_E,
    consts::LOG10_2,
    consts::LOG10_E,
    consts::PI,
    consts::SQRT_2,
    consts::TAU,
];

pub(super) fn allow_what_ruby_wrote(Function { body, locals, allowed_lints, parameters, .. }: &mut Function) {
    let mut allow = |lint, is_tripped: bool| allowed_lints.extend(is_tripped.then_some(lint));
    let names: Vec<_> = parameters.locals.iter().map(|&local| &*locals[local].name).collect();
    let has_twin = |name: &&str| name.strip_prefix('_').is_some_and(|bare| names.contains(&bare));
    allow("duplicate_underscore_argument", names.iter().any(has_twin));
    Child::Block(body).walk(&mut |child| match child {
        Child::Expr(Expr::If(branch)) => {
            allow("if_same_then_else", repeats_branch(branch, locals));
            allow("ifs_same_cond", repeats_condition(branch, locals));
            allow("needless_ifs", branch.otherwise.is_none() && branch.then.is_bare() && branch.then.tail.is_none());
        }
        Child::Expr(Expr::Loop(repeat)) => allow("never_loop", never_repeats(repeat)),
        Child::Expr(Expr::Lazy(Lazy::All | Lazy::Any, operands)) => {
            let has_constant = operands.iter().any(|operand| operand.is_atom("true") || operand.is_atom("false"));
            allow("nonminimal_bool", has_constant);
            allow("overly_complex_bool_expr", has_constant);
            allow(
                "diverging_sub_expression",
                operands.iter().any(|it| matches!(it, Expr::Block(_, it) if it.diverges)),
            );
        }
        Child::Expr(Expr::Operator(operator, operands, _)) => {
            let [left, right] = &mut **operands;
            let is_pure = matches!(left, Expr::Local(_) | Expr::Atom(_)) && !["+", "*", "<<", ">>"].contains(operator);
            allow("eq_op", is_pure && spelling(Child::Expr(left), locals) == spelling(Child::Expr(right), locals));
            let is_one = matches!(right, Expr::Plain(Plain::Integer, number) if number.trim_start_matches('-') == "1");
            allow("modulo_one", *operator == "%" && is_one);
        }
        Child::Expr(Expr::Plain(Plain::Float, text)) => allow("approx_constant", is_famous(text)),
        Child::Expr(Expr::Atom(text)) => allow("approx_constant", is_famous(text)),
        Child::Block(block) => allow("manual_swap", block.statements.windows(3).any(is_swap)),
        Child::Expr(_) => {}
    });
}

fn is_famous(literal: &str) -> bool {
    let digits = literal.trim_start_matches('-');
    let is_it =
        |number: &f64| number.to_string().starts_with(digits) || format!("{number:.*}", digits.len() - 2) == digits;
    digits.len() > 3 && digits.as_bytes()[1] == b'.' && FAMOUS_NUMBERS.iter().any(is_it)
}

fn is_swap(statements: &[Stmt]) -> bool {
    matches!(statements, [Stmt::Let(spare, Some(Expr::Local(a))), Stmt::Assign(first, Expr::Local(b)), Stmt::Assign(second, Expr::Local(last))]
        if a == first && b == second && last == spare)
}

fn next_branch(branch: &mut If) -> Option<&mut If> {
    let otherwise = branch.otherwise.as_mut().filter(|otherwise| otherwise.lone_if().is_some())?;
    match otherwise.tail.as_mut().or_else(|| otherwise.statements.first_mut()?.expr_mut())? {
        Expr::If(next) => Some(next),
        _ => None,
    }
}

fn repeats_branch(branch: &mut If, locals: &Locals) -> bool {
    let then = spelling(Child::Block(&mut branch.then), locals);
    let is_same = |block: &mut Block| spelling(Child::Block(block), locals) == then;
    match next_branch(branch) {
        Some(next) => is_same(&mut next.then),
        None => branch.otherwise.as_mut().is_some_and(is_same),
    }
}

/// Clippy passes over a condition that may fail.
fn repeats_condition(mut branch: &mut If, locals: &Locals) -> bool {
    let condition = spelling(Child::Expr(&mut branch.condition), locals);
    while let Some(next) = next_branch(branch).filter(|_| !condition.contains("?\0")) {
        if spelling(Child::Expr(&mut next.condition), locals) == condition {
            return true;
        }
        branch = next;
    }
    false
}

fn never_repeats(Loop { label, body, .. }: &mut Loop) -> bool {
    let mut continues = false;
    let ends_in_a_jump = body.diverges;
    Child::Block(body).walk(&mut |child| continues |= matches!(child, Child::Expr(Expr::Continue(to)) if to == label));
    ends_in_a_jump && !continues
}

/// Text that is equal for code that reads the same.
fn spelling(code: Child, locals: &Locals) -> String {
    let mut text = String::new();
    code.walk(&mut |child| {
        _ = match child {
            Child::Expr(Expr::Atom(word)) => write!(text, "{word}"),
            Child::Expr(Expr::Plain(_, word)) => write!(text, "{word}"),
            Child::Expr(Expr::Local(local) | Expr::Cell(local)) => write!(text, "{}", locals[*local].name),
            Child::Expr(Expr::Function(id)) => write!(text, "{id:?}"),
            Child::Expr(Expr::Call(name, ..) | Expr::Method(_, name, ..) | Expr::Operator(name, ..)) => {
                write!(text, "{name}")
            }
            Child::Expr(Expr::Try(_)) => write!(text, "?"),
            Child::Expr(other) => write!(text, "{:?}", std::mem::discriminant(other)),
            Child::Block(block) => block.statements.iter().try_for_each(|statement| match statement {
                Stmt::Assign(local, _) => write!(text, "{}=", locals[*local].name),
                _ => Ok(()),
            }),
        };
        text.push('\0');
    });
    text
}

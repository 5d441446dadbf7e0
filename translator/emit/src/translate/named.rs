//! The calls that read as themselves: operators, and the methods that the runtime has under their Ruby names.

use tu2rs_notation::{methods_of_self, methods_of_values, ruby_name};
use tu2rs_syntax::tree::Call;

use super::call::plain_count;
use super::literal::is_splat;
use crate::rust::{Expr, Mark, quoted};

/// Written as in Ruby.
const OPERATORS: [&str; 10] = ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^"];

/// Rust's own give only a `bool`.
const COMPARISONS: [(&str, &str); 6] =
    [("<", "lt"), ("<=", "le"), (">", "gt"), (">=", "ge"), ("==", "eq"), ("!=", "ne")];

pub(super) struct Named {
    pub rust: &'static str,
    ruby: &'static str,
    /// The number of its arguments, unless it takes a list of any.
    pub count: Option<usize>,
    has_block: bool,
}

macro_rules! rows {
    (
        plain { $($plain:ident $(= $plain_ruby:literal)? ($($argument:ident),*);)* }
        with_block { $($block:ident $(= $block_ruby:literal)? ($($block_argument:ident),*);)* }
        any_arguments { $($any:ident $(= $any_ruby:literal)?;)* }
        any_arguments_with_block { $($both:ident $(= $both_ruby:literal)?;)* }
    ) => {
        &[
            $(row!($plain $($plain_ruby)?, Some(<[&str]>::len(&[$(stringify!($argument)),*])), false),)*
            $(row!($block $($block_ruby)?, Some(<[&str]>::len(&[$(stringify!($block_argument)),*])), true),)*
            $(row!($any $($any_ruby)?, None, false),)*
            $(row!($both $($both_ruby)?, None, true),)*
        ]
    };
}

macro_rules! row {
    ($rust:ident $($ruby:literal)?, $count:expr, $has_block:literal) => {
        Named { rust: stringify!($rust), ruby: ruby_name!($rust $($ruby)?), count: $count, has_block: $has_block }
    };
}

static OF_SELF: &[Named] = methods_of_self!(rows);
static OF_VALUES: &[Named] = methods_of_values!(rows);

/// The Rust method that stands for the call.
pub(super) fn named_method(node: &Call, is_own: bool) -> Option<&'static Named> {
    let arguments = &node.arguments;
    let is_plain = arguments.keywords.is_empty() && !arguments.positional.iter().any(is_splat);
    if is_own { OF_SELF } else { OF_VALUES }.iter().find(|named| {
        named.ruby == node.name
            && named.has_block == arguments.block.is_some()
            && named.count.is_none_or(|count| is_plain && count == arguments.positional.len())
    })
}

fn comparison(name: &str) -> Option<&'static str> {
    COMPARISONS.iter().find(|(operator, _)| *operator == name).map(|(_, method)| *method)
}

pub(super) fn is_comparison(node: &Call) -> bool {
    node.receiver.is_some() && !node.safe && plain_count(node) == Some(1) && comparison(node.name).is_some()
}

pub(super) fn is_operation(name: &str) -> bool {
    OPERATORS.contains(&name) || name == "[]" || comparison(name).is_some()
}

/// `left operator right` on `line`, as a `Result`.
pub(super) fn operation(left: Expr, operator: &'static str, right: Expr, line: u32) -> Expr {
    if let Some(method) = comparison(operator).or((operator == "[]").then_some("get")) {
        return left.method(method, [right]);
    }
    // rustc puts an operator's call where its left side starts, and one place has one line.
    let has_own_place = first_line(&left).is_none_or(|first| first == line);
    if OPERATORS.contains(&operator) && has_own_place {
        return Expr::Operator(operator, Box::new([left, right]), Mark::default());
    }
    left.method("call", [quoted(operator), right])
}

/// The line of the call that starts where the expression does, if one does.
fn first_line(expr: &Expr) -> Option<u32> {
    match expr {
        Expr::Call(.., mark) | Expr::Operator(.., mark) => mark.line,
        Expr::Method(first, ..) | Expr::Try(first) => first_line(first),
        _ => None,
    }
}

/// A Rust `bool` for whether the value is truthy.
pub(super) fn truth_of(mut value: Expr) -> Expr {
    if let Expr::Try(call) = &mut value
        && let Expr::Method(_, method @ ("call" | "send"), list, _) = &mut **call
        && matches!(&list[..], [Expr::Atom(name), Expr::Tuple(none)] if name.ends_with("?\"") && none.is_empty())
    {
        *method = "is";
        list.pop();
        return value;
    }
    value.method("is_truthy", [])
}

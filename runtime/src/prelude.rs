//! The vocabulary that tu2rs 0.1.0 wrote, in which `line(n)` says the Ruby line. Converted code now imports
//! [`crate::ruby`]. Files that users have edited still import this, so no item is ever changed or removed.

mod assertions;
mod blocks;
mod expression;
mod literals;
mod outcome;
pub(crate) mod patterns;
mod table;

pub use crate::parts::expose;
pub use crate::{and, or};
pub use assertions::Assertions;
pub use blocks::{EMPTY_BODY, WithBlock, many_args, on_line, wide_block};
pub use expression::{Expression, alias_global, allow_interrupts, any_truthy, constant_at, defined_as};
pub use literals::*;
pub use outcome::Outcome::{Finished, Raised};
pub use outcome::{Outcome, Rescued, attempt};
pub use patterns::{Matcher, Window};
pub use table::Data::{self, *};
pub use table::table;
pub use tu2rs_object::Code::{Args0, Args1, Args2, Args3, Args4, Args5, Args6};
pub use tu2rs_object::language::{
    Var, alias, array, big_integer, block_break, block_given, block0, block1, block2, block3, call_super,
    call_super_with, check_implicit_super, class_variable, constant, current_file, def, destructure,
    destructure_with_rest, dynamic_regexp, encoded, exclusive_range, frozen, imaginary, is_class_variable_defined,
    is_constant_defined, is_super_defined, lambda, match_group, match_part, method_return, named_group, open_class,
    open_module, range, rational, regexp, set_class_variable, set_constant, top_level, undef,
};
pub use tu2rs_object::{
    ArgList, FALSE, NIL, Result, TRUE, Value, global, is_global_defined, line, set_global, sym, unsupported, yield_,
};

/// Ruby's `||`: the first truthy value, or else the last. Those after it are not evaluated.
#[macro_export]
#[doc(hidden)]
macro_rules! or {
    ($first:expr $(, $other:expr)+ $(,)?) => {{
        let mut value = $first;
        let _ = value.is_truthy() $(|| { value = $other; value.is_truthy() })+;
        value
    }};
}

/// Ruby's `&&`: the first falsy value, or else the last. Those after it are not evaluated.
#[macro_export]
#[doc(hidden)]
macro_rules! and {
    ($first:expr $(, $other:expr)+ $(,)?) => {{
        let mut value = $first;
        // One chain, so that rustc knows that each operand runs after those before it, which may assign locals.
        let _ = value.is_truthy() $(&& { value = $other; value.is_truthy() })+;
        value
    }};
}

//! The vocabulary of converted code: what a Ruby file reads like in Rust.
//!
//! Every Ruby object is a [`Value`], and whatever may raise returns a [`Result`]. A method is a function that
//! takes [`this`](RubySelf) and then its parameters, and a block is a closure. Named methods such as
//! [`each`](Value::each) and [`assert_equal`](RubySelf::assert_equal) are short for a call by name, so a suite
//! that redefines one gets its own.
//!
//! ```text
//! pub fn body(_: RubySelf) -> Result {
//!     def!("test_scaling", test_scaling)
//! }
//!
//! fn test_scaling(this: RubySelf) -> Result {
//!     let parcel = constant("Shipping::Parcel")?.new(("Oslo", 240))?;
//!     this.assert_equal(480, parcel.call("scaled", 2)?)?;
//!     this.assert_raise(constant("TypeError")?, move || parcel.call("scaled", NIL))
//! }
//! ```
//!
//! | Ruby | Rust |
//! | --- | --- |
//! | `a.b`, `a.b(c)`, `a.b(c, 1)` | [`a.call("b", ())?`](Value::call), `a.call("b", c)?`, `a.call("b", (c, 1))?` |
//! | `b(c)`, `self.b(c)` | [`this.send("b", c)?`](RubySelf::send), [`this.call("b", c)?`](RubySelf::call) |
//! | `a.b(c) { \|x\| … }`, `a.b(&c)` | [`a.call_with("b", c, move \|x: Value\| …)?`](Value::call_with), `a.call_with("b", (), c)?` |
//! | `a.b(*c)`, `a.b(c, d: 1)` | [`splat`]`(c)?`, [`with_keywords`]`(c, hash![(sym("d"), 1)]?)` as the arguments |
//! | `a + 1`, `a << b`, `a < b`, `a == b` | `(a + 1)?`, `(a << b)?`, [`a.lt(b)?`](Value::lt), [`a.eq(b)?`](Value::eq) |
//! | `a[i]`, `a[i] = b`, `a.b = c` | [`a.get(i)?`](Value::get), [`a.set(i, b)?`](Value::set), [`a.assign("b=", c)?`](Value::assign) |
//! | `if a`, `if a.empty?`, `a \|\| b` | [`if a.is_truthy()`](Value::is_truthy), [`if a.is("empty?")?`](Value::is), [`or!`]`(a, b)` |
//! | `self`, `@a`, `A::B`, `$a` | [`this.value()`](RubySelf::value), [`this.ivar("@a")`](RubySelf::ivar), [`constant`]`("A::B")?`, [`global`]`("$a")?` |
//! | `1`, `"a"`, `true` | The Rust literal as an argument; elsewhere [`int`]`(1)`, [`string`]`("a")`, [`TRUE`] |
//! | `:a`, `"a#{b}"`, `[a, 1]`, `{a => 1}` | [`sym`]`("a")`, [`interpolate`]`("a{}", b)?`, [`array!`]`[a, 1]`, [`hash!`]`[(a, 1)]?` |
//! | `def a(b)`, `def a(b = 1)` | [`def!`]`("a", a)?`, `def!("a", "b = ?", a)?` |
//! | `class A < B` | [`open_subclass`]`("A", constant("B")?, a::body)?` |
//! | `raise A, "b"` | [`return Err(this.raise((constant("A")?, "b")))`](RubySelf::raise) |
//! | `begin … rescue` | A `match` on [`attempt`] |
//! | A local that a block assigns | A [`Var`] |
//!
//! Backtraces show the Ruby line of each converted statement, and the Rust line of one that you add.

// Each use of a generic function is compiled again in the converted crate, unoptimised. So those here only
// convert their arguments, and call one that is `inline(never)` and was optimised with the runtime.

mod arguments;
mod blocks;
mod calls;
mod definitions;
mod literals;
mod named;
mod operators;
mod origins;
mod patterns;
mod rescue;
mod value;
mod variables;

pub use self::arguments::{ArgList, arguments, splat, with_keywords};
pub use self::blocks::{Block, BlockLiteral, block, block_break, block_given, block_taking, lambda, method_return};
#[doc(hidden)]
pub use self::calls::precompiled_calls;
pub use self::calls::{
    RubySelf, allow_interrupts, call_super, call_super_with, check_implicit_super, is_super_defined, yield_,
};
pub use self::definitions::{EMPTY_BODY, alias, open_class, open_module, open_subclass, undef};
#[doc(hidden)]
pub use self::definitions::{Pointer, define, pointer_like};
pub use self::literals::*;
pub use self::operators::any_truthy;
#[doc(hidden)]
pub use self::origins::load_file;
pub use self::origins::{cover, cover_receiver, coverable, trace_line};
pub use self::patterns::{Items, Matcher, Window};
pub use self::rescue::Outcome::{Finished, Raised};
pub use self::rescue::{Exception, Outcome, attempt};
pub use self::value::{FALSE, NIL, Result, TRUE, Value};
pub use self::variables::*;
pub use crate::prelude::Data::{self, *};
#[doc(inline)]
pub use crate::{and, or, ruby_array as array, ruby_def as def, ruby_def_on as def_on, ruby_file, ruby_hash as hash};
pub use tu2rs_object::{Args, Error, IntoValue, unsupported};

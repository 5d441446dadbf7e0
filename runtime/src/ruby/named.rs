//! The Ruby methods that read as Rust methods, made from the tables that the emitter also reads.
#![allow(clippy::new_ret_no_self, clippy::wrong_self_convention, reason = "the names are Ruby's")]
#![allow(unused_parens, reason = "one argument is passed as itself, and more as a tuple")]

use tu2rs_notation::{methods_of_self, methods_of_values, ruby_name};
use tu2rs_object::{Args, IntoValue};

use super::origins::here;
use super::{Block, Result, RubySelf, Value};

macro_rules! define {
    (
        $receiver:ty, $call:ident;
        plain { $($plain:ident $(= $plain_ruby:literal)? ($($argument:ident),*);)* }
        with_block { $($block:ident $(= $block_ruby:literal)? ($($block_argument:ident),*);)* }
        any_arguments { $($any:ident $(= $any_ruby:literal)?;)* }
        any_arguments_with_block { $($both:ident $(= $both_ruby:literal)?;)* }
    ) => {
        /// Ruby methods under their own names. Each is a call by name, so a suite may redefine it.
        impl $receiver {
            $(
                #[doc = concat!("`", ruby_name!($plain $($plain_ruby)?), stringify!(($($argument),*)), "`")]
                #[track_caller]
                #[inline(never)]
                pub fn $plain(self, $($argument: impl IntoValue),*) -> Result {
                    self.$call(ruby_name!($plain $($plain_ruby)?), ($($argument.into_value()),*))
                }
            )*
            $(
                #[doc = concat!("`", ruby_name!($block $($block_ruby)?), stringify!(($($block_argument),*)), " { … }`")]
                #[track_caller]
                pub fn $block<Shape>(self, $($block_argument: impl IntoValue,)* block: impl Block<Shape>) -> Result {
                    here();
                    let arguments = ($($block_argument.into_value()),*);
                    self.call_here(ruby_name!($block $($block_ruby)?), arguments, block.into_block(None))
                }
            )*
            $(
                #[doc = concat!("`", ruby_name!($any $($any_ruby)?), "(…)`, with any arguments")]
                #[track_caller]
                pub fn $any(self, arguments: impl Args) -> Result {
                    self.$call(ruby_name!($any $($any_ruby)?), arguments)
                }
            )*
            $(
                #[doc = concat!("`", ruby_name!($both $($both_ruby)?), "(…) { … }`, with any arguments")]
                #[track_caller]
                pub fn $both<Shape>(self, arguments: impl Args, block: impl Block<Shape>) -> Result {
                    here();
                    self.call_here(ruby_name!($both $($both_ruby)?), arguments, block.into_block(None))
                }
            )*
        }
    };
}

macro_rules! on_self {
    ($($rows:tt)*) => {
        define!(RubySelf, send; $($rows)*);
    };
}

macro_rules! on_values {
    ($($rows:tt)*) => {
        define!(Value, call; $($rows)*);
    };
}

methods_of_self!(on_self);
methods_of_values!(on_values);

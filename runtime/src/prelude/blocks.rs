//! Calls that end with a block, and the code of methods and blocks with many parameters.

use tu2rs_object::language::{block_n, block0, block1, block2, block3};
use tu2rs_object::{Args, BlockArg, Code, NIL, Result, Value, line};

/// The body of `class Name; end`.
pub const EMPTY_BODY: fn(Value) -> Result = |_| Ok(NIL);

macro_rules! with_block {
    ($($name:ident = $with:ident $block:ident [$($signature:ident)? $(= $default:literal)?] ($($parameter:ty),*);)*) => {
        /// [`Value::call`] and [`Value::send`] with a block, by its number of parameters. The closure
        /// gets self, which `instance_eval` may change, and then the parameters.
        pub trait WithBlock {$(
            fn $name(
                self,
                name: &'static str,
                arguments: impl Args,
                $($signature: &'static str,)?
                body: impl Fn(Value $(, $parameter)*) -> Result + Copy + 'static,
            ) -> Result;
        )*}

        impl WithBlock for Value {$(
            fn $name(
                self,
                name: &'static str,
                arguments: impl Args,
                $($signature: &'static str,)?
                body: impl Fn(Value $(, $parameter)*) -> Result + Copy + 'static,
            ) -> Result {
                self.$with(name, arguments, $block($($signature)? $($default)?, body))
            }
        )*}
    };
}

with_block! {
    call_block = call_with block0 [= ""] ();
    call_block1 = call_with block1 [signature] (Value);
    call_block2 = call_with block2 [signature] (Value, Value);
    call_block3 = call_with block3 [signature] (Value, Value, Value);
    send_block = send_with block0 [= ""] ();
    send_block1 = send_with block1 [signature] (Value);
    send_block2 = send_with block2 [signature] (Value, Value);
    send_block3 = send_with block3 [signature] (Value, Value, Value);
}

/// A block with more than three parameters, which arrive as an array.
pub fn wide_block<const N: usize>(
    signature: &'static str,
    body: impl Fn(Value, [Value; N]) -> Result + 'static,
) -> BlockArg {
    block_n(signature, move |this, values| body(this, packed(values)))
}

/// A method with more than six parameters, which arrive as an array.
pub fn many_args<const N: usize>(function: fn(Value, [Value; N]) -> Result) -> Code {
    Code::Dynamic(Box::leak(Box::new(move |this, values: &[Value]| function(this, packed(values)))))
}

fn packed<const N: usize>(values: &[Value]) -> [Value; N] {
    values.try_into().expect("the signature and the Rust code have as many parameters")
}

/// Moves to a line after evaluating `value`. A block belongs to the line that it is made on.
pub fn on_line<T>(number: u32, value: T) -> T {
    line(number);
    value
}

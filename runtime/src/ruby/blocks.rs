//! Blocks, and the jumps out of them.

use tu2rs_object::language::{self, block_n, block0, block1, block2, block3};
use tu2rs_object::{BlockArg, Error, IntoValue, Symbol};

use super::origins::here;
use super::value::lower;
use super::{Result, RubySelf, Value};

/// What can be the block of a call. `Shape` is inferred.
///
/// | Ruby | Rust |
/// | --- | --- |
/// | `{ … }`, `{ \|a, b\| … }` | `move \|\| …`, `move \|a: Value, b: Value\| …`, with up to three parameters |
/// | `{ \|a, b, c, d\| … }` | `move \|[a, b, c, d]: [Value; 4]\| …` |
/// | `{ \|a, *b\| … }` | [`block_taking`]`("a, *b", move \|a: Value, b: Value\| …)` |
/// | The body of a `test` or `should` | A function of `this`, and perhaps of one parameter |
/// | `&a`, `&:name` | `a`, `sym("name")` |
#[diagnostic::on_unimplemented(
    note = "a block is a closure whose parameters are typed `Value`, and that returns `Result`"
)]
pub trait Block<Shape> {
    #[doc(hidden)]
    fn into_block(self, signature: Signature) -> BlockArg;
}

/// Without one, each parameter of the closure is a plain one.
type Signature = Option<&'static str>;

/// A block that has been given its place in the code.
#[derive(Clone, Copy)]
pub struct BlockLiteral(BlockArg);

/// The signature of `count` plain parameters. Their names are in the table of lines.
pub(super) fn plain_signature(count: usize) -> &'static str {
    const SOME: &str = "(), (), (), (), (), (), (), ()";
    SOME.get(..(count * 4).saturating_sub(2)).unwrap_or_else(|| Symbol::new(&vec!["()"; count].join(", ")).name())
}

macro_rules! closures {
    ($($make:ident: $block:ident $count:literal ($($this:ident)?) ($($parameter:ident: $type:ty),*);)*) => {$(
        impl<F: Fn($($this,)? $($type),*) -> Result + 'static> Block<fn($($this,)? $($type),*)> for F {
            #[inline(always)]
            fn into_block(self, signature: Signature) -> BlockArg {
                $make(signature, Box::new(self))
            }
        }

        #[inline(never)]
        fn $make(signature: Signature, closure: Box<dyn Fn($($this,)? $($type),*) -> Result>) -> BlockArg {
            let signature = signature.unwrap_or_else(|| plain_signature($count));
            $block(signature, move |_, $($parameter),*| lower(closure($($this::RUNNING,)? $(Value($parameter)),*)))
        }
    )*};
}

closures! {
    closure0: block0 0 () ();
    closure1: block1 1 () (a: Value);
    closure2: block2 2 () (a: Value, b: Value);
    closure3: block3 3 () (a: Value, b: Value, c: Value);
    function0: block0 0 (RubySelf) ();
    function1: block1 1 (RubySelf) (a: Value);
}

impl<F: Fn([Value; N]) -> Result + 'static, const N: usize> Block<[Value; N]> for F {
    fn into_block(self, signature: Signature) -> BlockArg {
        block_n(signature.unwrap_or(plain_signature(N)), move |_, values| lower(self(packed(values))))
    }
}

pub(super) fn packed<const N: usize>(values: &[super::value::Raw]) -> [Value; N] {
    assert!(values.len() == N, "a Rust function and its Ruby signature differ in their number of parameters");
    std::array::from_fn(|index| Value(values[index]))
}

impl Block<Value> for Value {
    #[inline(always)]
    fn into_block(self, _: Signature) -> BlockArg {
        BlockArg::Passed(self.0)
    }
}

impl Block<BlockLiteral> for BlockLiteral {
    #[inline(always)]
    fn into_block(self, _: Signature) -> BlockArg {
        self.0
    }
}

/// A block that starts on another Ruby line than its call.
#[track_caller]
pub fn block<Shape>(closure: impl Block<Shape>) -> BlockLiteral {
    here();
    BlockLiteral(closure.into_block(None))
}

/// A block whose parameters are not all plain. The signature is as for [`def!`](super::def).
#[track_caller]
pub fn block_taking<Shape>(signature: &'static str, closure: impl Block<Shape>) -> BlockLiteral {
    here();
    BlockLiteral(closure.into_block(Some(signature)))
}

/// `-> { }`
#[track_caller]
pub fn lambda<Shape>(block: impl Block<Shape>) -> Value {
    here();
    Value(language::lambda(block.into_block(None)))
}

/// `block_given?`
#[inline(never)]
pub fn block_given() -> bool {
    language::block_given()
}

/// `break value` in a block, as an error for the closure to return.
#[track_caller]
pub fn block_break(value: impl IntoValue) -> Error {
    here();
    language::block_break(value.into_value())
}

/// `return value` in a block, as an error for the closure to return.
#[track_caller]
pub fn method_return(value: impl IntoValue) -> Error {
    here();
    language::method_return(value.into_value())
}

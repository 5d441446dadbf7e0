//! Enumerable. Every method calls `each`, so that an override is honoured and backtraces are Ruby's.

mod folding;
mod grouping;
mod mapping;
mod ordering;
mod searching;
mod walking;

pub use mapping::{require_each, take};
pub use walking::{cycle_size, repeat_elements};

use tu2rs_object::{Args, NIL, Proc, Result, Value, block_break, classes};

pub fn define() {
    let module = classes::enumerable();
    folding::define(module);
    grouping::define(module);
    mapping::define(module);
    ordering::define(module);
    searching::define(module);
    walking::define(module);
}

/// Calls `visit` with the values of each `yield` of `this.each`.
fn each(this: Value, visit: &mut dyn FnMut(&[Value]) -> Result<()>) -> Result<()> {
    each_given(this, (), visit)
}

fn each_given(this: Value, arguments: impl Args, visit: &mut dyn FnMut(&[Value]) -> Result<()>) -> Result<()> {
    this.iterate("each", arguments, &mut |values| visit(values).map(|()| NIL)).map(drop)
}

/// Ends the `each` that is running.
fn stop() -> Result<()> {
    Err(block_break(NIL))
}

/// Yields several values as one Array, unless the block is a lambda that needs them apart.
#[inline]
fn yield_element(block: Proc, values: &[Value]) -> Result {
    if values.len() < 2 || (block.is_lambda() && block.arity() > 1) {
        block.call(values)
    } else {
        block.call(Value::packed(values))
    }
}

/// Yields an element that may be an Array of several values, which such a lambda gets apart.
fn yield_packed(block: Proc, element: Value) -> Result {
    match element.as_array().filter(|_| block.is_lambda() && block.arity() > 1) {
        Some(values) => block.call(&values.to_vec()[..]),
        None => block.call(element),
    }
}

fn to_vec(this: Value, arguments: impl Args) -> Result<Vec<Value>> {
    let mut elements = Vec::new();
    each_given(this, arguments, &mut |values| {
        elements.push(Value::packed(values));
        Ok(())
    })?;
    Ok(elements)
}

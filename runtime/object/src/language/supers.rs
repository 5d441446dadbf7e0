//! `super`.

use crate::cache::LiteralCache;
use crate::class::METHOD_EPOCH;
use crate::dispatch::{Miss, call_method_missing};
use crate::{
    Args, BlockArg, Error, Implementation, IntoBlock, Method, Result, Value, classes, runtime_error, stack, type_error,
};

/// Keyed on the receiver's class and the calling method together.
static CACHE: LiteralCache<(crate::Class, &'static Method, Option<&'static Method>), 256> = LiteralCache::new();

/// What the bare `super` that was just checked passes, in place of a `def`'s parameters.
static BLOCK_ARGUMENTS: crate::heap::Local<std::cell::Cell<Option<crate::RArray>>> =
    crate::heap::Local::new(std::cell::Cell::new(None));

/// `super(arguments)`, passing on the method's block. Built-in methods may call it too.
#[inline]
pub fn call_super(arguments: impl Args) -> Result {
    let (list, keywords) = arguments.into_list();
    dispatch_super(list.as_ref(), keywords, None)
}

/// `super(arguments) { }` or `super(arguments, &block)`.
#[inline]
pub fn call_super_with(arguments: impl Args, block: impl IntoBlock) -> Result {
    let (list, keywords) = arguments.into_list();
    dispatch_super(list.as_ref(), keywords, Some(block.into_block()))
}

/// A bare `super` has no parameters to pass on in a method made by `define_method`.
pub fn check_implicit_super() -> Result<()> {
    match stack::current().enclosing_method().map(|method| method.implementation) {
        Some(Implementation::Proc(_)) if crate::dialect().passes_block_arguments_to_super => {
            BLOCK_ARGUMENTS.set(stack::current().context().outward().find_map(|it| it.arguments.get().as_array()));
            Ok(())
        }
        Some(Implementation::Proc(_)) => Err(runtime_error(
            "implicit argument passing of super from method defined by define_method() is not supported. Specify all arguments explicitly.",
        )),
        _ => Ok(()),
    }
}

fn dispatch_super(values: &[Value], keywords: bool, block: Option<BlockArg>) -> Result {
    if let Some(arguments) = BLOCK_ARGUMENTS.take() {
        return dispatch_super(&arguments.to_vec(), false, block);
    }
    let frame = stack::current();
    let method = frame
        .enclosing_method()
        .ok_or_else(|| Error::new(classes::runtime_error(), "super called outside of method"))?;
    let (this, class) = (frame.this, frame.this.dispatch_class());
    let key = class.address() ^ std::ptr::from_ref(method).addr().rotate_left(20);
    let found = match CACHE.get(key, "super", METHOD_EPOCH.get()) {
        Some((cached_class, cached_method, found)) if cached_class == class && std::ptr::eq(cached_method, method) => {
            found
        }
        _ if !method.defined_in.is_module() && !class.inherits(method.defined_in) => {
            return Err(type_error(format!(
                "self has wrong type to call super in this context: {} (expected {})",
                this.class(),
                method.defined_in
            )));
        }
        _ => {
            let found = class.find_super_method(method);
            CACHE.put(key, "super", METHOD_EPOCH.get(), (class, method, found));
            found
        }
    };
    block.unwrap_or(BlockArg::Passed(frame.method_block())).pass(|block| match found {
        Some(found) => found.invoke(this, values, keywords, block),
        None => call_method_missing(this, method.original_name, values, keywords, block, Miss::Super),
    })
}

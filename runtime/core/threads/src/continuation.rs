//! Continuation, as a way out of a `callcc` that is still running.

use tu2rs_object::*;

pub fn load() -> Result<()> {
    classes::kernel().def0("callcc", call_with_continuation).module_function("callcc");
    let class = classes::object().define_class("Continuation", classes::object()).set_allocator(None);
    class.defn("call []", .., |this, values| match this.ivar("is_running").is_truthy() {
        true => Err(Error::tagged(this, Value::packed(values))),
        false => Err(unsupported("calling a continuation after its callcc has returned")),
    });
    Ok(())
}

fn call_with_continuation(_: Value) -> Result {
    let continuation = Value::new_object(constant_path("Continuation")?.to_class()?);
    continuation.put_ivar("is_running", true);
    let outcome = yield_(continuation);
    continuation.put_ivar("is_running", false);
    outcome.or_else(|error| error.land(continuation))
}

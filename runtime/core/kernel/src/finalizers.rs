//! Finalizers. Each runs soon after its object is collected, or else when the program ends.

use std::cell::{Cell, RefCell};
use tu2rs_object::*;

struct Finalizer {
    object: Weak,
    id: Value,
    action: Value,
}

#[derive(Default)]
struct State {
    waiting: RefCell<Vec<Finalizer>>,
    /// The collection after which they were last looked through, once any has been defined.
    checked_at: Cell<Option<usize>>,
}

static STATE: Global<State> = Global::new(State::default);

pub(crate) fn define(space: Class) {
    space
        .defn("define_finalizer", 1..=2, define_finalizer)
        .def1("undefine_finalizer", undefine_finalizer)
        .module_function("define_finalizer undefine_finalizer");
}

fn define_finalizer(_: Value, args: &[Value]) -> Result {
    let object = args[0];
    if object.is_immediate() {
        return Err(argument_error(format!("cannot define finalizer for {}", object.class())));
    }
    object.check_frozen()?;
    let action = args.get(1).copied().or(block().map(Proc::reify));
    let action = action.ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    if !action.responds_to("call")? {
        return Err(argument_error(format!("wrong type argument {} (should be callable)", action.class())));
    }
    if STATE.checked_at.get().is_none() {
        STATE.checked_at.set(Some(collection_count()));
        interrupts::add_handler(run_those_due);
        program::on_exit(Box::new(|| STATE.waiting.take().into_iter().for_each(run)));
        interrupt_after_collections();
    }
    let id = object.object_id();
    let earlier: Vec<Value> = match object.ivar("has_finalizer") {
        NIL => Vec::new(),
        _ => STATE.waiting.borrow().iter().filter(|it| it.id == id).map(|it| it.action).collect(),
    };
    for other in earlier {
        if other.is_equal(action)? {
            return Ok(language::array((0, other)));
        }
    }
    object.put_ivar("has_finalizer", true);
    STATE.waiting.borrow_mut().push(Finalizer { object: Weak::new(object), id, action });
    Ok(language::array((0, action)))
}

fn undefine_finalizer(_: Value, object: Value) -> Result {
    object.check_frozen()?;
    let id = object.object_id();
    STATE.waiting.borrow_mut().retain(|finalizer| finalizer.id != id);
    Ok(object)
}

/// Ruby ignores what a finalizer raises.
fn run(finalizer: Finalizer) {
    let handled = current_exception();
    let _ = finalizer.action.send("call", finalizer.id);
    set_current_exception(handled);
}

pub(crate) fn run_those_due() -> Result<()> {
    if STATE.checked_at.get().is_some_and(|count| count != collection_count()) {
        STATE.checked_at.set(Some(collection_count()));
        let due: Vec<_> = STATE.waiting.borrow_mut().extract_if(.., |it| it.object.get().is_none()).collect();
        due.into_iter().for_each(run);
    }
    Ok(())
}

//! Exception and its subclasses.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::exception()
        .def0("to_str", |this| ok(this.send("to_s", ())?.to_s()?))
        .diverge("message", 0, |this, _, _| this.send(Symbol::literal("to_s"), ()))
        .diverge("to_s", 0, |this, _, _| Ok(message_of(this)?.non_nil().unwrap_or_else(|| this.class_name().into())));
    // Ruby 1.8 lists nothing for these, so the roster does not reach them.
    for class in [classes::stop_iteration(), classes::load_error()] {
        class.retire_methods(&|_| false);
    }
}

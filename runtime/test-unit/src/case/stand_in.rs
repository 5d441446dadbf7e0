//! The test that stands for a file that did not load. It runs no fixture, and is one error.

use super::{class, mark_failed, running, set_up_state};
use crate::events::Event;
use crate::loading::{DID_NOT_LOAD, Failure};
use crate::ruby::{framework, text};
use tu2rs_object::{Result, Value, required_block};

pub fn new(failure: Failure) -> Result {
    let test = Value::new_object(class());
    set_up_state(test, failure.file.into())?;
    test.set_ivar("load failure", failure.exception)?;
    test.singleton_class()?.def0("name", |this| text![this.ivar("@method_name"), "(", DID_NOT_LOAD, ")"]).defn(
        "run",
        1..,
        run,
    );
    Ok(test)
}

pub fn is_one(test: Value) -> bool {
    !test.ivar("load failure").is_nil()
}

fn run(this: Value, args: &[Value]) -> Result {
    let (result, progress) = (super::workers::result_in(args[0]), required_block()?);
    running::announce(this, progress, [Event::TestStarted, Event::TestStartedObject])?;
    mark_failed(this)?;
    crate::fatal::note_reported();
    result.send("add_error", framework("Error")?.send("new", (this.send("name", ())?, this.ivar("load failure")))?)?;
    result.send("add_run", ())?;
    running::announce(this, progress, [Event::TestFinished, Event::TestFinishedObject])
}

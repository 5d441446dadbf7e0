//! `next` and `peek`, which run `each` in a coroutine.

use super::state;
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::events::{Event, announce};
use tu2rs_object::{Coroutine, Error, NIL, RArray, Result, Resumed, Value, classes, ok, type_error};

pub fn define() {
    classes::enumerator()
        .def0("next", |this| Ok(Value::packed(&take(this)?.to_vec())))
        .def0("peek", |this| Ok(Value::packed(&peek(this)?.to_vec())))
        .def0("next_values", |this| ok(take(this)?))
        .def0("peek_values", |this| ok(peek(this)?.to_vec()))
        .def1("feed", feed)
        .def0("rewind", rewind);
}

#[derive(Default)]
struct Position {
    coroutine: Cell<Option<Coroutine>>,
    /// The values of a `yield` that `next` has not yet taken.
    waiting: Cell<Option<RArray>>,
    /// What that `yield` will return.
    fed: Cell<Option<Value>>,
    /// What `each` returned.
    result: Cell<Option<Value>>,
}

fn position(this: Value) -> Rc<Position> {
    this.ivar("position").data().unwrap_or_else(|| {
        let position = Rc::new(Position::default());
        this.put_ivar("position", Value::with_shared_data(classes::hidden(), position.clone()));
        position
    })
}

pub fn has_started(this: Value) -> bool {
    this.ivar("position").data::<Position>().is_some_and(|position| position.coroutine.get().is_some())
}

pub fn forget_position(this: Value) {
    this.put_ivar("position", NIL);
}

fn take(this: Value) -> Result<RArray> {
    let values = peek(this)?;
    position(this).waiting.set(None);
    Ok(values)
}

fn peek(this: Value) -> Result<RArray> {
    let position = position(this);
    loop {
        if let Some(values) = position.waiting.get() {
            return Ok(values);
        }
        if let Some(result) = position.result.get() {
            return Err(Error::new(classes::stop_iteration(), "iteration reached an end").with("result", result));
        }
        advance(this, &position)?;
    }
}

/// Runs `each` up to its next `yield` or its end.
fn advance(this: Value, position: &Position) -> Result<()> {
    let coroutine = position.coroutine.get().map_or_else(|| start(this), Ok)?;
    if coroutine.is_running() {
        return Err(Error::new(classes::fiber_error(), "attempt to resume the current fiber"));
    }
    position.coroutine.set(Some(coroutine));
    let mut message = NIL;
    loop {
        announce(Event::FiberSwitches)?;
        let resumed = coroutine.resume(message);
        announce(Event::FiberSwitches)?;
        match resumed {
            Resumed::Suspended(_) if position.waiting.get().is_some() || Coroutine::current().is_none() => {
                return Ok(());
            }
            // A Thread or Fiber around the caller wants to give way, so the caller has to as well.
            Resumed::Suspended(value) => message = Coroutine::suspend(value),
            Resumed::Finished(outcome) => {
                position.coroutine.set(None);
                position.fed.set(None);
                position.result.set(Some(outcome?));
                return Ok(());
            }
        }
    }
}

fn start(this: Value) -> Result<Coroutine> {
    // An abandoned coroutine drops nothing, so its stack holds the collected holder and no `Rc`.
    let holder = this.ivar("position");
    Coroutine::new(Box::new(move |_| {
        this.iterate("each", (), &mut |values| {
            holder.expect_data::<Position>()?.waiting.set(Some(RArray::from_slice(values)));
            Coroutine::suspend(NIL);
            ok(holder.expect_data::<Position>()?.fed.take())
        })
    }))
}

fn feed(this: Value, value: Value) -> Result {
    let position = position(this);
    if position.fed.get().is_some() {
        return Err(type_error("feed value already set"));
    }
    position.fed.set(Some(value));
    Ok(NIL)
}

fn rewind(this: Value) -> Result {
    state(this)?.call.receiver.try_send("rewind", ())?;
    forget_position(this);
    Ok(this)
}

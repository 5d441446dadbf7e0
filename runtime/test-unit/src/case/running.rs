//! Running one test: setup, the test, cleanup and teardown, and what becomes of an exception.

use super::{attributes, clock, data_label, gathering, handlers, mark_failed, state, workers};
use crate::assertions::failed_error;
use crate::events::{self, Event, notify};
use crate::outcomes::error;
use crate::profile::profile;
use crate::ruby::{callback, option, options, text};
use crate::{fatal, loading, observer};
use tu2rs_object::language::Var;
use tu2rs_object::{Class, Error, NIL, Proc, Result, Symbol, Value, ok, required_block};

pub fn define(class: Class) {
    class.defn("run", 1..=1 + u8::from(profile().has_parallel_option), run);
    if profile().has_exception_handlers {
        class
            .def0("run_test", run_test)
            .def1("handle_exception", handlers::handle)
            .private("run_test handle_exception");
    }
}

fn run(this: Value, args: &[Value]) -> Result {
    let result = this.set_ivar("@_result", workers::result_in(args[0]))?;
    let before = profile().forgets_instance_variables.then(|| this.ivars());
    let outcome = run_steps(this, result, required_block()?);
    if let Some(before) = before {
        let added = this.ivars().into_iter().filter(|(name, _)| before.iter().all(|(earlier, _)| earlier != name));
        added.for_each(|(name, _)| _ = this.remove_ivar(name));
    }
    outcome
}

fn run_steps(this: Value, result: Value, progress: Proc) -> Result {
    fatal::begin(this);
    tu2rs_object::take_unfixed_walk();
    if profile().has_internal_data {
        clock::start(state(this));
    }
    announce(this, progress, [Event::TestStarted, Event::TestStartedObject])?;
    let outcome = contained(this, body);
    {
        let _unwinding = outcome.err().map(|error| error.ensuring(1));
        contained(this, |this| {
            this.send(if !profile().has_attributes { "teardown" } else { "run_teardown" }, ())
                .or_else(|error| handle(this, error))
        })?;
    }
    outcome?;
    if profile().has_internal_data {
        clock::stop(state(this));
    }
    result.send("add_run", ())?;
    announce(this, progress, [Event::TestFinished, Event::TestFinishedObject])
}

/// Sends an event about a test or suite, by its name and then with the object.
pub fn announce(subject: Value, progress: Proc, [by_name, with_object]: [Event; 2]) -> Result {
    let destination = events::destination(progress);
    let send = |event, value| destination.map_or_else(|| progress.call((event, value)), |it| notify(it, event, value));
    let is_unheard = !by_name.is_heard() && destination.is_some_and(|it| it.has_builtin("notify_listeners"));
    if !is_unheard || !has_plain_name(subject) {
        send(by_name, subject.send("name", ())?)?;
    }
    if profile().events_carry_objects { send(with_object, subject) } else { Ok(NIL) }
}

/// Whether it is a test whose `name` would run none of the suite's code.
fn has_plain_name(test: Value) -> bool {
    test.keeps_builtins(super::class(), if profile().has_data { "name local_name" } else { "name" })
        && test.class().value().has_builtin("name")
        && data_label(test).is_nil()
}

/// A fatal error goes straight into the result, past the suite's exception handlers.
fn contained(this: Value, step: fn(Value) -> Result) -> Result {
    let Some(exception) = fatal::contain(this, &mut || step(this))? else { return Ok(NIL) };
    if !fatal::is_first_of(this) {
        return Ok(NIL);
    }
    mark_failed(this)?;
    error::add_error(this, exception)
}

fn body(this: Value) -> Result {
    if profile().has_cleanup {
        body_inside_setup(this)
    } else if profile().has_exception_handlers {
        this.send("run_setup", ()).and_then(|_| this.send("run_test", ())).or_else(|error| interrupt(this, error))
    } else {
        this.send("setup", ()).and_then(|_| this.send(method_name(this)?, ())).or_else(|error| handle(this, error))
    }
}

/// The test runs inside `setup`, which may yield to it. A fault skips the rest of such a `setup`.
fn body_inside_setup(this: Value) -> Result {
    let is_handled = Var::new(false);
    let test = callback(move |_| {
        let passed = this.send("run_test", ()).and_then(|_| this.send("run_cleanup", ())).and_then(|_| add_pass(this));
        passed.or_else(|error| {
            is_handled.set(true);
            interrupt(this, error)?;
            Err(Error::tagged(state(this), NIL))
        })
    });
    this.send_with("run_setup", (), test)
        .or_else(|error| error.land(state(this)))
        .or_else(|error| if is_handled.get().is_truthy() { Err(error) } else { interrupt(this, error) })
}

fn add_pass(this: Value) -> Result {
    if fatal::is_outermost(this) {
        fatal::check()?;
    }
    this.send("add_pass", ())
}

fn interrupt(this: Value, error: Error) -> Result {
    state(this).set_ivar("@interrupted", true)?;
    handle(this, error)
}

/// Turns an exception into a fault, or passes the error on.
pub fn handle(this: Value, error: Error) -> Result {
    let exception = error.exception().ok_or(error)?;
    if fatal::follows_from_one(this, exception)? {
        return Ok(NIL);
    }
    let (_handling, exception) = (error.rescuing(1), loading::blame(exception)?);
    observer::note_raised(exception);
    let handled = if !profile().has_exception_handlers {
        handle_without_handlers(this, exception)?
    } else {
        this.send("handle_exception", exception)?
    };
    if handled.is_truthy() { Ok(NIL) } else { Err(error) }
}

fn handle_without_handlers(this: Value, exception: Value) -> Result {
    if exception.is_a(failed_error()) {
        this.send("add_failure", (exception.send("message", ())?, exception.send("backtrace", ())?))?;
    } else if super::class().get_constant("PASSTHROUGH_EXCEPTIONS")?.send("include?", exception.class())?.is_falsy() {
        this.send("add_error", exception)?;
    } else {
        return ok(false);
    }
    ok(true)
}

fn method_name(this: Value) -> Result<Symbol> {
    this.ivar("@method_name").to_name()
}

fn run_test(this: Value) -> Result {
    let name = method_name(this)?;
    let signature = || text![this.class().value(), "#", name.value()];
    let redefinition = attributes::find(this.class(), name, Symbol::literal("redefined"));
    if !profile().has_cleanup {
        if redefinition.is_truthy() {
            this.send("notify", text![signature()?, " was redefined"]?)?;
        }
        return this.send(name, ()).and_then(|_| add_pass(this));
    }
    if redefinition.is_truthy() {
        let place = options(&[("backtrace", option(redefinition, "backtrace")?)])?;
        this.send("notify", (text!["<", signature()?, "> was redefined"]?, place))?;
    }
    // No second Ractor can be started, so this is as in a Ruby that has none.
    if attributes::find(this.class(), name, Symbol::literal("ractor")).is_truthy() {
        this.send("omit", text!["<", signature()?, "> requires Ractor"]?)?;
    }
    if data_label(this).is_nil() || gathering::arity(this, name)? == 0 {
        this.send(name, ())
    } else {
        this.send(name, state(this).ivar("@test_data"))
    }
}

//! How a program ends.

use crate::describe_error;
use std::cell::RefCell;
use tu2rs_object::*;

static EXIT_BLOCKS: Global<RefCell<Vec<Proc>>> = Global::new(RefCell::default);

pub(crate) fn define() {
    classes::kernel()
        .def0("at_exit", at_exit)
        .defn("exit", 0..=1, |_, args| Err(system_exit(status_of(args, 0)?, "exit".into())))
        .defn("exit!", 0..=1, exit_at_once)
        .defn("abort", 0..=1, abort)
        .module_function("at_exit exit exit! abort");
}

fn at_exit(_: Value) -> Result {
    let block = block().ok_or_else(|| argument_error("called without a block"))?;
    EXIT_BLOCKS.borrow_mut().push(block);
    Ok(block.reify())
}

fn status_of(args: &[Value], default: i64) -> Result<i64> {
    match args.first().copied() {
        None => Ok(default),
        Some(TRUE) => Ok(0),
        Some(FALSE) => Ok(1),
        Some(status) => status.to_i64(),
    }
}

fn system_exit(status: i64, message: Value) -> Error {
    Error::with_message(classes::system_exit(), message).with("status", status)
}

fn exit_at_once(_: Value, args: &[Value]) -> Result {
    let status = status_of(args, 1)?;
    drop(output::flush());
    std::process::exit(status as i32)
}

fn abort(_: Value, args: &[Value]) -> Result {
    let Some(message) = args.first() else { return Err(system_exit(1, "exit".into())) };
    let message = message.to_str()?.value();
    global("$stderr")?.send("puts", message)?;
    Err(system_exit(1, message))
}

/// Prints the error unless it is an exit, and gives the exit status that it asks for.
fn report(error: Error) -> u8 {
    if let Some(exit) = error.exception().filter(|exception| exception.is_a(classes::system_exit())) {
        return exit.ivar("status").as_small().unwrap_or(0) as u8;
    }
    let signal = error.exception().filter(|exception| exception.is_a(classes::signal_exception()));
    if signal.is_none_or(|signal| signal.class() != classes::signal_exception()) {
        drop(output::write_error(describe_error(error).as_bytes()));
    }
    match signal.and_then(|signal| signal.send("signo", ()).ok()?.as_small()) {
        Some(number) => 128 + number as u8,
        None if error.gap().is_some() => COULD_NOT_RUN,
        None => 1,
    }
}

/// Runs the `at_exit` blocks, newest first, and gives the exit status that the last error among
/// them asks for.
pub fn run_exit_blocks() -> Option<u8> {
    let mut status = None;
    while let Some(block) = { EXIT_BLOCKS.borrow_mut().pop() } {
        if let Err(error) = catch_panic(&mut || block.call(())) {
            set_current_exception(error.exception().or(error.gap()).into());
            status = Some(report(error)).filter(|_| status != Some(COULD_NOT_RUN)).or(status);
        }
    }
    status
}

/// Ends the program after its main file, as Ruby does, and gives the exit status.
pub fn finish(outcome: Result) -> u8 {
    // A gap while loading stops the run even if an `ensure` discarded it.
    let error = take_gap().or(outcome.err());
    set_current_exception(error.and_then(|error| error.exception().or(error.gap())).into());
    let later_status = run_exit_blocks();
    let status = error.map_or(0, report);
    program::run_cleanups();
    if error.is_some_and(|error| error.gap().is_some()) { status } else { later_status.unwrap_or(status) }
}

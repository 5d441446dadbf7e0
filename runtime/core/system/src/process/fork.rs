//! `fork`, `Process.daemon`, and how a child that runs Ruby ends.

use crate::errno::OrRaise;
use crate::io::Descriptor;
use crate::support::{argument, to_i32};
use crate::{signal, sys};
use tu2rs_object::*;

pub fn define(process: Class) {
    classes::kernel().def0("fork", fork).module_function("fork");
    process.metaclass().def0("fork", fork).def0("_fork", |_| ok(split()?));
    process.defn("daemon", 0..=2, daemon).module_function("daemon");
}

/// The child's pid, or 0 in the child.
fn split() -> Result<i32> {
    for name in ["$stdout", "$stderr"] {
        global(name)?.try_send("flush", ())?;
    }
    let pid = children::fork(sys::fork).at("", b"fork(2)")?;
    if pid == 0 {
        signal::raise_on_signals();
        // Each process draws its own numbers.
        constant_path("Random")?.send("srand", ())?;
    }
    Ok(pid)
}

/// Goes through `Process._fork`, which libraries override to hear of every fork.
pub fn split_with_hooks() -> Result<i32> {
    to_i32(constant_path("Process")?.send("_fork", ())?)
}

fn fork(_: Value) -> Result {
    match (split_with_hooks()?, block()) {
        (0, Some(block)) => children::end(catch_panic(&mut || block.call(()))),
        (0, None) => Ok(NIL),
        (pid, _) => ok(pid),
    }
}

fn daemon(_: Value, args: &[Value]) -> Result {
    if !children::is_child() {
        return Err(unsupported("Process.daemon in the suite's own process, since the run would end without a result"));
    }
    let leave_parent = || if split()? == 0 { ok(NIL) } else { std::process::exit(0) };
    leave_parent()?;
    rustix::process::setsid().or_raise()?;
    leave_parent()?;
    if argument(args, 0).is_falsy() {
        std::env::set_current_dir("/").or_raise()?;
    }
    if argument(args, 1).is_falsy() {
        let nothing =
            Descriptor::new(std::fs::File::options().read(true).write(true).open("/dev/null").or_raise()?.into());
        (0..=2).try_for_each(|number| Descriptor::find(number)?.redirect(&nothing)).or_raise()?;
    }
    ok(0)
}

/// Exits with the status that `finish` gives, or dies of the signal that nothing rescued.
pub fn end_child(outcome: Result, finish: fn(Result) -> u8) -> ! {
    let exception = outcome.err().and_then(Error::exception);
    let signal = exception.filter(|it| it.is_a(classes::signal_exception())).and_then(|it| it.ivar("signo").as_small());
    let status = finish(outcome);
    drop(output::flush());
    if let Some(number) = signal.filter(|&number| i64::from(status) == 128 + number) {
        signal::die_of(number as i32);
    }
    std::process::exit(status.into())
}

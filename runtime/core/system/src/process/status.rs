//! Waiting for child processes, and Process::Status.

use crate::errno::OrRaise;
use crate::io::wait_for;
use crate::support::{argument, to_i32};
use rustix::io::Errno;
use rustix::process::{self as system, Pid, WaitOptions};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;
use tu2rs_object::*;

#[derive(Clone, Copy)]
pub struct Status {
    pub pid: i32,
    pub exit: ExitStatus,
}

static STATUS: Global<Class> =
    Global::new(|| classes::object().define_module("Process").define_class("Status", classes::object()));

pub fn define(process: Class) {
    process
        .define_constant("WNOHANG", libc::WNOHANG)
        .define_constant("WUNTRACED", libc::WUNTRACED)
        .defn("wait waitpid", 0..=2, |_, args| ok(wait_and_record(args)?.map(|(pid, _)| pid)))
        .defn("wait2 waitpid2", 0..=2, |_, args| ok(wait_and_record(args)?.map(|(pid, status)| vec![pid, status])))
        .def0("waitall", wait_for_all)
        .def1("detach", detach)
        .module_function("wait waitpid wait2 waitpid2 waitall detach")
        .metaclass()
        .def0("last_status", |_| global("$?"));
    hook_global("$?", Some(|| Ok(holder()?.ivar("last_status"))), Some(read_only));
    STATUS
        .def0("pid", |this| ok(this.expect_data::<Status>()?.pid))
        .def0("to_i", |this| ok(exit(this)?.into_raw()))
        .def0("exitstatus", |this| ok(exit(this)?.code()))
        .def0("exited?", |this| ok(exit(this)?.code().is_some()))
        .def0("success?", |this| ok(exit(this)?.code().map(|code| code == 0)))
        .def0("termsig", |this| ok(exit(this)?.signal()))
        .def0("signaled?", |this| ok(exit(this)?.signal().is_some()))
        .def0("stopsig", |this| ok(exit(this)?.stopped_signal()))
        .def0("stopped?", |this| ok(exit(this)?.stopped_signal().is_some()))
        .def0("coredump?", |this| ok(exit(this)?.core_dumped()))
        .def1("==", |this, other| ok(this == other || Value::from(exit(this)?.into_raw()).is_equal(other)?))
        .def1("&", |this, mask| ok(exit(this)?.into_raw() & to_i32(mask)?))
        .def1(">>", |this, places| Value::from(exit(this)?.into_raw()).send(">>", places))
        .def0("to_s", |this| this.expect_data::<Status>().map(|it| format!("pid {} {}", it.pid, it.outcome()).into()))
        .def0("inspect", |this| ok(format!("#<{}: {}>", this.class(), this.to_s()?.text())))
        .metaclass()
        .undef("new")
        .defn("wait", 0..=2, |_, args| match wait_as_asked(args) {
            Err(error) if is_childless(error) => Ok(Status { pid: -1, exit: ExitStatus::default() }.value()),
            status => ok(status?.map(Status::value)),
        });
}

/// Each thread has its own `$?`.
fn holder() -> Result {
    constant_path("Thread")?.send("current", ())
}

fn exit(this: Value) -> Result<ExitStatus> {
    Ok(this.expect_data::<Status>()?.exit)
}

impl Status {
    fn value(self) -> Value {
        Value::with_data(*STATUS, self)
    }

    /// Makes it `$?`.
    pub fn record(self) -> Value {
        let status = self.value();
        Status::set_last(status);
        status
    }

    pub fn forget_last() {
        Status::set_last(NIL);
    }

    fn set_last(status: Value) {
        if let Ok(thread) = holder() {
            thread.put_ivar("last_status", status);
        }
    }

    /// Such as `exit 1` or `SIGKILL (signal 9)`.
    pub fn outcome(self) -> String {
        let named = |number| match crate::signal::name_of(number) {
            Some(name) => format!("SIG{name} (signal {number})"),
            None => format!("signal {number}"),
        };
        match (self.exit.stopped_signal(), self.exit.signal()) {
            (Some(number), _) => format!("stopped {}", named(number)),
            (_, Some(number)) => named(number) + if self.exit.core_dumped() { " (core dumped)" } else { "" },
            _ => format!("exit {}", self.exit.code().unwrap_or_default()),
        }
    }
}

/// `None` only with `WNOHANG`.
fn wait(target: i32, flags: i32) -> Result<Option<Status>> {
    let options = WaitOptions::from_bits_retain(flags as u32) | WaitOptions::NOHANG;
    let mut pause = Duration::from_micros(50);
    wait_for(|patience| {
        std::thread::sleep(patience.min(pause));
        pause = patience.max(pause).min(pause * 5 / 4);
        let waited = match (target, Pid::from_raw(target.saturating_abs())) {
            (-1, _) => system::wait(options),
            (..0, Some(group)) => system::waitpgid(group, options),
            (_, pid) => system::waitpid(pid, options),
        };
        let status = waited.or_else(|error| if error == Errno::INTR { Ok(None) } else { Err(error) }).or_raise()?;
        let status =
            status.map(|(pid, status)| Status { pid: pid.as_raw_pid(), exit: ExitStatus::from_raw(status.as_raw()) });
        status.map(|_| children::collect_gap()).transpose()?;
        Ok((status.is_some() || flags & libc::WNOHANG != 0).then_some(status))
    })
}

/// Waits for one child to end, and sets `$?`.
pub fn reap(pid: i32) -> Result {
    ok(wait(pid, 0)?.map(Status::record))
}

fn wait_as_asked(args: &[Value]) -> Result<Option<Status>> {
    wait(args.first().map_or(Ok(-1), |&pid| to_i32(pid))?, argument(args, 1).non_nil().map_or(Ok(0), to_i32)?)
}

fn wait_and_record(args: &[Value]) -> Result<Option<(Value, Value)>> {
    let status = wait_as_asked(args)?;
    Status::forget_last();
    Ok(status.map(|status| (status.pid.into(), status.record())))
}

fn is_childless(error: Error) -> bool {
    crate::errno::errno_class(libc::ECHILD).is_some_and(|class| error.is_a(class))
}

fn wait_for_all(_: Value) -> Result {
    let all = RArray::empty();
    loop {
        match wait(-1, 0) {
            Err(error) if is_childless(error) => return ok(all),
            status => all.push(status?.map(|status| vec![status.pid.into(), status.record()])),
        }
    }
}

/// The class of the threads that `detach` starts.
pub fn define_waiter() {
    let thread = classes::object().define_class("Thread", classes::object());
    let waiter = classes::object().define_module("Process").define_class("Waiter", thread);
    waiter.def0("pid", |this| this.send("[]", sym("pid"))).metaclass().undef("new");
}

fn detach(_: Value, pid: Value) -> Result {
    let pid = to_i32(pid)?;
    let body = Proc::native(0, false, move |_, _| match wait(pid, 0) {
        Err(error) if is_childless(error) => Ok(Status { pid, exit: ExitStatus::default() }.value()),
        status => ok(status?.map(Status::value)),
    });
    let thread = constant_path("Process::Waiter")?.send_with("start", (), body)?;
    thread.send("[]=", (sym("pid"), pid)).map(|_| thread)
}

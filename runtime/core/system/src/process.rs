//! Process: ids, clocks and signals to other processes.

mod command_line;
mod fork;
mod identity;
mod limits;
mod redirections;
mod ruby_command;
mod spawn;
mod status;

pub use fork::end_child;
pub use ruby_command::{offer_ruby_command, ruby_command};
pub use spawn::spawn_in_terminal;
pub use status::reap;

use crate::errno::{OrRaise, errno_error};
use crate::support::{argument, to_i32};
use crate::{signal, sys};
use rustix::process::{self as system, Pid};
use tu2rs_object::*;

macro_rules! clocks {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name as _)),*] };
}

const CLOCKS: &[(&str, i32)] = clocks!(CLOCK_REALTIME CLOCK_MONOTONIC CLOCK_PROCESS_CPUTIME_ID CLOCK_THREAD_CPUTIME_ID);
#[cfg(target_os = "linux")]
const PLATFORM_CLOCKS: &[(&str, i32)] = clocks! {
    CLOCK_REALTIME_COARSE CLOCK_REALTIME_ALARM CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC_RAW CLOCK_BOOTTIME
    CLOCK_BOOTTIME_ALARM CLOCK_TAI
};
#[cfg(not(target_os = "linux"))]
const PLATFORM_CLOCKS: &[(&str, i32)] = &[];

/// Ruby's stand-ins for missing clocks, such as `:TIMES_BASED_CLOCK_MONOTONIC`, and their steps in nanoseconds.
const STAND_INS: &[(&str, i128)] = &[
    ("GETTIMEOFDAY_BASED_", 1_000),
    ("GETRUSAGE_BASED_", 1_000),
    ("CLOCK_BASED_", 1_000),
    ("TIMES_BASED_", 10_000_000),
    ("TIME_BASED_", 1_000_000_000),
];

pub fn define() {
    let process = classes::object().define_module("Process");
    CLOCKS.iter().chain(PLATFORM_CLOCKS).for_each(|&(name, clock)| _ = process.define_constant(name, clock));
    process.define_constant("PRIO_PROCESS", 0).define_constant("PRIO_PGRP", 1).define_constant("PRIO_USER", 2);
    process
        .def0("pid", |_| ok(std::process::id()))
        .def0("ppid", |_| ok(std::os::unix::process::parent_id()))
        .def0("getpgrp", |_| ok(system::getpgrp().as_raw_pid()))
        .def1("getpgid", |_, pid| ok(system::getpgid(to_pid(pid)?).or_raise()?.as_raw_pid()))
        .def2("setpgid", |_, pid, group| system::setpgid(to_pid(pid)?, to_pid(group)?).or_raise().map(|()| 0.into()))
        .defn("getsid", 0..=1, |_, args| ok(system::getsid(to_pid(argument(args, 0))?).or_raise()?.as_raw_pid()))
        .def0("setpgrp", |_| system::setpgid(None, None).or_raise().map(|()| 0.into()))
        .def2("getpriority", |_, kind, id| priority(kind, id, None))
        .def3("setpriority", |_, kind, id, nice| priority(kind, id, Some(to_i32(nice)?)))
        .def0("setsid", |_| ok(system::setsid().or_raise()?.as_raw_pid()))
        .def0("argv0", |_| Ok(global("$0")?.to_str()?.copy().value().freeze()))
        // As where Ruby cannot change what `ps` shows.
        .def1("setproctitle", |_, title| ok(title.to_str()?))
        .defn("clock_gettime", 1..=2, |_, args| read_clock(args, false))
        .defn("clock_getres", 1..=2, |_, args| read_clock(args, true))
        .def0("times", |_| {
            let ([user, system], [child_user, child_system]) = (sys::cpu_times(false), sys::cpu_times(true));
            constant_path("Process::Tms")?.send("new", (user, system, child_user, child_system))
        })
        .defn("kill", 2.., kill)
        .module_function("pid ppid getpgrp getpgid setpgid getsid setsid argv0 setproctitle")
        .module_function("setpgrp getpriority setpriority clock_gettime clock_getres times kill");
    for name in ["exit", "exit!", "abort"] {
        let same_as_kernel = move |_, args: &[Value]| classes::kernel().value().send(name, args);
        process.metaclass().def_closure(Symbol::literal(name), 0..=1, Box::new(same_as_kernel));
    }
    let tms = classes::structure().value().send("new", ["utime", "stime", "cutime", "cstime"].map(sym));
    process.define_constant("Tms", tms.expect("Struct is defined before Process"));
    hook_global("$$", Some(|| ok(std::process::id())), Some(read_only));
    status::define(process);
    status::define_waiter();
    spawn::define(process);
    fork::define(process);
    identity::define(process);
    limits::define(process);
}

/// `None` stands for this process.
fn to_pid(value: Value) -> Result<Option<Pid>> {
    match value.non_nil().map_or(Ok(0), to_i32)? {
        ..0 => Err(errno_error(libc::ESRCH, "", b"")),
        number => Ok(Pid::from_raw(number)),
    }
}

/// Reads a scheduling priority, or with `nice` sets it.
fn priority(kind: Value, id: Value, nice: Option<i32>) -> Result {
    let (pid, user) = (to_pid(id)?, system::Uid::from_raw(to_i32(id)? as u32));
    let outcome = match (to_i32(kind)?, nice) {
        (0, None) => system::getpriority_process(pid),
        (1, None) => system::getpriority_pgrp(pid),
        (2, None) => system::getpriority_user(user),
        (0, Some(nice)) => system::setpriority_process(pid, nice).map(|()| 0),
        (1, Some(nice)) => system::setpriority_pgrp(pid, nice).map(|()| 0),
        (2, Some(nice)) => system::setpriority_user(user, nice).map(|()| 0),
        _ => Err(rustix::io::Errno::INVAL),
    };
    ok(outcome.at("", if nice.is_some() { b"setpriority" } else { b"getpriority" })?)
}

fn read_clock(args: &[Value], resolution: bool) -> Result {
    let function: &[u8] = if resolution { b"clock_getres" } else { b"clock_gettime" };
    let (clock, step) = match args[0].as_symbol() {
        None => (to_i32(args[0])?, 1),
        Some(name) => {
            let found = STAND_INS.iter().find_map(|&(prefix, step)| {
                let clock = name.name().strip_prefix(prefix)?;
                CLOCKS.iter().find(|known| known.0 == clock).map(|clock| (clock.1, step))
            });
            found.ok_or_else(|| errno_error(libc::EINVAL, "", function))?
        }
    };
    let exact = sys::read_clock(clock, resolution).at("", function)?;
    let nanoseconds = if resolution { exact.max(step) } else { exact - exact % step };
    let unit = argument(args, 1).non_nil().unwrap_or(sym("float_second"));
    match unit.as_symbol().map(Symbol::name) {
        Some("float_second") => ok(nanoseconds as f64 / 1e9),
        Some("float_millisecond") => ok(nanoseconds as f64 / 1e6),
        Some("float_microsecond") => ok(nanoseconds as f64 / 1e3),
        Some("hertz") if resolution => ok(1e9 / nanoseconds as f64),
        Some("second") => ok(nanoseconds / 1_000_000_000),
        Some("millisecond") => ok(nanoseconds / 1_000_000),
        Some("microsecond") => ok(nanoseconds / 1_000),
        Some("nanosecond") => ok(nanoseconds),
        _ => Err(argument_error(format!("unexpected unit: {}", unit.to_s()?.text()))),
    }
}

fn kill(_: Value, args: &[Value]) -> Result {
    let number = signal::to_number(args[0])?;
    for &target in &args[1..] {
        let target = to_i32(target)?;
        if target as u32 == std::process::id() && signal::is_handled(number) {
            signal::handle(number)?;
            continue;
        }
        output::flush().or_raise()?;
        sys::kill(if number < 0 { -target } else { target }, number.saturating_abs()).or_raise()?;
    }
    ok(args.len() - 1)
}

//! Process: identity, clocks and limits.

mod command_line;
mod spawn;
mod status;

pub use status::reap;

use crate::errno::{OrRaise, errno_error};
use crate::signal;
use crate::support::{argument, to_i32};
use rustix::process::{self as system, Pid, Resource, Rlimit, Signal};
use rustix::time::{ClockId, Timespec};
use tu2rs_object::*;

const CLOCKS: &[(&str, ClockId)] = &[
    ("CLOCK_REALTIME", ClockId::Realtime),
    ("CLOCK_MONOTONIC", ClockId::Monotonic),
    ("CLOCK_PROCESS_CPUTIME_ID", ClockId::ProcessCPUTime),
    ("CLOCK_THREAD_CPUTIME_ID", ClockId::ThreadCPUTime),
    #[cfg(target_os = "linux")]
    ("CLOCK_REALTIME_COARSE", ClockId::RealtimeCoarse),
    #[cfg(target_os = "linux")]
    ("CLOCK_MONOTONIC_COARSE", ClockId::MonotonicCoarse),
    #[cfg(target_os = "linux")]
    ("CLOCK_MONOTONIC_RAW", ClockId::MonotonicRaw),
    #[cfg(target_os = "linux")]
    ("CLOCK_BOOTTIME", ClockId::Boottime),
];

const RESOURCES: &[(&str, Resource)] = &[
    ("RLIMIT_AS", Resource::As),
    ("RLIMIT_CORE", Resource::Core),
    ("RLIMIT_CPU", Resource::Cpu),
    ("RLIMIT_DATA", Resource::Data),
    ("RLIMIT_FSIZE", Resource::Fsize),
    ("RLIMIT_MEMLOCK", Resource::Memlock),
    ("RLIMIT_NOFILE", Resource::Nofile),
    ("RLIMIT_NPROC", Resource::Nproc),
    ("RLIMIT_STACK", Resource::Stack),
];

pub fn define() {
    let process = classes::object().define_module("Process");
    CLOCKS.iter().for_each(|&(name, clock)| _ = process.define_constant(name, clock as i32));
    RESOURCES.iter().for_each(|&(name, resource)| _ = process.define_constant(name, resource as i32));
    process.define_constant("PRIO_PROCESS", 0).define_constant("PRIO_PGRP", 1).define_constant("PRIO_USER", 2);
    for name in ["RLIM_INFINITY", "RLIM_SAVED_CUR", "RLIM_SAVED_MAX"] {
        process.define_constant(name, u64::MAX);
    }
    process
        .def0("pid", |_| ok(std::process::id()))
        .def0("ppid", |_| ok(std::os::unix::process::parent_id()))
        .def0("uid", |_| ok(system::getuid().as_raw()))
        .def0("euid", |_| ok(system::geteuid().as_raw()))
        .def0("gid", |_| ok(system::getgid().as_raw()))
        .def0("egid", |_| ok(system::getegid().as_raw()))
        .def0("groups", |_| ok(system::getgroups().or_raise()?.iter().map(|group| group.as_raw()).collect::<RArray>()))
        .def0("getpgrp", |_| ok(system::getpgrp().as_raw_pid()))
        .def1("getpgid", |_, pid| ok(system::getpgid(to_pid(pid)?).or_raise()?.as_raw_pid()))
        .def2("setpgid", |_, pid, group| system::setpgid(to_pid(pid)?, to_pid(group)?).or_raise().map(|()| 0.into()))
        .defn("getsid", 0..=1, |_, args| ok(system::getsid(to_pid(argument(args, 0))?).or_raise()?.as_raw_pid()))
        .def0("setpgrp", |_| system::setpgid(None, None).or_raise().map(|()| 0.into()))
        .def2("getpriority", |_, kind, id| priority(kind, id, None))
        .def3("setpriority", |_, kind, id, nice| priority(kind, id, Some(to_i32(nice)?)))
        .def0("setsid", |_| ok(system::setsid().or_raise()?.as_raw_pid()))
        .def0("argv0", |_| Ok(global("$0")?.to_str()?.copy().value().freeze()))
        .defn("clock_gettime", 1..=2, |_, args| read_clock(args, "clock_gettime", rustix::time::clock_gettime))
        .defn("clock_getres", 1..=2, |_, args| read_clock(args, "clock_getres", rustix::time::clock_getres))
        .def0("times", times)
        .def1("getrlimit", |_, resource| {
            let Rlimit { current, maximum } = system::getrlimit(to_resource(resource)?);
            ok([current, maximum].into_iter().map(|limit| limit.unwrap_or(u64::MAX)).collect::<RArray>())
        })
        .defn("setrlimit", 2..=3, setrlimit)
        .defn("kill", 2.., kill)
        .module_function("pid ppid uid euid gid egid groups getpgrp getpgid setpgid getsid setsid argv0")
        .module_function("setpgrp getpriority setpriority clock_gettime clock_getres times getrlimit setrlimit kill");
    for name in ["exit", "exit!", "abort"] {
        let same_as_kernel = move |_, args: &[Value]| classes::kernel().value().send(name, args);
        process.metaclass().def_closure(Symbol::literal(name), 0..=1, Box::new(same_as_kernel));
    }
    let tms = classes::structure().value().send("new", ["utime", "stime", "cutime", "cstime"].map(sym));
    process.define_constant("Tms", tms.expect("Struct is defined before Process"));
    hook_global("$$", Some(|| ok(std::process::id())), Some(read_only));
    status::define(process);
    spawn::define(process);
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

fn read_clock(args: &[Value], function: &str, read: fn(ClockId) -> Timespec) -> Result {
    let clock = match args[0].as_symbol() {
        // Ruby's stand-ins for missing clocks, such as `:TIMES_BASED_CLOCK_MONOTONIC`.
        Some(name) => CLOCKS.iter().find(|clock| name.name().ends_with(clock.0)),
        None => to_i32(args[0]).map(|number| CLOCKS.iter().find(|clock| clock.1 as i32 == number))?,
    };
    let time = read(clock.ok_or_else(|| errno_error(libc::EINVAL, "", function.as_bytes()))?.1);
    let nanoseconds = i128::from(time.tv_sec) * 1_000_000_000 + i128::from(time.tv_nsec);
    let unit = argument(args, 1).non_nil().unwrap_or(sym("float_second"));
    match unit.as_symbol().map(Symbol::name) {
        Some("float_second") => ok(nanoseconds as f64 / 1e9),
        Some("float_millisecond") => ok(nanoseconds as f64 / 1e6),
        Some("float_microsecond") => ok(nanoseconds as f64 / 1e3),
        Some("second") => ok(nanoseconds / 1_000_000_000),
        Some("millisecond") => ok(nanoseconds / 1_000_000),
        Some("microsecond") => ok(nanoseconds / 1_000),
        Some("nanosecond") => ok(nanoseconds),
        _ => Err(argument_error(format!("unexpected unit: {}", unit.to_s()?.text()))),
    }
}

/// Only Linux tells safe code how the time splits; elsewhere it all counts as the user's.
fn times(_: Value) -> Result {
    const TICKS_PER_SECOND: f64 = 100.0;
    let total = rustix::time::clock_gettime(ClockId::ProcessCPUTime);
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let mut fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(12);
    let [system, child_user, child_system] =
        [(); 3].map(|()| fields.next().and_then(|ticks| ticks.parse().ok()).unwrap_or(0.0) / TICKS_PER_SECOND);
    let user = (total.tv_sec as f64 + total.tv_nsec as f64 / 1e9 - system).max(0.0);
    constant_path("Process::Tms")?.send("new", (user, system, child_user, child_system))
}

fn to_resource(value: Value) -> Result<Resource> {
    if let Some(name) = value.as_symbol().map(Symbol::to_rstring).or(value.as_string()).map(RString::text) {
        let found = RESOURCES.iter().find(|resource| resource.0["RLIMIT_".len()..] == name);
        return found
            .map(|resource| resource.1)
            .ok_or_else(|| argument_error(format!("invalid resource name: {name}")));
    }
    let number = to_i32(value)?;
    let found = RESOURCES.iter().find(|resource| resource.1 as i32 == number);
    found.map(|resource| resource.1).ok_or_else(|| errno_error(libc::EINVAL, "", b"getrlimit"))
}

fn setrlimit(_: Value, args: &[Value]) -> Result {
    let limit = |value: Value| {
        let is_infinite = value == sym("INFINITY") || value.as_big().is_some();
        if is_infinite { Ok(None) } else { value.to_i64().map(|limit| Some(limit as u64)) }
    };
    let limits = Rlimit { current: limit(args[1])?, maximum: limit(args[args.len() - 1])? };
    system::setrlimit(to_resource(args[0])?, limits).at("", b"setrlimit").map(|()| NIL)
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
        let pid = Pid::from_raw(target.saturating_abs()).unwrap_or_else(system::getpgrp);
        let is_group = target <= 0 || number < 0;
        match Signal::from_named_raw(number.saturating_abs()) {
            None if number != 0 => Err(rustix::io::Errno::INVAL),
            None if is_group => system::test_kill_process_group(pid),
            None => system::test_kill_process(pid),
            Some(signal) if is_group => system::kill_process_group(pid, signal),
            Some(signal) => system::kill_process(pid, signal),
        }
        .or_raise()?;
    }
    ok(args.len() - 1)
}

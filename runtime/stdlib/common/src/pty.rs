//! PTY: pseudo-terminals, and commands that run in one.

use rustix::pty::{self, OpenptFlags};
use tu2rs_object::*;
use tu2rs_system::{Descriptor, Io, Mode, OrRaise, argument, ensure};

pub fn load() -> Result<()> {
    let module = classes::object().define_module("PTY");
    module.define_class("ChildExited", classes::runtime_error()).def0("status", |this| Ok(this.ivar("status")));
    module.defn("spawn getpty", .., spawn).module_function("spawn getpty");
    module.metaclass().defn("check", 1..=2, check).def0("open", |_| {
        let ends = open(classes::io())?;
        let Some(block) = block() else { return ok(ends.to_vec()) };
        ensure(block.call(Value::from(ends.to_vec())), || crate::open3::close_all(&ends))
    });
    Ok(())
}

/// The controlling end, as an instance of `class`, and the terminal.
fn open(class: Class) -> Result<[Value; 2]> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).or_raise()?;
    rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).or_raise()?;
    let path = pty::grantpt(&master)
        .and_then(|()| pty::unlockpt(&master))
        .and_then(|()| pty::ptsname(&master, []))
        .or_raise()?;
    let path = path.to_string_lossy();
    let io = Io::new(Descriptor::new(master), Mode::READ_WRITE);
    io.path.set(if class == classes::io() { format!("masterpty:{path}") } else { path.to_string() }.into());
    let ends = [Value::with_data(class, io), crate::file().send("new", (&*path, libc::O_RDWR | libc::O_NOCTTY))?];
    ends.iter().try_for_each(|end| end.send("sync=", true).map(drop)).map(|()| ends)
}

fn spawn(_: Value, args: &[Value]) -> Result {
    let shell = [constant_path("ENV")?.send("fetch", ("SHELL", "/bin/sh"))?];
    let [reader, terminal] = open(classes::file())?;
    let started = tu2rs_system::spawn_in_terminal(if args.is_empty() { &shell } else { args }, terminal);
    let pid = ensure(started, || terminal.send("close", ()))?;
    let parts = Value::from(vec![reader, reader.send("dup", ())?, pid]);
    let Some(block) = block() else { return Ok(parts) };
    ensure(block.call(parts), || constant_path("Process")?.send("detach", pid)).map(|_| NIL)
}

fn check(_: Value, args: &[Value]) -> Result {
    let status = match constant_path("Process")?.send("wait2", (args[0], libc::WNOHANG | libc::WUNTRACED)) {
        Err(error) if crate::is_errno(error, "Errno::ECHILD") => return Ok(NIL),
        waited => waited?.as_array().map_or(NIL, |pair| pair.at(1)),
    };
    if status.is_nil() || argument(args, 1).is_falsy() {
        return Ok(status);
    }
    let mut state = "exited";
    for (test, name) in [("signaled?", "signaled"), ("stopped?", "stopped")] {
        state = if status.send(test, ())?.is_truthy() { name } else { state };
    }
    Err(Error::of("PTY::ChildExited", format!("pty - {state}: {}", args[0].to_i64()?)).with("status", status))
}

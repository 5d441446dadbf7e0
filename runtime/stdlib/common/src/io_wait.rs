//! io/wait and io/nonblock.

use tu2rs_object::*;
use tu2rs_system::{Io, OrRaise, Source, argument, ensure};

const READABLE: i64 = 1;
const PRIORITY: i64 = 2;
const WRITABLE: i64 = 4;

pub fn load() -> Result<()> {
    classes::io()
        .defn("wait_readable", 0..=1, |this, args| {
            Io::readable(this).and_then(|_| wait(this, READABLE, argument(args, 0)))
        })
        .defn("wait_writable", 0..=1, |this, args| {
            Io::writable(this).and_then(|_| wait(this, WRITABLE, argument(args, 0)))
        })
        .defn("wait_priority", 0..=1, |this, args| wait(this, PRIORITY, argument(args, 0)))
        .defn("wait", .., wait_as_asked)
        .def0("ready?", |this| ok(wait(this, READABLE, 0.into())?.is_truthy()))
        .def0("nread", |this| {
            let io = Io::readable(this)?;
            let buffered = io.unread().len() as u64;
            ok(if buffered > 0 {
                buffered
            } else {
                io.descriptor()?.call(|fd| rustix::io::ioctl_fionread(fd)).unwrap_or(0)
            })
        });
    Ok(())
}

/// Takes a set of events and a time limit, or a time limit and the names of modes.
fn wait_as_asked(this: Value, args: &[Value]) -> Result {
    if let [events, limit] = *args
        && events.as_symbol().or(limit.as_symbol()).is_none()
    {
        return wait(this, events.to_i64()?, limit);
    }
    let (mut events, mut limit) = (0, None);
    for &given in args {
        match given.as_symbol().map(Symbol::name) {
            Some("r" | "read" | "readable") => events |= READABLE,
            Some("w" | "write" | "writable") => events |= WRITABLE,
            Some("rw" | "read_write" | "readable_writable") => events |= READABLE | WRITABLE,
            Some(mode) => return Err(argument_error(format!("unsupported mode: {mode}"))),
            None if limit.replace(given).is_some() => return Err(argument_error("timeout given more than once")),
            None => {}
        }
    }
    wait(this, if events == 0 { READABLE } else { events }, limit.into())
}

fn wait(this: Value, events: i64, limit: Value) -> Result {
    let io = Io::open(this)?;
    if events & READABLE != 0 && !io.unread().is_empty() {
        return Ok(TRUE);
    }
    let [reading, writing, urgent] =
        [READABLE, WRITABLE, PRIORITY].map(|event| (events & event != 0).then(|| vec![this]));
    Ok(tu2rs_system::select(NIL, &[reading.into(), writing.into(), urgent.into(), limit])?
        .non_nil()
        .map_or(NIL, |_| this))
}

pub fn load_nonblock() -> Result<()> {
    classes::io().def0("nonblock?", is_nonblocking).def1("nonblock=", set_nonblocking).defn(
        "nonblock",
        0..=1,
        |this, args| {
            let (block, before) =
                (block().ok_or_else(|| argument_error("called without block"))?, is_nonblocking(this)?);
            set_nonblocking(this, args.first().copied().unwrap_or(TRUE))?;
            ensure(block.call(this), || set_nonblocking(this, before))
        },
    );
    Ok(())
}

fn is_nonblocking(this: Value) -> Result {
    ok(this.send("fcntl", libc::F_GETFL)?.to_i64()? & i64::from(libc::O_NONBLOCK) != 0)
}

fn set_nonblocking(this: Value, wanted: Value) -> Result {
    Io::of(this)?.descriptor()?.call(|fd| rustix::io::ioctl_fionbio(fd, wanted.is_truthy())).or_raise().map(|()| this)
}

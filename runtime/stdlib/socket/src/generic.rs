//! Socket, whose methods are the system's calls.

use crate::address::Address;
use crate::addrinfo::Addrinfo;
use crate::constants::{optional, to_family, to_kind};
use crate::endpoint::{Endpoint, define_nonblocking, failure};
use crate::transfer::{receive_from, try_receive_from};
use crate::{class, has_addrinfo, sys};
use rustix::io::Errno;
use tu2rs_object::*;
use tu2rs_system::{OrRaise, ensure, errno_error_of, option, to_i32, would_block};

pub fn define(socket: Class) {
    socket
        .defn("initialize", 2..=3, |this, args| Endpoint::open(to_kinds(args)?).at("", b"socket(2)")?.attach(this))
        .def1("bind", |this, address| {
            let packed = Address::of(address)?;
            Endpoint::of(this)?.bind(&packed).map_err(|error| failure(error, "bind(2)", &packed.describe()))?;
            ok(0)
        })
        .def1("listen", |this, backlog| Endpoint::of(this)?.listen(to_i32(backlog)?))
        .def1("connect", |this, address| connect(this, &Address::of(address)?, None))
        .def0("accept", |this| accepted(this, Endpoint::of(this)?.accept()?))
        .def0("sysaccept", |this| {
            let (client, peer) = Endpoint::of(this)?.accept()?;
            with_address(this, client.into_number()?, peer)
        })
        .defn("recvfrom", 1..=3, |this, args| {
            receive_from(this, args).and_then(|(text, peer)| with_address(this, text, peer))
        })
        .metaclass()
        .defn("pair socketpair", 1..=3, |this, args| pair(this, to_kinds(args)?));
    define_nonblocking(socket, "connect_nonblock", 1..=1, begin_connecting);
    define_nonblocking(socket, "accept_nonblock", 0..=0, |this, _, options| {
        match Endpoint::of(this)?.try_accept()? {
            Some(client) => accepted(this, client),
            None => would_block("accept(2)", false, options),
        }
    });
    define_nonblocking(socket, "recvfrom_nonblock", 1..=3, |this, args, options| {
        try_receive_from(this, args, options, &|text, peer| with_address(this, text, peer))
    });
}

/// From a family, and optionally a type and a protocol.
pub fn to_kinds(args: &[Value]) -> Result<sys::Kinds> {
    let kind = args.get(1).and_then(|kind| kind.non_nil()).map_or(Ok(libc::SOCK_STREAM), to_kind)?;
    Ok([to_family(args[0])?, kind, optional(args, 2, to_i32)?])
}

pub fn pair(class: Value, kinds: sys::Kinds) -> Result {
    let [first, second] = Endpoint::pair(kinds).at("", b"socketpair(2)")?;
    let ends = [first.into_object(class.to_class()?)?, second.into_object(class.to_class()?)?];
    let Some(block) = block() else { return ok(ends.to_vec()) };
    ensure(block.call(Value::from(ends.to_vec())), || close_all(&ends))
}

pub fn close_all(sockets: &[Value]) -> Result {
    for socket in sockets {
        socket.send("closed?", ())?.is_falsy().then(|| socket.send("close", ())).transpose()?;
    }
    Ok(NIL)
}

fn with_address(this: Value, first: Value, address: Address) -> Result {
    ok(vec![first, if has_addrinfo() { Addrinfo::of_socket(this, address)? } else { address.packed() }])
}

fn accepted(this: Value, (client, peer): (Endpoint, Address)) -> Result {
    with_address(this, client.into_object(class("Socket")?)?, peer)
}

pub fn connect(this: Value, address: &Address, deadline: Option<std::time::Instant>) -> Result {
    match Endpoint::of(this)?.connect(address, deadline)? {
        Err(Errno::TIMEDOUT) if deadline.is_some() => Err(failure(Errno::TIMEDOUT, "user specified timeout", "")),
        Err(error) => Err(failure(error, "connect(2)", &address.describe())),
        Ok(()) => ok(0),
    }
}

fn begin_connecting(this: Value, args: &[Value], options: Option<RHash>) -> Result {
    let (address, raises) = (Address::of(args[0])?, option(options, "exception") != Some(FALSE));
    match Endpoint::of(this)?.begin_connecting(&address) {
        Ok(()) => ok(0),
        Err(Errno::ISCONN) if !raises => ok(0),
        Err(Errno::INPROGRESS) if !raises => Ok(sym("wait_writable")),
        Err(Errno::INPROGRESS) if has_addrinfo() => {
            Err(errno_error_of(class("IO::EINPROGRESSWaitWritable")?, libc::EINPROGRESS, "", b"connect(2) would block"))
        }
        Err(error) => Err(failure(error, "connect(2)", &address.describe())),
    }
}

//! UNIXSocket and UNIXServer.

use crate::address::{Address, unix_array};
use crate::endpoint::{Endpoint, define_accepting, failure, own};
use crate::generic::{pair, to_kinds};
use crate::transfer::{receive, receive_from, send};
use crate::{has_addrinfo, socket_error};
use tu2rs_object::*;
use tu2rs_system::{OrRaise, argument, to_i32, to_path};

pub fn define(basic: Class) {
    let unix = classes::object()
        .define_class("UNIXSocket", basic)
        .def1("initialize", |this, path| open(this, path, false))
        .def0("path", |this| ok(RString::binary(Endpoint::of(this)?.local_address()?.path())))
        .def0("addr", |this| ok(unix_array(&Endpoint::of(this)?.local_address()?)))
        .def0("peeraddr", |this| ok(unix_array(&Endpoint::of(this)?.remote_address()?)))
        .defn("recvfrom", 1..=3, |this, args| {
            receive_from(this, args).map(|(text, peer)| vec![text, unix_array(&peer).value()].into())
        })
        .def1("send_io", send_io)
        .defn("recv_io", 0..=2, receive_io);
    unix.metaclass()
        .defn("pair socketpair", 0..=2, |this, args| pair(this, to_kinds(&[&[libc::AF_UNIX.into()], args].concat())?));
    let server = classes::object().define_class("UNIXServer", unix);
    define_accepting(server.def1("initialize", |this, path| open(this, path, true)), unix);
}

fn open(this: Value, path: Value, serves: bool) -> Result {
    // An abstract name starts with a NUL, which no path may have.
    let is_abstract = |name: &RString| name.bytes().first() == Some(&0);
    let path = path.as_string().filter(is_abstract).map_or_else(|| to_path(path), Ok)?;
    let address = Address::unix(&path.to_vec())?;
    let socket = Endpoint::open([libc::AF_UNIX, libc::SOCK_STREAM, 0]).at("", b"socket(2)")?;
    let outcome = if serves { socket.bind(&address) } else { socket.connect(&address, None)? };
    // Ruby says "connect" of a server too.
    outcome.map_err(|error| {
        if has_addrinfo() { failure(error, "connect(2)", &path.text()) } else { failure(error, &path.text(), "") }
    })?;
    serves.then(|| socket.listen(libc::SOMAXCONN)).transpose()?;
    socket.attach(this)?;
    serves.then(|| tu2rs_system::Io::of(this).map(|io| io.path.set(path.copy().value()))).transpose()?;
    Ok(this)
}

fn send_io(this: Value, io: Value) -> Result {
    let number = io.try_send("fileno", ())?.or(io.is_integer().then_some(io));
    let number = to_i32(number.ok_or_else(|| type_error("neither IO nor file descriptor"))?)?;
    let rights = (libc::SOL_SOCKET, libc::SCM_RIGHTS, number.to_ne_bytes().into());
    send(this, "\0".into(), None, &[rights], 0)?.at("", b"sendmsg(2)").map(|_| NIL)
}

fn receive_io(this: Value, args: &[Value]) -> Result {
    let received = receive(this, "recvmsg(2)", [1, 64], 0, true)?;
    let fd = received.and_then(|received| received.descriptors.into_iter().next());
    let descriptor = own(fd.ok_or_else(|| socket_error("file descriptor was not passed"))?).or_raise()?;
    match args.first().copied().unwrap_or(classes::io().value()) {
        NIL => Endpoint::around(descriptor).into_number(),
        class => class.send(
            "for_fd",
            &Vec::from_iter([descriptor.number.into()].into_iter().chain(argument(args, 1).non_nil()))[..],
        ),
    }
}

//! The methods that open a socket in one call, and the server loops: what Ruby has in socket.rb.

use crate::address::Address;
use crate::addrinfo::{Addrinfo, info};
use crate::constants::is_internet;
use crate::endpoint::deadline;
use crate::generic::{close_all, connect};
use crate::socket_error;
use tu2rs_object::*;
use tu2rs_system::{argument, ensure, enumerator, keywords, option, to_path, with_options};

pub fn define(socket: Class, addrinfo: Class) {
    addrinfo
        .defn("family_addrinfo", .., family_addrinfo)
        .defn("connect", 0..=1, |this, args| lend(open_to(this, None, timeout(with_options(args, 0)?.1))?))
        .defn("connect_from", .., |this, args| {
            let (args, options) = split_keywords(args);
            lend(open_to(this, Some(family_addrinfo(this, args)?), timeout(options))?)
        })
        .defn("connect_to", .., |this, args| {
            let (args, options) = split_keywords(args);
            lend(open_to(family_addrinfo(this, args)?, Some(this), timeout(options))?)
        })
        .def0("bind", |this| lend(open_at(this, None)?))
        .defn("listen", 0..=1, |this, args| {
            lend(open_at(this, Some(args.first().copied().unwrap_or(libc::SOMAXCONN.into())))?)
        })
        .metaclass()
        .defn("foreach", 2.., |this, args| match block() {
            Some(block) => this.send("getaddrinfo", forward(args))?.send_with("each", (), block),
            None => enumerator(this, "foreach", args),
        });
    socket.superclass().map(|basic| basic.def0("connect_address", connect_address));
    socket
        .def0("ipv6only!", |this| this.send("setsockopt", (sym("IPV6"), sym("V6ONLY"), 1)))
        .metaclass()
        .defn("tcp", 2.., tcp)
        .def1("unix", |_, path| lend(open_to(unix_address(path)?, None, None)?))
        .defn("tcp_server_sockets", 1..=2, |_, args| lend_all(servers(args, libc::SOCK_STREAM)?))
        .defn("udp_server_sockets", 1..=2, |_, args| lend_all(servers(args, libc::SOCK_DGRAM)?))
        .def1("unix_server_socket", |_, path| {
            serve_at_path(path, block().map(|block| move |server| block.call(server)))
        })
        .defn("accept_loop", .., |_, servers| accept_loop(Value::from(servers.to_vec()).send("flatten", 1)?))
        .defn("tcp_server_loop", 1..=2, |this, args| serve(this, "tcp_server_sockets", args, "accept_loop"))
        .def1("unix_server_loop", |_, path| serve_at_path(path, Some(|server| accept_loop(vec![server].into()))))
        .def1("udp_server_recv", |_, servers| receive_once(servers))
        .def1("udp_server_loop_on", |_, servers| receive_loop(servers))
        .defn("udp_server_loop", 1..=2, |this, args| serve(this, "udp_server_sockets", args, "udp_server_loop_on"));
    socket
        .define_class("UDPSource", classes::object())
        .attr_reader("remote_address local_address")
        .def2("initialize", |this, remote, local| {
            this.put_ivar("@remote_address", remote);
            this.put_ivar("@local_address", local);
            this.set_ivar("@reply_proc", block().map(Proc::reify))
        })
        .def1("reply", |this, message| this.ivar("@reply_proc").send("call", message))
        .def0("inspect", |this| {
            let shown = |end| info(this.ivar(end)).map(|end| end.address.describe());
            ok(format!("#<{}: {} to {}>", this.class(), shown("@remote_address")?, shown("@local_address")?))
        });
}

fn timeout(options: Option<RHash>) -> Option<Value> {
    option(options, "timeout")
}

/// Gives the socket to the block and then closes it; without a block, returns it.
fn lend(socket: Value) -> Result {
    block().map_or(Ok(socket), |block| ensure(block.call(socket), || close_all(&[socket])))
}

fn lend_all(sockets: RArray) -> Result {
    block().map_or(ok(sockets), |block| ensure(block.call(sockets), || close_all(&sockets.to_vec())))
}

fn addrinfo_class() -> Result {
    constant_path("Addrinfo")
}

fn unix_address(path: Value) -> Result {
    addrinfo_class()?.send("unix", path)
}

/// Another address for the same kind of socket.
fn family_addrinfo(this: Value, args: &[Value]) -> Result {
    let (own, other) = (info(this)?, argument(args, 0).data::<Addrinfo>());
    let [family, kind, protocol] = own.kinds;
    match (args, other) {
        ([], _) => Err(argument_error("no address specified")),
        ([_], Some(other)) if other.kinds[..2] == own.kinds[..2] => Ok(args[0]),
        ([_], Some(_)) => Err(argument_error("Addrinfo type mismatch")),
        (_, Some(_)) => Err(argument_error("too many arguments")),
        (&[host, port], _) if is_internet(own.address.family()) => {
            addrinfo_class()?.send("getaddrinfo", (host, port, family, kind, protocol))?.send("first", ())
        }
        (&[path], _) if own.address.family() == libc::AF_UNIX => unix_address(path),
        _ if own.address.family() == libc::AF_UNIX => {
            Err(argument_error(format!("UNIX socket needs single path argument but {} arguments given", args.len())))
        }
        _ => Err(argument_error(format!("IP address needs host and port but {} arguments given", args.len()))),
    }
}

/// A socket for the address, which is closed again if `prepare` fails.
fn open_for(address: Value, prepare: &dyn Fn(Value) -> Result) -> Result {
    let socket = constant_path("Socket")?.send("new", info(address)?.kinds.map(Value::from))?;
    let is_v6 = info(address)?.address.family() == libc::AF_INET6;
    let prepared = is_v6.then(|| socket.send("ipv6only!", ())).transpose().and_then(|_| prepare(socket));
    prepared.map(|_| socket).or_else(|error| close_all(&[socket]).and(Err(error)))
}

fn open_to(remote: Value, local: Option<Value>, timeout: Option<Value>) -> Result {
    open_for(remote, &|socket| {
        local.map(|local| socket.send("bind", local)).transpose()?;
        if timeout.is_some() {
            connect(socket, &Address::of(remote)?, deadline(timeout)?)
        } else {
            socket.send("connect", remote)
        }
    })
}

fn open_at(address: Value, backlog: Option<Value>) -> Result {
    open_for(address, &|socket| {
        socket.send("setsockopt", (sym("SOCKET"), sym("REUSEADDR"), 1))?;
        socket.send("bind", address)?;
        backlog.map_or(Ok(NIL), |backlog| socket.send("listen", backlog))
    })
}

/// The address at which this machine reaches the socket.
fn connect_address(this: Value) -> Result {
    let local = this.send("local_address", ())?;
    let info = info(local)?;
    match info.address.as_internet() {
        Some(address) if address.port() == 0 => Err(socket_error("unbound IP socket")),
        Some(mut address) if address.ip().to_canonical().is_unspecified() => {
            let loopback = if address.is_ipv4() { "127.0.0.1" } else { "::1" };
            loopback.parse().map(|ip| address.set_ip(ip)).unwrap_or_default();
            Addrinfo::new(Address::internet(address), info.kinds).into_object()
        }
        None if info.address.family() == libc::AF_UNIX && info.address.path().is_empty() => {
            Err(socket_error("unbound Unix socket"))
        }
        _ => Ok(local),
    }
}

fn tcp(_: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 2..=4)?;
    let [limit, _] = named_keywords(options, ["connect_timeout", "resolv_timeout"])?;
    let find = |host, port| addrinfo_class()?.send("getaddrinfo", (host, port, NIL, sym("STREAM")))?.to_ary();
    let local = [argument(args, 2), argument(args, 3)];
    let sources = (local != [NIL; 2]).then(|| find(local[0], local[1])).transpose()?;
    let mut failure = None;
    for remote in find(args[0], args[1])?.iter() {
        let family = |address| info(address).ok().map(|info| info.kinds[0]);
        let source = sources.map(|sources| sources.iter().find(|&source| family(source) == family(remote)));
        match (source != Some(None)).then(|| open_to(remote, source.flatten(), limit.and_then(Value::non_nil))) {
            Some(Err(error)) if error.is_a(classes::system_call_error()) => failure = Some(error),
            Some(socket) => return lend(socket?),
            None => {}
        }
    }
    Err(failure.unwrap_or_else(|| socket_error("no appropriate local address")))
}

/// One socket for each of the host's addresses. With port 0 they all take the first one's port.
fn servers(args: &[Value], kind: i32) -> Result<RArray> {
    let (host, port) = (if args.len() == 2 { args[0] } else { NIL }, args[args.len() - 1]);
    let found = addrinfo_class()?.send("getaddrinfo", (host, port, NIL, kind, NIL, libc::AI_PASSIVE))?;
    let (sockets, mut failure) = (RArray::empty(), None);
    for mut address in found.to_ary()?.iter() {
        if let Some(first) = sockets.get(0) {
            let port = first.send("local_address", ())?.send("ip_port", ())?;
            address = family_addrinfo(address, &[address.send("ip_address", ())?, port])?;
        }
        match open_at(address, (kind == libc::SOCK_STREAM).then(|| libc::SOMAXCONN.into())) {
            Err(error) if error.is_a(classes::system_call_error()) => failure = Some(error),
            socket => sockets.push(socket?),
        }
    }
    failure.filter(|_| sockets.is_empty()).map_or(Ok(sockets), Err)
}

/// A socket file that an earlier server left is replaced, and after `body` this one's is removed.
fn serve_at_path(path: Value, body: Option<impl Fn(Value) -> Result>) -> Result {
    let file = classes::file().value();
    let is_file = path.as_string().is_none_or(|name| name.bytes().first().is_some_and(|&first| first != 0));
    let path = if is_file { to_path(path)?.value() } else { path };
    if is_file && file.send("socket?", path)?.is_truthy() && file.send("owned?", path)?.is_truthy() {
        file.send("unlink", path)?;
    }
    let server = open_at(unix_address(path)?, Some(libc::SOMAXCONN.into()))?;
    let Some(body) = body else { return Ok(server) };
    ensure(body(server), || {
        close_all(&[server]).and_then(|_| if is_file { file.send("unlink", path) } else { Ok(NIL) })
    })
}

/// Runs the loop named `answer` on the sockets that `open` yields.
fn serve(class: Value, open: &'static str, args: &[Value], answer: &'static str) -> Result {
    let handler = block();
    let (host, port) = (if args.len() == 2 { args[0] } else { NIL }, args[args.len() - 1]);
    class.iterate(open, (host, port), &mut |servers| class.send_with(answer, servers, handler))
}

fn readable(servers: Value) -> Result {
    classes::io().value().send("select", servers)?.send("first", ())
}

fn without_waiting(server: Value, method: &'static str) -> Result<Option<RArray>> {
    Ok(server.send(method, keywords((), Some(RHash::from_pairs([(sym("exception"), FALSE)])?)))?.as_array())
}

fn accept_loop(servers: Value) -> Result {
    if servers.to_ary()?.is_empty() {
        return Err(argument_error("no sockets"));
    }
    loop {
        for server in readable(servers)?.to_ary()?.iter() {
            without_waiting(server, "accept_nonblock")?
                .map(|accepted| yield_((accepted.at(0), accepted.at(1))))
                .transpose()?;
        }
    }
}

fn receive_once(servers: Value) -> Result {
    for server in servers.to_ary()?.iter() {
        let Some(received) = without_waiting(server, "recvmsg_nonblock")? else { continue };
        let sender = received.at(1);
        let reply = Proc::native(1, false, move |_, args| server.send("send", (argument(args, 0), 0, sender)));
        let source =
            constant_path("Socket::UDPSource")?.send_with("new", (sender, server.send("local_address", ())?), reply)?;
        yield_((received.at(0), source))?;
    }
    Ok(servers)
}

fn receive_loop(servers: Value) -> Result {
    loop {
        receive_once(readable(servers)?)?;
    }
}

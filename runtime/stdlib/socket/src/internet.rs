//! IPSocket, TCPSocket, TCPServer and UDPSocket.

use crate::address::Address;
use crate::basic::looks_up_names;
use crate::constants::to_family;
use crate::endpoint::{Call, Endpoint, deadline, define_accepting, define_nonblocking, failure};
use crate::resolver::{host_entry, resolve};
use crate::sys::Found;
use crate::transfer::{receive_from, send, try_receive_from};
use rustix::io::Errno;
use tu2rs_object::*;
use tu2rs_system::{OrRaise, argument, to_i32, with_options};

const STREAM: [i32; 3] = [libc::AF_UNSPEC, libc::SOCK_STREAM, 0];

pub fn define(basic: Class) {
    let ip = classes::object()
        .define_class("IPSocket", basic)
        .defn("addr", 0..=1, |this, args| to_array(this, Endpoint::of(this)?.local_address()?, argument(args, 0)))
        .defn("peeraddr", 0..=1, |this, args| to_array(this, Endpoint::of(this)?.remote_address()?, argument(args, 0)))
        .defn("recvfrom", 1..=3, |this, args| {
            receive_from(this, args).and_then(|(text, peer)| with_sender(this, text, peer))
        });
    if crate::has_addrinfo() {
        ip.def0("inspect", inspect);
    }
    ip.metaclass()
        .def1("getaddress", |_, host| ok(RString::ascii(resolve(host, NIL, STREAM, 0)?[0].address.numeric_host()?)));
    let tcp = classes::object().define_class("TCPSocket", ip).defn("initialize", 2.., connect);
    tcp.metaclass().def1("gethostbyname", |_, host| {
        crate::resolver::warn_of_old("TCPSocket.gethostbyname", "Addrinfo.getaddrinfo")?;
        host_entry(host, &|address| ok(RString::ascii(address.numeric_host()?)))
    });
    define_accepting(classes::object().define_class("TCPServer", tcp).defn("initialize", 1..=2, serve), tcp);
    let udp = classes::object()
        .define_class("UDPSocket", ip)
        .defn("initialize", 0..=1, |this, args| {
            let family = args.first().map_or(Ok(libc::AF_INET), |&family| to_family(family))?;
            Endpoint::open([family, libc::SOCK_DGRAM, 0]).at("", b"socket(2) - udp")?.attach(this)
        })
        .def2("bind", |this, host, port| {
            at_datagram_address(this, "bind(2)", host, port, &|address| {
                Ok(Endpoint::of(this)?.bind(address).map(|()| 0))
            })
        })
        .def2("connect", |this, host, port| {
            let connect = |address: &Address| Ok(Endpoint::of(this)?.connect(address, None)?.map(|()| 0));
            at_datagram_address(this, "connect(2)", host, port, &connect)
        })
        .defn("send", 2..=4, |this, args| match *args {
            [text, flags, host, port] => at_datagram_address(this, "sendto(2)", host, port, &|to| {
                send(this, text, Some(to), &[], to_i32(flags)?)
            }),
            _ => call_super(args),
        });
    define_nonblocking(udp, "recvfrom_nonblock", 1..=3, |this, args, options| {
        try_receive_from(this, args, options, &|text, peer| with_sender(this, text, peer))
    });
}

fn to_array(this: Value, address: Address, wish: Value) -> Result {
    ok(address.to_array(looks_up_names(Some(this), wish)?)?)
}

/// A connected stream names no sender.
fn with_sender(this: Value, text: Value, sender: Address) -> Result {
    ok(vec![text, if sender.0.is_empty() { NIL } else { to_array(this, sender, NIL)? }])
}

fn inspect(this: Value) -> Result {
    let plain = call_super(())?.to_str()?.text();
    let Ok(address) = Endpoint::of(this).and_then(|socket| socket.local_address()) else { return ok(plain) };
    let parts =
        address.to_array(false)?.iter().map(|part| part.to_s().map(RString::text)).collect::<Result<Vec<_>>>()?;
    let [family, port, host, _] = &parts[..] else { return ok(plain) };
    ok(format!("{}, {family}, {host}, {port}>", plain.trim_end_matches('>')))
}

fn failure_at(error: Errno, call: &str, host: Value, port: Value) -> Result<Error> {
    Ok(failure(error, call, &format!("{} port {}", host.inspect()?, port.to_s()?.text())))
}

/// The first success among the addresses, or the last failure.
fn first_of<T>(found: Vec<Found>, attempt: &mut dyn FnMut(&Found) -> Result<Call<T>>) -> Result<Call<T>> {
    let mut outcome = Err(Errno::HOSTUNREACH);
    for candidate in &found {
        outcome = attempt(candidate)?;
        if outcome.is_ok() {
            break;
        }
    }
    Ok(outcome)
}

fn connect(this: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 2..=4)?;
    let [_, limit] = named_keywords(options, ["resolv_timeout", "connect_timeout"])?;
    let (remote, local) = (resolve(args[0], args[1], STREAM, 0)?, [argument(args, 2), argument(args, 3)]);
    let sources = if local == [NIL; 2] { Vec::new() } else { resolve(local[0], local[1], STREAM, 0)? };
    let (deadline, mut stage) = (deadline(limit)?, ("connect(2)", [args[0], args[1]]));
    let connected = first_of(remote, &mut |to| {
        let source = sources.iter().find(|source| source.kinds[0] == to.kinds[0]).or(sources.first());
        stage = ("bind(2)", local);
        let socket =
            Endpoint::open(to.kinds).and_then(|it| source.map_or(Ok(()), |from| it.bind(&from.address)).map(|()| it));
        if socket.is_ok() || source.is_none() {
            stage = ("connect(2)", [args[0], args[1]]);
        }
        socket.map_or_else(|error| Ok(Err(error)), |it| Ok(it.connect(&to.address, deadline)?.map(|()| it)))
    })?;
    connected.or_else(|error| Err(failure_at(error, stage.0, stage.1[0], stage.1[1])?))?.attach(this)
}

fn serve(this: Value, args: &[Value]) -> Result {
    let (host, port) = (if args.len() == 2 { args[0] } else { NIL }, args[args.len() - 1]);
    let bound = first_of(resolve(host, port, STREAM, libc::AI_PASSIVE)?, &mut |at| {
        Ok(Endpoint::open(at.kinds).and_then(|socket| {
            socket.call(|fd| rustix::net::sockopt::set_socket_reuseaddr(fd, true))?;
            socket.bind(&at.address).map(|()| socket)
        }))
    })?;
    let socket = bound.or_else(|error| Err(failure_at(error, "bind(2)", host, port)?))?;
    socket.listen(libc::SOMAXCONN)?;
    socket.attach(this)
}

fn at_datagram_address(
    this: Value,
    call: &str,
    host: Value,
    port: Value,
    attempt: &dyn Fn(&Address) -> Result<Call<usize>>,
) -> Result {
    let found = resolve(host, port, [Endpoint::of(this)?.family(), libc::SOCK_DGRAM, 0], 0)?;
    ok(first_of(found, &mut |at| attempt(&at.address))?.or_else(|error| Err(failure_at(error, call, host, port)?))?)
}

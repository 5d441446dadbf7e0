//! Addrinfo: an address, with the kind of socket that it is for.

use crate::address::Address;
use crate::constants::{is_internet, name_of, optional, to_family, to_kind};
use crate::endpoint::Endpoint;
use crate::resolver::{resolve, resolve_arguments};
use crate::sys::{Found, Kinds};
use crate::{class, socket_error};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::rc::Rc;
use tu2rs_object::*;
use tu2rs_system::{argument, to_i32, with_options};

#[derive(Clone)]
pub struct Addrinfo {
    pub address: Address,
    pub kinds: Kinds,
    canonical_name: Value,
    /// The names that it was looked up by, for `inspect`.
    asked_as: Value,
}

pub fn define(class: Class) {
    class
        .metaclass()
        .defn("getaddrinfo", 2.., |_, args| {
            let (args, _) = with_options(args, 2..=6)?;
            let found = resolve_arguments(args)?.into_iter();
            ok(found
                .map(|found| Addrinfo::found(found, args[0], args[1])?.into_object())
                .collect::<Result<RArray>>()?)
        })
        .def1("ip", |_, host| Addrinfo { kinds: [0; 3], ..first(host, NIL, [0; 3])? }.with_own_family().into_object())
        .def2("tcp", |_, host, port| first(host, port, [0, libc::SOCK_STREAM, libc::IPPROTO_TCP])?.into_object())
        .def2("udp", |_, host, port| first(host, port, [0, libc::SOCK_DGRAM, libc::IPPROTO_UDP])?.into_object())
        .defn("unix", 1..=2, |_, args| {
            let kind = argument(args, 1).non_nil().map_or(Ok(libc::SOCK_STREAM), to_kind)?;
            Addrinfo::new(Address::unix(&args[0].to_str()?.to_vec())?, [libc::PF_UNIX, kind, 0]).into_object()
        });
    class
        .defn("initialize", 1..=4, initialize)
        .def0("afamily", |this| ok(info(this)?.address.family()))
        .def0("pfamily", |this| ok(info(this)?.kinds[0]))
        .def0("socktype", |this| ok(info(this)?.kinds[1]))
        .def0("protocol", |this| ok(info(this)?.kinds[2]))
        .def0("canonname", |this| Ok(info(this)?.canonical_name))
        .def0("to_sockaddr to_s", |this| Ok(info(this)?.address.packed()))
        .def0("inspect", inspect)
        .def0("inspect_sockaddr", |this| ok(RString::binary(info(this)?.address.describe())))
        .def0("ip?", |this| ok(is_internet(info(this)?.address.family())))
        .def0("ipv4?", |this| ok(info(this)?.address.family() == libc::AF_INET))
        .def0("ipv6?", |this| ok(info(this)?.address.family() == libc::AF_INET6))
        .def0("unix?", |this| ok(info(this)?.address.family() == libc::AF_UNIX))
        .def0("ip_address", ip_address)
        .def0("ip_port", ip_port)
        .def0("ip_unpack", |this| ok(vec![ip_address(this)?, ip_port(this)?]))
        .def0("unix_path", |this| match &info(this)?.address {
            address if address.family() == libc::AF_UNIX => ok(RString::binary(address.path())),
            _ => Err(socket_error("need AF_UNIX address")),
        })
        .defn("getnameinfo", 0..=1, |this, args| {
            let info = info(this)?;
            let by_datagram = if info.kinds[1] == libc::SOCK_DGRAM { libc::NI_DGRAM } else { 0 };
            ok(RArray::from_iter(info.address.names(optional(args, 0, to_i32)? | by_datagram)?.map(RString::ascii)))
        })
        .def0("marshal_dump", dump)
        .def1("marshal_load", load);
    define_ranges(class);
}

fn define_ranges(class: Class) {
    class
        .def0("ipv4_loopback?", |this| is_v4(this, Ipv4Addr::is_loopback))
        .def0("ipv4_multicast?", |this| is_v4(this, Ipv4Addr::is_multicast))
        .def0("ipv4_private?", |this| is_v4(this, Ipv4Addr::is_private))
        .def0("ipv6_loopback?", |this| is_v6(this, Ipv6Addr::is_loopback))
        .def0("ipv6_multicast?", |this| is_v6(this, Ipv6Addr::is_multicast))
        .def0("ipv6_unspecified?", |this| is_v6(this, Ipv6Addr::is_unspecified))
        .def0("ipv6_linklocal?", |this| is_v6(this, Ipv6Addr::is_unicast_link_local))
        .def0("ipv6_unique_local?", |this| is_v6(this, Ipv6Addr::is_unique_local))
        .def0("ipv6_sitelocal?", |this| is_v6(this, |ip| ip.segments()[0] & 0xffc0 == 0xfec0))
        .def0("ipv6_v4mapped?", |this| is_v6(this, |ip| ip.to_ipv4_mapped().is_some()))
        .def0("ipv6_v4compat?", |this| is_v6(this, |ip| (2..1 << 32).contains(&ip.to_bits())))
        .def0("ipv6_mc_nodelocal?", |this| is_v6(this, has_multicast_scope::<1>))
        .def0("ipv6_mc_linklocal?", |this| is_v6(this, has_multicast_scope::<2>))
        .def0("ipv6_mc_sitelocal?", |this| is_v6(this, has_multicast_scope::<5>))
        .def0("ipv6_mc_orglocal?", |this| is_v6(this, has_multicast_scope::<8>))
        .def0("ipv6_mc_global?", |this| is_v6(this, has_multicast_scope::<14>))
        .def0("ipv6_to_ipv4", |this| {
            let Some(IpAddr::V6(ip)) = ip(this)? else { return Ok(NIL) };
            let Some(short) = ip.to_ipv4().filter(|_| ip.to_bits() > 1) else { return Ok(NIL) };
            Addrinfo::new(Address::internet((short, 0).into()), info(this)?.kinds).with_own_family().into_object()
        });
}

impl Addrinfo {
    pub fn new(address: Address, kinds: Kinds) -> Addrinfo {
        Addrinfo { address, kinds, canonical_name: NIL, asked_as: NIL }
    }

    pub fn bare(address: Address) -> Addrinfo {
        Addrinfo::new(address, [0; 3]).with_own_family()
    }

    fn with_own_family(mut self) -> Addrinfo {
        self.kinds[0] = self.address.family();
        self
    }

    /// An address that `socket` has or has heard from.
    pub fn of_socket(socket: Value, address: Address) -> Result {
        Addrinfo::new(address, [0, Endpoint::of(socket)?.kind()?, 0]).with_own_family().into_object()
    }

    fn found(found: Found, host: Value, port: Value) -> Result<Addrinfo> {
        let [number, service] = found.address.names(libc::NI_NUMERICHOST | libc::NI_NUMERICSERV)?;
        let host = host.as_string().map(RString::text).filter(|host| *host != number);
        let is_named = port.as_string().is_some_and(|port| port.text() != service);
        let port = port.non_nil().filter(|&port| is_named || host.is_some() && port != 0.into());
        let port = port.map(|port| port.to_s().map(RString::text)).transpose()?;
        let asked_as = match (host, port) {
            (host, Some(port)) if is_named || port != service => Some(format!("{}:{port}", host.unwrap_or_default())),
            (host, _) => host,
        };
        let canonical_name = found.canonical_name.map(|name| RString::ascii(name).value().freeze()).into();
        Ok(Addrinfo { canonical_name, asked_as: asked_as.into(), ..Addrinfo::new(found.address, found.kinds) })
    }

    pub fn into_object(self) -> Result {
        Ok(Value::with_data(class("Addrinfo")?, self))
    }
}

pub fn info(this: Value) -> Result<Rc<Addrinfo>> {
    this.data().ok_or_else(|| type_error("uninitialized socket address"))
}

fn first(host: Value, port: Value, kinds: Kinds) -> Result<Addrinfo> {
    Addrinfo::found(resolve(host, port, kinds, 0)?.swap_remove(0), host, port)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    if this.data::<Addrinfo>().is_some() {
        return Err(type_error("already initialized socket address"));
    }
    let kinds = [optional(args, 1, to_family)?, optional(args, 2, to_kind)?, optional(args, 3, to_i32)?];
    let Some(parts) = args[0].try_to_ary()? else {
        this.set_data(Addrinfo::new(Address::of(args[0])?, kinds));
        return Ok(this);
    };
    let family = to_family(parts.at(0).to_str()?.value())?;
    this.set_data(match family {
        libc::AF_UNIX => Addrinfo::new(Address::unix(&parts.at(1).to_str()?.to_vec())?, [family, libc::SOCK_STREAM, 0]),
        _ if is_internet(family) => {
            let kinds = [if kinds[0] == libc::PF_UNSPEC { family } else { kinds[0] }, kinds[1], kinds[2]];
            let (port, name) =
                (Value::from(to_i32(parts.at(1))?), parts.at(2).non_nil().map(Value::to_str).transpose()?);
            let asked = [kinds[0], if kinds[1] == 0 { libc::SOCK_DGRAM } else { kinds[1] }, kinds[2]];
            let found = resolve(parts.at(3).to_str()?.value(), port, asked, libc::AI_NUMERICHOST)?.swap_remove(0);
            Addrinfo { kinds, ..Addrinfo::found(found, name.into(), port)? }
        }
        _ => return Err(socket_error("unexpected address family")),
    });
    Ok(this)
}

fn internet(this: Value) -> Result<SocketAddr> {
    info(this)?.address.as_internet().ok_or_else(|| socket_error("need IPv4 or IPv6 address"))
}

fn ip_address(this: Value) -> Result {
    internet(this).and_then(|_| ok(RString::ascii(info(this)?.address.numeric_host()?)))
}

fn ip_port(this: Value) -> Result {
    ok(i32::from(internet(this)?.port()))
}

fn ip(this: Value) -> Result<Option<IpAddr>> {
    Ok(info(this)?.address.as_internet().map(|address| address.ip()))
}

fn is_v4(this: Value, test: fn(&Ipv4Addr) -> bool) -> Result {
    ok(matches!(ip(this)?, Some(IpAddr::V4(ip)) if test(&ip)))
}

fn is_v6(this: Value, test: fn(&Ipv6Addr) -> bool) -> Result {
    ok(matches!(ip(this)?, Some(IpAddr::V6(ip)) if test(&ip)))
}

fn has_multicast_scope<const SCOPE: u16>(ip: &Ipv6Addr) -> bool {
    ip.is_multicast() && ip.segments()[0] & 15 == SCOPE
}

fn full_name(prefix: &str, number: i32) -> Option<String> {
    name_of(prefix, number).map(|name| format!("{prefix}{name}"))
}

fn inspect(this: Value) -> Result {
    let info = info(this)?;
    let [family, kind, protocol] = info.kinds;
    let named = |prefix, number| full_name(prefix, number).unwrap_or_else(|| format!("{prefix}({number})"));
    let mut words = vec![info.address.describe()];
    words.extend((family != 0 && family != info.address.family()).then(|| named("PF_", family)));
    match (kind, protocol) {
        (libc::SOCK_STREAM, 0 | libc::IPPROTO_TCP) if is_internet(family) => words.push("TCP".into()),
        (libc::SOCK_DGRAM, 0 | libc::IPPROTO_UDP) if is_internet(family) => words.push("UDP".into()),
        _ => {
            words.extend((kind != 0).then(|| named("SOCK_", kind)));
            let name = name_of("IPPROTO_", protocol).filter(|_| is_internet(family)).map(String::from);
            words.extend((protocol != 0).then(|| name.unwrap_or_else(|| format!("UNKNOWN_PROTOCOL({protocol})"))));
        }
    }
    words.extend(info.canonical_name.as_string().map(RString::text));
    words.extend(info.asked_as.as_string().map(|names| format!("({})", names.text())));
    ok(format!("#<{}: {}>", this.class(), words.join(" ")))
}

/// Constants go by name, since their numbers differ between systems.
fn dump(this: Value) -> Result {
    let info = info(this)?;
    let [family, kind, protocol] = info.kinds;
    let name = |prefix, number| {
        ok(full_name(prefix, number).ok_or_else(|| socket_error(format!("unknown {prefix}: {number}")))?)
    };
    let optional_name = |prefix, number| if number == 0 { ok(0) } else { name(prefix, number) };
    let address = match info.address.family() {
        libc::AF_UNIX => RString::binary(info.address.path()).value(),
        _ => RArray::from_iter(info.address.names(libc::NI_NUMERICHOST | libc::NI_NUMERICSERV)?).value(),
    };
    let (kind, protocol) = (optional_name("SOCK_", kind)?, optional_name("IPPROTO_", protocol)?);
    ok(vec![
        name("AF_", info.address.family())?,
        address,
        name("PF_", family)?,
        kind,
        protocol,
        info.canonical_name,
        info.asked_as,
    ])
}

fn load(this: Value, dumped: Value) -> Result {
    let [family, address, pfamily, kind, protocol, canonical_name, asked_as] = dumped.to_ary()?.to_vec()[..] else {
        return Err(type_error("too few elements"));
    };
    let kinds = [to_family(pfamily)?, to_kind(kind)?, crate::constants::to_level(libc::AF_INET, protocol)?];
    let address = match to_family(family)? {
        libc::AF_UNIX => Address::unix(&address.to_str()?.to_vec())?,
        _ => {
            resolve(address.to_ary()?.at(0), address.to_ary()?.at(1), kinds, libc::AI_NUMERICHOST)?
                .swap_remove(0)
                .address
        }
    };
    this.set_data(Addrinfo { address, kinds, canonical_name, asked_as });
    Ok(this)
}

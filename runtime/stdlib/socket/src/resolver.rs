//! From names to addresses and back, and Socket's class methods that do only that.

use crate::address::Address;
use crate::addrinfo::Addrinfo;
use crate::basic::looks_up_names;
use crate::constants::{name_of, optional, to_family, to_kind};
use crate::sys::{self, Found, Interface, Kinds};
use crate::{class, has_addrinfo, socket_error};
use std::ffi::CString;
use std::net::{IpAddr, Ipv4Addr};
use tu2rs_object::*;
use tu2rs_system::{OrRaise, argument, to_c_string, to_i32};

pub fn define(socket: Class) {
    socket
        .metaclass()
        .def0("gethostname", |_| ok(RString::binary(rustix::system::uname().nodename().to_bytes())))
        .defn("getaddrinfo", 2..=7, addresses)
        .defn("getnameinfo", 1..=2, names)
        .def1("gethostbyname", |_, host| {
            warn_of_old("Socket.gethostbyname", "Addrinfo.getaddrinfo")?;
            host_entry(host, &|address| ok(address.as_internet().map(|address| RString::binary(octets(address.ip())))))
        })
        .defn("gethostbyaddr", 1..=2, host_at)
        .defn("getservbyname", 1..=2, port_of_service)
        .defn("getservbyport", 1..=2, service_at_port)
        .def2("sockaddr_in pack_sockaddr_in", |_, port, host| Ok(resolve(host, port, [0; 3], 0)?[0].address.packed()))
        .def1("unpack_sockaddr_in", |_, packed| {
            let address = Address::of(packed)?;
            let complaint = if address.0.len() < 2 { "too short sockaddr" } else { "not an AF_INET/AF_INET6 sockaddr" };
            let port = i32::from(address.as_internet().ok_or_else(|| argument_error(complaint))?.port());
            ok(vec![port.into(), RString::ascii(address.numeric_host()?).value()])
        })
        .def1("sockaddr_un pack_sockaddr_un", |_, path| Ok(Address::unix(&path.to_str()?.to_vec())?.packed()))
        .def1("unpack_sockaddr_un", |_, packed| match Address::of(packed)? {
            address if address.family() == libc::AF_UNIX => ok(RString::binary(address.path())),
            _ => Err(argument_error("not an AF_UNIX sockaddr")),
        });
    if has_addrinfo() {
        define_interfaces(socket);
    }
}

fn to_text(value: Value) -> Result<CString> {
    Ok(CString::new(to_c_string(value)?).unwrap_or_default())
}

/// Never empty. A host or a port may be nil or a number.
pub fn resolve(host: Value, port: Value, kinds: Kinds, mut flags: i32) -> Result<Vec<Found>> {
    let number = match host
        .non_nil()
        .filter(|host| !host.is_integer())
        .map(Value::to_str)
        .transpose()?
        .map(RString::text)
        .as_deref()
    {
        Some("" | "<any>") => Some(Ipv4Addr::UNSPECIFIED),
        Some("<broadcast>") => Some(Ipv4Addr::BROADCAST),
        Some(name) if name.len() >= libc::NI_MAXHOST as usize => {
            return Err(argument_error(format!("hostname too long ({})", name.len())));
        }
        None if host.is_integer() => Some(Ipv4Addr::from(host.to_i64()? as u32)),
        _ => None,
    };
    if number.is_some() {
        flags |= libc::AI_NUMERICHOST;
    }
    let host = number.map(|number| Value::from(number.to_string())).or(host.non_nil()).map(to_text).transpose()?;
    // The system knows no ports for raw sockets, and Ruby lets them have one.
    if let Some(number) = port.as_small().filter(|_| kinds[1] == libc::SOCK_RAW) {
        let mut found = resolve(host.map(|host| RString::new(host.into_bytes())).into(), NIL, kinds, flags)?;
        for entry in &mut found {
            entry
                .address
                .as_internet()
                .inspect(|it| entry.address = Address::internet((it.ip(), number as u16).into()));
        }
        return Ok(found);
    }
    let port =
        port.non_nil().map(|port| to_text(if port.is_integer() { port.to_s()?.value() } else { port })).transpose()?;
    sys::addresses(host.as_deref(), port.as_deref(), kinds, flags)
        .map_err(|why| socket_error(format!("getaddrinfo: {why}")))
}

/// From the arguments of `getaddrinfo`: a host, a port, a family, a type, a protocol and flags.
pub fn resolve_arguments(args: &[Value]) -> Result<Vec<Found>> {
    let kinds = [optional(args, 2, to_family)?, optional(args, 3, to_kind)?, optional(args, 4, to_i32)?];
    resolve(args[0], args[1], kinds, optional(args, 5, to_i32)?)
}

fn addresses(_: Value, args: &[Value]) -> Result {
    let looks_up = looks_up_names(None, argument(args, 6))?;
    let describe = |found: Found| {
        let entry = found.address.to_array(looks_up)?;
        found.canonical_name.inspect(|name| entry.set(2, RString::binary(&name[..]).value()));
        found.kinds.into_iter().for_each(|kind| entry.push(kind));
        Ok(entry)
    };
    ok(resolve_arguments(args)?.into_iter().map(describe).collect::<Result<RArray>>()?)
}

fn names(_: Value, args: &[Value]) -> Result {
    let flags = optional(args, 1, to_i32)?;
    let address = match args[0].try_to_ary()?.map(RArray::to_vec).as_deref() {
        Some(&[family, port, name, ref rest @ ..]) => {
            let kind = if flags & libc::NI_DGRAM == 0 { libc::SOCK_STREAM } else { libc::SOCK_DGRAM };
            let (host, family) = (argument(rest, 0).non_nil().unwrap_or(name), optional(&[family], 0, to_family)?);
            resolve(host, port, [family, kind, 0], 0)?.swap_remove(0).address
        }
        Some(parts) => return Err(argument_error(format!("array size should be 3 or 4, {} given", parts.len()))),
        None => Address::of(args[0]).map_err(|_| type_error("expecting String or Array"))?,
    };
    ok(RArray::from_iter(address.names(flags)?.map(RString::ascii)))
}

pub fn warn_of_old(method: &str, replacement: &str) -> Result<()> {
    const IS_CURRENT: Era = version::before(Version::V3_0);
    if dialect().has(IS_CURRENT) {
        Ok(())
    } else {
        warn(&format!("{method} is deprecated; use {replacement} instead."))
    }
}

pub fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().into(),
        IpAddr::V6(address) => address.octets().into(),
    }
}

/// What `gethostbyname` gives: the name, its aliases, a family, and the addresses in that family.
pub fn host_entry(host: Value, show: &dyn Fn(&Address) -> Result) -> Result {
    let found = resolve(host, NIL, [libc::AF_UNSPEC, libc::SOCK_STREAM, 0], libc::AI_CANONNAME)?;
    let (name, family) = (RString::binary(found[0].canonical_name.clone().unwrap_or_default()), found[0].kinds[0]);
    let entry = RArray::new(vec![name.value(), RArray::empty().value(), family.into()]);
    for found in found.iter().filter(|found| found.kinds[0] == family) {
        entry.push(show(&found.address)?);
    }
    ok(entry)
}

fn host_at(_: Value, args: &[Value]) -> Result {
    warn_of_old("Socket.gethostbyaddr", "Addrinfo#getnameinfo")?;
    let bytes = args[0].to_str()?.to_vec();
    let address =
        <[u8; 4]>::try_from(&bytes[..]).map(IpAddr::from).or(<[u8; 16]>::try_from(&bytes[..]).map(IpAddr::from));
    let family = optional(args, 1, to_family)?;
    let address =
        address.ok().map(|it| Address::internet((it, 0).into())).filter(|it| [0, it.family()].contains(&family));
    let found = address.and_then(|address| Some((sys::names(&address, libc::NI_NAMEREQD).ok()?, address.family())));
    let ([name, _], family) = found.ok_or_else(|| socket_error("host not found"))?;
    ok(vec![RString::ascii(name).value(), RArray::empty().value(), family.into(), RString::binary(bytes).value()])
}

fn protocol(args: &[Value]) -> Result<CString> {
    argument(args, 1).non_nil().map_or(Ok(c"tcp".into()), to_text)
}

fn port_of_service(_: Value, args: &[Value]) -> Result {
    let (name, protocol) = (to_text(args[0])?, protocol(args)?);
    let (shown, of) = (name.to_string_lossy(), protocol.to_string_lossy());
    let port = sys::port_of_service(&name, &protocol).map(i64::from).or(shown.parse().ok());
    ok(port.ok_or_else(|| socket_error(format!("no such service {shown}/{of}")))?)
}

fn service_at_port(_: Value, args: &[Value]) -> Result {
    let (number, protocol) = (args[0].to_i64()?, protocol(args)?);
    let size = if number < 0 { "small" } else { "big" };
    let port = u16::try_from(number)
        .map_err(|_| range_error(format!("integer {number} too {size} to convert into `int16_t'")))?;
    let missing = || socket_error(format!("no such service for port {port}/{}", protocol.to_string_lossy()));
    ok(RString::binary(sys::service_at_port(port, &protocol).ok_or_else(missing)?))
}

fn define_interfaces(socket: Class) {
    socket
        .metaclass()
        .def0("getifaddrs", |_| {
            let class = class("Socket::Ifaddr")?;
            ok(sys::interfaces().or_raise()?.into_iter().map(|it| Value::with_data(class, it)).collect::<RArray>())
        })
        .def0("ip_address_list", |_| {
            let up = sys::interfaces().or_raise()?.into_iter().filter(|it| it.flags & libc::IFF_UP as u32 != 0);
            let addresses =
                up.filter_map(|it| it.addresses[0].clone().filter(|address| address.as_internet().is_some()));
            ok(addresses.map(|address| Addrinfo::bare(address).into_object()).collect::<Result<RArray>>()?)
        });
    socket
        .define_class("Ifaddr", classes::object())
        .set_allocator(None)
        .def0("name", |this| ok(RString::binary(&this.expect_data::<Interface>()?.name[..])))
        .def0("ifindex", |this| ok(this.expect_data::<Interface>()?.index))
        .def0("flags", |this| ok(this.expect_data::<Interface>()?.flags))
        .def0("addr", |this| interface_address(this, 0, 0))
        .def0("netmask", |this| interface_address(this, 1, 0))
        .def0("broadaddr", |this| interface_address(this, 2, libc::IFF_BROADCAST))
        .def0("dstaddr", |this| interface_address(this, 2, libc::IFF_POINTOPOINT))
        .def0("inspect", inspect_interface);
}

fn interface_address(this: Value, index: usize, needed_flag: i32) -> Result {
    let interface = this.expect_data::<Interface>()?;
    let address = interface.addresses[index].clone().filter(|_| interface.flags as i32 & needed_flag == needed_flag);
    address.map_or(Ok(NIL), |address| Addrinfo::bare(address).into_object())
}

fn inspect_interface(this: Value) -> Result {
    let interface = this.expect_data::<Interface>()?;
    let flags = (0..31).map(|bit| 1 << bit).filter(|flag| interface.flags as i32 & flag != 0);
    let flags =
        Vec::from_iter(flags.map(|flag| name_of("IFF_", flag).map_or_else(|| format!("{flag:#x}"), String::from)));
    let mut text = format!("#<{} {} {}", this.class(), String::from_utf8_lossy(&interface.name), flags.join(","));
    for (method, label) in [("addr", ""), ("netmask", "netmask="), ("broadaddr", "broadcast="), ("dstaddr", "dstaddr=")]
    {
        if let Some(address) = this.send(method, ())?.data::<Addrinfo>() {
            text += &format!(" {label}{}", address.address.describe());
        }
    }
    ok(text + ">")
}

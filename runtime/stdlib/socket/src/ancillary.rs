//! Socket::AncillaryData: the control messages of `sendmsg` and `recvmsg`.

use crate::address::Address;
use crate::addrinfo::Addrinfo;
use crate::constants::{name_at, to_level, to_name_at};
use crate::option::{Setting, define_fields, setting};
use crate::resolver::octets;
use crate::sys::Control;
use std::net::IpAddr;
use tu2rs_object::*;
use tu2rs_system::{argument, to_i32};

const CLASS: &str = "Socket::AncillaryData";
const RIGHTS: (i32, i32) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);

pub fn define(socket: Class) {
    define_fields(socket.define_class("AncillaryData", classes::object()))
        .defn("initialize", 4, |this, args| {
            this.set_data(Setting::new(args, args[3].to_str()?.to_vec(), true)?);
            Ok(this)
        })
        .def0("type", |this| ok(setting(this)?.name))
        .def2("cmsg_is?", |this, level, kind| {
            let message = setting(this)?;
            let level = to_level(message.family, level)?;
            ok((level, to_name_at(message.family, level, kind, true)?) == (message.level, message.name))
        })
        .def0("unix_rights", |this| data_of(this, RIGHTS, None, "SCM_RIGHTS").map(|_| this.ivar("unix_rights")))
        .def0("timestamp", timestamp)
        .def0("ip_pktinfo", |this| {
            let data = data_of(this, (libc::IPPROTO_IP, libc::IP_PKTINFO), Some(12), "IP_PKTINFO")?;
            let &[index, chosen, address] = data.as_chunks::<4>().0 else { return Ok(NIL) };
            ok(vec![addrinfo(address.into())?, u32::from_ne_bytes(index).into(), addrinfo(chosen.into())?])
        })
        .def0("ipv6_pktinfo", |this| {
            let data = data_of(this, (libc::IPPROTO_IPV6, libc::IPV6_PKTINFO), Some(20), "IPV6_PKTINFO")?;
            ok(vec![addrinfo(data.as_chunks::<16>().0[0].into())?, setting(this)?.numbers()[4].into()])
        })
        .def0("ipv6_pktinfo_addr", |this| this.send("ipv6_pktinfo", ())?.send("first", ()))
        .def0("ipv6_pktinfo_ifindex", |this| this.send("ipv6_pktinfo", ())?.send("last", ()))
        .def0("inspect", inspect)
        .metaclass()
        .defn("int", 4, |_, args| Setting::new(args, to_i32(args[3])?.to_ne_bytes(), true)?.into_object(CLASS))
        .defn("unix_rights", .., rights)
        .defn("ip_pktinfo", 2..=3, |_, args| {
            let chosen = to_octets(argument(args, 2).non_nil().unwrap_or(args[0]), libc::AF_INET)?;
            let data = [to_i32(args[1])?.to_ne_bytes().into(), chosen, to_octets(args[0], libc::AF_INET)?].concat();
            from_control(libc::AF_INET, (libc::IPPROTO_IP, libc::IP_PKTINFO, data), None)
        })
        .def2("ipv6_pktinfo", |_, address, index| {
            let data = [to_octets(address, libc::AF_INET6)?, to_i32(index)?.to_ne_bytes().into()].concat();
            from_control(libc::AF_INET6, (libc::IPPROTO_IPV6, libc::IPV6_PKTINFO, data), None)
        });
}

/// From an AncillaryData, or an Array of a level, a type and data.
pub fn to_control(family: i32, value: Value) -> Result<Control> {
    let parts = match value.try_to_ary()? {
        Some(parts) if parts.len() != 3 => {
            return Err(argument_error("an argument of control message should be [level, type, data]"));
        }
        Some(parts) => parts.to_vec(),
        None => ["level", "type", "data"].into_iter().map(|part| value.send(part, ())).collect::<Result<_>>()?,
    };
    let message = Setting::new(&[family.into(), parts[0], parts[1]], parts[2].to_str()?.to_vec(), true)?;
    Ok((message.level, message.name, message.data))
}

/// `rights` are the streams that came with the message, if they were asked for.
pub fn from_control(family: i32, (level, name, data): Control, rights: Option<RArray>) -> Result {
    let message = Setting { family, level, name, data }.into_object(CLASS)?;
    message.put_ivar("unix_rights", rights.filter(|_| (level, name) == RIGHTS).map(|rights| rights.value().freeze()));
    Ok(message)
}

fn rights(_: Value, streams: &[Value]) -> Result {
    let mut data = Vec::new();
    for stream in streams {
        if !stream.is_a(classes::io()) {
            return Err(type_error("IO expected"));
        }
        data.extend(to_i32(stream.send("fileno", ())?)?.to_ne_bytes());
    }
    from_control(libc::AF_UNIX, (RIGHTS.0, RIGHTS.1, data), (!streams.is_empty()).then(|| RArray::from_slice(streams)))
}

fn data_of(this: Value, kind: (i32, i32), length: Option<usize>, name: &str) -> Result<Vec<u8>> {
    let message = setting(this)?;
    let fits = (message.level, message.name) == kind && length.is_none_or(|length| length == message.data.len());
    fits.then(|| message.data.clone()).ok_or_else(|| type_error(format!("{name} ancillary data expected")))
}

fn addrinfo(ip: IpAddr) -> Result {
    Addrinfo::bare(Address::internet((ip, 0).into())).into_object()
}

fn to_octets(address: Value, family: i32) -> Result<Vec<u8>> {
    let address =
        Some(Address::of(address)?).filter(|address| address.family() == family).and_then(|it| it.as_internet());
    address
        .map(|address| octets(address.ip()))
        .ok_or_else(|| argument_error("addr size different to its family's sockaddr"))
}

fn timestamp(this: Value) -> Result {
    let message = setting(this)?;
    let name = name_at(message.family, message.level, message.name, true);
    let (Some(name @ ("TIMESTAMP" | "TIMESTAMPNS")), &[seconds, part]) = (name, message.data.as_chunks().0) else {
        return Err(type_error("timestamp ancillary data expected"));
    };
    let unit = sym(if name == "TIMESTAMP" { "usec" } else { "nsec" });
    classes::time().value().send("at", (i64::from_ne_bytes(seconds), i64::from_ne_bytes(part), unit))
}

fn inspect(this: Value) -> Result {
    let message = setting(this)?;
    let numbers = message.numbers();
    let value = match (name_at(message.family, message.level, message.name, true), &numbers[..]) {
        (Some("RIGHTS"), _) | (Some("TTL" | "HOPLIMIT"), [_]) => {
            numbers.iter().map(|number| format!(" {number}")).collect()
        }
        (Some("CREDENTIALS"), [pid, user, group]) => format!(" pid={pid} uid={user} gid={group} (ucred)"),
        (Some(name @ ("TIMESTAMP" | "TIMESTAMPNS")), [_, _, _, _]) => timestamp(this)?
            .send("strftime", if name == "TIMESTAMP" { " %F %T.%6N" } else { " %F %T.%9N" })?
            .to_s()?
            .text(),
        (Some("PKTINFO"), _) => return Err(unsupported("Socket::AncillaryData#inspect of packet information")),
        _ => format!(" {}", message.dumped()?),
    };
    ok(format!("#<{}: {}{value}>", this.class(), message.describe(true)))
}

//! BasicSocket: a socket's addresses, options and shutting down.

use crate::addrinfo::Addrinfo;
use crate::constants::{to_direction, to_level, to_name_at};
use crate::endpoint::Endpoint;
use crate::option::Setting;
use crate::{class, has_addrinfo, sys};
use rustix::net::{self, Shutdown};
use tu2rs_object::*;
use tu2rs_system::{Descriptor, Io, OrRaise, to_i32};

pub fn define(basic: Class) {
    basic
        .undef("initialize")
        .def0("getsockname", |this| Ok(Endpoint::of(this)?.local_address()?.packed()))
        .def0("getpeername", |this| Ok(Endpoint::of(this)?.remote_address()?.packed()))
        .def2("getsockopt", option)
        .defn("setsockopt", 1..=3, set_option)
        .defn("shutdown", 0..=1, shutdown)
        .def0("close_read", |this| close_half(this, Shutdown::Read))
        .def0("close_write", |this| close_half(this, Shutdown::Write))
        .metaclass()
        .def1("for_fd", |this, number| {
            Endpoint::around(Descriptor::find(to_i32(number)?).at("", b"fstat(2)")?).into_object(this.to_class()?)
        })
        .def0("do_not_reverse_lookup", |_| ok(skips_lookups_by_default()?))
        .def1("do_not_reverse_lookup=", |_, skips| {
            class("BasicSocket")?.value().set_ivar("do_not_reverse_lookup", skips.is_truthy()).map(|_| skips)
        });
    basic.value().put_ivar("do_not_reverse_lookup", has_addrinfo());
    if has_addrinfo() {
        basic
            .def0("local_address", |this| Addrinfo::of_socket(this, Endpoint::of(this)?.local_address()?))
            .def0("remote_address", |this| Addrinfo::of_socket(this, Endpoint::of(this)?.remote_address()?))
            .def0("do_not_reverse_lookup", |this| Io::open(this).map(|_| this.ivar("do_not_reverse_lookup")))
            .def1("do_not_reverse_lookup=", |this, skips| this.set_ivar("do_not_reverse_lookup", skips.is_truthy()));
        #[cfg(target_os = "linux")]
        basic.def0("getpeereid", |this| {
            let peer = Endpoint::of(this)?.call(|fd| sys::option(fd, libc::SOL_SOCKET, libc::SO_PEERCRED));
            ok(RArray::from_iter(peer.or_raise()?.as_chunks().0.iter().skip(1).map(|&id| u32::from_ne_bytes(id))))
        });
    }
}

pub fn skips_lookups_by_default() -> Result<bool> {
    Ok(class("BasicSocket")?.value().ivar("do_not_reverse_lookup").is_truthy())
}

/// Whether an address gets its host's name, going by the caller's wish and then by the socket's setting.
pub fn looks_up_names(socket: Option<Value>, wish: Value) -> Result<bool> {
    match (wish, wish.as_symbol().map(Symbol::name)) {
        (TRUE, _) | (_, Some("hostname")) => Ok(true),
        (FALSE, _) | (_, Some("numeric")) => Ok(false),
        (NIL, _) => match socket.filter(|_| has_addrinfo()) {
            Some(socket) => Ok(socket.ivar("do_not_reverse_lookup").is_falsy()),
            None => Ok(!skips_lookups_by_default()?),
        },
        (_, Some(name)) => Err(argument_error(format!("invalid reverse_lookup flag: :{name}"))),
        _ => Err(type_error(format!("wrong argument type {} (expected Symbol)", wish.class()))),
    }
}

fn option(this: Value, level: Value, name: Value) -> Result {
    let socket = Endpoint::of(this)?;
    let family = socket.family();
    let level = to_level(family, level)?;
    let name = to_name_at(family, level, name, false)?;
    let data = Endpoint::of(this)?.call(|fd| sys::option(fd, level, name)).at("", b"getsockopt(2)")?;
    if has_addrinfo() {
        Setting { family, level, name, data }.into_object("Socket::Option")
    } else {
        ok(RString::binary(data))
    }
}

fn set_option(this: Value, args: &[Value]) -> Result {
    let socket = Endpoint::of(this)?;
    let (level, name, data) = match *args {
        [level, name, value] => {
            let level = to_level(socket.family(), level)?;
            let number = match value {
                TRUE | FALSE => Some(i32::from(value == TRUE)),
                _ => value.is_integer().then(|| to_i32(value)).transpose()?,
            };
            let name = to_name_at(socket.family(), level, name, false)?;
            (level, name, number.map_or_else(|| value.to_str().map(RString::to_vec), |it| Ok(it.to_ne_bytes().into()))?)
        }
        [option] => {
            let option = option
                .data::<Setting>()
                .ok_or_else(|| type_error("wrong number of arguments (given 1, expected 3)"))?;
            (option.level, option.name, option.data.clone())
        }
        _ => return Err(Error::arity(args.len(), 3, Some(3))),
    };
    Endpoint::of(this)?.call(|fd| sys::set_option(fd, level, name, &data)).at("", b"setsockopt(2)").map(|()| 0.into())
}

fn shutdown(this: Value, args: &[Value]) -> Result {
    let how = match args.first().and_then(|how| how.non_nil()).map_or(Ok(libc::SHUT_RDWR), to_direction)? {
        libc::SHUT_RD => Shutdown::Read,
        libc::SHUT_WR => Shutdown::Write,
        libc::SHUT_RDWR => Shutdown::Both,
        _ => return Err(argument_error("`how' should be either :SHUT_RD, :SHUT_WR, :SHUT_RDWR")),
    };
    Endpoint::of(this)?.call(|fd| net::shutdown(fd, how)).at("", b"shutdown(2)").map(|()| 0.into())
}

fn close_half(this: Value, half: Shutdown) -> Result {
    // Ruby does not mind that a socket is not connected.
    let _ = Endpoint::of(this)?.call(|fd| net::shutdown(fd, half));
    if Io::of(this)?.shut(half == Shutdown::Read) { Ok(NIL) } else { this.send("close", ()) }
}

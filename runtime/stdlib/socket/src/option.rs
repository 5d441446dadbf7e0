//! Socket::Option, and what Socket::AncillaryData shares with it.

use crate::constants::{level_name, name_at, name_of, to_family, to_level, to_name_at};
use std::rc::Rc;
use tu2rs_object::*;
use tu2rs_system::to_i32;

/// An option, or a control message.
pub struct Setting {
    pub family: i32,
    pub level: i32,
    pub name: i32,
    pub data: Vec<u8>,
}

impl Setting {
    /// From a family, a level and a name.
    pub fn new(args: &[Value], data: impl Into<Vec<u8>>, is_message: bool) -> Result<Setting> {
        let family = to_family(args[0])?;
        let level = to_level(family, args[1])?;
        Ok(Setting { family, level, name: to_name_at(family, level, args[2], is_message)?, data: data.into() })
    }

    pub fn into_object(self, class: &'static str) -> Result {
        Ok(Value::with_data(crate::class(class)?, self))
    }

    pub fn numbers(&self) -> Vec<i32> {
        self.data.as_chunks().0.iter().map(|&bytes| i32::from_ne_bytes(bytes)).collect()
    }

    fn sized(&self, size: usize, what: &str) -> Result<&Setting> {
        let length = self.data.len();
        (length == size)
            .then_some(self)
            .ok_or_else(|| type_error(format!("size differ.  expected as sizeof({what})={size} but {length}")))
    }

    /// The start of `inspect`.
    pub fn describe(&self, is_message: bool) -> String {
        let or_number = |name: Option<&str>, label: &str, number: i32| {
            name.map_or_else(|| format!("{label}:{number}"), String::from)
        };
        let name = name_at(self.family, self.level, self.name, is_message);
        let (level_label, name_label) = if is_message { ("cmsg_level", "cmsg_type") } else { ("level", "optname") };
        let family = or_number(name_of("AF_", self.family), "family", self.family);
        let level = or_number(level_name(self.family, self.level), level_label, self.level);
        format!("{family} {level} {}", or_number(name, name_label, self.name))
    }

    pub fn dumped(&self) -> Result<String> {
        RString::binary(&self.data[..]).value().send("dump", ())?.to_str().map(RString::text)
    }
}

pub fn setting(this: Value) -> Result<Rc<Setting>> {
    this.expect_data()
}

pub fn define_fields(class: Class) -> Class {
    class
        .def0("family", |this| ok(setting(this)?.family))
        .def0("level", |this| ok(setting(this)?.level))
        .def0("data", |this| ok(RString::binary(&setting(this)?.data[..])))
        .def0("int", |this| ok(setting(this)?.sized(4, "int")?.numbers()[0]))
}

pub fn define(socket: Class) {
    define_fields(socket.define_class("Option", classes::object()))
        .defn("initialize", 4, |this, args| {
            this.set_data(Setting::new(args, args[3].to_str()?.to_vec(), false)?);
            Ok(this)
        })
        .def0("optname", |this| ok(setting(this)?.name))
        .def0("to_s", |this| this.send("data", ()))
        .def1("unpack", |this, template| this.send("data", ())?.send("unpack", template))
        .def0("byte", |this| ok(setting(this)?.sized(1, "char")?.data[0]))
        .def0("bool", |this| match &setting(this)?.data[..] {
            [byte] => ok(*byte != 0),
            _ => ok(this.send("int", ())? != 0.into()),
        })
        .def0("linger", linger)
        .def0("ipv4_multicast_loop", |this| multicast(this, libc::IP_MULTICAST_LOOP, "ipv4_multicast_loop"))
        .def0("ipv4_multicast_ttl", |this| multicast(this, libc::IP_MULTICAST_TTL, "ipv4_multicast_ttl"))
        .def0("inspect", inspect)
        .metaclass()
        .defn("int", 4, |_, args| new(args, to_i32(args[3])?.to_ne_bytes()))
        .defn("byte", 4, |_, args| new(args, [to_i32(args[3])? as u8]))
        .defn("bool", 4, |_, args| new(args, i32::from(args[3].is_truthy()).to_ne_bytes()))
        .def2("linger", |_, on, seconds| {
            let on = if on == TRUE || on.is_falsy() { i32::from(on == TRUE) } else { to_i32(on)? };
            let data = [on.to_ne_bytes(), to_i32(seconds)?.to_ne_bytes()].concat();
            new(&[libc::AF_UNSPEC, libc::SOL_SOCKET, libc::SO_LINGER].map(Value::from), data)
        })
        .def1("ipv4_multicast_loop", |_, value| new_multicast(libc::IP_MULTICAST_LOOP, value))
        .def1("ipv4_multicast_ttl", |_, value| new_multicast(libc::IP_MULTICAST_TTL, value));
}

fn new(args: &[Value], data: impl Into<Vec<u8>>) -> Result {
    Setting::new(args, data, false)?.into_object("Socket::Option")
}

fn new_multicast(name: i32, value: Value) -> Result {
    new(&[libc::AF_INET, libc::IPPROTO_IP, name].map(Value::from), to_i32(value)?.to_ne_bytes())
}

fn multicast(this: Value, name: i32, method: &str) -> Result {
    let option = setting(this)?;
    if (option.family, option.level, option.name) != (libc::AF_INET, libc::IPPROTO_IP, name) {
        return Err(type_error(format!("{method} socket option expected")));
    }
    this.send("int", ())
}

fn linger(this: Value) -> Result {
    let option = setting(this)?;
    if (option.level, option.name) != (libc::SOL_SOCKET, libc::SO_LINGER) {
        return Err(type_error("linger socket option expected"));
    }
    let numbers = option.sized(8, "struct linger")?.numbers();
    ok(vec![
        if (0..=1).contains(&numbers[0]) { Value::from(numbers[0] == 1) } else { numbers[0].into() },
        numbers[1].into(),
    ])
}

fn inspect(this: Value) -> Result {
    let option = setting(this)?;
    let name = name_at(option.family, option.level, option.name, false).filter(|_| option.data.len() % 4 == 0);
    let value = match (name, &option.numbers()[..]) {
        (Some("LINGER"), [0, seconds]) => format!("off {seconds}sec"),
        (Some("LINGER"), [1, seconds]) => format!("on {seconds}sec"),
        (Some("LINGER"), [on, seconds]) => format!("on({on}) {seconds}sec"),
        (Some("TYPE"), &[kind]) => {
            name_of("SOCK_", kind).map_or_else(|| kind.to_string(), |name| format!("SOCK_{name}"))
        }
        (Some("ERROR"), &[number]) => {
            let text = std::io::Error::from_raw_os_error(number).to_string();
            format!("{} ({number})", text.split(" (os error").next().unwrap_or_default())
        }
        (Some("RCVTIMEO" | "SNDTIMEO"), [seconds, _, microseconds, _]) => format!("{seconds}.{microseconds:06}sec"),
        (Some("PEERCRED"), [pid, user, group]) => format!("pid={pid} euid={user} egid={group} (ucred)"),
        (Some(_), [number]) => number.to_string(),
        _ => option.dumped()?,
    };
    ok(format!("#<{}: {} {value}>", this.class(), option.describe(false)))
}

//! Syslog, through the C library.

use tu2rs_object::*;
use tu2rs_system::{argument, system_log, to_c_string, to_i32};

macro_rules! constants {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

const LEVELS: &[(&str, i32)] =
    constants!(LOG_EMERG LOG_ALERT LOG_CRIT LOG_ERR LOG_WARNING LOG_NOTICE LOG_INFO LOG_DEBUG);
const OPTIONS: &[(&str, i32)] = constants!(LOG_PID LOG_CONS LOG_ODELAY LOG_NDELAY LOG_NOWAIT LOG_PERROR);
const FACILITIES: &[(&str, i32)] = constants! {
    LOG_AUTH LOG_AUTHPRIV LOG_CRON LOG_DAEMON LOG_FTP LOG_KERN LOG_LPR LOG_MAIL LOG_NEWS LOG_SYSLOG LOG_USER LOG_UUCP
    LOG_LOCAL0 LOG_LOCAL1 LOG_LOCAL2 LOG_LOCAL3 LOG_LOCAL4 LOG_LOCAL5 LOG_LOCAL6 LOG_LOCAL7
};

/// What an open log has. The module holds each, and nil while it is closed.
const SETTINGS: [&str; 4] = ["ident", "options", "facility", "mask"];

fn syslog() -> Class {
    classes::object().define_module("Syslog")
}

pub fn load() -> Result<()> {
    let constants = syslog().define_module("Constants");
    let macros = syslog()
        .define_module("Macros")
        .def1("LOG_MASK", |_, level| ok(1_i64 << (to_i32(level)? & 31)))
        .def1("LOG_UPTO", |_, level| ok((2_i64 << (to_i32(level)? & 31)) - 1));
    for (name, table) in [("Level", LEVELS), ("Option", OPTIONS), ("Facility", FACILITIES)] {
        let module = syslog().define_module(name);
        table.iter().for_each(|&(name, number)| _ = module.define_constant(name, number));
        constants.include(module);
    }
    constants
        .include(macros)
        .metaclass()
        .include(macros)
        .def1("included", |this, target| target.send("extend", syslog().get_constant("Macros")?).and(Ok(this)));
    syslog().include(constants).metaclass().include(macros).def0("inspect", inspect);
    syslog()
        .defn("open", 0..=3, open)
        .defn("reopen open!", 0..=3, |this, args| close(this).and_then(|_| open(this, args)))
        .def0("close", close)
        .def0("opened?", |_| ok(is_open()))
        .def0("instance", |_| ok(syslog()))
        .def1("mask=", |_, mask| {
            check_open("must open syslog before setting log mask")?;
            system_log::set_mask(to_i32(mask)?);
            syslog().value().set_ivar("mask", to_i32(mask)?).and(Ok(mask))
        })
        .defn("log", 2.., |_, args| match args[0].as_small() {
            Some(level) => write(level as i32, &args[1..]),
            None => Err(type_error(format!("type mismatch: {} given", args[0].class()))),
        })
        .module_function("open reopen open! close opened? instance mask= log");
    for name in SETTINGS {
        syslog()
            .def_closure(Symbol::literal(name), 0, Box::new(move |_, _| Ok(syslog().value().ivar(name))))
            .module_function(name);
    }
    for &(constant, level) in LEVELS {
        let name = Symbol::new(&constant["LOG_".len()..].to_lowercase());
        syslog().def_closure(name, 1.., Box::new(move |_, args| write(level, args))).module_function(name.name());
    }
    Ok(())
}

fn is_open() -> bool {
    syslog().value().ivar("ident").is_truthy()
}

fn check_open(complaint: &str) -> Result<()> {
    if is_open() { Ok(()) } else { Err(runtime_error(complaint)) }
}

fn open(this: Value, args: &[Value]) -> Result {
    if is_open() {
        return Err(runtime_error("syslog already open"));
    }
    let name = to_c_string(argument(args, 0).non_nil().map_or_else(|| global("$0"), Ok)?)?;
    let number = |index, usual| argument(args, index).non_nil().map_or(Ok(usual), to_i32);
    let (options, facility) = (number(1, libc::LOG_PID | libc::LOG_CONS)?, number(2, libc::LOG_USER)?);
    system_log::open(&name, options, facility);
    let values = [RString::new(name).value(), options.into(), facility.into(), system_log::set_mask(0).into()];
    SETTINGS.into_iter().zip(values).for_each(|(name, value)| syslog().value().put_ivar(name, value));
    block().map(|block| tu2rs_system::ensure(block.call(syslog()), || close(this))).transpose()?;
    ok(syslog())
}

fn close(_: Value) -> Result {
    check_open("syslog not opened")?;
    system_log::close();
    SETTINGS.into_iter().for_each(|name| syslog().value().put_ivar(name, NIL));
    Ok(NIL)
}

fn write(level: i32, format: &[Value]) -> Result {
    check_open("must open syslog before write")?;
    system_log::write(level, &classes::kernel().value().send("sprintf", format)?.to_str()?.to_vec());
    ok(syslog())
}

fn inspect(this: Value) -> Result {
    let mut text = format!("<#Syslog: opened={}", is_open());
    for name in SETTINGS.into_iter().filter(|_| is_open()) {
        text += &format!(", {name}={}", this.ivar(name).inspect()?);
    }
    ok(text + ">")
}

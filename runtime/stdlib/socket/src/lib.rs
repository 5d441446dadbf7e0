//! Ruby's socket library for tu2rs.
//!
//! A socket is an IO whose descriptor never blocks. A call that would have to wait lets the other
//! Ruby threads run until the descriptor is ready, so a test can be its own server.
#![deny(unsafe_code)]

mod address;
mod addrinfo;
mod ancillary;
mod basic;
mod constants;
mod conveniences;
mod endpoint;
mod generic;
mod internet;
mod option;
mod resolver;
mod sys;
mod transfer;
mod unix;

use tu2rs_object::version::*;
use tu2rs_object::{Class, Error, Library, Result, Value, classes, constant_path, dialect, program};

pub const LIBRARIES: &[Library] = &[Library::new("socket", load)];

fn load() -> Result<()> {
    let object = classes::object();
    object.define_class("SocketError", classes::standard_error());
    let basic = object.define_class("BasicSocket", classes::io());
    let socket = object.define_class("Socket", basic);
    constants::define(socket);
    basic::define(basic);
    transfer::define(basic);
    generic::define(socket);
    resolver::define(socket);
    internet::define(basic);
    unix::define(basic);
    if !has_addrinfo() {
        return Ok(());
    }
    let addrinfo = object.define_class("Addrinfo", object);
    addrinfo::define(addrinfo);
    option::define(socket);
    ancillary::define(socket);
    conveniences::define(socket, addrinfo);
    program::require("io/wait")
}

/// Before Addrinfo came, addresses and options were Strings.
fn has_addrinfo() -> bool {
    dialect().has(since(V1_9))
}

fn class(path: &'static str) -> Result<Class> {
    constant_path(path).and_then(Value::to_class)
}

fn socket_error(message: impl Into<String>) -> Error {
    Error::of("SocketError", message)
}

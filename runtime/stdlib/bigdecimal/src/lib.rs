//! Ruby's bigdecimal library for tu2rs.
#![forbid(unsafe_code)]

mod arithmetic;
mod conversions;
mod decimal;
mod functions;
mod methods;
mod modes;
mod powers;
mod text;

use tu2rs_object::{Library, Result, classes, program::require};

pub const LIBRARIES: &[Library] = &[
    Library::new("bigdecimal", load),
    Library::new("bigdecimal/util", || require("bigdecimal").map(|()| conversions::define_to_d())),
];

fn load() -> Result<()> {
    let class = conversions::class();
    class.set_allocator(None).metaclass().undef("new");
    modes::define(class);
    conversions::define(class);
    arithmetic::define(class);
    methods::define(class);
    powers::define(class, classes::object().define_module("BigMath"));
    Ok(())
}

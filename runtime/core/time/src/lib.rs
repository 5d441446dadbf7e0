//! Ruby's Time for tu2rs, with the calendar and `strftime` that the date library shares.
#![forbid(unsafe_code)]

pub mod civil;
mod constructors;
pub mod exact;
mod marshal;
pub mod methods;
pub mod printing;
pub mod seconds;
pub mod strftime;
pub mod time;
mod zone;
mod zone_argument;

/// Defines the classes and methods of this crate.
pub fn define() {
    let class = tu2rs_object::classes::time();
    constructors::define(class);
    methods::define(class);
    printing::define(class);
    marshal::define(class);
}

//! Ruby's numbers, Math and Random for tu2rs.
#![deny(unsafe_code)]

mod algorithms;
mod coercion;
mod complex;
mod conversions;
mod float;
mod integer;
mod math;
mod numeric;
mod power;
mod random;
mod rational;
mod rationalize;
mod real;
mod rounding;
mod sys;

use tu2rs_object::Library;

pub const LIBRARIES: &[Library] = &[Library::new("random/formatter", random::formatter::load)];

/// Defines the classes and methods of this crate.
pub fn define() {
    numeric::define();
    integer::define();
    float::define();
    rational::define();
    rounding::define();
    complex::define();
    conversions::define();
    math::define();
    random::define();
}

const FREEZES_COMPOUND_NUMBERS: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V2_5);

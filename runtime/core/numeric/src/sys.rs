//! The C library's special functions, which Ruby calls too. Any other implementation differs in the last digits.
#![allow(unsafe_code)]

use std::ffi::c_int;

// SAFETY: these take and give numbers, and `lgamma_r` writes only the one that it is lent.
unsafe extern "C" {
    pub safe fn erf(number: f64) -> f64;
    pub safe fn erfc(number: f64) -> f64;
    pub safe fn tgamma(number: f64) -> f64;
    #[link_name = "lgamma_r"]
    safe fn lgamma_with_sign(number: f64, sign: &mut c_int) -> f64;
}

/// The logarithm of the size of gamma, and its sign.
pub fn lgamma_r(number: f64) -> (f64, c_int) {
    let mut sign = 0;
    (lgamma_with_sign(number, &mut sign), sign)
}

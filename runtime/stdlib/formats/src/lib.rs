//! Ruby's small text encoding libraries for tu2rs: base64, securerandom and CGI's escaping.
#![forbid(unsafe_code)]

mod base64;
mod cgi;
mod escaping;
mod secure_random;

use tu2rs_object::{Library, program::require};

pub const LIBRARIES: &[Library] = &[
    Library::new("base64", base64::load),
    Library::new("cgi", || require("cgi/util")),
    Library::new("cgi/escape", cgi::load_escape),
    Library::new("cgi/util", cgi::load_util),
    Library::new("securerandom", secure_random::load),
];

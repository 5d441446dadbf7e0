//! Ruby's date and time libraries for tu2rs.
#![forbid(unsafe_code)]

mod date;
mod parsing;
mod time;

use tu2rs_object::{Library, program::require};

pub const LIBRARIES: &[Library] = &[
    Library::new("date", || require("date_core")),
    Library::new("date_core", date::load),
    Library::new("time", time::load),
];

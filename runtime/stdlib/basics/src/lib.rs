//! Ruby's small standard libraries for tu2rs: set, pp, ostruct and the like.
#![forbid(unsafe_code)]

mod objspace;
mod pp;
mod prettyprint;
mod set;

use tu2rs_object::Library;

pub const LIBRARIES: &[Library] = &[
    Library::new("objspace", objspace::load),
    Library::new("pp", pp::load),
    Library::new("prettyprint", prettyprint::load),
    Library::new("set", set::load),
    Library::new("set/sorted_set", set::load_sorted_set),
];

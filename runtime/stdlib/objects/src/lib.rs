//! Ruby's object libraries for tu2rs: ostruct, delegate, forwardable and the like.
#![forbid(unsafe_code)]

mod benchmark;
mod delegate;
mod english;
mod forwardable;
mod ostruct;
mod rubygems;
mod singleton;

pub use rubygems::define;
use tu2rs_object::{Library, with_origin};

pub const LIBRARIES: &[Library] = &[
    Library::new("English", english::load),
    Library::new("benchmark", || with_origin("/tu2rs/benchmark.rb", benchmark::load)),
    Library::new("bundler", rubygems::load_bundler),
    Library::new("bundler/setup", || tu2rs_object::program::require("bundler")),
    Library::new("delegate", || with_origin("/tu2rs/delegate.rb", delegate::load)),
    Library::new("forwardable", forwardable::load),
    Library::new("ostruct", || with_origin("/tu2rs/ostruct.rb", ostruct::load)),
    Library::new("rubygems", rubygems::load),
    Library::new("rubygems/deprecate", || tu2rs_object::program::require("rubygems")),
    Library::new("rubygems/requirement", || tu2rs_object::program::require("rubygems")),
    Library::new("rubygems/version", || tu2rs_object::program::require("rubygems")),
    Library::new("singleton", || with_origin("/tu2rs/singleton.rb", singleton::load)),
];

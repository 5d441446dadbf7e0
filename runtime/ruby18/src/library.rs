//! Ruby 1.8's own libraries, and its versions of those that the runtime has for 3.1.

mod complex;
mod csv;
mod date;
mod delegate;
mod ftools;
mod generator;
mod iconv;
mod jcode;
mod mathn;
mod ostruct;
mod rational;
mod revisions;
mod yaml;

use std::cell::RefCell;
use tu2rs_object::program::{add_libraries, library, require};
use tu2rs_object::*;

const OWN: &[Library] = &[
    Library::new("complex", complex::load),
    Library::new("csv", || with_origin("/tu2rs/csv.rb", csv::load)),
    Library::new("date/format", || date::for_parsing_only(&|| require("date"))),
    Library::new("delegate", delegate::load),
    Library::new("enumerator", || Ok(())),
    Library::new("ftools", ftools::load),
    Library::new("generator", generator::load),
    Library::new("iconv", iconv::load),
    Library::new("jcode", jcode::load),
    Library::new("mathn", mathn::load),
    Library::new("md5", || revisions::digest("digest/md5", "Digest::MD5", "MD5", "md5")),
    Library::new("ostruct", ostruct::load),
    Library::new("parsedate", || date::for_parsing_only(&date::load_parsedate)),
    Library::new("rational", rational::load),
    Library::new("sha1", || revisions::digest("digest/sha1", "Digest::SHA1", "SHA1", "sha1")),
    Library::new("thread", revisions::thread),
];

/// Each of these loads the runtime's library first.
const REVISED: &[Library] = &[
    Library::new("base64", || load_later("base64").and_then(revisions::base64)),
    Library::new("bigdecimal", || load_later("bigdecimal").and_then(revisions::big_decimal)),
    Library::new("cgi", || load_later("cgi").and_then(revisions::cgi)),
    Library::new("date", || date::complete(&|| load_later("date").and_then(date::revise_date))),
    Library::new("pathname", || load_later("pathname").and_then(revisions::pathname)),
    Library::new("pp", || load_later("pp").and_then(revisions::pretty_print)),
    Library::new("rbconfig", || load_later("rbconfig").and_then(revisions::configuration)),
    Library::new("rubygems", || load_later("rubygems").and_then(revisions::gems)),
    Library::new("securerandom", || load_later("securerandom").and_then(revisions::secure_random)),
    Library::new("set", || load_later("set").and_then(revisions::set)),
    Library::new("stringio", || load_later("stringio").and_then(revisions::string_io)),
    Library::new("strscan", || load_later("strscan").and_then(revisions::string_scanner)),
    Library::new("tempfile", || load_later("tempfile").and_then(revisions::tempfile)),
    Library::new("time", || date::for_parsing_only(&|| load_later("time").and_then(date::revise_time))),
    Library::new("timeout", || load_later("timeout").and_then(revisions::timeout)),
    Library::new("yaml", || load_later("yaml").and_then(yaml::revise)),
    Library::new("zlib", || load_later("zlib").and_then(revisions::zlib)),
];

static LATER: Global<RefCell<Vec<Library>>> = Global::new(RefCell::default);

pub fn offer() {
    // One that a cargo feature left out of this build stays out.
    let (later, revised): (Vec<_>, Vec<_>) = REVISED.iter().filter_map(|it| Some((library(it.name)?, *it))).unzip();
    LATER.replace(later);
    add_libraries(revised.leak());
    add_libraries(OWN);
}

/// Ruby 1.9 still had these.
pub fn offer_to_ruby_19() {
    const LASTING: &[Library] = &[Library::new("iconv", iconv::load), Library::new("syck", load_syck)];
    add_libraries(LASTING);
}

/// Syck takes the place of Psych.
fn load_syck() -> Result<()> {
    require("yaml").and_then(yaml::revise)?;
    classes::object().restore_constant("Psych").define_constant("Syck", constant_path("YAML")?);
    Ok(())
}

fn load_later(name: &str) -> Result<()> {
    let later = LATER.borrow().iter().find(|library| library.name == name).copied();
    later.map_or(Ok(()), |library| (library.load)())
}

/// The library class with this name, left with the public methods that 1.8 lists for it.
fn trimmed(name: &'static str) -> Class {
    crate::roster::Roster::of(name).retire_public_methods();
    crate::replace::class_at(name)
}

//! The files of a converted crate that have a part to play beyond being compiled.

use std::borrow::Cow;
use std::collections::BTreeMap;

/// The contents of a crate, by path.
pub type Files = BTreeMap<String, Cow<'static, [u8]>>;

pub const MANIFEST: &str = "Cargo.toml";
pub const LOCK: &str = "Cargo.lock";
/// What tu2rs generated. It also marks a folder as a converted crate.
pub const RECORD: &str = ".tu2rs.json";
/// The part of the crate that belongs to the user.
pub const CUSTOM: &str = "suite/custom/mod.rs";
/// The ending of the table of Ruby lines that lies beside each converted file.
pub const LINES: &str = ".lines";

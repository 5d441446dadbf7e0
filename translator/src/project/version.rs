//! The versions of Ruby and Test::Unit, and which of them a project needs.

mod choice;
mod code;
mod evidence;

use std::fmt;

use clap::ValueEnum;
use serde::Serialize;
pub use tu2rs_syntax::Version as RubyVersion;

pub(super) use self::choice::Evidence;
pub(super) use self::code::uses as versioned_uses;
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize)]
pub enum TestUnitVersion {
    #[value(name = "1.8")]
    #[serde(rename = "1.8")]
    V18,
    #[value(name = "1.9")]
    #[serde(rename = "1.9")]
    V19,
    #[value(name = "2.2")]
    #[serde(rename = "2.2")]
    V22,
    #[value(name = "3.5")]
    #[serde(rename = "3.5")]
    V35,
    #[value(name = "3.6")]
    #[serde(rename = "3.6")]
    V36,
    #[value(name = "3.7")]
    #[serde(rename = "3.7")]
    V37,
}

impl TestUnitVersion {
    pub fn usual_for(ruby: RubyVersion) -> Self {
        Self::from_str(ruby.usual_test_unit(), false).unwrap_or(Self::V35)
    }
}

/// For `#[serde(serialize_with)]`.
pub fn serialize_version<S: serde::Serializer>(ruby: &RubyVersion, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(ruby.name())
}

/// The note to show if no real Ruby of this version is compared with tu2rs.
pub(super) fn unchecked(ruby: RubyVersion) -> Option<Diagnostic> {
    let nearest = Some(ruby.nearest_checked()).filter(|nearest| *nearest != ruby)?.release().number;
    let note =
        format!("tu2rs is not checked against a real Ruby {ruby}: the nearest that it is checked against is {nearest}");
    Some(Diagnostic::note(note).help("each known difference follows the versions in which it came and went"))
}

impl fmt::Display for TestUnitVersion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write_name(self, out)
    }
}

fn write_name(version: &impl ValueEnum, out: &mut fmt::Formatter) -> fmt::Result {
    out.write_str(version.to_possible_value().ok_or(fmt::Error)?.get_name())
}

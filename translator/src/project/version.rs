//! The versions of Ruby and Test::Unit, and the signs that a project needs Ruby 1.8.

use std::fmt;

use clap::ValueEnum;
use serde::Serialize;
pub use tu2rs_syntax::Version as RubyVersion;

use super::Selection;
use super::facts::Likelihood;
use super::follow::Reached;
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;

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

fn choosing_18(reason: &str) -> Diagnostic {
    Diagnostic::note(format!("choosing Ruby 1.8, because {reason}")).help("--ruby 1.8 or --ruby 3.1 settles it")
}

/// The note to show if the project's version manager is set to 1.8.
pub(super) fn pinned_to_18(selection: &Selection, disk: &Disk) -> Option<Diagnostic> {
    let (name, content) = [".ruby-version", ".rvmrc"]
        .into_iter()
        .find_map(|name| Some((name, disk.read(&selection.root.join(name)).ok()?)))?;
    names_18(&String::from_utf8_lossy(&content)).then(|| choosing_18(&format!("{name} names it")))
}

/// Reads `1.8.7-p374`, `ree` and `rvm use ruby-1.8.7@gemset`: the first version decides.
fn names_18(text: &str) -> bool {
    let code = text.lines().map(|line| line.split('#').next().unwrap_or(""));
    let words = code.flat_map(|line| line.split(|c: char| !(c.is_ascii_alphanumeric() || ".-@_".contains(c))));
    let mut versions = words.map(|word| word.split('@').next().unwrap_or("")).filter_map(|word| {
        let version = word.strip_prefix("ruby-").unwrap_or(word);
        if version == "ree" || version.starts_with("ree-") {
            return Some(true);
        }
        let numbers: Vec<_> = version.split(['.', '-']).take(2).map_while(|part| part.parse::<u32>().ok()).collect();
        (numbers.len() == 2).then(|| numbers == [1, 8])
    });
    versions.next().unwrap_or(false)
}

/// The note to show if a file that the suite needs parses only as 1.8. One that is loaded under
/// a condition does not count, since that is how projects keep their 1.8 code away from 3.1.
pub(super) fn needs_18(reached: &Reached) -> Option<Diagnostic> {
    let files = reached.files.iter().zip(&reached.likelihoods);
    let mut needed = files.filter(|(_, likelihood)| **likelihood >= Likelihood::Likely);
    needed.find_map(|(file, _)| {
        let error = file.program.as_ref().err()?.first()?;
        tu2rs_syntax::parse("", &file.source, RubyVersion::V1_8).ok()?;
        let note = choosing_18(&format!("{} parses only as 1.8 (3.1 says: {})", error.place.as_ref()?, error.message));
        Some(if let Some(cure) = &error.help { note.help(format!("to stay with Ruby 3.1: {cure}")) } else { note })
    })
}

#[cfg(test)]
mod tests {
    use super::names_18;

    #[test]
    fn reads_version_managers_files() {
        for text in ["1.8.7-p374\n", "ruby-1.8.6", "ree", "rvm use ree-1.8.7-2011.03@app --create", "\u{feff}1.8\r\n"] {
            assert!(names_18(text), "{text}");
        }
        for text in [
            "",
            "3.1.8",
            "2.1.8",
            "# was 1.8.7\nrvm 1.9.3@v1.8",
            "jruby-1.8.0",
            "environment_id=\"ruby-1.9.2\"\nx 1.8.7",
        ] {
            assert!(!names_18(text), "{text}");
        }
    }
}

//! How far each of the runtime's packages is optimised. Users wait for rustc, so only what tests spend time in gets
//! the profile's level 2. Level 1 compiles in two thirds of the time, and level 0 in a third.

use std::fmt::{self, Display};

use anyhow::Result;

use super::Parts;

/// These gain little from level 2: they mostly call the object model, the system or Ruby code, or follow tables.
const LEVEL_1: &[&str] = &[
    "lib-ruby-parser",
    "lib-ruby-parser-ast",
    "num-rational",
    "tu2rs-harness",
    "tu2rs-kernel",
    "tu2rs-notation",
    "tu2rs-numeric",
    "tu2rs-overlay",
    "tu2rs-ruby18",
    "tu2rs-stdlib-common",
    "tu2rs-stdlib-date",
    "tu2rs-stdlib-yaml",
    "tu2rs-syntax",
    "tu2rs-system",
    "tu2rs-test-unit",
    "tu2rs-threads",
    "tu2rs-time",
    "tz-rs",
];

/// No test spends long in these.
const LEVEL_0: &[&str] =
    &["encoding_rs", "linux-raw-sys", "rustix", "tu2rs-port", "tu2rs-stdlib-rubygems", "tu2rs-stdlib-socket"];

/// A package, which displays as the keys of its table in `[profile.dev.package]`.
pub struct Tuned {
    pub name: String,
    level: Option<u8>,
}

impl Display for Tuned {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.level.map_or(Ok(()), |level| write!(formatter, "opt-level = {level}, "))?;
        // Further units would each optimise their own copy of what they inline, and then each other's.
        formatter.write_str("codegen-units = 1")
    }
}

impl Parts {
    /// Its crates and all that they depend on.
    pub fn tuned_packages(&self) -> Result<Vec<Tuned>> {
        let level = |name: &str| (0..).zip([LEVEL_0, LEVEL_1]).find(|(_, names)| names.contains(&name)).map(|it| it.0);
        Ok(self.packages()?.into_iter().map(|name| Tuned { level: level(&name), name }).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_package_exists() {
        let packages = Parts::all().unwrap().packages().unwrap();
        assert_eq!(Vec::from_iter(LEVEL_0.iter().chain(LEVEL_1).filter(|name| !packages.contains(**name))), [&""; 0]);
    }
}

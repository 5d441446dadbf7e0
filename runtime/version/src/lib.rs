//! Ruby's versions, and the eras in which a behaviour held.
//!
//! Code asks for a difference by its name and never compares versions. A name is a field of a table
//! made by [`differences!`], or a constant beside the only code that needs it:
//!
//! ```text
//! /// A bad mode is "illegal" rather than "invalid".
//! const MODES_ARE_ILLEGAL: Era = before(V1_9);
//! ```
#![forbid(unsafe_code)]

use std::fmt;
use std::str::FromStr;

pub use Version::*;

/// A series of releases, which stands for its last one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Version {
    V1_8,
    V1_9,
    V2_0,
    V2_1,
    V2_2,
    V2_3,
    V2_4,
    V2_5,
    V2_6,
    V2_7,
    V3_0,
    /// What the runtime is without an overlay.
    #[default]
    V3_1,
    V3_2,
    V3_3,
    V3_4,
    V4_0,
}

/// The release that tu2rs calls itself.
#[derive(Clone, Copy, Debug)]
pub struct Release {
    /// `RUBY_VERSION`.
    pub number: &'static str,
    pub patch_level: i64,
    pub date: &'static str,
}

const SERIES: [(Version, &str, i64, &str); 16] = [
    (V1_8, "1.8.7", 374, "2013-06-27"),
    (V1_9, "1.9.3", 551, "2014-11-13"),
    (V2_0, "2.0.0", 648, "2015-12-16"),
    (V2_1, "2.1.10", 492, "2016-04-01"),
    (V2_2, "2.2.10", 489, "2018-03-28"),
    (V2_3, "2.3.8", 459, "2018-10-18"),
    (V2_4, "2.4.10", 364, "2020-03-31"),
    (V2_5, "2.5.9", 229, "2021-04-05"),
    (V2_6, "2.6.10", 210, "2022-04-12"),
    (V2_7, "2.7.0", 0, "2019-12-25"),
    (V3_0, "3.0.7", 220, "2024-04-23"),
    (V3_1, "3.1.2", 20, "2022-04-12"),
    (V3_2, "3.2.6", 234, "2024-10-30"),
    (V3_3, "3.3.6", 108, "2024-11-05"),
    (V3_4, "3.4.1", 0, "2024-12-25"),
    (V4_0, "4.0.0", 0, "2025-12-25"),
];

impl Version {
    /// Oldest first.
    pub const ALL: [Self; SERIES.len()] = {
        let mut all = [V1_8; SERIES.len()];
        let mut index = 0;
        while index < all.len() {
            all[index] = SERIES[index].0;
            index += 1;
        }
        all
    };
    pub const OLDEST: Self = V1_8;
    pub const NEWEST: Self = V4_0;

    /// Those whose behaviour is compared most closely with a real Ruby's, and which are chosen where there is a choice.
    pub const CHECKED: [Self; 5] = [V1_8, V1_9, V2_7, V3_1, V3_4];
    /// The others that are compared with a real Ruby.
    const ALSO_CHECKED: [Self; 5] = [V2_0, V2_1, V2_2, V2_3, V2_5];

    /// As in `"2.7"`.
    pub fn name(self) -> &'static str {
        &self.release().number[..3]
    }

    pub const fn release(self) -> Release {
        let (_, number, patch_level, date) = SERIES[self as usize];
        Release { number, patch_level, date }
    }

    pub const fn has(self, era: Era) -> bool {
        era.first as usize <= self as usize && self as usize <= era.last as usize
    }

    /// The checked version that is fewest series away, or of two the later.
    pub fn nearest_checked(self) -> Self {
        let checked =
            Self::ALL.into_iter().rev().filter(|it| Self::CHECKED.contains(it) || Self::ALSO_CHECKED.contains(it));
        checked.min_by_key(|it| (*it as usize).abs_diff(self as usize)).unwrap_or_default()
    }

    /// The name of the Test::Unit that `require "test/unit"` usually finds.
    pub fn usual_test_unit(self) -> &'static str {
        match self {
            V1_8 => "1.8",
            V1_9 | V2_0 | V2_1 => "1.9",
            V3_2 | V3_3 | V3_4 => "3.6",
            V4_0 => "3.7",
            _ => "3.5",
        }
    }

    /// The runtime's cargo feature that this version needs.
    pub fn runtime_feature(self) -> Option<&'static str> {
        match self {
            V1_8 => Some("ruby18"),
            V3_1 => None,
            _ => Some("overlay"),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownVersion;

impl fmt::Display for UnknownVersion {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the versions of Ruby are 1.8, 1.9, 2.0 to 2.7, 3.0 to 3.4 and 4.0")
    }
}

impl std::error::Error for UnknownVersion {}

impl FromStr for Version {
    type Err = UnknownVersion;

    /// Reads `2.7`, `2.7.8`, `1.9.3-p551` and `3.1.2p20`.
    fn from_str(text: &str) -> Result<Self, UnknownVersion> {
        let is_release = |rest: &str| matches!(rest.as_bytes(), [] | [b'.', b'0'..=b'9', ..]);
        Self::ALL.into_iter().find(|it| text.strip_prefix(it.name()).is_some_and(is_release)).ok_or(UnknownVersion)
    }
}

/// The versions in which something held, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Era {
    pub first: Version,
    pub last: Version,
}

pub const ALWAYS: Era = since(Version::OLDEST);

pub const fn since(came: Version) -> Era {
    Era { first: came, last: Version::NEWEST }
}

pub const fn before(went: Version) -> Era {
    ALWAYS.before(went)
}

impl Era {
    /// As in `since(V1_9).before(V2_4)`.
    pub const fn before(self, went: Version) -> Self {
        Self { last: Version::ALL[went as usize - 1], ..self }
    }

    /// The versions that are in both, if any are.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Self { first, last })
    }
}

/// Declares a table with one `bool` for each named difference. `Table::of(version)` selects a row.
#[macro_export]
macro_rules! differences {
    ($(#[$about:meta])* $visibility:vis struct $table:ident { $($(#[$doc:meta])* $name:ident: $era:expr,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        $visibility struct $table {
            pub ruby: $crate::Version,
            $($(#[$doc])* pub $name: bool,)*
        }

        impl $table {
            pub const fn of(ruby: $crate::Version) -> Self {
                Self { ruby, $($name: ruby.has($era),)* }
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_any_release_of_a_series() {
        for (text, version) in [("1.8", V1_8), ("1.9.3-p551", V1_9), ("2.1.10", V2_1), ("3.1.2p20", V3_1)] {
            assert_eq!(text.parse(), Ok(version));
        }
        for text in ["", "3", "1.7", "2.8", "3.10", "3.5", "3.1.", "4.1", "ruby"] {
            assert_eq!(text.parse::<Version>(), Err(UnknownVersion), "{text}");
        }
        for (index, version) in Version::ALL.into_iter().enumerate() {
            assert_eq!((version as usize, version.name().parse()), (index, Ok(version)));
        }
    }

    #[test]
    fn an_era_holds_its_first_version_and_not_the_one_that_ended_it() {
        let era = since(V1_9).before(V2_1);
        assert_eq!(Version::ALL.into_iter().filter(|it| it.has(era)).collect::<Vec<_>>(), [V1_9, V2_0]);
        assert_eq!(era.overlap(since(V2_0)), Some(since(V2_0).before(V2_1)));
        assert_eq!(era.overlap(since(V2_1)), None);
    }

    #[test]
    fn finds_the_nearest_checked_version() {
        assert_eq!([V2_2, V2_4, V3_0, V3_2, V4_0].map(Version::nearest_checked), [V2_2, V2_5, V3_1, V3_1, V3_4]);
    }
}

//! Regular expressions that ignore case and are compiled when first used.

use onig::{Regex, RegexOptions, Syntax};
use std::ops::Range;
use std::sync::OnceLock;
use tu2rs_time::civil::{DAY_NAMES, MONTH_NAMES};

/// Oniguruma's `ONIG_OPTION_IGNORECASE_IS_ASCII`. Folding all of Unicode into each class takes milliseconds.
const FOLDS_ONLY_ASCII: RegexOptions = RegexOptions::from_bits_retain(1 << 15);

/// In the source, `MONTH` and `DAY` stand for the three-letter names.
pub struct Pattern {
    source: &'static str,
    compiled: OnceLock<Regex>,
}

pub struct Match {
    pub span: Range<usize>,
    groups: Vec<Option<String>>,
}

impl Pattern {
    pub const fn new(source: &'static str) -> Self {
        Self { source, compiled: OnceLock::new() }
    }

    fn compile(&self) -> Regex {
        let choice =
            |names: &[&str]| format!("(?:{})", names.iter().map(|name| &name[..3]).collect::<Vec<_>>().join("|"));
        let source = self
            .source
            .replace("MONTH", &choice(&MONTH_NAMES))
            .replace("DAY", &choice(&DAY_NAMES))
            .replace(r"\d", "[0-9]");
        Regex::with_options(&source, RegexOptions::REGEX_OPTION_IGNORECASE | FOLDS_ONLY_ASCII, Syntax::ruby())
            .expect("a built-in pattern is valid")
    }

    pub fn find(&self, text: &str) -> Option<Match> {
        let captures = self.compiled.get_or_init(|| self.compile()).captures(text)?;
        let (start, end) = captures.pos(0)?;
        Some(Match { span: start..end, groups: captures.iter().map(|group| group.map(String::from)).collect() })
    }

    /// Finds the pattern and leaves a blank in its place.
    pub fn take(&self, text: &mut String) -> Option<Match> {
        let found = self.find(text)?;
        text.replace_range(found.span.clone(), " ");
        Some(found)
    }
}

impl Match {
    pub fn group(&self, index: usize) -> Option<&str> {
        self.groups.get(index)?.as_deref()
    }

    /// The groups read as the named fields, in order.
    pub fn read_into(&self, fields: &mut super::fields::Fields, names: &'static str) {
        for (index, name) in names.split(' ').enumerate().filter(|(_, name)| *name != "_") {
            fields.read(name, self.group(index + 1));
        }
    }
}

/// A `Pattern` that lives where it is written.
macro_rules! pattern {
    ($($source:expr),+) => {{
        static PATTERN: $crate::parsing::pattern::Pattern = $crate::parsing::pattern::Pattern::new(concat!($($source),+));
        &PATTERN
    }};
}
pub(crate) use pattern;

/// A numeric offset, a name such as "Tokyo Standard Time", or an abbreviation.
macro_rules! zone {
    () => {
        r"((?:gmt|utc?)?[-+]\d+(?:[,.:]\d+(?::\d+)?)?|[[:alpha:].\s]+(?:standard|daylight)\s+time\b|[[:alpha:]]+(?:\s+dst)?\b)"
    };
}
pub(super) use zone;

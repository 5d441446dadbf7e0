//! The file through which one of a suite's several processes and their parent tell each other how far the run is.
//!
//! Both are the same program, so the format is nobody else's: each field is its length, a colon and its text.

use crate::report::Record;
use std::io;
use std::path::Path;
use std::time::Duration;
use tu2rs_port::suite::{Findings, Ported, Problem, Progress};
use tu2rs_test_unit::observer::{Fault, Outcome};

/// For the process that starts.
#[derive(Default)]
pub struct Earlier {
    pub names: Vec<String>,
    pub is_announced: bool,
}

/// From the process that has ended.
#[derive(Default)]
pub struct Outcomes {
    pub records: Vec<Record>,
    pub selected: Vec<String>,
    pub filtered_out: usize,
    pub is_announced: bool,
    pub ending: Ending,
}

/// What only Ruby's thread knows, so that a process which is stuck gives none of it.
#[derive(Default)]
pub struct Ending {
    /// Those of the earlier processes too.
    pub names: Vec<String>,
    pub tests_found: usize,
    pub tests_filtered_out: usize,
    /// Whether every test that it has is among `names`.
    pub is_complete: bool,
    /// Whether the processes after it may run.
    pub goes_on: bool,
    pub usage_shown: bool,
    pub findings: Option<Findings>,
}

pub trait Field: Sized {
    fn put(&self, out: &mut String);
    fn take(rest: &mut &str) -> Option<Self>;

    fn save(&self, file: &Path) -> io::Result<()> {
        let mut text = String::new();
        self.put(&mut text);
        std::fs::write(file, text)
    }

    fn load(file: &Path) -> Option<Self> {
        Self::take(&mut &*std::fs::read_to_string(file).ok()?)
    }
}

impl Field for String {
    fn put(&self, out: &mut String) {
        out.extend([&*self.len().to_string(), ":", self]);
    }

    fn take(rest: &mut &str) -> Option<Self> {
        let (length, after) = rest.split_once(':')?;
        let (text, after) = after.split_at_checked(length.parse().ok()?)?;
        *rest = after;
        Some(text.to_owned())
    }
}

impl<T: Field> Field for Vec<T> {
    fn put(&self, out: &mut String) {
        self.len().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(rest: &mut &str) -> Option<Self> {
        (0..usize::take(rest)?).map(|_| T::take(rest)).collect()
    }
}

impl<T: Field> Field for Option<T> {
    fn put(&self, out: &mut String) {
        self.is_some().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(rest: &mut &str) -> Option<Self> {
        if bool::take(rest)? { T::take(rest).map(Some) } else { Some(None) }
    }
}

/// A type that is written as one number.
macro_rules! numbers {
    ($($kind:ty: $to:expr, $from:expr;)*) => {$(
        impl Field for $kind {
            fn put(&self, out: &mut String) {
                let to: fn(Self) -> u64 = $to;
                to(*self).to_string().put(out);
            }

            fn take(rest: &mut &str) -> Option<Self> {
                let from: fn(u64) -> Option<Self> = $from;
                from(String::take(rest)?.parse().ok()?)
            }
        }
    )*};
}

numbers! {
    u64: |it| it, Some;
    usize: |it| it as u64, |number| number.try_into().ok();
    bool: u64::from, |number| Some(number != 0);
    Duration: |it| it.as_nanos() as u64, |number| Some(Duration::from_nanos(number));
    Outcome: |it| it as u64, |number| Outcome::BY_GRAVITY.get(number as usize).copied();
    Progress: |it| it as u64, |number| Progress::ALL.get(number as usize).copied();
}

macro_rules! structs {
    ($($kind:ident { $($field:ident),* })*) => {$(
        impl Field for $kind {
            fn put(&self, out: &mut String) {
                $(self.$field.put(out);)*
            }

            fn take(rest: &mut &str) -> Option<Self> {
                Some(Self { $($field: Field::take(rest)?),* })
            }
        }
    )*};
}

structs! {
    Earlier { names, is_announced }
    Outcomes { records, selected, filtered_out, is_announced, ending }
    Ending { names, tests_found, tests_filtered_out, is_complete, goes_on, usage_shown, findings }
    Record { name, case, faults, assertions, elapsed, output }
    Fault { outcome, message, backtrace, rust_places, exception }
    Findings { problems, methods, are_off }
    Problem { text, absence }
    Ported { class, name, progress }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::{example, json};

    #[test]
    fn records_arrive_whole_or_not_at_all() {
        let mut text = String::new();
        example().put(&mut text);
        let shown = |records: &[Record]| json::render(records, Duration::ZERO, false);
        assert_eq!(shown(&Vec::<Record>::take(&mut &*text).unwrap()), shown(&example()));
        assert!(Vec::<Record>::take(&mut &text[..text.len() - 1]).is_none());
    }
}

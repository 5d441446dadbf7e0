//! The order of gem versions.

use std::cmp::Ordering;

pub(crate) struct Version(String);

fn is_number(segment: &str) -> bool {
    segment.starts_with(|first: char| first.is_ascii_digit())
}

/// Words come before numbers, which is what makes `1.0.beta` older than `1.0`.
fn segment_order(left: &str, right: &str) -> Ordering {
    match (left.parse::<u128>(), right.parse::<u128>()) {
        (Ok(left), Ok(right)) => left.cmp(&right),
        (left_number, right_number) => left_number.is_ok().cmp(&right_number.is_ok()).then(left.cmp(right)),
    }
}

impl Version {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = if text.trim().is_empty() { "0" } else { text.trim() };
        let is_part = |part: &str| !part.is_empty() && part.chars().all(|letter| letter.is_ascii_alphanumeric());
        let starts_with_number = text.split(['.', '-']).next().is_some_and(|first| first.parse::<u128>().is_ok());
        (starts_with_number && text.split(['.', '-']).all(is_part)).then(|| Self(text.replace('-', ".pre.")))
    }

    pub(crate) fn text(&self) -> &str {
        &self.0
    }

    /// The runs of digits and of letters.
    pub(crate) fn segments(&self) -> Vec<String> {
        let runs = self
            .0
            .split('.')
            .flat_map(|part| part.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()));
        runs.map(|run| String::from_utf8_lossy(run).into_owned()).collect()
    }

    pub(crate) fn is_prerelease(&self) -> bool {
        self.0.contains(char::is_alphabetic)
    }

    fn numbers(&self) -> Vec<String> {
        self.segments().into_iter().take_while(|segment| is_number(segment)).collect()
    }

    pub(crate) fn release(&self) -> Self {
        Self(self.numbers().join("."))
    }

    /// The first version that `~>` this one excludes.
    pub(crate) fn bump(&self) -> Self {
        let mut numbers = self.numbers();
        numbers.truncate((numbers.len() - 1).max(1));
        if let Some(last) = numbers.last_mut() {
            *last = (last.parse::<u128>().unwrap_or(0) + 1).to_string();
        }
        Self(numbers.join("."))
    }

    /// The segments without the zeroes that end the release part.
    fn significant(&self) -> Vec<String> {
        let (mut numbers, all) = (self.numbers(), self.segments());
        let rest = &all[numbers.len()..];
        while numbers.last().is_some_and(|last| last.parse() == Ok(0u128)) {
            numbers.pop();
        }
        [&numbers, rest].concat()
    }

    pub(crate) fn order(&self, other: &Self) -> Ordering {
        let (left, right) = (self.significant(), other.significant());
        let at = |index: usize| {
            segment_order(left.get(index).map_or("0", String::as_str), right.get(index).map_or("0", String::as_str))
        };
        (0..left.len().max(right.len())).map(at).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    pub(crate) fn satisfies(&self, operator: &str, bound: &Self) -> bool {
        let order = self.order(bound);
        match operator {
            "~>" => order.is_ge() && self.release().order(&bound.bump()).is_lt(),
            ">=" => order.is_ge(),
            "<=" => order.is_le(),
            "!=" => order.is_ne(),
            ">" => order.is_gt(),
            "<" => order.is_lt(),
            _ => order.is_eq(),
        }
    }
}

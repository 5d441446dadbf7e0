//! The runner's command line, read by OptionParser's rules: abbreviations, bundles and `--no-`.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Argument {
    #[default]
    None,
    Required,
    /// Only when attached, as in `--verbose=silent` or `-vs`.
    Optional,
    /// Attached, or the next word unless that looks like an option.
    Placed,
}

#[derive(Clone, Default)]
pub struct Switch {
    short: Option<char>,
    /// Each long name, with whether it is the `no-` form.
    long: Vec<(String, bool)>,
    argument: Argument,
    /// The values allowed, if they are limited.
    pub choices: Vec<String>,
    spellings: Vec<String>,
    description: Vec<String>,
}

impl Switch {
    /// Reads the strings given to `OptionParser#on`, such as `-n`, `--name=NAME` and a description.
    pub fn declare<'a>(parts: impl IntoIterator<Item = &'a str>) -> Switch {
        let mut switch = Switch::default();
        for part in parts {
            let placeholder = if let Some(long) = part.strip_prefix("--") {
                let both = long.strip_prefix("[no-]");
                let long = both.unwrap_or(long);
                let (name, placeholder) = long.split_at(long.find(['=', ' ', '[']).unwrap_or(long.len()));
                let negative = name.strip_prefix("no-");
                switch.long.push((name.to_owned(), negative.is_some()));
                switch.long.extend(both.map(|_| (format!("no-{name}"), true)));
                placeholder
            } else if let Some(short) = part.strip_prefix('-').and_then(|rest| rest.chars().next()) {
                switch.short = Some(short);
                &part[1 + short.len_utf8()..]
            } else {
                switch.description.push(part.to_owned());
                continue;
            };
            switch.spellings.push(part.to_owned());
            switch.argument = match placeholder.as_bytes() {
                [] => switch.argument,
                [b'[', ..] | [b'=', b'[', ..] => Argument::Optional,
                [b' ', b'[', ..] => Argument::Placed,
                _ => Argument::Required,
            };
        }
        switch
    }

    pub fn name(&self) -> String {
        self.long.first().map_or_else(|| self.spellings.concat(), |(name, _)| format!("--{name}"))
    }

    pub fn takes_value(&self) -> bool {
        self.argument != Argument::None
    }

    pub fn help(&self) -> String {
        let indent = if self.short.is_some() { "" } else { "    " };
        let usage = format!("{indent}{}", self.spellings.join(", "));
        let choices = (!self.choices.is_empty()).then(|| format!("({})", self.choices.join(", ")));
        let mut lines: Vec<String> = self.description.iter().cloned().chain(choices).collect();
        if usage.len() > 32 || lines.is_empty() {
            lines.insert(0, String::new());
        }
        let row = |(index, line): (usize, &String)| {
            let left = if index == 0 { usage.as_str() } else { "" };
            format!("    {left:32} {line}").trim_end().to_owned() + "\n"
        };
        lines.iter().enumerate().map(row).collect()
    }
}

#[derive(Debug, PartialEq)]
pub enum Item {
    /// `value` is spelled in full if it is one of the switch's choices.
    Option {
        switch: usize,
        enabled: bool,
        value: Option<String>,
    },
    Path(String),
}

/// The items in order, and how many words they took. What follows `--` is left for the tests.
pub fn parse(switches: &[Switch], words: &[String]) -> Result<(Vec<Item>, usize), String> {
    let mut parser = Parser { switches, words: words.iter(), items: Vec::new() };
    while let Some(word) = parser.words.next() {
        let outcome = match word.strip_prefix('-') {
            Some("-") => break,
            Some(rest) if rest.starts_with('-') => parser.long(&rest[1..]),
            Some(rest) if !rest.is_empty() => parser.short(rest),
            _ => {
                parser.items.push(Item::Path(word.clone()));
                Ok(())
            }
        };
        outcome.map_err(|(problem, detached)| format!("{problem}: {word}{detached}"))?;
    }
    Ok((parser.items, words.len() - parser.words.len()))
}

/// What is wrong, and the separate word that it is wrong with, if any.
type Problem = (&'static str, String);

struct Parser<'a> {
    switches: &'a [Switch],
    words: std::slice::Iter<'a, String>,
    items: Vec<Item>,
}

impl Parser<'_> {
    fn find_long(&self, name: &str) -> Result<(usize, bool), Problem> {
        let names = self.switches.iter().enumerate().flat_map(|(index, switch)| {
            switch.long.iter().map(move |(name, negative)| (name.as_str(), (index, !negative)))
        });
        complete(&name.replace('_', "-"), names)
            .map_err(|ambiguous| (if ambiguous { "ambiguous option" } else { "invalid option" }, String::new()))
    }

    fn long(&mut self, word: &str) -> Result<(), Problem> {
        let (name, attached) = word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
        let (switch, enabled) = self.find_long(name)?;
        self.accept(switch, enabled, attached)
    }

    fn short(&mut self, bundle: &str) -> Result<(), Problem> {
        for (offset, letter) in bundle.char_indices() {
            let (name, rest) = bundle[offset..].split_at(letter.len_utf8());
            let (switch, enabled) = match self.switches.iter().rposition(|switch| switch.short == Some(letter)) {
                Some(switch) => (switch, true),
                None => self.find_long(name)?,
            };
            if self.switches[switch].argument != Argument::None {
                return self.accept(switch, enabled, Some(rest).filter(|rest| !rest.is_empty()));
            }
            self.accept(switch, enabled, None)?;
        }
        Ok(())
    }

    fn accept(&mut self, switch: usize, enabled: bool, attached: Option<&str>) -> Result<(), Problem> {
        let Switch { argument, choices, .. } = &self.switches[switch];
        let argument = if enabled { *argument } else { Argument::None };
        let next_is_value = self.words.as_slice().first().is_some_and(|word| !word.starts_with('-'));
        let separate = match (argument, attached) {
            (Argument::None, Some(_)) => return Err(("needless argument", String::new())),
            (Argument::Required, None) => Some(self.words.next().ok_or(("missing argument", String::new()))?),
            (Argument::Placed, None) if next_is_value => self.words.next(),
            _ => None,
        };
        let mut value = attached.or(separate.map(String::as_str));
        if let Some(given) = value.filter(|_| !choices.is_empty()) {
            let chosen = complete(given, choices.iter().map(|choice| (choice.as_str(), choice.as_str())));
            value = Some(chosen.map_err(|ambiguous| {
                let problem = if ambiguous { "ambiguous argument" } else { "invalid argument" };
                (problem, separate.map(|word| format!(" {word}")).unwrap_or_default())
            })?);
        }
        self.items.push(Item::Option { switch, enabled, value: value.map(str::to_owned) });
        Ok(())
    }
}

/// Finds the name that `given` spells or abbreviates word by word. The error is whether several fit.
fn complete<'a, T: Copy>(given: &str, names: impl Iterator<Item = (&'a str, T)>) -> Result<T, bool> {
    let abbreviates = |name: &str| {
        let mut words = name.split('-');
        given.split('-').all(|part| words.next().is_some_and(|word| word.starts_with(part)))
    };
    let fitting: Vec<_> = names.filter(|(name, _)| abbreviates(name)).collect();
    // A later switch replaces an earlier one of the same name.
    let (shortest, found) = *fitting.iter().rev().min_by_key(|(name, _)| name.len()).ok_or(false)?;
    if shortest == given || fitting.iter().all(|(name, _)| name.starts_with(shortest)) { Ok(found) } else { Err(true) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Result<(Vec<Item>, usize), String> {
        let mut switches = [&["-n", "--name=NAME"][..], &["-v", "--verbose=[LEVEL]"], &["--[no-]stop-on-failure"]]
            .map(|parts| Switch::declare(parts.iter().copied()));
        switches[1].choices = vec!["silent".into(), "verbose".into()];
        parse(&switches, &line.split(' ').map(str::to_owned).collect::<Vec<_>>())
    }

    #[test]
    fn reads_abbreviations_and_stops_at_two_dashes() {
        let option =
            |switch, enabled, value: Option<&str>| Item::Option { switch, enabled, value: value.map(Into::into) };
        let expected = vec![
            option(1, true, Some("silent")),
            option(0, true, Some("-x")),
            option(1, true, None),
            Item::Path("a.rb".into()),
            option(2, false, None),
        ];
        assert_eq!(read("-vs --nam -x -v a.rb --no-s-o -- -n"), Ok((expected, 7)));
    }

    #[test]
    fn names_what_is_wrong() {
        let problems = ["--size", "-n", "--verbose=loud", "--stop=1", "--n"].map(|line| read(line).unwrap_err());
        let expected = [
            "invalid option: --size",
            "missing argument: -n",
            "invalid argument: --verbose=loud",
            "needless argument: --stop=1",
            "ambiguous option: --n",
        ];
        assert_eq!(problems, expected);
    }
}

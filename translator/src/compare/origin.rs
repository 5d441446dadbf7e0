//! Tells from a log which Test::Unit and which Ruby wrote it.

use tu2rs_syntax::version::{ALWAYS, Era, V1_8, V1_9, V2_2, V2_3, V2_4, V3_3, V3_4, before, since};

use super::log::{Log, Report, is_rule};
use super::regex;
use crate::project::{RubyVersion, TestUnitVersion};

impl Report<'_> {
    fn layout(&self) -> TestUnitVersion {
        if !self.totals.iter().any(|line| line.contains("pendings")) {
            return TestUnitVersion::V18;
        }
        let finished = self.lines.iter().rposition(|line| regex!(r"Finished in \S+ seconds").is_match(line));
        let (before, after) = self.lines.split_at(finished.unwrap_or(0));
        let lists_faults = before.iter().any(|line| regex!(r"^ +\d+\) [A-Z][a-z]+:").is_match(line));
        let has_rules = after.iter().any(|line| is_rule(line, '-')) || before.iter().any(|line| is_rule(line, '='));
        // 3.5 prints a mark for every test and ends that line. 3.6 does neither into a pipe, and
        // on a terminal it turns a spinner.
        let last = before.last().map_or("", |line| line.trim_end());
        let spins = self.lines.iter().any(|line| regex!(r"\r[-\\|/]").is_match(line));
        if spins || last == "Started" || is_rule(last, '=') || has_rules && self.lacks_marks(before) {
            TestUnitVersion::V36
        } else if lists_faults || !has_rules && last.is_empty() && !self.labels_blocks() {
            TestUnitVersion::V22
        } else {
            TestUnitVersion::V35
        }
    }

    /// The versions that could have written the report, the likeliest first. 3.6 and 3.7 lay it out
    /// alike, as 3.5 does with `-v`, and only what the tests did can tell them apart. Minitest's names none.
    pub fn test_units(&self) -> Vec<TestUnitVersion> {
        use TestUnitVersion::{V35, V36, V37};
        match self.layout() {
            _ if self.is_minitests() => Vec::new(),
            V35 if self.is_verbose() => vec![V35, V36, V37],
            V36 => vec![V36, V37],
            only => vec![only],
        }
    }

    /// Whether there are fewer dots outside the faults than tests that passed.
    fn lacks_marks(&self, progress: &[&String]) -> bool {
        let totals = self.totals();
        let total = |name: &&str| totals.get(*name).copied().unwrap_or(0);
        let passed = ["failures", "errors", "pendings", "omissions"]
            .iter()
            .map(total)
            .fold(total(&"tests"), u64::saturating_sub);
        let outside_faults = progress.split(|line| is_rule(line, '=')).step_by(2).flatten();
        let dots: usize = outside_faults.map(|line| line.matches('.').count()).sum();
        progress.iter().any(|line| line.trim_end() == "Started") && (dots as u64) < passed
    }

    /// Ruby 1.8 never did.
    fn labels_blocks(&self) -> bool {
        self.lines.iter().any(|line| regex!(r":in [`'](block |<)").is_match(line))
    }

    /// The Rubies that the report's layout points to.
    fn rubies(&self) -> Era {
        // Minitest 5 counts "runs", and no Ruby after 2.1 came with an older one.
        let is_bundled = self.totals.iter().all(|line| line.contains(" tests, ")) && self.run_options().is_some();
        match self.test_units().first() {
            Some(TestUnitVersion::V18 | TestUnitVersion::V22) if !self.labels_blocks() => before(V1_9),
            None if is_bundled => since(V1_9).before(V2_2),
            None => ALWAYS,
            Some(_) => since(V1_9),
        }
    }
}

impl Log {
    /// The Rubies that could have written the log. Of signs that disagree, the surer one counts.
    pub fn rubies(&self) -> Era {
        let has = |pattern: &regex_lite::Regex| self.lines.iter().any(|line| pattern.is_match(line));
        let wordings = [
            (regex!(r":\d+:in '"), since(V3_4)),
            (regex!(r":\d+:in `"), before(V3_4)),
            (regex!(r":in [`'](block |<)"), since(V1_9)),
            (regex!(r"undefined method \S+ for (nil$|an instance of )"), since(V3_3)),
            (regex!(r"undefined method \S+ for (nil:NilClass|#<)"), before(V3_3)),
            (regex!(r"wrong number of arguments \(given "), since(V2_3)),
            (regex!(r"wrong number of arguments \(\d+ for "), before(V2_3)),
            (regex!(r"\d:Fixnum$"), before(V2_4)),
        ];
        let named = self.named_ruby().map(|ruby| Era { first: ruby, last: ruby });
        let shown = wordings.into_iter().filter(|(pattern, _)| has(pattern)).map(|(_, era)| era);
        let signs = named.into_iter().chain(shown).chain(self.report().map(|report| report.rubies()));
        signs.fold(ALWAYS, |era, sign| era.overlap(sign).unwrap_or(era))
    }

    /// By `ruby -v`, or by the folder of its library, which Rake's command line and backtraces show.
    fn named_ruby(&self) -> Option<RubyVersion> {
        let name = regex!(r"(?:^|: )ruby (\d\.\d)\.\d+\w* \(|[/\\]ruby[/\\](?:gems[/\\])?(\d\.\d)(?:\.[01])?[/\\]");
        let found = self.lines.iter().find_map(|line| name.captures(line))?;
        found.get(1).or(found.get(2))?.as_str().parse().ok()
    }
}

/// The version to behave as, if the one that the project suggests is not among `rubies`.
pub fn other_ruby(suggested: RubyVersion, rubies: Era) -> Option<RubyVersion> {
    let checked = RubyVersion::CHECKED.into_iter().rev().filter(|ruby| *ruby != V1_8);
    let mut choices = [RubyVersion::default()].into_iter().chain(checked);
    (!suggested.has(rubies)).then(|| choices.find(|ruby| ruby.has(rubies)).unwrap_or(rubies.last))
}

//! The test binary's command line: libtest's flags, or `--console` and the Ruby runner's.

use crate::report::libtest::{Format, Style};
use std::path::PathBuf;
use std::time::Duration;

pub const USAGE: &str = "\
Usage: cargo test --test suite -- [OPTIONS] [FILTER...]
       cargo test --test suite -- --console [RUNNER OPTIONS]

Runs the tests whose names contain a FILTER, or all of them.

    --exact             Match whole names
    --skip FILTER       Leave out the tests that FILTER matches
    --list              Print the names and run nothing
    --nocapture         Let the suite's prints through
    --show-output       Show the prints of passing tests too
    --fail-fast         Stop after the first failing test
    -q, --quiet         One character for each test (--format terse)
    --format FORMAT     pretty, terse, json or junit
    --report-time       Show how long each test took
    --logfile FILE      Write each test's outcome there too
    --record-failures   Write the tests that fail to known-failures.txt, so that they show as ignored
    --color WHEN        auto, always or never
    --seed SEED         Repeat a random order
    --console           Print Ruby's console format; add --help for the runner's options

With or without --console:

    --junit FILE        Write the results as JUnit XML
    --json FILE         Write the results as JSON
    --timeout SECONDS   Stop any test that runs for longer
    --translated        Run the translated methods in place of their ports (or TU2RS_TRANSLATED=1)
";

const IN_RUBYS_ORDER: &str = "the tests run in Ruby's order, and --seed repeats one that is random";

/// Only for this program to give to itself.
pub const PROCESS: &str = "--act-as-process";

/// One of a suite's several processes.
pub struct Process {
    pub index: usize,
    /// The folder in which it hears from its parent, and answers.
    pub handover: PathBuf,
}

#[derive(Default)]
pub struct Options {
    /// Present unless `--console` was given.
    pub libtest: Option<Libtest>,
    /// Ruby's `ARGV`.
    pub runner: Vec<String>,
    pub junit: Option<PathBuf>,
    pub json: Option<PathBuf>,
    pub timeout: Option<Duration>,
    pub translated: bool,
    pub process: Option<Process>,
}

#[derive(Clone, Default)]
pub struct Libtest {
    filters: Vec<String>,
    skipped: Vec<String>,
    exact: bool,
    /// Whether a test is omitted is known only once it has run, so `--ignored` selects none.
    only_ignored_or_benchmarks: bool,
    pub help: bool,
    pub list: bool,
    pub no_capture: bool,
    pub fail_fast: bool,
    pub records_failures: bool,
    pub format: Format,
    pub logfile: Option<PathBuf>,
    /// About the options that were given and have no effect.
    pub notes: Vec<String>,
    pub color: Option<bool>,
    /// The options that are passed on to Ruby's runner.
    for_runner: Vec<String>,
}

/// The words of a command line, with `--flag=value` and `--flag value` read alike.
struct Words {
    rest: std::vec::IntoIter<String>,
}

impl Words {
    fn value(&mut self, word: &str) -> Result<String, String> {
        let attached = word.split_once('=').map(|(_, value)| value.to_owned());
        attached.or_else(|| self.rest.next()).ok_or_else(|| format!("{word} needs a value"))
    }
}

fn flag(word: &str) -> &str {
    word.split('=').next().unwrap_or(word)
}

impl Options {
    pub fn parse(arguments: Vec<String>) -> Result<Options, String> {
        let mut options = Options::default();
        let (mut console, mut others) = (false, Vec::new());
        let mut words = Words { rest: arguments.into_iter() };
        while let Some(word) = words.rest.next() {
            match flag(&word) {
                "--console" => console = true,
                "--translated" => options.translated = true,
                "--junit" => options.junit = Some(report_path(&words.value(&word)?)?),
                "--json" => options.json = Some(report_path(&words.value(&word)?)?),
                "--timeout" => options.timeout = Some(seconds(&words.value(&word)?)?),
                PROCESS => {
                    let index = words.value(&word)?.parse().map_err(|_| format!("{PROCESS} takes a number"))?;
                    options.process = Some(Process { index, handover: words.value(&word)?.into() });
                }
                "--" => others.extend([word].into_iter().chain(words.rest.by_ref())),
                _ => others.push(word),
            }
        }
        if console {
            options.runner = others;
        } else {
            let mut libtest = Libtest::parse(Words { rest: others.into_iter() })?;
            options.runner = std::mem::take(&mut libtest.for_runner);
            options.libtest = Some(libtest);
        }
        Ok(options)
    }
}

/// Made absolute now, because the suite runs in the project's root and may leave that too.
fn report_path(path: &str) -> Result<PathBuf, String> {
    std::path::absolute(path).map_err(|error| format!("cannot write a report to `{path}`: {error}"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| format!("--timeout takes a positive number of seconds, not `{text}`"))
}

impl Libtest {
    fn parse(mut words: Words) -> Result<Libtest, String> {
        let no_capture = std::env::var_os("RUST_TEST_NOCAPTURE").is_some_and(|value| value != "0");
        let mut options = Libtest { no_capture, ..Libtest::default() };
        while let Some(word) = words.rest.next() {
            match flag(&word) {
                "-h" | "--help" => options.help = true,
                "--list" => options.list = true,
                "--exact" => options.exact = true,
                "--skip" => options.skipped.push(words.value(&word)?),
                "--ignored" | "--bench" => options.only_ignored_or_benchmarks = true,
                "--nocapture" | "--no-capture" => options.no_capture = true,
                "--show-output" => options.format.show_output = true,
                "--report-time" => options.format.report_time = true,
                "--logfile" => options.logfile = Some(report_path(&words.value(&word)?)?),
                "--record-failures" => options.records_failures = true,
                "--fail-fast" => options.fail_fast = true,
                "-q" | "--quiet" if options.format.style == Style::Pretty => options.format.style = Style::Terse,
                "--format" => {
                    options.format.style = match words.value(&word)?.as_str() {
                        "pretty" => Style::Pretty,
                        "terse" => Style::Terse,
                        "json" => Style::Json,
                        "junit" => Style::Junit,
                        other => return Err(format!("--format takes pretty, terse, json or junit, not `{other}`")),
                    }
                }
                "--color" => match words.value(&word)?.as_str() {
                    "auto" => options.color = None,
                    when @ ("always" | "never") => options.color = Some(when == "always"),
                    other => return Err(format!("--color takes auto, always or never, not `{other}`")),
                },
                "--seed" => match words.value(&word)? {
                    seed if seed.parse::<u32>().is_ok() => options.for_runner.push(format!("--seed={seed}")),
                    other => return Err(format!("--seed takes a whole number, not `{other}`")),
                },
                "--shuffle" => options.ignore(&word, IN_RUBYS_ORDER),
                "--shuffle-seed" => words.value(&word).map(|_| options.ignore(&word, IN_RUBYS_ORDER))?,
                "--ensure-time" => options.ignore(&word, "--timeout limits a test's time"),
                "--exclude-should-panic" => options.ignore(&word, "no test here is marked should_panic"),
                "--test-threads" if words.value(&word)? != "1" => options.ignore(&word, "the tests run one at a time"),
                // These ask for what happens anyway: every test runs, in this process.
                "--test" | "--test-threads" | "--include-ignored" | "--force-run-in-process" => {}
                "-q" | "--quiet" | "-Zunstable-options" => {}
                "-Z" => drop(words.value(&word)?),
                "--" => options.filters.extend(words.rest.by_ref()),
                _ if word.starts_with('-') => {
                    return Err(format!(
                        "unknown option `{word}`; options for Ruby's runner need --console before them"
                    ));
                }
                _ => options.filters.push(word),
            }
        }
        Ok(options)
    }

    fn ignore(&mut self, word: &str, reason: &str) {
        self.notes.push(format!("note: {} has no effect: {reason}", flag(word)));
    }

    fn matches(&self, filters: &[String], name: &str) -> bool {
        filters.iter().any(|filter| if self.exact { name == filter } else { name.contains(filter.as_str()) })
    }

    pub fn selects(&self, name: &str) -> bool {
        !self.only_ignored_or_benchmarks
            && (self.filters.is_empty() || self.matches(&self.filters, name))
            && !self.matches(&self.skipped, name)
    }

    /// For a failure that stands for tests that cannot run, any of which a part of a name might have chosen.
    pub fn selects_lost_tests(&self, name: &str) -> bool {
        self.selects(name) || !(self.exact || self.only_ignored_or_benchmarks || self.matches(&self.skipped, name))
    }

    /// The tests that are asked for by their whole names.
    pub fn exact_names(&self) -> &[String] {
        if self.exact && !self.only_ignored_or_benchmarks { &self.filters } else { &[] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Options, String> {
        Options::parse(line.split(' ').map(str::to_owned).collect())
    }

    #[test]
    fn console_mode_keeps_the_runners_options() {
        let options = parse("--timeout=1.5 --console -n /a/ --json r.json -- --junit").unwrap();
        assert_eq!(options.runner, ["-n", "/a/", "--", "--junit"]);
        assert_eq!(options.timeout, Some(Duration::from_millis(1500)));
        assert!(options.libtest.is_none() && options.junit.is_none() && options.json.is_some());
    }

    #[test]
    fn filters_select_as_in_libtest() {
        let selected = |line| {
            let libtest = parse(line).unwrap().libtest.unwrap();
            ["A::test_a", "A::test_ab", "B::test_a"].map(|name| libtest.selects(name))
        };
        assert_eq!(selected("test_a --skip B::"), [true, true, false]);
        assert_eq!(selected("--exact A::test_a --test-threads 2"), [true, false, false]);
        assert_eq!(selected("--ignored"), [false; 3]);
    }

    #[test]
    fn libtests_other_flags_are_taken() {
        let line = "-Z unstable-options --format=json -q --logfile l --report-time --shuffle-seed 3 --test-threads=1 a";
        let libtest = parse(line).unwrap().libtest.unwrap();
        assert!(libtest.format.style == Style::Json && libtest.format.report_time && libtest.logfile.is_some());
        assert_eq!((libtest.filters, libtest.notes.len()), (vec!["a".to_owned()], 1));
    }

    #[test]
    fn bad_options_are_refused() {
        for line in ["--timeout 0", "--timeout nan", "--junit", "--format xml", "-v"] {
            assert!(parse(line).is_err(), "{line}");
        }
    }
}

//! Hides what cannot repeat from one run to the next, and nothing else.

use std::collections::HashSet;
use std::path::Path;

use regex_lite::Captures;

use super::log::{Log, is_rule};
use super::regex;
use crate::paths;
use crate::project::Project;

pub struct Mask {
    /// The converted files, each from the project's root or its library's folder.
    pub(super) files: HashSet<String>,
    /// With several files, the suite is named after whichever program loaded them.
    pub(super) hides_suite_name: bool,
    /// A saved log comes from another folder, machine and terminal, and holds standard error too.
    pub(super) is_saved: bool,
}

impl Mask {
    pub fn new(project: &Project, is_saved: bool) -> Self {
        let files = project.files.iter().map(|file| {
            let top = file.library.as_ref().map_or(&project.selection.root, |library| &library.folder);
            paths::relative(top, file.path())
        });
        Self { files: files.collect(), hides_suite_name: is_saved || project.selection.main_file().is_none(), is_saved }
    }

    pub fn apply(&self, log: &Log) -> Vec<String> {
        let report = log.report().filter(|_| self.is_saved);
        let lines = report.map_or_else(|| log.lines.iter().collect(), |report| report.lines);
        let lines = lines.into_iter().filter(|line| !self.is_foreign_frame(line)).map(|line| self.line(line));
        if self.is_saved { self.without_surroundings(lines) } else { lines.collect() }
    }

    fn line(&self, line: &str) -> String {
        if self.hides_suite_name && line.starts_with("Loaded suite ") {
            return "Loaded suite NAME".to_owned();
        }
        let masks = [
            (regex!(r"Finished in [\d.e-]+ seconds"), "Finished in TIME seconds"),
            (regex!(r"Finished (tests )?in [\d.e-]+s, "), "Finished ${1}in TIMEs, "),
            // With minitest/pride.
            (regex!(r"Fabulous (tests|run) in [\d.e-]+s, "), "Fabulous $1 in TIMEs, "),
            (regex!(r"\S+ (tests|runs)/s, \S+ assertions/s"), "RATE $1/s, RATE assertions/s"),
            (regex!(r" = \d+\.\d\d s = "), " = TIME s = "),
            (regex!(r"\(oid=\d+\)"), "(oid=ID)"),
            (regex!(r": \(\d+\.\d{6}\)$"), ": (TIME)"),
            (regex!(r"(#<[^<>\s]*(<[^<>]*>)?:)0x[0-9a-f.]{6,}"), "${1}0xADDRESS"),
            // In the description of a test case, which a NoMethodError's message holds.
            (regex!(r"(@start_time|@elapsed_time)=\d[^,>]*"), "$1=TIME"),
            (regex!(r#", @channels=\{"Test::Unit::TestResult::.*?\}\}"#), ""),
            (regex!(r":0x0000[0-9a-f]{12}\b"), ":0xADDRESS"),
        ];
        masks.iter().fold(line.to_owned(), |line, (pattern, mask)| pattern.replace_all(&line, *mask).into_owned())
    }

    /// A backtrace line inside the framework, the loader or a library that the runtime has in Rust.
    fn is_foreign_frame(&self, line: &str) -> bool {
        let Some(frame) =
            regex!(r"^\s*(<internal:.*>|-e|(/|[A-Za-z]:[/\\])[^:]*):\d+(:in [`'].*')?\s*$").captures(line)
        else {
            return false;
        };
        let path = frame[1].replace('\\', "/");
        let is_rubys =
            regex!(r"^<internal:|^-e$|/test/unit[/.]|/rake_test_loader\.rb$|/lib(64)?/ruby/").is_match(&path);
        is_rubys && self.converted_file(&path).is_none()
    }

    /// The converted file that a path from any machine most probably means.
    fn converted_file(&self, path: &str) -> Option<String> {
        let path = paths::text(&paths::expand(Path::new("/"), path.replace('\\', "/")));
        let mut endings = path.match_indices('/').map(|(slash, _)| &path[slash + 1..]);
        endings.find(|ending| self.files.contains(*ending)).map(str::to_owned).or_else(|| {
            // The tests were run from inside their folder.
            let mut longer = self.files.iter().filter(|file| file.ends_with(&path));
            longer.next().filter(|_| longer.next().is_none()).cloned()
        })
    }

    fn without_surroundings(&self, lines: impl Iterator<Item = String>) -> Vec<String> {
        let is_marks = |line: &str| !line.is_empty() && line.chars().all(|mark| ".FEPONS".contains(mark));
        let mut kept: Vec<String> = Vec::new();
        for line in lines.filter(|line| !regex!(r"^\S.*:\d+: warning: ").is_match(line)) {
            // A terminal shows only what follows the last carriage return.
            let spun = line.contains('\r');
            let line = line.rsplit('\r').next().unwrap_or("").trim_end();
            let path = regex!(r#"(\b[A-Za-z]:[/\\][^:\[\]<>"]*|^\s*\[?/[^:\[\]<>"]*|[^\s:\[\]<>"(@]+)\.rb(:\d)"#);
            let line = path.replace_all(line, |found: &Captures| {
                let path = found[1].trim_start_matches([' ', '\t', '[']);
                let file = self.converted_file(&format!("{path}.rb"));
                file.map_or(found[0].to_owned(), |file| {
                    format!("{}{file}{}", &found[1][..found[1].len() - path.len()], &found[2])
                })
            });
            match kept.last_mut() {
                _ if spun && line.len() <= 1 => {}
                Some(marks) if is_marks(marks) && is_marks(&line) => marks.push_str(&line),
                _ if is_rule(&line, '=') || is_rule(&line, '-') => kept.push(line[..1].repeat(79)),
                _ => kept.push(line.into_owned()),
            }
        }
        while kept.last().is_some_and(String::is_empty) {
            kept.pop();
        }
        kept
    }
}

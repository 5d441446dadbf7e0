//! `tu2rs check`: what a suite is made of, and what stands in the way of converting it.

use std::fmt::Write;

use anyhow::Result;
use serde::Serialize;

use crate::arguments::Check;
use crate::diagnostic::{Diagnostic, Severity};
use crate::disk::Disk;
use crate::project::{Origin, Project, RubyVersion, TestUnitVersion, test_classes};
use crate::terminal::{self, BAD, BOLD, GOOD, count};

#[derive(Serialize)]
struct Report {
    #[serde(serialize_with = "crate::project::serialize_version")]
    ruby: RubyVersion,
    test_unit: TestUnitVersion,
    root: String,
    load_path: Vec<String>,
    files: Vec<File>,
    test_classes: Vec<TestClass>,
    libraries: Vec<Library>,
    evals: Vec<Eval>,
    problems: Vec<Diagnostic>,
    notes: Vec<Diagnostic>,
}

#[derive(Serialize)]
struct File {
    path: String,
    lines: usize,
    /// Whether it is loaded as a test file, not just required by one.
    entry_point: bool,
}

#[derive(Serialize)]
struct TestClass {
    name: String,
    file: String,
    line: u32,
    tests: usize,
}

#[derive(Serialize)]
struct Library {
    name: String,
    origin: &'static str,
    /// `None` for one that is built in.
    folder: Option<String>,
    /// The first place that requires it, if it is known.
    file: Option<String>,
    line: Option<usize>,
}

#[derive(Serialize)]
struct Eval {
    method: &'static str,
    file: String,
    line: u32,
    library: Option<String>,
}

/// Returns whether nothing is in the way.
pub fn execute(options: &Check) -> Result<bool> {
    let report = Report::new(&Project::read(&options.suite, &Disk::default())?);
    if options.json {
        terminal::print_json(&report)?;
    } else {
        terminal::print(&report.render()?)?;
    }
    Ok(report.problems.is_empty())
}

impl Report {
    fn new(project: &Project) -> Self {
        let selection = &project.selection;
        let entry_points: Vec<_> = selection.entry_points.iter().map(|path| selection.absolute(path)).collect();
        let files = project.own_files().map(|file| File {
            path: selection.shown(file.path()),
            lines: file.line_count(),
            entry_point: file.paths.iter().any(|path| entry_points.contains(path)),
        });
        let test_classes = test_classes(&project.files).into_iter().map(|(file, class)| TestClass {
            name: class.name.clone(),
            file: selection.shown(file.path()),
            line: class.line,
            tests: class.tests,
        });
        let evals = project.files.iter().flat_map(|file| {
            file.facts.evaluations.iter().map(|&(method, line)| Eval {
                method,
                file: selection.shown(file.path()),
                line,
                library: file.library.as_ref().map(|library| file.library_name(library)),
            })
        });
        let diagnostics = project.diagnostics.iter().chain(&project.gaps).cloned();
        let (notes, problems) = diagnostics.partition(|diagnostic| diagnostic.severity == Severity::Note);
        Self {
            ruby: project.ruby,
            test_unit: project.test_unit,
            root: selection.shown(&selection.root),
            load_path: selection.load_path.clone(),
            files: files.collect(),
            test_classes: test_classes.collect(),
            libraries: libraries(project),
            evals: evals.collect(),
            problems,
            notes,
        }
    }

    fn render(&self) -> Result<String> {
        let mut out = format!("{BOLD}Ruby {} with Test::Unit {}{BOLD:#}\n", self.ruby, self.test_unit);
        if !self.load_path.is_empty() {
            writeln!(out, "  load path: {}", self.load_path.join(", "))?;
        }

        let lines = self.files.iter().map(|file| file.lines).sum();
        let rows = self.files.iter().map(|file| {
            [file.path.clone(), count(file.lines, "line"), if file.entry_point { "test file" } else { "" }.to_owned()]
        });
        section(&mut out, &format!("{}, {}", count(self.files.len(), "file"), count(lines, "line")), rows)?;

        let tests = self.test_classes.iter().map(|class| class.tests).sum();
        let rows = self
            .test_classes
            .iter()
            .map(|class| [class.name.clone(), count(class.tests, "test"), format!("{}:{}", class.file, class.line)]);
        section(
            &mut out,
            &format!("{}, {} written out", count(self.test_classes.len(), "test class"), count(tests, "test")),
            rows,
        )?;

        let rows = self.libraries.iter().map(|library| {
            let origin = library.origin.replace('_', " ")
                + &library.folder.as_ref().map_or(String::new(), |folder| format!(", {folder}"));
            let place =
                library.file.as_ref().zip(library.line).map_or(String::new(), |(file, line)| format!("{file}:{line}"));
            [library.name.clone(), origin, place]
        });
        section(&mut out, "Libraries", rows)?;

        let rows = self.evals.iter().map(|eval| {
            [
                eval.method.to_owned(),
                format!("{}:{}", eval.file, eval.line),
                eval.library.as_ref().map_or(String::new(), |name| format!("in {name}")),
            ]
        });
        section(
            &mut out,
            "Evaluated strings (these work, but stay Ruby text that is interpreted; blocks become Rust)",
            rows,
        )?;

        for note in &self.notes {
            write!(out, "\n{}", note.render())?;
        }
        let (stops, costs): (Vec<_>, Vec<_>) = self.problems.iter().partition(|problem| problem.stops_load);
        for (heading, problems) in [("What stops files from loading", &stops), ("What may cost single tests", &costs)] {
            if !problems.is_empty() {
                writeln!(out, "\n{BOLD}{heading}{BOLD:#}")?;
            }
            problems.iter().try_for_each(|problem| write!(out, "\n{}", problem.render()))?;
        }
        match self.problems.len() {
            0 => writeln!(
                out,
                "\n{GOOD}Nothing found in the way.{GOOD:#} `tu2rs compare` shows whether the results are Ruby's."
            )?,
            all => {
                writeln!(out, "\n{BAD}{} in the way{BAD:#}, of which {} at load.", count(all, "problem"), stops.len())?
            }
        }
        Ok(out)
    }
}

fn libraries(project: &Project) -> Vec<Library> {
    let built_in = project.built_ins.iter().map(|(name, place)| (name.clone(), "built_in", None, place.as_ref()));
    let converted = project.libraries.iter().flat_map(|library| {
        let origin = match library.origin {
            Origin::Include => "include_option",
            Origin::Path => "outside_the_project",
            Origin::Ruby => "installed_ruby",
            Origin::Gem => "installed_gem",
        };
        project.names_in(library).into_iter().map(move |name| {
            let files = project.files_of(library).filter(|file| file.library_name(library) == name);
            let mut places = files.filter_map(|file| file.required_from_outside.as_ref());
            let place = places.next();
            (name, origin, Some(project.selection.shown(&library.folder)), place)
        })
    });
    let rows = built_in.chain(converted).map(|(name, origin, folder, place)| Library {
        name,
        origin,
        folder,
        file: place.map(|place| place.file.clone()),
        line: place.map(|place| place.line),
    });
    rows.collect()
}

/// A heading over aligned columns, or nothing if there are no rows.
fn section(out: &mut String, heading: &str, rows: impl Iterator<Item = [String; 3]>) -> Result<()> {
    let rows: Vec<_> = rows.collect();
    if rows.is_empty() {
        return Ok(());
    }
    let [first, second] = [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    writeln!(out, "\n{BOLD}{heading}{BOLD:#}")?;
    for [a, b, c] in &rows {
        writeln!(out, "{}", format!("  {a:first$}  {b:second$}  {c}").trim_end())?;
    }
    Ok(())
}

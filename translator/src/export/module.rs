//! The file of one test class.

use std::collections::{BTreeMap, BTreeSet};

use super::body::{self, Materials, Style, Written};
use super::expectation::{Refusal, Step};
use super::recording::Test;
use super::ruby_text::harmless;

pub struct Module<'a> {
    pub name: String,
    pub imports: BTreeSet<String>,
    pub tests: Vec<Candidate<'a>>,
}

pub struct Candidate<'a> {
    pub test: &'a Test,
    pub function: String,
    pub steps: Vec<Step<'a>>,
    pub style: Style,
    pub outcome: Result<Written, Refusal>,
}

/// What a line of a module belongs to.
#[derive(Clone)]
pub enum Part {
    Import(String),
    Item(String),
    Test(usize),
}

impl<'a> Candidate<'a> {
    pub fn title(&self) -> String {
        harmless(&format!("{}#{}", self.test.case, self.test.name))
    }

    pub fn rewrite(&mut self, materials: &'a Materials) {
        if self.outcome.is_ok() {
            self.outcome = body::write(materials, self.test, &self.steps, self.style).map_err(Refusal::from);
        }
    }

    /// Tries again in the plain style, or gives up if that was tried.
    pub fn note_error(&mut self, materials: &'a Materials, message: &str) {
        self.outcome = match std::mem::replace(&mut self.style, Style::Plain) {
            Style::Natural => body::write(materials, self.test, &self.steps, Style::Plain).map_err(Refusal::from),
            Style::Plain => Err(format!("does not compile as plain Rust: {message}").into()),
        };
    }
}

impl Module<'_> {
    pub fn exported(&self) -> impl Iterator<Item = (usize, &Candidate<'_>, &Written)> {
        self.tests.iter().enumerate().filter_map(|(number, test)| Some((number, test, test.outcome.as_ref().ok()?)))
    }

    fn parts(&self, materials: &Materials) -> Vec<(Part, String)> {
        let items: BTreeSet<&String> = self.exported().flat_map(|(.., written)| &written.items).collect();
        let mut parts = Vec::from_iter(items.into_iter().map(|item| (Part::Item(item.clone()), format!("{item}\n\n"))));
        for (number, candidate, written) in self.exported() {
            let Test { file, line, .. } = candidate.test;
            let comments = materials.ruby.comments(&(file.clone(), *line)).0;
            let mut text: String = comments.iter().map(|comment| format!("/// {comment}\n")).collect();
            text += if comments.is_empty() { "" } else { "///\n" };
            // A framework may have defined the method in a file of its own.
            let first_call = candidate.steps.last().map(|step| &step.call.outer).filter(|_| file.starts_with('/'));
            let (file, line) = first_call.map_or((file, line), |(file, line)| (file, line));
            text += &format!("/// {}, from {}:{line}\n#[test]\n", candidate.title(), harmless(file));
            parts.push((
                Part::Test(number),
                format!("{text}fn {}() {{\n{}\n}}\n\n", candidate.function, written.statements),
            ));
        }
        parts
    }

    /// The text to try, with what each of its lines belongs to.
    pub fn draft(&self, materials: &Materials) -> (String, Vec<Part>) {
        let imports = self.imports.iter().map(|path| (Part::Import(path.clone()), format!("use {path};\n")));
        let (mut text, mut lines) = (String::new(), Vec::new());
        for (part, more) in imports.chain(self.parts(materials)) {
            lines.extend(std::iter::repeat_n(part, more.lines().count()));
            text += &more;
        }
        (text, lines)
    }

    pub fn text(&self, materials: &Materials) -> String {
        let mut groups: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (parent, name) in self.imports.iter().map(|path| path.rsplit_once("::").unwrap_or(("", path))) {
            groups.entry(parent).or_default().push(name);
        }
        let import = |(parent, names): (&str, Vec<&str>)| match names[..] {
            _ if parent.is_empty() => format!("use {{{}}};\n", names.join(", ")),
            [only] => format!("use {parent}::{only};\n"),
            _ => format!("use {parent}::{{{}}};\n", names.join(", ")),
        };
        let mut text = format!("\n{}\n", groups.into_iter().map(import).collect::<String>());
        text.extend(self.parts(materials).into_iter().map(|(_, part)| part));
        for test in &self.tests {
            text.extend(
                test.outcome
                    .as_ref()
                    .err()
                    .map(|it| format!("// Not exported: {}, which {}.\n", test.title(), harmless(&it.reason))),
            );
        }
        format!("{}\n", text.trim_end())
    }
}

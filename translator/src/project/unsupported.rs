//! The parts of Ruby that the runtime leaves out and that show in the source by name.

use super::Project;
use crate::diagnostic::Diagnostic;

/// A constant or method, and what to do about it.
const UNSUPPORTED: [(&str, &str); 5] = [
    ("callcc", "use catch and throw, or a Fiber"),
    ("set_trace_func", "converted code has no interpreter to trace; skip the tests that need it"),
    ("TracePoint", "converted code has no interpreter to trace; skip the tests that need it"),
    ("RubyVM", "converted code has no bytecode; guard it with defined?(RubyVM)"),
    ("Ractor", "guard it with defined?(Ractor), or mark the test with `ractor`"),
];

/// Conversion goes ahead despite these: only a test that reaches one ends as an error.
pub fn unsupported_uses(project: &Project) -> Vec<Diagnostic> {
    let is_projects_own = |name: &str| {
        project
            .files
            .iter()
            .flat_map(|file| &file.facts.classes)
            .any(|class| class.name.rsplit("::").next() == Some(name))
    };
    let mut uses = Vec::new();
    for file in project.own_files() {
        for (name, line) in &file.facts.mentions {
            if let Some((_, cure)) = UNSUPPORTED.iter().find(|(known, _)| known == name && !is_projects_own(name)) {
                let message = format!("`{name}` is not supported, so a test that reaches it ends as an error");
                uses.push(Diagnostic::warning(message).at(file.place(&project.selection, *line)).help(*cure));
            }
        }
    }
    uses.dedup();
    uses
}

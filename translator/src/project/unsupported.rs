//! The parts of Ruby that the runtime leaves out and that show in the source by name.

use std::collections::HashSet;

use super::{Project, RubyVersion, lacking};
use crate::diagnostic::Diagnostic;

/// Constants and methods, and what to do about them.
const UNSUPPORTED: [(&[&str], &str); 5] = [
    (&["callcc"], "use catch and throw, or a Fiber"),
    (&["fork", "Process.fork", "Process.daemon"], "use spawn or a Thread, or leave out the tests that need it"),
    (&["Ractor.new"], "mark the test with `ractor`, and it is omitted"),
    (&["CGI.new"], "only CGI's escaping is built in; pass -I with the folder of Ruby's own cgi.rb"),
    (
        &["set_trace_func", "TracePoint", "InstructionSequence", "AbstractSyntaxTree"],
        "converted code has no interpreter to look into; leave out the tests that need it",
    ),
];

/// Conversion goes ahead despite these: only a test that reaches one ends as an error.
pub fn unsupported_uses(project: &Project) -> Vec<Diagnostic> {
    let mut defined = HashSet::new();
    for facts in project.files.iter().map(|file| &file.facts) {
        defined.extend(facts.classes.iter().filter_map(|class| class.name.rsplit("::").next()));
        defined.extend(facts.methods.iter().copied());
        defined.extend(facts.definitions.iter().map(|(name, _)| *name));
    }
    let spelled: HashSet<_> = project.files.iter().flat_map(|file| &file.facts.spelled).collect();
    let mentioned: HashSet<_> = project.files.iter().flat_map(|file| &file.facts.mentions).map(|it| it.0).collect();
    let certain_gap = |mention: &str| {
        let entry = lacking::find(mention, |class| mentioned.contains(class))?;
        let may_be_own = defined.contains(entry.name)
            || spelled.contains(&entry.name)
            || (mention.starts_with('#') && defined.contains("method_missing"))
            || (!entry.is_core && entry.owner.split("::").all(|class| defined.contains(class)));
        (project.ruby == RubyVersion::V3_1 && !may_be_own).then_some(entry)
    };
    let mut uses = Vec::new();
    for file in project.own_files() {
        let omits_ractors = file.facts.mentions.iter().any(|(name, _)| *name == "ractor");
        for (name, line) in file.facts.mentions.iter().filter(|(name, _)| !(omits_ractors && *name == "Ractor.new")) {
            if let Some((_, cure)) = UNSUPPORTED.iter().find(|(names, _)| names.contains(name))
                && !defined.contains(name.split('.').next().unwrap_or(name))
            {
                let message = format!("`{name}` is not supported, so a test that reaches it may end as an error");
                uses.push(Diagnostic::warning(message).at(file.place(&project.selection, *line)).help(*cure));
            } else if let Some(entry) = certain_gap(name) {
                let message = format!("the runtime lacks `{entry}`, so a test that reaches it will end as an error");
                let cure = "define it in a Ruby file and pass that with -r, or leave out the tests that need it";
                uses.push(Diagnostic::warning(message).at(file.place(&project.selection, *line)).help(cure));
            }
        }
    }
    // `RubyVM::InstructionSequence` is mentioned both whole and by its last part.
    uses.dedup_by(|later, earlier| later.place == earlier.place && later.message.contains("::"));
    uses.dedup();
    uses
}

//! The names in the source that the runtime, or the chosen Ruby, does not have.

use std::collections::HashSet;

use super::facts::{Likelihood, Mention};
use super::follow::Reached;
use super::version::versioned_uses;
use super::{RubyVersion, lacking};
use crate::diagnostic::Diagnostic;

/// Constants and methods, and what to do about them.
const UNSUPPORTED: [(&[&str], &str); 3] = [
    (&["callcc"], "use catch and throw, or a Fiber"),
    (&["Ractor.new"], "mark the test with `ractor`, and it is omitted"),
    (
        &["set_trace_func", "InstructionSequence", "AbstractSyntaxTree"],
        "converted code has no interpreter to look into; leave out the tests that need it",
    ),
];

/// Conversion goes ahead despite these: only a file or a test that reaches one ends as an error.
pub fn uses(reached: &Reached) -> Vec<Diagnostic> {
    let facts = || reached.live_files().map(|file| &file.facts);
    let defined: HashSet<_> = facts().flat_map(|facts| facts.defined_names()).collect();
    let spelled: HashSet<_> = facts().flat_map(|facts| &facts.spelled).collect();
    let mentioned: HashSet<_> = facts().flat_map(|facts| &facts.mentions).map(|it| it.name).collect();
    let certain_gap = |mention: &str| {
        let entry = lacking::find(mention, |class| mentioned.contains(class))?;
        let may_be_own = defined.contains(entry.name)
            || spelled.contains(&entry.name)
            || (mention.starts_with('#') && defined.contains("method_missing"))
            || (!entry.is_core && entry.owner.split("::").all(|class| defined.contains(class)));
        (reached.ruby == RubyVersion::V3_1 && !may_be_own).then_some(entry)
    };
    let mut uses = Vec::new();
    for (file, &of_file) in reached.files.iter().zip(&reached.likelihoods).filter(|it| *it.1 > Likelihood::Guessed) {
        let omits_ractors = file.facts.mentions("ractor");
        for &Mention { name, line, likelihood } in &file.facts.mentions {
            let is_at_load = likelihood.min(of_file) == Likelihood::Certain;
            if (file.library.is_some() && !is_at_load) || (omits_ractors && name == "Ractor.new") {
                continue;
            }
            let listed = UNSUPPORTED.iter().find(|(names, _)| names.contains(&name));
            let (message, cure) = match listed.filter(|_| !defined.contains(name.split('.').next().unwrap_or(name))) {
                Some((_, cure)) => (format!("`{name}` is not supported"), *cure),
                None => match certain_gap(name) {
                    Some(entry) => (
                        format!("the runtime lacks `{entry}`"),
                        "define it in a Ruby file and pass that with -r, or leave out the tests that need it",
                    ),
                    None => continue,
                },
            };
            let cost =
                if is_at_load { "this file will not load" } else { "a test that reaches it will end as an error" };
            let warning = Diagnostic::warning(format!("{message}, so {cost}")).stopping(is_at_load);
            uses.push(warning.at(file.place(reached.selection, line)).help(cure));
        }
    }
    // `RubyVM::InstructionSequence` is mentioned both whole and by its last part.
    uses.dedup_by(|later, earlier| later.place == earlier.place && later.message.contains("::"));
    uses.dedup();
    uses.extend(versioned_uses(reached).into_iter().filter(|it| !reached.ruby.has(it.era)).map(|found| {
        let other = if reached.ruby < found.era.first { found.era.first } else { found.era.last };
        let message = format!("Ruby {} lacks `{}`, which {}", reached.ruby, found.name, found.span());
        Diagnostic::warning(message).stopping(found.is_at_load).at(found.place).help(format!("--ruby {other} has it"))
    }));
    uses
}

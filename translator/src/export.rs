//! Turns a suite's tests into plain Rust tests of the crate that its ports bind.
//!
//! | Module | Job |
//! | --- | --- |
//! | `recording` | each test's calls into the port, from a run with the ports on and one with them off |
//! | `expectation`, `agreement` | which tests can be exported, and where their expected values come from |
//! | `glue` | the Rust that each binding calls |
//! | `body`, `module` | the text of a test, and of a file |
//! | `trial` | compiling and running them, so that only tests that pass are written |
//! | `folder` | writing them without losing an edit |

mod agreement;
mod body;
mod expectation;
pub mod folder;
mod glue;
mod module;
mod recording;
mod ruby_text;
mod spelling;
mod trial;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Context, Result, bail};
use tu2rs_emit::Renamer;

use crate::port::OLD_RUNTIME;
use crate::port::converted::{Converted, Question, no_answer};
use crate::terminal;
use body::{Materials, Style};
pub use expectation::Refusal;
use module::{Candidate, Module, Part};
use recording::Recording;
use trial::{Complaint, Trial};

pub struct Exported {
    /// The text of each file, by its name.
    pub files: BTreeMap<String, String>,
    pub count: usize,
    pub left_out: Vec<(String, Refusal)>,
}

fn record(suite: &Converted, flags: &[&str]) -> Result<Result<Recording, String>> {
    Ok(match suite.ask(&Question { flags, file: "TU2RS_RECORDING_FILE", variables: &[] })? {
        Ok(answer) => Ok(serde_json::from_str(&answer).context(OLD_RUNTIME)?),
        Err(last_words) => Err(last_words),
    })
}

pub fn export(suite: &Converted) -> Result<Exported> {
    terminal::status("Running", "the suite with its ports, and without them; cargo builds it first if need be");
    suite.build()?;
    let mut ported = record(suite, &[])?.map_err(|last_words| no_answer(&last_words))?;
    ported.tests.sort_by(|one, other| {
        (&one.case, &one.file, one.line, &one.name).cmp(&(&other.case, &other.file, other.line, &other.name))
    });
    // With translations deleted it may not even load, and then only what the tests assert is known.
    let translated = record(suite, &["--translated"])?.ok();

    let trial = Trial::new(suite)?;
    let mut sources = glue::Sources::read(&trial.workspace, &ported.bindings);
    let glue: Vec<_> = ported.bindings.iter().map(|binding| sources.glue(binding, &trial.crates)).collect();
    let reserved = glue.iter().flatten().flat_map(|glue| glue.free_functions()).collect();
    let ruby = ruby_text::RubyText::new(ported.root.clone());
    let materials = Materials { bindings: &ported.bindings, glue: &glue, ruby: &ruby, reserved: &reserved };
    let mut modules = draft(&ported, translated.as_ref(), &materials, &sources.imports.into_values().collect());
    if modules.iter().any(|module| module.exported().next().is_some()) {
        terminal::status("Checking", "that the exported tests compile and pass");
        while !try_out(&mut modules, &materials, &trial, suite)? {}
    }

    let mut exported = Exported { files: BTreeMap::new(), count: 0, left_out: Vec::new() };
    for module in modules {
        exported.count += module.exported().count();
        exported
            .files
            .extend(module.exported().next().map(|_| (format!("{}.rs", module.name), module.text(&materials))));
        exported.left_out.extend(module.tests.into_iter().filter_map(|test| Some((test.title(), test.outcome.err()?))));
    }
    Ok(exported)
}

fn draft<'a>(
    ported: &'a Recording,
    translated: Option<&Recording>,
    materials: &'a Materials,
    imports: &BTreeSet<String>,
) -> Vec<Module<'a>> {
    let originals = translated
        .into_iter()
        .flat_map(|recording| recording.tests.iter().map(move |test| ((&test.case, &test.name), (recording, test))));
    let (originals, mut names) = (HashMap::<_, _>::from_iter(originals), Renamer::default());
    let module = |tests: &'a [recording::Test]| {
        let mut functions = Renamer::default();
        materials.reserved.iter().for_each(|name| functions.reserve(name));
        let candidate = |test: &'a recording::Test| {
            let name = test.name.strip_prefix("test").unwrap_or(&test.name).trim_start_matches(['_', ':', ' ']);
            let function = functions.local(if name.starts_with(char::is_alphabetic) { name } else { &test.name }, true);
            let (steps, outcome) =
                match expectation::steps((ported, test), originals.get(&(&test.case, &test.name)).copied()) {
                    Ok(steps) => {
                        let written = body::write(materials, test, &steps, Style::Natural);
                        (steps, written.map_err(Refusal::from))
                    }
                    Err(refusal) => (Vec::new(), Err(refusal)),
                };
            Candidate { test, function, steps, style: Style::Natural, outcome }
        };
        Module {
            name: names.module(&tests[0].case),
            imports: imports.clone(),
            tests: tests.iter().map(candidate).collect(),
        }
    };
    ported.tests.chunk_by(|one, other| one.case == other.case).map(module).collect()
}

/// Returns whether all is well. Otherwise it has rewritten or left out something, for another try.
fn try_out<'a>(modules: &mut [Module<'a>], materials: &'a Materials, trial: &Trial, suite: &Converted) -> Result<bool> {
    let (texts, lines): (BTreeMap<_, _>, Vec<_>) = modules
        .iter()
        .map(|module| (&*module.name, module.draft(materials)))
        .map(|(name, (text, lines))| ((name, text), lines))
        .unzip();
    let (binary, complaints) = trial.compile(suite, &texts)?;
    let heeds = |glue: &&glue::Glue| complaints.iter().any(|complaint| glue.heed(&complaint.message));
    if materials.glue.iter().flatten().filter(heeds).count() > 0 {
        modules.iter_mut().flat_map(|module| &mut module.tests).for_each(|test| test.rewrite(materials));
        return Ok(false);
    }
    let mut has_changed = false;
    for (module, lines) in modules.iter_mut().zip(lines) {
        let mut errors = BTreeMap::new();
        for Complaint { line, message, is_error, .. } in complaints.iter().filter(|it| it.module == module.name) {
            match lines.get(line.saturating_sub(1)) {
                // The compiler knows what is unused only once everything compiles.
                Some(Part::Import(path)) if *is_error || binary.is_some() => {
                    has_changed |= module.imports.remove(path) && *is_error
                }
                Some(Part::Test(number)) if *is_error => drop(errors.entry(*number).or_insert(message)),
                Some(Part::Item(item)) if *is_error => {
                    errors.extend(
                        module
                            .exported()
                            .filter(|(.., written)| written.items.contains(item))
                            .map(|it| (it.0, message)),
                    );
                }
                _ => {}
            }
        }
        has_changed |= !errors.is_empty();
        errors.into_iter().for_each(|(number, message)| module.tests[number].note_error(materials, message));
    }
    let Some(binary) = binary else {
        match complaints.iter().find(|complaint| complaint.is_error && !has_changed) {
            Some(complaint) => bail!("the exported tests do not compile: {}", complaint.message),
            None => return Ok(false),
        }
    };
    let failures = trial.run(&binary)?;
    for module in modules {
        for test in &mut module.tests {
            if let Some(failure) = failures.get(&format!("{}::{}", module.name, test.function)) {
                test.outcome =
                    Err(format!("fails as plain Rust, where values are copied and not shared ({failure})").into());
                has_changed = true;
            }
        }
    }
    Ok(!has_changed)
}

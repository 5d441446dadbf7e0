//! Says what cannot be loaded, and whether that stops the suite or may cost single tests.

use std::collections::BTreeSet;

use super::facts::Likelihood;
use super::follow::{Edge, Reached, Target};
use super::installed::Gem;
use super::left_out::{self, Fate, LeftOut};
use super::{built_in, selection};
use crate::diagnostic::{Diagnostic, Severity};
use crate::paths;

const STDLIB_CURE: &str = "--stdlib DIR names the lib folder of that Ruby's source, which need not build";

pub fn find(reached: &Reached, left_out: &LeftOut, present: &[Gem]) -> Vec<Diagnostic> {
    let mut diagnostics = syntax_errors(reached);
    let mut edges: Vec<_> = reached.live_edges().filter(|edge| !matches!(edge.target, Target::File(_))).collect();
    // Only the surest request for each name is worth a message.
    edges.sort_by_key(|edge| (&edge.name, edge.optional, std::cmp::Reverse(reached.likelihood(edge))));
    edges.dedup_by_key(|edge| &edge.name);
    let (missing, others): (Vec<_>, Vec<_>) = edges.into_iter().partition(|edge| is_missed(reached, edge));
    let mut gems = Vec::new();
    for edge in missing {
        match place_in_project(reached, edge) {
            Some(cure) => {
                let message = format!("`{}` was not found, so loading it will raise LoadError", edge.name);
                diagnostics.push(
                    about(reached, edge, Diagnostic::warning(message), &cure).stopping(is_at_load(reached, edge)),
                );
            }
            None => gems.push(edge),
        }
    }
    diagnostics.extend(missing_gems(reached, &gems, present));
    diagnostics.extend(others.iter().filter_map(|edge| not_converted(reached, edge, left_out)));
    diagnostics.extend(coverage_tools(reached, &others));
    diagnostics.extend(debuggers(&others));
    diagnostics.extend(borrowed_libraries(reached));
    diagnostics
}

fn syntax_errors(reached: &Reached) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for (index, file) in reached.files.iter().enumerate() {
        let (Err(errors), Some(_)) = (&file.program, reached.causes[index]) else {
            continue;
        };
        let is_certain = reached.likelihoods[index] == Likelihood::Certain;
        if is_certain && file.library.is_none() {
            diagnostics.extend(errors.iter().cloned());
        } else if let Some(first) = errors.first().filter(|_| is_certain) {
            let help = "this file of a library will fail by name when it is loaded, and the others will run";
            diagnostics.push(Diagnostic { severity: Severity::Warning, ..first.clone() }.help(help));
        } else if let Some(first) = errors.first().filter(|_| reached.likelihoods[index] > Likelihood::Guessed) {
            let consequence = "the suite may never load this file; a test that does will end as an error";
            let help = first.help.as_ref().map_or(consequence.to_owned(), |help| format!("{help}\n{consequence}"));
            diagnostics.push(Diagnostic { severity: Severity::Warning, ..first.clone() }.help(help).stopping(false));
        }
    }
    diagnostics
}

fn is_at_load(reached: &Reached, edge: &Edge) -> bool {
    reached.likelihood(edge) == Likelihood::Certain
}

fn is_missed(reached: &Reached, edge: &Edge) -> bool {
    let needed = if reached.is_from_project(edge) { Likelihood::Likely } else { Likelihood::Certain };
    matches!(edge.target, Target::Missing | Target::NotInThisRuby)
        && !edge.optional
        && reached.likelihood(edge) >= needed
        && !reached.is_dormant(edge)
}

/// Puts a message at the request, with the requires that led there, innermost first.
fn about(reached: &Reached, edge: &Edge, message: Diagnostic, cure: &str) -> Diagnostic {
    let causes = std::iter::successors(Some(edge), |edge| {
        let (from, _) = edge.from.filter(|_| !reached.is_from_project(edge))?;
        Some(&reached.edges[reached.causes[from]?])
    });
    let steps = causes
        .skip(1)
        .take(20)
        .map(|cause| format!("reached through `{}`, required by {}", cause.name, origin(reached, cause)));
    message.at(reached.place(edge)).help(steps.chain([cure.to_owned()]).collect::<Vec<_>>().join("\n"))
}

fn origin(reached: &Reached, edge: &Edge) -> String {
    reached.place(edge).map_or("the command line".to_owned(), |place| place.to_string())
}

fn not_converted(reached: &Reached, edge: &Edge, left_out: &LeftOut) -> Option<Diagnostic> {
    // Libraries are full of requires that no suite ever reaches.
    let matters = if reached.is_from_project(edge) {
        reached.likelihood(edge) > Likelihood::Guessed
    } else {
        is_at_load(reached, edge)
    };
    let fate = left_out.libraries.get(built_in::bare(&edge.name)).filter(|_| matters)?;
    let cure = if edge.target == Target::Absent {
        STDLIB_CURE
    } else {
        "a Ruby file of that name, given with -I, would take its place"
    };
    let (message, outcome) = match (fate, left_out::reason(reached, edge)) {
        (Fate::Deferred, _) => (
            Diagnostic::note(format!("`{}` is large and unlikely to be loaded, so it is not converted", edge.name)),
            format!("-r{} converts it", edge.name),
        ),
        (_, None) if reached.is_from_project(edge) => (
            Diagnostic::note(format!("Ruby {} came without `{}`, so this require fails", reached.ruby, edge.name)),
            "if the suite had it as a gem, pass -I with that gem's lib folder".to_owned(),
        ),
        (_, None) => return None,
        (Fate::LoadError, Some(reason)) => (
            Diagnostic::note(reason),
            "the require is rescued, so the suite runs as it would on a Ruby without it".to_owned(),
        ),
        (Fate::StandIn(_), Some(reason)) => {
            (Diagnostic::warning(reason), format!("it loads, and a test that uses it will end as an error\n{cure}"))
        }
        (Fate::Gap(_), Some(reason)) => (
            Diagnostic::warning(reason).stopping(is_at_load(reached, edge)),
            format!("a file or a test that loads it will end as an error\n{cure}"),
        ),
    };
    Some(about(reached, edge, message, &outcome))
}

/// The cure, if the name is one of the project's own and not a gem's.
fn place_in_project(reached: &Reached, edge: &Edge) -> Option<String> {
    let (selection, disk, name) = (reached.selection, reached.disk, &edge.name);
    if name.starts_with(['/', '.']) {
        return Some("check the path".to_owned());
    }
    if let Some((folder, file)) = reached.resolver.off_the_load_path(name) {
        return Some(format!("pass -I{} to find {}", selection.shown(&folder), selection.shown(&file)));
    }
    let extensions = disk.walk(&selection.root.join("ext"), &|folder| selection::is_own_folder(folder, disk));
    let recipe = extensions.files.iter().find(|file| paths::name(file) == "extconf.rb")?;
    let built = String::from_utf8_lossy(&disk.read(recipe).ok()?).into_owned();
    let message = format!("it is the C extension that {} builds, which tu2rs cannot convert", selection.shown(recipe));
    built.contains(built_in::bare(name).rsplit('/').next()?).then_some(message)
}

/// One message for all, so that they can be supplied in one go.
fn missing_gems(reached: &Reached, edges: &[&Edge], present: &[Gem]) -> Option<Diagnostic> {
    let mut missing: Vec<_> =
        edges.iter().map(|edge| (&*edge.name, reached.place(edge), is_at_load(reached, edge))).collect();
    for (file, likelihood) in reached.files.iter().zip(&reached.likelihoods) {
        let calls = file
            .facts
            .gems
            .iter()
            .filter(|call| !call.optional && call.likelihood.min(*likelihood) == Likelihood::Certain);
        let calls = calls.filter(|call| present.iter().all(|gem| gem.name != call.name));
        missing.extend(calls.map(|call| (&*call.name, Some(file.place(reached.selection, call.line)), true)));
    }
    missing.sort_by_key(|(name, _, is_at_load)| (!is_at_load, *name));
    let mut families = BTreeSet::new();
    missing.retain(|(name, ..)| families.insert(name.split('/').next().unwrap_or(name).to_owned()));
    if missing.is_empty() && reached.live_files().all(|file| file.facts.bundles.is_empty()) {
        return None;
    }
    let mut declared = reached.missing_gems();
    declared.retain(|name| !families.iter().any(|it| built_in::family(it) == built_in::family(name)));

    let supply = match reached.resolver.at_hand.installed().version {
        Some(_) => "install each with `gem install` or `bundle install`, or pass -I with the lib folder of its source",
        None => "no installed Ruby was found to take gems from: pass -I with the lib folder of each one's source",
    };
    let Some((_, place, is_at_load)) = missing.first().cloned() else {
        let message = format!("Bundler.require goes without the gems that are missing: {}", declared.join(", "));
        return (!declared.is_empty()).then(|| Diagnostic::note(message).help(supply));
    };
    let names: Vec<_> = missing.iter().map(|(name, ..)| format!("`{name}`")).collect();
    let subject = if names.len() == 1 { "a library was".to_owned() } else { format!("{} libraries were", names.len()) };
    let message = format!("{subject} not found, which will raise LoadError: {}", names.join(", "));
    let others = missing
        .iter()
        .skip(1)
        .filter_map(|(name, place, _)| Some(format!("`{name}` is needed by {}", place.as_ref()?)));
    let declared = (!declared.is_empty())
        .then(|| format!("the project declares these too, and may need them: {}", declared.join(", ")));
    let help: Vec<_> = others.chain(declared).chain([supply.to_owned()]).collect();
    Some(Diagnostic::warning(message).at(place).help(help.join("\n")).stopping(is_at_load))
}

fn coverage_tools(reached: &Reached, edges: &[&Edge]) -> Option<Diagnostic> {
    let is_tool = |edge: &&&Edge| matches!(edge.target, Target::BuiltIn(name, _) if built_in::is_coverage_tool(name));
    let names: Vec<_> =
        edges.iter().filter(is_tool).filter(|edge| reached.is_from_project(edge)).map(|edge| &*edge.name).collect();
    let note = Diagnostic::note(format!("coverage is not measured: {} will load and do nothing", names.join(", ")));
    (!names.is_empty()).then_some(note)
}

fn debuggers(edges: &[&Edge]) -> Option<Diagnostic> {
    let names: BTreeSet<_> =
        edges.iter().filter(|edge| edge.target == Target::Debugger).map(|edge| &*edge.name).collect();
    let listed = Vec::from_iter(names).join(", ");
    (!listed.is_empty()).then(|| Diagnostic::note(format!("{listed} will load, and stopping in a debugger is a gap")))
}

fn borrowed_libraries(reached: &Reached) -> Option<Diagnostic> {
    let files = reached.live_files().filter_map(|file| Some((file, file.library.as_ref()?)));
    let is_borrowed = |library: &super::Library| library.written_for.is_some_and(|ruby| ruby != reached.ruby);
    let borrowed = files.filter(|(file, library)| {
        is_borrowed(library) && super::standard::had(reached.ruby, &paths::relative(&library.folder, file.path()))
    });
    let names: Vec<_> =
        borrowed.map(|(file, library)| file.library_name(library)).collect::<BTreeSet<_>>().into_iter().collect();
    let installed = names.first().and_then(|_| reached.resolver.at_hand.installed().version)?;
    let message = format!(
        "taking {} from the installed Ruby {installed}, though the suite runs as Ruby {}",
        names.join(", "),
        reached.ruby
    );
    Some(Diagnostic::note(message).help(STDLIB_CURE))
}

//! Says what cannot be loaded. That is an error only where the suite is sure to need it.

use std::collections::BTreeMap;

use super::facts::Likelihood;
use super::follow::{Edge, Reached, Target};
use super::{Origin, built_in, selection};
use crate::diagnostic::{Diagnostic, Severity};
use crate::paths;

/// The diagnostics, and the names that cannot be required at run time.
pub fn find(reached: &Reached) -> (Vec<Diagnostic>, BTreeMap<String, Option<String>>) {
    let mut diagnostics = Vec::new();
    for (index, file) in reached.files.iter().enumerate() {
        let (Err(errors), Some(_)) = (&file.program, reached.causes[index]) else {
            continue;
        };
        if reached.likelihoods[index] == Likelihood::Certain {
            diagnostics.extend(errors.iter().cloned());
        } else if let Some(first) = errors.first() {
            let consequence = "the suite may never load this file; a test that does will end as an error";
            let help = first.help.as_ref().map_or(consequence.to_owned(), |help| format!("{help}\n{consequence}"));
            diagnostics.push(Diagnostic { severity: Severity::Warning, ..first.clone() }.help(help));
        }
    }

    let mut unavailable = BTreeMap::new();
    let mut edges: Vec<_> = reached.live_edges().collect();
    // Only the surest request for each name is worth a message.
    edges.sort_by_key(|edge| (&edge.name, edge.optional, std::cmp::Reverse(reached.likelihood(edge))));
    edges.retain(|edge| !matches!(edge.target, Target::File(_) | Target::BuiltIn(..)));
    edges.dedup_by_key(|edge| &edge.name);
    for edge in edges {
        let (reason, cure) = match &edge.target {
            Target::CExtension(file) => (
                format!(
                    "`{}` {} a C extension ({}), which tu2rs cannot convert",
                    edge.name,
                    if file.with_extension("").ends_with(built_in::bare(&edge.name)) { "is" } else { "needs" },
                    reached.selection.shown(file)
                ),
                "put a Ruby file of that name on the load path with -I, or leave out the tests that need it",
            ),
            Target::Lacking(whole) => (
                format!("`{}` is a part of {whole} that tu2rs does not have", edge.name),
                "leave out the tests that need it",
            ),
            Target::Networking => {
                let reason = format!("`{}` opens network connections, and tu2rs has no sockets", edge.name);
                unavailable
                    .insert(built_in::bare(&edge.name).to_owned(), Some(format!("{reason}; -r converts it anyway")));
                continue;
            }
            _ => {
                diagnostics.extend(missing(reached, edge));
                continue;
            }
        };
        let likelihood = reached.likelihood(edge);
        let (severity, outcome) = match likelihood {
            _ if edge.optional => (
                Severity::Note,
                "the require is rescued, so the suite runs as it would on a Ruby without it".to_owned(),
            ),
            Likelihood::Certain => (Severity::Error, cure.to_owned()),
            _ => (Severity::Warning, format!("a test that loads it will end as an error: {cure}")),
        };
        if !edge.optional {
            unavailable.insert(built_in::bare(&edge.name).to_owned(), Some(reason.clone()));
        } else if matches!(edge.target, Target::CExtension(_)) {
            unavailable.entry(built_in::bare(&edge.name).to_owned()).or_default();
        }
        // Libraries are full of requires that no suite ever reaches.
        if severity == Severity::Error || reached.is_from_project(edge) {
            let help = [chain(reached, edge), vec![outcome]].concat().join("\n");
            diagnostics.push(Diagnostic::new(severity, reason).at(reached.place(edge)).help(help));
        }
    }
    diagnostics.extend(libraries_of_another_ruby(reached));
    (diagnostics, unavailable)
}

fn libraries_of_another_ruby(reached: &Reached) -> Option<Diagnostic> {
    let version = reached.installed_version().filter(|version| !version.starts_with(&format!("{}.", reached.ruby)))?;
    let mut libraries = reached.files.iter().filter_map(|file| Some((file, file.library.as_ref()?)));
    let (file, library) = libraries.find(|(_, library)| library.origin == Origin::Ruby)?;
    let message = format!(
        "{} comes from the installed Ruby {version}, and the suite runs as Ruby {}",
        file.library_name(library),
        reached.ruby
    );
    Some(
        Diagnostic::note(message)
            .help("if it misbehaves, name that Ruby with --ruby-command, or its library folder with -I"),
    )
}

/// The requires that lead from the project to `edge`, innermost first.
fn chain(reached: &Reached, edge: &Edge) -> Vec<String> {
    let causes = std::iter::successors(Some(edge), |edge| {
        let (from, _) = edge.from.filter(|_| !reached.is_from_project(edge))?;
        Some(&reached.edges[reached.causes[from]?])
    });
    let steps = causes.skip(1).take(20).map(|cause| {
        let origin = reached.place(cause).map_or("the command line".to_owned(), |place| place.to_string());
        format!("reached through `{}`, required by {origin}", cause.name)
    });
    steps.collect()
}

fn missing(reached: &Reached, edge: &Edge) -> Option<Diagnostic> {
    let needed = if reached.is_from_project(edge) { Likelihood::Likely } else { Likelihood::Certain };
    if edge.optional || reached.likelihood(edge) < needed {
        return None;
    }
    let message = format!("`{}` was not found, so loading it will raise LoadError", edge.name);
    let help = [chain(reached, edge), vec![how_to_find(reached, &edge.name)]].concat().join("\n");
    Some(Diagnostic::warning(message).at(reached.place(edge)).help(help))
}

fn how_to_find(reached: &Reached, name: &str) -> String {
    let (selection, disk) = (reached.selection, reached.disk);
    if name.starts_with(['/', '.']) {
        return "check the path".to_owned();
    }
    let file = format!("{}.rb", built_in::bare(name));
    let mut folders = ["lib", "test", ".", "app", "src"].iter().map(|folder| paths::expand(&selection.root, folder));
    if let Some(folder) = folders.find(|folder| disk.has_file(&folder.join(&file))) {
        return format!("pass -I{} to find {}", selection.shown(&folder), selection.shown(&folder.join(file)));
    }
    let extensions = disk.walk(&selection.root.join("ext"), &|folder| selection::is_own_folder(folder, disk));
    if let Some(recipe) = extensions.files.iter().find(|file| paths::name(file) == "extconf.rb") {
        return format!(
            "it may be the C extension that {} builds, which tu2rs cannot convert",
            selection.shown(recipe)
        );
    }
    if reached.installed_version().is_some() {
        "install its gem, or pass -I with the folder that holds it".to_owned()
    } else {
        "no installed Ruby was found to take libraries from: pass -I with the folder that holds it".to_owned()
    }
}

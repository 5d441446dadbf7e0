//! The calls in `main.rs` that say how the suite is started, which gems it has and what was left out.

use std::collections::BTreeMap;

use tu2rs_emit::{Renamer, string_literal};

use super::spelling::Spelling;
use crate::project::{Fate, Project};

/// Each call without its dot. The outlines that they name are added to `files`.
pub fn calls(project: &Project, spelling: &Spelling, files: &mut BTreeMap<String, String>) -> Vec<String> {
    let call = |method: &str, texts: &[&str]| {
        format!("{method}({})", texts.iter().map(|text| string_literal(text)).collect::<Vec<_>>().join(", "))
    };
    let (selection, mut calls) = (&project.selection, Vec::new());
    calls.extend(spelling.folder.iter().map(|folder| call("folder", &[folder])));
    calls.extend(selection.uses_loader.then(|| call("loader", &[])));
    calls.extend((selection.searched && selection.entry_points.len() > 1).then(|| call("searched", &[])));
    calls.extend(selection.is_verbose.then(|| call("verbose", &[])));
    for words in spelling.processes() {
        let words: Vec<_> = words.iter().map(|word| string_literal(word)).collect();
        calls.push(format!("process(&[{}])", words.join(", ")));
    }
    calls.extend(project.is_ruby_on_path.then(|| call("ruby_on_path", &[])));
    calls.extend(project.companions.iter().map(|(bringer, name)| call("brings", &[bringer, name])));
    for gem in &project.gems.present {
        calls.push(call("gem", &[&gem.name, &gem.version, &spelling.file(&gem.folder)]));
    }
    calls.extend(project.gems.bundle.iter().map(|(group, name)| call("bundle", &[group, name])));

    let mut renamer = Renamer::default();
    let (mut missing, mut deferred) = (Vec::new(), Vec::new());
    for (name, fate) in &project.left_out.libraries {
        match fate {
            Fate::LoadError => missing.push(string_literal(name)),
            Fate::Deferred => deferred.push(string_literal(name)),
            Fate::Gap(reason) => calls.push(call("unavailable", &[name, reason])),
            Fate::StandIn(outline) => {
                let file = format!("stand_ins/{}.txt", renamer.module(name));
                calls.push(format!("stand_in({}, include_str!(\"{file}\"))", string_literal(name)));
                files.insert(format!("suite/{file}"), outline.clone());
            }
        }
    }
    let lists = [("missing", missing), ("deferred", deferred)].into_iter().filter(|(_, names)| !names.is_empty());
    calls.extend(lists.map(|(method, names)| format!("{method}(&[{}])", names.join(", "))));
    calls
}

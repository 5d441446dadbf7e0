//! Decides what `require` does at run time with each library that is not converted.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::Likelihood;
use super::follow::{Edge, Reached, Target, debuggers};
use super::{built_in, outline};

#[derive(Default)]
pub struct LeftOut {
    /// By the name that is required, without an ending.
    pub libraries: BTreeMap<String, Fate>,
    /// The cargo features of the built-in libraries that the stand-ins load.
    pub features: BTreeSet<&'static str>,
}

/// From the one that gives way to all others.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    LoadError,
    /// Requiring it is a gap, for this reason.
    Gap(String),
    /// It is interpreted if it can be, and a gap otherwise.
    Deferred,
    /// It loads, with this outline, and using it is a gap.
    StandIn(String),
}

pub fn find(reached: &Reached) -> LeftOut {
    let mut left_out = LeftOut::default();
    let is_found = |edge: &&Edge| matches!(edge.target, Target::File(_) | Target::BuiltIn(..));
    let found: BTreeSet<_> = reached.live_edges().filter(is_found).map(|edge| built_in::bare(&edge.name)).collect();
    let built_ins: Vec<_> = reached.resolver.built_ins.iter().map(|(name, _)| *name).collect();
    let is_far_fetched =
        |edge: &Edge| reached.likelihood(edge) == Likelihood::Guessed && !reached.is_from_project(edge);
    for edge in reached.live_edges() {
        let name = built_in::bare(&edge.name);
        let known = left_out.libraries.get(name);
        let fate = match (&edge.target, reason(reached, edge)) {
            _ if matches!(known, Some(Fate::StandIn(_))) => continue,
            (Target::NotInThisRuby, _) if !found.contains(name) => Fate::LoadError,
            (Target::Deferred(_), _) => Fate::Deferred,
            (Target::Debugger, _) => Fate::StandIn(debuggers::OUTLINE.to_owned()),
            (_, None) => continue,
            // Code that can do without it is better off with its own way than with a stand-in.
            _ if edge.optional && (edge.has_fallback || !reached.is_from_project(edge)) => Fate::LoadError,
            (_, Some(reason)) if !reached.is_from_project(edge) && edge.within.is_some() => Fate::Gap(reason),
            (_, Some(reason)) if edge.is_quoted || is_far_fetched(edge) => Fate::Gap(reason),
            (_, Some(reason)) => {
                outline::of(&edge.name, reached.resolver.at_hand.command_line, reached.selection, &built_ins)
                    .map_or(Fate::Gap(reason), Fate::StandIn)
            }
        };
        if known.is_none_or(|known| *known < fate) {
            left_out.libraries.insert(name.to_owned(), fate);
        }
    }
    let facts = || reached.live_files().map(|file| &file.facts);
    let mut wanted: BTreeSet<_> =
        facts().flat_map(|facts| facts.mentions.iter().map(|it| it.name).chain(facts.probed.iter().copied())).collect();
    facts().flat_map(|facts| facts.defined_names()).for_each(|name| _ = wanted.remove(name));
    for fate in left_out.libraries.values_mut() {
        let Fate::StandIn(outline) = fate else { continue };
        *outline = outline::with_top_level(outline, &wanted);
        let required: Vec<_> = outline.lines().filter_map(|line| line.strip_prefix("require ")).collect();
        let rows = reached.resolver.built_ins.iter().filter(|(name, _)| required.contains(name));
        left_out.features.extend(rows.flat_map(|(_, features)| features));
    }
    left_out
}

/// Why the library that `edge` leads to cannot be converted, if it cannot.
pub fn reason(reached: &Reached, edge: &Edge) -> Option<String> {
    let name = &edge.name;
    Some(match &edge.target {
        Target::CExtension(file) => {
            let verb = if file.with_extension("").ends_with(built_in::bare(name)) { "is" } else { "needs" };
            format!("`{name}` {verb} a C extension ({}), which tu2rs cannot convert", reached.selection.shown(file))
        }
        Target::Lacking(whole) => format!("`{name}` is a part of {whole} that tu2rs does not have"),
        Target::Absent => {
            format!("`{name}` came with Ruby {}, and no source to convert it from was found", reached.ruby)
        }
        _ => return None,
    })
}

//! Weighs the evidence for the version of Ruby.
//!
//! Some of it rules versions out: syntax, the gemspec, names. Among those that are left, the
//! project's preference decides: its version file, then its CI, then its age.

use std::path::Path;

use tu2rs_syntax::version::{V1_8, V1_9, V2_7, V3_0, V3_1};

use super::evidence::{self, Clue};
use super::{RubyVersion, code};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::project::declared::Declared;
use crate::project::follow::Reached;
use crate::project::installed::RubyAtHand;

/// The last year in which a project that names no version is taken to have run on each.
const BY_AGE: [(u32, RubyVersion); 3] = [(2011, V1_8), (2014, V1_9), (2020, V2_7)];

pub struct Evidence<'a> {
    /// The strongest first.
    limits: Vec<Clue>,
    /// Names in code that may never run. They count only where nothing else is known.
    hints: Vec<Clue>,
    pinned: Option<Clue>,
    tested: Option<Clue>,
    age: Option<Clue>,
    at_hand: &'a RubyAtHand<'a>,
}

pub struct Choice {
    pub ruby: RubyVersion,
    reason: Option<String>,
}

impl<'a> Evidence<'a> {
    pub fn of_files(root: &Path, at_hand: &'a RubyAtHand<'a>, disk: &Disk) -> Self {
        let declared = Declared::read(root, RubyVersion::default(), disk);
        let age = evidence::age(root, &declared, disk).map(|(year, reason)| {
            let ruby = BY_AGE.into_iter().find(|(last, _)| year <= *last).map_or(V3_1, |(_, ruby)| ruby);
            (year, Clue { versions: vec![ruby], reason })
        });
        // A CI file that stopped following Ruby years before the code stopped changing is dead.
        let is_alive = |clue: &Clue| {
            let newest = clue.versions.last().map_or(0, |ruby| year_of(*ruby));
            age.as_ref().is_none_or(|(year, _)| *year <= newest + 3)
        };
        Self {
            limits: evidence::required(&declared),
            hints: Vec::new(),
            pinned: evidence::pinned(root, &declared, disk),
            tested: evidence::tested(root, disk).filter(is_alive),
            age: age.map(|(_, clue)| clue),
            at_hand,
        }
    }

    /// Keeps a crate on its Ruby, so that its results do not change with the project's age or CI.
    pub fn or_as_before(mut self, ruby: Option<RubyVersion>) -> Self {
        let before =
            ruby.map(|ruby| Clue { versions: vec![ruby], reason: "the crate was converted as that".to_owned() });
        self.pinned = self.pinned.or(before);
        self
    }

    /// Adds what shows in the code, as one version has read it.
    pub fn add_code(&mut self, reached: &Reached) {
        self.limits.splice(..0, code::syntax(reached));
        let mut uses = code::uses(reached);
        uses.sort_by_key(|it| !it.is_at_load);
        // The project knows better than a name in one of its tests, which may well have failed.
        let is_stated = self.pinned.is_some() || self.tested.is_some();
        for found in uses {
            let counts = found.is_at_load || (found.is_reached && !is_stated);
            if counts { &mut self.limits } else { &mut self.hints }.push(found.clue());
        }
    }

    pub fn choose(&self) -> Choice {
        let is_unknown = self.pinned.is_none() && self.tested.is_none() && self.age.is_none();
        let mut allowed = RubyVersion::ALL.to_vec();
        let mut limits = Vec::new();
        for limit in self.limits.iter().chain(self.hints.iter().filter(|_| is_unknown)) {
            if allowed.iter().any(|ruby| limit.versions.contains(ruby)) {
                allowed.retain(|ruby| limit.versions.contains(ruby));
                limits.push(limit);
            }
        }
        let (wanted, reason) = self.preferred(&allowed).map_or((V3_1, None), |(ruby, clue)| (ruby, Some(&clue.reason)));
        match limits.into_iter().find(|limit| !limit.versions.contains(&wanted)) {
            None => Choice { ruby: wanted, reason: reason.cloned() },
            Some(limit) => {
                let distance = |ruby: &RubyVersion| {
                    (!RubyVersion::CHECKED.contains(ruby), (*ruby as usize).abs_diff(wanted as usize))
                };
                Choice {
                    ruby: allowed.into_iter().min_by_key(distance).unwrap_or(wanted),
                    reason: Some(limit.reason.clone()),
                }
            }
        }
    }

    fn preferred(&self, allowed: &[RubyVersion]) -> Option<(RubyVersion, &Clue)> {
        let only = |clue: &'_ Clue| clue.versions[0];
        let tested = || {
            let clue = self.tested.as_ref()?;
            let listed: Vec<_> = clue.versions.iter().copied().filter(|ruby| allowed.contains(ruby)).collect();
            let newest = *listed.last()?;
            // Ruby 1.8 is no nearer to the others for being checked.
            let checked = listed.iter().copied().rfind(|ruby| RubyVersion::CHECKED.contains(ruby) && *ruby != V1_8);
            // A living project runs on the Ruby at hand, which is also where its libraries come from.
            let at_hand = || self.at_hand.installed().version.filter(|ruby| *ruby >= V3_0 && allowed.contains(ruby));
            let ruby = match newest {
                _ if listed.contains(&V3_1) => V3_1,
                _ if newest >= V3_0 && at_hand().is_some_and(|ruby| !listed.contains(&ruby)) => return None,
                _ if newest >= V3_0 => at_hand().or(checked).unwrap_or(newest),
                _ => checked.unwrap_or(newest),
            };
            Some((ruby, clue))
        };
        let pinned = self.pinned.as_ref().map(|clue| (only(clue), clue));
        pinned.or_else(tested).or_else(|| self.age.as_ref().map(|clue| (only(clue), clue)))
    }
}

impl Choice {
    /// What to tell the user, unless it is the default.
    pub fn note(&self) -> Option<Diagnostic> {
        let reason = self.reason.as_ref().filter(|_| self.ruby != RubyVersion::default())?;
        Some(Diagnostic::note(format!("choosing Ruby {}, because {reason}", self.ruby)).help("--ruby chooses another"))
    }
}

/// The year of a series' first release, counted from the January after.
fn year_of(ruby: RubyVersion) -> u32 {
    match ruby {
        V1_8 => 2009,
        V1_9 => 2012,
        later => 2011 + later as u32,
    }
}

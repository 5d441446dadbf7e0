//! What the suite's own code says of its Ruby: syntax and names that only some versions have.

use std::collections::HashSet;

use tu2rs_syntax::version::{Era, V1_9, V2_0, V2_1, V2_2, V2_4, V2_5, V2_7, V3_0, V3_2, before, since};

use super::RubyVersion;
use super::evidence::Clue;
use crate::diagnostic::Place;
use crate::project::facts::{Likelihood, Name};
use crate::project::follow::Reached;
use crate::project::{SourceFile, standard};

/// In the form of [`Mention`](crate::project::facts::Mention). Old projects define the newer methods
/// of core classes themselves, so few of those tell anything.
const NAMES: [(&str, Era); 27] = [
    ("Enumerable::Enumerator", before(V1_9)),
    ("PLATFORM", before(V1_9)),
    ("Precision", before(V1_9)),
    ("YAML::Syck", before(V2_0)),
    ("YAML::ENGINE", since(V1_9).before(V2_2)),
    ("Config::CONFIG", before(V2_2)),
    ("BigDecimal.new", before(V2_7)),
    ("URI.escape", before(V3_0)),
    ("URI.encode", before(V3_0)),
    ("URI.unescape", before(V3_0)),
    ("URI.decode", before(V3_0)),
    ("File.exists?", before(V3_2)),
    ("Dir.exists?", since(V1_9).before(V3_2)),
    ("Fixnum", before(V3_2)),
    ("Bignum", before(V3_2)),
    ("require_relative", since(V1_9)),
    ("Encoding", since(V1_9)),
    ("BasicObject", since(V1_9)),
    ("__dir__", since(V2_0)),
    ("Process.clock_gettime", since(V2_1)),
    ("sub_test_case", since(V1_9)),
    // A group with a name, or a look behind.
    ("(?<", since(V1_9)),
    // The one that came with Ruby was `MiniTest`.
    ("Minitest", since(V2_2)),
    ("MiniTest::Test", since(V2_2)),
    ("Warning", since(V2_4)),
    ("FrozenError", since(V2_5)),
    ("Data.define", since(V3_2)),
];

/// A use of something that only some versions have.
pub struct Use {
    pub name: String,
    pub era: Era,
    pub place: Place,
    /// Whether it is reached while the files load.
    pub is_at_load: bool,
    /// Whether it is at least in a test, and not in a method that may never be called.
    pub is_reached: bool,
}

impl Use {
    pub fn clue(&self) -> Clue {
        let versions = RubyVersion::ALL.into_iter().filter(|it| it.has(self.era)).collect();
        Clue { versions, reason: format!("{} uses `{}`, which {}", self.place, self.name, self.span()) }
    }

    pub fn span(&self) -> String {
        match self.era {
            Era { first, last } if first == last => format!("only Ruby {first} has"),
            Era { first: RubyVersion::OLDEST, last } => format!("went after Ruby {last}"),
            Era { first, last: RubyVersion::NEWEST } => format!("came with Ruby {first}"),
            Era { first, last } => format!("only Ruby {first} to {last} have"),
        }
    }
}

/// The files that the suite needs. One that is loaded under a condition does not count, since
/// that is how projects keep each Ruby's code from the others.
fn needed<'a>(reached: &'a Reached) -> impl Iterator<Item = (&'a SourceFile, Likelihood)> {
    let files = reached.files.iter().zip(reached.likelihoods.iter().copied());
    files.filter(|(file, likelihood)| *likelihood >= Likelihood::Likely && !file.is_installed())
}

/// A clue for each file that this version cannot parse and another can.
pub fn syntax(reached: &Reached) -> Vec<Clue> {
    let mut files: Vec<_> = needed(reached).filter(|(file, _)| file.program.is_err()).collect();
    files.sort_by_key(|(_, likelihood)| std::cmp::Reverse(*likelihood));
    let clue = |(file, likelihood): (&SourceFile, Likelihood)| {
        let error = file.program.as_ref().err()?.first()?;
        let versions = tu2rs_syntax::versions_that_parse(&file.source);
        let (first, last) = (*versions.first()?, *versions.last()?);
        // A file for newer Rubies that is only autoloaded is no reason to leave an older one.
        if likelihood < Likelihood::Certain && first > reached.ruby && !reached.is_test_file(file) {
            return None;
        }
        let range = if first == last { format!("{first}") } else { format!("{first} to {last}") };
        let reason =
            format!("{} parses only as {range} ({} says: {})", error.place.as_ref()?, reached.ruby, error.message);
        Some(Clue { versions, reason })
    };
    files.into_iter().take(20).filter_map(clue).collect()
}

/// The unguarded uses of such names and libraries by the project.
pub fn uses(reached: &Reached) -> Vec<Use> {
    let facts = || reached.files.iter().map(|file| &file.facts);
    let mut defined: HashSet<&str> = facts().flat_map(|facts| facts.defined_names()).collect();
    defined.extend(facts().flat_map(|facts| facts.probed.iter().copied()));
    let mut uses = Vec::new();
    for (file, likelihood) in needed(reached).filter(|(file, _)| file.library.is_none()) {
        let mentions = file.facts.mentions.iter().filter_map(|mention| {
            let (_, era) = NAMES.iter().find(|(name, _)| *name == mention.name)?;
            let last = mention.name.rsplit([':', '.']).next()?;
            (!defined.contains(last)).then(|| (mention.name.to_owned(), *era, mention.line, mention.likelihood))
        });
        let libraries = file.facts.requests.iter().filter(|request| !request.optional).filter_map(|request| {
            let Name::Text(name) = &request.name else { return None };
            let era = standard::era_of_its_own(name).filter(|_| !reached.is_supplied(name))?;
            Some((format!("require \"{name}\""), era, request.line, request.likelihood))
        });
        uses.extend(mentions.chain(libraries).filter(|it| it.3 >= Likelihood::Likely).map(|(name, era, line, own)| {
            let is_at_load = own.min(likelihood) == Likelihood::Certain;
            let place = file.place(reached.selection, line);
            Use { name, era, place, is_at_load, is_reached: is_at_load || reached.is_test_file(file) }
        }));
    }
    uses
}

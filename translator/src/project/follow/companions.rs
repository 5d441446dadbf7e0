//! Libraries that a suite may use without a `require`, because something else that it loads has one.
//!
//! The runtime's copy of that other library, or the later version that is borrowed, has no such need.

use tu2rs_syntax::version::{Era, V1_8, V1_9, V2_0, V2_2, V2_7, V3_0, before, since};

use super::{Edge, Reached, Target};
use crate::project::facts::{Likelihood, Method};
use crate::project::{RubyVersion, built_in};

/// Stands for Rake's test loader among the names of libraries.
pub const RAKES_LOADER: &str = "rake_test_loader";

/// Some libraries, and what each requires in these Rubies.
const BROUGHT: [(&str, Era, &str); 14] = [
    (RAKES_LOADER, since(V1_9), "fileutils"),
    (RAKES_LOADER, since(V1_9).before(V2_7), "etc monitor optparse ostruct shellwords singleton thread"),
    ("bundler bundler/setup", since(V1_8), "pathname"),
    ("bundler bundler/setup", before(V2_7), "digest/sha1 etc fileutils forwardable monitor set uri"),
    ("rubygems", before(V1_9), "fileutils stringio yaml"),
    ("simplecov coveralls codecov", since(V1_9), "cgi digest/sha1 erb fileutils forwardable json pathname set time"),
    ("pry pry-byebug", since(V1_8), "delegate forwardable ostruct pathname pp shellwords stringio tempfile"),
    ("test/unit", since(V2_2).before(V3_0), "fileutils"),
    ("minitest/autorun minitest/spec minitest/unit", since(V1_9).before(V2_2), "optparse"),
    ("yaml psych yaml/store", since(V1_9), "strscan"),
    ("fileutils", before(V2_0), "etc"),
    ("pstore yaml/store", before(V2_0), "digest/md5 fileutils"),
    ("cgi", before(V1_9), "delegate"),
    ("net/http", since(V1_9).before(V3_0), "stringio"),
];

/// The constants and calls that show a library's use. One that nothing shows is not brought, since it has to be built.
const SIGNS: [(&str, &str); 24] = [
    ("cgi", "CGI"),
    ("delegate", "Delegator SimpleDelegator DelegateClass"),
    ("digest/md5", "Digest"),
    ("digest/sha1", "Digest"),
    ("erb", "ERB"),
    ("etc", "Etc"),
    ("fileutils", "FileUtils"),
    ("forwardable", "Forwardable SingleForwardable"),
    ("json", "JSON to_json"),
    ("monitor", "Monitor MonitorMixin"),
    ("optparse", "OptionParser"),
    ("ostruct", "OpenStruct"),
    ("pathname", "Pathname"),
    ("pp", "PP pp pretty_inspect"),
    ("set", "Set SortedSet to_set"),
    ("shellwords", "Shellwords shellescape shelljoin shellsplit"),
    ("singleton", "Singleton"),
    ("stringio", "StringIO"),
    ("strscan", "StringScanner"),
    ("tempfile", "Tempfile tmpdir mktmpdir"),
    ("thread", "Queue SizedQueue ConditionVariable"),
    ("time", "Date DateTime Time.parse Time.strptime iso8601 xmlschema httpdate rfc2822 rfc822"),
    ("uri", "URI"),
    ("yaml", "YAML to_yaml"),
];

/// What `library` requires in that Ruby.
pub fn brought_by(library: &str, ruby: RubyVersion) -> impl Iterator<Item = &'static str> {
    let rows =
        BROUGHT.into_iter().filter(move |(names, era, _)| ruby.has(*era) && names.split(' ').any(|it| it == library));
    rows.flat_map(|(.., brought)| brought.split(' '))
}

impl Reached<'_> {
    /// An edge from wherever one of `edges` starts to each library that it brings along.
    pub(super) fn companions(&self, edges: &[Edge]) -> Vec<Edge> {
        let is_supplied = |edge: &&Edge| match &edge.target {
            Target::File(path) => self.resolver.library_of(path).is_some_and(|it| it.is_later_than(self.ruby)),
            target => matches!(target, Target::BuiltIn(..) | Target::Debugger),
        };
        let bringers = edges.iter().filter(is_supplied).map(|edge| (built_in::bare(&edge.name), edge.from));
        let (mut companions, mut used) = (Vec::new(), [None; SIGNS.len()]);
        for (bringer, from) in bringers.chain(self.selection.uses_rakes_loader.then_some((RAKES_LOADER, None))) {
            for name in brought_by(bringer, self.ruby) {
                let Some(index) = SIGNS.iter().position(|(library, _)| *library == name) else { continue };
                if !*used[index].get_or_insert_with(|| self.shows(SIGNS[index].1)) {
                    continue;
                }
                let targets = self.resolver.exact(Method::Require, name, None).into_iter();
                let found = targets.filter(|target| matches!(target, Target::File(_) | Target::BuiltIn(..)));
                companions.extend(found.map(|target| Edge {
                    brought_by: Some(bringer.to_owned()),
                    optional: true,
                    ..Edge::plain(from, name, target, Likelihood::Possible)
                }));
            }
        }
        companions
    }

    /// Ruby's own libraries require what they use.
    fn shows(&self, signs: &str) -> bool {
        let files = self.files.iter().filter(|file| !file.is_installed());
        files
            .map(|file| &file.facts)
            .any(|facts| signs.split(' ').any(|it| facts.words.contains(it) || facts.mentions(it)))
    }
}

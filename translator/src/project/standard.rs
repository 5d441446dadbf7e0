//! Ruby's standard library: which version had what, and where its source can replace the runtime's copy.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use tu2rs_syntax::version::{ALWAYS, Era, V1_9, V2_0, V2_4, V2_7, before};

use super::RubyVersion;
use super::sketch::glob;
use crate::disk::Disk;

/// The runtime's libraries that Ruby writes in Ruby, with the classes that are theirs alone.
const WRITTEN_IN_RUBY: [(&str, &[&str], Era); 22] = [
    ("base64", &["Base64"], ALWAYS),
    ("benchmark", &["Benchmark"], ALWAYS),
    ("cgi", &["CGI"], ALWAYS),
    ("csv", &["CSV"], before(V1_9)),
    ("date", &["Date", "DateTime"], before(V1_9)),
    ("delegate", &["Delegator", "SimpleDelegator"], ALWAYS),
    ("e2mmap", &["Exception2MessageMapper"], before(V2_7)),
    ("fileutils", &["FileUtils"], ALWAYS),
    ("find", &["Find"], ALWAYS),
    // Later ones compile their methods with RubyVM.
    ("forwardable", &["Forwardable", "SingleForwardable"], before(V2_4)),
    ("generator", &["Generator", "SyncEnumerator"], before(V1_9)),
    ("monitor", &["Monitor", "MonitorMixin"], before(V2_0)),
    ("open3", &["Open3"], ALWAYS),
    ("ostruct", &["OpenStruct"], ALWAYS),
    ("pathname", &["Pathname"], before(V1_9)),
    ("pp", &["PP"], ALWAYS),
    ("prettyprint", &["PrettyPrint"], ALWAYS),
    ("set", &["Set", "SortedSet"], ALWAYS),
    ("singleton", &["Singleton"], ALWAYS),
    ("sync", &["Sync", "Sync_m"], before(V2_7)),
    ("tempfile", &["Tempfile"], ALWAYS),
    ("thwait", &["ThreadsWait"], before(V2_7)),
];

struct Row {
    era: Era,
    constants: &'static str,
}

static TABLE: LazyLock<HashMap<&str, Row>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let [name, first, last, constants] = line.split('\t').collect::<Vec<_>>()[..] else { return None };
        Some((name, Row { era: Era { first: first.parse().ok()?, last: last.parse().ok()? }, constants }))
    };
    include_str!("standard.tsv").lines().filter_map(row).collect()
});

fn row(name: &str) -> Option<&'static Row> {
    Path::new(super::built_in::bare(name)).ancestors().find_map(|name| TABLE.get(name.to_str()?))
}

pub fn had(ruby: RubyVersion, name: &str) -> bool {
    row(name).is_some_and(|row| ruby.has(row.era))
}

/// Whether `name` is a library by itself, or a part of one such as `net/http`.
pub fn is_listed(name: &str) -> bool {
    TABLE.contains_key(super::built_in::bare(name))
}

pub fn came_after(ruby: RubyVersion, name: &str) -> bool {
    row(name).is_some_and(|row| ruby < row.era.first)
}

/// The top-level constants that the library defines, as far as they are known.
pub fn constants(name: &str) -> Vec<&'static str> {
    row(name).map_or("-", |row| row.constants).split(' ').filter(|name| *name != "-").collect()
}

/// The era of a library that tells the version, because it never became a gem.
pub fn era_of_its_own(name: &str) -> Option<Era> {
    TABLE.get(name).map(|row| row.era).filter(|era| *era == before(V1_9))
}

/// The runtime's libraries that this Ruby writes in Ruby, each with its classes.
pub fn written_in_ruby(ruby: RubyVersion) -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    WRITTEN_IN_RUBY.into_iter().filter(move |(.., era)| ruby.has(*era)).map(|(name, classes, _)| (name, classes))
}

pub fn is_library_folder(folder: &Path, disk: &Disk) -> bool {
    ["optparse.rb", "English.rb"].iter().all(|name| disk.has_file(&folder.join(name)))
}

/// The library at or below `folder`, which may be the top of a source tree or of an install.
pub fn library_folder(folder: &Path, disk: &Disk) -> Option<PathBuf> {
    let below = glob("{lib,ruby/*,lib/ruby/*}", folder, disk).into_iter().map(|way| folder.join(way));
    std::iter::once(folder.to_owned()).chain(below).find(|folder| is_library_folder(folder, disk))
}

/// The folders that a source tree keeps the Ruby half of its extensions in.
pub fn extension_folders(library: &Path, disk: &Disk) -> Vec<PathBuf> {
    glob("../ext/*/lib", library, disk).iter().map(|way| crate::paths::expand(library, way)).collect()
}

//! What the command line selects: the project's root, the test files and the load path.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::Suite;
use crate::crate_files::RECORD;
use crate::diagnostic::Diagnostic;
use crate::disk::{Disk, Kind};
use crate::{paths, terminal};

const TEST_FOLDERS: [&str; 2] = ["test", "tests"];
/// Other people's code, and copies of the project's own.
const FOREIGN_FOLDERS: [&str; 6] = ["vendor", "node_modules", "target", "pkg", "tmp", "coverage"];
/// Beside a test folder, a `test_*.rb` in one of these is not part of the suite.
const FOLDERS_WITHOUT_TESTS: [&str; 10] =
    ["lib", "app", "bin", "ext", "example", "examples", "sample", "samples", "bench", "benchmark"];

/// The strings are paths from `working_folder`, spelled as the user spelled them, because Ruby
/// shows that spelling in `$0`, `__FILE__` and backtraces.
#[derive(Clone)]
pub struct Selection {
    pub working_folder: PathBuf,
    pub root: PathBuf,
    pub entry_points: Vec<String>,
    pub load_path: Vec<String>,
    pub requires: Vec<String>,
    /// Whether the entry points were found by searching, not named.
    pub searched: bool,
    /// Files in a searched test folder that hold tests under a name that the search does not take.
    pub passed_over: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Selection {
    pub fn new(suite: &Suite, disk: &Disk) -> Result<Self> {
        let working_folder = std::env::current_dir().context("cannot read the working directory")?;
        let mut selection = Self {
            root: working_folder.clone(),
            working_folder,
            entry_points: Vec::new(),
            load_path: Vec::new(),
            requires: suite.require.clone(),
            searched: false,
            passed_over: Vec::new(),
            diagnostics: Vec::new(),
        };
        for folder in suite.include.iter().flat_map(|list| list.split(':')).filter(|folder| !folder.is_empty()) {
            if !disk.is_folder(&selection.absolute(folder)) {
                selection.diagnostics.push(Diagnostic::warning(format!("-I {folder} names no folder")));
            }
            selection.load_path.push(folder.to_owned());
        }

        let mut folders = Vec::new();
        let mut homes = Vec::new();
        for spelled in &suite.paths {
            let path = selection.absolute(spelled);
            if disk.is_folder(&path) {
                folders.push(spelled);
                homes.push(path);
            } else {
                disk.read(&path).with_context(|| format!("cannot read {spelled}"))?;
                selection.entry_points.push(spelled.clone());
                homes.push(paths::folder_of(&path).to_owned());
            }
        }
        selection.searched = !folders.is_empty();
        let home = homes.into_iter().reduce(|one, other| paths::common_ancestor(&one, &other));
        selection.root = selection.root_of(&home.context("no PATH was given")?, disk);

        for folder in folders {
            selection.search(folder, disk)?;
        }
        let mut entry_points = std::mem::take(&mut selection.entry_points);
        entry_points.sort();
        let mut seen = HashSet::new();
        entry_points.retain(|spelled| seen.insert(disk.real_path(&selection.absolute(spelled))));
        selection.entry_points = entry_points;
        Ok(selection)
    }

    pub fn absolute(&self, spelled: &str) -> PathBuf {
        paths::expand(&self.working_folder, spelled)
    }

    pub fn shown(&self, path: &Path) -> String {
        paths::shown(&self.working_folder, path)
    }

    /// The top of the project that the tests in `home` belong to.
    fn root_of(&self, home: &Path, disk: &Disk) -> PathBuf {
        let is_test_folder = |folder: &Path| TEST_FOLDERS.contains(&paths::name(folder));
        if is_test_folder(home) && !has_project_files(home, disk) {
            return paths::folder_of(home).to_owned();
        }
        if looks_like_project(home, disk) {
            return home.to_owned();
        }
        // Far enough for test/unit/models/admin, not so far as to take /home/test for a suite.
        for folder in home.ancestors().take(5) {
            let above = paths::folder_of(folder);
            let beside_code = disk.is_folder(&above.join("lib")) && above.parent().is_some();
            if is_test_folder(folder) && (above == self.working_folder || beside_code || has_project_files(above, disk))
            {
                return above.to_owned();
            }
        }
        let named_from_above = !self.searched && home.starts_with(&self.working_folder);
        if named_from_above { self.working_folder.clone() } else { home.to_owned() }
    }

    fn search(&mut self, spelled: &str, disk: &Disk) -> Result<()> {
        let top = self.absolute(spelled);
        let walk = disk.walk(&top, &|folder| is_own_folder(folder, disk));
        if let Some((folder, error)) = walk.unreadable.first() {
            bail!("cannot search {} for tests: {error}", self.shown(folder));
        }
        for link in &walk.loops {
            let message = format!(
                "{} is a link loop: it leads back to a folder above it, and was not followed",
                self.shown(link)
            );
            self.diagnostics.push(Diagnostic::warning(message));
        }

        let first_folder = |file: &Path| paths::relative(&top, file).split('/').next().unwrap_or("").to_owned();
        let text_of = |file: &Path| disk.read(file).map(|text| String::from_utf8_lossy(&text).into_owned());
        let defines_tests = |file: &Path| text_of(file).is_ok_and(|text| text.contains("< Test::Unit::TestCase"));
        let is_in_test_folder =
            |file: &Path| TEST_FOLDERS.contains(&paths::name(&top)) || TEST_FOLDERS.contains(&&*first_folder(file));
        let is_named_as_test = |file: &Path| {
            is_test_name(paths::name(file)) || (paths::name(file).starts_with("test-") && is_in_test_folder(file))
        };
        let mut named_as_tests: Vec<_> = walk.files.iter().filter(|file| is_named_as_test(file)).collect();
        if !named_as_tests.iter().any(|file| is_in_test_folder(file) && !paths::name(file).contains("helper")) {
            // A project with a convention of its own.
            named_as_tests.extend(walk.files.iter().filter(|file| is_in_test_folder(file) && defines_tests(file)));
        }
        let has_test_folder = named_as_tests.iter().any(|file| TEST_FOLDERS.contains(&&*first_folder(file)));
        let (left_out, tests): (Vec<&PathBuf>, Vec<_>) = named_as_tests
            .into_iter()
            .partition(|file| has_test_folder && FOLDERS_WITHOUT_TESTS.contains(&&*first_folder(file)));
        if tests.is_empty() {
            bail!(no_tests(spelled, &walk.files));
        }
        for file in left_out.iter().filter(|file| defines_tests(file)) {
            let message = format!("{} lies outside the test folder and is left out", self.shown(file));
            self.diagnostics.push(Diagnostic::note(message).help("name it as a PATH to run it"));
        }

        let holds_tests = |text: String| text.contains("Test") && text.lines().any(starts_test);
        let others = walk.files.iter().filter(|file| is_in_test_folder(file) && !tests.contains(file));
        self.passed_over.extend(others.filter(|file| text_of(file).is_ok_and(holds_tests)).cloned());

        let as_spelled = |path: &Path| match spelled.trim_end_matches('/') {
            "." => paths::relative(&top, path),
            prefix => format!("{prefix}/{}", paths::relative(&top, path)),
        };
        for file in tests {
            if file.to_str().is_none() {
                bail!("the name of {} is not UTF-8: rename it", file.display());
            }
            self.entry_points.push(as_spelled(file));
        }
        let root = self.root_of(&top, disk);
        let needs_root = (walk.files.iter().filter(|file| is_in_test_folder(file)))
            .any(|file| text_of(file).is_ok_and(|text| requires_from(&root, &text, disk)));
        let folders = ["lib", "test", "tests"].map(|name| root.join(name));
        for folder in folders.into_iter().chain(needs_root.then(|| root.clone())) {
            if disk.is_folder(&folder) && !self.load_path.iter().any(|known| self.absolute(known) == folder) {
                self.load_path.push(self.shown(&folder));
            }
        }
        Ok(())
    }
}

/// Whether a search of the project should look into this sub-folder.
pub(super) fn is_own_folder(folder: &Path, disk: &Disk) -> bool {
    let name = paths::name(folder);
    let above = paths::folder_of(folder);
    let foreign = FOREIGN_FOLDERS.contains(&name)
        && !TEST_FOLDERS.contains(&paths::name(above))
        && looks_like_project(above, disk);
    !(name.starts_with('.') || foreign || disk.has_file(&folder.join(RECORD)))
}

pub(super) fn looks_like_project(folder: &Path, disk: &Disk) -> bool {
    let has_layout = ["lib", "test", "tests"].iter().any(|name| disk.is_folder(&folder.join(name)));
    (has_layout && folder.parent().is_some()) || has_project_files(folder, disk)
}

fn has_project_files(folder: &Path, disk: &Disk) -> bool {
    let has_gemspec = || {
        let listing = disk.list(folder).unwrap_or_default();
        listing.iter().any(|(path, _)| paths::name(path).ends_with(".gemspec"))
    };
    ["Gemfile", "Rakefile"].iter().any(|name| disk.kind(&folder.join(name)) == Kind::File) || has_gemspec()
}

/// Whether `text` has a line such as `require "test/helper"`, from when `.` was on the load path.
fn requires_from(root: &Path, text: &str, disk: &Disk) -> bool {
    let names = text.lines().filter_map(|line| line.trim_start().strip_prefix("require")?.split(['"', '\'']).nth(1));
    names
        .filter(|name| ["lib/", "test/", "tests/"].iter().any(|folder| name.starts_with(folder)))
        .any(|name| disk.has_file(&root.join(name).with_extension("rb")))
}

fn is_test_name(name: &str) -> bool {
    name.starts_with("test_") || name.starts_with("tc_") || name.ends_with("_test.rb")
}

fn starts_test(line: &str) -> bool {
    ["def test", "test \"", "test '", "test(", "must \"", "should \""]
        .iter()
        .any(|it| line.trim_start().starts_with(it))
}

fn no_tests(spelled: &str, files: &[PathBuf]) -> Diagnostic {
    let specs = files.iter().filter(|file| paths::name(file).ends_with("_spec.rb")).count();
    if specs > 0 {
        let specs = terminal::count(specs, "*_spec.rb file");
        return Diagnostic::error(format!(
            "no Test::Unit tests in {spelled}: with {specs}, it looks like an RSpec project"
        ))
        .help("tu2rs converts Test::Unit suites only");
    }
    if files.is_empty() {
        return Diagnostic::error(format!("no tests in {spelled}: the folder holds no Ruby files"));
    }
    Diagnostic::error(format!("no tests in {spelled}: no file in it is named test_*.rb, *_test.rb or tc_*.rb"))
        .help("name the test files themselves")
}

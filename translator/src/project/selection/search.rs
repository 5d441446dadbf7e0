//! Finds the tests in a folder by their names and by what they define.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Result, bail};
use regex_lite::Regex;

use super::Selection;
use super::layout::{TEST_FOLDERS, is_own_folder, is_side_folder, is_test_folder};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::{paths, terminal};

/// Scripts that load and run a whole suite, without `.rb` and with `_` for `-`. So does `ts_*.rb`.
const RUNNER_SCRIPTS: [&str; 11] = [
    "run",
    "run_test",
    "run_tests",
    "runtests",
    "runner",
    "alltests",
    "all_tests",
    "all",
    "test_all",
    "suite",
    "ts_all",
];
/// What tests read. A Ruby file in one of these is a test only by its name.
const DATA_FOLDERS: [&str; 9] =
    ["fixture", "fixtures", "data", "testdata", "files", "templates", "tmp", "vendor", "dummy"];

/// `class Name < Parent`, `class Name` or `Class.new(Parent`, with the last part of each name.
static CLASS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^\s*class\s+(?:\w*::)*(\w+)(?:\s*<\s*(?:\w*::)*(\w+))?|Class\.new\(\s*(?:\w*::)*(\w+)")
        .expect("it is valid")
});

pub(super) struct Search<'a> {
    spelled: &'a str,
    top: PathBuf,
    disk: &'a Disk,
    files: Vec<PathBuf>,
    /// The text of each file that is in a test folder or named as a test.
    texts: BTreeMap<PathBuf, String>,
    /// The last names of the classes that descend from a test case.
    test_cases: HashSet<String>,
    /// The folders at the top whose specs are Minitest's and not RSpec's.
    minitest_folders: HashSet<String>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Search<'a> {
    pub fn new(spelled: &'a str, selection: &Selection, disk: &'a Disk) -> Result<Self> {
        let top = selection.absolute(spelled);
        let walk = disk.walk(&top, &|folder| is_own_folder(folder, disk));
        if let Some((folder, error)) = walk.unreadable.first() {
            bail!("cannot search {} for tests: {error}", selection.shown(folder));
        }
        let loops = walk.loops.iter().map(|link| {
            let link = selection.shown(link);
            Diagnostic::warning(format!(
                "{link} is a link loop: it leads back to a folder above it, and was not followed"
            ))
        });
        let (texts, test_cases, diagnostics) = (BTreeMap::new(), HashSet::new(), loops.collect());
        let mut search = Self {
            spelled,
            top,
            disk,
            files: walk.files,
            texts,
            test_cases,
            minitest_folders: HashSet::new(),
            diagnostics,
        };
        let text_of = |file: &Path| String::from_utf8_lossy(&disk.read(file).unwrap_or_default()).into_owned();
        let loads_minitest = |file: &&PathBuf| {
            (is_named_as_spec(file) || paths::name(file).ends_with("helper.rb"))
                && required_names(&text_of(file)).any(|name| matches!(name, "minitest/autorun" | "minitest/spec"))
        };
        search.minitest_folders =
            search.files.iter().filter(loads_minitest).map(|file| search.spec_folder(file)).collect();
        let candidates =
            search.files.iter().filter(|file| search.is_in_test_folder(file) || search.has_test_name(file));
        search.texts = candidates.map(|file| (file.clone(), text_of(file))).collect();
        search.test_cases = test_cases_in(search.texts.values());
        let outside = search.texts.keys().filter(|file| search.is_outside_tests(file) && search.defines_tests(file));
        let notes = outside.map(|file| {
            let message = format!("{} lies outside the test folder and is left out", selection.shown(file));
            Diagnostic::note(message).help("name it as a PATH to run it")
        });
        search.diagnostics.extend(notes.collect::<Vec<_>>());
        Ok(search)
    }

    /// Whether the folder is the project at `root`, or its test folder.
    pub fn covers_the_tests_of(&self, root: &Path) -> bool {
        self.top == root || (is_test_folder(&self.top) && paths::folder_of(&self.top) == root)
    }

    pub fn runner_scripts(&self) -> Option<Vec<String>> {
        let stem = |file: &Path| paths::name(file).trim_end_matches(".rb").replace('-', "_");
        let scripts: Vec<_> = (self.texts.iter())
            .filter(|(file, text)| is_test_folder(paths::folder_of(file)) && self.loads_tests(file, text))
            .map(|(file, _)| file)
            .filter(|file| {
                self.top.join(self.first_folder(file)) == paths::folder_of(file) || is_test_folder(&self.top)
            })
            .collect();
        let chosen: Vec<_> = match RUNNER_SCRIPTS.iter().find_map(|name| scripts.iter().find(|it| stem(it) == *name)) {
            Some(script) => vec![self.as_spelled(script)],
            None => scripts.iter().filter(|it| stem(it).starts_with("ts_")).map(|it| self.as_spelled(it)).collect(),
        };
        Some(chosen).filter(|chosen| !chosen.is_empty())
    }

    /// Whether a script, with no test of its own, collects test files or names some.
    fn loads_tests(&self, script: &Path, text: &str) -> bool {
        let names_a_test = || self.texts.keys().any(|file| self.defines_tests(file) && requires(text, file));
        let collects = ["AutoRunner", "Dir[", "Dir.glob", "Find.find"].iter().any(|word| text.contains(word));
        // One that only loads its arguments would run nothing without them.
        let is_loader = text.contains("ARGV") && !["test", "Test", "spec"].iter().any(|word| text.contains(word));
        !self.defines_tests(script) && !is_loader && (collects || names_a_test())
    }

    pub fn test_files(&self) -> Result<Vec<String>> {
        let is_required = |file: &Path| self.texts.iter().any(|(other, text)| other != file && requires(text, file));
        let is_test = |file: &&PathBuf| match self.has_test_name(file) {
            true => !self.is_outside_tests(file),
            // One that is required anyway would load twice under Ruby 1.8.
            false => self.defines_tests(file) && !self.is_data(file) && !is_required(file),
        };
        let tests: Vec<_> = self.texts.keys().filter(is_test).collect();
        if let Some(file) = tests.iter().find(|file| file.to_str().is_none()) {
            bail!("the name of {} is not UTF-8: rename it", file.display());
        }
        if tests.is_empty() {
            bail!(no_tests(self.spelled, &self.files));
        }
        Ok(tests.into_iter().map(|file| self.as_spelled(file)).collect())
    }

    /// Whatever might hold a test. This asks less than [`Self::test_files`], to catch what that misses.
    pub fn holders_of_tests(&self) -> Vec<PathBuf> {
        let starts = ["def test", "test \"", "test '", "test(", "must \"", "must '", "should \"", "should '"];
        let has_test = |text: &str| text.lines().any(|line| starts.iter().any(|it| line.trim_start().starts_with(it)));
        let holds_tests = |(file, text): &(&PathBuf, &String)| {
            self.defines_tests(file) && !paths::name(file).contains("helper")
                || (text.contains("Test") && has_test(text))
        };
        let files = self.texts.iter().filter(|(file, _)| self.is_in_test_folder(file) && !self.is_data(file));
        files.filter(holds_tests).map(|(file, _)| file.clone()).collect()
    }

    /// The folders to put on the load path. Bundler adds `lib` where a Rakefile does not.
    pub fn load_path(&self, root: &Path, with_test_folders: bool) -> Vec<PathBuf> {
        let names = ["lib"].into_iter().chain(TEST_FOLDERS.into_iter().filter(|_| with_test_folders));
        let has_specs = self.minitest_folders.contains("spec") || paths::name(&self.top) == "spec";
        let names = names.chain((with_test_folders && has_specs).then_some("spec"));
        let needs_root = self.texts.values().any(|text| requires_from(root, text, self.disk));
        let folders = names.map(|name| root.join(name)).chain(needs_root.then(|| root.to_owned()));
        folders.filter(|folder| self.disk.is_folder(folder)).collect()
    }

    fn defines_tests(&self, file: &Path) -> bool {
        let is_shoulda = |line: &str| ["context \"", "context '"].iter().any(|start| line.starts_with(start));
        let opens_test_case = |line: &str| {
            let names = class_names(line).unwrap_or_default();
            names.iter().any(|name| self.test_cases.contains(*name)) && names[0] != "TestCase"
        };
        let text = &self.texts[file];
        let is_spec =
            |line: &str| line.starts_with("describe ") && required_names(text).any(|name| name.starts_with("minitest"));
        text.lines().any(|line| is_shoulda(line) || opens_test_case(line) || is_spec(line))
    }

    fn first_folder(&self, file: &Path) -> String {
        paths::relative(&self.top, file).split('/').next().unwrap_or("").to_owned()
    }

    /// Empty for a file that is at the top itself, or anywhere in the folder of specs that is searched.
    fn spec_folder(&self, file: &Path) -> String {
        let is_at_top =
            paths::folder_of(file) == self.top || paths::name(&self.top) == "spec" || is_test_folder(&self.top);
        if is_at_top { String::new() } else { self.first_folder(file) }
    }

    fn is_in_test_folder(&self, file: &Path) -> bool {
        self.top.ancestors().take(3).any(is_test_folder) && !self.disk.is_folder(&self.top.join("lib"))
            || is_test_folder(&self.top)
            || TEST_FOLDERS.contains(&&*self.first_folder(file))
    }

    fn is_data(&self, file: &Path) -> bool {
        paths::relative(&self.top, paths::folder_of(file)).split('/').any(|name| DATA_FOLDERS.contains(&name))
    }

    /// Beside a test folder, a `test_*.rb` in `lib` or among the examples is not part of the suite.
    fn is_outside_tests(&self, file: &Path) -> bool {
        let first = self.first_folder(file);
        let has_test_folder = || self.texts.keys().any(|file| TEST_FOLDERS.contains(&&*self.first_folder(file)));
        (matches!(&*first, "lib" | "app") || is_side_folder(&first)) && has_test_folder()
    }

    fn has_test_name(&self, file: &Path) -> bool {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        ["test_", "tc_"].iter().any(|start| name.starts_with(start))
            || name.ends_with("_test.rb")
            || (is_named_as_spec(file) && self.minitest_folders.contains(&self.spec_folder(file)))
            || (name.starts_with("test-") && self.is_in_test_folder(file))
    }

    fn as_spelled(&self, file: &Path) -> String {
        match self.spelled.trim_end_matches('/') {
            "." => paths::relative(&self.top, file),
            prefix => format!("{prefix}/{}", paths::relative(&self.top, file)),
        }
    }
}

fn is_named_as_spec(file: &Path) -> bool {
    let name = paths::name(file);
    name.ends_with("_spec.rb") || (name.starts_with("spec_") && name != "spec_helper.rb")
}

/// The class that a line opens, and its parent. Either may be empty.
fn class_names(line: &str) -> Option<[&str; 2]> {
    let found = line.contains("lass").then(|| CLASS.captures(line))??;
    Some([found.get(1), found.get(2).or(found.get(3))].map(|name| name.map_or("", |name| name.as_str())))
}

fn test_cases_in<'t>(texts: impl Iterator<Item = &'t String>) -> HashSet<String> {
    let classes: Vec<_> = texts.flat_map(|text| text.lines().filter_map(class_names)).collect();
    // A parent from elsewhere, such as `Minitest::Test` or the library's own `ParserTestCase`.
    let parents = classes.iter().map(|[_, parent]| *parent);
    let mut names: HashSet<_> = parents.filter(|it| it.ends_with("TestCase") || it.ends_with("Test")).collect();
    loop {
        let children = classes.iter().filter(|[name, parent]| !name.is_empty() && names.contains(parent));
        let children: Vec<_> = children.map(|[name, _]| *name).filter(|name| !names.contains(name)).collect();
        if children.is_empty() {
            return names.into_iter().map(str::to_owned).collect();
        }
        names.extend(children);
    }
}

fn required_names(text: &str) -> impl Iterator<Item = &str> {
    let lines =
        text.lines().map(str::trim_start).filter(|line| line.starts_with("require") || line.starts_with("load"));
    lines.flat_map(|line| line.split(['"', '\'']).skip(1).step_by(2))
}

fn requires(text: &str, file: &Path) -> bool {
    let stem = paths::name(file).trim_end_matches(".rb");
    let is_it = |name: &str| {
        let name = name.trim_end_matches(".rb").rsplit('}').next().unwrap_or(name).trim_start_matches(['.', '/']);
        !name.is_empty() && file.with_extension("").ends_with(name)
    };
    text.contains(stem) && required_names(text).any(is_it)
}

/// Whether `text` has a line such as `require "test/helper"`, from when `.` was on the load path.
fn requires_from(root: &Path, text: &str, disk: &Disk) -> bool {
    let lines = text.lines().filter_map(|line| line.trim_start().strip_prefix("require "));
    let names = lines.filter_map(|rest| rest.trim_start().strip_prefix(['"', '\''])?.split(['"', '\'']).next());
    names
        .filter(|name| ["lib/", "test/", "tests/"].iter().any(|folder| name.starts_with(folder)))
        .any(|name| disk.has_file(&root.join(name).with_extension("rb")))
}

fn no_tests(spelled: &str, files: &[PathBuf]) -> Diagnostic {
    let specs = files.iter().filter(|file| paths::name(file).ends_with("_spec.rb")).count();
    if specs > 0 {
        let specs = terminal::count(specs, "*_spec.rb file");
        return Diagnostic::error(format!(
            "no Test::Unit tests in {spelled}: with {specs}, it looks like an RSpec project"
        ))
        .help("tu2rs converts Test::Unit and Minitest suites only");
    }
    if files.is_empty() {
        return Diagnostic::error(format!("no tests in {spelled}: the folder holds no Ruby files"));
    }
    Diagnostic::error(format!("no tests in {spelled}: no file in it is named test_*.rb, *_test.rb or tc_*.rb"))
        .help("name the test files themselves")
}

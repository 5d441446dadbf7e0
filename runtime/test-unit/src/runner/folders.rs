//! The collectors that load test files from folders, as `AutoRunner.run(true, folder)` does.

use super::collectors::{self, add_cases, all_test_cases, append_sorted};
use crate::profile::profile;
use crate::ruby::{callback, framework, join, list, rescue, text};
use crate::{case, loading, suite};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use tu2rs_object::{Class, NIL, Proc, RArray, Result, Value, classes, global, program, sym};

/// `Collector::Dir` matches a file's path, and its successor `Collector::Load` its name.
struct Kind {
    id: &'static str,
    class: &'static str,
    /// The instance variables of the patterns to load and to skip.
    lists: [&'static str; 2],
    patterns: &'static [&'static str],
}

const DIR: Kind = Kind { id: "dir", class: "Dir", lists: ["@pattern", "@exclude"], patterns: &[r"\btest_.*\.rb\Z"] };
const LOAD: Kind = Kind {
    id: "load",
    class: "Load",
    lists: ["@patterns", "@excludes"],
    patterns: &[r"\Atest[_\-].+\.rb\z", r"[_\-]test\.rb\z"],
};

pub fn define() -> Result<()> {
    for kind in [&DIR, &LOAD].into_iter().take(if !profile().is_extensible { 1 } else { 2 }) {
        collectors::class(kind.class)
            .attr_accessor("base default_test_paths")
            .attr_reader(&kind.lists[0][1..])
            .attr_reader(&kind.lists[1][1..])
            .defn("initialize", .., initialize)
            .defn("collect", .., collect);
        super::register("COLLECTORS", sym(kind.id), callback(move |args| build(kind, args[0])).value())?;
    }
    Ok(())
}

fn kind_of(collector: Value) -> &'static Kind {
    if collector.is_a(collectors::class(DIR.class)) { &DIR } else { &LOAD }
}

fn initialize(this: Value, sources: &[Value]) -> Result {
    collectors::refuse_sources(sources)?;
    let kind = kind_of(this);
    if kind.id == DIR.id {
        for (ivar, source) in [("@dir", "Dir"), ("@file", "File"), ("@object_space", "ObjectSpace")] {
            this.set_ivar(ivar, classes::object().get_constant(source)?)?;
        }
    }
    let patterns: Result<RArray> =
        kind.patterns.iter().map(|&source| classes::regexp().value().send("new", source)).collect();
    this.set_ivar(kind.lists[0], patterns?)?;
    [kind.lists[1], "@filters", "@default_test_paths"]
        .into_iter()
        .try_fold(NIL, |_, ivar| this.set_ivar(ivar, RArray::empty()))
}

fn build(kind: &Kind, runner: Value) -> Result {
    let collector = framework("Collector")?.constant(kind.class)?.send("new", ())?;
    for (given, own) in ["@pattern", "@exclude"].into_iter().zip(kind.lists) {
        if !list(runner, given)?.is_empty() {
            collector
                .ivar(own)
                .send(if profile().patterns_replace_defaults { "replace" } else { "concat" }, runner.ivar(given))?;
        }
    }
    for ivar in ["@base", "@filters", "@default_test_paths"] {
        collector.set_ivar(ivar, runner.ivar(ivar))?;
    }
    collector.send("collect", list(runner, "@to_run")?.to_vec().as_slice())
}

struct Search {
    collector: Value,
    kind: &'static Kind,
    base: PathBuf,
    seen: FxHashSet<Class>,
    /// The files that raised `LoadError`, with the exception.
    unloadable: Vec<(PathBuf, Value)>,
}

fn collect(this: Value, given: &[Value]) -> Result {
    let candidates = [given.to_vec(), list(this, "@default_test_paths")?.to_vec(), vec![".".into()]];
    let paths = RArray::new(candidates.into_iter().find(|paths| !paths.is_empty()).unwrap_or_default());
    let base = PathBuf::from(this.ivar("@base").to_s()?.text());
    let mut search = Search {
        collector: this,
        kind: kind_of(this),
        base,
        seen: all_test_cases().into_iter().collect(),
        unloadable: Vec::new(),
    };
    let suites = RArray::empty();
    loading::note_complete_walk();
    with_load_path(&search.base.clone(), &mut || {
        paths.iter().try_for_each(|path| search.visit(Path::new(&path.to_s()?.text()), suites, true))
    })?;
    search.report_unloadable(suites)?;
    let whole = match suites.to_vec()[..] {
        [] if search.kind.id == LOAD.id => NIL,
        [only] => only,
        _ => append_sorted(this, suite::new(text!["[", join(paths.value(), ", ")?, "]"]?, NIL)?, suites.value())?,
    };
    collectors::put_ractor_tests_last(whole)
}

fn with_load_path(folder: &Path, body: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    if folder.as_os_str().is_empty() {
        return body();
    }
    let (load_path, entry) = (global("$:")?.to_ary()?, Value::from(folder.to_string_lossy().as_ref()));
    load_path.unshift(entry);
    let outcome = body();
    load_path.modify()?.retain(|&other| other != entry);
    outcome
}

/// The names in a folder, including those of converted files whose Ruby is gone. Empty for a file.
pub fn entries(folder: &Path) -> BTreeSet<String> {
    let on_disk = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let converted = program::converted_files_under(folder);
    let converted = converted.iter().filter_map(|file| Some(file.strip_prefix(folder).ok()?.iter().next()?.to_owned()));
    on_disk.chain(converted).map(|name| name.to_string_lossy().into_owned()).collect()
}

impl Search {
    /// `is_named` says that the user gave this path, so that no pattern applies to it.
    fn visit(&mut self, path: &Path, destination: RArray, is_named: bool) -> Result<()> {
        let absolute = program::absolute(&self.base.join(path));
        let names = entries(&absolute);
        if names.is_empty() && !absolute.is_dir() {
            return if is_named || self.wants(path)? { self.load(absolute, destination) } else { Ok(()) };
        }
        let inner = RArray::empty();
        for name in names.iter().filter(|name| !["CVS", ".svn", ".git"].contains(&name.as_str())) {
            self.visit(&path.join(name), inner, false)?;
        }
        if !inner.is_empty() {
            let shown = if self.kind.id == LOAD.id { self.base.join(path) } else { path.to_owned() };
            let name = shown.file_name().map_or(".".into(), |name| name.to_string_lossy());
            destination.push(append_sorted(self.collector, suite::new(name.as_ref().into(), NIL)?, inner.value())?);
        }
        Ok(())
    }

    fn wants(&self, path: &Path) -> Result<bool> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let subject = if self.kind.id == LOAD.id {
            name.clone()
        } else {
            path.strip_prefix(".").unwrap_or(path).to_string_lossy()
        };
        let any_matches = |patterns: RArray| {
            patterns.iter().try_fold(false, |found, pattern| Ok(found || pattern.matches(subject.as_ref().into())?))
        };
        let (wanted, unwanted) = (list(self.collector, self.kind.lists[0])?, list(self.collector, self.kind.lists[1])?);
        Ok(!name.ends_with('~')
            && !name.starts_with(".#")
            && (wanted.is_empty() || any_matches(wanted)?)
            && !any_matches(unwanted)?)
    }

    fn load(&mut self, file: PathBuf, destination: RArray) -> Result<()> {
        if file == program::absolute(Path::new(&global("$0")?.to_s()?.text())) {
            return Ok(());
        }
        match with_load_path(file.parent().unwrap_or(&file), &mut || program::require(&file.to_string_lossy())) {
            Err(error) if self.kind.id == LOAD.id => {
                self.unloadable.push((file, rescue(error, classes::load_error())?))
            }
            loaded => loaded?,
        }
        let new: Vec<Class> = all_test_cases().into_iter().filter(|&class| self.seen.insert(class)).collect();
        add_cases(self.collector, destination.value(), &new, profile().nests_suites)
    }

    /// Each file that could not be loaded becomes a test that raises the error.
    fn report_unloadable(&self, destination: RArray) -> Result {
        if self.unloadable.is_empty() {
            return Ok(NIL);
        }
        let class = classes::class().value().send("new", case::class())?;
        class.singleton_class()?.def0("name", |_| Ok("RequireFailedErrors".into()));
        for (file, exception) in &self.unloadable {
            let (file, exception) = (file.to_string_lossy().into_owned(), *exception);
            let words: Vec<&str> =
                file.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
            let name = format!("test_require_{}", words.join("_"));
            let raise = Proc::native(0, true, move |test, _| {
                let message = text!["failed to load <", file, ">: ", exception.send("message", ())?]?;
                test.send("raise", (exception.class(), message, exception.send("backtrace", ())?))
            });
            class.send_with("define_method", name, raise)?;
        }
        self.collector.send("add_suite", (destination, class.send("suite", ())?))
    }
}

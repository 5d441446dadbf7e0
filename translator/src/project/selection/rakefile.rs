//! What `rake test` would run, from reading the Rakefile.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::Run;
use super::command_line::{self, Start};
use crate::disk::{Disk, Kind};
use crate::paths;
use crate::project::RubyVersion;
use crate::project::sketch::{Declaration, Sketch, Value, flattened, glob};

/// The tasks that test a project, in the order in which a newcomer would try them.
const USUAL_NAMES: [&str; 8] = ["test", "tests", "default", "test:units", "test:unit", "test:all", "test_all", "spec"];
const HOE_PATTERNS: [&str; 2] = ["test/**/{test,spec}_*.rb", "test/**/*_{test,spec}.rb"];
const LOADING: [&str; 3] = ["require", "require_relative", "load"];

pub(super) struct Task {
    pub name: String,
    /// The file and line of its first run.
    pub place: (PathBuf, u32),
    pub runs: Vec<Run>,
}

#[derive(Default)]
struct Definition<'a> {
    /// Each with the namespace that it was written in.
    prerequisites: Vec<(String, String)>,
    actions: Vec<&'a Declaration>,
}

/// One start of `rake`.
#[derive(Default)]
struct Rake {
    done: HashSet<String>,
    /// What `TEST=` gives a test task in place of its own files.
    only: Option<String>,
    /// The tasks that started it from an outer one.
    within: Vec<String>,
}

struct Tasks<'a> {
    by_name: BTreeMap<String, Definition<'a>>,
    ruby: RubyVersion,
    disk: &'a Disk,
}

pub fn rakefile(folder: &Path, disk: &Disk) -> Option<PathBuf> {
    let mut files = ["Rakefile", "rakefile", "Rakefile.rb", "rakefile.rb"].into_iter().map(|name| folder.join(name));
    files.find(|file| disk.kind(file) == Kind::File)
}

pub(super) fn test_task(root: &Path, ruby: RubyVersion, disk: &Disk) -> Option<Task> {
    let mut files = vec![rakefile(root, disk)?];
    // Rake reads the first by itself, and the gems that generate Rakefiles read the second.
    files.extend(glob("{rakelib,tasks}/*.rake", root, disk).iter().map(|file| root.join(file)));
    let declarations = Sketch::read(&files, root, ruby, disk);
    let mut tasks = Tasks { by_name: BTreeMap::new(), ruby, disk };
    tasks.define(&declarations, "");
    let is_test_task = |name: &&String| tasks.by_name[*name].actions.iter().any(|it| it.callee.contains("TestTask"));
    let others: Vec<_> = tasks.by_name.keys().filter(is_test_task).map(String::as_str).collect();
    // Of several under other names, none stands for the whole suite.
    USUAL_NAMES.into_iter().chain(others.first().copied().filter(|_| others.len() == 1)).find_map(|name| {
        let mut runs = Vec::new();
        tasks.invoke(name, &mut Rake::default(), &mut runs);
        let (first, _) = runs.first()?;
        let place = (first.file.clone(), first.line);
        Some(Task { name: name.to_owned(), place, runs: processes(runs) })
    })
}

/// What the tasks load themselves shares Rake's process, and a command that is repeated counts once.
fn processes(runs: Vec<(&Declaration, Run)>) -> Vec<Run> {
    let any_has_files = runs.iter().any(|(_, run)| !run.files.is_empty());
    let absolute = |run: &Run| run.files.iter().map(|file| paths::expand(&run.folder, file)).collect::<HashSet<_>>();
    let (mut processes, mut rakes_own) = (Vec::<Run>::new(), None);
    for (action, run) in runs.into_iter().filter(|(_, run)| !any_has_files || !run.files.is_empty()) {
        let is_alike = |it: &Run| (&it.folder, &it.files, &it.requires) == (&run.folder, &run.files, &run.requires);
        let index = match LOADING.contains(&&*action.callee) {
            // A task that loads tests after they have run wants something else of them, such as timing.
            true if processes.iter().any(|it| absolute(&run).is_subset(&absolute(it))) => continue,
            true => *rakes_own.get_or_insert(processes.len()),
            false => processes.iter().position(is_alike).unwrap_or(processes.len()),
        };
        match processes.get_mut(index) {
            Some(known) if rakes_own == Some(index) => {
                let respelled = |path: &String| paths::relative(&known.folder, &paths::expand(&run.folder, path));
                let spelled = |path: &String| if run.folder == known.folder { path.clone() } else { respelled(path) };
                let (files, folders): (Vec<_>, Vec<_>) =
                    (run.files.iter().map(spelled).collect(), run.load_path.iter().map(spelled).collect());
                known.files.extend(files);
                known.load_path.extend(folders);
            }
            Some(_) => {}
            None => processes.push(run),
        }
    }
    processes
}

fn mentions(run: &Run, words: &[&str], disk: &Disk) -> bool {
    let mut texts = run.files.iter().filter_map(|file| disk.read(&paths::expand(&run.folder, file)).ok());
    texts.any(|text| words.iter().any(|word| String::from_utf8_lossy(&text).contains(word)))
}

impl<'a> Tasks<'a> {
    fn define(&mut self, declarations: &'a [Declaration], namespace: &str) {
        for declaration in declarations {
            let (name, actions) = match &*declaration.callee {
                "namespace" => {
                    self.define(&declaration.inner, &format!("{namespace}{}:", declaration.name().unwrap_or("?")));
                    continue;
                }
                "task" | "multitask" => (None, flattened(&declaration.inner)),
                "Hoe.new" | "Hoe.spec" => (Some("test".to_owned()), vec![declaration]),
                callee if callee.ends_with("TestTask.new") || callee.ends_with("TestTask.create") => {
                    (declaration.object.get("name").texts(&[]).pop(), vec![declaration])
                }
                _ => {
                    self.define(&declaration.inner, namespace);
                    continue;
                }
            };
            // `task :name`, `task :name => needs` or `task :name, [:argument] => needs`.
            let last_pair = declaration.arguments.last().and_then(|last| last.pairs().pop());
            let written = declaration.name().or_else(|| last_pair.as_ref()?.0.text());
            let unnamed = if declaration.callee.contains("TestTask") { "test" } else { "?" };
            let name = name.unwrap_or_else(|| written.unwrap_or(unnamed).to_owned());
            let definition = self.by_name.entry(format!("{namespace}{name}")).or_default();
            let needs = last_pair.map(|(_, needs)| needs.texts(&[])).unwrap_or_default();
            definition.prerequisites.extend(needs.into_iter().map(|need| (namespace.to_owned(), need)));
            // Hoe's own task is usually cleared where a project defines another.
            if !actions.is_empty() {
                definition.actions.retain(|action| !action.callee.starts_with("Hoe."));
            }
            definition.actions.extend(actions);
        }
    }

    fn invoke(&self, name: &str, rake: &mut Rake, runs: &mut Vec<(&'a Declaration, Run)>) {
        let Some(task) = self
            .by_name
            .get(name)
            .filter(|_| !rake.within.iter().any(|outer| outer == name) && rake.done.insert(name.to_owned()))
        else {
            return;
        };
        for (namespace, need) in &task.prerequisites {
            let nested = format!("{namespace}{need}");
            self.invoke(if self.by_name.contains_key(&nested) { &nested } else { need }, rake, runs);
        }
        let mut added_folders = Vec::new();
        for &action in &task.actions {
            let arguments = Value::list(action.arguments.clone());
            let found = match &*action.callee {
                "Rake::Task.[]" | "Task.[]" => {
                    self.invoke(action.name().unwrap_or(""), rake, runs);
                    continue;
                }
                "$:.unshift" | "$:.<<" | "$:.push" | "$LOAD_PATH.unshift" | "$LOAD_PATH.<<" | "$LOAD_PATH.push" => {
                    added_folders.extend(arguments.texts(&[]));
                    continue;
                }
                "ruby" | "sh" | "system" | "exec" | "`" => {
                    let program = if action.callee == "ruby" { "ruby " } else { "" };
                    let line = format!("{program}{}", arguments.joined(" "));
                    for start in command_line::shell(&line, &action.folder, self.disk) {
                        match start {
                            Start::Ruby(run) => runs.extend(tests_only(vec![run], action)),
                            Start::Rake(words) => {
                                self.start_again(&words, [&rake.within[..], &[name.to_owned()]].concat(), runs)
                            }
                        }
                    }
                    continue;
                }
                callee if LOADING.contains(&callee) => Vec::from_iter(self.in_process(action, &added_folders)),
                "Hoe.new" | "Hoe.spec" => vec![self.hoe(action)],
                callee if callee.contains("TestTask.") => vec![self.test_task(action, rake.only.as_deref())],
                _ => continue,
            };
            runs.extend(tests_only(found, action));
        }
    }

    /// `sh "rake test:one TEST=#{file}"`
    fn start_again(&self, words: &[String], within: Vec<String>, runs: &mut Vec<(&'a Declaration, Run)>) {
        let only = words.iter().find_map(|word| word.strip_prefix("TEST=")).map(str::to_owned);
        let mut rake = Rake { only, within, ..Rake::default() };
        words.iter().for_each(|name| self.invoke(name, &mut rake, runs));
    }

    fn test_task(&self, task: &Declaration, only: Option<&str>) -> Run {
        let setting = |name| task.object.get(name);
        let options = shlex::split(&setting("ruby_opts").texts(&[]).join(" ")).unwrap_or_default();
        let mut run = command_line::ruby(&options, &task.folder, self.disk);
        let is_minitests = task.callee.contains("Minitest");
        let libs: &[&str] = if is_minitests { &["lib", "test", "."] } else { &["lib"] };
        let libs = setting("libs").texts(libs);
        run.load_path.splice(..0, libs.iter().flat_map(|list| list.split(':')).map(str::to_owned));
        // Warnings are on from Rake 11, of 2016.
        run.is_verbose |= setting("warning").truth().unwrap_or(self.ruby >= RubyVersion::V2_2);

        let lists = [setting("test_files"), setting("pattern"), setting("test_globs")];
        let mut patterns: Vec<_> = lists.iter().flat_map(|list| list.texts(&[])).collect();
        if lists.iter().all(|list| matches!(list, Value::Default | Value::Nil)) {
            let usual: &[&str] = if is_minitests { &HOE_PATTERNS } else { &["test/test*.rb"] };
            patterns.extend(usual.iter().map(|pattern| (*pattern).to_owned()));
        }
        run.requires.extend(is_minitests.then(|| "minitest/autorun".to_owned()));
        run.requires.extend((setting("loader").text() == Some("testrb")).then(|| "test/unit".to_owned()));
        let files = match only {
            Some(pattern) => self.files(&[pattern.to_owned()], &task.folder),
            None if lists.iter().all(Value::is_known) => self.files(&patterns, &task.folder),
            None => Vec::new(),
        };
        let has_rake = !is_minitests && setting("loader").text().is_none_or(|loader| loader == "rake");
        Run { files, uses_loader: true, has_rake, ..run }
    }

    fn hoe(&self, spec: &Declaration) -> Run {
        let mut run = Run {
            folder: spec.folder.clone(),
            files: self.files(&spec.object.get("test_globs").texts(&HOE_PATTERNS), &spec.folder),
            uses_loader: true,
            is_verbose: true,
            ..Run::default()
        };
        let folders = ["lib", "ext", "bin", "test", "."].into_iter();
        run.load_path.extend(folders.filter(|name| self.disk.is_folder(&spec.folder.join(name))).map(str::to_owned));
        run.requires.extend((self.ruby == RubyVersion::V1_8).then(|| "rubygems".to_owned()));
        run.requires.extend(mentions(&run, &["Test::Unit"], self.disk).then(|| "test/unit".to_owned()));
        run
    }

    /// `task(:test) { Dir["test/*_test.rb"].each { |file| load file } }`
    fn in_process(&self, request: &Declaration, load_path: &[String]) -> Option<Run> {
        let name = request.name()?;
        let name = if name.ends_with(".rb") { name.to_owned() } else { format!("{name}.rb") };
        let mut candidates = load_path.iter().map(|folder| format!("{folder}/{name}")).chain([name.clone()]);
        let file = candidates.find(|file| self.disk.has_file(&paths::expand(&request.folder, file)));
        let is_test = |file: &String| is_about_tests(&paths::expand(&request.folder, file), request);
        let (folder, load_path) = (request.folder.clone(), load_path.to_vec());
        Some(Run {
            folder,
            files: vec![file.filter(is_test)?],
            load_path,
            uses_loader: true,
            has_rake: true,
            ..Run::default()
        })
    }

    fn files(&self, patterns: &[String], folder: &Path) -> Vec<String> {
        let files = patterns.iter().flat_map(|pattern| glob(pattern, folder, self.disk));
        files.filter(|file| file.ends_with(".rb")).collect()
    }
}

/// A task may well start Ruby for something else, such as generating a parser.
fn tests_only(runs: Vec<Run>, action: &Declaration) -> impl Iterator<Item = (&Declaration, Run)> {
    let is_test = move |run: &Run| {
        run.uses_loader || run.files.iter().any(|file| is_about_tests(&paths::expand(&run.folder, file), action))
    };
    runs.into_iter().filter(is_test).map(move |run| (action, run))
}

fn is_about_tests(file: &Path, named_by: &Declaration) -> bool {
    let project = paths::common_ancestor(file, &named_by.file);
    let path = paths::relative(&project, file).to_lowercase();
    !path.starts_with("lib/") && ["test", "suite", "ts_", "tc_", "spec"].iter().any(|word| path.contains(word))
}

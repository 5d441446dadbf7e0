//! Reads the commands with which a Rake task starts Ruby.

use std::path::{Path, PathBuf};

use super::Run;
use crate::compare::regex;
use crate::disk::Disk;
use crate::paths;
use crate::project::sketch::glob;
use crate::project::wildcard;

/// Commands that load the files that they are given, as Rake's loader does.
const LOADERS: [&str; 4] = ["testrb", "testrb2", "turn", "test-unit"];
/// Scripts that call scripts are followed this far.
const DEEPEST: usize = 3;

/// What a command starts.
pub(super) enum Start {
    Ruby(Run),
    /// The words after `rake`, and any `TEST=` before it.
    Rake(Vec<String>),
}

/// What a shell makes of text such as `cd test && for f in *_test.rb; do bundle exec ruby -I../lib $f; done`.
pub(super) fn shell(text: &str, folder: &Path, disk: &Disk) -> Vec<Start> {
    let mut shell = Shell { folder: folder.to_owned(), disk, depth: 0, starts: Vec::new() };
    shell.read(text);
    shell.starts
}

struct Shell<'a> {
    folder: PathBuf,
    disk: &'a Disk,
    depth: usize,
    starts: Vec<Start>,
}

impl Shell<'_> {
    fn read(&mut self, text: &str) {
        // No variable is set, so each has its default.
        let text = regex!(r"\$\{\w+:?-([^}]*)\}").replace_all(text, "$1").replace("\\\n", " ").replace(';', " ; ");
        let lines: Vec<_> = text.lines().filter_map(shlex::split).collect();
        let commands = lines.iter().flat_map(|words| words.split(|word| matches!(&**word, "&&" | "||" | ";" | "|")));
        let without_do =
            |command: &[String]| command[usize::from(command.first().is_some_and(|it| it == "do"))..].to_vec();
        self.run_all(&commands.map(without_do).collect::<Vec<_>>());
    }

    fn run_all(&mut self, mut commands: &[Vec<String>]) {
        while let [command, rest @ ..] = commands {
            commands = rest;
            match &command[..] {
                [first, name, second, patterns @ ..] if first == "for" && second == "in" => {
                    let end = rest.iter().position(|it| it.first().is_some_and(|word| word == "done"));
                    let (body, after) = rest.split_at(end.unwrap_or(rest.len()));
                    commands = after;
                    let files = patterns.iter().flat_map(|pattern| glob(pattern, &self.folder, self.disk));
                    for file in files.collect::<Vec<_>>() {
                        let filled = |word: &String| {
                            word.replace(&format!("${{{name}}}"), &file).replace(&format!("${name}"), &file)
                        };
                        body.iter().for_each(|command| self.run(&command.iter().map(filled).collect::<Vec<_>>()));
                    }
                }
                _ => self.run(command),
            }
        }
    }

    fn run(&mut self, words: &[String]) {
        let is_prefix = |word: &&String| {
            word.contains('=') || matches!(&***word, "bundle" | "exec" | "env" | "time" | "sh" | "bash")
        };
        let (prefix, command) = words.split_at(words.iter().take_while(is_prefix).count());
        let Some((program, rest)) = command.split_first() else { return };
        let ruby = |arguments: &[String]| Start::Ruby(ruby(arguments, &self.folder, self.disk));
        match (paths::name(program.as_ref()), rest) {
            ("cd", [path]) if !path.contains(['$', '`']) => self.folder = paths::expand(&self.folder, path),
            ("rake", _) => self.starts.push(Start::Rake([prefix, rest].concat())),
            (name, _) if name.starts_with("ruby") => self.starts.push(ruby(rest)),
            (name, _) if name.ends_with(".rb") || LOADERS.contains(&name) => self.starts.push(ruby(command)),
            _ if program.contains('/') || program.ends_with(".sh") => self.run_script(program),
            _ => {}
        }
    }

    fn run_script(&mut self, program: &str) {
        let Ok(source) = self.disk.read(&paths::expand(&self.folder, program)) else { return };
        let text = String::from_utf8_lossy(&source);
        let is_shell = program.ends_with(".sh") || regex!(r"^#!.*\b(ba|da|z)?sh\b").is_match(&text);
        if is_shell && self.depth < DEEPEST {
            let folder = self.folder.clone();
            self.depth += 1;
            self.read(&text);
            self.depth -= 1;
            self.folder = folder;
        }
    }
}

/// The run of `ruby` with these arguments. It has no files if they cannot be told.
pub(super) fn ruby(arguments: &[String], folder: &Path, disk: &Disk) -> Run {
    let mut run = Run { folder: folder.to_owned(), ..Run::default() };
    let mut words = arguments.iter().map(String::as_str).filter(|word| wildcard::is_exact(word));
    while let Some(word) = words.next() {
        let Some(switches) = word.strip_prefix('-') else {
            if LOADERS.contains(&word) {
                run.uses_loader = true;
                run.requires.push("test/unit".to_owned());
            } else {
                run.files.extend(test_files(word, &run, disk));
            }
            continue;
        };
        if !run.files.is_empty() && !run.uses_loader {
            break;
        }
        run.is_verbose |= switches.starts_with('w') || matches!(switches, "W" | "W2");
        let (switch, attached) = switches.trim_start_matches('w').split_at_checked(1).unwrap_or_default();
        let mut value = || Some(attached).filter(|it| !it.is_empty()).or_else(|| words.next()).unwrap_or_default();
        match switch {
            "I" => run.load_path.extend(value().split(':').filter(|it| !it.is_empty()).map(str::to_owned)),
            "r" => run.requires.push(Some(value()).filter(|it| *it != "ubygems").unwrap_or("rubygems").to_owned()),
            "C" => run.folder = paths::expand(&run.folder, value()),
            "e" => {
                run.uses_loader = true;
                _ = value();
            }
            _ => {}
        }
    }
    run
}

fn test_files(word: &str, run: &Run, disk: &Disk) -> Vec<String> {
    let is_folder = run.uses_loader && disk.is_folder(&paths::expand(&run.folder, word));
    let pattern = if is_folder { format!("{}/**/test_*.rb", word.trim_end_matches('/')) } else { word.to_owned() };
    glob(&pattern, &run.folder, disk).into_iter().filter(|file| file.ends_with(".rb")).collect()
}

//! Reads the command with which a Rake task starts Ruby.

use std::path::Path;

use super::Run;
use crate::disk::Disk;
use crate::paths;
use crate::project::sketch::glob;
use crate::project::wildcard;

/// Commands that load the files that they are given, as Rake's loader does.
const LOADERS: [&str; 4] = ["testrb", "testrb2", "turn", "test-unit"];

/// The runs of a shell's line such as `cd test && bundle exec ruby -I../lib all.rb`.
pub(super) fn shell(line: &str, folder: &Path, disk: &Disk) -> Vec<Run> {
    let (mut folder, mut runs) = (folder.to_owned(), Vec::new());
    let words = shlex::split(&line.replace(';', " ; ")).unwrap_or_default();
    for command in words.split(|word| matches!(&**word, "&&" | ";" | "|")) {
        let is_prefix = |word: &&String| word.contains('=') || matches!(&***word, "bundle" | "exec" | "env" | "time");
        let command = &command[command.iter().take_while(is_prefix).count()..];
        match command {
            [cd, path] if cd == "cd" => folder = paths::expand(&folder, path),
            [program, rest @ ..] if paths::name(program.as_ref()).starts_with("ruby") => {
                runs.push(ruby(rest, &folder, disk));
            }
            [program, ..] if LOADERS.contains(&&**program) => runs.push(ruby(command, &folder, disk)),
            [script, ..] if script.ends_with(".rb") => runs.push(ruby(command, &folder, disk)),
            _ => {}
        }
    }
    runs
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

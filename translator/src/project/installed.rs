//! Asks the Ruby on this machine, if there is one, where its libraries and gems are.

use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::{Library, Origin};
use crate::disk::Disk;
use crate::paths;

/// Prints a gem's name, or nothing for Ruby's own load path, then a tab and a folder. It has to
/// run on Ruby 1.8 too, with or without RubyGems.
const QUESTION: &str = r##"
$:.each { |folder| puts "\t#{File.expand_path(folder)}" unless folder.to_s == "." }
begin
  require "rubygems"
  Gem::Specification.each { |gem|
    next if gem.respond_to?(:default_gem?) && gem.default_gem?
    gem.require_paths.each { |folder| puts "#{gem.name}\t#{File.expand_path(folder, gem.full_gem_path)}" }
  }
rescue LoadError, NoMethodError
end
"##;

/// Splits `--ruby-command` as a shell would.
pub fn ruby_command(line: &str) -> Result<Command> {
    let words = shlex::split(line).unwrap_or_default();
    let (program, arguments) =
        words.split_first().with_context(|| format!("--ruby-command {line:?} is not a command"))?;
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null());
    Ok(command)
}

/// The folders that Ruby searches, in order, or `None` where no Ruby answers.
pub(super) fn libraries(command_line: &str, disk: &Disk) -> Option<Vec<Library>> {
    let answer = ruby_command(command_line).ok()?.args(["-e", QUESTION]).output().ok()?;
    let mut libraries: Vec<Library> = Vec::new();
    for (gem, folder) in String::from_utf8_lossy(&answer.stdout).lines().filter_map(|line| line.split_once('\t')) {
        let folder = std::path::PathBuf::from(folder);
        let gem_folder = paths::folder_of(&folder);
        let library = if gem.is_empty() {
            Library { name: "ruby".to_owned(), origin: Origin::Ruby, folder }
        } else {
            // Looked at only so that installing or removing a gem counts as a change.
            let _ = disk.list(paths::folder_of(gem_folder));
            Library { name: gem.to_owned(), origin: Origin::Gem, folder }
        };
        if disk.is_folder(&library.folder) && libraries.iter().all(|known| known.folder != library.folder) {
            libraries.push(library);
        }
    }
    (!libraries.is_empty()).then_some(libraries)
}

//! Asks the Ruby on this machine, if there is one, where its libraries and gems are.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::{Library, Origin};
use crate::disk::Disk;

/// Prints a fact a line, in fields between tabs. It has to run on Ruby 1.8 too, with or without RubyGems.
const QUESTION: &str = r##"
puts "version\t#{RUBY_VERSION}"
$:.each { |folder| puts "path\t#{File.expand_path(folder)}" unless folder.to_s == "." }
begin
  require "rubygems"
  Gem.path.each { |folder| puts "home\t#{folder}/gems" }
  Gem::Specification.each { |gem|
    next if gem.respond_to?(:default_gem?) && gem.default_gem?
    gem.require_paths.each { |folder| puts "gem\t#{gem.name}\t#{File.expand_path(folder, gem.full_gem_path)}" }
  }
rescue LoadError, NoMethodError
end
"##;

/// Empty where no Ruby answers.
#[derive(Default)]
pub struct Installed {
    pub version: Option<String>,
    /// The folders that Ruby searches, in order.
    pub libraries: Vec<Library>,
}

/// Splits `--ruby-command` as a shell would.
pub fn ruby_command(line: &str) -> Result<Command> {
    let words = shlex::split(line).unwrap_or_default();
    let (program, arguments) =
        words.split_first().with_context(|| format!("--ruby-command {line:?} is not a command"))?;
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null());
    Ok(command)
}

impl Installed {
    /// Also looks at the places where a new Ruby or gem would appear, so that one counts as a change.
    pub fn ask(command_line: &str, disk: &Disk) -> Self {
        let mut installed = Self::default();
        let Ok(mut ruby) = ruby_command(command_line) else { return installed };
        for folder in env::split_paths(&disk.variable("PATH").unwrap_or_default()) {
            disk.kind(&folder.join(ruby.get_program()));
        }
        let answer = ruby.args(["-e", QUESTION]).output().map(|answer| answer.stdout).unwrap_or_default();
        for line in String::from_utf8_lossy(&answer).lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["version", version] => installed.version = Some(version.to_owned()),
                ["home", folder] => _ = disk.list(folder.as_ref()),
                ["path", folder] => installed.add("ruby", Origin::Ruby, folder.into(), disk),
                ["gem", name, folder] => installed.add(name, Origin::Gem, folder.into(), disk),
                _ => {}
            }
        }
        installed
    }

    fn add(&mut self, name: &str, origin: Origin, folder: PathBuf, disk: &Disk) {
        if disk.is_folder(&folder) && self.libraries.iter().all(|known| known.folder != folder) {
            self.libraries.push(Library { name: name.to_owned(), origin, folder });
        }
    }
}

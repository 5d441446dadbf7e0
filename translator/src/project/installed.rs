//! Asks the Ruby on this machine, if there is one, where its libraries and gems are.

use std::cell::OnceCell;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::{Library, Origin, RubyVersion};
use crate::disk::Disk;

/// Prints a fact a line, in fields between tabs. It has to run on Ruby 1.8 too, with or without RubyGems.
const QUESTION: &str = r##"
require "rbconfig"
puts "version\t#{RUBY_VERSION}"
%w[rubylibdir archdir].each { |key| puts "standard\t#{RbConfig::CONFIG[key]}" }
ENV["RUBYLIB"].to_s.split(":").each { |folder| puts "added\t#{File.expand_path(folder)}" }
$:.each { |folder| puts "path\t#{File.expand_path(folder)}" unless folder.to_s == "." }
begin
  require "rubygems"
  Gem.path.each { |folder| puts "home\t#{folder}" }
  gems = Gem::Specification.respond_to?(:each) ? Gem::Specification.to_a : Gem.source_index.map { |_, gem| gem }
  gems.sort_by { |gem| gem.version }.reverse.each { |gem|
    puts "spec\t#{gem.name}\t#{gem.version}\t#{gem.full_gem_path}"
    next if gem.respond_to?(:default_gem?) && gem.default_gem?
    gem.require_paths.each { |folder| puts "gem\t#{gem.name}\t#{File.expand_path(folder, gem.full_gem_path)}" }
  }
rescue LoadError, NoMethodError
end
"##;

/// Empty where no Ruby answers.
#[derive(Default)]
pub struct Installed {
    pub version: Option<RubyVersion>,
    /// The folders that Ruby searches, in order. A gem's newest version comes first.
    pub libraries: Vec<Library>,
    /// Those of them that came with Ruby.
    pub standard: Vec<PathBuf>,
    pub gems: Vec<Gem>,
    pub gem_homes: Vec<PathBuf>,
}

#[derive(Clone)]
pub struct Gem {
    pub name: String,
    /// Empty if it is not known.
    pub version: String,
    pub folder: PathBuf,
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

/// The Ruby of `--ruby-command`, which is started only once something has to be asked of it.
pub struct RubyAtHand<'a> {
    pub command_line: &'a str,
    disk: &'a Disk,
    answer: OnceCell<Installed>,
}

impl<'a> RubyAtHand<'a> {
    pub fn new(command_line: &'a str, disk: &'a Disk) -> Self {
        Self { command_line, disk, answer: OnceCell::new() }
    }

    pub fn installed(&self) -> &Installed {
        self.answer.get_or_init(|| Installed::ask(self.command_line, self.disk))
    }
}

impl Installed {
    /// Also looks at the places where a new Ruby or gem would appear, so that one counts as a change.
    fn ask(command_line: &str, disk: &Disk) -> Self {
        let mut installed = Self::default();
        let Ok(mut ruby) = ruby_command(command_line) else { return installed };
        for folder in env::split_paths(&disk.variable("PATH").unwrap_or_default()) {
            disk.kind(&folder.join(ruby.get_program()));
        }
        let answer = ruby.args(["-e", QUESTION]).output().map(|answer| answer.stdout).unwrap_or_default();
        for line in String::from_utf8_lossy(&answer).lines() {
            match line.split('\t').collect::<Vec<_>>()[..] {
                ["version", version] => installed.version = version.parse().ok(),
                ["standard", folder] => installed.standard.push(folder.into()),
                ["home", folder] => {
                    ["gems", "specifications"].iter().for_each(|name| _ = disk.list(&Path::new(folder).join(name)));
                    installed.gem_homes.push(folder.into());
                }
                ["added", folder] => {
                    let (name, origin) = ("ruby".to_owned(), Origin::Ruby);
                    installed.libraries.push(Library { name, origin, folder: folder.into(), written_for: None });
                }
                ["path", folder] => installed.add("ruby", Origin::Ruby, folder.into(), disk),
                ["gem", name, folder] => installed.add(name, Origin::Gem, folder.into(), disk),
                ["spec", name, version, folder] => {
                    installed.gems.push(Gem {
                        name: name.to_owned(),
                        version: version.to_owned(),
                        folder: folder.into(),
                    });
                }
                _ => {}
            }
        }
        installed
    }

    fn add(&mut self, name: &str, origin: Origin, folder: PathBuf, disk: &Disk) {
        if disk.is_folder(&folder) && self.libraries.iter().all(|known| known.folder != folder) {
            self.libraries.push(Library { name: name.to_owned(), origin, folder, written_for: self.version });
        }
    }
}

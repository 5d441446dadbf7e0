//! The `ruby` command that this runtime is to its children.
//!
//! Suites hand `RbConfig.ruby` to shells, test that it is executable, and put it together from
//! `bindir`. So it is a real file: a script that starts this program again, to act as Ruby.

use crate::support::{os, path_bytes};
use std::cell::OnceCell;
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher, RandomState};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use tu2rs_object::{Global, program};

#[derive(Default)]
struct RubyCommand {
    words: OnceCell<Vec<Vec<u8>>>,
    script: OnceCell<Option<PathBuf>>,
}

static COMMAND: Global<RubyCommand> = Global::new(RubyCommand::default);

/// Says that this program acts as Ruby when Ruby's arguments follow these.
pub fn offer_ruby_command(arguments: Vec<Vec<u8>>) {
    COMMAND.words.get_or_init(|| arguments);
}

/// The script's path, or `None` if this build cannot act as Ruby.
pub fn ruby_command() -> Option<&'static Path> {
    let write = || {
        let script = script(&words()?);
        beside_the_program(&script).or_else(|_| in_temporary_folder(&script)).ok()
    };
    COMMAND.script.get_or_init(write).as_deref()
}

pub(super) fn is_handed_out() -> bool {
    COMMAND.script.get().is_some_and(Option::is_some)
}

fn words() -> Option<Vec<Vec<u8>>> {
    let arguments = COMMAND.words.get()?;
    Some([&[path_bytes(std::env::current_exe().ok()?)], &arguments[..]].concat())
}

/// What the script would run, if `program` is the script. Its shell would change the environment.
pub(super) fn expand(program: &[u8]) -> Option<Vec<Vec<u8>>> {
    COMMAND.script.get()?.as_ref().filter(|&script| script == os(program)).and_then(|_| words())
}

fn script(words: &[Vec<u8>]) -> Vec<u8> {
    let mut text = b"#!/bin/sh\nexec".to_vec();
    for word in words {
        let pieces: Vec<_> = word.split(|&byte| byte == b'\'').collect();
        text.extend([b" '", &pieces.join(&b"'\\''"[..])[..], b"'"].concat());
    }
    text.extend(b" \"$@\"\n");
    text
}

/// Later runs find it there, and `cargo clean` removes it.
fn beside_the_program(script: &[u8]) -> io::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    script.hash(&mut hasher);
    let folder = std::env::current_exe()?.with_file_name(format!("tu2rs-ruby/{:x}", hasher.finish()));
    if folder.join("ruby").is_file() {
        return Ok(folder.join("ruby"));
    }
    std::fs::create_dir_all(&folder).and_then(|()| write_into(&folder, script))
}

fn in_temporary_folder(script: &[u8]) -> io::Result<PathBuf> {
    let owner = std::process::id();
    let folder = std::env::temp_dir().join(format!("tu2rs-ruby-{:x}", RandomState::new().hash_one(owner)));
    std::fs::DirBuilder::new().mode(0o755).create(&folder)?;
    let written = write_into(&folder, script);
    program::on_exit(Box::new(move || _ = (std::process::id() == owner).then(|| std::fs::remove_dir_all(folder))));
    written
}

/// It appears whole, since nextest runs many of this program at once.
fn write_into(folder: &Path, script: &[u8]) -> io::Result<PathBuf> {
    let draft = folder.join(std::process::id().to_string());
    std::fs::File::options().write(true).create(true).truncate(true).mode(0o755).open(&draft)?.write_all(script)?;
    std::fs::rename(draft, folder.join("ruby")).map(|()| folder.join("ruby"))
}

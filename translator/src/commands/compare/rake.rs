//! Asks Rake which files are the suite, so that a test that tu2rs overlooks is a difference.

use std::path::PathBuf;

use crate::disk::Disk;
use crate::project::{Selection, rakefile, ruby_command};

/// Those that are not entry points. There are none if Rake is missing or cannot load the Rakefile.
pub fn other_test_files(command_line: &str, selection: &Selection, disk: &Disk) -> Vec<PathBuf> {
    let answer = || {
        rakefile(&selection.root, disk).filter(|_| selection.is_whole_suite)?;
        let task = selection.rake_task.as_deref().unwrap_or("test");
        let mut ruby = ruby_command(command_line).ok()?;
        ruby.args(["-e", include_str!("rake.rb"), "--", task]).current_dir(&selection.root).output().ok()
    };
    let answer = answer().map(|answer| String::from_utf8_lossy(&answer.stdout).into_owned()).unwrap_or_default();
    let known: Vec<_> = selection.entry_points.iter().map(|file| disk.real_path(&selection.absolute(file))).collect();
    let files = answer.lines().filter_map(|line| line.strip_prefix("test file\t")).map(PathBuf::from);
    files.filter(|file| !known.contains(&disk.real_path(file))).collect()
}

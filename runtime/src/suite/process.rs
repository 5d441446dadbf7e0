//! One of the Ruby processes of a suite whose Rakefile starts several.

use super::{LOADER_NAME, Suite};
use std::path::Path;

/// Its command line, taken apart.
#[derive(Clone, Default)]
pub(super) struct Process {
    /// From the suite's folder, as is `load_path`.
    pub folder: Option<&'static str>,
    load_path: Vec<&'static str>,
    requires: Vec<&'static str>,
    is_verbose: bool,
    uses_loader: bool,
    /// From `folder`.
    files: Vec<&'static str>,
}

impl Process {
    pub fn title(&self) -> String {
        match &self.files[..] {
            [first, others @ ..] if !others.is_empty() => format!("{first} and {} more", others.len()),
            files => files.concat(),
        }
    }

    /// How many folders one of its files has in common with `path`.
    fn nearness(&self, path: &str) -> usize {
        let files = self.files.iter().map(|file| Path::new(self.folder.unwrap_or("")).join(file));
        let parts =
            |path: &Path| -> Vec<_> { path.iter().filter(|part| *part != ".").map(ToOwned::to_owned).collect() };
        let shared = |file: &Path| parts(file).iter().zip(parts(Path::new(path))).take_while(|(a, b)| *a == b).count();
        files.map(|file| shared(&file)).max().unwrap_or(0)
    }
}

impl Suite {
    /// Runs some of the test files in a process of their own. `words` are as for `ruby`: `-CFOLDER`, `-IFOLDER`,
    /// `-rNAME`, `-w`, and then one file, or `rake_test_loader` and any number.
    #[doc(hidden)]
    pub fn process(mut self, words: &[&'static str]) -> Self {
        let mut process = Process::default();
        for &word in words {
            match word.split_at_checked(2).unwrap_or_default() {
                ("-C", folder) => process.folder = Some(folder),
                ("-I", folder) => process.load_path.push(folder),
                ("-r", name) => process.requires.push(name),
                ("-w", "") => process.is_verbose = true,
                _ if word == LOADER_NAME => process.uses_loader = true,
                _ => process.files.push(word),
            }
        }
        self.processes.push(process);
        self
    }

    /// Makes this the suite of one process, without the files and options that only the others have.
    pub(super) fn narrow_to(&mut self, index: usize) {
        let all = std::mem::take(&mut self.processes);
        let Some(own) = all.get(index) else { return };
        let is_kept = |list: fn(&Process) -> &Vec<&'static str>, word: &&str| {
            list(own).contains(word) || all.iter().all(|other| !list(other).contains(word))
        };
        self.load_path.retain(|folder| is_kept(|it| &it.load_path, folder));
        self.requires.retain(|name| is_kept(|it| &it.requires, name));
        // Who walks a folder is not known, so its files go to the process that starts nearest to them.
        let nearest = |path: &str| (0..all.len()).rev().max_by_key(|&other| all[other].nearness(path));
        self.test_files.iter_mut().for_each(|files| files.retain(|path| nearest(path) == Some(index)));
        self.entry_points.clone_from(&own.files);
        self.surroundings.is_verbose = own.is_verbose;
        self.surroundings.uses_loader = own.uses_loader;
        self.surroundings.was_searched &= own.files.len() > 1;
        self.surroundings.inner_folder = own.folder;
    }
}

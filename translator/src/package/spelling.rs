//! How paths are written in `main.rs`.
//!
//! They are relative to the folder that the suite runs in, so that the project can move. Only
//! what does not move with it, such as an installed gem, is absolute.

use std::path::{Path, PathBuf};

use super::Purpose;
use crate::paths;
use crate::project::{Project, RubyVersion};

pub struct Spelling<'a> {
    project: &'a Project,
    /// The folder that the suite runs in.
    base: &'a Path,
    /// The way from the crate to the project's root, or for `run` to the user's folder.
    pub root: String,
    /// The way from there to `base`, unless they are the same.
    pub folder: Option<String>,
    keeps_absolute: bool,
    fixed_folders: Vec<PathBuf>,
}

impl<'a> Spelling<'a> {
    pub fn new(project: &'a Project, purpose: Purpose) -> Self {
        let selection = &project.selection;
        let (top, root) = match purpose {
            Purpose::Run => (&selection.user_folder, ".".to_owned()),
            Purpose::Keep(folder) => {
                // The system resolves `..` from where the crate really is.
                let real_root = selection.root.canonicalize().unwrap_or_else(|_| selection.root.clone());
                (&selection.root, paths::relative(folder, &real_root))
            }
        };
        let base = if selection.rake_task.is_some() { &selection.working_folder } else { top };
        let included = selection
            .load_path
            .iter()
            .filter(|folder| folder.starts_with('/'))
            .map(|folder| selection.absolute(folder));
        let fixed_folders =
            included.filter(|folder| !folder.starts_with(&selection.root)).chain(installed_folders(project));
        Self {
            project,
            base,
            root,
            folder: (base != top).then(|| paths::relative(top, base)),
            keeps_absolute: matches!(purpose, Purpose::Run),
            fixed_folders: fixed_folders.collect(),
        }
    }

    pub fn file(&self, path: &Path) -> String {
        let root = &self.project.selection.root;
        let is_fixed = self
            .fixed_folders
            .iter()
            .any(|folder| path.starts_with(folder) && !(path.starts_with(root) && root.starts_with(folder)));
        if is_fixed { paths::text(path) } else { paths::relative(self.base, path) }
    }

    pub fn entry_points(&self) -> Vec<String> {
        self.project.selection.entry_points.iter().map(|path| self.respelled(path)).collect()
    }

    pub fn load_path(&self) -> Vec<String> {
        let own = self.project.selection.load_path.iter().map(|folder| self.respelled(folder));
        own.chain(installed_folders(self.project).map(|folder| paths::text(&folder))).collect()
    }

    pub fn later_libraries(&self) -> Vec<String> {
        let ruby = self.project.ruby;
        let later = self.project.libraries.iter().filter(|it| ruby < RubyVersion::default() && it.is_later_than(ruby));
        later.map(|library| paths::text(&library.folder)).collect()
    }

    pub fn requires(&self) -> Vec<String> {
        self.project.selection.requires.iter().map(|name| self.required(name)).collect()
    }

    /// The words of each process's command line, if there are several.
    pub fn processes(&self) -> impl Iterator<Item = Vec<String>> {
        self.project.selection.processes.iter().map(|run| {
            let folder = (run.folder != self.base).then(|| format!("-C{}", paths::relative(self.base, &run.folder)));
            let mut words = Vec::from_iter(folder);
            words.extend(run.is_verbose.then(|| "-w".to_owned()));
            words.extend(run.load_path.iter().map(|folder| format!("-I{}", self.respelled(folder))));
            words.extend(run.requires.iter().map(|name| format!("-r{}", self.required(name))));
            words.extend(run.uses_loader.then(|| "rake_test_loader".to_owned()));
            words.extend(run.files.iter().map(|file| match file.starts_with('/') {
                true => paths::relative(&run.folder, Path::new(file)),
                false => file.clone(),
            }));
            words
        })
    }

    fn required(&self, name: &str) -> String {
        let is_path = ["/", "./", "../"].iter().any(|start| name.starts_with(start));
        match self.respelled(name) {
            _ if !is_path => name.to_owned(),
            path if path.starts_with(['/', '.']) => path,
            path => format!("./{path}"),
        }
    }

    /// The user's own spelling, wherever it still means the same.
    fn respelled(&self, spelled: &str) -> String {
        let selection = &self.project.selection;
        let still_holds =
            if spelled.starts_with('/') { self.keeps_absolute } else { self.base == selection.working_folder };
        if still_holds { spelled.to_owned() } else { self.file(&selection.absolute(spelled)) }
    }
}

fn installed_folders(project: &Project) -> impl Iterator<Item = PathBuf> {
    let installed = project.libraries.iter().filter(|library| library.is_installed());
    installed.map(|library| library.folder.clone())
}

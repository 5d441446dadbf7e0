//! How paths are written in `main.rs`.
//!
//! They are relative to the folder that the suite runs in, so that the project can move. Only
//! what does not move with it, such as an installed gem, is absolute.

use std::path::{Path, PathBuf};

use super::Purpose;
use crate::paths;
use crate::project::{Origin, Project};

pub struct Spelling<'a> {
    project: &'a Project,
    /// The folder that the suite runs in.
    base: &'a Path,
    /// The way from the crate to `base`.
    pub root: String,
    keeps_absolute: bool,
    fixed_folders: Vec<PathBuf>,
}

impl<'a> Spelling<'a> {
    pub fn new(project: &'a Project, purpose: Purpose) -> Self {
        let selection = &project.selection;
        let (base, root) = match purpose {
            Purpose::Run => (&selection.working_folder, ".".to_owned()),
            Purpose::Keep(folder) => {
                // The system resolves `..` from where the crate really is.
                let real_root = selection.root.canonicalize().unwrap_or_else(|_| selection.root.clone());
                (&selection.root, paths::relative(folder, &real_root))
            }
        };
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
        let folders = installed_folders(self.project).filter(|_| self.project.borrows_later_libraries);
        folders.map(|folder| paths::text(&folder)).collect()
    }

    pub fn requires(&self) -> Vec<String> {
        let names = self.project.selection.requires.iter().map(|name| {
            let is_path = ["/", "./", "../"].iter().any(|start| name.starts_with(start));
            match self.respelled(name) {
                _ if !is_path => name.clone(),
                path if path.starts_with(['/', '.']) => path,
                path => format!("./{path}"),
            }
        });
        names.collect()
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
    let installed = project.libraries.iter().filter(|library| matches!(library.origin, Origin::Ruby | Origin::Gem));
    installed.map(|library| library.folder.clone())
}

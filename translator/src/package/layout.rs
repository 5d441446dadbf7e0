//! Gives each Ruby file a module, in a tree that mirrors Ruby's.
//!
//! `lib/parcel.rb` and `lib/parcel/label.rb` become `ruby/lib/parcel.rs` and
//! `ruby/lib/parcel/label.rs`. A folder with no file of its own name gets a `mod.rs`.

use std::collections::BTreeMap;

use tu2rs_emit::Renamer;

use crate::paths;
use crate::project::{Project, SourceFile};

pub struct Layout<'a> {
    /// The modules that `main.rs` declares.
    pub top: Vec<String>,
    pub modules: Vec<Module<'a>>,
}

pub struct Module<'a> {
    /// `None` for a folder.
    pub source: Option<&'a SourceFile>,
    /// From the project's root or the library's folder.
    pub ruby_path: String,
    /// Such as `ruby::lib::parcel`.
    pub rust_path: String,
    /// Such as `suite/ruby/lib/parcel.rs`.
    pub file_name: String,
    pub submodules: Vec<String>,
}

#[derive(Default)]
struct Branch<'a> {
    source: Option<&'a SourceFile>,
    ruby_path: String,
    /// By name, then by a number that keeps files of the same stem apart.
    children: BTreeMap<(String, usize), Branch<'a>>,
}

impl<'a> Layout<'a> {
    pub fn new(project: &'a Project) -> Self {
        let (mut own, mut libraries) = (Branch::default(), Branch::default());
        for file in &project.files {
            match &file.library {
                None => own.insert(&paths::relative(&project.selection.root, file.path()), file),
                Some(library) => {
                    let branch = libraries.children.entry((library.name.clone(), 0)).or_default();
                    branch.ruby_path.clone_from(&library.name);
                    branch.insert(&paths::relative(&library.folder, file.path()), file);
                }
            }
        }
        let mut layout = Self { top: Vec::new(), modules: Vec::new() };
        for (name, branch) in [("libraries", libraries), ("ruby", own)] {
            if !branch.children.is_empty() {
                layout.top.push(name.to_owned());
                layout.add(branch, name.to_owned());
            }
        }
        layout
    }

    /// With the Ruby files alone, none of which declares another. `main.rs` declares only `top`.
    pub fn flattened(mut self, top: &str) -> Self {
        self.modules.retain(|module| module.source.is_some());
        self.modules.iter_mut().for_each(|module| module.submodules.clear());
        Self { top: vec![top.to_owned()], ..self }
    }

    fn add(&mut self, branch: Branch<'a>, rust_path: String) {
        let mut renamer = Renamer::default();
        let submodules: Vec<_> = branch.children.keys().map(|(name, _)| renamer.module(name)).collect();
        let stem = format!("suite/{}", rust_path.replace("::", "/"));
        self.modules.push(Module {
            source: branch.source,
            ruby_path: branch.ruby_path,
            file_name: if branch.source.is_some() { format!("{stem}.rs") } else { format!("{stem}/mod.rs") },
            rust_path: rust_path.clone(),
            submodules: submodules.clone(),
        });
        for (child, name) in branch.children.into_values().zip(submodules) {
            self.add(child, format!("{rust_path}::{name}"));
        }
    }
}

impl<'a> Branch<'a> {
    fn insert(&mut self, path: &str, file: &'a SourceFile) {
        let mut branch = self;
        let mut start = 0;
        for (end, _) in path.match_indices('/') {
            branch = branch.children.entry((path[start..end].to_owned(), 0)).or_default();
            if branch.source.is_none() {
                branch.ruby_path = path[..end].to_owned();
            }
            start = end + 1;
        }
        let stem = path[start..].strip_suffix(".rb").unwrap_or(&path[start..]);
        let mut key = (stem.to_owned(), 0);
        while branch.children.get(&key).is_some_and(|taken| taken.source.is_some()) {
            key.1 += 1;
        }
        let leaf = branch.children.entry(key).or_default();
        (leaf.source, leaf.ruby_path) = (Some(file), path.to_owned());
    }
}

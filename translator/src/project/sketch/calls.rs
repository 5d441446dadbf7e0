//! Calls without a receiver, on `File`, `Dir` and their like, and those that become declarations.

use std::path::{Path, PathBuf};

use tu2rs_syntax::tree::{BlockArgument, Call, Function, Kind};

use super::{Declaration, Object, Sketch, Value, glob};
use crate::disk;
use crate::paths;
use crate::project::wildcard;

pub(super) type Block = Option<&'static Function>;

impl Sketch<'_> {
    pub(super) fn call(&mut self, call: &'static Call, line: u32) -> Value {
        let receiver = call.receiver.as_ref().filter(|node| !matches!(node.kind, Kind::SelfValue));
        let receiver = receiver.map(|node| self.value(node));
        let mut arguments = self.values(&call.arguments.positional);
        if !call.arguments.keywords.is_empty() {
            arguments.push(self.hash(&call.arguments.keywords));
        }
        let block = match &call.arguments.block {
            Some(BlockArgument::Literal(function)) => Some(&**function),
            _ => None,
        };
        let name = call.name;
        let (known, callee) = match &receiver {
            None => (self.function(name, &arguments, block), name.to_owned()),
            Some(Value::Named(owner)) => (self.class_method(owner, name, &arguments, block), format!("{owner}.{name}")),
            Some(Value::Object(object)) if arguments.is_empty() && block.is_none() => return object.field(name),
            Some(Value::Proc(function)) if matches!(name, "call" | "[]") => return self.apply(function, &arguments),
            Some(Value::Object(_)) => (None, format!(".{name}")),
            Some(value) => return self.method(value, name, &arguments, block).unwrap_or(Value::Unknown),
        };
        known.unwrap_or_else(|| self.declare(callee, arguments, block, line))
    }

    fn declare(&mut self, callee: String, arguments: Vec<Value>, block: Block, line: u32) -> Value {
        let (object, folder, file) = (Object::default(), self.folder.clone(), self.file.clone());
        let outer = std::mem::take(&mut self.declarations);
        if let Some(block) = block {
            let this = self.shared.insert("self", Value::Object(object.clone()));
            self.open.push(callee.clone());
            self.apply(block, &[Value::Object(object.clone())]);
            self.open.pop();
            self.shared.insert("self", this.unwrap_or(Value::Unknown));
            self.folder.clone_from(&folder);
        }
        let inner = std::mem::replace(&mut self.declarations, outer);
        let is_object = block.is_some() || callee.ends_with(".new");
        self.declarations.push(Declaration { callee, arguments, object: object.clone(), inner, folder, file, line });
        if is_object { Value::Object(object) } else { Value::Unknown }
    }

    fn function(&mut self, name: &'static str, arguments: &[Value], block: Block) -> Option<Value> {
        if let Some(&method) = self.methods.get(name).filter(|_| block.is_none()) {
            let locals = std::mem::take(&mut self.locals);
            let value = self.apply(method, arguments);
            self.locals = locals;
            return Some(value);
        }
        let is_in_task = self.open.iter().any(|callee| callee == "task");
        Some(match (name, arguments) {
            ("__dir__", []) => Value::from(paths::text(paths::folder_of(&self.file))),
            ("proc" | "lambda", []) => Value::Proc(block?),
            ("Array", [value]) => Value::list(value.items()),
            ("Pathname", [path]) => path.clone(),
            ("cd" | "chdir", _) => return self.class_method("Dir", "chdir", arguments, block),
            ("require" | "require_relative" | "load" | "import" | "eval_gemfile", _) if !is_in_task => {
                let names = Value::list(arguments.to_vec()).texts(&[]);
                let files: Vec<_> = names.iter().filter_map(|file| self.build_file(name, file)).collect();
                return files.iter().map(|file| self.read_file(file)).last();
            }
            // The settings of Hoe's block, which are read without a receiver.
            ("test_globs" | "extra_deps" | "extra_dev_deps", []) => match self.shared.get("self")? {
                Value::Object(object) => object.field(name),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// The project's file of that name, if it is part of the build or holds the version.
    fn build_file(&self, method: &str, name: &str) -> Option<PathBuf> {
        let folders = match method {
            "require_relative" => vec![paths::folder_of(&self.file).to_owned()],
            _ => vec![self.folder.clone(), self.root.join("lib")],
        };
        let candidates =
            folders.iter().flat_map(|folder| ["", ".rb"].map(|end| paths::expand(folder, format!("{name}{end}"))));
        let is_wanted = |file: &Path| {
            let path = paths::relative(self.root, file);
            let is_code = ["lib/", "test/", "tests/", "../"].iter().any(|folder| path.starts_with(folder));
            !is_code || (!path.starts_with("../") && ["version", ".rake", "task"].iter().any(|it| path.contains(it)))
        };
        candidates.into_iter().find(|file| is_wanted(file) && self.disk.kind(file) == disk::Kind::File)
    }

    fn class_method(&mut self, owner: &str, name: &'static str, arguments: &[Value], block: Block) -> Option<Value> {
        let all = Value::list(arguments.to_vec());
        let path = arguments.first().and_then(Value::text).map(|path| paths::expand(&self.folder, path));
        Some(match (owner.trim_start_matches("Rake::"), name, arguments) {
            ("Proc", "new", []) => Value::Proc(block?),
            ("ENV", "[]", _) => Value::Nil,
            ("ENV", "fetch", [_, fallback]) => fallback.clone(),
            ("ENV", "key?" | "has_key?" | "include?", _) => Value::Truth(false),
            ("Gem" | "RbConfig", "ruby", []) => Value::from("ruby"),
            ("Gem", "win_platform?" | "java_platform?", []) => Value::Truth(false),
            ("Gem::Version" | "Pathname", "new", [text]) => text.clone(),
            ("Gem::Requirement", "new", _) => all,
            ("Gem::Specification", "load", _) => self.read_file(&path?),
            ("Dir" | "FileUtils" | "Pathname", "pwd" | "getwd", []) => Value::from(paths::text(&self.folder)),
            ("Dir" | "FileUtils", "chdir" | "cd", _) => {
                let before = std::mem::replace(&mut self.folder, path?);
                let Some(block) = block else { return Some(Value::Nil) };
                let value = self.apply(block, &[]);
                self.folder = before;
                value
            }
            ("Dir", "[]" | "glob", _) => {
                let patterns = if name == "glob" { arguments.first()? } else { &all };
                let files = self.matching(patterns, true);
                self.method(&files, "each", &[], block).unwrap_or(files)
            }
            ("FileList", "[]" | "new", _) => {
                let files = self.matching(&all, false);
                block.inspect(|block| _ = self.apply(block, std::slice::from_ref(&files)));
                files
            }
            ("File", "join", _) => Value::from(all.joined("/").replace("//", "/")),
            ("File", "exist?" | "exists?" | "file?" | "readable?", _) => {
                Value::Truth(self.disk.kind(&path?) != disk::Kind::Missing)
            }
            ("File", "directory?", _) => Value::Truth(self.disk.is_folder(&path?)),
            ("File" | "IO", "read", _) => Value::from(String::from_utf8(self.disk.read(&path?).ok()?).ok()?),
            ("File", _, [path, rest @ ..]) => self.path_method(path.text()?, name, rest)?,
            _ => return None,
        })
    }

    /// What `File` and `Pathname` have in common.
    pub(super) fn path_method(&self, path: &str, name: &str, rest: &[Value]) -> Option<Value> {
        let other = rest.first().map_or(Some(""), Value::text)?;
        Some(Value::from(match name {
            "dirname" | "parent" => path.rsplit_once('/').map_or(".", |(folder, _)| folder).to_owned(),
            "basename" => {
                let last = path.rsplit('/').next()?;
                let stem = if other == ".*" { last.rsplit_once('.').map(|it| it.0) } else { last.strip_suffix(other) };
                stem.unwrap_or(last).to_owned()
            }
            "expand_path" | "absolute_path" | "realpath" => {
                wildcard::expand(&wildcard::expand(&paths::text(&self.folder), other), path)
            }
            _ => return None,
        }))
    }

    /// The files that patterns name. A FileList keeps a plain name even if there is no such file.
    pub(super) fn matching(&self, patterns: &Value, must_exist: bool) -> Value {
        let files = patterns.flattened().into_iter().flat_map(|pattern| match pattern.text() {
            Some(text) if must_exist || text.contains(['*', '?', '[', '{']) => {
                glob(text, &self.folder, self.disk).into_iter().map(Value::from).collect()
            }
            _ => vec![pattern],
        });
        Value::list(files.collect())
    }
}

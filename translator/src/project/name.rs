//! What an expression that names a file can come to, worked out without running it.
//!
//! `File.join(File.dirname(__FILE__), "formats", kind)` comes to `/project/lib/formats/<anything>`.

use std::collections::HashMap;
use std::path::PathBuf;

use tu2rs_syntax::tree::{BlockArgument, Body, Call, Entry, Kind, Local, Node, Part, Target};

use super::wildcard::{self, ANYTHING};
use crate::paths;

/// The steps spent on one name, and the values kept for it, before it counts as unknown.
const BUDGET: usize = 2000;
const DEEPEST: usize = 40;

/// A string, or a list of strings: the two are not told apart.
#[derive(Clone, Debug)]
pub enum Name {
    Unknown,
    Text(String),
    ThisFile,
    WorkingFolder,
    /// A constant or a global, which another file may define.
    Shared(&'static str),
    OneOf(Vec<Name>),
    Joined(Vec<Name>),
    Folder(Box<Name>),
    LastPart(Box<Name>),
    Glob(Box<Name>),
    Expanded {
        path: Box<Name>,
        base: Box<Name>,
    },
}

impl Name {
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// Turns the expressions of one file into names.
pub struct Reader<'a> {
    /// Everything assigned to each local. `None` is a value that cannot be followed.
    locals: HashMap<Local, Vec<Option<&'a Node>>>,
    budget: usize,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(body: &'a Body) -> Self {
        let mut locals: HashMap<_, Vec<_>> = HashMap::new();
        body.walk(&mut |node| match &node.kind {
            Kind::Assign { target, value } if matches!(**target, Target::Local(_)) => {
                target.each_local(&mut |local| locals.entry(local).or_default().push(Some(&**value)));
            }
            Kind::Assign { target, .. } | Kind::OperatorAssign { target, .. } => {
                target.each_local(&mut |local| locals.entry(local).or_default().push(None));
            }
            Kind::Call(call)
                if matches!(call.name, "each" | "map" | "collect" | "each_with_index" | "reverse_each" | "glob") =>
            {
                if let Some(BlockArgument::Literal(block)) = &call.arguments.block {
                    let elements = if call.name == "glob" { Some(node) } else { call.receiver.as_ref() };
                    let bound = if call.name == "each_with_index" { 1 } else { block.parameters.len() };
                    for parameter in &block.parameters[..bound.min(block.parameters.len())] {
                        locals.entry(parameter.local).or_default().push(elements);
                    }
                }
            }
            // A list that is built up, or a string that is added to.
            Kind::Call(call) if matches!(call.name, "<<" | "push" | "unshift" | "concat") => {
                if let Some(Node { kind: Kind::Local(local), .. }) = &call.receiver {
                    locals.entry(*local).or_default().extend(call.arguments.positional.iter().map(Some));
                }
            }
            _ => {}
        });
        Self { locals, budget: 0, depth: 0 }
    }

    pub fn read(&mut self, node: &Node) -> Name {
        self.budget = BUDGET;
        self.name(node)
    }

    fn name(&mut self, node: &Node) -> Name {
        if self.budget == 0 || self.depth == DEEPEST {
            return Name::Unknown;
        }
        self.budget -= 1;
        self.depth += 1;
        let name = match &node.kind {
            Kind::String { text, .. } | Kind::Symbol(text) => literal(&text.bytes),
            Kind::Interpolation(template) => {
                let parts = template.parts.iter().map(|part| match part {
                    Part::Text(bytes) => literal(bytes),
                    Part::Code(code) => self.name(code),
                });
                Name::Joined(parts.collect())
            }
            Kind::File => Name::ThisFile,
            Kind::Global("$0" | "$PROGRAM_NAME") => Name::Unknown,
            Kind::Global(name) => Name::Shared(name),
            Kind::Constant(constant) => Name::Shared(constant.name),
            Kind::Local(local) => {
                // Taken out meanwhile, so that `path = path + "x"` meets an unknown, not itself.
                let values = self.locals.remove(local).unwrap_or_else(|| vec![None]);
                let names = values.iter().map(|value| value.map_or(Name::Unknown, |value| self.name(value)));
                let name = Name::OneOf(names.collect());
                self.locals.insert(*local, values);
                name
            }
            Kind::Array(elements) if elements.len() < BUDGET => self.one_of(elements),
            Kind::Hash(entries) if entries.len() < BUDGET => {
                self.one_of(entries.iter().flat_map(|entry| match entry {
                    Entry::Pair(key, value) => vec![key, value],
                    Entry::Splat(hash) => vec![hash],
                }))
            }
            Kind::Or(one, other) => self.one_of([&**one, other]),
            Kind::If(branch) => {
                let bodies = std::iter::once(&branch.then).chain(&branch.otherwise);
                Name::OneOf(bodies.map(|body| self.value_of(body)).collect())
            }
            Kind::Splat(inner) | Kind::Assign { value: inner, .. } => self.name(inner),
            Kind::Sequence(body) => self.value_of(body),
            Kind::Call(call) => self.call(call).unwrap_or(Name::Unknown),
            _ => Name::Unknown,
        };
        self.depth -= 1;
        name
    }

    fn one_of<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>) -> Name {
        Name::OneOf(nodes.into_iter().map(|node| self.name(node)).collect())
    }

    fn value_of(&mut self, body: &Body) -> Name {
        body.statements.last().map_or(Name::OneOf(Vec::new()), |last| self.name(&last.node))
    }

    fn call(&mut self, call: &Call) -> Option<Name> {
        let arguments = &call.arguments.positional[..];
        let class = match call.receiver.as_ref().map(|receiver| &receiver.kind) {
            None => "Kernel",
            Some(Kind::Constant(constant)) => constant.name,
            Some(_) => "",
        };
        Some(match (class, call.name, arguments) {
            ("Kernel", "__dir__", []) => Name::Folder(Name::ThisFile.into()),
            ("Kernel", "Pathname", [path]) | ("Pathname", "new", [path]) => self.name(path),
            ("Dir" | "Pathname" | "FileUtils", "pwd" | "getwd", []) => Name::WorkingFolder,
            ("Dir" | "Pathname", "[]" | "glob", [glob, ..]) if call.arguments.keywords.is_empty() => {
                Name::Glob(if call.name == "[]" { self.one_of(arguments) } else { self.name(glob) }.into())
            }
            // This is how Minitest finds its plug-ins.
            ("Gem", "find_files" | "find_latest_files", [glob, ..]) => Name::Glob(self.name(glob).into()),
            ("File", "join", [first, rest @ ..]) => self.join(first, rest),
            ("File", _, [path, rest @ ..]) => self.path_method(path, call.name, rest)?,
            _ => self.method(call, call.receiver.as_ref()?)?,
        })
    }

    fn method(&mut self, call: &Call, receiver: &Node) -> Option<Name> {
        Some(match (call.name, &call.arguments.positional[..]) {
            (
                "to_s" | "to_str" | "to_path" | "freeze" | "dup" | "untaint" | "cleanpath" | "sort" | "sort_by"
                | "uniq" | "flatten" | "compact" | "select" | "reject" | "grep" | "-" | "to_a" | "keys" | "values",
                _,
            ) => self.name(receiver),
            ("chomp" | "delete_suffix", [ending]) if is_text(ending, ".rb") => self.name(receiver),
            ("+" | "|", [other]) if is_list(receiver) || is_list(other) => self.one_of([receiver, other]),
            ("+" | "<<", [other]) => {
                // Strings are appended and Pathnames joined, and a constant may be either.
                let (start, end) = (self.name(receiver), self.name(other));
                let appended = Name::Joined(vec![start.clone(), end.clone()]);
                if matches!(start, Name::Text(_))
                    || matches!(&end, Name::Text(text) if text.starts_with(['/', '.']) && !text.starts_with(".."))
                {
                    appended
                } else {
                    Name::OneOf(vec![appended, Name::Joined(vec![start, slash(), end])])
                }
            }
            ("join" | "/", rest) if !is_list(receiver) => self.join(receiver, rest),
            ("map" | "collect", []) => match &call.arguments.block {
                Some(BlockArgument::Literal(block)) => self.value_of(&block.body),
                _ => return None,
            },
            (name, rest) => self.path_method(receiver, name, rest)?,
        })
    }

    /// What `File` and `Pathname` have in common.
    fn path_method(&mut self, path: &Node, method: &str, rest: &[Node]) -> Option<Name> {
        Some(match (method, rest) {
            ("dirname" | "parent", []) => Name::Folder(self.name(path).into()),
            ("dirname", [Node { kind: Kind::Integer(levels @ 1..=9), .. }]) => {
                (0..*levels).fold(self.name(path), |name, _| Name::Folder(name.into()))
            }
            ("basename", _) => Name::LastPart(self.name(path).into()),
            ("expand_path" | "absolute_path" | "realpath", _) => {
                let base = rest.first().map_or(Name::WorkingFolder, |base| self.name(base));
                Name::Expanded { path: self.name(path).into(), base: base.into() }
            }
            _ => return None,
        })
    }

    fn join(&mut self, first: &Node, rest: &[Node]) -> Name {
        let mut parts = Vec::new();
        for node in std::iter::once(first).chain(rest) {
            let list = if let Kind::Splat(inner) = &node.kind { inner } else { node };
            match &list.kind {
                Kind::Array(elements) => parts.extend(elements.iter().flat_map(|part| [slash(), self.name(part)])),
                _ if matches!(node.kind, Kind::Splat(_)) => parts.extend([slash(), Name::Unknown]),
                _ => parts.extend([slash(), self.name(node)]),
            }
        }
        Name::Joined(parts.into_iter().skip(1).collect())
    }
}

fn literal(bytes: &[u8]) -> Name {
    match str::from_utf8(bytes) {
        Ok(text) if wildcard::is_exact(text) && text.len() < 4096 => Name::Text(text.to_owned()),
        _ => Name::Unknown,
    }
}

fn slash() -> Name {
    Name::Text("/".to_owned())
}

fn is_text(node: &Node, expected: &str) -> bool {
    matches!(&node.kind, Kind::String { text, .. } if text.bytes == expected.as_bytes())
}

fn is_list(node: &Node) -> bool {
    match &node.kind {
        Kind::Array(_) => true,
        Kind::Call(call) => {
            matches!(call.name, "glob" | "sort" | "map")
                || call.name == "[]"
                    && matches!(&call.receiver, Some(Node { kind: Kind::Constant(class), .. }) if class.name == "Dir")
        }
        _ => false,
    }
}

/// Each definition of a constant or global, with the paths of the file that makes it.
pub type Definitions<'a> = HashMap<&'static str, Vec<(&'a Name, &'a [PathBuf])>>;

pub struct Evaluator<'a> {
    pub working_folder: &'a str,
    pub definitions: &'a Definitions<'a>,
}

impl Evaluator<'_> {
    /// The patterns that `name`, in the file at `file`, can come to.
    pub fn values(&self, name: &Name, file: &[PathBuf]) -> Vec<String> {
        self.evaluate(name, file, &mut Vec::new())
    }

    fn evaluate(&self, name: &Name, file: &[PathBuf], open: &mut Vec<&'static str>) -> Vec<String> {
        let unknown = || vec![ANYTHING.to_string()];
        let mut each = |name: &Name, change: fn(&str) -> String| {
            self.evaluate(name, file, open).iter().map(|value| change(value)).collect()
        };
        let mut values = match name {
            Name::Unknown => unknown(),
            Name::Text(text) => vec![text.clone()],
            Name::ThisFile => file.iter().map(|path| paths::text(path)).collect(),
            Name::WorkingFolder => vec![self.working_folder.to_owned()],
            Name::Folder(path) => each(path, folder),
            Name::LastPart(path) => each(path, last_part),
            Name::Glob(glob) => each(glob, wildcard::from_glob),
            Name::Shared(shared) => match self.definitions.get(shared) {
                Some(definitions) if !open.contains(shared) && open.len() < 6 => {
                    open.push(shared);
                    let values = definitions.iter().flat_map(|(name, file)| self.evaluate(name, file, open)).collect();
                    open.pop();
                    values
                }
                _ => unknown(),
            },
            Name::OneOf(names) => names.iter().flat_map(|name| self.evaluate(name, file, open)).collect(),
            Name::Joined(parts) => parts.iter().fold(vec![String::new()], |starts, part| {
                combine(&starts, &self.evaluate(part, file, open), |start, end| format!("{start}{end}"))
            }),
            Name::Expanded { path, base } => {
                let anywhere = matches!(**base, Name::WorkingFolder);
                combine(&self.evaluate(base, file, open), &self.evaluate(path, file, open), |base, path| {
                    let start = if base.starts_with(ANYTHING) {
                        base.to_owned()
                    } else {
                        wildcard::expand(self.working_folder, base)
                    };
                    if anywhere && path.starts_with(ANYTHING) {
                        path.to_owned()
                    } else {
                        wildcard::expand(&start, path)
                    }
                })
            }
        };
        values.sort();
        values.dedup();
        if values.len() > BUDGET { unknown() } else { values }
    }
}

fn combine(starts: &[String], ends: &[String], join: impl Fn(&str, &str) -> String) -> Vec<String> {
    if starts.len() * ends.len() > BUDGET {
        return vec![ANYTHING.to_string()];
    }
    starts.iter().flat_map(|start| ends.iter().map(|end| join(start, end)).collect::<Vec<_>>()).collect()
}

fn folder(path: &str) -> String {
    match path.trim_end_matches('/').rsplit_once('/').unwrap_or((".", path)) {
        (_, last) if last.contains(ANYTHING) => ANYTHING.to_string(),
        ("", _) => "/".to_owned(),
        (folder, _) => folder.to_owned(),
    }
}

fn last_part(path: &str) -> String {
    let last = path.rsplit('/').next().unwrap_or(path).trim_end_matches(".rb");
    let last = last.rsplit_once(ANYTHING).map_or(last.to_owned(), |(_, end)| format!("{ANYTHING}{end}"));
    last.replace(ANYTHING, &wildcard::ANY_NAME.to_string())
}

//! Reads a Rakefile, Gemfile or gemspec without running it.
//!
//! Strings, lists and paths are worked out. Any other call only becomes a [`Declaration`], and its
//! block is read once, so `task(:test) { ruby "test/run.rb" }` is a `task` with a `ruby` inside.

mod calls;
mod files;
mod methods;
mod value;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use tu2rs_syntax::tree::{self, AssignOperator, Body, Entry, Function, Kind, Local, Node, Part, Target};

pub use self::files::glob;
pub use self::value::{Object, Value};
use super::RubyVersion;
use super::facts::full_name;
use crate::disk::Disk;
use crate::paths;

/// The nodes that one reading may visit, so that no file can keep it busy.
const BUDGET: usize = 500_000;
const DEEPEST: usize = 300;

pub struct Declaration {
    /// `task`, `Rake::TestTask.new`, or `.add_dependency` for a call on a block's parameter.
    pub callee: String,
    pub arguments: Vec<Value>,
    /// What its block was given, which is also its value.
    pub object: Object,
    /// Those made in its block.
    pub inner: Vec<Declaration>,
    /// The working folder at the time.
    pub folder: PathBuf,
    pub file: PathBuf,
    pub line: u32,
}

impl Declaration {
    /// The value of a keyword argument, or [`Value::Default`].
    pub fn option(&self, name: &str) -> Value {
        let pairs = self.arguments.last().map(Value::pairs).unwrap_or_default();
        pairs.into_iter().find(|(key, _)| key.text() == Some(name)).map_or(Value::Default, |(_, value)| value)
    }

    pub fn name(&self) -> Option<&str> {
        self.arguments.first()?.text()
    }
}

/// `declarations` and all inside them, outer ones first.
pub fn flattened(declarations: &[Declaration]) -> Vec<&Declaration> {
    declarations.iter().flat_map(|outer| [vec![outer], flattened(&outer.inner)].concat()).collect()
}

pub struct Sketch<'a> {
    disk: &'a Disk,
    root: &'a Path,
    ruby: RubyVersion,
    folder: PathBuf,
    file: PathBuf,
    locals: HashMap<Local, Value>,
    /// Constants by their last name, globals and instance variables.
    shared: HashMap<&'static str, Value>,
    methods: HashMap<&'static str, &'static Function>,
    files_read: HashSet<PathBuf>,
    declarations: Vec<Declaration>,
    /// The callees whose blocks are being read.
    open: Vec<String>,
    budget: usize,
    depth: usize,
}

impl<'a> Sketch<'a> {
    /// What `files` declare when read in turn, with `root` as the working folder.
    pub fn read(files: &[PathBuf], root: &'a Path, ruby: RubyVersion, disk: &'a Disk) -> Vec<Declaration> {
        let mut sketch = Self {
            disk,
            root,
            ruby,
            folder: root.to_owned(),
            file: PathBuf::new(),
            locals: HashMap::new(),
            shared: HashMap::new(),
            methods: HashMap::new(),
            files_read: HashSet::new(),
            declarations: Vec::new(),
            open: Vec::new(),
            budget: BUDGET,
            depth: 0,
        };
        files.iter().for_each(|file| _ = sketch.read_file(file));
        sketch.declarations
    }

    fn read_file(&mut self, file: &Path) -> Value {
        let Some(source) = self.files_read.insert(file.to_owned()).then(|| self.disk.read(file).ok()).flatten() else {
            return Value::Unknown;
        };
        let mut versions = [self.ruby, RubyVersion::NEWEST, RubyVersion::OLDEST].into_iter();
        let Some(program) = versions.find_map(|ruby| tu2rs_syntax::parse("", &source, ruby).ok()) else {
            return Value::Unknown;
        };
        // Its methods may be called from files read later.
        let program: &'static tree::Program = Box::leak(Box::new(program));
        let outer = (std::mem::replace(&mut self.file, file.to_owned()), std::mem::take(&mut self.locals));
        let value = self.body(&program.body);
        (self.file, self.locals) = outer;
        value
    }

    fn body(&mut self, body: &'static Body) -> Value {
        body.statements.iter().fold(Value::Nil, |_, statement| self.value(&statement.node))
    }

    fn value(&mut self, node: &'static Node) -> Value {
        if self.budget == 0 || self.depth == DEEPEST {
            return Value::Unknown;
        }
        self.budget -= 1;
        self.depth += 1;
        let value = self.evaluate(node);
        self.depth -= 1;
        value
    }

    fn evaluate(&mut self, node: &'static Node) -> Value {
        match &node.kind {
            Kind::Nil => Value::Nil,
            Kind::True => Value::Truth(true),
            Kind::False => Value::Truth(false),
            Kind::Integer(number) => Value::from(number.to_string()),
            Kind::String { text, .. } | Kind::Symbol(text) => Value::from(&*String::from_utf8_lossy(&text.bytes)),
            Kind::Interpolation(template) | Kind::InterpolatedSymbol(template) => Value::from(self.text(template)),
            Kind::Regexp { source, .. } => Value::pattern(&self.text(source)),
            Kind::File => Value::from(paths::text(&self.file)),
            Kind::Array(elements) => Value::list(self.values(elements)),
            Kind::Hash(entries) => self.hash(entries),
            Kind::Local(local) => self.locals.get(local).cloned().unwrap_or(Value::Unknown),
            Kind::Global(name) | Kind::InstanceVariable(name) => {
                self.shared.get(name).cloned().unwrap_or_else(|| Value::Named((*name).to_owned()))
            }
            Kind::Constant(constant) => match constant.name {
                "RUBY_VERSION" => Value::from(format!("{}.0", self.ruby)),
                "RUBY_ENGINE" => Value::from("ruby"),
                "RUBY_PLATFORM" => Value::from("x86_64-linux"),
                "RUBY" => Value::from("ruby"),
                "PATH_SEPARATOR" => Value::from(":"),
                name => self.shared.get(name).cloned().unwrap_or_else(|| Value::Named(full_name(constant))),
            },
            Kind::Assign { target, value } => {
                let value = self.value(value);
                self.assign(target, value)
            }
            Kind::OperatorAssign { target, operator, value } => {
                let (old, operand) = (self.current(target), self.value(value));
                let value = match operator {
                    AssignOperator::Or if old.truth() == Some(true) => old,
                    AssignOperator::Call(name) => self.method(&old, name, &[operand], None).unwrap_or(Value::Unknown),
                    _ => operand,
                };
                self.assign(target, value)
            }
            Kind::Call(call) => self.call(call, node.line),
            Kind::Lambda(function) => Value::Proc(function),
            Kind::And(left, right) => self.either(left, right, false),
            Kind::Or(left, right) => self.either(left, right, true),
            Kind::Defined(operand) => match &operand.kind {
                Kind::Constant(name) if matches!(name.name, "JRUBY_VERSION" | "Rubinius" | "MACRUBY_VERSION") => {
                    Value::Nil
                }
                _ => Value::Unknown,
            },
            Kind::If(branch) => {
                let is_taken = self.value(&branch.condition).truth().map(|truth| truth != branch.negated);
                // In doubt both are read, and the first has the last word.
                let otherwise = branch.otherwise.as_ref().filter(|_| is_taken != Some(true));
                let other = otherwise.map_or(Value::Nil, |body| self.body(body));
                if is_taken == Some(false) { other } else { self.body(&branch.then) }
            }
            Kind::Case(case) => self.case(case),
            Kind::Sequence(body) => self.body(body),
            Kind::Begin(begin) => {
                let value = self.body(&begin.body);
                begin.otherwise.as_ref().map_or(value, |body| self.body(body))
            }
            Kind::Class(class) => self.body(&class.body),
            Kind::Return { value: Some(value), .. } => self.value(value),
            Kind::Def(definition) => {
                self.methods.insert(definition.name, &definition.function);
                Value::Nil
            }
            _ => Value::Unknown,
        }
    }

    fn either(&mut self, left: &'static Node, right: &'static Node, deciding: bool) -> Value {
        let left = self.value(left);
        if left.truth() == Some(deciding) {
            return left;
        }
        match self.value(right) {
            Value::Truth(truth) if left.truth().is_none() && truth != deciding => Value::Unknown,
            right => right,
        }
    }

    fn case(&mut self, case: &'static tree::Case) -> Value {
        let subject = case.subject.as_ref().map_or(Value::Unknown, |subject| self.value(subject));
        for arm in &case.arms {
            let values = self.values(&arm.values);
            if subject.text().is_some_and(|text| values.iter().any(|value| value.accepts(text))) {
                return self.body(&arm.body);
            }
        }
        case.otherwise.as_ref().map_or(Value::Nil, |body| self.body(body))
    }

    fn text(&mut self, template: &'static tree::Template) -> String {
        let parts = template.parts.iter().map(|part| match part {
            Part::Text(bytes) => String::from_utf8_lossy(bytes).into_owned(),
            Part::Code(code) => self.value(code).to_string(),
        });
        parts.collect()
    }

    fn values(&mut self, nodes: &'static [Node]) -> Vec<Value> {
        let values = nodes.iter().flat_map(|node| match &node.kind {
            Kind::Splat(list) => self.value(list).items(),
            _ => vec![self.value(node)],
        });
        values.collect()
    }

    fn hash(&mut self, entries: &'static [Entry]) -> Value {
        let pairs = entries.iter().flat_map(|entry| match entry {
            Entry::Pair(key, value) => vec![(self.value(key), self.value(value))],
            Entry::Splat(hash) => self.value(hash).pairs(),
        });
        Value::Hash(pairs.collect())
    }

    fn current(&mut self, target: &'static Target) -> Value {
        let value = match target {
            Target::Local(local) => self.locals.get(local).cloned(),
            Target::Global(name) | Target::InstanceVariable(name) => self.shared.get(name).cloned(),
            Target::Constant(constant) => self.shared.get(constant.name).cloned(),
            Target::Attribute { receiver, reader, .. } => self.holder(receiver).map(|object| object.field(reader)),
            _ => None,
        };
        value.unwrap_or(Value::Unknown)
    }

    fn assign(&mut self, target: &'static Target, value: Value) -> Value {
        match target {
            Target::Local(local) => _ = self.locals.insert(*local, value.clone()),
            Target::Global(name) | Target::InstanceVariable(name) => _ = self.shared.insert(name, value.clone()),
            Target::Constant(constant) => _ = self.shared.insert(constant.name, value.clone()),
            Target::Attribute { receiver, reader, .. } => {
                self.holder(receiver).inspect(|object| object.set(reader, value.clone()));
            }
            Target::Multiple(targets) => {
                targets.before.iter().zip(value.items()).for_each(|(target, item)| _ = self.assign(target, item));
            }
            _ => {}
        }
        value
    }

    /// The object whose attribute is set. In a block such as `Hoe.spec`'s, self is the block's object.
    fn holder(&mut self, receiver: &'static Node) -> Option<Object> {
        let value = match receiver.kind {
            Kind::SelfValue => self.shared.get("self")?.clone(),
            _ => self.value(receiver),
        };
        if let Value::Object(object) = value { Some(object) } else { None }
    }

    fn apply(&mut self, function: &'static Function, arguments: &[Value]) -> Value {
        let spread = match arguments {
            [list @ Value::List(_)] if function.parameters.len() > 1 => list.items(),
            _ => arguments.to_vec(),
        };
        for (index, parameter) in function.parameters.iter().enumerate() {
            let value = match (parameter.kind, spread.get(index), &parameter.default) {
                (tree::ParameterKind::Rest, ..) => Value::list(spread.iter().skip(index).cloned().collect()),
                (_, Some(argument), _) => argument.clone(),
                (_, None, Some(default)) => self.value(default),
                (_, None, None) => Value::Unknown,
            };
            self.locals.insert(parameter.local, value);
        }
        self.body(&function.body)
    }
}

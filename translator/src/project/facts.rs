//! One pass over a file that notes what it loads, what it defines and what it evaluates.

use tu2rs_syntax::tree::{Begin, Call, ClassHeader, Constant, ConstantScope, Kind, Node, Target};
use tu2rs_syntax::{Program, intern};

use super::lacking;
use super::name::{Name, Reader};
use super::wildcard::{ANY_NAME, ANYTHING};

#[derive(Default)]
pub struct Facts {
    pub requests: Vec<Request>,
    pub load_path: Vec<Name>,
    /// Constants and globals, which names in other files may be built from.
    pub definitions: Vec<(&'static str, Name)>,
    /// Short string literals, kept where a name is unknown: one of them may be that name.
    pub literals: Vec<String>,
    pub classes: Vec<Class>,
    pub methods: Vec<&'static str>,
    /// The method and line of each call that evaluates a string or captures a binding.
    pub evaluations: Vec<(&'static str, u32)>,
    /// Constants, methods called without a receiver, calls such as `Ractor.new`, and as `#crypt`,
    /// calls on any other receiver of a method that the runtime lacks.
    pub mentions: Vec<(&'static str, u32)>,
    /// Symbols and strings that spell a name that the runtime lacks. The file may define it with one.
    pub spelled: Vec<&'static str>,
}

/// A `require`, `require_relative`, `load` or `autoload`.
pub struct Request {
    pub method: Method,
    pub name: Name,
    pub line: u32,
    pub likelihood: Likelihood,
    /// Whether a `rescue` around it would take a `LoadError`.
    pub optional: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Require,
    RequireRelative,
    Load,
}

/// How sure it is that something is loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    /// Under a condition, or one of the files that an unknown name could mean.
    Possible,
    /// When a method or block runs, or a constant is first used.
    Likely,
    Certain,
}

pub struct Class {
    pub name: String,
    pub superclass: Option<String>,
    pub line: u32,
    /// Those written out in its body. Running it may define more.
    pub tests: usize,
}

#[derive(Clone, Copy)]
struct Context {
    likelihood: Likelihood,
    optional: bool,
    class: Option<usize>,
}

impl Context {
    fn at_most(self, likelihood: Likelihood) -> Self {
        Self { likelihood: self.likelihood.min(likelihood), ..self }
    }
}

struct Survey<'a> {
    facts: Facts,
    reader: Reader<'a>,
}

impl Facts {
    pub(super) fn of(program: &Program) -> Self {
        let mut survey = Survey { facts: Facts::default(), reader: Reader::new(&program.body) };
        let context = Context { likelihood: Likelihood::Certain, optional: false, class: None };
        program.body.each_child(&mut |node| survey.visit(node, context));
        let mut facts = survey.facts;
        if facts.methods.contains(&"load") {
            // The file's own `load(text)` is what such a call means, not Kernel's.
            facts.requests.retain(|request| {
                request.method != Method::Load || !matches!(request.name, Name::Unknown | Name::OneOf(_))
            });
        }
        if facts.requests.iter().any(|request| !matches!(request.name, Name::Text(_))) {
            program.body.walk(&mut |node| match &node.kind {
                Kind::String { text, .. } if text.bytes.len() < 60 => {
                    facts.literals.extend(String::from_utf8(text.bytes.clone()))
                }
                _ => {}
            });
        }
        facts
    }
}

impl Survey<'_> {
    fn visit(&mut self, node: &Node, mut context: Context) {
        match &node.kind {
            Kind::Call(call) => {
                self.call(call, node.line, context);
                if call.arguments.block.is_some() {
                    // `assert_raise(LoadError) { require "gone" }` expects the failure.
                    context.optional |= call.arguments.positional.iter().any(takes_load_error);
                    context = context.at_most(Likelihood::Likely);
                }
            }
            Kind::Assign { target, value } | Kind::OperatorAssign { target, value, .. } => match &**target {
                Target::Constant(Constant { name, .. }) | Target::Global(name) => {
                    self.facts.definitions.push((name, self.reader.read(value)));
                }
                Target::Index { receiver, .. } if is_load_path(receiver) => {
                    self.facts.load_path.push(self.reader.read(value))
                }
                _ => {}
            },
            Kind::Constant(constant) => {
                self.facts.mentions.push((constant.name, node.line));
                if matches!(constant.scope, ConstantScope::Under(_)) && lacking::name(constant.name).is_some() {
                    self.facts.mentions.push((intern(&full_name(constant)), node.line));
                }
                if constant.name == "OptionParser" {
                    self.loaded_by_test_unit("optparse", node.line);
                }
            }
            Kind::Symbol(text) | Kind::String { text, .. } => {
                self.facts.spelled.extend(str::from_utf8(&text.bytes).ok().and_then(lacking::name));
            }
            Kind::Def(definition) => {
                self.facts.methods.push(definition.name);
                if definition.singleton.is_none() && definition.name.starts_with("test") {
                    self.count_test(context);
                }
                context = context.at_most(Likelihood::Likely);
            }
            Kind::Class(definition) => {
                if let ClassHeader::Class { path, .. } | ClassHeader::Module { path } = &definition.header {
                    let outer = context.class.map(|outer| self.facts.classes[outer].name.clone());
                    let superclass = match &definition.header {
                        ClassHeader::Class { superclass: Some(node), .. } => match &node.kind {
                            Kind::Constant(constant) => Some(full_name(constant)),
                            Kind::SelfValue => outer.clone(),
                            _ => None,
                        },
                        _ => None,
                    };
                    let name = outer.map_or(full_name(path), |outer| format!("{outer}::{}", full_name(path)));
                    context.class = Some(self.facts.classes.len());
                    self.facts.classes.push(Class { name, superclass, line: node.line, tests: 0 });
                }
            }
            Kind::Begin(begin) => return self.begin(node, begin, context),
            Kind::Defined(_) => return,
            Kind::Lambda(_) => context = context.at_most(Likelihood::Likely),
            Kind::If(_) | Kind::Case(_) | Kind::CaseIn(_) | Kind::While(_) | Kind::And(..) | Kind::Or(..) => {
                context = context.at_most(Likelihood::Possible);
            }
            _ => {}
        }
        node.each_child(&mut |child| self.visit(child, context));
    }

    fn begin(&mut self, node: &Node, begin: &Begin, context: Context) {
        let optional = begin.rescues.iter().any(|rescue| rescue.classes.iter().any(takes_load_error));
        let guarded = if optional { Context { optional, ..context.at_most(Likelihood::Likely) } } else { context };
        let mut left_in_body = begin.body.statements.len();
        node.each_child(&mut |child| {
            self.visit(child, if left_in_body > 0 { guarded } else { context.at_most(Likelihood::Possible) });
            left_in_body = left_in_body.saturating_sub(1);
        });
    }

    fn call(&mut self, call: &Call, line: u32, mut context: Context) {
        if call.needs_binding {
            self.facts.evaluations.push((call.name, line));
        }
        let arguments = &call.arguments.positional[..];
        if call.receiver.as_ref().is_some_and(is_load_path) {
            if matches!(call.name, "unshift" | "push" | "<<" | "prepend" | "append" | "insert" | "concat" | "replace") {
                let folders = arguments.iter().filter(|node| !matches!(node.kind, Kind::Integer(_)));
                self.facts.load_path.extend(folders.map(|folder| self.reader.read(folder)));
            }
            return;
        }
        if let (Some(Kind::Constant(Constant { name: "AutoRunner", .. })), "run", [_standalone, rest @ ..]) =
            (call.receiver.as_ref().map(|receiver| &receiver.kind), call.name, arguments)
        {
            return self.collect_folder(rest.first(), line);
        }
        let on_kernel = match call.receiver.as_ref().map(|receiver| &receiver.kind) {
            None | Some(Kind::SelfValue) => true,
            Some(Kind::Constant(constant)) => constant.name == "Kernel",
            Some(_) => false,
        };
        if on_kernel {
            self.facts.mentions.push((call.name, line));
        } else if let Some(Node { kind: Kind::Constant(class), .. }) = &call.receiver {
            self.facts.mentions.push((intern(&format!("{}.{}", full_name(class), call.name)), line));
        } else if lacking::name(call.name).is_some() {
            self.facts.mentions.push((intern(&format!("#{}", call.name)), line));
        }
        let (method, name) = match (call.name, arguments) {
            ("autoload", [_, name]) => {
                context = context.at_most(Likelihood::Likely);
                ("require", Some(name))
            }
            ("send" | "__send__" | "method", [Node { kind: Kind::Symbol(method), .. }, rest @ ..]) => {
                (str::from_utf8(&method.bytes).unwrap_or(""), rest.first())
            }
            ("load_data", [_]) if on_kernel => return self.loaded_by_test_unit("csv", line),
            ("test" | "must" | "should", [_, ..]) if on_kernel && call.arguments.block.is_some() => {
                return self.count_test(context);
            }
            (method, [name, ..]) if on_kernel => (method, Some(name)),
            _ => return,
        };
        let method = match method {
            "require" => Method::Require,
            "require_relative" => Method::RequireRelative,
            "load" if on_kernel => Method::Load,
            // A helper such as `try_require "json"`, whose own `require` shows no name.
            _ if method.contains("require") && matches!(name.map(|name| &name.kind), Some(Kind::String { .. })) => {
                context = Context { optional: true, ..context.at_most(Likelihood::Possible) };
                Method::Require
            }
            _ => return,
        };
        let name = name.map_or(Name::Unknown, |name| self.reader.read(name));
        self.facts.requests.push(Request {
            method,
            name,
            line,
            likelihood: context.likelihood,
            optional: context.optional,
        });
    }

    /// A library that the suite uses without requiring it, because Ruby's Test::Unit does.
    fn loaded_by_test_unit(&mut self, library: &str, line: u32) {
        let (name, likelihood) = (Name::Text(library.to_owned()), Likelihood::Possible);
        self.facts.requests.push(Request { method: Method::Require, name, line, likelihood, optional: true });
    }

    /// `AutoRunner.run(true, folder)` loads the test files that it finds there.
    fn collect_folder(&mut self, folder: Option<&Node>, line: u32) {
        let folder = folder.filter(|folder| !matches!(folder.kind, Kind::Nil));
        let folder = folder.map_or(Name::WorkingFolder, |folder| self.reader.read(folder));
        let files = Name::Joined(vec![folder, Name::Text(format!("/{ANYTHING}test{ANY_NAME}.rb"))]);
        let name = Name::Expanded { path: Box::new(files), base: Box::new(Name::WorkingFolder) };
        let likelihood = Likelihood::Likely;
        self.facts.requests.push(Request { method: Method::Require, name, line, likelihood, optional: true });
    }

    fn count_test(&mut self, context: Context) {
        if let Some(class) = context.class {
            self.facts.classes[class].tests += 1;
        }
    }
}

/// `$:`, or a chain such as `$: << "lib"` that gives it back.
fn is_load_path(node: &Node) -> bool {
    match &node.kind {
        Kind::Global(name) => matches!(*name, "$:" | "$LOAD_PATH" | "$-I"),
        Kind::Call(call) => {
            matches!(call.name, "<<" | "unshift" | "push") && call.receiver.as_ref().is_some_and(is_load_path)
        }
        _ => false,
    }
}

fn takes_load_error(class: &Node) -> bool {
    matches!(&class.kind, Kind::Constant(constant) if matches!(constant.name, "LoadError" | "ScriptError" | "Exception" | "Object"))
}

fn full_name(constant: &Constant) -> String {
    match &constant.scope {
        ConstantScope::Under(scope) => match &scope.kind {
            Kind::Constant(outer) => format!("{}::{}", full_name(outer), constant.name),
            _ => constant.name.to_owned(),
        },
        _ => constant.name.to_owned(),
    }
}

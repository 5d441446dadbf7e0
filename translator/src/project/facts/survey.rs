//! The one pass over a file that gathers its facts.

use std::sync::LazyLock;

use regex_lite::Regex;
use tu2rs_syntax::tree::{Begin, Call, ClassHeader, Constant, ConstantScope, Kind, Node, Part, Target};
use tu2rs_syntax::{Program, intern};

use super::{BundleCall, Class, Facts, GemCall, Likelihood, Mention, Method, QuotedRequire, Request};
use crate::project::lacking;
use crate::project::name::{Name, Reader};
use crate::project::wildcard::{ANY_NAME, ANYTHING};

static QUOTED_REQUIRE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"\brequire[ (]*["']([\w/.-]+)["']|(?:^|\s)-r([\w/-]+)"#).expect("it is valid"));

/// The libraries that unparsed Ruby, or a command line, seems to require.
pub fn required_in(text: &str) -> impl Iterator<Item = &str> {
    QUOTED_REQUIRE.captures_iter(text).filter_map(|found| Some(found.get(1).or(found.get(2))?.as_str()))
}

#[derive(Clone, Copy)]
struct Context {
    likelihood: Likelihood,
    optional: bool,
    has_fallback: bool,
    is_rescued: bool,
    class: Option<usize>,
    method: Option<&'static str>,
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
    pub(in crate::project) fn of(program: &Program) -> Self {
        let mut survey = Survey { facts: Facts::default(), reader: Reader::new(&program.body) };
        let context = Context {
            likelihood: Likelihood::Certain,
            optional: false,
            has_fallback: false,
            is_rescued: false,
            class: None,
            method: None,
        };
        program.body.each_child(&mut |node| survey.visit(node, context));
        let mut facts = survey.facts;
        if facts.methods.contains(&"load") {
            // The file's own `load(text)` is what such a call means, not Kernel's.
            facts.requests.retain(|request| {
                let is_text = request.name.as_text().is_some_and(|text| text.contains('\n'));
                request.method != Method::Load || !(is_text || matches!(request.name, Name::Unknown | Name::OneOf(_)))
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
                self.mention(constant.name, node.line, context);
                if matches!(constant.scope, ConstantScope::Under(_)) {
                    self.mention(intern(&full_name(constant)), node.line, context);
                }
                if constant.name == "OptionParser" {
                    self.loaded_by_test_unit("optparse", node.line);
                }
            }
            Kind::Symbol(text) | Kind::String { text, .. } => {
                self.note_word(str::from_utf8(&text.bytes).unwrap_or(""));
                self.facts.spelled.extend(str::from_utf8(&text.bytes).ok().and_then(lacking::name));
                self.quoted_code(&text.bytes, node.line, context);
            }
            Kind::Regexp { source, .. } => {
                let is_later = |part: &Part| matches!(part, Part::Text(text) if has_later_group(text));
                if source.parts.iter().any(is_later) {
                    // Ruby compiles a literal as it parses the file, wherever that stands.
                    let likelihood = if source.parts.len() == 1 { Likelihood::Certain } else { context.likelihood };
                    self.facts.mentions.push(Mention { name: "(?<", line: node.line, likelihood });
                }
            }
            Kind::Interpolation(template) => {
                for part in &template.parts {
                    if let Part::Text(text) = part {
                        self.quoted_code(text, node.line, context);
                    }
                }
            }
            Kind::Def(definition) => {
                self.facts.methods.push(definition.name);
                if definition.singleton.is_none() && definition.name.starts_with("test") {
                    self.count_test(context);
                }
                context = Context { method: Some(definition.name), ..context.at_most(Likelihood::Likely) };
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
                    let outer = outer.filter(|_| !matches!(path.scope, ConstantScope::Top));
                    let name = outer.map_or(full_name(path), |outer| format!("{outer}::{}", full_name(path)));
                    context.class = Some(self.facts.classes.len());
                    self.facts.classes.push(Class { name, superclass, line: node.line, tests: 0 });
                }
            }
            Kind::Begin(begin) => return self.begin(node, begin, context),
            Kind::Defined(operand) => {
                return operand.walk(&mut |node| match &node.kind {
                    Kind::Constant(constant) => self.facts.probed.push(constant.name),
                    Kind::Call(call) => self.facts.probed.push(call.name),
                    _ => {}
                });
            }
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
        let mut has_fallback = false;
        for rescue in &begin.rescues {
            rescue.body.walk(&mut |node| match &node.kind {
                Kind::Def(_) | Kind::Class(_) => has_fallback = true,
                Kind::Call(call) => has_fallback |= call.name.starts_with("require") && !begin.has_retry,
                _ => {}
            });
        }
        let guarded = match optional {
            true => Context { optional, has_fallback, ..context.at_most(Likelihood::Likely) },
            false if begin.rescues.is_empty() => context,
            // What it mentions may be missing, though a LoadError would get through.
            false => Context { is_rescued: true, ..context },
        };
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
        self.note_word(call.name);
        let arguments = &call.arguments.positional[..];
        if call.name.ends_with("defined?") || call.name == "respond_to?" {
            self.facts.probed.extend(arguments.first().and_then(literal).map(intern));
        }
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
            self.mention(call.name, line, context);
        } else if let Some(Node { kind: Kind::Constant(class), .. }) = &call.receiver {
            self.mention(intern(&format!("{}.{}", full_name(class), call.name)), line, context);
            if (class.name, call.name) == ("Bundler", "require") {
                let groups = arguments.iter().map(|group| literal(group).map(str::to_owned)).collect();
                self.facts.bundles.push(BundleCall { groups, line });
            }
        } else if lacking::name(call.name).is_some() {
            self.mention(intern(&format!("#{}", call.name)), line, context);
        }
        let (method, name) = match (call.name, arguments) {
            ("autoload", [_, name]) => {
                context = context.at_most(Likelihood::Likely);
                ("require", Some(name))
            }
            ("send" | "__send__" | "method", [Node { kind: Kind::Symbol(method), .. }, rest @ ..]) => {
                (str::from_utf8(&method.bytes).unwrap_or(""), rest.first())
            }
            ("gem", [name, ..]) if on_kernel => {
                let Context { likelihood, optional, .. } = context;
                let call = literal(name).map(|name| GemCall { name: name.to_owned(), line, likelihood, optional });
                return self.facts.gems.extend(call);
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
        let Context { likelihood, optional, has_fallback, method: within, .. } = context;
        self.facts.requests.push(Request { method, name, line, likelihood, optional, has_fallback, within });
    }

    fn mention(&mut self, name: &'static str, line: u32, context: Context) {
        let is_guarded = context.optional || context.is_rescued;
        let likelihood = if is_guarded { context.likelihood.min(Likelihood::Possible) } else { context.likelihood };
        self.facts.mentions.push(Mention { name, line, likelihood });
    }

    fn quoted_code(&mut self, text: &[u8], line: u32, context: Context) {
        let text = String::from_utf8_lossy(text);
        if text.contains("require") || text.contains("-r") {
            let is_rescued = text.contains("rescue LoadError");
            let requires = required_in(&text).map(|name| QuotedRequire { name: name.to_owned(), line, is_rescued });
            self.facts.quoted_requires.extend(requires);
        }
        let is_program = |word| matches!(word, "ruby" | "bin" | "exe");
        self.facts.names_ruby_program |= text.len() < 200 && text.split([' ', '/']).any(is_program);
        // Ractors are nearly always tested in a child, since the first one changes the whole process.
        if text.contains("Ractor.new") {
            self.mention("Ractor.new", line, context.at_most(Likelihood::Possible));
        }
    }

    fn note_word(&mut self, word: &str) {
        if word.len() < 60 && !self.facts.words.contains(word) {
            self.facts.words.insert(word.to_owned());
        }
    }

    fn request_by_test_unit(&mut self, name: Name, line: u32, likelihood: Likelihood) {
        let (method, optional, has_fallback) = (Method::Require, true, false);
        self.facts.requests.push(Request { method, name, line, likelihood, optional, has_fallback, within: None });
    }

    /// A library that the suite uses without requiring it, because Ruby's Test::Unit does.
    fn loaded_by_test_unit(&mut self, library: &str, line: u32) {
        self.request_by_test_unit(Name::Text(library.to_owned()), line, Likelihood::Possible);
    }

    /// `AutoRunner.run(true, folder)` loads the test files that it finds there.
    fn collect_folder(&mut self, folder: Option<&Node>, line: u32) {
        let folder = folder.filter(|folder| !matches!(folder.kind, Kind::Nil));
        let folder = folder.map_or(Name::WorkingFolder, |folder| self.reader.read(folder));
        // It puts that folder on the load path meanwhile.
        self.facts.load_path.push(folder.clone());
        let files = Name::Joined(vec![folder, Name::Text(format!("/{ANYTHING}test{ANY_NAME}.rb"))]);
        let name = Name::Expanded { path: Box::new(files), base: Box::new(Name::WorkingFolder) };
        self.request_by_test_unit(name, line, Likelihood::Likely);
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

fn has_later_group(pattern: &[u8]) -> bool {
    (0..pattern.len()).any(|at| {
        pattern[at..].starts_with(b"(?<") && !pattern[..at].ends_with(b"\\") && !pattern[..at].ends_with(b"[")
    })
}

fn takes_load_error(class: &Node) -> bool {
    matches!(&class.kind, Kind::Constant(constant) if matches!(constant.name, "LoadError" | "ScriptError" | "Exception" | "Object"))
}

fn literal(node: &Node) -> Option<&str> {
    if let Kind::Symbol(text) | Kind::String { text, .. } = &node.kind {
        str::from_utf8(&text.bytes).ok()
    } else {
        None
    }
}

pub(in crate::project) fn full_name(constant: &Constant) -> String {
    match &constant.scope {
        ConstantScope::Under(scope) => match &scope.kind {
            Kind::Constant(outer) => format!("{}::{}", full_name(outer), constant.name),
            _ => constant.name.to_owned(),
        },
        _ => constant.name.to_owned(),
    }
}

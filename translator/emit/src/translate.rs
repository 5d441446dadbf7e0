//! Translates Ruby's tree to Rust's.
//!
//! Translating a node may add statements to the current block, and gives an expression that is
//! to be evaluated right after them. Once the block has jumped away, nothing more is added.

mod assignment;
mod body;
mod branch;
mod builder;
mod call;
mod class;
mod defined;
mod definition;
mod jump;
mod literal;
mod named;
mod operand;
mod pattern;
mod repeat;
mod rescue;
mod table;
mod titled;
mod variable;

use std::collections::{BTreeSet, HashMap};

use tu2rs_syntax::Program;
use tu2rs_syntax::tree::{self, Kind, Node, ScopeId};

pub use self::call::redefines_raise;
use crate::rust::{Block, Expr, File, Label, Lazy, LocalId, Locals, Module, NIL, call, number, quoted, verbatim};
use crate::{Options, Renamer};

/// How the value of a node is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Want {
    /// It is not, so there is no expression.
    Effect,
    /// As an argument, which may be a Rust literal.
    Operand,
    Value,
    /// As the `Result` of the innermost Rust function or closure.
    Result,
}

struct Translator<'a> {
    program: &'a Program,
    file: File,
    /// The module that definitions go to, and the names of the modules in it.
    module: Module,
    module_names: Renamer,
    /// The doc comment of the definition that comes next.
    docs: Vec<String>,
    /// How many expressions of the file are evaluated only once.
    remembered: u32,
    file_name: &'a str,
    /// The class whose functions need no module of their own.
    sole_class: Option<ScopeId>,
    raise_may_return: bool,
    /// Empty unless the suite traces lines.
    tracks_taint: bool,
    warns_of_unset_variables: bool,
    line_events: tu2rs_syntax::LineEvents,
    /// The titles of the `context` blocks around the code.
    contexts: Vec<String>,
    /// How many modules and blocks deep the code is.
    indent: usize,
    /// The line of the node that is being translated, which is that of the calls made for it.
    line: u32,
    unit: Unit,
    here: Activation,
}

/// What one Rust function shares with its closures.
#[derive(Default)]
struct Unit {
    locals: Locals,
    labels: Vec<Label>,
    ruby_locals: HashMap<tree::Local, LocalId>,
    /// Ruby locals whose only assignment has been translated.
    assigned_once: BTreeSet<LocalId>,
}

/// The state of translating one Ruby scope.
struct Activation {
    scope: ScopeId,
    this: LocalId,
    /// It is a `->`, which `return` leaves as it would a method.
    is_lambda: bool,
    is_singleton_class: bool,
    block: Block,
    /// How many operands deep the current statement is.
    depth: usize,
    /// The names of the temporaries that may still be read.
    temporaries: Vec<String>,
    enclosures: Vec<jump::Enclosure>,
    /// The fewest enclosures that any jump so far has stayed inside.
    outermost_exit: usize,
}

pub(crate) fn translate(program: &Program, options: &Options) -> File {
    let mut translator = Translator {
        program,
        file: File::default(),
        module: Module::default(),
        module_names: Renamer::default(),
        docs: Vec::new(),
        remembered: 0,
        file_name: options.name,
        sole_class: None,
        raise_may_return: options.raise_may_return,
        tracks_taint: options.tracks_taint,
        warns_of_unset_variables: options.warns_of_unset_variables && program.grammar.warns_of_unset_variables,
        line_events: if options.traces_lines { tu2rs_syntax::LineEvents::of(program) } else { Default::default() },
        contexts: Vec::new(),
        indent: 0,
        line: 1,
        unit: Unit::default(),
        here: Activation::new(program.scope, LocalId(0)),
    };
    options.submodules.iter().for_each(|name| translator.module_names.reserve(name));
    translator.top_level();
    File { root: translator.module, ..translator.file }
}

impl Activation {
    fn new(scope: ScopeId, this: LocalId) -> Self {
        Activation {
            scope,
            this,
            is_lambda: false,
            is_singleton_class: false,
            block: Block::default(),
            depth: 0,
            temporaries: Vec::new(),
            enclosures: Vec::new(),
            outermost_exit: usize::MAX,
        }
    }
}

impl Translator<'_> {
    /// Gives no expression if none is wanted, or if the node jumps away.
    fn node(&mut self, node: &Node, want: Want) -> Option<Expr> {
        if self.is_unreachable() {
            return None;
        }
        self.on_line(node.line, |translator| translator.node_here(node, want))
    }

    /// Builds something whose calls are on `line`, but for those that have a line of their own.
    fn on_line(&mut self, line: u32, build: impl FnOnce(&mut Self) -> Option<Expr>) -> Option<Expr> {
        let outer = std::mem::replace(&mut self.line, line);
        let expr = build(self);
        self.line = outer;
        Some(expr?.at(line))
    }

    fn node_here(&mut self, node: &Node, want: Want) -> Option<Expr> {
        match &node.kind {
            Kind::Assign { target, value } => self.assign(target, value, want),
            Kind::OperatorAssign { target, operator, value } => self.operator_assign(target, *operator, value, want),
            Kind::Call(call) => self.call(call, want),
            Kind::And(left, right) => self.logical(Lazy::And, left, right, want),
            Kind::Or(left, right) => self.logical(Lazy::Or, left, right, want),
            Kind::If(branch) => self.if_else(branch, want),
            Kind::Case(case) => self.case_when(case, want),
            Kind::CaseIn(case) => self.case_in(case, want),
            Kind::MatchPattern { value, pattern, raises } => self.match_pattern(value, pattern, *raises, want),
            Kind::While(repeat) => self.while_loop(repeat, want),
            Kind::Sequence(body) => self.body(body, want),
            Kind::Begin(begin) => self.begin(begin, want),
            Kind::Break { .. } | Kind::Next { .. } | Kind::Redo(_) | Kind::Retry | Kind::Return { .. } => {
                self.ruby_jump(node);
                None
            }
            _ => {
                let expr = self.expression(node);
                self.deliver(expr, want)
            }
        }
    }

    /// The nodes that are the same whatever is wanted of them.
    fn expression(&mut self, node: &Node) -> Expr {
        match &node.kind {
            Kind::SelfValue => self.this().method("value", []),
            Kind::Local(local) => Expr::Local(self.local(*local)),
            Kind::InstanceVariable(name) if self.warns_of_unset_variables => {
                self.this().method("ivar_or_warn", [quoted(name)]).tried()
            }
            Kind::InstanceVariable(name) => self.this().method("ivar", [quoted(name)]),
            Kind::ClassVariable(name) => call("class_variable", [quoted(name)]).tried(),
            Kind::Global(name) => call("global", [quoted(name)]).tried(),
            Kind::MatchGroup(group) => call("match_group", [number(group)]).tried(),
            Kind::MatchPart(part) => call("match_part", [verbatim(format!("{part:?}"))]).tried(),
            Kind::Constant(constant) => self.constant(constant),
            Kind::MatchCaptures { call, captures } => self.match_captures(call, captures),
            Kind::Super { arguments, implicit } => self.call_super(arguments, *implicit),
            Kind::Yield(arguments) => self.call_yield(arguments),
            Kind::Lambda(function) => self.lambda(function),
            Kind::Defined(operand) => self.defined(operand),
            Kind::FlipFlop { .. } => call("boolean", [self.condition(node)]),
            Kind::Once(inner) => self.once(|translator| translator.value(inner)),
            Kind::Count { counter, receiver: None } => call("cover", [number(counter)]),
            Kind::Count { counter, receiver: Some(receiver) } => {
                call("cover_receiver", [number(counter), self.value(receiver)])
            }
            Kind::Def(definition) => self.method_definition(definition),
            Kind::Class(definition) => self.class_definition(definition),
            Kind::Alias { new, old } => call("alias", self.operands([&**new, &**old])).tried(),
            Kind::AliasGlobal { new, old } => call("alias_global", [quoted(new), quoted(old)]),
            Kind::Undef(names) => {
                for name in names {
                    let name = self.operands([name]);
                    self.discard(call("undef", name).tried());
                }
                NIL
            }
            _ => self.literal(node),
        }
    }

    fn effect(&mut self, node: &Node) {
        self.node(node, Want::Effect);
    }

    fn value(&mut self, node: &Node) -> Expr {
        self.operand(node).into_value()
    }
}

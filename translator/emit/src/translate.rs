//! Translates Ruby's tree to Rust's.
//!
//! Translating a node may add statements to the current block, and gives an expression that is
//! to be evaluated right after them. Once the block has jumped away, nothing more is added.

mod assignment;
mod body;
mod branch;
mod builder;
mod call;
mod defined;
mod definition;
mod jump;
mod literal;
mod operand;
mod pattern;
mod repeat;
mod rescue;
mod table;
mod variable;

use std::collections::{BTreeSet, HashMap};

use tu2rs_syntax::Program;
use tu2rs_syntax::tree::{self, Kind, Node, ScopeId, Target};

use crate::Renamer;
use crate::rust::{Block, Expr, File, Label, Lazy, LocalId, Locals, Module, NIL, call, number, quoted, verbatim};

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
    block: Block,
    /// The line that the running frame is known to be at.
    line: Option<u32>,
    /// A statement added now would have to go in braces in the middle of an expression.
    mid_expression: bool,
    /// How many operands deep the current statement is.
    depth: usize,
    /// The names of the temporaries that may still be read.
    temporaries: Vec<String>,
    enclosures: Vec<jump::Enclosure>,
    /// The fewest enclosures that any jump so far has stayed inside.
    outermost_exit: usize,
}

pub(crate) fn translate(program: &Program, submodules: &[String]) -> File {
    let mut translator = Translator {
        program,
        file: File::default(),
        module: Module::default(),
        module_names: Renamer::default(),
        docs: Vec::new(),
        remembered: 0,
        unit: Unit::default(),
        here: Activation::new(program.scope, LocalId(0)),
    };
    submodules.iter().for_each(|name| translator.module_names.reserve(name));
    translator.top_level();
    File { root: translator.module, ..translator.file }
}

impl Activation {
    fn new(scope: ScopeId, this: LocalId) -> Self {
        Activation {
            scope,
            this,
            is_lambda: false,
            block: Block::default(),
            line: None,
            mid_expression: false,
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
        let line = node.line;
        // A `line(n);` up front reads better than an `.at(n)` after the last operand.
        if let Some(line) = line_of_call(node).filter(|_| !self.here.mid_expression) {
            self.locate(&mut [], line);
        }
        match &node.kind {
            Kind::Assign { target, value } => self.assign(target, value, line, want),
            Kind::OperatorAssign { target, operator, value } => {
                self.operator_assign(target, *operator, value, line, want)
            }
            Kind::Call(call) => self.call(call, line, want),
            Kind::And(left, right) => self.logical(Lazy::And, left, right, want),
            Kind::Or(left, right) => self.logical(Lazy::Or, left, right, want),
            Kind::If(branch) => self.if_else(branch, want),
            Kind::Case(case) => self.case_when(case, want),
            Kind::CaseIn(case) => self.case_in(case, line, want),
            Kind::MatchPattern { value, pattern, raises } => self.match_pattern(value, pattern, *raises, line, want),
            Kind::While(repeat) => self.while_loop(repeat, want),
            Kind::Sequence(body) => self.body(body, want),
            Kind::Begin(begin) => self.begin(begin, line, want),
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
        let line = node.line;
        match &node.kind {
            Kind::SelfValue => self.this(),
            Kind::Local(local) => Expr::Local(self.local(*local)),
            Kind::InstanceVariable(name) => self.this().method("ivar", [quoted(name)]),
            Kind::ClassVariable(name) => self.located_call("class_variable", [quoted(name)], line),
            Kind::Global(name) => call("global", [quoted(name)]).tried(),
            Kind::MatchGroup(group) => call("match_group", [number(group)]).tried(),
            Kind::MatchPart(part) => call("match_part", [verbatim(format!("{part:?}"))]).tried(),
            Kind::Constant(constant) => self.constant(constant, line),
            Kind::MatchCaptures { call, captures } => self.match_captures(call, captures),
            Kind::Super { arguments, implicit } => self.call_super(arguments, *implicit, line),
            Kind::Yield(arguments) => self.call_yield(arguments, line),
            Kind::Lambda(function) => self.lambda(function),
            Kind::Defined(operand) => self.defined(operand),
            Kind::FlipFlop { .. } => call("boolean", [self.condition(node)]),
            Kind::Once(inner) => self.once(|translator| translator.value(inner)),
            Kind::Def(definition) => self.method_definition(definition, line),
            Kind::Class(definition) => self.class_definition(definition, line),
            Kind::Alias { new, old } => {
                let names = self.operands_at([&**new, &**old], line);
                call("alias", names).tried()
            }
            Kind::AliasGlobal { new, old } => call("alias_global", [quoted(new), quoted(old)]),
            Kind::Undef(names) => {
                for name in names {
                    let name = self.operands_at([name], line);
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

/// The line of a call that evaluating the node soon comes to.
fn line_of_call(node: &Node) -> Option<u32> {
    match &node.kind {
        Kind::Call(call) if call::block_given(call).is_some() => None,
        Kind::Assign { target, .. } if matches!(**target, Target::Local(_) | Target::Multiple(_)) => None,
        Kind::Call(_) | Kind::Assign { .. } | Kind::Super { .. } | Kind::Yield(_) => Some(node.line),
        Kind::Interpolation(_) => Some(node.line),
        Kind::If(branch) => line_of_call(&branch.condition),
        Kind::And(left, right) | Kind::Or(left, right) => line_of_call(right).or_else(|| line_of_call(left)),
        Kind::Sequence(body) => branch::only_node(body).and_then(line_of_call),
        _ => None,
    }
}

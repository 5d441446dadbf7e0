//! Walks the tree. This file sends each kind of node to its module.

mod assignment;
mod call;
mod control;
mod defined;
mod definition;
mod literal;
mod pattern;

use std::rc::Rc;

use tu2rs_object::language::{self, block_break, method_return};
use tu2rs_object::{Error, FALSE, NIL, Result, TRUE, Value, alias_global, line};
use tu2rs_syntax::tree::{Body, Constant, ConstantScope, JumpTarget, Kind, Node};

use crate::locals::Activation;
pub(crate) use literal::string;

/// Why evaluation stopped short. Jumps that stay in one scope need no Ruby object.
#[derive(Clone, Copy)]
enum Exit {
    Error(Error),
    BreakLoop(Value),
    NextInLoop,
    /// `return` in a method, or `next` in a block.
    LeaveScope(Value),
    Redo,
    Retry,
}

impl From<Error> for Exit {
    #[inline]
    fn from(error: Error) -> Self {
        Exit::Error(error)
    }
}

type Flow<T = Value> = Result<T, Exit>;

/// One run of a method, block, class body, file or string.
pub(crate) struct Evaluator {
    this: Value,
    locals: Rc<Activation>,
}

impl Evaluator {
    pub fn new(this: Value, locals: Rc<Activation>) -> Self {
        Evaluator { this, locals }
    }

    /// Runs the whole body of the scope.
    pub fn run(&self, body: &'static Body) -> Result {
        loop {
            match self.body(body) {
                Err(Exit::Redo) => {}
                outcome => return finish(outcome),
            }
        }
    }

    fn body(&self, body: &'static Body) -> Flow {
        let mut value = NIL;
        for statement in &body.statements {
            if tu2rs_object::events::watches_lines() {
                self.locals.expose();
                crate::line_events::reach(self.locals.program, &statement.node)?;
            }
            value = self.value(&statement.node)?;
        }
        Ok(value)
    }

    fn optional_body(&self, body: &'static Option<Body>) -> Flow {
        body.as_ref().map_or(Ok(NIL), |body| self.body(body))
    }

    fn optional(&self, node: &'static Option<Box<Node>>) -> Flow {
        node.as_ref().map_or(Ok(NIL), |node| self.value(node))
    }

    fn test(&self, node: &'static Node) -> Flow<bool> {
        Ok(self.value(node)?.is_truthy())
    }

    /// The commonest nodes come first, in a function with a small frame.
    fn value(&self, node: &'static Node) -> Flow {
        match &node.kind {
            Kind::Local(local) => Ok(self.locals.get(*local)),
            Kind::Call(call) => self.call(call, node.line),
            Kind::Nil => Ok(NIL),
            Kind::True => Ok(TRUE),
            Kind::False => Ok(FALSE),
            Kind::SelfValue => Ok(self.this),
            Kind::Integer(number) => Ok((*number).into()),
            Kind::InstanceVariable(name) => match self.this.ivar(*name) {
                NIL => {
                    line(node.line);
                    Ok(language::instance_variable(self.this, name)?)
                }
                value => Ok(value),
            },
            Kind::Constant(constant) => self.constant(constant, node.line),
            Kind::Assign { target, value } => self.assign(target, value, node.line),
            Kind::OperatorAssign { target, operator, value } => self.update(target, *operator, value, node.line),
            Kind::If(branch) if self.test(&branch.condition)? != branch.negated => self.body(&branch.then),
            Kind::If(branch) => self.optional_body(&branch.otherwise),
            Kind::And(left, right) | Kind::Or(left, right) => {
                let value = self.value(left)?;
                if value.is_truthy() == matches!(node.kind, Kind::And(..)) { self.value(right) } else { Ok(value) }
            }
            Kind::Sequence(body) => self.body(body),
            Kind::Begin(begin) => self.begin(begin, node.line),
            Kind::Case(case) => self.case(case),
            Kind::While(repeat) => self.repeat(repeat),
            Kind::Yield(arguments) => self.yield_to_block(arguments, node.line),
            _ => self.other_value(node),
        }
    }

    #[inline(never)]
    fn other_value(&self, node: &'static Node) -> Flow {
        let after_line = |value| {
            line(node.line);
            value
        };
        line(node.line);
        Ok(match &node.kind {
            Kind::ClassVariable(name) => language::class_variable(name)?,
            Kind::Global(name) => tu2rs_object::read_global(*name)?,
            Kind::MatchGroup(number) => language::match_group(*number)?,
            Kind::MatchPart(part) => language::match_part(*part)?,
            Kind::MatchCaptures { call, captures } => self.match_captures(call, captures)?,
            Kind::Super { arguments, implicit } => self.call_super(arguments, *implicit, node.line)?,
            Kind::Lambda(function) => language::lambda(self.block(function)),
            Kind::Defined(operand) => self.defined(operand)?.map_or(NIL, language::frozen),
            Kind::CaseIn(case) => self.case_in(case, node.line)?,
            Kind::MatchPattern { value, pattern, raises } => self.match_pattern(value, pattern, *raises, node.line)?,
            Kind::FlipFlop { from, to, exclusive, state } => self.flip_flop(from, to, *exclusive, *state)?.into(),
            Kind::Break { value, target: JumpTarget::Loop } => return Err(Exit::BreakLoop(self.optional(value)?)),
            Kind::Break { value, .. } => return Err(block_break(after_line(self.optional(value)?)).into()),
            Kind::Next { value, target: JumpTarget::Loop } => return self.optional(value).and(Err(Exit::NextInLoop)),
            Kind::Next { value, .. } | Kind::Return { value, non_local: false } => {
                return Err(Exit::LeaveScope(self.optional(value)?));
            }
            Kind::Return { value, .. } => return Err(method_return(after_line(self.optional(value)?)).into()),
            Kind::Redo(_) => return Err(Exit::Redo),
            Kind::Count { counter, receiver } => {
                tu2rs_object::coverage::count(*counter, receiver.as_ref().map(|it| self.value(it)).transpose()?)
            }
            Kind::Retry => return Err(Exit::Retry),
            Kind::Def(method) => self.define_method(method)?,
            Kind::Class(class) => self.define_class(class, node.line)?,
            Kind::Alias { new, old } => language::alias(self.value(new)?, self.value(old)?)?,
            Kind::AliasGlobal { new, old } => {
                alias_global(*new, *old);
                NIL
            }
            Kind::Undef(names) => {
                names.iter().try_fold(NIL, |_, name| Flow::Ok(language::undef(self.value(name)?)?))?
            }
            _ => self.literal(node)?,
        })
    }

    /// What stands before the `::` of a constant, if anything does.
    fn constant_scope(&self, constant: &'static Constant) -> Flow<Option<Value>> {
        match &constant.scope {
            ConstantScope::Lexical => Ok(None),
            ConstantScope::Top => Ok(Some(language::top_level())),
            ConstantScope::Under(scope) => self.value(scope).map(Some),
        }
    }

    fn constant(&self, constant: &'static Constant, at: u32) -> Flow {
        let scope = self.constant_scope(constant)?;
        line(at);
        Ok(read_constant(scope, constant.name)?)
    }
}

fn read_constant(scope: Option<Value>, name: &'static str) -> Result {
    match scope {
        None => language::constant(name),
        Some(scope) => scope.constant(name),
    }
}

fn has_constant(scope: Option<Value>, name: &'static str) -> bool {
    match scope {
        None => language::is_constant_defined(name),
        Some(scope) => scope.is_constant_defined(name),
    }
}

fn finish(outcome: Flow) -> Result {
    match outcome {
        Ok(value) | Err(Exit::LeaveScope(value)) => Ok(value),
        Err(Exit::Error(error)) => Err(error),
        Err(_) => unreachable!("lowering allows a jump only inside its loop or rescue clause"),
    }
}

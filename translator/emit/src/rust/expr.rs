//! Rust expressions and statements.

use std::borrow::Cow;

use tu2rs_syntax::tree::ScopeId;

use super::{FunctionId, LabelId, LocalId, Parameters};

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    /// A literal or a constant, as it is written.
    Atom(Cow<'static, str>),
    /// A Rust literal that stands for a Ruby value where arguments are converted.
    Plain(Plain, String),
    Local(LocalId),
    /// The `Var` of a local, rather than its value.
    Cell(LocalId),
    Function(FunctionId),
    /// Of a function or a macro.
    Call(&'static str, Vec<Expr>, Mark),
    Method(Box<Expr>, &'static str, Vec<Expr>, Mark),
    /// One of Rust's binary operators, on values. It gives a `Result`.
    Operator(&'static str, Box<[Expr; 2]>, Mark),
    Try(Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Prefix(&'static str, Box<Expr>),
    /// Operands of which the later ones may be skipped.
    Lazy(Lazy, Vec<Expr>),
    Block(Option<LabelId>, Box<Block>),
    If(Box<If>),
    Loop(Box<Loop>),
    Match(Box<Expr>, Vec<Arm>),
    Closure(Box<Closure>),
    Break(LabelId, Option<Box<Expr>>),
    Continue(LabelId),
    Return(Box<Expr>),
}

/// What the table of lines says about a call.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    pub line: Option<u32>,
    /// The plain parameters of the method or block that it makes.
    pub parameters: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Plain {
    Integer,
    Float,
    String,
    Boolean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lazy {
    /// `&&`.
    All,
    /// `||`.
    Any,
    /// `and!`, on Ruby values.
    And,
    /// `or!`, on Ruby values.
    Or,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Stmt>,
    pub tail: Option<Expr>,
    pub closing_comments: Vec<String>,
    /// Control never reaches its end.
    pub diverges: bool,
    /// Its number in the latest [`Placement`](super::placement::Placement).
    pub id: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Stmt {
    Let(LocalId, Option<Expr>),
    /// `let [a, b] = value;`.
    Unpack(Vec<LocalId>, Expr),
    Assign(LocalId, Expr),
    Expr(Expr),
    Comment(String),
    /// A comment at the end of the previous line.
    Remark(String),
    Blank,
}

#[derive(Clone, Debug)]
pub(crate) struct If {
    pub condition: Expr,
    pub then: Block,
    pub otherwise: Option<Block>,
}

/// `while` if it has a condition.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub label: LabelId,
    pub condition: Option<Expr>,
    pub body: Block,
}

/// `variant(binding) if guard => body`, where an empty variant matches anything.
#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub variant: &'static str,
    pub binding: LocalId,
    pub guard: Option<Expr>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub kind: ClosureKind,
    pub parameters: Parameters,
    pub body: Block,
    /// Whether it uses a local from outside, once those are declared.
    pub captures: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClosureKind {
    /// A Ruby block, with its scope. It copies what it captures.
    Block(ScopeId),
    /// Runs at once and borrows what it captures, to give `?` somewhere to stop.
    Attempt,
    /// A stretch of a long body. It is printed as a function of what it captures.
    Part,
}

/// One thing directly inside an expression.
pub(crate) enum Child<'a> {
    Expr(&'a mut Expr),
    Block(&'a mut Block),
}

/// The commonest calls that note no place, and would only lengthen the table of lines.
const PLACELESS: &[&str] =
    &["Err", "Ok", "array!", "float", "frozen", "int", "is_falsy", "is_truthy", "ivar", "string", "sym"];

pub(crate) const NIL: Expr = atom("NIL");

pub(crate) const fn atom(text: &'static str) -> Expr {
    Expr::Atom(Cow::Borrowed(text))
}

pub(crate) fn number(value: impl ToString) -> Expr {
    verbatim(value.to_string())
}

/// A path or a literal that is already Rust.
pub(crate) fn verbatim(rust: String) -> Expr {
    Expr::Atom(rust.into())
}

pub(crate) fn quoted(text: &str) -> Expr {
    verbatim(crate::string_literal(text))
}

pub(crate) fn call(function: &'static str, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::Call(function, arguments.into(), Mark::default())
}

pub(crate) fn slice(elements: Vec<Expr>) -> Expr {
    Expr::Prefix("&", Box::new(Expr::Array(elements)))
}

impl Expr {
    pub fn method(self, name: &'static str, arguments: impl Into<Vec<Expr>>) -> Expr {
        Expr::Method(Box::new(self), name, arguments.into(), Mark::default())
    }

    pub fn closure(kind: ClosureKind, parameters: Parameters, body: Block) -> Expr {
        Expr::Closure(Box::new(Closure { kind, parameters, body, captures: false }))
    }

    /// Puts on a Ruby line every call in it that is not yet on one.
    pub fn at(mut self, line: u32) -> Expr {
        Child::Expr(&mut self).place_on(line);
        self
    }

    /// Notes the names of the parameters of the function or closure that this call takes.
    pub fn naming(mut self, parameters: &'static str) -> Expr {
        if let Expr::Call(.., mark) | Expr::Method(.., mark) = &mut self {
            mark.parameters = Some(parameters).filter(|names| !names.is_empty());
        }
        self
    }

    /// `self?`.
    pub fn tried(self) -> Expr {
        Expr::Try(Box::new(self))
    }

    pub fn negated(self) -> Expr {
        match self {
            Expr::Prefix("!", operand) => *operand,
            Expr::Method(value, "is_truthy", ..) => value.method("is_falsy", []),
            Expr::Method(value, "is_falsy", ..) => value.method("is_truthy", []),
            Expr::Atom(text) if text == "true" => atom("false"),
            Expr::Atom(text) if text == "false" => atom("true"),
            _ => Expr::Prefix("!", Box::new(self)),
        }
    }

    /// Joins two operands, keeping a run of one operator flat.
    pub fn lazy(self, operator: Lazy, right: Expr) -> Expr {
        let operands = |expr| match expr {
            Expr::Lazy(inner, operands) if inner == operator => operands,
            other => vec![other],
        };
        let mut all = operands(self);
        all.extend(operands(right));
        Expr::Lazy(operator, all)
    }

    pub fn is_atom(&self, text: &str) -> bool {
        matches!(self, Expr::Atom(own) if own == text)
    }

    /// Whether it ends in a brace, and so needs no semicolon but cannot start a chain.
    pub fn is_braced(&self) -> bool {
        matches!(self, Expr::Block(..) | Expr::If(_) | Expr::Loop(_) | Expr::Match(..))
    }

    /// Visits what is directly inside, in the order of the text.
    pub fn each_child(&mut self, visit: &mut dyn FnMut(Child)) {
        match self {
            Expr::Atom(_)
            | Expr::Plain(..)
            | Expr::Local(_)
            | Expr::Cell(_)
            | Expr::Function(_)
            | Expr::Break(_, None)
            | Expr::Continue(_) => {}
            Expr::Call(_, list, _) | Expr::Tuple(list) | Expr::Array(list) | Expr::Lazy(_, list) => {
                list.iter_mut().for_each(|expr| visit(Child::Expr(expr)));
            }
            Expr::Operator(_, operands, _) => operands.iter_mut().for_each(|expr| visit(Child::Expr(expr))),
            Expr::Method(receiver, _, list, _) => {
                visit(Child::Expr(receiver));
                list.iter_mut().for_each(|expr| visit(Child::Expr(expr)));
            }
            Expr::Try(inner) | Expr::Prefix(_, inner) | Expr::Break(_, Some(inner)) | Expr::Return(inner) => {
                visit(Child::Expr(inner))
            }
            Expr::Block(_, block) => visit(Child::Block(block)),
            Expr::If(branch) => {
                visit(Child::Expr(&mut branch.condition));
                visit(Child::Block(&mut branch.then));
                branch.otherwise.iter_mut().for_each(|block| visit(Child::Block(block)));
            }
            Expr::Loop(repeat) => {
                repeat.condition.iter_mut().for_each(|expr| visit(Child::Expr(expr)));
                visit(Child::Block(&mut repeat.body));
            }
            Expr::Match(subject, arms) => {
                visit(Child::Expr(subject));
                for arm in arms {
                    arm.guard.iter_mut().for_each(|expr| visit(Child::Expr(expr)));
                    visit(Child::Block(&mut arm.body));
                }
            }
            Expr::Closure(closure) => visit(Child::Block(&mut closure.body)),
        }
    }
}

impl Stmt {
    pub fn expr_mut(&mut self) -> Option<&mut Expr> {
        match self {
            Stmt::Let(_, value) => value.as_mut(),
            Stmt::Unpack(_, expr) | Stmt::Assign(_, expr) | Stmt::Expr(expr) => Some(expr),
            _ => None,
        }
    }
}

impl Block {
    pub fn of(tail: Expr) -> Block {
        Block { tail: Some(tail), ..Block::default() }
    }

    pub fn with(statements: Vec<Stmt>) -> Block {
        Block { statements, ..Block::default() }
    }

    /// Whether it holds nothing but its tail.
    pub fn is_bare(&self) -> bool {
        self.statements.is_empty() && self.closing_comments.is_empty()
    }

    /// The `if` that is all it holds.
    pub fn lone_if(&self) -> Option<&If> {
        match (&self.statements[..], &self.tail) {
            _ if !self.closing_comments.is_empty() => None,
            ([], Some(Expr::If(branch))) | ([Stmt::Expr(Expr::If(branch))], None) => Some(branch),
            _ => None,
        }
    }

    /// The block as an expression, without braces where it needs none.
    pub fn into_expr(mut self) -> Expr {
        let bare = self.is_bare();
        match self.tail.take_if(|_| bare) {
            Some(tail) => tail,
            None => Expr::Block(None, Box::new(self)),
        }
    }
}

impl Child<'_> {
    /// Visits this and everything below it, parents first.
    pub fn walk(self, visit: &mut dyn FnMut(Child)) {
        match self {
            Child::Expr(expr) => {
                visit(Child::Expr(expr));
                expr.each_child(&mut |child| child.walk(visit));
            }
            Child::Block(block) => {
                visit(Child::Block(block));
                let statements = block.statements.iter_mut().filter_map(Stmt::expr_mut);
                statements.chain(&mut block.tail).for_each(|expr| Child::Expr(expr).walk(visit));
            }
        }
    }

    /// See [`Expr::at`]. A call that has a line was placed with all that is in it.
    pub fn place_on(self, line: u32) {
        match self {
            Child::Expr(expr) => {
                if let Expr::Call(name, _, mark) | Expr::Method(_, name, _, mark) | Expr::Operator(name, _, mark) = expr
                    && !PLACELESS.contains(name)
                {
                    if mark.line.is_some() {
                        return;
                    }
                    mark.line = Some(line);
                }
                expr.each_child(&mut |child| child.place_on(line));
            }
            Child::Block(block) => {
                // Its statements were placed as they were added.
                block.tail.iter_mut().for_each(|tail| Child::Expr(tail).place_on(line));
            }
        }
    }

    /// Visits every local that is read or assigned at any depth.
    pub fn each_mention(self, visit: &mut dyn FnMut(LocalId)) {
        self.walk(&mut |child| match child {
            Child::Expr(Expr::Local(local) | Expr::Cell(local)) => visit(*local),
            Child::Expr(_) => {}
            Child::Block(block) => {
                for statement in &block.statements {
                    if let Stmt::Assign(local, _) = statement {
                        visit(*local);
                    }
                }
            }
        });
    }
}

//! Prints expressions: on one line where they fit, and otherwise broken from the outside in.

use super::Printer;
use crate::rust::naming::part_name;
use crate::rust::{Arm, Block, Closure, ClosureKind, Expr, If, LabelId, Lazy, Stmt};

/// Array elements up to this wide share lines.
const SHORT_ELEMENT: usize = 10;

impl Lazy {
    /// What comes before, between and after the operands.
    fn punctuation(self) -> [&'static str; 3] {
        match self {
            Lazy::All => ["", " && ", ""],
            Lazy::Any => ["", " || ", ""],
            Lazy::And => ["and!(", ", ", ")"],
            Lazy::Or => ["or!(", ", ", ")"],
        }
    }
}

fn brackets(function: &str) -> [&'static str; 2] {
    if ["array!", "hash!"].contains(&function) { ["[", "]"] } else { ["(", ")"] }
}

/// Whether it needs parentheses before a `.` or a `?`, or after a `!`.
fn binds_loosely(expr: &Expr) -> bool {
    expr.is_braced() || matches!(expr, Expr::Prefix(..) | Expr::Operator(..) | Expr::Lazy(Lazy::All | Lazy::Any, _))
}

/// Whether it needs parentheses beside `&&` or `||`.
fn is_loose_operand(operator: Lazy, index: usize, operand: &Expr) -> bool {
    matches!(operator, Lazy::All | Lazy::Any)
        && (matches!(operand, Expr::Lazy(Lazy::Any, _)) || index == 0 && operand.is_braced())
}

/// Whether, as a last argument, it can open on the line of the call.
fn can_hang(expr: &Expr, alone: bool) -> bool {
    match expr {
        Expr::Closure(_) | Expr::Block(..) | Expr::Match(..) => true,
        Expr::Try(inner) | Expr::Prefix(_, inner) => can_hang(inner, alone),
        Expr::Call(_, list, _) => alone || matches!(list.last(), Some(Expr::Closure(_))),
        Expr::Array(_) | Expr::Tuple(_) | Expr::If(_) => alone,
        _ => false,
    }
}

impl<'a> Printer<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) {
        if !self.on_this_line(|printer| printer.flat(expr)) {
            self.broken(expr);
        }
    }

    fn put(&mut self, text: &str) -> bool {
        self.write(text);
        self.has_room()
    }

    /// Writes `expr` without a line break, and gives up once that is hopeless.
    fn flat(&mut self, expr: &'a Expr) -> bool {
        match expr {
            Expr::Atom(text) => self.put(text),
            Expr::Plain(_, text) => self.put(text),
            Expr::Local(local) if self.function.locals[*local].cell => {
                self.write(self.name(*local));
                self.put(".get()")
            }
            Expr::Local(local) | Expr::Cell(local) => self.put(self.name(*local)),
            Expr::Function(id) => self.put(&self.file.functions[id.0].name),
            Expr::Call(name, list, mark) => {
                let [open, close] = brackets(name);
                self.mark(*mark);
                self.put(name) && self.flat_list(open, list, close)
            }
            Expr::Method(receiver, name, list, mark) => {
                self.flat_grouped(receiver, binds_loosely(receiver)) && self.put(".") && {
                    self.mark(*mark);
                    self.put(name) && self.flat_list("(", list, ")")
                }
            }
            Expr::Operator(operator, operands, mark) => {
                self.mark(*mark);
                self.flat_grouped(&operands[0], binds_loosely(&operands[0]))
                    && self.put(&format!(" {operator} "))
                    && self.flat(&operands[1])
            }
            Expr::Try(inner) => self.flat_grouped(inner, binds_loosely(inner)) && self.put("?"),
            Expr::Tuple(list) => self.flat_list("(", list, if list.len() == 1 { ",)" } else { ")" }),
            Expr::Array(list) => self.flat_list("[", list, "]"),
            Expr::Prefix(operator, inner) => self.put(operator) && self.flat_grouped(inner, binds_loosely(inner)),
            Expr::Lazy(operator, operands) => {
                let [open, between, close] = operator.punctuation();
                operands.iter().enumerate().all(|(index, operand)| {
                    self.put(if index == 0 { open } else { between })
                        && self.flat_grouped(operand, is_loose_operand(*operator, index, operand))
                }) && self.put(close)
            }
            Expr::If(branch) => branch.otherwise.as_ref().is_some_and(|otherwise| {
                self.put("if ")
                    && self.flat(&branch.condition)
                    && self.put(" { ")
                    && self.flat_block(&branch.then)
                    && self.put(" } else { ")
                    && self.flat_block(otherwise)
                    && self.put(" }")
            }),
            Expr::Closure(closure) if closure.kind != ClosureKind::Part => {
                self.closure_head(closure);
                self.flat_block(&closure.body)
            }
            _ => false,
        }
    }

    fn flat_block(&mut self, block: &'a Block) -> bool {
        block.is_bare() && block.tail.as_ref().is_some_and(|tail| !tail.is_braced() && self.flat(tail))
    }

    fn flat_grouped(&mut self, expr: &'a Expr, grouped: bool) -> bool {
        if grouped { self.put("(") && self.flat(expr) && self.put(")") } else { self.flat(expr) }
    }

    fn flat_list(&mut self, open: &str, list: &'a [Expr], close: &str) -> bool {
        self.put(open)
            && list.iter().enumerate().all(|(at, expr)| (at == 0 || self.put(", ")) && self.flat(expr))
            && self.put(close)
    }

    fn grouped(&mut self, expr: &'a Expr, grouped: bool) {
        self.write(if grouped { "(" } else { "" });
        self.expr_then(expr, if grouped { ")" } else { "" });
    }

    fn broken(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Atom(_) | Expr::Plain(..) | Expr::Local(_) | Expr::Cell(_) | Expr::Function(_) => {
                self.flat(expr);
            }
            Expr::Call(name, list, mark) => {
                let [open, close] = brackets(name);
                self.mark(*mark);
                self.write(name);
                self.list(open, list, close);
            }
            Expr::Operator(operator, operands, mark) => {
                self.mark(*mark);
                self.grouped(&operands[0], binds_loosely(&operands[0]));
                self.indent += 1;
                self.line(&[operator, " "]);
                self.expr(&operands[1]);
                self.indent -= 1;
            }
            Expr::Method(..) | Expr::Try(_) => self.chain(expr),
            Expr::Tuple(list) if list.len() == 1 => self.tall_list("(", list, ")"),
            Expr::Tuple(list) => self.list("(", list, ")"),
            Expr::Array(list) => self.list("[", list, "]"),
            Expr::Prefix(operator, inner) => {
                self.write(operator);
                self.grouped(inner, binds_loosely(inner));
            }
            Expr::Lazy(operator @ (Lazy::And | Lazy::Or), operands) => {
                self.list(operator.punctuation()[0], operands, ")");
            }
            Expr::Lazy(operator, operands) => self.operators(*operator, operands),
            Expr::Block(label, block) => {
                label.iter().for_each(|&label| self.label(label, "", ": "));
                self.block(block);
            }
            Expr::If(branch) => self.branches(branch),
            Expr::Loop(repeat) => {
                self.label(repeat.label, "", ": ");
                self.write(if repeat.condition.is_some() { "while " } else { "loop " });
                repeat.condition.iter().for_each(|condition| self.expr_then(condition, " "));
                self.block(&repeat.body);
            }
            Expr::Match(subject, arms) => {
                self.write("match ");
                self.expr_then(subject, " {");
                self.indent += 1;
                arms.iter().for_each(|arm| self.arm(arm));
                self.indent -= 1;
                self.line(&["}"]);
            }
            Expr::Closure(part) if part.kind == ClosureKind::Part => {
                self.parts.push(part);
                self.write(&part_name(&self.function.name, self.parts.len()));
                self.write(&format!("({})", self.distinct_patterns(&part.parameters.locals, false).join(", ")));
            }
            Expr::Closure(closure) => {
                self.closure_head(closure);
                self.block(&closure.body);
            }
            Expr::Break(label, value) => {
                self.write("break");
                self.label(*label, " ", "");
                if let Some(value) = value {
                    self.write(" ");
                    self.expr(value);
                }
            }
            Expr::Continue(label) => {
                self.write("continue");
                self.label(*label, " ", "");
            }
            Expr::Return(value) => {
                self.write("return ");
                self.expr(value);
            }
        }
    }

    fn label(&mut self, label: LabelId, before: &str, after: &str) {
        let label = &self.function.labels[label.0 as usize];
        if label.used {
            [before, "'", &label.name, after].iter().for_each(|piece| self.write(piece));
        }
    }

    fn closure_head(&mut self, closure: &Closure) {
        let opening = if closure.captures && closure.kind != ClosureKind::Attempt { "move |" } else { "|" };
        let patterns = self.typed_patterns(&closure.parameters, true).join(", ");
        [opening, &patterns, "| "].iter().for_each(|piece| self.write(piece));
    }

    fn list(&mut self, open: &str, list: &'a [Expr], close: &str) {
        if list.is_empty() {
            return [open, close].iter().for_each(|piece| self.write(piece));
        }
        if self.on_this_line(|printer| printer.flat_list(open, list, close)) {
            return;
        }
        let (last, others) = (&list[list.len() - 1], &list[..list.len() - 1]);
        let before_last = if others.is_empty() { "" } else { ", " };
        if open != "["
            && can_hang(last, others.is_empty())
            && self.on_this_line(|printer| printer.flat_list(open, others, before_last))
        {
            return self.expr_then(last, close);
        }
        self.tall_list(open, list, close);
    }

    fn tall_list(&mut self, open: &str, list: &'a [Expr], close: &str) {
        let fill = list.iter().all(|expr| match expr {
            Expr::Atom(text) => text.len() <= SHORT_ELEMENT,
            Expr::Plain(_, text) => text.len() <= SHORT_ELEMENT,
            _ => false,
        });
        self.write(open);
        self.indent += 1;
        for (index, expr) in list.iter().enumerate() {
            if !(fill && index > 0 && self.on_this_line(|p| p.put(" ") && p.flat(expr))) {
                self.new_line();
                self.expr(expr);
            }
            self.write(",");
        }
        self.indent -= 1;
        self.line(&[close]);
    }

    /// A receiver with the method calls and question marks that follow it.
    fn chain(&mut self, expr: &'a Expr) {
        let (mut root, mut links) = (expr, Vec::new());
        while let Expr::Method(inner, ..) | Expr::Try(inner) = root {
            links.push(root);
            root = inner;
        }
        links.reverse();
        let calls = links.iter().filter(|link| matches!(link, Expr::Method(..))).count();
        let last_call = links.iter().rposition(|link| matches!(link, Expr::Method(..)));
        // Only the last call's arguments break, if that is enough and looks right.
        if let Some(at) = last_call
            && let Expr::Method(receiver, _, list, _) = links[at]
            && (calls == 1 && !matches!(root, Expr::Call(..)) || list.last().is_some_and(|last| can_hang(last, false)))
            && self.on_this_line(|printer| printer.flat_grouped(receiver, binds_loosely(receiver)))
        {
            return links[at..].iter().for_each(|link| self.link(link, false));
        }
        let start = self.line_start;
        self.grouped(root, binds_loosely(root));
        let indent = usize::from(start == self.line_start);
        self.indent += indent;
        links.iter().for_each(|link| self.link(link, true));
        self.indent -= indent;
    }

    fn link(&mut self, link: &'a Expr, own_line: bool) {
        let Expr::Method(_, name, list, mark) = link else { return self.write("?") };
        if own_line {
            self.new_line();
        }
        self.write(".");
        self.mark(*mark);
        self.write(name);
        self.list("(", list, ")");
    }

    fn operators(&mut self, operator: Lazy, operands: &'a [Expr]) {
        self.grouped(&operands[0], is_loose_operand(operator, 0, &operands[0]));
        self.indent += 1;
        for operand in &operands[1..] {
            self.line(&[operator.punctuation()[1].trim_start()]);
            self.grouped(operand, is_loose_operand(operator, 1, operand));
        }
        self.indent -= 1;
    }

    fn branches(&mut self, branch: &'a If) {
        self.write("if ");
        self.expr_then(&branch.condition, " ");
        self.block(&branch.then);
        let Some(otherwise) = &branch.otherwise else { return };
        self.write(" else ");
        match otherwise.lone_if() {
            Some(next) => self.branches(next),
            None => self.block(otherwise),
        }
    }

    fn arm(&mut self, arm: &'a Arm) {
        let binding = self.name(arm.binding);
        match arm.variant {
            "" => self.line(&[binding]),
            variant => self.line(&[variant, "(", binding, ")"]),
        }
        if let Some(guard) = &arm.guard {
            self.write(" if ");
            self.expr(guard);
        }
        self.write(" => ");
        if let ([Stmt::Expr(passed_on)], "") = (&arm.body.statements[..], arm.variant) {
            self.write("_ = ");
            return self.expr_then(passed_on, ",");
        }
        if !self.on_this_line(|printer| printer.flat_block(&arm.body) && printer.put(",")) {
            self.block(&arm.body);
        }
    }
}

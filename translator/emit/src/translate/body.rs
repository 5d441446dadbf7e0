//! Statements in order, with their comments. A long run of them is split into functions.

use tu2rs_syntax::tree::{Body, Kind, Node, Statement};

use super::{Translator, Want};
use crate::quote::comment_text;
use crate::rust::{ClosureKind, Expr, NIL, Parameters, Stmt, call};

/// rustc's time grows faster than a function's length. These are counted in calls and assignments.
const LONG_BODY: usize = 400;
const PART_LENGTH: usize = 200;

impl Translator<'_> {
    pub(super) fn body(&mut self, body: &Body, want: Want) -> Option<Expr> {
        let result = match body.statements.split_last() {
            None => self.nil(want),
            Some((last, others)) => {
                self.leading_statements(others);
                self.statement(last, want)
            }
        };
        let comments = body.closing_comments.iter().map(|comment| comment_text(&comment.text));
        match want {
            Want::Effect => comments.for_each(|text| self.push(Stmt::Comment(text))),
            _ => self.here.block.closing_comments.extend(comments),
        }
        result
    }

    fn leading_statements(&mut self, mut statements: &[Statement]) {
        let lengths: Vec<_> = statements.iter().map(|statement| self.length(&statement.node).max(1)).collect();
        if lengths.iter().sum::<usize>() < LONG_BODY || self.is_in_loop() {
            return self.effects(statements);
        }
        let mut lengths = &lengths[..];
        while !statements.is_empty() {
            let mut total = 0;
            let fills = |length: &usize| {
                total += length;
                total >= PART_LENGTH
            };
            let count = lengths.iter().position(fills).map_or(lengths.len(), |last| last + 1);
            self.part(&statements[..count]);
            (statements, lengths) = (&statements[count..], &lengths[count..]);
        }
    }

    fn effects(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| _ = self.statement(statement, Want::Effect));
    }

    /// Moves statements to a function of their own, unless one of them jumps out.
    fn part(&mut self, statements: &[Statement]) {
        let earlier_exit = std::mem::replace(&mut self.here.outermost_exit, usize::MAX);
        let body = self.nest(|translator| {
            translator.effects(statements);
            Some(NIL.into_result())
        });
        if body.diverges || self.here.outermost_exit <= self.here.enclosures.len() {
            self.splice(body);
        } else {
            self.push(Stmt::Expr(Expr::closure(ClosureKind::Part, Parameters::default(), body).tried()));
        }
        self.here.outermost_exit = self.here.outermost_exit.min(earlier_exit);
    }

    fn statement(&mut self, statement: &Statement, want: Want) -> Option<Expr> {
        let Statement { node, comments, trailing_comment, after_blank_line } = statement;
        if self.is_unreachable() {
            return None;
        }
        for text in std::mem::take(&mut self.here.block.closing_comments) {
            self.push(Stmt::Comment(text));
        }
        let is_definition = self.is_definition(node);
        let describing = comments.iter().rev().take_while(|comment| is_definition && !comment.before_blank_line);
        let (plain, docs) = comments.split_at(comments.len() - describing.count());
        if *after_blank_line && (!is_definition || !plain.is_empty()) {
            self.blank_line();
        }
        for comment in plain {
            self.push(Stmt::Comment(comment_text(&comment.text)));
            if comment.before_blank_line {
                self.blank_line();
            }
        }
        if !docs.is_empty() {
            self.docs = docs.iter().map(|comment| comment_text(&comment.text)).collect();
        }
        let remark = trailing_comment.as_ref().map(|comment| comment_text(&comment.text));
        // A block's value has no place beside it. What follows an `end` goes below, as in `end # Parcel`.
        let closes = trailing_comment.as_ref().is_some_and(|comment| comment.line > node.line);
        let (above, beside) = match (want == Want::Effect || closes) && !self.is_jump(node) {
            true => (None, remark),
            false => (remark, None),
        };
        above.into_iter().for_each(|text| self.push(Stmt::Comment(text)));
        let (temporaries, before) = (self.here.temporaries.len(), self.here.block.statements.len());
        if let Some(line) = self.line_events.at(node) {
            self.push(Stmt::Expr(call("trace_line", []).tried().at(line)));
        }
        let result = self.node(node, want);
        if want == Want::Effect {
            self.here.temporaries.truncate(temporaries);
        }
        if want != Want::Effect {
            self.here.block.closing_comments.extend(beside);
        } else if let Some(text) = beside {
            let added = self.here.block.statements.get(before..).and_then(<[_]>::last);
            let is_code = added.is_some_and(|last| !matches!(last, Stmt::Comment(_) | Stmt::Remark(_) | Stmt::Blank));
            self.push(if is_code { Stmt::Remark(text) } else { Stmt::Comment(text) });
        }
        result
    }

    fn blank_line(&mut self) {
        if !matches!(self.here.block.statements.last(), None | Some(Stmt::Blank)) {
            self.push(Stmt::Blank);
        }
    }

    /// About how much it adds to the function that it is in. Comments and layout must not count.
    fn length(&self, node: &Node) -> usize {
        let mut length =
            usize::from(matches!(node.kind, Kind::Call(_) | Kind::Assign { .. } | Kind::OperatorAssign { .. }));
        if !self.is_definition(node) {
            node.each_child(&mut |child| length += self.length(child));
        }
        length
    }

    fn is_jump(&self, node: &Node) -> bool {
        match &node.kind {
            Kind::Return { .. } | Kind::Break { .. } | Kind::Next { .. } | Kind::Retry | Kind::Redo(_) => true,
            Kind::Call(call) => self.is_exit(call),
            _ => false,
        }
    }

    /// Whether it makes a function or a module, as `def`, `private def` and `test "title" do` do.
    fn is_definition(&self, node: &Node) -> bool {
        match &node.kind {
            Kind::Def(_) => true,
            Kind::Class(class) => self.has_methods(class),
            Kind::Call(call) if call.receiver.is_none() => {
                matches!(call.arguments.positional[..], [Node { kind: Kind::Def(_), .. }])
                    || self.test_title(call).is_some()
            }
            _ => false,
        }
    }
}

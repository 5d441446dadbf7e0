//! Lists of statements, and the comments between them.

use std::collections::BTreeMap;
use std::ops::Range;

use lib_ruby_parser::{Loc, Node as Ast};

use super::{Lowering, build, span};
use crate::source::Source;
use crate::tree::*;

/// Every line of every comment, by offset.
pub(super) fn comments(source: &Source, parsed: &[lib_ruby_parser::source::Comment]) -> BTreeMap<usize, Comment> {
    let bytes = source.bytes();
    let mut comments = BTreeMap::new();
    for comment in parsed {
        let mut at = comment.location.begin;
        let is_document = bytes.get(at) == Some(&b'=');
        while at < comment.location.end.min(bytes.len()) {
            let end = source.line_around(at).end;
            let line = &bytes[at..end];
            let text = match line.strip_prefix(b"=begin").or(line.strip_prefix(b"=end")) {
                _ if !is_document => line.get(1..),
                Some(rest) => Some(rest).filter(|rest| !rest.trim_ascii().is_empty()),
                None => Some(line),
            };
            if let Some(text) = text {
                let before_blank_line = end + 1 < bytes.len() && is_blank(source, end + 1) && !is_document;
                comments.insert(
                    at,
                    Comment { text: source.readable(text).into_owned(), line: source.line_of(at), before_blank_line },
                );
            }
            at = end + 1;
        }
    }
    comments
}

fn is_on_own_line(source: &Source, loc: &Loc) -> bool {
    source.bytes()[source.line_around(loc.begin).start..loc.begin].iter().all(|byte| b" \t!".contains(byte))
}

fn is_blank(source: &Source, offset: usize) -> bool {
    source.bytes()[source.line_around(offset)].trim_ascii().is_empty()
}

impl Lowering<'_> {
    /// The statements of `ast`, with the comments in `extent`, which runs from keyword to keyword.
    pub(super) fn body(&mut self, ast: Option<&Ast>, extent: Range<usize>) -> Body {
        match ast {
            Some(Ast::Begin(group)) if group.begin_l.is_none() => self.statements(&group.statements, extent),
            ast => self.statements(ast.map(std::slice::from_ref).unwrap_or_default(), extent),
        }
    }

    /// `ast` alone, for the branch of a modifier. Its comments go to the statement around it.
    pub(super) fn inline_body(&mut self, ast: &Ast) -> Body {
        match self.node(ast) {
            Node { kind: Kind::Sequence(body), .. } => body,
            node => build::body([node]),
        }
    }

    /// Parentheses, `#{}` or `begin`.
    pub(super) fn sequence(&mut self, asts: &[Ast], loc: &Loc) -> Node {
        let line = self.line(loc);
        match asts {
            _ if let Some(regexp) = super::regexp::rewritten(asts) => self.node(regexp),
            [clauses @ (Ast::Rescue(_) | Ast::Ensure(_))] => self.begin(clauses, span(loc)).at(line),
            // What is in parentheses is a statement, and Coverage counts its line.
            [_] if self.counters.is_some()
                && self.spelling(loc).starts_with(b"(")
                && is_on_own_line(self.source, loc) =>
            {
                Kind::Sequence(self.statements(asts, span(loc))).at(line)
            }
            [only] if self.comments.range(loc.begin..loc.end.max(loc.begin)).next().is_none() => self.node(only),
            _ => Kind::Sequence(self.statements(asts, span(loc))).at(line),
        }
    }

    fn statements(&mut self, asts: &[Ast], extent: Range<usize>) -> Body {
        if let [clauses @ (Ast::Rescue(_) | Ast::Ensure(_))] = asts
            && !self.is_rescue_modifier(clauses)
        {
            let line = self.line(clauses.expression());
            return build::body(self.nested(clauses, |this| this.begin(clauses, extent).at(line)));
        }
        let mut statements = Vec::with_capacity(asts.len());
        for ast in asts {
            let Loc { begin, end } = *ast.expression();
            let opening = self.comments.range(extent.start.min(begin)..begin).next().map_or(begin, |(&at, _)| at);
            let mut comments = self.take_comments(extent.start..begin);
            let trailing_comment = self.take_trailing_comment(end);
            let node = self.node(ast);
            comments.extend(self.take_comments(begin..end));
            let line_start = self.source.line_around(opening).start;
            let starts_line = self
                .source
                .bytes()
                .get(line_start..opening)
                .is_some_and(|indent| indent.iter().rev().all(u8::is_ascii_whitespace));
            let after_blank_line = starts_line && line_start > 0 && is_blank(self.source, line_start - 1);
            statements.push(Statement { node, comments, trailing_comment, after_blank_line });
        }
        if self.grammar().optimises_literals {
            statements.iter_mut().rev().skip(1).for_each(|statement| super::discarded::mark(&mut statement.node));
        }
        Body { statements, closing_comments: self.take_comments(extent) }
    }

    fn take_comments(&mut self, extent: Range<usize>) -> Vec<Comment> {
        if extent.is_empty() {
            return Vec::new();
        }
        self.comments.extract_if(extent, |_, _| true).map(|(_, comment)| comment).collect()
    }

    fn take_trailing_comment(&mut self, end: usize) -> Option<Comment> {
        let gap = self.source.bytes().get(end..)?.iter().take_while(|byte| b" \t;".contains(byte)).count();
        self.comments.remove(&(end + gap))
    }
}

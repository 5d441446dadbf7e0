//! Regexp literals, and the locals that their named groups declare.

use lib_ruby_parser::{Node as Ast, nodes};

use super::Lowering;
use crate::tree::*;
use crate::{captures, intern};

impl Lowering<'_> {
    pub(super) fn regexp(&mut self, regexp: &nodes::Regexp, line: u32) -> Kind {
        let mut source = self.template(&regexp.parts);
        // The parser sorts the letters, but of `n`, `e`, `s` and `u` the last one counts.
        let letters = self.source.bytes().get(regexp.end_l.end..regexp.expression_l.end).unwrap_or_default();
        let letters = String::from_utf8_lossy(letters);
        let encoding = letters.chars().rfind(|letter| "nesu".contains(*letter));
        let flags: String = "imx".chars().filter(|&letter| letters.contains(letter)).chain(encoding).collect();
        let mut has_holes = false;
        let (opener, closer) =
            (self.spelling(&regexp.begin_l).last().copied(), self.spelling(&regexp.end_l).first().copied());
        let delimiter = closer.filter(|_| closer == opener && self.grammar().regexps_keep_escaped_delimiters);
        for part in &mut source.parts {
            if let (Part::Text(text), Some(delimiter)) = (&mut *part, delimiter) {
                *text = with_escapes(text, delimiter);
            }
            match part {
                Part::Text(text) if !self.grammar().has_encodings => *text = without_escapes(text, |byte| byte == b'u'),
                Part::Text(text) if source.encoding == "UTF-8" => {
                    *text = without_escapes(text, |byte| !byte.is_ascii())
                }
                Part::Text(_) => {}
                Part::Code(_) => has_holes = true,
            }
        }
        // Making it before anything else in the file raises Ruby's error.
        if let [Part::Text(text)] = &source.parts[..]
            && self.grammar().has_encodings
            && crate::broken_regexps::looks_broken(text, letters.contains('x'))
        {
            let source = Template { parts: vec![Part::Text(text.clone())], encoding: source.encoding };
            self.prologue.insert(0, super::build::statement(Kind::Regexp { source, flags: intern(&flags) }.at(line)));
        }
        let kind = Kind::Regexp { source, flags: intern(&flags) };
        if has_holes && letters.contains('o') { Kind::Once(Box::new(kind.at(line))) } else { kind }
    }

    /// Declares the locals of `regexp =~ text`, if `regexp` is a literal without holes.
    pub(super) fn declare_captures(&mut self, regexp: &Ast) -> Vec<Local> {
        let regexp = match regexp {
            Ast::Regexp(regexp) if self.grammar().captures_assign_locals => regexp,
            Ast::Begin(group) if group.statements.len() == 1 && !self.too_deep => {
                return self.declare_captures(&group.statements[0]);
            }
            Ast::Begin(group) => {
                return rewritten(&group.statements).map_or(Vec::new(), |regexp| self.declare_captures(regexp));
            }
            _ => return Vec::new(),
        };
        let mut pattern = Vec::new();
        for part in &regexp.parts {
            let Ast::Str(text) = part else {
                return Vec::new();
            };
            pattern.extend(text.value.as_raw());
        }
        let extended = matches!(regexp.options.as_deref(), Some(Ast::RegOpt(flags)) if flags.options.as_ref().is_some_and(|letters| letters.contains('x')));
        let mut locals = Vec::new();
        for name in captures::local_names(&String::from_utf8_lossy(&pattern), extended) {
            let local = self.assignable(name);
            if !locals.contains(&local) {
                locals.push(local);
            }
        }
        locals
    }
}

/// The regexp, if these are the statements that `captures` made of one.
pub(super) fn rewritten(statements: &[Ast]) -> Option<&Ast> {
    match statements {
        [Ast::Lvasgn(marker), regexp] if marker.name == captures::MARKER => Some(regexp),
        _ => None,
    }
}

/// Puts back the backslash that the parser took from before each delimiter.
fn with_escapes(pattern: &[u8], delimiter: u8) -> Vec<u8> {
    let mut spelled = Vec::with_capacity(pattern.len());
    let mut escaped = false;
    for &byte in pattern {
        if byte == delimiter && !escaped {
            spelled.push(b'\\');
        }
        spelled.push(byte);
        escaped = !escaped && byte == b'\\';
    }
    spelled
}

/// Drops the backslash before each byte that it does not escape.
fn without_escapes(pattern: &[u8], is_plain: impl Fn(u8) -> bool) -> Vec<u8> {
    let mut plain = Vec::with_capacity(pattern.len());
    let mut escaped = false;
    for &byte in pattern {
        if escaped && is_plain(byte) {
            plain.pop();
        }
        plain.push(byte);
        escaped = !escaped && byte == b'\\';
    }
    plain
}

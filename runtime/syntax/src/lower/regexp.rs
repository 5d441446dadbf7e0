//! Regexp literals, and the locals that their named groups declare.

use lib_ruby_parser::{Node as Ast, nodes};

use super::Lowering;
use crate::intern;
use crate::tree::*;

const KEYWORDS: &[&str] = &["self", "nil", "true", "false", "__FILE__", "__LINE__", "__ENCODING__"];

impl Lowering<'_> {
    pub(super) fn regexp(&mut self, regexp: &nodes::Regexp, line: u32) -> Kind {
        let mut source = self.template(&regexp.parts);
        // The parser sorts the letters, but of `n`, `e`, `s` and `u` the last one counts.
        let letters = self.source.bytes().get(regexp.end_l.end..regexp.expression_l.end).unwrap_or_default();
        let letters = String::from_utf8_lossy(letters);
        let encoding = letters.chars().rfind(|letter| "nesu".contains(*letter));
        let flags: String = "imx".chars().filter(|&letter| letters.contains(letter)).chain(encoding).collect();
        let mut has_holes = false;
        for part in &mut source.parts {
            match part {
                Part::Text(text) if self.is_ruby18() => *text = without_unicode_escapes(text),
                Part::Text(_) => {}
                Part::Code(_) => has_holes = true,
            }
        }
        let kind = Kind::Regexp { source, flags: intern(&flags) };
        if has_holes && letters.contains('o') { Kind::Once(Box::new(kind.at(line))) } else { kind }
    }

    /// Declares the locals of `regexp =~ text`, if `regexp` is a literal without holes.
    pub(super) fn declare_captures(&mut self, regexp: &Ast) -> Vec<Local> {
        let regexp = match regexp {
            Ast::Regexp(regexp) if !self.is_ruby18() => regexp,
            Ast::Begin(group) if group.statements.len() == 1 && !self.too_deep => {
                return self.declare_captures(&group.statements[0]);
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
        for name in group_names(&String::from_utf8_lossy(&pattern), extended) {
            let is_local = name.starts_with(|first: char| !first.is_uppercase() && !first.is_ascii_digit())
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_' || !letter.is_ascii());
            if is_local && !KEYWORDS.contains(&name) {
                let local = self.assignable(name);
                if !locals.contains(&local) {
                    locals.push(local);
                }
            }
        }
        locals
    }
}

/// In Ruby 1.8, `\u` matches a `u`.
fn without_unicode_escapes(pattern: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(pattern.len());
    let mut escaped = false;
    for &byte in pattern {
        if escaped && byte == b'u' {
            plain.pop();
        }
        plain.push(byte);
        escaped = !escaped && byte == b'\\';
    }
    plain
}

fn group_names(pattern: &str, extended: bool) -> Vec<&str> {
    let bytes = pattern.as_bytes();
    let find = |from: usize, wanted: u8| {
        bytes[from..].iter().position(|&byte| byte == wanted).map_or(bytes.len(), |at| from + at)
    };
    let mut names = Vec::new();
    let mut class_depth = 0;
    let mut at = 0;
    while at < bytes.len() {
        match &bytes[at..] {
            [b'\\', ..] => at += 1,
            [b'[', b']', ..] | [b'[', b'^', b']', ..] => (class_depth, at) = (class_depth + 1, find(at, b']')),
            [b'[', ..] => class_depth += 1,
            [b']', ..] if class_depth > 0 => class_depth -= 1,
            _ if class_depth > 0 => {}
            [b'#', ..] if extended => at = find(at, b'\n'),
            [b'(', b'?', b'#', ..] => at = find(at, b')'),
            [b'(', b'?', b'<', b'=' | b'!', ..] => {}
            [b'(', b'?', b'<', ..] => names.push(&pattern[at + 3..find(at + 3, b'>')]),
            [b'(', b'?', b'\'', ..] => names.push(&pattern[at + 3..find(at + 3, b'\'')]),
            _ => {}
        }
        at += 1;
    }
    names
}

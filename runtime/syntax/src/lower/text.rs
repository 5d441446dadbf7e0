//! Strings, symbols and commands.

use lib_ruby_parser::{Loc, Node as Ast};

use super::{Lowering, build, repair, span};
use crate::Name;
use crate::tree::*;

/// A literal as it is being collected.
#[derive(Default)]
pub(super) struct Pieces {
    pub parts: Vec<Part>,
    /// A `\u` escape beyond ASCII makes a literal UTF-8 in any file.
    has_unicode_escape: bool,
}

impl Pieces {
    pub fn push_text(&mut self, bytes: &[u8]) {
        match self.parts.last_mut() {
            _ if bytes.is_empty() => {}
            Some(Part::Text(text)) => text.extend(bytes),
            _ => self.parts.push(Part::Text(bytes.to_vec())),
        }
    }
}

impl Template {
    /// The text, if there are no holes.
    fn into_text(mut self) -> Result<Text, Template> {
        let bytes = match &mut self.parts[..] {
            [] => Vec::new(),
            [Part::Text(bytes)] => std::mem::take(bytes),
            _ => return Err(self),
        };
        Ok(Text { bytes, encoding: self.encoding })
    }
}

impl Lowering<'_> {
    pub(super) fn string(&mut self, ast: &Ast) -> Kind {
        let is_character =
            matches!(ast, Ast::Str(literal) if literal.begin_l.is_some_and(|begin| self.spelling(&begin) == b"?"));
        match self.template(std::slice::from_ref(ast)).into_text() {
            Ok(text) if is_character && !self.grammar().has_encodings => {
                Kind::Integer(text.bytes.first().copied().unwrap_or(0).into())
            }
            Ok(text) => Kind::String { text, frozen: self.frozen_strings },
            Err(template) => Kind::Interpolation(template),
        }
    }

    pub(super) fn symbol(&mut self, ast: &Ast) -> Kind {
        match self.template(std::slice::from_ref(ast)).into_text() {
            Ok(text) if text.bytes.is_ascii() => Kind::Symbol(Text { encoding: "UTF-8", ..text }),
            Ok(text) => Kind::Symbol(text),
            Err(template) => Kind::InterpolatedSymbol(template),
        }
    }

    pub(super) fn command(&mut self, ast: &Ast, line: u32) -> Kind {
        let command = match self.template(std::slice::from_ref(ast)).into_text() {
            Ok(text) => Kind::String { text, frozen: self.grammar().has_encodings },
            Err(template) => Kind::Interpolation(template),
        };
        build::call(None, "`", vec![command.at(line)])
    }

    pub(super) fn template(&mut self, asts: &[Ast]) -> Template {
        let mut pieces = Pieces::default();
        self.collect(asts, &mut pieces);
        Template { encoding: self.literal_encoding(&pieces), parts: pieces.parts }
    }

    fn literal_encoding(&self, pieces: &Pieces) -> Name {
        let is_ascii = pieces.parts.iter().all(|part| !matches!(part, Part::Text(bytes) if !bytes.is_ascii()));
        match self.source.encoding() {
            _ if !self.grammar().has_encodings => {
                if is_ascii {
                    "UTF-8"
                } else {
                    "ASCII-8BIT"
                }
            }
            _ if pieces.has_unicode_escape => "UTF-8",
            "US-ASCII" if !is_ascii => "ASCII-8BIT",
            encoding => encoding,
        }
    }

    fn collect(&mut self, asts: &[Ast], pieces: &mut Pieces) {
        for ast in asts {
            match ast {
                Ast::Str(literal) => self.add_text(literal.value.as_raw(), &literal.expression_l, pieces),
                Ast::Sym(literal) => self.add_text(literal.name.as_raw(), &literal.expression_l, pieces),
                Ast::Dstr(literal) => self.collect(&literal.parts, pieces),
                Ast::Dsym(literal) => self.collect(&literal.parts, pieces),
                Ast::Xstr(literal) => self.collect(&literal.parts, pieces),
                Ast::Heredoc(heredoc) => {
                    self.add_heredoc(&heredoc.parts, &heredoc.expression_l, &heredoc.heredoc_end_l, pieces)
                }
                Ast::XHeredoc(heredoc) => {
                    self.add_heredoc(&heredoc.parts, &heredoc.expression_l, &heredoc.heredoc_end_l, pieces)
                }
                code => pieces.parts.push(Part::Code(self.node(code))),
            }
        }
    }

    fn add_heredoc(&mut self, parts: &[Ast], opener: &Loc, terminator: &Loc, pieces: &mut Pieces) {
        let last_line = self.source.line_around(terminator.begin);
        // The parser's range for the body takes in the earlier heredocs of the same line.
        let mut lines = self.source.line_around(opener.begin).end + 1..last_line.start;
        while let Some(earlier) = self
            .heredocs
            .iter()
            .rev()
            .take_while(|earlier| earlier.end > opener.begin)
            .find(|earlier| earlier.start == lines.start)
        {
            lines.start = earlier.end;
        }
        if self.spelling(opener).starts_with(b"<<~") {
            self.add_indented_heredoc(parts, opener, lines.clone(), pieces);
        } else {
            self.collect(parts, pieces);
        }
        self.heredocs.push(lines.start..last_line.end + 1);
    }

    /// Adds text whose escapes are applied, and which was spelled at `loc`.
    pub(super) fn add_text(&mut self, parsed: &[u8], loc: &Loc, pieces: &mut Pieces) {
        let parsed = &*repair::escapes(parsed, self.spelling(loc));
        if !parsed.is_ascii() {
            self.faults.extend(self.source.check_characters(span(loc)));
            let is_ascii = |digits: &[u8]| matches!(digits, [b'0', b'0', b'0'..=b'7', ..]);
            let is_escape = |text: &[u8]| text.strip_prefix(b"\\u").is_some_and(|digits| !is_ascii(digits));
            let escapes = |text: &[u8]| (0..text.len()).filter(|&at| is_escape(&text[at..])).count();
            pieces.has_unicode_escape |= escapes(self.spelling(loc)) > escapes(parsed);
        }
        pieces.push_text(&self.source.restore(parsed));
    }
}

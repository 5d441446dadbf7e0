//! A rough tokenizer, for looking at text that the parser has not reached or cannot take.
//!
//! It skips comments, heredocs and literals by their looks, so it can be wrong. Its users
//! allow for that: one has wide margins, and the other has its edits checked by the parser.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Open,
    Close,
    Comma,
    /// A line feed or a semicolon.
    Separator,
    Word,
    Literal,
    Operator,
}

pub(crate) struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Whether the last token ended a value, so that `/` and `%` are operators.
    after_value: bool,
    /// The terminators of the heredocs that start on this line.
    heredocs: Vec<&'a [u8]>,
}

const WORDS_BEFORE_VALUES: &[&[u8]] = &[
    b"if", b"unless", b"elsif", b"when", b"while", b"until", b"and", b"or", b"not", b"then", b"else", b"do", b"begin",
    b"case", b"in",
];

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Scanner { bytes, at, after_value: false, heredocs: Vec::new() }
    }

    fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.at..).unwrap_or_default()
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| test(byte)).count();
    }

    fn skip_lines_through(&mut self, is_last: impl Fn(&[u8]) -> bool) {
        let mut end = self.at;
        let found = self.rest().split_inclusive(|&byte| byte == b'\n').any(|line| {
            end += line.len();
            is_last(line)
        });
        self.at = if found { end } else { self.bytes.len() };
    }

    /// Skips from an opening delimiter through its closing one.
    fn skip_quoted(&mut self) {
        let open = self.bytes[self.at];
        let close = b"([{<".iter().position(|&bracket| bracket == open).map_or(open, |kind| b")]}>"[kind]);
        let mut depth = 1;
        self.at += 1;
        while let (1.., [byte, ..]) = (depth, self.rest()) {
            match *byte {
                b'\\' => self.at += 1,
                byte if byte == close => depth -= 1,
                byte if byte == open => depth += 1,
                _ => {}
            }
            self.at += 1;
        }
    }

    fn heredoc_start(&mut self) -> bool {
        let name = &self.rest()[2..];
        let name = name.strip_prefix(b"-").or(name.strip_prefix(b"~")).unwrap_or(name);
        let (terminator, quotes) = match name {
            [quote @ (b'"' | b'\''), inside @ ..] => (inside.split(|byte| byte == quote || *byte == b'\n').next(), 2),
            [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] if !self.after_value || self.bytes[self.at - 1] == b' ' => {
                (name.split(|&byte| !is_word_byte(byte)).next(), 0)
            }
            _ => (None, 0),
        };
        let Some(terminator) = terminator else {
            return false;
        };
        self.heredocs.push(terminator);
        self.at = self.bytes.len() - name.len() + terminator.len() + quotes;
        true
    }

    /// Consumes one token, or something that is skipped.
    fn step(&mut self) -> Option<Token> {
        let rest = self.rest();
        let at_line_start = self.at == 0 || self.bytes[self.at - 1] == b'\n';
        let like_argument =
            !at_line_start && self.bytes[self.at - 1] == b' ' && !matches!(rest.get(1), Some(b' ' | b'='));
        let starts_value = !self.after_value || like_argument;
        match rest {
            _ if at_line_start && rest.starts_with(b"__END__\n") => self.at = self.bytes.len(),
            _ if at_line_start && rest.starts_with(b"=begin") => {
                self.skip_lines_through(|line| line.starts_with(b"=end"))
            }
            [b'#', ..] => self.skip_while(|byte| byte != b'\n'),
            [b' ' | b'\t' | b'\r', ..] => self.at += 1,
            [b'\\', ..] => self.at += 2,
            [b'<', b'<', ..] if self.heredoc_start() => return Some(Token::Literal),
            [b'"' | b'\'' | b'`', ..] => return self.quoted(0),
            [b'/', ..] if starts_value => return self.quoted(0),
            [b'%', b'a'..=b'z' | b'Q' | b'W' | b'I', open, ..] if starts_value && open.is_ascii_punctuation() => {
                return self.quoted(2);
            }
            [b'%', open, ..] if starts_value && open.is_ascii_punctuation() => {
                return self.quoted(1);
            }
            [b'$', next, ..] if next.is_ascii_punctuation() => return self.take(2, Token::Literal),
            [b'?', next, ..] if starts_value && next.is_ascii_punctuation() && *next != b'\\' => {
                return self.take(2, Token::Literal);
            }
            [b'\n', ..] => {
                self.at += 1;
                for terminator in std::mem::take(&mut self.heredocs) {
                    self.skip_lines_through(|line| line.trim_ascii() == terminator);
                }
                return Some(Token::Separator);
            }
            [b';', ..] => return self.take(1, Token::Separator),
            [b',', ..] => return self.take(1, Token::Comma),
            [b'(' | b'[' | b'{', ..] => return self.take(1, Token::Open),
            [b')' | b']' | b'}', ..] => return self.take(1, Token::Close),
            [first, ..] if is_word_byte(*first) => {
                self.skip_while(is_word_byte);
                return self.take(usize::from(matches!(self.rest(), [b'?' | b'!', ..])), Token::Word);
            }
            _ => return self.take(1, Token::Operator),
        }
        None
    }

    fn take(&mut self, length: usize, token: Token) -> Option<Token> {
        self.at += length;
        Some(token)
    }

    fn quoted(&mut self, prefix: usize) -> Option<Token> {
        self.at += prefix;
        self.skip_quoted();
        Some(Token::Literal)
    }
}

impl Iterator for Scanner<'_> {
    type Item = (Token, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        while self.at < self.bytes.len() {
            let start = self.at;
            let Some(token) = self.step() else { continue };
            let range = start..self.at.min(self.bytes.len());
            self.after_value = match token {
                Token::Word => !WORDS_BEFORE_VALUES.contains(&&self.bytes[range.clone()]),
                other => matches!(other, Token::Close | Token::Literal),
            };
            return Some((token, range));
        }
        None
    }
}

//! Cuts Rust into functions, statements and words, in a way that no formatter changes.
//!
//! A word is a name or a literal; punctuation does not count. rustfmt adds and removes the braces of
//! closures and match arms, so a statement ends at those places whether or not there are braces.

use unicode_width::UnicodeWidthChar;

/// The length of a fingerprint, and of its first part, which is blind to literals.
pub(super) const FINGERPRINT: usize = 5;
pub(super) const SHAPE: usize = 2;

const DIGITS: &[u8; 62] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

pub(super) struct Function {
    /// With the modules around it, as in `parcel::initialize`.
    pub path: String,
    /// The byte and the number of the line that it starts on.
    pub start: usize,
    pub line: u32,
    /// Where each further line starts, up to the next function.
    later_lines: Vec<usize>,
}

pub(super) struct Statement {
    start: usize,
    /// The byte after each word.
    word_ends: Vec<usize>,
    fingerprint: [u8; FINGERPRINT],
}

impl Statement {
    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.word_ends.last().copied().unwrap_or(0)
    }

    pub fn fingerprint(&self) -> &str {
        str::from_utf8(&self.fingerprint).unwrap_or_default()
    }

    /// The index of the word at a byte, or of the next.
    pub fn word_at(&self, offset: usize) -> usize {
        self.word_ends.partition_point(|&end| end <= offset)
    }
}

/// Goes by the starts of lines alone, so that a file costs little until one of its functions is asked about.
pub(super) fn functions(rust: &str) -> Vec<Function> {
    let (mut functions, mut modules, mut next) = (Vec::new(), Vec::<(usize, &str)>::new(), 0);
    for (line, text) in (1..).zip(rust.split_inclusive('\n')) {
        let start = next;
        next += text.len();
        if let Some(Function { later_lines, .. }) = functions.last_mut() {
            later_lines.push(start);
        }
        let code = text.trim_ascii_start();
        let (indent, item) = match code.as_bytes() {
            [b'f', b'n', ..] | [b'm', b'o', ..] => (text.len() - code.len(), code),
            [b'p', b'u', b'b', ..] => (text.len() - code.len(), code.split_once(' ').map_or("", |(_, item)| item)),
            _ => continue,
        };
        let Some((keyword @ ("fn" | "mod"), rest)) = item.split_once(' ') else { continue };
        let name = &rest[..rest.bytes().take_while(|&byte| is_in_word(byte)).count()];
        modules.retain(|&(outer, _)| outer < indent);
        if keyword == "mod" {
            modules.push((indent, name));
        } else {
            let path = modules.iter().flat_map(|&(_, module)| [module, "::"]).chain([name]).collect();
            functions.push(Function { path, start, line, later_lines: Vec::new() });
        }
    }
    functions
}

/// The byte at a line in or after `function`, and a column as rustc counts them.
pub(super) fn offset(rust: &str, function: &Function, line: u32, column: u32) -> usize {
    let later = |index: u32| function.later_lines.get(index as usize).copied().unwrap_or(rust.len());
    let start = (line - function.line).checked_sub(1).map_or(function.start, later);
    let mut width = 0;
    let is_there = |character: char| {
        width += if character == '\t' { 4 } else { character.width().unwrap_or(1) };
        width >= column as usize || character == '\n'
    };
    rust[start..].find(is_there).map_or(rust.len(), |at| start + at)
}

/// Those of its body, closures included.
pub(super) fn statements(rust: &str, function: &Function) -> Vec<Statement> {
    let bytes = rust.as_bytes();
    let mut at = rust[function.start..].find('{').map_or(rust.len(), |brace| function.start + brace + 1);
    let mut cutter = Cutter::default();
    // The brackets that are open, each as `|` once a closure has started directly inside it.
    let mut open = vec![b'{'];
    while let (Some(&byte), Some(innermost)) = (bytes.get(at), open.last_mut()) {
        let rest = &bytes[at..];
        let mut length = 1;
        match byte {
            b' ' => {}
            b'/' if rest.starts_with(b"//") => length = rest.iter().take_while(|&&byte| byte != b'\n').count(),
            b'/' if rest.starts_with(b"/*") => length = length_through(rest, 2, b"*/"),
            b'(' | b'[' => open.push(byte),
            b'{' => {
                cutter.cut();
                open.push(byte);
            }
            b')' | b']' | b'}' => {
                if matches!(open.pop(), Some(b'{' | b'|')) {
                    cutter.cut();
                }
            }
            b'|' => {
                cutter.cut();
                *innermost = if *innermost == b'{' { b'{' } else { b'|' };
            }
            b';' => cutter.cut(),
            b',' if *innermost == b'{' => cutter.cut(),
            b'=' if rest.starts_with(b"=>") => cutter.cut(),
            _ => {
                if let Some(literal) = literal_length(rest) {
                    length = literal;
                    cutter.add(&rest[..length], at, true);
                } else if is_in_word(byte) {
                    length = rest.iter().take_while(|&&byte| is_in_word(byte)).count();
                    let word = &rest[..length];
                    cutter.add(word, at, byte.is_ascii_digit() || word == b"true" || word == b"false");
                }
            }
        }
        at += length;
    }
    cutter.statements
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// The length of the string or character that `text` starts with.
pub(crate) fn literal_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'b', b'"' | b'r' | b'\'', ..] => literal_length(&text[1..]).map(|length| length + 1),
        [b'r', b'"' | b'#', ..] => {
            let fence = &text[1..1 + text[1..].iter().take_while(|&&byte| byte == b'#').count()];
            (text.get(fence.len() + 1) == Some(&b'"'))
                .then(|| length_through(text, fence.len() + 2, &[b"\"", fence].concat()))
        }
        [quote @ b'"', ..] | [quote @ b'\'', b'\\' | 0x80.., ..] | [quote @ b'\'', _, b'\'', ..] => {
            let mut at = 1;
            while text.get(at).is_some_and(|byte| byte != quote) {
                at += if text[at] == b'\\' { 2 } else { 1 };
            }
            Some(text.len().min(at + 1))
        }
        _ => None,
    }
}

fn length_through(text: &[u8], from: usize, end: &[u8]) -> usize {
    text[from..].windows(end.len()).position(|window| window == end).map_or(text.len(), |at| from + at + end.len())
}

#[derive(Default)]
struct Cutter {
    statements: Vec<Statement>,
    start: usize,
    word_ends: Vec<usize>,
    /// Hashes of the names so far, and of all the words.
    shape: u32,
    whole: u32,
}

impl Cutter {
    fn add(&mut self, word: &[u8], start: usize, is_literal: bool) {
        let mix = |hash: u32, part: u32| (hash ^ part).wrapping_mul(0x9e37_79b1).rotate_left(13);
        let hash = word.iter().fold(1, |hash, &byte| mix(hash, byte.into()));
        self.whole = mix(self.whole, hash);
        self.shape = mix(self.shape, if is_literal { 1 } else { hash });
        if self.word_ends.is_empty() {
            self.start = start;
        }
        self.word_ends.push(start + word.len());
    }

    fn cut(&mut self) {
        if self.word_ends.is_empty() {
            return;
        }
        let fingerprint = std::array::from_fn(|index| {
            let hash = if index < SHAPE { &mut self.shape } else { &mut self.whole };
            let digit = DIGITS[*hash as usize % DIGITS.len()];
            *hash /= DIGITS.len() as u32;
            digit
        });
        self.statements.push(Statement {
            start: self.start,
            word_ends: std::mem::take(&mut self.word_ends),
            fingerprint,
        });
        (self.shape, self.whole) = (0, 0);
    }
}

//! Writes a document that was meant for Syck so that libyaml reads the same from it, line for line.
//!
//! Syck takes as text nearly anything that is not punctuation followed by a space. So `[a,b]` has
//! one element, and `*`, `%x` and `"\q"` are strings.

use super::stand_in;

/// It has no meaning of its own, so the quoted text after it is read as a plain scalar's.
const PLAIN_TAG: &str = "!plain ";

struct Speller<'a> {
    text: &'a str,
    at: usize,
    out: String,
    /// The brackets that would close the open flow collections.
    closers: Vec<u8>,
    /// The column of the key or dash that the next node belongs to.
    indent: Option<usize>,
    /// The column where the latest node began, with its anchor and tag.
    node_column: usize,
    has_properties: bool,
    has_tag: bool,
    /// What stands before the `^` of the latest tag that has one, for later tags that start with `^`.
    tag_prefix: String,
}

pub(crate) fn respell(bytes: &[u8]) -> String {
    let text = readable(bytes);
    let mut speller = Speller {
        text: &text,
        at: 0,
        out: String::with_capacity(text.len()),
        closers: Vec::new(),
        indent: None,
        node_column: 0,
        has_properties: false,
        has_tag: false,
        tag_prefix: "!".to_owned(),
    };
    while let Some(byte) = speller.byte(0) {
        speller.token(byte);
    }
    speller.out
}

fn readable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().replace("\r\n", "\n").chars() {
            let is_special =
                letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}');
            match is_special && !matches!(letter, '\t' | '\n') {
                true => text.extend(letter.encode_utf8(&mut [0; 4]).bytes().map(stand_in)),
                false => text.push(letter),
            }
        }
        text.extend(chunk.invalid().iter().copied().map(stand_in));
    }
    text
}

/// A tag may spell a character as `\x30`.
fn unescaped(tag: &str) -> String {
    let mut parts = tag.split("\\x");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
        Some(byte) => format!("{text}{}{}", char::from(byte), &part[2..]),
        None => format!("{text}\\x{part}"),
    })
}

fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-".contains(byte)
}

fn is_gap(byte: Option<&u8>) -> bool {
    matches!(byte, None | Some(b' ' | b'\n'))
}

fn starts_document(line: &[u8]) -> bool {
    (line.starts_with(b"---") || line.starts_with(b"...")) && is_gap(line.get(3))
}

impl Speller<'_> {
    fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn byte(&self, ahead: usize) -> Option<u8> {
        self.rest().get(ahead).copied()
    }

    fn column(&self) -> usize {
        self.text.as_bytes()[..self.at].iter().rev().take_while(|&&byte| byte != b'\n').count()
    }

    /// How many bytes after the first `skipped` pass the test, with those counted.
    fn run(&self, skipped: usize, test: impl Fn(&u8) -> bool) -> usize {
        skipped + self.rest().iter().skip(skipped).take_while(|byte| test(byte)).count()
    }

    fn copy(&mut self, length: usize) {
        self.out += &self.text[self.at..self.at + length];
        self.at += length;
    }

    fn token(&mut self, byte: u8) {
        let stands_alone = is_gap(self.rest().get(1));
        match byte {
            b' ' | b'\n' => self.copy(1),
            b'\t' => {
                // Syck refuses one that indents a node too.
                let indents = self.closers.is_empty() && self.indent.is_some() && self.out.ends_with('\n');
                self.at += self.run(0, |byte| b" \t".contains(byte));
                self.out.push(if indents && !matches!(self.byte(0), None | Some(b'\n' | b'#')) { '\t' } else { ' ' });
            }
            b'#' => self.copy(self.run(0, |&byte| byte != b'\n')),
            _ if starts_document(self.rest()) && self.column() == 0 => self.start_document(),
            b'-' | b'?' | b':' | b',' if stands_alone => {
                if self.closers.is_empty() {
                    self.indent = Some(if byte == b':' { self.node_column.min(self.column()) } else { self.column() });
                }
                (self.has_properties, self.has_tag) = (false, false);
                self.copy(1);
            }
            b']' | b'}' => {
                self.closers.pop();
                self.copy(1);
            }
            _ => self.node(byte),
        }
    }

    fn start_document(&mut self) {
        self.copy(self.run(3, |&byte| byte == b' '));
        (self.indent, self.has_properties, self.has_tag) = (None, false, false);
        self.closers.clear();
        while self.rest().starts_with(b"%YAML:") || self.rest().starts_with(b"%TAB:") {
            self.at += self.run(0, |byte| !is_gap(Some(byte)));
            self.at += self.run(0, |&byte| byte == b' ');
        }
    }

    fn node(&mut self, byte: u8) {
        let starts_line = || self.out.trim_end_matches(' ').ends_with('\n');
        if self.closers.is_empty() && (!self.has_properties || starts_line()) {
            self.has_tag &= !starts_line();
            self.node_column = self.column();
        }
        let (word, header) = (self.run(1, is_word), self.run(1, |byte| b"+-0123456789".contains(byte)));
        match byte {
            b'&' | b'*' if word > 1 => {
                self.copy(word);
                self.out.push(' ');
            }
            b'!' => self.tag(),
            b'[' | b'{' => {
                self.closers.push(byte + 2);
                self.copy(1);
            }
            b'"' => self.double_quoted(),
            b'\'' => self.copy((self.run(1, |&byte| byte != b'\'') + 1).min(self.rest().len())),
            // Fixtures have been written with encoded data starting right after the bar.
            b'|' if self.out.ends_with("!binary ")
                && self.byte(1) == Some(b' ')
                && self.byte(2).is_some_and(|it| it.is_ascii_graphic()) =>
            {
                self.at += 2;
                self.plain();
            }
            b'|' | b'>' if is_gap(self.rest().get(header)) => self.block_scalar(),
            _ => self.plain(),
        }
        self.has_properties = byte == b'!' || byte == b'&' && word > 1;
        self.has_tag = self.has_properties && (self.has_tag || byte == b'!');
    }

    fn tag(&mut self) {
        let length = self.run(0, |byte| !is_gap(Some(byte)));
        let written = unescaped(&self.text[self.at..self.at + length]);
        let whole = match written.split_once('^') {
            Some(("!", rest)) => format!("{}{rest}", self.tag_prefix),
            Some((prefix, rest)) => {
                self.tag_prefix = prefix.to_owned();
                format!("{prefix}{rest}")
            }
            None => written,
        };
        for byte in whole.bytes() {
            match byte.is_ascii_alphanumeric() || b"!:/.-_".contains(&byte) {
                true => self.out.push(byte.into()),
                false => self.out += &format!("%{byte:02X}"),
            }
        }
        self.at += length;
    }

    fn double_quoted(&mut self) {
        self.copy(1);
        loop {
            self.copy(self.run(0, |byte| !b"\"\\".contains(byte)));
            let coded = self.text.get(self.at + 2..self.at + 4).and_then(|digits| u8::from_str_radix(digits, 16).ok());
            match (self.byte(0), self.byte(1), coded) {
                (None, ..) => return,
                (Some(b'"'), ..) => return self.copy(1),
                (_, Some(b'x'), Some(byte)) => {
                    self.out +=
                        &format!("\\U{:08x}", u32::from(if byte.is_ascii() { byte.into() } else { stand_in(byte) }));
                    self.at += 4;
                }
                (_, Some(b'"' | b'\\' | b'a' | b'b' | b'e' | b'f' | b'n' | b'r' | b't' | b'v' | b'0' | b'\n'), _) => {
                    self.copy(2)
                }
                _ if self.byte(self.run(1, |&byte| byte == b' ')) == Some(b'\n') => {
                    self.at += self.run(1, |&byte| byte == b' ');
                    self.out.push('\\');
                }
                _ => {
                    self.out.push('\\');
                    self.copy(1);
                }
            }
        }
    }

    /// Whether the line is blank, or indented enough to go on with the node before it.
    fn is_inside(&self, line: &[u8]) -> bool {
        let depth = line.iter().take_while(|&&byte| byte == b' ').count();
        line.trim_ascii().is_empty()
            || !starts_document(line) && (!self.closers.is_empty() || Some(depth) > self.indent)
    }

    fn block_scalar(&mut self) {
        let mut lines = self.rest().split_inclusive(|&byte| byte == b'\n');
        let header = lines.next().map_or(0, <[u8]>::len);
        let lengths = Vec::from_iter(lines.take_while(|line| self.is_inside(line)).map(<[u8]>::len));
        self.copy(header);
        for length in lengths {
            // Syck drops the spaces of a line that has nothing else.
            let spaces = self.run(0, |&byte| byte == b' ');
            let dropped = if self.byte(spaces) == Some(b'\n') { spaces } else { 0 };
            self.at += dropped;
            let length = length - dropped;
            // libyaml wants even a whole document's text indented.
            self.out.extend((self.indent.is_none() && length > 1).then_some(' '));
            self.copy(length);
        }
    }

    /// The length of the plain scalar that starts here.
    fn plain_length(&self) -> usize {
        let (mut length, mut start) = (1, 0);
        for line in self.rest().split_inclusive(|&byte| byte == b'\n') {
            if start > 0 && (!self.is_inside(line) || line.trim_ascii_start().starts_with(b"#")) {
                break;
            }
            let ends_at = |index: usize| match line[index] {
                b':' => is_gap(line.get(index + 1)),
                b',' => is_gap(line.get(index + 1)) && !self.closers.is_empty(),
                b'#' => index > 0 && line[index - 1] == b' ',
                other => self.closers.last() == Some(&other),
            };
            let end = (0..line.len()).find(|&index| ends_at(index));
            let taken = line[..end.unwrap_or(line.len())].trim_ascii_end().len();
            length = if taken > 0 { start + taken } else { length };
            if end.is_some() {
                break;
            }
            start += line.len();
        }
        length
    }

    fn plain(&mut self) {
        let length = self.plain_length();
        let scalar = &self.text[self.at..self.at + length];
        let is_misread = scalar.starts_with(['%', '@', '`', '*', '&', '|', '>', ','])
            || scalar.contains('\t')
            || !self.closers.is_empty() && scalar.contains([',', '[', ']', '{', '}', ':', '?']);
        if !is_misread {
            return self.copy(length);
        }
        self.out += &format!("{}'{}'", if self.has_tag { "" } else { PLAIN_TAG }, scalar.replace('\'', "''"));
        self.at += length;
    }
}

#[cfg(test)]
mod tests {
    use super::respell;

    #[test]
    fn any_text_keeps_its_lines() {
        let pieces =
            ["a", "é", ": ", "- ", "\n", " ", "\"", "'", "\\", "[", "}", ",", "&", "|", "#", "\t", "!", "---", "x"];
        for text in crate::event::random_texts(&pieces, 9).take(50_000) {
            assert_eq!(respell(text.as_bytes()).matches('\n').count(), text.matches('\n').count(), "{text:?}");
        }
    }
}

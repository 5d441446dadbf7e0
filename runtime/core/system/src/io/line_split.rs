//! Where the next line ends in a buffer, for IO and StringIO alike.

/// How a stream is cut into lines.
pub struct LineRule<'a> {
    /// `None` reads to the end of the stream.
    pub separator: Option<&'a [u8]>,
    pub limit: Option<usize>,
    /// The size of the encoding's code units. A separator starts on a multiple of it.
    pub unit: usize,
}

/// A line at the start of a buffer.
#[derive(PartialEq, Debug)]
pub struct Cut {
    /// The length with the separator.
    pub end: usize,
    /// Whether a separator ended it, rather than the limit or the end of the stream.
    pub separated: bool,
}

impl LineRule<'_> {
    /// `None` when the buffer ends before the line does. No separator ends before `searched`.
    pub fn cut(&self, buffer: &[u8], searched: usize) -> Option<Cut> {
        let window = &buffer[..self.limit.map_or(buffer.len(), |limit| limit.min(buffer.len()))];
        if let Some(end) = self.separator.and_then(|separator| self.find(window, separator, searched)) {
            return Some(Cut { end, separated: true });
        }
        (self.limit == Some(window.len())).then_some(Cut { end: window.len(), separated: false })
    }

    fn find(&self, window: &[u8], separator: &[u8], mut end: usize) -> Option<usize> {
        let last = *separator.last()?;
        loop {
            end += memchr::memchr(last, window.get(end..)?)? + 1;
            if window[..end].ends_with(separator) && (end - separator.len()).is_multiple_of(self.unit) {
                return Some(end);
            }
        }
    }
}

/// The length of a separated `line` without its separator. A newline takes a carriage return along.
pub fn chomped_length(line: &[u8], separator: &[u8]) -> usize {
    let length = line.len() - separator.len();
    if separator == b"\n" && line[..length].ends_with(b"\r") { length - 1 } else { length }
}

/// `text` with every CRLF and lone CR turned into LF.
pub fn universal_newlines(text: &[u8]) -> Vec<u8> {
    let mut result = Vec::with_capacity(text.len());
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'\r' if text.get(index + 1) == Some(&b'\n') => {}
            b'\r' => result.push(b'\n'),
            _ => result.push(byte),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_ends_a_line_before_its_separator() {
        let rule = LineRule { separator: Some(b"--"), limit: Some(3), unit: 1 };
        assert_eq!(rule.cut(b"ab--", 0), Some(Cut { end: 3, separated: false }));
        assert_eq!(rule.cut(b"a--b", 2), Some(Cut { end: 3, separated: true }));
        assert_eq!(rule.cut(b"a-", 0), None);
    }

    #[test]
    fn a_wide_separator_does_not_straddle_characters() {
        let rule = LineRule { separator: Some(b"\n\0"), limit: None, unit: 2 };
        assert_eq!(rule.cut(b"a\n\0b\n\0", 0), Some(Cut { end: 6, separated: true }));
    }
}

//! Lines of text cut into the characters that a diff compares.

use super::width::columns;

/// What counts as one character.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Units {
    Bytes,
    /// Text that is not valid UTF-8 falls back to bytes.
    Utf8,
}

/// One character. A stray byte never equals a code point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unit {
    Char(char),
    Byte(u8),
}

impl Unit {
    pub fn is_blank(self) -> bool {
        matches!(self, Unit::Char(' ' | '\t'))
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Line(pub(super) Vec<Unit>);

impl Line {
    pub fn new(bytes: &[u8], units: Units) -> Line {
        let byte = |&b: &u8| if b.is_ascii() { Unit::Char(b.into()) } else { Unit::Byte(b) };
        match std::str::from_utf8(bytes) {
            Ok(text) if units == Units::Utf8 => Line(text.chars().map(Unit::Char).collect()),
            _ => Line(bytes.iter().map(byte).collect()),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        to_bytes(&self.0)
    }
}

pub fn to_bytes(units: &[Unit]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(units.len());
    for unit in units {
        match *unit {
            Unit::Char(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            Unit::Byte(b) => bytes.push(b),
        }
    }
    bytes
}

/// The terminal columns that the characters take.
pub fn width(units: &[Unit]) -> usize {
    let of = |unit: &Unit| if let Unit::Char(c) = *unit { columns(c) } else { 1 };
    units.iter().map(of).sum()
}

/// Cuts at LF or CRLF and, like `String#split`, drops trailing empty lines.
pub fn split(text: &[u8], units: Units) -> Vec<Line> {
    let units = if std::str::from_utf8(text).is_ok() { units } else { Units::Bytes };
    let mut lines: Vec<Line> = text
        .split_inclusive(|&b| b == b'\n')
        .map(|line| {
            let bare = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n"));
            Line::new(bare.unwrap_or(line), units)
        })
        .collect();
    while lines.last().is_some_and(|line| line.0.is_empty()) {
        lines.pop();
    }
    lines
}

/// Breaks lines after every 78 characters.
pub fn fold(text: &[u8], units: Units) -> Vec<u8> {
    const COLUMNS: usize = 78;
    let fold_line = |line: &Line| {
        let mut folded = Vec::new();
        for piece in line.0.chunks(COLUMNS) {
            folded.extend(to_bytes(piece));
            if piece.len() == COLUMNS {
                folded.push(b'\n');
            }
        }
        folded
    };
    split(text, units).iter().map(fold_line).collect::<Vec<_>>().join(&b'\n')
}

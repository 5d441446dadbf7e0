//! Parses the templates of `pack` and `unpack`.

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Count {
    Absent,
    Star,
    Given(usize),
}

impl Count {
    /// The count, with what `*` and no count mean for this directive.
    pub fn or(self, star: usize, absent: usize) -> usize {
        match self {
            Count::Absent => absent,
            Count::Star => star,
            Count::Given(count) => count,
        }
    }
}

/// How a number of fixed size is stored.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Word {
    pub size: usize,
    pub big_endian: bool,
}

impl Word {
    pub fn write(self, bits: u64, out: &mut Vec<u8>) {
        match self.big_endian {
            true => out.extend_from_slice(&bits.to_be_bytes()[8 - self.size..]),
            false => out.extend_from_slice(&bits.to_le_bytes()[..self.size]),
        }
    }

    pub fn read(self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Signed(Word),
    Unsigned(Word),
    Float(Word),
    /// Any other directive, known or not, by its letter.
    Letter(u8),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Directive {
    pub kind: Kind,
    pub count: Count,
}

#[derive(PartialEq, Debug)]
pub enum TemplateError {
    MisplacedModifier(u8),
    BothByteOrders,
    CountTooBig,
}

/// The directives of a template, in order.
pub struct Template<'a>(pub &'a [u8]);

fn kind_of(letter: u8, native_size: bool, big_endian: Option<bool>) -> Kind {
    let word = |size, big_endian| Word { size, big_endian };
    let native = |size| word(size, big_endian.unwrap_or(cfg!(target_endian = "big")));
    let integer = |size| match letter.is_ascii_lowercase() {
        true => Kind::Signed(native(size)),
        false => Kind::Unsigned(native(size)),
    };
    match letter {
        b'c' | b'C' => integer(1),
        b's' | b'S' => integer(2),
        b'l' | b'L' if native_size => integer(size_of::<std::ffi::c_long>()),
        b'i' | b'I' | b'l' | b'L' => integer(4),
        b'q' | b'Q' => integer(8),
        b'j' | b'J' => integer(size_of::<usize>()),
        b'n' | b'v' => Kind::Unsigned(word(2, letter == b'n')),
        b'N' | b'V' => Kind::Unsigned(word(4, letter == b'N')),
        b'f' | b'F' => Kind::Float(native(4)),
        b'd' | b'D' => Kind::Float(native(8)),
        b'e' | b'g' => Kind::Float(word(4, letter == b'g')),
        b'E' | b'G' => Kind::Float(word(8, letter == b'G')),
        _ => Kind::Letter(letter),
    }
}

impl Template<'_> {
    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let (&byte, rest) = self.0.split_first().filter(|(byte, _)| wanted(**byte))?;
        self.0 = rest;
        Some(byte)
    }

    fn directive(&mut self, letter: u8) -> Result<Directive, TemplateError> {
        let (mut native_size, mut big_endian) = (false, None);
        while let Some(modifier) = self.take(|byte| b"_!<>".contains(&byte)) {
            match modifier {
                _ if !b"sSiIlLqQjJ".contains(&letter) => {
                    return Err(TemplateError::MisplacedModifier(modifier));
                }
                b'_' | b'!' => native_size = true,
                _ if big_endian.is_some() => return Err(TemplateError::BothByteOrders),
                _ => big_endian = Some(modifier == b'>'),
            }
        }
        let mut count = self.take(|byte| byte == b'*').map_or(Count::Absent, |_| Count::Star);
        while count != Count::Star
            && let Some(digit) = self.take(|byte| byte.is_ascii_digit())
        {
            let more = count.or(0, 0) as u128 * 10 + u128::from(digit - b'0');
            count = Count::Given(isize::try_from(more).map_err(|_| TemplateError::CountTooBig)? as usize);
        }
        Ok(Directive { kind: kind_of(letter, native_size, big_endian), count })
    }
}

impl Iterator for Template<'_> {
    type Item = Result<Directive, TemplateError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.take(|_| true)? {
                0 if !tu2rs_object::dialect().has(super::REFUSES_UNKNOWN_LETTERS) => {}
                9..=13 | b' ' => {}
                b'#' => while self.take(|byte| byte != b'\n').is_some() {},
                letter => return Some(self.directive(letter)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIECES: &[&str] = &[
        "a",
        "C",
        "s",
        "l",
        "Q",
        "j",
        "N",
        "E",
        "U",
        "@",
        "_",
        "!",
        "<",
        ">",
        "*",
        "0",
        "7",
        "9999999999",
        "#",
        "\n",
        " ",
    ];

    #[test]
    fn any_template_is_read_to_its_end() {
        for input in crate::fuzz::inputs(PIECES, 20_000) {
            assert!(Template(&input).take(input.len() + 1).count() <= input.len());
            for directive in Template(&input).flatten() {
                if let Kind::Signed(word) | Kind::Unsigned(word) | Kind::Float(word) = directive.kind {
                    let mut bytes = Vec::new();
                    word.write(0x7F, &mut bytes);
                    assert_eq!((bytes.len(), word.read(&bytes)), (word.size, 0x7F));
                }
            }
        }
    }
}

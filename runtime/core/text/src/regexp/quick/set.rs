//! Sets of bytes.

/// In UTF-8 text, a set that matches a character has either all the bytes beyond ASCII or none.
#[derive(Clone, Copy, PartialEq)]
pub struct Set([u64; 4]);

impl Set {
    pub const NONE: Set = Set([0; 4]);
    pub const ALL: Set = Set([u64::MAX; 4]);
    pub const DIGIT: Set = Set::range(b'0', b'9');
    pub const LETTER: Set = Set::range(b'a', b'z').or(Set::range(b'A', b'Z'));
    pub const WORD: Set = Set::LETTER.or(Set::DIGIT).or(Set::of(b'_'));
    pub const SPACE: Set = Set::range(b'\t', b'\r').or(Set::of(b' '));
    pub const HEX: Set = Set::DIGIT.or(Set::range(b'a', b'f')).or(Set::range(b'A', b'F'));

    pub const fn of(byte: u8) -> Set {
        Set::range(byte, byte)
    }

    pub const fn range(first: u8, last: u8) -> Set {
        let (mut words, mut byte) = ([0; 4], first as usize);
        while byte <= last as usize {
            words[byte / 64] |= 1 << (byte % 64);
            byte += 1;
        }
        Set(words)
    }

    pub const fn or(self, Set(other): Set) -> Set {
        Set([self.0[0] | other[0], self.0[1] | other[1], self.0[2] | other[2], self.0[3] | other[3]])
    }

    pub fn and(self, other: Set) -> Set {
        self.inverse().or(other.inverse()).inverse()
    }

    pub const fn inverse(self) -> Set {
        Set([!self.0[0], !self.0[1], !self.0[2], !self.0[3]])
    }

    /// With the other case of each ASCII letter, which lies 32 bits away in the same word.
    pub fn folded(mut self) -> Set {
        self.0[1] |= (self.0[1] & Set::LETTER.0[1]).rotate_left(32);
        self
    }

    #[inline(always)]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    /// Its member, if it has just one.
    pub fn only(self) -> Option<u8> {
        let index = self.0.iter().position(|&word| word != 0)?;
        let first = (index * 64) as u8 + self.0[index].trailing_zeros() as u8;
        (self == Set::of(first)).then_some(first)
    }
}

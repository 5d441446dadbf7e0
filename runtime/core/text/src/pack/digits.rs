//! The directives for bit strings, hex strings and numbers of varying length.

use num_bigint::BigUint;

/// How the digits of `b`, `B`, `h` or `H` fill a byte.
#[derive(Clone, Copy)]
pub struct DigitOrder {
    bits: usize,
    high_first: bool,
}

impl DigitOrder {
    pub fn of(letter: u8) -> DigitOrder {
        let bits = if letter.eq_ignore_ascii_case(&b'b') { 1 } else { 4 };
        DigitOrder { bits, high_first: letter.is_ascii_uppercase() }
    }

    pub fn per_byte(self) -> usize {
        8 / self.bits
    }

    fn shift(self, index: usize) -> usize {
        let shift = index % self.per_byte() * self.bits;
        if self.high_first { 8 - self.bits - shift } else { shift }
    }

    /// Packs `count` digits, and returns how many null bytes stand for those that are missing.
    pub fn pack(self, digits: &[u8], count: usize, out: &mut Vec<u8>) -> usize {
        let value = |digit: u8| match self.bits {
            1 => digit & 1,
            _ if digit.is_ascii_alphabetic() => (digit + 9) & 15,
            _ => digit & 15,
        };
        for group in digits[..count.min(digits.len())].chunks(self.per_byte()) {
            let placed = group.iter().enumerate().map(|(index, &digit)| value(digit) << self.shift(index));
            out.push(placed.sum());
        }
        match self.bits {
            1 => count.saturating_sub(digits.len()).div_ceil(2),
            _ => count.div_ceil(2).saturating_sub(digits.len().div_ceil(2)),
        }
    }

    /// Unpacks `count` digits, which `bytes` must hold.
    pub fn unpack(self, bytes: &[u8], count: usize) -> Vec<u8> {
        let digit = |index| bytes[index / self.per_byte()] >> self.shift(index) & ((1 << self.bits) - 1);
        (0..count).map(|index| b"0123456789abcdef"[usize::from(digit(index))]).collect()
    }
}

/// The first code of each length in the original UTF-8, which reaches 31 bits.
const UTF8_STARTS: [u32; 6] = [0, 0x80, 0x800, 0x1_0000, 0x20_0000, 0x400_0000];

pub fn pack_utf8(code: u32, out: &mut Vec<u8>) {
    let tails = UTF8_STARTS.iter().rposition(|&start| code >= start).unwrap_or(0);
    let marker = if tails == 0 { 0 } else { !(0xFFu8 >> (tails + 1)) };
    out.push(marker | (code >> (6 * tails)) as u8);
    out.extend((0..tails).rev().map(|index| 0x80 | (code >> (6 * index) & 0x3F) as u8));
}

/// The first code and its length. An error is the message of Ruby's ArgumentError.
pub fn unpack_utf8(bytes: &[u8]) -> Result<(u32, usize), String> {
    let len = match bytes[0].leading_ones() as usize {
        0 => return Ok((bytes[0].into(), 1)),
        len @ 2..=6 => len,
        _ => return Err("malformed UTF-8 character".into()),
    };
    let tails = bytes
        .get(1..len)
        .ok_or_else(|| format!("malformed UTF-8 character (expected {len} bytes, given {} bytes)", bytes.len()))?;
    if tails.iter().any(|byte| byte & 0xC0 != 0x80) {
        return Err("malformed UTF-8 character".into());
    }
    let lead = u32::from(bytes[0]) & (0x7F >> len);
    let code = tails.iter().fold(lead, |code, byte| code << 6 | u32::from(byte & 0x3F));
    if code < UTF8_STARTS[len - 1] { Err("redundant UTF-8 sequence".into()) } else { Ok((code, len)) }
}

pub fn pack_ber(number: &BigUint, out: &mut Vec<u8>) {
    out.extend(number.to_radix_be(128).iter().map(|digit| digit | 0x80));
    if let Some(last) = out.last_mut() {
        *last &= 0x7F;
    }
}

/// The first BER-compressed integer and its length, if it is complete.
pub fn unpack_ber(bytes: &[u8]) -> Option<(BigUint, usize)> {
    let len = bytes.iter().position(u8::is_ascii)? + 1;
    let digits: Vec<u8> = bytes[..len].iter().map(|byte| byte & 0x7F).collect();
    Some((BigUint::from_radix_be(&digits, 128)?, len))
}

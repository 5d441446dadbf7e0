//! Hashing and comparing keys, without a call where Ruby makes none.

use super::note_varying_code;
use crate::heap::Body;
use crate::{Result, Value, classes};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Codes fit a small Integer, so that they survive a trip through a `hash` method.
const CODE_BITS: u64 = (1 << 62) - 1;

#[inline(always)]
pub(super) fn hash_word(word: usize) -> u64 {
    let product = u128::from(word as u64 ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// Where a key's code keeps the low half of what its `hash` method gave. The index looks only at other bits.
const ANSWER_SHIFT: u32 = 25;

/// The code for any key whose `hash` gives `answer`, so that a wrapper finds what it wraps.
#[inline(always)]
fn code_for(answer: i64) -> u64 {
    hash_word(answer as usize) & !(u64::from(u32::MAX) << ANSWER_SHIFT) | u64::from(answer as u32) << ANSWER_SHIFT
}

/// The low half of what `hash` gives for a key that is filed under `code`.
pub(super) fn answer_in(code: u64) -> u32 {
    (code >> ANSWER_SHIFT) as u32
}

/// What `String#hash` returns for these bytes.
pub fn hash_bytes(bytes: &[u8]) -> i64 {
    note_varying_code();
    (FxBuildHasher.hash_one(bytes) & CODE_BITS) as i64
}

/// Folds one more code into a `hash` method's result, which stays a small Integer.
pub fn mix_hashes(so_far: i64, next: u64) -> i64 {
    note_varying_code();
    (hash_word((so_far as u64).rotate_left(23).wrapping_add(next) as usize) & CODE_BITS) as i64
}

impl Value {
    /// What `hash` returns for an object that does not override it.
    pub fn builtin_hash(self) -> i64 {
        match self.body() {
            Some(Body::String { bytes, .. }) => hash_bytes(&bytes.borrow()),
            Some(Body::Float(number)) => mix_hashes(1, number.to_bits()),
            Some(Body::Big(number)) => number.iter_u64_digits().fold(number.sign() as i64, mix_hashes),
            _ => {
                note_varying_code();
                self.hash_of_bits()
            }
        }
    }

    #[inline(always)]
    fn hash_of_bits(self) -> i64 {
        (hash_word(self.bits()) & CODE_BITS) as i64
    }

    /// What Ruby 1.8's `hash` gives for the values whose id is the same in every run.
    #[inline]
    pub fn fixed_hash(self) -> Option<i64> {
        match self {
            crate::NIL => Some(4),
            crate::TRUE => Some(2),
            crate::FALSE => Some(0),
            _ => self.as_small().map(|number| number << 1 | 1),
        }
    }

    /// The code under which a Hash files this key. It calls `hash` where Ruby would.
    #[inline]
    pub fn hash_code(self) -> Result<u64> {
        if !self.is_immediate() {
            return self.object_hash_code();
        }
        Ok(code_for(match crate::dialect().hashes_follow_codes {
            true => self.fixed_hash().unwrap_or(self.bits() as i64),
            false => self.hash_of_bits(),
        }))
    }

    fn object_hash_code(self) -> Result<u64> {
        let is_number = matches!(self.body(), Some(Body::Float(_) | Body::Big(_)));
        if self.dispatch_class() == classes::string() || (is_number && !crate::dialect().hashes_follow_codes) {
            return Ok(code_for(self.builtin_hash()));
        }
        let code = self.send("hash", ())?.to_integer()?;
        let code = code
            .as_small()
            .unwrap_or_else(|| code.as_big().and_then(|big| big.iter_u64_digits().next()).unwrap_or(0) as i64);
        Ok(code_for(code))
    }

    /// Identity or `eql?`.
    #[inline]
    pub fn is_eql(self, other: Self) -> Result<bool> {
        if self == other || self.is_immediate() {
            return Ok(self == other);
        }
        Ok(self.send("eql?", other)?.is_truthy())
    }
}

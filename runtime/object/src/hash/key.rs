//! Hashing and comparing keys, without a call where Ruby makes none.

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

/// What `String#hash` returns for these bytes.
pub fn hash_bytes(bytes: &[u8]) -> i64 {
    (FxBuildHasher.hash_one(bytes) & CODE_BITS) as i64
}

/// Folds one more code into a `hash` method's result, which stays a small Integer.
pub fn mix_hashes(so_far: i64, next: u64) -> i64 {
    (hash_word((so_far as u64).rotate_left(23).wrapping_add(next) as usize) & CODE_BITS) as i64
}

impl Value {
    /// What `hash` returns for an object that does not override it.
    pub fn builtin_hash(self) -> i64 {
        match self.body() {
            Some(Body::String { bytes, .. }) => hash_bytes(&bytes.borrow()),
            Some(Body::Float(number)) => mix_hashes(1, number.to_bits()),
            Some(Body::Big(number)) => number.iter_u64_digits().fold(number.sign() as i64, mix_hashes),
            _ => mix_hashes(0, self.bits() as u64),
        }
    }

    /// The code under which a Hash files this key. It calls `hash` where Ruby would.
    #[inline]
    pub fn hash_code(self) -> Result<u64> {
        if self.is_immediate() { Ok(hash_word(self.bits())) } else { self.object_hash_code() }
    }

    fn object_hash_code(self) -> Result<u64> {
        let is_builtin =
            self.dispatch_class() == classes::string() || matches!(self.body(), Some(Body::Float(_) | Body::Big(_)));
        if is_builtin {
            return Ok(hash_word(self.builtin_hash() as usize));
        }
        let code = self.send("hash", ())?.to_integer()?;
        Ok(hash_word(code.as_small().unwrap_or_else(|| code.builtin_hash()) as usize))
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

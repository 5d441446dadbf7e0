//! Integers and floats as values.

use crate::heap::{self, Body};
use crate::{Value, classes};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::rc::Rc;

const POSITIVE_ZERO: usize = 0x8000_0000_0000_0002;

impl Value {
    #[inline(always)]
    pub fn integer(number: i64) -> Self {
        match number.checked_mul(2) {
            Some(doubled) => Self::from_bits(doubled as usize | 1),
            None => Self::wide_integer(number.into()),
        }
    }

    #[cold]
    pub(crate) fn wide_integer(number: i128) -> Self {
        Self::big_integer(number.into())
    }

    /// Any integer; a small one becomes an immediate.
    pub fn big_integer(number: BigInt) -> Self {
        match number.to_i64().filter(|small| small.checked_mul(2).is_some()) {
            Some(small) => Self::integer(small),
            None => heap::allocate(classes::big_integer(), Body::Big(Rc::new(number))).freeze_number(),
        }
    }

    /// The number, if this is an integer of up to 63 bits.
    #[inline(always)]
    pub fn as_small(self) -> Option<i64> {
        if self.bits() & 1 == 1 { Some(self.bits() as i64 >> 1) } else { None }
    }

    /// The number, if this is an integer too large for [`Value::as_small`].
    #[inline]
    pub fn as_big(self) -> Option<Rc<BigInt>> {
        match self.body()? {
            Body::Big(number) => Some(number.clone()),
            _ => None,
        }
    }

    /// The number, if this is an integer of any size.
    pub fn as_integer(self) -> Option<BigInt> {
        self.as_small().map(BigInt::from).or_else(|| self.as_big().map(Rc::unwrap_or_clone))
    }

    #[inline]
    pub fn is_integer(self) -> bool {
        self.bits() & 1 == 1 || matches!(self.body(), Some(Body::Big(_)))
    }

    /// Floats between about 1e-77 and 1e77 fit the word: their top three exponent bits are 011 or
    /// 100, so the last of the three implies the other two.
    #[inline(always)]
    pub fn float(number: f64) -> Self {
        let bits = number.to_bits();
        if crate::dialect().boxes_floats {
            Self::boxed_float(number)
        } else if matches!((bits >> 60) & 7, 3 | 4) && bits != 0x3000_0000_0000_0000 {
            Self::from_bits((bits.rotate_left(3) as usize & !3) | 2)
        } else if bits == 0 {
            Self::from_bits(POSITIVE_ZERO)
        } else {
            Self::boxed_float(number)
        }
    }

    #[inline(never)]
    fn boxed_float(number: f64) -> Self {
        heap::allocate(classes::float(), Body::Float(number)).freeze_number()
    }

    /// Freezes a new Numeric, in a Ruby whose numbers are frozen.
    pub fn freeze_number(self) -> Self {
        if crate::dialect().immediates_hold_variables { self } else { self.freeze() }
    }

    /// The same for a kind of number that came to be frozen later.
    pub fn freeze_during(self, era: crate::Era) -> Self {
        if crate::dialect().has(era) { self.freeze() } else { self }
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        let bits = self.bits();
        if bits & 3 != 2 {
            return match self.body()? {
                Body::Float(number) => Some(*number),
                _ => None,
            };
        }
        if bits == POSITIVE_ZERO {
            return Some(0.0);
        }
        let implied = 2 - (bits >> 63);
        Some(f64::from_bits((((bits & !3) | implied) as u64).rotate_right(3)))
    }

    #[inline]
    pub fn is_float(self) -> bool {
        self.as_float().is_some()
    }
}

//! Drawing a number below a limit or within a range.

use super::{Generator, default_source, find_generator};
use crate::algorithms::twister::real_from_words;
use crate::coercion::is_numeric;
use crate::integer::Int;
use num_bigint::{BigInt, Sign};
use std::rc::Rc;
use tu2rs_object::{Error, NIL, Range, Result, Value, argument_error, constant_path, ok, range_error};

pub enum Source {
    Twister(Rc<Generator>),
    /// An object that has Random::Formatter and a `bytes` of its own, as SecureRandom does.
    Bytes(Value),
}

impl Source {
    pub fn of(this: Value) -> Result<Self> {
        Ok(find_generator(this)?.map_or(Self::Bytes(this), Self::Twister))
    }

    fn real(&self, inclusive: bool) -> Result<f64> {
        match self {
            Self::Twister(generator) => Ok(generator.borrow_mut().twister.real(inclusive)),
            Self::Bytes(object) => {
                let bits = bytes_from(*object, 8)?.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
                Ok(real_from_words(bits as u32, (bits >> 32) as u32, inclusive))
            }
        }
    }

    /// A number in `0..=limit`, or `None` for a negative limit.
    fn up_to(&self, limit: Int) -> Result<Option<Int>> {
        Ok(Some(match (self, limit.small()) {
            _ if limit.is_negative() => return Ok(None),
            (Self::Twister(generator), Some(limit)) => {
                (generator.borrow_mut().twister.up_to(limit as u64) as i64).into()
            }
            (Self::Twister(generator), None) => {
                BigInt::from(generator.borrow_mut().twister.up_to_big(limit.big().magnitude())).into()
            }
            (Self::Bytes(object), _) => loop {
                let bits = limit.bit_length() as usize;
                let bytes = bytes_from(*object, bits.div_ceil(8))?;
                let number = Int::from(BigInt::from_bytes_le(Sign::Plus, &bytes) >> (bytes.len() * 8 - bits));
                if number <= limit {
                    break number;
                }
            },
        }))
    }

    /// `None` where the limit leaves nothing to draw.
    fn below(&self, limit: Value) -> Result<Option<Value>> {
        if let Some(range) = limit.as_range() {
            return self.within(range);
        }
        match limit.as_float().map(finite).transpose()? {
            Some(limit) if limit > 0.0 => Ok(Some((self.real(false)? * limit).into())),
            Some(0.0) => Ok(Some(self.real(false)?.into())),
            Some(_) => Ok(None),
            None => Ok(self.up_to(Int::convert(limit)? - 1.into())?.map(Value::from)),
        }
    }

    fn within(&self, range: Range) -> Result<Option<Value>> {
        if range.begin.is_nil() || range.end.is_nil() {
            return Err(out_of_domain());
        }
        if !range.end.responds_to("-")? {
            return Err(range.value().no_conversion("Integer"));
        }
        let width = range.end.minus(range.begin)?;
        if !width.is_float()
            && let Some(width) = width.try_send("to_int", ())?.and_then(Int::of)
        {
            return self
                .up_to(width - i64::from(range.exclusive).into())?
                .map(|offset| range.begin.plus(offset))
                .transpose();
        }
        let offset = match if is_numeric(width) { width.to_f64()? } else { -1.0 } {
            // Both ends may be finite although their distance is not.
            width if !width.is_finite() => {
                let (low, high) = (finite(range.begin.to_f64()?)? / 2.0, finite(range.end.to_f64()?)? / 2.0);
                return Ok(Some(((self.real(!range.exclusive)? - 0.5) * (high - low) * 2.0 + (high + low)).into()));
            }
            width if width > 0.0 => self.real(!range.exclusive)? * width,
            0.0 if !range.exclusive => 0.0,
            _ => return Ok(None),
        };
        if is_numeric(range.begin) { ok(range.begin.to_f64()? + offset) } else { range.begin.plus(offset) }.map(Some)
    }
}

fn bytes_from(object: Value, count: usize) -> Result<Vec<u8>> {
    let bytes = object.call("bytes", count)?.to_str()?.to_vec();
    if bytes.len() != count {
        return Err(range_error(format!("random data too {}", if bytes.len() < count { "short" } else { "long" })));
    }
    Ok(bytes)
}

fn out_of_domain() -> Error {
    constant_path("Errno::EDOM").and_then(|class| class.send("new", ())).map_or_else(|error| error, Error::raise)
}

fn finite(number: f64) -> Result<f64> {
    if number.is_finite() { Ok(number) } else { Err(out_of_domain()) }
}

fn invalid_argument(limit: Value) -> Error {
    limit.to_s().map_or_else(|error| error, |text| argument_error(format!("invalid argument - {}", text.text())))
}

pub fn rand(this: Value, args: &[Value]) -> Result {
    let source = Source::of(this)?;
    match *args {
        [NIL] => Err(invalid_argument(NIL)),
        [limit] => source.below(limit)?.ok_or_else(|| invalid_argument(limit)),
        _ => ok(source.real(false)?),
    }
}

/// Like `rand`, but a limit that leaves nothing to draw gives a Float.
pub fn random_number(this: Value, args: &[Value]) -> Result {
    let source = Source::of(this)?;
    let drawn = match args.first().and_then(|limit| limit.non_nil()) {
        Some(limit) if limit.as_range().is_none() && !limit.responds_to("to_int")? => {
            return Err(invalid_argument(limit));
        }
        Some(limit) => source.below(limit)?,
        None => None,
    };
    drawn.map_or_else(|| ok(source.real(false)?), Ok)
}

pub fn kernel_rand(_: Value, args: &[Value]) -> Result {
    let (source, limit) = (default_source(), args.first().and_then(|limit| limit.non_nil()).unwrap_or(0.into()));
    match limit.as_range() {
        Some(range) => ok(source.within(range)?),
        None => source.up_to(Int::convert(limit)?.abs() - 1.into())?.map_or_else(|| ok(source.real(false)?), ok),
    }
}

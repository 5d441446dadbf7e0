//! `String#unpack` and `unpack1`.

use super::digits::{self, DigitOrder};
use super::template::{Count, Directive, Kind, Template, Word};
use super::{armor, checked, other_directive};
use num_bigint::BigInt;
use tu2rs_object::{Arity, NIL, RString, Result, Value, argument_error, block, named_keywords, ok, split_keywords};

struct Unpacker<'a> {
    bytes: &'a [u8],
    position: usize,
    items: Vec<Value>,
    /// Whether a number that the string is too short for gives nil.
    pads: bool,
}

/// Unpacks until there are `wanted` items.
fn read(this: Value, args: &[Value], wanted: usize, pads: bool) -> Result<Vec<Value>> {
    let (args, keywords) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let [offset] = named_keywords(keywords, ["offset"])?;
    let template = args[0].to_str()?.to_vec();
    let offset = offset.map_or(Ok(0), Value::to_i64)?;
    let position = usize::try_from(offset).map_err(|_| argument_error("offset can't be negative"))?;
    let bytes = this.to_str()?.bytes();
    if position > bytes.len() {
        return Err(argument_error("offset outside of string"));
    }
    let mut unpacker = Unpacker { bytes: &bytes, position, items: Vec::new(), pads };
    let mut skipped = Vec::new();
    for directive in Template(&template) {
        skipped.extend(unpacker.apply(checked(directive)?)?);
        if unpacker.items.len() >= wanted {
            break;
        }
    }
    let items = unpacker.items;
    // A warning runs Ruby code, so it waits until the bytes are no longer borrowed.
    drop(bytes);
    skipped.into_iter().try_for_each(|letter| other_directive(letter, "unpack", &template)).and(Ok(items))
}

pub fn unpack(this: Value, args: &[Value]) -> Result {
    let items = read(this, args, usize::MAX, block().is_none())?;
    match block() {
        Some(block) => items.into_iter().try_for_each(|item| block.call(item).map(drop)).and(Ok(NIL)),
        None => ok(items),
    }
}

pub fn unpack_first(this: Value, args: &[Value]) -> Result {
    ok(read(this, args, 1, false)?.first().copied())
}

impl<'a> Unpacker<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    fn push(&mut self, item: impl Into<Value>, used: usize) {
        self.items.push(item.into());
        self.position += used;
    }

    fn numbers(&mut self, word: Word, count: Count, convert: fn(u64, usize) -> Value) -> Result<()> {
        let available = self.rest().len() / word.size;
        let count = count.or(available, 1);
        for bytes in self.rest().chunks_exact(word.size).take(count) {
            self.push(convert(word.read(bytes), word.size), word.size);
        }
        let missing = if self.pads { count.saturating_sub(available) } else { 0 };
        self.items.try_reserve(missing).map_err(|_| argument_error("argument too big"))?;
        self.items.resize(self.items.len() + missing, NIL);
        Ok(())
    }

    fn string(&mut self, letter: u8, count: Count) {
        let rest = self.rest();
        let field = &rest[..count.or(rest.len(), 1).min(rest.len())];
        let len = match letter {
            b'A' => field.iter().rposition(|byte| !b" \0".contains(byte)).map_or(0, |last| last + 1),
            b'Z' => memchr::memchr(0, field).unwrap_or(field.len()),
            _ => field.len(),
        };
        let used = if letter == b'Z' && count == Count::Star { field.len().min(len + 1) } else { field.len() };
        self.push(RString::binary(&field[..len]), used);
    }

    fn move_to(&mut self, position: Option<usize>, letter: u8) -> Result<()> {
        let position = position.filter(|&position| position <= self.bytes.len());
        self.position = position.ok_or_else(|| argument_error(format!("{} outside of string", letter as char)))?;
        Ok(())
    }

    /// Returns the letter of a directive that is not for data.
    fn apply(&mut self, Directive { kind, count }: Directive) -> Result<Option<u8>> {
        let rest = self.rest();
        match kind {
            Kind::Unsigned(word) => self.numbers(word, count, |bits, _| bits.into())?,
            Kind::Signed(word) => {
                self.numbers(word, count, |bits, size| ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)).into())?
            }
            Kind::Float(word) => self.numbers(word, count, |bits, size| match size {
                4 => f64::from(f32::from_bits(bits as u32)).into(),
                _ => f64::from_bits(bits).into(),
            })?,
            Kind::Letter(letter @ (b'a' | b'A' | b'Z')) => self.string(letter, count),
            Kind::Letter(letter @ (b'b' | b'B' | b'h' | b'H')) => {
                let order = DigitOrder::of(letter);
                let count = count.or(usize::MAX, 1).min(rest.len() * order.per_byte());
                self.push(RString::ascii(order.unpack(rest, count)), count.div_ceil(order.per_byte()));
            }
            Kind::Letter(letter @ (b'U' | b'w')) => self.varying_numbers(letter, count)?,
            Kind::Letter(b'm') if count == Count::Given(0) => {
                let decoded = armor::decode_strict_base64(rest).ok_or_else(|| argument_error("invalid base64"))?;
                self.push(RString::binary(decoded), rest.len());
            }
            Kind::Letter(b'm') => self.push(RString::binary(armor::decode_base64(rest)), rest.len()),
            Kind::Letter(b'M') => self.push(RString::binary(armor::decode_quoted_printable(rest)), rest.len()),
            Kind::Letter(b'u') => {
                let (decoded, left) = armor::decode_uu(rest);
                self.push(RString::binary(decoded), rest.len() - left.len());
            }
            Kind::Letter(letter @ (b'p' | b'P')) => {
                let (pointers, length) = match letter {
                    b'p' => (count.or(usize::MAX, 1), None),
                    _ => (1, Some(count.or(rest.len(), 1))),
                };
                for pointer in rest.chunks_exact(super::pointers::SIZE).take(pointers) {
                    self.push(super::pointers::follow(pointer, length)?, pointer.len());
                }
            }
            Kind::Letter(b'@') => self.move_to(Some(count.or(rest.len(), 0)), b'@')?,
            Kind::Letter(b'X') => self.move_to(self.position.checked_sub(count.or(rest.len(), 1)), b'X')?,
            Kind::Letter(b'x') => self.move_to(self.position.checked_add(count.or(rest.len(), 1)), b'x')?,
            Kind::Letter(letter) => return Ok(Some(letter)),
        }
        Ok(None)
    }

    fn varying_numbers(&mut self, letter: u8, count: Count) -> Result<()> {
        for _ in 0..count.or(usize::MAX, 1) {
            match (letter, self.rest()) {
                (_, []) => break,
                (b'U', rest) => {
                    let (code, len) = digits::unpack_utf8(rest).map_err(argument_error)?;
                    self.push(code, len);
                }
                (_, rest) => match digits::unpack_ber(rest) {
                    Some((number, len)) => self.push(BigInt::from(number), len),
                    None => self.position = self.bytes.len(),
                },
            }
        }
        Ok(())
    }
}

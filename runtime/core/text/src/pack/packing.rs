//! `Array#pack`.

use super::digits::{self, DigitOrder};
use super::template::{Count, Directive, Kind, Template, Word};
use super::{armor, checked, other_directive};
use crate::string::reserve;
use tu2rs_object::{
    Arity, Encoding, RArray, RString, Result, Value, argument_error, named_keywords, ok, range_error, split_keywords,
    type_error,
};

struct Packer {
    items: RArray,
    taken: usize,
    out: Vec<u8>,
}

pub fn pack(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let [buffer] = named_keywords(keywords, ["buffer"])?;
    let not_string = |buffer: Value| type_error(format!("buffer must be String, not {}", buffer.class_name()));
    let buffer = buffer
        .and_then(Value::non_nil)
        .map(|buffer| buffer.as_string().ok_or_else(|| not_string(buffer)))
        .transpose()?;
    let template = args[0].to_str()?.to_vec();
    let mut packer = Packer { items: this.to_ary()?, taken: 0, out: buffer.map_or_else(Vec::new, RString::to_vec) };
    let mut encoding = Encoding::US_ASCII;
    for directive in Template(&template) {
        let directive = checked(directive)?;
        encoding = match directive.kind {
            Kind::Letter(b'U') if encoding == Encoding::US_ASCII => Encoding::UTF_8,
            Kind::Letter(b'U' | b'm' | b'M' | b'u') => encoding,

            _ => Encoding::BINARY,
        };
        packer.apply(directive, &template)?;
    }
    let Some(buffer) = buffer else { return ok(RString::from_bytes(packer.out, encoding)) };
    *buffer.modify()? = packer.out;
    if encoding != Encoding::BINARY {
        buffer.set_encoding(encoding);
    }
    ok(buffer)
}

/// The low 64 bits of an integer in two's complement.
fn low_bits(value: Value) -> Result<u64> {
    let integer = value.to_integer()?;
    let Some(big) = integer.as_big() else { return Ok(integer.to_i64()? as u64) };
    let low = big.iter_u64_digits().next().unwrap_or(0);
    Ok(if big.sign() == num_bigint::Sign::Minus { low.wrapping_neg() } else { low })
}

fn float_bits(value: Value, word: Word) -> Result<u64> {
    use tu2rs_object::{Version, classes, dialect, version};
    let takes_any = dialect().has(version::before(Version::V1_9));
    let number = if takes_any { classes::kernel().value().send("Float", value)? } else { value }.to_f64()?;
    Ok(if word.size == 4 { (number as f32).to_bits().into() } else { number.to_bits() })
}

impl Packer {
    fn take(&mut self) -> Result {
        self.taken += 1;
        self.items.get(self.taken - 1).ok_or_else(|| argument_error("too few arguments"))
    }

    /// The next item as a string's bytes, of which nil has none.
    fn take_bytes(&mut self) -> Result<Vec<u8>> {
        self.take()?.non_nil().map_or(Ok(Vec::new()), |item| Ok(item.to_str()?.to_vec()))
    }

    fn fill(&mut self, byte: u8, count: usize) -> Result<()> {
        reserve(&mut self.out, count)?;
        self.out.resize(self.out.len() + count, byte);
        Ok(())
    }

    fn each(&mut self, count: Count, write: &dyn Fn(Value, &mut Vec<u8>) -> Result<()>) -> Result<()> {
        let count = count.or(self.items.len().saturating_sub(self.taken), 1);
        (0..count).try_for_each(|_| write(self.take()?, &mut self.out))
    }

    fn apply(&mut self, Directive { kind, count }: Directive, template: &[u8]) -> Result<()> {
        let letter = match kind {
            Kind::Signed(word) | Kind::Unsigned(word) => {
                return self.each(count, &|item, out| low_bits(item).map(|bits| word.write(bits, out)));
            }
            Kind::Float(word) => {
                return self.each(count, &|item, out| float_bits(item, word).map(|bits| word.write(bits, out)));
            }
            Kind::Letter(letter) => letter,
        };
        match letter {
            b'a' | b'A' | b'Z' => {
                let bytes = self.take_bytes()?;
                let width = count.or(bytes.len() + usize::from(letter == b'Z'), 1);
                self.out.extend_from_slice(&bytes[..width.min(bytes.len())]);
                self.fill(if letter == b'A' { b' ' } else { 0 }, width.saturating_sub(bytes.len()))?;
            }
            b'b' | b'B' | b'h' | b'H' => {
                let digits = self.take_bytes()?;
                let missing = DigitOrder::of(letter).pack(&digits, count.or(digits.len(), 1), &mut self.out);
                self.fill(0, missing)?;
            }
            b'U' => self.each(count, &|item, out| {
                let code = i32::try_from(item.to_integer()?.to_i64()?).ok().and_then(|code| u32::try_from(code).ok());
                code.map(|code| digits::pack_utf8(code, out)).ok_or_else(|| range_error("pack(U): value out of range"))
            })?,
            b'w' => self.each(count, &|item, out| {
                let number = item.to_integer()?.as_integer().and_then(|number| number.to_biguint());
                number
                    .map(|number| digits::pack_ber(&number, out))
                    .ok_or_else(|| argument_error("can't compress negative numbers"))
            })?,
            b'm' => armor::encode_base64(&self.take()?.to_str()?.bytes(), count.or(1, 1), &mut self.out),
            b'u' => armor::encode_uu(&self.take()?.to_str()?.bytes(), count.or(0, 1), &mut self.out),
            b'M' => armor::encode_quoted_printable(&self.take()?.to_s()?.bytes(), count.or(1, 1), &mut self.out),
            b'p' => self.each(count, &super::pointers::write)?,
            b'P' => super::pointers::write(self.take()?, &mut self.out)?,
            b'x' => self.fill(0, count.or(0, 1))?,
            b'X' => {
                let len = self.out.len().checked_sub(count.or(0, 1));
                self.out.truncate(len.ok_or_else(|| argument_error("X outside of string"))?);
            }
            b'@' => {
                self.out.truncate(count.or(0, 1));
                self.fill(0, count.or(0, 1) - self.out.len())?;
            }
            _ => other_directive(letter, "pack", template)?,
        }
        Ok(())
    }
}

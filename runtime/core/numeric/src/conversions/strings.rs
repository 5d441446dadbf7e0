//! Strings as numbers: leniently for `to_i` and its like, strictly for `Integer()` and its like.

use crate::algorithms::parse::{self, Coordinates, Fault, Parsed, Real};
use crate::complex::Complex;
use crate::rational::Rational;
use crate::rounding::to_i32;
use tu2rs_object::{Error, RString, Result, Value, argument_error, classes, ok, unsupported};

pub fn define() {
    classes::string()
        .defn("to_i", 0..=1, |this, args| match args.first().map_or(Ok(10), |&radix| to_i32(radix))? {
            radix @ ..0 => Err(invalid_radix(radix)),
            radix => lenient_integer(this, radix),
        })
        .def0("hex", |this| lenient_integer(this, 16))
        .def0("oct", |this| lenient_integer(this, -8))
        .def0("to_f", |this| ok(parse::float(&this.to_str()?.bytes(), false).map_or(0.0, |read| read.number)))
        .def0("to_r", |this| {
            ok(Rational::from(read(this.to_str()?, parse::rational)?.map(|read| read.number).unwrap_or_default()))
        })
        .def0("to_c", |this| {
            read(this.to_str()?, parse::complex)?.map_or(ok(Complex::new(0, 0)), |read| complex(read.number))
        });
}

impl tu2rs_object::IntoValue for Real {
    fn into_value(self) -> Value {
        self.into()
    }
}

impl From<Real> for Value {
    fn from(number: Real) -> Self {
        match number {
            Real::Small(number) => number.into(),
            Real::Big(number) => number.into(),
            Real::Float(number) => number.into(),
            Real::Fraction(number) => Rational::from(number).into(),
        }
    }
}

fn invalid_radix(radix: i32) -> Error {
    argument_error(format!("invalid radix {radix}"))
}

fn check_encoding(text: RString) -> Result<()> {
    if text.encoding().is_ascii_compatible() {
        return Ok(());
    }
    Err(Error::of("Encoding::CompatibilityError", format!("ASCII incompatible encoding: {}", text.encoding().name())))
}

type Reader<T> = fn(&[u8]) -> Result<Option<Parsed<T>>, Fault>;

fn read<T>(text: RString, reader: Reader<T>) -> Result<Option<Parsed<T>>> {
    check_encoding(text)?;
    let outcome = reader(&text.bytes());
    outcome.map_err(|fault| match fault {
        Fault::ZeroDenominator => Error::zero_division(),
        Fault::TooLarge => unsupported("an exact number with an exponent of many millions"),
    })
}

/// A radix of 0 or below lets a prefix decide, and falls back on its size, or on 10.
fn read_integer(text: RString, radix: i32) -> Result<Option<Parsed<Real>>> {
    check_encoding(text)?;
    match if matches!(radix, -1 | 0) { 10 } else { radix.saturating_abs() } {
        size @ 2..=36 => Ok(parse::integer(&text.bytes(), size as u32, radix <= 0)),
        size => Err(invalid_radix(size)),
    }
}

fn lenient_integer(this: Value, radix: i32) -> Result {
    ok(read_integer(this.to_str()?, radix)?.map_or(Real::Small(0), |read| read.number))
}

fn complete<T>(read: Option<Parsed<T>>, text: RString, function: &str) -> Result<T> {
    match read {
        Some(Parsed { number, complete: true }) => Ok(number),
        _ if text.bytes().contains(&0) => Err(argument_error(if function == "Float" {
            "string for Float contains null byte"
        } else {
            "string contains null byte"
        })),
        _ => Err(argument_error(format!("invalid value for {function}(): {}", text.value().inspect()?))),
    }
}

fn complex(coordinates: Coordinates) -> Result {
    match coordinates {
        Coordinates::Rectangular(real, imaginary) => ok(Complex::new(real, imaginary)),
        Coordinates::Polar(size, angle) => ok(Complex::polar(size.into(), angle.into())?),
    }
}

pub fn strict_integer(text: RString, radix: i32) -> Result {
    ok(complete(read_integer(text, radix)?, text, "Integer")?)
}

pub fn strict_float(text: RString) -> Result<f64> {
    let read = parse::float(&text.bytes(), true);
    // Unlike the others, this message shows bytes.
    complete(read, if text.is_ascii() { text } else { RString::binary(text.to_vec()) }, "Float")
}

pub fn strict_rational(text: RString) -> Result {
    ok(Rational::from(complete(read(text, parse::rational)?, text, "convert")?))
}

pub fn strict_complex(text: RString) -> Result {
    complex(complete(read(text, parse::complex)?, text, "convert")?)
}

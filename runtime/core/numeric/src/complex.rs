//! Complex. Its parts may be any real numbers, so it computes through their own operators.

mod arithmetic;

use crate::coercion::{against_zero, is_numeric};
use crate::integer::{lcm, only_integer};
use crate::real::Real;
use std::f64::consts::FRAC_PI_2;
use tu2rs_object::{FALSE, NIL, Result, Value, classes, mix_hashes, ok, range_error, type_error};

#[derive(Clone, Copy)]
pub struct Complex {
    pub real: Value,
    pub imaginary: Value,
}

pub fn define() {
    let class = classes::complex()
        .undef("% div divmod floor ceil modulo remainder round step truncate i")
        .undef("positive? negative? < <= > >= between? clamp")
        .def0("real", |this| Ok(receiver(this)?.real))
        .def0("imag imaginary", |this| Ok(receiver(this)?.imaginary))
        .def0("rect rectangular", |this| ok(receiver(this)?.parts().to_vec()))
        .def0("marshal_dump", |this| ok(receiver(this)?.parts().to_vec()))
        .private("marshal_dump")
        .def0("abs magnitude", |this| receiver(this)?.abs())
        .def0("arg angle phase", |this| ok(receiver(this)?.angle()?))
        .def0("polar", |this| ok(vec![receiver(this)?.abs()?, receiver(this)?.angle()?.into()]))
        .def0("real?", |_| Ok(FALSE))
        .def0("finite?", |this| ok(!receiver(this)?.either_part("finite?", false)?))
        .def0("infinite?", |this| ok(receiver(this)?.either_part("infinite?", true)?.then_some(1)))
        .def1("==", equals)
        .def1("eql?", eql)
        .def1("<=>", compare)
        .def0("hash", hash)
        .def1("coerce", coerce)
        .def0("denominator", denominator)
        .def0("numerator", numerator)
        .def0("to_s", |this| ok(receiver(this)?.text(|part| Ok(part.to_s()?.text()))?))
        .def0("inspect", |this| ok(format!("({})", receiver(this)?.text(Value::inspect)?)))
        .def0("to_c", Ok)
        .def0("to_i", |this| real_part(this, "Integer")?.send("to_i", ()))
        .def0("to_f", |this| real_part(this, "Float")?.send("to_f", ()))
        .def0("to_r", |this| real_part(this, "Rational")?.send("to_r", ()))
        .defn("rationalize", 0..=1, |this, args| real_part(this, "Rational")?.send("rationalize", args))
        .define_constant("I", Complex::new(0, 1));
    class
        .set_allocator(None)
        .metaclass()
        .undef("new allocate")
        .defn("rect rectangular", 1..=2, |_, args| ok(Complex::checked(args)?))
        .defn("polar", 1..=2, |_, args| {
            Complex::checked(args)
                .and_then(|it| ok(if args.len() == 1 { it } else { Complex::polar(it.real, it.imaginary)? }))
        });
    arithmetic::define(class);
}

fn receiver(this: Value) -> Result<Complex> {
    Ok(*this.expect_data()?)
}

pub fn is_real(value: Value) -> Result<bool> {
    Ok(Real::of(value).is_some() || (is_numeric(value) && value.send("real?", ())?.is_truthy()))
}

fn is_zero(value: Value) -> Result<bool> {
    value.is_equal(0.into())
}

/// Zero, and not as a Float.
pub fn is_exact_zero(value: Value) -> bool {
    Real::of(value).and_then(Real::exact).is_some_and(|number| number.numerator.is_zero())
}

impl Complex {
    pub fn of(value: Value) -> Option<Self> {
        value.data().map(|number| *number)
    }

    pub fn new(real: impl Into<Value>, imaginary: impl Into<Value>) -> Self {
        Self { real: real.into(), imaginary: imaginary.into() }
    }

    /// From one or two arguments that must be real.
    pub fn checked(args: &[Value]) -> Result<Self> {
        let part = |value: Value| match Self::of(value) {
            Some(complex) if is_zero(complex.imaginary)? => Ok(complex.real),
            _ if is_real(value)? => Ok(value),
            _ => Err(type_error("not a real")),
        };
        Ok(Self::new(part(args[0])?, args.get(1).map_or(ok(0), |&value| part(value))?))
    }

    /// Quarter turns are exact.
    pub fn polar(size: Value, angle: Value) -> Result<Self> {
        if is_zero(size)? {
            return Ok(Self::new(size, 0.0));
        }
        let angle = angle.to_f64()?;
        Ok(match (angle / FRAC_PI_2).rem_euclid(4.0) {
            0.0 => Self::new(size, 0.0),
            1.0 => Self::new(0.0, size),
            2.0 => Self::new(size.send("-@", ())?, 0.0),
            3.0 => Self::new(0.0, size.send("-@", ())?),
            _ => Self::new(size.times(angle.cos())?, size.times(angle.sin())?),
        })
    }

    pub fn is_exactly_real(self) -> bool {
        is_exact_zero(self.imaginary)
    }

    fn parts(self) -> [Value; 2] {
        [self.real, self.imaginary]
    }

    /// Exact where the number lies on an axis.
    fn abs(self) -> Result {
        match self.parts().map(is_exact_zero) {
            [true, _] => self.imaginary.send("abs", ()),
            [_, true] => self.real.send("abs", ()),
            _ => ok(self.real.to_f64()?.hypot(self.imaginary.to_f64()?)),
        }
    }

    fn angle(self) -> Result<f64> {
        Ok(self.imaginary.to_f64()?.atan2(self.real.to_f64()?))
    }

    fn either_part(self, question: &'static str, answer: bool) -> Result<bool> {
        Ok(self.real.send(question, ())?.is_truthy() == answer
            || self.imaginary.send(question, ())?.is_truthy() == answer)
    }

    fn text(self, show: fn(Value) -> Result<String>) -> Result<String> {
        let negative = match self.imaginary.as_float() {
            Some(number) => number.is_sign_negative() && !number.is_nan(),
            None => against_zero(self.imaginary, "<")?,
        };
        let text = show(self.real)? + if negative { "-" } else { "+" } + &show(self.imaginary.send("abs", ())?)?;
        let unit = if text.ends_with(|last: char| last.is_ascii_digit()) { "i" } else { "*i" };
        Ok(text + unit)
    }
}

impl tu2rs_object::IntoValue for Complex {
    fn into_value(self) -> Value {
        self.into()
    }
}

impl From<Complex> for Value {
    fn from(number: Complex) -> Self {
        Value::with_data(classes::complex(), number).freeze_during(crate::FREEZES_COMPOUND_NUMBERS)
    }
}

fn equals(this: Value, other: Value) -> Result {
    let number = receiver(this)?;
    let same = |left: Value, right: Value| left.equals(right).map(Value::is_truthy);
    ok(match Complex::of(other) {
        Some(other) => same(number.real, other.real)? && same(number.imaginary, other.imaginary)?,
        None if is_real(other)? => same(number.real, other)? && is_zero(number.imaginary)?,
        None => same(other, this)?,
    })
}

fn eql(this: Value, other: Value) -> Result {
    let classes_of = |number: Complex| number.parts().map(Value::class);
    if Complex::of(other).map(classes_of) == Some(classes_of(receiver(this)?)) {
        equals(this, other)
    } else {
        Ok(FALSE)
    }
}

fn hash(this: Value) -> Result {
    let Complex { real, imaginary } = receiver(this)?;
    ok(mix_hashes(mix_hashes(0, real.hash_code()?), imaginary.hash_code()?))
}

fn compare(this: Value, other: Value) -> Result {
    let number = receiver(this)?;
    match Complex::of(other) {
        _ if !is_zero(number.imaginary)? => Ok(NIL),
        Some(other) if is_zero(other.imaginary)? => number.real.send("<=>", other.real),
        None if is_real(other)? => number.real.send("<=>", other),
        _ => Ok(NIL),
    }
}

fn coerce(this: Value, other: Value) -> Result {
    match Complex::of(other) {
        Some(_) => ok(vec![other, this]),
        None if is_real(other)? => ok(vec![Complex::new(other, 0).into(), this]),
        None => Err(type_error(format!("{} can't be coerced into {}", other.class(), this.class()))),
    }
}

fn denominator(this: Value) -> Result {
    let [real, imaginary] = receiver(this)?.parts().map(|part| only_integer(part.send("denominator", ())?));
    ok(lcm(real?, imaginary?))
}

fn numerator(this: Value) -> Result {
    let common = denominator(this)?;
    let [real, imaginary] = receiver(this)?
        .parts()
        .map(|part| part.send("numerator", ())?.times(common.divided_by(part.send("denominator", ())?)?));
    ok(Complex::new(real?, imaginary?))
}

fn real_part(this: Value, target: &str) -> Result {
    let number = receiver(this)?;
    if number.imaginary.is_float() || !is_zero(number.imaginary)? {
        return Err(range_error(format!("can't convert {} into {target}", this.to_s()?.text())));
    }
    Ok(number.real)
}

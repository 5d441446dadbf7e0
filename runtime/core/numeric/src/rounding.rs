//! `floor`, `ceil`, `truncate` and `round`, with their digits and the `half:` option.

use crate::algorithms::rounding::{Rounding, is_exact_at, round_quotient, round_scaled, vanishes_at};
use crate::integer::{Int, only_integer};
use crate::rational::Rational;
use crate::real::Real;
use tu2rs_object::{Arity, Result, Value, argument_error, classes, named_keywords, ok, range_error, split_keywords};

pub fn define() {
    for class in [classes::integer(), classes::float(), classes::rational(), classes::numeric()] {
        class
            .defn("floor", 0..=1, |this, args| round_by(this, args, Rounding::Floor))
            .defn("ceil", 0..=1, |this, args| round_by(this, args, Rounding::Ceiling))
            .defn("truncate", 0..=1, |this, args| round_by(this, args, Rounding::Truncate))
            .defn("round", .., round);
    }
}

fn round(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(0..=1).check(args.len())?;
    if args.is_empty() && this.is_integer() {
        return Ok(this);
    }
    let [half] = named_keywords(keywords, ["half"])?;
    round_by(this, args, half.and_then(Value::non_nil).map_or(Ok(Rounding::HalfUp), half_mode)?)
}

fn half_mode(option: Value) -> Result<Rounding> {
    let name = option.as_symbol().map_or_else(|| option.try_to_str(), |symbol| Ok(Some(symbol.to_rstring())))?;
    match name.map(|name| name.text().to_ascii_lowercase()).as_deref() {
        Some("up") => Ok(Rounding::HalfUp),
        Some("even") => Ok(Rounding::HalfEven),
        Some("down") => Ok(Rounding::HalfDown),
        _ => Err(argument_error(format!("invalid rounding mode: {}", option.to_s()?.text()))),
    }
}

/// A C `int`, as Ruby takes digit counts and exponents.
pub fn to_i32(value: Value) -> Result<i32> {
    let number = value.to_i64()?;
    let side = if number < 0 { "small" } else { "big" };
    number.try_into().map_err(|_| range_error(format!("integer {number} too {side} to convert to `int'")))
}

fn round_by(this: Value, args: &[Value], mode: Rounding) -> Result {
    let places = || args.first().map_or(Ok(0), |&places| to_i32(places));
    match Real::of(this) {
        Some(Real::Integer(number)) => ok(round_integer(number, places()?, mode)),
        Some(Real::Float(number)) => round_float(number, places()?, mode),
        Some(Real::Rational(number)) => {
            args.first().copied().map(only_integer).transpose()?;
            Ok(round_rational(number, places()?, mode))
        }
        None => round_float(crate::conversions::to_float(this)?, places()?, mode),
    }
}

fn round_integer(number: Int, places: i32, mode: Rounding) -> Int {
    if places >= 0 {
        return number;
    }
    // Ruby gives 0, even for `ceil`, once the unit has more bytes than the number.
    let bytes = number.abs().bit_length().div_ceil(8).max(8);
    if -0.415241 * f64::from(places) - 0.125 > bytes as f64 {
        return 0.into();
    }
    let unit = Int::from(10).pow(places.unsigned_abs());
    Int::from(round_quotient(&number.big(), &unit.big(), mode)) * unit
}

fn round_rational(number: Rational, places: i32, mode: Rounding) -> Value {
    let whole = |number: Rational| Int::from(round_quotient(&number.numerator.big(), &number.denominator.big(), mode));
    let unit = Int::from(10).pow(places.unsigned_abs());
    let fraction = Rational { numerator: 1.into(), denominator: unit };
    match places {
        1.. => (Rational::from(whole(number * unit.into())) * fraction).into(),
        _ => (whole(number * fraction) * unit).into(),
    }
}

fn round_float(number: f64, places: i32, mode: Rounding) -> Result {
    let to_nearest = !matches!(mode, Rounding::Floor | Rounding::Ceiling | Rounding::Truncate);
    if places <= 0 {
        let whole = match mode {
            Rounding::Floor => number.floor(),
            Rounding::Ceiling => number.ceil(),
            _ if to_nearest && places == 0 && number.fract() != 0.0 => round_scaled(number, 1.0, mode),
            _ => number,
        };
        return ok(round_integer(Int::truncating(whole)?, places, mode));
    }
    if number == 0.0 || !number.is_finite() || is_exact_at(number, places) {
        return ok(number);
    }
    let away_from_zero = mode == if number > 0.0 { Rounding::Ceiling } else { Rounding::Floor };
    if !away_from_zero && vanishes_at(number, places) {
        return ok(0.0);
    }
    if to_nearest && places > 14 {
        return ok(round_rational(Rational::from_float(number)?, places, mode).to_f64()?);
    }
    ok(round_scaled(number, 10f64.powf(places.into()), mode))
}

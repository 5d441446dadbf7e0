//! The settings that BigDecimal computes under: exceptions, rounding and the limit on digits.

use crate::conversions::{class, digit_count};
use crate::decimal::{Decimal, Kind, Rounding};
use tu2rs_object::{
    Class, Error, FALSE, NIL, Result, TRUE, Value, argument_error, classes, interrupts, ok, type_error, yield_,
};

const FROZEN: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V2_6);

pub const INFINITY: i64 = 1;
const NAN: i64 = 2;
pub const UNDERFLOW: i64 = 4;
pub const ZERO_DIVIDE: i64 = 16;
const ALL_EXCEPTIONS: i64 = 255;
const ROUND_MODE: i64 = 256;

/// Each mode with its constant and its symbols.
const ROUNDINGS: [(Rounding, &str, &[&str]); 7] = [
    (Rounding::Up, "ROUND_UP", &["up"]),
    (Rounding::Down, "ROUND_DOWN", &["down", "truncate"]),
    (Rounding::HalfUp, "ROUND_HALF_UP", &["half_up", "default"]),
    (Rounding::HalfDown, "ROUND_HALF_DOWN", &["half_down"]),
    (Rounding::Ceiling, "ROUND_CEILING", &["ceiling", "ceil"]),
    (Rounding::Floor, "ROUND_FLOOR", &["floor"]),
    (Rounding::HalfEven, "ROUND_HALF_EVEN", &["half_even", "banker"]),
];

/// Each thread has its own.
struct Setting {
    variable: &'static str,
    usual: i64,
}

const EXCEPTIONS: Setting = Setting { variable: "decimal_exceptions", usual: 0 };
const ROUNDING: Setting = Setting { variable: "decimal_rounding", usual: Rounding::HalfUp as i64 };
const LIMIT: Setting = Setting { variable: "decimal_limit", usual: 0 };

impl Setting {
    fn holder() -> Value {
        interrupts::running_thread().non_nil().unwrap_or(class().value())
    }

    fn get(&self) -> i64 {
        Self::holder().ivar(self.variable).as_small().unwrap_or(self.usual)
    }

    /// Gives what it was.
    fn set(&self, number: i64) -> i64 {
        let before = self.get();
        Self::holder().put_ivar(self.variable, number);
        before
    }
}

pub fn define(class: Class) {
    let numbers = [
        ("BASE", 1_000_000_000),
        ("EXCEPTION_ALL", ALL_EXCEPTIONS),
        ("EXCEPTION_NaN", NAN),
        ("EXCEPTION_INFINITY", INFINITY),
        ("EXCEPTION_UNDERFLOW", UNDERFLOW),
        ("EXCEPTION_OVERFLOW", INFINITY),
        ("EXCEPTION_ZERODIVIDE", ZERO_DIVIDE),
        ("ROUND_MODE", ROUND_MODE),
        ("SIGN_NaN", 0),
        ("SIGN_POSITIVE_ZERO", 1),
        ("SIGN_NEGATIVE_ZERO", -1),
        ("SIGN_POSITIVE_FINITE", 2),
        ("SIGN_NEGATIVE_FINITE", -2),
        ("SIGN_POSITIVE_INFINITE", 3),
        ("SIGN_NEGATIVE_INFINITE", -3),
    ];
    for (name, number) in numbers.into_iter().chain(ROUNDINGS.map(|(mode, name, _)| (name, mode as i64))) {
        class.define_constant(name, number);
    }
    class
        .define_constant("INFINITY", Value::with_data(class, Decimal::infinity(false)).freeze())
        .define_constant("NAN", Value::with_data(class, Decimal::NAN).freeze())
        .metaclass()
        .def0("double_fig", |_| ok(16))
        .defn("mode", 1..=2, mode)
        .defn("limit", 0..=1, |_, args| match args.first().and_then(|count| count.non_nil()) {
            Some(count) if count.to_i64()? < 0 => Err(argument_error("argument must be positive")),
            Some(count) => ok(LIMIT.set(digit_count(count)?)),
            None => ok(LIMIT.get()),
        })
        .def0("save_exception_mode", |_| restoring(&EXCEPTIONS))
        .def0("save_rounding_mode", |_| restoring(&ROUNDING))
        .def0("save_limit", |_| restoring(&LIMIT));
}

fn restoring(setting: &Setting) -> Result {
    let (saved, result) = (setting.get(), yield_(NIL));
    setting.set(saved);
    result
}

fn mode(_: Value, args: &[Value]) -> Result {
    let which = args[0]
        .as_small()
        .ok_or_else(|| type_error(format!("wrong argument type {} (expected Integer)", args[0].description())))?;
    let setting = args.get(1).and_then(|setting| setting.non_nil());
    if which == ROUND_MODE {
        ROUNDING.set(setting.map_or(Ok(rounding()), to_rounding)? as i64);
        return ok(rounding() as i64);
    }
    let flags = which & (INFINITY | NAN | UNDERFLOW | ZERO_DIVIDE);
    match setting {
        _ if which & ALL_EXCEPTIONS == 0 => return Err(type_error("first argument for BigDecimal.mode invalid")),
        Some(TRUE) => _ = EXCEPTIONS.set(EXCEPTIONS.get() | flags),
        Some(FALSE) => _ = EXCEPTIONS.set(EXCEPTIONS.get() & !flags),
        Some(_) => return Err(argument_error("second argument must be true or false")),
        None => {}
    }
    ok(EXCEPTIONS.get())
}

pub fn rounding() -> Rounding {
    let number = ROUNDING.get();
    ROUNDINGS.iter().map(|known| known.0).find(|&mode| mode as i64 == number).unwrap_or(Rounding::HalfUp)
}

/// The most digits that a result may have; 0 for any number.
pub fn limit() -> i64 {
    LIMIT.get()
}

/// A constant, a symbol, or a Hash with `half:`.
pub fn to_rounding(mode: Value) -> Result<Rounding> {
    if let Some(options) = mode.as_hash() {
        let Some(half) = options.option("half").and_then(Value::non_nil) else { return Ok(rounding()) };
        let name = half.to_s()?.text();
        let found = ROUNDINGS.iter().find(|(_, _, names)| names[0].eq_ignore_ascii_case(&format!("half_{name}")));
        return found.map(|found| found.0).ok_or_else(|| argument_error(format!("invalid rounding mode: {name}")));
    }
    let (name, number) = match mode.as_symbol() {
        Some(symbol) => (symbol.name(), 0),
        None => ("", mode.to_i64()?),
    };
    let found = ROUNDINGS.iter().find(|(known, _, names)| *known as i64 == number || names.contains(&name));
    found.map(|found| found.0).ok_or_else(|| argument_error("invalid rounding mode"))
}

pub fn raises_on(flag: i64) -> bool {
    EXCEPTIONS.get() & flag != 0
}

pub fn not_finite(number: &Decimal) -> Error {
    let what = match number.kind {
        Kind::NotANumber => "'NaN' (Not a Number)",
        _ if number.negative => "'-Infinity'",
        _ => "'Infinity'",
    };
    Error::new(classes::float_domain_error(), format!("Computation results in {what}"))
}

/// The number as an object, unless the mode makes it an exception.
pub fn result(number: Decimal) -> Result {
    if !number.is_finite() && raises_on(if number.is_nan() { NAN } else { INFINITY }) {
        return Err(not_finite(&number));
    }
    let (had_digits, number) = (number.has_digits(), number.within_range());
    if had_digits && !number.has_digits() && raises_on(if number.is_zero() { UNDERFLOW } else { INFINITY }) {
        let message = if number.is_zero() { "Exponent underflow" } else { "Exponent overflow" };
        return Err(Error::new(classes::float_domain_error(), message));
    }
    Ok(Value::with_data(class(), number).freeze_during(FROZEN))
}

/// `rounded` for a sum or a product, of which Ruby complains in other words.
pub fn computed(number: Decimal) -> Result {
    if !number.is_finite() && raises_on(if number.is_nan() { NAN } else { INFINITY }) {
        let name = if number.is_nan() { "NaN" } else { ["Infinity", "-Infinity"][usize::from(number.negative)] };
        return Err(Error::new(classes::float_domain_error(), format!("Computation results to '{name}'")));
    }
    rounded(number, 0)
}

/// Like `result`, rounded to `digits`, or to the limit if that is 0.
pub fn rounded(number: Decimal, digits: i64) -> Result {
    result(number.round_to_digits(if digits == 0 { limit() } else { digits }, rounding()))
}

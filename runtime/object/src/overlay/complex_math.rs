//! Math's functions beyond the real numbers, for 1.8's `complex` and the later `cmath`.

use super::replace::argument;
use crate::*;

pub fn rectangular(real: Value, image: Value) -> Result {
    classes::complex().value().send("rectangular", (real, image))
}

/// The function of this name. It is made of others, which `module` is asked for.
pub fn apply(module: Value, name: &str, args: &[Value]) -> Result {
    let (x, y) = (args[0].send("real", ())?.to_f64()?, args[0].send("imag", ())?.to_f64()?);
    let float = |real: f64, image: f64| rectangular(real.into(), image.into());
    let math = |name: &'static str, number: Value| module.send(Symbol::literal(name), number);
    let (z, i, one) = (args[0], rectangular(0.into(), 1.0.into())?, Value::from(1.0));
    let minus_i = i.times(-1)?;
    match name {
        "sqrt" if !z.is_a(classes::complex()) => rectangular(0.into(), (-x).sqrt().into()),
        "sqrt" => float(
            x.hypot(y).midpoint(x).sqrt(),
            x.hypot(y).midpoint(-x).sqrt() * if y.is_sign_negative() { -1.0 } else { 1.0 },
        ),
        "exp" => float(x.exp() * y.cos(), x.exp() * y.sin()),
        "log" if args.len() > 1 => math("log", z)?.divided_by(math("log", args[1])?),
        "log2" => math("log", z)?.divided_by(std::f64::consts::LN_2),
        "log" => float(x.hypot(y).ln(), y.atan2(x)),
        "log10" => math("log", z)?.divided_by(std::f64::consts::LN_10),
        "cos" => float(x.cos() * y.cosh(), -x.sin() * y.sinh()),
        "sin" => float(x.sin() * y.cosh(), x.cos() * y.sinh()),
        "cosh" => float(x.cosh() * y.cos(), x.sinh() * y.sin()),
        "sinh" => float(x.sinh() * y.cos(), x.cosh() * y.sin()),
        "tan" => math("sin", z)?.divided_by(math("cos", z)?),
        "tanh" => math("sinh", z)?.divided_by(math("cosh", z)?),
        "acos" => minus_i.times(math("log", z.plus(i.times(math("sqrt", one.minus(z.times(z)?)?)?)?)?)?),
        "asin" => minus_i.times(math("log", i.times(z)?.plus(math("sqrt", one.minus(z.times(z)?)?)?)?)?),
        "atan" => i.times(math("log", i.plus(z)?.divided_by(i.minus(z)?)?)?)?.divided_by(2.0),
        "acosh" => math("log", z.plus(math("sqrt", z.times(z)?.minus(one)?)?)?),
        "asinh" => math("log", z.plus(math("sqrt", z.times(z)?.plus(one)?)?)?),
        "atanh" => math("log", one.plus(z)?.divided_by(one.minus(z)?)?)?.divided_by(2.0),
        _ => {
            let across = argument(args, 1);
            let length = math("sqrt", across.times(across)?.plus(z.times(z)?)?)?;
            minus_i.times(math("log", across.plus(i.times(z)?)?.divided_by(length)?)?)
        }
    }
}

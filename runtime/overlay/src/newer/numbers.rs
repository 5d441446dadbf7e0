//! Integer, Float, Rational, Complex and Math.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::integer().def1("ceildiv", |this, other| this.send("div", Value::from(0).minus(other)?)?.send("-@", ()))
    }),
    // A power too large to hold is an error rather than Infinity.
    during(since(V3_4), || {
        classes::integer().adapt("** pow", exact_power);
        classes::rational().adapt("**", exact_power)
    }),
    during(since(V3_4), || {
        functions(classes::kernel(), |class| class.adapt("Float", float_with_bare_point));
        classes::string().adapt("to_f", |this, args, later| later.run(fill_point(this).unwrap_or(this), args));
        classes::complex().adapt("to_r", |this, args, later| match this.send("imaginary", ())?.as_float() {
            Some(0.0) => this.send("real", ())?.send("to_r", ()),
            _ => later.run(this, args),
        })
    }),
    during(since(V4_0), || {
        class_at("Math")
            .def1("log1p", |_, number| match number.to_f64()? {
                ..-1.0 => Err(Error::of("Math::DomainError", "Numerical argument is out of domain - \"log1p\"")),
                number => ok(number.ln_1p()),
            })
            .def1("expm1", |_, number| ok(number.to_f64()?.exp_m1()))
            .module_function("log1p expm1")
    }),
];

fn exact_power(this: Value, args: &[Value], later: Builtin) -> Result {
    let power = later.run(this, args)?;
    if args[0].is_integer() && power.is_float() { Err(argument_error("exponent is too large")) } else { Ok(power) }
}

/// `"1."` and `"1.e3"` with a zero after the point.
fn fill_point(text: Value) -> Option<Value> {
    let bytes = text.as_string()?.to_vec();
    let point = bytes.iter().position(|&byte| byte == b'.').filter(|&at| at > 0 && bytes[at - 1].is_ascii_digit())?;
    let (whole, rest) = bytes.split_at(point + 1);
    let is_bare = rest.trim_ascii().is_empty() || matches!(rest, [b'e' | b'E', ..]);
    (is_bare && !whole.contains(&b'x')).then(|| RString::new([whole, b"0", rest].concat()).value())
}

fn float_with_bare_point(this: Value, args: &[Value], later: Builtin) -> Result {
    let filled = fill_point(args[0]).map(|text| rescued(later.run(this, &[&[text], &args[1..]].concat())));
    filled.transpose()?.flatten().map_or_else(|| later.run(this, args), Ok)
}

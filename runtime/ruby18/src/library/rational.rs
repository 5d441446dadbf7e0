//! `rational`: the runtime's Rational, brought out of retirement with 1.8's texts and constructors.

use crate::replace::*;
use tu2rs_object::*;

pub fn load() -> Result<()> {
    classes::object().restore_constant("Rational");
    functions(classes::kernel(), |class| {
        class.restore_methods("Rational").diverge("Rational", 1..=2, |this, args, _| make(this, args))
    });
    classes::rational()
        .def0("to_s", |this| ok(if parts(this)?.1 == "1" { parts(this)?.0 } else { fraction(this)? }))
        .def0("inspect", |this| parts(this).map(|(above, below)| format!("Rational({above}, {below})").into()))
        .def0("hash", |this| {
            this.send("numerator", ())?.send("hash", ())?.bit_xor(this.send("denominator", ())?.send("hash", ())?)
        })
        .narrow("round floor ceil truncate", 0)
        .diverge("/", 1, |this, args, later| match args[0].as_small() {
            Some(0) => Err(Error::new(classes::zero_division_error(), "division by zero")),
            _ => later.run(this, args),
        })
        .diverge("**", 1, |this, args, later| match args[0].is_float() || args[0].is_a(classes::rational()) {
            true => crate::float::power_of_floats(this, args[0]),
            false => later.run(this, args),
        })
        .diverge("div % divmod", 1, |this, args, later| match args[0].as_float() {
            // The quotient is an infinite Float, which has no floor.
            Some(0.0) => this.send("to_f", ())?.divided_by(args[0])?.send("floor", ()),
            _ => later.run(this, args),
        })
        .diverge("coerce", 1, |this, args, later| match args[0].is_a(classes::numeric()) {
            true => later.run(this, args),
            false => ok(language::array((classes::kernel().value().send("Float", args[0])?, this.send("to_f", ())?))),
        })
        .metaclass()
        .defn("reduce new!", 1..=2, make);
    classes::integer().restore_methods("numerator denominator to_r gcd lcm gcdlcm");
    for class in [classes::small_integer(), classes::big_integer()] {
        class.alias_method(Symbol::literal("power!"), Symbol::literal("**"))?;
        class.def1("quo rdiv", |this, other| language::rational(this, 1)?.divided_by(other)).def1("** rpower", power);
    }
    Ok(())
}

fn parts(this: Value) -> Result<(String, String)> {
    Ok((this.send("numerator", ())?.inspect()?, this.send("denominator", ())?.inspect()?))
}

pub fn fraction(this: Value) -> Result<String> {
    parts(this).map(|(above, below)| format!("{above}/{below}"))
}

fn make(_: Value, args: &[Value]) -> Result {
    let (above, below) = (args[0], args.get(1).copied().unwrap_or(1.into()));
    if below.is_equal(0.into())? {
        return Err(Error::new(classes::zero_division_error(), "denominator is zero"));
    }
    let is_whole_rational = above.is_a(classes::rational()) && below.as_small() == Some(1);
    if !above.is_integer() && !is_whole_rational {
        return Err(no_method_error(above, Symbol::literal("gcd"), &[below]));
    }
    super::mathn::unified(language::rational(above, below)?)
}

fn power(this: Value, exponent: Value) -> Result {
    let name = Symbol::literal(if exponent.at_least(0)?.is_truthy() { "power!" } else { "**" });
    if name.name() == "**" { language::rational(this, 1)? } else { this }.send(name, exponent)
}

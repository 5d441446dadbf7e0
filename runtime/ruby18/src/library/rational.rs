//! `rational`: the runtime's Rational, brought out of retirement with 1.8's texts and constructors.

use crate::replace::*;
use tu2rs_object::*;

/// What `new!` was given. The object's own data is the same number in lowest terms, which is all that arithmetic needs.
const NUMERATOR: &str = "given_numerator";
const DENOMINATOR: &str = "given_denominator";
const NEED_A_VALUE: &str = "+ - * / % <=> abs ceil div divmod floor round to_f to_i truncate";

pub fn load() -> Result<()> {
    classes::object().restore_constant("Rational");
    functions(classes::kernel(), |class| {
        class.restore_methods("Rational").diverge("Rational", 1..=2, |this, args, _| make(this, args))
    });
    classes::rational()
        .def0("to_s", |this| ok(if parts(this)?.1 == "1" { parts(this)?.0 } else { fraction(this)? }))
        .def0("inspect", |this| parts(this).map(|(above, below)| format!("Rational({above}, {below})").into()))
        .def0("hash", |this| {
            let [above, below] = terms(this)?;
            above.send("hash", ())?.bit_xor(below.send("hash", ())?)
        })
        .narrow("round floor ceil truncate", 0)
        .diverge("/", 1, |this, args, later| match args[0].as_small() {
            Some(0) => Err(Error::new(classes::zero_division_error(), "division by zero")),
            _ => later.run(this, args),
        })
        .diverge("**", 1, raise_to)
        .diverge("==", 1, equals)
        .diverge("numerator", 0, |this, args, later| {
            this.find_ivar(NUMERATOR).map_or_else(|| later.run(this, args), Ok)
        })
        .diverge("denominator", 0, |this, args, later| {
            this.find_ivar(DENOMINATOR).map_or_else(|| later.run(this, args), Ok)
        })
        .def2("initialize", initialize)
        .set_allocator(Some(|class| Ok(Value::new_object(class))))
        .diverge("div % divmod", 1, |this, args, later| match args[0].as_float() {
            // The quotient is an infinite Float, which has no floor.
            Some(0.0) => this.send("to_f", ())?.divided_by(args[0])?.send("floor", ()),
            _ => later.run(this, args),
        })
        .diverge("coerce", 1, |this, args, later| match args[0].is_a(classes::numeric()) {
            true => later.run(this, args),
            false => ok(language::array((classes::kernel().value().send("Float", args[0])?, this.send("to_f", ())?))),
        })
        .adapt(NEED_A_VALUE, |this, args, later| match [&[this], args].concat().into_iter().any(is_over_zero) {
            true => Err(unsupported("computing with a Rational whose denominator is zero")),
            false => later.run(this, args),
        })
        .metaclass()
        .defn("reduce", 1..=2, make)
        .defn("new!", 1..=2, |_, args| unreduced(args[0], args.get(1).copied().unwrap_or(1.into())))
        .def2("new", |_, above, below| unreduced(above, below))
        .def0("allocate", |this| this.to_class()?.allocate())
        .private("new");
    classes::integer().restore_methods("numerator denominator to_r gcd lcm gcdlcm");
    for class in [classes::small_integer(), classes::big_integer()] {
        class.alias_method(Symbol::literal("power!"), Symbol::literal("**"))?;
        class.def1("quo rdiv", |this, other| language::rational(this, 1)?.divided_by(other)).def1("** rpower", power);
    }
    Ok(())
}

fn parts(this: Value) -> Result<(String, String)> {
    let [above, below] = terms(this)?;
    Ok((above.inspect()?, below.inspect()?))
}

fn terms(this: Value) -> Result<[Value; 2]> {
    Ok([this.send(Symbol::literal("numerator"), ())?, this.send(Symbol::literal("denominator"), ())?])
}

fn is_over_zero(number: Value) -> bool {
    number.find_ivar(DENOMINATOR) == Some(0.into())
}

fn unreduced(above: Value, below: Value) -> Result {
    initialize(Value::new_object(classes::rational()), above, below)
}

fn initialize(this: Value, above: Value, below: Value) -> Result {
    let sign = if below.less_than(0)?.is_truthy() { -1 } else { 1 };
    let (above, below) = (above.times(sign)?.send("to_i", ())?, below.times(sign)?.send("to_i", ())?);
    this.put_ivar(NUMERATOR, above);
    this.put_ivar(DENOMINATOR, below);
    if !is_over_zero(this) {
        language::rational(above, below)?.shared_data().into_iter().for_each(|data| this.set_shared_data(data));
    }
    Ok(this)
}

fn equals(this: Value, args: &[Value], _: Builtin) -> Result {
    let other = match args[0] {
        whole if whole.is_integer() => [whole, 1.into()],
        float if float.is_float() => return this.send("to_f", ())?.equals(float),
        other if other.is_a(classes::rational()) => terms(other)?,
        other => return other.equals(this),
    };
    let own = terms(this)?;
    ok(own[0].is_equal(other[0])? && own[1].is_equal(other[1])?)
}

fn raise_to(this: Value, args: &[Value], later: Builtin) -> Result {
    let exponent = args[0];
    if exponent.is_float() || exponent.is_a(classes::rational()) {
        return crate::float::power_of_floats(this, exponent);
    }
    if !exponent.is_integer() {
        return later.run(this, args);
    }
    let [above, below] = terms(this)?.map(|term| term.send(Symbol::literal("power!"), exponent.send("abs", ())?));
    if exponent.less_than(0)?.is_truthy() { unreduced(below?, above?) } else { unreduced(above?, below?) }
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
    let number = language::rational(above, below)?;
    let is_whole = number.send("denominator", ())? == 1.into();
    let unifies =
        [classes::rational(), classes::object()].iter().any(|it| it.own_constant(Symbol::literal("Unify")).is_some());
    if is_whole && unifies { number.send("numerator", ()) } else { Ok(number) }
}

fn power(this: Value, exponent: Value) -> Result {
    let name = Symbol::literal(if exponent.at_least(0)?.is_truthy() { "power!" } else { "**" });
    if name.name() == "**" { language::rational(this, 1)? } else { this }.send(name, exponent)
}

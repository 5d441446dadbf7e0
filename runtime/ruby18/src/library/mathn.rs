//! `mathn`: Integers divide into Rationals, and a result takes the simplest class that holds it.

use crate::replace::*;
use std::cell::Cell;
use tu2rs_object::program::require;
use tu2rs_object::*;

static IS_LOADED: Global<Cell<bool>> = Global::new(Cell::default);

pub fn load() -> Result<()> {
    require("complex")?;
    require("rational")?;
    // Matrix is plain Ruby, and is there only if the conversion found it.
    classes::object().autoload("Matrix", "matrix").autoload("Vector", "matrix");
    IS_LOADED.set(true);
    for class in [classes::rational(), classes::complex()] {
        class.define_constant("Unify", true).wrap("+ - * / **", 1, |this, args, later| unified(later.run(this, args)?));
    }
    classes::rational().def0("inspect", |this| ok(super::rational::fraction(this)?)).wrap("**", 1, rational_power);
    for class in [classes::small_integer(), classes::big_integer()] {
        class.alias_method(Symbol::literal("/"), Symbol::literal("quo"))?;
    }
    classes::integer()
        .def0("prime_division", prime_division)
        .def1("gcd2", |this, other| match [this, other].contains(&0.into()) {
            true => prime_division(0.into()),
            false => this.send("gcd", other),
        })
        .metaclass()
        .def1("from_prime_division", |_, factors| {
            factors.to_ary()?.iter().try_fold(1.into(), |product: Value, factor| {
                let [prime, count] = language::destructure(factor)?;
                product.times(prime.send("**", count)?)
            })
        });
    classes::object()
        .define_class("Prime", classes::object())
        .include(classes::enumerable())
        .def0("succ next", next_prime)
        .def0("each", |this| {
            loop {
                yield_(next_prime(this)?)?;
            }
        });
    class_at("Math")
        .def1("rsqrt", |_, number| match exact_root(number, 2)? {
            Some(root) => Ok(root),
            None => constant_path("Math")?.send(Symbol::literal("sqrt!"), number),
        })
        .module_function("rsqrt");
    functions(class_at("Math"), |class| {
        class.wrap("sqrt", 1, |this, args, later| match exact_root(args[0], 2)? {
            Some(root) => Ok(root),
            None if args[0].is_integer() && args[0].less_than(0)?.is_truthy() => {
                this.send("sqrt", args[0].times(-1)?)?.send("im", ())
            }
            None => later.run(this, args),
        })
    });
    Ok(())
}

pub fn unified(number: Value) -> Result {
    match number.class() {
        _ if !IS_LOADED.get() => Ok(number),
        class if class == classes::rational() && number.send("denominator", ())?.as_small() == Some(1) => {
            number.send("numerator", ())
        }
        class if class == classes::complex() && number.send("imag", ())?.is_equal(0.into())? => number.send("real", ()),
        _ => Ok(number),
    }
}

/// The root of an Integer or a Rational, if it is one too.
fn exact_root(number: Value, degree: i64) -> Result<Option<Value>> {
    if !(number.is_integer() || number.is_a(classes::rational())) || number.less_than(0)?.is_truthy() {
        return Ok(None);
    }
    let root = |part: &'static str| -> Result<Option<Value>> {
        let whole = number.send(part, ())?;
        let guess = match degree {
            2 => classes::integer().value().send("sqrt", whole)?,
            _ => Value::from(whole.to_f64()?.powf(1.0 / degree as f64).round()).to_integer()?,
        };
        Ok(guess.send("**", degree)?.is_equal(whole)?.then_some(guess))
    };
    root("numerator")?.zip(root("denominator")?).map(|(above, below)| above.divided_by(below)).transpose()
}

fn rational_power(this: Value, args: &[Value], later: Builtin) -> Result {
    if args[0].is_a(classes::rational()) && !args[0].is_equal(0.into())? {
        if this.is_equal(0.into())? {
            return ok(0);
        }
        if this.less_than(0)?.is_truthy() {
            let length = this.send("abs", ())?.send("**", args[0])?;
            return classes::complex().value().send("polar", (length, std::f64::consts::PI * args[0].to_f64()?));
        }
    }
    if args[0].is_a(classes::rational())
        && let Some(root) = exact_root(this, args[0].send("denominator", ())?.to_i64()?)?
    {
        return root.send(Symbol::literal("**"), args[0].send("numerator", ())?);
    }
    later.run(this, args)
}

fn next_prime(this: Value) -> Result {
    let is_prime = |number: &i64| (2..=number.isqrt()).all(|divisor| number % divisor != 0);
    this.set_ivar("@seed", (this.ivar("@seed").as_small().unwrap_or(1) + 1..).find(is_prime))
}

fn prime_division(this: Value) -> Result {
    if this.as_small() == Some(0) {
        return Err(Error::new(classes::zero_division_error(), "ZeroDivisionError"));
    }
    let (factors, mut rest, mut divisor) = (RArray::empty(), this, 2_i64);
    while rest.at_least(divisor * divisor)?.is_truthy() {
        let mut count = 0;
        while rest.modulo(divisor)?.as_small() == Some(0) {
            (rest, count) = (rest.send("div", divisor)?, count + 1);
        }
        if count > 0 {
            factors.push(language::array((divisor, count)));
        }
        divisor += 1;
    }
    if rest.greater_than(1)?.is_truthy() {
        factors.push(language::array((rest, 1)));
    }
    ok(factors)
}

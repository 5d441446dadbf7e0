//! `complex`: the runtime's Complex with 1.8's names, and a Math that takes Complex numbers.

use crate::replace::*;
use tu2rs_object::overlay::complex_math::{self, rectangular};
use tu2rs_object::*;

/// Each keeps its real version under the name with a `!`.
const FUNCTIONS: &str = "sqrt exp log log10 cos sin tan cosh sinh tanh acos asin atan atan2 acosh asinh atanh";

pub fn load() -> Result<()> {
    classes::object().restore_constant("Complex");
    functions(classes::kernel(), |class| {
        class.restore_methods("Complex").diverge("Complex", 1..=2, |this, args, _| make(this, args))
    });
    classes::numeric()
        .restore_methods("real imag polar conjugate conj")
        .def0("image", |this| this.send("imag", ()))
        .def0("im", |this| rectangular(0.into(), this))
        .def0("arg angle", |this| ok(0f64.atan2(this.to_f64()?)));
    classes::integer().restore_methods("numerator denominator gcd lcm");
    classes::complex()
        .restore_constant("I")
        .def0("to_s", to_s)
        .def0("inspect", |this| parts(this).map(|[real, image]| format!("Complex({real:?}, {image:?})").into()))
        .def1("<=>", |this, other| this.send("abs", ())?.send("<=>", other.send("abs", ())?))
        .def1("/", |this, other| match other.is_a(classes::complex()) {
            true => this.times(other.send("conjugate", ())?)?.divided_by(other.send("abs2", ())?),
            false => each_part(this, other, |part, other| part.divided_by(other)),
        })
        .def1("%", |this, other| each_part(this, other, |part, other| part.modulo(other)))
        .metaclass()
        .defn("new new!", 1..=2, |_, args| rectangular(args[0], args.get(1).copied().unwrap_or(0.into())));
    for name in ["<", "<=", ">", ">=", "between?"] {
        classes::complex().forget_method(Symbol::literal(name));
    }
    let math = class_at("Math");
    for holder in [math, math.metaclass()] {
        for name in FUNCTIONS.split(' ') {
            holder.alias_method(Symbol::new(&format!("{name}!")), Symbol::literal(name))?;
        }
        holder.wrap(FUNCTIONS, 1..=2, apply);
    }
    Ok(())
}

fn parts(number: Value) -> Result<[Value; 2]> {
    Ok([number.send("real", ())?, number.send("imag", ())?])
}

fn make(_: Value, args: &[Value]) -> Result {
    let ([a, b], [c, d]) = (parts(args[0])?, parts(args.get(1).copied().unwrap_or(0.into()))?);
    super::mathn::unified(rectangular(a.minus(d)?, b.plus(c)?)?)
}

/// Applies an operator to both parts, with the same part of a Complex operand.
fn each_part(this: Value, other: Value, operate: fn(Value, Value) -> Result) -> Result {
    let ([a, b], [c, d]) = (parts(this)?, if other.is_a(classes::complex()) { parts(other)? } else { [other; 2] });
    super::mathn::unified(rectangular(operate(a, c)?, operate(b, d)?)?)
}

fn to_s(this: Value) -> Result {
    let [real, image] = parts(this)?;
    let shown = |number: Value| {
        let text = number.to_s()?.text();
        Ok(if text.contains('/') { format!("({text})") } else { text })
    };
    if real.is_equal(0.into())? {
        return ok(format!("{}i", shown(image)?));
    }
    let sign = if image.less_than(0)?.is_truthy() { '-' } else { '+' };
    ok(format!("{}{sign}{}i", real.to_s()?.text(), shown(image.send("abs", ())?)?))
}

fn apply(this: Value, args: &[Value], real_version: Builtin) -> Result {
    let name = running_method().map_or("", |method| method.original_name.name());
    if args.iter().all(|number| !number.is_a(classes::complex())) {
        match real_version.run(this, args) {
            Err(error) if error.is_a(class_at("Errno::EDOM")) && name != "log10" => {}
            outcome => return outcome,
        }
    }
    complex_math::apply(constant_path("Math")?, name, args)
}

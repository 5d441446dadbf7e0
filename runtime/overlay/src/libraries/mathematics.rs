//! `cmath`, the parts of `mathn` that Ruby writes in C, and what `complex` and `rational` still added in Ruby 1.9.

use crate::kit::*;
use tu2rs_object::overlay::complex_math;
use tu2rs_object::program::require;

pub const LIBRARIES: &[(Era, Library)] = &[
    (before(V2_7), Library::new("cmath", cmath)),
    (before(V2_2), Library::new("complex", complex)),
    (before(V2_2), Library::new("rational", rational)),
    (before(V2_5), Library::new("mathn/complex", simplify_complex_numbers)),
    (before(V2_5), Library::new("mathn/rational", simplify_rationals)),
];

/// Each keeps its real version under the name with a `!`.
const FUNCTIONS: &str =
    "exp log log2 log10 sqrt cbrt sin cos tan sinh cosh tanh asin acos atan atan2 asinh acosh atanh";
const UNCHANGED: &str = "frexp ldexp hypot erf erfc gamma lgamma";
const ARITHMETIC: &str = "+ - * / ** -@ quo";

fn cmath() -> Result<()> {
    let module = classes::object().define_module("CMath").include(class_at("Math"));
    for name in FUNCTIONS.split(' ') {
        let real = Symbol::new(&format!("{name}!"));
        module.alias_method(real, Symbol::literal(name))?;
        module.module_function(real.name());
    }
    module.adapt(FUNCTIONS, apply).module_function(FUNCTIONS);
    module.adapt(UNCHANGED, |this, args, later| later.run(this, args)).module_function(UNCHANGED);
    Ok(())
}

fn apply(this: Value, args: &[Value], real_version: Builtin) -> Result {
    let name = running_method().map_or("", |method| method.original_name.name());
    if name == "cbrt" {
        return args[0].send("**", 1.0 / 3.0);
    }
    if args.iter().any(|number| !number.is_a(classes::numeric())) {
        return Err(type_error("Numeric Number required"));
    }
    if args.iter().all(|number| !number.is_a(classes::complex())) {
        match real_version.run(this, args) {
            Err(error) if error.is_a(class_at("Math::DomainError")) => {}
            outcome => return outcome,
        }
    }
    complex_math::apply(class_at("CMath").value(), name, args)
}

fn complex() -> Result<()> {
    require("cmath")?;
    classes::object().remove_constant(Symbol::literal("Math"));
    classes::object().define_constant("Math", class_at("CMath"));
    classes::numeric().def0("im", |this| classes::kernel().value().send("Complex", (0, this)));
    classes::complex()
        .metaclass()
        .def1("generic?", |_, number| ok(number.is_integer() || number.is_float() || number.is_a(classes::rational())));
    classes::complex().alias_method(Symbol::literal("image"), Symbol::literal("imag"))
}

fn rational() -> Result<()> {
    for class in [classes::small_integer(), classes::big_integer()] {
        for (new, old) in [("quof", "fdiv"), ("rdiv", "quo"), ("power!", "**"), ("rpower", "**")] {
            if class.find_method(new).is_none() {
                class.alias_method(Symbol::literal(new), Symbol::literal(old))?;
            }
        }
    }
    Ok(())
}

/// A Complex whose imaginary part is an exact zero is its real part from now on.
fn simplify_complex_numbers() -> Result<()> {
    classes::complex().adapt(ARITHMETIC, simplified).adapt("conj conjugate", simplified);
    classes::complex().metaclass().adapt("polar rect rectangular", simplified);
    classes::string().adapt("to_c", simplified);
    functions(classes::kernel(), |class| class.adapt("Complex", simplified));
    Ok(())
}

/// A whole Rational is an Integer from now on.
fn simplify_rationals() -> Result<()> {
    classes::rational().adapt(ARITHMETIC, simplified).adapt("% abs rationalize", simplified);
    for class in [classes::small_integer(), classes::big_integer()] {
        class.adapt("+ - * / ** quo", simplified);
    }
    classes::float().adapt("rationalize", simplified);
    functions(classes::kernel(), |class| class.adapt("Rational", simplified));
    Ok(())
}

fn simplified(this: Value, args: &[Value], later: Builtin) -> Result {
    let number = later.run(this, args)?;
    let is = |part: &'static str, value: i64| number.send(part, ()).map(|found| found == value.into());
    match number.class() {
        class if class == classes::rational() && is("denominator", 1)? => number.send("numerator", ()),
        class if class == classes::complex() && is("imag", 0)? => number.send("real", ()),
        _ => Ok(number),
    }
}

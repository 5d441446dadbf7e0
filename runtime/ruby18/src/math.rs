//! Math, which takes Strings and reports what C's `errno` says.

use crate::replace::*;
use tu2rs_object::*;

const CHECKS_FOR_NAN: [&str; 7] = ["acos", "acosh", "asin", "atanh", "log", "log10", "sqrt"];

pub fn define() {
    functions(class_at("Math"), |class| {
        class
            .diverge("acos acosh asin asinh atan atanh cos cosh erf erfc exp frexp", 1, apply)
            .diverge("log log10 sin sinh sqrt tan tanh", 1, apply)
            .diverge("atan2 hypot", 2, apply)
    });
}

fn apply(this: Value, args: &[Value], later: Builtin) -> Result {
    let name = running_method().map_or("", |method| method.original_name.name());
    if args.iter().any(|value| value.is_a(classes::complex())) {
        return Err(type_error("can't convert Complex into Float"));
    }
    let outcome = if args.iter().any(|value| value.as_string().is_some()) {
        let convert = |&value: &Value| classes::kernel().value().send("Float", value);
        later.run(this, &args.iter().map(convert).collect::<Result<Vec<_>>>()?)
    } else {
        later.run(this, args)
    };
    let is_pole = |result: Value| {
        result.as_float().is_some_and(f64::is_infinite) && !args[0].as_float().is_some_and(f64::is_infinite)
    };
    match outcome {
        Err(error) if error.is_a(class_at("Math::DomainError")) => Err(errno("Errno::EDOM", name)),
        Ok(result) if result.as_float().is_some_and(f64::is_nan) && CHECKS_FOR_NAN.contains(&name) => {
            Err(errno("Errno::EDOM", name))
        }
        Ok(result) if is_pole(result) && matches!(name, "log" | "log10" | "atanh") => Err(errno("Errno::ERANGE", name)),
        outcome => outcome,
    }
}

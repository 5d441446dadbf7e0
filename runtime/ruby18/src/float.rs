//! Float.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::float()
        .def0("to_s", |this| ok(to_text(this.to_f64()?)))
        .narrow("round floor ceil truncate", 0)
        .diverge("divmod", 1, divmod)
        .diverge("% modulo", 1, |this, args, later| {
            if is_primitive(args[0]) && args[0].to_f64()? == 0.0 { ok(f64::NAN) } else { later.run(this, args) }
        })
        .diverge(
            "**",
            1,
            |this, args, later| {
                if is_primitive(args[0]) { power_of_floats(this, args[0]) } else { later.run(this, args) }
            },
        )
        .define_constant("ROUNDS", 1);
}

fn is_primitive(number: Value) -> bool {
    number.is_float() || number.is_integer()
}

pub fn power_of_floats(base: Value, exponent: Value) -> Result {
    ok(base.to_f64()?.powf(exponent.to_f64()?))
}

/// With a Float on either side, dividing by zero is no ZeroDivisionError.
pub fn divmod(this: Value, args: &[Value], later: Builtin) -> Result {
    if (this.is_float() || args[0].is_float()) && is_primitive(args[0]) && args[0].to_f64()? == 0.0 {
        return Err(Error::new(classes::float_domain_error(), "NaN"));
    }
    later.run(this, args)
}

/// Fifteen significant digits, whether or not they read back as the same number.
fn to_text(number: f64) -> String {
    if !number.is_finite() {
        return if number.is_nan() {
            "NaN"
        } else if number < 0.0 {
            "-Infinity"
        } else {
            "Infinity"
        }
        .to_owned();
    }
    let trimmed = |digits: &str| {
        let short = digits.trim_end_matches('0');
        format!("{short}{}", if short.ends_with('.') { "0" } else { "" })
    };
    let scientific = format!("{number:.14e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..14 => trimmed(&format!("{number:.*}", (14 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(mantissa)),
    }
}

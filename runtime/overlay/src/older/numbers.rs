//! Integer, Fixnum, Bignum, Float, Rational and Math.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_0), || classes::float().define_constant("ROUNDS", 1)),
    during(before(V2_7), || integers(|class| class.narrow("[]", 1))),
    // Without a block, `step` is a plain Enumerator.
    during(before(V2_6), || classes::numeric().adapt("step", plain_enumerator)),
    during(since(V2_3).before(V2_5), || {
        class_at("Random").metaclass().def1("raw_seed", |this, count| this.send("urandom", count))
    }),
    // A precision above zero makes a Float.
    during(before(V2_5), || {
        classes::integer().adapt("round floor ceil truncate", |this, args, later| {
            let rounded = later.run(this, args)?;
            if args.first().and_then(|digits| digits.as_small()) > Some(0) {
                rounded.send("to_f", ())
            } else {
                Ok(rounded)
            }
        })
    }),
    during(before(V2_4), || {
        for class in [classes::integer(), classes::float(), classes::numeric()] {
            class.narrow("floor ceil truncate", 0).narrow("round", 0..=1);
        }
        classes::big_integer().wrap("coerce", 1, |this, args, later| match args[0].is_integer() {
            true => later.run(this, args),
            false => Err(type_error(format!("can't coerce {} to Bignum", args[0].class()))),
        })
    }),
    // A value near a tie goes where its product with the power of ten falls.
    during(before(V2_3), || {
        classes::float().adapt("round", |this, args, later| match args.first().and_then(|digits| digits.as_small()) {
            Some(digits @ 1..15) if this.to_f64()?.abs() < 10f64.powi(15 - digits as i32) => {
                let scale = 10f64.powi(digits as i32);
                ok((this.to_f64()? * scale).round() / scale)
            }
            _ => later.run(this, args),
        })
    }),
    // It counts whole words of 32 bits.
    during(before(V2_1), || {
        classes::big_integer().adapt("size", |this, args, later| ok((later.run(this, args)?.to_i64()? + 3) / 4 * 4))
    }),
    during(before(V2_0), || {
        integers(|class| {
            class.adapt("& | ^", |this, args, later| match args[0].is_float() {
                true => Err(type_error("can't convert Float into Integer")),
                false => later.run(this, &[args[0].to_integer()?]),
            })
        })
    }),
    during(before(V2_1), || classes::numeric().narrow("step", 1..=2)),
    during(before(V2_0), || {
        classes::numeric().adapt(
            "to_c",
            |this, args, later| if this.is_a(classes::complex()) { Ok(this) } else { later.run(this, args) },
        );
        classes::float().wrap("to_s", 0, float_text)
    }),
];

/// Changes Integer, or Fixnum and Bignum where those have the methods.
fn integers(change: fn(Class) -> Class) -> Class {
    if classes::small_integer() != classes::big_integer() {
        change(classes::big_integer());
    }
    change(classes::small_integer())
}

pub(super) fn plain_enumerator(this: Value, args: &[Value], later: Builtin) -> Result {
    if block().is_some() {
        return later.run(this, args);
    }
    let count = rescued(later.run(this, args).and_then(|sequence| {
        // The class is retired, and its own `size` with it.
        if sequence.class().own_method(Symbol::literal("size")).is_none() {
            sequence.class().restore_methods("size");
        }
        sequence.send("size", ())
    }))?;
    let size = Proc::native(-1, false, move |_, _| ok(count));
    let method = running_method().expect("a built-in method is running");
    let make = classes::kernel().find_method("enum_for").ok_or_else(|| unsupported("removing Kernel#enum_for"))?;
    make.invoke(this, &[&[method.original_name.value()], args].concat(), false, size.value())
}

/// A large Float is written out, unless that takes sixteen zeros.
fn float_text(this: Value, args: &[Value], later: Builtin) -> Result {
    let text = later.run(this, args)?.to_str()?;
    let shown = text.text();
    let Some((mantissa, Ok(exponent))) = shown.split_once("e+").map(|(left, right)| (left, right.parse::<usize>()))
    else {
        return ok(text);
    };
    let (whole, fraction) = mantissa.trim_end_matches('0').split_once('.').unwrap_or((mantissa, ""));
    match exponent.checked_sub(fraction.len()) {
        Some(zeros @ ..16) => ok(RString::ascii(format!("{whole}{fraction}{}.0", "0".repeat(zeros)))),
        _ => ok(text),
    }
}

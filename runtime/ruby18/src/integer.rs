//! Integer, Fixnum, Bignum, Numeric and Precision.

use crate::float::{divmod, power_of_floats};
use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    let (fixnum, bignum) = (classes::small_integer(), classes::big_integer());
    for class in [fixnum, bignum] {
        class
            .diverge("**", 1, power)
            .diverge("quo", 1, |this, args, _| this.send("fdiv", args))
            .diverge("& | ^", 1, |this, args, later| later.run(this, &[args[0].to_integer()?]))
            .diverge("% modulo", 1, |this, args, later| match args[0].as_float() {
                Some(0.0) => ok(f64::NAN),
                _ => later.run(this, args),
            })
            .diverge("divmod", 1, divmod)
            .diverge("div", 1, |this, args, later| match args[0].as_float() {
                Some(_) => this.divided_by(args[0])?.send("floor", ()),
                None => later.run(this, args),
            });
    }
    fixnum
        .def0("to_sym", |this| ok(crate::symbol::numbered(this.to_i64()?)))
        .def0("id2name", |this| ok(crate::symbol::numbered(this.to_i64()?).map(Symbol::to_rstring)));
    bignum.def0("size", |this| ok(this.as_big().map_or(0, |number| number.bits().div_ceil(32) * 4))).wrap(
        "coerce",
        1,
        |this, args, later| match args[0].is_integer() {
            true => later.run(this, args),
            false => Err(type_error(format!("can't coerce {} to Bignum", args[0].class()))),
        },
    );
    classes::integer().narrow("round floor ceil truncate chr", 0);
    classes::numeric()
        .narrow("round floor ceil truncate", 0)
        .diverge("quo fdiv", 1, |this, args, _| this.divided_by(args[0]))
        .diverge("div", 1, |this, args, _| this.divided_by(args[0])?.send("floor", ()))
        .diverge("modulo", 1, |this, args, _| this.modulo(args[0]))
        .diverge("remainder", 1, |this, args, later| match this.is_float() && args[0].as_small() == Some(0) {
            true => ok(f64::NAN),
            false => later.run(this, args),
        })
        .diverge("step", 1..=2, |this, args, later| match block() {
            Some(_) if args[0].is_nil() => Err(Error::incomparable(this, NIL)),
            Some(_) => later.run(this, args),
            None => enumerator(this, args),
        });

    class_at("Precision")
        .def1("prec", |this, class| class.send("induced_from", this))
        .def0("prec_i", |this| this.send("prec", classes::integer()))
        .def0("prec_f", |this| this.send("prec", classes::float()))
        .metaclass()
        .def1("included", |this, includer| {
            includer.singleton_class()?.def1("induced_from", |class, value| {
                Err(type_error(format!("undefined conversion from {} into {}", value.class(), class.to_class()?)))
            });
            Ok(this)
        });
    classes::integer().metaclass().def1("induced_from", |_, value| induce(value, "to_i", "Integer"));
    classes::float().metaclass().def1("induced_from", |_, value| induce(value, "to_f", "Float"));
    fixnum.metaclass().def1("induced_from", |_, value| ok(value.to_i64()?));
}

fn induce(value: Value, conversion: &'static str, target: &str) -> Result {
    if value.is_integer() || value.is_float() {
        return value.send(conversion, ());
    }
    Err(type_error(format!("failed to convert {} into {target}", value.class())))
}

/// What would be a Rational or a Complex is a Float.
fn power(this: Value, args: &[Value], later: Builtin) -> Result {
    let exponent = args[0];
    let is_unit = matches!(this.as_small(), Some(1 | -1));
    if exponent.is_float() || (exponent.is_integer() && !is_unit && exponent.less_than(0)?.is_truthy()) {
        return power_of_floats(this, exponent);
    }
    later.run(this, args)
}

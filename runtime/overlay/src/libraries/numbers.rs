//! BigDecimal.

use crate::kit::*;

const NUMBER_AND_MORE: &str = r"\A\s*[-+]?(?>\d[\d_]*(?:\._*\d[\d_]*)?)(?!\.)";

pub const BIG_DECIMAL: &[Change] = &[
    during(before(V3_1), || {
        const HISTORY: &str = "1.9=1.0.1 2.0=1.1.0 2.5=1.3.4 2.6=1.4.1 2.7=2.0.0 3.0=3.0.0";
        class_at("BigDecimal").metaclass().def0("ver", |_| ok(overlay::releases::release_in(HISTORY)))
    }),
    during(before(V2_7), || {
        class_at("BigDecimal").metaclass().defn("new", 1..=2, |this, args| {
            let number = classes::kernel().value().send(Symbol::literal("BigDecimal"), args)?;
            let data = number.shared_data().filter(|_| this != number.class().value());
            data.map_or(Ok(number), |data| Ok(Value::with_shared_data(this.to_class()?, data)))
        })
    }),
    // With a number of places, `round` never gives an Integer.
    during(before(V3_0), || {
        class_at("BigDecimal").adapt("round", |this, args, later| match args {
            [places] if places.is_integer() => later.run(this, &[*places, rounding_mode()?]),
            _ => later.run(this, args),
        })
    }),
    // With a Float on the left, the result is a Float.
    during(before(V2_0), || {
        class_at("BigDecimal").adapt("coerce", |this, args, later| match args[0].is_float() {
            true => ok(vec![args[0], this.send("to_f", ())?]),
            false => later.run(this, args),
        })
    }),
    // What follows the number is ignored. From 2.4 there has to be a number.
    during(before(V2_6), || {
        functions(classes::kernel(), |class| {
            class.adapt("BigDecimal", |this, args, later| match args[0].as_string() {
                Some(text)
                    if dialect().has(before(V2_4)) || language::regexp(NUMBER_AND_MORE, "")?.matches(args[0])? =>
                {
                    constant_path("BigDecimal")?.send("interpret_loosely", text)
                }
                _ => later.run(this, args),
            })
        })
    }),
    during(before(V2_4), || {
        class_at("BigDecimal")
            .wrap("to_s", 0..=1, |this, args, later| {
                let text = later.run(this, args)?;
                text.to_str()?.bytes_mut().iter_mut().filter(|byte| **byte == b'e').for_each(|byte| *byte = b'E');
                Ok(text)
            })
            .adapt("_dump", |this, args, later| later.run(this, args)?.send("tr", ("e", "E")))
            .def0("inspect", |this| {
                let sizes = this.send("precs", ())?.to_ary()?;
                let text = this.send("to_s", 10)?.to_str()?.text();
                ok(format!("#<BigDecimal:{:x},'{text}',{:?}({:?})>", this.bits(), sizes.at(0), sizes.at(1)))
            })
    }),
];

fn rounding_mode() -> Result {
    constant_path("BigDecimal")?.send("mode", constant_path("BigDecimal::ROUND_MODE")?)
}

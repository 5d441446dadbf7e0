//! BigDecimal.

use crate::kit::*;

pub const BIG_DECIMAL: &[Change] = &[
    during(before(V2_7), || {
        class_at("BigDecimal")
            .metaclass()
            .defn("new", 1..=2, |_, args| classes::kernel().value().send(Symbol::literal("BigDecimal"), args))
    }),
    // What follows the number is ignored.
    during(before(V2_4), || {
        functions(classes::kernel(), |class| {
            class.adapt("BigDecimal", |this, args, later| match args[0].as_string() {
                Some(text) => constant_path("BigDecimal")?.send("interpret_loosely", text),
                None => later.run(this, args),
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
            .def0("inspect", |this| {
                let sizes = this.send("precs", ())?.to_ary()?;
                let text = this.send("to_s", 10)?.to_str()?.text();
                ok(format!("#<BigDecimal:{:x},'{text}',{:?}({:?})>", this.bits(), sizes.at(0), sizes.at(1)))
            })
    }),
];

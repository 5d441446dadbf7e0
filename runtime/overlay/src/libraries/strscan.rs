//! StringScanner and StringIO.

use crate::kit::*;
use crate::older::system::define_enumerators;

pub const SCANNER: &[Change] = &[
    during(before(V2_7), || {
        class_at("StringScanner").adapt("scan skip check match? scan_full", |this, args, later| {
            match args[0].as_string() {
                Some(_) => Err(type_error(format!("wrong argument type {} (expected Regexp)", args[0].class()))),
                None => later.run(this, args),
            }
        })
    }),
    // Groups have only numbers.
    during(before(V2_1), || {
        class_at("StringScanner").adapt("[]", |this, args, later| match this.send("matched?", ())? {
            TRUE => later.run(this, &[args[0].to_i64()?.into()]),
            _ => later.run(this, args),
        })
    }),
    during(since(V3_2), || {
        class_at("StringScanner").adapt("scan_until skip_until check_until search_full exist?", search_for_text).def0(
            "named_captures",
            |this| {
                let names = this
                    .ivar("pattern")
                    .non_nil()
                    .map_or(Ok(Vec::new()), |it| Ok(it.send("names", ())?.to_ary()?.to_vec()))?;
                ok(RHash::from_pairs(
                    names.into_iter().map(|name| Ok((name, this.get(name)?))).collect::<Result<Vec<_>>>()?,
                )?)
            },
        );
        class_at("StringScanner").adapt(
            "scan skip check match? scan_full scan_until skip_until check_until search_full exist?",
            |this, args, later| {
                this.put_ivar("pattern", Some(args[0]).filter(|pattern| pattern.is_a(classes::regexp())));
                later.run(this, args)
            },
        )
    }),
    during(since(V3_4), || {
        class_at("StringScanner")
            .def0("peek_byte", |this| this.send("peek", 1)?.send("getbyte", 0))
            .def0("scan_byte", |this| {
                this.send("get_byte", ())?.non_nil().map_or(Ok(NIL), |byte| byte.send("getbyte", 0))
            })
            .defn("scan_integer", 0..=1, |this, args| {
                let [base] = named_keywords(split_keywords(args).1, ["base"])?;
                let base = base.map_or(Ok(10), Value::to_i64)?;
                let pattern = match base {
                    10 => r"[+-]?\d+",
                    16 => r"[+-]?(?:0x)?\h+",
                    _ => return Err(argument_error(format!("Unsupported integer base: {base}, expected 10 or 16"))),
                };
                this.send("scan", language::regexp(pattern, "")?)?.non_nil().map_or(Ok(NIL), |it| it.send("to_i", base))
            })
    }),
];

pub const STRING_IO: &[Change] = &[
    during(before(V3_0), || define_enumerators(class_at("StringIO"))),
    during(before(V2_5), || class_at("StringIO").narrow("write", 1)),
    during(before(V2_4), || crate::older::options::refuse_chomp(class_at("StringIO"))),
    during(since(V3_3), || {
        class_at("StringIO").defn("pread", 2..=3, |this, args| {
            let copy = this.class().value().send("new", this.send("string", ())?)?;
            copy.send("pos=", args[1])?;
            copy.send("sysread", (args[0], argument(args, 2)))
        })
    }),
];

const SEARCHES_FOR_TEXT: Era = since(V3_4);

fn search_for_text(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(text) = args[0].as_string().filter(|_| dialect().has(SEARCHES_FOR_TEXT)) else {
        return later.run(this, args);
    };
    later.run(this, &[&[classes::regexp().value().send("union", text)?], &args[1..]].concat())
}

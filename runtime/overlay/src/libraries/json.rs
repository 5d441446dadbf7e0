//! JSON.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(super::releases::LISTED, super::releases::of_json),
    // A text is an object or an array, unless `quirks_mode` is on. `load` and `dump` turned that on from 2.0.
    during(before(V2_4), || {
        functions(class_at("JSON"), |class| {
            class.diverge("parse parse!", 1..=2, parse).diverge(
                "generate pretty_generate fast_generate",
                1..=2,
                generate,
            )
        })
    }),
    during(before(V2_0), || {
        functions(class_at("JSON"), |class| {
            class
                .adapt("dump", |this, args, later| check_container(args[0]).and_then(|()| later.run(this, args)))
                .adapt("load", |this, args, later| match args[0].as_string() {
                    Some(_) => check_text(args[0]).and_then(|()| later.run(this, args)),
                    None => later.run(this, args),
                })
        })
    }),
    // An empty container stays on one line.
    during(since(V3_4), || {
        functions(class_at("JSON"), |class| {
            class.adapt("pretty_generate", |this, args, later| {
                let close = |text: Value, pattern, empty| text.send("gsub", (language::regexp(pattern, "")?, empty));
                close(close(later.run(this, args)?, r"\[\n\n *\]", "[]")?, r"\{\n *\}", "{}")
            })
        })
    }),
];

fn is_strict(args: &[Value]) -> bool {
    let quirks = argument(args, 1).as_hash().and_then(|options| options.option("quirks_mode"));
    !quirks.is_some_and(Value::is_truthy)
}

fn check_text(source: Value) -> Result<()> {
    let text = source.to_str()?.text();
    if text.len() < 2 {
        Err(Error::of("JSON::ParserError", "A JSON text must at least contain two octets!"))
    } else if !text.trim_start().starts_with(['{', '[', '/', '\0']) {
        Err(Error::of("JSON::ParserError", format!("859: unexpected token at '{}'", text.trim_start())))
    } else {
        Ok(())
    }
}

fn parse(this: Value, args: &[Value], later: Builtin) -> Result {
    if is_strict(args) {
        check_text(args[0])?;
    }
    later.run(this, args)
}

fn check_container(value: Value) -> Result<()> {
    let is_scalar = value.is_immediate() || value.is_a(classes::numeric()) || value.class() == classes::string();
    if is_scalar {
        Err(Error::of("JSON::GeneratorError", "only generation of JSON objects or arrays allowed"))
    } else {
        Ok(())
    }
}

fn generate(this: Value, args: &[Value], later: Builtin) -> Result {
    if is_strict(args) {
        check_container(args[0])?;
    }
    later.run(this, args)
}

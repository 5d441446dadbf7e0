//! JSON.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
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
            class.adapt("dump", |this, args, later| later.run(this, args).and_then(check_container)).adapt(
                "load",
                |this, args, later| match args[0].as_string() {
                    Some(_) => check_text(args[0]).and_then(|()| later.run(this, args)),
                    None => later.run(this, args),
                },
            )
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
    let options = argument(args, 1);
    options.as_hash().map_or(options.is_nil(), |options| !options.option("quirks_mode").is_some_and(Value::is_truthy))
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

/// Gives what was generated, which is a text or the stream that it went to.
fn check_container(generated: Value) -> Result {
    match generated.as_string().is_some_and(|text| !text.text().trim_start().starts_with(['{', '['])) {
        true => Err(Error::of("JSON::GeneratorError", "only generation of JSON objects or arrays allowed")),
        false => Ok(generated),
    }
}

fn generate(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args).and_then(if is_strict(args) { check_container } else { Ok })
}

//! Array, Hash and Struct.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::hash().adapt("shift", |this, args, later| match this.to_hash()?.is_empty() {
            true => this.check_frozen().and(Ok(NIL)),
            false => later.run(this, args),
        })
    }),
    during(since(V3_4), || {
        classes::array().defn("fetch_values", .., |this, indexes| {
            ok(indexes.iter().map(|&index| this.send_with("fetch", index, block())).collect::<Result<Vec<_>>>()?)
        });
        classes::hash().def0("inspect to_s", inspect).wrap("initialize", 0..=2, |this, args, later| {
            let (args, keywords) = split_keywords(args);
            named_keywords(keywords, ["capacity"])?;
            later.run(this, args)
        })
    }),
    during(since(V4_0), || {
        classes::array().defn("rfind", 0..=1, |this, args| match block() {
            Some(block) => this.send("reverse_each", ())?.send_with("find", args, block),
            None => enumerator(this, args),
        })
    }),
    during(since(V3_2), || {
        classes::enumerable().adapt("inject reduce", |this, args, later| match (args, block()) {
            ([], None) => Err(Error::arity(0, 1, Some(2))),
            _ => later.run(this, args),
        });
        environment()
            .wrap("merge! update", .., |this, hashes, later| {
                hashes.iter().try_fold(this, |_, &it| later.run(this, &[it]))
            })
            .defn("clone", .., |_, _| Err(type_error("Cannot clone ENV, use ENV.to_h to get a copy of ENV as a hash")))
    }),
    during(since(V3_3), || {
        classes::hash().metaclass().adapt("[]", |this, args, later| match args {
            [only] if only.as_hash().is_some_and(RHash::compares_by_identity) => {
                later.run(this, &[only.send("to_a", ())?])
            }
            _ => later.run(this, args),
        });
        classes::array().adapt("rassoc", |this, args, later| {
            let lists = this.to_ary()?.iter().filter_map(|element| element.try_to_ary().transpose());
            later.run(lists.collect::<Result<RArray>>()?.value(), args)
        })
    }),
    during(since(V3_4), || environment().def0("inspect", |this| inspect(this.send("to_h", ())?))),
];

/// How a Symbol is written before a colon: bare if it is a plain name, and otherwise quoted.
pub fn label(key: Value) -> Result<Option<RString>> {
    let Some(name) = key.as_symbol() else { return Ok(None) };
    let stem = name.name().strip_suffix(['?', '!']).unwrap_or(name.name());
    let is_plain = stem.starts_with(|first: char| !first.is_ascii() || first.is_ascii_alphabetic() || first == '_')
        && !stem.ends_with('=')
        && key.inspected()?.bytes().get(1) != Some(&b'"');
    Ok(Some(if is_plain { name.to_rstring() } else { name.to_rstring().value().inspected()? }))
}

fn inspect(this: Value) -> Result {
    let hash = this.to_hash()?;
    if hash.is_empty() {
        return ok(RString::ascii("{}"));
    }
    guard_recursion("inspect", this, this, &mut |again| {
        if again {
            return ok(RString::ascii("{...}"));
        }
        // An Array shows one element as a Hash does, with the same care for its encoding.
        let shown = |value: Value| {
            let text = language::array((value,)).inspected()?;
            let inner = text.bytes()[1..text.len() - 1].to_vec();
            Ok(RString::from_bytes(inner, text.encoding()))
        };
        let text = RString::new("{");
        for (index, (key, value)) in hash.pairs().enumerate() {
            text.push(if index > 0 { ", " } else { "" });
            let label = label(key)?;
            text.append(label.map_or_else(|| shown(key), Ok)?)?;
            text.push(if label.is_some() { ": " } else { " => " });
            text.append(shown(value)?)?;
        }
        text.push("}");
        ok(text)
    })
}

fn environment() -> Class {
    constant_path("ENV").ok().and_then(Value::existing_singleton).expect("ENV has methods of its own")
}

//! Array, Hash, Enumerable and Struct.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_1), || classes::enumerable().give_nil("each_slice each_cons", 1)),
    // Results keep the receiver's class.
    during(before(V3_0), || {
        classes::array().adapt("* drop drop_while flatten take take_while uniq", keep_class).adapt(
            "[] slice slice!",
            |this, args, later| match args {
                [index] if index.as_range().is_none() => later.run(this, args),
                _ => keep_class(this, args, later),
            },
        )
    }),
    during(before(V3_0), || {
        define_index(classes::hash());
        if let Some(environment) = constant_path("ENV").ok().and_then(Value::existing_singleton) {
            define_index(environment);
        }
        classes::hash().adapt("each each_pair", spread_over_lambda).narrow("transform_keys transform_keys!", 0)
    }),
    // `to_h` takes no notice of a block.
    during(before(V2_6), || {
        for class in [classes::array(), classes::enumerable(), classes::structure()] {
            class.adapt("to_h", without_block);
        }
        classes::hash().adapt("to_h", without_block).narrow("merge merge! update", 1)
    }),
    during(before(V2_5), || {
        classes::array().narrow("any?", 0);
        classes::hash().narrow("any?", 0);
        classes::enumerable().narrow("all? any? none? one?", 0)
    }),
    during(before(V2_4), || classes::array().narrow("concat", 1)),
    // `reject` works on a copy, which has the class, the default and the variables.
    during(before(V2_2), || {
        classes::enumerable().narrow("min max min_by max_by", 0);
        classes::hash().diverge("reject", 0, |this, args, _| match block() {
            Some(block) => this.send("dup", ())?.send_with("delete_if", (), block),
            None => enumerator(this, args),
        })
    }),
    during(before(V2_0), || {
        classes::array().adapt("values_at", values_at);
        classes::hash().adapt("default_proc=", |this, args, later| match args[0] {
            NIL => Err(type_error("wrong default_proc type NilClass (expected Proc)")),
            _ => later.run(this, args),
        })
    }),
    // Elements that are not pairs are skipped.
    during(before(V2_7), || classes::hash().metaclass().adapt("[]", from_list)),
];

fn define_index(class: Class) {
    class.def1("index", |this, value| this.send("key", value));
}

/// A lambda of two parameters gets the key and the value.
fn spread_over_lambda(this: Value, args: &[Value], later: Builtin) -> Result {
    match block().filter(|block| block.is_lambda() && block.arity() > 1 && dialect().has(since(V2_1))) {
        Some(lambda) => this.to_hash()?.pairs().try_for_each(|pair| lambda.call(pair).map(drop)).and(Ok(this)),
        None => later.run(this, args),
    }
}

/// A range reaches at most one place past the end.
fn values_at(this: Value, args: &[Value], _: Builtin) -> Result {
    let (array, values) = (this.to_ary()?, RArray::empty());
    for index in args {
        let Some(range) = index.as_range() else {
            values.push(array.at(index.to_i64()?));
            continue;
        };
        let (start, end) = range.positions(array.len())?;
        if (0..=array.len() as i64).contains(&start) {
            let limit = array.len() as i64 + i64::from(!range.exclusive);
            (start..end.min(limit)).for_each(|position| values.push(array.at(position)));
        }
    }
    ok(values)
}

fn from_list(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(list) = args.first().filter(|_| args.len() == 1).and_then(|only| only.as_array()) else {
        return later.run(this, args);
    };
    let is_kept = |pair: &Value| match pair.as_array() {
        Some(pair) => matches!(pair.len(), 1 | 2) || dialect().has(since(V2_0)),
        None => pair.find_method("to_ary").is_some(),
    };
    later.run(this, &[list.iter().filter(is_kept).collect::<RArray>().value()])
}

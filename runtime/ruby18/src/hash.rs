//! Hash and ENV.

use crate::replace::*;
use tu2rs_object::*;

const ENV_METHODS: &str = "[] []= clear delete delete_if each each_key each_pair each_value empty? fetch has_key? \
    has_value? include? index indexes indices inspect invert key? keys length member? rehash reject reject! replace \
    select shift size store to_a to_hash to_s update value? values values_at";

pub fn define() {
    let class = classes::hash();
    define_shared(class);
    class
        .def0("to_s", |this| this.send("to_a", ())?.send("to_s", ()))
        .diverge("each_pair", 0, |this, args, _| {
            let Some(block) = block() else { return enumerator(this, args) };
            this.to_hash()?.pairs().try_for_each(|pair| block.call(pair).map(drop)).and(Ok(this))
        })
        .diverge("reject", 0, |this, args, _| match block() {
            Some(block) => this.send("dup", ())?.send_with("delete_if", (), block),
            None => enumerator(this.send("dup", ())?, args),
        })
        .narrow("merge merge! update", 1)
        .metaclass()
        .diverge("[]", .., from_list);

    if let Some(environment) = constant_path("ENV").ok().and_then(Value::existing_singleton) {
        define_shared(environment);
        environment.retire_methods(&|method| ENV_METHODS.split(' ').any(|name| name == method.name.name()));
    }
}

fn define_shared(class: Class) {
    if let Some(key) = class.own_method(Symbol::literal("key")) {
        let name = Symbol::literal("index");
        class.store_method(Method { name, original_name: name, ..*key });
    }
    class.defn("indexes indices", .., |this, keys| this.send("values_at", keys)).diverge("select", 0, select);
}

/// The chosen pairs, in an Array.
fn select(this: Value, args: &[Value], _: Builtin) -> Result {
    let Some(block) = block() else { return enumerator(this, args) };
    let chosen = RArray::empty();
    for pair in this.to_hash()?.pairs() {
        if block.call(pair)?.is_truthy() {
            chosen.push(language::array(pair));
        }
    }
    ok(chosen)
}

/// Elements that are not pairs are skipped.
fn from_list(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(list) = args.first().filter(|_| args.len() == 1).and_then(|only| only.as_array()) else {
        return later.run(this, args);
    };
    let pairs = list.iter().filter(|pair| pair.as_array().is_some_and(|pair| matches!(pair.len(), 1 | 2)));
    later.run(this, &[pairs.collect::<RArray>().value()])
}

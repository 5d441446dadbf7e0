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
    during(since(V2_3).before(V3_0), || classes::hash().adapt("any?", spread_elements)),
    during(since(V2_5).before(V2_6), || classes::array().adapt("map collect", spread_elements)),
    // Without a block, it walks an object.
    during(before(V3_0), || {
        classes::enumerator().wrap("initialize", .., |this, args, later| match block() {
            Some(_) if args.is_empty() || dialect().has(ENUMERATORS_TAKE_A_SIZE) => {
                Arity::from(0..=1).check(args.len()).and_then(|()| later.run(this, args))
            }
            _ => Arity::from(1..).check(args.len()).and_then(|()| walk_object(this, args)),
        })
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
    during(before(V2_4), || {
        classes::enumerable().adapt("chunk", |this, args, later| match block() {
            Some(_) => later.run(this, args),
            None => Err(argument_error("no block given")),
        })
    }),
    // `reject` works on a copy, which has the class, the default and the variables.
    during(before(V2_2), || {
        classes::enumerable().narrow("min max min_by max_by", 0);
        classes::hash().diverge("reject", 0, |this, args, _| match block() {
            Some(block) => this.send("dup", ())?.send_with("delete_if", (), block),
            None => enumerator(this, args),
        })
    }),
    during(before(V2_0), || {
        classes::array().adapt("values_at", values_at_within_reach);
        classes::hash().adapt("default_proc=", |this, args, later| match args[0] {
            NIL => Err(type_error("wrong default_proc type NilClass (expected Proc)")),
            _ => later.run(this, args),
        })
    }),
    // Elements that are not pairs are skipped.
    during(before(V2_7), || classes::hash().metaclass().adapt("[]", from_list)),
    during(before(V3_1), || classes::enumerable().narrow("tally", 0)),
    // A copy files its keys afresh.
    during(since(V2_1).before(V3_0), || {
        classes::hash().adapt("initialize_copy", |this, args, later| {
            later.run(this, args)?;
            this.to_hash()?.rehash().and(Ok(this))
        })
    }),
    during(before(V3_0), || {
        classes::array().adapt("[] slice", |this, args, later| match args {
            [index] if index.is_a(classes::enumerator()) => Err(index.no_conversion("Integer")),
            _ => later.run(this, args),
        });
        classes::structure().metaclass().adapt("new", |this, args, later| {
            match args.iter().filter_map(|name| name.as_symbol()).find(|name| name.name().ends_with('=')) {
                Some(name) if dialect().has(since(V2_7)) => {
                    Err(argument_error(format!("invalid struct member: {name}")))
                }
                _ => later.run(this, args),
            }
        })
    }),
    during(before(V2_3), || {
        classes::array().adapt("delete_if reject!", delete_at_once);
        classes::enumerable().wrap("chunk slice_before", 0..=1, with_state)
    }),
    during(before(V2_0), || {
        classes::array().adapt("zip", zip_with_each).adapt("sample shuffle shuffle!", with_float_generator);
        classes::enumerable().adapt("zip", zip_with_each)
    }),
];

const ENUMERATORS_TAKE_A_SIZE: Era = since(V2_0);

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

/// A lambda of several parameters gets the parts of each element.
fn spread_elements(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(lambda) = block().filter(|block| block.is_lambda() && block.arity() > 1 && block.method().is_none())
    else {
        return later.run(this, args);
    };
    let mut spread = |given: &[Value]| match Value::packed(given).as_array() {
        Some(parts) => lambda.call(&parts.to_vec()[..]),
        None => lambda.call(given),
    };
    with_block(&mut spread, |relay| run_with(later, this, args, Some(relay)))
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

/// The block sees the Array without the elements that it has rejected so far.
fn delete_at_once(this: Value, args: &[Value], later: Builtin) -> Result {
    let (array, Some(block)) = (this.to_ary()?, block()) else { return later.run(this, args) };
    this.check_frozen()?;
    let (mut index, mut has_changed) = (0, false);
    while let Some(element) = array.get(index) {
        if block.call(element)?.is_truthy() {
            this.send("delete_at", index)?;
            has_changed = true;
        } else {
            index += 1;
        }
    }
    Ok(if has_changed || running_method().is_some_and(|it| it.original_name.name() == "delete_if") {
        this
    } else {
        NIL
    })
}

/// With a block, the argument is a state. The block gets a copy of it, which is new for each walk.
fn with_state(this: Value, args: &[Value], later: Builtin) -> Result {
    let (&[initial], Some(block)) = (args, block()) else { return later.run(this, args) };
    let (block, name) = (block.reify(), running_method().map_or(NIL, |method| method.original_name.value()));
    let walk = Proc::native(1, false, move |_, yielder| {
        let (state, yielder) = (initial.send("dup", ())?, yielder[0]);
        let decide = Proc::native(1, false, move |_, element| block.send("call", (element[0], state)));
        this.send_with(name.to_name()?, (), decide)?
            .iterate("each", (), &mut |group| yielder.append(Value::packed(group)))
    });
    classes::enumerator().value().send_with("new", (), walk)
}

fn zip_with_each(this: Value, args: &[Value], later: Builtin) -> Result {
    for &other in args {
        if other.find_method("each").is_none() && other.try_to_ary()?.is_none() && !other.responds_to("each")? {
            return Err(no_method_error(other, Symbol::literal("each"), &[]));
        }
    }
    later.run(this, args)
}

/// A generator's `rand` takes no limit, and gives a Float to scale.
fn with_float_generator(this: Value, args: &[Value], later: Builtin) -> Result {
    let (positional, options) = split_keywords(args);
    let given = options.and_then(|options| options.option("random"));
    let generator = given.unwrap_or_else(|| class_at("Random").value());
    let scaling = Value::new_object(classes::object());
    let draw = move |_, limit: &[Value]| match generator.send("rand", ())?.to_f64()? {
        fraction @ 0.0..1.0 => ok((fraction * limit[0].to_f64()?) as i64),
        other => Err(range_error(format!("random number too big {other:?}"))),
    };
    scaling.singleton_class()?.def_closure(Symbol::literal("rand"), 1, Box::new(draw));
    run_on(later, this, ArgList::new(positional).keywords(language::hash((sym("random"), scaling))?), None)
}

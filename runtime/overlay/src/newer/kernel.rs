//! Kernel, numbers, Proc, Method, GC and ObjectSpace.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::object().autoload("Set", "set");
        classes::enumerable().defn("to_set", .., |this, args| {
            let class = args.first().map_or_else(|| constant_path("Set"), |&class| Ok(class))?;
            class.send_with("new", &[&[this], args.get(1..).unwrap_or_default()].concat()[..], block())
        });
        classes::proc().wrap("parameters", 0..=1, parameters);
        classes::unbound_method().def1("== eql?", same_unbound_method)
    }),
    during(since(V3_3), || {
        functions(classes::kernel(), |class| class.adapt("lambda", literal_lambda));
        class_at("Process").def0("warmup", |_| Ok(TRUE).inspect(|_| collect_garbage())).module_function("warmup");
        define_weak_key_map()
    }),
    during(since(V3_4), || {
        class_at("GC").metaclass().defn("config", .., configure_collector);
        class_at("Warning").metaclass().def0("categories", |_| {
            ok(["deprecated", "experimental", "performance", "strict_unused_block"].map(sym).to_vec())
        })
    }),
    during(since(V4_0), || {
        classes::object().autoload("Pathname", "pathname");
        // Loading the library replaces it.
        classes::kernel()
            .def1("Pathname", |_, path| {
                let class = constant_path("Pathname")?;
                if path.is_a(class.to_class()?) { Ok(path) } else { class.send("new", path) }
            })
            .module_function("Pathname");
        let ruby = classes::object().define_module("Ruby");
        for (name, constant) in classes::object().own_constants() {
            if let (Some(name), Some(value)) = (name.name().strip_prefix("RUBY_"), constant.loaded()) {
                ruby.define_constant(name, value);
            }
        }
        ruby
    }),
    during(since(V3_2), || {
        functions(classes::kernel(), |class| {
            class.adapt("sleep", |this, args, later| match args {
                [NIL] if dialect().has(since(V3_3)) => later.run(this, &[]),
                _ => later.run(this, args),
            })
        });
        classes::kernel().def1("!~", |this, other| ok(this.send(Symbol::literal("=~"), other)?.is_falsy()))
    }),
    // Parameters without names are listed by their signs.
    during(since(V3_2), || {
        classes::proc().adapt("parameters", name_by_sign);
        classes::method().adapt("parameters", name_by_sign);
        classes::unbound_method().adapt("parameters", name_by_sign)
    }),
];

/// The setting is kept, and changes nothing: this collector has no generations.
fn configure_collector(_: Value, args: &[Value]) -> Result {
    const FULL_MARK: &str = "rgengc_allow_full_mark";
    let (collector, (positional, options)) = (class_at("GC").value(), split_keywords(args));
    Arity::from(0).check(positional.len())?;
    if options.is_some_and(|options| options.option("implementation").is_some()) {
        return Err(argument_error("Attempting to set read-only key \"Implementation\""));
    }
    options
        .and_then(|options| options.option(FULL_MARK))
        .into_iter()
        .for_each(|is_on| collector.put_ivar(FULL_MARK, is_on.is_truthy()));
    let settings = RHash::new();
    settings.set(sym(FULL_MARK), collector.ivar(FULL_MARK) != FALSE)?;
    if options.is_none() {
        settings.set(sym("implementation"), "default")?;
    }
    ok(settings)
}

/// `lambda:` says whether to describe them as a lambda's.
fn parameters(this: Value, args: &[Value], later: Builtin) -> Result {
    let (positional, keywords) = split_keywords(args);
    Arity::from(0).check(positional.len())?;
    let [is_lambda] = named_keywords(keywords, ["lambda"])?;
    let described = match (is_lambda.and_then(Value::non_nil), this.as_proc()) {
        (Some(is_lambda), Some(proc)) => proc.copy(classes::proc(), is_lambda.is_truthy()).value(),
        _ => this,
    };
    later.run(described, &[])
}

/// It no longer matters which class the method was taken from.
fn same_unbound_method(this: Value, other: Value) -> Result {
    let definition = |method: Value| {
        let owner = method.send("owner", ())?.to_class()?;
        Ok(owner.find_method(method.send("name", ())?.to_name()?).map(|it| (it.identity(), it.defined_in)))
    };
    ok(other.class() == this.class() && definition(this)? == definition(other)?)
}

fn literal_lambda(this: Value, args: &[Value], later: Builtin) -> Result {
    if block().is_some_and(|block| !block.is_literal() && !block.is_lambda()) {
        return Err(argument_error("the lambda method requires a literal block"));
    }
    later.run(this, args)
}

/// It keeps its keys alive, as any Ruby may until it collects.
fn define_weak_key_map() -> Class {
    fn entries(this: Value) -> RHash {
        this.ivar("entries").as_hash().unwrap_or_else(|| {
            this.put_ivar("entries", RHash::new());
            entries(this)
        })
    }
    // A Hash would keep a copy of a String.
    fn find(this: Value, key: Value) -> Result<Option<RArray>> {
        Ok(entries(this).get(key)?.and_then(Value::as_array))
    }
    class_at("ObjectSpace")
        .define_class("WeakKeyMap", classes::object())
        .def1("[]", |this, key| ok(find(this, key)?.map(|pair| pair.at(1))))
        .def1("getkey", |this, key| ok(find(this, key)?.map(|pair| pair.at(0))))
        .def1("key?", |this, key| ok(find(this, key)?.is_some()))
        .def2("[]=", |this, key, value| {
            if key.is_immediate() || key.is_float() || key.is_integer() {
                return Err(argument_error("WeakKeyMap keys must be garbage collectable"));
            }
            let kept = find(this, key)?.map_or(key, |pair| pair.at(0));
            entries(this).set(key, language::array((kept, value))).and(Ok(value))
        })
        .def1("delete", |this, key| match entries(this).delete(key)? {
            Some(pair) => pair.get(1),
            None => block().map_or(Ok(NIL), |block| block.call(key)),
        })
        .def0("clear", |this| Ok(this).inspect(|&this| entries(this).clear()))
        .def0("inspect", |this| ok(format!("#<{}:{} size={}>", this.class(), this.address_text(), entries(this).len())))
}

fn name_by_sign(this: Value, args: &[Value], later: Builtin) -> Result {
    let parameters = later.run(this, args)?;
    if this.send("source_location", ())?.is_nil() {
        return Ok(parameters);
    }
    for parameter in parameters.to_ary()?.iter().filter_map(Value::as_array).filter(|parameter| parameter.len() == 1) {
        let signs = [("rest", "*"), ("keyrest", "**"), ("block", "&")];
        signs
            .into_iter()
            .filter(|(kind, _)| sym(kind) == parameter.at(0))
            .for_each(|(_, sign)| parameter.push(sym(sign)));
    }
    Ok(parameters)
}

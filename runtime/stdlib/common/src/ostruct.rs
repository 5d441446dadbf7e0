//! The `ostruct` library.

use tu2rs_object::*;

pub(crate) fn load() -> Result<()> {
    let class = classes::object().define_class("OpenStruct", classes::object());
    class
        .defn("initialize", 0..=1, |this, args| fill(this, args.first().copied().into()))
        .def1("initialize_dup marshal_load", |this, source| fill(this, source.find_ivar("@table").unwrap_or(source)))
        .defn("initialize_clone", 1..=2, |this, args| {
            let copy = table(args[0]).copy().value();
            let stays_frozen = args[0].is_frozen() && args.len() == 1;
            this.set_ivar("@table", if stays_frozen { copy.freeze() } else { copy })
        })
        .def0("marshal_dump", |this| ok(table(this)))
        .def0("to_h", |this| table(this).copy().value().send_with("to_h", (), block()))
        .def0("each_pair", each_pair)
        .def1("[]", |this, name| ok(table(this).get(key(name)?)?))
        .def2("[]=", set)
        .defn("dig", 1.., dig)
        .def1("delete_field", delete_field)
        .def0("freeze", |this| Ok(table(this).value().freeze()).map(|_| this.freeze()))
        .def0("inspect to_s", inspect)
        .def1("==", |this, other| compare(this, other, "=="))
        .def1("eql?", |this, other| compare(this, other, "eql?"))
        .def0("hash", |this| table(this).value().send("hash", ()))
        .def0("table table!", |this| ok(table(this)))
        .def1("encode_with", encode_with)
        .def1("init_with", init_with)
        .defn("method_missing", 1.., method_missing)
        .protected("table!")
        .private("method_missing marshal_load");
    // A field may hide any method, so each one stays reachable with a `!` after its name.
    for method in class.ancestors().into_iter().flat_map(Class::own_methods) {
        let is_word = method.name.name().ends_with(|last: char| last.is_alphanumeric() || last == '_');
        let spare = Symbol::new(&format!("{}!", method.name));
        if is_word && method.visibility == Visibility::Public && class.own_method(spare).is_none() {
            class.store_method(Method { name: spare, owner: class, ..*method });
        }
    }
    Ok(())
}

fn table(this: Value) -> RHash {
    this.ivar("@table").as_hash().unwrap_or_else(|| {
        this.put_ivar("@table", RHash::new());
        table(this)
    })
}

fn key(name: Value) -> Result<Symbol> {
    name.as_symbol().map_or_else(|| name.call("to_sym", ())?.to_name(), Ok)
}

fn fill(this: Value, fields: Value) -> Result {
    this.set_ivar("@table", RHash::new())?;
    if fields.is_truthy() {
        fields.iterate("each_pair", (), &mut |pair| {
            language::destructure(Value::packed(pair)).and_then(|[name, value]| set(this, name, value))
        })?;
    }
    Ok(this)
}

fn set(this: Value, name: Value, value: Value) -> Result {
    let name = key(name)?;
    if !table(this).contains(name.value())? {
        this.check_frozen()?;
        add_accessors(this, name)?;
    }
    table(this).value().check_frozen().map_err(|_| Error::frozen(this))?;
    table(this).set(name, value).map(|()| value)
}

/// A field hides OpenStruct's and Object's methods, but not those of a subclass or a mixin.
fn add_accessors(this: Value, name: Symbol) -> Result<()> {
    let open_struct = constant_path("OpenStruct")?.to_class()?;
    let is_kept =
        this.find_method(name).is_some_and(|method| name.name().ends_with('!') || !open_struct.inherits(method.owner));
    if !is_kept {
        let writer = move |this: Value, args: &[Value]| set(this, name.value(), args[0]);
        this.singleton_class()?.def_closure(name, 0, Box::new(move |this, _| ok(table(this).get(name)?))).def_closure(
            Symbol::new(&format!("{name}=")),
            1,
            Box::new(writer),
        );
    }
    Ok(())
}

fn method_missing(this: Value, args: &[Value]) -> Result {
    let (name, values) = (args[0].to_name()?, &args[1..]);
    match name.name().strip_suffix('=') {
        Some(field) => Arity::from(1).check(values.len()).and_then(|()| set(this, field.into(), values[0])),
        None if values.is_empty() => ok(table(this).get(name)?),
        None => Err(no_method_error(this, name, values)),
    }
}

fn dig(this: Value, args: &[Value]) -> Result {
    if !args[0].responds_to("to_sym")? {
        return Err(type_error(format!("{} is not a symbol nor a string", args[0].to_s()?.text())));
    }
    table(this).value().send("dig", ArgList::new(key(args[0])?).then(&args[1..]))
}

fn each_pair(this: Value) -> Result {
    let Some(block) = block() else {
        return this.send_with("enum_for", sym("each_pair"), Proc::native(0, false, move |_, _| ok(table(this).len())));
    };
    table(this).pairs().try_for_each(|pair| block.call(language::array(pair)).map(drop)).map(|()| this)
}

fn delete_field(this: Value, name: Value) -> Result {
    let name = key(name)?;
    this.check_frozen()?;
    if let Some(singleton) = this.existing_singleton() {
        [name, Symbol::new(&format!("{name}="))].into_iter().for_each(|accessor| singleton.forget_method(accessor));
    }
    match (table(this).delete(name.value())?, block()) {
        (Some(value), _) => Ok(value),
        (None, Some(block)) => block.call(()),
        (None, None) => Err(Error::name(format!("no field `{name}' in {}", this.inspect()?), this, name)),
    }
}

fn inspect(this: Value) -> Result {
    // It keeps its own list of what is under way, so `pp`, which marks an object and then asks it, sees the fields.
    guard_recursion("OpenStruct#inspect", this, this, &mut |again| {
        let describe = |(name, value): (Value, Value)| Ok(format!(" {}={}", name.to_s()?.text(), value.inspect()?));
        let fields = if again {
            vec![" ...".to_owned()]
        } else {
            table(this).to_vec().into_iter().map(describe).collect::<Result<_>>()?
        };
        ok(format!("#<{}{}>", this.class(), fields.join(",")))
    })
}

fn compare(this: Value, other: Value, test: &'static str) -> Result {
    if other.is_a(constant_path("OpenStruct")?.to_class()?) {
        table(this).value().send(test, table(other))
    } else {
        Ok(FALSE)
    }
}

fn encode_with(this: Value, coder: Value) -> Result {
    table(this).to_vec().into_iter().try_for_each(|(name, value)| coder.set(name.to_s()?, value).map(drop))?;
    // A lone field named `table` would read back as the old format.
    if table(this).len() == 1 && table(this).contains(sym("table"))? {
        coder.set("legacy_support!", TRUE)?;
    }
    Ok(NIL)
}

fn init_with(this: Value, coder: Value) -> Result {
    let fields = coder.send("map", ())?.to_hash()?;
    let nested = fields.get("table")?.filter(|table| fields.len() == 1 && table.as_hash().is_some());
    fill(this, nested.unwrap_or(fields.value()))
}

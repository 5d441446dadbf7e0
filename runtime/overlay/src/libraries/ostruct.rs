//! OpenStruct before Ruby 3.0, whose fields never hide a method.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_0), define),
    during(before(V2_3), || retire("dig respond_to_missing?")),
    during(before(V2_0), || retire("[] []= each_pair to_h eql? hash")),
];

/// Before that, a field's methods are defined as soon as it is set.
const DEFINES_LAZILY: Era = since(V2_3);

fn retire(names: &'static str) -> Class {
    let class = class_at("OpenStruct");
    names.split(' ').for_each(|name| class.forget_method(Symbol::literal(name)));
    class
}

fn define() -> Class {
    let class = class_at("OpenStruct");
    let is_kept = |method: &Method| ["inspect", "to_s"].contains(&method.name.name());
    class
        .own_methods()
        .into_iter()
        .filter(|method| !is_kept(method))
        .for_each(|method| class.forget_method(method.name));
    class
        .defn("initialize", 0..=1, |this, args| {
            this.set_ivar("@table", RHash::new())?;
            let Some(fields) = argument(args, 0).non_nil() else { return Ok(NIL) };
            fields.iterate("each_pair", (), &mut |pair| {
                let pair = Value::packed(pair).to_ary()?;
                store(this, pair.at(0), pair.at(1))
            })
        })
        .def1("initialize_copy", |this, original| load(this, table(original)?.copy().value()))
        .def0("table marshal_dump", |this| ok(table(this)?))
        .def1("marshal_load", load)
        .def0("modifiable modifiable?", modifiable)
        .def1("new_ostruct_member new_ostruct_member!", add_member)
        .protected("table modifiable new_ostruct_member")
        .private("modifiable? new_ostruct_member!")
        .defn("method_missing", 1.., method_missing)
        .defn("respond_to_missing?", 1..=2, |this, args| {
            let name = Symbol::new(args[0].to_name()?.name().trim_end_matches('='));
            ok(this.ivar("@table").as_hash().map_or(Ok(false), |fields| fields.contains(name.value()))?)
        })
        .def1("[]", |this, name| ok(table(this)?.get(name.send("to_sym", ())?)?))
        .def2("[]=", store)
        .defn("dig", 1.., |this, path| {
            table(this)?.value().send("dig", &[&[path[0].to_name()?.value()], &path[1..]].concat()[..])
        })
        .def0("to_h", |this| table(this)?.copy().value().send_with("to_h", (), block()))
        .def0("each_pair", |this| match block() {
            Some(block) => table(this)?.value().send_with("each_pair", (), block).and(Ok(this)),
            None => table(this)?.value().send("each_pair", ()),
        })
        .def1("delete_field", delete_field)
        .def1("==", |this, other| compare(this, other, "=="))
        .def1("eql?", |this, other| compare(this, other, "eql?"))
        .def0("hash", |this| table(this)?.value().send("hash", ()))
}

fn table(this: Value) -> Result<RHash> {
    this.find_ivar("@table").map_or_else(|| this.set_ivar("@table", RHash::new()), Ok)?.to_hash()
}

fn modifiable(this: Value) -> Result {
    if !this.is_frozen() {
        return ok(table(this)?);
    }
    let class = match dialect() {
        ruby if ruby.has(before(V2_1)) => classes::type_error(),
        ruby if ruby.has(before(V2_6)) => classes::runtime_error(),
        _ => classes::frozen_error(),
    };
    Err(Error::new(class, format!("can't modify frozen {}", this.class())))
}

fn load(this: Value, fields: Value) -> Result {
    this.set_ivar("@table", fields)?;
    let names = fields.to_hash()?.keys().into_iter().filter(|_| !dialect().has(DEFINES_LAZILY));
    names.into_iter().try_fold(this, |_, name| add_member(this, name).and(Ok(this)))
}

fn add_member(this: Value, name: Value) -> Result {
    let name = name.send("to_sym", ())?.to_name()?;
    if !this.is_frozen() && this.find_method(name).is_none_or(|method| method.visibility == Visibility::Private) {
        let own = this.singleton_class()?;
        own.def_closure(name, 0, Box::new(move |this, _| ok(table(this)?.get(name)?)));
        own.def_closure(
            Symbol::new(&format!("{name}=")),
            1,
            Box::new(move |this, args| modifiable(this)?.set(name, args[0])),
        );
    }
    ok(name)
}

fn store(this: Value, name: Value, value: Value) -> Result {
    let fields = modifiable(this)?.to_hash()?;
    let name = if dialect().has(DEFINES_LAZILY) { name.send("to_sym", ())? } else { add_member(this, name)? };
    fields.set(name, value).and(Ok(value))
}

fn method_missing(this: Value, args: &[Value]) -> Result {
    let (name, values) = (args[0].to_name()?, &args[1..]);
    match (name.name().strip_suffix('=').filter(|field| *field != "[]"), values) {
        (Some(field), [value]) => store(this, add_member(this, Symbol::new(field).value())?, *value),
        (Some(_), _) => Err(Error::arity(values.len(), 1, Some(1))),
        (None, []) if name.name() != "[]" => match table(this)?.get(name)? {
            Some(value) => add_member(this, name.value()).and(Ok(value)),
            None => Ok(NIL),
        },
        (None, _) => Err(no_method_error(this, name, values)),
    }
}

fn delete_field(this: Value, name: Value) -> Result {
    let name = name.send("to_sym", ())?.to_name()?;
    let value = modifiable(this)?.to_hash()?.delete(name.value())?;
    let own = this.singleton_class()?;
    [name, Symbol::new(&format!("{name}="))].into_iter().for_each(|method| own.forget_method(method));
    value.ok_or_else(|| Error::name(format!("no field `{name}' in {this:?}"), this, name))
}

fn compare(this: Value, other: Value, test: &'static str) -> Result {
    if other.is_a(class_at("OpenStruct")) { table(this)?.value().send(test, table(other)?) } else { Ok(FALSE) }
}

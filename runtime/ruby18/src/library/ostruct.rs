//! `ostruct`, where a field never hides a method and `[]` does not exist.

use tu2rs_object::*;

pub fn load() -> Result<()> {
    classes::object()
        .define_class("OpenStruct", classes::object())
        .defn("initialize", 0..=1, initialize)
        .def1("initialize_copy", |this, original| this.set_ivar("@table", original.ivar("@table").send("dup", ())?))
        .def0("marshal_dump table", |this| Ok(this.ivar("@table")))
        .def1("marshal_load", |this, table| {
            this.set_ivar("@table", table)?;
            table.to_hash()?.keys().into_iter().try_fold(NIL, |_, name| this.send("new_ostruct_member", name))
        })
        .def0("modifiable", |this| match this.is_frozen() {
            true => Err(type_error(format!("can't modify frozen {}", this.class()))),
            false => Ok(this.ivar("@table")),
        })
        .def1("new_ostruct_member", add_accessors)
        .defn("method_missing", 1.., method_missing)
        .def1("delete_field", |this, name| this.ivar("@table").send("delete", name.send("to_sym", ())?))
        .def0("inspect to_s", inspect)
        .def1("==", |this, other| {
            ok(other.is_a(constant_path("OpenStruct")?.to_class()?)
                && this.ivar("@table").is_equal(other.ivar("@table"))?)
        })
        .protected("table modifiable")
        .frameless("method_missing");
    Ok(())
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let table = this.set_ivar("@table", RHash::new())?;
    let Some(fields) = args.first().filter(|fields| fields.is_truthy()) else { return Ok(NIL) };
    fields.iterate("each", (), &mut |pair| {
        let [name, value] = language::destructure(Value::packed(pair))?;
        table.set(name.send("to_sym", ())?, value)?;
        this.send("new_ostruct_member", name)
    })
}

fn add_accessors(this: Value, name: Value) -> Result {
    let name = name.send("to_sym", ())?.to_name()?;
    if !this.responds_to(name)? {
        let write = move |this: Value, args: &[Value]| this.send("modifiable", ())?.set(name, args[0]);
        this.singleton_class()?
            .def_closure(name, .., Box::new(move |this, _| this.ivar("@table").get(name)))
            .def_closure(Symbol::new(&format!("{name}=")), 1, Box::new(write));
    }
    ok(name)
}

fn method_missing(this: Value, args: &[Value]) -> Result {
    let (name, values) = (args[0].to_name()?, &args[1..]);
    match name.name().strip_suffix('=') {
        Some(field) => {
            Arity::from(1).check(values.len())?;
            this.send("modifiable", ())?.set(this.send("new_ostruct_member", field)?, values[0])
        }
        None if values.is_empty() => this.ivar("@table").get(name),
        None => Err(Error::new(
            classes::no_method_error(),
            format!("undefined method `{name}' for {}", this.to_s()?.text()),
        )),
    }
}

fn inspect(this: Value) -> Result {
    guard_recursion("inspect", this, this, &mut |again| {
        let text = RString::new(format!("#<{}{}", this.class(), if again { " ..." } else { "" }));
        for (index, (name, value)) in this.ivar("@table").to_hash()?.to_vec().into_iter().enumerate().filter(|_| !again)
        {
            text.push(format!("{} {}=", if index == 0 { "" } else { "," }, name.to_s()?.text()));
            text.append(value.inspected()?)?;
        }
        text.push(">");
        ok(text)
    })
}

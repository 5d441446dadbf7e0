//! `Struct.new`, which makes a class.

use super::{Fields, fields};
use std::cell::Cell;
use tu2rs_object::{
    Class, Error, NIL, RArray, Result, Symbol, TRUE, Value, argument_error, block, classes, forward, named_keywords,
    ok, split_keywords, warn,
};

pub fn define() {
    classes::structure().set_allocator(None).metaclass().defn(
        "new",
        u8::from(!tu2rs_object::dialect().has(MAY_BE_EMPTY))..,
        define_class,
    );
}

/// What `Struct.new` recorded on this class or the superclass that it made.
pub fn setting(class: Class, name: &'static str) -> Value {
    class.lineage().find_map(|class| class.value().find_ivar(name)).unwrap_or(NIL)
}

const MAY_BE_EMPTY: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V3_3);

fn allocate(class: Class) -> Result {
    let names = setting(class, "members").to_ary()?;
    Ok(Value::with_data(class, Fields { names, values: vec![Cell::new(NIL); names.len()].into() }))
}

fn define_class(parent: Value, args: &[Value]) -> Result {
    let (parent, (args, keywords)) = (parent.to_class()?, split_keywords(args));
    let [keyword_init] = named_keywords(keywords, ["keyword_init"])?;
    let args =
        args.split_last().filter(|(last, _)| last.as_hash().is_some_and(|it| it.is_empty())).map_or(args, |it| it.1);
    let (name, members) = match args.split_first() {
        Some((first, rest)) if first.as_symbol().is_none() => (first.non_nil(), rest),
        _ => (None, args),
    };
    let names = member_names(members)?;
    let class = Class::new(parent).set_allocator(Some(allocate));
    if let Some(name) = name {
        name_class(parent, name.to_str()?.to_symbol(), class)?;
    }
    class.value().put_ivar("members", names.iter().copied().collect::<RArray>());
    class
        .value()
        .put_ivar("keyword_init", keyword_init.map_or(NIL, |given| if given.is_truthy() { TRUE } else { given }));
    class
        .metaclass()
        .defn("new []", .., instantiate)
        .def0("members", |class| {
            ok(setting(class.to_class()?, "members")
                .to_ary()?
                .iter()
                .filter_map(Value::as_symbol)
                .map(Symbol::reflected)
                .collect::<RArray>())
        })
        .def0("keyword_init?", |class| Ok(setting(class.to_class()?, "keyword_init")))
        .def0("inspect", inspect);
    names.into_iter().enumerate().for_each(|(index, name)| define_accessors(class, index, name));
    parent.value().send("inherited", class)?;
    if let Some(block) = block() {
        block.class_exec(class, class)?;
    }
    ok(class)
}

fn member_names(members: &[Value]) -> Result<Vec<Symbol>> {
    let mut names = Vec::new();
    for member in members {
        let name = member.to_name()?;
        if name.name().strip_suffix('=').is_some_and(|start| start.ends_with(char::is_alphanumeric)) {
            return Err(argument_error(format!("invalid struct member: {name}")));
        }
        if names.contains(&name) {
            return Err(argument_error(format!("duplicate member: {name}")));
        }
        names.push(name);
    }
    Ok(names)
}

fn name_class(parent: Class, name: Symbol, class: Class) -> Result<()> {
    let text = name.name();
    if !text.starts_with(char::is_uppercase)
        || !text.chars().all(|character| character == '_' || character.is_alphanumeric())
    {
        return Err(Error::name(format!("identifier {name} needs to be constant"), parent.value(), name));
    }
    if parent.remove_constant(name).is_some() {
        warn(&format!("redefining constant {parent}::{name}"))?;
    }
    parent.set_constant(name, class.value())
}

fn define_accessors(class: Class, index: usize, name: Symbol) {
    let write = move |this: Value, args: &[Value]| {
        this.check_frozen()?;
        fields(this)?.values[index].set(args[0]);
        Ok(args[0])
    };
    class.def_closure(name, 0, Box::new(move |this, _| Ok(fields(this)?.values[index].get())));
    class.def_closure(Symbol::from_bytes(&[name.bytes(), b"="].concat(), name.encoding()), 1, Box::new(write));
}

fn instantiate(class: Value, args: &[Value]) -> Result {
    let instance = allocate(class.to_class()?)?;
    instance.send_with("initialize", forward(args), block())?;
    Ok(instance)
}

fn inspect(class: Value) -> Result {
    let class = class.to_class()?;
    ok(format!("{class}{}", if setting(class, "keyword_init").is_truthy() { "(keyword_init: true)" } else { "" }))
}

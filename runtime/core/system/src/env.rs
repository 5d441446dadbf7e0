//! ENV. Changing the process's own environment is unsafe beside other threads, so the variables
//! live in a table here, from which child processes get theirs.

use crate::encodings::{internalize, locale};
use crate::support::enumerator;
use std::cell::RefCell;
use tu2rs_object::*;

type Variable = (Vec<u8>, Vec<u8>);

static VARIABLES: Global<RefCell<Vec<Variable>>> = Global::new(|| {
    let shown = std::env::vars_os().filter(|(name, _)| name != children::GAP_FILE_VARIABLE);
    RefCell::new(shown.map(|(name, value)| (name.into_encoded_bytes(), value.into_encoded_bytes())).collect())
});

pub fn define() {
    let env = Value::new_object(classes::object());
    classes::object().define_constant("ENV", env);
    let class = env.singleton_class().expect("a plain object can have one");
    class
        .include(classes::enumerable())
        .def1("[]", |_, name| ok(lookup(name)?))
        .def2("[]= store", |_, name, value| store(name, value))
        .defn("fetch", 1..=2, fetch)
        .def1("delete", delete)
        .def1("key? has_key? include? member?", |_, name| ok(get(&to_text(name, "name")?).is_some()))
        .def1("value? has_value?", |_, value| {
            value.try_to_str()?.map_or(Ok(NIL), |value| to_hash()?.value().send("value?", value))
        })
        .def1("key", |_, value| to_hash()?.value().send("key", value.to_str()?))
        .def1("assoc", |_, name| {
            let name = name.to_str()?.value();
            ok(lookup(name)?.map(|value| vec![name, value.value()]))
        })
        .def1("rassoc", |_, value| {
            value.try_to_str()?.map_or(Ok(NIL), |value| to_hash()?.value().send("rassoc", value))
        })
        .defn("values_at", .., |_, names| ok(names.iter().map(|&name| lookup(name)).collect::<Result<RArray>>()?))
        .defn("slice", .., slice)
        .def0("to_hash", |_| ok(to_hash()?))
        .def0("size length", |_| ok(VARIABLES.borrow().len()))
        .def0("empty?", |_| ok(VARIABLES.borrow().is_empty()))
        .def0("to_s", |_| ok(RString::ascii("ENV")))
        .def0("rehash", |_| Ok(NIL))
        .def0("shift", |_| {
            to_hash()?.shift().map_or(Ok(NIL), |(name, value)| delete(NIL, name).map(|_| vec![name, value].into()))
        })
        .def0("clear", |this| replace(this, RHash::new().value()))
        .def1("replace", replace)
        .def1("update merge!", update)
        .def0("delete_if", |this| prune(this, "delete_if", true, this))
        .def0("reject!", |this| prune(this, "reject!", true, NIL))
        .def0("keep_if", |this| prune(this, "keep_if", false, this))
        .def0("select! filter!", |this| prune(this, "select!", false, NIL))
        .def0("freeze", |_| Err(type_error("ENV cannot be frozen")))
        .def0("dup", |_| Err(type_error("Cannot dup ENV, use ENV.to_h to get a copy of ENV as a hash")))
        .defn("clone", 0..=1, clone);
    for name in "keys values to_a to_h invert inspect except".split(' ') {
        class.def_closure(
            Symbol::literal(name),
            ..,
            Box::new(move |_, args| to_hash()?.value().send_with(name, args, block())),
        );
    }
    for name in "each each_pair each_key each_value select filter reject".split(' ') {
        let iterate = move |this, _: &[Value]| {
            let Some(block) = block() else { return sized_enumerator(this, name) };
            let result = to_hash()?.value().send_with(name, (), block)?;
            Ok(if name.starts_with("each") { this } else { result })
        };
        class.def_closure(Symbol::literal(name), 0, Box::new(iterate));
    }
}

pub fn get(name: &[u8]) -> Option<Vec<u8>> {
    VARIABLES.borrow().iter().find(|variable| variable.0 == name).map(|variable| variable.1.clone())
}

pub fn variables() -> Vec<Variable> {
    VARIABLES.borrow().clone()
}

fn set(name: Vec<u8>, value: Option<Vec<u8>>) {
    if let Some(known) = ["TZ", "TZDIR"].into_iter().find(|known| known.as_bytes() == name) {
        // Time's crate cannot see this table.
        classes::time().value().put_ivar(known, value.clone().map(RString::binary));
    }
    let mut variables = VARIABLES.borrow_mut();
    match (variables.iter().position(|variable| variable.0 == name), value) {
        (Some(index), Some(value)) => variables[index].1 = value,
        (Some(index), None) => drop(variables.remove(index)),
        (None, value) => variables.extend(value.map(|value| (name, value))),
    }
}

fn to_text(value: Value, role: &str) -> Result<Vec<u8>> {
    let text = value.to_str()?;
    let problem = match text.encoding() {
        encoding if !encoding.is_ascii_compatible() => format!("ASCII incompatible encoding: {}", encoding.name()),
        _ if text.bytes().contains(&0) => "contains null byte".into(),
        _ => return Ok(text.to_vec()),
    };
    Err(argument_error(format!("bad environment variable {role}: {problem}")))
}

fn to_variable(name: Value, value: Value) -> Result<Variable> {
    let (name, value) = (to_text(name, "name")?, to_text(value, "value")?);
    if name.is_empty() || name.contains(&b'=') {
        return Err(crate::errno_error(libc::EINVAL, "", &[b"setenv(", &name[..], b")"].concat()));
    }
    Ok((name, value))
}

fn frozen_string(bytes: Vec<u8>) -> Result<RString> {
    let string = internalize(RString::from_bytes(bytes, locale()?))?;
    string.value().freeze();
    Ok(string)
}

fn lookup(name: Value) -> Result<Option<RString>> {
    get(&to_text(name, "name")?).map(frozen_string).transpose()
}

fn to_hash() -> Result<RHash> {
    let hash = RHash::new();
    variables().into_iter().try_for_each(|(name, value)| hash.set(frozen_string(name)?, frozen_string(value)?))?;
    Ok(hash)
}

fn sized_enumerator(this: Value, method: &'static str) -> Result {
    if !crate::differences().enumerators_have_sizes {
        return enumerator(this, method, &[]);
    }
    this.send_with("to_enum", sym(method), Proc::native(-1, false, |_, _| ok(VARIABLES.borrow().len())))
}

fn store(name: Value, value: Value) -> Result {
    if value.is_nil() {
        set(to_text(name, "name")?, None);
    } else {
        let (name, value) = to_variable(name, value)?;
        set(name, Some(value));
    }
    Ok(value)
}

fn fetch(this: Value, args: &[Value]) -> Result {
    if args.len() == 2 && block().is_some() {
        warn("block supersedes default value argument")?;
    }
    match (lookup(args[0])?, block(), args.get(1)) {
        (Some(value), ..) => ok(value),
        (_, Some(block), _) => block.call(args[0]),
        (.., Some(&default)) => Ok(default),
        _ => {
            let message = format!("key not found: \"{}\"", args[0].to_str()?.text());
            Err(Error::new(classes::key_error(), message).with("key", args[0]).with("receiver", this))
        }
    }
}

fn delete(_: Value, name: Value) -> Result {
    let bytes = to_text(name, "name")?;
    let old = get(&bytes).map(frozen_string).transpose()?;
    set(bytes, None);
    block().filter(|_| old.is_none()).map_or(ok(old), |block| block.call(name))
}

fn slice(_: Value, names: &[Value]) -> Result {
    let hash = RHash::new();
    for &name in names {
        lookup(name)?.map(|value| hash.set(name, value)).transpose()?;
    }
    ok(hash)
}

fn replace(this: Value, other: Value) -> Result {
    let pairs = other.to_hash()?.to_vec().into_iter().map(|(name, value)| to_variable(name, value));
    let wanted = pairs.collect::<Result<Vec<_>>>()?;
    variables().into_iter().for_each(|(name, _)| set(name, None));
    wanted.into_iter().for_each(|(name, value)| set(name, Some(value)));
    Ok(this)
}

fn update(this: Value, other: Value) -> Result {
    for (name, value) in other.to_hash()?.to_vec() {
        match block().zip(lookup(name)?) {
            Some((block, old)) => store(name, block.call((name, old, value))?)?,
            None => store(name, value)?,
        };
    }
    Ok(this)
}

/// Deletes the variables for which the block's answer is `doomed`.
fn prune(this: Value, method: &'static str, doomed: bool, if_unchanged: Value) -> Result {
    let Some(block) = block() else { return sized_enumerator(this, method) };
    let mut result = if_unchanged;
    for (name, value) in to_hash()?.to_vec() {
        if block.call((name, value))?.is_truthy() == doomed {
            store(name, NIL)?;
            result = this;
        }
    }
    Ok(result)
}

/// Every copy of ENV would be the same environment.
fn clone(this: Value, args: &[Value]) -> Result {
    match named_keywords(split_keywords(args).1, ["freeze"])? {
        [Some(TRUE)] => Err(type_error("Cannot freeze ENV")),
        [None | Some(FALSE | NIL)] => Ok(this),
        [Some(other)] => Err(argument_error(format!("unexpected value for freeze: {}", other.class()))),
    }
}

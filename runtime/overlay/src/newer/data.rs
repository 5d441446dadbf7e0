//! Data. A class keeps its `members`, and an instance its `values`, in hidden variables.

use crate::kit::*;

pub const CHANGES: &[Change] = &[during(since(V3_2), || {
    let data = classes::object().define_class("Data", classes::object());
    data.metaclass().undef("new").defn("define", .., define);
    data.defn("initialize", .., initialize)
        .def1("initialize_copy", |this, original| {
            this.put_ivar("values", values(original));
            Ok(this.freeze())
        })
        .private("initialize initialize_copy")
        .def0("members", |this| ok(members(this.class()).to_vec()))
        .def0("deconstruct", |this| ok(values(this).to_vec()))
        .def1("deconstruct_keys", deconstruct_keys)
        .def0("to_h", |this| pairs(this)?.value().send_with("to_h", (), block()))
        .defn("with", .., with)
        .def1("==", |this, other| compare(this, other, "=="))
        .def1("eql?", |this, other| compare(this, other, "eql?"))
        .def0("hash", |this| language::array((this.class(), values(this))).send("hash", ()))
        .def0("inspect to_s", inspect)
})];

fn members(class: Class) -> RArray {
    class.lineage().find_map(|it| it.value().ivar("members").as_array()).unwrap_or_else(RArray::empty)
}

/// All nil until `initialize` has run.
fn values(this: Value) -> RArray {
    this.ivar("values").as_array().unwrap_or_else(|| {
        let blank = RArray::new(vec![NIL; members(this.class()).len()]);
        this.put_ivar("values", blank);
        blank
    })
}

fn pairs(this: Value) -> Result<RHash> {
    RHash::from_pairs(members(this.class()).iter().zip(values(this).iter()))
}

fn define(parent: Value, args: &[Value]) -> Result {
    let mut names: Vec<Symbol> = Vec::new();
    for name in args {
        let name = name.to_name()?;
        if name.name().ends_with('=') {
            return Err(argument_error(format!("invalid data member: {name}")));
        } else if names.contains(&name) {
            return Err(argument_error(format!("duplicate member: {name}")));
        }
        names.push(name);
    }
    let class = Class::new(parent.to_class()?);
    class.value().put_ivar("members", names.iter().map(|name| name.value()).collect::<RArray>());
    class
        .metaclass()
        .defn("new []", .., new)
        .def0("members", |this| ok(members(this.to_class()?).to_vec()))
        .undef("define");
    for (index, name) in names.into_iter().enumerate() {
        class.def_closure(name, 0, Box::new(move |this, _| ok(values(this).get(index))));
    }
    parent.send("inherited", class)?;
    block().map(|block| block.class_exec(class, class)).transpose()?;
    ok(class)
}

/// `initialize` gets keywords, however the values were given.
fn new(class: Value, args: &[Value]) -> Result {
    let names = members(class.to_class()?);
    let keywords = match split_keywords(args) {
        ([], Some(keywords)) => keywords,
        (_, Some(_)) => return Err(Error::arity(args.len(), 0, Some(0))),
        _ if args.len() > names.len() => return Err(Error::arity(args.len(), 0, Some(names.len()))),
        _ => RHash::from_pairs(names.iter().zip(args.iter().copied()))?,
    };
    let instance = class.to_class()?.allocate()?;
    instance.send_with("initialize", ArgList::default().keywords(keywords.value()), block()).and(Ok(instance))
}

fn keyword_error(problem: &str, keys: &[Value]) -> Result {
    let shown = keys.iter().map(|key| key.inspect()).collect::<Result<Vec<_>>>()?.join(", ");
    Err(argument_error(format!("{problem} keyword{}: {shown}", if keys.len() > 1 { "s" } else { "" })))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    this.check_frozen()?;
    let names = members(this.class()).to_vec();
    let given = match (args, args.first().and_then(|first| first.as_hash())) {
        ([], _) => RHash::new(),
        ([_], Some(given)) => given,
        _ => return Err(Error::arity(args.len(), 0, Some(0))),
    };
    if given.len() < names.len() {
        let keys = given.keys();
        return keyword_error("missing", &names.into_iter().filter(|name| !keys.contains(name)).collect::<Vec<_>>());
    }
    let mut unknown = Vec::new();
    for (key, value) in given.to_vec() {
        let name = key.as_string().map_or(key, |text| text.to_symbol().value());
        match names.iter().position(|member| *member == name) {
            Some(index) => values(this).set(index, value),
            None => unknown.push(key),
        }
    }
    this.freeze();
    if unknown.is_empty() { Ok(NIL) } else { keyword_error("unknown", &unknown) }
}

fn with(this: Value, args: &[Value]) -> Result {
    let (positional, changes) = split_keywords(args);
    Arity::from(0).check(positional.len())?;
    let Some(changes) = changes else { return Ok(this) };
    let all = RHash::from_pairs(pairs(this)?.to_vec().into_iter().chain(changes.to_vec()))?;
    let copy = this.class().allocate()?;
    copy.send("initialize", ArgList::default().keywords(all.value())).and(Ok(copy))
}

fn deconstruct_keys(this: Value, keys: Value) -> Result {
    let (all, found) = (pairs(this)?, RHash::new());
    if keys.is_nil() {
        return ok(all);
    }
    let keys = keys
        .as_array()
        .ok_or_else(|| type_error(format!("wrong argument type {} (expected Array or nil)", keys.class())))?;
    for key in keys.iter().filter(|_| keys.len() <= all.len()) {
        let value = match (key.as_symbol(), key.as_string()) {
            (Some(name), _) => all.get(name)?,
            (_, Some(text)) => all.get(text.to_symbol())?,
            _ => {
                let index = key.to_i64()?;
                usize::try_from(if index < 0 { index + all.len() as i64 } else { index })
                    .ok()
                    .and_then(|at| values(this).get(at))
            }
        };
        let Some(value) = value else { break };
        found.set(key, value)?;
    }
    ok(found)
}

fn compare(this: Value, other: Value, test: &'static str) -> Result {
    if this.class() == other.class() { values(this).value().send(test, values(other)) } else { Ok(FALSE) }
}

fn inspect(this: Value) -> Result {
    guard_recursion("inspect", this, this, &mut |again| {
        let name = this.class().name().filter(|name| !name.starts_with('#'));
        if again {
            return ok(format!("#<data {}:...>", this.class()));
        }
        let mut fields = Vec::new();
        for (member, value) in pairs(this)?.to_vec() {
            let symbol = member.inspect()?;
            let is_plain = symbol[1..].chars().all(|letter| letter.is_alphanumeric() || letter == '_');
            fields.push(format!("{}={}", if is_plain { &symbol[1..] } else { &symbol }, value.inspect()?));
        }
        let gap = if name.is_some() && !fields.is_empty() { " " } else { "" };
        ok(format!("#<data {}{gap}{}>", name.unwrap_or_default(), fields.join(", ")))
    })
}

//! `to_yaml`: each object describes itself to an emitter, and gets a node in return.

use super::writer::{Body, Node, write};
use crate::replace::*;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use tu2rs_object::*;

const RUBY_TAG: &str = "tag:ruby.yaml.org,2002:";
const YAML_TAG: &str = "tag:yaml.org,2002:";

/// What a plain scalar of this text would be read as, if not as a String.
const NOT_A_STRING: &str = r"\A(?:~|null|Null|NULL|true|True|TRUE|false|False|FALSE|yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF|=|<<|:.*|[-+]?(?:0|[1-9][\d,]*(?::[0-5]?\d)*|0[0-7,]+|0x[\da-fA-F,]+)|[-+]?\d[\d,]*(?::[0-5]?\d)*\.[\d,]*(?:[eE][-+]\d+)?|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)|\d{4}-\d\d-\d\d(?:(?:[Tt]\d\d:\d\d:\d\d(?:\.\d*)?| +\d\d:\d\d:\d\d(?:\.\d*)? +)(?:Z|[-+]\d\d(?::\d\d)?))?)\z";

/// The objects met so far in one document, each with its anchor once it is met again.
#[derive(Default)]
struct Emitter(RefCell<HashMap<Value, Rc<Node>>>, std::cell::Cell<u32>);

pub fn define(yaml: Class) {
    let syck = yaml.define_module("Syck");
    syck.define_class("Emitter", classes::object())
        .defn("map", 1..=2, |out, args| collect(out, args, Body::Mapping))
        .defn("seq", 1..=2, |out, args| collect(out, args, Body::Sequence))
        .defn("scalar", 2..=3, |_, args| {
            let text = args[1].to_s()?;
            Ok(node(
                short_tag(args[0])?,
                if argument(args, 2) == sym("plain") { Body::Plain(text.to_vec()) } else { string(text)? },
            ))
        });
    yaml.remove_constant(Symbol::literal("Emitter"));
    yaml.define_constant("Emitter", class_at("YAML::Syck::Emitter"));
    syck.define_class("Node", classes::object()).defn("add", 1..=2, |this, values| {
        values
            .iter()
            .try_for_each(|&value| this.ivar("children").append(child(this.ivar("emitter"), value)?).map(drop))?;
        Ok(this)
    });
    yaml.metaclass().defn("quick_emit", 1..=2, |_, args| emit(NIL, argument(args, 1), &|out| yield_(out)));
    classes::object()
        .defn("to_yaml", 0..=1, |this, args| emit(this, argument(args, 0), &|out| describe(out, this)))
        .def0("to_yaml_style", |_| Ok(NIL))
        .def0("to_yaml_properties", |this| this.send("instance_variables", ())?.send("sort", ()))
        .def0("taguri", tag_of);
    classes::module().def1("yaml_as", |this, tag| {
        let (class, uri) = (this.to_class()?, tag.to_str()?.text());
        class.def_closure(Symbol::literal("taguri"), 0, Box::new(move |_, _| ok(&uri)));
        tag_class(constant_path("YAML")?, tag, this).and(Ok(this))
    });
    yaml.metaclass().def2("tag_class", tag_class).def1("tagurize", |_, name| match name.try_to_str()? {
        Some(text) => ok(format!("{YAML_TAG}{}", text.text())),
        None => Ok(name),
    });
}

fn tag_class(yaml: Value, uri: Value, class: Value) -> Result {
    if let Some((tag, class)) = short_tag(uri)?.zip(class.as_class()) {
        yaml.ivar("@load_tags").set(tag, class.to_string())?;
    }
    Ok(class)
}

fn node(tag: Option<String>, body: Body) -> Value {
    Value::with_data(class_at("YAML::Syck::Node"), Node { tag, anchor: 0.into(), body: body.into() })
}

/// Gives the node to an emitter that asked for it, and the text of a document to anyone else.
fn emit(object: Value, options: Value, describe: &dyn Fn(Value) -> Result) -> Result {
    if options.data::<Emitter>().is_some() {
        return describe(options);
    }
    let out = Value::with_data(class_at("YAML::Syck::Emitter"), Emitter::default());
    ok(RString::new(write(&*remembering(out, object, &|| describe(out))?.expect_data()?)))
}

fn child(out: Value, object: Value) -> Result {
    check_stack()?;
    remembering(out, object, &|| object.send("to_yaml", out))
}

/// An object that comes a second time becomes an alias.
fn remembering(out: Value, object: Value, describe: &dyn Fn() -> Result) -> Result {
    if object.is_immediate() || object.as_string().is_some() || object.is_a(classes::numeric()) {
        return describe();
    }
    let emitter = out.expect_data::<Emitter>()?;
    if let Some(first) = emitter.0.borrow().get(&object) {
        if first.anchor.get() == 0 {
            emitter.1.update(|count| count + 1);
            first.anchor.set(emitter.1.get());
        }
        return Ok(node(None, Body::Plain(format!("*id{:03}", first.anchor.get()).into())));
    }
    let placeholder = node(None, Body::Plain(Vec::new()));
    let shared = placeholder.expect_data::<Node>()?;
    emitter.0.borrow_mut().insert(object, shared.clone());
    let described = describe()?.data::<Node>().ok_or_else(|| type_error("wrong argument type (expected Data)"))?;
    shared.body.replace(Body::Same(described));
    Ok(placeholder)
}

fn collect(out: Value, args: &[Value], make: fn(Vec<Rc<Node>>, bool) -> Body) -> Result {
    let (builder, children) = (Value::new_object(class_at("YAML::Syck::Node")), RArray::empty());
    builder.put_ivar("emitter", out);
    builder.put_ivar("children", children);
    yield_(builder)?;
    let children = children.iter().map(Value::expect_data).collect::<Result<_>>()?;
    Ok(node(short_tag(args[0])?, make(children, argument(args, 1) == sym("inline"))))
}

fn tag_of(object: Value) -> Result {
    if let Some(own) = object.try_send("to_yaml_type", ())? {
        return Ok(own);
    }
    let class = object.class();
    let kinds = [
        (classes::hash(), YAML_TAG, "map"),
        (classes::array(), YAML_TAG, "seq"),
        (classes::string(), YAML_TAG, "str"),
        (classes::range(), RUBY_TAG, "range"),
        (classes::regexp(), RUBY_TAG, "regexp"),
        (classes::structure(), RUBY_TAG, "struct"),
        (classes::exception(), RUBY_TAG, "exception"),
    ];
    let (base, domain, kind) =
        kinds.into_iter().find(|kind| class.inherits(kind.0)).unwrap_or((classes::object(), RUBY_TAG, "object"));
    let name = class.name().unwrap_or_default();
    let name = name.strip_prefix("Struct::").unwrap_or(name);
    ok(if class == base { format!("{domain}{kind}") } else { format!("{domain}{kind}:{name}") })
}

/// The tag as it is written, if it is.
fn short_tag(uri: Value) -> Result<Option<String>> {
    let Some(uri) = uri.non_nil().map(Value::to_s).transpose()?.map(RString::text) else { return Ok(None) };
    Ok(match (uri.strip_prefix(RUBY_TAG), uri.strip_prefix(YAML_TAG), uri.strip_prefix("tag:")) {
        (Some(kind), ..) => Some(format!("!ruby/{kind}")),
        (_, Some(kind), _) => {
            (kind.contains(':') || matches!(kind, "binary" | "set" | "omap")).then(|| format!("!{kind}"))
        }
        (.., Some(rest)) => Some(format!("!{}", rest.replacen(':', "/", 1))),
        _ => Some(format!("!{}", uri.trim_start_matches('!'))),
    })
}

fn string(text: RString) -> Result<Body> {
    let is_ambiguous = language::regexp(NOT_A_STRING, "n")?.send("match?", text)?.is_truthy();
    Ok(Body::Text(text.to_vec(), is_ambiguous))
}

fn is_binary(text: &[u8]) -> bool {
    let unprintable = text.iter().filter(|byte| !matches!(byte, b' '..=b'~' | b'\r' | b'\n')).count();
    unprintable * 10 > text.len() * 3 || text.contains(&0)
}

/// The text of a value that needs neither quotes nor a tag.
fn plain_text(object: Value) -> Result<Option<Value>> {
    let date = classes::object().own_constant(Symbol::literal("Date")).and_then(Constant::loaded);
    Ok(Some(match object.as_float() {
        Some(number) if number.is_nan() => ".NaN".into(),
        Some(number) if number.is_infinite() => if number < 0.0 { "-.Inf" } else { ".Inf" }.into(),
        _ if object.as_symbol().is_some() => object.send("inspect", ())?,
        _ if object.is_immediate() || object.is_float() || object.is_integer() => object.send("to_s", ())?,
        _ if date.and_then(Value::as_class).is_some_and(|date| object.is_a(date)) => object.send("to_s", ())?,
        _ if object.is_a(classes::time()) => {
            let fraction = if object.send("usec", ())?.as_small() == Some(0) { "" } else { ".%6N" };
            let zone = if object.send("utc?", ())?.is_truthy() { "Z" } else { "%:z" };
            object.send("strftime", format!("%F %T{fraction} {zone}"))?
        }
        _ => return Ok(None),
    }))
}

fn describe(out: Value, object: Value) -> Result {
    if let Some(text) = plain_text(object)? {
        return Ok(node(None, Body::Plain(text.to_str()?.to_vec())));
    }
    if object.as_class().is_some() {
        return Err(type_error(format!("can't dump anonymous class {}", object.class())));
    }
    let (tag, is_inline) = (short_tag(object.send("taguri", ())?)?, object.send("to_yaml_style", ())? == sym("inline"));
    let children =
        |values: Vec<Value>| values.into_iter().map(|value| child(out, value)?.expect_data()).collect::<Result<_>>();
    if let Some(text) = object.as_string() {
        return Ok(match is_binary(&text.bytes()) {
            true => node(
                Some("!binary".into()),
                Body::Text(language::array(text).send("pack", "m")?.to_str()?.to_vec(), false),
            ),
            false => node(tag, string(text)?),
        });
    }
    if object.is_a(classes::regexp()) {
        return Ok(node(tag, Body::Plain(object.inspected()?.to_vec())));
    }
    Ok(match object.as_array() {
        Some(items) => node(tag, Body::Sequence(children(items.to_vec())?, is_inline)),
        None => node(tag, Body::Mapping(children(fields(object)?)?, is_inline)),
    })
}

/// Keys and values in turn.
fn fields(object: Value) -> Result<Vec<Value>> {
    let mut fields = Vec::new();
    if object.as_hash().is_some() {
        return object
            .iterate("each", (), &mut |pair| {
                fields.extend(language::destructure::<2>(Value::packed(pair))?);
                Ok(NIL)
            })
            .and(Ok(fields));
    } else if let Some(range) = object.as_range() {
        fields.extend(["begin".into(), range.begin, "end".into(), range.end, "excl".into(), range.exclusive.into()]);
    } else if object.is_a(classes::exception()) {
        fields.extend(["message".into(), object.send("message", ())?]);
    } else if let Some(parts) = number_parts(object) {
        for part in parts {
            fields.extend([part.into(), object.send(part, ())?]);
        }
    } else if object.is_a(classes::structure()) {
        for member in object.send("members", ())?.to_ary()?.iter() {
            fields.extend([member.to_s()?.value(), object.get(member)?]);
        }
    }
    for name in object.send("to_yaml_properties", ())?.to_ary()?.iter() {
        let name = name.to_name()?;
        fields.extend([name.name().trim_start_matches('@').into(), object.ivar(name)]);
    }
    Ok(fields)
}

/// These numbers were written in Ruby, with an instance variable for each part.
fn number_parts(object: Value) -> Option<[&'static str; 2]> {
    let kinds = [(classes::rational(), ["denominator", "numerator"]), (classes::complex(), ["image", "real"])];
    kinds.into_iter().find(|(class, _)| object.is_a(*class)).map(|(_, parts)| parts)
}

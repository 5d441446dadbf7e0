//! What each tag makes of a scalar, a sequence and a mapping.

use super::Loader;
use crate::plain::timestamp;
use crate::psych::coder;
use crate::resolver::kernel;
use crate::{Collection, Event, Scalar};
use tu2rs_object::{
    Class, NIL, RArray, RHash, Result, Symbol, Value, argument_error, classes, constant_path, ok, program::require,
};

pub(super) const STRING: &str = "tag:yaml.org,2002:str";

/// `!ruby/object:A::B` is `("!ruby/object", Some("A::B"))`, and `!!str` is `("!str", None)`.
fn split(tag: &str) -> (&str, Option<&str>) {
    match tag.strip_prefix("tag:yaml.org,2002:") {
        Some("binary") => ("!binary", None),
        Some("float") => ("!float", None),
        Some("omap") => ("!omap", None),
        Some("set") => ("!set", None),
        Some("str") => ("!str", None),
        _ => tag.split_once(':').map_or((tag, None), |(kind, name)| (kind, Some(name).filter(|it| !it.is_empty()))),
    }
}

fn field(fields: RHash, name: &str) -> Result {
    Ok(fields.get(name)?.unwrap_or(NIL))
}

const KEEPS_SYCKS_HOOK: tu2rs_object::Era = tu2rs_object::version::before(tu2rs_object::Version::V2_5);

/// Hands `fields` to the object's `init_with`, or makes them its instance variables.
fn initialize(object: Value, fields: RHash, tag: &str) -> Result {
    if crate::syck::is_in_use() && object.responds_to("yaml_initialize")? {
        object.call("yaml_initialize", (crate::syck::uri_of(tag), fields))?;
    } else if object.responds_to("init_with")? {
        object.call("init_with", coder::holding(tag, "map=", fields.value())?)?;
    } else if tu2rs_object::dialect().has(KEEPS_SYCKS_HOOK) && object.responds_to("yaml_initialize")? {
        object.call("yaml_initialize", (tag, fields))?;
    } else {
        for (name, value) in fields.to_vec() {
            object.call("instance_variable_set", (Symbol::new(&format!("@{}", name.to_s()?.text())), value))?;
        }
    }
    Ok(object)
}

fn makes_itself(class: Class) -> Result<bool> {
    Ok(crate::syck::is_in_use() && class.value().responds_to("yaml_new")?)
}

impl<'a> Loader<'a> {
    /// The class that `add_tag` gave this tag.
    fn registered_class(&self, tag: Option<&str>) -> Result<Option<Class>> {
        let Some(tag) = tag.filter(|_| !self.load_tags.is_empty()) else { return Ok(None) };
        let name = self.load_tags.get(tag)?.and_then(Value::as_string);
        name.map(|name| self.resolver.class(&name.text())).transpose()
    }

    fn allocate(&self, name: &str) -> Result {
        self.resolver.class(name)?.value().call("allocate", ())
    }

    fn plain(&self, text: &str) -> Result {
        (self.resolve)(&self.resolver, text)
    }

    fn string(&self, class_name: Option<&str>, text: Value) -> Result {
        class_name.map_or(Ok(text), |name| self.allocate(name)?.call("replace", text))
    }

    fn decode(class: Class, tag: &Option<String>, writer: &'static str, content: Value) -> Result {
        if makes_itself(class)? {
            return class
                .value()
                .call("yaml_new", (class, crate::syck::uri_of(tag.as_deref().unwrap_or_default()), content));
        }
        let object = class.value().call("allocate", ())?;
        if object.responds_to("init_with")? {
            object.call("init_with", coder::holding(tag.as_deref().unwrap_or_default(), writer, content)?)?;
        }
        Ok(object)
    }

    pub(super) fn scalar(&self, scalar: &Scalar) -> Result {
        let text = scalar.value.as_str();
        if let Some(class) = self.registered_class(scalar.tag.as_deref())? {
            return Self::decode(class, &scalar.tag, "scalar=", text.into());
        } else if scalar.quoted {
            return Ok(crate::syck::string(text));
        }
        let Some(tag) = &scalar.tag else { return self.plain(text) };
        match split(tag) {
            ("!binary", None) => Value::from(text).send("unpack1", "m"),
            ("!str" | "!ruby/string", name) => self.string(name, crate::syck::string(text)),
            ("!ruby/object", Some("BigDecimal")) => {
                require("bigdecimal")?;
                self.resolver.class("BigDecimal")?.value().send("_load", text)
            }
            ("!ruby/object", Some("DateTime")) => {
                require("date")?;
                self.resolver.permit("DateTime")?;
                let stamp = timestamp(text).ok_or_else(|| argument_error(format!("invalid DateTime: {text}")))?;
                self.resolver.time(&stamp)?.send("to_datetime", ())
            }
            ("!ruby/object", Some("Complex")) => self.number("Complex", &[text.into()]),
            ("!ruby/object", Some("Rational")) => self.number("Rational", &[text.into()]),
            ("!ruby/encoding", None) => constant_path("Encoding")?.send("find", text),
            ("!ruby/class" | "!ruby/module", None) if text.is_empty() => Ok(NIL),
            ("!ruby/class" | "!ruby/module", None) => ok(self.resolver.class(text)?),
            ("!float", None) => kernel("Float", &[self.plain(text)?]),
            ("!ruby/regexp", None) => self.regexp(text),
            ("!ruby/range", None) => {
                let class = self.resolver.class("Range")?.value();
                let Some((begin, rest)) = text.split_once("..") else {
                    return class.send("new", (self.plain(text)?, false));
                };
                let end = rest.strip_prefix('.');
                class.send("new", (self.plain(begin)?, self.plain(end.unwrap_or(rest))?, end.is_some()))
            }
            _ if tag.starts_with("!ruby/sym") => self.resolver.symbol(text),
            _ => self.plain(text),
        }
    }

    fn number(&self, class: &'static str, parts: &[Value]) -> Result {
        self.resolver.permit(class)?;
        kernel(class, parts)
    }

    fn regexp(&self, text: &str) -> Result {
        let class = self.resolver.class("Regexp")?.value();
        let parts = text.strip_prefix('/').and_then(|rest| rest.trim_end_matches('\n').rsplit_once('/'));
        let Some((source, letters)) = parts.filter(|(_, letters)| letters.chars().all(|it| "mixn".contains(it))) else {
            return class.send("new", 0);
        };
        let flags = [('i', 1), ('x', 2), ('m', 4), ('n', 32)];
        class
            .send("new", (source, flags.iter().filter(|flag| letters.contains(flag.0)).map(|flag| flag.1).sum::<i32>()))
    }

    pub(super) fn sequence(&mut self, start: &'a Collection) -> Result {
        if let Some(class) = self.registered_class(start.tag.as_deref())? {
            return Self::decode(class, &start.tag, "seq=", self.children()?.into());
        }
        let array = match start.tag.as_deref().map(split) {
            Some(("!omap", None)) => return self.ordered_map(start),
            Some(("!seq" | "!ruby/array", Some(name))) => self.allocate(name)?,
            _ => RArray::empty().value(),
        };
        self.register(&start.anchor, array);
        self.fill_array(array)
    }

    fn ordered_map(&mut self, start: &'a Collection) -> Result {
        let map = self.register(&start.anchor, constant_path("Psych::Omap")?.send("new", ())?);
        while let Some(entry) = self.next_child() {
            if !matches!(entry, Event::MappingStart(_) | Event::SequenceStart(_)) {
                return Err(argument_error("an omap holds mappings of one pair"));
            }
            self.events.split_off_first();
            let children = self.children()?;
            map.set(children.first().copied(), children.last().copied())?;
        }
        Ok(map)
    }

    pub(super) fn fields(&mut self) -> Result<RHash> {
        RHash::from_pairs(self.pairs()?)
    }

    fn object(&mut self, class: Class, start: &'a Collection, tag: &str) -> Result {
        let object = self.register(&start.anchor, class.value().call("allocate", ())?);
        let fields = RHash::new();
        self.fill_hash(fields.value(), false)?;
        initialize(object, fields, tag)
    }

    fn hash(&mut self, hash: Value, start: &'a Collection) -> Result {
        self.register(&start.anchor, hash);
        self.fill_hash(hash, self.symbolize_names)
    }

    pub(super) fn mapping(&mut self, start: &'a Collection) -> Result {
        let Some(tag) = start.tag.as_deref() else { return self.hash(RHash::new().value(), start) };
        if let Some(class) = self.registered_class(Some(tag))? {
            if makes_itself(class)? {
                let object = Self::decode(class, &start.tag, "map=", self.fields()?.value())?;
                return Ok(self.register(&start.anchor, object));
            }
            return self.object(class, start, tag);
        }
        let value = match split(tag) {
            ("!ruby/struct", Some(name)) => return self.named_struct(name, start, tag),
            ("!ruby/struct", None) => {
                let (class, fields) = (self.resolver.class("Struct")?, self.fields()?);
                let members = fields.keys().into_iter().map(|name| self.resolver.symbol(&name.to_s()?.text()));
                class
                    .value()
                    .send("new", &members.collect::<Result<Vec<_>>>()?[..])?
                    .send("new", &fields.values()[..])?
            }
            ("!ruby/object", Some("Complex")) => {
                let fields = self.fields()?;
                self.number("Complex", &[field(fields, "real")?, field(fields, "image")?])?
            }
            ("!ruby/object", Some("Rational")) => {
                let fields = self.fields()?;
                self.number("Rational", &[field(fields, "numerator")?, field(fields, "denominator")?])?
            }
            ("!ruby/object", name) if name != Some("Hash") => {
                return self.object(self.resolver.class(name.unwrap_or("Object"))?, start, tag);
            }
            ("!str" | "!ruby/string", name) => {
                let fields = self.fields()?;
                let string = self.string(name, fields.delete("str".into())?.into())?;
                initialize(string, without_sigils(fields.to_vec())?, tag)?
            }
            ("!ruby/array", Some(name)) => {
                let array = self.register(&start.anchor, self.allocate(name)?);
                let fields = self.fields()?;
                array.call("replace", field(fields, "internal")?)?;
                set_variables(array, field(fields, "ivars")?)?
            }
            ("!ruby/range", None) => {
                let (class, fields) = (self.resolver.class("Range")?, self.fields()?);
                class.value().send("new", (field(fields, "begin")?, field(fields, "end")?, field(fields, "excl")?))?
            }
            ("!ruby/exception", name) => {
                let fields = self.fields()?;
                let exception = self.resolver.class(name.unwrap_or("Exception"))?.allocate()?;
                exception.put_ivar("message", fields.delete("message".into())?);
                if let Some(backtrace) = fields.delete("backtrace".into())? {
                    exception.call("set_backtrace", backtrace)?;
                }
                initialize(exception, fields, tag)?
            }
            (kind @ ("!set" | "!omap"), None) => {
                let class = self.resolver.class(if kind == "!set" { "Psych::Set" } else { "Psych::Omap" })?;
                let hash = self.register(&start.anchor, class.value().send("new", ())?);
                hash.send("merge!", self.fields()?)?
            }
            ("!ruby/hash-with-ivars", name) => return self.hash_with_variables(name, start),
            ("!map" | "!ruby/hash", Some(name)) => return self.hash(self.allocate(name)?, start),
            ("!ruby/marshalable", Some(name)) => {
                let object = self.register(&start.anchor, self.allocate(name)?);
                if object.responds_to("init_with")? {
                    initialize(object, self.fields()?, tag)?
                } else if object.responds_to("marshal_load")? {
                    object.call("marshal_load", self.children()?).and(Ok(object))?
                } else {
                    return Err(argument_error(format!("Cannot deserialize {name}")));
                }
            }
            _ => return self.hash(RHash::new().value(), start),
        };
        Ok(self.register(&start.anchor, value))
    }

    fn named_struct(&mut self, name: &str, start: &'a Collection, tag: &str) -> Result {
        let object = self.register(&start.anchor, self.allocate(name)?);
        let members = object.call("members", ())?.to_ary()?.to_vec();
        let members = members.into_iter().map(Value::to_name).collect::<Result<Vec<_>>>()?;
        let mut others = Vec::new();
        for (key, value) in self.pairs()? {
            let member = self.resolver.symbol(&key.to_s()?.text())?.to_name()?;
            if members.contains(&member) {
                object.send(Symbol::new(&format!("{member}=")), value)?;
            } else {
                others.push((key, value));
            }
        }
        initialize(object, without_sigils(others)?, tag)
    }

    fn hash_with_variables(&mut self, name: Option<&str>, start: &'a Collection) -> Result {
        let hash = name.map_or_else(|| ok(RHash::with_class(classes::hash())), |name| self.allocate(name))?;
        self.register(&start.anchor, hash);
        while self.next_child().is_some() {
            match (self.value()?.to_s()?.text().as_str(), self.events) {
                ("elements", [Event::MappingStart(_), rest @ ..]) => {
                    self.events = rest;
                    self.fill_hash(hash, self.symbolize_names)?
                }
                ("ivars", _) => set_variables(hash, self.value()?)?,
                _ => self.value()?,
            };
        }
        Ok(hash)
    }
}

fn set_variables(object: Value, variables: Value) -> Result {
    for (name, value) in variables.to_hash()?.to_vec() {
        object.call("instance_variable_set", (name, value))?;
    }
    Ok(object)
}

fn without_sigils(pairs: Vec<(Value, Value)>) -> Result<RHash> {
    let fields = RHash::new();
    for (name, value) in pairs {
        fields.set(name.to_s()?.text().trim_start_matches('@'), value)?;
    }
    Ok(fields)
}

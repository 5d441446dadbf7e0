//! Ruby values to events.

use crate::plain::{Plain, classify};
use crate::psych::{registry, text_of};
use crate::resolver::disallowed;
use crate::{Collection, Event, Resolver, Scalar, Style};
use std::collections::HashMap;
use tu2rs_object::language::{array, regexp};
use tu2rs_object::version::{V1_9, V2_0, V2_1, V2_2, V2_3, V2_5, V2_6, V3_1, before, differences, since};
use tu2rs_object::{
    Class, Encoding, Error, NIL, RHash, Result, Value, check_stack, classes, constant_path, type_error,
};

differences! {
    struct Habits {
        /// Before that, the emitter quotes a String only where it must, and marks that with `!`.
        chooses_styles: since(V2_0),
        quotes_leading_signs: since(V2_1),
        tags_merge_keys: since(V2_2),
        /// Before that, a first letter beyond ASCII counts as a sign.
        knows_all_letters: since(V2_3),
        /// A long String is folded, `08` is quoted, and a lone line break at the end needs no block.
        refines_styles: since(V2_3),
        quotes_y_and_n: since(V3_1),
        dumps_variables_of_hashes: since(V2_3),
        lists_variables_first: since(V2_6),
        dumps_backtraces: since(V2_6),
        /// A String with a NUL or many control characters is binary, and Base64 has short lines.
        guesses_binary: before(V2_5),
        /// So is any String in ASCII-8BIT.
        trusts_binary_encoding: since(V1_9).before(V2_0),
        /// An object may choose its variables with `to_yaml_properties`.
        asks_for_properties: before(V2_5),
    }
}

fn habits() -> Habits {
    Habits::of(tu2rs_object::dialect().ruby)
}

pub struct Dumper {
    pub events: Vec<Event>,
    /// Longer strings are folded.
    pub(crate) line_width: Option<usize>,
    pub(crate) restriction: Option<Restriction>,
    dump_tags: RHash,
    /// Where each object that an alias could refer to starts in `events`.
    seen: HashMap<usize, (Value, usize)>,
    anchor_count: usize,
}

/// What `safe_dump` accepts.
pub(crate) struct Restriction {
    pub classes: Vec<Value>,
    pub symbols: Vec<Value>,
    pub aliases: bool,
}

impl Restriction {
    fn check(&self, value: Value, is_repeated: bool) -> Result<()> {
        let class = value.class();
        let is_basic = matches!(
            class.name(),
            Some("TrueClass" | "FalseClass" | "NilClass" | "Integer" | "Float" | "String" | "Array" | "Hash")
        );
        if is_repeated && !self.aliases {
            Err(Error::of("Psych::BadAlias", "Tried to dump an aliased object"))
        } else if !is_basic && !self.classes.contains(&class.value()) {
            Err(disallowed("dump", &class.display_name()))
        } else if value.as_symbol().is_some() && !self.symbols.contains(&value) {
            Err(disallowed("dump", &format!("Symbol({})", value.inspect()?)))
        } else {
            Ok(())
        }
    }
}

fn is_binary(string: tu2rs_object::RString) -> bool {
    if string.encoding() == Encoding::BINARY && (!string.is_ascii() || habits().trusts_binary_encoding) {
        return true;
    }
    let is_control = |byte: &&u8| byte.is_ascii_control() && !b"\t\r\n".contains(byte);
    let is_noisy = || string.bytes().iter().filter(is_control).count() * 10 > string.text().chars().count() * 3;
    habits().guesses_binary && string.encoding().is_ascii_compatible() && (string.bytes().contains(&0) || is_noisy())
}

fn text(value: Value, method: &'static str) -> Result<String> {
    text_of(value.call(method, ())?)
}

/// `!ruby/object:Point`, or `!ruby/object` for a class without a name.
fn class_tag(kind: &str, class: Class) -> Option<String> {
    Some(class.name().map_or_else(|| format!("!ruby/{kind}"), |name| format!("!ruby/{kind}:{name}")))
}

fn variables(object: Value) -> Result<Vec<(Value, Value)>> {
    let chooses = habits().asks_for_properties && object.overrides("to_yaml_properties");
    let names = object.send(if chooses { "to_yaml_properties" } else { "instance_variables" }, ())?.to_ary()?;
    names.iter().map(|name| Ok((name, object.call("instance_variable_get", name)?))).collect()
}

impl Dumper {
    pub fn new() -> Result<Self> {
        let dump_tags = registry("@dump_tags")?;
        Ok(Self {
            events: Vec::new(),
            line_width: None,
            restriction: None,
            dump_tags,
            seen: HashMap::new(),
            anchor_count: 0,
        })
    }

    /// Appends the events of one node.
    pub fn value(&mut self, value: Value) -> Result<()> {
        check_stack()?;
        let earlier = self.seen.get(&value.bits()).map(|&(_, index)| index);
        if let Some(restriction) = &self.restriction {
            restriction.check(value, earlier.is_some())?;
        }
        if let Some(index) = earlier {
            self.alias(index);
            return Ok(());
        } else if value.responds_to("encode_with")? {
            return self.encoded(value);
        }
        for ancestor in value.class().lineage() {
            if self.instance_of(ancestor.name().unwrap_or_default(), value)? {
                break;
            }
        }
        Ok(())
    }

    fn alias(&mut self, index: usize) {
        if let Event::Scalar(Scalar { anchor, .. })
        | Event::SequenceStart(Collection { anchor, .. })
        | Event::MappingStart(Collection { anchor, .. }) = &mut self.events[index]
        {
            self.anchor_count += usize::from(anchor.is_none());
            let name = anchor.get_or_insert_with(|| self.anchor_count.to_string()).clone();
            self.events.push(Event::Alias(name));
        }
    }

    /// The next event starts `value`.
    fn remember(&mut self, value: Value) -> &mut Self {
        self.seen.insert(value.bits(), (value, self.events.len()));
        self
    }

    fn scalar(&mut self, scalar: Scalar) {
        self.events.push(Event::Scalar(scalar));
    }

    fn field(&mut self, name: &str, value: Value) -> Result<()> {
        self.scalar(Scalar::plain(name));
        self.value(value)
    }

    fn variable_fields(&mut self, object: Value) -> Result<()> {
        variables(object)?.into_iter().try_for_each(|(name, value)| self.field(&name.to_s()?.text()[1..], value))
    }

    fn mapping(&mut self, start: Collection, body: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.events.push(Event::MappingStart(start));
        body(self)?;
        self.events.push(Event::MappingEnd);
        Ok(())
    }

    fn pairs(&mut self, start: Collection, pairs: &[(Value, Value)]) -> Result<()> {
        self.mapping(start, &mut |it| {
            pairs.iter().try_for_each(|&(key, value)| it.value(key).and_then(|()| it.value(value)))
        })
    }

    fn sequence(&mut self, start: Collection, items: &[Value]) -> Result<()> {
        self.events.push(Event::SequenceStart(start));
        items.iter().try_for_each(|&item| self.value(item))?;
        self.events.push(Event::SequenceEnd);
        Ok(())
    }

    fn object_tag(&self, class: Class) -> Result<Option<String>> {
        Ok(match self.dump_tags.get(class)? {
            Some(tag) => Some(text_of(tag)?),
            None if class == classes::object() => Some("!ruby/object".to_owned()),
            None => class_tag("object", class),
        })
    }

    /// Dumps `value` as an instance of the named class, if that class has a form of its own.
    fn instance_of(&mut self, name: &str, value: Value) -> Result<bool> {
        let class = value.class();
        let tagged = |tag: &str| Collection::block(Some(tag.to_owned()));
        match name {
            "String" => self.string(value)?,
            "Hash" => self.hash(value)?,
            "Array" => self.array(value)?,
            "NilClass" => self.scalar(Scalar { plain: true, ..Scalar::tagged("tag:yaml.org,2002:null", "") }),
            "Integer" | "TrueClass" | "FalseClass" | "Date" => self.scalar(Scalar::plain(text(value, "to_s")?)),
            "Float" => {
                self.scalar(Scalar::plain(text(value, "to_s")?.replace("Infinity", ".inf").replace("NaN", ".nan")))
            }
            "Symbol" => match text(value, "to_s")?.as_str() {
                "" => self.scalar(Scalar::tagged("!ruby/symbol", "")),
                name => self.scalar(Scalar::plain(format!(":{name}"))),
            },
            "Time" => self.remember(value).scalar(Scalar::plain(time(value, value.call("utc?", ())?)?)),
            "DateTime" => {
                let stamp = time(value, value.call("offset", ())?.call("zero?", ())?)?;
                self.remember(value).scalar(Scalar::tagged("!ruby/object:DateTime", stamp));
            }
            "BigDecimal" => self.scalar(Scalar::tagged("!ruby/object:BigDecimal", text(value, "_dump")?)),
            "Encoding" => self.scalar(Scalar::tagged("!ruby/encoding", text(value, "name")?)),
            "Regexp" => self.remember(value).scalar(Scalar::tagged("!ruby/regexp", text(value, "inspect")?)),
            "Class" | "Module" => {
                let kind = name.to_lowercase();
                let Some(path) = value.call("name", ())?.non_nil() else {
                    return Err(type_error(format!("can't dump anonymous {kind}: {}", text(value, "to_s")?)));
                };
                let scalar = Scalar::tagged(format!("!ruby/{kind}"), text_of(path)?);
                self.remember(value).scalar(Scalar { style: Style::SingleQuoted, ..scalar });
            }
            "Rational" => self.number(value, name, [("denominator", "denominator"), ("numerator", "numerator")])?,
            "Complex" => self.number(value, name, [("real", "real"), ("image", "imag")])?,
            "Range" => self.remember(value).mapping(tagged("!ruby/range"), &mut |it| {
                it.field("begin", value.call("begin", ())?)?;
                it.field("end", value.call("end", ())?)?;
                it.field("excl", value.call("exclude_end?", ())?)
            })?,
            "Struct" => self.remember(value).mapping(Collection::block(class_tag("struct", class)), &mut |it| {
                for member in value.call("members", ())?.to_ary()?.iter() {
                    it.field(&member.to_s()?.text(), value.call("[]", member)?)?;
                }
                it.variable_fields(value)
            })?,
            "Exception" => self.mapping(Collection::block(class_tag("exception", class)), &mut |it| {
                it.field("message", value.call("message", ())?.to_s()?.value())?;
                if habits().dumps_backtraces {
                    it.field("backtrace", value.call("backtrace", ())?)?;
                }
                it.variable_fields(value)
            })?,
            "Enumerator" => self.remember(value).sequence(Collection::block(None), &items(value)?)?,
            "Psych::Set" => self.remember(value).pairs(tagged("!set"), &entries(value)?)?,
            "Psych::Omap" => {
                self.remember(value).events.push(Event::SequenceStart(tagged("tag:yaml.org,2002:omap")));
                entries(value)?.into_iter().try_for_each(|pair| self.pairs(Collection::block(None), &[pair]))?;
                self.events.push(Event::SequenceEnd);
            }
            "Object" | "Delegator" => {
                let start = Collection::block(self.object_tag(class)?);
                self.remember(value).mapping(start, &mut |it| it.variable_fields(value))?;
            }
            "BasicObject" => {
                self.remember(value).mapping(Collection::block(class_tag("marshalable", class)), &mut |it| {
                    items(value.call("marshal_dump", ())?)?.into_iter().try_for_each(|item| it.value(item))
                })?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn number(&mut self, value: Value, class: &str, parts: [(&str, &'static str); 2]) -> Result<()> {
        self.remember(value).mapping(Collection::block(Some(format!("!ruby/object:{class}"))), &mut |it| {
            for (name, reader) in parts {
                it.scalar(Scalar::plain(name));
                it.scalar(Scalar::plain(text(value.call(reader, ())?, "to_s")?));
            }
            Ok(())
        })
    }

    fn array(&mut self, value: Value) -> Result<()> {
        let (class, items) = (value.class(), items(value)?);
        if class == classes::array() {
            return self.remember(value).sequence(Collection::block(None), &items);
        }
        let (start, variables) = (Collection::block(Some(format!("!ruby/array:{class}"))), variables(value)?);
        if variables.is_empty() {
            return self.remember(value).sequence(start, &items);
        }
        self.remember(value).mapping(start, &mut |it| {
            it.scalar(Scalar::plain("internal"));
            it.sequence(Collection::block(None), &items)?;
            it.scalar(Scalar::plain("ivars"));
            it.pairs(Collection::block(None), &variables)
        })
    }

    fn hash(&mut self, value: Value) -> Result<()> {
        let (class, entries) = (value.class(), entries(value)?);
        if class == classes::hash() {
            return self.remember(value).pairs(Collection::block(None), &entries);
        }
        let variables = variables(value)?;
        if variables.is_empty() || !habits().dumps_variables_of_hashes {
            return self.remember(value).pairs(Collection::block(Some(format!("!ruby/hash:{class}"))), &entries);
        }
        self.remember(value).mapping(Collection::block(Some(format!("!ruby/hash-with-ivars:{class}"))), &mut |it| {
            let mut parts = [("elements", &entries), ("ivars", &variables)];
            parts.rotate_left(usize::from(habits().lists_variables_first));
            parts.into_iter().try_for_each(|(name, pairs)| {
                it.scalar(Scalar::plain(name));
                it.pairs(Collection::block(None), pairs)
            })
        })
    }

    fn string(&mut self, value: Value) -> Result<()> {
        let (string, class) = (value.to_str()?, value.class());
        if is_binary(string) {
            let directive = if habits().guesses_binary { "m" } else { "m0" };
            let encoded = text_of(array(value).send("pack", directive)?.send("chomp", ())?)?;
            self.scalar(Scalar { style: Style::Literal, ..Scalar::tagged("!binary", encoded) });
            return Ok(());
        }
        if string.encoding() != Encoding::UTF_8 {
            // Psych looks at the text with patterns, which refuse a wide or broken one.
            regexp(r"\n", "")?.send("match?", value)?;
        }
        let text = text_of(value)?;
        let scalar = match text.as_str() {
            "<<" if habits().tags_merge_keys => {
                Scalar { style: Style::SingleQuoted, ..Scalar::tagged("tag:yaml.org,2002:str", text) }
            }
            _ if !habits().chooses_styles => {
                let is_text =
                    classify(&text) == Plain::Text || Resolver::default().scalar(&text)?.as_string().is_some();
                Scalar { plain: is_text, quoted: !is_text, ..Scalar::plain(text) }
            }
            _ => Scalar { style: self.string_style(&text)?, quoted: true, ..Scalar::plain(text) },
        };
        let tag = (class != classes::string()).then(|| format!("!ruby/string:{class}"));
        if tag.is_none() {
            self.scalar(scalar);
        } else if variables(value)?.is_empty() {
            self.scalar(Scalar { tag, plain: false, quoted: false, ..scalar });
        } else {
            self.remember(value).mapping(Collection::block(tag), &mut |it| {
                it.scalar(Scalar::plain("str"));
                it.scalar(scalar.clone());
                it.variable_fields(value)
            })?;
        }
        Ok(())
    }

    /// A style in which the text reads back as a String.
    fn string_style(&self, text: &str) -> Result<Style> {
        let after_break = text.split_once('\n').map(|(_, rest)| rest);
        let is_bad_octal =
            || text.starts_with('0') && text.trim_start_matches(|it| ('0'..='7').contains(&it)).starts_with(['8', '9']);
        let is_refined = habits().refines_styles;
        Ok(if after_break.is_some_and(|rest| !is_refined || !matches!(rest, "" | "\n")) {
            Style::Literal
        } else if matches!(text, "y" | "n") && habits().quotes_y_and_n {
            Style::DoubleQuoted
        } else if is_refined && self.line_width.is_some_and(|width| text.chars().count() > width) {
            Style::Folded
        } else if after_break == Some("\n") || (opens_with_sign(text)? && !text.chars().skip(1).any(|it| it == '"')) {
            Style::DoubleQuoted
        } else if is_refined && is_bad_octal()
            || classify(text) != Plain::Text && Resolver::default().scalar(text)?.as_string().is_none()
        {
            Style::SingleQuoted
        } else {
            Style::Plain
        })
    }

    /// An object that describes itself to a `Psych::Coder`.
    fn encoded(&mut self, value: Value) -> Result<()> {
        let coder = constant_path("Psych::Coder")?.send("new", self.object_tag(value.class())?)?;
        value.call("encode_with", coder)?;
        let tag = coder.ivar("@tag").non_nil().map(text_of).transpose()?;
        let style = coder.ivar("@style").to_i64()?;
        let start = Collection { flow: style == 2, ..Collection::block(tag.clone()) };
        match coder.ivar("@type").to_name()?.name() {
            "scalar" => {
                let value = text_of(coder.ivar("@scalar"))?;
                self.scalar(Scalar {
                    value,
                    plain: tag.is_none(),
                    tag,
                    style: Style::numbered(style),
                    ..Scalar::default()
                });
                Ok(())
            }
            "seq" => self.sequence(start, &items(coder.ivar("@seq"))?),
            "map" => {
                let start = Collection { implicit: coder.ivar("@implicit").is_truthy(), ..start };
                self.remember(value).pairs(start, &entries(coder.ivar("@map"))?)
            }
            _ => self.value(coder.ivar("@object")),
        }
    }
}

fn opens_with_sign(text: &str) -> Result<bool> {
    Ok(match text.chars().next() {
        _ if !habits().quotes_leading_signs => false,
        None => false,
        Some(first) if first.is_ascii() || !habits().knows_all_letters => {
            !first.is_ascii_alphanumeric() && first != '_'
        }
        Some(_) => regexp(r"\A[[:word:]]", "")?.send("match?", text)?.is_falsy(),
    })
}

fn time(value: Value, is_utc: Value) -> Result<String> {
    text_of(value.call("strftime", format!("%Y-%m-%d %H:%M:%S.%9N {}", if is_utc.is_truthy() { "Z" } else { "%:z" }))?)
}

/// What `each` yields.
fn items(list: Value) -> Result<Vec<Value>> {
    if let Some(array) = list.as_array().filter(|_| list.has_builtin("each")) {
        return Ok(array.to_vec());
    }
    let mut items = Vec::new();
    list.iterate("each", (), &mut |yielded| {
        items.push(yielded.first().copied().unwrap_or(NIL));
        Ok(NIL)
    })?;
    Ok(items)
}

fn entries(map: Value) -> Result<Vec<(Value, Value)>> {
    if let Some(hash) = map.as_hash().filter(|_| map.has_builtin("each")) {
        return Ok(hash.to_vec());
    }
    let mut entries = Vec::new();
    map.iterate("each", (), &mut |yielded| {
        let pair = Value::packed(yielded).to_ary()?;
        entries.push((pair.at(0), pair.at(1)));
        Ok(NIL)
    })?;
    Ok(entries)
}

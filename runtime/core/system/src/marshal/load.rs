//! `Marshal.load`. Its input may be anything, so no length in it is trusted.

use super::wire::{self, tag};
use super::{call_original, members};
use crate::support::{argument, with_options};
use num_bigint::{BigInt, Sign};
use tu2rs_object::*;

pub fn load(_: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1..=2)?;
    let [freeze] = named_keywords(options, ["freeze"])?;
    let mut reader = Reader {
        visitor: argument(args, 1).non_nil(),
        freezes: freeze.is_some_and(Value::is_truthy),
        ..Reader::default()
    };
    match args[0].try_to_str()? {
        Some(bytes) => reader.bytes = bytes.to_vec(),
        None if args[0].responds_to("getbyte")? && args[0].responds_to("read")? => {
            args[0].try_send("binmode", ())?;
            reader.stream = Some(args[0]);
        }
        None => return Err(type_error("instance of IO needed")),
    }
    let (major, minor) = (reader.byte()?, reader.byte()?);
    if major != wire::MAJOR || minor > wire::MINOR {
        return Err(type_error(format!(
            "incompatible marshal file format (can't be read)\n\tformat version 4.8 required; {major}.{minor} given"
        )));
    }
    reader.object()
}

#[derive(Default)]
struct Reader {
    bytes: Vec<u8>,
    position: usize,
    /// Read in place of `bytes`, and never past the end of the object.
    stream: Option<Value>,
    /// `None` while a symbol's encoding is being read.
    symbols: Vec<Option<Symbol>>,
    /// Each object, and whether it is complete.
    objects: Vec<(Value, bool)>,
    visitor: Option<Value>,
    freezes: bool,
}

/// What the tags before an entry said about it.
#[derive(Default)]
struct Prefix {
    has_variables: bool,
    modules: Vec<Class>,
    subclass: Option<Class>,
    by_identity: bool,
}

fn too_short() -> Error {
    argument_error("marshal data too short")
}

pub fn find_module(path: &str) -> Result<Class> {
    if path.is_empty() || path.starts_with('#') {
        return Err(argument_error(format!("can't retrieve anonymous class {path}")));
    }
    Class::at_path(path)
}

fn find_of_kind(path: &str, wants_module: bool) -> Result<Class> {
    let (found, kind) = (find_module(path)?, if wants_module { "module" } else { "class" });
    if found.is_module() == wants_module {
        Ok(found)
    } else {
        Err(argument_error(format!("{path} does not refer to {kind}")))
    }
}

impl Reader {
    fn byte(&mut self) -> Result<u8> {
        if let Some(stream) = self.stream {
            return Ok(stream.send("getbyte", ())?.non_nil().ok_or_else(crate::end_of_file)?.to_i64()? as u8);
        }
        self.position += 1;
        self.bytes.get(self.position - 1).copied().ok_or_else(too_short)
    }

    fn integer(&mut self) -> Result<i64> {
        wire::read_integer(|| self.byte())
    }

    fn count(&mut self) -> Result<usize> {
        usize::try_from(self.integer()?).map_err(|_| argument_error("negative length in marshal data"))
    }

    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let bytes = match self.stream {
            Some(stream) => stream.send("read", length)?.as_string().map(RString::to_vec),
            None => self.bytes.get(self.position..self.position + length).map(<[u8]>::to_vec),
        };
        self.position += length;
        bytes.filter(|bytes| bytes.len() == length).ok_or_else(too_short)
    }

    fn counted_bytes(&mut self) -> Result<Vec<u8>> {
        self.count().and_then(|length| self.take(length))
    }

    fn symbol(&mut self) -> Result<Symbol> {
        check_stack()?;
        match self.byte()? {
            tag::SYMBOL => self.new_symbol(false),
            tag::SYMBOL_LINK => self.linked_symbol(),
            tag::WITH_VARIABLES if self.byte()? == tag::SYMBOL => self.new_symbol(true),
            other => Err(argument_error(format!("dump format error for symbol({other:#x})"))),
        }
    }

    fn new_symbol(&mut self, has_variables: bool) -> Result<Symbol> {
        let (name, place) = (RString::binary(self.counted_bytes()?), self.symbols.len());
        self.symbols.push(None);
        if has_variables {
            self.variables(name.value())?;
        }
        let symbol = name.to_symbol();
        self.symbols[place] = Some(symbol);
        Ok(symbol)
    }

    fn linked_symbol(&mut self) -> Result<Symbol> {
        let place = self.integer()? as usize;
        self.symbols.get(place).copied().flatten().ok_or_else(|| argument_error("bad symbol"))
    }

    fn named_class(&mut self) -> Result<Class> {
        find_of_kind(self.symbol()?.name(), false)
    }

    fn variables(&mut self, object: Value) -> Result<()> {
        for _ in 0..self.count()? {
            let (name, value) = (self.symbol()?, self.object()?);
            set_variable(object, name, value)?;
        }
        Ok(())
    }

    fn remember(&mut self, value: impl Into<Value>) -> Value {
        let value = value.into();
        self.objects.push((value, false));
        value
    }

    fn object(&mut self) -> Result {
        check_stack()?;
        let mut prefix = Prefix::default();
        let tag = loop {
            match self.byte()? {
                tag::WITH_VARIABLES => prefix.has_variables = true,
                tag::EXTENDED => prefix.modules.push(find_of_kind(self.symbol()?.name(), true)?),
                tag::SUBCLASS => match self.named_class()? {
                    class if class == classes::hash() => prefix.by_identity = true,
                    class => prefix.subclass = Some(class),
                },
                tag => break tag,
            }
        };
        if tag == tag::LINK {
            let place = self.integer()? as usize;
            let &(value, complete) =
                self.objects.get(place).ok_or_else(|| argument_error("dump format error (unlinked)"))?;
            return if complete { self.visit(value) } else { Ok(value) };
        }
        if tag == tag::SYMBOL_LINK {
            return ok(self.linked_symbol()?);
        }
        let place = self.objects.len();
        let mut value = self.entry(tag, &mut prefix)?;
        if prefix.subclass.is_some() || prefix.by_identity && value.as_hash().is_none() {
            return Err(argument_error("dump format error (user class)"));
        }
        if prefix.has_variables {
            self.variables(value)?;
        }
        extend(value, &mut prefix)?;
        if self.freezes && value.as_class().is_none() {
            let is_plain_string = value.class() == classes::string() && value.existing_singleton().is_none();
            value = if is_plain_string && value.ivars().is_empty() { value.send("-@", ())? } else { value.freeze() };
        }
        // The result of `_load` is remembered after its variables; anything else before its parts.
        let place = if tag == tag::USER_BYTES { self.objects.len() - 1 } else { place };
        if let Some(slot) = self.objects.get_mut(place).filter(|_| tag != tag::SYMBOL) {
            *slot = (value, true);
        }
        self.visit(value)
    }

    fn visit(&self, value: Value) -> Result {
        self.visitor.map_or(Ok(value), |visitor| visitor.send("call", value))
    }

    fn entry(&mut self, tag: u8, prefix: &mut Prefix) -> Result {
        let mut class_for = |base: Class| prefix.subclass.take_if(|class| class.inherits(base)).unwrap_or(base);
        match tag {
            tag::NIL => Ok(NIL),
            tag::TRUE => Ok(TRUE),
            tag::FALSE => Ok(FALSE),
            tag::FIXNUM => ok(self.integer()?),
            tag::SYMBOL => ok(self.new_symbol(std::mem::take(&mut prefix.has_variables))?),
            tag::FLOAT => self.counted_bytes().map(|text| self.remember(wire::parse_float(&text))),
            tag::BIGNUM => {
                let (sign, words) = (if self.byte()? == b'-' { Sign::Minus } else { Sign::Plus }, self.count()?);
                self.take(words * 2).map(|bytes| self.remember(BigInt::from_bytes_le(sign, &bytes)))
            }
            tag::STRING => {
                let string = RString::with_class(class_for(classes::string()), self.counted_bytes()?, Encoding::BINARY);
                Ok(self.remember(string))
            }
            tag::REGEXP => self.regexp(class_for(classes::regexp()), std::mem::take(&mut prefix.has_variables)),
            tag::ARRAY => {
                let array = RArray::with_class(class_for(classes::array()), Vec::new());
                self.remember(array);
                (0..self.count()?).try_for_each(|_| self.object().map(|item| array.push(item)))?;
                ok(array)
            }
            tag::HASH | tag::HASH_WITH_DEFAULT => {
                self.hash(class_for(classes::hash()), prefix.by_identity, tag != tag::HASH)
            }
            tag::CLASS | tag::MODULE | tag::CLASS_OR_MODULE => {
                let path = String::from_utf8_lossy(&self.counted_bytes()?).into_owned();
                let class = if tag == tag::CLASS_OR_MODULE {
                    find_module(&path)?
                } else {
                    find_of_kind(&path, tag == tag::MODULE)?
                };
                Ok(self.remember(class))
            }
            tag::STRUCT => self.structure(),
            tag::OBJECT => self.plain_object(),
            tag::USER_OBJECT => self.user_object(prefix),
            tag::USER_BYTES => self.user_bytes(std::mem::take(&mut prefix.has_variables)),
            tag::DATA => {
                Err(type_error(format!("class {} needs to have instance method `_load_data'", self.named_class()?)))
            }
            _ => Err(argument_error(format!("dump format error({tag:#x})"))),
        }
    }

    fn regexp(&mut self, class: Class, has_variables: bool) -> Result {
        let (source, options) = (RString::binary(self.counted_bytes()?).value(), self.byte()?);
        let regexp = self.remember(class.allocate()?);
        if has_variables {
            self.variables(source)?;
        }
        source.ivars().into_iter().for_each(|(name, value)| regexp.put_ivar(name, value));
        call_original(classes::regexp(), "initialize", regexp, &[source, options.into()]).map(|_| regexp)
    }

    fn hash(&mut self, class: Class, by_identity: bool, has_default: bool) -> Result {
        let hash = RHash::with_class(class);
        self.remember(hash);
        if by_identity {
            hash.compare_by_identity()?;
        }
        for _ in 0..self.count()? {
            hash.set(self.object()?, self.object()?)?;
        }
        if has_default {
            hash.set_default_value(self.object()?);
        }
        ok(hash)
    }

    fn structure(&mut self) -> Result {
        let (class, count) = (self.named_class()?, self.count()?);
        if super::data_members(class)?.is_some() {
            let (data, fields) = (self.remember(class.allocate()?), RHash::new());
            for _ in 0..count {
                fields.set(self.symbol()?, self.object()?)?;
            }
            return call_original(constant_path("Data")?.to_class()?, "initialize", data, &[fields.value()])
                .and(Ok(data));
        } else if !class.inherits(classes::structure()) {
            return Err(type_error(format!("class {class} not a struct")));
        }
        let structure = self.remember(class.allocate()?);
        let members = members(structure)?;
        if members.len() != count {
            return Err(type_error(format!("struct {class} not compatible (struct size differs)")));
        }
        for (index, member) in members.into_iter().enumerate() {
            let name = self.symbol()?;
            if name != member {
                return Err(type_error(format!("struct {class} not compatible (:{name} for :{member})")));
            }
            call_original(classes::structure(), "[]=", structure, &[index.into(), self.object()?])?;
        }
        Ok(structure)
    }

    fn plain_object(&mut self) -> Result {
        let class = self.named_class()?;
        if class == classes::rational() || class == classes::complex() {
            return self.number_from_variables(class);
        }
        let object = class.allocate()?;
        let shapes = [classes::io(), classes::regexp(), classes::structure(), classes::time(), classes::match_data()];
        if !object.is_plain() || shapes.into_iter().any(|class| object.is_a(class)) {
            return Err(argument_error("dump format error"));
        }
        self.remember(object);
        self.variables(object)?;
        if object.is_a(classes::range()) {
            let [begin, end, exclusive] =
                ["begin", "end", "excl"].map(|name| object.remove_ivar(Symbol::literal(name)).into());
            // It was dumped before it had ends.
            if Value::is_nil(exclusive) {
                return Ok(object);
            }
            object.set_data(Range::new(begin, end, Value::is_truthy(exclusive))?);
            if object.class() == classes::range() && dialect().ranges_are_frozen {
                object.freeze();
            }
        }
        Ok(object)
    }

    /// Ruby 1.8 wrote these as it did any object.
    fn number_from_variables(&mut self, class: Class) -> Result {
        let parts = self.remember(Value::new_object(classes::object()));
        self.variables(parts)?;
        let names = if class == classes::rational() { ["@numerator", "@denominator"] } else { ["@real", "@image"] };
        classes::kernel().value().send(Symbol::new(&class.to_string()), names.map(|name| parts.ivar(name)))
    }

    fn user_object(&mut self, prefix: &mut Prefix) -> Result {
        let class = self.named_class()?;
        if class == classes::rational() || class == classes::complex() {
            self.remember(NIL);
            let parts = self.object()?.to_ary()?.to_vec();
            let name = class.to_string();
            if parts.len() != 2 {
                let kind = name.to_lowercase();
                return Err(argument_error(format!(
                    "marshaled {kind} must have an array whose length is 2 but {}",
                    parts.len()
                )));
            }
            return classes::kernel().value().send(Symbol::new(&name), &parts[..]);
        }
        let object = class.allocate()?;
        extend(object, prefix)?;
        if !object.basic_responds_to("marshal_load".into(), true)? {
            return Err(type_error(format!("instance of {class} needs to have method `marshal_load'")));
        }
        self.remember(object);
        object.send("marshal_load", self.object()?).map(|_| object)
    }

    fn user_bytes(&mut self, has_variables: bool) -> Result {
        let class = self.named_class()?;
        if !class.value().basic_responds_to("_load".into(), true)? {
            return Err(type_error(format!("class {class} needs to have method `_load'")));
        }
        let bytes = RString::binary(self.counted_bytes()?);
        if has_variables {
            self.variables(bytes.value())?;
        }
        let loader = if class == classes::encoding() { "find" } else { "_load" };
        class.value().send(loader, bytes).map(|object| self.remember(object))
    }
}

fn extend(object: Value, prefix: &mut Prefix) -> Result<()> {
    prefix.modules.drain(..).rev().try_for_each(|module| object.singleton_class()?.try_mix_in(module, false))
}

fn set_variable(object: Value, name: Symbol, value: Value) -> Result<()> {
    let encoding = match name.name() {
        "E" => Some(if value.is_truthy() { Encoding::UTF_8 } else { Encoding::US_ASCII }),
        "encoding" => {
            let name = value.to_str()?.text();
            Some(
                Encoding::find(&name)
                    .ok_or_else(|| argument_error(format!("encoding \"{name}\" is not registered")))?,
            )
        }
        _ => None,
    };
    if let Some(encoding) = encoding {
        let Some(string) = object.as_string() else {
            return Err(argument_error(format!("{} is not enc_capable", object.to_s()?.text())));
        };
        string.set_encoding(if !dialect().has_encodings { Encoding::BINARY } else { encoding });
        return Ok(());
    }
    match (name.name(), object.as_hash(), object.as_class()) {
        ("K", Some(hash), _) => hash.set_holds_keywords(),
        (.., Some(class)) => {
            let kind = if class.is_module() { "module" } else { "class" };
            return Err(argument_error(format!("instance variable to {kind} \"{class}\"")));
        }
        ("mesg", ..) => object.set_ivar("message", value).map(drop)?,
        ("bt", ..) if value.is_nil() => {}
        ("bt", ..) => object.set_ivar("backtrace", value).map(drop)?,
        _ => object.set_ivar(name, value).map(drop)?,
    }
    Ok(())
}

//! `Marshal.dump`.

use super::wire::{self, tag};
use super::{call_original, members};
use crate::support::to_i32;
use num_bigint::{BigInt, Sign};
use std::collections::HashMap;
use tu2rs_object::*;

const WRITES_LONG_FLOATS: tu2rs_object::Era = tu2rs_object::version::before(tu2rs_object::version::V1_9);

type Variables = Vec<(Symbol, Value)>;

/// An exception's hidden state that is written under another name, or not at all.
const EXCEPTION_STATE: [&str; 4] = ["message", "backtrace", "locations", "location_objects"];

pub fn dump(_: Value, args: &[Value]) -> Result {
    let (out, limit) = match args[1..] {
        [] => (None, NIL),
        [limit] if limit.is_integer() => (None, limit),
        [out] => (Some(out), NIL),
        [out, limit, ..] => (Some(out), limit),
    };
    if let Some(out) = out {
        if !out.responds_to("write")? {
            return Err(type_error("instance of IO needed"));
        }
        out.try_send("binmode", ())?;
    }
    let mut writer = Writer { out: vec![wire::MAJOR, wire::MINOR], ..Writer::default() };
    writer.depth_left = limit.non_nil().map_or(Ok(-1), to_i32)?.into();
    writer.object(args[0])?;
    let bytes = RString::binary(writer.out);
    out.map_or(ok(bytes), |out| out.send("write", bytes).map(|_| out))
}

#[derive(Default)]
struct Writer {
    out: Vec<u8>,
    symbols: HashMap<Symbol, usize>,
    /// The place of each object in `written`, by identity.
    places: HashMap<usize, usize>,
    written: Vec<Value>,
    encoding_names: HashMap<usize, Value>,
    /// Negative for no limit.
    depth_left: i64,
}

impl Writer {
    fn count(&mut self, count: usize) {
        wire::write_integer(&mut self.out, count as i64);
    }

    fn tagged_bytes(&mut self, tag: u8, bytes: &[u8]) {
        self.out.push(tag);
        wire::write_bytes(&mut self.out, bytes);
    }

    fn symbol(&mut self, symbol: Symbol) -> Result<()> {
        if let Some(&place) = self.symbols.get(&symbol) {
            self.out.push(tag::SYMBOL_LINK);
            self.count(place);
            return Ok(());
        }
        self.symbols.insert(symbol, self.symbols.len());
        let variables = if symbol.bytes().is_ascii() { Vec::new() } else { self.encoding(symbol.encoding()) };
        self.with_variables(variables, &mut |writer| {
            writer.tagged_bytes(tag::SYMBOL, symbol.bytes());
            Ok(())
        })
    }

    fn remember(&mut self, value: Value) {
        if value.as_small().is_none() {
            self.places.insert(value.bits(), self.written.len());
        }
        self.written.push(value);
    }

    /// The variable that names an encoding. Binary needs none.
    fn encoding(&mut self, encoding: Encoding) -> Variables {
        match encoding {
            _ if encoding == Encoding::BINARY || !dialect().has_encodings => Vec::new(),
            Encoding::UTF_8 | Encoding::US_ASCII => vec![(Symbol::literal("E"), (encoding == Encoding::UTF_8).into())],
            _ => {
                let name = self
                    .encoding_names
                    .entry(encoding.index())
                    .or_insert_with(|| RString::binary(encoding.name()).value());
                vec![(Symbol::literal("encoding"), *name)]
            }
        }
    }

    fn variables(&mut self, variables: Variables) -> Result<()> {
        self.count(variables.len());
        variables.into_iter().try_for_each(|(name, value)| {
            self.symbol(name)?;
            // The encoding's flag does not count towards the depth limit.
            if name.name() == "E" { self.entry(value) } else { self.object(value) }
        })
    }

    fn with_variables(&mut self, variables: Variables, body: &mut dyn FnMut(&mut Writer) -> Result<()>) -> Result<()> {
        if variables.is_empty() {
            return body(self);
        }
        self.out.push(tag::WITH_VARIABLES);
        body(self)?;
        self.variables(variables)
    }

    fn named(&mut self, tag: u8, class: Class) -> Result<()> {
        self.out.push(tag);
        self.symbol(Symbol::new(class_path(class)?))
    }

    fn extensions(&mut self, value: Value) -> Result<()> {
        let Some(singleton) = value.existing_singleton() else { return Ok(()) };
        if !singleton.own_methods().is_empty() || !singleton.value().ivars().is_empty() {
            return Err(type_error("singleton can't be dumped"));
        }
        singleton
            .segment()
            .into_iter()
            .filter(|module| module.is_module())
            .try_for_each(|module| self.named(tag::EXTENDED, module))
    }

    /// What precedes a String, Regexp, Array or Hash that is more than a plain one.
    fn subclass(&mut self, value: Value, base: Class) -> Result<()> {
        self.extensions(value)?;
        if value.class() == base { Ok(()) } else { self.named(tag::SUBCLASS, value.class()) }
    }

    fn object(&mut self, value: Value) -> Result<()> {
        check_stack()?;
        if self.depth_left == 0 {
            return Err(argument_error("exceed depth limit"));
        }
        self.depth_left -= 1;
        self.entry(value)?;
        self.depth_left += 1;
        Ok(())
    }

    fn entry(&mut self, value: Value) -> Result<()> {
        if let Some(constant) =
            [(NIL, tag::NIL), (TRUE, tag::TRUE), (FALSE, tag::FALSE)].iter().find(|it| it.0 == value)
        {
            self.out.push(constant.1);
        } else if let Some(number) = value.as_small().filter(|number| wire::FIXNUMS.contains(number)) {
            self.out.push(tag::FIXNUM);
            wire::write_integer(&mut self.out, number);
        } else if let Some(symbol) = value.as_symbol() {
            self.symbol(symbol)?;
        } else if let Some(&place) = self.places.get(&value.bits()) {
            self.out.push(tag::LINK);
            self.count(place);
        } else if let Some(number) = value.as_float() {
            self.remember(value);
            let is_long = tu2rs_object::dialect().has(WRITES_LONG_FLOATS) && number.is_finite() && number != 0.0;
            let bytes = if is_long { wire::long_float(number) } else { wire::float_text(number).into_bytes() };
            self.tagged_bytes(tag::FLOAT, &bytes);
        } else if let Some(number) = value.as_integer() {
            self.remember(value);
            self.big_integer(&number);
        } else if has_hook(value, "marshal_dump")? {
            self.remember(value);
            let stand_in = value.send("marshal_dump", ())?;
            self.named(tag::USER_OBJECT, value.class())?;
            self.object(stand_in)?;
        } else if has_hook(value, "_dump")? {
            self.user_bytes(value)?;
            self.remember(value);
        } else {
            self.remember(value);
            self.composite(value)?;
        }
        Ok(())
    }

    fn big_integer(&mut self, number: &BigInt) {
        let (sign, mut bytes) = number.to_bytes_le();
        bytes.resize(bytes.len().next_multiple_of(2), 0);
        self.out.extend([tag::BIGNUM, if sign == Sign::Minus { b'-' } else { b'+' }]);
        self.count(bytes.len() / 2);
        self.out.extend(bytes);
    }

    fn user_bytes(&mut self, value: Value) -> Result<()> {
        let text = value.send("_dump", self.depth_left.max(-1))?;
        let bytes = text.as_string().ok_or_else(|| type_error("_dump() must return string"))?;
        let mut variables = self.encoding(bytes.encoding());
        variables.extend(text.all_ivars());
        self.with_variables(variables, &mut |writer| {
            writer.named(tag::USER_BYTES, value.class())?;
            wire::write_bytes(&mut writer.out, &bytes.bytes());
            Ok(())
        })
    }

    fn composite(&mut self, value: Value) -> Result<()> {
        if let Some(class) = value.as_class() {
            if class.is_singleton() {
                return Err(type_error("singleton class can't be dumped"));
            }
            self.tagged_bytes(if class.is_module() { tag::MODULE } else { tag::CLASS }, class_path(class)?.as_bytes());
            Ok(())
        } else if let Some(string) = value.as_string() {
            self.text(value, classes::string(), string, None)
        } else if value.is_a(classes::regexp()) {
            let source = call_original(classes::regexp(), "source", value, &[])?.to_str()?.copy();
            source.set_encoding(if !dialect().has_encodings {
                Encoding::BINARY
            } else {
                crate::to_encoding(value.send("encoding", ())?)?
            });
            let options = call_original(classes::regexp(), "options", value, &[])?.to_i64()?;
            self.text(value, classes::regexp(), source, Some(options as u8))
        } else if let Some(array) = value.as_array() {
            self.with_variables(value.ivars(), &mut |writer| {
                writer.subclass(value, classes::array())?;
                writer.out.push(tag::ARRAY);
                writer.count(array.len());
                array.to_vec().into_iter().try_for_each(|item| writer.object(item))
            })
        } else if let Some(hash) = value.as_hash() {
            self.hash(hash)
        } else if value.is_a(classes::structure()) {
            let fields = call_original(classes::structure(), "to_a", value, &[])?.to_ary()?;
            self.with_variables(value.ivars(), &mut |writer| {
                writer.extensions(value)?;
                writer.named(tag::STRUCT, value.class())?;
                writer.variables(members(value)?.into_iter().zip(fields.iter()).collect())
            })
        } else if let Some(names) = super::data_members(value.class())? {
            let fields = value.ivar("values").to_ary()?;
            self.extensions(value)?;
            self.named(tag::STRUCT, value.class())?;
            self.variables(names.into_iter().zip(fields.iter()).collect())
        } else {
            let variables = state(value)?;
            self.extensions(value)?;
            self.named(tag::OBJECT, value.class())?;
            self.variables(variables)
        }
    }

    /// A String, or with `options` a Regexp.
    fn text(&mut self, value: Value, base: Class, text: RString, options: Option<u8>) -> Result<()> {
        let mut variables = self.encoding(text.encoding());
        variables.extend(value.ivars());
        self.with_variables(variables, &mut |writer| {
            writer.subclass(value, base)?;
            writer.tagged_bytes(if options.is_some() { tag::REGEXP } else { tag::STRING }, &text.bytes());
            writer.out.extend(options);
            Ok(())
        })
    }

    fn hash(&mut self, hash: RHash) -> Result<()> {
        if !hash.default_proc().is_nil() {
            return Err(type_error("can't dump hash with default proc"));
        }
        let mut variables = Vec::from_iter(hash.holds_keywords().then_some((Symbol::literal("K"), TRUE)));
        variables.extend(hash.value().ivars());
        let default = hash.default_value().non_nil();
        self.with_variables(variables, &mut |writer| {
            writer.subclass(hash.value(), classes::hash())?;
            if hash.compares_by_identity() {
                writer.named(tag::SUBCLASS, classes::hash())?;
            }
            writer.out.push(if default.is_some() { tag::HASH_WITH_DEFAULT } else { tag::HASH });
            writer.count(hash.len());
            hash.to_vec()
                .into_iter()
                .flat_map(<[Value; 2]>::from)
                .chain(default)
                .try_for_each(|item| writer.object(item))
        })
    }
}

fn has_hook(value: Value, name: &'static str) -> Result<bool> {
    if value.has_builtin("respond_to?") || value.find_method("respond_to?").is_none() {
        return value.basic_responds_to(name.into(), true);
    }
    let arguments = [sym(name), TRUE];
    let count = if crate::support::takes_one_argument(value, "respond_to?")? { 1 } else { 2 };
    Ok(value.send("respond_to?", &arguments[..count])?.is_truthy())
}

/// The variables that stand for an object of no other shape.
fn state(value: Value) -> Result<Variables> {
    let named = |(name, field): (&'static str, Value)| (Symbol::literal(name), field);
    if let Some(range) = value.as_range() {
        let ends = [("excl", range.exclusive.into()), ("begin", range.begin), ("end", range.end)];
        return Ok(ends.into_iter().map(named).chain(value.ivars()).collect());
    }
    if value.is_a(classes::exception()) {
        let is_kept = |(name, field): &(Symbol, Value)| match name.name() {
            "cause" => !field.is_nil(),
            "receiver" => value.is_a(classes::key_error()),
            name => !EXCEPTION_STATE.contains(&name),
        };
        let fixed = [("mesg", message_of(value)?), ("bt", backtrace_of(value))];
        return Ok(fixed.into_iter().map(named).chain(value.all_ivars().into_iter().filter(is_kept)).collect());
    }
    // A Mutex gets its Rust data only when it is first locked.
    let is_mutex = value.class().lineage().any(|class| class.name() == Some("Thread::Mutex"));
    match [classes::io(), classes::match_data()].into_iter().find(|&class| value.is_a(class)) {
        Some(class) => Err(type_error(format!("can't dump {class}"))),
        None if value.is_plain() && value.shared_data().is_none() && !is_mutex => Ok(value.all_ivars()),
        None => Err(type_error(format!("no _dump_data is defined for class {}", value.class()))),
    }
}

fn class_path(class: Class) -> Result<&'static str> {
    let Some(name) = class.name().filter(|name| !name.starts_with('#')) else {
        let kind = if class.is_module() { "module" } else { "class" };
        return Err(type_error(format!("can't dump anonymous {kind} {class}")));
    };
    if super::load::find_module(name)? == class {
        Ok(name)
    } else {
        Err(type_error(format!("{name} can't be referred to")))
    }
}

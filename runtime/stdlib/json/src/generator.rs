//! Ruby values to text, and the `to_json` methods.

use crate::state::{self, Gap, State};
use crate::{ext, json, tokens, too_deep};
use std::rc::Rc;
use tu2rs_object::language::hash;
use tu2rs_object::{
    Encoding, Error, FALSE, NIL, RArray, RHash, RString, Result, TRUE, Value, check_stack, classes, ok,
};

struct Generator {
    /// The `JSON::State` that other objects' `to_json` receives.
    object: Value,
    state: Rc<State>,
    out: Vec<u8>,
}

pub(crate) fn define() {
    let methods = ext().define_module("Generator").define_module("GeneratorMethods");
    for (name, class) in [
        ("Hash", classes::hash()),
        ("Array", classes::array()),
        ("Integer", classes::integer()),
        ("Float", classes::float()),
        ("String", classes::string()),
        ("TrueClass", classes::true_class()),
        ("FalseClass", classes::false_class()),
        ("NilClass", classes::nil_class()),
    ] {
        class.include(methods.define_module(name).defn("to_json", 0..=1, to_json));
    }
    classes::object().include(methods.define_module("Object").defn("to_json", 0..=1, |this, args| {
        let text = state::string(this.send("to_s", ())?)?;
        text.value().send("to_json", state::from_state(args.first().copied().unwrap_or(NIL))?)
    }));
    let extension = methods
        .define_module("String")
        .def0("to_json_raw_object", |this| {
            hash((json().value().send("create_id", ())?, this.class_name(), "raw", this.send("bytes", ())?))
        })
        .defn("to_json_raw", .., |this, args| to_json(this.send("to_json_raw_object", ())?, args))
        .define_module("Extend")
        .def1("json_create", |_, object| object.send("[]", "raw")?.send("pack", "C*"));
    classes::string().metaclass().include(extension);
}

fn to_json(this: Value, args: &[Value]) -> Result {
    Generator::run(state::from_state(args.first().copied().unwrap_or(NIL))?, this, Generator::builtin)
}

pub(crate) fn generate(state: Value, value: Value) -> Result {
    Generator::run(state, value, Generator::value)
}

/// The text in UTF-8, or as it is when it cannot be converted.
pub(crate) fn to_utf8(text: RString) -> Result<RString> {
    if [Encoding::UTF_8, Encoding::US_ASCII, Encoding::BINARY].contains(&text.encoding()) {
        return Ok(text);
    }
    match text.value().send("encode", "UTF-8") {
        Err(error) if error.is_a(classes::encoding_error()) => Ok(text),
        converted => converted?.to_str(),
    }
}

impl Generator {
    fn run(object: Value, value: Value, write: fn(&mut Self, Value) -> Result<()>) -> Result {
        let mut generator = Self { object, state: object.expect_data()?, out: Vec::new() };
        write(&mut generator, value)?;
        ok(RString::new(generator.out))
    }

    fn value(&mut self, value: Value) -> Result<()> {
        let class = value.dispatch_class();
        let is_builtin = [classes::hash(), classes::array(), classes::string()].contains(&class)
            || [NIL, TRUE, FALSE].contains(&value)
            || value.is_integer()
            || value.is_float();
        if is_builtin {
            self.builtin(value)
        } else if value.responds_to("to_json")? {
            let text = state::string(value.send("to_json", self.object)?)?;
            self.out.extend_from_slice(&text.bytes());
            Ok(())
        } else {
            self.string(state::string(value.send("to_s", ())?)?)
        }
    }

    fn builtin(&mut self, value: Value) -> Result<()> {
        if let Some(text) = value.as_string() {
            return self.string(text);
        } else if let Some(hash) = value.as_hash() {
            return self.object(hash);
        } else if let Some(array) = value.as_array() {
            return self.array(array);
        }
        let text = if value.is_nil() { "null".to_owned() } else { value.to_s()?.text() };
        if let Some(number) = value.as_float().filter(|number| !number.is_finite() && !self.state.allow_nan.get()) {
            // Ruby's message opens with the line of its C source that raised it.
            let line = if number.is_nan() { 1003 } else { 1000 };
            return Err(Error::of("JSON::GeneratorError", format!("{line}: {text} not allowed in JSON")));
        }
        self.out.extend_from_slice(text.as_bytes());
        Ok(())
    }

    fn string(&mut self, text: RString) -> Result<()> {
        let (text, state) = (to_utf8(text)?, &self.state);
        let quoted = tokens::quote(&text.bytes(), state.ascii_only.get(), state.escape_slash.get(), &mut self.out);
        quoted.map_err(|problem| Error::of("JSON::GeneratorError", problem))
    }

    fn open(&mut self, bracket: u8) -> Result<()> {
        check_stack()?;
        let (depth, limit) = (self.state.depth.get(), self.state.max_nesting.get());
        if limit != 0 && depth >= limit {
            return Err(too_deep(depth));
        }
        self.state.depth.set(depth + 1);
        self.out.push(bracket);
        Ok(())
    }

    fn new_line(&mut self, newline: Gap) {
        self.state.write(newline, &mut self.out);
        if self.state.has(Gap::Indent) {
            (0..self.state.depth.get()).for_each(|_| self.state.write(Gap::Indent, &mut self.out));
        }
    }

    fn close(&mut self, newline: Gap, bracket: u8) {
        self.state.depth.set(self.state.depth.get() - 1);
        if self.state.has(newline) {
            self.new_line(newline);
        }
        self.out.push(bracket);
    }

    fn array(&mut self, array: RArray) -> Result<()> {
        self.open(b'[')?;
        if array.is_empty() {
            self.state.write(Gap::ArrayNewline, &mut self.out);
        }
        for (index, item) in array.iter().enumerate() {
            self.out.extend((index > 0).then_some(b','));
            self.new_line(Gap::ArrayNewline);
            self.value(item)?;
        }
        self.close(Gap::ArrayNewline, b']');
        Ok(())
    }

    fn object(&mut self, hash: RHash) -> Result<()> {
        self.open(b'{')?;
        for (index, (key, value)) in hash.pairs().enumerate() {
            self.out.extend((index > 0).then_some(b','));
            self.new_line(Gap::ObjectNewline);
            let name = match key.as_symbol() {
                Some(symbol) => symbol.to_rstring(),
                None if key.dispatch_class() == classes::string() => key.to_str()?,
                None => state::string(key.send("to_s", ())?)?,
            };
            self.value(name.value())?;
            self.state.write(Gap::SpaceBefore, &mut self.out);
            self.out.push(b':');
            self.state.write(Gap::Space, &mut self.out);
            self.value(value)?;
        }
        self.close(Gap::ObjectNewline, b'}');
        Ok(())
    }
}

//! `JSON::Parser`: text to Ruby values.

use crate::tokens::{self, Number};
use crate::{ext, json, too_deep};
use tu2rs_object::{
    Arity, Encoding, Error, FALSE, NIL, RArray, RHash, RString, Result, Symbol, TRUE, Value, argument_error,
    check_stack, classes, constant_path, ok, split_keywords, type_error,
};

/// Ruby's messages open with the line of its C source that raised them.
#[derive(Clone, Copy)]
enum Fault {
    NotANumber = 225,
    Infinity = 232,
    MinusInfinity = 249,
    InArray = 451,
    SurrogatePair = 521,
    AtTopLevel = 859,
}

struct Parser {
    source: Vec<u8>,
    max_nesting: i64,
    allow_nan: bool,
    symbolize_names: bool,
    freeze: bool,
    /// The key that names a class, when additions are on.
    create_id: Option<Value>,
    object_class: Option<Value>,
    array_class: Option<Value>,
    decimal_class: Option<Value>,
    match_string: Option<RHash>,
}

/// A value and the offset after it. `None` leaves the error to the enclosing array or the top level.
type Parsed = Result<Option<(Value, usize)>>;

pub(crate) fn define() {
    let class = ext()
        .define_class("Parser", classes::object())
        .defn("initialize", .., initialize)
        .def0("parse", |this| initialized(this)?.document())
        .def0("source", |this| ok(RString::from_bytes(initialized(this)?.source.clone(), Encoding::UTF_8)));
    json().define_constant("Parser", class);
}

fn initialized(this: Value) -> Result<std::rc::Rc<Parser>> {
    this.data().ok_or_else(|| type_error("uninitialized instance"))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, options) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let option = |name| options?.option(name);
    let flag = |name| option(name).is_some_and(Value::is_truthy);
    const REFUSES_SYMBOLS_WITH_ADDITIONS: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V2_4);
    if flag("symbolize_names")
        && flag("create_additions")
        && tu2rs_object::dialect().has(REFUSES_SYMBOLS_WITH_ADDITIONS)
    {
        return Err(argument_error("options :symbolize_names and :create_additions cannot be  used in conjunction"));
    }
    let create_id = match option("create_id") {
        _ if !flag("create_additions") => None,
        None => Some(json().value().send("create_id", ())?),
        given => given,
    };
    let max_nesting = option("max_nesting").map_or(Ok(100), crate::state::nesting_limit)?;
    let mut source = args[0].to_str()?;
    if ![Encoding::UTF_8, Encoding::BINARY].contains(&source.encoding()) {
        source = crate::generator::to_utf8(source)?;
    }
    this.set_data(Parser {
        source: source.to_vec(),
        max_nesting,
        allow_nan: flag("allow_nan"),
        symbolize_names: flag("symbolize_names"),
        freeze: flag("freeze"),
        create_id,
        object_class: option("object_class").and_then(Value::non_nil),
        array_class: option("array_class").and_then(Value::non_nil),
        decimal_class: option("decimal_class").and_then(Value::non_nil),
        match_string: option("match_string").and_then(Value::as_hash),
    });
    Ok(this)
}

impl Parser {
    fn error(&self, fault: Fault, at: usize) -> Error {
        let problem = if let Fault::SurrogatePair = fault { "incomplete surrogate pair" } else { "unexpected token" };
        let rest = self.source.get(at..).and_then(|rest| rest.split(|&byte| byte == 0).next()).unwrap_or_default();
        let message = [format!("{}: {problem} at '", fault as u16).as_bytes(), rest, b"'"].concat();
        if let Ok(text) = std::str::from_utf8(&message) {
            return Error::of("JSON::ParserError", text);
        }
        match constant_path("JSON::ParserError").and_then(Value::to_class) {
            Ok(class) => Error::with_message(class, RString::new(message).value()),
            Err(error) => error,
        }
    }

    fn skip_blanks(&self, at: usize, fault: Fault) -> Result<usize> {
        tokens::skip_blanks(&self.source, at).map_err(|at| self.error(fault, at))
    }

    /// The value at `at` and the offset of the token after it.
    fn element(&self, at: usize, depth: i64, fault: Fault) -> Result<(Value, usize)> {
        let (value, end) = self.value(at, depth)?.ok_or_else(|| self.error(fault, at))?;
        Ok((value, self.skip_blanks(end, fault)?))
    }

    fn document(&self) -> Result {
        let (value, end) = self.element(self.skip_blanks(0, Fault::AtTopLevel)?, 0, Fault::AtTopLevel)?;
        if end == self.source.len() { Ok(value) } else { Err(self.error(Fault::AtTopLevel, end)) }
    }

    fn value(&self, at: usize, depth: i64) -> Parsed {
        let rest = &self.source[at..];
        let unusual = |number: f64, length: usize, fault, reported| {
            if self.allow_nan { Ok(Some((number.into(), at + length))) } else { Err(self.error(fault, reported)) }
        };
        let parsed = match rest.first() {
            Some(b'"') => self.string_value(at)?,
            Some(b'[') => Some(self.array(at, self.deeper(depth)?)?),
            Some(b'{') => self.object(at, self.deeper(depth)?)?,
            _ if rest.starts_with(b"null") => Some((NIL, at + 4)),
            _ if rest.starts_with(b"true") => Some((TRUE, at + 4)),
            _ if rest.starts_with(b"false") => Some((FALSE, at + 5)),
            _ if rest.starts_with(b"NaN") => unusual(f64::NAN, 3, Fault::NotANumber, at)?,
            // Ruby quotes from one byte too early.
            _ if rest.starts_with(b"Infinity") => unusual(f64::INFINITY, 8, Fault::Infinity, at.wrapping_sub(1))?,
            _ if rest.starts_with(b"-Infinity") => unusual(f64::NEG_INFINITY, 9, Fault::MinusInfinity, at)?,
            _ => self.number(at)?,
        };
        Ok(match parsed {
            Some((value, end)) if self.freeze => Some((value.freeze(), end)),
            _ => parsed,
        })
    }

    fn deeper(&self, depth: i64) -> Result<i64> {
        check_stack()?;
        if self.max_nesting != 0 && depth >= self.max_nesting { Err(too_deep(depth + 1)) } else { Ok(depth + 1) }
    }

    fn number(&self, at: usize) -> Parsed {
        let Some((kind, length)) = tokens::number(&self.source[at..]) else { return Ok(None) };
        let digits = &*String::from_utf8_lossy(&self.source[at..at + length]);
        let value = match (kind, self.decimal_class) {
            (Number::Integer, _) => digits.parse::<i64>().map_or_else(|_| Value::from(digits).send("to_i", ()), ok)?,
            (Number::Decimal, None) => digits.parse::<f64>().ok().into(),
            (Number::Decimal, Some(class)) if class.responds_to("try_convert")? => class.send("try_convert", digits)?,
            (Number::Decimal, Some(class)) if class.responds_to("new")? => class.send("new", digits)?,
            // BigDecimal and Float are made by the function of their name.
            (Number::Decimal, Some(class)) => {
                classes::kernel().value().send(class.send("name", ())?.to_name()?, digits)?
            }
        };
        Ok(Some((value, at + length)))
    }

    fn string(&self, at: usize) -> Result<Option<(Vec<u8>, usize)>> {
        let Some((b'"', rest)) = self.source[at..].split_first() else { return Ok(None) };
        let Some(length) = tokens::closing_quote(rest) else { return Ok(None) };
        let bytes = tokens::unescape(&rest[..length]).map_err(|bad| self.error(Fault::SurrogatePair, at + 1 + bad))?;
        Ok(Some((bytes, at + length + 2)))
    }

    fn string_value(&self, at: usize) -> Parsed {
        let Some((bytes, end)) = self.string(at)? else { return Ok(None) };
        let string = RString::new(bytes).value();
        for (pattern, class) in self.create_id.and(self.match_string).map(RHash::to_vec).unwrap_or_default() {
            if class.send("json_creatable?", ())?.is_truthy() && pattern.send("match", string)?.is_truthy() {
                return Ok(Some((class.send("json_create", string)?, end)));
            }
        }
        Ok(Some((if self.freeze { string.send("-@", ())? } else { string }, end)))
    }

    fn array(&self, start: usize, depth: i64) -> Result<(Value, usize)> {
        let array = self.array_class.map_or_else(|| ok(RArray::empty()), |class| class.send("new", ()))?;
        let mut at = self.skip_blanks(start + 1, Fault::InArray)?;
        if self.source.get(at) == Some(&b']') {
            return Ok((array, at + 1));
        }
        loop {
            let (item, end) = self.element(at, depth, Fault::InArray)?;
            match array.as_array() {
                Some(array) if self.array_class.is_none() => array.push(item),
                _ => _ = array.send("<<", item)?,
            }
            match self.source.get(end) {
                Some(b']') => return Ok((array, end + 1)),
                Some(b',') => at = self.skip_blanks(end + 1, Fault::InArray)?,
                _ => return Err(self.error(Fault::InArray, end)),
            }
        }
    }

    fn object(&self, start: usize, depth: i64) -> Parsed {
        let object = self.object_class.map_or_else(|| ok(RHash::new()), |class| class.send("new", ()))?;
        let Some(end) = self.members(object, start + 1, depth)? else { return Ok(None) };
        if let Some(key) = self.create_id
            && let Some(name) = object.send("[]", key)?.non_nil()
        {
            let class = json().value().send("deep_const_get", name)?;
            if class.send("json_creatable?", ())?.is_truthy() {
                return Ok(Some((class.send("json_create", object)?, end)));
            }
        }
        Ok(Some((object, end)))
    }

    /// Fills `object` and gives the offset after its closing brace.
    fn members(&self, object: Value, start: usize, depth: i64) -> Result<Option<usize>> {
        let next_token = |at| tokens::skip_blanks(&self.source, at).ok();
        let after = |at, byte| next_token(at).filter(|&at| self.source.get(at) == Some(&byte)).map(|at| at + 1);
        if let Some(end) = after(start, b'}') {
            return Ok(Some(end));
        }
        let mut next = next_token(start);
        while let Some(at) = next {
            let Some((name, end)) = self.string(at)? else { break };
            let Some(at) = after(end, b':').and_then(next_token) else { break };
            let Some((value, end)) = self.value(at, depth)? else { break };
            let name = match str::from_utf8(&name) {
                Ok(name) if self.symbolize_names => Symbol::new(name).value(),
                Err(_) if self.symbolize_names => RString::new(name).value().send("to_sym", ())?,
                _ => RString::new(name).value().freeze(),
            };
            match object.as_hash() {
                Some(hash) if self.object_class.is_none() => hash.set(name, value)?,
                _ => _ = object.send("[]=", (name, value))?,
            }
            if let Some(end) = after(end, b'}') {
                return Ok(Some(end));
            }
            next = after(end, b',').and_then(next_token);
        }
        Ok(None)
    }
}

//! Encoding::Converter.

use super::conversion::{Options, Route, decorators, endpoint, not_found, to_unicode};
use super::transcoder::{Fault, Transcoder, flags};
use super::{charset_of, faults, object_of};
use std::cell::RefCell;
use std::rc::Rc;
use tu2rs_object::{
    Arity, Encoding, Error, FALSE, NIL, RString, Result, Value, argument_error, classes, ok, split_keywords, sym,
    unsupported,
};

struct Converter {
    route: Route,
    flags: u32,
    transcoder: Transcoder,
    replacement: Option<RString>,
    /// Input taken from the caller but not yet converted.
    unread: Vec<u8>,
    /// Output that the caller has had no room for.
    unwritten: Vec<u8>,
    status: &'static str,
    fault: Option<Fault>,
}

pub(super) fn define() {
    let class = classes::encoding().define_class("Converter", classes::object());
    for (name, value) in [
        ("INVALID_MASK", flags::INVALID_MASK),
        ("INVALID_REPLACE", flags::INVALID_REPLACE),
        ("UNDEF_MASK", flags::UNDEF_MASK),
        ("UNDEF_REPLACE", flags::UNDEF_REPLACE),
        ("UNDEF_HEX_CHARREF", flags::UNDEF_HEX_CHARREF),
        ("PARTIAL_INPUT", flags::PARTIAL_INPUT),
        ("AFTER_OUTPUT", flags::AFTER_OUTPUT),
        ("UNIVERSAL_NEWLINE_DECORATOR", flags::UNIVERSAL_NEWLINE),
        ("CRLF_NEWLINE_DECORATOR", flags::CRLF_NEWLINE),
        ("CR_NEWLINE_DECORATOR", flags::CR_NEWLINE),
        ("XML_TEXT_DECORATOR", flags::XML_TEXT),
        ("XML_ATTR_CONTENT_DECORATOR", flags::XML_ATTR_CONTENT),
        ("XML_ATTR_QUOTE_DECORATOR", flags::XML_ATTR_QUOTE),
    ] {
        class.define_constant(name, value);
    }
    class.metaclass().def1("asciicompat_encoding", ascii_compatible_encoding).defn(
        "search_convpath",
        2..=3,
        |_, args| Ok(Converter::open(args)?.path()),
    );
    // IO asks this before it reads, since ASCII text alone would pass without a converter.
    class.metaclass().def2("__check__", check_ruby_converts).private("__check__");
    class
        .defn("initialize", 1..=3, initialize)
        .def0("source_encoding", |this| Ok(object_of(data(this)?.borrow().route.from)))
        .def0("destination_encoding", |this| Ok(object_of(data(this)?.borrow().route.to)))
        .def0("convpath", |this| Ok(data(this)?.borrow().path()))
        .def0("inspect", inspect)
        .def1("==", equals)
        .def0("replacement", |this| ok(data(this)?.borrow().replacement()))
        .def1("replacement=", set_replacement)
        .def1("convert", |this, text| convert(this, &text.to_str()?.to_vec(), false))
        .def0("finish", |this| convert(this, &[], true))
        .defn("primitive_convert", 2..=5, primitive_convert)
        .def0("primitive_errinfo", error_details)
        .def0("last_error", |this| ok(last_error(this)?.and_then(Error::exception)))
        .def1("insert_output", insert_output)
        .defn("putback", 0..=1, put_back);
}

/// Raises where Ruby itself has no converter between the encodings with these names.
fn check_ruby_converts(_: Value, from: Value, to: Value) -> Result {
    use super::codec::{Codec, Missing};
    for name in [from, to] {
        if matches!(Codec::of_encoding(&name.to_str()?.text()), Err(Missing::InRuby)) {
            Converter::open(&[from, to])?;
        }
    }
    Ok(NIL)
}

fn data(this: Value) -> Result<Rc<RefCell<Converter>>> {
    this.expect_data()
}

impl Converter {
    fn open(args: &[Value]) -> Result<Converter> {
        let (args, keywords) = split_keywords(args);
        Arity::from(2..=3).check(args.len())?;
        let options = match args.get(2).and_then(|options| options.non_nil()) {
            Some(bits) => Options::with_flags(bits.to_i64()? as u32),
            None => Options::read(keywords)?,
        };
        let (from, to) = (endpoint(args[0])?, endpoint(args[1])?);
        if from == Err(String::new()) && from == to {
            return Err(unsupported("an Encoding::Converter without encodings"));
        }
        if from == to {
            return Err(not_found(&from, &to, options.flags));
        }
        let route = Route::between(&from, &to, options.flags)?;
        Ok(Converter {
            route,
            flags: options.flags,
            transcoder: route.open(&options)?,
            replacement: options.replacement.map(RString::copy),
            unread: Vec::new(),
            unwritten: Vec::new(),
            status: "source_buffer_empty",
            fault: None,
        })
    }

    fn path(&self) -> Value {
        let step = |pair: &[Encoding]| Value::from(vec![object_of(pair[0]), object_of(pair[1])]);
        let mut steps: Vec<Value> = self.route.stops().windows(2).map(step).collect();
        // Decorators work on ASCII, so they come before a step that leaves it.
        let at = steps.len() - usize::from(!self.route.to.is_ascii_compatible());
        steps.splice(at..at, decorators(self.flags).map(|name| RString::ascii(name).value()));
        steps.into()
    }

    fn replacement(&self) -> RString {
        let encoding = if charset_of(self.route.to).is_unicode() { Encoding::UTF_8 } else { Encoding::US_ASCII };
        self.replacement.map_or_else(|| RString::from_bytes(&*self.transcoder.replacement, encoding), RString::copy)
    }

    /// Converts as much of `source` as can be, and leaves the rest in it.
    fn feed(&mut self, source: &mut Vec<u8>, last: bool) {
        self.unread.append(source);
        let bytes = std::mem::take(&mut self.unread);
        let mut input = &bytes[..];
        self.fault = self.transcoder.convert(&mut input, last, &mut self.unwritten).err();
        let (kept, status) = match &self.fault {
            Some(Fault::Invalid { read_again, .. }) => (read_again.len(), "invalid_byte_sequence"),
            Some(Fault::Incomplete(_)) => (0, "incomplete_input"),
            Some(_) => (0, "undefined_conversion"),
            None if last => {
                self.transcoder.finish(&mut self.unwritten);
                (0, "finished")
            }
            None => (input.len(), "source_buffer_empty"),
        };
        (self.unread, *source, self.status) = (input[..kept].to_vec(), input[kept..].to_vec(), status);
    }
}

fn initialize(this: Value, args: &[Value]) -> Result {
    if matches!(args, [path] if path.as_array().is_some()) {
        return Err(unsupported("Encoding::Converter.new with a conversion path"));
    }
    this.set_data(RefCell::new(Converter::open(args)?));
    Ok(this)
}

fn ascii_compatible_encoding(_: Value, encoding: Value) -> Result {
    let name = match endpoint(encoding)?.map_or("", Encoding::name) {
        "UTF-16" | "UTF-16BE" | "UTF-16LE" | "UTF-32" | "UTF-32BE" | "UTF-32LE" => "UTF-8",
        "ISO-2022-JP" => "stateless-ISO-2022-JP",
        "ISO-2022-JP-KDDI" => "stateless-ISO-2022-JP-KDDI",
        "CP50220" | "CP50221" => "CP51932",
        "IBM037" => "ISO-8859-1",
        _ => return Ok(NIL),
    };
    ok(Encoding::find(name).map(object_of))
}

fn inspect(this: Value) -> Result {
    let Route { from, to } = data(this)?.borrow().route;
    ok(format!("#<{}: {} to {}>", this.class_name(), from.name(), to.name()))
}

fn equals(this: Value, other: Value) -> Result {
    let (left, Some(right)) = (data(this)?, other.data::<RefCell<Converter>>()) else { return Ok(FALSE) };
    let (left, right) = (left.borrow(), right.borrow());
    ok(left.route == right.route
        && left.flags == right.flags
        && left.transcoder.replacement == right.transcoder.replacement)
}

fn set_replacement(this: Value, replacement: Value) -> Result {
    let (converter, string) = (data(this)?, replacement.to_str()?);
    let text = to_unicode(string).ok().filter(|text| converter.borrow().transcoder.can_write(text));
    let text =
        text.ok_or_else(|| Error::of("Encoding::UndefinedConversionError", "replacement character setup failed"))?;
    let mut converter = converter.borrow_mut();
    (converter.transcoder.replacement, converter.replacement) = (text, Some(string.copy()));
    Ok(replacement)
}

fn last_error(this: Value) -> Result<Option<Error>> {
    let (route, fault) = data(this).map(|converter| (converter.borrow().route, converter.borrow().fault.clone()))?;
    Ok(fault.map(|fault| faults::error(route, &fault)))
}

fn convert(this: Value, bytes: &[u8], last: bool) -> Result {
    let converter = data(this)?;
    converter.borrow_mut().feed(&mut bytes.to_vec(), last);
    let out = std::mem::take(&mut converter.borrow_mut().unwritten);
    last_error(this)?.map_or_else(|| ok(RString::from_bytes(out, converter.borrow().route.to)), Err)
}

fn primitive_convert(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(2..=5).check(args.len())?;
    let number = |index: usize| args.get(index).and_then(|number| number.non_nil()).map(Value::to_i64).transpose();
    let (offset, room, bits) = (number(2)?, number(3)?, number(4)?.unwrap_or(0) as u32);
    let is_partial = bits & flags::PARTIAL_INPUT != 0
        || keywords.and_then(|keywords| keywords.option("partial_input")).is_some_and(Value::is_truthy);
    let (source, destination) = (args[0].non_nil().map(Value::to_str).transpose()?, args[1].to_str()?);
    let offset = usize::try_from(offset.unwrap_or(destination.len() as i64))
        .map_err(|_| argument_error("negative output_byteoffset"))?;
    if offset > destination.len() {
        return Err(argument_error("output_byteoffset too big"));
    }
    let room = usize::try_from(room.unwrap_or(i64::MAX)).map_err(|_| argument_error("negative output_bytesize"))?;
    destination.modify()?.truncate(offset);
    let mut input = source.map_or_else(Vec::new, RString::to_vec);
    let converter = data(this)?;
    let mut converter = converter.borrow_mut();
    converter.feed(&mut input, !is_partial);
    let written = room.min(converter.unwritten.len());
    destination.bytes_mut().extend(converter.unwritten.drain(..written));
    destination.set_encoding(converter.route.to);
    if converter.fault.is_none() && !converter.unwritten.is_empty() {
        converter.status = "destination_buffer_full";
    }
    let status = converter.status;
    drop(converter);
    if let Some(source) = source.filter(|source| source.len() != input.len()) {
        *source.modify()? = input;
    }
    Ok(sym(status))
}

fn error_details(this: Value) -> Result {
    let converter = data(this)?;
    let converter = converter.borrow();
    let mut details = vec![sym(converter.status), NIL, NIL, NIL, NIL];
    if let Some(fault) = &converter.fault {
        let (step, (bytes, read_again)) = (faults::failed_step(converter.route, fault), faults::bytes_of(fault));
        let texts = [step.from.name().into(), step.to.name().into(), bytes, read_again];
        details.splice(1.., texts.map(|text| RString::binary(text).value()));
    }
    ok(details)
}

fn insert_output(this: Value, text: Value) -> Result {
    let (text, converter) = (to_unicode(text.to_str()?)?, data(this)?);
    let missing = text.chars().find(|character| {
        let Converter { transcoder, unwritten, .. } = &mut *converter.borrow_mut();
        !transcoder.insert(character.encode_utf8(&mut [0; 4]), unwritten)
    });
    let route = Route { from: Encoding::UTF_8, to: converter.borrow().route.to };
    missing.map_or(Ok(NIL), |character| Err(faults::error(route, &Fault::Undefined(character))))
}

fn put_back(this: Value, args: &[Value]) -> Result {
    let most = args.first().and_then(|most| most.non_nil()).map_or(Ok(i64::MAX), Value::to_i64)?;
    let converter = data(this)?;
    let mut converter = converter.borrow_mut();
    let available = if converter.fault.is_some() { converter.unread.len() } else { 0 };
    let kept = converter.unread.len() - available.min(most.max(0) as usize);
    ok(RString::from_bytes(converter.unread.split_off(kept), converter.route.from))
}

//! `Psych.dump` and its relatives, and `Psych::Emitter`.

use super::{module, ruby_events};
use crate::dumper::Restriction;
use crate::plain::{Plain, classify};
use crate::resolver::kernel;
use crate::{DocumentStart, Dumper, Emitter, Event, Layout, Scalar, Style};
use std::cell::{Cell, RefCell};
use tu2rs_object::{Encoding, NIL, RHash, RString, Result, Symbol, Value, argument_error, classes, ok, runtime_error};

pub(super) fn define() {
    module()
        .metaclass()
        .defn("dump", 1..=3, |_, args| dump(args, false))
        .defn("safe_dump", 1..=3, |_, args| dump(args, true))
        .def1("to_json", to_json)
        .defn("dump_stream", .., |_, values| write(&stream(Dumper::new()?, values, None)?, NIL, RHash::new()));
    classes::object().defn("to_yaml", 0..=1, |this, args| {
        module().value().send("dump", (this, args.first().copied().unwrap_or_else(|| RHash::new().value())))
    });
    define_emitter();
}

fn dump(args: &[Value], is_restricted: bool) -> Result {
    let (io, options) = match args[1..] {
        [options, ..] if options.as_hash().is_some() => (NIL, options.to_hash()?),
        [io, options] => (io, options.to_hash()?),
        [io] => (io, RHash::new()),
        _ => (NIL, RHash::new()),
    };
    let mut dumper = with_width(Dumper::new()?, options)?;
    if is_restricted {
        let list = |name| Ok(kernel("Array", &[options.option(name).into()])?.to_ary()?.to_vec());
        let aliases = options.option("aliases").is_some_and(Value::is_truthy);
        dumper.restriction =
            Some(Restriction { classes: list("permitted_classes")?, symbols: list("permitted_symbols")?, aliases });
    }
    write(&stream(dumper, &args[..1], version(options)?)?, io, options)
}

pub(super) fn with_width(mut dumper: Dumper, options: RHash) -> Result<Dumper> {
    dumper.line_width = match options.option("line_width").and_then(Value::non_nil).map(Value::to_i64).transpose()? {
        Some(width @ ..-1) => {
            return Err(argument_error(format!(
                "Invalid line_width {width}, must be non-negative or -1 for unlimited."
            )));
        }
        width => width.and_then(|width| width.try_into().ok()),
    };
    Ok(dumper)
}

pub(super) fn version(options: RHash) -> Result<Option<(i64, i64)>> {
    Ok(match options.option("version") {
        Some(text) if text.as_string().is_some() => {
            let parts = text.send("split", ".")?.to_ary()?.iter().map(|part| part.send("to_i", ()));
            ruby_events::version(parts.collect::<Result<Vec<_>>>()?.into())?
        }
        Some(parts) if parts.as_array().is_some() => ruby_events::version(parts)?,
        Some(_) => Some((1, 1)),
        None => options.option("header").is_some_and(Value::is_truthy).then_some((1, 1)),
    })
}

pub(super) fn stream(mut dumper: Dumper, values: &[Value], version: Option<(i64, i64)>) -> Result<Vec<Event>> {
    dumper.events.push(Event::StreamStart);
    for &value in values {
        dumper.events.push(Event::DocumentStart(DocumentStart { version, ..DocumentStart::default() }));
        dumper.value(value)?;
        dumper.events.push(Event::DocumentEnd { implicit: true });
    }
    dumper.events.push(Event::StreamEnd);
    Ok(dumper.events)
}

fn layout(option: &dyn Fn(&'static str) -> Result<Option<Value>>) -> Result<Layout> {
    Ok(Layout {
        indentation: option("indentation")?.map_or(Ok(2), Value::to_i64)?,
        line_width: option("line_width")?.map_or(Ok(0), Value::to_i64)?,
        canonical: option("canonical")?.is_some_and(Value::is_truthy),
    })
}

fn text(emitter: &mut Emitter, events: &[Event]) -> Result {
    let text = emitter.write(events).map_err(runtime_error)?;
    ok(RString::from_bytes(text, Encoding::UTF_8))
}

/// The text of a whole stream, or `io` after writing it there.
pub(super) fn write(events: &[Event], io: Value, options: RHash) -> Result {
    if events.first() != Some(&Event::StreamStart) {
        return Err(runtime_error("expected STREAM-START"));
    }
    let text = text(&mut Emitter::new(layout(&|name| Ok(options.option(name)))?), events)?;
    if io.is_truthy() { io.call("write", text).and(Ok(io)) } else { Ok(text) }
}

/// A `Psych::Emitter` writes each document when it ends.
struct Writer {
    io: Value,
    layout: Cell<Layout>,
    /// There is one from the start of the stream.
    emitter: RefCell<Option<Emitter>>,
    pending: RefCell<Vec<Event>>,
}

impl Writer {
    fn accept(&self, event: Event) -> Result<()> {
        if event == Event::StreamStart {
            self.emitter.replace(Some(Emitter::new(self.layout.get())));
        }
        let completes = matches!(event, Event::DocumentEnd { .. } | Event::StreamEnd);
        let mut emitter = self.emitter.take().ok_or_else(|| runtime_error("expected STREAM-START"))?;
        self.pending.borrow_mut().push(event);
        let text = completes.then(|| text(&mut emitter, &self.pending.take()));
        self.emitter.replace(Some(emitter));
        text.map_or(Ok(NIL), |text| self.io.call("write", text?)).map(drop)
    }
}

fn layout_of(this: Value) -> Result<Layout> {
    Ok(this.expect_data::<Writer>()?.layout.get())
}

fn set_layout(this: Value, layout: Layout) -> Result {
    this.expect_data::<Writer>()?.layout.set(layout);
    Ok(this)
}

fn define_emitter() {
    let class = module()
        .define_class("Emitter", module().define_class("Handler", classes::object()))
        .defn("initialize", 1..=2, |this, args| {
            let layout = layout(&|name| args.get(1).map(|options| options.call(name, ())).transpose())?.into();
            this.set_data(Writer { io: args[0], layout, emitter: RefCell::default(), pending: RefCell::default() });
            Ok(this)
        })
        .def0("canonical", |this| ok(layout_of(this)?.canonical))
        .def0("indentation", |this| ok(layout_of(this)?.indentation))
        .def0("line_width", |this| ok(layout_of(this)?.line_width))
        .def1("canonical=", |this, on| set_layout(this, Layout { canonical: on.is_truthy(), ..layout_of(this)? }))
        .def1("indentation=", |this, step| set_layout(this, Layout { indentation: step.to_i64()?, ..layout_of(this)? }))
        .def1("line_width=", |this, width| {
            set_layout(this, Layout { line_width: width.to_i64()?, ..layout_of(this)? })
        });
    for (name, arity) in ruby_events::METHODS {
        let accept = move |this: Value, args: &[Value]| {
            this.expect_data::<Writer>()?.accept(ruby_events::from_call(name, args)?)?;
            Ok(this)
        };
        class.def_closure(Symbol::literal(name), arity, Box::new(accept));
    }
}

/// The same tree in flow style, without tags, and with everything but numbers and the like in quotes.
fn to_json(_: Value, value: Value) -> Result {
    let mut events = stream(Dumper::new()?, &[value], None)?;
    for event in &mut events {
        match event {
            Event::DocumentStart(start) => start.implicit = true,
            Event::SequenceStart(start) | Event::MappingStart(start) => {
                (start.tag, start.implicit, start.flow) = (None, true, true)
            }
            Event::Scalar(scalar) => {
                let is_plain = matches!(scalar.style, Style::Any | Style::Plain);
                let (value, is_bare) = match classify(&scalar.value) {
                    Plain::Null if is_plain => ("null", true),
                    Plain::Symbol(name) if is_plain => (name, false),
                    Plain::Integer | Plain::Float | Plain::Special(_) | Plain::Boolean(_) => {
                        (&scalar.value[..], is_plain)
                    }
                    _ => (&scalar.value[..], false),
                };
                let style = if is_bare { Style::Plain } else { Style::DoubleQuoted };
                *scalar = Scalar {
                    value: value.into(),
                    anchor: scalar.anchor.clone(),
                    tag: None,
                    plain: is_bare,
                    quoted: !is_bare,
                    style,
                };
            }
            _ => {}
        }
    }
    write(&events, NIL, RHash::new())
}

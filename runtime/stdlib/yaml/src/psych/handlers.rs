//! `Psych::Parser`, and the handlers that receive its events.

use super::{module, nodes, ruby_events};
use crate::{Event, Events};
use tu2rs_object::{FALSE, NIL, RArray, Result, Symbol, TRUE, Value, classes, constant_path, sym, unsupported};

const LOCATION: [&str; 4] = ["@start_line", "@start_column", "@end_line", "@end_column"];

pub(super) fn define() -> Result<()> {
    let handler = module()
        .define_class("Handler", classes::object())
        .def0("empty", |_| Ok(NIL))
        .defn("event_location", 4, |_, _| Ok(NIL))
        .def0("streaming?", |_| Ok(FALSE));
    let names = RArray::empty();
    for (name, arity) in ruby_events::METHODS {
        handler.defn(name, arity, |_, _| Ok(NIL));
        names.push(sym(name));
    }
    names.items_mut().insert(1, sym("empty"));
    let options = handler
        .define_class("DumperOptions", classes::object())
        .attr_accessor("line_width indentation canonical")
        .def0("initialize", |this| {
            this.set_ivar("@line_width", 0)?;
            this.set_ivar("@indentation", 2)?;
            this.set_ivar("@canonical", false)
        });
    handler.define_constant("EVENTS", names).define_constant("OPTIONS", options.value().send("new", ())?);
    define_parser();
    define_tree_builder();
    Ok(())
}

fn define_parser() {
    let parser = module()
        .define_class("Parser", classes::object())
        .attr_accessor("handler")
        .defn("initialize", 0..=1, |this, args| {
            let handler =
                args.first().copied().map_or_else(|| module().get_constant("Handler")?.send("new", ()), Ok)?;
            this.set_ivar("@handler", handler)
        })
        .defn("parse", 1..=2, |this, args| {
            let file = match args.get(1).and_then(|file| file.non_nil()) {
                None => args[0].try_send("path", ())?.unwrap_or_else(|| "<unknown>".into()),
                Some(file) => file,
            };
            let mut events = Events::new(args[0], file)?;
            while deliver(&mut events, this.ivar("@handler"))?.0 != "end_stream" {}
            Ok(this)
        });
    nodes::number_constants(parser, nodes::ENCODINGS);
    // The scanner does not tell how far it has read, so a mark can be kept but not looked into.
    let mark = parser.define_class("Mark", classes::object());
    mark.defn("index line column to_a to_h == [] inspect to_s", .., |_, _| {
        Err(unsupported("reading a Psych::Parser::Mark"))
    });
    parser.def0("mark", |_| Ok(Value::new_object(constant_path("Psych::Parser::Mark")?.to_class()?)));
}

/// Hands the next event to `handler`, and gives the method called and its result.
fn deliver(events: &mut Events, handler: Value) -> Result<(&'static str, Value)> {
    let (name, args) = ruby_events::to_call(events.read()?);
    handler.call("event_location", events.location.map(Value::from))?;
    Ok((name, handler.call(name, &args[..])?))
}

pub(super) fn tree_builder() -> Result {
    module().get_constant("TreeBuilder")?.send("new", ())
}

/// The stream's next `Psych::Nodes::Document`.
pub(super) fn next_document(events: &mut Events) -> Result<Option<Value>> {
    let builder = tree_builder()?;
    let (name, args) = ruby_events::to_call(Event::StreamStart);
    builder.call(name, &args[..])?;
    loop {
        match deliver(events, builder)? {
            ("end_document", document) => {
                // Psych places only the documents of a whole stream.
                LOCATION.into_iter().for_each(|name| _ = document.remove_ivar(Symbol::literal(name)));
                return Ok(Some(document));
            }
            ("end_stream", _) => return Ok(None),
            _ => {}
        }
    }
}

fn define_tree_builder() {
    let class = module()
        .define_class("TreeBuilder", module().define_class("Handler", classes::object()))
        .attr_reader("root")
        .def0("initialize", |this| this.set_ivar("@stack", RArray::empty()))
        .defn("event_location", 4, |this, args| {
            LOCATION.into_iter().zip(args).for_each(|(name, &value)| this.put_ivar(name, value));
            Ok(NIL)
        })
        .def0("end_sequence end_mapping end_stream", close)
        .defn("end_document", 0..=1, |this, args| {
            let document = close(this)?;
            document.call("implicit_end=", args.first().copied().unwrap_or(TRUE))?;
            Ok(document)
        });
    for shape in &nodes::SHAPES {
        let add = move |this: Value, args: &[Value]| {
            let node = shape.class().value().send("new", args)?;
            let stack = this.ivar("@stack").to_ary()?;
            if shape.start == "start_stream" {
                this.set_ivar("@root", node)?;
            } else {
                stack.at(-1).call("children", ())?.call("<<", node)?;
            }
            LOCATION.into_iter().for_each(|name| node.put_ivar(name, this.ivar(name)));
            if shape.end.is_some() {
                stack.push(node);
            }
            Ok(node)
        };
        class.def_closure(Symbol::literal(shape.start), shape.fields().count() as u8, Box::new(add));
    }
}

fn close(this: Value) -> Result {
    let node = Value::from(this.ivar("@stack").to_ary()?.pop());
    node.call("end_line=", this.ivar("@end_line"))?;
    node.call("end_column=", this.ivar("@end_column"))?;
    Ok(node)
}

//! `Psych::Nodes`: a stream as a tree of Ruby objects.

use super::{dumping, loading, module, ruby_events};
use crate::Event;
use tu2rs_object::language::array;
use tu2rs_object::{
    Arity, Class, FALSE, NIL, Proc, RHash, Result, Symbol, TRUE, Value, block, check_stack, classes, named_keywords,
    split_keywords, sym, type_error,
};

/// A kind of node. Its fields are the arguments of `new` and of its first event.
pub(super) struct Shape {
    name: &'static str,
    fields: &'static str,
    /// `None` for a field that must be given.
    defaults: fn() -> Vec<Option<Value>>,
    /// Numbered from zero.
    constants: &'static str,
    pub start: &'static str,
    pub end: Option<&'static str>,
}

pub(super) const ENCODINGS: &str = "ANY UTF8 UTF16LE UTF16BE";

const fn collection(name: &'static str, start: &'static str, end: &'static str) -> Shape {
    let defaults = || vec![Some(NIL), Some(NIL), Some(TRUE), Some(1.into())];
    Shape { name, fields: "anchor tag implicit style", defaults, constants: "ANY BLOCK FLOW", start, end: Some(end) }
}

pub(super) static SHAPES: [Shape; 6] = [
    Shape {
        name: "Scalar",
        fields: "value anchor tag plain quoted style",
        defaults: || vec![None, Some(NIL), Some(NIL), Some(TRUE), Some(FALSE), Some(0.into())],
        constants: "ANY PLAIN SINGLE_QUOTED DOUBLE_QUOTED LITERAL FOLDED",
        start: "scalar",
        end: None,
    },
    collection("Mapping", "start_mapping", "end_mapping"),
    collection("Sequence", "start_sequence", "end_sequence"),
    Shape { name: "Alias", fields: "anchor", defaults: || vec![None], constants: "", start: "alias", end: None },
    Shape {
        name: "Document",
        fields: "version tag_directives implicit",
        defaults: || vec![Some(array(())), Some(array(())), Some(FALSE)],
        constants: "",
        start: "start_document",
        end: Some("end_document"),
    },
    Shape {
        name: "Stream",
        fields: "encoding",
        defaults: || vec![Some(1.into())],
        constants: ENCODINGS,
        start: "start_stream",
        end: Some("end_stream"),
    },
];

fn base() -> Class {
    module().define_module("Nodes").define_class("Node", classes::object())
}

impl Shape {
    pub(super) fn class(&self) -> Class {
        module().define_module("Nodes").define_class(self.name, base())
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.fields.split(' ')
    }

    fn initialize(&self, node: Value, args: &[Value]) -> Result {
        let defaults = (self.defaults)();
        Arity::from(u8::from(defaults[0].is_none())..=defaults.len() as u8).check(args.len())?;
        if self.end.is_some() {
            node.set_ivar("@children", array(()))?;
        }
        for (index, field) in self.fields().enumerate() {
            node.set_ivar(Symbol::new(&format!("@{field}")), args.get(index).copied().or(defaults[index]))?;
        }
        if self.name == "Document" { node.set_ivar("@implicit_end", true) } else { Ok(node) }
    }
}

pub(super) fn number_constants(class: Class, names: &'static str) {
    for (number, name) in names.split_whitespace().enumerate() {
        class.define_constant(name, number);
    }
}

pub(super) fn define() {
    base()
        .include(classes::enumerable())
        .attr_reader("children tag")
        .attr_accessor("start_line start_column end_line end_column")
        .def0("initialize", |this| this.set_ivar("@children", array(())))
        .def0("alias? document? mapping? scalar? sequence? stream?", |_| Ok(FALSE))
        .def0("each", |this| block().map_or_else(|| this.send("enum_for", sym("each")), |block| visit(this, block)))
        .defn("to_ruby transform", .., |this, args| {
            let (args, keywords) = split_keywords(args);
            Arity::from(0).check(args.len())?;
            let [symbolize_names, freeze] = named_keywords(keywords, ["symbolize_names", "freeze"])?;
            loading::loader(&events(this)?, symbolize_names, freeze)?.value()
        })
        .defn("yaml to_yaml", 0..=2, |this, args| {
            let options = args.get(1).map_or_else(|| Ok(RHash::new()), |options| options.to_hash())?;
            dumping::write(&events(this)?, args.first().copied().into(), options)
        });
    for shape in &SHAPES {
        let class = shape.class().attr_accessor(shape.fields);
        number_constants(class, shape.constants);
        class.def_closure(Symbol::new(&format!("{}?", shape.name.to_lowercase())), 0, Box::new(|_, _| Ok(TRUE)));
        class.def_closure(Symbol::literal("initialize"), .., Box::new(|this, args| shape.initialize(this, args)));
        class.private("initialize");
        if shape.name == "Document" {
            class.attr_accessor("implicit_end").def0("root", |this| this.send("children", ())?.call("first", ()));
        }
    }
}

fn children(node: Value) -> Result<Vec<Value>> {
    check_stack()?;
    Ok(node.call("children", ())?.as_array().map(|children| children.to_vec()).unwrap_or_default())
}

fn visit(node: Value, block: Proc) -> Result {
    for child in children(node)? {
        visit(child, block)?;
    }
    block.call(node)
}

pub(super) fn events(node: Value) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    flatten(node, &mut events)?;
    Ok(events)
}

fn flatten(node: Value, events: &mut Vec<Event>) -> Result<()> {
    let shape = SHAPES.iter().find(|shape| node.is_a(shape.class()));
    let shape = shape.ok_or_else(|| type_error(format!("{} is not a YAML node", node.class())))?;
    let fields = shape.fields().map(|field| node.call(field, ())).collect::<Result<Vec<_>>>()?;
    events.push(ruby_events::from_call(shape.start, &fields)?);
    if let Some(end) = shape.end {
        children(node)?.into_iter().try_for_each(|child| flatten(child, events))?;
        events.push(ruby_events::from_call(end, &[node.ivar("@implicit_end")])?);
    }
    Ok(())
}

//! The steps that `dump` and `load` take, as the objects that Psych offers them in.
//!
//! The work is the runtime's own and calls no `visit_` method, so overriding one is a gap.

use super::{dumping, handlers, module, nodes, ruby_events};
use crate::{Dumper, Event, Loader, Resolver};
use tu2rs_object::*;

pub(super) fn define() {
    let loader = module().define_class("ClassLoader", classes::object());
    loader
        .def1("load", |this, name| {
            match name.non_nil().map(Value::to_str).transpose()?.filter(|name| !name.is_empty()) {
                Some(name) => ok(resolver(this)?.class(&name.text())?),
                None => Ok(NIL),
            }
        })
        .def1("symbolize", |this, name| resolver(this)?.symbol(&name.to_s()?.text()))
        .define_class("Restricted", loader)
        .def2("initialize", |this, classes, symbols| {
            this.set_ivar("@classes", classes).and(this.set_ivar("@symbols", symbols))
        });
    module()
        .define_class("ScalarScanner", classes::object())
        .attr_reader("class_loader")
        .def1("initialize", |this, loader| this.set_ivar("@class_loader", loader))
        .def1("tokenize", |this, text| resolver(this.ivar("@class_loader"))?.scalar(&super::text_of(text)?));
    let visitors = module().define_module("Visitors");
    let visitor = visitors.define_class("Visitor", classes::object());
    define_to_ruby(visitors, visitor);
    let tree = define_tree(visitors.define_class("YAMLTree", visitor));
    module()
        .define_class("Stream", tree)
        .def0("start", |this| {
            let started = call_super(())?;
            let Some(block) = block() else { return Ok(started) };
            let outcome = block.call(this);
            this.send("finish", ()).and(outcome)
        })
        .metaclass()
        .def1("new", |this, io| {
            let stream = this.to_class()?.allocate()?;
            stream.set_ivar("@emitter", module().get_constant("Emitter")?.send("new", io)?).map(|_| stream)
        });
}

/// Fails if Ruby code has changed how one of these objects works.
fn check_unchanged(object: Value) -> Result<()> {
    let classes = object.dispatch_class().ancestors().into_iter().take_while(|&class| class != classes::object());
    match classes
        .flat_map(Class::own_methods)
        .find(|method| !method.is_builtin() && method.source_location().is_some() && method.name.name() != "initialize")
    {
        Some(method) => Err(unsupported(format!("changing how Psych works, as {}#{} does", method.owner, method.name))),
        None => Ok(()),
    }
}

fn resolver(loader: Value) -> Result<Resolver> {
    check_unchanged(loader)?;
    let names = |list: Value| list.to_ary()?.iter().map(|name| Ok(name.to_s()?.text())).collect::<Result<Vec<_>>>();
    Ok(Resolver {
        permitted_classes: loader.ivar("@classes").non_nil().map(names).transpose()?,
        permitted_symbols: loader.ivar("@symbols").non_nil().map(names).transpose()?.unwrap_or_default(),
    })
}

fn default_scanner() -> Result {
    module().get_constant("ScalarScanner")?.send("new", module().get_constant("ClassLoader")?.send("new", ())?)
}

fn define_to_ruby(visitors: Class, visitor: Class) {
    let class = visitors
        .define_class("ToRuby", visitor)
        .attr_reader("class_loader")
        .defn("initialize", 2..=3, |this, args| {
            let [symbolize_names, freeze] = named_keywords(split_keywords(args).1, ["symbolize_names", "freeze"])?;
            this.put_ivar("@symbolize_names", symbolize_names);
            this.put_ivar("@freeze", freeze);
            this.set_ivar("@ss", args[0]).and(this.set_ivar("@class_loader", args[1]))
        })
        .def1("accept", |this, node| {
            check_unchanged(this).and(check_unchanged(this.ivar("@ss")))?;
            let events = nodes::events(node)?;
            let mut loader = Loader::new(&events)?;
            loader.resolver = resolver(this.ivar("@class_loader"))?;
            loader.aliases = !this.is_a(constant_path("Psych::Visitors::NoAliasRuby")?.to_class()?);
            (loader.symbolize_names, loader.freeze) =
                (this.ivar("@symbolize_names").is_truthy(), this.ivar("@freeze").is_truthy());
            loader.value()
        });
    class.metaclass().defn("create", 0..=1, |this, args| {
        let scanner = default_scanner()?;
        this.send("new", ArgList::new((scanner, scanner.ivar("@class_loader"))).then(forward(args)))
    });
    visitors.define_class("NoAliasRuby", class);
}

fn define_tree(class: Class) -> Class {
    class.metaclass().defn("create", 0..=2, |this, args| {
        let emitter = args.get(1).and_then(|emitter| emitter.non_nil()).map_or_else(handlers::tree_builder, Ok)?;
        this.send("new", (emitter, default_scanner()?, args.first().copied().unwrap_or_else(|| RHash::new().value())))
    });
    class
        .def3("initialize", |this, emitter, _, options| {
            this.set_ivar("@emitter", emitter).and(this.set_ivar("@options", options))
        })
        .def0("started? started", |this| ok(this.ivar("@started").is_truthy()))
        .def0("finished? finished", |this| ok(this.ivar("@finished").is_truthy()))
        .defn("start", 0..=1, |this, _| this.set_ivar("@started", true).and(emit(this, Event::StreamStart)))
        .def0("finish", |this| this.set_ivar("@finished", true).and(emit(this, Event::StreamEnd)))
        .def0("tree", |this| {
            this.ivar("@finished").is_falsy().then(|| this.send("finish", ())).transpose()?;
            this.ivar("@emitter").send("root", ())
        })
        .def1("push <<", push)
}

fn emit(tree: Value, event: Event) -> Result {
    let (name, args) = ruby_events::to_call(event);
    tree.ivar("@emitter").send(name, &args[..])
}

fn push(this: Value, value: Value) -> Result {
    check_unchanged(this)?;
    this.ivar("@started").is_falsy().then(|| this.send("start", ())).transpose()?;
    let options = this.ivar("@options").as_hash().unwrap_or_default();
    let mut events =
        dumping::stream(dumping::with_width(Dumper::new()?, options)?, &[value], dumping::version(options)?)?;
    let is_streaming = this.is_a(constant_path("Psych::Stream")?.to_class()?);
    events.truncate(events.len() - 2);
    events.push(Event::DocumentEnd { implicit: !is_streaming });
    events.into_iter().skip(1).try_fold(NIL, |_, event| emit(this, event))
}

//! `generator`: Generator and SyncEnumerator. A generator runs one element ahead, in a Fiber.

use crate::replace::*;
use tu2rs_object::*;

pub fn load() -> Result<()> {
    classes::object()
        .define_class("Generator", classes::object())
        .include(classes::enumerable())
        .defn("initialize", 0..=1, initialize)
        .def1("yield", |this, value| {
            this.put_ivar("ahead", value);
            constant_path("Fiber")?.send("yield", ()).and(Ok(this))
        })
        .def0("end?", |this| ok(is_at_end(this)))
        .def0("next?", |this| ok(!is_at_end(this)))
        .def0("index pos", |this| Ok(this.ivar("@index")))
        .def0("current", current)
        .def0("next", next)
        .def0("rewind", rewind)
        .def0("each", |this| {
            rewind(this)?;
            while !is_at_end(this) {
                yield_(next(this)?)?;
            }
            Ok(this)
        });
    classes::object()
        .define_class("SyncEnumerator", classes::object())
        .include(classes::enumerable())
        .defn("initialize", .., |this, sources| {
            let generate = |&source: &Value| constant_path("Generator")?.send("new", source);
            this.set_ivar("@gens", sources.iter().map(generate).collect::<Result<Vec<_>>>()?)
        })
        .def0("size length", |this| ok(this.ivar("@gens").to_ary()?.len()))
        .defn("end?", 0..=1, |this, args| match argument(args, 0).non_nil() {
            Some(index) => this.ivar("@gens").get(index)?.send("end?", ()),
            None => ok(this.ivar("@gens").to_ary()?.iter().any(is_at_end)),
        })
        .def0("each", each_row);
    Ok(())
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let body = match argument(args, 0).non_nil() {
        Some(source) => Proc::native(1, false, move |_, _| {
            source.iterate("each", (), &mut |values| this.send("yield", Value::packed(values)))
        }),
        None => required_block()?,
    };
    this.set_ivar("@block", body.reify())?;
    start(this)
}

fn start(this: Value) -> Result {
    this.put_ivar("fiber", constant_path("Fiber")?.send_with("new", (), this.ivar("@block"))?);
    this.set_ivar("@index", 0)?;
    advance(this)
}

fn advance(this: Value) -> Result {
    this.put_ivar("ahead", UNSET);
    this.ivar("fiber").send("resume", this).and(Ok(this))
}

fn is_at_end(this: Value) -> bool {
    this.find_ivar("ahead").is_none()
}

fn current(this: Value) -> Result {
    this.find_ivar("ahead").ok_or_else(|| Error::new(classes::eof_error(), "no more elements available"))
}

fn next(this: Value) -> Result {
    let value = current(this)?;
    advance(this)?.set_ivar("@index", this.ivar("@index").plus(1)?).and(Ok(value))
}

fn rewind(this: Value) -> Result {
    if this.ivar("@index").as_small() == Some(0) { Ok(this) } else { start(this) }
}

fn each_row(this: Value) -> Result {
    let generators = this.ivar("@gens").to_ary()?.to_vec();
    generators.iter().try_for_each(|&generator| rewind(generator).map(drop))?;
    while !generators.iter().all(|&generator| is_at_end(generator)) {
        let take = |&generator: &Value| if is_at_end(generator) { Ok(NIL) } else { next(generator) };
        yield_(generators.iter().map(take).collect::<Result<RArray>>()?)?;
    }
    Ok(this)
}

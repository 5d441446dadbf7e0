//! `require "prettyprint"`: PrettyPrint, which breaks lines where groups of text do not fit.

mod layout;
mod single_line;

use layout::{Group, Layout, Piece};
use std::cell::RefCell;
use std::rc::Rc;
use tu2rs_object::{Arity, NIL, Proc, Result, Value, block, classes, ok, unsupported, yield_};

pub fn load() -> Result<()> {
    let class = classes::object().define_class("PrettyPrint", classes::object());
    class.metaclass().defn("format", 0..=4, format);
    class
        .defn("initialize", 0..=3, initialize)
        .attr_reader("output maxwidth newline genspace indent")
        .defn("text", 1..=2, text)
        .defn("breakable", 0..=2, breakable)
        .defn("fill_breakable", 0..=2, |this, args| this.iterate("group", (), &mut |_| this.send("breakable", args)))
        .defn("group", 0..=5, group)
        .def0("group_sub", group_sub)
        .def1("nest", nest)
        .def0("flush", |this| step(this, &Layout::flush).map(|()| 0.into()))
        .def0("break_outmost_groups", |this| make_fit(this).map(|()| NIL))
        .def0("current_group", current_group)
        .def0("group_queue", |_| Err(unsupported("PrettyPrint#group_queue")));
    class
        .define_class("Group", classes::object())
        .def0("depth", |this| ok(this.expect_data::<Group>()?.depth))
        .def0("break?", |this| ok(this.expect_data::<Group>()?.is_broken.get()))
        .def0("break", |this| this.expect_data::<Group>().map(|group| group.is_broken.set(true)).map(|()| true.into()))
        .def0("first?", |this| ok(!this.expect_data::<Group>()?.was_asked.replace(true)));
    single_line::define(class);
    Ok(())
}

fn layout(this: Value) -> Result<Rc<RefCell<Layout>>> {
    this.expect_data()
}

/// Takes a step of the layout, and then writes what it released.
fn step(this: Value, step: &dyn Fn(&mut Layout)) -> Result<()> {
    let layout = layout(this)?;
    step(&mut layout.borrow_mut());
    let (pieces, output) = (layout.borrow_mut().take_ready(), this.ivar("@output"));
    for piece in pieces {
        match piece {
            Piece::Text(text) => output.append(text)?,
            Piece::Newline { indent } => {
                output.append(this.ivar("@newline"))?;
                output.append(this.ivar("@genspace").call("call", indent)?)?
            }
        };
    }
    Ok(())
}

fn format(_: Value, args: &[Value]) -> Result {
    let class = classes::object().get_constant("PrettyPrint")?;
    let printer = class.call_with("new", &args[..args.len().min(3)], args.get(3).copied())?;
    yield_(printer)?;
    printer.call("flush", ())?;
    printer.call("output", ())
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let spaces = |_, args: &[Value]| Arity::from(1).check(args.len()).and_then(|()| Value::from(" ").times(args[0]));
    let width = args.get(1).copied().unwrap_or(79.into());
    this.set_ivar("@output", args.first().copied().unwrap_or_else(|| "".into()))?;
    this.set_ivar("@maxwidth", width)?;
    this.set_ivar("@newline", args.get(2).copied().unwrap_or_else(|| "\n".into()))?;
    this.set_ivar("@genspace", block().unwrap_or_else(|| Proc::native(1, true, spaces)).reify())?;
    this.set_ivar("@indent", 0)?;
    this.set_data(RefCell::new(Layout::new()));
    Ok(NIL)
}

/// A piece of text and its width, which is its length unless one is given.
fn measured(text: Value, width: Option<&Value>) -> Result<(Value, i64)> {
    match (width, text.as_string()) {
        (Some(width), _) => Ok((text, width.to_i64()?)),
        (None, Some(string)) if string.is_ascii() => Ok((text, string.len() as i64)),
        (None, _) => Ok((text, text.call("length", ())?.to_i64()?)),
    }
}

fn text(this: Value, args: &[Value]) -> Result {
    let ((text, width), limit) = (measured(args[0], args.get(1))?, limit(this)?);
    step(this, &|layout| layout.add_text(text, width, limit)).map(|()| NIL)
}

fn breakable(this: Value, args: &[Value]) -> Result {
    let (separator, width) = measured(args.first().copied().unwrap_or_else(|| " ".into()), args.get(1))?;
    let (indent, limit) = (this.ivar("@indent").to_i64()?, limit(this)?);
    step(this, &|layout| layout.add_breakable(separator, width, indent, limit)).map(|()| NIL)
}

/// A float, since the width may be infinite.
fn limit(this: Value) -> Result<f64> {
    this.ivar("@maxwidth").to_f64()
}

fn make_fit(this: Value) -> Result<()> {
    let limit = limit(this)?;
    step(this, &|layout| layout.make_fit(limit))
}

fn group(this: Value, args: &[Value]) -> Result {
    let bracket = |index: usize| measured(args.get(index).copied().unwrap_or_else(|| "".into()), args.get(index + 2));
    let (indent, open, close) = (args.first().copied().unwrap_or(0.into()), bracket(1)?, bracket(2)?);
    this.send("text", open)?;
    this.iterate("group_sub", (), &mut |_| this.iterate("nest", indent, &mut |_| yield_(())))?;
    this.send("text", close)
}

fn group_sub(this: Value) -> Result {
    let layout = layout(this)?;
    layout.borrow_mut().open_group();
    let outcome = yield_(());
    layout.borrow_mut().close_group();
    outcome
}

fn nest(this: Value, indent: Value) -> Result {
    let outer = this.ivar("@indent");
    this.set_ivar("@indent", outer.plus(indent)?)?;
    let outcome = yield_(());
    this.put_ivar("@indent", outer);
    outcome
}

fn current_group(this: Value) -> Result {
    let (class, group) =
        (tu2rs_object::constant_path("PrettyPrint::Group")?.to_class()?, layout(this)?.borrow().current_group());
    Ok(Value::with_shared_data(class, group))
}

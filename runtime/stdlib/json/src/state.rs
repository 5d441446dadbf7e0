//! `JSON::State`: the layout and limits of generated text.

use crate::{ext, generator, json};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tu2rs_object::{Class, Error, NIL, RHash, RString, Result, Symbol, Value, classes, ok, sym, type_error};

#[derive(Clone, Copy)]
pub(crate) enum Gap {
    Indent,
    Space,
    SpaceBefore,
    ObjectNewline,
    ArrayNewline,
}

/// In the order of `Gap`.
const GAP_NAMES: [&str; 5] = ["indent", "space", "space_before", "object_nl", "array_nl"];

#[derive(Clone, Default)]
pub(crate) struct State {
    gaps: RefCell<[Vec<u8>; 5]>,
    pub allow_nan: Cell<bool>,
    pub ascii_only: Cell<bool>,
    pub escape_slash: Cell<bool>,
    pub max_nesting: Cell<i64>,
    pub depth: Cell<i64>,
    buffer_initial_length: Cell<i64>,
}

impl State {
    pub(crate) fn write(&self, gap: Gap, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.gaps.borrow()[gap as usize]);
    }

    pub(crate) fn has(&self, gap: Gap) -> bool {
        !self.gaps.borrow()[gap as usize].is_empty()
    }

    fn gap(&self, index: usize) -> Value {
        RString::binary(self.gaps.borrow()[index].clone()).value()
    }

    fn set_gap(&self, index: usize, text: Value) -> Result {
        self.gaps.borrow_mut()[index] = string(text)?.to_vec();
        Ok(NIL)
    }

    fn set_buffer_length(&self, length: Value) -> Result {
        let length = integer(length)?;
        if length > 0 {
            self.buffer_initial_length.set(length);
        }
        Ok(NIL)
    }
}

pub(crate) fn class() -> Class {
    ext().define_module("Generator").define_class("State", classes::object())
}

fn of(this: Value) -> Result<Rc<State>> {
    this.expect_data()
}

pub(crate) fn define() {
    let class = class()
        .set_allocator(Some(|class| {
            let state = State { max_nesting: 100.into(), buffer_initial_length: 1024.into(), ..State::default() };
            Ok(Value::with_data(class, state))
        }))
        .defn("initialize", 0..=1, |this, args| match args {
            [options] if !options.is_nil() => configure(this, *options),
            _ => Ok(this),
        })
        .def1("initialize_copy", |this, original| {
            this.set_data(State::clone(&*of(original)?));
            Ok(this)
        })
        .def1("configure merge", configure)
        .def0("to_h to_hash", to_h)
        .def1("generate", generator::generate)
        .def0("allow_nan?", |this| ok(of(this)?.allow_nan.get()))
        .def0("ascii_only?", |this| ok(of(this)?.ascii_only.get()))
        .def0("check_circular?", |this| ok(of(this)?.max_nesting.get() != 0))
        .def0("escape_slash escape_slash?", |this| ok(of(this)?.escape_slash.get()))
        .def1("escape_slash=", |this, flag| ok(of(this)?.escape_slash.replace(flag.is_truthy())))
        .def0("max_nesting", |this| ok(of(this)?.max_nesting.get()))
        .def1("max_nesting=", |this, limit| ok(of(this)?.max_nesting.replace(integer(limit)?)))
        .def0("depth", |this| ok(of(this)?.depth.get()))
        .def1("depth=", |this, depth| ok(of(this)?.depth.replace(integer(depth)?)))
        .def0("buffer_initial_length", |this| ok(of(this)?.buffer_initial_length.get()))
        .def1("buffer_initial_length=", |this, length| of(this)?.set_buffer_length(length))
        .def1("[]", |this, name| {
            let name = name.to_s()?.to_symbol();
            if this.responds_to(name)? { this.send(name, ()) } else { Ok(this.ivar(Symbol::new(&format!("@{name}")))) }
        })
        .def2("[]=", |this, name, value| {
            let name = name.to_s()?.text();
            let writer = Symbol::new(&format!("{name}="));
            if this.responds_to(writer)? {
                this.send(writer, value)
            } else {
                this.set_ivar(Symbol::new(&format!("@{name}")), value)
            }
        });
    for (index, name) in GAP_NAMES.into_iter().enumerate() {
        class.def_closure(Symbol::literal(name), 0, Box::new(move |this, _| Ok(of(this)?.gap(index))));
        class.def_closure(
            Symbol::new(&format!("{name}=")),
            1,
            Box::new(move |this, args| of(this)?.set_gap(index, args[0])),
        );
    }
    class.metaclass().def1("from_state", |_, options| from_state(options));
    json().define_constant("State", class);
}

/// The state that the argument of a `to_json` stands for.
pub(crate) fn from_state(options: Value) -> Result {
    if options.is_a(class()) { Ok(options) } else { class().value().send("new", options.as_hash()) }
}

fn wrong_type(value: Value, expected: &str) -> Error {
    type_error(format!("wrong argument type {} (expected {expected})", value.description()))
}

pub(crate) fn string(value: Value) -> Result<RString> {
    value.as_string().ok_or_else(|| wrong_type(value, "String"))
}

fn integer(value: Value) -> Result<i64> {
    value.as_small().ok_or_else(|| wrong_type(value, "Integer"))
}

/// Zero for no limit.
pub(crate) fn nesting_limit(value: Value) -> Result<i64> {
    if value.is_truthy() { integer(value) } else { Ok(0) }
}

fn configure(this: Value, options: Value) -> Result {
    let state = of(this)?;
    let options = match options.try_to_hash()? {
        Some(options) => options,
        None if options.responds_to("to_h")? => options.send("to_h", ())?.to_hash()?,
        None => return Err(type_error(format!("can't convert {} into Hash", options.class()))),
    };
    let truthy = |name| options.option(name).filter(|value| value.is_truthy());
    for (index, name) in GAP_NAMES.into_iter().enumerate() {
        truthy(name).map(|text| state.set_gap(index, text)).transpose()?;
    }
    // Each call resets what it does not mention, except the gaps.
    state.max_nesting.set(options.option("max_nesting").map_or(Ok(100), nesting_limit)?);
    state.depth.set(truthy("depth").map_or(Ok(0), integer)?);
    truthy("buffer_initial_length").map(|length| state.set_buffer_length(length)).transpose()?;
    state.allow_nan.set(truthy("allow_nan").is_some());
    state.ascii_only.set(truthy("ascii_only").is_some());
    state.escape_slash.set(truthy("escape_slash").is_some());
    Ok(this)
}

fn to_h(this: Value) -> Result {
    let (state, hash) = (of(this)?, RHash::new());
    for (name, value) in this.ivars() {
        hash.set(Symbol::new(&name.name()[1..]), value)?;
    }
    for (index, name) in GAP_NAMES.into_iter().enumerate() {
        hash.set(sym(name), state.gap(index))?;
    }
    hash.set(sym("allow_nan"), state.allow_nan.get())?;
    hash.set(sym("ascii_only"), state.ascii_only.get())?;
    hash.set(sym("max_nesting"), state.max_nesting.get())?;
    hash.set(sym("escape_slash"), state.escape_slash.get())?;
    hash.set(sym("depth"), state.depth.get())?;
    hash.set(sym("buffer_initial_length"), state.buffer_initial_length.get())?;
    ok(hash)
}

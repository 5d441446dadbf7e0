//! The Symbol class, most of whose methods are those of its name.

use crate::algorithms::inspect::is_printable;
use crate::algorithms::symbol_name::is_plain;
use crate::encoding::{display_encoding, object_of};
use crate::string::{self, Characters};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use tu2rs_object::{Global, NIL, Proc, RString, Result, Symbol, Value, block, classes, ok};

pub(crate) fn define() {
    let class = classes::symbol();
    class.metaclass().def0("all_symbols", |_| ok(Symbol::all().into_iter().map(Value::from).collect::<Vec<_>>()));
    class
        .def0("to_s id2name", |this| ok(name(this)?))
        .def0("name", frozen_name)
        .def0("to_sym intern", Ok)
        .def0("to_proc", to_proc)
        .def0("inspect", inspect)
        .def0("encoding", |this| Ok(object_of(this.to_name()?.encoding())))
        .def0("empty?", |this| ok(this.to_name()?.bytes().is_empty()))
        .def0("length size", |this| ok(name(this)?.char_count()))
        .def1("== ===", |this, other| ok(this == other))
        .def1("<=>", |this, other| match this.as_symbol().zip(other.as_symbol()) {
            Some((left, right)) if left.encoding() == right.encoding() => ok(left.bytes().cmp(right.bytes())),
            _ => compare(this, other, "<=>"),
        })
        .def1("casecmp", |this, other| compare(this, other, "casecmp"))
        .def1("casecmp?", |this, other| compare(this, other, "casecmp?"))
        .def1("=~", |this, other| ask_name(this, "=~", &[other]))
        .defn("[] slice", .., |this, args| ask_name(this, "[]", args))
        .defn("match", .., |this, args| ask_name(this, "match", args))
        .defn("match?", .., |this, args| ask_name(this, "match?", args))
        .defn("start_with?", .., |this, args| ask_name(this, "start_with?", args))
        .defn("end_with?", .., |this, args| ask_name(this, "end_with?", args))
        .def0("succ next", |this| derive(this, "succ", &[]))
        .defn("upcase", .., |this, args| derive(this, "upcase", args))
        .defn("downcase", .., |this, args| derive(this, "downcase", args))
        .defn("capitalize", .., |this, args| derive(this, "capitalize", args))
        .defn("swapcase", .., |this, args| derive(this, "swapcase", args));
}

fn name(this: Value) -> Result<RString> {
    Ok(this.to_name()?.to_rstring())
}

fn ask_name(this: Value, method: &'static str, args: &[Value]) -> Result {
    name(this)?.value().send_with(method, args, block())
}

fn derive(this: Value, method: &'static str, args: &[Value]) -> Result {
    ok(ask_name(this, method, args)?.to_str()?.to_symbol())
}

fn compare(this: Value, other: Value, method: &'static str) -> Result {
    other.as_symbol().map_or(Ok(NIL), |other| ask_name(this, method, &[other.to_rstring().value()]))
}

type PerSymbol = Global<RefCell<FxHashMap<Symbol, Value>>>;

fn frozen_name(this: Value) -> Result {
    static NAMES: PerSymbol = Global::new(RefCell::default);
    let symbol = this.to_name()?;
    Ok(*NAMES.borrow_mut().entry(symbol).or_insert_with(|| symbol.to_rstring().value().freeze()))
}

fn to_proc(this: Value) -> Result {
    static PROCS: PerSymbol = Global::new(RefCell::default);
    let symbol = this.to_name()?;
    Ok(*PROCS.borrow_mut().entry(symbol).or_insert_with(|| Proc::from_symbol(symbol).reify()))
}

fn is_readable(name: RString) -> bool {
    let charset = name.charset();
    let printable =
        |bytes| charset.decode(bytes).is_some_and(|(code, _)| code < 0x80 || is_printable(code, charset.is_unicode()));
    let view = name.view();
    name.is_ascii() || (name.encoding() == display_encoding() && view.text().chars().all(printable))
}

fn inspect(this: Value) -> Result {
    let name = name(this)?;
    let shown = if is_plain(&name.bytes()) && is_readable(name) { name } else { string::inspect(name) };
    shown.bytes_mut().insert(0, b':');
    ok(shown)
}

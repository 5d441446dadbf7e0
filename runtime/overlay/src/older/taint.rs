//! Taint, which spreads from a receiver and its arguments to what is made of them.

use crate::kit::*;
use std::cell::Cell;

pub const CHANGES: &[Change] = &[during(before(V2_7), || {
    classes::kernel()
        .def0("taint", |this| set_mark(this, "tainted", true))
        .def0("untaint", |this| set_mark(this, "tainted", false))
        .def0("tainted?", |this| ok(has_mark(this, "tainted")))
        .def0("untrust", |this| set_mark(this, distrust(), true))
        .def0("trust", |this| set_mark(this, distrust(), false))
        .def0("untrusted?", |this| ok(has_mark(this, distrust())))
})];

const STRING_METHODS: &str = "+ * % << [] capitalize center chomp chop concat delete downcase dump gsub gsub! insert \
    inspect ljust lstrip next replace reverse rjust rstrip scan slice split squeeze strip sub sub! succ swapcase tr tr_s upcase";

/// The mark of an untrusted object, which came to mean the same as taint.
fn distrust() -> &'static str {
    if dialect().has(since(V2_1)) { "tainted" } else { "untrusted" }
}

fn can_be_marked(value: Value) -> bool {
    !value.is_immediate() && !value.is_float() && !value.is_integer()
}

fn has_mark(value: Value, mark: &'static str) -> bool {
    can_be_marked(value) && value.ivar(mark).is_truthy()
}

fn set_mark(this: Value, mark: &'static str, is_set: bool) -> Result {
    if can_be_marked(this) && has_mark(this, mark) != is_set {
        this.set_ivar(mark, is_set)?;
        start_spreading();
    }
    Ok(this)
}

/// Few suites taint anything, and until one does, these methods stay as fast as they were.
fn start_spreading() {
    static HAS_STARTED: Global<Cell<bool>> = Global::new(Cell::default);
    if HAS_STARTED.replace(true) {
        return;
    }
    for (class, names) in [
        (classes::string(), STRING_METHODS),
        (classes::array(), "* flatten inspect join pack to_s"),
        (classes::hash(), "inspect to_a to_s"),
        (classes::proc(), "to_s"),
        (classes::kernel(), "to_s"),
    ] {
        // The suite may have removed one by now.
        names
            .split_whitespace()
            .filter(|name| class.find_method(*name).is_some())
            .for_each(|name| _ = class.adapt(name, spread));
    }
}

fn spread(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    let elements = this.as_array().filter(|_| result.as_string().is_some()).map_or(Vec::new(), RArray::to_vec);
    let pieces = result.as_array().filter(|_| this.as_string().is_some()).map_or(vec![result], RArray::to_vec);
    for mark in ["tainted", "untrusted"] {
        if [&[this], args, &elements].concat().into_iter().any(|source| has_mark(source, mark)) {
            pieces.iter().filter(|piece| can_be_marked(**piece)).for_each(|piece| piece.put_ivar(mark, true));
        }
    }
    Ok(result)
}

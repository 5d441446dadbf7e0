//! Symbol, which has a number and none of String's methods.

use crate::kcode::Kcode;
use crate::string::quoting::quote;
use std::cell::RefCell;
use tu2rs_object::*;
use tu2rs_text::algorithms::symbol_name::is_plain;

/// The symbols that were asked for their number, in that order.
static NUMBERED: Global<RefCell<Vec<Symbol>>> = Global::new(RefCell::default);
const FIRST_NUMBER: i64 = 10_001;
const SPACING: i64 = 8;

pub fn define() {
    classes::symbol()
        .def0("to_i to_int", |this| ok(number_of(this.to_name()?)))
        .def0("inspect", inspect)
        .forget_method(Symbol::literal("<=>"));
}

fn number_of(symbol: Symbol) -> i64 {
    let mut numbered = NUMBERED.borrow_mut();
    let index = numbered.iter().position(|&other| other == symbol).unwrap_or_else(|| {
        numbered.push(symbol);
        numbered.len() - 1
    });
    FIRST_NUMBER + index as i64 * SPACING
}

pub fn numbered(number: i64) -> Option<Symbol> {
    let offset = Some(number - FIRST_NUMBER).filter(|offset| offset % SPACING == 0)?;
    NUMBERED.borrow().get(usize::try_from(offset / SPACING).ok()?).copied()
}

fn inspect(this: Value) -> Result {
    let name = this.to_name()?.bytes();
    let is_readable = name.is_ascii() || Kcode::current() != Kcode::None;
    let shown =
        if is_plain(name) && is_readable && !name.starts_with(b"!") { name.to_vec() } else { quote(name, Kcode::None) };
    ok(RString::new([b":", &shown[..]].concat()))
}

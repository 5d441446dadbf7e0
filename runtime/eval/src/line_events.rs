//! Tells a TracePoint or Coverage of the lines of evaluated code.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use tu2rs_object::events::announce_line;
use tu2rs_object::{Result, line};
use tu2rs_syntax::tree::Node;
use tu2rs_syntax::{LineEvents, Program};

thread_local! {
    /// By the address of the program, which is never freed.
    static KNOWN: RefCell<FxHashMap<usize, LineEvents>> = RefCell::default();
}

#[cold]
pub(crate) fn reach(program: &'static Program, statement: &Node) -> Result<()> {
    let address = std::ptr::from_ref(program).addr();
    let found =
        KNOWN.with_borrow_mut(|known| known.entry(address).or_insert_with(|| LineEvents::of(program)).at(statement));
    found.map_or(Ok(()), |number| {
        line(number);
        announce_line()
    })
}

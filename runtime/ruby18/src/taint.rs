//! Taint, which spreads from a String to those made of it. Nothing looks for it until something is tainted.

use crate::replace::*;
use std::cell::Cell;
use tu2rs_object::*;

/// Their results take on the taint of the receiver.
const FROM_RECEIVER: &str = "* capitalize chomp chop delete downcase dump inspect lstrip next reverse rstrip squeeze \
    strip succ swapcase to_s to_str tr tr_s upcase split";
/// Their results take on that of the receiver or of an argument.
const FROM_ANY: &str = "+ % [] slice slice! center ljust rjust sub gsub scan";
/// The receiver takes on that of an argument.
const INTO_RECEIVER: &str = "<< concat []= insert replace initialize sub! gsub!";

static SPREADS: Global<Cell<bool>> = Global::new(Cell::default);

pub fn define() {
    classes::kernel()
        .def0("taint", |this| set_taint(this, true))
        .def0("untaint", |this| set_taint(this, false))
        .def0("tainted?", |this| ok(is_tainted(this)));
}

fn is_tainted(value: Value) -> bool {
    !value.is_immediate() && value.ivar("tainted").is_truthy()
}

fn set_taint(this: Value, tainted: bool) -> Result {
    if !this.is_immediate() && is_tainted(this) != tainted {
        this.set_ivar("tainted", tainted)?;
        if !SPREADS.replace(true) {
            start_spreading();
        }
    }
    Ok(this)
}

fn start_spreading() {
    classes::string()
        .spread(FROM_RECEIVER, |this, args, later| Ok(infect(later.run(this, args)?, &[this])))
        .spread(FROM_ANY, from_any)
        .spread(INTO_RECEIVER, |this, args, later| {
            later.run(this, args).inspect(|result| _ = result.non_nil().map(|_| infect(this, args)))
        })
        .spread("each each_line lines", |this, args, later| {
            let Some(block) = block().filter(|_| is_tainted(this)) else { return later.run(this, args) };
            with_block(&mut |line| block.call(infect(line[0], &[this])), |visit| {
                run_with(later, this, args, Some(visit))
            })
        });
    classes::array().spread("* inspect join pack to_s", from_any).spread("compact", from_any);
    classes::kernel().spread("to_s format sprintf", from_any);
}

trait Spread {
    fn spread(self, names: &'static str, wrapper: Wrapper) -> Self;
}

impl Spread for Class {
    fn spread(self, names: &'static str, wrapper: Wrapper) -> Self {
        for name in names.split_whitespace() {
            if let Some(Implementation::Builtin(old)) =
                self.own_method(Symbol::literal(name)).map(|it| it.implementation)
            {
                self.diverge(name, old.arity(), wrapper);
            }
        }
        self
    }
}

fn from_any(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    let mut sources = [&[this], args].concat();
    if result.as_string().is_some() {
        sources.extend(sources.clone().into_iter().filter_map(Value::as_array).flat_map(RArray::to_vec));
    }
    match result.as_array().filter(|_| this.as_array().is_some()) {
        Some(_) if is_tainted(this) => result.put_ivar("tainted", true),
        Some(_) => {}
        None => drop(infect(result, &sources)),
    }
    Ok(result)
}

/// Taints a String, or those in an Array, if any of `sources` is tainted.
fn infect(result: Value, sources: &[Value]) -> Value {
    if sources.iter().copied().any(is_tainted) {
        match result.as_array() {
            Some(parts) => parts.iter().for_each(|part| _ = infect(part, sources)),
            None if result.as_string().is_some() => result.put_ivar("tainted", true),
            None => {}
        }
    }
    result
}

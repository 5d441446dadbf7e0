//! Taint, which spreads from a String to those made of it. Nothing looks for it until something is tainted.

use crate::replace::*;
use std::cell::Cell;
use tu2rs_object::*;

/// Their results take on the taint of the receiver.
const FROM_RECEIVER: &str = "* capitalize chomp chop delete downcase dump inspect lstrip next reverse rstrip squeeze \
    strip succ swapcase to_s to_str tr tr_s upcase split";
/// Their results take on that of the receiver or of an argument.
const FROM_ANY: &str = "+ center ljust rjust scan";
/// The receiver takes on that of an argument.
const INTO_RECEIVER: &str = "<< concat []= insert replace initialize";

/// A StringScanner's results take on that of its string.
const FROM_SCANNED: &str = "[] check check_until get_byte getbyte getch inspect matched peek peep post_match pre_match \
    rest scan scan_full scan_until search_full";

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
            spread_from_scanner_if_needed();
        }
    }
    Ok(this)
}

fn start_spreading() {
    classes::string()
        .spread(FROM_RECEIVER, |this, args, later| Ok(infect(later.run(this, args)?, &[this])))
        .spread(FROM_ANY, |this, args, later| Ok(infect(later.run(this, args)?, &[&[this], args].concat())))
        .spread("[] slice slice!", |this, args, later| {
            let is_copied = args[0].as_string().is_some();
            Ok(infect(later.run(this, args)?, &if is_copied { [args[0]; 2] } else { [this, args[0]] }))
        })
        .spread("sub gsub sub! gsub!", |this, args, later| {
            Ok(infect(later.run(this, args)?, &[this, argument(args, 1)]))
        })
        .spread("%", |this, args, later| Ok(infect(later.run(this, args)?, &formatted(this, args))))
        .spread(INTO_RECEIVER, |this, args, later| {
            later.run(this, args).inspect(|result| _ = result.non_nil().map(|_| infect(this, args)))
        })
        .spread("each each_line lines", |this, args, later| {
            let Some(block) = block().filter(|_| is_tainted(this)) else { return later.run(this, args) };
            with_block(&mut |line| block.call(infect(line[0], &[this])), |visit| {
                run_with(later, this, args, Some(visit))
            })
        });
    classes::array().spread("* inspect join to_s compact", of_array).spread("pack", |this, args, later| {
        Ok(infect(later.run(this, args)?, &[args, &this.to_ary()?.to_vec()].concat()))
    });
    classes::kernel().spread("to_s", |this, args, later| Ok(infect(later.run(this, args)?, &[this]))).spread(
        "format sprintf",
        |this, args, later| {
            let text = later.run(this, args)?;
            Ok(infect(text, &formatted(args[0], &args[1..])))
        },
    );
}

/// Has its effect once something is tainted and strscan is loaded, whichever comes last.
pub fn spread_from_scanner_if_needed() {
    let scanner = classes::object().own_constant(Symbol::literal("StringScanner")).and_then(Constant::loaded);
    if let Some(class) = scanner.and_then(Value::as_class).filter(|_| SPREADS.get()) {
        class.spread(FROM_SCANNED, |this, args, later| {
            let result = later.run(this, args)?;
            Ok(if this.shared_data().is_some() { infect(result, &[this.send("string", ())?]) } else { result })
        });
    }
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

/// The template, and its arguments if it copies any as text.
fn formatted(template: Value, args: &[Value]) -> Vec<Value> {
    let copies =
        template.as_string().is_some_and(|it| it.bytes().windows(2).any(|pair| pair == b"%s" || pair == b"%p"));
    let values = args.iter().flat_map(|&value| value.as_array().map_or_else(|| vec![value], RArray::to_vec));
    values.filter(|_| copies).chain([template]).collect()
}

fn of_array(this: Value, args: &[Value], later: Builtin) -> Result {
    let (result, elements) = (later.run(this, args)?, this.to_ary()?.to_vec());
    match result.as_array() {
        Some(_) if is_tainted(this) && args != [0.into()] => result.put_ivar("tainted", true),
        None if !elements.is_empty() => _ = infect(result, &[&[this], args, &elements].concat()),
        _ => {}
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

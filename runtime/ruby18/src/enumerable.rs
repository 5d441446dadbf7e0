//! Enumerable, Enumerable::Enumerator and Comparable.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::enumerable()
        .diverge("map collect", 0, map)
        .give_nil("each_slice each_cons", 1)
        .diverge("zip", .., |this, args, later| {
            later.run(
                this,
                &args.iter().map(|other| other.send(Symbol::literal("to_a"), ())).collect::<Result<Vec<_>>>()?,
            )
        })
        .narrow("each_with_index min max min_by max_by all? any? none? one?", 0)
        .diverge("inject reduce", 0..=2, |this, args, later| {
            if args.is_empty() {
                required_block()?;
            }
            later.run(this, args)
        })
        .def1("enum_slice", |this, size| this.send_with(Symbol::literal("each_slice"), size, block()))
        .def1("enum_cons", |this, size| this.send_with(Symbol::literal("each_cons"), size, block()))
        .def0("enum_with_index", |this| this.send_with("each_with_index", (), block()));
    classes::enumerator().wrap("initialize", .., initialize).narrow("each with_index", 0).diverge(
        "next",
        0,
        |this, args, later| match later.run(this, args) {
            // The end rewinds it.
            Err(error) if error.is_a(classes::stop_iteration()) => this.send("rewind", ()).and(Err(error)),
            outcome => outcome,
        },
    );
    classes::comparable().def1("==", |this, other| {
        if this == other {
            return Ok(TRUE);
        }
        let answer = rescued(this.send("<=>", other))?.and_then(Value::non_nil);
        ok(answer.map(|answer| answer.to_ordering(this, other)).transpose()?.map(|order| order.is_eq()))
    });
}

/// Without a block it gives the elements.
pub fn map(this: Value, args: &[Value], later: Builtin) -> Result {
    if block().is_some() {
        return later.run(this, args);
    }
    let elements = RArray::empty();
    this.iterate("each", (), &mut |values| {
        elements.push(Value::packed(values));
        Ok(NIL)
    })?;
    ok(elements)
}

/// `new(object, method = :each, *arguments)`
fn initialize(this: Value, args: &[Value], later: Builtin) -> Result {
    if block().is_some() && overlay::is_later_file(caller::site().file) {
        return later.run(this, args);
    }
    if args.is_empty() {
        return Err(argument_error("wrong number of argument (0 for 1)"));
    }
    walk_object(this, args)
}

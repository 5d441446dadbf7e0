//! Array.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::array()
        .def0("to_s", |this| join(this, &[]))
        .diverge("join", 0..=1, |this, args, _| join(this, args))
        .diverge("*", 1, |this, args, later| match args[0].try_to_str()? {
            Some(separator) => join(this, &[separator.value()]),
            None => keep_class(this, args, later),
        })
        .def0("nitems", |this| ok(this.to_ary()?.iter().filter(|element| !element.is_nil()).count()))
        .diverge("<=>", 1, |this, args, later| later.run(this, &[args[0].to_ary()?.value()]))
        .diverge("product", .., without_block)
        .def0("choice", |this| {
            let array = this.to_ary()?;
            if array.is_empty() { Ok(NIL) } else { ok(array.get(random_below(array.len())?)) }
        })
        .diverge("shuffle!", 0, |this, _, _| shuffle(this))
        .diverge("shuffle", 0, |this, _, _| shuffle(in_class_of(this, this.to_ary()?.to_vec().into())))
        .defn("indexes indices", .., |this, indexes| {
            ok(indexes.iter().map(|&index| this.get(index)).collect::<Result<Vec<_>>>()?)
        })
        .diverge("[] slice", 1..=2, slice)
        .diverge("[]=", 2..=3, assign)
        .diverge("values_at", .., values_at_within_reach)
        .diverge("delete", 1, |this, args, later| {
            let length = this.to_ary()?.len();
            let result = later.run(this, args)?;
            Ok(if this.to_ary()?.len() < length { args[0] } else { result })
        })
        .diverge("map collect", 0, crate::enumerable::map)
        .diverge("zip", .., |this, args, later| {
            later.run(this, &args.iter().map(|other| other.to_ary().map(RArray::value)).collect::<Result<Vec<_>>>()?)
        })
        .diverge("uniq uniq!", 0, |this, args, later| Ok(in_class_of(this, without_block(this, args, later)?)))
        .narrow("concat", 1)
        .diverge("reverse sort compact", 0, keep_class)
        .diverge("reject", 0, keep_class)
        .diverge("flatten", 0..=1, keep_class);
}

fn join(this: Value, args: &[Value]) -> Result {
    let separator = argument(args, 0).non_nil().map_or_else(|| global("$,"), Ok)?;
    let array = this.to_ary()?;
    let separator = separator.non_nil().filter(|_| !array.is_empty()).map(Value::to_str).transpose()?;
    let text = RString::new("");
    push_joined(text, array, separator, &mut vec![array])?;
    ok(text)
}

/// Only true Arrays are entered, and one that holds itself is no error.
fn push_joined(text: RString, array: RArray, separator: Option<RString>, open: &mut Vec<RArray>) -> Result<()> {
    check_stack()?;
    for (index, element) in array.iter().enumerate() {
        if let Some(separator) = separator.filter(|_| index > 0) {
            text.append(separator)?;
        }
        match element.as_array() {
            Some(inner) if open.contains(&inner) => text.push("[...]"),
            Some(inner) => {
                open.push(inner);
                push_joined(text, inner, separator, open)?;
                open.pop();
            }
            None => text.append(element.to_s()?)?,
        }
    }
    Ok(())
}

/// Scales a random Float, so that a seed gives Ruby 1.8's choices.
fn random_below(limit: usize) -> Result<usize> {
    Ok((class_at("Random").value().send("rand", ())?.to_f64()? * limit as f64) as usize)
}

fn shuffle(this: Value) -> Result {
    let array = this.to_ary()?;
    this.check_frozen()?;
    for last in (0..array.len()).rev() {
        let other = random_below(last + 1)?;
        array.items_mut().swap(last, other);
    }
    Ok(this)
}

fn refuse_symbols(indexes: &[Value]) -> Result<()> {
    match indexes.iter().position(|index| index.as_symbol().is_some()) {
        Some(0) => Err(type_error("Symbol as array index")),
        Some(_) => Err(type_error("Symbol as subarray length")),
        None => Ok(()),
    }
}

fn slice(this: Value, args: &[Value], later: Builtin) -> Result {
    refuse_symbols(&args[..1])?;
    if args.len() == 2 || args[0].as_range().is_some() { keep_class(this, args, later) } else { later.run(this, args) }
}

/// Assigning nil to a slice deletes it.
fn assign(this: Value, args: &[Value], later: Builtin) -> Result {
    let (indexes, value) = (&args[..args.len() - 1], args[args.len() - 1]);
    refuse_symbols(indexes)?;
    if value.is_nil() && (indexes.len() == 2 || indexes[0].as_range().is_some()) {
        return later.run(this, &[indexes, &[RArray::empty().value()]].concat()).and(Ok(NIL));
    }
    later.run(this, args)
}

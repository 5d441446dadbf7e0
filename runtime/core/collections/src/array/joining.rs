//! Turning an Array, with the Arrays inside it, into text or into one flat Array.

use super::{array, mutable};
use crate::elements::push_inspected;
use tu2rs_object::{
    Class, NIL, RArray, RString, Result, Value, argument_error, check_stack, constant_path, global, guard_recursion,
    ok, sym, warn,
};

pub fn define(class: Class) {
    class
        .defn("join", 0..=1, |this, args| join(array(this), args.first().copied().unwrap_or(NIL)))
        .def0("inspect to_s", inspect)
        .defn("flatten", 0..=1, |this, args| ok(flatten(array(this), args)?.0))
        .defn("flatten!", 0..=1, flatten_in_place);
}

fn inspect(this: Value) -> Result {
    guard_recursion("inspect", this, this, &mut |again| {
        if again {
            return ok(RString::ascii("[...]"));
        }
        let text = RString::ascii("[");
        for (index, element) in array(this).iter().enumerate() {
            if index > 0 {
                text.push(", ");
            }
            push_inspected(text, element)?;
        }
        text.push("]");
        ok(text)
    })
}

pub fn join(array: RArray, mut separator: Value) -> Result {
    if separator.is_nil() {
        separator = global("$,")?;
        if !separator.is_nil() && constant_path("Warning")?.send("[]", sym("deprecated"))?.is_truthy() {
            warn("$, is set to non-nil value")?;
        }
    }
    let text = RString::ascii("");
    if !array.is_empty() {
        let separator = separator.non_nil().map(Value::to_str).transpose()?;
        Joiner { text, separator, started: false }.add_all(array)?;
    }
    ok(text)
}

/// Numbers are not asked for `to_str` and `to_ary`, which would take most of the time.
fn is_number(element: Value) -> bool {
    element.is_integer() || element.is_float()
}

struct Joiner {
    text: RString,
    separator: Option<RString>,
    /// Whether the first piece, which decides the encoding, has come.
    started: bool,
}

impl Joiner {
    fn add_all(&mut self, array: RArray) -> Result {
        for (index, element) in array.iter().enumerate() {
            if let Some(separator) = self.separator.filter(|_| index > 0) {
                self.text.append(separator)?;
            }
            self.add(element)?;
        }
        Ok(NIL)
    }

    fn add(&mut self, element: Value) -> Result<()> {
        let piece = if is_number(element) {
            Some(element.to_s()?)
        } else if element.as_array().is_some() {
            None
        } else {
            element.try_to_str()?
        };
        if piece.is_none()
            && let Some(nested) = element.try_to_ary()?
        {
            self.started = true;
            let mut descend =
                |again| if again { Err(argument_error("recursive array join")) } else { self.add_all(nested) };
            return guard_recursion("join", element, element, &mut descend).map(drop);
        }
        let piece = piece.map_or_else(|| element.to_s(), Ok)?;
        if !std::mem::replace(&mut self.started, true) {
            self.text.set_encoding(piece.encoding());
        }
        self.text.append(piece)
    }
}

/// The flattened elements, and whether any was an Array.
fn flatten(array: RArray, args: &[Value]) -> Result<(Vec<Value>, bool)> {
    let depth = args.first().and_then(|depth| depth.non_nil()).map_or(Ok(-1), Value::to_i64)?;
    let (mut flat, mut changed) = (Vec::with_capacity(array.len()), false);
    let mut path = vec![(array, 0)];
    while let Some((current, index)) = path.last_mut() {
        let Some(element) = current.get(*index) else {
            path.pop();
            continue;
        };
        *index += 1;
        let may_descend = (depth < 0 || path.len() as i64 <= depth) && !is_number(element);
        let Some(nested) = (if may_descend { element.try_to_ary()? } else { None }) else {
            flat.push(element);
            continue;
        };
        // A cycle deepens the path for ever, so looking at each power of two finds it in linear time.
        if depth < 0 && path.len().is_power_of_two() && path.iter().any(|step| step.0 == nested) {
            return Err(argument_error("tried to flatten recursive array"));
        }
        check_stack()?;
        changed = true;
        path.push((nested, 0));
    }
    Ok((flat, changed))
}

fn flatten_in_place(this: Value, args: &[Value]) -> Result {
    let (flat, changed) = flatten(mutable(this)?, args)?;
    if changed {
        *array(this).modify()? = flat;
    }
    ok(changed.then_some(this))
}

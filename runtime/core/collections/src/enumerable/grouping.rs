//! Enumerable's methods that enumerate runs of neighbouring elements.

use super::each;
use crate::elements::pair;
use crate::enumerator::{self, Enumerator, Size};
use tu2rs_object::{Arity, Class, NIL, RArray, Result, Value, argument_error, block, classes, runtime_error, sym};

pub fn define(module: Class) {
    module
        .def0("chunk", chunk)
        .def0("slice_when", |this| slice_between(this, true))
        .def0("chunk_while", |this| slice_between(this, false))
        .defn("slice_before", .., slice_before)
        .defn("slice_after", .., slice_after);
}

fn chunk(this: Value) -> Result {
    let Some(categorize) = block() else { return enumerator::sized(this, &[]) };
    let chunks = Enumerator::generated(Size::Fixed(NIL), move |_, out| {
        let (alone, mut run): (_, Option<(Value, RArray)>) = (sym("_alone"), None);
        let emit =
            |run: Option<(Value, RArray)>| run.map_or(Ok(NIL), |(key, elements)| out.call(pair(key, elements.value())));
        each(this, &mut |values| {
            let element = Value::packed(values);
            let key = categorize.call(element)?;
            let is_dropped = key.is_nil() || key == sym("_separator");
            if !is_dropped && key != alone && key.as_symbol().is_some_and(|key| key.name().starts_with('_')) {
                return Err(runtime_error("symbols beginning with an underscore are reserved"));
            }
            match run {
                Some((current, elements)) if !is_dropped && key != alone && current.is_equal(key)? => {
                    elements.push(element)
                }
                _ => drop(emit(std::mem::replace(&mut run, (!is_dropped).then(|| (key, RArray::new(vec![element])))))?),
            }
            Ok(())
        })?;
        emit(run).map(|_| NIL)
    });
    Ok(chunks.value(classes::enumerator()))
}

/// Where an element cuts the stream.
enum Cut {
    Before,
    After,
}

/// Gets the previous element, if there is one, and the current one.
type FindCut = Box<dyn Fn(Option<Value>, Value) -> Result<Option<Cut>>>;

/// An Enumerator of slices.
fn slices(this: Value, cut: FindCut) -> Result {
    let slices = Enumerator::generated(Size::Fixed(NIL), move |_, out| {
        let (mut slice, mut previous) = (Vec::new(), None);
        let emit =
            |slice: &mut Vec<Value>| if slice.is_empty() { Ok(()) } else { out.call(std::mem::take(slice)).map(drop) };
        each(this, &mut |values| {
            let element = Value::packed(values);
            let cut = cut(previous.replace(element), element)?;
            if matches!(cut, Some(Cut::Before)) {
                emit(&mut slice)?;
            }
            slice.push(element);
            if matches!(cut, Some(Cut::After)) { emit(&mut slice) } else { Ok(()) }
        })?;
        emit(&mut slice).map(|()| NIL)
    });
    Ok(slices.value(classes::enumerator()))
}

fn slice_between(this: Value, cuts_on: bool) -> Result {
    let block = block().ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    slices(
        this,
        Box::new(move |previous, element| match previous {
            Some(previous) => Ok((block.call((previous, element))?.is_truthy() == cuts_on).then_some(Cut::Before)),
            None => Ok(None),
        }),
    )
}

fn marker_test(args: &[Value]) -> Result<impl Fn(Value) -> Result<bool> + use<>> {
    let block = block();
    Arity::from(u8::from(block.is_none())).check(args.len())?;
    let pattern = args.first().copied().unwrap_or(NIL);
    Ok(move |element| block.map_or_else(|| pattern.matches(element), |block| Ok(block.call(element)?.is_truthy())))
}

fn slice_before(this: Value, args: &[Value]) -> Result {
    let is_marker = marker_test(args)?;
    slices(this, Box::new(move |_, element| Ok(is_marker(element)?.then_some(Cut::Before))))
}

fn slice_after(this: Value, args: &[Value]) -> Result {
    if block().is_some() && !args.is_empty() {
        return Err(argument_error("both pattern and block are given"));
    }
    let is_marker = marker_test(args)?;
    slices(this, Box::new(move |_, element| Ok(is_marker(element)?.then_some(Cut::After))))
}

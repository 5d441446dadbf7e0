//! Array, apart from `pack`, `shuffle` and `sample`.

mod access;
mod combining;
mod comparing;
mod editing;
mod filtering;
mod iterating;
mod joining;
mod ordering;
mod sets;

pub use access::values_at;

use tu2rs_object::{Error, NIL, RArray, Result, Value, argument_error, block, classes, ok, warn, warn_verbose};

/// Ruby's limit on the length of an Array.
const MAX_LENGTH: usize = i64::MAX as usize / 8;

pub fn define() {
    let class = classes::array();
    class.metaclass().defn("[]", .., from_elements).def1("try_convert", |_, value| ok(value.try_to_ary()?));
    class
        .defn("initialize", 0..=2, initialize)
        .def0("length size", |this| ok(array(this).len()))
        .def0("empty?", |this| ok(array(this).is_empty()))
        .def0("to_a", |this| if this.class() == classes::array() { Ok(this) } else { ok(array(this).copy()) })
        .def0("to_ary deconstruct", Ok);
    access::define(class);
    combining::define(class);
    comparing::define(class);
    editing::define(class);
    filtering::define(class);
    iterating::define(class);
    joining::define(class);
    ordering::define(class);
    sets::define(class);
    // Ruby's VM runs it without a frame.
    class.frameless("<<");
}

#[inline]
fn array(this: Value) -> RArray {
    this.as_array().expect("the receiver of an Array method is an Array")
}

/// The receiver of a method that changes it, or `FrozenError`.
#[inline]
fn mutable(this: Value) -> Result<RArray> {
    this.check_frozen()?;
    Ok(array(this))
}

/// Makes room for `length` items in all, where running out of memory would otherwise abort.
pub fn reserve(items: &mut Vec<Value>, length: usize) -> Result<()> {
    let more = length.saturating_sub(items.len());
    items.try_reserve(more).map_err(|_| Error::new(classes::no_memory_error(), "failed to allocate memory"))
}

fn from_elements(class: Value, elements: &[Value]) -> Result {
    ok(RArray::with_class(class.to_class()?, elements.to_vec()))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let array = mutable(this)?;
    let Some(&first) = args.first() else {
        array.items_mut().clear();
        return if block().is_some() { warn_verbose("given block not used").map(|()| this) } else { Ok(this) };
    };
    if args.len() == 1
        && first.as_small().is_none()
        && let Some(original) = first.try_to_ary()?
    {
        return editing::replace(this, original.value());
    }
    let length = crate::elements::to_count(first, "negative array size")?;
    if length > MAX_LENGTH {
        return Err(argument_error("array size too big"));
    }
    let mut items = Vec::new();
    reserve(&mut items, length)?;
    let Some(block) = block() else {
        items.resize(length, args.get(1).copied().unwrap_or(NIL));
        *array.items_mut() = items;
        return Ok(this);
    };
    if args.len() == 2 {
        warn("block supersedes default value argument")?;
    }
    *array.items_mut() = items;
    for index in 0..length {
        array.set(index, block.call(index)?);
    }
    Ok(this)
}

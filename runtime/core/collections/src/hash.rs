//! Hash.

mod access;
mod comparing;
mod iterating;
mod transforming;

use crate::elements::push_inspected;
use tu2rs_object::{
    Arity, Proc, RHash, RString, Result, Value, argument_error, block, classes, guard_recursion, ok, runtime_error,
    type_error,
};

pub fn define() {
    let class = classes::hash();
    class
        .metaclass()
        .defn("[]", .., from_elements)
        .def1("try_convert", |_, value| ok(value.try_to_hash()?))
        .def1("ruby2_keywords_hash?", |_, value| ok(expect_hash(value)?.holds_keywords()))
        .def1("ruby2_keywords_hash", flagged_copy);
    class
        .defn("initialize", .., initialize)
        .def1("replace initialize_copy", replace)
        .def0("size length", |this| ok(hash(this).len()))
        .def0("empty?", |this| ok(hash(this).is_empty()))
        .def0("to_hash", Ok)
        .def1("deconstruct_keys", |this, _| Ok(this))
        .def0("inspect to_s", inspect)
        .defn("default", 0..=1, default)
        .def1("default=", |this, value| {
            mutable(this)?.set_default_value(value);
            Ok(value)
        })
        .def0("default_proc", |this| Ok(hash(this).default_proc()))
        .def1("default_proc=", set_default_proc)
        .def0("compare_by_identity?", |this| ok(hash(this).compares_by_identity()))
        .def0("compare_by_identity", compare_by_identity)
        .def0("rehash", |this| at_rest(this, "rehash during iteration")?.rehash().map(|()| this));
    access::define(class);
    comparing::define(class);
    iterating::define(class);
    transforming::define(class);
    // Ruby's VM runs these without a frame.
    class.frameless("[] []=");
}

#[inline]
fn hash(this: Value) -> RHash {
    this.as_hash().expect("the receiver of a Hash method is a Hash")
}

/// The receiver of a method that changes it, or `FrozenError`.
#[inline]
fn mutable(this: Value) -> Result<RHash> {
    this.check_frozen()?;
    Ok(hash(this))
}

/// The receiver of a method that rebuilds its table, which no iteration would survive.
fn at_rest(this: Value, complaint: &str) -> Result<RHash> {
    if hash(this).is_being_iterated() { Err(runtime_error(complaint)) } else { mutable(this) }
}

/// An empty Hash that compares keys as `original` does.
fn empty_like(original: RHash) -> Result<RHash> {
    let empty = RHash::new();
    if original.compares_by_identity() {
        empty.compare_by_identity()?;
    }
    Ok(empty)
}

fn copy_default(from: RHash, to: RHash) {
    match from.default_proc().non_nil() {
        Some(proc) => to.set_default_proc(proc),
        None => to.set_default_value(from.default_value()),
    }
}

/// The pairs, comparison and default of `original`, in a new instance of `class`.
fn duplicate(original: RHash, class: tu2rs_object::Class) -> RHash {
    let copy = RHash::with_class(class);
    copy.replace_pairs(original);
    copy_default(original, copy);
    copy
}

fn expect_hash(value: Value) -> Result<RHash> {
    value.as_hash().ok_or_else(|| type_error(format!("wrong argument type {} (expected Hash)", value.description())))
}

fn flagged_copy(_: Value, value: Value) -> Result {
    let copy = duplicate(expect_hash(value)?, value.class());
    copy.value().copy_ivars_of(value);
    copy.set_holds_keywords();
    ok(copy)
}

fn from_elements(class: Value, args: &[Value]) -> Result {
    let result = RHash::with_class(class.to_class()?);
    if let &[only] = args {
        if let Some(original) = only.try_to_hash()? {
            result.replace_pairs(original);
            return ok(result);
        }
        if let Some(rows) = only.try_to_ary()? {
            for row in rows.iter() {
                let row = row.try_to_ary()?.ok_or_else(|| {
                    argument_error(format!("wrong element type {} (expected array)", row.description()))
                })?;
                if !(1..=2).contains(&row.len()) {
                    return Err(argument_error(format!("invalid number of elements ({} for 1..2)", row.len())));
                }
                result.set(row.at(0), row.at(1))?;
            }
            return ok(result);
        }
    }
    let (pairs, []) = args.as_chunks() else { return Err(argument_error("odd number of arguments for Hash")) };
    pairs.iter().try_for_each(|&[key, value]| result.set(key, value))?;
    ok(result)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (hash, block) = (mutable(this)?, block());
    Arity::from(0..=u8::from(block.is_none())).check(args.len())?;
    match block {
        Some(block) => hash.set_default_proc(checked_default_proc(block)?),
        None => hash.set_default_value(args.first().copied().unwrap_or_default()),
    }
    Ok(this)
}

fn checked_default_proc(proc: Proc) -> Result {
    match proc.arity() {
        arity if !proc.is_lambda() || arity == 2 || (-3..0).contains(&arity) => Ok(proc.reify()),
        arity => Err(type_error(format!(
            "default_proc takes two arguments (2 for {})",
            if arity < 0 { -arity - 1 } else { arity }
        ))),
    }
}

fn set_default_proc(this: Value, value: Value) -> Result {
    let hash = mutable(this)?;
    if value.is_nil() {
        hash.set_default_value(value);
        return Ok(value);
    }
    let proc = if value.as_proc().is_some() { Some(value) } else { value.try_send("to_proc", ())? };
    let proc = proc
        .and_then(Value::as_proc)
        .ok_or_else(|| type_error(format!("wrong default_proc type {} (expected Proc)", value.class())))?;
    hash.set_default_proc(checked_default_proc(proc)?);
    Ok(value)
}

fn default(this: Value, args: &[Value]) -> Result {
    match (hash(this).default_proc().as_proc(), args.first()) {
        (Some(proc), Some(&key)) => proc.call((this, key)),
        _ => Ok(hash(this).default_value()),
    }
}

fn replace(this: Value, other: Value) -> Result {
    let (hash, other) = (mutable(this)?, other.to_hash()?);
    if hash != other {
        at_rest(this, "can't replace hash during iteration")?.replace_pairs(other);
        copy_default(other, hash);
    }
    Ok(this)
}

fn compare_by_identity(this: Value) -> Result {
    if !hash(this).compares_by_identity() {
        at_rest(this, "compare_by_identity during iteration")?.compare_by_identity()?;
    }
    Ok(this)
}

fn inspect(this: Value) -> Result {
    guard_recursion("inspect", this, this, &mut |again| {
        if again {
            return ok(RString::ascii("{...}"));
        }
        let text = RString::ascii("{");
        for (index, (key, value)) in hash(this).pairs().enumerate() {
            if index > 0 {
                text.push(", ");
            }
            push_inspected(text, key)?;
            text.push("=>");
            push_inspected(text, value)?;
        }
        text.push("}");
        ok(text)
    })
}

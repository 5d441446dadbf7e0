//! Up to Ruby 1.9, two Procs of one scope are equal if they were compiled to the same thing.
//!
//! That is so only for the simplest bodies, since each call and each String is compiled to something of its own.
//! Lowering hands such a Proc to `__with_code__`, with a description of its code and the place where it is written.

use super::replace::Replace;
use crate::*;

/// `names` are the methods that compare.
pub fn define(names: &'static str) -> Class {
    let root = if dialect().has(version::since(Version::V1_9)) { classes::basic_object() } else { classes::object() };
    root.def3("__with_code__", |_, proc, code, place| {
        proc.put_ivar("code", code);
        proc.put_ivar("written_at", place);
        Ok(proc)
    })
    .private("__with_code__");
    classes::proc()
        .adapt(names, |this, args, later| if are_twins(this, args[0]) { Ok(TRUE) } else { later.run(this, args) })
}

fn are_twins(one: Value, other: Value) -> bool {
    let facts = |value: Value| {
        let data = value.as_proc()?.data();
        Some((
            value.find_ivar("code")?.as_string()?.to_vec(),
            data.context.as_ref().map(std::rc::Rc::as_ptr),
            data.depth,
        ))
    };
    // One block gives two Procs in two runs of the block around it, which share a context and still are two scopes.
    facts(one).is_some() && facts(one) == facts(other) && one.ivar("written_at") != other.ivar("written_at")
}

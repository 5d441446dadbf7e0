//! Enumerator::Chain.

use super::{Call, Enumerator, Size, describe, external, lazy, nested_class};
use crate::elements::push_inspected;
use tu2rs_object::{Class, RArray, Result, Symbol, Value, argument_error, block, classes, forward, ok};

fn class() -> Class {
    nested_class("Chain", classes::enumerator())
}

pub fn define() {
    class()
        .defn("initialize", .., initialize)
        .def1("initialize_copy", |this, original| initialize(this, &links(original)?.to_vec()));
    class().defn("each", .., each).def0("size", size).def0("rewind", rewind).def0("inspect", inspect);
    classes::enumerator().def1("+", |this, other| chain(this, &[other]));
    classes::enumerable().defn("chain", .., chain);
}

fn chain(first: Value, others: &[Value]) -> Result {
    let links = [&[first], others].concat();
    let chain = initialize(Value::new_object(class()), &links)?;
    if links.iter().any(|link| link.is_a(lazy::class())) { chain.send("lazy", ()) } else { Ok(chain) }
}

fn initialize(this: Value, links: &[Value]) -> Result {
    this.set_ivar("links", RArray::from_slice(links))?;
    this.put_ivar("started", 0);
    // Lets Enumerator's own methods, such as `with_index`, run the chain.
    this.set_data(Enumerator::new(Call::new(this, Symbol::literal("each"), &[]), Size::Function(|this, _| size(this))));
    Ok(this)
}

fn links(this: Value) -> Result<RArray> {
    this.ivar("links").as_array().ok_or_else(|| argument_error("uninitialized chain"))
}

fn each(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return if args.is_empty() { Ok(this) } else { super::plain(this, args) } };
    for (index, link) in links(this)?.iter().enumerate() {
        this.put_ivar("started", index + 1);
        link.send_with("each", forward(args), block)?;
    }
    Ok(this)
}

fn size(this: Value) -> Result {
    let mut total = Value::from(0);
    for link in links(this)?.iter() {
        let size = super::size_of(link, &[])?;
        if !size.is_integer() {
            return Ok(size);
        }
        total = total.plus(size)?;
    }
    ok(total)
}

fn rewind(this: Value) -> Result {
    let links = links(this)?;
    for index in (0..this.ivar("started").to_i64()?).rev() {
        links.at(index).try_send("rewind", ())?;
    }
    this.put_ivar("started", 0);
    external::forget_position(this);
    Ok(this)
}

fn inspect(this: Value) -> Result {
    describe(this, &|text| match this.ivar("links").non_nil() {
        Some(links) => push_inspected(text, links),
        None => {
            text.push("uninitialized");
            Ok(())
        }
    })
}

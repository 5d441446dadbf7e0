//! Enumerator::Product.

use crate::kit::*;

pub const CHANGES: &[Change] = &[during(since(V3_2), || {
    classes::enumerator().metaclass().defn("product", .., |_, args| {
        let product = class_at("Enumerator::Product").value().send("new", forward(args))?;
        if block().is_some() { product.send_with("each", (), block()).and(Ok(NIL)) } else { Ok(product) }
    });
    classes::enumerator()
        .define_class("Product", classes::enumerator())
        .defn("initialize", .., |this, args| {
            let (factors, keywords) = split_keywords(args);
            named_keywords(keywords, [])?;
            this.set_ivar("factors", RArray::from_slice(factors)).and(Ok(this))
        })
        .def1("initialize_copy", |this, original| {
            if this != original {
                classes::kernel()
                    .find_method("initialize_copy")
                    .map(|it| it.invoke(this, &[original], false, NIL))
                    .transpose()?;
                this.set_ivar("factors", factors(original)?)?;
            }
            Ok(this)
        })
        .private("initialize initialize_copy")
        .def0("each", |this| {
            block().map_or(Ok(NIL), |block| combine(&factors(this)?.to_vec(), &[], block)).and(Ok(this))
        })
        .def0("size", size)
        .def0("rewind", |this| {
            factors(this)?.iter().try_for_each(|it| it.try_send("rewind", ()).map(drop)).and(Ok(this))
        })
        .def0("inspect", |this| {
            guard_recursion("inspect", this, this, &mut |again| {
                let shown = match this.ivar("factors").non_nil() {
                    None => "uninitialized".to_owned(),
                    Some(_) if again => "...".to_owned(),
                    Some(factors) => factors.inspect()?,
                };
                ok(format!("#<{}: {shown}>", this.class()))
            })
        })
})];

fn factors(this: Value) -> Result<RArray> {
    this.ivar("factors").as_array().ok_or_else(|| argument_error("uninitialized product"))
}

fn combine(factors: &[Value], chosen: &[Value], block: Proc) -> Result {
    let Some((first, others)) = factors.split_first() else { return block.call(RArray::from_slice(chosen)) };
    first.iterate("each_entry", (), &mut |entry| combine(others, &[chosen, &[Value::packed(entry)]].concat(), block))
}

fn size(this: Value) -> Result {
    let sizes = factors(this)?.iter().map(|factor| factor.try_send("size", ())).collect::<Result<Vec<_>>>()?;
    if sizes.contains(&Some(0.into())) {
        return ok(0);
    }
    let known: Option<Vec<_>> =
        sizes.into_iter().map(|size| size.filter(|it| it.is_integer() || it.is_float())).collect();
    known.map_or(Ok(NIL), |sizes| sizes.into_iter().try_fold(1.into(), |total: Value, size| total.send("*", size)))
}

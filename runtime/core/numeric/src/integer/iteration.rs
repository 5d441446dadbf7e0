//! Counting: `times`, `upto` and `downto`.

use super::Int;
use crate::coercion;
use crate::numeric::step::{count_steps, sized_enumerator};
use tu2rs_object::{Class, Error, Result, Value, block, ok};

pub fn define(class: Class) {
    class
        .def0("times", times)
        .def1("upto", |this, limit| count(this, "upto", limit, 1))
        .def1("downto", |this, limit| count(this, "downto", limit, -1));
}

fn times(this: Value) -> Result {
    let total = Int::receiver(this).max(0.into());
    let Some(block) = block() else { return sized_enumerator(this, "times", &[], Box::new(move || ok(total))) };
    for index in 0..total.small().unwrap_or(i64::MAX) {
        block.call(index)?;
    }
    Ok(this)
}

fn count(this: Value, name: &'static str, limit: Value, step: i64) -> Result {
    let Some(block) = block() else {
        let size = move || match coercion::is_numeric(limit) {
            true => count_steps(this, limit, step.into()),
            false => Err(Error::incomparable(this, limit)),
        };
        return sized_enumerator(this, name, &[limit], Box::new(size));
    };
    if let Some((start, end)) = this.as_small().zip(limit.as_small()) {
        for distance in 0..=(end - start) * step {
            block.call(start + distance * step)?;
        }
        return Ok(this);
    }
    let mut current = Int::receiver(this);
    while Value::from(current).send(if step > 0 { ">" } else { "<" }, limit)?.is_falsy() {
        block.call(current)?;
        current = current + step.into();
    }
    Ok(this)
}

//! Stepping through the arguments of `zip` together.

use crate::enumerable::require_each;
use tu2rs_object::{NIL, Result, Value, classes, ok, sym};

pub struct Zipper {
    /// Arrays, or Enumerators that become nil as they run out.
    columns: Vec<Value>,
    index: i64,
}

impl Zipper {
    /// The arguments as Arrays if all of them convert, and otherwise as they are.
    pub fn sources(others: &[Value]) -> Result<Vec<Value>> {
        let mut arrays = Vec::new();
        for other in others {
            let Some(array) = other.try_to_ary()? else { return others.iter().copied().map(require_each).collect() };
            arrays.push(array.value());
        }
        Ok(arrays)
    }

    pub fn new(sources: &[Value]) -> Result<Self> {
        let column = |&source: &Value| {
            if source.as_array().is_some() { Ok(source) } else { source.send("to_enum", sym("each")) }
        };
        Ok(Self { columns: sources.iter().map(column).collect::<Result<_>>()?, index: 0 })
    }

    /// The next row, which begins with `first`.
    pub fn row(&mut self, first: Value) -> Result {
        let mut row = vec![first];
        for column in &mut self.columns {
            row.push(match column.as_array() {
                Some(array) => array.at(self.index),
                None if column.is_nil() => NIL,
                None => match column.send("next", ()) {
                    Err(error) if error.is_a(classes::stop_iteration()) => {
                        *column = NIL;
                        NIL
                    }
                    outcome => outcome?,
                },
            });
        }
        self.index += 1;
        ok(row)
    }
}

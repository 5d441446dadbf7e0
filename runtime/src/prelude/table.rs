//! Big literals, written as constant data.

use tu2rs_object::language::frozen;
use tu2rs_object::{FALSE, NIL, RArray, RHash, Result, TRUE, Value, sym};

/// A literal that holds nothing but literals.
#[derive(Clone, Copy)]
pub enum Data {
    Nil,
    True,
    False,
    Int(i64),
    Float(f64),
    Text(&'static str),
    Frozen(&'static str),
    Sym(&'static str),
    Ints(&'static [i64]),
    Floats(&'static [f64]),
    Texts(&'static [&'static str]),
    FrozenTexts(&'static [&'static str]),
    Syms(&'static [&'static str]),
    List(&'static [Data]),
    Map(&'static [(Data, Data)]),
}

/// Makes new objects of it, as evaluating the literal does.
pub fn table(data: Data) -> Result {
    Ok(match data {
        Data::Nil => NIL,
        Data::True => TRUE,
        Data::False => FALSE,
        Data::Int(number) => number.into(),
        Data::Float(number) => number.into(),
        Data::Text(text) => text.into(),
        Data::Frozen(text) => frozen(text),
        Data::Sym(name) => sym(name),
        Data::Ints(numbers) => list(numbers, Value::integer),
        Data::Floats(numbers) => list(numbers, Value::float),
        Data::Texts(texts) => list(texts, Value::from),
        Data::FrozenTexts(texts) => list(texts, frozen),
        Data::Syms(names) => list(names, sym),
        Data::List(elements) => elements.iter().copied().map(table).collect::<Result<Vec<_>>>()?.into(),
        Data::Map(pairs) => {
            let hash = RHash::new();
            pairs.iter().try_for_each(|&(key, value)| hash.set(table(key)?, table(value)?))?;
            hash.value()
        }
    })
}

fn list<T: Copy>(elements: &[T], make: fn(T) -> Value) -> Value {
    elements.iter().copied().map(make).collect::<RArray>().value()
}

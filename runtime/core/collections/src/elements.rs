//! What every collection does with its elements: show, hash, test, pair and dig into them.

use std::cell::Cell;
use tu2rs_object::{
    Error, Global, NIL, Proc, RArray, RHash, RString, Result, Value, argument_error, block, classes, dialect,
    guard_recursion, ok, sym, type_error, warn,
};

pub fn pair(first: Value, second: Value) -> Value {
    RArray::new(vec![first, second]).value()
}

/// Whether comparing or hashing it can never lead back to the collection that holds it.
#[inline]
pub fn is_leaf(value: Value) -> bool {
    value.is_immediate() || value.dispatch_class() == classes::string()
}

/// Identity or `eql?`, without a call for plain Strings.
#[inline]
pub fn is_eql(left: Value, right: Value) -> Result<bool> {
    match left.as_string().filter(|_| is_leaf(left)) {
        Some(text) => Ok(right.as_string().is_some_and(|other| text.same_text(other))),
        None => left.is_eql(right),
    }
}

/// A count that may not be negative.
pub fn to_count(value: Value, complaint: &str) -> Result<usize> {
    usize::try_from(value.to_i64()?).map_err(|_| argument_error(complaint))
}

/// Appends `value.inspect`, escaped if it is in an encoding that the output cannot show.
pub fn push_inspected(text: RString, value: Value) -> Result<()> {
    let inspected = value.inspected()?;
    if inspected.is_ascii() || inspected.encoding() == dialect().literal_encoding() || is_displayable(inspected)? {
        // The first element, which follows at most a bracket, decides the encoding.
        if text.len() <= 1 {
            text.set_encoding(inspected.encoding());
        }
        return text.append(inspected);
    }
    let is_unicode = inspected.encoding().name().starts_with("UTF");
    for character in inspected.value().send("chars", ())?.to_ary()?.iter() {
        let code = if character.send("valid_encoding?", ())?.is_truthy() {
            Some(character.send("ord", ())?.to_i64()?)
        } else {
            None
        };
        text.push(match code {
            Some(code @ ..0x80) => char::from(code as u8).to_string(),
            Some(code @ ..0x10000) if is_unicode => format!("\\u{code:04X}"),
            Some(code) if is_unicode => format!("\\u{{{code:X}}}"),
            Some(code @ 0x100..) => format!("\\x{{{code:X}}}"),
            _ => character.to_str()?.bytes().iter().map(|byte| format!("\\x{byte:02X}")).collect(),
        });
    }
    Ok(())
}

fn is_displayable(text: RString) -> Result<bool> {
    let encodings = classes::encoding().value();
    let shown =
        encodings.send("default_internal", ())?.non_nil().map_or_else(|| encodings.send("default_external", ()), Ok)?;
    Ok(text.encoding().is_ascii_compatible() && text.value().send("encoding", ())? == shown)
}

/// A `hash` of the program's may make new collections each time round a cycle, so this depth counts as one.
const DEEPEST_HASHING: usize = 1000;

static HASHING: Global<Cell<usize>> = Global::new(Cell::default);

struct RestoreHashing(usize);

impl Drop for RestoreHashing {
    fn drop(&mut self) {
        HASHING.set(self.0);
    }
}

/// Runs the `hash` method of a collection. If it holds a cycle anywhere, the outermost call gives
/// only an Array's length, because `a = [a]` and `[a]` are `eql?` and so must have the same hash.
pub fn hash_of_collection(this: Value, compute: &dyn Fn() -> Result<i64>) -> Result {
    let cycle = sym("hash of a cycle");
    let nested = RestoreHashing(HASHING.replace(HASHING.get() + 1));
    match guard_recursion("hash", this, this, &mut |again| {
        if again || nested.0 > DEEPEST_HASHING { Err(Error::tagged(cycle, 0.into())) } else { ok(compute()?) }
    }) {
        Err(error) if nested.0 == 0 => error.land(cycle).and(ok(this.as_array().map_or(0, RArray::len))),
        outcome => outcome,
    }
}

/// Continues a `dig` from `value`.
pub fn dig(value: Value, keys: &[Value]) -> Result {
    if keys.is_empty() || value.is_nil() {
        return Ok(value);
    }
    value.try_send("dig", keys)?.ok_or_else(|| type_error(format!("{} does not have #dig method", value.class())))
}

/// Stores the pair that an element of `to_h` stands for. An Array's messages name the `position`.
pub fn store_pair(hash: RHash, element: Value, position: Option<usize>) -> Result<()> {
    let Some(pair) = element.try_to_ary()? else {
        let culprit = position.map_or_else(|| element.description(), |index| format!("{} at {index}", element.class()));
        return Err(type_error(format!("wrong element type {culprit} (expected array)")));
    };
    match (pair.len(), position) {
        (2, _) => hash.set(pair.at(0), pair.at(1)),
        (length, Some(index)) => {
            Err(argument_error(format!("wrong array length at {index} (expected 2, was {length})")))
        }
        (length, None) => Err(argument_error(format!("element has wrong array length (expected 2, was {length})"))),
    }
}

/// Adds `key` to a Hash that serves as a set, and says whether it was new.
pub fn is_first_sight(seen: RHash, key: Value) -> Result<bool> {
    let before = seen.len();
    seen.set(key, NIL)?;
    Ok(seen.len() > before)
}

/// Yields a key and its value, without making an Array that the block would only take apart.
#[inline]
pub fn yield_pair(block: Proc, spreads: bool, key: Value, value: Value) -> Result {
    if spreads { block.call((key, value)) } else { block.call(pair(key, value)) }
}

pub fn spreads_pairs(block: Proc) -> bool {
    !block.is_lambda() && block.arity() > 1
}

/// How a method such as `all?` or `count` picks elements: by its argument, its block or neither.
#[derive(Clone, Copy)]
pub enum Test {
    Pattern(Value),
    EqualTo(Value),
    Block(Proc),
    Truthy,
}

impl Test {
    pub fn by_pattern(args: &[Value]) -> Result<Self> {
        Self::choose(args.first().copied().map(Self::Pattern))
    }

    pub fn by_equality(args: &[Value]) -> Result<Self> {
        Self::choose(args.first().copied().map(Self::EqualTo))
    }

    fn choose(argument: Option<Self>) -> Result<Self> {
        if argument.is_some() && block().is_some() {
            warn("given block not used")?;
        }
        Ok(argument.or_else(|| block().map(Self::Block)).unwrap_or(Self::Truthy))
    }

    /// Tests an element, given as the values that `each` yielded.
    #[inline]
    pub fn accepts(self, values: &[Value]) -> Result<bool> {
        match self {
            Self::Pattern(pattern) => pattern.matches(Value::packed(values)),
            Self::EqualTo(wanted) => Value::packed(values).is_equal(wanted),
            Self::Block(block) => Ok(block.call(values)?.is_truthy()),
            Self::Truthy => Ok(Value::packed(values).is_truthy()),
        }
    }
}

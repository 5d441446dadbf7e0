//! Struct: its instances. `definition` makes the classes.

mod definition;

use crate::elements::{dig, hash_of_collection, push_inspected, spreads_pairs, store_pair, yield_pair};
use crate::enumerator;
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::version::{V3_1, V3_2, since};
use tu2rs_object::{
    Era, Error, FALSE, NIL, RArray, RHash, RString, Result, TRUE, Value, argument_error, block, classes, dialect,
    guard_recursion, index_error, keywords_given, mix_hashes, ok, type_error, warn,
};

/// An instance's Rust data.
#[derive(Clone)]
struct Fields {
    /// The members' Symbols, shared with the class.
    names: RArray,
    values: Box<[Cell<Value>]>,
}

pub fn define() {
    definition::define();
    classes::structure()
        .defn("initialize", .., initialize)
        .def1("initialize_copy", initialize_copy)
        .def0("members", |this| {
            ok(fields(this)?.names.iter().filter_map(Value::as_symbol).map(|name| name.reflected()).collect::<RArray>())
        })
        .def0("size length", |this| ok(fields(this)?.values.len()))
        .def0("to_a values deconstruct", |this| ok(fields(this)?.to_array()))
        .def0("to_h", to_h)
        .def1("[]", get)
        .def2("[]=", set)
        .defn("dig", 1.., |this, args| dig(fields(this)?.find(args[0])?.map_or(NIL, Cell::get), &args[1..]))
        .defn("values_at", .., |this, selectors| {
            crate::array::values_at(fields(this)?.to_array(), selectors, &|index| get(this, index.to_i64()?.into()))
        })
        .def1("deconstruct_keys", deconstruct_keys)
        .def0("each", each)
        .def0("each_pair", each_pair)
        .def0("select filter", select)
        .def1("==", |this, other| same("==", this, other, Value::is_equal))
        .def1("eql?", |this, other| same("eql?", this, other, Value::is_eql))
        .def0("hash", hash)
        .def0("inspect to_s", inspect);
}

#[inline]
fn fields(this: Value) -> Result<Rc<Fields>> {
    this.expect_data()
}

impl Fields {
    fn to_array(&self) -> RArray {
        self.values.iter().map(Cell::get).collect()
    }

    fn pairs(&self) -> impl Iterator<Item = (Value, Value)> {
        self.names.iter().zip(self.values.iter().map(Cell::get))
    }

    /// The field that a name or an index selects.
    fn find(&self, key: Value) -> Result<Option<&Cell<Value>>> {
        let position = if is_name(key) {
            let name = key.to_name()?.value();
            self.names.iter().position(|member| member == name)
        } else {
            let index = key.to_i64()?;
            usize::try_from(if index < 0 { index + self.values.len() as i64 } else { index }).ok()
        };
        Ok(position.and_then(|position| self.values.get(position)))
    }

    fn require(&self, this: Value, key: Value) -> Result<&Cell<Value>> {
        if let Some(field) = self.find(key)? {
            return Ok(field);
        }
        if is_name(key) {
            let name = key.to_name()?;
            return Err(Error::name(format!("no member '{name}' in struct"), this, name));
        }
        let index = key.to_i64()?;
        Err(index_error(format!(
            "offset {index} too {} for struct(size:{})",
            if index < 0 { "small" } else { "large" },
            self.values.len()
        )))
    }
}

fn is_name(key: Value) -> bool {
    key.as_symbol().is_some() || key.as_string().is_some()
}

const TAKES_KEYWORDS_UNASKED: Era = since(V3_2);
const WARNS_OF_KEYWORDS: Era = since(V3_1).before(V3_2);

fn initialize(this: Value, args: &[Value]) -> Result {
    this.check_frozen()?;
    let fields = fields(this)?;
    let keyword_init = if args.is_empty() { FALSE } else { definition::setting(this.class(), "keyword_init") };
    let has_only_keywords = keyword_init.is_nil() && args.len() == 1 && keywords_given();
    if has_only_keywords && dialect().has(WARNS_OF_KEYWORDS) {
        warn(
            "Passing only keyword arguments to Struct#initialize will behave differently from Ruby 3.2. \
 Please use a Hash literal like .new({k: v}) instead of .new(k: v).",
        )?;
    }
    if keyword_init.is_truthy() || (has_only_keywords && dialect().has(TAKES_KEYWORDS_UNASKED)) {
        let keywords =
            args[0].as_hash().filter(|_| args.len() == 1).ok_or_else(|| Error::arity(args.len(), 0, Some(0)))?;
        return assign_keywords(&fields, keywords).map(|()| NIL);
    }
    if args.len() > fields.values.len() {
        return Err(argument_error("struct size differs"));
    }
    for (index, field) in fields.values.iter().enumerate() {
        field.set(args.get(index).copied().unwrap_or(NIL));
    }
    Ok(NIL)
}

fn assign_keywords(fields: &Fields, keywords: RHash) -> Result<()> {
    fields.values.iter().for_each(|field| field.set(NIL));
    let mut unknown = Vec::new();
    for (key, value) in keywords.pairs() {
        match fields.find(key)? {
            Some(field) => field.set(value),
            None => unknown.push(key.to_s()?.text()),
        }
    }
    if unknown.is_empty() { Ok(()) } else { Err(argument_error(format!("unknown keywords: {}", unknown.join(", ")))) }
}

fn initialize_copy(this: Value, original: Value) -> Result {
    this.check_frozen()?;
    if this.class() != original.class() {
        return Err(type_error("initialize_copy should take same class object"));
    }
    this.set_data(Fields::clone(&*fields(original)?));
    Ok(this)
}

fn get(this: Value, key: Value) -> Result {
    Ok(fields(this)?.require(this, key)?.get())
}

fn set(this: Value, key: Value, value: Value) -> Result {
    let fields = fields(this)?;
    let field = fields.require(this, key)?;
    this.check_frozen()?;
    field.set(value);
    Ok(value)
}

fn to_h(this: Value) -> Result {
    let (hash, block) = (RHash::new(), block());
    for (name, value) in fields(this)?.pairs() {
        match block {
            Some(block) => store_pair(hash, block.call((name, value))?, None)?,
            None => hash.set(name, value)?,
        }
    }
    ok(hash)
}

fn deconstruct_keys(this: Value, keys: Value) -> Result {
    let fields = fields(this)?;
    if keys.is_nil() {
        return ok(RHash::from_pairs(fields.pairs())?);
    }
    let keys = keys
        .as_array()
        .ok_or_else(|| type_error(format!("wrong argument type {} (expected Array or nil)", keys.class())))?;
    let hash = RHash::new();
    for key in keys.iter().take_while(|_| keys.len() <= fields.values.len()) {
        let Some(field) = fields.find(key)? else { break };
        hash.set(key, field.get())?;
    }
    ok(hash)
}

fn each(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    fields(this)?.pairs().try_for_each(|(_, value)| block.call(value).map(drop))?;
    Ok(this)
}

fn each_pair(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    fields(this)?
        .pairs()
        .try_for_each(|(name, value)| yield_pair(block, spreads_pairs(block), name, value).map(drop))?;
    Ok(this)
}

fn select(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let mut kept = Vec::new();
    for (_, value) in fields(this)?.pairs() {
        if block.call(value)?.is_truthy() {
            kept.push(value);
        }
    }
    ok(kept)
}

fn same(operation: &'static str, this: Value, other: Value, matches: fn(Value, Value) -> Result<bool>) -> Result {
    if this == other || this.class() != other.class() {
        return ok(this == other);
    }
    let (left, right) = (fields(this)?, fields(other)?);
    guard_recursion(operation, this, other, &mut |again| {
        for (mine, theirs) in left.values.iter().zip(&right.values).take_while(|_| !again) {
            if !matches(mine.get(), theirs.get())? {
                return Ok(FALSE);
            }
        }
        Ok(TRUE)
    })
}

fn hash(this: Value) -> Result {
    let (fields, seed) = (fields(this)?, this.class().value().builtin_hash());
    hash_of_collection(this, &|| {
        fields.values.iter().try_fold(seed, |code, field| Ok(mix_hashes(code, field.get().hash_code()?)))
    })
}

fn inspect(this: Value) -> Result {
    let (class, fields) = (this.class(), fields(this)?);
    guard_recursion("inspect", this, this, &mut |again| {
        if again {
            return ok(format!("#<struct {class}:...>"));
        }
        let name = class.name().filter(|name| !name.starts_with('#'));
        let text = RString::new(format!("#<struct {}", name.unwrap_or_default()));
        for (index, (member, value)) in fields.pairs().enumerate() {
            text.push(if index > 0 { ", " } else { name.map_or("", |_| " ") });
            let shown = member.inspect()?;
            let is_identifier = shown[1..]
                .chars()
                .all(|character| character == '_' || character.is_alphanumeric() || !character.is_ascii());
            text.push(format!("{}=", &shown[usize::from(is_identifier)..]));
            push_inspected(text, value)?;
        }
        text.push(">");
        ok(text)
    })
}

//! The values that one parameter, result or variable has had, and the Rust type that holds them all.

use std::collections::BTreeSet;
use tu2rs_object::{Class, FALSE, TRUE, Value};

const DEEPEST: usize = 4;
const MOST_ITEMS: usize = 50;
const LONGEST_TUPLE: usize = 8;
const MOST_SYMBOLS: usize = 8;

#[derive(Default)]
pub struct Seen {
    nil: bool,
    boolean: bool,
    integers: Option<Integers>,
    float: bool,
    text: bool,
    bytes: bool,
    symbols: BTreeSet<&'static str>,
    lists: Option<Box<Lists>>,
    maps: Option<Box<[Seen; 2]>>,
    objects: BTreeSet<String>,
}

#[derive(Clone, Copy)]
struct Integers {
    has_negative: bool,
    bits: u64,
}

struct Lists {
    items: Seen,
    /// By position, while all have had one length.
    positions: Option<Vec<Seen>>,
}

/// Where a type stands.
#[derive(Clone, Copy)]
pub struct Usage<'a> {
    /// The Ruby class that the skeleton has a struct for, and that struct.
    pub own: Option<(&'a str, &'a str)>,
    pub is_borrowed: bool,
}

impl Seen {
    pub fn of(value: Value) -> Self {
        Self::nested(value, 0)
    }

    fn nested(value: Value, depth: usize) -> Self {
        let mut seen = Self::default();
        let all = |values: &[Value]| {
            let mut all = Self::default();
            values.iter().take(MOST_ITEMS).for_each(|&value| all.merge(Self::nested(value, depth + 1)));
            all
        };
        let is_core = depth < DEEPEST && value.is_given() && Class::is_builtin(value.class());
        if !value.is_given() {
        } else if value.is_nil() {
            seen.nil = true;
        } else if value == TRUE || value == FALSE {
            seen.boolean = true;
        } else if let Some(integer) = value.as_integer() {
            seen.integers = Some(Integers { has_negative: integer < 0.into(), bits: integer.bits() });
        } else if value.is_float() {
            seen.float = true;
        } else if let Some(symbol) = value.as_symbol() {
            seen.symbols.insert(symbol.name());
        } else if let Some(string) = value.as_string().filter(|_| is_core) {
            seen.text = str::from_utf8(&string.bytes()).is_ok();
            seen.bytes = !seen.text;
        } else if let Some(array) = value.as_array().filter(|_| is_core) {
            let items: Vec<Value> = array.iter().take(MOST_ITEMS).collect();
            let positions = (items.len() <= LONGEST_TUPLE).then(|| items.iter().map(|&item| all(&[item])).collect());
            seen.lists = Some(Box::new(Lists { items: all(&items), positions }));
        } else if let Some(hash) = value.as_hash().filter(|_| is_core) {
            seen.maps = Some(Box::new([all(&hash.keys()), all(&hash.values())]));
        } else {
            seen.objects.insert(value.class_name());
        }
        seen
    }

    pub fn merge_each(known: &mut Vec<Self>, more: Vec<Self>) {
        known.resize_with(known.len().max(more.len()), Self::default);
        known.iter_mut().zip(more).for_each(|(known, more)| known.merge(more));
    }

    pub fn merge(&mut self, other: Self) {
        self.widen_for(&other);
        self.integers = self.integers.or(other.integers);
        self.nil |= other.nil;
        self.boolean |= other.boolean;
        self.float |= other.float;
        self.text |= other.text;
        self.bytes |= other.bytes;
        self.symbols.extend(other.symbols);
        self.objects.extend(other.objects);
        match (&mut self.lists, other.lists) {
            (Some(lists), Some(other)) => {
                lists.items.merge(other.items);
                match (&mut lists.positions, other.positions) {
                    (Some(known), Some(more)) if known.len() == more.len() => Self::merge_each(known, more),
                    _ => lists.positions = None,
                }
            }
            (lists, other) => *lists = lists.take().or(other),
        }
        match (&mut self.maps, other.maps) {
            (Some(maps), Some(other)) => maps.iter_mut().zip(*other).for_each(|(known, more)| known.merge(more)),
            (maps, other) => *maps = maps.take().or(other),
        }
    }

    /// An integer that the method refuses has to reach it, to be refused in the same way.
    pub fn widen_for(&mut self, other: &Self) {
        if let Some((own, other)) = self.integers.as_mut().zip(other.integers) {
            *own = Integers { has_negative: own.has_negative || other.has_negative, bits: own.bits.max(other.bits) };
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ruby_names().is_empty()
    }

    pub fn is_only_nil(&self) -> bool {
        self.ruby_names() == ["nil"]
    }

    pub fn is_condition(&self) -> bool {
        self.boolean && self.ruby_names().len() == 1 + usize::from(self.nil)
    }

    /// The Ruby classes, or the symbols themselves where they are few.
    pub fn ruby_names(&self) -> Vec<String> {
        let are_many = self.symbols.len() > MOST_SYMBOLS;
        let inside = |name: &str, seen: &Self| match seen.ruby_names().join(" or ") {
            items if items.is_empty() => name.to_owned(),
            items => format!("{name} of {items}"),
        };
        let plain = [
            (self.boolean, "true or false"),
            (self.integers.is_some(), "Integer"),
            (self.float, "Float"),
            (self.text || self.bytes, "String"),
            (are_many, "Symbol"),
            (self.nil, "nil"),
        ];
        let mut names: Vec<String> = self.objects.iter().cloned().collect();
        names.extend(self.symbols.iter().filter(|_| !are_many).map(|name| format!(":{}", name.escape_debug())));
        names.extend(self.lists.iter().map(|lists| inside("Array", &lists.items)));
        names.extend(self.maps.iter().map(|maps| inside("Hash", &maps[1])));
        names.extend(plain.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        names
    }

    pub fn rust_type(&self, usage: Usage, is_optional: bool) -> String {
        let name = self.without_nil(usage);
        if is_optional || (self.nil && name != "Object") { format!("Option<{name}>") } else { name }
    }

    fn without_nil(&self, usage: Usage) -> String {
        let inner = |seen: &Self| seen.rust_type(Usage { is_borrowed: false, ..usage }, false);
        let either = |borrowed: String, owned: String| if usage.is_borrowed { borrowed } else { owned };
        let mut types = Vec::from_iter(self.boolean.then(|| "bool".to_owned()));
        types.extend(match self.integers {
            _ if self.float => Some("f64".to_owned()),
            Some(Integers { bits: ..64, .. }) => Some("i64".to_owned()),
            Some(Integers { bits: 64, has_negative: false }) => Some("u64".to_owned()),
            Some(Integers { bits: ..128, .. }) => Some("i128".to_owned()),
            Some(Integers { bits: 128, has_negative: false }) => Some("u128".to_owned()),
            other => other.map(|_| "Object".to_owned()),
        });
        types.extend(self.bytes.then(|| "Bytes".to_owned()));
        types.extend((self.text && !self.bytes).then(|| either("&str".to_owned(), "String".to_owned())));
        types.extend(self.symbols.first().map(|_| "Symbol".to_owned()));
        types.extend(self.maps.iter().map(|maps| format!("Pairs<{}, {}>", inner(&maps[0]), inner(&maps[1]))));
        types.extend(self.lists.iter().map(|lists| {
            let (item, positions) = (inner(&lists.items), Vec::from_iter(lists.positions.iter().flatten().map(inner)));
            match positions.iter().any(|other| *other != positions[0]) && item == "Object" {
                true => format!("({})", positions.join(", ")),
                false => either(format!("&[{item}]"), format!("Vec<{item}>")),
            }
        }));
        types.extend(self.objects.iter().map(|class| match usage.own {
            Some((own, name)) if own == class => either(format!("&{name}"), name.to_owned()),
            _ => "Object".to_owned(),
        }));
        if types.len() == 1 { types.remove(0) } else { "Object".to_owned() }
    }
}

/// Like `inspect`, but short, and without running any Ruby code.
pub fn outline(value: Value) -> String {
    outline_within(value, 2)
}

fn outline_within(value: Value, depth: usize) -> String {
    let some = |count: usize, items: &mut dyn Iterator<Item = String>| match count {
        0 => String::new(),
        _ if depth == 0 => format!("…{count}"),
        _ => Vec::from_iter(items.take(4).chain((count > 4).then(|| format!("…{} more", count - 4)))).join(", "),
    };
    let inner = |value| outline_within(value, depth - 1);
    if let Some(string) = value.as_string() {
        let text = string.text().replace('`', "'");
        let end = text.char_indices().nth(40).map_or(text.len(), |(at, _)| at);
        format!("\"{}{}\"", text[..end].escape_debug(), if end < text.len() { "…" } else { "" })
    } else if let Some(array) = value.as_array() {
        format!("[{}]", some(array.len(), &mut array.iter().map(inner)))
    } else if let Some(hash) = value.as_hash() {
        let pair = |(key, value): (Value, Value)| match key.as_symbol() {
            Some(key) => format!("{}: {}", key.name().escape_debug(), inner(value)),
            None => format!("{} => {}", inner(key), inner(value)),
        };
        format!("{{{}}}", some(hash.len(), &mut hash.to_vec().into_iter().map(pair)))
    } else if let Some(integer) = value.as_integer() {
        integer.to_string()
    } else if let Some(float) = value.as_float() {
        format!("{float:?}")
    } else if let Some(symbol) = value.as_symbol() {
        format!(":{}", symbol.name().escape_debug())
    } else if let Some(class) = value.as_class() {
        class.display_name()
    } else if value.is_immediate() {
        if value.is_nil() { "nil".to_owned() } else { value.is_truthy().to_string() }
    } else {
        format!("#<{}>", value.class())
    }
}

//! Events to Ruby values: the walk, anchors, merge keys and domain types.

mod foreign;
mod tags;

use crate::psych::registry;
use crate::{Event, Resolver};
use std::collections::HashMap;
use tu2rs_object::{Error, NIL, RArray, RHash, Result, Value, check_stack, classes, ok, runtime_error};

pub struct Loader<'a> {
    events: &'a [Event],
    anchors: HashMap<&'a str, Value>,
    load_tags: RHash,
    domain_types: RHash,
    pub resolver: Resolver,
    /// Gives the value of a plain scalar.
    pub resolve: fn(&Resolver, &str) -> Result,
    pub aliases: bool,
    pub symbolize_names: bool,
    pub freeze: bool,
}

impl<'a> Loader<'a> {
    /// A loader, with everything permitted, of the node that `events` starts with.
    pub fn new(events: &'a [Event]) -> Result<Self> {
        Ok(Self {
            events,
            anchors: HashMap::new(),
            load_tags: registry("@load_tags")?,
            domain_types: registry("@domain_types")?,
            resolver: Resolver::default(),
            resolve: Resolver::scalar,
            aliases: true,
            symbolize_names: false,
            freeze: false,
        })
    }

    /// The value of the next node.
    pub fn value(&mut self) -> Result {
        check_stack()?;
        let event = self.events.split_off_first().ok_or_else(|| runtime_error("expected a YAML node"))?;
        if let Some(object) = self.foreign_node(event)? {
            return Ok(object);
        }
        let mut value = match event {
            Event::Alias(anchor) => {
                let known = self.anchors.get(anchor.as_str()).filter(|_| self.aliases);
                *known.ok_or_else(|| Error::of("Psych::BadAlias", format!("Unknown alias: {anchor}")))?
            }
            Event::Scalar(scalar) => {
                let value = self.scalar(scalar)?;
                self.register(&scalar.anchor, value)
            }
            Event::SequenceStart(start) => self.sequence(start)?,
            Event::MappingStart(start) => self.mapping(start)?,
            Event::StreamStart => self.documents()?,
            Event::DocumentStart(_) => {
                let root = self.value()?;
                self.events.split_off_first();
                root
            }
            _ => return Err(runtime_error("expected a YAML node")),
        };
        if let Some(tag) = event.tag().filter(|_| !self.domain_types.is_empty())
            && let Some(entry) = self.domain_types.get(domain_key(tag))?
        {
            let entry = entry.to_ary()?;
            value = entry.at(1).call("call", (entry.at(0), value))?;
        }
        if self.freeze { deduplicated(value)?.send("freeze", ()) } else { Ok(value) }
    }

    fn documents(&mut self) -> Result {
        let documents = RArray::empty();
        while let [Event::DocumentStart(_), ..] = self.events {
            documents.push(self.value()?);
        }
        ok(documents)
    }

    fn register(&mut self, anchor: &'a Option<String>, value: Value) -> Value {
        if let Some(anchor) = anchor {
            self.anchors.insert(anchor, value);
        }
        value
    }

    /// The first event of the open collection's next child. At its end, closes it.
    fn next_child(&mut self) -> Option<&'a Event> {
        let next = self.events.first().filter(|event| !event.ends_collection());
        if next.is_none() {
            self.events.split_off_first();
        }
        next
    }

    fn children(&mut self) -> Result<Vec<Value>> {
        let mut children = Vec::new();
        while self.next_child().is_some() {
            children.push(self.value()?);
        }
        Ok(children)
    }

    fn pairs(&mut self) -> Result<Vec<(Value, Value)>> {
        Ok(self.children()?.chunks(2).map(|pair| (pair[0], pair.get(1).copied().unwrap_or(NIL))).collect())
    }

    fn fill_array(&mut self, array: Value) -> Result {
        while self.next_child().is_some() {
            let item = self.value()?;
            match array.as_array() {
                Some(plain) if array.class() == classes::array() => plain.push(item),
                _ => _ = array.call("push", item)?,
            }
        }
        Ok(array)
    }

    fn fill_hash(&mut self, hash: Value, symbolize_names: bool) -> Result {
        while let Some(key_event) = self.next_child() {
            let mut key = self.value()?;
            let value_event = self.events.first();
            let value = self.value()?;
            if key.as_string().is_some_and(|key| *key.bytes() == *b"<<") && key_event.tag() != Some(tags::STRING) {
                if let Some(merged) = merge_source(value_event, value)? {
                    hash.call("merge!", merged)?;
                    continue;
                }
            } else if let Some(name) = key.as_string().filter(|_| symbolize_names) {
                key = name.to_symbol().value();
            } else if key.class() == classes::string() && !crate::syck::is_in_use() {
                key = deduplicated(key)?;
            }
            match hash.as_hash() {
                Some(plain) if hash.class() == classes::hash() => plain.set(key, value)?,
                _ => _ = hash.set(key, value)?,
            }
        }
        Ok(hash)
    }
}

/// What the value of a `<<` key merges in. Of several hashes, the earlier win.
fn merge_source(event: Option<&Event>, value: Value) -> Result<Option<RHash>> {
    let (Some(Event::SequenceStart(_)), Some(list)) = (event, value.as_array()) else { return value.try_to_hash() };
    let merged = RHash::new();
    for item in list.to_vec().into_iter().rev() {
        let Some(hash) = item.try_to_hash()? else { return Ok(None) };
        merged.value().send("merge!", hash)?;
    }
    Ok(Some(merged))
}

fn deduplicated(value: Value) -> Result {
    if value.as_string().is_some() { value.send("-@", ()) } else { Ok(value) }
}

/// `!example.com,2002/point` is registered as `tag:example.com,2002:point`.
fn domain_key(tag: &str) -> String {
    let mut key = tag.trim_start_matches(['!', '/']).to_owned();
    let follows_year = |&slash: &usize| {
        key[..slash]
            .rsplit_once(',')
            .is_some_and(|(_, year)| !year.is_empty() && year.bytes().all(|it| it.is_ascii_digit()))
    };
    if let Some(slash) = key.match_indices('/').map(|(at, _)| at).find(follows_year) {
        key.replace_range(slash..=slash, ":");
    }
    if key.starts_with("tag:") || key.starts_with("x-private") { key } else { format!("tag:{key}") }
}

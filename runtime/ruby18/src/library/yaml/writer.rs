//! Syck's layout of a document.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub struct Node {
    pub tag: Option<String>,
    /// Zero unless an alias refers to it.
    pub anchor: Cell<u32>,
    pub body: RefCell<Body>,
}

/// A collection's flag asks for the flow style.
#[derive(Clone)]
pub enum Body {
    Plain(Vec<u8>),
    /// A String, and whether it would be read as something else without quotes.
    Text(Vec<u8>, bool),
    Sequence(Vec<Rc<Node>>, bool),
    /// Keys and values in turn.
    Mapping(Vec<Rc<Node>>, bool),
    /// Another node, under this one's anchor.
    Same(Rc<Node>),
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Top,
    Item,
    Key,
    Value,
    /// After the `?` or the `:` of a key that is a collection.
    Complex,
    Flow,
}

pub fn write(root: &Node) -> Vec<u8> {
    let mut writer = Writer(b"--- ".to_vec());
    writer.node(root, Place::Top, 0);
    writer.0.push(b'\n');
    writer.0
}

struct Writer(Vec<u8>);

impl Node {
    /// Its anchor and tag as they are written, and its body.
    fn resolved(&self) -> (String, Body) {
        let anchor = if self.anchor.get() == 0 { String::new() } else { format!("&id{:03} ", self.anchor.get()) };
        match &*self.body.borrow() {
            Body::Same(other) => {
                let (properties, body) = other.resolved();
                (anchor + &properties, body)
            }
            body => (anchor + &self.tag.as_ref().map_or(String::new(), |tag| format!("{tag} ")), body.clone()),
        }
    }
}

impl Writer {
    fn push(&mut self, text: impl AsRef<[u8]>) {
        self.0.extend_from_slice(text.as_ref());
    }

    fn new_line(&mut self, indent: usize) {
        self.push(format!("\n{:indent$}", ""));
    }

    /// `indent` is that of the node's own lines.
    fn node(&mut self, node: &Node, place: Place, indent: usize) {
        let (properties, body) = node.resolved();
        self.push(&properties);
        let continues_line = place == Place::Item && properties.is_empty();
        match body {
            Body::Plain(text) => self.push(if text.is_empty() && place == Place::Key { b"~" } else { &text[..] }),
            Body::Text(text, is_ambiguous) => self.text(&text, is_ambiguous, place, indent),
            Body::Sequence(items, flows) if flows || items.is_empty() || place == Place::Flow => {
                self.flow(&items, "[]", place)
            }
            Body::Mapping(items, flows) if flows || items.is_empty() || place == Place::Flow => {
                self.flow(&items, "{}", place)
            }
            Body::Sequence(items, _) => {
                let indent = if place == Place::Value { indent - 2 } else { indent };
                for (index, item) in items.iter().enumerate() {
                    if index > 0 || !continues_line {
                        self.new_line(indent);
                    }
                    self.push("- ");
                    self.node(item, Place::Item, indent + 2);
                }
            }
            Body::Mapping(items, _) => {
                for (index, pair) in items.chunks_exact(2).enumerate() {
                    if index > 0 || !continues_line {
                        self.new_line(indent);
                    }
                    self.pair(&pair[0], &pair[1], indent);
                }
            }
            Body::Same(_) => unreachable!("it was resolved"),
        }
    }

    fn pair(&mut self, key: &Node, value: &Node, indent: usize) {
        if matches!(key.resolved().1, Body::Plain(_) | Body::Text(..)) {
            self.node(key, Place::Key, indent + 2);
            self.push(": ");
            return self.node(value, Place::Value, indent + 2);
        }
        self.push("? ");
        self.node(key, Place::Complex, indent + 2);
        self.new_line(indent);
        self.push(": ");
        self.node(value, Place::Complex, indent + 2);
        self.push("\n");
    }

    fn flow(&mut self, items: &[Rc<Node>], brackets: &str, place: Place) {
        self.push(&brackets[..1]);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.push(if brackets == "{}" && index % 2 == 1 { ": " } else { ", " });
            }
            self.node(item, Place::Flow, 0);
        }
        self.push(&brackets[1..]);
        if place != Place::Flow {
            self.push("\n");
        }
    }

    fn text(&mut self, text: &[u8], is_ambiguous: bool, place: Place, indent: usize) {
        let holds = |part: &[u8]| text.windows(part.len()).any(|window| window == part);
        let is_awkward = text.is_empty()
            || text.iter().any(|byte| !matches!(byte, b' '..=b'~' | b'\n'))
            || text.starts_with(b" ")
            || text.ends_with(b" ");
        if holds(b"\n") && !is_awkward && !matches!(place, Place::Key | Place::Flow) {
            return self.literal(text, indent);
        }
        let starts_with_mark = matches!(text, [b'-' | b'?' | b',' | b':'] | [b'-' | b'?' | b',', b' ', ..])
            || text.first().is_some_and(|first| b"[]{}!*&|>'\"#%@".contains(first));
        let has_mark = holds(b": ") || holds(b" #") || holds(b"\n") || text.ends_with(b":");
        let breaks_flow = place == Place::Flow && text.iter().any(|byte| b",]}".contains(byte));
        if is_ambiguous || is_awkward || starts_with_mark || has_mark || breaks_flow {
            self.quoted(text, indent);
        } else {
            self.push(text);
        }
    }

    fn literal(&mut self, text: &[u8], indent: usize) {
        let (header, lines) = match text.strip_suffix(b"\n") {
            Some(lines) if lines.ends_with(b"\n") || lines.is_empty() => ("|+", lines),
            Some(lines) => ("|", lines),
            None => ("|-", text),
        };
        self.push(header);
        for line in lines.split(|&byte| byte == b'\n') {
            self.new_line(indent);
            self.push(line);
        }
        if header == "|" {
            self.push("\n");
        }
    }

    fn quoted(&mut self, text: &[u8], indent: usize) {
        self.push("\"");
        for (index, &byte) in text.iter().enumerate() {
            match (byte, tu2rs_text::algorithms::inspect::short_escape(byte.into())) {
                (b'\n', _) => {
                    self.push("\\n\\");
                    self.new_line(indent);
                    if text.get(index + 1) == Some(&b' ') {
                        self.push("\\");
                    }
                }
                (_, Some(letter)) => self.push([b'\\', letter]),
                (b' '..=b'~', _) => self.push([byte]),
                _ => self.push(format!("\\x{byte:02X}")),
            }
        }
        self.push("\"");
    }
}

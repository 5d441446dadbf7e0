//! The values that reading can know.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use regex_lite::Regex;

use crate::project::wildcard::{self, ANYTHING};

#[derive(Clone)]
pub enum Value {
    Unknown,
    /// What a setting holds before the file changes it: `t.libs << "test"` is this and `"test"`.
    Default,
    Nil,
    Truth(bool),
    /// A String, a Symbol or a number. It may have unknown parts.
    Text(Rc<str>),
    Pattern(Rc<Regex>),
    /// An Array or a FileList.
    List(Rc<RefCell<Vec<Value>>>),
    Hash(Rc<[(Value, Value)]>),
    Object(Object),
    Proc(&'static tu2rs_syntax::tree::Function),
    /// A constant or a global that no file that was read defines.
    Named(String),
}

/// Something whose attributes a file sets, such as a test task or a gem's specification.
#[derive(Clone, Default)]
pub struct Object(Rc<RefCell<HashMap<&'static str, Value>>>);

impl Object {
    pub fn get(&self, name: &str) -> Value {
        self.0.borrow().get(name).cloned().unwrap_or(Value::Default)
    }

    pub(super) fn set(&self, name: &'static str, value: Value) {
        self.0.borrow_mut().insert(name, value);
    }

    /// The attribute, as a list that can be added to if it was never set.
    pub(super) fn field(&self, name: &'static str) -> Value {
        self.0.borrow_mut().entry(name).or_insert_with(|| Value::list(vec![Value::Default])).clone()
    }
}

impl Value {
    pub fn list(items: Vec<Self>) -> Self {
        Self::List(Rc::new(RefCell::new(items)))
    }

    pub(super) fn pattern(source: &str) -> Self {
        Regex::new(&source.replace("\\Z", "$")).map_or(Self::Unknown, |regex| Self::Pattern(Rc::new(regex)))
    }

    /// The text, if all of it is known.
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(&**text).filter(|text| wildcard::is_exact(text)) } else { None }
    }

    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Unknown | Self::Default | Self::Named(_) => None,
            Self::Nil => Some(false),
            Self::Truth(truth) => Some(*truth),
            _ => Some(true),
        }
    }

    /// `Array(value)`
    pub fn items(&self) -> Vec<Self> {
        match self {
            Self::List(items) => items.borrow().clone(),
            Self::Nil => Vec::new(),
            other => vec![other.clone()],
        }
    }

    /// `Array(value).flatten`. A list may hold itself, so this goes only so deep.
    pub fn flattened(&self) -> Vec<Self> {
        (0..3).fold(self.items(), |items, _| items.iter().flat_map(Self::items).take(100_000).collect())
    }

    /// The known texts in a list, with `default` in the place of [`Value::Default`].
    pub fn texts(&self, default: &[&str]) -> Vec<String> {
        let texts = self.flattened().into_iter().flat_map(|item| match item {
            Self::Default => default.iter().map(|text| (*text).to_owned()).collect(),
            other => Vec::from_iter(other.text().map(str::to_owned)),
        });
        texts.collect()
    }

    /// Whether nothing in a list is unknown.
    pub fn is_known(&self) -> bool {
        self.flattened().iter().all(|item| matches!(item, Self::Default) || item.text().is_some())
    }

    pub fn pairs(&self) -> Vec<(Self, Self)> {
        if let Self::Hash(pairs) = self { pairs.to_vec() } else { Vec::new() }
    }

    /// `self === text`
    pub(super) fn accepts(&self, text: &str) -> bool {
        if let Self::Pattern(regex) = self { regex.is_match(text) } else { self.text() == Some(text) }
    }

    pub fn joined(&self, separator: &str) -> String {
        self.flattened().iter().map(Self::to_string).collect::<Vec<_>>().join(separator)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        // `text += text` in a loop must not use up the memory.
        if text.len() > 1 << 20 { Self::Unknown } else { Self::Text(text.into()) }
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::from(&*text)
    }
}

/// `to_s`, which for a FileList is its names with spaces between.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => out.write_str(text),
            Self::Nil => Ok(()),
            Self::List(_) => {
                let items = self.flattened().into_iter().filter(|item| !matches!(item, Self::List(_)));
                out.write_str(&items.map(|item| item.to_string()).collect::<Vec<_>>().join(" "))
            }
            _ => write!(out, "{ANYTHING}"),
        }
    }
}

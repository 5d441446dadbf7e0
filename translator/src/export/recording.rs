//! What the runtime's `port` crate records of a run: the bindings, and each test's calls of them.

use std::path::PathBuf;

use serde::Deserialize;

#[derive(Deserialize)]
pub struct Recording {
    pub root: PathBuf,
    pub bindings: Vec<Binding>,
    /// What the test files did outside any test.
    pub shared: Trace,
    pub tests: Vec<Test>,
}

#[derive(Deserialize)]
pub struct Binding {
    /// As in `Parcel#pack`.
    pub title: String,
    pub name: String,
    pub role: Role,
    /// Where the call on `Port` is written.
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub parameters: Vec<Kind>,
    pub result: Kind,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum Role {
    Constructor,
    Method,
    ClassMethod,
    ModuleFunction,
}

/// A Rust type.
#[derive(Clone, Default, Deserialize)]
pub struct Kind {
    /// `u32`, `Vec`, `&`, `tuple` and so on; `object`, `symbols` or `raises` for a type of the user's.
    pub name: String,
    /// For `FnMut`, the result and then the parameters.
    pub of: Vec<Kind>,
    pub spelling: String,
    pub path: String,
    /// Variants with their symbols, or patterns with their exception classes.
    pub arms: Vec<(String, String)>,
    pub is_debug: bool,
}

#[derive(Deserialize)]
pub struct Test {
    pub case: String,
    pub name: String,
    pub file: String,
    pub line: usize,
    pub passed: bool,
    pub trace: Trace,
}

#[derive(Deserialize)]
pub struct Trace {
    pub events: Vec<Event>,
    /// The test's instance variables, by the number of the object in them.
    pub names: Vec<(usize, String)>,
}

/// A Ruby file and line.
pub type Place = (String, usize);

#[derive(Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Event {
    Call(Call),
    Assertion(Assertion),
    Obstacle(Obstacle),
}

#[derive(Deserialize)]
pub struct Call {
    pub binding: usize,
    pub receiver: Value,
    /// One for each Ruby parameter, or `None` if their number was wrong.
    pub arguments: Option<Vec<Value>>,
    /// The event of the call in whose block it was made.
    pub within: Option<usize>,
    #[serde(default)]
    pub outcome: Outcome,
    /// Whether the arguments became Rust values, so that the function ran.
    #[serde(default)]
    pub was_applied: bool,
    pub is_message_read: bool,
    pub yields: Vec<Yield>,
    pub place: Place,
    /// In the test or its `setup`, where `place` is in a helper.
    pub outer: Place,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Returned(Value),
    /// The class and the message.
    Raised(String, String),
    #[default]
    Jumped,
}

#[derive(Deserialize)]
pub struct Yield {
    pub values: Vec<Value>,
    /// `None` if the block jumped out.
    pub answer: Option<Value>,
}

#[derive(Deserialize)]
pub struct Assertion {
    pub name: String,
    pub arguments: Vec<Value>,
    /// For each argument, whether it is the very result of the latest call.
    pub is_result: Vec<bool>,
    pub checks_port: bool,
    pub place: Place,
}

#[derive(Deserialize)]
pub struct Obstacle {
    /// `unported`, `files` or `other`.
    pub kind: String,
    pub what: String,
    pub place: Place,
    pub outer: Place,
}

/// A Ruby value, as it was when it crossed.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    /// An optional argument that was left out.
    Absent,
    Nil,
    Boolean(bool),
    Integer(String),
    /// Its bits.
    Float(u64),
    Text(String),
    Bytes(Vec<u8>),
    Symbol(String),
    List(Vec<Value>),
    Map(Vec<(Value, Value)>),
    Class(String),
    /// Its number in this run, and its class.
    Object(usize, String),
}

impl Kind {
    pub fn new(name: &str, of: Vec<Self>) -> Self {
        Self { name: name.to_owned(), of, ..Self::default() }
    }

    /// The first type in it, itself included, that `is_wanted`.
    pub fn find(&self, is_wanted: &dyn Fn(&Self) -> bool) -> Option<&Self> {
        if is_wanted(self) { Some(self) } else { self.of.iter().find_map(|inner| inner.find(is_wanted)) }
    }

    /// What a `Result` holds if all went well.
    pub fn success(&self) -> &Self {
        if self.name == "Result" { &self.of[0] } else { self }
    }

    pub fn is_integer(&self) -> bool {
        self.name.starts_with(['i', 'u'])
    }
}

impl Value {
    pub fn is_truthy(&self) -> bool {
        !matches!(self, Self::Nil | Self::Absent | Self::Boolean(false))
    }

    pub fn as_float(&self) -> Option<f64> {
        match self {
            Self::Float(bits) => Some(f64::from_bits(*bits)),
            Self::Integer(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    /// Whether it, or anything in it, `is_wanted`.
    pub fn any(&self, is_wanted: &dyn Fn(&Self) -> bool) -> bool {
        match self {
            _ if is_wanted(self) => true,
            Self::List(items) => items.iter().any(|item| item.any(is_wanted)),
            Self::Map(pairs) => pairs.iter().any(|(key, value)| key.any(is_wanted) || value.any(is_wanted)),
            _ => false,
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let text = match self {
            Self::Absent | Self::Nil => "nil".to_owned(),
            Self::Boolean(it) => it.to_string(),
            Self::Integer(it) | Self::Class(it) => it.clone(),
            Self::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Self::Text(text) => format!("{text:?}"),
            Self::Bytes(bytes) => format!("\"{}\"", bytes.escape_ascii()),
            Self::Symbol(name) => format!(":{}", name.escape_debug()),
            Self::List(items) => format!("[{}]", Vec::from_iter(items.iter().map(Self::to_string)).join(", ")),
            Self::Map(pairs) => {
                format!(
                    "{{{}}}",
                    Vec::from_iter(pairs.iter().map(|(key, value)| format!("{key} => {value}"))).join(", ")
                )
            }
            Self::Object(_, class) => format!("#<{class}>"),
        };
        let end = text.char_indices().nth(60).map_or(text.len(), |(at, _)| at);
        write!(formatter, "{}{}", &text[..end], if end < text.len() { "…" } else { "" })
    }
}

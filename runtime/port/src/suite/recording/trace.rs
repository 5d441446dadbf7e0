//! The calls, assertions and obstacles of one test, in order.

use super::obstacles::Obstacle;
use crate::json;
use crate::suite::Installed;
use crate::suite::sources::Author;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use tu2rs_object::{Class, Global, Result, TracedCall, Value, classes};

/// A test that makes more calls would be no use unrolled.
const MOST_CALLS: usize = 20_000;
const DEEPEST: usize = 16;

type Places = [(String, u32); 2];

/// A number for each object that has crossed. It also keeps them alive, so that no two share an address.
static NUMBERS: Global<RefCell<HashMap<Value, usize>>> = Global::new(RefCell::default);

struct Event {
    fields: Vec<(&'static str, String)>,
    yields: Vec<String>,
    is_message_read: bool,
}

#[derive(Default)]
pub(super) struct Trace {
    events: Vec<Event>,
    pub calls: usize,
    obstacles: HashSet<Obstacle>,
    /// What came from the port, or was computed from that. Small numbers are known only by value.
    derived: HashSet<Value>,
    /// Whether the port has given data since the last assertion.
    has_news: bool,
    last_result: Option<Value>,
    /// The event that raised each.
    exceptions: HashMap<Value, usize>,
    /// The instance variables of the test that hold objects, by the object's number.
    names: BTreeMap<usize, &'static str>,
}

fn parts(value: Value) -> Vec<Value> {
    let in_hash = || value.as_hash().map(|hash| [hash.keys(), hash.values()].concat());
    value.as_array().map(|array| array.to_vec()).or_else(in_hash).unwrap_or_default()
}

fn snapshot(value: Value, depth: usize) -> String {
    let inner = |value| snapshot(value, depth + 1);
    let (tag, content) = if !value.is_given() {
        return json::text("absent");
    } else if value.is_nil() {
        return json::text("nil");
    } else if let Some(integer) = value.as_integer() {
        ("integer", json::text(&integer.to_string()))
    } else if let Some(float) = value.as_float() {
        ("float", float.to_bits().to_string())
    } else if let Some(symbol) = value.as_symbol() {
        ("symbol", json::text(symbol.name()))
    } else if value.is_immediate() {
        ("boolean", value.is_truthy().to_string())
    } else if let Some(string) = value.as_string() {
        match str::from_utf8(&string.bytes()) {
            Ok(text) => ("text", json::text(text)),
            Err(_) => ("bytes", json::list(string.bytes().iter().map(u8::to_string))),
        }
    } else if let Some(array) = value.as_array().filter(|_| depth < DEEPEST) {
        ("list", json::list(array.iter().map(inner)))
    } else if let Some(hash) = value.as_hash().filter(|_| depth < DEEPEST) {
        ("map", json::list(hash.to_vec().into_iter().map(|(key, value)| json::list([inner(key), inner(value)]))))
    } else if let Some(class) = value.as_class() {
        ("class", json::text(&class.display_name()))
    } else {
        let mut numbers = NUMBERS.borrow_mut();
        let next = numbers.len();
        ("object", json::list([numbers.entry(value).or_insert(next).to_string(), json::text(&value.class_name())]))
    };
    json::object(&[(tag, content)])
}

fn snapshots(values: &[Value]) -> String {
    json::list(values.iter().map(|&value| snapshot(value, 0)))
}

fn is_constant_of_library(all: &Installed, value: Value) -> bool {
    let is_librarys = |class: &Class| {
        let mut methods = class.own_methods().into_iter().chain(class.metaclass().own_methods());
        !class.is_builtin() && (class.is_module() || methods.any(|method| all.author_of(method) == Author::Library))
    };
    let holds_it = |class: &Class| class.own_constants().iter().any(|(_, constant)| constant.loaded() == Some(value));
    value.as_class().is_none()
        && Class::all().iter().filter(|class| !class.is_builtin() && holds_it(class)).any(is_librarys)
}

impl Trace {
    pub(super) fn for_a_test(&self) -> Self {
        Self { derived: self.derived.clone(), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.events.len()
    }

    fn push(&mut self, kind: &str, [inner, outer]: Places, mut fields: Vec<(&'static str, String)>) -> usize {
        let place = |(file, line): (String, u32)| json::list([json::text(&file), line.to_string()]);
        fields.extend([("event", json::text(kind)), ("place", place(inner)), ("outer", place(outer))]);
        self.events.push(Event { fields, yields: Vec::new(), is_message_read: false });
        self.events.len() - 1
    }

    pub(super) fn has_met(&self, obstacle: &Obstacle) -> bool {
        self.obstacles.contains(obstacle)
    }

    pub(super) fn meet(&mut self, obstacle: Obstacle, places: Places) {
        if self.obstacles.insert(obstacle.clone()) {
            self.push(
                "obstacle",
                places,
                vec![("kind", json::text(obstacle.kind)), ("what", json::text(&obstacle.what))],
            );
        }
    }

    /// `arguments` is `None` if they do not fit the Ruby method's parameters.
    pub(super) fn begin_call(
        &mut self,
        binding: usize,
        receiver: Value,
        arguments: Option<Vec<Value>>,
        within: Option<usize>,
        places: Places,
    ) -> usize {
        self.calls += 1;
        if self.calls > MOST_CALLS {
            self.meet(Obstacle::other(format!("makes more than {MOST_CALLS} calls")), places);
            return usize::MAX;
        }
        let fields = vec![
            ("binding", binding.to_string()),
            ("receiver", snapshot(receiver, 0)),
            ("arguments", json::optional(arguments.map(|it| snapshots(&it)))),
            ("within", json::optional(within.map(|it| it.to_string()))),
        ];
        self.derive(receiver, DEEPEST);
        self.push("call", places, fields)
    }

    pub(super) fn end_call(&mut self, event: usize, outcome: Result, message: Option<String>, was_applied: bool) {
        self.last_result = outcome.ok();
        let outcome = match outcome.map_err(|error| error.exception()) {
            Ok(result) => {
                self.note_result(result);
                json::object(&[("returned", snapshot(result, 0))])
            }
            Err(Some(exception)) => {
                self.has_news = true;
                self.derived.insert(exception);
                self.exceptions.insert(exception, event);
                let parts = [json::text(&exception.class_name()), json::text(&message.unwrap_or_default())];
                json::object(&[("raised", json::list(parts))])
            }
            Err(None) => json::text("jumped"),
        };
        if let Some(event) = self.events.get_mut(event) {
            event.fields.extend([("outcome", outcome), ("was_applied", was_applied.to_string())]);
        }
    }

    pub(super) fn results(&mut self, values: &[Value]) -> String {
        values.iter().for_each(|&value| self.note_result(value));
        snapshots(values)
    }

    /// `answer` is `None` if the block jumped out.
    pub(super) fn note_yield(&mut self, event: usize, values: String, answer: Option<Value>) {
        let answer = json::optional(answer.map(|answer| snapshot(answer, DEEPEST - 4)));
        if let Some(event) = self.events.get_mut(event) {
            event.yields.push(json::object(&[("values", values), ("answer", answer)]));
        }
    }

    fn note_result(&mut self, value: Value) {
        self.has_news |= !value.is_plain() && !value.is_nil();
        self.derive(value, 0);
    }

    fn derive(&mut self, value: Value, depth: usize) {
        if value.as_class().is_none() && self.derived.insert(value) && depth < DEEPEST {
            parts(value).into_iter().for_each(|part| self.derive(part, depth + 1));
        }
    }

    fn is_derived(&self, value: Value, depth: usize) -> bool {
        self.derived.contains(&value)
            || (depth < 4 && parts(value).iter().any(|&part| self.is_derived(part, depth + 1)))
    }

    /// Follows the port's data through a method that is not the port's.
    pub(super) fn pass_on(&mut self, call: TracedCall, result: Value, calls_before: usize) {
        // The runner's own calls are full of these.
        let is_telling = |value: &Value| value.is_truthy() && *value != true.into();
        let mut inputs = std::iter::once(&call.this).chain(call.values).filter(|it| is_telling(it));
        let holds = |value: &Value| {
            self.derived.contains(value)
                || value.as_array().and_then(|it| it.get(0)).is_some_and(|it| self.derived.contains(&it))
        };
        if call.method.is_builtin() && (self.calls > calls_before || inputs.any(holds)) {
            self.derive(result, DEEPEST);
        }
    }

    pub(super) fn note_message_read(&mut self, exception: Value) {
        if let Some(event) = self.exceptions.get(&exception).and_then(|&event| self.events.get_mut(event)) {
            event.is_message_read = true;
        }
    }

    pub(super) fn note_names(&mut self, test: Value) {
        for (name, value) in test.ivars() {
            if let Some(&number) = NUMBERS.borrow().get(&value) {
                self.names.entry(number).or_insert(name.name());
            }
        }
    }

    /// The events from `first_event` on happened during it.
    pub(super) fn note_assertion(&mut self, all: &Installed, call: TracedCall, first_event: usize, places: Places) {
        let name = call.method.name.name();
        let is_pattern = |value: &Value| value.is_a(classes::exception()) || value.class().name() == Some("Regexp");
        if name.contains("message") || call.values.iter().any(is_pattern) {
            self.events[first_event..].iter_mut().for_each(|event| event.is_message_read = true);
        }
        let checks_port = self.events.len() > first_event
            || call.values.iter().any(|&value| self.is_derived(value, 0))
            || (self.has_news && !call.values.iter().any(|&value| is_constant_of_library(all, value)));
        self.has_news = false;
        let is_result = call.values.iter().map(|&value| (Some(value) == self.last_result).to_string());
        let fields = vec![
            ("name", json::text(name)),
            ("arguments", json::list(call.values.iter().map(|&value| snapshot(value, DEEPEST - 6)))),
            ("is_result", json::list(is_result)),
            ("checks_port", checks_port.to_string()),
        ];
        if self.calls <= MOST_CALLS {
            self.push("assertion", places, fields);
        }
    }

    pub(super) fn to_json(&self) -> String {
        let event = |event: &Event| {
            let more =
                [("yields", json::list(event.yields.clone())), ("is_message_read", event.is_message_read.to_string())];
            json::object(&[&event.fields[..], &more].concat())
        };
        let name = |(number, name): (&usize, &&str)| json::list([number.to_string(), json::text(name)]);
        json::object(&[
            ("events", json::list(self.events.iter().map(event))),
            ("names", json::list(self.names.iter().map(name))),
        ])
    }
}

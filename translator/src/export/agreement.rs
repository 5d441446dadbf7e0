//! Compares a call of the port with its twin, the same call of the translated code.

use std::collections::HashMap;

use super::recording::{Binding, Call, Kind, Outcome, Role, Value};

/// For each object of the run with the ports, the number of that in the run without.
#[derive(Default)]
pub struct Counterparts(HashMap<usize, usize>);

impl Counterparts {
    pub fn learn(&mut self, call: &Call, twin: &Call) {
        self.pair(&call.receiver, &twin.receiver);
        if let (Outcome::Returned(one), Outcome::Returned(other)) = (&call.outcome, &twin.outcome) {
            self.pair(one, other);
        }
        let yields = call.yields.iter().zip(&twin.yields);
        yields
            .flat_map(|(one, other)| one.values.iter().zip(&other.values))
            .for_each(|(one, other)| self.pair(one, other));
    }

    fn pair(&mut self, one: &Value, other: &Value) {
        match (one, other) {
            (Value::Object(one, _), Value::Object(other, _)) => drop(self.0.insert(*one, *other)),
            (Value::List(one), Value::List(other)) => {
                one.iter().zip(other).for_each(|(one, other)| self.pair(one, other))
            }
            (Value::Map(one), Value::Map(other)) => {
                for (key, value) in one {
                    other.iter().filter(|it| it.0 == *key).for_each(|it| self.pair(value, &it.1));
                }
            }
            _ => {}
        }
    }

    fn of(&self, value: &Value) -> Option<usize> {
        if let Value::Object(number, _) = value { self.0.get(number).copied() } else { None }
    }

    /// Whether it finds two copies equal, where the translation gave one object and Ruby had no need to ask.
    pub fn is_self_comparison(&self, call: &Call) -> bool {
        let (Some([other]), Outcome::Returned(result)) = (call.arguments.as_deref(), &call.outcome) else {
            return false;
        };
        let means_equal = *result == Value::Boolean(true) || *result == Value::Integer("0".to_owned());
        means_equal && self.of(other).is_some_and(|other| self.of(&call.receiver) == Some(other))
    }

    pub fn is_twin(&self, call: &Call, twin: &Call) -> bool {
        let is_on_itself = twin.arguments.as_deref() == Some(std::slice::from_ref(&twin.receiver));
        call.binding == twin.binding
            && is_on_itself
            && matches!(twin.receiver, Value::Object(it, _) if self.of(&call.receiver) == Some(it))
    }
}

/// Objects are numbered differently in each run.
fn is_alike(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Object(_, one), Value::Object(_, other)) => one == other,
        (Value::List(one), Value::List(other)) => in_pairs(one, other, is_alike),
        (Value::Map(one), Value::Map(other)) => {
            in_pairs(one, other, |a, b| is_alike(&a.0, &b.0) && is_alike(&a.1, &b.1))
        }
        _ => one == other,
    }
}

fn in_pairs<T>(one: &[T], other: &[T], mut holds: impl FnMut(&T, &T) -> bool) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(one, other)| holds(one, other))
}

pub fn is_same_call(call: &Call, twin: &Call) -> bool {
    let arguments = call.arguments.as_deref().zip(twin.arguments.as_deref());
    call.binding == twin.binding
        && is_alike(&call.receiver, &twin.receiver)
        && arguments.is_some_and(|(one, other)| in_pairs(one, other, is_alike))
}

/// Whether the translated code's value, given the Rust type, is the port's.
pub fn agrees(kind: &Kind, ported: &Value, translated: &Value) -> bool {
    let entry =
        |a: &(Value, Value), b: &(Value, Value)| agrees(&kind.of[0], &a.0, &b.0) && agrees(&kind.of[1], &a.1, &b.1);
    match (&*kind.name, ported, translated) {
        ("()" | "This", ..) => true,
        ("bool", ..) => ported.is_truthy() == translated.is_truthy(),
        ("f64", ..) => ported == translated || ported.as_float() == translated.as_float(),
        ("f32", ..) => ported.as_float() == translated.as_float().map(|it| f64::from(it as f32)),
        ("Option", Value::Nil, _) => !translated.is_truthy(),
        ("Option" | "Result" | "Box" | "&" | "&mut", ..) => agrees(&kind.of[0], ported, translated),
        ("Vec" | "VecDeque" | "slice" | "array", Value::List(one), Value::List(other)) => {
            in_pairs(one, other, |one, other| agrees(&kind.of[0], one, other))
        }
        ("tuple", Value::List(one), Value::List(other)) => agree_in_turn(&kind.of, one, other),
        ("Pairs", Value::Map(one), Value::Map(other)) => in_pairs(one, other, entry),
        ("BTreeMap" | "HashMap", Value::Map(one), Value::Map(other)) => {
            one.len() == other.len() && one.iter().all(|one| other.iter().any(|other| entry(one, other)))
        }
        _ => is_alike(ported, translated),
    }
}

fn agree_in_turn(kinds: &[Kind], ported: &[Value], translated: &[Value]) -> bool {
    let mut kinds = kinds.iter();
    in_pairs(ported, translated, |one, other| kinds.next().is_some_and(|kind| agrees(kind, one, other)))
}

pub fn is_same_outcome(call: &Call, twin: &Call, binding: &Binding) -> bool {
    let yielded = binding.parameters.iter().find(|kind| kind.name == "FnMut").map_or(&[][..], |kind| &kind.of[1..]);
    // A block cannot tell `yield a, b` from `yield [a, b]`.
    let spread = |values: &[Value]| match values {
        [Value::List(items)] => items.clone(),
        _ => values.to_vec(),
    };
    let is_same_yield = |one: &[Value], other: &[Value]| {
        agree_in_turn(yielded, one, other) || in_pairs(&spread(one), &spread(other), is_alike)
    };
    in_pairs(&call.yields, &twin.yields, |one, other| is_same_yield(&one.values, &other.values))
        && match (&call.outcome, &twin.outcome) {
            (Outcome::Returned(one), Outcome::Returned(other)) => {
                binding.role == Role::Constructor || agrees(&binding.result, one, other)
            }
            (Outcome::Raised(class, message), Outcome::Raised(other_class, other_message)) => {
                class == other_class && (!call.is_message_read || message == other_message)
            }
            (one, other) => matches!((one, other), (Outcome::Jumped, Outcome::Jumped)),
        }
}

//! Decides whether a test can be exported, and what it must then check.
//!
//! The exported test repeats each call into the port, and checks everything that the call gave. If
//! it passes, the Ruby test would have seen the same values, taken the same path, and passed too.
//! A value counts as expected only if the translated code gave it, or the test asserted it.

use std::collections::BTreeSet;

use super::agreement::{Counterparts, agrees, is_same_call, is_same_outcome};
use super::recording::{Assertion, Binding, Call, Event, Outcome, Place, Recording, Role, Test, Value};

/// Why a test is not exported.
pub struct Refusal {
    /// Words that follow "it".
    pub reason: String,
    /// The methods to port, if nothing else is known to be in the way.
    pub unported: BTreeSet<String>,
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self { reason, unported: BTreeSet::new() }
    }
}

pub struct Step<'a> {
    pub call: &'a Call,
    /// From `assert_in_delta`: the expected value and the distance, in place of an exact result.
    pub tolerance: Option<(f64, f64)>,
    /// Whether an assertion has the result itself, and not only something made of it.
    pub is_asserted: bool,
    /// Whether the test asks for the class of the result.
    pub is_class_checked: bool,
}

pub fn at((file, line): &Place) -> String {
    if file.is_empty() { String::new() } else { format!(", at {file}:{line}") }
}

/// What the test's file and the helpers did while they loaded, and then what the test did.
fn events<'a>(recording: &'a Recording, test: &'a Test) -> Vec<&'a Event> {
    let concerns = |(file, _): &Place| {
        !file.is_empty() && (*file == test.file || recording.tests.iter().all(|other| other.file != *file))
    };
    let shared = recording.shared.events.iter().filter(|event| match event {
        Event::Call(call) => concerns(&call.outer),
        Event::Obstacle(obstacle) => concerns(&obstacle.outer) && obstacle.kind == "unported",
        Event::Assertion(_) => false,
    });
    shared.chain(&test.trace.events).collect()
}

fn calls<'a>(events: &[&'a Event]) -> Vec<(usize, &'a Call)> {
    let call =
        |(place, event): (usize, &&'a Event)| if let Event::Call(call) = event { Some((place, call)) } else { None };
    events.iter().enumerate().filter_map(call).collect()
}

/// `original` is the same test in the run with the ports off.
pub fn steps<'a>(
    (ported, test): (&'a Recording, &'a Test),
    original: Option<(&Recording, &Test)>,
) -> Result<Vec<Step<'a>>, Refusal> {
    if !test.passed {
        let is_ports_fault = original.is_some_and(|(_, test)| test.passed);
        let reason = if is_ports_fault { "passes only with `--translated`" } else { "fails, or is omitted or pending" };
        return Err(reason.to_owned().into());
    }
    let own = events(ported, test);
    let theirs = original.map_or_else(Vec::new, |(recording, test)| events(recording, test));
    check_obstacles(&own, original.is_some_and(|(_, test)| test.passed).then_some(&theirs))?;
    let shared = calls(&own[..own.len() - test.trace.events.len()]);
    if calls(&own).is_empty() {
        return Err("never calls the port".to_owned().into());
    }

    let mut twins = calls(&theirs).into_iter().map(|(_, call)| call).peekable();
    let mut counterparts = Counterparts::default();
    let (mut steps, mut is_aligned) = (Vec::new(), true);
    for (place, call) in calls(&own) {
        let binding = &ported.bindings[call.binding];
        let is_extra = is_aligned
            && counterparts.is_self_comparison(call)
            && twins.peek().is_none_or(|twin| !counterparts.is_twin(call, twin));
        let twin = twins.next_if(|twin| is_aligned && !is_extra && is_same_call(call, twin));
        is_aligned = is_extra || twin.is_some();
        twin.inspect(|twin| counterparts.learn(call, twin));
        check_call(call, binding, ported).map_err(|reason| reason + &at(&call.place))?;
        let after = own[place + 1..].iter().map_while(|it| if let Event::Assertion(it) = it { Some(it) } else { None });
        let after: Vec<&Assertion> = after.collect();
        let with_result: Vec<&Assertion> = after.iter().copied().filter(|it| it.is_result.contains(&true)).collect();
        let tolerance = tolerance(call, binding, &with_result, &own[place + 1..]);
        let is_vouched = is_extra || twin.is_some_and(|twin| is_same_outcome(call, twin, binding));
        if !is_vouched && tolerance.is_none() && !is_asserted(call, binding, &after) {
            return Err((unvouched(call, twin, binding) + &at(&call.place)).into());
        }
        let is_class_checked =
            with_result.iter().any(|it| it.name.ends_with("kind_of") || it.name.ends_with("instance_of"));
        steps.push(Step { call, tolerance, is_asserted: !with_result.is_empty(), is_class_checked });
    }
    match own
        .iter()
        .find_map(|it| if let Event::Assertion(it) = it { Some(it).filter(|it| !it.checks_port) } else { None })
    {
        Some(it) => {
            Err(format!("checks something that does not come from the port (`{}`){}", it.name, at(&it.place)).into())
        }
        None => {
            steps.drain(..if is_needed(&shared, &steps[shared.len()..], ported) { 0 } else { shared.len() });
            Ok(steps)
        }
    }
}

/// Calls from outside any test are repeated in each, unless they only made objects that it does not use.
fn is_needed(shared: &[(usize, &Call)], own: &[Step], recording: &Recording) -> bool {
    let is_used = |object: &Value| {
        let mut given = own.iter().flat_map(|step| step.call.arguments.iter().flatten().chain([&step.call.receiver]));
        given.any(|value| value.any(&|part| part == object))
    };
    own.is_empty()
        || shared.iter().any(|(_, call)| match &call.outcome {
            Outcome::Returned(_) if recording.bindings[call.binding].role == Role::Constructor => {
                is_used(&call.receiver)
            }
            Outcome::Returned(object @ Value::Object(..)) => is_used(object) || is_used(&call.receiver),
            _ => true,
        })
}

/// Only the run of the translated code shows what the library itself depends on.
fn check_obstacles(own: &[&Event], theirs: Option<&Vec<&Event>>) -> Result<(), Refusal> {
    let mut unported = BTreeSet::new();
    for (place, event) in own.iter().chain(theirs.into_iter().flatten()).enumerate() {
        let Event::Obstacle(obstacle) = event else { continue };
        match &*obstacle.kind {
            "unported" => unported.extend((place < own.len()).then(|| obstacle.what.clone())),
            "files" if theirs.is_some() => {}
            "files" => {
                return Err(
                    format!("uses files or its environment (`{}`){}", obstacle.what, at(&obstacle.place)).into()
                );
            }
            _ => return Err(format!("{}{}", obstacle.what, at(&obstacle.place)).into()),
        }
    }
    let names = Vec::from_iter(unported.iter().take(3).map(|name| format!("`{name}`"))).join(", ");
    let reason = match unported.len() {
        0 => return Ok(()),
        1..=3 => format!("calls unported code: {names}"),
        count => format!("calls unported code: {names} and {} more", count - 3),
    };
    Err(Refusal { reason, unported })
}

fn check_call(call: &Call, binding: &Binding, recording: &Recording) -> Result<(), String> {
    let title = &binding.title;
    let Some(arguments) = &call.arguments else {
        return Err(format!("calls `{title}` with arguments that it does not take, which would not compile"));
    };
    if !call.was_applied {
        let arguments = Vec::from_iter(arguments.iter().map(Value::to_string)).join(", ");
        return Err(format!("passes {arguments} to `{title}`, whose Rust types rule that out"));
    }
    let root = recording.root.to_string_lossy();
    let is_path = |value: &Value| matches!(value, Value::Text(text) if root.len() > 1 && text.contains(&*root));
    if arguments.iter().any(|argument| argument.any(&is_path)) {
        return Err(format!("passes `{title}` a path of this machine"));
    }
    Ok(())
}

/// Whether the assertions right after the call state all that it gave.
fn is_asserted(call: &Call, binding: &Binding, after: &[&Assertion]) -> bool {
    let expects =
        |wanted: &Value| after.iter().any(|it| it.name == "assert_equal" && it.arguments.first() == Some(wanted));
    call.yields.is_empty()
        && match &call.outcome {
            Outcome::Returned(Value::Object(..)) => true,
            Outcome::Returned(_) if binding.role == Role::Constructor || binding.result.success().name == "()" => true,
            Outcome::Returned(result) => after.iter().any(|it| match (&*it.name, &it.is_result[..], result) {
                ("assert_equal", [_, true, ..], _) => agrees(&binding.result, result, &it.arguments[0]),
                ("assert" | "assert_true", [true, ..], Value::Boolean(true)) => true,
                ("refute" | "assert_false", [true, ..], Value::Boolean(false)) => true,
                ("assert_nil", [true, ..], _) => true,
                _ => false,
            }),
            Outcome::Raised(class, message) => {
                let names_it = |it: &&Assertion| {
                    it.name.starts_with("assert_raise") && it.arguments.contains(&Value::Class(class.clone()))
                };
                after.first().is_some_and(names_it) && (!call.is_message_read || expects(&Value::Text(message.clone())))
            }
            Outcome::Jumped => false,
        }
}

fn tolerance(call: &Call, binding: &Binding, with_result: &[&Assertion], later: &[&Event]) -> Option<(f64, f64)> {
    let ([assertion], Outcome::Returned(result)) = (with_result, &call.outcome) else { return None };
    let is_passed_on = |event: &&Event| matches!(event, Event::Call(call) if call.arguments.iter().flatten().any(|it| it.any(&|it| it == result)));
    let is_only_use = assertion.name == "assert_in_delta"
        && assertion.is_result.get(1) == Some(&true)
        && !later.iter().any(is_passed_on);
    let distance = assertion.arguments.get(2).map_or(Some(0.001), Value::as_float);
    assertion.arguments[0]
        .as_float()
        .zip(distance)
        .filter(|_| is_only_use && call.yields.is_empty() && binding.result.success().name == "f64")
}

fn unvouched(call: &Call, twin: Option<&Call>, binding: &Binding) -> String {
    let described = |call: &Call| match &call.outcome {
        _ if !call.yields.is_empty() => {
            format!("the yields {}", Value::List(call.yields.iter().map(|it| Value::List(it.values.clone())).collect()))
        }
        Outcome::Returned(value) => value.to_string(),
        Outcome::Raised(class, message) => format!("{class} ({})", Value::Text(message.clone())),
        Outcome::Jumped => "a jump".to_owned(),
    };
    let (title, got) = (&binding.title, described(call));
    match twin {
        Some(twin) => format!("gets {got} from the port of `{title}`, but {} from the translation", described(twin)),
        None => format!("gets {got} from `{title}`, which it does not assert and no translated call confirms"),
    }
}

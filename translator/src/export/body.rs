//! Writes the statements of one test: each call with its arguments, and a check of all that it gave.

mod checks;
mod statements;
mod values;

use std::collections::{BTreeSet, HashMap, HashSet};

use tu2rs_emit::string_literal;

use super::expectation::{Step, at};
use super::glue::Glue;
use super::recording::{Binding, Call, Event, Kind, Outcome, Place, Role, Test, Value};
use super::ruby_text::RubyText;
use super::spelling;
use checks::Mode;
use statements::Statements;

/// `Plain` assumes nothing of the user's functions, for when `Natural` does not compile.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Natural,
    Plain,
}

/// What every test's body is written from.
pub struct Materials<'a> {
    pub bindings: &'a [Binding],
    pub glue: &'a [Result<Glue, String>],
    pub ruby: &'a RubyText,
    /// The functions that a variable must not hide.
    pub reserved: &'a BTreeSet<String>,
}

pub struct Written {
    pub statements: String,
    /// The helpers and other items that it needs in its file.
    pub items: BTreeSet<String>,
}

/// Where the Rust value of a Ruby object is.
#[derive(Clone)]
struct Holder {
    expression: String,
    is_reference: bool,
}

struct Body<'a> {
    materials: &'a Materials<'a>,
    test: &'a Test,
    style: Style,
    statements: Statements,
    /// By the number of the object.
    holders: HashMap<usize, Holder>,
    items: BTreeSet<String>,
    commented: HashSet<&'a Place>,
    /// The local that the Ruby line assigns the current call's result to.
    local: Option<String>,
    is_class_checked: bool,
}

/// The error follows "it".
pub fn write<'a>(
    materials: &'a Materials,
    test: &'a Test,
    steps: &[Step<'a>],
    style: Style,
) -> Result<Written, String> {
    let (statements, holders, items, commented) = Default::default();
    let mut body =
        Body { materials, test, style, statements, holders, items, commented, local: None, is_class_checked: false };
    for (number, step) in steps.iter().enumerate() {
        let call = step.call;
        let is_last_on_line = steps.get(number + 1).is_none_or(|next| next.call.place != call.place);
        body.local = is_last_on_line.then(|| materials.ruby.assigned_local(&call.place)).flatten();
        body.is_class_checked = step.is_class_checked;
        body.statements.move_to(&call.place);
        body.comment(&call.outer);
        body.comment(&call.place);
        body.step(step).map_err(|reason| reason + &at(&call.place))?;
    }
    Ok(Written { statements: body.statements.render(style, materials.reserved), items: body.items })
}

fn is_mutating(binding: &Binding) -> bool {
    binding.parameters.iter().any(|kind| kind.name == "&mut")
}

fn given(call: &Call) -> impl Iterator<Item = &Value> {
    std::iter::once(&call.receiver).chain(call.arguments.iter().flatten())
}

impl<'a> Body<'a> {
    fn comment(&mut self, place: &'a Place) {
        // The comment on a test of one line is the function's.
        if (&place.0, place.1) != (&self.test.file, self.test.line) && self.commented.insert(place) {
            let (comments, is_after_gap) = self.materials.ruby.comments(place);
            self.statements.comment(comments, is_after_gap);
        }
    }

    fn step(&mut self, step: &Step) -> Result<(), String> {
        let (call, binding) = (step.call, &self.materials.bindings[step.call.binding]);
        let title = &binding.title;
        let glue = self.materials.glue[call.binding]
            .as_ref()
            .map_err(|why| format!("calls `{title}`, whose binding {why}"))?;
        self.check_order(call, binding)?;
        let closure = binding.parameters.iter().find(|kind| kind.name == "FnMut");
        let yielded = closure.map(|_| self.statements.declare_mutable("yielded", "Vec::new()".to_owned()));

        let takes_receiver = binding.role == Role::Method
            && binding.parameters.first().is_some_and(|it| !["This", "FnMut"].contains(&&*it.name));
        let (mut values, mut arguments) = (given(call).skip(usize::from(!takes_receiver)), Vec::new());
        for kind in binding.parameters.iter().filter(|kind| kind.name != "This") {
            arguments.push(match yielded.as_ref().filter(|_| kind.name == "FnMut") {
                Some(yielded) => self.closure(kind, call, binding, yielded)?,
                None => self.argument(kind, values.next().unwrap_or(&Value::Absent))?,
            });
        }
        let expression = self.call(glue, &arguments);
        self.outcome(expression, step, binding)?;
        let Some((closure, yielded)) = closure.zip(yielded) else { return Ok(()) };
        let (kind, items) = match &closure.of[1..] {
            [] => (Kind::new("()", Vec::new()), vec![Value::Nil; call.yields.len()]),
            [only] => (only.clone(), call.yields.iter().flat_map(|it| it.values.clone()).collect()),
            several => (
                Kind::new("tuple", several.to_vec()),
                call.yields.iter().map(|it| Value::List(it.values.clone())).collect(),
            ),
        };
        self.check(yielded, Mode::Place, &Kind::new("Vec", vec![kind]), &Value::List(items))
    }

    /// A call from a block is made after the function that yields, which must make no difference.
    fn check_order(&self, call: &Call, binding: &Binding) -> Result<(), String> {
        let Some(Event::Call(outer)) = call.within.and_then(|event| self.test.trace.events.get(event)) else {
            return Ok(());
        };
        let yielding = &self.materials.bindings[outer.binding];
        let is_shared = |value: &Value| matches!(value, Value::Object(..)) && given(outer).any(|it| it == value);
        if (is_mutating(binding) || is_mutating(yielding)) && given(call).any(|value| value.any(&is_shared)) {
            return Err(format!("uses an object in the block of `{}` while one of them changes it", yielding.title));
        }
        Ok(())
    }

    fn call(&mut self, glue: &Glue, arguments: &[String]) -> String {
        let as_receiver = Statements::as_receiver;
        self.items.extend(glue.items.iter().cloned());
        match (&glue.inline, arguments) {
            (Some(inline), _) if self.style == Style::Natural => {
                let mut parts = inline.split('$');
                let mut text = parts.next().unwrap_or_default().to_owned();
                for (number, rest) in parts.map(|part| part.split_at(1)) {
                    let argument = &arguments[usize::from_str_radix(number, 16).unwrap_or_default()];
                    let default = rest
                        .strip_prefix(".unwrap_or(")
                        .and_then(|it| it.split_once(')'))
                        .filter(|it| !it.0.contains(['(', '"', '\'']));
                    text += &match (default, argument.strip_prefix("Some(").and_then(|it| it.strip_suffix(')'))) {
                        (Some((_, rest)), Some(value)) => format!("{value}{rest}"),
                        (Some((default, rest)), None) if argument == "None" => format!("{default}{rest}"),
                        _ if rest.starts_with('.') => format!("{}{rest}", as_receiver(argument)),
                        _ => format!("{argument}{rest}"),
                    };
                }
                text
            }
            (_, [receiver, rest @ ..]) if glue.is_method.get() && self.style == Style::Natural => {
                let method = glue.function.rsplit("::").next().unwrap_or_default();
                format!("{}.{method}({})", as_receiver(receiver), rest.join(", "))
            }
            _ => {
                self.items.extend(glue.helper.clone());
                format!("{}({})", glue.function, arguments.join(", "))
            }
        }
    }

    /// A closure that collects what it is given, and answers as the block did.
    fn closure(&mut self, kind: &Kind, call: &Call, binding: &Binding, yielded: &str) -> Result<String, String> {
        let names = ["item", "second", "third"][..kind.of.len() - 1].join(", ");
        let push = format!("{yielded}.push({})", if kind.of.len() == 2 { names.clone() } else { format!("({names})") });
        let answers: Option<Vec<&Value>> = call.yields.iter().map(|it| it.answer.as_ref()).collect();
        let count = call.yields.len();
        let body = match (&*kind.of[0].name, answers) {
            ("()", Some(_)) => push,
            ("()", None) if !is_mutating(binding) => format!("if {yielded}.len() < {count} {{ {push}; }}"),
            ("ControlFlow", Some(_)) => format!("{{ {push}; ControlFlow::Continue(()) }}"),
            ("ControlFlow", None) => {
                format!(
                    "{{ {push}; if {yielded}.len() < {count} {{ ControlFlow::Continue(()) }} else {{ ControlFlow::Break(()) }} }}"
                )
            }
            (_, Some(answers)) => {
                let answers = self.literals(&kind.of[0], answers.into_iter())?;
                let answers = self.statements.declare_mutable("answers", format!("[{answers}].into_iter()"));
                format!("{{ {push}; {answers}.next().unwrap() }}")
            }
            (_, None) => {
                return Err(format!("jumps out of the block of `{}`, whose closure cannot say so", binding.title));
            }
        };
        Ok(format!("&mut |{names}| {body}"))
    }

    fn outcome(&mut self, expression: String, step: &Step, binding: &Binding) -> Result<(), String> {
        let (call, kind) = (step.call, binding.result.success());
        let error = binding.result.of.get(1).filter(|_| binding.result.name == "Result");
        let result = match &call.outcome {
            _ if call.yields.last().is_some_and(|it| it.answer.is_none()) => {
                let is_unit = ["()", "This"].contains(&&*binding.result.name);
                self.statements.push(format!("{}{expression};", if is_unit { "" } else { "let _ = " }));
                return Ok(());
            }
            Outcome::Returned(_) if binding.role == Role::Constructor => &call.receiver,
            Outcome::Returned(result) => result,
            Outcome::Raised(class, message) => {
                let unsaid = || format!("gets a {class} from `{}` that is not its function's `Err`", binding.title);
                let patterns = error.and_then(|error| spelling::error_patterns(error, class)).ok_or_else(unsaid)?;
                self.failure(&expression, patterns, call.is_message_read.then_some(message));
                return Ok(());
            }
            Outcome::Jumped => return Err(format!("jumps out of `{}`", binding.title)),
        };
        let expression =
            expression + error.map_or("", |error| if error.is_debug { ".unwrap()" } else { ".ok().unwrap()" });
        let is_lent =
            kind.name.starts_with('&') && matches!(result, Value::Object(..)) && given(call).any(|it| it == result);
        if let Some((expected, distance)) = step.tolerance {
            let [expected, distance] = [expected, distance].map(|it| Statements::hole(&spelling::float("f64", it)));
            self.statements.push(format!("assert!(({expression} - {expected}).abs() <= {distance});"));
        } else if kind.name.starts_with('f') && result.as_float() == Some(0.0) && !step.is_asserted {
            // Ruby can tell the two zeroes apart, and `==` cannot.
            let zero = spelling::float(&kind.name, result.as_float().unwrap_or_default());
            self.statements.push(format!("assert_eq!({expression}.to_bits(), ({zero}_{}).to_bits());", kind.name));
        } else if is_lent
            && binding.parameters.iter().filter(|it| it.find(&|it| it.path == kind.of[0].path).is_some()).count() == 1
            && kind.name == "&mut"
        {
            self.statements.push(format!("{expression};"));
        } else if is_lent {
            let lent = self.argument(&Kind::new("&", kind.of.clone()), result)?;
            self.statements.push(format!("assert!(std::ptr::eq({expression}, {lent}));"));
        } else {
            self.check(expression, Mode::Owned, kind, result)?;
        }
        Ok(())
    }

    fn failure(&mut self, expression: &str, (matching, earlier): (Vec<&str>, Vec<&str>), message: Option<&String>) {
        let (pattern, excluded) =
            (if matching.contains(&"_") { "_".to_owned() } else { matching.join(" | ") }, earlier.join(" | "));
        if message.is_none() && earlier.is_empty() {
            let check = if pattern == "_" {
                format!("{expression}.is_err()")
            } else {
                format!("matches!({expression}, Err({pattern}))")
            };
            return self.statements.push(format!("assert!({check});"));
        }
        let error = self.statements.declare("error", format!("{expression}.err().unwrap()"));
        if pattern != "_" {
            self.statements.push(format!("assert!(matches!({error}, {pattern}));"));
        }
        if !earlier.is_empty() {
            self.statements.push(format!("assert!(!matches!({error}, {excluded}));"));
        }
        if let Some(message) = message {
            self.statements
                .push(format!("assert_eq!({error}.to_string(), {});", Statements::hole(&string_literal(message))));
        }
    }
}

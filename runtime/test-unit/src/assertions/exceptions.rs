//! Assertions about what a block raises.

use super::difference::delayed_diff;
use super::inspection::describe_exception;
use super::message::delayed;
use super::{Assertion, counted, failed_error, refutations};
use crate::profile::{profile, wording};
use crate::ruby::{argument, rescue, text};
use tu2rs_object::{Class, FALSE, NIL, RArray, Result, Value, block, classes, ok, yield_};

pub fn define(module: Class) {
    module.defn("assert_raise", .., assert_raise).defn("assert_nothing_raised", .., assert_nothing_raised);
    if profile().has_added_assertions {
        module.defn("assert_raise_kind_of", .., assert_raise_kind_of).defn(
            "assert_raise_message",
            1..=2,
            assert_raise_message,
        );
    }
    if profile().has_later_assertions {
        module.defn("assert_raise_with_message", 2..=3, assert_raise_with_message);
    }
    if !profile().has_refutations {
        module.defn("assert_raises", .., |this, args| this.send_with("assert_raise", args, block()));
    }
    refutations(module, &[("assert_raises", "assert_raise")]);
}

/// The classes, modules and exception objects that an assertion was given.
struct Expected<'a> {
    assertion: Assertion,
    patterns: &'a [Value],
}

impl<'a> Expected<'a> {
    /// The last argument may be the user's message.
    fn read(test: Value, args: &'a [Value]) -> Result<Self> {
        let is_note = |last: &Value| {
            if !profile().expects_exception_objects { last.as_class().is_none() } else { last.as_string().is_some() }
        };
        let (note, patterns) = match args.split_last() {
            Some((last, patterns)) if is_note(last) => (*last, patterns),
            _ => ("".into(), args),
        };
        for &pattern in patterns {
            let is_fit = match pattern.as_class() {
                Some(class) => class.is_module() || class.inherits(classes::exception()),
                None => profile().expects_exception_objects && pattern.is_a(classes::exception()),
            };
            if !is_fit {
                Self::refuse(test, pattern)?;
            }
        }
        Ok(Self { assertion: Assertion { test, note }, patterns })
    }

    /// Comparing what is not a class raises, as it does in Ruby.
    fn refuse(test: Value, pattern: Value) -> Result {
        let exception = classes::exception().value();
        if !profile().flunks_on_wrong_exception_class {
            return test.send(
                "assert",
                (exception.at_least(pattern)?, text!["Should expect a class of exception, ", pattern]?),
            );
        }
        pattern.at_most(exception)?;
        let template = "<?> must be a subclass of Exception, an object of Exception subclasses or a Module";
        test.send("flunk", Assertion { test, note: NIL }.message(template, &[pattern])?)
    }

    fn shown(&self) -> Value {
        let show = |&pattern: &Value| {
            if pattern.as_class().is_some() { pattern } else { delayed(move || describe_exception(pattern)) }
        };
        if let [only] = self.patterns { show(only) } else { self.patterns.iter().map(show).collect::<RArray>().value() }
    }

    /// `class_test` is `instance_of?` or `kind_of?`.
    fn covers(&self, raised: Value, class_test: &'static str) -> Result<bool> {
        self.patterns.iter().try_fold(false, |found, &pattern| {
            Ok(found
                || match pattern.as_class() {
                    Some(class) => {
                        raised.send(if class.is_module() { "is_a?" } else { class_test }, class)?.is_truthy()
                    }
                    None => is_same_exception(pattern, raised)?,
                })
        })
    }

    /// The exception that the block raises. It is a failure if there is none.
    fn run_block(&self) -> Result {
        let message = || self.assertion.message(wording().nothing_raised, &[self.shown()]);
        raised_by_block(self.assertion, &message)
    }
}

fn is_same_exception(expected: Value, raised: Value) -> Result<bool> {
    let same_message = || expected.send("message", ())?.is_equal(raised.send("message", ())?);
    Ok(expected.is_equal(raised)?
        || (expected.has_builtin("==") && expected.class() == raised.class() && same_message()?))
}

fn raised_by_block(assertion: Assertion, message: &dyn Fn() -> Result) -> Result {
    let mut raised = NIL;
    assertion.check(message, &mut || {
        raised = yield_(()).map_or_else(|error| rescue(error, classes::exception()), |_| Ok(NIL))?;
        Ok(raised)
    })?;
    Ok(raised)
}

fn assert_raise(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        let expected = Expected::read(this, args)?;
        let (assertion, raised) = (expected.assertion, expected.run_block()?);
        let message = || {
            if !profile().diffs_exceptions {
                return assertion.message("<?> exception expected but was\n?", &[expected.shown(), raised]);
            }
            let values = [expected.shown(), raised, delayed_diff(expected.shown(), raised)];
            assertion.message("<?> exception expected but was\n<?>.?", &values)
        };
        let takes_any = expected.patterns.is_empty() && profile().expects_exception_objects;
        match assertion.check(&message, &mut || ok(takes_any || expected.covers(raised, "instance_of?")?)) {
            failed @ Err(_) if profile().diffs_exceptions => assertion.compared(failed, expected.shown(), raised),
            outcome => outcome.and(Ok(raised)),
        }
    })
}

fn assert_raise_kind_of(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        let expected = Expected::read(this, args)?;
        let raised = expected.run_block()?;
        let message = || expected.assertion.message(wording().other_family_raised, &[expected.shown(), raised]);
        expected.assertion.check(&message, &mut || ok(expected.covers(raised, "kind_of?")?)).and(Ok(raised))
    })
}

fn assert_raise_with_message(this: Value, args: &[Value]) -> Result {
    let (class, pattern, assertion) = (args[0], args[1], Assertion::new(this, args, 2));
    let class_and_note: Vec<Value> = [class].into_iter().chain(argument(args, 2).non_nil()).collect();
    counted(this, &mut || {
        let expected = Expected::read(this, &class_and_note)?;
        let raised = expected.run_block()?;
        let (actual_class, actual) = (raised.class().value(), raised.send("message", ())?);
        let message = || {
            let diff = delayed_diff(vec![class, pattern].into(), vec![actual_class, actual].into());
            assertion.message(
                "<?>(<?>) exception expected but was\n<?>(<?>).?",
                &[class, pattern, actual_class, actual, diff],
            )
        };
        let outcome =
            assertion.check(&message, &mut || ok(expected.covers(raised, "instance_of?")? && pattern.matches(actual)?));
        assertion.compared(outcome, class, raised).and(Ok(raised))
    })
}

fn assert_raise_message(this: Value, args: &[Value]) -> Result {
    let (assertion, expected) = (Assertion::new(this, args, 1), args[0]);
    counted(this, &mut || {
        let nothing = || assertion.message(wording().no_message_raised, &[expected]);
        let actual = raised_by_block(assertion, &nothing)?.send("message", ())?;
        let message = || {
            assertion.message(
                "<?> exception message expected but was\n<?>.?",
                &[expected, actual, delayed_diff(expected, actual)],
            )
        };
        assertion
            .check(&message, &mut || expected.call(if expected.is_a(classes::regexp()) { "=~" } else { "==" }, actual))
    })
}

fn assert_nothing_raised(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        let expected = Expected::read(this, args)?;
        let error = match yield_(()) {
            Ok(value) => return Ok(if profile().nothing_raised_returns_value { value } else { NIL }),
            Err(error) => error,
        };
        let raised = rescue(error, classes::exception())?;
        let is_forbidden = (expected.patterns.is_empty() && raised.class() != failed_error())
            || expected.covers(raised, "instance_of?")?;
        if !is_forbidden {
            return Err(error);
        }
        let _handling = error.rescuing(1);
        expected.assertion.expect("Exception raised:\n?", &[raised], &mut || Ok(FALSE))
    })
}

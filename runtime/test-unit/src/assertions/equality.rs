//! Assertions that compare two values.

use super::difference::{delayed_diff, differing_encodings};
use super::message::literal;
use super::{Assertion, counted, either, expecting, refutations};
use crate::profile::{profile, wording};
use tu2rs_object::{Class, RArray, Result, Value, classes, ok, sym};

pub fn define(module: Class) {
    module
        .defn("assert_equal", 2..=3, assert_equal)
        .defn("assert_not_equal", 2..=3, |this, args| {
            Assertion::new(this, args, 2).expect(wording().not_equal, &args[..2], &mut || args[0].differs_from(args[1]))
        })
        .defn("assert_same", 2..=3, |this, args| identity(true, this, args))
        .defn("assert_not_same", 2..=3, |this, args| identity(false, this, args))
        .defn("assert_operator", 3..=4, |this, args| operator(true, this, args))
        .defn("assert_match", 2..=3, assert_match)
        .defn("assert_no_match", 2..=3, |this, args| {
            counted(this, &mut || {
                require_regexp(this, args[0], "The first argument to assert_no_match should be a Regexp.")?;
                if !profile().has_added_assertions {
                    mismatch(this, args[0], args)
                } else {
                    this.send("assert_not_match", args)
                }
            })
        });
    if profile().has_added_assertions {
        module.defn("assert_not_match", 2..=3, assert_not_match).defn("assert_compare", 3..=4, assert_compare);
    }
    if profile().has_refutations {
        module.defn("assert_not_operator", 3..=4, |this, args| operator(false, this, args));
    }
    let aliases = [
        ("refute_equal", "assert_not_equal"),
        ("refute_same", "assert_not_same"),
        ("refute_operator", "assert_not_operator"),
        ("refute_match", "assert_not_match"),
    ];
    refutations(module, &aliases);
}

fn assert_equal(this: Value, args: &[Value]) -> Result {
    let (assertion, expected, actual) = (Assertion::new(this, args, 2), args[0], args[1]);
    let message = || {
        if !profile().shows_diffs {
            return assertion.message("<?> expected but was\n<?>.", &[expected, actual]);
        }
        let diff = delayed_diff(expected, actual);
        match differing_encodings(expected, actual)? {
            Some([first, second]) => {
                assertion.message("<?>(?) expected but was\n<?>(?).?", &[expected, first, actual, second, diff])
            }
            None => assertion.message("<?> expected but was\n<?>.?", &[expected, actual, diff]),
        }
    };
    assertion.compared(assertion.check(&message, &mut || expected.equals(actual)), expected, actual)
}

fn identity(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (assertion, expected, actual) = (Assertion::new(this, args, 2), args[0], args[1]);
    let message = || {
        let template = either(wanted, wording().same);
        assertion.message(template, &[expected, expected.send("__id__", ())?, actual, actual.send("__id__", ())?])
    };
    assertion.check(&message, &mut || expecting(wanted, actual.send("equal?", expected)))
}

/// Whether `__send__` and `respond_to?` take the value as a method's name.
pub fn is_name(value: Value) -> Result {
    ok(value.as_symbol().is_some() || value.responds_to("to_str")?)
}

fn operator(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (assertion, [left, operator, right]) = (Assertion::new(this, args, 3), [args[0], args[1], args[2]]);
    let name = if wanted { "assert_operator" } else { "assert_not_operator" };
    counted(this, &mut || {
        let misuse = || {
            let template =
                format!("<?>\ngiven as the operator for #{name} must be a Symbol or #respond_to\\?(:to_str).");
            Assertion::new(this, &[], 0).message(&template, &[operator])
        };
        assertion.check(&misuse, &mut || is_name(operator))?;
        let message = || assertion.message(either(wanted, wording().operator), &[left, literal(operator), right]);
        assertion.check(&message, &mut || expecting(wanted, left.send(operator.to_name()?, right)))
    })
}

fn assert_compare(this: Value, args: &[Value]) -> Result {
    const RELATIONS: [(&str, &str); 4] = [
        ("<", "less than"),
        ("<=", "less than or equal to"),
        (">", "greater than"),
        (">=", "greater than or equal to"),
    ];
    let (assertion, left, right) = (Assertion::new(this, args, 3), args[0], args[2]);
    counted(this, &mut || {
        let given = args[1].to_s()?;
        let Some((operator, relation)) = RELATIONS.into_iter().find(|(operator, _)| *operator == given.text()) else {
            let operators: RArray = RELATIONS.into_iter().map(|(operator, _)| operator).collect();
            return this.send("assert_send", vec![operators.value(), sym("include?"), given.value()]);
        };
        let message = || {
            let expected = wording().comparison;
            assertion.message(
                &format!("<?> {operator} <?> should be true\n<?> {expected} {relation}\n<?>."),
                &[left, right, left, right],
            )
        };
        assertion.check(&message, &mut || left.send(operator, right))
    })
}

/// A String stands for itself.
fn to_pattern(pattern: Value) -> Result {
    let regexp = classes::regexp().value();
    if pattern.as_string().is_some() { regexp.send("new", regexp.send("escape", pattern)?) } else { Ok(pattern) }
}

fn require_regexp(this: Value, pattern: Value, complaint: &str) -> Result {
    this.send("assert_instance_of", (classes::regexp(), pattern, complaint))
}

fn assert_match(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        let pattern = to_pattern(args[0])?;
        let [left, right] = if profile().pattern_matches_text { [pattern, args[1]] } else { [args[1], pattern] };
        Assertion::new(this, args, 2).expect(wording().matches[0], &[left, right], &mut || left.call("=~", right))
    })
}

fn assert_not_match(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        if !profile().pattern_matches_text {
            require_regexp(this, args[0], "<REGEXP> in assert_not_match(<REGEXP>, ...) should be a Regexp.")?;
        }
        mismatch(this, to_pattern(args[0])?, args)
    })
}

fn mismatch(this: Value, pattern: Value, args: &[Value]) -> Result {
    let mut differs = || {
        if profile().pattern_matches_text {
            pattern.call("!~", args[1])
        } else {
            expecting(false, pattern.call("=~", args[1]))
        }
    };
    Assertion::new(this, args, 2).expect(wording().matches[1], &[pattern, args[1]], &mut differs)
}

//! Assertions that two numbers are close: within a delta, or within a share of the expected one.

use super::{Assertion, counted, either, failed_error, refutations};
use crate::profile::{profile, wording};
use crate::ruby::rescue;
use tu2rs_object::{Class, NIL, Result, Value, classes, sym};

pub fn define(module: Class) {
    module.defn("assert_in_delta", 2 + u8::from(!profile().explains_tolerance)..=4, |this, args| {
        closeness(Tolerance::Delta, true, this, args)
    });
    if profile().has_added_assertions {
        module
            .defn("assert_not_in_delta", 2..=4, |this, args| closeness(Tolerance::Delta, false, this, args))
            .defn("assert_in_epsilon", 2..=4, |this, args| closeness(Tolerance::Epsilon, true, this, args))
            .defn("assert_not_in_epsilon", 2..=4, |this, args| closeness(Tolerance::Epsilon, false, this, args));
    }
    refutations(module, &[("refute_in_delta", "assert_not_in_delta"), ("refute_in_epsilon", "assert_not_in_epsilon")]);
}

#[derive(Clone, Copy, PartialEq)]
enum Tolerance {
    Delta,
    Epsilon,
}

/// The expected number, the actual one and the tolerance.
type Operands = [Value; 3];

struct Closeness {
    assertion: Assertion,
    tolerance: Tolerance,
    wanted: bool,
    given: Operands,
}

/// What was compared, in the operands' own arithmetic or as floats.
struct Measured {
    operands: Operands,
    delta: Value,
    holds: Value,
}

fn closeness(tolerance: Tolerance, wanted: bool, this: Value, args: &[Value]) -> Result {
    let given = [args[0], args[1], args.get(2).copied().unwrap_or(Value::float(0.001))];
    let closeness = Closeness { assertion: Assertion::new(this, args, 3), tolerance, wanted, given };
    counted(this, &mut || {
        let measured = match closeness.measure_exactly()? {
            Some(measured) => measured,
            None => {
                closeness.validate()?;
                closeness.measure([
                    given[0].call("to_f", ())?,
                    given[1].call("to_f", ())?,
                    given[2].call("to_f", ())?,
                ])?
            }
        };
        closeness.assertion.check(&|| closeness.message(&measured), &mut || Ok(measured.holds))
    })
}

impl Closeness {
    fn name(&self) -> &'static str {
        if self.tolerance == Tolerance::Delta { "delta" } else { "epsilon" }
    }

    /// test-unit 3 tries the operands as they are, which keeps Rationals and Times exact.
    fn measure_exactly(&self) -> Result<Option<Measured>> {
        if !profile().measures_exactly {
            return Ok(None);
        }
        let validates_first = self.tolerance == Tolerance::Delta && !self.wanted;
        if validates_first {
            self.validate()?;
        }
        let attempt = self.measure(self.given).and_then(|measured| {
            if !validates_first {
                self.refuse_negative(self.given[2])?;
            }
            // test-unit words its message even for a pass, which fails for values with no order.
            if !self.given.iter().all(|operand| operand.is_float() || operand.as_small().is_some()) {
                self.message(&measured)?;
            }
            Ok(measured)
        });
        match attempt {
            Err(error) if !error.is_a(failed_error()) => rescue(error, classes::standard_error()).map(|_| None),
            measured => measured.map(Some),
        }
    }

    fn measure(&self, operands @ [expected, actual, tolerance]: Operands) -> Result<Measured> {
        let delta = match self.tolerance {
            Tolerance::Delta => tolerance,
            Tolerance::Epsilon if !profile().measures_exactly || !self.wanted => expected.times(tolerance)?,
            Tolerance::Epsilon if expected.equals(0)?.is_truthy() => tolerance.call("**", 2)?.call("abs", ())?,
            Tolerance::Epsilon => expected.times(tolerance)?.call("abs", ())?,
        };
        let distance = expected.minus(actual)?.call("abs", ())?;
        let holds = match (self.wanted, self.tolerance) {
            (false, _) => distance.greater_than(delta)?,
            (true, Tolerance::Delta) => delta.at_least(distance)?,
            (true, Tolerance::Epsilon) => distance.at_most(delta)?,
        };
        Ok(Measured { operands, delta, holds })
    }

    fn validate(&self) -> Result {
        for (operand, name) in self.given.into_iter().zip(["first float", "second float", self.name()]) {
            if !operand.responds_to("to_f")? {
                let complaint = format!("The arguments must respond to to_f; the {name} did not");
                self.assertion.test.send("assert_respond_to", (operand, sym("to_f"), complaint))?;
            }
        }
        self.refuse_negative(if !profile().explains_tolerance {
            self.given[2]
        } else {
            self.given[2].call("to_f", ())?
        })
    }

    fn refuse_negative(&self, tolerance: Value) -> Result {
        if tolerance.at_least(0.0)?.is_truthy() {
            return Ok(NIL);
        }
        self.assertion
            .test
            .send("assert_operator", (tolerance, sym(">="), 0.0, format!("The {} should not be negative", self.name())))
    }

    fn message(&self, measured: &Measured) -> Result {
        let ([expected, actual, tolerance], delta) = (self.given, measured.delta);
        if !profile().explains_tolerance {
            return self.assertion.message("<?> and\n<?> expected to be within\n<?> of each other.", &self.given);
        }
        let (mut template, mut values, margin, margin_values) = match self.tolerance {
            Tolerance::Delta => ("<?> -/+ <?>".to_owned(), vec![expected, tolerance], "<?>", vec![tolerance]),
            Tolerance::Epsilon => {
                let values = vec![expected, expected, tolerance, delta];
                ("<?> -/+ (<?> * <?>)[?]".to_owned(), values, "(<?>*<?>)", vec![expected, tolerance])
            }
        };
        template += &format!("{}\n<?>.\n\nRelation:\n<", either(self.wanted, wording().within_bounds));
        values.push(actual);

        // The two bounds and the actual value, from least to greatest.
        let [center, compared, _] = measured.operands;
        let (low, high) = (center.minus(delta)?, center.plus(delta)?);
        let bound =
            |sign: char, value| (format!("<?>{sign}{margin}[?]"), [&[expected], &margin_values[..], &[value]].concat());
        let mut terms = vec![bound('-', low), bound('+', high)];
        let (position, signs) = match (compared.less_than(low)?.is_truthy(), compared.at_most(high)?.is_truthy()) {
            (true, _) => (0, [" < ", " <= ", ">"]),
            (_, true) => (1, [" <= ", " <= ", ">"]),
            _ => (2, [" <= ", " < ", ">"]),
        };
        terms.insert(position, ("<?>".to_owned(), vec![actual]));
        for ((term, term_values), sign) in terms.into_iter().zip(signs) {
            template += &(term + sign);
            values.extend(term_values);
        }
        self.assertion.message(&template, &values)
    }
}

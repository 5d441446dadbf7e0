//! The running total of `sum`: exact until a float comes, and then compensated.

use crate::algorithm::floats::CompensatedSum;
use tu2rs_object::{Result, Value, classes};

pub enum Sum {
    Exact(Value),
    Rounded(CompensatedSum),
    /// Something other than a real number came, so `+` decides from here on.
    General(Value),
}

fn is_exact(value: Value) -> bool {
    value.is_integer() || value.class() == classes::rational()
}

impl Sum {
    pub fn new(args: &[Value]) -> Self {
        let start = args.first().copied().unwrap_or(0.into());
        match start.as_float() {
            Some(number) => Self::Rounded(CompensatedSum::new(number)),
            None if is_exact(start) => Self::Exact(start),
            None => Self::General(start),
        }
    }

    pub fn add(&mut self, term: Value) -> Result<()> {
        match self {
            Self::Exact(total) if is_exact(term) => {
                *total = match total.as_small().zip(term.as_small()) {
                    Some((left, right)) => Value::integer(left + right),
                    None => total.plus(term)?,
                }
            }
            Self::Exact(total) if term.is_float() => {
                *self = Self::Rounded(CompensatedSum::new(total.to_f64()?));
                self.add(term)?;
            }
            Self::Rounded(sum) if term.is_float() || is_exact(term) => sum.add(term.to_f64()?),
            _ => *self = Self::General(self.total().send("+", term)?),
        }
        Ok(())
    }

    pub fn total(&self) -> Value {
        match *self {
            Self::Exact(total) | Self::General(total) => total,
            Self::Rounded(sum) => sum.total().into(),
        }
    }
}

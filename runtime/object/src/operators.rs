//! Ruby's operators as methods, with short cuts for built-in operands until someone redefines one.

use crate::heap::Local;
use crate::{Args, CallStyle, Class, FALSE, IntoValue, Result, Symbol, TRUE, Value, classes};
use std::cell::Cell;
use std::cmp::Ordering;

const SHORT_CUT: [&str; 20] =
    ["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "===", "<=>", "<<", ">>", "&", "|", "^", "[]", "[]="];

/// One bit for each group of classes in which no operator has been redefined.
static PRISTINE: Local<Cell<u8>> = Local::new(Cell::new(u8::MAX));
const NUMBERS: u8 = 1;
const STRINGS: u8 = 2;
const ARRAYS: u8 = 4;
const HASHES: u8 = 8;
/// Symbols, nil, true and false.
const ATOMS: u8 = 16;

#[inline(always)]
fn pristine(group: u8) -> bool {
    PRISTINE.get() & group != 0
}

pub(crate) fn note_new_method(class: Class, name: Symbol) {
    if class.is_builtin() && (SHORT_CUT.contains(&name.name()) || name.name() == "!") {
        note_redefinition(class);
    }
}

/// Turns off the short cuts that bypass this class's operators.
pub fn note_redefinition(class: Class) {
    let groups = [
        (NUMBERS, classes::small_integer()),
        (NUMBERS, classes::float()),
        (STRINGS, classes::string()),
        (ARRAYS, classes::array()),
        (HASHES, classes::hash()),
        (ATOMS, classes::symbol()),
        (ATOMS, classes::nil_class()),
        (ATOMS, classes::true_class()),
        (ATOMS, classes::false_class()),
    ];
    for (group, _) in groups.into_iter().filter(|(_, member)| member.inherits(class)) {
        PRISTINE.update(|bits| bits & !group);
    }
}

#[inline(always)]
fn integers(left: Value, right: Value) -> Option<(i64, i64)> {
    if pristine(NUMBERS) { left.as_small().zip(right.as_small()) } else { None }
}

/// Two floats, or a float and an integer that a float holds exactly.
#[inline(always)]
fn floats(left: Value, right: Value) -> Option<(f64, f64)> {
    let exact =
        |value: Value| value.as_small().filter(|small| small.unsigned_abs() < 1 << 53).map(|small| small as f64);
    match (left.as_float(), right.as_float()) {
        _ if !pristine(NUMBERS) => None,
        (Some(left), Some(right)) => Some((left, right)),
        (Some(left), None) => Some((left, exact(right)?)),
        (None, Some(right)) => Some((exact(left)?, right)),
        (None, None) => None,
    }
}

#[inline(always)]
fn is_plain(value: Value, class: Class, group: u8) -> bool {
    value.object().is_some_and(|object| object.class.get() == class) && pristine(group)
}

#[inline]
pub(crate) fn builtin_order(left: Value, right: Value) -> Option<Ordering> {
    if let Some((left, right)) = integers(left, right) {
        return Some(left.cmp(&right));
    }
    if let Some((left, right)) = floats(left, right) {
        return left.partial_cmp(&right);
    }
    let (a, b) = left.as_string().zip(right.as_string()).filter(|_| is_plain(left, classes::string(), STRINGS))?;
    let order = a.bytes().cmp(&b.bytes());
    (order.is_ne() || a.same_text(b)).then_some(order)
}

#[inline(always)]
fn builtin_equality(left: Value, right: Value) -> Option<bool> {
    if left.bits() & 3 != 0 {
        return integers(left, right).map(|(a, b)| a == b).or_else(|| floats(left, right).map(|(a, b)| a == b));
    }
    if left.is_immediate() {
        return pristine(ATOMS).then_some(left == right);
    }
    let (a, b) = left.as_string().zip(right.as_string())?;
    if is_plain(left, classes::string(), STRINGS) { Some(a.len() == b.len() && a.same_text(b)) } else { None }
}

fn floor_divide(left: i64, right: i64) -> Option<i64> {
    (right != 0).then(|| left / right - i64::from(left % right != 0 && (left < 0) != (right < 0)))
}

/// Declares a thin generic method, and the one function behind it that is compiled with the runtime.
macro_rules! operators {
    ($($method:ident $name:literal |$left:ident, $right:ident| $short_cut:expr;)*) => {
        impl Value {$(
            #[doc = concat!("`self ", $name, " other`")]
            #[inline(always)]
            pub fn $method(self, other: impl IntoValue) -> Result {
                $method(self, other.into_value())
            }
        )*}
        $(
            fn $method($left: Value, $right: Value) -> Result {
                let short_cut: Option<Value> = $short_cut;
                short_cut.map_or_else(|| explicit($left, $name, $right), Ok)
            }
        )*
    };
}

/// `self + other` may reach a private operator of self, as any call on self may.
#[inline(never)]
fn explicit(receiver: Value, name: &'static str, arguments: impl Args) -> Result {
    let style = if receiver == crate::stack::current().this { CallStyle::Implicit } else { CallStyle::Explicit };
    arguments.call_on(receiver, name.into(), style)
}

macro_rules! numeric {
    ($left:ident $operator:tt $right:ident) => {
        match integers($left, $right) {
            Some((a, b)) => Some(Value::from(a $operator b)),
            None => floats($left, $right).map(|(a, b)| Value::from(a $operator b)),
        }
    };
}

operators! {
    plus "+" |left, right| numeric!(left + right);
    minus "-" |left, right| numeric!(left - right);
    times "*" |left, right| match integers(left, right) {
        Some((a, b)) => a.checked_mul(b).map(Value::integer),
        None => floats(left, right).map(|(a, b)| Value::float(a * b)),
    };
    divided_by "/" |left, right| match integers(left, right) {
        Some((a, b)) => floor_divide(a, b).map(Value::integer),
        None => floats(left, right).map(|(a, b)| Value::float(a / b)),
    };
    modulo "%" |left, right| integers(left, right).filter(|&(_, b)| b > 0).map(|(a, b)| Value::integer(a.rem_euclid(b)));
    less_than "<" |left, right| numeric!(left < right);
    at_most "<=" |left, right| numeric!(left <= right);
    greater_than ">" |left, right| numeric!(left > right);
    at_least ">=" |left, right| numeric!(left >= right);
    equals "==" |left, right| builtin_equality(left, right).map(Value::from);
    differs_from "!=" |left, right| builtin_equality(left, right).map(|equal| Value::from(!equal));
    bit_and "&" |left, right| integers(left, right).map(|(a, b)| Value::integer(a & b));
    bit_or "|" |left, right| integers(left, right).map(|(a, b)| Value::integer(a | b));
    bit_xor "^" |left, right| integers(left, right).map(|(a, b)| Value::integer(a ^ b));
    shift_right ">>" |left, right| integers(left, right).filter(|(_, b)| (0..64).contains(b)).map(|(a, b)| Value::integer(a >> b));
    append "<<" |left, right| match left.as_array() {
        Some(array) if is_plain(left, classes::array(), ARRAYS) && !left.is_frozen() => {
            array.push(right);
            Some(left)
        }
        _ => integers(left, right).filter(|(_, b)| (0..64).contains(b)).map(|(a, b)| Value::from(i128::from(a) << b)),
    };
    get "[]" |left, right| match (left.as_array(), left.as_hash()) {
        (Some(array), _) if is_plain(left, classes::array(), ARRAYS) => right.as_small().map(|index| array.at(index)),
        (_, Some(hash)) if is_plain(left, classes::hash(), HASHES) && is_simple_key(right) => hash.get(right)?,
        _ => None,
    };
}

/// Looking it up runs no Ruby code, so that a miss may be repeated by the real method.
#[inline]
fn is_simple_key(key: Value) -> bool {
    key.is_immediate() || key.dispatch_class() == classes::string()
}

impl Value {
    /// `self[index] = value`, which gives `value`.
    #[inline(always)]
    pub fn set(self, index: impl IntoValue, value: impl IntoValue) -> Result {
        self.set_element(index.into_value(), value.into_value())
    }

    fn set_element(self, index: Self, value: Self) -> Result {
        let in_array =
            self.as_array().zip(index.as_small()).filter(|&(array, index)| (0..=array.len() as i64).contains(&index));
        match (in_array, self.as_hash()) {
            (Some((array, index)), _) if is_plain(self, classes::array(), ARRAYS) && !self.is_frozen() => {
                array.set(index as usize, value)
            }
            (_, Some(hash))
                if is_plain(self, classes::hash(), HASHES) && !self.is_frozen() && !hash.is_being_iterated() =>
            {
                hash.set(index, value)?
            }
            _ => drop(explicit(self, "[]=", (index, value))?),
        }
        Ok(value)
    }

    /// Both as numbers, if they are small Integers whose operators nobody has redefined.
    #[inline(always)]
    pub fn small_operands(self, other: Self) -> Option<(i64, i64)> {
        integers(self, other)
    }

    /// `self[index]`, if this is an Array whose `[]` nobody has redefined and the index is a small Integer.
    #[inline(always)]
    pub fn plain_element(self, index: Self) -> Option<Self> {
        let array = self.as_array().filter(|_| is_plain(self, classes::array(), ARRAYS))?;
        array.get(index.as_small()? as usize)
    }

    /// `!self`
    pub fn negated(self) -> Result {
        if self.is_immediate() && pristine(ATOMS) && pristine(NUMBERS)
            || self.has_builtin("!") && !crate::dispatch::is_refined(crate::Name::Literal("!"))
            || !crate::dialect().negation_is_a_method
        {
            return Ok(if self.is_truthy() { FALSE } else { TRUE });
        }
        self.call("!", ())
    }

    /// `self === subject`, as `when` tests it.
    pub fn matches(self, subject: Self) -> Result<bool> {
        if let Some(equal) = builtin_equality(self, subject) {
            return Ok(equal);
        }
        match (self.as_class(), self.find_method("===")) {
            (Some(class), Some(method))
                if method.is_builtin()
                    && method.defined_in == classes::module()
                    && crate::dispatch::refined_method(self, "===".into()).is_none() =>
            {
                Ok(subject.is_a(class))
            }
            _ => Ok(self.send("===", subject)?.is_truthy()),
        }
    }
}

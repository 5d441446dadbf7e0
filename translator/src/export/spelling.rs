//! Rust types and scalar values as text.

use tu2rs_emit::string_literal;

use super::recording::{Kind, Value};

/// What values and types may need. A file keeps those that it uses.
pub const STANDARD_IMPORTS: [&str; 6] = [
    "std::borrow::Cow",
    "std::cmp::Ordering",
    "std::collections::BTreeMap",
    "std::collections::HashMap",
    "std::collections::VecDeque",
    "std::ops::ControlFlow",
];

pub fn of_type(kind: &Kind) -> String {
    let inner = |from: usize| Vec::from_iter(kind.of.iter().skip(from).map(of_type)).join(", ");
    match &*kind.name {
        "object" | "symbols" | "raises" => kind.spelling.clone(),
        "This" => "()".to_owned(),
        "&" => format!("&{}", inner(0)),
        "&mut" => format!("&mut {}", inner(0)),
        "slice" => format!("[{}]", inner(0)),
        "array" => format!("[{}; {}]", inner(0), kind.spelling),
        "tuple" => format!("({},)", inner(0)),
        "FnMut" => format!("&mut dyn FnMut({}) -> {}", inner(1), of_type(&kind.of[0])),
        name if kind.of.is_empty() => name.replace("'_", "'static"),
        name => format!("{name}<{}>", inner(0)),
    }
}

fn grouped(digits: &str) -> String {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let groups = digits.as_bytes().rchunks(if digits.len() > 4 { 3 } else { 4 }).rev();
    format!("{sign}{}", Vec::from_iter(groups.map(String::from_utf8_lossy)).join("_"))
}

pub fn float(name: &str, number: f64) -> String {
    match number {
        _ if number.is_nan() => format!("{name}::NAN"),
        f64::INFINITY => format!("{name}::INFINITY"),
        f64::NEG_INFINITY => format!("{name}::NEG_INFINITY"),
        _ if name == "f32" => format!("{:?}", number as f32),
        _ => format!("{number:?}"),
    }
}

/// The literal for a number, character or text, which is a `&str` whatever `kind` is.
pub fn scalar(kind: &Kind, value: &Value) -> Option<String> {
    Some(match (&*kind.name, value) {
        (_, Value::Integer(digits)) if kind.is_integer() => grouped(digits),
        ("f32" | "f64", _) => float(&kind.name, value.as_float()?),
        ("bool", _) => value.is_truthy().to_string(),
        ("char", Value::Text(text)) => format!("{:?}", text.chars().next()?),
        (name, Value::Text(text)) if is_text(name) => string_literal(text),
        ("Ordering", Value::Integer(sign)) => {
            format!(
                "Ordering::{}",
                [("-1", "Less"), ("0", "Equal"), ("1", "Greater")].iter().find(|it| it.0 == sign)?.1
            )
        }
        _ => return None,
    })
}

pub fn is_text(name: &str) -> bool {
    name == "str" || name == "String" || name.starts_with("Cow")
}

/// The condition under which `raises!` gives `class`: patterns that match, and earlier ones that must not.
pub fn error_patterns<'a>(kind: &'a Kind, class: &str) -> Option<(Vec<&'a str>, Vec<&'a str>)> {
    let is_it = |arm: &(String, String)| arm.1.trim_start_matches("::") == class;
    let arms = &kind.arms[..=kind.arms.iter().rposition(is_it)?];
    let patterns = |wanted: bool| Vec::from_iter(arms.iter().filter(|arm| is_it(arm) == wanted).map(|arm| &*arm.0));
    let variant = |pattern: &'a str| {
        let path =
            Some(pattern.split(['(', '{']).next()?.trim()).filter(|path| path.contains("::") && !pattern.contains('|'));
        path?.rsplit("::").next()
    };
    let (matching, mut earlier) = (patterns(true), patterns(false));
    earlier.retain(|other| {
        matching.iter().any(|own| variant(own).zip(variant(other)).is_none_or(|(own, other)| own == other))
    });
    Some((matching, earlier))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_pattern_excludes_only_the_arms_that_could_come_first() {
        let arms = [("E::Code(0)", "Zero"), ("E::Other", "Other"), ("E::Code(_)", "Code"), ("_", "Rest")];
        let kind = Kind { arms: arms.map(|(rust, ruby)| (rust.to_owned(), ruby.to_owned())).into(), ..Kind::default() };
        assert_eq!(error_patterns(&kind, "Other"), Some((vec!["E::Other"], vec![])));
        assert_eq!(error_patterns(&kind, "Code"), Some((vec!["E::Code(_)"], vec!["E::Code(0)"])));
        assert_eq!(error_patterns(&kind, "Rest"), Some((vec!["_"], vec!["E::Code(0)", "E::Other", "E::Code(_)"])));
        assert_eq!(error_patterns(&kind, "Unknown"), None);
    }
}

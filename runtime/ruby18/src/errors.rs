//! The classes and messages of the errors that the runtime raises, as Ruby 1.8 has them.

use tu2rs_object::overlay::{Wording, set_wording};
use tu2rs_object::*;

/// Ruby 3.1's message and 1.8's. `{}` is any text, and `{0}` the first such.
const MESSAGES: &[(&str, &str)] = &[
    ("no block given (yield)", "no block given"),
    ("no implicit conversion of {} into {}", "can't convert {0} into {1}"),
    ("{} is not a symbol nor a string", "{0} is not a symbol"),
    ("key not found: {}", "key not found"),
    ("index {} outside of array bounds: {}", "index {0} out of array"),
    ("index {} too small for array; minimum: {}", "index {0} out of array"),
    ("invalid value for Integer(): {}", "invalid value for Integer: {0}"),
    ("iteration reached an end", "iteration reached at end"),
    ("wrong argument type {} (expected Proc/Method/UnboundMethod)", "wrong argument type {0} (expected Proc/Method)"),
    ("no _dump_data is defined for class {}", "no marshal_dump is defined for class {0}"),
    ("superclass must be an instance of Class (given an instance of {})", "superclass must be a Class ({0} given)"),
    ("{} is not a class\n{}", "{0} is not a class"),
    ("{} is not a module\n{}", "{0} is not a module"),
    ("invalid radix {}", "illegal radix {0}"),
    ("mon out of range", "argument out of range"),
    ("mday out of range", "argument out of range"),
    ("min out of range", "argument out of range"),
    ("sec out of range", "argument out of range"),
    ("can't convert {} into an exact number", "can't convert {0} into time"),
    ("end pattern with unmatched parenthesis: {}", "premature end of regular expression: {0}"),
    ("unmatched close parenthesis: {}", "unmatched ): {0}"),
    ("wrong element type {} (expected array)", "can't convert {0} into Array"),
];

pub fn define() {
    set_wording(Wording { error: reword, frozen: Some(frozen) });
}

fn translate(message: &str) -> Option<String> {
    MESSAGES.iter().find_map(|(later, old)| overlay::reword(message, later, old))
}

fn reword(class: Class, message: String) -> (Class, String) {
    let class = match class.name() {
        Some("KeyError") => classes::index_error(),
        Some("FrozenError") => classes::type_error(),
        Some("FiberError") => classes::thread_error(),
        // A Fixnum could have been a Symbol's number.
        _ if message.strip_suffix(" is not a symbol nor a string").is_some_and(|it| it.parse::<i64>().is_ok()) => {
            classes::argument_error()
        }
        _ => class,
    };
    (class, translate(&message).unwrap_or(message))
}

fn frozen(value: Value) -> Error {
    let kind = match value.as_class() {
        Some(class) if class.is_module() => "module",
        Some(_) => "class",
        None if value.as_string().is_some() => "string",
        None if value.as_array().is_some() => "array",
        None if value.as_hash().is_some() => "hash",
        None if value.is_a(classes::structure()) => "Struct",
        None if value.is_a(classes::time()) => "Time",
        None => "object",
    };
    type_error(format!("can't modify frozen {kind}"))
}

#[cfg(test)]
mod tests {
    use super::translate;

    #[test]
    fn a_message_is_translated_only_if_all_of_it_matches() {
        assert_eq!(translate("index 5 outside of array bounds: -2...2").as_deref(), Some("index 5 out of array"));
        assert_eq!(translate("nil is not a symbol nor a string").as_deref(), Some("nil is not a symbol"));
        assert_eq!(translate("no block given (yield) here"), None);
    }
}

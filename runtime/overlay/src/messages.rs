//! The classes and messages of the errors that the runtime raises.

use crate::kit::*;
use tu2rs_object::overlay::{Wording, reword, set_wording};

/// Ruby 3.1's message and another's. `{}` is any text, and `{0}` the first such. The first match counts.
const MESSAGES: &[(Era, &str, &str)] = &[
    (before(V2_0), "no implicit conversion of {} into {}", "can't convert {0} into {1}"),
    (before(V2_2), "{} is not a symbol nor a string", "{0} is not a symbol"),
    (before(V2_0), "wrong element type {} (expected array)", "can't convert {0} into Array"),
    (
        before(V2_6),
        "wrong argument type {} (expected Proc/Method/UnboundMethod)",
        "wrong argument type {0} (expected Proc/Method)",
    ),
    (
        before(V3_0),
        "superclass must be an instance of Class (given an instance of {})",
        "superclass must be a Class ({0} given)",
    ),
    (
        before(V3_0),
        "superclass must be an instance of Class (given nil)",
        "superclass must be a Class (NilClass given)",
    ),
    // A class's singleton goes by the name Class. A nameless class keeps its address.
    (before(V2_3), "uninitialized constant #<Class:0x{}", "uninitialized constant #<Class:0x{0}"),
    (before(V2_3), "uninitialized constant #<Class:{}>::{}", "uninitialized constant Class::{1}"),
    (before(V2_7), "{} is not a class\n{}", "{0} is not a class"),
    (before(V2_7), "{} is not a module\n{}", "{0} is not a module"),
    (before(V2_5), "mon out of range", "argument out of range"),
    (before(V2_5), "mday out of range", "argument out of range"),
    (before(V2_5), "min out of range", "argument out of range"),
    (before(V2_5), "sec out of range", "argument out of range"),
    (before(V2_0), "No live threads left. Deadlock?{}", "deadlock detected"),
    (before(V2_2), "can't modify frozen class: {}", "can't modify frozen Class"),
    (before(V2_2), "can't modify frozen module: {}", "can't modify frozen Module"),
    (before(V3_1), "can't convert NilClass into an exact number", "can't convert nil into an exact number"),
    (before(V2_4), "invalid symbol in encoding {}", "invalid encoding symbol"),
    (before(V2_6), "invalid date or strptime format - `{}' `{}'", "invalid strptime format - `{1}'"),
    (before(V2_6), "can't convert {} into BigDecimal", "no implicit conversion of {0} into String"),
    (before(V2_7), "can't modify frozen {}: {}", "can't modify frozen {0}"),
    (before(V3_0), "Numerical argument is out of domain - {}", "Numerical argument is out of domain - \"{0}\""),
    (before(V3_0), "invalid xmlschema format: {}", "invalid date: {0}"),
    // JSON's messages open with a line of its C source.
    (before(V2_0), "859: unexpected token at {}", "746: unexpected token at {0}"),
    (before(V2_3), "859: unexpected token at {}", "757: unexpected token at {0}"),
    (before(V2_4), "859: unexpected token at {}", "784: unexpected token at {0}"),
    (before(V2_6), "859: unexpected token at {}", "765: unexpected token at {0}"),
    (before(V3_0), "859: unexpected token at {}", "783: unexpected token at {0}"),
    (before(V2_0), "451: unexpected token at {}", "387: unexpected token at {0}"),
    (before(V2_3), "451: unexpected token at {}", "399: unexpected token at {0}"),
    (before(V2_4), "451: unexpected token at {}", "419: unexpected token at {0}"),
    (before(V2_6), "451: unexpected token at {}", "416: unexpected token at {0}"),
    (before(V3_0), "451: unexpected token at {}", "434: unexpected token at {0}"),
    (since(V3_3), "451: unexpected token at {}", "unexpected token at {0}"),
    (since(V3_3), "859: unexpected token at {}", "unexpected token at {0}"),
];

type Accessor = fn() -> Class;

/// Each class that came later, and what was raised in its place.
const CLASSES: &[(Era, &str, Accessor)] = &[
    (before(V2_2), "UncaughtThrowError", classes::argument_error),
    (before(V2_5), "FrozenError", classes::runtime_error),
    (before(V2_7), "Date::Error", classes::argument_error),
];

const FROZEN_ERRORS_INSPECT: Era = since(V2_7);
const NAMES_SINGLETON_CLASSES: Era = since(V2_2);

pub fn define() {
    set_wording(Wording { error, frozen: (!dialect().has(FROZEN_ERRORS_INSPECT)).then_some(frozen) });
}

fn error(class: Class, message: String) -> (Class, String) {
    let earlier = CLASSES.iter().find(|(era, name, _)| dialect().has(*era) && class.name() == Some(name));
    let mut rows = MESSAGES.iter().filter(|(era, ..)| dialect().has(*era));
    let message = rows.find_map(|(_, own, other)| reword(&message, own, other)).unwrap_or(message);
    (earlier.map_or(class, |(.., class)| class()), if dialect().quotes_plainly { requote(message) } else { message })
}

/// Turns `name' into 'name', and leaves any other backquote.
fn requote(message: String) -> String {
    let opens_name = |rest: &str| rest.find('\'').is_some_and(|end| !rest[..end].contains([' ', '"']));
    let mut pieces = message.split('`');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + if opens_name(piece) { "'" } else { "`" } + piece)
}

fn frozen(value: Value) -> Error {
    let message = format!(
        "can't modify frozen {}",
        if dialect().has(NAMES_SINGLETON_CLASSES) { value.dispatch_class() } else { value.class() }
    );
    Error::new(classes::frozen_error(), message)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_quotes_of_names_change() {
        assert_eq!(super::requote("`a' for `b=' in \"`ls` it's\"".into()), "'a' for 'b=' in \"`ls` it's\"");
    }
}

//! The one renamer: any Ruby or file name becomes a distinct Rust name that rustc accepts quietly.

use std::collections::{HashMap, HashSet};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// The first three would hide something that converted code names. Windows refuses the rest as file names.
const UNFIT_FOR_MODULES: &str = "std core tu2rs_runtime con prn aux nul \
    com1 com2 com3 com4 com5 com6 com7 com8 com9 lpt1 lpt2 lpt3 lpt4 lpt5 lpt6 lpt7 lpt8 lpt9";

/// Operators that have a method of their own in the runtime, with a short cut for built-in operands.
const OPERATORS: &[(&str, &str)] = &[
    ("+", "plus"),
    ("-", "minus"),
    ("*", "times"),
    ("/", "divided_by"),
    ("%", "modulo"),
    ("<", "less_than"),
    ("<=", "at_most"),
    (">", "greater_than"),
    (">=", "at_least"),
    ("==", "equals"),
    ("!=", "differs_from"),
    ("&", "bit_and"),
    ("|", "bit_or"),
    ("^", "bit_xor"),
    (">>", "shift_right"),
    ("<<", "append"),
    ("[]", "get"),
];

const OTHER_OPERATORS: &[(&str, &str)] = &[
    ("**", "power"),
    ("===", "case_equals"),
    ("=~", "matches"),
    ("!~", "mismatches"),
    ("<=>", "compare"),
    ("~", "complement"),
    ("!", "not"),
    ("+@", "unary_plus"),
    ("-@", "negate"),
    ("[]=", "set"),
    ("`", "backtick"),
];

/// File systems limit a name to 255 bytes, and nobody reads that far.
const MAX_LENGTH: usize = 96;

/// Hands out the names of one namespace.
#[derive(Debug, Default)]
pub struct Renamer {
    reserved: HashSet<String>,
    taken: HashSet<String>,
    /// The last number that was added to each name.
    numbers: HashMap<String, u32>,
}

impl Renamer {
    /// Keeps `name` from being handed out.
    pub fn reserve(&mut self, name: &str) {
        self.reserved.insert(name.to_owned());
        self.taken.insert(name.to_owned());
    }

    /// Names the module for a file, folder or class. The name also suits any file system.
    pub fn module(&mut self, ruby: &str) -> String {
        let mut name = snake_case(ruby, "unnamed");
        if UNFIT_FOR_MODULES.split(' ').any(|unfit| unfit == name) {
            name.push('_');
        }
        self.unique(name)
    }

    /// Names the function for a method: `empty?` is `is_empty`, and `name=` is `set_name`.
    pub fn function(&mut self, ruby: &str) -> String {
        self.unique(function_name(ruby))
    }

    /// Names a local. One that nothing reads starts with an underscore.
    pub fn local(&mut self, ruby: &str, read: bool) -> String {
        let name = snake_case(ruby, "unnamed");
        let quiet = !read && !name.starts_with('_');
        self.unique(if quiet { format!("_{name}") } else { name })
    }

    pub(crate) fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name)
    }

    fn unique(&mut self, mut name: String) -> String {
        if self.reserved.contains(&name) || KEYWORDS.split(' ').any(|keyword| keyword == name) {
            name.push('_');
        }
        if self.taken.insert(name.clone()) {
            return name;
        }
        let number = self.numbers.entry(name.clone()).or_insert(1);
        loop {
            *number += 1;
            let numbered = format!("{}_{number}", name.trim_end_matches('_'));
            if self.taken.insert(numbered.clone()) {
                return numbered;
            }
        }
    }
}

pub(crate) fn operator_method(name: &str) -> Option<&'static str> {
    OPERATORS.iter().find(|(operator, _)| *operator == name).map(|(_, method)| *method)
}

/// The function name for a method, before it is made distinct.
pub(crate) fn function_name(ruby: &str) -> String {
    if let Some((_, word)) = OPERATORS.iter().chain(OTHER_OPERATORS).find(|(operator, _)| *operator == ruby) {
        return (*word).to_owned();
    }
    let name = snake_case(ruby, "method");
    let bare = name.trim_matches('_');
    match ruby.chars().next_back() {
        Some('?') if !bare.starts_with("is_") && !bare.starts_with("has_") => format!("is_{bare}"),
        Some('!') => format!("{}_bang", name.trim_end_matches('_')),
        Some('=') => format!("set_{bare}"),
        _ => name,
    }
}

/// ASCII words in lower case, joined by single underscores, as the `non_snake_case` lint wants.
fn snake_case(ruby: &str, fallback: &str) -> String {
    let ascii = deunicode::deunicode_with_tofu_cow(ruby, "_");
    let bytes = ascii.as_bytes();
    let mut name = String::with_capacity(bytes.len() + 2);
    let mut gap = false;
    for (at, &byte) in bytes.iter().enumerate() {
        if !byte.is_ascii_alphanumeric() {
            gap = true;
            continue;
        }
        if name.len() >= MAX_LENGTH {
            break;
        }
        if !name.is_empty() && (gap || starts_word(bytes, at)) {
            name.push('_');
        }
        gap = false;
        name.push(byte.to_ascii_lowercase().into());
    }
    if name.is_empty() {
        return fallback.to_owned();
    }
    if ruby.starts_with('_') {
        name.insert(0, '_');
    } else if name.starts_with(|first: char| first.is_ascii_digit()) {
        name.insert(0, 'n');
    }
    name
}

/// Whether a word of camel case starts here, as at the `S` of `HTTPServer`. The `v4` of `IPv4`
/// and the `s` of `URLs` belong to their acronyms.
fn starts_word(bytes: &[u8], at: usize) -> bool {
    let word_follows = match bytes[at + 1..] {
        [b'v', b'0'..=b'9', ..] | [b's'] | [b's', b'_' | b'?' | b'!' | b'=', ..] | [] => false,
        [next, ..] => next.is_ascii_lowercase(),
    };
    bytes[at].is_ascii_uppercase() && (!bytes[at - 1].is_ascii_uppercase() || word_follows)
}

#[cfg(test)]
mod tests {
    use super::Renamer;

    #[test]
    fn modules_are_distinct_and_fit_any_file_system() {
        let mut renamer = Renamer::default();
        let names = ["a-b", "A_b", "a b", "type", "Type", "01 intro", "größe", "mod", "con", "", "HTTPServer"];
        assert_eq!(
            names.map(|name| renamer.module(name)).join(" "),
            "a_b a_b_2 a_b_3 type_ type_2 n01_intro grosse mod_ con_ unnamed http_server"
        );
    }

    #[test]
    fn an_acronym_stays_one_word() {
        let names = ["IPv4Net", "TestIPv6", "URLs", "XMLAsHash", "ATest", "EUI48"];
        assert_eq!(
            names.map(|name| Renamer::default().module(name)).join(" "),
            "ipv4_net test_ipv6 urls xml_as_hash a_test eui48"
        );
    }

    #[test]
    fn punctuation_in_method_names_becomes_words() {
        let mut renamer = Renamer::default();
        let names = ["empty?", "has_key?", "sort!", "name=", "<=>", "a__b", "__id__", "_1!"];
        assert_eq!(
            names.map(|name| renamer.function(name)).join(" "),
            "is_empty has_key sort_bang set_name compare a_b _id _1_bang"
        );
    }
}

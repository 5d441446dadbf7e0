//! The one renamer: any Ruby or file name becomes a distinct Rust name that rustc accepts quietly.

use std::collections::{HashMap, HashSet};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// The first three would hide something that converted code names. Windows refuses the rest as file names.
const UNFIT_FOR_MODULES: &str = "std core tu2rs_runtime con prn aux nul \
    com1 com2 com3 com4 com5 com6 com7 com8 com9 lpt1 lpt2 lpt3 lpt4 lpt5 lpt6 lpt7 lpt8 lpt9";

/// The names of the functions for operators. Most are the symbol's own, since its meaning is the class's to give.
const OPERATORS: &[(&str, &str)] = &[
    ("+", "plus"),
    ("-", "minus"),
    ("*", "op_star"),
    ("**", "op_double_star"),
    ("/", "op_slash"),
    ("%", "op_percent"),
    ("&", "op_ampersand"),
    ("|", "op_bar"),
    ("^", "op_caret"),
    ("~", "op_tilde"),
    ("<<", "op_left_angles"),
    (">>", "op_right_angles"),
    ("<", "less_than"),
    ("<=", "at_most"),
    (">", "greater_than"),
    (">=", "at_least"),
    ("==", "equals"),
    ("!=", "differs_from"),
    ("===", "case_equals"),
    ("=~", "matches"),
    ("!~", "mismatches"),
    ("<=>", "compare"),
    ("!", "not"),
    ("+@", "unary_plus"),
    ("-@", "unary_minus"),
    ("[]", "get"),
    ("[]=", "set"),
    ("`", "backtick"),
];

/// Predicates of one word that `is_` does not suit.
const VERBS: &str = "accept allow apply contain cover equal exist fit has include intersect is match need overlap \
    require respond should support test use want";

/// Words that a name which was cut short should not end with.
const JOINERS: &str =
    "a an and any are as at by for from has if in into is no not of on or that the to unless when with";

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

    /// Names the function for a method: `empty?` is `is_empty`, `has_key?` is `has_key`, and `name=` is `set_name`.
    pub fn function(&mut self, ruby: &str) -> String {
        self.unique(function_name(ruby))
    }

    /// Names a local. One that nothing reads starts with an underscore.
    pub fn local(&mut self, ruby: &str, read: bool) -> String {
        let name = match snake_case(ruby, "unnamed") {
            // Clippy takes these for placeholders.
            name if read && ["foo", "baz", "quux"].contains(&&*name) => name + "_",
            name if name.bytes().all(|byte| byte == b'_' || byte.is_ascii_digit()) => format!("argument{name}"),
            name => name,
        };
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

/// The function name for a method, before it is made distinct.
pub(crate) fn function_name(ruby: &str) -> String {
    if let Some((_, word)) = OPERATORS.iter().find(|(operator, _)| *operator == ruby) {
        return (*word).to_owned();
    }
    let name = snake_case(ruby, "method");
    let bare = name.trim_matches('_');
    match ruby.chars().next_back() {
        Some('?') if !bare.contains('_') && !bare.ends_with('s') && VERBS.split(' ').all(|verb| verb != bare) => {
            format!("is_{bare}")
        }
        Some('!') => format!("{}_bang", name.trim_end_matches('_')),
        Some('=') => format!("set_{bare}"),
        _ => name,
    }
}

/// The function name for a test's title: whole words, within `room` bytes if the first one is.
pub(crate) fn title_name(title: &str, room: usize) -> String {
    let mut name = snake_case(&title.replace('\'', ""), "test");
    if name.len() > room {
        name.truncate(name[..=room].rfind('_').filter(|&end| end > 0).unwrap_or(name.len()));
        while let Some((start, _)) = name.rsplit_once('_').filter(|(_, last)| JOINERS.split(' ').any(|it| it == *last))
        {
            name.truncate(start.len());
        }
    }
    name
}

/// ASCII words in lower case, joined by single underscores, as the `non_snake_case` lint wants.
pub(crate) fn snake_case(ruby: &str, fallback: &str) -> String {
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
        let names =
            ["empty?", "has_key?", "sort!", "name=", "<=>", "a__b", "__id__", "_1!", "test_network?", "include?", "<<"];
        assert_eq!(
            names.map(|name| renamer.function(name)).join(" "),
            "is_empty has_key sort_bang set_name compare a_b _id _1_bang test_network include op_left_angles"
        );
    }
}

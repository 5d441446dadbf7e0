//! A program full of awkward strings, names and comments, with what it has to print.

use std::fmt::Write;

use fastrand::Rng;

/// What means something to Rust, Markdown, a terminal or the emitter's own templates.
const PIECES: &[&str] = &[
    "\"", "\"#", "r#\"", "\\", "\\n", "\\u{41}", "'", "{}", "{", "}", "#", "/*", "*/", "//", "/", "!", "```", "~~~",
    "```rust", "    ", "\t", " ", "\r", "\n", "\0", "\x1b", "\x7f", "\u{85}", "\u{a0}", "\u{202e}", "\u{2066}",
    "\u{2028}", "\u{feff}", "\u{301}", "é", "日本", "🦀", "panic!()", "- ", "> ", "a", "0",
];

/// Ruby accepts each as a local and as a method. Many are Rust's keywords or the runtime's names.
const NAMES: &[&str] = &[
    "type",
    "fn",
    "match",
    "loop",
    "move",
    "crate",
    "gen",
    "box",
    "ref",
    "this",
    "line",
    "string",
    "array",
    "hash",
    "int",
    "sym",
    "key",
    "value",
    "outcome",
    "error",
    "attempt",
    "constant",
    "body",
    "load_",
    "interpolate",
    "_a",
    "a",
    "a_",
    "a__b",
    "a_b",
    "aB",
    "a_2",
    "__",
    "größe",
    "grosse",
    "名前",
    "ñ",
    "n",
    "_1a",
    "std",
    "unnamed",
];

fn awkward(rng: &mut Rng) -> String {
    let piece = |rng: &mut Rng| match rng.u8(..8) {
        0 => rng.char(..).to_string(),
        _ => PIECES[rng.usize(..PIECES.len())].to_owned(),
    };
    (0..rng.usize(..6)).map(|_| piece(rng)).collect()
}

/// The inside of a Ruby literal in double quotes.
fn escaped(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\x{byte:02x}")).collect()
}

fn comment(rng: &mut Rng) -> String {
    format!("#{}\n", awkward(rng).replace(['\n', '\0'], " "))
}

pub fn program(rng: &mut Rng) -> (String, String) {
    let (mut ruby, mut expected) = (String::from("# Awkward text.\n\n"), String::new());
    for round in 0..60 {
        let (text, other) = (awkward(rng), awkward(rng));
        let bytes: Vec<u8> = (0..rng.usize(..5)).map(|_| rng.u8(..)).collect();
        let [quoted, quoted_other, raw] = [text.as_bytes(), other.as_bytes(), &bytes].map(escaped);
        let mut names = NAMES.to_vec();
        rng.shuffle(&mut names);
        let [method, first, second, third, unused] = names[..5] else { unreachable!("there are enough names") };
        let suffix = ["", "?", "!"][rng.usize(..3)];
        let comments: String = (0..rng.usize(..5)).map(|_| comment(rng)).collect();
        let (inner, trailing) = (comment(rng), comment(rng));
        write!(
            ruby,
            r##"{comments}class Text{round}
{comments}def {method}{suffix}({first}, {unused}, {second} = "{quoted}")
{inner}{third} = [{first}, {second}, :"{quoted}".to_s, "{quoted}#{{{first}}}{quoted_other}", "{raw}"] {trailing}
(1.times {{ {first} = {third} }}) rescue nil
{first}.map(&:bytes)
end
end
p Text{round}.new.{method}{suffix}("{quoted_other}", nil)
"##
        )
        .unwrap();
        let joined = format!("{text}{other}{other}");
        let results = [other.as_bytes(), text.as_bytes(), text.as_bytes(), joined.as_bytes(), &bytes];
        writeln!(expected, "{results:?}").unwrap();
    }
    (ruby, expected)
}

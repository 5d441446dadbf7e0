//! Ruby 1.8's syntax lowers to the same tree as its modern spelling.

use tu2rs_syntax::Version::{V1_8, V3_1};
use tu2rs_syntax::parse;

use crate::{calls, lowered, strings};

const SPELLINGS: &[(&str, &str)] = &[
    (
        "case a\nwhen 1: b\nwhen :c, 'd:' :e\nwhen /f:/: g\nwhen 2, H: i\nelse j\nend",
        "case a\nwhen 1; b\nwhen :c, 'd:'; e\nwhen /f:/; g\nwhen 2, H; i\nelse j\nend",
    ),
    ("if a: b\nelsif c.d? : e\nend", "if a; b\nelsif c.d?; e\nend"),
    ("unless a(b ? c : d): e end", "unless a(b ? c : d); e end"),
    ("while a: b end", "while a; b end"),
    (
        "a = {1, ',',\n[2, 3], {b(4, 5), ?,}, # c, d\n6, /,/,\n}",
        "a = {1 => ',',\n[2, 3] => {b(4, 5) => 44}, # c, d\n6 => /,/,\n}",
    ),
    ("a('b' => 1, *c)", "a({'b' => 1}, *c)"),
    ("a 1, 2 => [3, 4],\n*c, &d", "a 1, {2 => [3, 4]},\n*c, &d"),
    ("a (1, 2)", "a(1, 2)"),
    ("a.b (c, d).e", "a.b(c, d).e"),
    ("a (*b)", "a(*b)"),
    ("a (:b => c (1, 2), &d)", "a(:b => c(1, 2), &d)"),
    ("v = a (b,\nc)", "v = a(b,\nc)"),
    ("begin\na\nelse\nb\nend", "begin\na\n;\nb\nend"),
];

fn tree(source: &str) -> String {
    format!("{:?}", lowered(source, V1_8))
}

fn parses_only_as_ruby18(source: &[u8]) -> bool {
    parse("", source, V3_1).is_err() && parse("", source, V1_8).is_ok()
}

#[test]
fn parentheses_after_a_dotted_name_hold_its_arguments() {
    assert_eq!(tree("a.b (1 + 2) * 3"), tree("a.b(1 + 2) * 3"));
}

#[test]
fn old_spellings_mean_the_new_ones() {
    for (old, new) in SPELLINGS {
        assert_eq!(tree(old), tree(new), "{old}");
        assert!(parses_only_as_ruby18(old.as_bytes()), "{old}");
        assert!(!parses_only_as_ruby18(new.as_bytes()), "{new}");
    }
    assert!(!parses_only_as_ruby18(b"def a("));
    assert!(!parses_only_as_ruby18(b"def a(b, *b) end"));
    assert!(parses_only_as_ruby18(b"a { |b, b| }"));
}

#[test]
fn a_block_parameter_can_be_any_target() {
    let program = lowered("a { |@b, (c, $d), e.f, g[1, 2], *@@h|\ni }", V1_8);
    assert_eq!(calls(&program), [("a", 1), ("e", 1), ("g", 1), ("i", 2)]);
}

#[test]
fn a_default_that_names_its_parameter_is_a_call() {
    assert_eq!(calls(&lowered("def a(size = size); end", V1_8)), [("size", 1)]);
    assert!(parse("", b"def a(size = size); end", V3_1).is_err());
}

#[test]
fn backslash_u_is_no_escape() {
    let texts = strings(&lowered(r#"["C:\users", '\u', "\\u"]"#, V1_8));
    assert_eq!(texts.iter().map(|text| &text.bytes[..]).collect::<Vec<_>>(), [&b"C:users"[..], b"\\u", b"\\u"]);
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    /// A program in both spellings.
    fn program(&mut self) -> (String, String) {
        const SETTINGS: &[(&str, &str)] = &[
            ("", ""),
            ("def m\n", "\nend"),
            ("m do |n|\n", "\nend"),
            ("\"é: #{", "}, z\""),
            ("<<A\nwhen 1: {1, 2}\nA\n", " # if a: b"),
        ];
        let mut program = (String::new(), String::new());
        for _ in 0..=self.below(4) {
            let (open, close) = SETTINGS[self.below(SETTINGS.len())];
            let (old, new) = SPELLINGS[self.below(SPELLINGS.len())];
            // An assignment to `a` would make a local of the method that later pieces call.
            let piece = |code: &str| format!("{open}{}{close}\n", code.replace("a = ", "v = "));
            program = (program.0 + &piece(old), program.1 + &piece(new));
        }
        program
    }
}

#[test]
fn generated_programs_are_rewritten_without_moving_a_line() {
    let mut random = Random(18);
    for _ in 0..200 {
        let (old, new) = random.program();
        assert_eq!(tree(&old), tree(&new), "{old}");
    }
}

#[test]
fn damaged_programs_are_lowered_or_refused_at_a_real_line() {
    const NOISE: &[u8] = b":,|(){}[]@$*&?\"'/#<~\\u \n\xE9";
    let mut random = Random(87);
    for _ in 0..1500 {
        let mut source = (random.program().0 + "a { |@b, c[0]| <<~A }\n  #{d}\\n#@e\nA\n").into_bytes();
        for _ in 0..=random.below(3) {
            let at = random.below(source.len());
            source.splice(at..at + random.below(2), [NOISE[random.below(NOISE.len())]]);
        }
        let lines = 1..=source.split(|&byte| byte == b'\n').count() as u32;
        for fault in parse("", &source, V1_8).err().unwrap_or_default() {
            assert!(lines.contains(&fault.line), "{fault} in {}", source.escape_ascii());
        }
    }
}

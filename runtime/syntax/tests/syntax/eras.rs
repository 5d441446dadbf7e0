//! Each version refuses the syntax that came after it, or had gone before it.

use tu2rs_syntax::version::*;
use tu2rs_syntax::{parse, versions_that_parse};

use crate::{calls, lowered};

const CAME: &[(Version, &[&str])] = &[
    (
        V1_8,
        &[
            "a ? b : c",
            "a { |b, *c, &d| }",
            "a do b rescue c end",
            "a \\\n.b",
            "[1, *a]",
            "a(*b, &c)",
            "a[1,]",
            "a != b",
        ],
    ),
    (
        V1_9,
        &["{a: 1}", "a b: 1", "-> {}", "a.()", "a { |;b| }", "a { |b = 1| }", "def a(*b, c) end", "def a((b, c)) end"],
    ),
    (V1_9, &["a(*b, c)", "[*a, *b]", "*a, b = c", "a(1,)", "a\n.b", "def !; end", ":!=", ":''", "a ? b\n: c"]),
    (V2_0, &["def a(b: 1) end", "def a(**b) end", "a(**b)", "%i[a]"]),
    (V2_1, &["def a(b:) end", "1r", "2i"]),
    (V2_2, &["{'a': 1}"]),
    (V2_3, &["a&.b", "<<~A\nA\n"]),
    (V2_5, &["a do\nb\nrescue\nend", "a do b; ensure; end"]),
    (V2_6, &["(1..)", "-> do\nb\nrescue\nend"]),
    (V2_7, &["(..1)", "case a; in 1; end", "def a(...) b(...) end", "def a(**nil) end", "a\n# b\n.c"]),
    (V3_0, &["def a() = 1", "a => b", "a in [*, 1, *]"]),
    (V3_1, &["{a:}", "def a(&) b(&) end", "a in ^(1)", "def a() = b 1"]),
    (V3_2, &["def a(*, **) b(*, **); [*]; {**} end"]),
    (V3_3, &["m (a; b)", "m (a(')')\nb), c"]),
    (V4_0, &["a # b\n  && c\n  || d\nor e"]),
];

#[test]
fn syntax_is_accepted_from_the_version_that_brought_it() {
    for (version, sources) in CAME {
        let expected: Vec<_> = Version::ALL.into_iter().filter(|it| it >= version).collect();
        sources.iter().for_each(|source| assert_eq!(versions_that_parse(source.as_bytes()), expected, "{source}"));
    }
}

#[test]
fn syntax_is_refused_from_the_version_that_ended_it() {
    for (source, last) in [("if a: b end", V1_8), ("begin; a; else; b; end", V2_5), ("_1 = 2", V2_7)] {
        assert_eq!(versions_that_parse(source.as_bytes()).last(), Some(&last), "{source}");
    }
    assert_eq!(versions_that_parse("'é'".as_bytes())[..2], [V1_8, V2_0]);
}

#[test]
fn a_refusal_names_the_line_and_the_version() {
    let fault = parse("a.rb", b"a\nb&.c", V1_9).unwrap_err().remove(0);
    assert_eq!((fault.line, &*fault.message), (2, "syntax error, `&.` came with Ruby 2.3"));
}

#[test]
fn implicit_parameters_are_calls_before_their_version() {
    for (source, name, last, came) in [("a { it }", "it", V3_3, V3_4), ("a { _1 }", "_1", V2_6, V2_7)] {
        assert_eq!(calls(&lowered(source, last)), [("a", 1), (name, 1)]);
        assert_eq!(calls(&lowered(source, came)), [("a", 1)]);
        assert_eq!(lowered(source, last).syntax_uses[0].era, since(came));
    }
}

#[test]
fn an_anonymous_argument_needs_its_parameter() {
    assert_eq!(parse("", b"def a(*b) c(*) end", V3_2).unwrap_err()[0].message, "no anonymous rest parameter");
}

//! Lines, comments and signatures.

use tu2rs_syntax::Version::V3_1;
use tu2rs_syntax::tree::{BlockArgument, Kind};

use crate::{calls, lowered};

#[test]
fn a_call_has_the_line_of_its_name() {
    let program = lowered("a\n  .b(\n    c) +\n  d", V3_1);
    assert_eq!(calls(&program), [("+", 3), ("b", 2), ("a", 1), ("c", 3), ("d", 4)]);
}

#[test]
fn no_comment_is_lost_or_repeated() {
    let lines = [
        "class A",
        "def a(b,",
        "c)",
        "[1,",
        "2]",
        "rescue B",
        "x = (",
        "3",
        ")",
        "else",
        "ensure",
        "end",
        "if a",
        "elsif b",
        "else",
        "end",
        "case a",
        "when 1",
        "b",
        "when 2",
        "else",
        "end",
        "case a",
        "in 1",
        "in 2",
        "end",
        "a do |b|",
        "end",
        "a.",
        "b if",
        "c",
        "-> {",
        "}",
        "while a",
        "end",
        "for a in b",
        "end",
        "a ?",
        "b :",
        "c",
        "begin",
        "end",
        "end",
        "BEGIN {",
        "}",
        "END {",
        "}",
    ];
    let source: String =
        lines.iter().enumerate().map(|(index, line)| format!("# above {index}.\n{line} # beside {index}.\n")).collect();
    let tree = format!("{:?}", lowered(source, V3_1));
    for (index, line) in lines.iter().enumerate() {
        for place in ["above", "beside"] {
            assert_eq!(tree.matches(&format!("{place} {index}.")).count(), 1, "{place} {line}");
        }
    }
}

#[test]
fn comments_stay_with_their_statement() {
    let program = lowered("# licence\n\n# about\ndef a; end\n\nb # why\n# last", V3_1);
    let [first, second] = &program.body.statements[..] else { panic!("expected two statements") };
    let above: Vec<_> = first.comments.iter().map(|comment| (&comment.text[..], comment.before_blank_line)).collect();
    assert_eq!(above, [(" licence", true), (" about", false)]);
    assert!(second.after_blank_line);
    assert_eq!(second.trailing_comment.as_ref().unwrap().text, " why");
    assert_eq!(program.body.closing_comments[0].text, " last");
}

#[test]
fn a_signature_names_each_bound_value() {
    for (source, signature, values) in [
        ("def m(a, (b, c), d = 1, *e, f, g:, h: 2, **i, &j); end", "a, (), d = ?, *e, f, g:, h: ?, **i, &j", 9),
        ("def m(a, ...); end", "a, *, **, &", 4),
        ("def m(**nil); end", "**nil", 0),
        ("m { |a; b| }", "a", 1),
        ("m { |a, | }", "a,", 1),
        ("m { |_, _| }", "_, _", 2),
        ("m { _2 }", "_1, _2", 2),
        ("for a, *b in m; end", "(), *", 2),
    ] {
        let program = lowered(source, V3_1);
        let function = match &program.body.statements[0].node.kind {
            Kind::Def(method) => &method.function,
            Kind::Call(call) if let Some(BlockArgument::Literal(block)) = &call.arguments.block => block,
            other => panic!("no function in {other:?}"),
        };
        assert_eq!((function.signature, function.parameters.len()), (signature, values), "{source}");
    }
}

//! What the analysis says about the local `x`.

use tu2rs_syntax::Version::V3_1;

use crate::lowered;

fn facts(source: &str) -> String {
    let program = lowered(source, V3_1);
    let x = program.scopes.iter().flat_map(|scope| &scope.variables).find(|variable| variable.name == "x").unwrap();
    let facts = [(x.reassigned, "reassigned"), (x.captured, "captured"), (x.shared, "shared"), (x.exposed, "exposed")];
    facts.iter().filter(|(holds, _)| *holds).map(|(_, word)| *word).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_local_needs_a_cell_only_if_it_changes_after_a_capture() {
    for (source, expected) in [
        ("x = 1; x", ""),
        ("def a(x) = x += 1", "reassigned"),
        ("x = 1; x = 2; a { x }", "reassigned captured"),
        ("def a(x) = b { c { x } }", "captured"),
        ("x = 1; a { x }; x = 2", "reassigned captured shared"),
        ("x = -> { x }", "captured shared"),
        ("x = 1; a { x = 2 }", "reassigned captured shared"),
        ("x = 1 if a { x }", "captured shared"),
        ("while a; x = 1; b { x }; end", "reassigned captured shared"),
        ("begin; x = 1; b { x }; rescue; retry; end", "reassigned captured shared"),
        ("while a; b { x = 1; c { x } }; end", "captured"),
        ("for x in a; end", "reassigned captured shared"),
        ("def a(x) = b { super }", "captured"),
        ("/(?<x>.)/ =~ a; b { x }", "captured"),
    ] {
        assert_eq!(facts(source), expected, "{source}");
    }
}

#[test]
fn only_calls_that_can_reach_locals_expose_them() {
    for call in [
        "binding",
        "eval(a)",
        "Kernel.eval(a)",
        "local_variables",
        "a.class_eval(b)",
        "a.send(:instance_eval, b)",
        "a { binding }",
    ] {
        assert!(facts(&format!("{call}; x = 1")).contains("exposed"), "{call}");
    }
    for call in ["a.instance_eval { }", "a.class_eval(&b)", "a.send(:b)", "def a = binding", "a.eval"] {
        assert_eq!(facts(&format!("x = 1; {call}")), "", "{call}");
    }
}

//! A Rakefile that starts several Rubies gives as many processes, and one result.

use tu2rs_tests::Sandbox;

const NAMES: [&str; 3] = ["RulerTest::test_length", "RulerTest::test_length #2", "ScriptTest::test_runs_alone"];

#[test]
fn each_process_has_its_own_files_and_options() {
    let sandbox = Sandbox::copy_of("harness/processes");
    // What `rake test` printed.
    sandbox.tu2rs(&["compare", ".", "--against", "rake.log"]).exits(0).says("in 3 processes").prints("Same");

    let run = |variable: &str| {
        let outcome = sandbox.run(sandbox.tu2rs_command().env(variable, "cm").args(["run", ".", "--json", "r.json"]));
        let report: serde_json::Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
        let field = |name| Vec::from_iter(report["tests"].as_array().unwrap().iter().map(|test| test[name].clone()));
        (outcome.exits(1).says("1 of 3 processes failed: test/ruler_test.rb"), field("name"), field("status"))
    };
    let (_, names, statuses) = run("BROKEN");
    assert_eq!(names, NAMES);
    assert_eq!(statuses, ["failure", "pass", "pass"]);
    let (outcome, _, statuses) = run("FATAL");
    outcome.says("gave no result");
    assert_eq!(statuses, ["error", "pass", "pass"]);
}

#[test]
fn cargo_sees_one_suite() {
    let sandbox = Sandbox::copy_of("harness/processes");
    sandbox.tu2rs(&["convert", ".", "-o", "crate"]).exits(0);
    let port = |more: &str| {
        let start = "use tu2rs_runtime::{Suite, port::*};\npub fn extend(suite: Suite) -> Suite {";
        let tape = "Port::of(\"Tape\").method(\"length\", |_: Object| 500)";
        sandbox.write("crate/suite/custom/mod.rs", format!("{start} suite.port({tape}{more}) }}"));
    };
    let test = |arguments: &[&str]| sandbox.cargo("crate", &[&["test", "--test", "suite", "--"], arguments].concat());
    port("");
    test(&[]).exits(0).prints("3 passed; 0 failed").says("Tape: 1 of 1 methods ported");
    test(&["--list"]).exits(0).prints(&NAMES.map(|name| format!("{name}: test\n")).concat());
    test(&["--exact", NAMES[1], "--nocapture"]).exits(0).prints("in in,").prints("1 passed");
    test(&["--exact", "RulerTest::test_length #3"]).exits(1).prints("no test has this name");

    sandbox.write(".cargo/config.toml", "[env]\nBROKEN = \"in\"\n");
    test(&["--fail-fast"]).exits(1).prints("1 passed; 1 failed");
    test(&["--record-failures"]).exits(0).says("known-failures.txt: 1");
    test(&[]).exits(0).prints("2 passed; 0 failed; 1 ignored");

    port(".method(\"width\", |_: Object| 1)");
    test(&[]).exits(1).prints("Tape#width is ported, but");
}

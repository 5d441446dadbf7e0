//! Minitest suites: the installed gem converted, and the one that Ruby 1.9 came with.

use std::io::Write;

use serde_json::json;
use tu2rs_tests::Sandbox;

#[test]
fn the_installed_gem_is_converted_and_followed() {
    let sandbox = Sandbox::copy_of("projects/minitest");
    let probe = r#"gem "minitest", "~> 5.6"; exit RUBY_VERSION.start_with?("3.1.")"#;
    if !sandbox.command("ruby").args(["-e", probe]).output().is_ok_and(|output| output.status.success()) {
        // Unlike `eprintln!`, this shows for a test that passes.
        writeln!(std::io::stderr(), "skipped: this test needs Ruby 3.1 with Minitest 5").unwrap();
        return;
    }
    let report = sandbox.tu2rs(&["compare", ".", "--json", "--junit", "report.xml"]).exits(0).json();
    assert_eq!(report["rust"]["totals"], json!({"tests": 5, "assertions": 3, "failures": 1, "errors": 1, "skips": 1}));
    assert!(sandbox.read("report.xml").contains(r#"tests="5" failures="1" errors="1""#));
}

#[test]
fn ruby_19s_speaks_libtest() {
    let sandbox = Sandbox::copy_of("suites/layer");
    sandbox.tu2rs(&["convert", "--ruby", "1.9", "bundled_spec.rb", "-o", "crate"]).exits(0);
    let all = sandbox.cargo("crate", &["test"]).exits(1).says("repeat it with --seed");
    all.prints("test Array::test_0004_is_unfinished ... ignored").prints("5 passed; 2 failed; 1 ignored");
    let one = sandbox.cargo("crate", &["test", "--", "--exact", "MockTest::test_called"]);
    one.exits(0).prints("1 passed; 0 failed; 0 ignored; 0 measured; 7 filtered out");
}

#[test]
fn specs_are_found_where_they_are_minitests() {
    let files = [("spec/spec_helper.rb", "require 'minitest/autorun'"), ("spec/a/b_spec.rb", "require 'spec_helper'")];
    let report = Sandbox::with("specs", &files).tu2rs(&["check", "--ruby", "1.9", "--json", "."]).exits(0).json();
    assert_eq!(report["files"].as_array().unwrap().len(), 2);
}

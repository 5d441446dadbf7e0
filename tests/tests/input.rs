//! Input that cannot be converted gets a message that names the cause, and leaves nothing behind.

use std::os::unix::fs::symlink;

use tu2rs_tests::{Outcome, PASSING_TEST, Sandbox};

fn refused(sandbox: &Sandbox) -> Outcome {
    let outcome = sandbox.tu2rs(&["convert", "."]).exits(2);
    assert!(!sandbox.path("rust-suite").exists());
    assert_eq!(outcome.stdout, "");
    outcome
}

#[test]
fn syntax_errors_of_all_files_are_shown_in_one_go() {
    let files = [
        ("a_test.rb", "require 'b'\n"),
        ("lib/b.rb", "x = 1\n\ty = \"é\" +* 2\n"),
        ("c_test.rb", "class C\n  def f; 1 ] end\nend\n"),
    ];
    insta::assert_snapshot!(refused(&Sandbox::with("broken", &files)).stderr);
}

#[test]
fn line_ends_that_ruby_does_not_know_are_named() {
    refused(&Sandbox::with("mac", &[("a_test.rb", &PASSING_TEST.replace('\n', "\r"))])).says("lines end in CR alone");
}

#[test]
fn a_result_that_cannot_be_written_is_a_failure() {
    let sandbox = Sandbox::with("unwritable", &[("a_test.rb", PASSING_TEST)]);
    if let Ok(full_disk) = std::fs::File::options().write(true).open("/dev/full") {
        let mut check = sandbox.tu2rs_command();
        let output = check.args(["check", "--json", "."]).stdout(full_disk).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
    }
}

#[test]
fn finding_no_tests_is_an_error() {
    refused(&Sandbox::new("empty")).says("holds no Ruby files");
    refused(&Sandbox::with("unnamed", &[("lib/a.rb", "")])).says("no file in it is named test_*.rb");
    refused(&Sandbox::with("helper", &[("test/test_helper.rb", "require 'test/unit'")])).says("no tests found");
    Sandbox::new("missing").tu2rs(&["run", "gone_test.rb"]).exits(2).says("cannot read gone_test.rb");
}

#[test]
fn other_frameworks_are_named() {
    let rspec = "require 'rspec/autorun'\ndescribe('a') { }\n";
    refused(&Sandbox::with("autorun", &[("test/a_test.rb", rspec)])).says("written for RSpec").says("test/a_test.rb:1");
    refused(&Sandbox::with("specs", &[("spec/a_spec.rb", "RSpec.describe('a') { }")])).says("RSpec");
}

#[test]
fn links_that_loop_are_named() {
    let sandbox = Sandbox::with("loops", &[("test/a_test.rb", PASSING_TEST)]);
    symlink("..", sandbox.path("test/up")).unwrap();
    let report = sandbox.tu2rs(&["check", "--json", "."]).prints("test/up is a link loop").json();
    assert_eq!(report["files"].as_array().unwrap().len(), 1);

    symlink("b_test.rb", sandbox.path("test/b_test.rb")).unwrap();
    refused(&sandbox).says("cannot read test/b_test.rb").says("symbolic links");
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let deep = "[".repeat(200_000) + &"]".repeat(200_000);
    refused(&Sandbox::with("deep", &[("a_test.rb", &deep)])).says("a_test.rb:1").says("nest");
}

#[test]
fn awkward_paths_give_distinct_modules_that_run() {
    let names = ["1st", "a b", "a-b", "a_b", "A_B", "café", "mod", "self", "type/main", "type", "quo\"te\\"];
    let sandbox = Sandbox::new("2 awkward päths");
    for (number, name) in names.iter().enumerate() {
        sandbox.write(
            format!("test/{name}_test.rb"),
            format!("require 'test/unit'\nrequire '{}'\n", name.replace('\\', "\\\\")),
        );
        sandbox.write(
            format!("lib/{name}.rb"),
            format!("class T{number} < Test::Unit::TestCase; def test_it; assert true; end; end"),
        );
    }
    sandbox.tu2rs(&["convert", "."]).exits(0);
    sandbox.cargo("rust-suite", &["test"]).exits(0).prints(&format!("ok. {} passed", names.len()));
}

//! A suite that leans on installed gems, which are converted along with it.

use std::io::Write;
use std::process::Command;

use serde_json::json;
use tu2rs_tests::programs::{Runner, succeed};
use tu2rs_tests::{Sandbox, fixture};

#[test]
fn a_suite_with_shoulda_and_mocha_is_the_same_as_in_ruby() {
    let sandbox = Sandbox::copy_of("gems_suite");
    let probe = r#"gem "mocha"; gem "shoulda-context"; exit RUBY_VERSION.start_with?("3.1.")"#;
    if !sandbox.command("ruby").args(["-e", probe]).output().is_ok_and(|output| output.status.success()) {
        // Unlike `eprintln!`, this shows for a test that passes.
        writeln!(std::io::stderr(), "skipped: this test needs Ruby 3.1 with mocha and shoulda-context").unwrap();
        return;
    }
    let report = sandbox.tu2rs(&["compare", ".", "--json"]).exits(0).json();
    let totals = &report["rust"]["totals"];
    assert_eq!(json!([report["same"], totals["tests"], totals["failures"], totals["errors"]]), json!([true, 17, 6, 1]));
}

#[test]
fn libraries_borrowed_from_ruby_31_behave_as_the_older_rubys() {
    let probe = r#"exit unless RUBY_VERSION.start_with?("3.1.")
        puts RbConfig::CONFIG["rubylibdir"], Gem::Specification.find_by_name("net-smtp").full_require_paths"#;
    let folder = Command::new("ruby").args(["-e", probe]).output().map(|output| output.stdout).unwrap_or_default();
    if folder.is_empty() {
        writeln!(std::io::stderr(), "skipped: this test needs Ruby 3.1").unwrap();
        return;
    }
    let runs = [("libraries", "1.8"), ("libraries", "1.9"), ("between", "1.9"), ("between", "2.3"), ("between", "2.7")];
    for (name, ruby) in runs {
        let program = fixture(&format!("borrowed/{name}.rb"));
        let mut command = Command::new(Runner::evaluator().command(&program).get_program());
        let later = str::from_utf8(&folder).unwrap().lines().flat_map(|folder| ["--later", folder]);
        command.args(["--ruby", ruby]).args(later).arg(&program);
        let recording = std::fs::read_to_string(fixture(&format!("borrowed/{name}.{ruby}.out"))).unwrap();
        assert_eq!(succeed(&mut command), recording, "{name} {ruby}");
    }
}

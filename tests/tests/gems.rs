//! A suite that leans on installed gems, which are converted along with it.

use std::io::Write;

use serde_json::json;
use tu2rs_tests::Sandbox;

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

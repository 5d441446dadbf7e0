//! `tu2rs compare`, with Ruby's recordings as saved logs and as the output of a stand-in Ruby.

use serde_json::json;
use tu2rs_tests::{Outcome, Sandbox};

fn mixed_outcomes() -> Sandbox {
    Sandbox::copy_of("conformance/mixed_outcomes")
}

/// The recording as Ruby printed it, before it was masked.
fn log(sandbox: &Sandbox, name: &str) -> String {
    sandbox
        .read(name)
        .replace("= TIME s", "= 0.00 s")
        .replace("TIME", "0.002100")
        .replace("RATE", "2380.95")
        .replace("[exit 1]\n", "")
}

fn against(sandbox: &Sandbox, log: &str, flags: &[&str]) -> Outcome {
    sandbox.write("saved.log", log);
    sandbox.tu2rs(&[&["compare", "mixed_test.rb", "--against", "saved.log"], flags].concat())
}

#[test]
fn a_saved_log_decides_the_profile() {
    let sandbox = mixed_outcomes();
    for (name, ruby) in [
        ("plain.1.8", "1.8"),
        ("verbose.1.9", "1.9"),
        ("verbose.2.2", "1.8"),
        ("color.3.5", "3.1"),
        ("plain.3.6", "3.1"),
    ] {
        let windows = log(&sandbox, &format!("{name}.out"))
            .replace("mixed_test.rb:", "C:/My Work/mixed_test.rb:")
            .replace('\n', "\r\n");
        let verdict = format!("Same, as Ruby {ruby} with Test::Unit {}", &name[name.len() - 3..]);
        against(&sandbox, &format!("C:\\> rake test\r\n{windows}rake aborted!\r\n"), &[]).exits(0).prints(&verdict);
    }
}

#[test]
fn a_verbose_log_is_tried_as_both_versions_that_could_have_written_it() {
    let sandbox = Sandbox::copy_of("projects/causes");
    let log = log(&sandbox, "verbose.3.6.out");
    sandbox.write("saved.log", log);
    let compare = ["compare", "cause_test.rb", "--against", "saved.log"];
    sandbox.tu2rs(&compare).exits(0).prints("Same, as Ruby 3.1 with Test::Unit 3.6");
    sandbox.tu2rs(&[&compare[..], &["--test-unit", "3.5"]].concat()).exits(1);
}

#[test]
fn a_difference_is_shown_for_people_and_for_scripts() {
    let sandbox = mixed_outcomes();
    let other = log(&sandbox, "plain.1.8.out")
        .replace("<0>", "<2>")
        .replace("test_falsehood(", "test_sum(")
        .replace("4 assertions", "6 assertions");
    insta::assert_snapshot!(against(&sandbox, &other, &[]).exits(1).stdout);

    let report = against(&sandbox, &other, &["--json"]).exits(1).json();
    assert_eq!(
        json!([report["same"], report["ruby"]["totals"]["assertions"], report["rust"]["totals"]["assertions"]]),
        json!([false, 6, 4])
    );
    assert_eq!(
        report["tests"][0],
        json!({"name": "test_falsehood(MixedTest)", "ruby": "no fault", "rust": "failure", "same_outcome": false})
    );
}

#[test]
fn a_live_ruby_has_to_agree_on_the_exit_status_too() {
    let sandbox = mixed_outcomes();
    sandbox.write("output", log(&sandbox, "plain.3.5.out"));
    let compare = |status: u8| {
        sandbox.write("ruby.sh", format!("[ \"$1\" = -e ] && exec printf 3.1.2\ncat output\nexit {status}\n"));
        sandbox.tu2rs(&["compare", "mixed_test.rb", "--ruby-command", "sh ruby.sh"])
    };
    compare(1).exits(0).prints("Same");
    compare(0).exits(1).prints("the exit status differs");
}

#[test]
fn says_why_it_cannot_compare() {
    let sandbox = mixed_outcomes();
    sandbox.tu2rs(&["compare", ".", "--ruby-command", "./no-ruby"]).exits(2).says("no Ruby to compare with");
    sandbox.tu2rs(&["compare", ".", "--against", "gone.log"]).exits(2).says("cannot read gone.log");
    against(&sandbox, "Loaded suite mixed_test\nStarted\nEF", &[]).exits(2).says("holds no Test::Unit result");
    against(&sandbox, "5 examples, 0 failures\n", &[]).exits(2).says("RSpec");
}

#[test]
fn a_crash_after_the_report_is_a_difference() {
    let sandbox = mixed_outcomes();
    let (log, source) = (log(&sandbox, "plain.1.8.out"), sandbox.read("mixed_test.rb"));
    sandbox.write("mixed_test.rb", format!("at_exit {{ raise IOError, 'late' }}; {source}"));
    against(&sandbox, &log, &[]).exits(1).prints("crashed after its report, with IOError");
    against(&sandbox, &format!("{log}mixed_test.rb:1: late (IOError)\n"), &[]).exits(0);
}

//! The test binary of a converted crate: libtest's interface, reports, time limits and exit statuses.

use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tu2rs_tests::{Outcome, Sandbox};

/// A converted suite, built once.
struct Binary {
    sandbox: Sandbox,
    program: PathBuf,
}

impl Binary {
    /// `fixtures/harness/NAME_test.rb`
    fn build(name: &str) -> Self {
        Self::build_as(name, name)
    }

    fn build_as(name: &str, crate_name: &str) -> Self {
        let source = std::fs::read_to_string(tu2rs_tests::fixture(&format!("harness/{name}_test.rb"))).unwrap();
        let sandbox = Sandbox::with(&format!("harness_{crate_name}"), &[("a_test.rb", &source)]);
        sandbox.tu2rs(&["convert", "a_test.rb", "-o", "crate"]).exits(0);
        let build = sandbox.cargo("crate", &["test", "--no-run", "--message-format=json"]).exits(0);
        let messages = build.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        let program = messages.rev().find_map(|message| message["executable"].as_str().map(PathBuf::from)).unwrap();
        Self { sandbox, program }
    }

    /// The suites read `SCENARIO` to decide what goes wrong.
    fn command(&self, scenario: &str, arguments: &[&str]) -> Command {
        let mut command = self.sandbox.command(&self.program);
        command.env("TU2RS_ROOT", &self.sandbox.root).env("SCENARIO", scenario).env_remove("RUST_TEST_NOCAPTURE");
        command.env("CARGO_MANIFEST_DIR", self.sandbox.path("crate")).args(arguments);
        command
    }

    fn run_in(&self, scenario: &str, arguments: &[&str]) -> Outcome {
        self.sandbox.run(&mut self.command(scenario, arguments))
    }

    fn run(&self, arguments: &[&str]) -> Outcome {
        self.run_in("", arguments)
    }

    fn report(&self) -> serde_json::Value {
        serde_json::from_str(&self.sandbox.read("report.json")).unwrap()
    }
}

/// Also without the places in the Rust, which move with the emitter.
fn without_time(outcome: &Outcome) -> String {
    let lines = outcome.stdout.split("; finished in").next().unwrap().split_inclusive('\n');
    lines.filter(|line| !line.starts_with("        at suite/")).collect()
}

#[test]
fn speaks_libtest() {
    let suite = Binary::build("outcomes");
    insta::assert_snapshot!("libtest_run", without_time(&suite.run(&[]).exits(1)));
    insta::assert_snapshot!("libtest_list", suite.run(&["--list", "--format", "terse"]).exits(0).stdout);
    assert_eq!(suite.run(&["--list", "--format", "terse", "--ignored"]).exits(0).stdout, "");
    assert_eq!(suite.run_in("child", &["--list"]).stdout, suite.run(&["--list"]).stdout);

    // As cargo-nextest does: every listed name selects exactly one test.
    for name in suite.run(&["--list", "--format=terse"]).stdout.lines().map(|line| line.strip_suffix(": test").unwrap())
    {
        suite.run(&["--exact", name, "--nocapture"]).prints("running 1 test\n").prints(&format!("test {name} ... "));
    }

    suite.run(&["passes", "--nocapture"]).exits(0).prints("quiet when captured").prints("ok. 1 passed; 0 failed");
    suite.run(&["passes", "--show-output"]).exits(0).prints("---- OutcomesTest::test_passes stdout ----\nquiet");
    suite.run(&["-q", "--skip", "fails", "--skip", "raises"]).exits(0).prints("\n..i.i..\n");
    let failure = suite.run(&["test_fails"]).exits(1).stdout;
    let line: usize =
        failure.split("at suite/ruby/a_test.rs:").nth(1).unwrap().split(':').next().unwrap().parse().unwrap();
    assert!(suite.sandbox.read("crate/suite/ruby/a_test.rs").lines().nth(line - 1).unwrap().contains("assert_equal"));
    suite.run(&["--fail-fast"]).exits(1).prints("1 failed");
    suite.run(&["nothing"]).exits(0).prints("0 passed").says("the filters leave out all");
    suite.run(&["--console", "-n", "nothing"]).exits(0).says("the filters leave out all");
    suite.run(&["--verbose"]).exits(2).says("--console");

    for mode in [&[][..], &["--console"]] {
        suite.run(&[&["--json", "report.json", "--junit=out/report.xml"], mode].concat()).exits(1);
        let totals = serde_json::json!({
            "tests": 9, "assertions": 2, "failures": 1, "errors": 1, "pendings": 1, "omissions": 1, "notifications": 1
        });
        assert_eq!(suite.report()["totals"], totals);
        assert!(suite.sandbox.read("out/report.xml").contains(r#"tests="9" failures="1" errors="1""#));
    }
    suite.run(&["passes", "--json", "a_test.rb/report.json"]).exits(2).says("cannot write the report");
}

#[test]
fn serves_editors_and_remembers_failures() {
    let suite = Binary::build_as("outcomes", "known");
    let events = suite.run(&["-Z", "unstable-options", "--format=json", "--shuffle", "--logfile", "log"]).exits(1);
    let events = events.says("--shuffle has no effect").stdout;
    let events: Vec<serde_json::Value> = events.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((events.len(), &events[0]["test_count"], &events[19]["failed"]), (20, &9.into(), &2.into()));
    assert!(suite.sandbox.read("log").contains("failed OutcomesTest::test_fails\n"));

    suite.run(&["--record-failures"]).exits(0).says("known-failures.txt: 2");
    suite.run(&[]).exits(0).prints("test OutcomesTest::test_fails ... ignored, known failure: ");
    suite.run(&["--console"]).exits(1).prints("1 failures, 1 errors");
    let known = suite.sandbox.read("crate/known-failures.txt");
    suite.sandbox.write("crate/known-failures.txt", known.replace("test_fails", "test_passes"));
    suite.run(&["passes"]).exits(1).prints("this test now passes");
    suite.sandbox.write("crate/known-failures.txt", known.replace("error: ", "error: Other"));
    suite.run(&[]).exits(1).prints("this test fails in another way").prints("1 failed");

    suite.sandbox.write("crate/known-failures.txt", known);
    suite.sandbox.write("crate/suite/custom/more.rs", "\n#[test]\nfn plain() {}\n");
    suite.run(&["--list"]).prints("(program)::suite/custom/more.rs:2: test");
    suite.run(&[]).exits(1).prints("Move it to a file under the crate's tests/ folder");
}

#[test]
fn nothing_that_went_wrong_is_a_success() {
    let suite = Binary::build("trouble");
    suite.run(&[]).exits(0).prints("ok. 2 passed");
    for (scenario, status, words) in [
        ("load error", 1, "a_test.rb:5:in `<main>': broken (RuntimeError)"),
        ("gap while loading", 1, "test DidNotLoad::a_test.rb ... FAILED"),
        ("startup", 1, "test TroubleTest::(startup or shutdown) ... FAILED"),
        ("exit", 1, "tests not run: 1"),
        ("exit!", 1, "1 passed; 1 failed"),
        ("exec", 1, "1 passed; 1 failed"),
        ("at_exit", 5, "ended with status 5"),
        ("swallowed gap", 1, "1 passed; 1 failed"),
        ("gap in an inner test", 1, "1 passed; 1 failed"),
        ("gap in run", 1, "1 passed; 1 failed"),
    ] {
        suite.run_in(scenario, &["--json", "report.json"]).exits(status).prints(words).prints("test result: FAILED");
        assert_eq!(suite.report()["success"], false, "{scenario}");
    }
    suite.run_in("exit! after the run", &[]).exits(0).prints("ok. 2 passed");
    suite.run_in("exit!", &["--console", "--json", "report.json"]).exits(0);
    assert_eq!(suite.report()["success"], false);
    suite.run_in("exit! at exit", &["--console", "--json", "report.json"]).exits(0);
    assert_eq!((&suite.report()["success"], &suite.report()["totals"]["tests"]), (&true.into(), &2.into()));
    suite.run_in("killed", &["--console", "--json", "report.json"]).exits(-1);
    assert!(!suite.sandbox.path("report.json").exists());
    suite.run_in("gap through ensure", &["--console"]).exits(1).prints("2 tests, 1 assertions, 0 failures, 1 errors");

    let listed = suite.run_in("changing name", &["--list", "--format=terse"]).stdout;
    let name = listed.lines().find(|line| line.contains("test: at ")).unwrap().strip_suffix(": test").unwrap();
    suite.run_in("changing name", &["--exact", name, "--nocapture"]).exits(1).prints("no test has this name");
    suite.run_in("swallowed gap", &["--console"]).exits(1).prints("2 tests, 1 assertions, 0 failures, 1 errors");
    suite.run_in("load error", &["--console"]).exits(1).says("broken (RuntimeError)");
    assert_eq!(suite.run_in("load error", &["--list"]).exits(1).says("broken (RuntimeError)").stdout, "");
    for mode in [&[][..], &["--list"], &["--console"]] {
        suite.run_in("no tests", mode).exits(2).says("no tests were found");
    }
    suite.run_in("old method", &["--console"]).exits(1).says("String#each is in Ruby 1.8").says("--ruby 1.8");
    suite.run_in("old library", &["--console"]).exits(1).says("the library parsearg is in Ruby 1.8");
    suite
        .run_in("own runner", &["test_b"])
        .exits(0)
        .prints("ok. 1 passed; 0 failed; 0 ignored; 0 measured; 1 filtered");

    for scenario in ["spin", "sleep"] {
        let outcome = suite.run_in(scenario, &["--timeout", "0.5"]).exits(1).prints("timed out after 0.5 seconds");
        outcome.prints("test TroubleTest::test_a ... FAILED").prints("test TroubleTest::test_b ... ok");
    }
    suite.run_in("spin", &["--timeout", "0.5", "--console"]).exits(1).prints("Error: test_a(TroubleTest)");
    suite.run_in("stubborn", &["--timeout", "0.2"]).exits(1).says("TroubleTest::test_a timed out").prints("1 failed");

    let mut child =
        suite.command("sleep", &["--console"]).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut report = BufReader::new(child.stdout.take().unwrap());
    report.by_ref().lines().find(|line| line.as_ref().unwrap() == "asleep").unwrap().unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert!(std::io::read_to_string(report).unwrap().contains("0 tests, 0 assertions"));
    assert!(!child.wait().unwrap().success());
}

#[test]
fn must_is_built_in_and_random_orders_repeat() {
    let suite = Binary::build("declarations");
    insta::assert_snapshot!("built_in_must", without_time(&suite.run(&["Must"]).exits(1)));

    let first = suite.run(&["Shuffled"]).exits(0);
    let seed = first.stderr.split("--seed ").nth(1).unwrap().trim();
    assert_eq!(without_time(&first), without_time(&suite.run(&["Shuffled", "--seed", seed])));
    assert_ne!(suite.run(&["--list", "--seed=1"]).stdout, suite.run(&["--list", "--seed=2"]).stdout);
}

#[test]
fn a_framework_whose_steps_are_replaced_is_still_followed() {
    let source = std::fs::read_to_string(tu2rs_tests::fixture("harness/replaced_test.rb")).unwrap();
    let sandbox = Sandbox::with("replaced", &[("a_test.rb", &source)]);
    sandbox.tu2rs(&["run", "--ruby", "1.8", "a_test.rb", "--json", "report.json"]).exits(1).prints("3 tests, ");
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("report.json")).unwrap();
    let statuses: Vec<_> = report["tests"].as_array().unwrap().iter().map(|test| &test["status"]).collect();
    assert_eq!(statuses, ["omission", "error", "pass"]);
}

#[test]
fn a_tests_own_respond_to_is_not_asked_before_its_setup() {
    let source = "require 'test/unit'
        class ATest < Test::Unit::TestCase
          def setup; @page = 'up'; end
          def respond_to?(name, *) super || @page.upcase.respond_to?(name) end
          def test_a; assert respond_to?(:center); end
        end";
    let sandbox = Sandbox::with("responding", &[("a_test.rb", source)]);
    let outcome = sandbox.tu2rs(&["run", "--ruby", "1.8", "a_test.rb", "--json", "report.json"]);
    outcome.exits(0).prints("1 tests, 1 assertions, 0 failures, 0 errors");
}

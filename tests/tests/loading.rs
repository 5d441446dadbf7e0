//! Files that do not load, or that the suite no longer finds, are named, and the others run.

use tu2rs_tests::Sandbox;

#[test]
fn a_gap_while_a_file_loads_is_one_failure() {
    let sandbox = Sandbox::copy_of("harness/load_gap");
    let by_tu2rs = &["test/test_early.rb", "test/test_late.rb", "test/test_whole.rb"][..];
    for files in [by_tu2rs, &["require_all.rb"], &["collect.rb"]] {
        let outcome = sandbox.tu2rs(&[&["run", "--json", "report.json", "--junit", "report.xml"], files].concat());
        outcome
            .exits(1)
            .prints("Error: lib/parts.rb(DidNotLoad)")
            .prints("test/test_late.rb then stopped too: uninitialized constant LateTest::Late (NameError)")
            .prints("4 tests, 2 assertions, 0 failures, 1 errors");
        let report: serde_json::Value = serde_json::from_str(&sandbox.read("report.json")).unwrap();
        assert_eq!(report["tests"][0]["name"], "DidNotLoad::lib/parts.rb");
        assert!(sandbox.read("report.xml").contains(r#"tests="4" failures="0" errors="1""#));
    }
    let lost = sandbox.run(sandbox.tu2rs_command().args(["run", "collect.rb"]).env("LOST", "1"));
    lost.exits(1).prints("`Late` is undefined (NameError), probably because lib/parts.rb did not load");
}

#[test]
fn a_file_that_raises_stops_only_a_suite_of_named_files() {
    let sandbox = Sandbox::with(
        "loading_raises",
        &[
            ("test/test_a.rb", "require 'test/unit'\nraise IOError, 'no data'"),
            (
                "test/test_b.rb",
                "raise 'nor here' if ENV['BOTH']\nclass B < Test::Unit::TestCase\n  def test_b; assert true; end\nend",
            ),
        ],
    );
    let searched = sandbox.tu2rs(&["run", "."]);
    searched
        .exits(1)
        .prints("test/test_a.rb(DidNotLoad)")
        .prints("2 tests, 1 assertions, 0 failures, 1 errors")
        .says("test/test_a.rb raised while it loaded: no data (IOError)");
    let named = sandbox.tu2rs(&["run", "test/test_a.rb", "test/test_b.rb"]);
    let none_loads = sandbox.run(sandbox.tu2rs_command().args(["run", "."]).env("BOTH", "1"));
    for outcome in [named, none_loads] {
        assert!(!outcome.stdout.contains("assertions"));
        outcome.exits(1).says("test_a.rb:2:in `<top (required)>': no data (IOError)");
    }
}

#[test]
fn tests_found_by_walking_outlive_their_ruby() {
    let sandbox = Sandbox::with(
        "loading_walked",
        &[
            (
                "all.rb",
                "Dir['./cases/*.rb'].each { |file| require file if File.size?(file) }\nTest::Unit::AutoRunner.run if ENV['EARLY']",
            ),
            ("cases/one.rb", "require 'test/unit'\nclass One < Test::Unit::TestCase\n  def test_a; end\nend"),
            ("cases/two.rb", "class Two < Test::Unit::TestCase\n  def test_b; end\nend"),
        ],
    );
    sandbox.tu2rs(&["convert", "all.rb", "-o", "crate"]).exits(0);
    std::fs::remove_file(sandbox.path("cases/two.rb")).unwrap();
    sandbox.cargo("crate", &["test"]).exits(0).prints("ok. 2 passed").says("their Ruby is gone");
    let early = sandbox.cargo("crate", &["test", "--config", "env.EARLY='1'"]);
    early.exits(1).prints("DidNotLoad::cases/two.rb ... FAILED");

    std::fs::remove_file(sandbox.path("all.rb")).unwrap();
    std::fs::remove_dir_all(sandbox.path("cases")).unwrap();
    sandbox.cargo("crate", &["test"]).exits(0).prints("ok. 2 passed").says("the project's root is gone");
}

#[test]
fn a_teardown_that_waits_for_a_stopped_test_is_stopped_too() {
    let suite = "require 'test/unit'
        class Server < Test::Unit::TestCase
          def setup = (@requests = Queue.new; @server = Thread.new { sleep 0.05 while @requests.empty? })
          def teardown = @server.join
          def test_gap = (syscall(39); @requests << 1)
          def test_whole = assert(@requests << 1)
        end";
    let outcome = Sandbox::with("waiting_teardown", &[("a_test.rb", suite)]).tu2rs(&["run", "a_test.rb"]);
    outcome.exits(1).prints("Kernel#syscall").prints("2 tests, 1 assertions, 0 failures, 1 errors");
}

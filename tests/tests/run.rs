//! `tu2rs run` and its cache.

use std::collections::BTreeSet;
use std::thread;

use tu2rs_tests::{Outcome, PASSING_TEST, Sandbox};

/// With nothing on `PATH`, so that it fails if it needs cargo.
fn run_without_cargo(sandbox: &Sandbox) -> Outcome {
    sandbox.run(sandbox.tu2rs_command().args(["run", "."]).env("PATH", ""))
}

#[test]
fn runs_a_gem_and_builds_only_after_a_change() {
    let sandbox = Sandbox::copy_of("projects/parcels");
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| sandbox.tu2rs(&["run", "."]).exits(0).prints("3 tests, 3 assertions, 0 failures"));
        }
    });
    for project in [&sandbox, &sandbox, &Sandbox::copy_of("projects/parcels")] {
        assert_eq!(run_without_cargo(project).exits(0).stderr, "");
    }

    // The folder's name makes this an edit that no earlier run has built.
    let edited = sandbox.read("lib/parcels/tariff.rb").replace("100", "200");
    sandbox.write("lib/parcels/tariff.rb", format!("{edited}{:?}\n", sandbox.root));
    run_without_cargo(&sandbox).exits(2).says("cannot run cargo");
    sandbox
        .tu2rs(&["run", ".", "--junit", "out.xml", "--json", "out.json", "--", "-n", "test_price"])
        .exits(1)
        .prints("1 tests, 1 assertions, 1 failures");
    assert!(sandbox.read("out.xml").contains("<failure") && sandbox.read("out.json").contains("test_price"));
}

#[test]
fn compiles_each_file_and_each_part_of_the_runtime_once() {
    // Notes each crate that is compiled, and the converted files in it.
    let spy = "#!/bin/sh
(echo $CARGO_CRATE_NAME; ls \"$CARGO_MANIFEST_DIR\"/file_*/ | grep '[.]rs$') >> \"$SPY_LOG\" 2>/dev/null
exec \"$@\"
";
    let sandbox = Sandbox::with("sharing", &[("rustc", spy)]);
    std::fs::set_permissions(sandbox.path("rustc"), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    // The folder's name makes these files that no earlier run has built.
    let write = |file: &str, code: &str| sandbox.write(file, format!("{:?}\n{code}", sandbox.root));
    let compiled = |project: &str, printed: &str| {
        sandbox.write("log", "");
        let mut run = sandbox.tu2rs_command();
        run.current_dir(sandbox.path(project)).args(["run", "-I", "../gem/lib", "main.rb"]);
        run.env("RUSTC_WRAPPER", sandbox.path("rustc")).env("SPY_LOG", sandbox.path("log"));
        assert_eq!(sandbox.run(&mut run).exits(0).stdout, printed);
        let log = sandbox.read("log");
        let names = log.lines().filter(|name| name.ends_with(".rs") || name.starts_with("tu2rs"));
        Vec::from_iter(names.collect::<BTreeSet<_>>()).join(" ")
    };
    write("gem/lib/scale.rb", "def weigh = 1");
    write("gem/lib/scale/tare.rb", "def tare = 2");
    write("one/main.rb", "require 'scale'; require 'json'; puts [eval('weigh')].to_json");
    write("two/main.rb", "require 'scale'; require 'scale/tare'; require 'json'; puts [weigh, tare].to_json");
    assert!(compiled("one", "[1]\n").contains("scale.rs"));
    assert_eq!(compiled("two", "[1,2]\n"), "main.rs tare.rs");
    write("gem/lib/scale.rb", "def weigh = 3");
    assert_eq!(compiled("two", "[3,2]\n"), "scale.rs");
    assert_eq!(compiled("one", "[3]\n"), "");
}

#[test]
fn a_finished_binary_does_not_wait_for_a_build() {
    let sandbox = Sandbox::with("finished", &[("a_test.rb", PASSING_TEST)]);
    sandbox.tu2rs(&["run", "."]).exits(0);
    let folder = sandbox.tu2rs(&["cache"]).exits(0).stdout;
    let building = std::fs::File::open(format!("{}/tu2rs.lock", folder.trim_end())).unwrap();
    building.lock().unwrap();
    assert_eq!(sandbox.tu2rs(&["run", "."]).exits(0).stderr, "");
    // This is translated again, and comes to the same program.
    assert_eq!(run_without_cargo(&sandbox).exits(0).stderr, "");
}

#[test]
fn any_file_reaches_the_main_programs_locals() {
    let files = [
        ("main.rb", "require_relative 'peek'\ncount = 1\nbump\np count"),
        ("peek.rb", "def bump = TOPLEVEL_BINDING.eval('count += 1')"),
    ];
    assert_eq!(Sandbox::with("top_level", &files).tu2rs(&["run", "main.rb"]).exits(0).stdout, "2\n");
}

#[test]
fn what_rake_bundler_and_a_debugger_load_is_there() {
    let test = "require 'test/unit'\nBEFORE = defined?(Pathname)\nrequire 'bundler/setup'\nrequire 'ruby-debug'
        class ATest < Test::Unit::TestCase
          def test_loader; assert_equal [1, FileUtils], [OpenStruct.new(a: 1).a, FileUtils]; end
          def test_bundler; assert_equal [nil, 'a'], [BEFORE, Pathname.new('a').to_s]; end
          def test_stop; debugger; end
        end";
    let sandbox = Sandbox::with("brought", &[("Rakefile", "Rake::TestTask.new"), ("test/test_a.rb", test)]);
    let outcome = sandbox.tu2rs(&["run", ".", "--ruby", "1.9", "--ruby-command", "no-ruby"]).exits(1);
    outcome
        .says("ruby-debug will load")
        .prints("the method Kernel#debugger")
        .prints("2 assertions, 0 failures, 1 errors");
}

#[test]
fn notices_a_new_test_file() {
    let sandbox = Sandbox::with("growing", &[("a_test.rb", PASSING_TEST)]);
    sandbox.tu2rs(&["run", "."]).exits(0).prints("1 tests");
    sandbox.write("more/b_test.rb", PASSING_TEST.replace("Passing", "Other"));
    sandbox.tu2rs(&["run", "."]).exits(0).prints("2 tests");
}

#[test]
fn notices_settings_that_were_not_there_before() {
    let sandbox = Sandbox::with("growing", &[("a_test.rb", PASSING_TEST)]);
    sandbox.tu2rs(&["run", "."]).exits(0).prints("1 tests");
    sandbox.write("test-unit.yml", "runner: console\nconsole_options:\n  arguments: --verbose\n");
    sandbox.tu2rs(&["run", "."]).exits(0).prints("test_truth:");
}

#[test]
fn builds_in_the_cache_wherever_cargo_is_told_to_build() {
    // The folder's name makes this a program that no earlier run has built.
    let sandbox = Sandbox::new("build_dir");
    sandbox.write("a_test.rb", format!("{PASSING_TEST}{:?}\n", sandbox.root));
    let mut run = sandbox.tu2rs_command();
    sandbox.run(run.args(["run", "."]).env("CARGO_BUILD_BUILD_DIR", sandbox.path("elsewhere"))).exits(0);
    assert!(!sandbox.path("elsewhere").exists());
}

#[test]
fn rust_that_does_not_compile_is_owned_up_to_at_its_ruby_line() {
    let spoiler = "#!/bin/sh
for file in \"$CARGO_MANIFEST_DIR\"/file_*/a_test.rs; do
  [ -f \"$file\" ] && sed 's/(\"Array\")?/(\"Array\")/' \"$file\" > spoiled && mv spoiled \"$file\"
done
exec \"$@\"
";
    let sandbox = Sandbox::with("spoiled", &[("a_test.rb", &format!("{PASSING_TEST}Array.new\n")), ("rustc", spoiler)]);
    std::fs::set_permissions(sandbox.path("rustc"), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let mut run = sandbox.tu2rs_command();
    let outcome = sandbox.run(run.args(["run", "."]).env("RUSTC_WRAPPER", sandbox.path("rustc")));
    outcome.exits(2).says("error[E0599]").says("a_test.rb:7").says("the fault is in tu2rs");
}

#[test]
fn keeps_the_working_directory_and_the_spelling_of_paths() {
    let sandbox = Sandbox::with("spelling", &[("app/test/where.rb", "puts $0, __FILE__, Dir.pwd"), ("work/.keep", "")]);
    let outcome =
        sandbox.run(sandbox.tu2rs_command().current_dir(sandbox.path("work")).args(["run", "../app/test/where.rb"]));
    assert_eq!(
        outcome.exits(0).says("no tests found").stdout,
        "../app/test/where.rb\n../app/test/where.rb\nROOT/work\n"
    );
}

#[test]
fn what_cannot_be_loaded_is_a_gap_only_for_the_tests_that_load_it() {
    let test = "require 'test/unit'
class LoadingTest < Test::Unit::TestCase
  def test_broken; require 'broken'; rescue SyntaxError; end
  def test_native; require 'native'; rescue StandardError; end
  def test_missing; assert_raise(LoadError) { require 'gone' }; end
  def test_slow; sleep 60; end
end";
    let sandbox =
        Sandbox::with("gaps", &[("test/loading_test.rb", test), ("lib/broken.rb", "def"), ("lib/native.so", "")]);
    let outcome = sandbox
        .tu2rs(&["run", ".", "--", "--ignore-name", "test_slow"])
        .says("lib/broken.rb:1")
        .says("`native` is a C extension");
    outcome
        .prints("lib/broken.rb, which could not be converted")
        .prints("C extension")
        .prints("3 tests, 1 assertions, 0 failures, 2 errors");
    assert_ne!(sandbox.tu2rs(&["run", ".", "--timeout", "0.2", "--", "-n", "test_slow"]).prints("test_slow").status, 0);
}

#[test]
fn the_cache_can_be_found_and_cleared_but_not_a_foreign_folder() {
    let sandbox = Sandbox::with(
        "caches",
        &[("ours/tu2rs.lock", ""), ("ours/target/x", ""), ("ours/notes", ""), ("theirs/target/x", "")],
    );
    let cache = |folder: &str, arguments: &[&str]| {
        sandbox.run(sandbox.tu2rs_command().arg("cache").args(arguments).env("TU2RS_CACHE_DIR", folder))
    };
    assert_eq!(cache("ours", &[]).exits(0).stdout, "ROOT/ours\n");
    cache("ours", &["clear"]).exits(0);
    cache("theirs", &["clear"]).exits(2);
    assert_eq!(sandbox.files("."), ["ours/notes", "ours/tu2rs.lock", "theirs/target/x"]);
}

#[test]
fn help_has_examples_and_colour_can_be_turned_off() {
    let sandbox = Sandbox::new("help");
    for command in ["check", "run", "compare", "convert"] {
        sandbox.tu2rs(&[command, "--help"]).exits(0).prints(&format!("Examples:\n  tu2rs {command}"));
    }
    sandbox.tu2rs(&["completions", "bash"]).exits(0).prints("--test-unit");
    let is_coloured = |no_color: &str| {
        sandbox
            .run(sandbox.tu2rs_command().args(["run", "."]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color))
            .stderr
            .contains('\x1b')
    };
    assert!(is_coloured("") && !is_coloured("1"));
}

/// Otherwise a suite that needs `yaml`, say, would wait for the whole runtime to be compiled again.
#[test]
fn no_feature_of_the_runtime_changes_how_another_part_is_built() {
    let sandbox = Sandbox::new("features");
    let packages = |features: &str| {
        let mut cargo = sandbox.command("cargo");
        cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
        cargo.args([
            "tree",
            "-p",
            "tu2rs-runtime",
            "-e",
            "no-dev",
            "--prefix",
            "none",
            "--no-dedupe",
            "-f",
            "{p} {f}",
            features,
        ]);
        sandbox.run(&mut cargo).exits(0).stdout.lines().skip(1).map(str::to_owned).collect::<BTreeSet<_>>()
    };
    let all = packages("--all-features");
    let manifest = include_str!("../../runtime/Cargo.toml");
    let optional = manifest.lines().filter_map(|line| Some(line.split_once(" = [\"dep:")?.0));
    for features in optional.map(|it| format!("--features={it}")).chain(["--no-default-features".to_owned()]) {
        assert_eq!(packages(&features).difference(&all).collect::<Vec<_>>(), [""; 0], "with {features}");
    }
}

//! Porting: the guide, the reference's examples, and the bindings in `fixtures/port`.

use std::fs;
use std::path::Path;

use tu2rs_tests::{Outcome, Sandbox, fixture};

const CRATE: &str = "rust-suite";

/// The language and text of each fenced block of a page in `docs/`.
fn code_blocks(page: &str) -> Vec<(String, String)> {
    let page = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("docs").join(page)).unwrap();
    let blocks = page.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    blocks.map(|(language, text)| (language.to_owned(), format!("{text}\n"))).collect()
}

/// Runs tu2rs in `folder`. The cargo that it starts builds where `Sandbox::cargo` does.
fn tu2rs_in(sandbox: &Sandbox, folder: &str, arguments: &[&str]) -> Outcome {
    let mut command = sandbox.tu2rs_command();
    let cache = command.get_envs().find(|(name, _)| *name == "TU2RS_CACHE_DIR").unwrap().1.unwrap();
    let target = Path::new(cache).join("target");
    sandbox.run(command.args(arguments).current_dir(sandbox.path(folder)).env("CARGO_TARGET_DIR", target))
}

#[track_caller]
fn without_warnings(outcome: Outcome) -> Outcome {
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    outcome
}

/// Builds the converted crate once, for runs that differ only in their environment.
fn build(sandbox: &Sandbox) -> impl Fn(&[(&str, &str)], &[&str]) -> Outcome {
    let built = sandbox.cargo(CRATE, &["test", "--no-run", "--message-format", "json-render-diagnostics"]);
    let built = without_warnings(built.exits(0));
    let mut messages = built.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let binary = messages.find_map(|message| Some(message["executable"].as_str()?.to_owned())).unwrap();
    move |variables, arguments| {
        let mut command = sandbox.command(&binary);
        command.env("CARGO_MANIFEST_DIR", sandbox.path(CRATE)).envs(variables.iter().copied());
        sandbox.run(command.args(arguments))
    }
}

/// A copy of a fixture in a folder of this name, which no other test's crate has.
fn copy_as(name: &str, original: &str) -> Sandbox {
    let (original, sandbox) = (Sandbox::copy_of(original), Sandbox::new(name));
    original.files("").iter().for_each(|file| sandbox.write(file, original.read(file)));
    sandbox
}

/// Commands are run, files written, diffs applied to the last file or the one they name, and quoted output looked for.
#[test]
fn the_guide_works_as_written() {
    let sandbox = copy_as("porting_guide", "parcel_gem");
    let (mut folder, mut file, mut seen) = (String::new(), String::new(), String::new());
    let mut failures = 0;
    for (language, text) in code_blocks("porting.md") {
        match &*language {
            "sh" => {
                seen.clear();
                for line in text.lines() {
                    if line.starts_with("cd ..") {
                        check_what_is_kept(&sandbox);
                    }
                    let (command, status) = line.strip_suffix("  # fails").map_or((line, 0), |command| (command, 1));
                    let outcome = match command.split(' ').collect::<Vec<_>>()[..] {
                        ["cd", name] => {
                            folder = name.trim_start_matches("../").to_owned();
                            continue;
                        }
                        ["rm", "-r", ref folders @ ..] => {
                            folders.iter().for_each(|it| fs::remove_dir_all(sandbox.path(&folder).join(it)).unwrap());
                            continue;
                        }
                        ["tu2rs", ref arguments @ ..] => tu2rs_in(&sandbox, &folder, arguments),
                        ["cargo", ref arguments @ ..] => sandbox.cargo(&folder, arguments),
                        _ => panic!("the guide has an unknown command: {line}"),
                    };
                    let outcome = without_warnings(outcome.exits(status));
                    failures += status;
                    seen += &(outcome.stdout + &outcome.stderr);
                }
                let written = ["rust-suite/suite/custom/parcel.rs", "parcel-rs/tests/parcel_test.rs"];
                seen.extend(written.iter().filter_map(|file| fs::read_to_string(sandbox.path(file)).ok()));
            }
            "rust" | "toml" => {
                file = format!("{folder}/{}", text.lines().next().unwrap().split_once(' ').unwrap().1);
                sandbox.write(&file, &text);
            }
            "diff" => {
                let (named, text) = text.strip_prefix("--- ").and_then(|it| it.split_once('\n')).unwrap_or(("", &text));
                let file = if named.is_empty() { file.clone() } else { format!("{folder}/{named}") };
                let side = |mark| Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix(mark))).join("\n");
                sandbox.write(&file, sandbox.read(&file).replace(&side('-'), &side('+')));
            }
            _ => text.lines().for_each(|line| assert!(seen.contains(line), "the guide quotes {line:?}, but:\n{seen}")),
        }
    }
    assert_eq!(failures, 2, "the guide has one deliberate bug, and one early export");

    let files =
        sandbox.files("parcel-rs/tests").into_iter().map(|name| sandbox.read(&format!("parcel-rs/tests/{name}")));
    insta::assert_snapshot!(Vec::from_iter(files).join("\n-----\n"));
    let library = sandbox.read("parcel-rs/src/lib.rs");
    sandbox.write("parcel-rs/src/lib.rs", library.replace(">= 5_000", "> 5_000"));
    sandbox.cargo("parcel-rs", &["test"]).exits(101).prints("heavy_from_five_kilos ... FAILED");
    // Only the block `&:heavy?` shows this one to the shipment's tests.
    sandbox.write("parcel-rs/src/lib.rs", library.replace(">= 5_000", ">= 19_000"));
    sandbox.cargo("parcel-rs", &["test", "--test", "shipment_test"]).exits(101).prints("1 passed; 2 failed");
}

/// No command takes anything of the user's away.
fn check_what_is_kept(sandbox: &Sandbox) {
    let exported = sandbox.read("parcel-rs/tests/tariff_test.rs");
    sandbox.write("parcel-rs/tests/tariff_test.rs", "// Mine.\n");
    tu2rs_in(sandbox, "", &["export", "-o", "parcel-rs/tests"]).exits(2).says("tariff_test.rs").says("--force");
    sandbox.write("parcel-rs/tests/tariff_test.rs", exported);
    let port = sandbox.read("rust-suite/suite/custom/parcel.rs");
    tu2rs_in(sandbox, "", &["port", "Parcel"]).exits(2).says("never overwrites");
    tu2rs_in(sandbox, "", &["port", "Tariff"]).exits(2).says("did you mean Parcel::Tariff?");
    sandbox.tu2rs(&["convert", ".", "--force"]).exits(0);
    assert_eq!(sandbox.read("rust-suite/suite/custom/parcel.rs"), port);
}

#[test]
fn each_example_of_the_reference_passes_the_gems_tests() {
    let sandbox = copy_as("api_examples", "parcel_gem");
    sandbox.tu2rs(&["convert", "."]).exits(0);
    let examples = code_blocks("rust-api.md");
    let (mut modules, mut choices) = (String::new(), String::new());
    for (number, (_, text)) in examples.iter().enumerate() {
        sandbox.write(format!("{CRATE}/suite/custom/example{number}.rs"), text);
        let kind = if text.contains("pub fn port()") { "port" } else { "tests" };
        modules += &format!("mod example{number};\n");
        choices += &format!("\"{number}\" => suite.{kind}(example{number}::{kind}()),\n");
    }
    let choose = format!("match &*std::env::var(\"EXAMPLE\").unwrap() {{\n{choices} _ => unreachable!() }}");
    let extend = format!("use tu2rs_runtime::Suite;\npub fn extend(suite: Suite) -> Suite {{ {choose} }}");
    sandbox.write(format!("{CRATE}/suite/custom/mod.rs"), modules + &extend);

    let run = build(&sandbox);
    for (number, (_, text)) in examples.iter().enumerate() {
        let outcome = run(&[("EXAMPLE", &number.to_string())], &[]).exits(0);
        assert!(!outcome.stderr.contains("not reached"), "{}", outcome.stderr);
        if text.contains("pub fn port()") {
            outcome.prints("10 passed").says("ported:")
        } else {
            outcome.prints("12 passed")
        };
    }
}

fn with_port(name: &str) -> Sandbox {
    let original = |file: String| fs::read_to_string(fixture("port").join(file)).unwrap();
    let test_file = format!("{name}_test.rb");
    let sandbox = Sandbox::with(&format!("port_{name}"), &[(&test_file, &original(test_file.clone()))]);
    sandbox.tu2rs(&["convert", "."]).exits(0);
    sandbox.write(format!("{CRATE}/suite/custom/mod.rs"), original(format!("{name}.rs")));
    sandbox
}

#[test]
fn ports_behave_as_the_ruby_they_replace() {
    let sandbox = with_port("bindings");
    let run = build(&sandbox);
    let expect_port = ("EXPECT_PORT", "1");
    run(&[expect_port], &[]).exits(0).prints("14 passed").says("still translated:    #initialize_copy #count");
    run(&[expect_port, ("TU2RS_GC_STRESS", "1")], &["--exact", "StateTest::test_method_defined_late"]).exits(0);
    run(&[], &["--translated"]).exits(0).prints("13 passed");
    run(&[expect_port, ("TU2RS_TRANSLATED", "1")], &[]).exits(1).prints("the translated method ran");
    run(&[], &["--list"]).exits(0).prints("StateTest::test_from_rust: test");
}

#[test]
fn no_mistake_in_a_port_passes() {
    let sandbox = with_port("mistakes");
    let run = build(&sandbox);
    let outcome = run(&[("RUST_BACKTRACE", "0")], &[]).exits(1);
    let report = outcome.stdout.rsplit_once("; finished in").unwrap().0;
    insta::assert_snapshot!(format!("{report}\n----- standard error\n{}", outcome.stderr));
    run(&[], &["PassingTest"]).exits(1).prints("Counter#cuont is ported, but Counter defines no such method");
    run(&[], &["--console", "-t", "PassingTest"]).exits(1).says("Counter#cuont is ported");
}

#[test]
fn a_skeleton_covers_every_method_and_changes_nothing() {
    let library = "module Deep
  class Type
    attr_accessor :self
    def self.port(a, b = 1, *c, (d, e), f:, g: 2, **h, &i) = a
    def initialize(this) = @self = this
    def [](type) = type
    alias at []
    define_method('odd \"name\"') { |_, _| 1 }
    def many(a, b, c, d, e, f, g, h, i, j, k, l, m) = m
  end
  module Tools
    module_function def constant = 1
  end
end
";
    let test = "require 'test/unit'
class LateTest < Test::Unit::TestCase
  def test_loaded_here
    require_relative 'deep'
    assert_equal [1, 2, 1], [Deep::Type.new(1).self, Deep::Type.new(1).at(2), Deep::Tools.constant]
  end
end
";
    let sandbox = Sandbox::with("port_skeleton", &[("deep.rb", library), ("late_test.rb", test)]);
    sandbox.tu2rs(&["port", "Deep::Type"]).exits(2).says("run `tu2rs convert` first");
    sandbox.tu2rs(&["convert", "."]).exits(0);
    // This marks the runtime as built, for the cargo that tu2rs starts.
    sandbox.cargo(CRATE, &["--version"]).exits(0);
    fs::remove_file(sandbox.path("deep.rb")).unwrap();
    tu2rs_in(&sandbox, "", &["port", "Deep"]).exits(2).says("defines no method in Deep itself");
    tu2rs_in(&sandbox, "", &["port", "Deep::Type", "--crate", CRATE]).exits(0).says("7 stubs");
    without_warnings(tu2rs_in(&sandbox, "rust-suite/suite", &["port", "Deep::Tools"]).exits(0));
    without_warnings(sandbox.cargo(CRATE, &["test"]).exits(0).prints("1 passed"));
    sandbox.cargo(CRATE, &["fmt", "--check"]).exits(0);
    let files = ["mod", "deep_type", "deep_tools"].map(|name| sandbox.read(&format!("{CRATE}/suite/custom/{name}.rs")));
    insta::assert_snapshot!(files.join("\n-----\n"));
}

#[test]
fn a_port_behaves_as_safe_rust_or_ends_in_a_clear_error() {
    let sandbox = with_port("safety");
    let run = build(&sandbox);
    run(&[], &["SafeTest"]).exits(0).prints("7 passed");
    let forbidden = |name: &str| run(&[], &["--exact", &format!("ForbiddenTest::test_{name}")]).exits(1);
    forbidden("poison").prints("a lock is poisoned").prints("Registry#each");
    forbidden("deadlock").says("ForbiddenTest::test_deadlock is deadlocked").prints("1 failed");
    forbidden("recursion").says("ForbiddenTest::test_recursion overflowed the stack").prints("1 failed");
    forbidden("recursion_in_a_fiber").says("overflowed the stack").prints("1 failed");
    forbidden("thread_local").says("mod.rs:14").says("calls Ruby after the suite has ended");

    let port = |body: &str| {
        let start = "use tu2rs_runtime::{Suite, port::*};\npub fn extend(suite: Suite) -> Suite {";
        sandbox.write(
            format!("{CRATE}/suite/custom/mod.rs"),
            format!("{start} suite.port(Port::of(\"Native\").{body}) }}"),
        );
    };
    port("class_method(\"recurse\", |_: u8, _: std::fs::File| 1)");
    sandbox.cargo(CRATE, &["test"]).exits(101).says("parameter 2 of this function, a `").says("File`, cannot come");
    port("class_method(\"size_of\", |it: Object| it.call(\"size\", ()).to::<u8, _>())");
    sandbox.tu2rs(&["convert", "."]).exits(0);
    assert!(sandbox.read(&format!("{CRATE}/Cargo.toml")).contains("two-type-to"));
    build(&sandbox)(&[], &["--exact", "SafeTest::test_control_flow_poisons_nothing"]).exits(0).prints("1 passed");
}

#[test]
fn export_says_all_that_it_can_and_lists_the_rest() {
    let sandbox = copy_as("port_export", "port/export");
    let library = sandbox.read("lib/shop.rb");
    sandbox.write("lib/shop.rb", library.replace("def deleted(text, times = 2) = text * times", ""));
    sandbox.write("shop/Cargo.toml", "[package]\nname = \"shop\"\nedition = \"2021\"\n");
    sandbox.write("shop/src/lib.rs", sandbox.read("shop.rs"));
    sandbox.tu2rs(&["convert", "."]).exits(0);
    sandbox.write(format!("{CRATE}/suite/custom/mod.rs"), sandbox.read("custom.rs"));
    sandbox.cargo(CRATE, &["add", "shop", "--path", "../shop"]).exits(0);
    let outcome = tu2rs_in(&sandbox, "", &["export", "-o", "shop/tests"]).exits(1).says("8 of 20 tests");
    insta::assert_snapshot!(format!("{}\n-----\n{}", outcome.stdout, sandbox.read("shop/tests/exported_test.rs")));
    without_warnings(sandbox.cargo("shop", &["test"]).exits(0).prints("8 passed"));
}

//! The crate that `tu2rs convert` writes, and converting into it again.

use std::fs;
use std::time::SystemTime;

use tu2rs_tests::{Outcome, PASSING_TEST, Sandbox};

const MODULE: &str = "rust-suite/suite/ruby/a_test.rs";

fn converted() -> Sandbox {
    let sandbox = Sandbox::with("again", &[("a_test.rb", PASSING_TEST), ("b_test.rb", "")]);
    convert(&sandbox, &[]).exits(0);
    sandbox
}

fn convert(sandbox: &Sandbox, flags: &[&str]) -> Outcome {
    sandbox.tu2rs(&[&["convert", "."], flags].concat())
}

fn append(sandbox: &Sandbox, file: &str, text: &str) {
    sandbox.write(file, sandbox.read(file) + text);
}

fn modification_times(sandbox: &Sandbox) -> Vec<(String, SystemTime)> {
    let time = |file: &str| fs::metadata(sandbox.path(file)).unwrap().modified().unwrap();
    sandbox.files(".").into_iter().map(|file| (file.clone(), time(&file))).collect()
}

#[test]
fn the_crate_stands_alone() {
    let mut sandbox = Sandbox::copy_of("projects/parcels");
    convert(&sandbox, &[]).exits(0);
    let own_files =
        sandbox.files("rust-suite").into_iter().filter(|file| !file.starts_with("runtime/")).collect::<Vec<_>>();
    let manifest = sandbox.read("rust-suite/Cargo.toml");
    let is_listed_package = |line: &str| line.contains("overflow-checks") && !line.starts_with("tu2rs-object ");
    let manifest: Vec<_> = manifest.lines().filter(|line| !is_listed_package(line)).collect();
    insta::assert_snapshot!(
        [own_files.join("\n"), manifest.join("\n"), sandbox.read("rust-suite/suite/main.rs")].join("\n\n")
    );

    let first = sandbox
        .cargo("rust-suite", &["test", "--locked"])
        .exits(0)
        .prints("test TariffTest::test_price ... ok")
        .prints("ok. 3 passed");
    assert!(!first.stderr.contains("warning"), "{}", first.stderr);
    sandbox.cargo("rust-suite", &["fmt", "--check"]).exits(0);

    let moved = sandbox.root.with_file_name("moved");
    fs::rename(&sandbox.root, &moved).unwrap();
    sandbox.root = moved;
    for file in sandbox.files(".").iter().filter(|file| file.ends_with(".rb")) {
        fs::remove_file(sandbox.path(file)).unwrap();
    }
    sandbox.cargo("rust-suite", &["test"]).exits(0).prints("ok. 3 passed");

    // The Rust is the suite now.
    let test = "rust-suite/suite/ruby/test/tariff_test.rs";
    sandbox.write(test, sandbox.read(test).replace("72", "73"));
    sandbox
        .cargo("rust-suite", &["test", "--test", "suite", "--", "--console"])
        .prints("tariff_test.rb:9")
        .prints("3 tests, 3 assertions, 1 failures");
}

#[test]
fn globs_find_converted_files_whose_source_is_gone() {
    let test = r##"require "test/unit"
KINDS = File.join(File.dirname(File.realpath(__FILE__)), "kinds")
Dir["#{__dir__}/kinds/**/*.rb"].each { |file| require file }
class KindsTest < Test::Unit::TestCase
  def test_kinds
    assert_equal [1, 2], [A, B]
    assert_equal %w[a.rb deep], Dir.children(KINDS).sort
    assert_equal [true, true, false], [File.directory?(KINDS), File.file?(__FILE__), File.exist?("#{KINDS}/c.rb")]
  end
end
"##;
    let sandbox = Sandbox::with("globs", &[("a_test.rb", test), ("kinds/a.rb", "A = 1"), ("kinds/deep/b.rb", "B = 2")]);
    convert(&sandbox, &[]).exits(0);
    fs::remove_dir_all(sandbox.path("kinds")).unwrap();
    fs::remove_file(sandbox.path("a_test.rb")).unwrap();
    sandbox.cargo("rust-suite", &["test"]).exits(0).prints("ok. 1 passed");
}

#[test]
fn the_crate_outlives_a_project_that_lies_elsewhere() {
    let test = "Dir[File.join(__dir__, 'cases/*.rb')].each { |file| require file }";
    let sandbox = Sandbox::with("parted", &[("orphan/a_test.rb", test), ("orphan/cases/one.rb", PASSING_TEST)]);
    sandbox.tu2rs(&["convert", "orphan"]).exits(0);
    fs::remove_dir_all(sandbox.path("orphan")).unwrap();
    sandbox.cargo("rust-suite", &["test"]).exits(0).prints("ok. 1 passed").says("is gone");
}

fn metadata(sandbox: &Sandbox, folder: &str) -> serde_json::Value {
    sandbox.cargo(folder, &["metadata", "--no-deps", "--format-version", "1"]).exits(0).json()
}

#[test]
fn the_crate_fits_into_a_workspace_as_a_member_or_not() {
    let workspace =
        "[workspace]\nresolver = \"3\"\nmembers = [\"crates/*\", \"old/suite\"] # Ours.\nexclude = [\"old\"]\n";
    let sandbox = Sandbox::with("outer", &[("one/a_test.rb", "eval '1'; TestCase"), ("two/a_test.rb", PASSING_TEST)]);
    sandbox.write("Cargo.toml", workspace);
    sandbox.tu2rs(&["convert", "one", "-o", "crates/suite"]).exits(0).says("opt-level = 2");
    sandbox.tu2rs(&["convert", "two", "-o", "old/suite"]).exits(0);
    assert_eq!(sandbox.read("Cargo.toml"), workspace.replace("\"old\"]", "\"old\", \"tu2rs-runtime\"]"));
    let outer = metadata(&sandbox, "old/suite");
    assert_eq!(outer["workspace_root"], "ROOT");
    assert_eq!(outer["workspace_members"].as_array().unwrap().len(), 2);
    sandbox.tu2rs(&["convert", "one", "-o", "crates/suite", "--check"]).exits(0);

    sandbox.tu2rs(&["convert", "two", "-o", "apart"]).exits(0);
    assert_eq!(metadata(&sandbox, "apart")["workspace_root"], "ROOT/apart");
    assert_eq!(metadata(&sandbox, "apart/runtime")["workspace_root"], "ROOT/apart/runtime");
}

#[test]
fn the_runtime_can_live_elsewhere_and_come_back() {
    let sandbox = converted();
    convert(&sandbox, &["--runtime", "shared"]).exits(0);
    assert!(!sandbox.path("rust-suite/runtime").exists() && sandbox.path("shared/object").exists());
    assert!(sandbox.read("rust-suite/Cargo.toml").contains("path = \"../shared\""));
    convert(&sandbox, &["--check"]).exits(0);
    convert(&sandbox, &["--runtime", "rust-suite/inner"]).exits(2).says("overlap");
    convert(&sandbox, &["-o", "other", "--runtime", "rust-suite"]).exits(2).says("holds a suite");
    convert(&sandbox, &["--runtime", "rust-suite/runtime"]).exits(0);
    assert!(sandbox.path("rust-suite/runtime/object").exists());
}

#[test]
fn only_the_parts_in_use_are_carried() {
    let sandbox = converted();
    let carries = |part: &str| sandbox.path("rust-suite/runtime").join(part).exists();
    assert!(carries("object") && !carries("stdlib/yaml") && !carries("ruby18") && !carries("eval"));
    let manifest = sandbox.read("rust-suite/Cargo.toml");
    sandbox.write("rust-suite/Cargo.toml", manifest.replace("features = []", "features = [\"yaml\"]"));
    convert(&sandbox, &[]).exits(0);
    assert!(carries("stdlib/yaml") && !carries("ruby18"));
    sandbox.cargo("rust-suite", &["update", "--workspace", "--locked", "--offline"]).exits(0);
}

#[test]
fn the_users_own_code_keeps_its_checks() {
    let library = "pub fn is_checked() -> bool {
    let overflows = std::panic::catch_unwind(|| std::hint::black_box(u8::MAX) + 1).is_err();
    overflows && cfg!(debug_assertions)
}";
    let sandbox = Sandbox::with("checked", &[("a_test.rb", PASSING_TEST), ("own/src/lib.rs", library)]);
    sandbox.write("own/Cargo.toml", "[package]\nname = \"own\"\nedition = \"2024\"\n");
    convert(&sandbox, &[]).exits(0);
    append(&sandbox, "rust-suite/Cargo.toml", "\n[dependencies.own]\npath = \"../own\"\n");
    let custom = "rust-suite/suite/custom/mod.rs";
    let check = "{\n    println!(\"checks: {} {}\", own::is_checked(), cfg!(debug_assertions));\n";
    sandbox.write(custom, sandbox.read(custom).replacen("{\n", check, 1));
    // Only when unoptimised does cargo tell rustc that the checks are off, whatever RUSTFLAGS says.
    let test = ["test", "--config", "profile.dev.package.own.opt-level=0"];
    sandbox.cargo("rust-suite", &test).exits(0).prints("checks: true true");
}

#[test]
fn output_is_the_same_from_any_folder_and_is_not_rewritten() {
    let sandbox = converted();
    let before = modification_times(&sandbox);
    let mut from_above = sandbox.tu2rs_command();
    sandbox
        .run(from_above.current_dir(sandbox.path("..")).args(["convert", "again", "-o", "again/rust-suite"]))
        .exits(0)
        .says("Unchanged");
    convert(&sandbox, &["--check"]).exits(0).prints("up to date");
    assert_eq!(modification_times(&sandbox), before);
}

#[test]
fn converting_again_updates_and_removes() {
    let sandbox = converted();
    append(&sandbox, "a_test.rb", "puts 'added'\n");
    fs::remove_file(sandbox.path("b_test.rb")).unwrap();
    let before = modification_times(&sandbox);
    convert(&sandbox, &["--check"]).exits(1).prints(&format!("would write {MODULE}")).prints("would remove");
    assert_eq!(modification_times(&sandbox), before);

    convert(&sandbox, &[]).exits(0);
    assert!(sandbox.read(MODULE).contains("added"));
    assert_eq!(sandbox.files("rust-suite/suite/ruby"), ["a_test.lines", "a_test.rs", "mod.rs"]);
}

#[test]
fn edits_are_kept_and_conflicts_last_until_merged() {
    let sandbox = converted();
    append(&sandbox, MODULE, "// Mine.\n");
    append(&sandbox, "rust-suite/suite/custom/mod.rs", "// Mine.\n");
    convert(&sandbox, &[]).exits(0).says("Kept your edits");
    convert(&sandbox, &["--check"]).exits(0);

    append(&sandbox, "a_test.rb", "puts 'added'\n");
    for _ in 0..2 {
        convert(&sandbox, &[]).exits(0).says(&format!("conflict: {MODULE}"));
        convert(&sandbox, &["--check"]).exits(1);
    }
    assert!(sandbox.read(MODULE).ends_with("// Mine.\n"));
    assert!(sandbox.read(&format!("{MODULE}.new")).contains("added"));
    fs::remove_file(sandbox.path(format!("{MODULE}.new"))).unwrap();
    convert(&sandbox, &["--check"]).exits(0);

    convert(&sandbox, &["--force"]).exits(0);
    assert!(!sandbox.read(MODULE).contains("Mine"));
    assert!(sandbox.read("rust-suite/suite/custom/mod.rs").contains("Mine"));
}

#[test]
fn a_file_that_is_only_evaluated_gets_its_libraries() {
    for (code, expected) in
        [("eval(File.read(ARGV[0]))", r#"["bigdecimal", "eval"]"#), ("eval('1 + 1')", r#"["eval"]"#)]
    {
        let test = format!("{PASSING_TEST}{code}");
        let sandbox = Sandbox::with("reads", &[("test/a_test.rb", &test), ("examples/sum.rb", "require 'bigdecimal'")]);
        sandbox.tu2rs(&["convert", ".", "-o", "crate"]).exits(0);
        assert!(sandbox.read("crate/Cargo.toml").contains(&format!("features = {expected}")), "{code}");
    }
}

#[test]
fn additions_to_the_manifest_survive_a_change_of_features() {
    let sandbox = converted();
    append(&sandbox, "rust-suite/Cargo.toml", "\n[dev-dependencies]\nparcel = { path = \"../parcel\" } # Ours.\n");
    assert!(!sandbox.read("rust-suite/Cargo.toml").contains("\"eval\""));
    append(&sandbox, "a_test.rb", "eval '1'\n");
    assert!(!convert(&sandbox, &[]).exits(0).stderr.contains("conflict"));
    let manifest = sandbox.read("rust-suite/Cargo.toml");
    assert!(manifest.contains("features = [\"eval\"]") && manifest.ends_with("# Ours.\n"), "{manifest}");
}

#[test]
fn a_failed_conversion_leaves_the_crate_whole() {
    let sandbox = converted();
    append(&sandbox, "a_test.rb", "puts 'added'\n");
    sandbox.write("b_test.rb", "def");
    let before = modification_times(&sandbox);
    convert(&sandbox, &[]).exits(2);
    assert_eq!(modification_times(&sandbox), before);
}

#[test]
fn an_update_that_was_cut_off_while_staging_is_dropped() {
    let sandbox = converted();
    sandbox.write("rust-suite/.tu2rs-staging/files/suite/main.rs", "half a fi");
    convert(&sandbox, &[]).exits(0).says("Unchanged");
    assert!(!sandbox.path("rust-suite/.tu2rs-staging").exists());
}

#[test]
fn a_foreign_folder_or_a_newer_record_needs_force() {
    let sandbox = Sandbox::with("foreign", &[("a_test.rb", PASSING_TEST), ("rust-suite/notes.txt", "Mine.")]);
    convert(&sandbox, &[]).exits(2).says("tu2rs did not make it");
    assert_eq!(sandbox.files("rust-suite"), ["notes.txt"]);
    convert(&sandbox, &["--force"]).exits(0);
    assert_eq!(sandbox.read("rust-suite/notes.txt"), "Mine.");

    sandbox.write("rust-suite/.tu2rs.json", "{\"format\": 99}");
    convert(&sandbox, &[]).exits(2).says("a newer tu2rs");
}

#[test]
fn a_comment_in_the_ruby_changes_only_that_comment() {
    let sandbox = Sandbox::copy_of("projects/parcels");
    let long_method = format!("def long\n{}end\n", "p [\n__LINE__\n]\n".repeat(500));
    let (ruby, rust) = ("test/tariff_test.rb", "rust-suite/suite/ruby/test/tariff_test.rs");
    append(&sandbox, ruby, &format!("{long_method}__END__\ndata\n"));
    convert(&sandbox, &[]).exits(0);
    let before = sandbox.read(rust);
    let commented = sandbox.read(ruby).replace("  def setup", "  # Added.\n  def setup");
    sandbox.write(ruby, commented.replace("__LINE__\n", "# Added.\n__LINE__\n"));
    convert(&sandbox, &[]).exits(0);
    let after = sandbox.read(rust);
    assert!(after.lines().filter(|line| !line.ends_with("// Added.")).eq(before.lines()));
}

#[test]
fn lines_survive_edits_and_another_format() {
    let sandbox = Sandbox::with("edits", &[("a_test.rb", &PASSING_TEST.replace("true", "true\n    assert nil"))]);
    convert(&sandbox, &[]).exits(0);
    let added = "    def!(\"test_added\", test_added)?;\n    def!(";
    let function = "fn test_added(this: RubySelf) -> Result {\n    this.assert_equal(1, 2)\n}\n\nfn test_truth";
    let edited = sandbox.read(MODULE).replace("    def!(", added).replace("fn test_truth", function);
    sandbox.write(MODULE, edited.replace("this.assert(true)?;", "this.assert(1)?;\nthis.assert(true)?;"));
    sandbox.write("rust-suite/rustfmt.toml", "max_width = 40\nhard_tabs = true\n");
    sandbox.cargo("rust-suite", &["fmt"]).exits(0);
    let rust_line = sandbox.read(MODULE).lines().position(|line| line.contains("assert_equal")).unwrap() + 1;
    sandbox
        .cargo("rust-suite", &["test", "--test", "suite", "--", "--console"])
        .prints("a_test.rb:5:in `test_truth'")
        .prints(&format!("suite/ruby/a_test.rs:{rust_line}:in `test_added'"));
}

//! A crate that tu2rs 0.1.0 wrote, and that its user has edited, goes on working.

use std::fs;

use tu2rs_tests::Sandbox;

#[test]
fn an_edited_crate_converts_again_builds_and_passes() {
    let sandbox = Sandbox::copy_of("released");
    for manifest in ["rust-suite/Cargo.toml", "postage/Cargo.toml"] {
        fs::rename(sandbox.path(format!("{manifest}.stored")), sandbox.path(manifest)).unwrap();
    }
    let edited = ["main.rs", "custom/mod.rs", "ruby/test/tariff_test.rs", "ruby/test/syntax/patterns.rs"];
    let read_edited = || edited.map(|file| sandbox.read(&format!("rust-suite/suite/{file}")));
    let before = read_edited();

    let outcome = sandbox.tu2rs(&["convert", "."]).exits(0);
    assert!(!outcome.stderr.contains("Cargo.toml"), "{}", outcome.stderr);
    assert_eq!(read_edited(), before);
    // That release turned these off for everything, the user's own library included.
    let manifest = sandbox.read("rust-suite/Cargo.toml");
    let profile = manifest.split("\n[").find(|table| table.starts_with("profile.dev]")).unwrap();
    assert!(!profile.contains("overflow-checks") && !profile.contains("debug-assertions"), "{profile}");
    assert!(sandbox.read("rust-suite/suite/ruby/lib/parcels/tariff.rs").contains("tu2rs_runtime::ruby::*"));

    // The port replaces the method whose lines one test follows.
    let run = sandbox.cargo("rust-suite", &["test", "--", "--skip", "test_lines"]).exits(0).prints("ok. 10 passed");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    sandbox.cargo("rust-suite", &["test", "--test", "suite", "--", "--translated"]).exits(0).prints("ok. 11 passed");
}

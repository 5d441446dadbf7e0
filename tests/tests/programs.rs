//! Every program under `fixtures/programs` prints what Ruby printed, evaluated and compiled.
//!
//! `TU2RS_PROGRAMS=text cargo test --test programs` takes only those with `text` in their path.

use std::path::{Path, PathBuf};

use tu2rs_tests::programs::{Runner, check_recordings, ruby_files};

/// Run again with a collection at every allocation, which is too slow for all of them.
const STRESSED: [&str; 5] = [
    "language/assignment.rb",
    "language/control.rb",
    "language/patterns.rb",
    "eval/bindings.rb",
    "collections/sharing_and_collection.rb",
];

fn programs() -> Vec<PathBuf> {
    let wanted = std::env::var("TU2RS_PROGRAMS").unwrap_or_default();
    ruby_files("programs").into_iter().filter(|path| path.to_string_lossy().contains(&wanted)).collect()
}

fn check(runner: &Runner, programs: &[PathBuf]) {
    check_recordings(programs, |program| runner.command(program));
    let is_stressed = |program: &&PathBuf| STRESSED.iter().any(|name| program.ends_with(name));
    let stressed: Vec<_> = programs.iter().filter(is_stressed).cloned().collect();
    if !stressed.is_empty() {
        check_recordings(&stressed, |program: &Path| {
            let mut command = runner.command(program);
            command.env("TU2RS_GC_STRESS", "1");
            command
        });
    }
}

#[test]
fn evaluated() {
    check(&Runner::evaluator(), &programs());
}

#[test]
fn compiled() {
    let programs = programs();
    check(&Runner::compile(&programs), &programs);
}

#[test]
fn every_program_has_a_recording() {
    let areas = tu2rs_tests::fixture("programs").canonicalize().unwrap();
    let is_program = |file: &PathBuf| file.ancestors().nth(2) == Some(&areas);
    let mut unrecorded: Vec<_> = ruby_files("programs").into_iter().filter(is_program).collect();
    unrecorded.retain(|program| !program.with_extension("out").exists());
    assert!(unrecorded.is_empty(), "record these, or move them to a subfolder if they are helpers: {unrecorded:?}");
    assert!(STRESSED.iter().all(|name| areas.join(name).exists()));
}

#[test]
fn a_failure_after_walking_a_hash_of_unfixed_order_gets_a_note() {
    let suite = tu2rs_tests::fixture("ruby18/unfixed_order_test.rb");
    let notes = String::from_utf8(Runner::evaluator().command(&suite).output().unwrap().stderr).unwrap();
    let noted: Vec<_> = notes.lines().filter_map(|line| line.split_once(" before it failed")).map(|it| it.0).collect();
    assert_eq!(noted, ["note: test_walks(OrderTest) walked a Hash at unfixed_order_test.rb:3"]);
}

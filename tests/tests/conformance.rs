//! Every case of `fixtures/conformance` prints, through `tu2rs run`, what Ruby printed.

use std::fs;

use tu2rs_tests::{Sandbox, fixture};

/// The rows of `cases.tsv`: folder, run, profiles and arguments.
fn cases() -> Vec<[String; 4]> {
    let table = fs::read_to_string(fixture("conformance/cases.tsv")).unwrap();
    let rows = table.lines().filter(|line| !line.starts_with('#'));
    rows.map(|row| row.split('\t').map(str::to_owned).collect::<Vec<_>>().try_into().unwrap()).collect()
}

/// Returns the transcript of the folder's first case, in its newest profile.
fn matches_recordings(folder: &str) -> String {
    let sandbox = Sandbox::copy_of(&format!("conformance/{folder}"));
    let mut transcripts = Vec::new();
    for [_, run, profiles, arguments] in cases().iter().filter(|[name, ..]| name == folder) {
        for profile in profiles.split(' ').rev() {
            let ruby = if profile.starts_with('3') { "3.1" } else { "1.8" };
            let flags = ["run", "--ruby", ruby, "--test-unit", profile];
            let outcome = sandbox.tu2rs(&flags.into_iter().chain(arguments.split(' ')).collect::<Vec<_>>());
            let (actual, recording) = (outcome.transcript(), format!("{run}.{profile}.out"));
            let expected = sandbox.read(&recording);
            assert!(
                actual == expected,
                "{folder}/{recording}\n--- Ruby\n{expected}--- tu2rs\n{actual}{}",
                outcome.stderr
            );
            transcripts.push(actual);
        }
    }
    transcripts.swap_remove(0)
}

macro_rules! folders {
    ($($folder:ident)*) => {
        $(#[test]
        fn $folder() {
            insta::assert_snapshot!(stringify!($folder), matches_recordings(stringify!($folder)), "console output");
        })*

        #[test]
        fn every_folder_has_a_test() {
            for [folder, ..] in cases() {
                assert!([$(stringify!($folder)),*].contains(&&*folder), "{folder}");
            }
        }
    };
}

folders! {
    call_order classic_assertions code_under_test custom_runner declarations default_test
    fixture_faults language marked_fixtures mixed_outcomes mixins modern_assertions must_blocks
    one_pass parallel ruby18_language string_eval
}

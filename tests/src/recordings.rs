//! Runs a folder of suites under `fixtures/` through `tu2rs run`, against what Ruby printed.

use std::fs;

use crate::{Sandbox, fixture};

/// The rows of `cases.tsv`: folder, run, profiles and arguments.
pub fn cases(collection: &str) -> Vec<[String; 4]> {
    let table = fs::read_to_string(fixture(collection).join("cases.tsv")).unwrap();
    let rows = table.lines().filter(|line| !line.starts_with('#'));
    rows.map(|row| row.split('\t').map(str::to_owned).collect::<Vec<_>>().try_into().unwrap()).collect()
}

/// Returns the transcript of the folder's first case, in its newest profile.
pub fn matches_recordings(collection: &str, folder: &str) -> String {
    let sandbox = Sandbox::copy_of(&format!("{collection}/{folder}"));
    let mut transcripts = Vec::new();
    for [_, run, profiles, arguments] in cases(collection).iter().filter(|[name, ..]| name == folder) {
        for profile in profiles.split(' ').rev() {
            let ruby = match profile {
                "1.8" | "2.2" => "1.8",
                "1.9" => "1.9",
                _ => "3.1",
            };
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

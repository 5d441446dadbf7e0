//! Every case of `fixtures/conformance` prints, through `tu2rs run`, what Ruby printed.

use tu2rs_tests::recordings::{cases, matches_recordings};

macro_rules! folders {
    ($($folder:ident)*) => {
        $(#[test]
        fn $folder() {
            insta::assert_snapshot!(stringify!($folder), matches_recordings("conformance", stringify!($folder)), "console output");
        })*

        #[test]
        fn every_folder_has_a_test() {
            for [folder, ..] in cases("conformance") {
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

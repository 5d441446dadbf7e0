//! Every case of `fixtures/suites` prints, through `tu2rs run`, what Ruby printed.

use tu2rs_tests::recordings::{cases, matches_recordings};

macro_rules! folders {
    ($($folder:ident)*) => {
        $(#[test]
        fn $folder() {
            matches_recordings("suites", stringify!($folder));
        })*

        #[test]
        fn every_folder_has_a_test() {
            for [folder, ..] in cases("suites") {
                assert!([$(stringify!($folder)),*].contains(&&*folder), "{folder}");
            }
        }
    };
}

folders! { assertions data diffs extensions folders hand_built inheritance interruptions layer lifecycle options workers }

//! The log reader against Ruby's recordings, as recorded and as people keep them.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;

fn conformance() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/conformance")
}

/// With a time and rates again, and without the line that holds the exit status.
fn recording(name: &str) -> String {
    let text = fs::read_to_string(conformance().join(name)).unwrap();
    text[..text.rfind("[exit").unwrap()]
        .replace("= TIME s", "= 0.00 s")
        .replace("TIME", "0.012300")
        .replace("RATE", "406.50")
}

fn all_recordings() -> Vec<String> {
    let files = walkdir::WalkDir::new(conformance()).sort_by_file_name().into_iter().flatten();
    let names = files.map(|file| crate::paths::relative(&conformance(), file.path()));
    names.filter(|name| name.ends_with(".out")).collect()
}

fn side(bytes: impl AsRef<[u8]>, is_saved: bool) -> Side {
    let files = ["test/mixed_test.rb", "test/unit/parcel_test.rb"].map(str::to_owned).into();
    Side::new(&Log::new(bytes.as_ref()), None, &Mask { files, hides_suite_name: is_saved, is_saved })
}

fn faults_in(name: &str) -> Vec<String> {
    side(recording(name), false).faults.iter().map(|fault| format!("{} {}", fault.kind, fault.test)).collect()
}

#[test]
fn tells_the_profile_of_every_recording() {
    for name in all_recordings() {
        let log = Log::new(recording(&name).as_bytes());
        let report = log.report().unwrap();
        assert_eq!(report.is_verbose(), name.contains("verbose"), "{name}");
        let versions: Vec<_> = report.test_units().iter().map(ToString::to_string).collect();
        let recorded = &name[name.len() - 7..name.len() - 4];
        let expected = match recorded {
            "1.9" => vec![],
            _ if name.contains("verbose.3.") => vec!["3.5", "3.6", "3.7"],
            "3.6" => vec!["3.6", "3.7"],
            _ => vec![recorded],
        };
        assert_eq!(versions, expected, "{name}");
        let ruby = other_ruby(RubyVersion::V4_0, log.rubies()).unwrap_or_default();
        assert_eq!(
            ruby.name(),
            match recorded {
                "2.2" => "1.8",
                "3.5" | "3.6" => "3.1",
                own => own,
            },
            "{name}"
        );
    }
}

#[test]
fn tells_the_ruby_by_its_wording_or_its_name() {
    let ruby =
        |text: &str| other_ruby(RubyVersion::default(), Log::new(text.as_bytes()).rubies()).map(RubyVersion::name);
    assert_eq!(ruby("a.rb:3:in 'ATest#test_a'"), Some("3.4"));
    assert_eq!(ruby("wrong number of arguments (0 for 1)\na.rb:3:in `block in a'"), Some("1.9"));
    assert_eq!(ruby("/usr/local/lib/ruby/gems/2.5.0/gems/rake-12.3.0/lib/rake/rake_test_loader.rb"), Some("2.5"));
    assert_eq!(ruby("ruby 2.7.8p225 (2023-03-30 revision 1f4d455848) [x86_64-linux]"), Some("2.7"));
    assert_eq!(ruby("a.rb:3:in `block in a'"), None);
    assert_eq!(ruby("Run options: --seed 7\n1 tests, 1 assertions, 0 failures, 0 errors, 0 skips"), Some("1.9"));
    assert_eq!(ruby("Run options: --seed 7\n1 runs, 1 assertions, 0 failures, 0 errors, 0 skips"), None);
}

#[test]
fn finds_as_many_named_faults_as_the_totals_count() {
    for name in all_recordings().iter().filter(|name| !name.starts_with("custom_runner")) {
        let side = side(recording(name), false);
        let counts =
            side.totals.as_ref().unwrap().iter().filter(|(what, _)| !matches!(&***what, "tests" | "assertions"));
        assert_eq!(side.faults.len() as u64, counts.map(|(_, count)| count).sum::<u64>(), "{name}");
        assert!(
            side.faults.iter().all(|fault| regex!(r"^(default_)?test.*\(\w+\)$").is_match(&fault.test)),
            "{name}: {:?}",
            side.faults
        );
    }
}

#[test]
fn names_the_test_of_each_kind_of_fault() {
    assert_eq!(
        faults_in("marked_fixtures/plain.2.2.out"),
        ["omission test_aardvark(MarkedTest)", "pending test_later(MarkedTest)", "notification test_note(MarkedTest)"]
    );
    assert_eq!(
        faults_in("declarations/plain.3.5.out"),
        [
            "omission test_omit_if(DeclarationsTest)",
            "pending test_pend_block(DeclarationsTest)",
            "failure test_pend_fixed(DeclarationsTest)",
            "failure test_square[three](DeclarationsTest)",
            "notification test_twice(DeclarationsTest)",
        ]
    );
}

#[test]
fn a_kept_log_reads_as_the_clean_one() {
    for profile in ["1.8", "1.9", "2.2", "3.5", "3.6"] {
        let clean = recording(&format!("mixed_outcomes/plain.{profile}.out"));
        let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let variants = [
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            clean.replace('\n', "  \n").into_bytes(),
            utf16,
            clean.replace("Failure", "\x1b[1;31mFailure\x1b[0m").into_bytes(),
            format!("$ rake test\n(in /src/app)\n{clean}rake aborted!\nCommand failed with status (1)\n$ ")
                .into_bytes(),
            clean.replace("mixed_test.rb:", r"C:\Documents and Settings\me\app\test\mixed_test.rb:").into_bytes(),
            clean.replace("mixed_test.rb:", "/home/me/app/lib/../test/mixed_test.rb:").into_bytes(),
            clean.replace("mixed_test.rb:", "./test/mixed_test.rb:").into_bytes(),
            clean.replace("suite mixed_test", "suite /usr/lib/ruby/1.8/rake/rake_test_loader").into_bytes(),
            clean.replace("Started\n", "Started\nlib/old.rb:3: warning: parenthesize argument(s)\n").into_bytes(),
            clean.replace(&"=".repeat(79), &"=".repeat(120)).into_bytes(),
            clean
                .lines()
                .flat_map(|line| ["2024-05-01T10:11:12.1234567Z ", line, "\n"])
                .collect::<String>()
                .into_bytes(),
        ];
        for variant in variants {
            assert_eq!(side(&variant, true).text, side(&clean, true).text, "{}", String::from_utf8_lossy(&variant));
        }
    }
    assert_eq!(
        side(recording("mixed_outcomes/color.3.5.out"), true).text,
        side(recording("mixed_outcomes/plain.3.5.out"), true).text
    );
}

#[test]
fn masks_the_frameworks_frames_but_not_a_projects_test_unit_folder() {
    let log =
        "/gems/test-unit-3.5.7/lib/test/unit/testcase.rb:9:in `run'\n/app/test/unit/parcel_test.rb:4:in `test_a'\n";
    assert_eq!(side(log, false).text, "/app/test/unit/parcel_test.rb:4:in `test_a'\n");
}

#[test]
fn masks_addresses_but_not_other_hexadecimal_numbers() {
    assert_eq!(side("#<Parcel:0xb7c9a4f0> 0xdeadbeef\n", false).text, "#<Parcel:0xADDRESS> 0xdeadbeef\n");
}

#[test]
fn gives_a_verdict_only_where_a_test_differs() {
    let ruby = recording("mixed_outcomes/plain.3.5.out");
    let rust = ruby.replace("<0>", "<2>").replace("Failure: test_falsehood", "Error: test_sum");
    let verdict = |name: &str, ruby: &str, rust: &str| Verdict {
        name: format!("{name}(MixedTest)"),
        ruby: ruby.into(),
        rust: rust.into(),
        same_outcome: ruby == rust,
    };
    assert_eq!(
        verdicts(&side(ruby, false), &side(rust, false)),
        [
            verdict("test_falsehood", "failure", "no fault"),
            verdict("test_helper_fails", "failure", "failure"),
            verdict("test_sum", "no fault", "error")
        ]
    );
}

#[test]
fn damaged_logs_never_panic_and_never_invent_totals() {
    const PIECES: [&[u8]; 12] = [
        b"\r",
        b"\n",
        b"\x1b[",
        b"\xff\xfe",
        b"\xc3",
        "é(A)".as_bytes(),
        b"  1) Failure:",
        b"C:\\a.rb:1",
        b"[/",
        b"Loaded suite ",
        b"\0",
        b"\n99999999999999999999999 tests, 0 assertions, 0 failures, 0 errors\n",
    ];
    let recordings: Vec<_> =
        all_recordings().iter().map(|name| recording(name)).filter(|text| text.len() < 900).collect();
    let mut state = 0x2545_F491_4F6C_DD1D_u64;
    let mut below = |limit: usize| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state % limit as u64) as usize
    };
    for round in 0..300 {
        let mut bytes = recordings[below(recordings.len())].clone().into_bytes();
        for _ in 0..=below(6) {
            let start = below(bytes.len() + 1);
            let end = (start + below(3) * below(60)).min(bytes.len());
            bytes.splice(start..end, PIECES[below(PIECES.len())].iter().copied());
        }
        let log = Log::new(&bytes);
        if let Some(report) = log.report() {
            _ = (report.test_units(), log.rubies(), log.crash());
            assert!(String::from_utf8_lossy(&bytes).contains("assertions"), "round {round}");
        }
        let damaged = side(&bytes, round % 2 == 0);
        assert_eq!(damaged.totals.is_some(), log.results() > 0, "round {round}");
        assert_eq!(verdicts(&damaged, &damaged), [], "round {round}");
    }
}

#[test]
fn values_that_resemble_times_or_addresses_are_not_masked() {
    for (one, other) in [("total: (41)", "total: (42)"), ("<0x0000000000000001>", "<0x0000000000000002>")] {
        assert_ne!(side(one, false).text, side(other, false).text);
    }
}

#[test]
fn a_saved_log_does_not_excuse_a_crash_after_the_report() {
    let saved = side(recording("one_pass/plain.3.5.out"), true);
    let ending_with = |status| Side { exit_status: Some(status), ..side(recording("one_pass/plain.3.5.out"), true) };
    assert_eq!([0, 1, 2, 139].map(|status| saved.ends_like(&ending_with(status))), [true, false, false, false]);
}

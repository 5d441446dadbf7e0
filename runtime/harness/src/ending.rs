//! The exit status, once Ruby has ended: success only if there were tests and none went wrong.

use crate::follower::{Follower, PROGRAM};
use crate::handover::Ending;
use crate::session::problem;
use crate::{COULD_NOT_RUN, FAILED, PASSED, stray_tests};
use tu2rs_object::{classes, current_exception, output, take_gap};
use tu2rs_port::suite::Findings;
use tu2rs_test_unit::loading;
use tu2rs_test_unit::observer::{self, Interest, Observer};

/// `status` is the one that Ruby would exit with.
pub fn conclude(follower: &Follower, status: u8) -> u8 {
    if follower.is_in_child() {
        drop(output::flush());
        return status;
    }
    let (interest, tally, mut notes) = (follower.interest(), observer::tally(), Vec::new());
    let status = excuse_known_failures(follower, account_for_gaps(follower, status));
    let is_explained = follower.session.lock().any_failed();
    if status != PASSED && interest == Interest::Names {
        notes.push(format!("{}error: the suite did not load, so its tests cannot be listed", follower.take_output()));
    } else if status != PASSED && interest != Interest::Faults && !is_explained {
        let message = format!("the program ended with status {status}, though no test failed");
        follower.record(PROGRAM, "ending", problem(message));
    }
    let is_partial = status != PASSED || tally.tests_filtered_out + follower.session.lock().filtered_out > 0;
    let is_audited = !follower.load_failed.get() && !tally.usage_shown;
    let audit = || is_audited.then(|| (follower.program.audit)(is_partial));
    let ending = Ending {
        tests_found: tally.tests_found,
        tests_filtered_out: tally.tests_filtered_out,
        // The tests of a file that did not load are not gone.
        is_complete: !follower.load_failed.get() && !observer::any_test_was_stopped(),
        goes_on: !follower.is_stopped.get() && !tally.usage_shown,
        usage_shown: tally.usage_shown,
        ..Ending::default()
    };
    let status = if follower.is_one_of_several() {
        // A process that did not load may have lost the definition of any ported method.
        follower.session.lock().ending =
            Ending { names: follower.names(), findings: Some(audit().unwrap_or_default()), ..ending };
        save_known_failures(follower, status, &|_| true, &mut notes, false)
    } else if follower.load_failed.get() {
        check_for_stray_tests(follower);
        status
    } else {
        judge_whole(follower, status, &ending, &mut notes, || audit().unwrap_or_default())
    };
    notes.extend(follower.ruby_18_hint.take());
    close(follower, status, &notes)
}

/// The checks that need all of the suite's processes to have ended.
pub fn judge_whole(
    follower: &Follower,
    mut status: u8,
    ending: &Ending,
    notes: &mut Vec<String>,
    audit: impl FnOnce() -> Findings,
) -> u8 {
    check_for_stray_tests(follower);
    check_exact_names(follower);
    let is_complete = ending.is_complete && ending.tests_found > 0 && follower.session.lock().filtered_out == 0;
    status = save_known_failures(follower, status, &|name| !is_complete || follower.has_test(name), notes, true);
    if status == PASSED && !ending.usage_shown && !follower.session.lock().any_failed() {
        status = check_for_tests(follower, ending, notes);
    }
    check_ports(follower, status, &audit(), notes)
}

pub fn close(follower: &Follower, status: u8, notes: &[String]) -> u8 {
    output::end_capture();
    drop(output::flush());
    let status = follower.session.lock().close(status);
    notes.iter().for_each(|note| eprintln!("{note}"));
    status
}

/// Whatever the suite made of a gap in tu2rs, it is no success.
fn account_for_gaps(follower: &Follower, status: u8) -> u8 {
    if status != PASSED {
        return status;
    }
    let (message, status) = match take_gap().or_else(loading::unreported_gap) {
        Some(gap) => (tu2rs_kernel::describe_error(gap), COULD_NOT_RUN),
        None if observer::any_test_was_stopped() => {
            ("tu2rs had to stop a test or a file, though the suite exits as if all were well\n".to_owned(), FAILED)
        }
        None => return PASSED,
    };
    if !follower.session.lock().any_failed() {
        drop(output::write_error(message.as_bytes()));
    }
    status
}

fn check_for_stray_tests(follower: &Follower) {
    if !follower.speaks_libtest() {
        return;
    }
    for place in stray_tests::find(&follower.program.crate_folder) {
        if let Some(name) = follower.enroll(PROGRAM, &place) {
            follower.session.lock().end_with(PROGRAM, name, problem(stray_tests::ADVICE.to_owned()), String::new());
        }
    }
}

/// The suite exits with 1 for its failures, which is no trouble if they are all known.
fn excuse_known_failures(follower: &Follower, status: u8) -> u8 {
    let last_error = current_exception();
    let has_crashed = !last_error.is_nil() && !last_error.is_a(classes::system_exit());
    let is_whole = !follower.load_failed.get() && !has_crashed && !observer::any_test_was_stopped();
    if status == FAILED && is_whole && follower.session.lock().known.has_excused { PASSED } else { status }
}

fn save_known_failures(
    follower: &Follower,
    status: u8,
    exists: &dyn Fn(&str) -> bool,
    notes: &mut Vec<String>,
    is_last: bool,
) -> u8 {
    if follower.interest() != Interest::Exclusive {
        return status;
    }
    let session = &mut *follower.session.lock();
    match session.known.conclude(&session.records, exists) {
        Ok(more) => notes.extend(more.into_iter().filter(|_| is_last)),
        Err(cause) => {
            notes.push(format!("error: {cause}"));
            return COULD_NOT_RUN;
        }
    }
    status
}

/// cargo-nextest lists the tests in one process, asks for each by name in another, and takes status 0 for a pass.
fn check_exact_names(follower: &Follower) {
    if follower.interest() != Interest::Exclusive {
        return;
    }
    let names = follower.session.lock().options.libtest.as_ref().map(|libtest| libtest.exact_names().to_vec());
    for name in names.into_iter().flatten().filter(|name| !follower.has_test(name)) {
        let message = "no test has this name. If it was listed, the name changes from one process to the next, \
                       as one that holds the time or a random number does. Give the test a fixed name, \
                       or run it with plain `cargo test`";
        let case = name.rsplit_once("::").map_or(PROGRAM, |(case, _)| case).to_owned();
        follower.session.lock().end_with(&case, name, problem(message.to_owned()), String::new());
    }
}

/// A port that replaced nothing would leave the translated method to pass its tests for it.
fn check_ports(follower: &Follower, status: u8, findings: &Findings, notes: &mut Vec<String>) -> u8 {
    let (interest, problems) = (follower.interest(), findings.problems());
    if interest == Interest::Names {
        return status;
    }
    notes.extend(findings.summary().strip_suffix('\n').map(str::to_owned));
    if problems.is_empty() {
        return status;
    }
    if interest != Interest::Exclusive {
        notes.extend(problems.iter().map(|problem| format!("error: {problem}")));
    }
    if interest != Interest::Faults {
        follower.record(PROGRAM, "ports", problem(problems.join("\n")));
    }
    status.max(FAILED)
}

fn check_for_tests(follower: &Follower, ending: &Ending, notes: &mut Vec<String>) -> u8 {
    let mut session = follower.session.lock();
    let is_console = session.options.libtest.is_none();
    if ending.tests_found + ending.tests_filtered_out == 0 {
        // One file that never mentions the framework is a plain program, and ends as it does in Ruby.
        let is_lone_file = follower.program.entry_points == 1 && !follower.program.has_tests;
        if is_console && is_lone_file && !observer::tally().framework_loaded {
            notes.push("warning: no tests were run: the program does not load Test::Unit".to_owned());
            return PASSED;
        }
        notes.push(
            "error: no tests were found: the files run no subclass of Test::Unit::TestCase that has a test".to_owned(),
        );
        return COULD_NOT_RUN;
    }
    if ending.tests_found == 0 {
        session.announce(0);
    }
    let none_chosen =
        ending.tests_found == 0 || (session.interest() == Interest::Exclusive && session.selected.is_empty());
    if none_chosen {
        notes.push(format!(
            "warning: the filters leave out all {} tests",
            ending.tests_found + ending.tests_filtered_out
        ));
    }
    PASSED
}

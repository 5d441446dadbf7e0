//! The exit status, once Ruby has ended: success only if there were tests and none went wrong.

use crate::follower::{Follower, PROGRAM};
use crate::session::problem;
use crate::{Audit, COULD_NOT_RUN, FAILED, PASSED, stray_tests};
use tu2rs_object::{classes, current_exception, output, take_gap};
use tu2rs_test_unit::loading;
use tu2rs_test_unit::observer::{self, Interest, Observer};

/// `status` is the one that Ruby would exit with.
pub fn conclude(follower: &Follower, status: u8) -> u8 {
    if follower.is_in_child() {
        drop(output::flush());
        return status;
    }
    let (interest, mut notes) = (follower.interest(), Vec::new());
    let mut status = account_for_gaps(follower, status);
    check_for_stray_tests(follower);
    check_exact_names(follower);
    status = settle_known_failures(follower, status, &mut notes);
    let is_explained = follower.session.lock().any_failed();
    if status != PASSED && interest == Interest::Names {
        notes.push(format!("{}error: the suite did not load, so its tests cannot be listed", follower.take_output()));
    } else if status != PASSED && interest != Interest::Faults && !is_explained {
        follower.record(
            PROGRAM,
            "ending",
            problem(format!("the program ended with status {status}, though no test failed")),
        );
    } else if status == PASSED && !follower.load_failed.get() && !is_explained {
        status = check_for_tests(follower, &mut notes);
    }
    status = check_ports(follower, status, &mut notes);
    notes.extend(follower.ruby_18_hint.take());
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
fn settle_known_failures(follower: &Follower, status: u8, notes: &mut Vec<String>) -> u8 {
    if follower.interest() != Interest::Exclusive || follower.load_failed.get() {
        return status;
    }
    let session = &mut *follower.session.lock();
    // The tests of a file that did not load are not gone.
    let is_complete = !observer::any_test_was_stopped() && observer::has_started() && session.filtered_out == 0;
    match session.known.conclude(&session.records, &|name| !is_complete || follower.has_test(name)) {
        Ok(more) => notes.extend(more),
        Err(cause) => {
            notes.push(format!("error: {cause}"));
            return COULD_NOT_RUN;
        }
    }
    let last_error = current_exception();
    let has_crashed = !last_error.is_nil() && !last_error.is_a(classes::system_exit());
    let is_excused = status == FAILED && session.known.has_excused && !has_crashed && !observer::any_test_was_stopped();
    if is_excused { PASSED } else { status }
}

/// cargo-nextest lists the tests in one process, asks for each by name in another, and takes status 0 for a pass.
fn check_exact_names(follower: &Follower) {
    if follower.interest() != Interest::Exclusive || follower.load_failed.get() {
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
fn check_ports(follower: &Follower, status: u8, notes: &mut Vec<String>) -> u8 {
    let (tally, interest) = (observer::tally(), follower.interest());
    if follower.load_failed.get() || tally.usage_shown {
        return status;
    }
    let is_partial = status != PASSED || tally.tests_filtered_out + follower.session.lock().filtered_out > 0;
    let Audit { problems, summary } = (follower.program.audit)(is_partial);
    if interest == Interest::Names {
        return status;
    }
    notes.extend(summary.strip_suffix('\n').map(str::to_owned));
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

fn check_for_tests(follower: &Follower, notes: &mut Vec<String>) -> u8 {
    let (tally, mut session) = (observer::tally(), follower.session.lock());
    let is_console = session.options.libtest.is_none();
    if tally.usage_shown {
        return PASSED;
    }
    if tally.tests_found + tally.tests_filtered_out == 0 {
        // One file that never mentions the framework is a plain program, and ends as it does in Ruby.
        if is_console && follower.program.entry_points == 1 && !tally.framework_loaded {
            notes.push("warning: no tests were run: the program does not load Test::Unit".to_owned());
            return PASSED;
        }
        notes.push(
            "error: no tests were found: the files run no subclass of Test::Unit::TestCase that has a test".to_owned(),
        );
        return COULD_NOT_RUN;
    }
    if tally.tests_found == 0 {
        session.announce(0);
    }
    let none_chosen =
        tally.tests_found == 0 || (session.interest() == Interest::Exclusive && session.selected.is_empty());
    if none_chosen {
        notes
            .push(format!("warning: the filters leave out all {} tests", tally.tests_found + tally.tests_filtered_out));
    }
    PASSED
}

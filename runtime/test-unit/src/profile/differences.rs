//! Each difference in behaviour, with the releases that have it.

use super::Release::{self, V1_8, V2_2, V3_5, V3_6, V3_7};
use std::ops::Range;

const fn between(came: Release, went: Release) -> Range<u8> {
    came as u8..went as u8
}

const fn since(came: Release) -> Range<u8> {
    came as u8..u8::MAX
}

const fn before(went: Release) -> Range<u8> {
    between(V1_8, went)
}

macro_rules! differences {
    ($($(#[$doc:meta])* $name:ident: $releases:expr,)*) => {
        pub struct Differences {
            $($(#[$doc])* pub(crate) $name: bool,)*
        }

        impl Differences {
            pub(super) const fn of(release: Release) -> Self {
                Self { $($name: $releases.start <= release as u8 && (release as u8) < $releases.end,)* }
            }
        }
    };
}

differences! {
    // Assertions
    /// It loads the power_assert gem, whose refinements make `"text".freeze` an ordinary call.
    refines_core_methods: since(V3_5),
    /// `assert_true`, `assert_include`, `assert_predicate`, `assert_in_epsilon` and their like.
    has_added_assertions: since(V2_2),
    /// `refute` and the `refute_` aliases, and the negations that came with them.
    has_refutations: since(V3_5),
    /// `assert_all`, `assert_raise_with_message` and `assert_nothing_leaked_memory`.
    has_later_assertions: since(V3_5),
    /// `assert { }` asserts the block's value.
    assert_takes_block: since(V3_5),
    /// `assert` refuses a message that is no text.
    checks_message_class: since(V2_2),
    /// A built message holds the user's own apart, calls one that is a Proc, and can be given to `assert`.
    keeps_user_message: since(V3_5),
    /// A failure carries its two values, and its message has their diff.
    shows_diffs: since(V2_2),
    /// An exception is shown on one line above its backtrace, and diffed against the expected one.
    diffs_exceptions: since(V3_5),
    /// Hashes are shown sorted, by an inspector.
    sorts_hash_keys: since(V2_2),
    /// Every value goes through an inspector, which a suite can add to, and keys that cannot be sorted stay as they
    /// are.
    inspects_every_value: since(V3_5),
    /// `assert_nil` calls `assert_equal`.
    nil_is_asserted_by_equality: before(V2_2),
    /// `assert_match` asks the pattern and not the text, and `assert_not_match` uses `!~` and takes a String.
    pattern_matches_text: since(V3_5),
    /// `assert_instance_of` and `assert_kind_of` take an Array, and refuse anything else in words of their own.
    takes_several_classes: since(V2_2),
    /// `assert_raise` takes exception objects, or nothing for any exception.
    expects_exception_objects: since(V2_2),
    /// `assert_raise` refuses a wrong class with `flunk`, and `assert_raises` is a true alias.
    flunks_on_wrong_exception_class: since(V3_5),
    /// `assert_nothing_raised` returns the block's value.
    nothing_raised_returns_value: since(V3_5),
    /// `assert_throws` takes nothing but a Symbol, on any Ruby.
    throws_only_symbols: before(V2_2),
    /// Under Ruby 1.8, an unexpected `throw` is shown as a String.
    names_stray_throw_as_text: between(V2_2, V3_5),
    /// `assert_in_delta` has a default delta, and shows the bounds when it fails.
    explains_tolerance: since(V2_2),
    /// Closeness is first tried in the operands' own arithmetic, and an epsilon's sign is ignored.
    measures_exactly: since(V3_5),
    /// `assert_send` shows what the method returned, and checks its Array with `assert_operator`.
    send_shows_answer: since(V2_2),

    // Test cases
    /// Attributes, and what rests on them: fixtures, priorities, descriptions and a choice of order.
    has_attributes: since(V2_2),
    /// Handlers turn exceptions into faults, and `run_test` and `add_pass` are steps of their own.
    has_exception_handlers: since(V2_2),
    /// Pendings, omissions and notifications.
    has_omissions: since(V2_2),
    /// `startup` and `shutdown`, and a suite that knows its test case and has a priority.
    has_startup: since(V2_2),
    /// Data-driven tests, whose names carry a label.
    has_data: since(V3_5),
    /// A test keeps its state and its times in an object apart.
    has_internal_data: since(V3_5),
    /// `cleanup`, and a `setup` that may yield to the test.
    has_cleanup: since(V3_5),
    /// A fixture or an exception handler can be a block.
    takes_blocks_as_hooks: since(V3_5),
    /// A class's fixtures can go ahead of its superclass's, and it removes only its own.
    fixtures_wrap_inherited: since(V3_5),
    /// `test` marks any method, a declared test is named `test: …`, and `sub_test_case` and `ractor` exist.
    has_test_marks: since(V3_5),
    /// Where each method was defined is kept, for `--location` and for notifications.
    records_locations: since(V3_5),
    /// Attributes come in a Hash that takes Symbols too, and are found with `find_attribute`.
    has_string_keyed_attributes: since(V3_5),
    /// A test is made first and then asked `valid?`, and does not throw `:invalid_test`.
    validates_after_creation: since(V3_5),
    /// A method whose arity is below -1 counts as a test.
    runs_tests_with_arguments: since(V2_2),
    /// A subclass runs its superclass's tests again.
    reruns_inherited_tests: before(V2_2),
    /// Even the tests that a superclass got from a module run only there.
    leaves_mixed_in_tests_to_superclass: since(V3_5),
    /// `add_failure`, `add_pass`, `passed?` and `problem_occurred` are public.
    publishes_bookkeeping: since(V3_5),
    /// An error is told the name of its test's method.
    faults_know_their_method: since(V3_5),
    /// `Timeout::Error` never passes through a test.
    timeouts_are_errors: since(V3_5),
    /// `sub_test_case` gives its class a constant.
    names_sub_test_cases: since(V3_7),
    /// A test's instance variables are removed once it has run.
    forgets_instance_variables: since(V3_7),
    /// `run` takes a `WorkerContext` in place of the result, and a test has a `worker_id`.
    has_worker_contexts: since(V3_7),

    // Suites and results
    /// A subclass's suite runs inside its superclass's and inherits its test order, and a suite knows whether it
    /// passed.
    nests_suites: since(V3_5),
    /// A suite lets go of each test once that has run.
    suites_drop_tests: between(V2_2, V3_6),
    /// `shutdown` still comes after `exit` or an interrupt.
    always_shuts_down: since(V3_5),
    /// The closing report still comes after `exit` or an interrupt.
    reports_after_interruption: since(V2_2),
    /// Events have a second form that carries the test or suite, and the console listens to that.
    events_carry_objects: since(V3_5),
    /// A result tells of each assertion and each finished test, on channels named after its class.
    has_result_channels: since(V3_5),
    /// A run can be stopped through its result, and has `at_start` and `at_exit` hooks.
    can_stop: since(V3_5),
    /// A result counts passes, and has a summary and a status.
    counts_passes: since(V2_2),

    // The runner
    /// Runners, collectors and options can be registered, a file can configure them, and a reporter takes a Hash.
    is_extensible: since(V2_2),
    /// A test runs if any filter accepts it, and not only if none refuses.
    filters_are_alternatives: before(V2_2),
    /// `--testcase` also matches a superclass, `--name` a label or `Class#name`, and a pattern takes flags.
    filters_by_ancestry: since(V3_5),
    /// `--pattern` replaces a collector's own patterns.
    patterns_replace_defaults: since(V3_5),
    /// With no test to run, nothing is printed.
    skips_empty_runs: since(V3_5),
    /// Only `test/unit` or a test's definition arranges a run, and only running marks it as done.
    runs_on_demand: since(V3_5),
    /// `--default-test-path`, `--collector` and the other options that came with them.
    has_default_test_paths: since(V3_5),
    /// `--parallel` and `parallel_safe?`.
    has_parallel_option: since(V3_6),
    /// `-I` puts its folders first.
    prepends_load_path: since(V3_7),
    /// `.test-unit` holds more options, and `--version` is one.
    has_plain_config: since(V3_7),
    /// Loading the framework requires English and turns on deprecation warnings.
    turns_on_deprecations: since(V3_5),
    /// `capture_output`, `MethodOwnerFinder` and `TEST_UNIT_ALL_BACKTRACE`.
    has_utilities: since(V2_2),
    /// Files are named as `assertion-failed-error` is, and not as `assertionfailederror`.
    has_dashed_file_names: since(V3_5),

    // The console
    /// Colours and their schemes.
    has_colors: since(V2_2),
    /// Schemes for 8 and 256 colours, with colours of their own for marks and rules, given line by line.
    has_marker_colors: since(V3_5),
    /// A fault is described when it happens, between rules and with its source.
    describes_faults_at_once: since(V3_5),
    /// Many terminals are known to have colour, and one is asked for its width.
    knows_terminals: since(V3_5),
    /// Under `--verbose`, marks line up on tab stops.
    aligns_names: since(V3_5),
    /// A diff's marks allow for wide characters, and binary text is compared by bytes.
    diffs_by_width: since(V3_5),
    /// Progress is a spinner on a terminal and nothing in a pipe, and can be chosen.
    has_progress_styles: since(V3_6),
    /// The console shows an error's causes, and annotates faults on GitHub Actions.
    reports_causes: since(V3_6),
}

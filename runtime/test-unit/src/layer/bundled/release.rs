//! How MiniTest 4.3.2 in Ruby 2.0, and 4.7.5 in Ruby 2.1, differ from 2.5.1. The layers over them differ too.

use tu2rs_object::dialect;
use tu2rs_object::version::{Era, V2_0, V2_1, V2_2, differences, since};

/// A later Ruby that is asked for the layer gets 1.9's.
const FROM_4_3: Era = since(V2_0).before(V2_2);
const FROM_4_7: Era = since(V2_1).before(V2_2);

differences! {
    pub struct Release {
        /// `Minitest`, `stub`, `assert_predicate`, `capture_subprocess_io`, `parallelize_me!`, `jruby?` and the like.
        has_additions: FROM_4_3,
        /// `before_setup` and its like run, and each step of the teardown runs whatever the last one raised.
        has_lifecycle_hooks: FROM_4_3,
        /// `add_setup_hook`, `SUPPORTS_INFO_SIGNAL` and `assert_block` are gone.
        drops_deprecated: FROM_4_7,
        /// A skipped test has `skipped?`, and counts as `passed?`.
        remembers_skips: FROM_4_7,
        /// Reports say `Class#test`, which a filter may match too.
        puts_class_first: FROM_4_7,
        /// A distance is shown between bars, and a relative tolerance is never negative.
        measures_absolutely: FROM_4_3,
        /// A distance of exactly the tolerance is within it, in messages and for `refute_in_delta`.
        includes_tolerance: FROM_4_7,
        /// `assert_match` asks the pattern for `=~`, and `assert_output` takes patterns.
        asks_patterns: FROM_4_3,
        /// A diff hides addresses only, and not every hexadecimal number.
        hides_only_addresses: FROM_4_7,
        /// Some messages end a note with a full stop, or say more.
        has_fuller_messages: FROM_4_3,
        /// An assertion's message may be nil or a Proc.
        takes_any_note: FROM_4_7,
        /// The tests run after `exit` too, and `after_tests` blocks run last to first.
        runs_after_exit: FROM_4_3,
        /// A mock takes its calls in order, and refuses a wrong one at once.
        mocks_are_strict: FROM_4_3,
        /// A spec's test is named by its description as written, and `before` defines `setup`.
        specs_are_plain_classes: FROM_4_3,
        /// An expectation's receiver is the second argument however many follow.
        expectations_take_notes: FROM_4_3,
        /// `MiniTest::Spec::DSL` makes a spec of any test class.
        has_spec_module: FROM_4_7,
        /// Test::Unit lists skips, then failures, then errors, leaves out unexplained skips, and names the Ruby.
        sorts_report: FROM_4_3,
        /// Test::Unit's `assert_respond_to` takes `[name, true]` for a private method.
        asks_for_private_methods: FROM_4_3,
        /// Test::Unit has `assert_raise_with_message` and `assert_throw`.
        asserts_messages_and_throws: FROM_4_7,
    }
}

pub fn release() -> Release {
    Release::of(dialect().ruby)
}

pub fn number() -> &'static str {
    match dialect().ruby {
        V2_0 => "4.3.2",
        V2_1 => "4.7.5",
        _ => "2.5.1",
    }
}

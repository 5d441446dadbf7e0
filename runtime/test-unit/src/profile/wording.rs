//! The messages and names that changed, a generation at a time. Those that never did stand where they are used.

/// The templates of an assertion and of its negation.
type Pair = [&'static str; 2];

/// In a template, `?` takes a value.
pub struct Wording {
    pub not_equal: &'static str,
    pub same: Pair,
    pub operator: Pair,
    /// Goes between the left value of `assert_compare` and the relation.
    pub comparison: &'static str,
    pub matches: Pair,
    pub nil: Pair,
    pub includes: Pair,
    pub empty: Pair,
    pub path: Pair,
    pub send: Pair,
    pub instance_of: Pair,
    pub kind_of: Pair,
    /// Goes between the bounds and the actual number.
    pub within_bounds: Pair,
    pub nothing_raised: &'static str,
    pub no_message_raised: &'static str,
    pub other_family_raised: &'static str,
    pub other_thrown: &'static str,
    pub throw_needs_block: &'static str,
    /// What `assert` says that it takes as a message.
    pub message_classes: &'static str,
    /// From here on, names that suites can see or override.
    pub user_message_variable: &'static str,
    pub passed_variable: &'static str,
    pub object_space_collector: &'static str,
    pub run_method: &'static str,
    pub comparison_method: &'static str,
    pub status_color_method: &'static str,
}

pub const OF_1_8: Wording = Wording {
    not_equal: "<?> expected to be != to\n<?>.",
    same: [
        "<?>\nwith id <?> expected to be equal\\? to\n<?>\nwith id <?>.",
        "<?>\nwith id <?> expected to not be equal\\? to\n<?>\nwith id <?>.",
    ],
    operator: ["<?> expected to be\n?\n<?>.", "<?> expected to not be\n?\n<?>."],
    comparison: "expected",
    matches: ["<?> expected to be =~\n<?>.", "<?> expected to not match\n<?>."],
    nil: ["<?> expected to be nil.", "<?> expected to not be nil."],
    includes: ["<?> expected to include\n<?>.", "<?> expected to not include\n<?>."],
    empty: ["<?> expected to be empty.", "<?> expected to not be empty."],
    path: ["<?> expected to exist", "<?> expected to not exist"],
    send: [
        "<?> expected to respond to\n<?(?)> with a true value.",
        "<?> expected to respond to\n<?(*?)> with not a true value but was\n<?>.",
    ],
    instance_of: [
        "<?> expected to be an instance of\n? but was\n<?>.",
        "<?> was expected to not be instance_of\\?\n? but was.",
    ],
    kind_of: ["<?>\nexpected to be kind_of\\?\n? but was\n<?>.", "<?> was expected to not be kind_of\\?\n? but was."],
    within_bounds: [" expected to include", " expected to not include"],
    nothing_raised: "<?> exception expected but none was thrown.",
    no_message_raised: "<?> exception message expected but none was thrown.",
    other_family_raised: "<?> family exception expected but was\n?",
    other_thrown: "<?> expected to be thrown but\n<?> was thrown.",
    throw_needs_block: "Should have passed a block to assert_throws.",
    message_classes: "String or Proc",
    user_message_variable: "@head",
    passed_variable: "@test_passed",
    object_space_collector: "objectspace",
    run_method: "run_suite",
    comparison_method: "output_fault_message",
    status_color_method: "result_color",
};

pub const OF_2: Wording = Wording {
    send: [
        "<?> expected to respond to\n<?(*?)> with a true value but was\n<?>.",
        "<?> expected to respond to\n<?(*?)> with not a true value but was\n<?>.",
    ],
    kind_of: ["<?> expected to be kind_of\\?\n? but was\n<?>.", "<?> was expected to not be kind_of\\?\n? but was."],
    throw_needs_block: "Should have passed a block to assert_throw.",
    object_space_collector: "object_space",
    ..OF_1_8
};

pub const OF_3: Wording = Wording {
    not_equal: "<?> was expected to be != to\n<?>.",
    same: [
        "<?>\nwith id <?> was expected to be equal\\? to\n<?>\nwith id <?>.",
        "<?>\nwith id <?> was expected to not be equal\\? to\n<?>\nwith id <?>.",
    ],
    operator: ["<?> was expected to be\n?\n<?>.", "<?> was expected to not be\n?\n<?>."],
    comparison: "was expected to be",
    matches: ["<?> was expected to be =~\n<?>.", "<?> was expected to not match\n<?>."],
    nil: ["<?> was expected to be nil.", "<?> was expected to not be nil."],
    includes: ["<?> was expected to include\n<?>.", "<?> was expected to not include\n<?>."],
    empty: ["<?> was expected to be empty.", "<?> was expected to not be empty."],
    path: ["<?> was expected to exist", "<?> was expected to not exist"],
    send: [
        "<?> was expected to respond to\n<?(*?)> with a true value but was\n<?>.",
        "<?> was expected to respond to\n<?(*?)> with not a true value but was\n<?>.",
    ],
    instance_of: [
        "<?> was expected to be instance_of\\?\n? but was\n<?>.",
        "<?> was expected to not be instance_of\\?\n? but was.",
    ],
    kind_of: [
        "<?> was expected to be kind_of\\?\n? but was\n<?>.",
        "<?> was expected to not be kind_of\\?\n? but was.",
    ],
    within_bounds: [" was expected to include", " was expected to not include"],
    nothing_raised: "<?> exception was expected but none was thrown.",
    no_message_raised: "<?> exception message was expected but none was thrown.",
    other_family_raised: "<?> family exception expected but was\n<?>.",
    other_thrown: "<?> was expected to be thrown but\n<?> was thrown.",
    message_classes: "String, Proc or Test::Unit::Assertions::AssertionMessage",
    user_message_variable: "@user_message",
    passed_variable: "@passed",
    run_method: "run",
    comparison_method: "output_failure_message",
    status_color_method: "summary_marker_color",
    ..OF_2
};

//! How this crate's classes differ between Ruby's versions.

use tu2rs_object::version::*;

differences! {
    pub struct Differences {
        enumerators_have_sizes: since(V2_0),
        file_times_have_nanoseconds: since(V1_9),
        /// An error about two paths reads `a or b` rather than `(a, b)`.
        joins_paths_with_or: before(V1_9),
        /// A bad mode is "illegal" rather than "invalid".
        modes_are_illegal: before(V1_9),
        prints_nil_by_name: before(V1_9),
        /// An IO that would block raises an error that says what to wait for.
        says_what_to_wait_for: since(V1_9),
        p_gives_its_arguments: since(V1_9),
        /// `warn` prints an Array's elements, and adds a line feed only where there is none.
        warns_like_puts: since(V2_0),
        /// `system` gives false rather than nil for a command that could not start.
        missing_commands_are_false: before(V1_9),
    }
}

pub fn differences() -> Differences {
    Differences::of(tu2rs_object::dialect().ruby)
}

//! The table of how the same text is read differently by Ruby's versions.

use tu2rs_version::*;

differences! {
    pub struct Grammar {
        /// Without them, source is bytes, `\u` is no escape and `?a` is an Integer.
        has_encodings: since(V1_9),
        /// `when 1: x`, `{1, 2}`, `foo (1, 2)` and `{ |@a| }`, which `ruby18` rewrites.
        has_early_forms: before(V1_9),
        /// A file without an encoding comment is US-ASCII.
        source_is_ascii: since(V1_9).before(V2_0),
        allows_else_without_rescue: before(V2_6),
        has_numbered_parameters: since(V2_7),
        /// `_1` cannot name a local or a method.
        reserves_numbered_parameters: since(V3_0),
        /// `it` is the parameter of a block that has no other.
        has_it: since(V3_4),
        /// The source of `/a\/b/` keeps its backslash.
        regexps_keep_escaped_delimiters: before(V2_0),
        /// `/(?<x>.)/ =~ s` assigns `x`.
        captures_assign_locals: since(V1_9),
        obeys_frozen_string_comments: since(V2_3),
        has_taint: before(V2_7),
        warns_of_unset_variables: before(V3_0),
        /// `proc {} == proc {}`
        empty_procs_are_equal: before(V2_0),
        /// `proc { :a } == proc { :a }`
        simple_procs_are_equal: since(V1_9).before(V2_0),
        /// The pairs that end a call are keywords rather than a Hash.
        has_keyword_arguments: since(V1_9),
        /// Block parameters are assigned as by `=`: they reuse outer locals, and may repeat.
        block_parameters_assign: before(V1_9),
        /// `def f(size = size)` calls `size`.
        defaults_precede_their_parameter: before(V2_2),
        /// That default is an error. In the other versions that follow, it is nil.
        refuses_circular_defaults: since(V2_7).before(V3_4),
        /// `a = *[1]` is 1, and `a, b = x` is worth an Array.
        splats_unwrap: before(V1_9),
        /// `a.b, c.d = e` evaluates `a` and `c` before `e`.
        assigns_left_to_right: since(V3_1),
        /// `self.name` reaches a private method.
        self_reaches_private_methods: since(V2_7),
        /// A call has the line of its name, not of its receiver or arguments.
        calls_have_the_line_of_their_name: since(V1_9),
        /// A `break`, `next` or `yield` with nowhere to go is refused before the program runs.
        checks_jumps: since(V1_9),
        /// `def a; class << self; yield; end; end`, on which Tilt's templates rest.
        yields_from_singleton_classes: before(V3_0),
        /// `retry` in a block restarts the call that was given the block.
        retry_restarts_calls: before(V1_9),
        /// `defined?` runs `a && b` to see whether it raises, and tells apart the locals of a block.
        defined_tries_expressions: before(V1_9),
        /// Literals whose value is unused are not made, and a key written twice stands where it is last.
        optimises_literals: since(V1_9),
        /// A local that one `eval` introduces is there for the next, and a Proc may stand for a binding.
        evals_share_locals: before(V1_9),
        /// `eval` with a binding takes the binding's file and line.
        evals_take_the_place_of_bindings: before(V3_0),
        /// Without a file, it is named `(eval at FILE:LINE)`.
        evals_name_their_caller: since(V3_3),
        /// A `SyntaxError` opens with "compile error".
        announces_compile_errors: before(V1_9),
    }
}

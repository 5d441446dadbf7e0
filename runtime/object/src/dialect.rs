//! The table of what differs between Ruby versions below the level of single methods.

mod names;

use crate::Encoding;
use crate::heap::Local;
use std::cell::Cell;
use tu2rs_version::*;

differences! {
    /// The Ruby that is running. A difference that one crate alone needs is an [`Era`] there, for [`Dialect::has`].
    pub struct Dialect {
        /// Strings know their encoding. Before that they are bytes.
        has_encodings: since(V1_9),
        /// A file without an encoding comment is US-ASCII.
        source_is_ascii: since(V1_9).before(V2_0),
        /// `require` makes paths absolute, and so loads a file once however it is spelled.
        expands_required_paths: since(V1_9),
        /// Backtraces have `block in`, `<class:A>`, `<main>` and `rescue in` labels. Without them, a
        /// frame is labelled with the name that its method was called by.
        labels_every_frame: since(V1_9),
        /// A label names the method's class, as in `Array#each`, and is in plain quotes. There is no `rescue in`.
        labels_name_classes: since(V3_4),
        /// `instance_methods`, `constants` and the like return Strings.
        reflects_with_strings: before(V1_9),
        /// A module mixed into another reaches the classes that already include that one.
        mixins_reach_includers: since(V3_0),
        /// `Klass::String` finds the top-level constant.
        scoped_constants_see_top_level: before(V2_5),
        /// A class variable may not be used at the top level, nor exist in two ancestors.
        class_variables_are_strict: since(V3_0),
        /// `NoMethodError` shows an address in place of an `inspect` of more than 65 bytes.
        abbreviates_long_receivers: before(V3_0),
        /// It says "an instance of Integer" in place of any `inspect`.
        describes_receivers_by_class: since(V3_3),
        /// A message quotes a name as 'name' rather than `name'.
        quotes_plainly: since(V3_4),
        /// A lone block parameter takes all the values, a block with no parameter list takes any, and a
        /// lambda counts its arguments only in `call`.
        yields_like_assignment: before(V1_9),
        /// `*value` tries `to_ary` before `to_a`, and `*nil` is one nil.
        splats_through_to_ary: before(V1_9),
        /// An implicit conversion asks `respond_to?`, and never tries `method_missing` unasked.
        converts_only_responders: before(V1_9),
        /// `respond_to?` asks `respond_to_missing?`.
        has_respond_to_missing: since(V1_9),
        /// `respond_to?` admits protected methods.
        responds_to_protected: before(V2_0),
        /// A protected method of one object is out of reach for others of its class.
        protects_singleton_methods: since(V1_9),
        /// `!` can be redefined.
        negation_is_a_method: since(V1_9),
        /// A wrong number of arguments reads `(given 1, expected 2)` rather than `(1 for 2)`.
        says_given_and_expected: since(V2_3),
        /// It shows `1..2` or `1+` for a method written in Ruby, rather than the nearest count.
        shows_ranges_of_counts: since(V2_0),
        /// It is reported at the line of the call.
        blames_the_caller: before(V1_9),
        /// A Hash that ends the arguments may be taken as keywords.
        hashes_pass_for_keywords: before(V3_0),
        builtins_take_hashes_as_keywords: since(V1_9).before(V3_0),
        /// `**` takes keys that are not Symbols, and errors inspect the keys that they name.
        keywords_may_be_any_key: since(V2_7),
        /// `**` of an empty Hash passes that Hash.
        passes_empty_keywords: before(V2_7),
        /// It is left out again if the method has no room for it.
        spares_empty_keywords: since(V2_5).before(V2_7),
        /// Of two equal keys, the one that `**` brings later is dropped.
        splats_keep_earlier_keys: before(V2_2),
        /// A wrong number of arguments is reported with the required keywords.
        recalls_required_keywords: since(V2_5),
        /// A lambda that is yielded one Array takes its elements, if they are as many as it needs.
        lambdas_spread_when_yielded: since(V2_2).before(V2_5),
        /// A call that Ruby 3.0 would read differently is warned about.
        warns_of_loose_keywords: since(V2_7).before(V3_0),
        /// A block written `|a, **k|` spreads a lone Array.
        keywords_make_blocks_spread: before(V3_2),
        /// So does one written `|*a, **k|`.
        keywords_make_splats_spread: before(V3_0),
        nil_splats_to_no_pairs: since(V3_4),
        /// `def` gives the method's name rather than nil.
        def_gives_name: since(V2_1),
        /// A bare `super` works in the block of `define_method`.
        passes_block_arguments_to_super: before(V1_9),
        /// Before that there are Fixnum and Bignum.
        integers_are_one_class: since(V2_4),
        /// Assigning a module to a constant of a nameless one names it, as the `module` keyword always does.
        names_under_nameless_modules: since(V3_0),
        /// Setting a constant calls `const_added`.
        announces_constants: since(V3_2),
        /// In verbose mode, reading an instance variable that was never set is warned about.
        warns_of_unset_variables: before(V3_0),
        ranges_are_frozen: since(V3_0),
        ranges_may_lack_an_end: since(V2_6),
        /// An error in comparing the ends becomes "bad value for range".
        ranges_hide_errors: before(V2_5),
        /// `initialize_clone` is told of `freeze:`.
        clones_pass_on_freezing: since(V3_0),
        /// A key may be added to a Hash inside its `each`, which does not visit that key.
        hashes_grow_while_iterated: before(V1_9),
        /// nil, Symbols and numbers may have instance variables, and no number is frozen.
        immediates_hold_variables: before(V2_0),
        symbols_hold_variables: before(V2_1),
        /// So may true and false.
        nil_holds_variables: before(V2_2),
        /// Each Float is an object of its own, so that equal ones are not the same one.
        boxes_floats: before(V2_0),
        /// A Hash's order follows the hash codes of its keys.
        hashes_follow_codes: before(V1_9),
        /// Equal Strings that are copied to be keys become one object.
        hashes_share_string_keys: since(V2_2),
        /// The interpreter makes its own errors by calling `new`.
        errors_are_made_by_new: before(V2_1),
        /// A bare `private` in an evaluated string holds for the code after the `eval` too.
        eval_shares_visibility: before(V1_9),
        /// In `instance_eval` of a string, the constants of the object's class come before those around the caller.
        evaluates_inside_the_class: since(V3_1),
        /// An autoload calls the `require` that the program may have redefined.
        autoload_calls_require: since(V3_1),
    }
}

impl Dialect {
    pub const fn has(&self, era: Era) -> bool {
        self.ruby.has(era)
    }

    /// The encoding of strings made from Rust text. It stands in for UTF-8.
    #[inline]
    pub const fn literal_encoding(&self) -> Encoding {
        if self.has_encodings { Encoding::UTF_8 } else { Encoding::BINARY }
    }

    /// The least width of the address in `#<Object:0x…>`.
    pub const fn address_digits(&self) -> usize {
        match self.ruby {
            V1_8 => 0,
            ruby if ruby.has(before(V2_3)) => 14,
            _ => 16,
        }
    }

    /// How the message of a `LoadError` starts.
    pub const fn cannot_load(&self) -> &'static str {
        if self.has(since(V1_9)) { "cannot load such file" } else { "no such file to load" }
    }

    /// How the message of a failed implicit conversion starts.
    pub const fn no_conversion(&self) -> &'static str {
        if self.has(since(V2_0)) { "no implicit conversion of" } else { "can't convert" }
    }
}

static DIALECTS: [Dialect; Version::ALL.len()] = {
    let mut all = [Dialect::of(V3_1); Version::ALL.len()];
    let mut index = 0;
    while index < all.len() {
        all[index] = Dialect::of(Version::ALL[index]);
        index += 1;
    }
    all
};

static CHOSEN: Local<Cell<&'static Dialect>> = Local::new(Cell::new(&DIALECTS[V3_1 as usize]));

#[inline]
pub fn dialect() -> &'static Dialect {
    CHOSEN.get()
}

/// That of the Ruby which the runtime is written for.
pub(crate) fn usual() -> &'static Dialect {
    &DIALECTS[V3_1 as usize]
}

pub(crate) fn choose(ruby: Version) {
    CHOSEN.set(&DIALECTS[ruby as usize]);
}

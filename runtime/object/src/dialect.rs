//! The table of what differs between Ruby versions below the level of single methods.

use crate::Encoding;
use crate::heap::Local;
use std::cell::Cell;

pub struct Dialect {
    /// `RUBY_VERSION`.
    pub version: &'static str,
    pub patch_level: i64,
    pub release_date: &'static str,
    /// `require` makes paths absolute, and so loads a file once however it is spelled.
    pub expands_required_paths: bool,
    /// How the message of a `LoadError` starts.
    pub cannot_load: &'static str,
    /// The encoding of literals and of strings made from Rust text. It stands in for UTF-8.
    pub literal_encoding: Encoding,
    /// Backtraces have `block in`, `<class:A>`, `<main>` and `rescue in` labels. Without them, a
    /// frame is labelled with the name that its method was called by.
    pub labels_every_frame: bool,
    /// `instance_methods`, `constants` and the like return Strings.
    pub reflects_with_strings: bool,
    /// `#<Object:0x…>` shows sixteen digits.
    pub pads_addresses: bool,
    /// A module mixed into another reaches the classes that already include that one.
    pub mixins_reach_includers: bool,
    /// `Klass::String` finds the top-level constant.
    pub scoped_constants_see_top_level: bool,
    /// A class variable may not be used at the top level, nor exist in two ancestors.
    pub class_variables_are_strict: bool,
    /// `NoMethodError` shows an address in place of a longer `inspect`.
    pub longest_described_receiver: usize,
    /// How the message of a failed implicit conversion starts.
    pub no_conversion: &'static str,
    /// A lone block parameter takes all the values, a block with no parameter list takes any, and a
    /// lambda counts its arguments only in `call`.
    pub yields_like_assignment: bool,
    /// `*value` tries `to_ary` before `to_a`, and `*nil` is one nil.
    pub splats_through_to_ary: bool,
    /// An implicit conversion asks `respond_to?`, and never tries `method_missing` unasked.
    pub converts_only_responders: bool,
    /// `respond_to?` asks `respond_to_missing?`, and denies protected methods.
    pub has_respond_to_missing: bool,
    /// `!` can be redefined.
    pub negation_is_a_method: bool,
    /// A wrong number of arguments reads `(1 for 2)`, and is reported at the line of the call.
    pub blames_the_caller: bool,
    /// `def` gives the method's name rather than nil.
    pub def_gives_name: bool,
    /// A bare `super` works in the block of `define_method`.
    pub passes_block_arguments_to_super: bool,
    /// Ranges are frozen, and may lack an end.
    pub ranges_are_frozen_and_open: bool,
    /// A key may be added to a Hash inside its `each`, which does not visit that key.
    pub hashes_grow_while_iterated: bool,
    /// nil, Symbols and numbers may have instance variables.
    pub immediates_hold_variables: bool,
    /// The sorted names of this Ruby's own methods and constants, in the format of `data/`.
    pub known_names: &'static str,
}

pub const RUBY_31: Dialect = Dialect {
    version: "3.1.2",
    patch_level: 20,
    release_date: "2022-04-12",
    expands_required_paths: true,
    cannot_load: "cannot load such file",
    literal_encoding: Encoding::UTF_8,
    labels_every_frame: true,
    reflects_with_strings: false,
    pads_addresses: true,
    mixins_reach_includers: true,
    scoped_constants_see_top_level: false,
    class_variables_are_strict: true,
    no_conversion: "no implicit conversion of",
    longest_described_receiver: usize::MAX,
    yields_like_assignment: false,
    splats_through_to_ary: false,
    converts_only_responders: false,
    has_respond_to_missing: true,
    negation_is_a_method: true,
    blames_the_caller: false,
    def_gives_name: true,
    passes_block_arguments_to_super: false,
    ranges_are_frozen_and_open: true,
    hashes_grow_while_iterated: false,
    immediates_hold_variables: false,
    known_names: include_str!("../data/ruby-3.1-names.txt"),
};

pub const RUBY_18: Dialect = Dialect {
    version: "1.8.7",
    patch_level: 374,
    release_date: "2013-06-27",
    expands_required_paths: false,
    cannot_load: "no such file to load",
    literal_encoding: Encoding::BINARY,
    labels_every_frame: false,
    reflects_with_strings: true,
    pads_addresses: false,
    mixins_reach_includers: false,
    scoped_constants_see_top_level: true,
    class_variables_are_strict: false,
    no_conversion: "can't convert",
    longest_described_receiver: 65,
    yields_like_assignment: true,
    splats_through_to_ary: true,
    converts_only_responders: true,
    has_respond_to_missing: false,
    negation_is_a_method: false,
    blames_the_caller: true,
    def_gives_name: false,
    passes_block_arguments_to_super: true,
    ranges_are_frozen_and_open: false,
    hashes_grow_while_iterated: true,
    immediates_hold_variables: true,
    known_names: include_str!("../data/ruby-1.8-names.txt"),
};

static CHOSEN: Local<Cell<&'static Dialect>> = Local::new(Cell::new(&RUBY_31));

#[inline]
pub fn dialect() -> &'static Dialect {
    CHOSEN.get()
}

pub(crate) fn choose(dialect: &'static Dialect) {
    CHOSEN.set(dialect);
}

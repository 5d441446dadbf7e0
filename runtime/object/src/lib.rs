//! Ruby's object model: values, the collector, classes, dispatch and frames.
//!
//! # Writing a built-in method
//!
//! ```text
//! classes::string()
//!     .def0("bytesize", |this| ok(this.to_str()?.len()))
//!     .defn("center", 1..=2, center);              // fn(this: Value, args: &[Value]) -> Result
//! classes::string().metaclass().def1("try_convert", try_convert);
//! classes::kernel().defn("puts", .., puts).module_function("puts");
//! let set = classes::object().define_class("Set", classes::object());
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | test a value's shape | `as_small`, `as_float`, `as_string`, `as_array`, `as_hash`, `as_range`, `as_symbol`, `as_proc`, `as_class`, `data::<T>` |
//! | convert as Ruby does | `to_i64`, `to_f64`, `to_str`, `try_to_str`, `to_ary`, `to_hash`, `to_name`, `to_s`, `inspect` |
//! | return a Rust value | [`ok`], or `.into()` |
//! | call Ruby | `send`, `send_with`, `try_send`, `iterate`, `is_equal`, `compare`, `matches`, `plus`… |
//! | use the block | [`block`], [`required_block`], [`yield_`], [`Proc::call`]; stop an `iterate` with `Err(block_break(value))` |
//! | read keywords | [`split_keywords`], [`named_keywords`], [`forward`] |
//! | raise | [`type_error`] and its like, [`Error::new`], [`Error::of`]; [`unsupported`] for a gap |
//! | rescue | `Err(error) if error.is_a(class)`; pass every other error on |
//! | keep state | in an object, `set_data` or an ivar without `@`; in a static, [`Global`] |
//!
//! Values in `Vec`s, maps, closures and structs need no rooting. Two rules remain: a static that
//! holds a value is a [`Global`], and no `Ref` from `bytes()`, `items()` or a `RefCell` is held
//! while Ruby code runs.
#![deny(unsafe_code)]
#![allow(clippy::type_complexity, reason = "function pointers read best spelled out")]

mod arguments;
mod array;
mod backtrace;
mod cache;
pub mod children;
mod class;
pub mod classes;
mod coerce;
mod context;
mod convert;
pub mod coverage;
mod dialect;
mod dispatch;
mod encoding;
mod error;
pub mod events;
mod exception;
mod gap;
mod globals;
mod hash;
mod heap;
pub mod interrupts;
pub mod language;
mod load_guard;
mod method;
mod number;
mod operators;
pub mod output;
pub mod overlay;
mod procs;
pub mod program;
mod protocol;
mod range;
mod scope;
mod signature;
mod stack;
mod string;
mod symbol;
mod value;
mod warning;
mod watcher;

pub use arguments::{ArgList, Args, Arguments, forward, keywords_given, named_keywords, split_keywords};
pub use array::RArray;
pub use backtrace::{Backtrace, Location};
pub use class::{Allocator, Arity, Class, Constant, ConstantValue, constant_path, with_origin};
pub use context::{
    DefaultVisibility, Site, caller, last_line, last_match, ruby_location, running_method, set_last_line,
    set_last_match,
};
pub use convert::{IntoValue, ok};
pub use dialect::{Dialect, dialect};
pub use dispatch::{CallStyle, no_method_error, refine_names};
pub use encoding::Encoding;
pub use error::{Error, Result, argument_error, index_error, io_error, range_error, runtime_error, type_error};
pub use exception::{Handling, backtrace_of, current_exception, message_of, set_current_exception};
pub use gap::{fatal_error, pending_gap, take_gap, unsupported};
pub use globals::{
    alias_global, define_global, global, global_names, hook_global, is_global_defined, read_global, read_only,
    set_global, stored_globals,
};
pub use hash::{Pairs, RHash, hash_bytes, mix_hashes, take_unfixed_walk};
pub use heap::{
    Global, HeapCounts, Weak, allocations, collect_garbage, collection_count, free_slots, heap_counts,
    hidden_references, interrupt_after_collections, live_objects, set_collection_enabled,
};
pub use language::{block_break, call_super, call_super_with};
pub use load_guard::{guard_loading, set_load_guard};
pub use method::{Builtin, Code, Definition, Implementation, Method, Visibility};
pub use operators::note_redefinition;
pub use procs::{BlockArg, IntoBlock, Proc, block, required_block, yield_};
pub use program::Library;
pub use protocol::{guard_recursion, is_inspecting, set_inspecting, with_fresh_inspections};
pub use range::Range;
pub use scope::{Scope, expose_locals, main_object};
pub use signature::{Parameter, ParameterKind, Signature};
pub use stack::{Coroutine, Resumed, catch_panic, check_stack, foreign, line, with_block};
pub use stack::{Line, Origin, RustPlace, note_place, trace_origins_with};
pub use string::{RString, Scan, interned};
pub use symbol::{IntoName, Name, Symbol, sym};
pub use tu2rs_version::{self as version, Era, Version};
pub use value::{FALSE, NIL, TRUE, UNSET, Value};
pub use warning::{warn, warn_at, warn_deprecated, warn_verbose};
pub use watcher::{TracedCall, Watcher, trace_calls, watch};

/// The exit status of a run that tu2rs itself could not complete.
pub const COULD_NOT_RUN: u8 = 2;

/// Makes this thread Ruby's, and runs `define` and then `program` on Ruby's stack. A process does
/// this once. With `TU2RS_GC_STRESS` set, `program` runs with a collection at every allocation.
pub fn start(ruby: Version, define: impl FnOnce(), program: impl FnOnce() -> u8) -> u8 {
    dialect::choose(ruby);
    heap::claim_thread();
    let mut steps = Some((define, program));
    let mut status = COULD_NOT_RUN;
    let outcome = stack::on_main_stack(&mut || {
        let (define, program) = steps.take().expect("it runs once");
        symbol::reserve_symbols();
        classes::define();
        define();
        method::CORE_IS_DEFINED.set(true);
        let _: Option<_> = *class::OWN_REQUIRE;
        gap::record_panics();
        if std::env::var_os("TU2RS_GC_STRESS").is_some() {
            heap::set_stress();
        }
        status = program();
        Ok(NIL)
    });
    if let Some(panic) = outcome.err().and_then(Error::gap).and_then(|gap| gap.ivar("message").as_string()) {
        eprintln!("tu2rs: {}", panic.text());
    }
    if !output::finish() && status == 0 {
        eprintln!("tu2rs: cannot write to standard output");
        return COULD_NOT_RUN;
    }
    status
}

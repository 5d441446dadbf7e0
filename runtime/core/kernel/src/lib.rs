//! Ruby's Kernel, Module, Proc, exceptions and require for tu2rs.
#![forbid(unsafe_code)]

mod atoms;
mod class;
mod collector;
mod control;
mod environment;
mod exception;
mod exit;
mod finalizers;
mod loading;
mod locations;
mod method;
mod module;
mod names;
mod object;
mod object_space;
mod procs;
mod trace_point;
mod traced_globals;
mod weak_map;

pub use environment::set_command_line;
pub use exception::report::describe_error;
pub use exit::{finish, run_exit_blocks};
pub use loading::{
    BUILT_IN_FOLDER, LIBRARIES, LeftOut, add_companion, leave_out, load_outline, require_companions, run_main_file,
    set_load_path,
};

/// Defines the classes and methods of this crate.
pub fn define() {
    object::define();
    atoms::define();
    module::define();
    class::define();
    procs::define();
    method::define();
    exception::define();
    locations::define();
    control::define();
    exit::define();
    loading::define();
    object_space::define();
    collector::define();
    weak_map::define();
    environment::define();
    traced_globals::define();
    trace_point::define();
}

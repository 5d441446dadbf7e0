//! Ruby's Fiber, Thread, Mutex and Queue for tu2rs. They are coroutines on the one thread that
//! runs Ruby.
#![forbid(unsafe_code)]

mod continuation;
mod fiber;
mod group;
mod masks;
mod monitor;
mod mutex;
mod queue;
mod ractor;
mod scheduler;
mod thread;
mod timeout;

pub use scheduler::TURN_IS_HELD;
use tu2rs_object::Library;

pub use continuation::load as define_continuations;

pub const LIBRARIES: &[Library] = &[
    Library::new("continuation", continuation::load),
    Library::new("fiber", || Ok(())),
    Library::new("monitor", monitor::load),
    Library::new("thread", || Ok(())),
    Library::new("timeout", timeout::load),
];

/// Defines the classes and methods of this crate.
pub fn define() {
    let thread = thread::define();
    group::define();
    fiber::define();
    mutex::define(thread);
    queue::define(thread);
    const STARTS_WITH_RUBYGEMS: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V1_9);
    if tu2rs_object::dialect().knows("Object::Ractor") {
        ractor::define();
    }
    if tu2rs_object::dialect().has(STARTS_WITH_RUBYGEMS) {
        // RubyGems loads the library.
        tu2rs_object::classes::object().autoload("Monitor", "monitor").autoload("MonitorMixin", "monitor");
    }
}

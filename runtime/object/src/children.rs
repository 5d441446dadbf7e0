//! Child processes that run on this runtime: forked ones, and those started as `RbConfig.ruby`.
//!
//! A gap in one must not pass for a failure that the suite expects of it. So the child leaves the
//! message in a file, and the suite's process makes it a gap of its own when it reaps a child.

use crate::{Global, Result, output, program, unsupported};
use std::cell::{Cell, OnceCell, RefCell};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Tells a child that was started as Ruby where to leave a gap. `ENV` does not show it.
pub const GAP_FILE_VARIABLE: &str = "TU2RS_GAP_FILE";

#[derive(Default)]
struct Children {
    fork_hooks: RefCell<Vec<Rc<dyn Fn()>>>,
    ending: Cell<Option<fn(Result) -> !>>,
    gap_file: OnceCell<PathBuf>,
}

static CHILDREN: Global<Children> = Global::new(Children::default);
static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// Whether this process is such a child, and so has no part in reporting the run.
pub fn is_child() -> bool {
    IS_CHILD.load(Relaxed)
}

/// Runs `hook` in each forked child, where no other OS thread is left.
pub fn on_fork(hook: impl Fn() + 'static) {
    CHILDREN.fork_hooks.borrow_mut().push(Rc::new(hook));
}

/// Prepares for `fork`, which gives 0 in the child, and runs it.
pub fn fork(fork: fn() -> io::Result<i32>) -> io::Result<i32> {
    gap_file();
    let pid = output::across_fork(fork)?;
    if pid == 0 {
        IS_CHILD.store(true, Relaxed);
        let hooks = CHILDREN.fork_hooks.borrow().clone();
        hooks.iter().for_each(|hook| hook());
    }
    Ok(pid)
}

/// Marks a process that was started as Ruby.
pub fn become_child() {
    IS_CHILD.store(true, Relaxed);
    if let Some(file) = std::env::var_os(GAP_FILE_VARIABLE) {
        CHILDREN.gap_file.get_or_init(|| file.into());
    }
}

/// Sets what [`end`] does.
pub fn set_ending(ending: fn(Result) -> !) {
    CHILDREN.ending.set(Some(ending));
}

/// Ends a child whose main code gave `outcome`, without returning into its parent's callers.
pub fn end(outcome: Result) -> ! {
    CHILDREN.ending.get().expect("the runtime sets it at the start")(outcome)
}

/// It exists only from a child's gap until that is collected.
pub fn gap_file() -> &'static Path {
    CHILDREN.gap_file.get_or_init(|| {
        // The gap of a child that nobody waited for still fails the run.
        program::on_exit(Box::new(|| _ = collect_gap()));
        std::env::temp_dir().join(format!("tu2rs-gap-{:x}", RandomState::new().hash_one(std::process::id())))
    })
}

pub(crate) fn leave_gap(message: &str) {
    if let Some(file) = CHILDREN.gap_file.get().filter(|_| is_child()) {
        // The file is there already if another gap came first.
        drop(std::fs::File::create_new(file).and_then(|mut file| file.write_all(message.as_bytes())));
    }
}

/// Fails with the gap that a child has met, if one has.
pub fn collect_gap() -> Result<()> {
    let Some(file) = CHILDREN.gap_file.get().filter(|_| !is_child()) else { return Ok(()) };
    let Ok(message) = std::fs::read_to_string(file) else { return Ok(()) };
    drop(std::fs::remove_file(file));
    Err(unsupported(format!("what a child process did: {}", message.trim_start_matches("tu2rs does not support "))))
}

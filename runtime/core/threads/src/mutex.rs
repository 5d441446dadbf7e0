//! Mutex and ConditionVariable.

use crate::masks::{Timing, masked};
use crate::scheduler::{self, Thread, Wait};
use crate::thread::thread_error;
use tu2rs_object::*;

const FIBERS_OWN_LOCKS: Era = version::since(Version::V3_0);

pub(crate) fn define(thread: Class) {
    let mutex = thread
        .define_class("Mutex", classes::object())
        .def0("lock", lock)
        .def0("unlock", unlock)
        .def0("try_lock", |this| ok(try_lock(this)))
        .def0("locked?", |this| ok(owner(this).is_some()))
        .def0("owned?", |this| ok(is_owned(this)))
        .def0("synchronize", synchronize)
        .defn("sleep", 0..=1, sleep);
    let condition = thread
        .define_class("ConditionVariable", classes::object())
        .defn("wait", 1..=2, wait)
        .def0("signal", |this| Ok(wake(this, 1)))
        .def0("broadcast", |this| Ok(wake(this, usize::MAX)))
        .def0("marshal_dump", refuse_dump)
        .undef("initialize_copy");
    classes::object().define_constant("Mutex", mutex).define_constant("ConditionVariable", condition);
}

pub(crate) fn refuse_dump(this: Value) -> Result {
    Err(type_error(format!("can't dump {}", this.class())))
}

/// A thread that ends lets go of its locks.
pub(crate) fn owner(lock: Value) -> Option<Value> {
    lock.ivar("owner").data::<Thread>().filter(|thread| thread.is_alive()).map(|thread| thread.object)
}

pub(crate) fn is_owned(lock: Value) -> bool {
    owner(lock) == Some(scheduler::current().object) && lock.ivar("fiber") == owning_fiber()
}

fn owning_fiber() -> Value {
    Coroutine::current().filter(|_| dialect().has(FIBERS_OWN_LOCKS)).map_or(NIL, Coroutine::as_value)
}

pub(crate) fn try_lock(lock: Value) -> bool {
    let is_free = owner(lock).is_none();
    if is_free {
        lock.put_ivar("owner", scheduler::current().object);
        lock.put_ivar("fiber", owning_fiber());
    }
    is_free
}

pub(crate) fn lock(this: Value) -> Result {
    if is_owned(this) {
        return Err(thread_error("deadlock; recursive locking"));
    }
    if !try_lock(this) {
        // Ruby 1.8's `unlock` says whether anyone waited.
        let count = |step| this.put_ivar("waiting", this.ivar("waiting").as_small().unwrap_or(0) + step);
        count(1);
        let outcome = scheduler::wait_until(Wait::ForOthers, &mut || try_lock(this));
        count(-1);
        outcome?;
    }
    Ok(this)
}

pub(crate) fn unlock(this: Value) -> Result {
    match owner(this) {
        None => return Err(thread_error("Attempt to unlock a mutex which is not locked")),
        Some(_) if !is_owned(this) => {
            return Err(thread_error("Attempt to unlock a mutex which is locked by another thread/fiber"));
        }
        Some(_) => this.put_ivar("owner", NIL),
    }
    scheduler::note_progress();
    Ok(this)
}

fn synchronize(this: Value) -> Result {
    let block = block().ok_or_else(|| thread_error("must be called with a block"))?;
    lock(this)?;
    let result = block.call(());
    unlock(this).and(result)
}

/// Lets go of the lock while it sleeps, and gives whether it was woken.
pub(crate) fn sleep_unlocked(this: Value, limit: Option<&Value>) -> Result<bool> {
    let wait = scheduler::limited(limit)?;
    unlock(this)?;
    let woken = scheduler::sleep(wait);
    masked(vec![(classes::object(), Timing::Never)], || lock(this)).and(woken)
}

fn sleep(this: Value, args: &[Value]) -> Result {
    let began = std::time::Instant::now();
    ok(sleep_unlocked(this, args.first())?.then(|| began.elapsed().as_secs_f64().round() as i64))
}

/// Runs `sleep` with the current thread among those that signalling `condition` wakes.
pub(crate) fn while_waiting(condition: Value, sleep: impl FnOnce() -> Result) -> Result {
    let (waiters, thread) =
        (condition.ivar("waiters").as_array().unwrap_or_else(RArray::empty), scheduler::current().object);
    condition.put_ivar("waiters", waiters);
    waiters.push(thread);
    let result = sleep();
    waiters.items_mut().retain(|&waiter| waiter != thread);
    result
}

fn wait(this: Value, args: &[Value]) -> Result {
    let (lock, limit) = (args[0], args.get(1).copied().unwrap_or(NIL));
    // Before Ruby 1.9 a Mutex has only Kernel's `sleep`.
    if lock.find_method("sleep").is_some_and(Method::is_core) {
        return while_waiting(this, || sleep_unlocked(lock, Some(&limit)).and(Ok(this)));
    }
    while_waiting(this, || lock.send("sleep", limit))
}

pub(crate) fn wake(condition: Value, count: usize) -> Value {
    let waiters = std::iter::from_fn(|| condition.ivar("waiters").as_array()?.shift());
    waiters.take(count).filter_map(Value::data::<Thread>).for_each(|thread| thread.wake());
    condition
}

//! Thread, Fiber and Queue.

use crate::kit::*;
use std::time::Instant;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        class_at("Thread::Queue").wrap("pop shift deq", 0..=2, |this, args, later| patiently(this, args, later, 0));
        class_at("Thread::SizedQueue").wrap("push << enq", 1..=3, |this, args, later| patiently(this, args, later, 1));
        class_at("Thread")
            .adapt("initialize", |this, args, later| {
                this.put_ivar("storage", storage()?.copy());
                later.run(this, args)
            })
            .metaclass()
            .def0("each_caller_location", |_| {
                let block = required_block()?;
                let callers = Backtrace(Backtrace::here().0.into_iter().skip(2).collect()).to_objects()?;
                callers.iter().try_for_each(|location| block.call(location).map(drop)).and(Ok(NIL))
            });
        class_at("Fiber")
            .wrap("initialize", .., initialize_fiber)
            .def0("storage", |this| check_current(this).and_then(|()| ok(storage()?.copy())))
            .def1("storage=", |this, given| {
                check_current(this)?;
                this.put_ivar("storage", checked_storage(given)?);
                Ok(given)
            })
            .metaclass()
            .def1("[]", |_, key| ok(storage()?.get(storage_key(key)?)?))
            .def2("[]=", |_, key, value| match value {
                NIL if dialect().has(since(V3_3)) => storage()?.delete(storage_key(key)?).and(Ok(NIL)),
                _ => storage()?.set(storage_key(key)?, value).and(Ok(value)),
            })
            .def0("blocking", |_| {
                let fiber = current_fiber()?;
                let was_blocking = fiber.ivar("blocking");
                fiber.put_ivar("blocking", true);
                let outcome = yield_(fiber);
                fiber.put_ivar("blocking", was_blocking);
                outcome
            })
    }),
    during(since(V3_3), || {
        class_at("Thread::Queue").def0("freeze", |this| Err(type_error(format!("cannot freeze {}", this.inspect()?))))
    }),
    during(since(V3_4), || {
        class_at("Ractor")
            .metaclass()
            .def0("main?", |this| ok(this.send("current", ())? == this.send("main", ())?))
            .def1("[]", |this, key| this.send("current", ())?.get(key))
            .def2("[]=", |this, key, value| this.send("current", ())?.set(key, value))
            .def1("store_if_absent", |this, key| {
                this.get(key)?.non_nil().map_or_else(|| this.set(key, yield_(NIL)?), Ok)
            })
    }),
];

/// With `timeout:`, waits at most that long for an item or for room. `items` is how many arguments are items.
fn patiently(this: Value, args: &[Value], later: Builtin, items: usize) -> Result {
    const PAUSE: f64 = 0.002;
    let is_limit = |keywords: &RHash| args.len() > items && keywords.option("timeout").is_some();
    let (positional, keywords) = split_keywords(args);
    let Some(keywords) = keywords.filter(is_limit) else { return later.run(this, args) };
    let [Some(limit)] = named_keywords(Some(keywords), ["timeout"])?.map(|limit| limit?.non_nil()) else {
        return later.run(this, positional);
    };
    if argument(positional, items).is_truthy() {
        return Err(argument_error("can't set a timeout if non_block is enabled"));
    }
    let (seconds, start) = (seconds_of(limit)?, Instant::now());
    let must_wait = || {
        let blocked_at = if items == 0 { 0 } else { this.send("max", ())?.to_i64()? };
        let size = this.send("size", ())?.to_i64()?;
        Ok(this.send("closed?", ())?.is_falsy() && if items == 0 { size == 0 } else { size >= blocked_at })
    };
    while must_wait()? {
        let left = seconds - start.elapsed().as_secs_f64();
        if left <= 0.0 {
            return Ok(NIL);
        }
        classes::kernel().value().send("sleep", left.min(PAUSE))?;
    }
    later.run(this, positional)
}

fn seconds_of(limit: Value) -> Result<f64> {
    match limit {
        TRUE | FALSE => Err(type_error(format!("no implicit conversion to float from {limit:?}"))),
        _ if limit.as_string().is_some() => Err(type_error("no implicit conversion to float from string")),
        _ => limit.to_f64(),
    }
}

fn current_fiber() -> Result {
    class_at("Fiber").value().send("current", ())
}

/// A thread's first fiber starts with what the thread was given.
fn storage() -> Result<RHash> {
    let fiber = current_fiber()?;
    if fiber.ivar("storage").is_nil() {
        let thread = class_at("Thread").value().send("current", ())?;
        fiber.put_ivar("storage", thread.ivar("storage").as_hash().unwrap_or_default().copy());
    }
    fiber.ivar("storage").to_hash()
}

fn storage_key(key: Value) -> Result {
    match key.as_symbol() {
        None if dialect().has(since(V3_4)) => ok(key.to_name()?),
        None => Err(type_error(format!("wrong argument type {} (expected Symbol)", key.description()))),
        Some(_) => Ok(key),
    }
}

fn checked_storage(given: Value) -> Result<RHash> {
    let Some(given) = given.non_nil() else { return Ok(RHash::new()) };
    let hash = given.as_hash().ok_or_else(|| argument_error("storage must be a hash"))?;
    if given.is_frozen() {
        return Err(Error::new(classes::frozen_error(), "storage must not be frozen"));
    }
    match hash.keys().into_iter().find(|key| key.as_symbol().is_none()) {
        Some(key) => Err(type_error(format!("wrong argument type {} (expected Symbol)", key.description()))),
        None => Ok(hash.copy()),
    }
}

fn check_current(fiber: Value) -> Result<()> {
    if fiber == current_fiber()? {
        return Ok(());
    }
    Err(argument_error("Fiber storage can only be accessed from the Fiber it belongs to"))
}

fn initialize_fiber(this: Value, args: &[Value], later: Builtin) -> Result {
    let given = split_keywords(args).1.and_then(|keywords| keywords.option("storage")).filter(|&given| given != TRUE);
    this.put_ivar("storage", given.map_or_else(|| storage().map(RHash::copy), checked_storage)?);
    later.run(this, args)
}

//! The `sync` library: a lock that is shared or exclusive, and that a thread may take again.

use tu2rs_object::*;
use tu2rs_system::{argument, ensure};

const SHORT_NAMES: [(&str, &str); 7] = [
    ("locked?", "sync_locked?"),
    ("shared?", "sync_shared?"),
    ("exclusive?", "sync_exclusive?"),
    ("lock", "sync_lock"),
    ("unlock", "sync_unlock"),
    ("try_lock", "sync_try_lock"),
    ("synchronize", "sync_synchronize"),
];

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Sync_m");
    for mode in ["UN", "SH", "EX"] {
        module.define_constant(mode, sym(mode));
    }
    let error = module.define_class("Err", classes::standard_error());
    error.define_class("UnknownLocker", error);
    error.define_class("LockModeFailer", error);
    module
        .attr_accessor("sync_mode sync_waiting sync_sh_locker sync_ex_locker sync_ex_count")
        .def0("sync_locked?", |this| ok(this.ivar("@sync_mode") != sym("UN")))
        .def0("sync_shared?", |this| ok(this.ivar("@sync_mode") == sym("SH")))
        .def0("sync_exclusive?", |this| ok(this.ivar("@sync_mode") == sym("EX")))
        .defn("sync_try_lock", 0..=1, try_lock)
        .defn("sync_lock", 0..=1, lock)
        .defn("sync_unlock", 0..=1, unlock)
        .defn("sync_synchronize", 0..=1, |this, args| {
            lock(this, args)?;
            ensure(yield_(()), || unlock(this, &[]))
        })
        .def0("sync_initialize", initialize)
        .defn("initialize", .., |this, args| call_super(forward(args)).and_then(|_| initialize(this)))
        .private("sync_initialize");
    module
        .metaclass()
        .def1("append_features", |_, target| {
            call_super(target)?;
            if target.is_a(classes::class()) { add_short_names(target.to_class()?) } else { Ok(NIL) }
        })
        .def1("extend_object", |_, object| {
            call_super(object)?;
            add_short_names(object.singleton_class()?).and_then(|_| initialize(object))
        });
    let class = classes::object().define_class("Sync", classes::object());
    class.value().send("include", module)?;
    classes::object().define_constant("Synchronizer_m", module).define_constant("Synchronizer", class);
    Ok(())
}

fn add_short_names(class: Class) -> Result {
    SHORT_NAMES
        .into_iter()
        .try_for_each(|(new, old)| class.alias_method(Symbol::literal(new), Symbol::literal(old)))?;
    Ok(NIL)
}

fn initialize(this: Value) -> Result {
    this.put_ivar("@sync_mode", sym("UN"));
    this.put_ivar("@sync_waiting", RArray::empty());
    this.put_ivar("@sync_sh_locker", RHash::new());
    this.put_ivar("@sync_ex_locker", NIL);
    this.put_ivar("@sync_ex_count", 0);
    Ok(NIL)
}

fn threads() -> Result {
    constant_path("Thread")
}

fn mode_of(args: &[Value]) -> Result {
    let mode = argument(args, 0).non_nil().unwrap_or(sym("EX"));
    if ["UN", "SH", "EX"].into_iter().any(|known| sym(known) == mode) {
        return Ok(mode);
    }
    let class = constant_path("Sync_m::Err::LockModeFailer")?.to_class()?;
    Err(Error::new(class, format!("Unknown lock mode({})", mode.to_s()?.text())))
}

fn try_lock(this: Value, args: &[Value]) -> Result {
    let (mode, thread) = (mode_of(args)?, threads()?.send("current", ())?);
    if mode == sym("UN") {
        return unlock(this, &[]);
    }
    let (sharers, owner) = (this.ivar("@sync_sh_locker").to_hash()?, this.ivar("@sync_ex_locker"));
    let shares = sharers.get(thread)?;
    if owner.is_nil() && mode == sym("SH") {
        sharers.set(thread, shares.unwrap_or(0.into()).plus(1)?)?;
    } else if owner == thread || (owner.is_nil() && sharers.len() == usize::from(shares.is_some())) {
        this.put_ivar("@sync_ex_locker", thread);
        this.put_ivar("@sync_ex_count", this.ivar("@sync_ex_count").plus(1)?);
    } else {
        return Ok(FALSE);
    }
    note_mode(this).and(Ok(TRUE))
}

fn lock(this: Value, args: &[Value]) -> Result {
    while try_lock(this, args)?.is_falsy() {
        this.ivar("@sync_waiting").to_ary()?.push(threads()?.send("current", ())?);
        threads()?.send("stop", ())?;
    }
    Ok(this)
}

/// An exclusive hold is given up before a shared one, unless a shared one is named.
fn unlock(this: Value, args: &[Value]) -> Result {
    let (mode, thread) = (mode_of(args)?, threads()?.send("current", ())?);
    let sharers = this.ivar("@sync_sh_locker").to_hash()?;
    let (is_owner, shares) = (this.ivar("@sync_ex_locker") == thread, sharers.get(thread)?);
    match shares.filter(|_| mode == sym("SH") || !is_owner) {
        Some(shares) if shares == 1.into() => _ = sharers.value().send("delete", thread)?,
        Some(shares) => sharers.set(thread, shares.minus(1)?)?,
        None if is_owner => {
            let holds = this.set_ivar("@sync_ex_count", this.ivar("@sync_ex_count").minus(1)?)?;
            this.put_ivar("@sync_ex_locker", if holds == 0.into() { NIL } else { thread });
        }
        None => {
            let class = constant_path("Sync_m::Err::UnknownLocker")?.to_class()?;
            return Err(Error::new(class, format!("Thread({}) not locked.", thread.inspect()?)));
        }
    }
    note_mode(this)?;
    let waiting = this.ivar("@sync_waiting").to_ary()?;
    this.put_ivar("@sync_waiting", RArray::empty());
    for thread in waiting.iter() {
        if thread.send("alive?", ())?.is_truthy() {
            thread.send("run", ())?;
        }
    }
    Ok(this)
}

fn note_mode(this: Value) -> Result {
    let is_shared = !this.ivar("@sync_sh_locker").to_hash()?.is_empty();
    let mode = match this.ivar("@sync_ex_locker").non_nil() {
        Some(_) => "EX",
        None if is_shared => "SH",
        None => "UN",
    };
    this.set_ivar("@sync_mode", sym(mode))
}

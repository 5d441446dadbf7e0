//! The user and the groups that the process runs as: Process::UID, GID and Sys.

use crate::errno::{OrRaise, errno_error};
use crate::support::{ensure, to_c_string, to_i32};
use crate::sys::{self, UNCHANGED};
use rustix::process as system;
use std::cell::Cell;
use tu2rs_object::*;

const USER: bool = false;
const GROUP: bool = true;
const MOST_GROUPS: i32 = 65536;

static GROUP_LIMIT: Global<Cell<i32>> = Global::new(|| Cell::new(MOST_GROUPS));

pub fn define(process: Class) {
    process
        .def0("uid", |_| ok(real::<USER>()))
        .def0("gid", |_| ok(real::<GROUP>()))
        .def0("euid", |_| ok(effective::<USER>()))
        .def0("egid", |_| ok(effective::<GROUP>()))
        .def1("uid=", set_real::<USER>)
        .def1("gid=", set_real::<GROUP>)
        .def1("euid=", set_effective::<USER>)
        .def1("egid=", set_effective::<GROUP>)
        .def0("groups", groups)
        .def1("groups=", set_groups)
        .def2("initgroups", |this, user, group| {
            let user = std::ffi::CString::new(to_c_string(user)?).unwrap_or_default();
            sys::init_groups(&user, to_id::<GROUP>(group)?).or_raise().and_then(|()| groups(this))
        })
        .def0("maxgroups", |_| ok(GROUP_LIMIT.get()))
        .def1("maxgroups=", set_group_limit)
        .module_function("uid gid euid egid uid= gid= euid= egid= groups groups= initgroups maxgroups maxgroups=");
    define_switching::<USER>(process.define_module("UID"));
    define_switching::<GROUP>(process.define_module("GID"));
    process
        .define_module("Sys")
        .def0("getuid", |_| ok(real::<USER>()))
        .def0("getgid", |_| ok(real::<GROUP>()))
        .def0("geteuid", |_| ok(effective::<USER>()))
        .def0("getegid", |_| ok(effective::<GROUP>()))
        .def1("setuid", |_, id| sys::set_id(USER, to_id::<USER>(id)?).or_raise().map(|()| NIL))
        .def1("setgid", |_, id| sys::set_id(GROUP, to_id::<GROUP>(id)?).or_raise().map(|()| NIL))
        .def1("seteuid", |this, id| set_effective::<USER>(this, id).map(|_| NIL))
        .def1("setegid", |this, id| set_effective::<GROUP>(this, id).map(|_| NIL))
        .def2("setreuid", set_two::<USER>)
        .def2("setregid", set_two::<GROUP>)
        .def3("setresuid", set_three::<USER>)
        .def3("setresgid", set_three::<GROUP>)
        .module_function("getuid getgid geteuid getegid setuid setgid seteuid setegid setreuid setregid")
        .module_function("setresuid setresgid");
}

fn define_switching<const OF_GROUP: bool>(module: Class) {
    module
        .def0("rid", |_| ok(real::<OF_GROUP>()))
        .def0("eid", |_| ok(effective::<OF_GROUP>()))
        .def1("change_privilege", |this, id| set_three::<OF_GROUP>(this, id, id, id).map(|_| id))
        .def1("grant_privilege eid=", |_, id| grant::<OF_GROUP>(to_id::<OF_GROUP>(id)?).map(|()| id))
        .def0("re_exchange", |_| {
            let (real, effective) = (real::<OF_GROUP>(), effective::<OF_GROUP>());
            sys::set_ids(OF_GROUP, [effective, real, real]).or_raise().map(|()| real.into())
        })
        .def0("re_exchangeable? sid_available?", |_| Ok(TRUE))
        .def0("switch", switch::<OF_GROUP>)
        .def1("from_name", |_, name| ok(to_id::<OF_GROUP>(name)?))
        .module_function("rid eid change_privilege grant_privilege eid= re_exchange re_exchangeable?")
        .module_function("sid_available? switch from_name");
}

fn real<const OF_GROUP: bool>() -> u32 {
    if OF_GROUP { system::getgid().as_raw() } else { system::getuid().as_raw() }
}

fn effective<const OF_GROUP: bool>() -> u32 {
    if OF_GROUP { system::getegid().as_raw() } else { system::geteuid().as_raw() }
}

/// From a number or a name.
pub fn to_id<const OF_GROUP: bool>(id: Value) -> Result<u32> {
    let Some(name) = id.try_to_str()? else { return Ok(id.to_i64()? as u32) };
    program::require("etc")?;
    let (lookup, field) = if OF_GROUP { ("getgrnam", "gid") } else { ("getpwnam", "uid") };
    Ok(constant_path("Etc")?.send(lookup, name)?.send(field, ())?.to_i64()? as u32)
}

fn set_real<const OF_GROUP: bool>(_: Value, id: Value) -> Result {
    sys::set_ids(OF_GROUP, [to_id::<OF_GROUP>(id)?, UNCHANGED, UNCHANGED]).or_raise().map(|()| id)
}

fn set_effective<const OF_GROUP: bool>(_: Value, id: Value) -> Result {
    sys::set_ids(OF_GROUP, [UNCHANGED, to_id::<OF_GROUP>(id)?, UNCHANGED]).or_raise().map(|()| id)
}

fn set_two<const OF_GROUP: bool>(_: Value, real: Value, effective: Value) -> Result {
    let (real, effective) = (to_id::<OF_GROUP>(real)?, to_id::<OF_GROUP>(effective)?);
    sys::set_real_and_effective_ids(OF_GROUP, real, effective).or_raise().map(|()| NIL)
}

fn set_three<const OF_GROUP: bool>(_: Value, real: Value, effective: Value, saved: Value) -> Result {
    let ids = [to_id::<OF_GROUP>(real)?, to_id::<OF_GROUP>(effective)?, to_id::<OF_GROUP>(saved)?];
    sys::set_ids(OF_GROUP, ids).or_raise().map(|()| NIL)
}

/// The saved id follows, unless the effective one goes back to the real one.
fn grant<const OF_GROUP: bool>(id: u32) -> Result<()> {
    sys::set_ids(OF_GROUP, [UNCHANGED, id, if id == real::<OF_GROUP>() { UNCHANGED } else { id }]).or_raise()
}

fn switch<const OF_GROUP: bool>(_: Value) -> Result {
    let (real, effective) = (real::<OF_GROUP>(), effective::<OF_GROUP>());
    if real == effective {
        return Err(errno_error(libc::EPERM, "", b""));
    }
    grant::<OF_GROUP>(real)?;
    let Some(block) = block() else { return ok(effective) };
    ensure(block.call(()), || grant::<OF_GROUP>(effective).map(|()| NIL))
}

fn groups(_: Value) -> Result {
    ok(system::getgroups().or_raise()?.iter().map(|group| group.as_raw()).collect::<RArray>())
}

fn set_groups(this: Value, list: Value) -> Result {
    let wrong_type = || type_error(format!("wrong argument type {} (expected Array)", list.class()));
    let list = list.as_array().ok_or_else(wrong_type)?;
    if list.len() > GROUP_LIMIT.get() as usize {
        return Err(argument_error(format!("too many groups, {} max", GROUP_LIMIT.get())));
    }
    sys::set_groups(&list.iter().map(to_id::<GROUP>).collect::<Result<Vec<_>>>()?).or_raise()?;
    groups(this)
}

fn set_group_limit(_: Value, limit: Value) -> Result {
    match to_i32(limit)? {
        limit @ ..=0 => return Err(argument_error(format!("maxgroups {limit} should be positive"))),
        limit => GROUP_LIMIT.set(limit.min(MOST_GROUPS)),
    }
    ok(GROUP_LIMIT.get())
}

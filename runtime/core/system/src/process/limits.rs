//! Resource limits.

use crate::errno::OrRaise;
use crate::support::to_i32;
use crate::sys::{self, Limit};
use tu2rs_object::*;

macro_rules! resources {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name as i32)),*] };
}

const PORTABLE: &[(&str, i32)] = resources! {
    RLIMIT_AS RLIMIT_CORE RLIMIT_CPU RLIMIT_DATA RLIMIT_FSIZE RLIMIT_MEMLOCK RLIMIT_NOFILE RLIMIT_NPROC RLIMIT_RSS
    RLIMIT_STACK
};
#[cfg(target_os = "linux")]
const PLATFORM: &[(&str, i32)] = resources!(RLIMIT_MSGQUEUE RLIMIT_NICE RLIMIT_RTPRIO RLIMIT_RTTIME RLIMIT_SIGPENDING);
#[cfg(not(target_os = "linux"))]
const PLATFORM: &[(&str, i32)] = &[];

const UNLIMITED: [&str; 3] = ["RLIM_INFINITY", "RLIM_SAVED_CUR", "RLIM_SAVED_MAX"];

pub fn define(process: Class) {
    PORTABLE.iter().chain(PLATFORM).for_each(|&(name, resource)| _ = process.define_constant(name, resource));
    UNLIMITED.iter().for_each(|name| _ = process.define_constant(name, libc::RLIM_INFINITY));
    process
        .def1("getrlimit", |_, resource| {
            ok(RArray::from_iter(sys::limit(to_resource(resource)?).at("", b"getrlimit")?))
        })
        .defn("setrlimit", 2..=3, |_, args| {
            let limit = to_limit(args[1], args.get(2).and_then(|hard| hard.non_nil()))?;
            sys::set_limit(to_resource(args[0])?, limit).at("", b"setrlimit").map(|()| NIL)
        })
        .module_function("getrlimit setrlimit");
}

/// By a name such as `CORE`.
pub fn find_resource(name: &str) -> Option<i32> {
    PORTABLE.iter().chain(PLATFORM).find(|resource| resource.0["RLIMIT_".len()..] == *name).map(|resource| resource.1)
}

fn name_of(value: Value) -> Result<Option<String>> {
    Ok(value.as_symbol().map_or_else(|| value.try_to_str(), |name| Ok(Some(name.to_rstring())))?.map(RString::text))
}

fn to_resource(value: Value) -> Result<i32> {
    let Some(name) = name_of(value)? else { return to_i32(value) };
    find_resource(&name).ok_or_else(|| argument_error(format!("invalid resource name: {name}")))
}

pub fn to_limit(soft: Value, hard: Option<Value>) -> Result<Limit> {
    let to_bound = |value: Value| match name_of(value)? {
        Some(name) if UNLIMITED.iter().any(|known| known["RLIM_".len()..] == name) => Ok(libc::RLIM_INFINITY),
        Some(name) => Err(argument_error(format!("invalid resource value: {name}"))),
        None => {
            let number = value.to_integer()?;
            number.as_big().and_then(|big| u64::try_from(&*big).ok()).map_or_else(|| Ok(number.to_i64()? as u64), Ok)
        }
    };
    let soft = to_bound(soft)?;
    Ok([soft, hard.map_or(Ok(soft), to_bound)?])
}

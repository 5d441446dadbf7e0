//! The directives `p` and `P`. A pointer is a String's address, which only `unpack` can follow.

use std::cell::RefCell;
use tu2rs_object::{Global, NIL, RString, Result, Value, argument_error, ok};

pub const SIZE: usize = size_of::<usize>();

static TARGETS: Global<RefCell<Vec<RString>>> = Global::new(RefCell::default);

pub fn write(item: Value, out: &mut Vec<u8>) -> Result<()> {
    let target = item.non_nil().map(Value::to_str).transpose()?;
    TARGETS.borrow_mut().extend(target);
    out.extend(target.map_or(0, |target| target.value().bits()).to_ne_bytes());
    Ok(())
}

/// At most `length` bytes of the String, or with no length, those before its first NUL.
pub fn follow(pointer: &[u8], length: Option<usize>) -> Result {
    if pointer.iter().all(|&byte| byte == 0) {
        return Ok(NIL);
    }
    let target = TARGETS.borrow().iter().copied().rfind(|target| target.value().bits().to_ne_bytes() == pointer);
    let mut bytes = target.ok_or_else(|| argument_error("no associated pointer"))?.to_vec();
    bytes.truncate(length.or_else(|| memchr::memchr(0, &bytes)).unwrap_or(usize::MAX));
    ok(RString::binary(bytes))
}

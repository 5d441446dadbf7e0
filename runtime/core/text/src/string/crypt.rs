//! `crypt`, with the traditional salt of two characters.

use crate::algorithms::des_crypt::des_crypt;
use tu2rs_object::*;

pub(super) fn define(class: Class) {
    class.def1("crypt", crypt);
}

fn crypt(this: Value, salt: Value) -> Result {
    let (password, salt) = (this.to_str()?.to_vec(), salt.to_str()?.to_vec());
    let [first @ 1..=255, second @ 1..=255, ..] = salt[..] else {
        return Err(argument_error("salt too short (need >=2 bytes)"));
    };
    let end = password.iter().position(|&byte| byte == 0);
    if end.is_some() && dialect().has_encodings {
        return Err(argument_error("string contains null byte"));
    }
    let hashed = des_crypt(&password[..end.unwrap_or(password.len())], [first, second]);
    hashed.map(|bytes| RString::binary(bytes).value()).ok_or_else(|| unsupported("String#crypt with this kind of salt"))
}

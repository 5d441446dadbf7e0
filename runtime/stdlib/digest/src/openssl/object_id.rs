//! OpenSSL::ASN1::ObjectId, for the identifiers of digests.

use tu2rs_object::*;

/// The short name, the long name and the number.
const DIGESTS: [[&str; 3]; 9] = [
    ["MD5", "md5", "1.2.840.113549.2.5"],
    ["RIPEMD160", "ripemd160", "1.3.36.3.2.1"],
    ["SHA1", "sha1", "1.3.14.3.2.26"],
    ["SHA224", "sha224", "2.16.840.1.101.3.4.2.4"],
    ["SHA256", "sha256", "2.16.840.1.101.3.4.2.1"],
    ["SHA384", "sha384", "2.16.840.1.101.3.4.2.2"],
    ["SHA512", "sha512", "2.16.840.1.101.3.4.2.3"],
    ["SHA512-224", "sha512-224", "2.16.840.1.101.3.4.2.5"],
    ["SHA512-256", "sha512-256", "2.16.840.1.101.3.4.2.6"],
];

pub(super) fn names_of(any: &str) -> Option<[&'static str; 3]> {
    DIGESTS.into_iter().find(|names| names.contains(&any))
}

pub(super) fn define(class: Class) {
    class
        .defn("initialize", 1..=4, |this, args| match args {
            [value] => this.set_ivar("@value", *value),
            _ => Err(unsupported("tagging an OpenSSL::ASN1::ObjectId")),
        })
        .def0("value", |this| Ok(this.ivar("@value")))
        .def0("sn short_name", |this| ok(names(this)?[0]))
        .def0("ln long_name", |this| ok(names(this)?[1]))
        .def0("oid", |this| ok(names(this)?[2]));
}

fn names(this: Value) -> Result<[&'static str; 3]> {
    let value = this.ivar("@value").to_str()?.text();
    names_of(&value).ok_or_else(|| unsupported(format!("OpenSSL's object identifier {value}")))
}

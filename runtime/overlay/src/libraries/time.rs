//! Date and Time.

use crate::kit::*;
use crate::newer::parts_by_key;

pub const DATE: &[Change] = &[
    // `to_time` gives local time.
    during(before(V2_4), || {
        class_at("DateTime").adapt("to_time", in_local_time);
        classes::time().def0("to_time", |this| this.send("getlocal", ()))
    }),
    during(before(V2_7), || {
        class_at("Date").retire_constant(Symbol::literal("Error"));
        class_at("Date")
    }),
    during(since(V3_2), || {
        class_at("Date").def1("deconstruct_keys", |this, keys| parts_by_key(this, keys, "year month day yday wday"));
        class_at("DateTime").def1("deconstruct_keys", |this, keys| {
            parts_by_key(this, keys, "year month day yday wday hour min sec sec_fraction zone")
        })
    }),
];

fn in_local_time(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args)?.send("localtime", ())
}

//! Date and Time.

use crate::kit::*;
use crate::newer::parts_by_key;

pub const DATE: &[Change] = &[
    // `to_time` gives local time.
    during(before(V2_4), || {
        class_at("DateTime").adapt("to_time", in_local_time);
        classes::time().def0("to_time", |this| this.send("getlocal", ()))
    }),
    during(before(V3_1), || {
        class_at("DateTime").adapt("strftime", with_plain_month);
        class_at("Date").adapt("strftime", with_plain_month)
    }),
    // A Date keeps DateTime's methods private, rather than lack them.
    during(before(V2_6), || {
        let date = class_at("Date");
        for name in ["offset", "zone", "sec_fraction", "second_fraction", "new_offset"].map(Symbol::literal) {
            let own = class_at("DateTime").own_method(name);
            own.into_iter()
                .for_each(|it| date.store_method(Method { owner: date, visibility: Visibility::Private, ..*it }));
        }
        date
    }),
    // A part that is no number fails as it is used.
    during(before(V2_7), || {
        class_at("Date").metaclass().adapt("new civil valid_date? valid_civil?", |this, args, later| {
            let makes = running_method().is_some_and(|method| !method.original_name.name().ends_with('?'));
            for (index, part) in args.iter().enumerate().take(3).rev().filter(|(_, it)| !it.is_a(classes::numeric())) {
                match index {
                    0 => part.send("<", 0).map(drop)?,
                    2 if makes => part.send("div", 1).map(drop)?,
                    _ => part.to_i64().map(drop)?,
                }
            }
            later.run(this, args)
        })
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

/// `%v` does not yet write the month in capitals.
fn with_plain_month(this: Value, args: &[Value], later: Builtin) -> Result {
    let has_it = |format: &RString| format.bytes().windows(2).any(|pair| pair == b"%v");
    let Some(format) = args.first().and_then(|format| format.as_string()).filter(has_it) else {
        return later.run(this, args);
    };
    let pieces: Vec<_> = format.text().split("%%").map(|piece| piece.replace("%v", "%e-%b-%Y")).collect();
    later.run(this, &[pieces.join("%%").into()])
}

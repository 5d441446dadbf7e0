//! Time.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V1_9).before(V2_2), || {
        class_at("Time").adapt("zone", |this, args, later| match later.run(this, args)? {
            name if name.as_string().is_some() && name.send("==", "UTC")?.is_falsy() => {
                name.send("dup", ())?.send("force_encoding", "locale")
            }
            name => Ok(name),
        })
    }),
    during(before(V3_1), || {
        classes::time().metaclass().adapt("gm utc local mktime", with_loose_parts);
        classes::time().adapt("initialize", with_loose_parts).adapt("localtime getlocal", |this, args, later| {
            check_offset(argument(args, 0)).and_then(|()| later.run(this, args))
        })
    }),
    // A `%` that ends the format stands for itself.
    during(before(V2_4), || {
        classes::time()
            .adapt("strftime", |this, args, later| later.run(this, &[super::string::close_template(args[0])]))
    }),
    during(before(V3_0), || classes::time().def0("succ", |this| this.plus(1))),
    during(before(V2_7), || classes::time().wrap("inspect", 0, |this, _, _| this.send("to_s", ()))),
];

const OFFSETS_HAVE_NAMES: Era = since(V2_7);

/// A String counts for the number that it starts with, so `Time.new("2001-02-03")` is the start of 2001.
fn with_loose_parts(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.as_class().is_none() {
        check_offset(argument(args, 6))?;
    }
    let is_month_name = |text: RString| text.len() == 3 && text.bytes().iter().all(u8::is_ascii_alphabetic);
    let loosen = |(index, part): (usize, &Value)| match part.as_string() {
        Some(text) if index < 6 && args.len() <= 8 && !(index == 1 && is_month_name(text)) => part.send("to_i", ()),
        _ => Ok(*part),
    };
    later.run(this, &args.iter().enumerate().map(loosen).collect::<Result<Vec<_>>>()?)
}

/// An offset needs its colon and its minutes.
fn check_offset(offset: Value) -> Result<()> {
    let Some(text) = offset.as_string().filter(|_| !overlay::is_called_by_later_file()).map(RString::text) else {
        return Ok(());
    };
    let (has_names, is_name) = (dialect().has(OFFSETS_HAVE_NAMES), text == "UTC" || text.len() == 1 && text != "J");
    if text.as_bytes().get(3) == Some(&b':') || has_names && is_name && text == text.to_uppercase() {
        return Ok(());
    }
    let forms = if has_names { r#""+HH:MM", "-HH:MM", "UTC" or "A".."I","K".."Z""# } else { r#""+HH:MM" or "-HH:MM""# };
    Err(argument_error(format!("{forms} expected for utc_offset")))
}

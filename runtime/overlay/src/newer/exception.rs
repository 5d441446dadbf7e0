//! Exception and its subclasses.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::syntax_error().def0("path", |this| Ok(this.ivar("path")));
        classes::exception().defn("detailed_message", .., detailed_message).adapt("inspect", inspect)
    }),
    // A backtrace may be given as locations.
    during(since(V3_4), || {
        classes::exception().adapt("set_backtrace", |this, args, later| {
            let class = class_at("Thread::Backtrace::Location");
            match args[0].as_array().filter(|list| !list.is_empty() && list.iter().all(|it| it.is_a(class))) {
                Some(list) => {
                    let locations = list.iter().map(|it| Ok(*it.expect_data::<Location>()?)).collect::<Result<_>>()?;
                    let backtrace = Backtrace(locations);
                    later.run(this, &[backtrace.to_array().value()])?;
                    this.put_ivar("locations", Value::with_data(classes::hidden(), backtrace));
                    Ok(args[0])
                }
                None => later.run(this, args),
            }
        })
    }),
];

fn detailed_message(this: Value, args: &[Value]) -> Result {
    let is_bold = match split_keywords(args).1.and_then(|keywords| keywords.option("highlight")) {
        None | Some(NIL | FALSE) => false,
        Some(TRUE) => true,
        Some(other) => {
            return Err(argument_error(format!("expected true or false as highlight: {}", other.inspect()?)));
        }
    };
    let message = this.try_send("message", ())?.map(Value::try_to_str).transpose()?.flatten();
    let (message, class) = (message.map(RString::text).unwrap_or_default(), this.class());
    let styled = |code: &str, text: &str| if is_bold { format!("\x1b[{code}m{text}\x1b[m") } else { text.to_owned() };
    if message.is_empty() {
        let name = if class == classes::runtime_error() { "unhandled exception".to_owned() } else { class.to_string() };
        return ok(styled("1;4", &name));
    }
    let (first, rest) = message.split_once('\n').map_or((&*message, None), |(first, rest)| (first, Some(rest)));
    let mut text = match class.name().filter(|name| !name.starts_with('#')) {
        Some(name) if is_bold => format!("\x1b[1m{first} (\x1b[1;4m{name}\x1b[m\x1b[1m)\x1b[m"),
        Some(name) => format!("{first} ({name})"),
        None => styled("1", first),
    };
    for line in rest.into_iter().flat_map(|rest| rest.split('\n')) {
        text = text + "\n" + &if line.is_empty() { String::new() } else { styled("1", line) };
    }
    ok(text)
}

/// A message of several lines is quoted.
fn inspect(this: Value, args: &[Value], later: Builtin) -> Result {
    let message = this.to_s()?;
    if !message.bytes().contains(&b'\n') {
        return later.run(this, args);
    }
    ok(format!("#<{}:{}>", this.class(), message.value().inspect()?))
}

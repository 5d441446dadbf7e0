//! An exception as Ruby prints it when nothing rescues it.

use tu2rs_object::*;

const ASKS_FOR_DETAILS: Era = version::since(Version::V3_2);

#[derive(Clone, Copy, Default)]
struct Style {
    highlight: bool,
    bottom_up: bool,
}

/// What Ruby prints on standard error for an error that ends the program.
pub fn describe_error(error: Error) -> String {
    let Some(exception) = error.exception().or(error.gap()) else { return "unexpected break or return\n".to_owned() };
    describe(exception, Style::default()).unwrap_or_else(|_| exception.class_name()).trim_end_matches('\n').to_owned()
        + "\n"
}

pub(super) fn full_message(this: Value, args: &[Value]) -> Result {
    let [highlight, order] =
        named_keywords(args.first().map(|options| options.to_hash()).transpose()?, ["highlight", "order"])?;
    let highlight = match highlight.and_then(Value::non_nil) {
        None | Some(FALSE) => false,
        Some(TRUE) => true,
        Some(other) => {
            return Err(argument_error(format!("expected true or false as highlight: {}", other.inspect()?)));
        }
    };
    let order = order.and_then(Value::non_nil).unwrap_or(sym("top"));
    if order != sym("top") && order != sym("bottom") {
        return Err(argument_error(format!("expected :top or :bottom as order: {}", order.inspect()?)));
    }
    ok(describe(this, Style { highlight, bottom_up: order == sym("bottom") })?)
}

fn describe(exception: Value, style: Style) -> Result<String> {
    let mut chain = vec![exception];
    while let Some(cause) =
        chain.last().and_then(|last| last.ivar("cause").non_nil()).filter(|cause| !chain.contains(cause))
    {
        chain.push(cause);
    }
    let mut parts = chain.into_iter().map(|link| describe_one(link, style)).collect::<Result<Vec<_>>>()?;
    if style.bottom_up {
        parts.push(
            if style.highlight {
                "\x1b[1mTraceback\x1b[m (most recent call last):\n"
            } else {
                "Traceback (most recent call last):\n"
            }
            .to_owned(),
        );
        parts.reverse();
    }
    let last = parts.pop().unwrap_or_default();
    Ok(parts.iter().map(|part| format!("{}\n", part.trim_end_matches('\n'))).collect::<String>() + &last)
}

fn describe_one(exception: Value, style: Style) -> Result<String> {
    let lines = exception.send("backtrace", ())?.as_array().map_or(Vec::new(), RArray::to_vec);
    let mut lines = lines.into_iter().map(|line| Ok(line.to_s()?.text())).collect::<Result<Vec<_>>>()?;
    let place = match Backtrace::innermost(1).0.first() {
        _ if !lines.is_empty() => lines.remove(0),
        Some(here) => here.to_string(),
        None => global("$0")?.to_s()?.text(),
    };
    let message = exception.send("message", ())?.as_string().map_or(String::new(), RString::text);
    let detailed = match exception.find_method("detailed_message").filter(|_| dialect().has(ASKS_FOR_DETAILS)) {
        Some(method) if !method.is_builtin() => {
            let options = language::hash((sym("highlight"), style.highlight))?;
            exception.send("detailed_message", ArgList::default().keywords(options))?.try_to_str()?.map(RString::text)
        }
        _ => None,
    };
    let headline = format!("{place}: {}\n", detailed.unwrap_or_else(|| headline(exception.class(), &message, style)));
    if style.bottom_up {
        let width = lines.len().to_string().len() + 4;
        let callers =
            lines.iter().enumerate().rev().map(|(index, line)| format!("\t{:width$}: from {line}\n", index + 1));
        return Ok(callers.collect::<String>() + &headline);
    }
    let mut callers: Vec<String> = lines.iter().map(|line| format!("\tfrom {line}\n")).collect();
    if exception.is_a(classes::system_stack_error()) && callers.len() > 17 {
        let skipped = 8..callers.len() - 4;
        callers.splice(skipped.clone(), [format!("\t ... {} levels...\n", skipped.len())]);
    }
    Ok(headline + &callers.concat())
}

fn headline(class: Class, message: &str, style: Style) -> String {
    let (bold, underlined, plain) = if style.highlight { ("\x1b[1m", "\x1b[1;4m", "\x1b[m") } else { ("", "", "") };
    if message.is_empty() {
        let name =
            if class == classes::runtime_error() { "unhandled exception".to_owned() } else { class.display_name() };
        return format!("{underlined}{name}{plain}");
    }
    let mut lines = message.lines();
    let first = lines.next().unwrap_or_default();
    let name = class.name().map_or(String::new(), |name| format!(" ({underlined}{name}{plain}{bold})"));
    let others: String =
        lines.map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n{bold}{line}{plain}") }).collect();
    format!("{bold}{first}{name}{plain}{others}")
}

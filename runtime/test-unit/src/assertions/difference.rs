//! Which texts a diff compares for two values, and `Test::Unit::Diff`.

use super::inspection::{convert, split_backtrace};
use super::message::{self, delayed};
use crate::profile::profile;
use crate::ruby::{argument, bytes, environment, option, string, unit};
use crate::text::diff::{self, Units};
use tu2rs_object::{Class, FALSE, NIL, Result, Value, classes, global, ok};

pub fn define(_: Class) {
    if !profile().shows_diffs {
        return;
    }
    message::class()
        .metaclass()
        .def0("max_diff_target_string_size", |_| ok(size_limit()))
        .def1("max_diff_target_string_size=", |_, size| message::class().value().set_ivar("size_limit", size))
        .def1("diff_target_string?", |_, text| ok(text.to_str()?.len() < size_limit()))
        .def2("delayed_diff", |_, from, to| Ok(delayed_diff(from, to)))
        .def2("prepare_for_diff", |_, from, to| {
            ok(texts(from, to)?.map_or(vec![NIL, NIL], |texts| texts.map(string).to_vec()))
        });
    unit()
        .define_module("Diff")
        .def1("need_fold?", |_, text| ok(diff::needs_folding(&bytes(text)?, units()).then_some(0)))
        .def1("fold", |_, text| Ok(string(folded(text)?)))
        .defn("readable", 2..=3, |_, args| Ok(string(diff::marked(&bytes(args[0])?, &bytes(args[1])?, units()))))
        .defn("folded_readable", 2..=3, |_, args| {
            Ok(string(diff::marked(&folded(args[0])?, &folded(args[1])?, units())))
        })
        .defn("unified", 2..=3, unified)
        .module_function("need_fold? fold readable folded_readable unified");
}

fn folded(text: Value) -> Result<Vec<u8>> {
    Ok(diff::fold(&bytes(text)?, units()))
}

fn unified(_: Value, args: &[Value]) -> Result {
    let lines = |index: usize| bytes(args[index]).map(|text| diff::split(&text, units()));
    let label = |name| Ok(option(argument(args, 2), name)?.to_s()?.text());
    let headings = option(argument(args, 2), "show_context")? != FALSE;
    Ok(string(diff::unified(&lines(0)?, &lines(1)?, [&label("from_label")?, &label("to_label")?], headings)))
}

pub fn units() -> Units {
    let is_unicode = || global("$KCODE").ok().and_then(Value::as_string).is_some_and(|code| code.text() == "UTF8");
    if tu2rs_object::dialect().has_encodings || is_unicode() { Units::Utf8 } else { Units::Bytes }
}

fn size_limit() -> usize {
    let chosen = message::class().value().ivar("size_limit").as_small().map(|size| size.max(0) as usize);
    chosen.or_else(|| environment("TEST_UNIT_MAX_DIFF_TARGET_STRING_SIZE")?.parse().ok()).unwrap_or(1000)
}

/// Two Strings as they are, or any other values as they are shown. `None` if either is too long.
pub fn texts(from: Value, to: Value) -> Result<Option<[Vec<u8>; 2]>> {
    // In Ruby, the framework's own frames take a raised exception past the limit.
    for exception in
        [from, to].into_iter().filter(|value| profile().diffs_exceptions && value.is_a(classes::exception()))
    {
        if !split_backtrace(exception)?.1.is_empty() && convert(exception)?.to_s()?.bytes().ends_with(b"\n") {
            return Ok(None);
        }
    }
    let texts = match (from.as_string(), to.as_string()) {
        (Some(from), Some(to)) => [from.to_vec(), to.to_vec()],
        _ => [bytes(convert(from)?)?, bytes(convert(to)?)?],
    };
    Ok(texts.iter().all(|text| text.len() < size_limit()).then_some(texts))
}

pub fn message_suffix(from: Value, to: Value) -> Result<Vec<u8>> {
    Ok(texts(from, to)?.map(|[from, to]| diff::message_suffix(&from, &to, units())).unwrap_or_default())
}

pub fn delayed_diff(from: Value, to: Value) -> Value {
    delayed(move || message_suffix(from, to).map(string))
}

/// The names of the two values' encodings, if they have different ones.
pub fn differing_encodings(expected: Value, actual: Value) -> Result<Option<[Value; 2]>> {
    if !expected.responds_to("encoding")? || !actual.responds_to("encoding")? {
        return Ok(None);
    }
    let [first, second] = [expected.send("encoding", ())?, actual.send("encoding", ())?];
    if first.is_equal(second)? { Ok(None) } else { Ok(Some([first.send("name", ())?, second.send("name", ())?])) }
}

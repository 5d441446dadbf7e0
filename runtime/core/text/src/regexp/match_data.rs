//! The methods of MatchData.

use super::class::{is_same, names};
use super::matching::{Match, Pattern};
use crate::string::{self, Characters};
use std::ops::Range;
use std::rc::Rc;
use tu2rs_object::{
    Encoding, FALSE, RHash, RString, Result, Value, classes, hash_bytes, index_error, mix_hashes, ok, range_error,
};

pub(super) fn define() {
    let class = classes::match_data();
    class.metaclass().undef("new allocate");
    class
        .def0("regexp", regexp)
        .def0("string", |this| ok(data(this)?.subject))
        .def0("size length", |this| ok(data(this)?.groups.len()))
        .def0("to_s", |this| Ok(data(this)?.text(0)))
        .def0("to_a", |this| ok(data(this)?.texts(0)))
        .def0("captures", |this| ok(data(this)?.texts(1)))
        .def0("names", |this| ok(group_names(&*data(this)?)))
        .def0("named_captures", named_captures)
        .def0("pre_match", |this| data(this).and_then(|found| ok(found.subject.part(0..found.whole().start))))
        .def0("post_match", post_match)
        .defn("[]", 1..=2, element)
        .defn("values_at", .., values_at)
        .def1("begin", |this, group| ok(indexes(this, group)?.map(|range| range.start)))
        .def1("end", |this, group| ok(indexes(this, group)?.map(|range| range.end)))
        .def1("offset", offset)
        .def1("match", |this, group| data(this).and_then(|found| Ok(found.text(checked_number(&found, group)?))))
        .def1("match_length", |this, group| ok(indexes(this, group)?.map(|range| range.len())))
        .def1("== eql?", equals)
        .def0("hash", hash)
        .def0("inspect", inspect);
}

#[inline]
fn data(this: Value) -> Result<Rc<Match>> {
    this.expect_data()
}

fn regexp(this: Value) -> Result {
    match data(this)?.pattern {
        Pattern::Regexp(regexp) => Ok(regexp),
        literal => {
            let regexp = this.ivar("regexp").non_nil().map_or_else(|| literal.regexp(), Ok)?;
            this.put_ivar("regexp", regexp);
            Ok(regexp)
        }
    }
}

fn group_names(found: &Match) -> Vec<Value> {
    let regexp = match found.pattern {
        Pattern::Regexp(regexp) => regexp.data::<super::Regexp>(),
        Pattern::Literal(_) => None,
    };
    names(found.names(), regexp.map_or(Encoding::US_ASCII, |regexp| regexp.source.encoding()))
}

fn named_captures(this: Value) -> Result {
    let (found, captures) = (data(this)?, RHash::new());
    for name in group_names(&found) {
        captures.set(name, found.text(found.number_of(name)? as usize))?;
    }
    ok(captures)
}

fn post_match(this: Value) -> Result {
    let found = data(this)?;
    ok(found.subject.part(found.whole().end..found.subject.len()))
}

fn is_group(value: Value) -> bool {
    value.as_small().is_some() || value.as_symbol().is_some() || value.as_string().is_some()
}

fn group_text(found: &Match, group: Value) -> Result {
    let number = found.number_of(group)?;
    let number = if number < 0 { number + found.groups.len() as i64 } else { number };
    Ok(found.text(usize::try_from(number).unwrap_or(usize::MAX)))
}

fn element(this: Value, args: &[Value]) -> Result {
    let found = data(this)?;
    let args = if args.get(1).is_some_and(|length| length.is_nil()) { &args[..1] } else { args };
    match *args {
        [group] if is_group(group) => group_text(&found, group),
        _ => Value::from(found.texts(0)).send("[]", args),
    }
}

fn values_at(this: Value, args: &[Value]) -> Result {
    let (found, mut values) = (data(this)?, Vec::new());
    for &selector in args {
        match selector.as_range().map(|range| range.positions(found.groups.len())).transpose()? {
            Some((..0, _)) => return Err(range_error(format!("{} out of range", selector.inspect()?))),
            Some((start, end)) => values.extend((start..end).map(|number| found.text(number as usize))),
            None => values.push(group_text(&found, selector)?),
        }
    }
    ok(values)
}

fn checked_number(found: &Match, group: Value) -> Result<usize> {
    let number = found.number_of(group)?;
    let valid = usize::try_from(number).ok().filter(|&number| number < found.groups.len());
    valid.ok_or_else(|| index_error(format!("index {number} out of matches")))
}

/// Where a group lies, in characters.
fn indexes(this: Value, group: Value) -> Result<Option<Range<usize>>> {
    let found = data(this)?;
    let range = found.group(checked_number(&found, group)?);
    let view = found.subject.view();
    Ok(range.map(|range| view.text().index_of(range.start)..view.text().index_of(range.end)))
}

fn offset(this: Value, group: Value) -> Result {
    let (start, end) = indexes(this, group)?.map(|range| (range.start, range.end)).unzip();
    ok(vec![start.into(), end.into()])
}

fn equals(this: Value, other: Value) -> Result {
    let (left, Some(right)) = (data(this)?, other.data::<Match>()) else { return Ok(FALSE) };
    ok(left.groups == right.groups && left.subject.same_text(right.subject) && is_same(regexp(this)?, regexp(other)?)?)
}

fn hash(this: Value) -> Result {
    let found = data(this)?;
    let text = hash_bytes(&found.subject.bytes());
    ok(found.groups.iter().flatten().fold(text, |hash, group| mix_hashes(hash, (group.start << 32 ^ group.end) as u64)))
}

fn inspect(this: Value) -> Result {
    let (found, shown) = (data(this)?, RString::new(format!("#<{}", this.class_name())));
    for (number, group) in found.groups.iter().enumerate() {
        shown.push(" ");
        if number > 0 {
            let name = found.names().iter().find(|(_, numbers)| numbers.contains(&number));
            shown.push(name.map_or_else(|| number.to_string().into_bytes(), |(name, _)| name.clone()));
            shown.push(":");
        }
        match group {
            Some(range) => shown.push(&*string::inspect(found.subject.part(range.clone())).bytes()),
            None => shown.push("nil"),
        }
    }
    shown.push(">");
    ok(shown)
}

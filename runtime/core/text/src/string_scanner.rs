//! The `strscan` library.

use crate::algorithms::dump::dump_to_string;
use crate::regexp::program::Groups;
use crate::regexp::{Pattern, Regexp, group_named};
use crate::string::{Characters, append_text};
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use tu2rs_object::{
    Error, NIL, RString, Result, Value, argument_error, classes, ok, range_error, type_error, warn_verbose,
};

#[derive(Clone)]
struct Scanner {
    string: Cell<RString>,
    /// In bytes. It lies past the end if the string has since shrunk.
    position: Cell<usize>,
    /// Whether `\A` and look-behind see the whole string, not only the rest.
    fixed_anchor: bool,
    last: RefCell<Option<Found>>,
}

#[derive(Clone)]
struct Found {
    /// The position before the scan.
    previous: usize,
    groups: Groups,
    regexp: Option<Rc<Regexp>>,
}

/// How a scanning method looks for its pattern, and what it does with the match.
#[derive(Clone, Copy)]
struct Mode {
    anchored: bool,
    advances: bool,
    returns_text: bool,
}

const SCAN: Mode = Mode { anchored: true, advances: true, returns_text: true };
const SKIP: Mode = Mode { returns_text: false, ..SCAN };
const CHECK: Mode = Mode { advances: false, ..SCAN };
const TEST: Mode = Mode { advances: false, ..SKIP };

pub(crate) fn load() -> Result<()> {
    let class = classes::object().define_class("StringScanner", classes::object());
    classes::object().define_constant("ScanError", class.define_class("Error", classes::standard_error()));
    class.define_constant("Id", Value::from("$Id$").freeze());
    class.metaclass().def0("must_C_version", Ok);
    class
        .defn("initialize", 1..=2, initialize)
        .def1("initialize_copy", initialize_copy)
        .def0("string", |this| ok(data(this)?.string.get()))
        .def1("string=", set_string)
        .def1("concat <<", |this, more| append_text(data(this)?.string.get(), more.to_str()?).and(Ok(this)))
        .def0("pos pointer", |this| ok(data(this)?.position.get()))
        .def1("pos= pointer=", set_position)
        .def0("charpos", char_position)
        .def0("reset", |this| data(this).map(|scanner| scanner.restart_at(0)).and(Ok(this)))
        .def0("terminate", terminate)
        .def0("unscan", unscan)
        .def0("fixed_anchor?", |this| ok(data(this)?.fixed_anchor))
        .def0("inspect", inspect);
    class
        .def1("scan", |this, pattern| scan(this, pattern, SCAN))
        .def1("skip", |this, pattern| scan(this, pattern, SKIP))
        .def1("check", |this, pattern| scan(this, pattern, CHECK))
        .def1("match?", |this, pattern| scan(this, pattern, TEST))
        .def1("scan_until", |this, pattern| scan(this, pattern, Mode { anchored: false, ..SCAN }))
        .def1("skip_until", |this, pattern| scan(this, pattern, Mode { anchored: false, ..SKIP }))
        .def1("check_until", |this, pattern| scan(this, pattern, Mode { anchored: false, ..CHECK }))
        .def1("exist?", |this, pattern| scan(this, pattern, Mode { anchored: false, ..TEST }))
        .def3("scan_full", |this, pattern, advances, text| scan(this, pattern, Mode::of(true, advances, text)))
        .def3("search_full", |this, pattern, advances, text| scan(this, pattern, Mode::of(false, advances, text)))
        .def0("getch", |this| take(this, |string, position| string.view().text().next_offset(position)))
        .def0("get_byte", |this| take(this, |_, position| position + 1))
        .def1("peek", peek)
        .def0("eos?", |this| ok(data(this)?.rest().is_empty()))
        .def0("rest?", |this| ok(!data(this)?.rest().is_empty()))
        .def0("rest", |this| data(this).and_then(|scanner| ok(scanner.string.get().part(scanner.rest()))))
        .def0("rest_size", |this| ok(data(this)?.rest().len()))
        .def0("beginning_of_line? bol?", is_at_line_start);
    class
        .def0("matched?", |this| ok(data(this)?.whole().is_some()))
        .def0("matched", |this| around_match(this, |whole, _| whole))
        .def0("pre_match", |this| around_match(this, |whole, _| 0..whole.start))
        .def0("post_match", |this| around_match(this, |whole, len| whole.end..len))
        .def0("matched_size", |this| ok(data(this)?.whole().map(|whole| whole.len())))
        .def0("size", |this| ok(data(this)?.last.borrow().as_ref().map(|found| found.groups.len())))
        .def1("[]", group)
        .def0("captures", captures)
        .defn("values_at", .., values_at)
        .def0("clear", |this| obsolete(this, "clear", "terminate", &[]))
        .def0("getbyte", |this| obsolete(this, "getbyte", "get_byte", &[]))
        .def0("empty?", |this| obsolete(this, "empty?", "eos?", &[]))
        .def0("restsize", |this| obsolete(this, "restsize", "rest_size", &[]))
        .def1("peep", |this, len| obsolete(this, "peep", "peek", &[len]));
    Ok(())
}

impl Mode {
    fn of(anchored: bool, advances: Value, returns_text: Value) -> Mode {
        Mode { anchored, advances: advances.is_truthy(), returns_text: returns_text.is_truthy() }
    }
}

impl Scanner {
    fn rest(&self) -> Range<usize> {
        let len = self.string.get().len();
        self.position.get().min(len)..len
    }

    fn whole(&self) -> Option<Range<usize>> {
        self.last.borrow().as_ref()?.groups[0].clone()
    }

    fn restart_at(&self, position: usize) {
        self.position.set(position);
        self.last.take();
    }

    /// As much of these bytes as the string still has.
    fn extract(&self, range: Range<usize>) -> Value {
        let string = self.string.get();
        (range.start <= string.len())
            .then(|| string.part(range.start..range.end.clamp(range.start, string.len())))
            .into()
    }
}

#[inline]
fn data(this: Value) -> Result<Rc<Scanner>> {
    this.data().ok_or_else(|| argument_error("uninitialized StringScanner object"))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let options = args.get(1).map(|options| options.try_to_hash()).transpose()?.flatten();
    let fixed_anchor = options.and_then(|options| options.option("fixed_anchor")).is_some_and(Value::is_truthy);
    this.set_data(Scanner {
        string: Cell::new(args[0].to_str()?),
        position: Cell::new(0),
        fixed_anchor,
        last: RefCell::default(),
    });
    Ok(this)
}

fn initialize_copy(this: Value, original: Value) -> Result {
    let wrong = || type_error(format!("wrong argument type {} (expected StringScanner)", original.description()));
    this.set_data(Scanner::clone(&*original.data::<Scanner>().ok_or_else(wrong)?));
    Ok(this)
}

fn obsolete(this: Value, old: &str, new: &'static str, args: &[Value]) -> Result {
    warn_verbose(&format!("StringScanner#{old} is obsolete; use #{new} instead"))?;
    this.send(new, args)
}

fn set_string(this: Value, string: Value) -> Result {
    let (scanner, string) = (data(this)?, string.to_str()?);
    scanner.string.set(string);
    scanner.restart_at(0);
    ok(string)
}

fn set_position(this: Value, position: Value) -> Result {
    let (scanner, position) = (data(this)?, position.to_i64()?);
    let len = scanner.string.get().len() as i64;
    let position = if position < 0 { position + len } else { position };
    if !(0..=len).contains(&position) {
        return Err(range_error("index out of range"));
    }
    scanner.position.set(position as usize);
    ok(position)
}

fn char_position(this: Value) -> Result {
    let scanner = data(this)?;
    ok(scanner.string.get().view().text().index_of(scanner.rest().start))
}

fn terminate(this: Value) -> Result {
    let scanner = data(this)?;
    scanner.restart_at(scanner.rest().end);
    Ok(this)
}

fn unscan(this: Value) -> Result {
    let scanner = data(this)?;
    let missing = || Error::of("StringScanner::Error", "unscan failed: previous match record not exist");
    scanner.restart_at(scanner.last.take().ok_or_else(missing)?.previous);
    Ok(this)
}

fn search(scanner: &Scanner, pattern: Pattern, anchored: bool) -> Result<Option<Found>> {
    let (string, previous) = (scanner.string.get(), scanner.position.get());
    let regexp = match pattern {
        _ if previous > string.len() => return Ok(None),
        Pattern::Regexp(regexp) => Regexp::of(regexp)?,
        Pattern::Literal(text) => {
            string.common_encoding(text)?;
            let found = string.bytes()[previous..].starts_with(&text.bytes());
            return Ok(found.then(|| Found {
                previous,
                groups: Groups::whole(previous..previous + text.len()),
                regexp: None,
            }));
        }
    };
    let (matcher, base) = (regexp.matcher(string)?, if scanner.fixed_anchor { 0 } else { previous });
    let Some(mut groups) = matcher.search(&string.bytes()[base..], previous - base, anchored)? else { return Ok(None) };
    groups.iter_mut().flatten().for_each(|group| *group = group.start + base..group.end + base);
    Ok(Some(Found { previous, groups, regexp: Some(regexp) }))
}

fn scan(this: Value, pattern: Value, mode: Mode) -> Result {
    let pattern = match Pattern::of_regexp(pattern) {
        Some(regexp) => regexp,
        None if mode.anchored => Pattern::Literal(pattern.to_str()?),
        None => return Err(type_error(format!("wrong argument type {} (expected Regexp)", pattern.description()))),
    };
    let scanner = data(this)?;
    let found = search(&scanner, pattern, mode.anchored)?;
    let whole = found.as_ref().and_then(|found| found.groups[0].clone());
    *scanner.last.borrow_mut() = found;
    let Some(whole) = whole else { return Ok(NIL) };
    let passed = scanner.position.get()..whole.end;
    if mode.advances {
        scanner.position.set(whole.end);
    }
    if mode.returns_text { Ok(scanner.extract(passed)) } else { ok(passed.len()) }
}

/// Scans up to the offset that `end` gives for the current one.
fn take(this: Value, end: fn(RString, usize) -> usize) -> Result {
    let scanner = data(this)?;
    let (string, previous) = (scanner.string.get(), scanner.position.get());
    scanner.last.take();
    if previous >= string.len() {
        return Ok(NIL);
    }
    let taken = previous..end(string, previous);
    scanner.position.set(taken.end);
    scanner.last.replace(Some(Found { previous, groups: Groups::whole(taken.clone()), regexp: None }));
    Ok(scanner.extract(taken))
}

fn peek(this: Value, len: Value) -> Result {
    let (scanner, len) = (data(this)?, len.to_i64()?);
    let rest = scanner.rest();
    let len = usize::try_from(if rest.is_empty() { 0 } else { len });
    let len = len.map_err(|_| argument_error("negative string size (or size too big)"))?;
    Ok(scanner.extract(rest.start..rest.start + len.min(rest.len())))
}

fn is_at_line_start(this: Value) -> Result {
    let scanner = data(this)?;
    let bytes = scanner.string.get().bytes();
    ok(bytes.get(..scanner.position.get()).map(|before| matches!(before, [] | [.., b'\n'])))
}

fn around_match(this: Value, choose: fn(Range<usize>, usize) -> Range<usize>) -> Result {
    let scanner = data(this)?;
    ok(scanner.whole().map(|whole| scanner.extract(choose(whole, scanner.string.get().len()))))
}

fn group(this: Value, group: Value) -> Result {
    let scanner = data(this)?;
    if scanner.whole().is_none() {
        return Ok(NIL);
    }
    let name = group.as_symbol().map(|name| name.bytes().to_vec()).or(group.as_string().map(RString::to_vec));
    let number = if name.is_some() { 0 } else { group.to_i64()? };
    let last = scanner.last.borrow();
    let Some(found) = &*last else { return Ok(NIL) };
    let number = match (name, &found.regexp) {
        (Some(_), None) => return Ok(NIL),
        (Some(name), Some(regexp)) => Some(group_named(&regexp.names, &found.groups, &name)?),
        (None, _) => usize::try_from(if number < 0 { number + found.groups.len() as i64 } else { number }).ok(),
    };
    ok(number.and_then(|number| found.groups.get(number)?.clone()).map(|range| scanner.extract(range)))
}

/// In this version a group that took no part gives an empty string.
fn captures(this: Value) -> Result {
    let scanner = data(this)?;
    let text = |group: &Option<Range<usize>>| scanner.extract(group.clone().unwrap_or_default());
    ok(scanner.last.borrow().as_ref().map(|found| found.groups[1..].iter().map(text).collect::<Vec<_>>()))
}

fn values_at(this: Value, groups: &[Value]) -> Result {
    match data(this)?.whole() {
        Some(_) => ok(groups.iter().map(|&wanted| group(this, wanted)).collect::<Result<Vec<_>>>()?),
        None => Ok(NIL),
    }
}

fn inspect(this: Value) -> Result {
    const SHOWN: usize = 5;
    let class = this.class_name();
    let Some(scanner) = this.data::<Scanner>() else { return ok(format!("#<{class} >")) };
    let (bytes, position) = (scanner.string.get().bytes(), scanner.position.get());
    if position >= bytes.len() {
        return ok(format!("#<{class} fin>"));
    }
    let (before, after) = bytes.split_at(position);
    let dots = |part: &[u8]| if part.len() > SHOWN { &b"..."[..] } else { b"" };
    let after = dump_to_string(&[&after[..after.len().min(SHOWN)], dots(after)].concat());
    let before = match before {
        [] => String::new(),
        _ => dump_to_string(&[dots(before), &before[position.saturating_sub(SHOWN)..]].concat()) + " ",
    };
    ok(format!("#<{class} {position}/{} {before}@ {after}>", bytes.len()))
}

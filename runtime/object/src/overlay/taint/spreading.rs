//! Where taint comes from, and which methods pass it on. Copies, slices, matches and appending do so by themselves.

use super::*;
use crate::overlay::replace::*;
use std::cell::RefCell;

const ALWAYS: Era = EXISTS;
const OLD: Era = before(V1_9);
const LATER: Era = since(V1_9);

const IO_READERS: &str = "each each_char each_line getc gets read read_nonblock readchar readline readlines readpartial \
    sysread";
const ENV_READERS: &str = "assoc delete each each_key each_pair each_value index inspect invert key keys rassoc reject \
    select shift to_a to_h to_hash values";

const ROWS: &[Row] = &[
    ("IO", IO_READERS, ALWAYS, reads),
    ("ARGF.", IO_READERS, ALWAYS, reads),
    ("IO.", "binread foreach read readlines", ALWAYS, reads),
    ("File", "path to_path", ALWAYS, reads),
    ("File.", "readlink realdirpath realpath", ALWAYS, reads),
    ("File.", "absolute_path expand_path", ALWAYS, expand_path),
    ("File.", "basename path", ALWAYS, from_first),
    ("File.", "dirname extname split", ALWAYS, part_of_path),
    ("File.", "join", ALWAYS, |this, args, later| give(later.run(this, args)?, marks_of(&contents(args, false)))),
    ("Dir", "each read", ALWAYS, reads),
    ("Dir.", "[] children each_child entries foreach getwd glob pwd", ALWAYS, reads),
    ("ENV.", ENV_READERS, ALWAYS, reads),
    ("ENV.", "[] fetch values_at", ALWAYS, variable),
    ("Kernel", "` gets readline readlines", ALWAYS, reads),
    ("Kernel.", "` gets readline readlines", ALWAYS, reads),
    ("BasicSocket", "recv recv_nonblock recvfrom recvfrom_nonblock recvmsg", ALWAYS, reads),
    ("IPSocket", "recvfrom", ALWAYS, reads),
    ("Etc.", "getlogin", ALWAYS, reads),
    ("Marshal.", "load restore", ALWAYS, load),
    ("Marshal.", "dump", ALWAYS, |this, args, later| {
        give(later.run(this, args)?, marks_of(&contents(&args[..1], true)))
    }),
    (
        "String",
        "* b byteslice capitalize chomp chop chr delete downcase dump inspect lstrip next reverse rstrip scrub split \
         squeeze strip succ swapcase to_s to_str tr tr_s upcase",
        ALWAYS,
        from_receiver,
    ),
    ("String", "+ crypt", ALWAYS, from_any),
    ("String", "center ljust rjust", ALWAYS, padded),
    ("String", "<< concat initialize initialize_copy insert prepend replace", ALWAYS, into_receiver),
    ("String", "[]=", ALWAYS, |this, args, later| later.run(this, args).inspect(|&new| add(this, marks(new)))),
    ("String", "[] slice slice!", ALWAYS, slice),
    ("String", "partition rpartition", ALWAYS, partition),
    ("String", "gsub gsub! sub sub!", ALWAYS, substitute),
    ("String", "match", ALWAYS, |this, args, later| {
        later.run(this, args).inspect(|_| add(last_match(), marks_of(args)))
    }),
    ("String", "%", ALWAYS, from_texts),
    ("String", "unpack", ALWAYS, unpack),
    ("String", "chars each_char upto", OLD, |this, args, later| yielding(marks(this), this, args, later)),
    ("Kernel", "format sprintf", ALWAYS, format),
    ("Kernel.", "format sprintf", ALWAYS, format),
    ("Kernel", "String", ALWAYS, from_first),
    ("Kernel", "inspect to_s", ALWAYS, from_texts),
    ("Array", "inspect", ALWAYS, of_collection),
    ("Array", "to_s", LATER, of_collection),
    ("Array", "join", ALWAYS, join),
    ("Array", "to_s", OLD, join),
    ("Array", "*", ALWAYS, repeat),
    ("Array", "pack", ALWAYS, pack),
    ("Array", "flatten", ALWAYS, like_receiver),
    ("Array", "compact reject reverse shuffle sort uniq", OLD, like_receiver),
    ("Hash", "inspect", ALWAYS, of_collection),
    ("Hash", "to_s", LATER, of_collection),
    ("Hash", "to_s", OLD, join),
    ("Hash", "merge to_a", ALWAYS, like_receiver),
    ("Hash", "reject", before(V2_2), like_receiver),
    ("Range", "inspect to_s", ALWAYS, from_texts),
    ("Struct", "inspect to_s", ALWAYS, from_texts),
    ("Exception", "inspect", ALWAYS, from_texts),
    ("Proc", "inspect to_s", ALWAYS, from_receiver),
    ("Regexp", "inspect source to_s", ALWAYS, from_receiver),
    ("Regexp.", "escape quote", ALWAYS, from_first),
    ("Regexp.", "union", LATER, |this, args, later| later.run(this, args).inspect(|&new| add(new, marks_of(args)))),
    ("Regexp", "initialize", LATER, |this, args, later| {
        later.run(this, args).inspect(|_| _ = args[0].as_string().inspect(|_| add(this, marks(args[0]))))
    }),
    ("MatchData", "[] captures inspect post_match pre_match to_a to_s values_at", ALWAYS, from_receiver),
    (
        "StringScanner",
        "[] check check_until get_byte getbyte getch inspect matched peek peep post_match pre_match rest scan scan_full \
         scan_until search_full",
        ALWAYS,
        from_own_string,
    ),
    ("StringIO", "gets read readline readlines sysread", OLD, from_own_string),
    ("StringIO", "getc gets read read_nonblock readchar readline readlines readpartial sysread", LATER, unmarked),
    ("StringIO", "<< print puts syswrite write write_nonblock", ALWAYS, write_to_string),
    ("StringIO", "initialize_copy reopen", ALWAYS, |this, args, later| {
        let others: Vec<Value> = args.iter().copied().filter(|other| other.as_string().is_none()).collect();
        later.run(this, args).inspect(|_| add(this, marks_of(&others)))
    }),
    ("Pathname", "initialize", ALWAYS, into_receiver),
    ("Pathname", "to_path to_s to_str", ALWAYS, from_receiver),
];

/// Wraps the methods of the rows whose classes have come to exist.
pub(super) fn cover() {
    static PENDING: Global<RefCell<Vec<&Row>>> = Global::new(|| RefCell::new(ROWS.iter().collect()));
    PENDING.borrow_mut().retain(|row| {
        let Some(wrapped) = wrap_row(row) else { return true };
        wrapped.into_iter().for_each(libraries::note_covered);
        false
    });
}

fn give(result: Value, added: Marks) -> Result {
    add_within(result, added);
    Ok(result)
}

/// Runs the method, and marks the Strings that it yields.
pub(super) fn yielding(added: Marks, this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(block) = block().filter(|_| added != 0) else { return later.run(this, args) };
    let mut visit = |values: &[Value]| {
        values.iter().for_each(|&value| add_within(value, added));
        block.call(values)
    };
    with_block(&mut visit, |visit| run_with(later, this, args, Some(visit)))
}

fn reads(this: Value, args: &[Value], later: Builtin) -> Result {
    give(yielding(TAINTED, this, args, later)?, TAINTED)
}

/// Ruby 1.8 trusts a `PATH` whose folders are sound.
fn variable(this: Value, args: &[Value], later: Builtin) -> Result {
    let value = later.run(this, args)?;
    let is_path = |name: &Value| name.as_string().is_some_and(|name| *name.bytes() == *b"PATH");
    let is_default =
        args.first().is_some_and(|name| block().is_some() && this.send("key?", *name).is_ok_and(Value::is_falsy));
    if is_default || args.get(1) == Some(&value) {
        return Ok(value);
    }
    give(value, if dialect().has(OLD) && args.iter().all(is_path) { 0 } else { TAINTED })
}

/// The working and home directories are tainted, and so is a path that needs one.
fn expand_path(this: Value, args: &[Value], later: Builtin) -> Result {
    let absolute = args.iter().position(|path| path.as_string().is_some_and(|path| path.bytes().starts_with(b"/")));
    give(later.run(this, args)?, absolute.map_or(TAINTED, |last_used| marks_of(&args[..=last_used])))
}

/// A `.` or an empty String is not made from the path.
fn part_of_path(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    let is_made_up = |part: &Value| part.as_string().is_none_or(|part| matches!(&*part.bytes(), b"" | b"."));
    contents(&[result], false).into_iter().filter(|part| !is_made_up(part)).for_each(|part| add(part, marks(args[0])));
    Ok(result)
}

fn load(this: Value, args: &[Value], later: Builtin) -> Result {
    let added = if args[0].as_string().is_some() { marks(args[0]) } else { TAINTED };
    let result = later.run(this, args)?;
    contents(&[result], true)
        .into_iter()
        .filter(|it| !it.is_frozen() || it.as_string().is_some())
        .for_each(|it| add(it, added));
    Ok(result)
}

fn from_receiver(this: Value, args: &[Value], later: Builtin) -> Result {
    give(later.run(this, args)?, marks(this))
}

fn like_receiver(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args).inspect(|&result| add(result, marks(this)))
}

fn from_first(this: Value, args: &[Value], later: Builtin) -> Result {
    give(later.run(this, args)?, marks(args[0]))
}

fn from_any(this: Value, args: &[Value], later: Builtin) -> Result {
    give(later.run(this, args)?, marks(this) | marks_of(args))
}

fn from_own_string(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    if this.shared_data().is_some() { give(result, marks(this.send("string", ())?)) } else { Ok(result) }
}

/// The result is made of new bytes, where here it is a slice.
fn unmarked(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    let made = contents(&[result], false).into_iter().filter(|part| !args.contains(part));
    made.for_each(|part| part.put_ivar(MARKS, 0));
    Ok(result)
}

/// Only overwriting passes on the taint of the text. Appending does not.
fn write_to_string(this: Value, args: &[Value], later: Builtin) -> Result {
    let string = this.send("string", ())?;
    let (old, overwrites) = (marks(string), this.send("pos", ())? != this.send("size", ())?);
    let result = later.run(this, args)?;
    string.put_ivar(MARKS, old | marks(this) | if overwrites { marks_of(args) } else { 0 });
    Ok(result)
}

/// From the receiver, and whatever the method shows with `to_s` or `inspect`.
fn from_texts(this: Value, args: &[Value], later: Builtin) -> Result {
    collecting(|| later.run(this, args)).and_then(|(text, shown)| give(text, marks(this) | shown))
}

fn format(this: Value, args: &[Value], later: Builtin) -> Result {
    collecting(|| later.run(this, args)).and_then(|(text, shown)| give(text, marks(args[0]) | shown))
}

fn into_receiver(this: Value, args: &[Value], later: Builtin) -> Result {
    let converts = |value: &Value| value.is_plain() && this.as_string().is_some();
    let as_text =
        |value: &Value| Ok(if converts(value) { value.try_to_str()?.map_or(*value, RString::value) } else { *value });
    let args = args.iter().map(as_text).collect::<Result<Vec<_>>>()?;
    later.run(this, &args).inspect(|_| add(this, marks_of(&args)))
}

fn padded(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    let has_grown = result.to_str()?.len() > this.to_str()?.len();
    give(result, marks(this) | if has_grown { marks_of(args) } else { 0 })
}

/// A part that is asked for by its text is a copy of that text.
fn slice(this: Value, args: &[Value], later: Builtin) -> Result {
    let part = later.run(this, args)?;
    if args[0].as_string().is_none() {
        return give(part, marks(this) | marks(args[0]));
    }
    part.put_ivar(MARKS, marks(args[0]));
    Ok(part)
}

fn partition(this: Value, args: &[Value], later: Builtin) -> Result {
    let parts = later.run(this, args)?.to_ary()?;
    let (middle, is_text) = (parts.at(1), args[0].as_string().is_some());
    if middle.to_str()?.is_empty() && dialect().has(OLD) {
        parts
            .iter()
            .filter(|part| part.as_string().is_some_and(RString::is_empty))
            .for_each(|it| it.put_ivar(MARKS, 0));
        return ok(parts);
    }
    add_within(parts.value(), marks(this));
    if is_text && dialect().has(LATER) && !middle.to_str()?.is_empty() && middle != args[0] {
        middle.put_ivar(MARKS, 0);
    }
    add(middle, marks(args[0]));
    ok(parts)
}

fn substitute(this: Value, args: &[Value], later: Builtin) -> Result {
    let (result, yielded) = collecting(|| later.run(this, args))?;
    let replacement = if last_match().is_nil() { 0 } else { marks(argument(args, 1)) };
    give(result, marks(this) | replacement | yielded)
}

/// The directives of a template for `pack`, without their counts.
fn directives(template: Value) -> Vec<u8> {
    template.as_string().map_or(Vec::new(), |it| it.to_vec().into_iter().filter(u8::is_ascii_alphabetic).collect())
}

fn unpack(this: Value, args: &[Value], later: Builtin) -> Result {
    let (fields, used) = (later.run(this, args)?, directives(args[0]));
    match [b"aAZmMu".as_slice(), b"bBhH"].map(|kind| used.iter().any(|directive| kind.contains(directive))) {
        [true, false] => give(fields, marks(this)),
        [true, true] if marks(this) != 0 => give(fields, DOUBTFUL),
        _ => Ok(fields),
    }
}

fn pack(this: Value, args: &[Value], later: Builtin) -> Result {
    let copies_text = directives(args[0]).iter().any(|directive| b"aAZbBhH".contains(directive));
    give(later.run(this, args)?, marks(args[0]) | if copies_text { marks_of(&this.to_ary()?.to_vec()) } else { 0 })
}

fn is_empty(collection: Value) -> bool {
    collection.as_array().is_some_and(RArray::is_empty) || collection.as_hash().is_some_and(RHash::is_empty)
}

fn of_collection(this: Value, args: &[Value], later: Builtin) -> Result {
    if is_empty(this) { later.run(this, args) } else { from_texts(this, args, later) }
}

fn join(this: Value, args: &[Value], later: Builtin) -> Result {
    let (text, shown) = collecting(|| later.run(this, args))?;
    give(text, if is_empty(this) { 0 } else { shown | marks_of(args) | marks_of(&contents(&[this], false)) })
}

fn repeat(this: Value, args: &[Value], later: Builtin) -> Result {
    match args[0] {
        separator if separator.as_string().is_some() => join(this, args, later),
        count if count == 0.into() && dialect().has(OLD) => later.run(this, args),
        _ => like_receiver(this, args, later),
    }
}

//! `csv`: the reader and writer that FasterCSV replaced.

mod buffer;
mod fields;
mod streams;

use crate::replace::*;
use fields::{Ending, Separators};
use tu2rs_object::*;

pub fn load() -> Result<()> {
    let csv = classes::object().define_class("CSV", classes::object());
    csv.define_class("IllegalFormatError", classes::runtime_error());
    csv.define_class("Row", classes::array());
    csv.define_class("Cell", classes::string())
        .defn("initialize", 0..=2, |_, args| match args.first().filter(|_| argument(args, 1).is_falsy()) {
            Some(&text) => call_super(text),
            None => Ok(NIL),
        })
        .def0("data", |this| this.send("to_s", ()));
    buffer::define(csv);
    streams::define(csv);
    csv.metaclass()
        .defn("open", 2..=4, |_, args| open(args[0], &args[1].to_s()?.text(), &args[2..]))
        .defn("foreach", 1..=2, |_, args| open(args[0], "r", &[NIL, argument(args, 1)]))
        .defn("generate", 1..=3, |_, args| open(args[0], "w", &args[1..]))
        .defn("read", 1..=3, |_, args| all_rows(classes::io().value().send("read", args)?, &[]))
        .defn("readlines", 1..=2, |_, args| {
            all_rows(classes::io().value().send("read", args[0])?, &[NIL, argument(args, 1)])
        })
        .defn("parse", 1..=3, parse)
        .defn("parse_line", 1..=3, parse_line)
        .defn("parse_row", 3..=5, parse_row)
        .defn("generate_line", 1..=3, |_, args| {
            ok(RString::new(join(&args[0].to_ary()?.to_vec(), &separators(&args[1..])?)?))
        })
        .defn("generate_row", 3..=5, generate_row);
    Ok(())
}

/// Reads `field = nil, row = nil`, each a String or a byte.
fn separators(args: &[Value]) -> Result<Separators> {
    let read =
        |mark: Value| mark.as_small().map_or_else(|| mark.to_str().map(RString::to_vec), |byte| Ok(vec![byte as u8]));
    let [field, row] = [0, 1].map(|index| argument(args, index).non_nil().map(read).transpose());
    Ok(Separators { field: field?.unwrap_or_else(|| b",".to_vec()), row: row? })
}

/// Takes a row off `text`; `None` if it is malformed.
fn take_row(text: &mut &[u8], separators: &Separators) -> Option<RArray> {
    let (row, cell) = (RArray::empty(), class_at("CSV::Cell"));
    loop {
        let (field, ending) = separators.take_field(text).ok()?;
        row.push(field.map(|bytes| RString::with_class(cell, bytes, Encoding::BINARY)));
        if ending != Ending::Field {
            return Some(row);
        }
    }
}

fn join(cells: &[Value], separators: &Separators) -> Result<Vec<u8>> {
    let quote =
        |cell: &Value| cell.non_nil().map_or(Ok(Vec::new()), |cell| Ok(separators.quote(&cell.to_s()?.bytes())));
    Ok(cells.iter().map(quote).collect::<Result<Vec<_>>>()?.join(&separators.field[..]))
}

fn open(path: Value, mode: &str, marks: &[Value]) -> Result {
    let (class, with_block) = match mode {
        "r" | "rb" => ("CSV::Reader", "parse"),
        "w" | "wb" => ("CSV::Writer", "generate"),
        _ => return Err(argument_error("'mode' must be 'r', 'rb', 'w', or 'wb'")),
    };
    let file = classes::file().value().send("open", (path, mode))?;
    let Some(block) = block() else {
        let stream = constant_path(class)?.send("create", ArgList::new(file).then(marks))?;
        return stream.send("close_on_terminate", ()).and(Ok(stream));
    };
    let outcome = constant_path(class)?.send_with(with_block, ArgList::new(file).then(marks), block);
    file.send("close", ()).and(outcome)
}

fn all_rows(text: Value, marks: &[Value]) -> Result {
    constant_path("CSV::Reader")?.send("create", ArgList::new(text).then(marks))?.send("to_a", ())
}

/// The text may also be the name of a file.
fn parse(_: Value, args: &[Value]) -> Result {
    let may_be_path = args[0].as_string().is_some_and(|text| !text.bytes().contains(&0));
    if may_be_path && classes::file().value().send("exist?", args[0])?.is_truthy() {
        constant_path("STDERR")?
            .send("puts", "CSV.parse(filename) is deprecated.  Use CSV.open(filename, 'r') instead.")?;
        return open(args[0], "r", &args[1..]);
    }
    match block() {
        Some(block) => constant_path("CSV::Reader")?.send_with("parse", args, block),
        None => all_rows(args[0], &args[1..]),
    }
}

fn parse_line(_: Value, args: &[Value]) -> Result {
    let (text, separators) = (args[0].to_str()?.to_vec(), separators(&args[1..])?);
    ok(take_row(&mut &text[..], &separators).unwrap_or_else(RArray::empty))
}

/// `parse_row(text, offset, cells)` adds to `cells`, and gives their number and the next offset.
fn parse_row(_: Value, args: &[Value]) -> Result {
    let (text, separators) = (args[0].to_str()?.to_vec(), separators(&args[3..])?);
    let mut rest = text.get(args[1].to_i64()? as usize..).unwrap_or_default();
    let Some(row) = (!rest.is_empty()).then(|| take_row(&mut rest, &separators)).flatten() else {
        return Ok(language::array((0, 0)));
    };
    row.iter().try_for_each(|cell| args[2].append(cell).map(drop))?;
    Ok(language::array((row.len(), text.len() - rest.len())))
}

/// `generate_row(cells, count, out)` ends the row only if there are `count` cells to write.
fn generate_row(_: Value, args: &[Value]) -> Result {
    let (mut cells, wanted, separators) = (args[0].to_ary()?.to_vec(), args[1].to_i64()?, separators(&args[3..])?);
    cells.truncate(wanted.max(1) as usize);
    let is_whole = cells.len() as i64 == wanted;
    if is_whole || !cells.is_empty() {
        let end = if is_whole { separators.row_end() } else { &separators.field };
        args[2].append(RString::new([&join(&cells, &separators)?, end].concat()))?;
    }
    ok(cells.len())
}

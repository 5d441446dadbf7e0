//! A fault's backtrace, with the source around the test's own line.

use crate::ruby::{argument, option, string, unit};
use crate::text::backtrace::Entry;
use crate::text::snippet::Source;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use tu2rs_object::{Global, NIL, RArray, RHash, Result, Value, classes, ok, sym};

static SOURCES: Global<RefCell<FxHashMap<String, Rc<Source>>>> = Global::new(RefCell::default);

fn source(file: &str) -> Rc<Source> {
    SOURCES.borrow_mut().entry(file.to_owned()).or_insert_with(|| Rc::new(Source::read(file))).clone()
}

/// These two classes are for reporters that a suite writes.
pub fn define() {
    unit().define_class("CodeSnippetFetcher", classes::object()).defn("fetch", 2..=3, |_, args| {
        let (source, target) = (source(&args[0].to_s()?.text()), args[1].to_i64()?.max(0) as usize);
        let context = option(argument(args, 2), "n_context_line")?.as_small().unwrap_or(3).max(0) as usize;
        let row = |(number, line): (usize, &[u8])| {
            let attributes = RHash::from_pairs([(sym("target_line?"), (number == target).into())])?;
            ok(vec![number.into(), string(line.to_vec()), attributes.value()])
        };
        let lines = (target.saturating_sub(context)..=target + context)
            .filter_map(|number| Some((number, source.line(number)?)));
        ok(lines.map(row).collect::<Result<RArray>>()?)
    });
    unit()
        .define_class("FaultLocationDetector", classes::object())
        .def2("initialize", |this, fault, _| this.set_ivar("@fault", fault))
        .def1("target?", |this, entry| ok(is_in_test(this.ivar("@fault"), &entry.to_s()?.text())?))
        .def1("split_backtrace_entry", |_, entry| {
            let text = entry.to_s()?.text();
            let context = |entry: &Entry| text[entry.file.len() + 1..].split_once(':').map(|(_, context)| context);
            ok(Entry::parse(&text)
                .map(|entry| vec![entry.file.into(), entry.line.into(), context(&entry).into(), entry.method.into()]))
        });
}

/// Whether the entry is in the test itself, and not in something that it called.
pub fn is_in_test(fault: Value, entry: &str) -> Result<bool> {
    let Some(entry) = Entry::parse(entry) else { return Ok(false) };
    let ask = |reader| fault.try_send(reader, ()).map(|answer| answer.and_then(Value::non_nil));
    if let Some(place) = ask("source_location")? {
        let (file, line) = (place.get(0)?.to_s()?.text(), place.get(1)?.to_i64()? as usize);
        return Ok(entry.file.ends_with(&file) && source(entry.file).block_holds(line, entry.line));
    }
    ask("method_name")?.map_or(Ok(true), |name| name.is_equal(entry.method.into()))
}

pub fn output_backtrace(this: Value, fault: Value) -> Result {
    let mut wants_snippet = true;
    for entry in fault.send("location", ())?.as_array().into_iter().flat_map(RArray::iter) {
        this.send("output", entry)?;
        let entry = entry.to_s()?.text();
        if wants_snippet
            && is_in_test(fault, &entry)?
            && let Some(Entry { file, line, .. }) = Entry::parse(&entry)
        {
            for (text, is_target) in source(file).around(line) {
                this.send("output", (string(text), if is_target { this.send("fault_color", fault)? } else { NIL }))?;
                wants_snippet = false;
            }
        }
    }
    Ok(NIL)
}

//! Data-driven tests: `data` in all its forms, and the labelled rows that it comes to.

use super::attributes;
use crate::ruby::{argument, bytes, callback, extend, option, options, rescue, string, text, unit};
use std::cell::RefCell;
use tu2rs_object::language::destructure;
use tu2rs_object::{
    ArgList, Class, NIL, RArray, RHash, Result, Symbol, Value, argument_error, block, classes, constant_path, ok,
    program, sym, yield_,
};

/// A Hash of rows, a `[variable, patterns]` pair, or something to call for either; and its options.
#[derive(Clone, Copy)]
struct DataSet {
    source: Value,
    options: Value,
}

type DataSets = RefCell<Vec<DataSet>>;
type Row = (Value, Value);

fn sets_class() -> Class {
    unit().define_class("DataSets", classes::object())
}

fn wrap(sets: Vec<DataSet>) -> Value {
    Value::with_data(sets_class(), DataSets::new(sets))
}

fn unwrap(sets: Value) -> Result<Vec<DataSet>> {
    if sets.is_nil() { Ok(Vec::new()) } else { Ok(sets.expect_data::<DataSets>()?.borrow().clone()) }
}

pub fn define(class: Class) {
    sets_class()
        .set_allocator(Some(|_| Ok(wrap(Vec::new()))))
        .defn("add <<", 1..=2, |this, args| {
            this.expect_data::<DataSets>()?.borrow_mut().push(DataSet { source: args[0], options: argument(args, 1) });
            Ok(this)
        })
        .def1("==", |this, other| {
            let contents = |sets| {
                let pair =
                    |set: DataSet| vec![set.source, set.options.non_nil().unwrap_or_else(|| RHash::new().value())];
                ok(unwrap(sets)?.into_iter().map(pair).collect::<RArray>())
            };
            ok(other.is_a(sets_class()) && contents(this)?.is_equal(contents(other)?)?)
        })
        .def0("each", |this| expand(unwrap(this)?)?.into_iter().try_fold(NIL, |_, row| yield_(row)));
    let module = unit().define_module("Data");
    extend(
        class.include(module),
        module.define_module("ClassMethods").defn("data", .., data).def1("load_data", load_data),
    );
}

fn data(this: Value, args: &[Value]) -> Result {
    let set = |source, options| DataSet { source, options };
    let added = match (args, block()) {
        ([], None) => return Err(argument_error("no block is given")),
        ([] | [_], Some(block)) => set(block.reify(), argument(args, 0)),
        (&[source], None) => set(source, NIL),
        ([_, _, _, _, ..], _) => {
            return Err(argument_error(format!("wrong number arguments({} for 0..3)", args.len())));
        }
        (&[rows, options], _) if rows.as_hash().is_some() => set(rows, options),
        (&[label, row, ..], _) if label.as_string().is_some() => {
            set(RHash::from_pairs([(label, row)])?.value(), argument(args, 2))
        }
        (&[variable, patterns, ..], _) => set(vec![variable, patterns].into(), argument(args, 2)),
    };
    let mut sets = unwrap(this.send("current_attribute", sym("data"))?.get(sym("value"))?)?;
    sets.push(added);
    let kept: Vec<DataSet> =
        sets.iter().copied().filter(|set| option(set.options, "keep").is_ok_and(Value::is_truthy)).collect();
    let keeps = !kept.is_empty();
    let keep_hook = callback(move |args| args[0].send("merge", options(&[("value", wrap(kept.clone()))])?));
    this.send(
        "attribute",
        (sym("data"), wrap(sets), options(&[("keep", keeps.into()), ("keep_hook", keep_hook.value())])?),
    )
}

/// The rows for a test, from its attribute and from a method `data_NAME`. `None` if it has neither.
pub fn rows(class: Class, name: Symbol, data_method: Option<Symbol>) -> Result<Option<Vec<Row>>> {
    let mut sets = attributes::own(class, name, Symbol::literal("data")).map(unwrap).transpose()?;
    // Ruby makes this extra instance for every test, which only an `initialize` of the suite's can notice.
    if data_method.is_some() || class.find_method("initialize").is_some_and(|method| !method.is_builtin()) {
        let test = class.value().send("new", name.to_rstring())?;
        if let Some(method) = data_method.map(|method| test.send("method", method)).transpose()?
            && method.send("arity", ())?.to_i64()? <= 0
        {
            sets.get_or_insert_default().push(DataSet { source: method, options: NIL });
        }
    }
    sets.map(expand).transpose()
}

fn expand(sets: Vec<DataSet>) -> Result<Vec<Row>> {
    let (mut plain, mut computed) = (Vec::new(), Vec::new());
    for set in sets {
        if set.source.responds_to("call")? {
            computed.push(DataSet { source: set.source.send("call", ())?, ..set });
        } else {
            plain.push(set);
        }
    }
    let (mut rows, groups) = (Vec::new(), RHash::new());
    for DataSet { source, options } in plain.into_iter().chain(computed) {
        if source.as_array().is_some() {
            let group = option(options, "group")?;
            groups.set(group, groups.get(group)?.unwrap_or_else(|| RArray::empty().value()).append(source)?)?;
            continue;
        }
        source.iterate("each", (), &mut |row| {
            let [label, data] = destructure(Value::packed(row))?;
            rows.push((label, data));
            Ok(NIL)
        })?;
    }
    for (group, variables) in groups.to_vec() {
        rows.extend(combinations(group, variables)?);
    }
    Ok(rows)
}

/// A row for each way to choose one pattern for every variable.
fn combinations(group: Value, variables: Value) -> Result<Vec<Row>> {
    let heading = if group.is_nil() { Vec::new() } else { bytes(text!["group: ", group.inspect()?]?)? };
    let mut rows = vec![(heading, RHash::new())];
    for variable in variables.iterate("sort_by", (), &mut |pair| pair[0].get(0))?.to_ary()?.iter() {
        let (name, patterns) = (variable.get(0)?, variable.get(1)?);
        let labelled: Vec<Row> = match patterns.as_hash() {
            Some(labelled) => labelled.to_vec(),
            None => {
                let patterns = patterns.send("to_a", ())?.to_ary()?;
                patterns.iter().map(|pattern| Ok((pattern.inspected()?.value(), pattern))).collect::<Result<_>>()?
            }
        };
        for (label, data) in std::mem::take(&mut rows) {
            for &(pattern_label, pattern) in &labelled {
                let data = data.copy();
                data.set(name, pattern)?;
                rows.push((
                    bytes(text![label, if label.is_empty() { "" } else { ", " }, name, ": ", pattern_label]?)?,
                    data,
                ));
            }
        }
    }
    Ok(rows.into_iter().map(|(label, data)| (string(label), data.value())).collect())
}

fn load_data(this: Value, file: Value) -> Result {
    let name = file.to_s()?.text();
    let separator = match name.to_lowercase().rsplit_once('.') {
        Some((_, "csv")) => ",",
        Some((_, "tsv")) => "\t",
        _ => return Err(argument_error(format!("unsupported file format: <{name}>"))),
    };
    program::require("csv")?;
    let arguments = ArgList::new(file).keywords(options(&[("col_sep", separator.into())])?);
    let rows = constant_path("CSV")?.send("read", arguments)?.to_ary()?;
    let has_header = !rows.is_empty() && rows.at(0).get(0)?.is_equal("label".into())?;
    let header = if has_header { rows.shift().map(Value::to_ary).transpose()? } else { None };
    for row in rows.iter() {
        let row = row.to_ary()?;
        let cells = (1..header.unwrap_or(row).len())
            .map(|index| read_cell(row.at(index as i64)))
            .collect::<Result<Vec<_>>>()?;
        let data =
            header.map_or(ok(cells.clone()), |header| ok(RHash::from_pairs(header.iter().skip(1).zip(cells))?))?;
        this.send("data", (row.at(0), data))?;
    }
    Ok(NIL)
}

fn read_cell(cell: Value) -> Result {
    let convert = |function| classes::kernel().value().send(function, cell);
    match cell.to_s()?.text().as_str() {
        word @ ("true" | "false") => ok(word == "true"),
        _ => convert("Integer")
            .or_else(|error| rescue(error, classes::argument_error()).and_then(|_| convert("Float")))
            .or_else(|error| rescue(error, classes::argument_error()).and(Ok(cell))),
    }
}

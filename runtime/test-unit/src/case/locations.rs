//! Where each method of a test case is defined, for `find_locations` and `--location`.

use super::attributes;
use crate::ruby::{option, options};
use crate::util;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use tu2rs_object::{Class, Global, RArray, Result, Symbol, Value, ok, program};

#[derive(Clone, Copy)]
struct Location {
    class: Class,
    name: Symbol,
    line: u32,
}

#[derive(Default)]
struct Locations {
    /// Each file's absolute path and its methods.
    files: Vec<(PathBuf, Vec<Location>)>,
    /// The file's place in `files`, by the name that backtraces give it.
    by_spelling: FxHashMap<String, usize>,
    /// The file of each class's first method.
    homes: FxHashMap<Class, usize>,
}

static LOCATIONS: Global<RefCell<Locations>> = Global::new(RefCell::default);

pub fn define(class: Class) {
    class
        .metaclass()
        .def1("find_locations", find_locations)
        .def1("test_defined?", |this, query| ok(!this.send("find_locations", query)?.to_ary()?.is_empty()));
}

pub fn record(class: Class, name: Symbol) {
    let declared = attributes::find(class, name, Symbol::literal("source_location")).as_array();
    let declared = declared.and_then(|place| Some((place.at(0).as_string()?.text(), place.at(1).as_small()? as u32)));
    let called = || util::caller_in_suite().map(|(file, line)| (file.to_owned(), line));
    let Some((file, line)) = declared.or_else(called) else { return };
    let Locations { files, by_spelling, homes } = &mut *LOCATIONS.borrow_mut();
    let index = *by_spelling.entry(file).or_insert_with_key(|file| {
        let path = program::absolute(Path::new(file));
        files.iter().position(|(known, _)| *known == path).unwrap_or_else(|| {
            files.push((path, Vec::new()));
            files.len() - 1
        })
    });
    files[index].1.push(Location { class, name, line });
    homes.entry(class).or_insert(index);
}

fn find_locations(this: Value, query: Value) -> Result {
    let class = this.to_class()?;
    let path = option(query, "path")?.non_nil().map(|path| Ok(PathBuf::from(path.to_s()?.text()))).transpose()?;
    let line = option(query, "line")?.non_nil().map(Value::to_i64).transpose()?;
    let name = option(query, "method_name")?.non_nil().map(Value::to_name).transpose()?;

    let locations = LOCATIONS.borrow();
    let path = path.or_else(|| Some(locations.files[*locations.homes.get(&class)?].0.clone())).unwrap_or_default();
    let absolute = program::absolute(&path);
    let files =
        locations.files.iter().filter(|(file, _)| *file == absolute || file.file_name() == Some(path.as_os_str()));
    let mut found: Vec<_> =
        files.flat_map(|(file, methods)| methods.iter().map(move |method| (file, *method))).collect();
    if let Some(line) = line {
        let above = found.iter().rev().filter(|(_, method)| i64::from(method.line) <= line);
        found = above
            .max_by_key(|(_, method)| method.line)
            .filter(|(_, method)| method.class == class)
            .into_iter()
            .copied()
            .collect();
    }
    if let Some(name) = name {
        found =
            found.into_iter().find(|(_, method)| method.class == class && method.name == name).into_iter().collect();
    }
    let describe = |(file, method): (&PathBuf, Location)| {
        options(&[
            ("method_name", method.name.to_rstring().value()),
            ("path", file.to_string_lossy().as_ref().into()),
            ("line", method.line.into()),
            ("test_case", method.class.value()),
        ])
    };
    ok(found.into_iter().map(describe).collect::<Result<RArray>>()?)
}

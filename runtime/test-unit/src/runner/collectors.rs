//! Collectors, which gather the test cases that are loaded into one suite and filter it.

use super::folders;
use crate::profile::{profile, wording};
use crate::ruby::{callback, framework, list, unit};
use crate::{case, observer, suite};
use rustc_hash::{FxHashMap, FxHashSet};
use tu2rs_object::{Class, FALSE, NIL, RArray, Result, Value, call_super, classes, global, ok, sym, unsupported};

pub fn class(name: &'static str) -> Class {
    let module = unit().define_module("Collector");
    module.define_class(name, classes::object()).include(module)
}

/// The name that `AutoRunner::COLLECTORS` has for the usual collector.
pub fn default(standalone: bool) -> Value {
    sym(profile().collectors[usize::from(standalone)])
}

pub fn define() -> Result<()> {
    unit()
        .define_module("Collector")
        .def0("initialize", |this| this.set_ivar("@filters", RArray::empty()))
        .def1("filter=", |this, filters| {
            this.set_ivar("@filters", filters.as_array().unwrap_or_else(|| RArray::new(vec![filters])))
        })
        .def2("add_suite", add_suite)
        .def1("include?", includes)
        .def1("sort", |_, suites| sort(suites));
    class("ObjectSpace")
        .define_constant("NAME", "collected from the ObjectSpace")
        .defn("initialize", .., |this, sources| {
            refuse_sources(sources).and_then(|()| call_super(()))?;
            this.set_ivar("@source", classes::object().get_constant("ObjectSpace")?)
        })
        .defn("collect", 0..=1, |this, args| collect(this, args, &all_test_cases(), false));
    register(wording().object_space_collector, "Collector::ObjectSpace")?;
    if profile().is_extensible {
        class("Descendant").define_constant("NAME", "collected from the subclasses of TestCase").defn(
            "collect",
            0..=1,
            |this, args| collect(this, args, &descendants()?, profile().nests_suites),
        );
        register("descendant", "Collector::Descendant")?;
    }
    folders::define()
}

pub fn refuse_sources(sources: &[Value]) -> Result<()> {
    if sources.is_empty() {
        Ok(())
    } else {
        Err(unsupported("giving a collector stand-ins for ObjectSpace, Dir or File"))
    }
}

fn register(id: &'static str, path: &'static str) -> Result {
    let builder = callback(move |args| {
        let (collector, program) = (framework(path)?.send("new", ())?, global("$0")?.to_s()?.text());
        collector.send("filter=", args[0].send("filters", ())?)?;
        collector.send("collect", program.strip_suffix(".rb").unwrap_or(&program))
    });
    super::register("COLLECTORS", sym(id), builder.value())
}

pub fn all_test_cases() -> Vec<Class> {
    Class::all()
        .into_iter()
        .filter(|class| !class.is_singleton() && class.lineage().skip(1).any(|parent| parent == case::class()))
        .collect()
}

pub fn descendants() -> Result<Vec<Class>> {
    case::class().get_constant("DESCENDANTS")?.to_ary()?.iter().map(Value::to_class).collect()
}

fn includes(this: Value, test: Value) -> Result {
    for filter in list(this, "@filters")?.iter() {
        let answer = filter.get(test)?;
        if answer == FALSE || (answer.is_truthy() && profile().filters_are_alternatives) {
            return ok(answer.is_truthy());
        }
    }
    ok(true)
}

fn add_suite(this: Value, destination: Value, suite: Value) -> Result {
    let tests = suite.send("tests", ())?.to_ary()?;
    let mut kept = Vec::new();
    for test in tests.iter() {
        if (profile().nests_suites && !test.is_a(case::class())) || this.send("include?", test)?.is_truthy() {
            kept.push(test);
        } else {
            observer::note_filtered_out();
        }
    }
    *tests.modify()? = kept;
    if suite.send("empty?", ())?.is_truthy() { Ok(NIL) } else { destination.append(suite) }
}

fn sort(suites: Value) -> Result {
    let mut keyed = Vec::new();
    for suite in suites.to_ary()?.iter() {
        let priority = if !profile().has_startup { 0.0 } else { suite.send("priority", ())?.to_f64()? };
        keyed.push((priority, suite.send("name", ())?.to_s()?.to_vec(), suite));
    }
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    ok(keyed.into_iter().map(|(.., suite)| suite).collect::<RArray>())
}

fn collect(collector: Value, args: &[Value], cases: &[Class], nested: bool) -> Result {
    let name = args.first().map_or_else(|| collector.class().get_constant("NAME"), |&name| Ok(name))?;
    let whole = suite::new(name, NIL)?;
    add_cases(collector, whole, cases, nested)?;
    put_ractor_tests_last(whole)
}

/// Adds the suites of `cases` to `destination`, a suite or an Array.
pub fn add_cases(collector: Value, destination: Value, cases: &[Class], nested: bool) -> Result<()> {
    let (mut children, mut roots) = (Children::default(), Vec::new());
    let given: FxHashSet<Value> = cases.iter().map(|class| class.value()).collect();
    for &class in cases {
        let parent = Value::from(class.superclass().filter(|_| nested));
        if !children.contains_key(&parent) && !given.contains(&parent) {
            roots.push(parent);
        }
        children.entry(parent).or_default().push(class.value());
    }
    roots.into_iter().try_for_each(|root| add_children(collector, destination, root, &children))
}

/// Test cases by their superclass, or all under nil where suites do not nest.
type Children = FxHashMap<Value, Vec<Value>>;

fn add_children(collector: Value, destination: Value, parent: Value, children: &Children) -> Result<()> {
    let suites = RArray::empty().value();
    for &child in children.get(&parent).into_iter().flatten() {
        let suite = child.send("suite", ())?;
        if children.contains_key(&child) {
            add_children(collector, suite, child, children)?;
        }
        collector.send("add_suite", (suites, suite))?;
    }
    append_sorted(collector, destination, suites).map(drop)
}

pub fn append_sorted(collector: Value, destination: Value, suites: Value) -> Result {
    collector.send("sort", suites)?.to_ary()?.iter().try_fold(destination, |_, suite| destination.append(suite))
}

pub fn put_ractor_tests_last(whole: Value) -> Result {
    let mut extracted = Vec::new();
    if profile().has_test_marks && whole.is_a(suite::class()) {
        extract_ractor_tests(whole, &mut extracted)?;
    }
    extracted.into_iter().try_fold(whole, |whole, suite| whole.append(suite))
}

fn extract_ractor_tests(from: Value, extracted: &mut Vec<Value>) -> Result<()> {
    let (tests, mut marked) = (list(from, "@tests")?, Vec::new());
    for test in tests.iter() {
        if test.is_a(suite::class()) {
            extract_ractor_tests(test, extracted)?;
        } else if test.is_a(case::class()) && case::attributes::of_test(test, "ractor")?.is_truthy() {
            marked.push(test);
        }
    }
    if !marked.is_empty() {
        tests.modify()?.retain(|test| !marked.contains(test));
        let suite = suite::new(from.ivar("@name"), from.ivar("@test_case"))?;
        extracted.push(marked.into_iter().try_fold(suite, |suite, test| suite.append(test))?);
    }
    Ok(())
}

//! `AutoRunner#process_args`, and the part of OptionParser that `setup_option` blocks use.

use super::{filters, switches};
use crate::profile::profile;
use crate::ruby::{callback, list, rescue};
use crate::text::options::{Item, Switch, parse};
use std::cell::RefCell;
use tu2rs_object::{Class, FALSE, NIL, Proc, RArray, Result, Value, block, classes, global, ok, unsupported};

#[derive(Clone)]
struct Declared {
    switch: Switch,
    /// The class that the value is converted to, if any.
    conversion: Option<Class>,
    /// What each of the switch's choices stands for.
    meanings: Vec<Value>,
    action: Option<Proc>,
}

type Options = RefCell<Vec<Declared>>;

fn options_class() -> Class {
    super::class().define_class("Options", classes::object())
}

pub fn define(runner: Class) {
    runner.defn("process_args", 0..=1, process_args).def0("options", options).def1("keyword_display", |_, keywords| {
        let mut names: Vec<String> = pairs(keywords)?.into_iter().map(|(name, _)| name).collect();
        names.sort();
        ok(names.join(", "))
    });
    options_class()
        .defn("on on_head on_tail", .., |this, parts| declare(this, parts, block()).and(Ok(this)))
        .def1("separator", |this, line| declare(this, &[line], None).and(Ok(this)))
        .def0("to_s help", |this| ok(help(this)?))
        .defn("method_missing", 1.., |_, args| {
            Err(unsupported(format!("OptionParser#{} on the test runner's options", args[0].to_name()?)))
        });
    if profile().records_locations {
        filters::define();
    }
}

/// The names and meanings of choices given as a Hash, an Array of pairs or an Array of names.
fn pairs(choices: Value) -> Result<Vec<(String, Value)>> {
    let mut pairs: Vec<(String, Value)> = Vec::new();
    for choice in choices.send("to_a", ())?.to_ary()?.iter() {
        let (name, meaning) = choice.as_array().map_or((choice, choice), |pair| (pair.at(0), pair.at(-1)));
        let name = name.to_s()?.text();
        pairs.retain(|(earlier, _)| *earlier != name);
        pairs.push((name, meaning));
    }
    Ok(pairs)
}

fn declare(options: Value, parts: &[Value], action: Option<Proc>) -> Result<()> {
    let strings: Vec<String> = parts.iter().filter_map(|part| Some(part.as_string()?.text())).collect();
    let mut switch = Switch::declare(strings.iter().map(String::as_str));
    let choices = parts.iter().find(|part| part.as_array().is_some() || part.as_hash().is_some());
    let meanings;
    (switch.choices, meanings) = choices.map_or(Ok(Vec::new()), |&choices| pairs(choices))?.into_iter().unzip();
    let conversion = parts.iter().find_map(|part| part.as_class());
    options.expect_data::<Options>()?.borrow_mut().push(Declared { switch, conversion, meanings, action });
    Ok(())
}

fn options(runner: Value) -> Result {
    if let Some(options) = runner.ivar("@options").non_nil() {
        return Ok(options);
    }
    let options = Value::with_data(options_class(), Options::default());
    switches::each(runner, &mut |strings, values, action| {
        let parts: Vec<Value> = strings.iter().map(|&text| text.into()).chain([values]).collect();
        declare(options, &parts, Some(callback(move |args| action(runner, args[0]))))
    })?;
    for builder in additional_options()?.iter() {
        builder.send("call", (runner, options))?;
    }
    let show_help = callback(move |_| print_and_exit(help(options)?, true));
    declare(options, &["-h".into(), "--help".into(), "Print this help.".into()], Some(show_help))?;
    runner.set_ivar("@options", options)
}

fn additional_options() -> Result<RArray> {
    if !profile().is_extensible { Ok(RArray::empty()) } else { super::registry("ADDITIONAL_OPTIONS")?.to_ary() }
}

fn help(options: Value) -> Result<String> {
    let program = global("$0")?.to_s()?.text();
    let switches: String =
        options.expect_data::<Options>()?.borrow().iter().map(|declared| declared.switch.help()).collect();
    Ok(format!("Test::Unit automatic runner.\nUsage: {program} [options] [-- untouched arguments]\n{switches}"))
}

pub fn print_and_exit(text: String, success: bool) -> Result {
    crate::observer::note_usage_shown();
    classes::kernel().value().send("puts", text)?;
    classes::kernel().value().send("exit", success)
}

fn process_args(this: Value, args: &[Value]) -> Result {
    let arguments =
        args.first().map_or_else(|| classes::object().get_constant("ARGV"), |&given| Ok(given))?.to_ary()?;
    arguments.value().send("unshift", list(this, "@default_arguments")?.to_vec().as_slice())?;
    if arguments.is_empty() && additional_options()?.is_empty() && this.has_builtin("options") {
        return ok(!list(this, "@to_run")?.is_empty());
    }
    let options = this.send("options", ())?;
    let declared = options.expect_data::<Options>()?.borrow().clone();
    let refuse = |problem: String| print_and_exit(format!("{problem}\n{}", help(options)?), false);
    let switches: Vec<Switch> = declared.iter().map(|declared| declared.switch.clone()).collect();
    let words: Vec<String> = arguments.iter().map(|word| Ok(word.to_str()?.text())).collect::<Result<_>>()?;
    let (items, taken) = match parse(&switches, &words) {
        Ok(parsed) => parsed,
        Err(problem) => return refuse(problem),
    };
    arguments.value().send("shift", taken)?;
    for item in items {
        match item {
            Item::Path(path) => add_path(this, &path)?,
            Item::Option { switch, enabled, value } => match declared[switch].value(enabled, value.as_deref()) {
                Ok(value) => declared[switch].action.map_or(Ok(NIL), |action| action.call(value))?,
                Err(error) => {
                    rescue(error, classes::argument_error())?;
                    refuse(format!("invalid argument: {}={}", switches[switch].name(), value.unwrap_or_default()))?
                }
            },
        };
    }
    if profile().filters_are_alternatives && !list(this, "@filters")?.is_empty() {
        this.ivar("@filters").append(callback(|_| Ok(FALSE)))?;
    }
    ok(!list(this, "@to_run")?.is_empty())
}

fn add_path(runner: Value, path: &str) -> Result {
    match filters::split_location(path) {
        (Some(file), Some(_)) if profile().records_locations => {
            filters::by_location(runner, path.into()).and_then(|_| runner.ivar("@to_run").append(file))
        }
        _ => runner.ivar("@to_run").append(path),
    }
}

impl Declared {
    /// What the option's block gets.
    fn value(&self, enabled: bool, text: Option<&str>) -> Result {
        let Some(text) = text else {
            return Ok(if enabled && self.switch.takes_value() { NIL } else { enabled.into() });
        };
        if let Some(index) = self.switch.choices.iter().position(|choice| choice == text) {
            return Ok(self.meanings[index]);
        }
        match self.conversion.and_then(Class::name) {
            None | Some("String" | "Object") => ok(text),
            Some(function @ ("Integer" | "Float")) => classes::kernel().value().send(function, text),
            Some("Array") => Value::from(text).send("split", ","),
            Some("Regexp") => {
                let between_slashes = text.strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
                classes::regexp().value().send("new", between_slashes.unwrap_or(text))
            }
            Some(other) => Err(unsupported(format!("a test runner's option of class {other}"))),
        }
    }
}

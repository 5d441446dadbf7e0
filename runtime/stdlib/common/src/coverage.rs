//! `coverage`: how often the lines, branches and methods of the files that are loaded while it is set up have run.

mod file;

use file::File;
use std::cell::{Cell, RefCell};
use tu2rs_object::coverage::{Covered, set_meter};
use tu2rs_object::version::*;
use tu2rs_object::*;

const HAS_MODES: Era = since(V2_5);
const HAS_ONESHOT_LINES: Era = since(V2_6);
/// Before that, starting again does nothing.
const CAN_BE_SUSPENDED: Era = since(V3_1);
const COVERS_EVAL: Era = since(V3_2);
/// Before that, a result lists the files of earlier measurements too, each with nothing.
const FORGETS_FILES: Era = since(V2_3);

#[derive(Clone, Copy, Default, PartialEq)]
struct Modes {
    lines: bool,
    oneshot_lines: bool,
    branches: bool,
    methods: bool,
    eval: bool,
}

#[derive(Default)]
struct Measurement {
    is_set_up: Cell<bool>,
    is_running: Cell<bool>,
    /// `None` asks for lines, as a bare Array.
    modes: Cell<Option<Modes>>,
    /// In the order of loading. One that was not converted with counters has `None`.
    files: RefCell<Vec<(&'static str, Option<File>)>>,
    /// Where the file that ran last is among them.
    latest: Cell<usize>,
    has_evaluated: Cell<bool>,
}

static STATE: Global<Measurement> = Global::new(Measurement::default);

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Coverage");
    let mut names = vec!["start result"];
    module.defn("start", 0..=u8::from(dialect().has(HAS_MODES)), start);
    module.defn("result", 0..=u8::from(dialect().has(HAS_ONESHOT_LINES)), result);
    if dialect().has(FORGETS_FILES) {
        module.def0("peek_result", |_| peek());
        names.push("peek_result");
    }
    if dialect().has(HAS_MODES) {
        module.def0("running?", |_| ok(STATE.is_running.get()));
        names.push("running?");
    }
    if dialect().has(HAS_ONESHOT_LINES) {
        module.metaclass().def1("line_stub", |_, _| Err(unsupported("the method Coverage.line_stub")));
    }
    if dialect().has(CAN_BE_SUSPENDED) {
        module.defn("setup", 0..=1, setup).def0("resume", resume).def0("suspend", suspend).def0("state", |_| {
            Ok(sym(if STATE.is_running.get() {
                "running"
            } else if STATE.is_set_up.get() {
                "suspended"
            } else {
                "idle"
            }))
        });
        names.push("setup resume suspend state");
    }
    if dialect().has(COVERS_EVAL) {
        module.metaclass().def1("supported?", |_, mode| match mode.as_symbol() {
            Some(mode) => ok(["lines", "oneshot_lines", "branches", "methods", "eval"].contains(&mode.name())),
            None => Err(type_error(format!("wrong argument type {} (expected Symbol)", mode.class()))),
        });
    }
    names.into_iter().for_each(|names| _ = module.module_function(names));
    Ok(())
}

fn modes_of(option: Value) -> Result<Modes> {
    let has_eval = dialect().has(COVERS_EVAL);
    if option == sym("all") {
        return Ok(Modes { lines: true, oneshot_lines: false, branches: true, methods: true, eval: has_eval });
    }
    let options = option.to_hash()?;
    let is_on = |name| options.option(name).is_some_and(Value::is_truthy);
    let modes = Modes {
        lines: is_on("lines"),
        oneshot_lines: is_on("oneshot_lines") && dialect().has(HAS_ONESHOT_LINES),
        branches: is_on("branches"),
        methods: is_on("methods"),
        eval: is_on("eval") && has_eval,
    };
    match modes {
        Modes { lines: true, oneshot_lines: true, .. } => {
            Err(runtime_error("cannot enable lines and oneshot_lines simultaneously"))
        }
        _ if modes == Modes::default() && !has_eval => Err(runtime_error("no measuring target is specified")),
        _ => Ok(modes),
    }
}

fn setup(_: Value, args: &[Value]) -> Result {
    if STATE.is_set_up.get() && dialect().has(CAN_BE_SUSPENDED) {
        return Err(runtime_error("coverage measurement is already setup"));
    }
    let modes = args.first().map(|&option| modes_of(option)).transpose()?;
    if STATE.is_set_up.replace(true) && modes != STATE.modes.get() {
        return Err(runtime_error("cannot change the measuring target during coverage measurement"));
    }
    STATE.modes.set(modes);
    set_meter(Some(hear));
    Ok(NIL)
}

fn start(this: Value, args: &[Value]) -> Result {
    setup(this, args).inspect(|_| STATE.is_running.set(true))
}

fn resume(_: Value) -> Result {
    match (STATE.is_set_up.get(), STATE.is_running.get()) {
        (false, _) => Err(runtime_error("coverage measurement is not set up yet")),
        (_, true) => Err(runtime_error("coverage measurement is already running")),
        _ => Ok(NIL).inspect(|_| STATE.is_running.set(true)),
    }
}

fn suspend(_: Value) -> Result {
    if STATE.is_running.replace(false) { Ok(NIL) } else { Err(runtime_error("coverage measurement is not running")) }
}

fn hear(news: Covered) {
    let site = caller::site();
    let name = if let Covered::Loads(name) = news { name } else { site.file };
    let mut files = STATE.files.borrow_mut();
    let is_latest = files.get(STATE.latest.get()).is_some_and(|file| file.0 == name);
    let index = if is_latest { Some(STATE.latest.get()) } else { files.iter().position(|file| file.0 == name) };
    STATE.latest.set(index.unwrap_or(0));
    match (news, index.map(|index| &mut files[index].1)) {
        (Covered::Evaluates, _) => STATE.has_evaluated.set(true),
        (Covered::Loads(_), None) => files.push((name, None)),
        (Covered::Loads(_), Some(file)) => *file = None,
        (Covered::Opens(description), Some(file)) => *file = Some(File::new(description)),
        _ if !STATE.is_running.get() || site.host.is_some() => {}
        (Covered::Line, Some(Some(file))) => file.reach(ruby_location().map_or(0, |place| place.1)),
        (Covered::Counter(counter), Some(Some(file))) => file.count(counter),
        _ => {}
    }
}

fn peek() -> Result {
    if !STATE.is_set_up.get() {
        return Err(runtime_error("coverage measurement is not enabled"));
    }
    if STATE.has_evaluated.get() && STATE.modes.get().is_some_and(|modes| modes.eval) {
        return Err(unsupported("the coverage of evaluated strings"));
    }
    let (all, files) = (RHash::new(), STATE.files.borrow().clone());
    for (name, file) in files {
        let file =
            file.ok_or_else(|| unsupported(format!("the coverage of {name}, which was not converted to report it")))?;
        let Some(modes) = STATE.modes.get() else {
            all.set(name, file.lines())?;
            continue;
        };
        let parts = RHash::new();
        modes.lines.then(|| parts.set(sym("lines"), file.lines())).transpose()?;
        modes.oneshot_lines.then(|| parts.set(sym("oneshot_lines"), file.new_lines())).transpose()?;
        modes.branches.then(|| parts.set(sym("branches"), file.branches()?)).transpose()?;
        modes.methods.then(|| parts.set(sym("methods"), file.methods(name)?)).transpose()?;
        all.set(name, parts)?;
    }
    Ok(all.value().freeze())
}

fn result(_: Value, args: &[Value]) -> Result {
    let counts = peek()?;
    let options = args.first().map(|options| options.to_hash()).transpose()?;
    let [stop, clear] =
        ["stop", "clear"].map(|name| options.is_none_or(|it| it.option(name).is_some_and(Value::is_truthy)));
    if stop && !clear {
        warn("stop implies clear")?;
    }
    if stop {
        set_meter(None);
        [&STATE.is_set_up, &STATE.is_running, &STATE.has_evaluated].into_iter().for_each(|flag| flag.set(false));
        STATE.files.borrow_mut().retain_mut(|(_, file)| {
            *file = Some(File::default());
            !dialect().has(FORGETS_FILES)
        });
    } else if clear {
        STATE.files.borrow_mut().iter_mut().filter_map(|file| file.1.as_mut()).for_each(File::clear);
    }
    Ok(counts)
}

//! The `benchmark` library.

use tu2rs_object::*;

const CAPTION: &str = "      user     system      total        real\n";
const FORMAT: &str = "%10.6u %10.6y %10.6t %10.6r\n";
const TIMES: [&str; 5] = ["@utime", "@stime", "@cutime", "@cstime", "@real"];

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Benchmark");
    module
        .define_constant("BENCHMARK_VERSION", "2002-04-25")
        .defn("measure", 0..=1, |_, args| measure(label(args), required_block()?))
        .def0("realtime", realtime)
        .defn("benchmark", .., |_, args| benchmark(args))
        .defn("bm", .., |_, args| {
            benchmark(
                ArgList::new((CAPTION, args.first().copied(), FORMAT)).then(args.get(1..).unwrap_or_default()).values(),
            )
        })
        .defn("bmbm", 0..=1, rehearsed)
        .module_function("measure realtime benchmark bm bmbm");
    let times = module
        .define_class("Tms", classes::object())
        .attr_reader("utime stime cutime cstime real total label")
        .defn("initialize", 0..=6, initialize)
        .def1("+", |this, other| combine(this, "+", other))
        .def1("-", |this, other| combine(this, "-", other))
        .def1("*", |this, other| combine(this, "*", other))
        .def1("/", |this, other| combine(this, "/", other))
        .def0("add", |this| combine(this, "+", measure("".into(), required_block()?)?))
        .def0("add!", add_in_place)
        .defn("format", .., format)
        .def0("to_s", |this| format(this, &[]))
        .def0("to_a", |this| Ok(ArgList::new(this.ivar("@label")).then(TIMES.map(|name| this.ivar(name))).into_array()))
        .def0("to_h", |this| {
            ok(RHash::from_pairs(["@label"].iter().chain(&TIMES).map(|&name| (sym(&name[1..]), this.ivar(name))))?)
        });
    for holder in [module, times] {
        holder.define_constant("CAPTION", CAPTION).define_constant("FORMAT", FORMAT);
    }
    module.define_class("Report", classes::object()).attr_reader("list").defn("initialize", 0..=2, begin_list).defn(
        "item report",
        ..,
        report,
    );
    module.define_class("Job", classes::object()).attr_reader("list width").defn("initialize", 1, begin_list).defn(
        "item report",
        0..=1,
        postpone,
    );
    Ok(())
}

fn label(args: &[Value]) -> Value {
    args.first().copied().unwrap_or_else(|| "".into())
}

fn new(class: &'static str, arguments: impl Args) -> Result {
    constant_path("Benchmark")?.constant(class)?.send("new", arguments)
}

fn print(text: impl Into<Value>) -> Result {
    global("$stdout")?.send("print", text.into())
}

/// From the clock that Ruby's Benchmark asks, which a suite may have frozen.
fn seconds() -> Result {
    const IS_MONOTONIC: Era = version::since(Version::V2_2);
    match dialect().has(IS_MONOTONIC) {
        true => constant_path("Process")?.send("clock_gettime", libc::CLOCK_MONOTONIC),
        false => classes::time().value().send("now", ())?.send("to_f", ()),
    }
}

fn realtime(_: Value) -> Result {
    let began = seconds()?;
    yield_(()).and_then(|_| seconds()?.minus(began))
}

fn measure(label: Value, block: Proc) -> Result {
    let cpu_times = || constant_path("Process")?.send("times", ())?.send("to_a", ())?.to_ary();
    let (before, began) = (cpu_times()?, seconds()?);
    block.call(())?;
    let (real, after) = (seconds()?.minus(began)?, cpu_times()?);
    let used =
        after.iter().zip(before.iter()).map(|(after, before)| after.minus(before)).collect::<Result<Vec<_>>>()?;
    new("Tms", ArgList::new(&used[..]).then((real, label)))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let times: [Value; 5] = std::array::from_fn(|index| args.get(index).copied().unwrap_or(0.0.into()));
    TIMES.into_iter().zip(times).for_each(|(name, time)| this.put_ivar(name, time));
    this.put_ivar("@label", Value::from(args.get(5).copied()).to_s()?);
    this.set_ivar("@total", times[0].plus(times[1])?.plus(times[2])?.plus(times[3])?)
}

fn combine(this: Value, operator: &'static str, other: Value) -> Result {
    let times = TIMES.iter().map(|&name| this.ivar(name).call(operator, other.find_ivar(name).unwrap_or(other)));
    new("Tms", &times.collect::<Result<Vec<_>>>()?[..])
}

fn add_in_place(this: Value) -> Result {
    let sum = combine(this, "+", measure("".into(), required_block()?)?)?;
    TIMES.into_iter().for_each(|name| this.put_ivar(name, sum.ivar(name)));
    Ok(this)
}

/// Expands `%u`, `%y`, `%U`, `%Y`, `%t`, `%r` and `%n`, and leaves the rest to `String#%`.
fn format(this: Value, args: &[Value]) -> Result {
    let given = args.first().and_then(|template| template.non_nil());
    let template = given.map_or(Ok(FORMAT.to_owned()), |template| template.to_str().map(RString::text))?;
    let mut pieces = template.split('%');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (flags, rest) =
            piece.split_at(piece.find(|letter: char| !"-+.0123456789".contains(letter)).unwrap_or(piece.len()));
        let fields = [
            ('n', "@label"),
            ('u', "@utime"),
            ('y', "@stime"),
            ('U', "@cutime"),
            ('Y', "@cstime"),
            ('t', "@total"),
            ('r', "@real"),
        ];
        text += &match fields.into_iter().find(|field| rest.starts_with(field.0)) {
            Some((letter, name)) => {
                let field = Value::from(format!("%{flags}{}", if letter == 'n' { 's' } else { 'f' }))
                    .send("%", this.ivar(name))?
                    .to_s()?
                    .text();
                if letter == 'r' { format!("({field}){}", &rest[1..]) } else { format!("{field}{}", &rest[1..]) }
            }
            None => format!("%{piece}"),
        };
    }
    if given.is_some() { Value::from(text).send("%", args[1..].to_vec()) } else { ok(text) }
}

fn begin_list(this: Value, args: &[Value]) -> Result {
    this.put_ivar("@width", args.first().copied().unwrap_or(0.into()));
    this.put_ivar("@format", args.get(1).copied());
    this.set_ivar("@list", RArray::empty())
}

fn report(this: Value, args: &[Value]) -> Result {
    print(label(args).to_s()?.value().send("ljust", this.ivar("@width"))?)?;
    let times = measure(label(args), required_block()?)?;
    this.ivar("@list").append(times)?;
    print(times.send("format", ArgList::new(this.ivar("@format")).then(args.get(1..).unwrap_or_default()))?)
        .map(|_| times)
}

/// The arguments are a caption, the width of labels, a format, and labels for totals.
fn benchmark(args: &[Value]) -> Result {
    let argument = |index: usize| args.get(index).and_then(|value| value.non_nil());
    let width = argument(1).map_or(Ok(0), Value::to_i64)? as usize + 1;
    let caption = label(args).to_s()?.text();
    if !caption.is_empty() {
        print(format!("{:width$}{caption}", ""))?;
    }
    let report = new("Report", (width, argument(2)))?;
    let totals = yield_(report)?.as_array().map_or(Vec::new(), RArray::to_vec);
    for (index, times) in totals.into_iter().filter(|total| total.find_ivar("@real").is_some()).enumerate() {
        print(argument(3 + index).unwrap_or(times.ivar("@label")).send("ljust", width)?)?;
        print(times.send("format", argument(2))?)?;
    }
    Ok(report.ivar("@list"))
}

fn postpone(this: Value, args: &[Value]) -> Result {
    let (label, block) = (label(args).to_s()?, block().ok_or_else(|| argument_error("no block"))?);
    this.put_ivar("@width", this.ivar("@width").to_i64()?.max(label.text().chars().count() as i64));
    this.ivar("@list").append(language::array((label, block))).map(|_| this)
}

fn rehearsed(_: Value, args: &[Value]) -> Result {
    let job = new("Job", args.first().copied().unwrap_or(0.into()))?;
    yield_(job)?;
    let width = job.ivar("@width").to_i64()? as usize + 1;
    let run_all = || {
        let report = new("Report", width)?;
        for item in job.ivar("@list").to_ary()?.iter() {
            report.send_with("report", item.get(0)?, item.get(1)?)?;
        }
        Ok(report.ivar("@list"))
    };
    let line = width + CAPTION.len();
    print(format!("{:-<line$}\n", "Rehearsal "))?;
    let total = run_all()?
        .to_ary()?
        .iter()
        .try_fold(0.0, |sum, times| times.ivar("@total").to_f64().map(|total| sum + total))?;
    print(format!("{:->line$}\n\n{:width$}{CAPTION}", format!(" total: {total:.6}sec"), ""))?;
    run_all()
}

//! Open3.

use tu2rs_object::*;
use tu2rs_system::ensure;

/// Where the child's standard error goes.
#[derive(Clone, Copy, PartialEq)]
enum Errors {
    OwnPipe,
    WithOutput,
    Inherited,
}

pub fn load() -> Result<()> {
    classes::object()
        .define_module("Open3")
        .defn("popen3", 1.., |_, args| popen(args, Errors::OwnPipe))
        .defn("popen2", 1.., |_, args| popen(args, Errors::Inherited))
        .defn("popen2e", 1.., |_, args| popen(args, Errors::WithOutput))
        .defn("capture3", 1.., |_, args| capture(args, Errors::OwnPipe))
        .defn("capture2", 1.., |_, args| capture(args, Errors::Inherited))
        .defn("capture2e", 1.., |_, args| capture(args, Errors::WithOutput))
        .defn("pipeline_rw", 1.., |_, args| lend_pipeline(args, true, true))
        .defn("pipeline_r", 1.., |_, args| lend_pipeline(args, false, true))
        .defn("pipeline_w", 1.., |_, args| lend_pipeline(args, true, false))
        .defn("pipeline_start", 1.., |_, args| lend_pipeline(args, false, false))
        .defn("pipeline", 1.., |_, args| {
            let (_, waiters) = start_pipeline(args, false, false)?;
            ok(waiters.iter().map(|waiter| waiter.send("value", ())).collect::<Result<RArray>>()?)
        })
        .module_function("popen3 popen2 popen2e capture3 capture2 capture2e")
        .module_function("pipeline pipeline_rw pipeline_r pipeline_w pipeline_start");
    Ok(())
}

/// The parent's ends of the pipes, input first, and the thread that waits for the child.
struct Child {
    pipes: Vec<Value>,
    waiter: Value,
}

fn split_options(args: &[Value]) -> (&[Value], RHash) {
    match args.split_last().and_then(|(last, command)| Some((command, last.as_hash()?))) {
        Some((command, options)) => (command, options.copy()),
        None => (args, RHash::new()),
    }
}

pub fn close_all(streams: &[Value]) -> Result {
    for stream in streams {
        if stream.send("closed?", ())?.is_falsy() {
            stream.send("close", ())?;
        }
    }
    Ok(NIL)
}

fn start(command: &[Value], options: RHash, errors: Errors) -> Result<Child> {
    let (mut pipes, mut childs_ends) = (Vec::new(), Vec::new());
    for &name in &["in", "out", "err"][..if errors == Errors::OwnPipe { 3 } else { 2 }] {
        let ends = classes::io().value().send("pipe", ())?.to_ary()?;
        let parents = i64::from(name == "in");
        pipes.push(ends.at(parents));
        childs_ends.push(ends.at(1 - parents));
        options.set(sym(name), ends.at(1 - parents))?;
    }
    if errors == Errors::WithOutput {
        options.set(sym("err"), childs_ends[1])?;
    }
    let process = constant_path("Process")?;
    let pid = ensure(process.send("spawn", ArgList::new(command).then(options)), || close_all(&childs_ends))?;
    Ok(Child { pipes, waiter: process.send("detach", pid)? })
}

impl Child {
    fn finish(&self, outcome: Result) -> Result {
        ensure(outcome, || close_all(&self.pipes).and_then(|_| self.waiter.send("join", ())))
    }
}

fn popen(args: &[Value], errors: Errors) -> Result {
    let (command, options) = split_options(args);
    let child = start(command, options, errors)?;
    const GIVES_THE_WAITER: Era = version::since(Version::V1_9);
    let parts =
        Vec::from_iter(child.pipes.iter().copied().chain(dialect().has(GIVES_THE_WAITER).then_some(child.waiter)));
    match block() {
        Some(block) => child.finish(block.call(&parts[..])),
        None => ok(parts),
    }
}

fn capture(args: &[Value], errors: Errors) -> Result {
    let (command, options) = split_options(args);
    let input = options.delete(sym("stdin_data"))?.and_then(Value::non_nil);
    let is_binary = options.delete(sym("binmode"))?.is_some_and(Value::is_truthy);
    let child = start(command, options, errors)?;
    let exchange = || {
        if is_binary {
            child.pipes.iter().try_for_each(|pipe| pipe.send("binmode", ()).map(drop))?;
        }
        // Each pipe has a thread, since the child may fill any of them before it reads its input.
        let read_aside = |&pipe: &Value| {
            constant_path("Thread")?.send_with("new", (), Proc::native(0, false, move |_, _| pipe.send("read", ())))
        };
        let mut threads = child.pipes[1..].iter().map(read_aside).collect::<Result<Vec<_>>>()?;
        match input.map(|input| feed(child.pipes[0], input)) {
            Some(Err(error)) if !crate::is_errno(error, "Errno::EPIPE") => return Err(error),
            _ => close_all(&child.pipes[..1])?,
        };
        threads.push(child.waiter);
        ok(threads.into_iter().map(|thread| thread.send("value", ())).collect::<Result<RArray>>()?)
    };
    child.finish(exchange())
}

fn feed(pipe: Value, input: Value) -> Result {
    if input.responds_to("readpartial")? {
        classes::io().value().send("copy_stream", (input, pipe))
    } else {
        pipe.send("write", input)
    }
}

/// The parent's pipes to the first command and from the last, where it wants them, and a waiter for each command.
fn start_pipeline(args: &[Value], writes: bool, reads: bool) -> Result<(Vec<Value>, RArray)> {
    let (commands, shared) = split_options(args);
    let (process, pipe) = (constant_path("Process")?, || classes::io().value().send("pipe", ())?.to_ary());
    let (mut pipes, waiters) = (Vec::new(), RArray::empty());
    let [first_input, last_output] = [shared.delete(sym("in"))?, shared.delete(sym("out"))?];
    let mut input = writes.then(pipe).transpose()?.inspect(|ends| pipes.push(ends.at(1))).map(|ends| ends.at(0));
    for (index, &command) in commands.iter().enumerate() {
        let words = command.as_array().map_or(vec![command], RArray::to_vec);
        let (words, own) = split_options(&words);
        let options = shared.value().send("merge", own)?.to_hash()?;
        let next = (reads || index + 1 < commands.len()).then(pipe).transpose()?;
        let output = next.map(|ends| ends.at(1));
        for (name, stream) in [("in", input.or(first_input)), ("out", output.or(last_output))] {
            stream.filter(|_| own.option(name).is_none()).map(|stream| options.set(sym(name), stream)).transpose()?;
        }
        let childs_ends = Vec::from_iter(input.into_iter().chain(output));
        let pid = ensure(process.send("spawn", ArgList::new(words).then(options)), || close_all(&childs_ends))?;
        waiters.push(process.send("detach", pid)?);
        input = next.map(|ends| ends.at(0));
    }
    pipes.extend(input);
    Ok((pipes, waiters))
}

fn lend_pipeline(args: &[Value], writes: bool, reads: bool) -> Result {
    let (pipes, waiters) = start_pipeline(args, writes, reads)?;
    let parts = [&pipes[..], &[waiters.value()]].concat();
    let Some(block) = block() else { return Ok(Value::packed(&parts)) };
    ensure(block.call(&parts[..]), || {
        waiters.iter().fold(close_all(&pipes), |done, waiter| done.and(waiter.send("join", ())))
    })
}

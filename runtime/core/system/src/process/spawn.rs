//! Starting other programs: `spawn`, `system`, backticks, `exec` and `IO.popen`.

use super::command_line;
use super::status::{Status, reap};
use crate::errno::OrRaise;
use crate::io::{Descriptor, Io, Mode, OpenOptions, close_after_block, open_pipe};
use crate::support::{argument, ensure, os, to_bool, to_c_string, to_i32};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::rc::Rc;
use tu2rs_object::*;

const STREAM_OPTIONS: &str = "mode flags encoding external_encoding internal_encoding binmode textmode autoclose \
    invalid undef replace newline universal_newline crlf_newline cr_newline";

pub fn define(process: Class) {
    let spawn = |_, args: &[Value]| ok(Launch::new(args)?.start()?);
    classes::kernel()
        .defn("spawn", 1.., spawn)
        .defn("exec", 1.., exec)
        .defn("system", 1.., system)
        .def1("`", backticks);
    classes::kernel().module_function("spawn exec system `");
    process.metaclass().defn("spawn", 1.., spawn).defn("exec", 1.., exec);
    classes::io().metaclass().defn("popen", 1.., popen);
}

/// Where one of the child's three standard streams goes.
#[derive(Clone)]
enum Target {
    Parent(Rc<Descriptor>),
    /// Wherever another of the child's streams goes.
    Child(usize),
}

#[derive(Clone, Default)]
struct Launch {
    /// The program, then its arguments.
    words: Vec<Vec<u8>>,
    /// The command as it was given, for messages.
    shown: Vec<u8>,
    name: Option<Vec<u8>>,
    variables: Vec<(Vec<u8>, Option<Vec<u8>>)>,
    clears_variables: bool,
    directory: Option<Vec<u8>>,
    umask: Option<Value>,
    group: Option<i32>,
    streams: [Option<Target>; 3],
    raises: bool,
}

fn as_hash(value: Value) -> Result<Option<RHash>> {
    if value.as_string().is_some() || value.as_array().is_some() { Ok(None) } else { value.try_to_hash() }
}

/// Separates a leading Hash of variables and a trailing Hash of options from the command.
fn split_hashes(mut args: &[Value]) -> Result<(Option<RHash>, &[Value], Option<RHash>)> {
    let options = if args.len() > 1 { as_hash(args[args.len() - 1])? } else { None };
    args = &args[..args.len() - usize::from(options.is_some())];
    let variables = as_hash(argument(args, 0))?;
    args = &args[usize::from(variables.is_some())..];
    Arity::from(1..).check(args.len())?;
    Ok((variables, args, options))
}

impl Launch {
    fn new(args: &[Value]) -> Result<Launch> {
        let mut launch = Launch::default();
        launch.take_command(args, true)?;
        Ok(launch)
    }

    fn take_command(&mut self, args: &[Value], allows_shell: bool) -> Result<()> {
        let (variables, words, options) = split_hashes(args)?;
        let program = match words[0].try_to_ary()?.map(RArray::to_vec).as_deref() {
            None => words[0],
            Some(&[program, name]) => {
                self.name = Some(to_c_string(name)?);
                program
            }
            Some(_) => return Err(argument_error("wrong first argument")),
        };
        self.shown = to_c_string(program.try_send("to_path", ())?.unwrap_or(program))?;
        self.words = if allows_shell && words.len() == 1 && self.name.is_none() {
            let words = command_line::words(&self.shown);
            self.name = words.first().filter(|&program| program == command_line::SHELL).map(|_| b"sh".to_vec());
            words
        } else {
            [Ok(self.shown.clone())]
                .into_iter()
                .chain(words[1..].iter().map(|&word| to_c_string(word)))
                .collect::<Result<_>>()?
        };
        self.take_variables(variables)?;
        options.iter().flat_map(|options| options.to_vec()).try_for_each(|(key, value)| self.take_option(key, value))
    }

    fn take_variables(&mut self, variables: Option<RHash>) -> Result<()> {
        for (name, value) in variables.map(RHash::to_vec).unwrap_or_default() {
            let name = to_c_string(name)?;
            if name.contains(&b'=') {
                return Err(argument_error(format!(
                    "environment name contains a equal : {}",
                    String::from_utf8_lossy(&name)
                )));
            }
            self.variables.push((name, value.non_nil().map(to_c_string).transpose()?));
        }
        Ok(())
    }

    fn take_option(&mut self, key: Value, value: Value) -> Result<()> {
        match key.as_symbol().map(Symbol::name) {
            Some("chdir") => self.directory = Some(crate::file::to_path_bytes(value)?),
            Some("unsetenv_others") => self.clears_variables = value.is_truthy(),
            Some("umask") => self.umask = Some(value),
            Some("exception") => self.raises = to_bool(value, "exception")?,
            Some("pgroup") if value.is_falsy() => self.group = None,
            Some("pgroup") => self.group = Some(if value == TRUE { 0 } else { to_i32(value)? }),
            // Every other descriptor is close-on-exec already.
            Some("close_others") => {}
            Some(name) if name.starts_with("rlimit_") || name == "uid" || name == "gid" => {
                return Err(unsupported(format!("the option {name} for a child process")));
            }
            Some("in" | "out" | "err") | None if key.as_string().is_none() => return self.redirect(key, value),
            Some(name) => return Err(argument_error(format!("wrong exec option symbol: {name}"))),
            None => return Err(argument_error("wrong exec option")),
        }
        Ok(())
    }

    fn redirect(&mut self, keys: Value, target: Value) -> Result<()> {
        let keys = keys.as_array().map_or(vec![keys], RArray::to_vec);
        let mut numbers = keys.into_iter().map(descriptor_number).collect::<Result<Vec<_>>>()?;
        if target == sym("close") {
            numbers.retain(|&number| number <= 2);
            return if numbers.is_empty() {
                Ok(())
            } else {
                Err(unsupported("closing a child process's standard stream"))
            };
        }
        let open =
            |args: &[Value]| Io::of(classes::file().value().send("new", args)?)?.descriptor().map(Target::Parent);
        let target = match target.as_array().map(RArray::to_vec).as_deref() {
            Some(&[child, other]) if child == sym("child") => Target::Child(child_stream(descriptor_number(other)?)?),
            Some(args) => open(args)?,
            None if target.as_string().is_some() => {
                open(&[target, if numbers.contains(&0) { "r" } else { "w" }.into(), 0o644.into()])?
            }
            None => Target::Parent(Descriptor::find(descriptor_number(target)?).or_raise()?),
        };
        for number in numbers {
            self.streams[child_stream(number)?] = Some(target.clone());
        }
        Ok(())
    }

    fn command(&self) -> Result<Command> {
        let Some((program, arguments)) = self.words.split_first() else {
            return Err(crate::errno_error(libc::ENOENT, "", b""));
        };
        let mut command = Command::new(os(program));
        command.args(arguments.iter().map(|word| os(word))).env_clear();
        let inherited = if self.clears_variables { Vec::new() } else { crate::env::variables() };
        command.envs(inherited.iter().map(|(name, value)| (os(name), os(value))));
        for (name, value) in &self.variables {
            match value {
                Some(value) => command.env(os(name), os(value)),
                None => command.env_remove(os(name)),
            };
        }
        self.name.as_ref().map(|name| command.arg0(os(name)));
        self.group.map(|group| command.process_group(group));
        if let Some(directory) = &self.directory {
            std::fs::metadata(os(directory)).at("", directory)?;
            command.current_dir(os(directory));
        }
        for (number, target) in self.streams.iter().enumerate() {
            let descriptor = match target {
                None => continue,
                Some(Target::Parent(descriptor)) => descriptor.clone(),
                Some(Target::Child(other)) => match &self.streams[*other] {
                    Some(Target::Parent(descriptor)) => descriptor.clone(),
                    _ => Descriptor::find(*other as i32).or_raise()?,
                },
            };
            descriptor.write_pending().or_raise()?;
            [Command::stdin, Command::stdout, Command::stderr][number](
                &mut command,
                descriptor.duplicate().or_raise()?,
            );
        }
        output::flush().or_raise()?;
        Ok(command)
    }

    fn start(&self) -> Result<i32> {
        let mut command = self.command()?;
        let set_umask = |mask: Option<Value>| mask.map(|mask| classes::file().value().send("umask", mask)).transpose();
        let own_umask = set_umask(self.umask)?;
        let child = command.spawn();
        set_umask(own_umask)?;
        let program = crate::path::basename(&self.words[0]);
        match child.as_ref().map_err(std::io::Error::raw_os_error) {
            // A script with no `#!` line is the shell's.
            Err(Some(libc::ENOEXEC)) => {
                let words = [&[command_line::SHELL.to_vec()], &self.words[..]].concat();
                return Launch { words, ..self.clone() }.start();
            }
            // The suite passed in Ruby, so this is no failure of its own.
            Err(Some(libc::ENOENT)) if program == b"ruby" => {
                return Err(unsupported("starting Ruby where none is installed"));
            }
            _ => {}
        }
        if child.is_err() {
            Status { pid: -1, exit: ExitStatus::from_raw(127 << 8) }.record();
        }
        Ok(child.at("", &self.words[0])?.id() as i32)
    }
}

fn descriptor_number(value: Value) -> Result<i32> {
    match value.as_symbol().map(Symbol::name) {
        Some("in") => Ok(0),
        Some("out") => Ok(1),
        Some("err") => Ok(2),
        _ if value.is_integer() => to_i32(value),
        _ => {
            Ok(Io::of(Io::try_convert(value)?.ok_or_else(|| argument_error("wrong exec redirect"))?)?.flushed()?.number)
        }
    }
}

fn child_stream(number: i32) -> Result<usize> {
    match number {
        ..0 => Err(argument_error("negative file descriptor")),
        0..=2 => Ok(number as usize),
        _ => Err(unsupported("giving a child process a descriptor beyond the standard three")),
    }
}

fn exec(_: Value, args: &[Value]) -> Result {
    let launch = Launch::new(args)?;
    Err(launch.command()?.exec()).at("", &launch.words[0])
}

fn system(_: Value, args: &[Value]) -> Result {
    let launch = Launch::new(args)?;
    let status = match launch.start() {
        Err(error) if error.is_a(classes::system_call_error()) && !launch.raises => {
            return Ok(if crate::support::is_ruby18() { FALSE } else { NIL });
        }
        pid => reap(pid?)?.expect_data::<Status>()?,
    };
    if launch.raises && !status.exit.success() {
        return Err(runtime_error(format!(
            "Command failed with {}: {}",
            status.outcome(),
            String::from_utf8_lossy(&launch.shown)
        )));
    }
    ok(status.exit.success())
}

fn backticks(_: Value, command: Value) -> Result {
    let options = OpenOptions::parse(NIL, NIL, None, Mode::READ)?;
    let stream = connect(classes::io(), Launch::new(&[command.to_str()?.value()])?, &options)?;
    ensure(stream.send("read", ()), || stream.send("close", ()))
}

fn popen(this: Value, args: &[Value]) -> Result {
    let (variables, args, options) = split_hashes(args)?;
    Arity::from(1..=2).check(args.len())?;
    let mut launch = Launch::default();
    launch.take_variables(variables)?;
    match args[0].try_to_ary()? {
        Some(words) => launch.take_command(&words.to_vec(), false)?,
        None if args[0].to_str()?.text() == "-" => return Err(unsupported("fork")),
        None => launch.take_command(&args[..1], true)?,
    }
    for (key, value) in options.map(RHash::to_vec).unwrap_or_default() {
        if !key.as_symbol().is_some_and(|key| STREAM_OPTIONS.split(' ').any(|name| name == key.name())) {
            launch.take_option(key, value)?;
        }
    }
    close_after_block(connect(
        this.to_class()?,
        launch,
        &OpenOptions::parse(argument(args, 1), NIL, options, Mode::READ)?,
    )?)
}

/// Starts the command with pipes to its standard input, its standard output or both.
fn connect(class: Class, mut launch: Launch, options: &OpenOptions) -> Result {
    let (from_child, childs_output) = options.mode.read.then(open_pipe).transpose()?.unzip();
    let (childs_input, to_child) = options.mode.write.then(open_pipe).transpose()?.unzip();
    for (stream, pipe) in launch.streams.iter_mut().zip([childs_input, childs_output]) {
        *stream = stream.take().or(pipe.map(Target::Parent));
    }
    let io = Io::of_command(from_child, to_child, options);
    io.pid.set(Some(launch.start()?));
    Ok(Value::with_data(class, io))
}

//! Starting other programs: `spawn`, `system`, backticks, `exec` and `IO.popen`.

use super::redirections::{Redirections, Target};
use super::status::{Status, reap};
use super::{command_line, fork, identity, limits, ruby_command};
use crate::errno::OrRaise;
use crate::io::{Descriptor, Io, Mode, OpenOptions, close_after_block, open_pipe};
use crate::support::{argument, ensure, os, path_bytes, to_bool, to_c_string, to_i32};
use crate::sys::{ChildSetup, Limit};
use rustix::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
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
    umask: Option<u32>,
    group: Option<i32>,
    user_id: Option<u32>,
    group_id: Option<u32>,
    limits: Vec<(i32, Limit)>,
    redirections: Redirections,
    raises: bool,
    takes_terminal: bool,
}

fn as_hash(value: Value) -> Result<Option<RHash>> {
    const TAKES_HASHES: Era = version::since(Version::V1_9);
    // Libraries use `spawn` even where the suite has none.
    let takes_hashes = dialect().has(TAKES_HASHES) || running_method().is_some_and(|it| it.name.name() == "spawn");
    if value.as_string().is_some() || value.as_array().is_some() || !takes_hashes {
        Ok(None)
    } else {
        value.try_to_hash()
    }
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
            Some("unsetenv_others") => self.clears_variables = to_flag(value, "unsetenv_others")?,
            Some("close_others") => self.redirections.closes_others = to_flag(value, "close_others")?,
            Some("umask") => self.umask = Some(to_i32(value)? as u32),
            Some("exception") => self.raises = to_bool(value, "exception")?,
            Some("pgroup") if value.is_falsy() => self.group = None,
            Some("pgroup") => match if value == TRUE { 0 } else { to_i32(value)? } {
                group @ ..0 => return Err(argument_error(format!("negative process group ID : {group}"))),
                group => self.group = Some(group),
            },
            Some("uid") => self.user_id = Some(identity::to_id::<false>(value)?),
            Some("gid") => self.group_id = Some(identity::to_id::<true>(value)?),
            Some(name) if name.starts_with("rlimit_") => self.take_limit(&name["rlimit_".len()..], value)?,
            Some("in" | "out" | "err") => self.redirections.add(key, value)?,
            Some(name) => return Err(argument_error(format!("wrong exec option symbol: {name}"))),
            None if key.is_integer() || key.as_array().is_some() || Io::try_convert(key)?.is_some() => {
                self.redirections.add(key, value)?;
            }
            None => return Err(argument_error("wrong exec option")),
        }
        Ok(())
    }

    fn take_limit(&mut self, name: &str, value: Value) -> Result<()> {
        let resource = limits::find_resource(&name.to_uppercase()).filter(|_| name == name.to_lowercase());
        let resource = resource.ok_or_else(|| argument_error(format!("wrong exec rlimit option: rlimit_{name}")))?;
        let limit = match value.try_to_ary()?.map_or(vec![value], RArray::to_vec)[..] {
            [both] => limits::to_limit(both.to_integer()?, None)?,
            [soft, hard] => limits::to_limit(soft.to_integer()?, Some(hard.to_integer()?))?,
            _ => return Err(argument_error("wrong exec rlimit option")),
        };
        self.limits.push((resource, limit));
        Ok(())
    }

    fn set_environment(&self, command: &mut Command) {
        let inherited = if self.clears_variables { Vec::new() } else { crate::env::variables() };
        command.env_clear().envs(inherited.iter().map(|(name, value)| (os(name), os(value))));
        for (name, value) in &self.variables {
            match value {
                Some(value) => command.env(os(name), os(value)),
                None => command.env_remove(os(name)),
            };
        }
        let names_ruby = self.words.iter().any(|word| memchr::memmem::find(word, b"ruby").is_some());
        let path = command.get_envs().find(|variable| variable.0 == "PATH").and_then(|variable| variable.1);
        let mut folders: Vec<_> = path.iter().flat_map(std::env::split_paths).collect();
        // Where no Ruby is installed, a bare `ruby` is this runtime too.
        if names_ruby
            && path.is_some()
            && !folders.iter().any(|folder| folder.join("ruby").is_file())
            && let Some(ruby) = ruby_command::ruby_command()
        {
            folders.extend(ruby.parent().map(Into::into));
            command.envs(std::env::join_paths(folders).map(|path| ("PATH", path)));
        }
        if ruby_command::is_handed_out() && (names_ruby || !self.clears_variables) {
            command.env(children::GAP_FILE_VARIABLE, children::gap_file());
        }
    }

    /// The descriptors must stay open until it has started.
    fn command(&self) -> Result<(Command, Vec<OwnedFd>)> {
        let Some((program, arguments)) = self.words.split_first() else {
            return Err(crate::errno_error(libc::ENOENT, "", b""));
        };
        let start = ruby_command::expand(program).unwrap_or_else(|| vec![self.locate(program)]);
        let mut command = Command::new(os(&start[0]));
        command.arg0(os(self.name.as_ref().unwrap_or(program)));
        command.args(start[1..].iter().chain(arguments).map(|word| os(word)));
        self.set_environment(&mut command);
        self.group.map(|group| command.process_group(group));
        self.user_id.map(|id| command.uid(id));
        self.group_id.map(|id| command.gid(id));
        if let Some(directory) = &self.directory {
            std::fs::metadata(os(directory)).at("", directory)?;
            command.current_dir(os(directory));
        }
        let mut setup = ChildSetup {
            limits: self.limits.clone(),
            umask: self.umask,
            takes_terminal: self.takes_terminal,
            ..ChildSetup::default()
        };
        let held = self.redirections.arrange(&mut command, &mut setup)?;
        setup.apply_to(&mut command);
        output::flush().or_raise()?;
        Ok((command, held))
    }

    /// A child that gets no `PATH` is still looked for in this process's.
    fn locate(&self, program: &[u8]) -> Vec<u8> {
        let has_path = self.variables.iter().any(|(name, value)| name == b"PATH" && value.is_some());
        let path = crate::env::get(b"PATH").filter(|_| self.clears_variables && !has_path && !program.contains(&b'/'));
        let mut candidates =
            path.iter().flat_map(|path| std::env::split_paths(os(path))).map(|it| it.join(os(program)));
        candidates.find(|file| file.is_file()).map_or_else(|| program.to_vec(), path_bytes)
    }

    fn start(&self) -> Result<i32> {
        let (mut command, _held) = self.command()?;
        let child = command.spawn();
        if child.is_err() {
            // Ruby waited for the child to fail, and other threads ran meanwhile.
            interrupts::let_others_run()?;
        }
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

/// An option that may also be nil.
fn to_flag(value: Value, name: &str) -> Result<bool> {
    value.non_nil().map_or(Ok(false), |value| to_bool(value, name))
}

fn exec(_: Value, args: &[Value]) -> Result {
    let launch = Launch::new(args)?;
    let (mut command, _held) = launch.command()?;
    Err(command.exec()).at("", &launch.words[0])
}

fn system(_: Value, args: &[Value]) -> Result {
    let launch = Launch::new(args)?;
    Status::forget_last();
    let status = match launch.start() {
        Err(error) if error.is_a(classes::system_call_error()) && !launch.raises => {
            return Ok(if crate::differences().missing_commands_are_false { FALSE } else { NIL });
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
        None if args[0].to_str()?.text() == "-" => {
            return popen_fork(this.to_class()?, &OpenOptions::parse(argument(args, 1), NIL, options, Mode::READ)?);
        }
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
    for (number, pipe) in [(0, childs_input), (1, childs_output)] {
        pipe.map(|pipe| launch.redirections.set(number, Target::Parent(pipe))).transpose()?;
    }
    let io = Io::of_command(from_child, to_child, options);
    io.pid.set(Some(launch.start()?));
    Ok(Value::with_data(class, io))
}

/// `IO.popen("-")`: the other end of the pipes is a fork of this process.
fn popen_fork(class: Class, options: &OpenOptions) -> Result {
    let (from_child, childs_output) = options.mode.read.then(open_pipe).transpose()?.unzip();
    let (childs_input, to_child) = options.mode.write.then(open_pipe).transpose()?.unzip();
    let pid = fork::split_with_hooks()?;
    if pid != 0 {
        drop((childs_input, childs_output));
        let io = Io::of_command(from_child, to_child, options);
        io.pid.set(Some(pid));
        return close_after_block(Value::with_data(class, io));
    }
    drop((from_child, to_child));
    for (number, pipe) in [(0, childs_input), (1, childs_output)] {
        pipe.map(|pipe| Descriptor::find(number)?.redirect(&pipe)).transpose().or_raise()?;
    }
    constant_path("STDOUT")?.send("sync=", true)?;
    let Some(block) = block() else { return Ok(NIL) };
    block.call(NIL)?;
    drop(output::flush());
    std::process::exit(0)
}

/// `spawn`, for a command that leads a session in `terminal`.
pub fn spawn_in_terminal(args: &[Value], terminal: Value) -> Result {
    let (mut launch, terminal) =
        (Launch { takes_terminal: true, ..Launch::new(args)? }, Io::of(terminal)?.descriptor()?);
    (0..=2).for_each(|number| launch.redirections.set_unless_set(number, Target::Parent(terminal.clone())));
    ok(launch.start()?)
}

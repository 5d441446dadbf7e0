//! FileUtils: its commands, their options, and the modules that preset `verbose` and `noop`.

mod copying;
mod entries;
mod permissions;
mod symbolic_mode;
mod tables;

use crate::{dir, file};
use tu2rs_object::*;
use tu2rs_system::to_path;

struct Command {
    names: &'static str,
    arguments: u8,
    /// The keywords that it takes.
    options: &'static str,
    /// The shell command that `verbose` prints. A word `option=flag` shows the flag if the option is set.
    /// Empty for a command that leaves everything to another.
    shown: &'static str,
    run: fn(&Call) -> Result,
}

const fn command(
    names: &'static str,
    arguments: u8,
    options: &'static str,
    shown: &'static str,
    run: fn(&Call) -> Result,
) -> Command {
    Command { names, arguments, options, shown, run }
}

const COMMANDS: &[Command] = &[
    command("cd chdir", 1, "verbose", "cd", entries::cd),
    command("mkdir", 1, "mode noop verbose", "mkdir mode=-m", entries::mkdir),
    command("mkdir_p mkpath makedirs", 1, "mode noop verbose", "mkdir -p mode=-m", entries::mkdir_p),
    command("rmdir", 1, "parents noop verbose", "rmdir parents=-p", entries::rmdir),
    command("touch", 1, "noop verbose mtime nocreate", "touch nocreate=-c", entries::touch),
    command("rm remove", 1, "force noop verbose", "rm force=-f", |call| entries::rm(call, "remove_file")),
    command("rm_f safe_unlink", 1, "noop verbose", "", |call| call.pass_on("rm")),
    command("rm_r", 1, "force noop verbose secure", "rm -r force=f", |call| {
        entries::rm(call, if call.has("secure") { "remove_entry_secure" } else { "remove_entry" })
    }),
    command("rm_rf rmtree", 1, "noop verbose secure", "", |call| call.pass_on("rm_r")),
    command("ln link", 2, "force noop verbose", "ln force=-f", |call| copying::link(call, "link", call.has("force"))),
    command("ln_s symlink", 2, "force noop verbose", "ln -s force=f", |call| {
        copying::link(call, "symlink", call.has("force"))
    }),
    command("ln_sf", 2, "noop verbose", "", |call| call.pass_on("ln_s")),
    command("cp copy", 2, "preserve noop verbose", "cp preserve=-p", copying::cp),
    command(
        "cp_r",
        2,
        "preserve noop verbose dereference_root remove_destination",
        "cp -r preserve=p remove_destination=--remove-destination",
        |call| copying::cp_r(call, false),
    ),
    command(
        "cp_lr",
        2,
        "noop verbose dereference_root remove_destination",
        "cp -lr remove_destination=--remove-destination",
        |call| copying::cp_r(call, true),
    ),
    command("mv move", 2, "force noop verbose secure", "mv force=-f", copying::mv),
    command("install", 2, "mode owner group preserve noop verbose", "install -c preserve=-p mode=-m", copying::install),
    command("chmod", 2, "noop verbose", "chmod", |call| permissions::chmod(call, false)),
    command("chmod_R", 2, "noop verbose force", "chmod -R force=f", |call| permissions::chmod(call, true)),
    command("chown", 3, "noop verbose", "chown", |call| permissions::chown(call, false)),
    command("chown_R", 3, "noop verbose force", "chown -R force=f", |call| permissions::chown(call, true)),
];

/// The methods that take no keywords.
const PLAIN: &str = "pwd getwd uptodate? remove_file remove_entry remove_entry_secure remove_dir copy_file copy_entry \
    link_entry copy_stream compare_file identical? cmp compare_stream";

/// One call of a command.
struct Call<'a> {
    /// The module, or what includes it. Commands call each other through it, so that a suite's stubs apply.
    this: Value,
    args: &'a [Value],
    options: RHash,
    /// Prints a line if `verbose` is set.
    say: &'a dyn Fn(String) -> Result,
}

impl Call<'_> {
    fn option(&self, name: &'static str) -> Option<Value> {
        self.options.option(name).filter(|value| value.is_truthy())
    }

    fn has(&self, name: &'static str) -> bool {
        self.option(name).is_some()
    }

    /// Runs another command with `force`.
    fn pass_on(&self, command: &'static str) -> Result {
        self.options.set(sym("force"), true)?;
        self.this.send(command, tu2rs_system::keywords(self.args, Some(self.options)))
    }
}

pub fn load() -> Result<()> {
    let module = classes::object().define_module("FileUtils");
    define_commands(module, &[]);
    entries::define(module);
    copying::define(module);
    module.module_function(PLAIN);
    tables::define(module)?;
    for (name, preset) in [("Verbose", &["verbose"][..]), ("NoWrite", &["noop"]), ("DryRun", &["noop", "verbose"])] {
        let variant = module.define_module(name).include(module);
        define_commands(variant, preset);
        variant.metaclass().include(module);
        for name in PLAIN.split(' ') {
            let is_inert = preset.contains(&"noop");
            let call = move |_, args: &[Value]| if is_inert { Ok(NIL) } else { module.value().send(name, args) };
            variant.def_closure(Symbol::literal(name), .., Box::new(call)).module_function(name);
        }
    }
    Ok(())
}

fn define_commands(module: Class, preset: &'static [&'static str]) {
    for command in COMMANDS {
        for name in command.names.split(' ') {
            module.def_closure(Symbol::literal(name), .., Box::new(move |this, args| command.call(this, args, preset)));
        }
        module.module_function(command.names);
    }
}

impl Command {
    fn call(&self, this: Value, mut args: &[Value], preset: &[&'static str]) -> Result {
        let mut options = RHash::new();
        let takes_hash = keywords_given() || dialect().hashes_pass_for_keywords;
        if let Some(given) = args.last().and_then(|last| last.as_hash()).filter(|_| takes_hash) {
            (args, options) = (&args[..args.len() - 1], given.copy());
        }
        Arity::from(self.arguments).check(args.len())?;
        let unknown = options.copy();
        tables::current(self.options).try_for_each(|name| unknown.delete(sym(name)).map(drop))?;
        tables::refuse(unknown)?;
        for &name in preset.iter().filter(|&&name| options.option(name).is_none()) {
            options.set(sym(name), true)?;
        }
        let say = |line: String| match options.option("verbose").filter(|verbose| verbose.is_truthy()) {
            Some(_) => this.send("fu_output_message", line),
            None => Ok(NIL),
        };
        let call = Call { this, args, options, say: &say };
        if self.shown.is_empty() {
            return (self.run)(&call);
        }
        if call.has("verbose") {
            say(self.describe(&call)?)?;
        }
        if call.has("noop") { Ok(NIL) } else { (self.run)(&call) }
    }

    fn describe(&self, call: &Call) -> Result<String> {
        let mode_text = |mode: Value| match mode.as_small() {
            Some(bits) => Ok(format!("{bits:03o}")),
            None => mode.to_s().map(RString::text),
        };
        let mut line = String::new();
        for word in self.shown.split(' ') {
            match word.split_once('=') {
                None => line += &format!(" {word}"),
                Some((option, _)) if !call.has(option) => {}
                Some(("mode", flag)) => line += &format!(" {flag} {}", mode_text(call.option("mode").into())?),
                Some((_, flag)) => line += &format!("{}{flag}", if flag.starts_with('-') { " " } else { "" }),
            }
        }
        let operands = match (&self.shown[..5.min(self.shown.len())], call.args) {
            ("chmod", [mode, rest @ ..]) => {
                line += &format!(" {}", mode_text(*mode)?);
                rest
            }
            ("chown", [user, group, rest @ ..]) => {
                let group =
                    if group.is_nil() && !user.is_nil() { String::new() } else { format!(":{}", group.to_s()?.text()) };
                line += &format!(" {}{group}", user.to_s()?.text());
                rest
            }
            (_, all) => all,
        };
        for path in path_list(operands.to_vec().into())? {
            line += &format!(" {}", path.to_s()?.text());
        }
        Ok(line.trim_start().to_owned())
    }
}

/// One path or nested lists of them, as Strings.
fn path_list(paths: Value) -> Result<Vec<Value>> {
    Value::from(vec![paths]).send("flatten", ())?.to_ary()?.iter().map(|path| ok(to_path(path)?.copy())).collect()
}

fn is(test: &'static str, path: Value) -> Result<bool> {
    Ok(file().send(test, path)?.is_truthy())
}

/// A directory itself, rather than a link to one.
fn is_real_directory(path: Value) -> Result<bool> {
    Ok(is("directory?", path)? && !is("symlink?", path)?)
}

fn make_directory(path: Value, mode: Option<Value>) -> Result {
    let Some(mode) = mode else { return dir()?.send("mkdir", path) };
    dir()?.send("mkdir", (path, mode))?;
    file().send("chmod", (mode, path))
}

/// With `force`, a failure is no error.
fn unless_forced(force: bool, outcome: Result) -> Result {
    match outcome {
        Err(error) if force && error.is_a(classes::standard_error()) => Ok(NIL),
        outcome => outcome,
    }
}

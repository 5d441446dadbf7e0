//! Does what Ruby's command line asks.

use super::options::{Options, USAGE};
use crate::parts::Evaluator;
use std::collections::VecDeque;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use tu2rs_object::*;
use tu2rs_system::OrRaise;

/// `directory` is where the child was started.
pub fn run(evaluator: Evaluator, directory: &Path, arguments: &[OsString]) -> Result {
    std::env::set_current_dir(directory).or_raise()?;
    let (mut options, mut words) = (Options::default(), VecDeque::from(arguments.to_vec()));
    take(&mut options, &mut words)?;
    if !options.ignores_rubyopt {
        take_from_variable(&mut options)?;
    }
    if options.has('h') {
        return global("$stdout")?.send("write", USAGE);
    }
    if options.has('v') {
        let description = RString::new(format!("{}\n", constant_path("RUBY_DESCRIPTION")?.to_s()?.text()));
        global("$stdout")?.send("write", description)?;
        if options.only_shows_version || options.code.is_none() && words.is_empty() {
            return Ok(NIL);
        }
    }
    for directory in &options.directories {
        std::env::set_current_dir(directory).map_err(|_| refuse(&format!("Can't chdir to {directory}"), "fatal"))?;
    }
    let name = if options.code.is_some() { "-e".into() } else { words.pop_front().unwrap_or_else(|| "-".into()) };
    let name = if options.has('S') { find_on_path(name.into()) } else { name.into() };
    let is_file = options.code.is_none() && name != Path::new("-");
    let source = match options.code.take() {
        Some(code) => Some(code),
        None if is_file => read_file(&name)?,
        None => Some(read_standard_input()?),
    };
    let source = source.map(|source| from_shebang(source, &mut options)).transpose()?;
    if options.has('s') {
        take_switches(&mut words)?;
    }
    tu2rs_kernel::set_command_line(&name, words.make_contiguous())?;
    apply(&options)?;
    match source.filter(|_| !is_file || "cnpx".chars().any(|switch| options.has(switch))) {
        None => tu2rs_kernel::run_main_file(&name),
        Some(source) => {
            let source = wrap(source, &options)?;
            let scope = Scope::top_level(Symbol::new(&name.to_string_lossy()).name(), "<main>");
            scope.run(&mut |this| (evaluator.run_source)(&source, this))
        }
    }
}

/// Ends the program as Ruby does when it cannot start.
fn refuse(complaint: &str, class: &str) -> Error {
    let abort = classes::kernel().value().send("abort", format!("ruby: {complaint} ({class})"));
    abort.expect_err("abort raises")
}

fn take(options: &mut Options, words: &mut VecDeque<OsString>) -> Result<()> {
    options.take(words).map_err(|complaint| refuse(&complaint, "RuntimeError"))?;
    options.unsupported.as_ref().map_or(Ok(()), |option| Err(unsupported(format!("Ruby's option {option}"))))
}

/// `RUBYOPT` adds to the command line, and overrides none of it.
fn take_from_variable(options: &mut Options) -> Result<()> {
    let text = std::env::var("RUBYOPT").unwrap_or_default();
    let text = text.trim_start();
    let dash = if text.is_empty() || text.starts_with('-') { "" } else { "-" };
    let (level, external, internal) =
        (options.warning_level, options.external_encoding.take(), options.internal_encoding.take());
    take(options, &mut format!("{dash}{text}").split_whitespace().map(OsString::from).collect())?;
    options.warning_level = level.or(options.warning_level);
    options.external_encoding = external.or(options.external_encoding.take());
    options.internal_encoding = internal.or(options.internal_encoding.take());
    Ok(())
}

fn find_on_path(name: PathBuf) -> PathBuf {
    let lists = ["RUBYPATH", "PATH"].map(|variable| std::env::var_os(variable).unwrap_or_default());
    lists
        .iter()
        .flat_map(std::env::split_paths)
        .map(|folder| folder.join(&name))
        .find(|it| it.is_file())
        .unwrap_or(name)
}

/// `None` for a converted file whose Ruby is gone.
fn read_file(path: &Path) -> Result<Option<Vec<u8>>> {
    match std::fs::read(path) {
        Err(_) if program::converted_file(&program::absolute(path)).is_some() => Ok(None),
        Err(error) => {
            let reason = error.to_string();
            let reason = reason.split(" (os error").next().unwrap_or_default();
            Err(refuse(&format!("{reason} -- {}", path.display()), "LoadError"))
        }
        Ok(source) => Ok(Some(source)),
    }
}

/// What follows `__END__` is left for the program to read.
fn read_standard_input() -> Result<Vec<u8>> {
    let (input, mut source) = (constant_path("STDIN")?, Vec::new());
    while let Some(line) = input.send("gets", ())?.as_string().map(RString::to_vec) {
        if line.trim_ascii_end() == b"__END__" {
            classes::object().define_constant("DATA", input);
            break;
        }
        source.extend(line);
    }
    input.send("lineno=", 0)?;
    set_global("$.", 0).map(|_| source)
}

/// Takes the options of a `#!` line, and with `-x` drops what comes before it.
fn from_shebang(mut source: Vec<u8>, options: &mut Options) -> Result<Vec<u8>> {
    let is_shebang = |line: &[u8]| line.starts_with(b"#!") && line.windows(4).any(|word| word == b"ruby");
    if options.has('x') {
        let before = source.split_inclusive(|&byte| byte == b'\n').take_while(|line| !is_shebang(line));
        source.drain(..before.map(<[u8]>::len).sum::<usize>());
        if source.is_empty() {
            return Err(refuse("no Ruby script found in input", "LoadError"));
        }
    }
    if let Some(line) = source.split(|&byte| byte == b'\n').next().filter(|line| is_shebang(line)) {
        let line = String::from_utf8_lossy(line);
        let words = line.split_whitespace().skip_while(|word| !word.contains("ruby")).skip(1);
        take(options, &mut words.take_while(|&word| word != "-*-").map(OsString::from).collect())?;
    }
    Ok(source)
}

/// `-s`: `-name=value` after the script sets `$name`.
fn take_switches(words: &mut VecDeque<OsString>) -> Result<()> {
    while let Some(word) = words.pop_front_if(|word| word.as_bytes().starts_with(b"-")).filter(|word| word != "--") {
        let switch = &word.to_string_lossy()[1..];
        let (name, value) = switch.split_once('=').map_or((switch, TRUE), |(name, value)| (name, value.into()));
        set_global(Symbol::new(&format!("${}", name.replace('-', "_"))), value)?;
    }
    Ok(())
}

fn apply(options: &Options) -> Result<()> {
    let library = std::env::var("RUBYLIB").unwrap_or_default();
    let folders = options.load_path.iter().map(String::as_str).chain(library.split(':'));
    tu2rs_kernel::set_load_path(&folders.filter(|folder| !folder.is_empty()).map(Path::new).collect::<Vec<_>>());
    global("$:")?.send("uniq!", ())?;
    set_encodings(options)?;
    set_separators(options)?;
    let warning = classes::object().own_constant(Symbol::literal("Warning")).and_then(Constant::loaded);
    if let Some(level) = options.warning_level {
        set_global("$VERBOSE", [NIL, FALSE, TRUE][usize::from(level)])?;
        warning.map(|warning| warning.try_send("[]=", (sym("deprecated"), level == 2))).transpose()?;
    }
    for (category, shown) in &options.warning_categories {
        warning.map(|warning| warning.send("[]=", (Symbol::new(category), *shown))).transpose()?;
    }
    for (switch, name) in [('d', "$DEBUG"), ('a', "$-a"), ('l', "$-l"), ('p', "$-p")] {
        define_global(name, options.has(switch));
    }
    options.backup_extension.as_deref().map(|extension| global("$<")?.send("inplace_mode=", extension)).transpose()?;
    if options.without_gems {
        classes::object().remove_constant(Symbol::literal("Gem"));
    }
    options.requires.iter().try_for_each(|name| program::require(name))
}

fn set_encodings(options: &Options) -> Result<()> {
    let Some(class) = classes::object().own_constant(Symbol::literal("Encoding")).and_then(Constant::loaded) else {
        return options.kcode.as_deref().map_or(Ok(()), |code| set_global("$KCODE", code).map(drop));
    };
    let of_kcode = options.kcode.as_deref().and_then(|code| match &code.to_lowercase()[..] {
        "u" => Some("UTF-8"),
        "e" => Some("EUC-JP"),
        "s" => Some("Windows-31J"),
        "n" | "a" => Some("ASCII-8BIT"),
        _ => None,
    });
    let chosen = [options.external_encoding.as_deref().or(of_kcode), options.internal_encoding.as_deref()];
    for (setter, name) in ["default_external=", "default_internal="].into_iter().zip(chosen) {
        if let Some(name) = name.filter(|&name| name != "locale" && Encoding::find(name).is_none()) {
            return Err(refuse(&format!("unknown encoding name - {name}"), "RuntimeError"));
        }
        name.map(|name| class.send(setter, name)).transpose()?;
    }
    Ok(())
}

fn set_separators(options: &Options) -> Result<()> {
    match options.record_separator {
        None => {}
        Some(256) => define_global("$/", ""),
        Some(257..) => define_global("$/", NIL),
        Some(code) => define_global("$/", RString::new([code as u8])),
    }
    if options.has('l') {
        define_global("$\\", global("$/")?);
    }
    if let Some(pattern) = &options.field_separator {
        define_global("$;", classes::regexp().value().send("new", &pattern[..])?);
    }
    Ok(())
}

/// Adds the code that `-c`, `-n` and `-p` stand for, with every line where it was.
fn wrap(source: Vec<u8>, options: &Options) -> Result<Vec<u8>> {
    if options.has('c') {
        return Ok([b"BEGIN { puts 'Syntax OK'; exit };", &source[..]].concat());
    }
    if !options.has('n') && !options.has('p') {
        return Ok(source);
    }
    if source.windows(5).any(|word| word == b"BEGIN") {
        return Err(unsupported("BEGIN with Ruby's option -n or -p"));
    }
    let with = |switch, code| if options.has(switch) { code } else { "" };
    let before = ["while gets;", with('l', "$_.chomp!;"), with('a', "$F = $_.split;")].concat();
    Ok([before.as_bytes(), &source, b"\n", with('p', "print $_;").as_bytes(), b"end"].concat())
}

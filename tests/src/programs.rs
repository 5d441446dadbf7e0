//! Runs Ruby programs evaluated, and compiled together into one binary.
//!
//! rustc is called directly, against the runtime that the interpreter was built with, so that a
//! test pays for neither a second runtime nor a link for each program.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{fs, thread};

use tempfile::TempDir;
use tu2rs_emit::{Options, string_literal};
use tu2rs_syntax::Version;

/// The binary's `main`, which takes the interpreter's arguments: `--ruby VERSION FILE`.
const MAIN: &str = r#"
fn main() -> std::process::ExitCode {
    let argument = |index| &*std::env::args().nth(index).unwrap().leak();
    let (ruby, root) = (argument(2), std::env::current_dir().unwrap());
    let suite = tu2rs_runtime::Suite::new(".", root.to_str().unwrap()).ruby(ruby).files(FILES);
    let test_unit = match ruby { "1.8" => "1.8", "1.9" | "2.0" | "2.1" => "1.9", _ => "3.5" };
    suite.test_unit(test_unit).entry_points(&[argument(3)]).run_as_ruby(&[])
}
"#;

struct Runtime {
    interpreter: PathBuf,
    library: PathBuf,
}

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args("build -p tu2rs-runtime --example ruby --all-features --message-format json".split(' '));
    // These describe the running test, and build scripts that watch them would run again.
    for (name, _) in
        std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG") || name.starts_with("CARGO_MANIFEST"))
    {
        cargo.env_remove(name);
    }
    let report = succeed(cargo.current_dir(env!("CARGO_MANIFEST_DIR")));
    let messages: Vec<serde_json::Value> = report.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let artifact = |name: &str| {
        let is_it = |it: &&serde_json::Value| it["reason"] == "compiler-artifact" && it["target"]["name"] == name;
        PathBuf::from(messages.iter().find(is_it).unwrap()["filenames"][0].as_str().unwrap())
    };
    Runtime { interpreter: artifact("ruby"), library: artifact("tu2rs_runtime") }
});

/// The standard output of a command that has to succeed.
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{}{}", text(&output.stdout), text(&output.stderr));
    text(&output.stdout)
}

/// A program in a folder of the fixtures named as `ruby27` is, is for that Ruby.
fn version_of(program: &Path) -> Version {
    let folders = || program.ancestors().take_while(|folder| !folder.ends_with("fixtures"));
    let is_named = |ruby: &Version| folders().any(|folder| folder.ends_with(format!("ruby{ruby}").replace('.', "")));
    Version::ALL.into_iter().find(is_named).unwrap_or_default()
}

/// The Rust for a Ruby file, before rustfmt.
pub fn translate(program: &Path) -> String {
    translate_as(program, &tu2rs_emit::Renamer::default().module(program.file_stem().unwrap().to_str().unwrap())).text
}

fn translate_as(program: &Path, module: &str) -> tu2rs_emit::Module {
    let work = || {
        let name = program.file_name().unwrap().to_str().unwrap();
        let ruby = version_of(program);
        let mut tree = tu2rs_syntax::parse(name, &fs::read(program).unwrap(), ruby).unwrap();
        if tu2rs_syntax::measures_coverage(&tree) {
            tree = tu2rs_syntax::parse_for_coverage(name, &fs::read(program).unwrap(), ruby).unwrap();
        }
        tu2rs_syntax::expose_block_bindings(std::iter::once(&mut tree));
        let raise_may_return = tu2rs_emit::redefines_raise(&tree);
        let traces_lines = tu2rs_syntax::traces_lines(&tree);
        let tracks_taint = tu2rs_syntax::raises_safe_level(&tree) || tu2rs_syntax::asks_about_taint(&tree);
        tu2rs_emit::emit(
            &tree,
            &Options {
                ruby_path: name,
                name: module,
                submodules: &[],
                raise_may_return,
                traces_lines,
                tracks_taint,
                warns_of_unset_variables: tu2rs_syntax::hears_unset_variables(&tree),
            },
        )
    };
    let big_stack = thread::Builder::new().stack_size(256 << 20);
    thread::scope(|scope| big_stack.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Something that runs Ruby programs.
pub struct Runner {
    executable: PathBuf,
    /// Holds the Rust and the binary of compiled programs.
    folder: Option<TempDir>,
}

impl Runner {
    pub fn evaluator() -> Self {
        Self { executable: RUNTIME.interpreter.clone(), folder: None }
    }

    /// Compiles the files, which have absolute paths. A warning from rustc fails the test.
    pub fn compile(files: &[PathBuf]) -> Self {
        let folder = TempDir::new().unwrap();
        let (mut modules, mut table, mut renamer) = (String::new(), String::new(), tu2rs_emit::Renamer::default());
        for file in files {
            let module = renamer.module(file.file_stem().unwrap().to_str().unwrap());
            let translated = translate_as(file, &module);
            fs::write(folder.path().join(&module).with_extension("rs"), translated.text).unwrap();
            fs::write(folder.path().join(&module).with_extension("lines"), translated.lines).unwrap();
            modules += &format!("mod {module};\n");
            table += &format!("tu2rs_runtime::file({}, {module}::load),\n", string_literal(file.to_str().unwrap()));
        }
        let main = format!("{modules}const FILES: &[tu2rs_runtime::File] = &[\n{table}];\n{MAIN}");
        fs::write(folder.path().join("main.rs"), main).unwrap();
        let runner = Self { executable: folder.path().join("main"), folder: Some(folder) };
        succeed(runner.against_runtime("rustc").args(["-D", "warnings", "-o"]).arg(&runner.executable));
        runner
    }

    /// The root of the compiled crate.
    pub fn main_file(&self) -> PathBuf {
        self.folder.as_ref().expect("it was compiled").path().join("main.rs")
    }

    /// rustc or rustdoc, on the compiled crate.
    pub fn against_runtime(&self, tool: &str) -> Command {
        let mut command = Command::new(tool);
        command.args(["--edition", "2024", "--extern"]).arg(format!("tu2rs_runtime={}", RUNTIME.library.display()));
        command.arg("-L").arg(RUNTIME.interpreter.parent().unwrap().with_file_name("deps")).arg(self.main_file());
        command
    }

    /// A command that runs `program` as `ruby PROGRAM` would in its folder.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(&self.executable);
        command.args(["--ruby", version_of(program).name()]);
        beside(command, program)
    }

    pub fn output(&self, program: &Path) -> String {
        succeed(&mut self.command(program))
    }
}

/// What Ruby 3.1 prints for `program`, if it is installed.
pub fn ruby_output(program: &Path) -> Option<String> {
    let version = Command::new("ruby").arg("--version").output().ok()?.stdout;
    version.starts_with(b"ruby 3.1.").then(|| succeed(&mut beside(Command::new("ruby"), program)))
}

fn beside(mut command: Command, program: &Path) -> Command {
    command.arg(program.file_name().unwrap()).current_dir(program.parent().unwrap()).stdin(Stdio::null());
    command.envs([("LANG", "C.UTF-8"), ("LC_ALL", "C.UTF-8"), ("TZ", "UTC")]);
    for name in ["TU2RS_ROOT", "CARGO_MANIFEST_DIR", "RUBYOPT", "RUBYLIB"] {
        command.env_remove(name);
    }
    command
}

/// The Ruby files at any depth under a folder of `fixtures/`, in order.
pub fn ruby_files(folder: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(crate::fixture(folder).canonicalize().unwrap()).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "rb")).collect()
}

/// Describes the first line in which two outputs differ.
pub fn first_difference(expected: &str, actual: &str) -> Option<String> {
    let (expected, actual): (Vec<_>, Vec<_>) = (expected.split('\n').collect(), actual.split('\n').collect());
    let at = (0..expected.len().max(actual.len())).find(|&at| expected.get(at) != actual.get(at))?;
    let show = |lines: &[&str]| lines.get(at).map_or("(nothing)".to_owned(), |line| (*line).to_owned());
    Some(format!("line {} of the output\n  expected {}\n  but got  {}", at + 1, show(&expected), show(&actual)))
}

/// Runs each program that has a `.out` file beside it, and fails with all that print anything else.
pub fn check_recordings(programs: &[PathBuf], command: impl Fn(&Path) -> Command) {
    let mut faults = Vec::new();
    let recorded = programs.iter().filter_map(|it| Some((it, fs::read(it.with_extension("out")).ok()?)));
    let recorded: Vec<_> = recorded.collect();
    assert!(!recorded.is_empty(), "none of {programs:?} has a recording");
    for (program, recording) in recorded {
        let output = command(program).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        if output.stdout != recording || output.status.code().is_none() {
            let difference = first_difference(&text(&recording), &text(&output.stdout)).unwrap_or_default();
            faults.push(format!("{} ({}): {difference}\n{}", program.display(), output.status, text(&output.stderr)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

//! `tu2rs compare`: gets Ruby's report and the converted suite's, and shows how they differ.

mod rake;

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, bail};

use super::run::console_command;
use crate::arguments::Compare;
use crate::cache::Cache;
use crate::compare::{Comparison, Log, Mask, Side, other_ruby};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::project::{Project, RubyVersion, Selection, companions, ruby_command};
use crate::terminal;

/// Loads the files before `--` as `rake test` does, and leaves the rest to the test runner.
const LOADER: &str = r#"ARGV.slice!(0..ARGV.index("--"))[0..-2].each { |file| require File.expand_path(file) }"#;
/// The same, as the Rake of Ruby 1.8's time did.
const OLD_LOADER: &str = r#"ARGV.slice!(0..ARGV.index("--"))[0..-2].each { |file| load file }"#;

/// Returns whether the two reports are the same.
pub fn execute(mut options: Compare) -> Result<bool> {
    let disk = Disk::default();
    let is_chosen = options.suite.test_unit.is_some();
    let (ruby, status) = match options.against.clone() {
        Some(file) => (saved_log(&file, &mut options, &disk)?, None),
        None => {
            let (log, status) = live_log(&mut options, &disk)?;
            (log, Some(status))
        }
    };
    let mut project = Project::read_whole(&options.suite, &disk)?;
    project.features.extend(options.execution.features());
    let mut comparison = compare_with(&ruby, status, &project, &options)?;
    let versions = ruby.report().filter(|_| !is_chosen).map(|report| report.test_units());
    for other in versions.into_iter().flatten().skip(1) {
        if !comparison.same {
            project.test_unit = other;
            let another = compare_with(&ruby, status, &project, &options)?;
            comparison = std::cmp::min_by_key(comparison, another, Comparison::distance);
        }
    }
    if options.json {
        terminal::print_json(&comparison)?;
    } else {
        terminal::print(&comparison.render())?;
    }
    Ok(comparison.same)
}

/// Builds and runs the converted suite.
fn compare_with(ruby: &Log, status: Option<i32>, project: &Project, options: &Compare) -> Result<Comparison> {
    let program = Cache::find()?.build(project, options.execution.release)?;
    terminal::status(
        "Running",
        &format!("the converted suite, as Ruby {} with Test::Unit {}", project.ruby, project.test_unit),
    );
    let mut command = console_command(&program, &options.execution, None)?;
    repeat_seed(ruby, &mut command);
    let rust = capture(command).context("cannot start the converted suite")?;
    let rust_log = Log::new(&rust.stdout).with_errors(&rust.stderr).of_several(!project.selection.processes.is_empty());
    let mask = Mask::new(project, options.against.is_some());
    let rust_side = Side::new(&rust_log, Some(exit_status(&rust)), &mask).apart_from_noise_in(ruby);
    let comparison = Comparison::new(Side::new(ruby, status, &mask), rust_side, project);
    if rust_log.report().is_none() || !comparison.ends_alike() {
        terminal::print_to_stderr(&String::from_utf8_lossy(&rust.stderr));
    }
    Ok(comparison)
}

/// Minitest's order is random, so the converted suite gets the seed that Ruby drew.
fn repeat_seed(ruby: &Log, command: &mut Command) {
    let Some((report, seed)) = ruby.report().zip(seed_of(ruby)) else { return };
    if report.is_mixed() {
        // Test::Unit would take the option for itself.
        command.env("SEED", seed);
    } else if !command.get_args().any(|word| word == "--seed") {
        command.args(["--seed", &seed]);
    }
}

fn seed_of(log: &Log) -> Option<String> {
    let words = log.report()?.run_options()?;
    words.last_chunk().filter(|[flag, _]| flag == "--seed").map(|[_, seed]| seed.clone())
}

fn saved_log(file: &Path, options: &mut Compare, disk: &Disk) -> Result<Log> {
    let shown = file.display();
    let log = Log::new(&std::fs::read(file).with_context(|| format!("cannot read {shown}"))?);
    let is_several = log.results() > 1 && !Selection::new(&options.suite, disk)?.processes.is_empty();
    let log = log.of_several(is_several);
    let Some(report) = log.report() else {
        bail!(
            no_result(&log, &shown.to_string())
                .help("a log has to reach the line that reads \"N tests, N assertions, N failures, N errors\"")
        );
    };
    if !is_several && log.results() > 1 + usize::from(report.is_mixed()) {
        Diagnostic::note(format!("{shown} holds the results of {} runs; the last one is compared", log.results()))
            .report();
    }
    let suite = &mut options.suite;
    suite.test_unit = suite.test_unit.or(report.test_units().first().copied());
    if suite.ruby.is_none() {
        suite.ruby = other_ruby(Project::read(suite, disk)?.ruby, log.rubies());
    }
    let runner_options = &mut options.execution.runner_options;
    if runner_options.is_empty() {
        let usual = || report.is_verbose().then(|| "-v".to_owned()).into_iter().collect();
        runner_options
            .extend(report.run_options().filter(|_| !report.is_mixed()).unwrap_or_else(usual).iter().map(Into::into));
    }
    Ok(log)
}

fn live_log(options: &mut Compare, disk: &Disk) -> Result<(Log, i32)> {
    let suite = &mut options.suite;
    let version = installed_version(&suite.ruby_command)?;
    let ruby = *suite.ruby.get_or_insert(version.parse::<RubyVersion>().unwrap_or_default());
    if !version.starts_with(&format!("{ruby}.")) {
        let message = format!("the Ruby to compare with is {version}, and tu2rs behaves as Ruby {ruby}");
        Diagnostic::warning(message).help("--ruby-command picks another Ruby").report();
    }

    let selection = Selection::new(suite, disk)?;
    let mut processes = selection.split();
    for file in rake::other_test_files(&suite.ruby_command, &selection, disk) {
        let message = format!("Rake runs {} too, and tu2rs did not see that in the Rakefile", selection.shown(&file));
        Diagnostic::warning(message).help("name the test files as PATHs").report();
        processes[0].entry_points.push(crate::paths::text(&file));
    }

    terminal::status("Running", &format!("the suite in Ruby {version}"));
    let (mut stdout, mut stderr, mut status) = (Vec::new(), Vec::new(), 0);
    for process in &processes {
        let mut command = ruby_test_command(&suite.ruby_command, &version, process, &options.execution.runner_options)?;
        // The converted suite gets one seed for all its processes.
        let earlier = Log::new(&stdout).of_several(true);
        match seed_of(&earlier) {
            Some(_) if ruby < RubyVersion::V2_2 => repeat_seed(&earlier, &mut command),
            Some(seed) => _ = command.env("SEED", seed),
            None => {}
        }
        let output = capture(command)?;
        status = status.max(status_as_tu2rs_gives_it(&output));
        stdout.extend(output.stdout);
        stderr.extend(output.stderr);
    }
    let log = Log::new(&stdout).with_errors(&stderr).of_several(processes.len() > 1);
    let Some(report) = log.report() else {
        terminal::print_to_stderr(&String::from_utf8_lossy(&stderr));
        bail!(
            no_result(&log, "Ruby's output")
                .help("the suite has to run to its end in Ruby, or use --against with a log of a run that did")
        );
    };
    suite.test_unit = suite.test_unit.or(report.test_units().first().copied());
    Ok((log, status))
}

/// Ruby 1.9's Test::Unit exits with the number of faults, and tu2rs with 1.
fn status_as_tu2rs_gives_it(output: &Output) -> i32 {
    let (log, status) = (Log::new(&output.stdout), exit_status(output));
    let totals = log.report().filter(|report| report.is_minitests()).map(|report| report.totals()).unwrap_or_default();
    let faults: u64 = ["failures", "errors"].iter().filter_map(|name| totals.get(*name)).sum();
    if faults > 0 && faults % 256 == status as u64 { 1 } else { status }
}

fn installed_version(command_line: &str) -> Result<String> {
    let answer = ruby_command(command_line)?.args(["-e", "print RUBY_VERSION"]).output();
    let cause = match answer {
        Ok(answer) if answer.status.success() && answer.stdout.first().is_some_and(u8::is_ascii_digit) => {
            return Ok(String::from_utf8_lossy(&answer.stdout).into_owned());
        }
        Ok(answer) => format!("it does not answer as Ruby does. {}", String::from_utf8_lossy(&answer.stderr)),
        Err(error) => error.to_string(),
    };
    let failure =
        Diagnostic::error(format!("no Ruby to compare with: cannot run `{command_line}`: {}", cause.trim_end()));
    bail!(failure.help("--ruby-command CMD picks a Ruby, and --against FILE compares with a saved log"))
}

fn ruby_test_command(
    command_line: &str,
    version: &str,
    selection: &Selection,
    runner_options: &[OsString],
) -> Result<Command> {
    let mut command = ruby_command(command_line)?;
    // These two gems add hints to error messages, which the runtime does not.
    let number: Vec<u32> = version.split('.').map_while(|part| part.parse().ok()).collect();
    command.args((number[..] >= [2, 3][..]).then_some("--disable-did_you_mean"));
    command.args((number[..] >= [3, 1][..]).then_some("--disable-error_highlight"));
    command.current_dir(&selection.working_folder).args(selection.is_verbose.then_some("-w"));
    command.args(selection.test_unit_gem.iter().map(|folder| format!("-I{}", folder.display())));
    command.args(selection.load_path.iter().map(|folder| format!("-I{folder}")));
    let rakes = companions::brought_by(companions::RAKES_LOADER, version.parse().unwrap_or_default());
    command.args(rakes.filter(|_| selection.uses_rakes_loader).map(|name| format!("-r{name}")));
    command.args(selection.requires.iter().map(|name| format!("-r{name}")));
    let loader = if selection.uses_loader && number[..] < [1, 9][..] { OLD_LOADER } else { LOADER };
    match selection.main_file() {
        Some(main_file) => command.args(["--", main_file]),
        None => command.args(["-e", loader, "--"]).args(&selection.entry_points).arg("--"),
    };
    command.args(runner_options);
    Ok(command)
}

fn no_result(log: &Log, what: &str) -> Diagnostic {
    let cause = if log.is_rspecs() { ": it looks like RSpec's" } else { "" };
    Diagnostic::error(format!("{what} holds no Test::Unit result{cause}"))
}

fn capture(mut command: Command) -> Result<Output> {
    Ok(command.stdin(Stdio::null()).output()?)
}

/// As a shell gives it.
fn exit_status(output: &Output) -> i32 {
    use std::os::unix::process::ExitStatusExt;
    output.status.code().unwrap_or_else(|| 128 + output.status.signal().unwrap_or(0))
}

//! Times Ruby and the converted test binary in turn, as whole processes, and prints median ratios.
//!
//!     cargo run -p tu2rs-tests --example benchmark -- [--release] [--runs N] [FOLDER...]
//!
//! With no folder it takes the workloads in `fixtures/benchmarks`. `--release` optimises the
//! converted code too, and compares it with `ruby --yjit`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

/// Loads its arguments into one program, as `rake test` does.
const LOADER: &str = "ARGV.slice!(0..-1).each { |file| require File.expand_path(file) }";

/// The suite as the Ruby on the path runs it, whichever version its project asks for.
const SUITE: [&str; 4] = ["--ruby", "3.1", "-I.", "."];

struct Options {
    release: bool,
    runs: usize,
    folders: Vec<PathBuf>,
}

struct Run {
    seconds: f64,
    /// The line of totals, without the count of assertions, which random tests vary.
    totals: String,
}

fn main() -> Result<()> {
    let options = read_options()?;
    let tu2rs = built_executable(Command::new("cargo").args(["build", "-p", "tu2rs"]))?;
    let scratch = tu2rs.ancestors().nth(2).context("no target folder")?.join("benchmark");
    println!("| Suite | Ruby | Rust | Ruby / Rust |\n| --- | --- | --- | --- |");
    let ratios = options.folders.iter().map(|folder| measure(&tu2rs, folder, &scratch, &options));
    let ratios = ratios.collect::<Result<Vec<f64>>>()?;
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("| geometric mean | | | {mean:.1} |");
    Ok(())
}

fn read_options() -> Result<Options> {
    let mut options = Options { release: false, runs: 7, folders: Vec::new() };
    let mut arguments = env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--release" => options.release = true,
            "--runs" => options.runs = arguments.next().context("--runs takes a number")?.parse()?,
            folder => options.folders.push(fs::canonicalize(folder).with_context(|| format!("cannot open {folder}"))?),
        }
    }
    if options.folders.is_empty() {
        let workloads = fs::read_dir(tu2rs_tests::fixture("benchmarks"))?.map(|entry| Ok(entry?.path()));
        options.folders = workloads.collect::<Result<_>>()?;
        options.folders.sort();
    }
    ensure!(options.runs > 0, "--runs must be at least 1");
    Ok(options)
}

/// Runs a cargo command and returns the last executable that it built.
fn built_executable(cargo: &mut Command) -> Result<PathBuf> {
    let output =
        cargo.args(["--quiet", "--message-format=json-render-diagnostics"]).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{cargo:?} failed");
    let messages = output.stdout.rsplit(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok());
    let mut paths = messages.filter_map(|message: serde_json::Value| message["executable"].as_str().map(PathBuf::from));
    paths.next().context("cargo built no executable")
}

/// Prints the folder's row and returns its ratio.
fn measure(tu2rs: &Path, folder: &Path, scratch: &Path, options: &Options) -> Result<f64> {
    // Every suite takes its turn in one crate, so that the runtime is compiled once.
    let mut convert = Command::new(tu2rs);
    let converted = convert.current_dir(folder).args(["convert", "--force", "-o"]).arg(scratch).args(SUITE).output()?;
    ensure!(converted.status.success(), "{}", String::from_utf8_lossy(&converted.stderr));
    let mut cargo = Command::new("cargo");
    cargo.current_dir(scratch).args(["test", "--no-run"]).args(options.release.then_some("--release"));
    let mut rust = Command::new(built_executable(&mut cargo)?);
    rust.arg("--console").env("TU2RS_ROOT", folder);

    let mut ruby = Command::new("ruby");
    ruby.args(options.release.then_some("--yjit")).args(["-Ilib", "-Itest", "-I.", "-e", LOADER]);
    ruby.args(test_files(tu2rs, folder)?);

    let (mut ruby_times, mut rust_times, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..options.runs {
        let (ruby, rust) = (time(&mut ruby, folder)?, time(&mut rust, folder)?);
        if ruby.totals != rust.totals && ratios.is_empty() {
            eprintln!("{}: Ruby reports {}, Rust {}", folder.display(), ruby.totals, rust.totals);
        }
        ruby_times.push(ruby.seconds);
        rust_times.push(rust.seconds);
        ratios.push(ruby.seconds / rust.seconds);
    }
    let (name, ratio) = (folder.file_name().unwrap_or_default().display(), median(ratios));
    println!("| {name} | {:.0} ms | {:.1} ms | {ratio:.1} |", median(ruby_times) * 1e3, median(rust_times) * 1e3);
    Ok(ratio)
}

fn test_files(tu2rs: &Path, folder: &Path) -> Result<Vec<String>> {
    let output = Command::new(tu2rs).current_dir(folder).args(["check", "--json"]).args(SUITE).output()?;
    let report: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let files = report["files"].as_array().context("tu2rs check listed no files")?;
    Ok(files
        .iter()
        .filter(|file| file["entry_point"] == true)
        .filter_map(|file| Some(file["path"].as_str()?.to_owned()))
        .collect())
}

fn time(command: &mut Command, folder: &Path) -> Result<Run> {
    command.current_dir(folder).envs([("LANG", "C.UTF-8"), ("TZ", "UTC")]).env_remove("CARGO_MANIFEST_DIR");
    let began = Instant::now();
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let seconds = began.elapsed().as_secs_f64();
    let printed = String::from_utf8_lossy(&output.stdout);
    let Some(totals) = printed.lines().rfind(|line| line.contains(" tests, ") && line.contains(" failures")) else {
        bail!("{command:?} printed no totals:\n{}", String::from_utf8_lossy(&output.stderr));
    };
    let counts: Vec<&str> = totals.split(", ").filter(|count| !count.ends_with("assertions")).collect();
    Ok(Run { seconds, totals: counts.join(", ") })
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

//! Times building and editing made-up projects with each given `tu2rs`, in turn and each from an empty cache.
//!
//!     cargo build --release -p tu2rs
//!     cargo run -p tu2rs-tests --example build_times -- target/release/tu2rs [OTHER_TU2RS...]

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Result, ensure};
use tempfile::TempDir;

/// With its test file, each class comes to about this many lines.
const LINES_A_CLASS: usize = 250;
const METHODS_A_CLASS: usize = 13;

const METHOD: &str = r#"
  # Prices what is heavy enough.
  def price_N(parcels, rate = N)
    heavy = parcels.select { |parcel| parcel[:grams] > @limit }
    raise ArgumentError, "no rate for #{@name}" if rate < 0
    if heavy.empty?
      0
    else
      heavy.inject(0) { |sum, parcel| sum + parcel[:grams] * rate }
    end
  end
"#;

const TEST: &str = r#"
  def test_price_N
    parcels = [{ grams: 5 }, { grams: 20 }]
    assert_equal 20 * N, @tariff.price_N(parcels)
    assert_equal 0, @tariff.price_N([])
    error = assert_raise(ArgumentError) { @tariff.price_N(parcels, -1) }
    assert_match(/no rate/, error.message)
  end
"#;

/// A `tu2rs`, with a folder for its cache and its projects.
struct Subject {
    binary: PathBuf,
    scratch: TempDir,
}

struct Cost {
    seconds: f64,
    /// Of the largest process that it started.
    megabytes: i64,
    stderr: String,
}

/// Gives a figure for each of its rows.
type Measure = fn(&Subject) -> Result<Vec<String>>;

const TABLE: [(&[&str], Measure); 5] = [
    (&["First run with an empty cache"], first_run),
    (&["A converted crate's first `cargo test`"], first_cargo_test),
    (
        &[
            "5,000 lines: build and run",
            "5,000 lines: after a one-line edit",
            "50,000 lines: build and run",
            "50,000 lines: after a one-line edit",
            "The edit in 50,000 lines against that in 5,000",
            "50,000 lines: peak memory",
            "50,000 lines: unchanged",
            "50,000 lines: `convert`",
        ],
        sizes,
    ),
    (&["Runtime crates compiled for a new mix of known features"], new_mix),
    (&["A library of 5,000 lines: first project", "The same library: second project"], shared_library),
];

fn main() -> Result<()> {
    let subject = |binary| Ok(Subject { binary: fs::canonicalize(binary)?, scratch: tempfile::tempdir()? });
    let subjects = env::args().skip(1).map(subject).collect::<Result<Vec<_>>>()?;
    ensure!(!subjects.is_empty(), "usage: build_times TU2RS...");
    println!("| Work | {} |", Vec::from_iter(env::args().skip(1)).join(" | "));
    println!("|{}", " --- |".repeat(subjects.len() + 1));
    for (rows, measure) in TABLE {
        let columns = subjects.iter().map(measure).collect::<Result<Vec<_>>>()?;
        for (place, row) in rows.iter().enumerate() {
            println!("| {row} | {} |", Vec::from_iter(columns.iter().map(|column| &*column[place])).join(" | "));
        }
    }
    Ok(())
}

fn first_run(subject: &Subject) -> Result<Vec<String>> {
    Ok(vec![time(subject.tu2rs(&subject.project("first", 1)?, &["run", "."])?.seconds)])
}

fn first_cargo_test(subject: &Subject) -> Result<Vec<String>> {
    let root = subject.project("converted", 1)?;
    subject.tu2rs(&root, &["convert", "."])?;
    let mut cargo = Command::new("cargo");
    cargo.arg("test").current_dir(root.join("rust-suite")).env("CARGO_TARGET_DIR", root.join("target"));
    Ok(vec![time(cost(&mut cargo)?.seconds)])
}

fn sizes(subject: &Subject) -> Result<Vec<String>> {
    let (small, large) = (subject.project("small", 5_000)?, subject.project("large", 50_000)?);
    let run = |root| subject.tu2rs(root, &["run", "."]);
    let (small_build, small_edit) = (run(&small)?, median_edit(subject, &small)?);
    let (large_build, large_edit) = (run(&large)?, median_edit(subject, &large)?);
    let mut figures = Vec::from([small_build.seconds, small_edit, large_build.seconds, large_edit].map(time));
    figures.extend([format!("{:.1} times", large_edit / small_edit), format!("{} MB", large_build.megabytes)]);
    figures.extend([run(&large)?, subject.tu2rs(&large, &["convert", "."])?].map(|cost| time(cost.seconds)));
    Ok(figures)
}

fn median_edit(subject: &Subject, root: &Path) -> Result<f64> {
    let edit = |class| {
        let file = root.join(format!("test/tariff{class}_test.rb"));
        fs::write(&file, fs::read_to_string(&file)?.replacen("assert_equal 0,", "assert_equal 1 - 1,", 1))?;
        Ok(subject.tu2rs(root, &["run", "."])?.seconds)
    };
    let mut times = (0..3).map(edit).collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[1])
}

fn new_mix(subject: &Subject) -> Result<Vec<String>> {
    let root = subject.project("mix", 0)?;
    subject.script(&root, "require 'json'\nrequire 'bigdecimal'", &[])?;
    let said = subject.script(&root, "require 'json'", &[])?.stderr;
    Ok(vec![said.matches("Compiling tu2rs-").count().to_string()])
}

fn shared_library(subject: &Subject) -> Result<Vec<String>> {
    // Half of a project's lines are tests.
    subject.project("library", 10_000)?;
    let requires: String = (0..10_000 / LINES_A_CLASS).map(|class| format!("require 'tariff{class}'\n")).collect();
    let user =
        |name| Ok(time(subject.script(&subject.project(name, 0)?, &requires, &["-I", "../library/lib"])?.seconds));
    ["one", "two"].into_iter().map(user).collect()
}

impl Subject {
    /// Its files hold its name, so that nothing compiled for another project serves for it.
    fn project(&self, name: &str, lines: usize) -> Result<PathBuf> {
        let root = self.scratch.path().join(name);
        ["lib", "test"].iter().try_for_each(|folder| fs::create_dir_all(root.join(folder)))?;
        let repeat =
            |template: &str| (0..METHODS_A_CLASS).map(|n| template.replace('N', &n.to_string())).collect::<String>();
        for class in 0..lines.div_ceil(LINES_A_CLASS) {
            let library = format!(
                "class Tariff{class}\n  def initialize(name = '{name}')\n    @name, @limit = name, 10\n  end\n{}end\n",
                repeat(METHOD)
            );
            let test = format!(
                "require 'test/unit'\nrequire 'tariff{class}'\n\nclass Tariff{class}Test < Test::Unit::TestCase\n  \
                 def setup\n    @tariff = Tariff{class}.new('{name}')\n  end\n{}end\n",
                repeat(TEST)
            );
            fs::write(root.join(format!("lib/tariff{class}.rb")), library)?;
            fs::write(root.join(format!("test/tariff{class}_test.rb")), test)?;
        }
        Ok(root)
    }

    fn script(&self, root: &Path, code: &str, options: &[&str]) -> Result<Cost> {
        let name = root.file_name().unwrap_or_default();
        let test = format!("class MainTest < Test::Unit::TestCase\n  def test_name; assert {name:?}; end\nend\n");
        fs::write(root.join("main.rb"), format!("require 'test/unit'\n{code}\n{test}"))?;
        self.tu2rs(root, &[&["run"], options, &["main.rb"]].concat())
    }

    fn tu2rs(&self, root: &Path, arguments: &[&str]) -> Result<Cost> {
        let cache = self.scratch.path().join("cache");
        cost(Command::new(&self.binary).args(arguments).current_dir(root).env("TU2RS_CACHE_DIR", cache))
    }
}

#[allow(clippy::zombie_processes, reason = "`wait4` reaps it, and tells its memory")]
fn cost(command: &mut Command) -> Result<Cost> {
    let began = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let (mut stderr, mut status) = (String::new(), -1);
    child.stderr.take().expect("it is piped").read_to_string(&mut stderr)?;
    // SAFETY: zeroes are a valid `rusage`, and the call only writes to it and to `status`.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &raw mut status, 0, &raw mut usage);
        usage
    };
    ensure!(status == 0, "{command:?} failed:\n{stderr}");
    let megabytes = usage.ru_maxrss >> if cfg!(target_os = "macos") { 20 } else { 10 };
    Ok(Cost { seconds: began.elapsed().as_secs_f64(), megabytes, stderr })
}

fn time(seconds: f64) -> String {
    format!("{seconds:.*} s", if seconds < 3.0 { 2 } else { 1 })
}

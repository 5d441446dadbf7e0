//! Times converting, building and editing a made-up project of each given size.
//!
//!     cargo run --release -p tu2rs-tests --example build_times -- [LINES...]

use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Result, ensure};
use tu2rs_syntax::Version;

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

fn main() -> Result<()> {
    // It stands in for the command too, so that what is timed is built with the same profile.
    if env::var_os("AS_TU2RS").is_some() {
        std::process::exit(i32::from(tu2rs::main() != std::process::ExitCode::SUCCESS));
    }
    let mut sizes = env::args().skip(1).map(|lines| lines.parse()).collect::<Result<Vec<usize>, _>>()?;
    if sizes.is_empty() {
        sizes = vec![5_000, 50_000];
    }
    let scratch = tempfile::tempdir()?;
    let warm_up = scratch.path().join("warm_up");
    write_project(&warm_up, 1)?;
    println!("The first run, with the runtime's build unless it is cached: {:.1} s\n", tu2rs(&warm_up, &["run", "."])?);
    println!("| Lines | Parse | Convert, unformatted | Convert | Build and run | After an edit | Unchanged |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    sizes
        .iter()
        .try_for_each(|lines| measure(&scratch.path().join(format!("lines_{lines}_{}", std::process::id())), *lines))
}

/// Returns the text of each file.
fn write_project(root: &Path, classes: usize) -> Result<Vec<String>> {
    let repeat =
        |template: &str| (0..METHODS_A_CLASS).map(|n| template.replace('N', &n.to_string())).collect::<String>();
    let mut sources = Vec::new();
    for class in 0..classes {
        let library = format!(
            "class Tariff{class}\n  def initialize\n    @name, @limit = 'air', 10\n  end\n{}end\n",
            repeat(METHOD)
        );
        let test = format!(
            "require 'test/unit'\nrequire 'tariff{class}'\n\nclass Tariff{class}Test < Test::Unit::TestCase\n  \
             def setup\n    @tariff = Tariff{class}.new\n  end\n{}end\n",
            repeat(TEST)
        );
        for (folder, name, source) in
            [("lib", format!("tariff{class}.rb"), library), ("test", format!("tariff{class}_test.rb"), test)]
        {
            fs::create_dir_all(root.join(folder))?;
            fs::write(root.join(folder).join(name), &source)?;
            sources.push(source);
        }
    }
    Ok(sources)
}

fn command(root: &Path, arguments: &[&str]) -> Result<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.env("AS_TU2RS", "1").current_dir(root).args(arguments);
    Ok(command)
}

fn seconds(command: &mut Command) -> Result<f64> {
    let began = Instant::now();
    let output = command.output()?;
    ensure!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    Ok(began.elapsed().as_secs_f64())
}

fn tu2rs(root: &Path, arguments: &[&str]) -> Result<f64> {
    seconds(&mut command(root, arguments)?)
}

fn measure(root: &Path, lines: usize) -> Result<()> {
    let sources = write_project(root, lines.div_ceil(LINES_A_CLASS))?;
    let began = Instant::now();
    ensure!(sources.iter().all(|source| tu2rs_syntax::parse("a.rb", source.as_bytes(), Version::V3_1).is_ok()));
    let parse = began.elapsed().as_secs_f64();
    // With nothing on the path there is no rustfmt.
    let unformatted = seconds(command(root, &["convert", ".", "-o", "../unformatted", "--force"])?.env("PATH", ""))?;
    fs::remove_dir_all(root.join("../unformatted"))?;
    let convert = tu2rs(root, &["convert", "."])?;
    let build = tu2rs(root, &["run", "."])?;
    let edited = root.join("test/tariff0_test.rb");
    fs::write(&edited, fs::read_to_string(&edited)?.replacen("assert_equal 0,", "assert_equal 1 - 1,", 1))?;
    let (edit, unchanged) = (tu2rs(root, &["run", "."])?, tu2rs(root, &["run", "."])?);
    let lines: usize = sources.iter().map(|source| source.lines().count()).sum();
    println!(
        "| {lines} | {parse:.3} s | {unformatted:.3} s | {convert:.2} s | {build:.1} s | {edit:.1} s | {unchanged:.3} s |"
    );
    Ok(())
}

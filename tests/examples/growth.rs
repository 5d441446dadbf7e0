//! Finds the steps whose cost grows with the size of their data, in tu2rs but not in Ruby.
//!
//!     cargo run -p tu2rs-tests --example growth -- [--all] EVALUATOR [PART_OF_NAME...]
//!
//! It runs `fixtures/growth/steps.rb` in both. `--all` prints every step.

use std::env;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

const STEPS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/growth/steps.rb");

/// The data grows 100 times, so a step that reads it all stands well clear of this, and noise does not.
const TOLERANCE: f64 = 4.0;

/// Microseconds for one step.
struct Cost {
    name: String,
    small: f64,
    large: f64,
}

impl Cost {
    fn parse(line: &str) -> Option<Cost> {
        let mut fields = line.split('\t');
        let name = fields.next()?.to_owned();
        Some(Cost { name, small: fields.next()?.parse().ok()?, large: fields.next()?.parse().ok()? })
    }

    fn growth(&self) -> f64 {
        (self.large / self.small).max(1.0)
    }
}

fn main() -> Result<()> {
    let (all, arguments): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|argument| argument == "--all");
    let (evaluator, wanted) = arguments.split_first().context("name the evaluator: target/debug/examples/ruby")?;
    let (in_ruby, in_rust) = (measure("ruby", wanted)?, measure(evaluator, wanted)?);
    ensure!(!in_ruby.is_empty(), "no step has such a name");
    ensure!(in_ruby.len() == in_rust.len(), "Ruby timed {} steps, and tu2rs {}", in_ruby.len(), in_rust.len());
    println!("| Step | Ruby, large | Growth | tu2rs, large | Growth |\n| --- | --- | --- | --- | --- |");
    let mut faster = 0;
    for (ruby, rust) in in_ruby.iter().zip(&in_rust) {
        let grows_faster = rust.growth() > ruby.growth() * TOLERANCE;
        faster += usize::from(grows_faster);
        if grows_faster || !all.is_empty() {
            let cells = |cost: &Cost| format!("{:.1} µs | {:.1}", cost.large, cost.growth());
            println!("| {} | {} | {} |", ruby.name, cells(ruby), cells(rust));
        }
    }
    println!("\n{faster} of {} steps grow faster than in Ruby", in_ruby.len());
    Ok(())
}

fn measure(ruby: &str, wanted: &[String]) -> Result<Vec<Cost>> {
    let mut command = Command::new(ruby);
    command.arg(STEPS).args(wanted).env("LANG", "C.UTF-8").stderr(Stdio::inherit());
    let output = command.output().with_context(|| format!("cannot run {ruby}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    let printed = String::from_utf8_lossy(&output.stdout);
    printed.lines().map(|line| Cost::parse(line).with_context(|| format!("{ruby} printed {line:?}"))).collect()
}

//! What the end-to-end tests share: a scratch project, and commands that run in it.
//!
//! All tests use one cache, `target/e2e-cache`, with an unoptimised runtime. Converted crates
//! build against that same compiled runtime, so a test pays only for its own code.

mod outcome;
pub mod programs;
pub mod recordings;
mod sandbox;

use std::path::{Path, PathBuf};

pub use outcome::Outcome;
pub use sandbox::Sandbox;

/// A path under the repository's `fixtures/`.
pub fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("fixtures").join(path)
}

/// The smallest suite: one test that passes.
pub const PASSING_TEST: &str = "require 'test/unit'
class PassingTest < Test::Unit::TestCase
  def test_truth
    assert true
  end
end
";

//! The arguments that every command on a suite shares.

use clap::Args;

use super::{RubyVersion, TestUnitVersion};

/// Which Ruby files make up the suite, and how Ruby would run them.
#[derive(Args, Clone, Debug)]
pub struct Suite {
    /// Test files, or folders to search for test_*.rb, *_test.rb and tc_*.rb
    #[arg(value_name = "PATH", required = true, value_hint = clap::ValueHint::AnyPath)]
    pub paths: Vec<String>,
    /// Put DIR on the load path, as `ruby -I` does
    #[arg(short = 'I', value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub include: Vec<String>,
    /// Require FILE before the tests, as `ruby -r` does
    #[arg(short = 'r', value_name = "FILE")]
    pub require: Vec<String>,
    /// The Ruby to behave as, from 1.8 to 4.0 [default: 3.1, or 1.8 where the project shows that it needs it]
    #[arg(long, value_name = "VERSION")]
    pub ruby: Option<RubyVersion>,
    /// The Test::Unit to behave as [default: 3.5, or 1.8 with Ruby 1.8]
    #[arg(long, value_name = "VERSION")]
    pub test_unit: Option<TestUnitVersion>,
    /// The installed Ruby that libraries come from, and that `compare` runs
    #[arg(long, value_name = "CMD", default_value = "ruby")]
    pub ruby_command: String,
}

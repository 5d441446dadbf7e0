//! The `tu2rs` command, built with the end-to-end tests so that they never meet a stale one.

fn main() -> std::process::ExitCode {
    tu2rs::main()
}

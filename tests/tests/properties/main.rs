//! Seeded property tests of the translator. `TU2RS_SEED=N` tries other inputs.
//!
//! With a few seeds Ruby 3.1 itself fails to compile the jumps, with "argument stack underflow".

mod generator;
mod text;

use fastrand::Rng;
use tu2rs_tests::Sandbox;
use tu2rs_tests::programs::{Runner, first_difference, ruby_output, succeed, translate};

fn seeded() -> Rng {
    Rng::with_seed(std::env::var("TU2RS_SEED").map_or(1, |seed| seed.parse().expect("TU2RS_SEED is a number")))
}

#[test]
fn any_string_name_or_comment_survives() {
    let (ruby, expected) = text::program(&mut seeded());
    let sandbox = Sandbox::with("text", &[("text.rb", &ruby)]);
    let file = sandbox.path("text.rb");
    let runner = Runner::compile(std::slice::from_ref(&file));
    assert_eq!(first_difference(&expected, &runner.output(&file)), None);
    let doctests = succeed(runner.against_runtime("rustdoc").arg("--test"));
    assert!(doctests.contains("running 0 tests"), "a comment became a doctest:\n{doctests}");
}

#[test]
fn generated_programs_print_the_same_compiled_evaluated_and_in_ruby() {
    let ruby = generator::program(&mut seeded(), 120);
    let sandbox = Sandbox::with("generated", &[("generated.rb", &ruby)]);
    let file = sandbox.path("generated.rb");
    assert!(translate(&file) == translate(&file), "translation is not deterministic");
    let compiled = Runner::compile(std::slice::from_ref(&file)).output(&file);
    let others = [("Ruby", ruby_output(&file)), ("the evaluator", Some(Runner::evaluator().output(&file)))];
    for (name, output) in others {
        if let Some(difference) = output.and_then(|output| first_difference(&output, &compiled)) {
            let kept = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated.rb");
            std::fs::write(&kept, &ruby).unwrap();
            panic!("compiled, {} differs from {name} in {difference}", kept.display());
        }
    }
}

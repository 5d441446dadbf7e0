//! `check` reports the names that the runtime lacks, from a table that is kept true here.
//!
//! After adding to the runtime, `TU2RS_UPDATE=1 cargo test --test lacking` rewrites the table.

use std::fs;

use tu2rs_tests::programs::{Runner, succeed};
use tu2rs_tests::{PASSING_TEST, Sandbox, fixture};

/// They define nothing that Ruby's table lists, or change classes that other suites get unchanged.
const LEFT_OUT: [&str; 4] = ["#", "test", "psych/y", "set/sorted_set"];

#[test]
fn the_table_is_what_the_runtime_lacks() {
    let rows = fs::read_to_string(fixture("../runtime/libraries.tsv")).unwrap();
    let is_for_older = |row: &str| row.contains("ruby18") || row.split('\t').count() > 2;
    let rows = rows.lines().filter(|row| !is_for_older(row) && !LEFT_OUT.iter().any(|it| row.starts_with(it)));
    let mut command = Runner::evaluator().command(&fixture("names/lacking.rb"));
    command.arg(fixture("../runtime/object/data/names.txt"));
    let lacking = succeed(command.args(rows.filter_map(|row| row.split('\t').next())));

    let path = fixture("../translator/src/project/lacking.txt");
    if std::env::var_os("TU2RS_UPDATE").is_some() {
        fs::write(&path, &lacking).unwrap();
    }
    let table = fs::read_to_string(path).unwrap();
    let only_in = |one: &str, other: &str| {
        one.lines().filter(|line| !other.lines().any(|it| it == *line)).collect::<Vec<_>>().join(", ")
    };
    let (added, lost) = (only_in(&table, &lacking), only_in(&lacking, &table));
    assert!(table == lacking, "TU2RS_UPDATE=1 rewrites the table.\nno longer lacking: {added}\nnow lacking: {lost}");
}

fn reported(code: &str) -> String {
    let sandbox = Sandbox::with("gaps", &[("a_test.rb", &format!("{code}\n{PASSING_TEST}"))]);
    let report = sandbox.tu2rs(&["check", "--json", "."]).json();
    let messages = report["problems"].as_array().unwrap().iter().map(|problem| problem["message"].as_str().unwrap());
    messages.map(|message| message.split('`').nth(1).unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn check_reports_only_names_that_nothing_defines() {
    for (code, expected) in [
        ("syscall 1", "Kernel#syscall"),
        ("GC.verify_compaction_references", "GC.verify_compaction_references"),
        ("IO::Buffer.new", "IO::Buffer"),
        ("RubyVM::InstructionSequence", "InstructionSequence"),
        ("thread.add_trace_func(1)", "Thread#add_trace_func"),
        ("server.listen(1)", ""),
        ("class Device; def add_trace_func = 1; end; Device.new.add_trace_func", ""),
        ("Struct.new(:add_trace_func).new.add_trace_func", ""),
        ("def method_missing(*) = 1; 1.add_trace_func", ""),
        ("defined?(IO::Buffer)", ""),
        ("Mine::Buffer", ""),
    ] {
        assert_eq!(reported(code), expected, "{code}");
    }
}

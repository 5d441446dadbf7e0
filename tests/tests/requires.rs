//! Which files a suite is made of, mostly as `tu2rs check` reports without building anything.

use serde_json::{Value, json};
use tu2rs_tests::{Outcome, PASSING_TEST, Sandbox};

fn check(sandbox: &Sandbox, arguments: &[&str]) -> Outcome {
    sandbox.tu2rs(&[&["check", "--json", "--ruby-command", "sh installed/ruby.sh"], arguments].concat())
}

fn files(outcome: &Outcome) -> Vec<String> {
    outcome.json()["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

/// The files of a small gem that a test starting with `code` can load.
fn reached_by(code: &str) -> String {
    let sandbox = Sandbox::with("gem", &[("test/a_test.rb", &format!("{code}\n{PASSING_TEST}"))]);
    for file in ["lib/x.rb", "lib/y.rb", "lib/kinds/p.rb", "lib/kinds/deep/q.rb", "app/z.rb", "vendor/v/lib/w.rb"] {
        sandbox.write(file, "");
    }
    sandbox.write("test/paths.rb", "TOP = File.expand_path('..', __dir__)");
    let files = files(&check(&sandbox, &["."]).exits(0));
    let stems = files.iter().map(|file| file.rsplit('/').next().unwrap().trim_end_matches(".rb"));
    stems.filter(|stem| *stem != "a_test").collect::<Vec<_>>().join(" ")
}

/// A project with a stand-in for Ruby that knows one standard library folder and one gem.
fn with_installed_ruby(test: &str) -> Sandbox {
    Sandbox::with(
        "machine",
        &[
            (
                "installed/ruby.sh",
                r#"case "$*" in *"-- shiny "*) exec cat installed/outline.txt;; esac
                std=$PWD/installed/std shiny=$PWD/installed/gems/shiny-1.0
                printf 'version\t3.1.2\nstandard\t%s\npath\t%s\n' "$std" "$std"
                printf 'spec\tshiny\t1.0\t%s\ngem\tshiny\t%s/lib\n' "$shiny" "$shiny""#,
            ),
            (
                "installed/outline.txt",
                "=== outline\nmodule Shiny\nclass Shiny::Error StandardError\ninteger Shiny LEVEL 3\n\
                 lacks Shiny TABLE\nsingleton Shiny polish\n=== end\n",
            ),
            ("installed/std/tables.rb", "require 'tables/row'"),
            ("installed/std/tables/row.rb", ""),
            ("installed/std/set.rb", "raise 'the built-in one should win'"),
            ("installed/gems/shiny-1.0/lib/shiny.rb", "\nrequire 'shiny/native'"),
            ("installed/gems/shiny-1.0/lib/shiny/native.so", ""),
            ("app/test/a_test.rb", &format!("{test}\n{PASSING_TEST}")),
        ],
    )
}

#[test]
fn follows_the_usual_idioms() {
    for (code, expected) in [
        ("require 'x'", "x"),
        ("require_relative '../lib/x'", "x"),
        ("load 'x.rb'", "x"),
        ("autoload :X, 'x'", "x"),
        ("require './app/z'", "z"),
        ("require File.dirname(__FILE__) + '/../app/z'", "z"),
        ("require \"#{__dir__}/../app/z\"", "z"),
        ("require File.expand_path('../../app/z', __FILE__)", "z"),
        ("require File.join(File.dirname(__FILE__), *%w[.. app z])", "z"),
        ("require Pathname.new(__FILE__).dirname.parent + 'app' + 'z'", "z"),
        ("$:.unshift File.join(File.dirname(__FILE__), '..', 'app'); require 'z'", "z"),
        ("dir = File.expand_path('../app', __dir__); $LOAD_PATH << dir unless $:.include?(dir); require 'z'", "z"),
        ("require 'paths'; require \"#{TOP}/app/z\"", "z paths"),
        ("Dir['vendor/*/lib'].each { |dir| $: << dir }; require 'w'", "w"),
        ("try_require 'y'", "y"),
        ("begin; require 'gone'; rescue LoadError; require 'y'; end", "y"),
    ] {
        assert_eq!(reached_by(code), expected, "{code}");
    }
}

#[test]
fn a_computed_name_means_every_file_that_it_could() {
    for (code, expected) in [
        ("%w[x y].each { |name| require name }", "x y"),
        ("def get(kind) = require(\"kinds/#{kind}\")", "q p"),
        ("Dir[File.join(__dir__, '../lib/kinds/*.rb')].sort.each { |file| require file }", "p"),
        ("Dir.glob(\"#{__dir__}/../lib/kinds/**/*.rb\") { |file| load file }", "q p"),
        ("Dir['lib/kinds/*.rb'].each { |file| require \"kinds/#{File.basename(file, '.rb')}\" }", "p"),
        ("names = []; names << 'x'; names.push('y'); names.each { |name| require name }", "x y"),
        ("require ENV['NAME']", "z q p x y paths"),
    ] {
        assert_eq!(reached_by(code), expected, "{code}");
    }
}

#[test]
fn finds_tests_by_name_and_leaves_other_peoples_alone() {
    let sandbox = Sandbox::new("gem");
    for file in [
        "test/b_test.rb",
        "test/unit/test_a.rb",
        "test/tc_c.rb",
        "test/other.rb",
        "vendor/x/x_test.rb",
        ".hidden/y_test.rb",
        "lib/test_tube.rb",
    ] {
        sandbox.write(file, PASSING_TEST);
    }
    let outcome = check(&sandbox, &["."]).exits(0).prints("lib/test_tube.rb lies outside the test folder");
    assert_eq!(files(&outcome), ["test/b_test.rb", "test/other.rb", "test/tc_c.rb", "test/unit/test_a.rb"]);
    assert_eq!(check(&sandbox, &["test/unit"]).json()["load_path"], json!(["lib", "test"]));
    assert_eq!(check(&sandbox, &["test/b_test.rb"]).json()["load_path"], json!([]));
}

#[test]
fn libraries_come_from_the_runtime_then_the_installed_ruby() {
    let sandbox = with_installed_ruby("require 'set'; require 'tables'; require 'extra'");
    sandbox.write("elsewhere/lib/extra.rb", "");
    let report = check(&sandbox, &["app", "-Ielsewhere/lib"]).exits(0).json();
    let origins: Vec<[&Value; 2]> =
        report["libraries"].as_array().unwrap().iter().map(|library| [&library["name"], &library["origin"]]).collect();
    assert_eq!(
        json!(origins),
        json!([
            ["set", "built_in"],
            ["test/unit", "built_in"],
            ["elsewhere", "include_option"],
            ["tables", "installed_ruby"]
        ])
    );

    sandbox
        .tu2rs(&["convert", "app", "-Ielsewhere/lib", "--ruby-command", "sh installed/ruby.sh"])
        .exits(0)
        .says("tables: 2 files from the installed Ruby, installed/std");
    assert!(sandbox.path("rust-suite/suite/libraries/ruby/tables/row.rs").exists());
}

#[test]
fn a_file_of_the_project_wins_over_a_built_in_library() {
    let sandbox = with_installed_ruby("require 'set'");
    sandbox.write("app/lib/set.rb", "");
    let outcome = check(&sandbox, &["app"]).exits(0);
    assert_eq!(files(&outcome), ["app/lib/set.rb", "app/test/a_test.rb"]);
    assert_eq!(outcome.json()["libraries"].as_array().unwrap().len(), 1);
}

fn libraries(report: &Value) -> String {
    let libraries = report["libraries"].as_array().unwrap().iter().filter(|it| it["name"] != "test/unit");
    let row = |it: &Value| format!("{}:{}", it["name"].as_str().unwrap(), it["origin"].as_str().unwrap());
    libraries.map(row).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_c_extension_loads_and_its_first_use_is_the_gap() {
    let sandbox = with_installed_ruby(
        "require 'test/unit'
         begin; require 'shiny'; rescue LoadError; end
         class ShinyTest < Test::Unit::TestCase
           def test_plain = assert_equal([3, true], [Shiny::LEVEL, Shiny::Error < StandardError])
           def test_method = assert_raise(NoMethodError) { Shiny.polish }
           def test_constant = assert_not_nil(Shiny::TABLE)
         end if defined?(Shiny)",
    );
    let outcome = sandbox.tu2rs(&["run", "app", "--ruby-command", "sh installed/ruby.sh"]).exits(1);
    let outcome = outcome.says("`shiny` needs a C extension").prints("4 tests, 3 assertions, 0 failures, 2 errors");
    outcome
        .prints("does not support the method Shiny.polish")
        .prints("the constant Shiny::TABLE, of the library shiny");
}

#[test]
fn code_with_a_way_of_its_own_goes_without_a_c_extension() {
    let sandbox = with_installed_ruby("begin; require 'shiny'; rescue LoadError; require 'tables'; end");
    let outcome = check(&sandbox, &["app"]).exits(0).prints("the require is rescued");
    assert_eq!(libraries(&outcome.json()), "tables:installed_ruby");
}

#[test]
fn a_large_library_is_not_converted_for_a_method_that_nothing_calls() {
    let converted = |test: &str| {
        let sandbox = with_installed_ruby(test);
        (0..20).for_each(|number| sandbox.write(format!("installed/std/big/{number}.rb"), ""));
        sandbox.write("installed/std/big.rb", "Dir[__dir__ + '/big/*.rb'].each { |file| require file }");
        libraries(&check(&sandbox, &["app"]).exits(0).json())
    };
    assert_eq!(converted("def debug = require('big')\ndef other = require('tables')"), "tables:installed_ruby");
    assert_eq!(converted("def debug = require('big')\ndebug"), "big:installed_ruby");
}

#[test]
fn code_in_strings_and_written_files_finds_installed_libraries() {
    let sandbox = with_installed_ruby(
        r#"require 'test/unit'
         class LateTest < Test::Unit::TestCase
           def test_written
             File.write("written.rb", "require 'tables'")
             assert_true(load("written.rb"))
           end
           def test_extension = assert_raise(LoadError) { eval("require 'shiny'") }
           def test_missing = assert_raise(LoadError) { eval("require 'nowhere'") }
           def test_feature = assert_nil(defined?(RubyVM))
         end"#,
    );
    let outcome = sandbox.tu2rs(&["run", "app", "--ruby-command", "sh installed/ruby.sh"]).exits(1);
    outcome.prints("`shiny` needs a C extension").prints("5 tests, 5 assertions, 0 failures, 1 errors");
}

#[test]
fn code_in_a_string_goes_without_an_extension_that_it_rescues() {
    let sandbox = with_installed_ruby("eval(\"begin; require 'shiny'; rescue LoadError; puts 'by myself'; end\")");
    sandbox.tu2rs(&["run", "app", "--ruby-command", "sh installed/ruby.sh"]).exits(0).prints("by myself");
}

#[test]
fn a_file_of_a_usual_folder_is_converted_in_case_the_load_path_gains_that() {
    let sandbox = Sandbox::with("gem", &[("a_test.rb", &format!("require 'x'\n{PASSING_TEST}")), ("app/x.rb", "")]);
    assert_eq!(files(&check(&sandbox, &["a_test.rb"]).exits(1)), ["a_test.rb", "app/x.rb"]);
}

#[test]
fn the_auto_runner_puts_its_folder_on_the_load_path() {
    let runner = "require 'test/unit'\nexit Test::Unit::AutoRunner.run(true, __dir__)";
    let test = format!("require 'helper'\n{PASSING_TEST}");
    let sandbox = Sandbox::with("gem", &[("t/run.rb", runner), ("t/helper.rb", ""), ("t/deep/test_a.rb", &test)]);
    assert!(files(&check(&sandbox, &["t/run.rb"]).exits(0)).contains(&"t/helper.rb".to_owned()));
}

#[test]
fn a_computed_name_stays_inside_the_project() {
    let sandbox = with_installed_ruby("require ENV['NAME']");
    sandbox.write("app/lib/loose.rb", "$: << '..'\n$: << File.expand_path('../../sibling', __dir__)\nrequire name");
    sandbox.write("app/demo/show.rb", "");
    sandbox.write("sibling/secret.rb", "");
    for name in ["optparse", "English", "erb"] {
        sandbox.write(format!("old/lib/{name}.rb"), "");
    }
    let outcome = check(&sandbox, &["app", "-Iold/lib", "-I."]).exits(0).prints("taking it as --stdlib");
    assert_eq!(files(&outcome), ["app/lib/loose.rb", "app/test/a_test.rb"]);
    assert_eq!(libraries(&outcome.json()), "");
}

#[test]
fn rubys_own_source_takes_over_a_library_that_is_reopened() {
    let sandbox = with_installed_ruby("require 'set'\nclass Set; attr_reader :hash; end");
    let outcome = check(&sandbox, &["app"])
        .exits(0)
        .prints("converting Ruby's own set.rb, because app/test/a_test.rb:2 reopens Set");
    assert_eq!(libraries(&outcome.json()), "set:installed_ruby");
    // Another version's insides would be no closer than the runtime's.
    assert_eq!(libraries(&check(&sandbox, &["app", "--ruby", "2.7"]).json()), "set:built_in");
}

#[test]
fn a_library_is_borrowed_only_if_the_suites_ruby_had_it() {
    let sandbox = with_installed_ruby("require 'logger'\nrequire 'reline'");
    for name in
        ["installed/std/logger", "installed/std/reline", "old/lib/logger", "old/lib/optparse", "old/lib/English"]
    {
        sandbox.write(format!("{name}.rb"), "");
    }
    let outcome = check(&sandbox, &["app", "--ruby", "1.8"]).exits(1).prints("LoadError: `reline`");
    outcome.prints("taking logger from the installed Ruby 3.1").prints("--stdlib DIR");
    let report = check(&sandbox, &["app", "--ruby", "1.8", "--stdlib", "old"]).json();
    assert_eq!(report["libraries"][1]["folder"], "old/lib");
    check(&sandbox, &["app", "--stdlib", "app"]).exits(2).says("--stdlib app is not the lib folder of a Ruby");
}

#[test]
fn only_a_borrowed_library_may_call_what_became_public() {
    let sandbox = with_installed_ruby(
        "require 'test/unit'
         require 'optparse'
         class OwnTest < Test::Unit::TestCase
           def test_own; assert_raise(NoMethodError) { Table.attr_reader(:size) }; end
           def test_borrowed; assert_nil(Table.new.rows); end
         end",
    );
    sandbox.write("installed/std/optparse.rb", "Table = Class.new\nTable.attr_reader(:rows)");
    let outcome = sandbox.tu2rs(&["run", "app", "--ruby", "2.4", "--ruby-command", "sh installed/ruby.sh"]);
    outcome.exits(0).prints("3 tests, 3 assertions");
}

#[test]
fn a_script_is_run_by_the_suites_ruby_if_another_is_installed() {
    let sandbox = with_installed_ruby(r#"puts `/usr/bin/env ruby #{File.dirname(__FILE__)}/../bin/tool`"#);
    sandbox.write("app/bin/tool", "#!/usr/bin/env ruby\nrequire 'optparse'\nputs \"as #{RUBY_VERSION}\"");
    sandbox.write("installed/std/optparse.rb", "");
    // Without one, a child would take the installed Ruby for a part of the project.
    sandbox.write("Gemfile", "");
    let outcome = sandbox.tu2rs(&["run", "app", "--ruby", "1.9", "--ruby-command", "sh installed/ruby.sh"]);
    outcome.exits(0).prints("as 1.9.3");
    assert!(files(&check(&sandbox, &["app", "--ruby", "1.9"])).contains(&"app/bin/tool".to_owned()));
}

#[test]
fn all_missing_gems_are_in_one_message() {
    let sandbox = with_installed_ruby("require 'fakes/api'\nrequire 'colours'\ngem 'clock'\ngem 'shiny'");
    sandbox.write("app/Gemfile", "gem 'colours'\ngem 'shiny'\ngem 'paints'\ngem 'jars', :platform => :jruby");
    let report = check(&sandbox, &["app"]).exits(1).json();
    let [problem] = &report["problems"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(
        problem["message"],
        "3 libraries were not found, which will raise LoadError: `clock`, `colours`, `fakes/api`"
    );
    assert!(problem["help"].as_str().unwrap().contains("may need them: paints\n"), "{problem}");
    assert_eq!(problem["stops_load"], true);
}

#[test]
fn bundler_requires_the_gemfiles_gems_in_their_locked_versions() {
    let sandbox = with_installed_ruby(
        "require 'bundler/setup'\nrequire 'simplecov'\nSimpleCov.start { add_filter 'test' }\nBundler.require(:default, :test)
         begin; gem 'paint', '>= 2'; rescue Gem::LoadError => error; puts error.message; end",
    );
    sandbox.write(
        "app/Gemfile",
        "gem 'paint'\ngem 'tool', path: 'tool', require: 'tool/core', group: :test\ngroup(:docs) { gem 'tables' }",
    );
    sandbox.write("app/Gemfile.lock", "GEM\n  specs:\n    paint (1.0)\n");
    sandbox.write("app/tool/lib/tool/core.rb", "puts 'tool'");
    sandbox.write("installed/std/tables.rb", "puts 'docs'");
    for version in ["1.0", "2.0"] {
        sandbox.write(
            format!("app/vendor/bundle/ruby/3.1.0/gems/paint-{version}/lib/paint.rb"),
            format!("puts 'paint {version}'"),
        );
    }
    let outcome = sandbox.tu2rs(&["run", "app", "--ruby-command", "sh installed/ruby.sh"]).exits(0);
    let outcome = outcome.says("coverage is not measured: simplecov");
    outcome.prints("paint 1.0\ntool\nCould not find 'paint' (>= 2) - did find: [paint-1.0]\nLoaded suite");
}

#[test]
fn a_rake_task_can_change_the_folder_and_keeps_a_lone_file_from_being_the_program() {
    let sandbox = Sandbox::with(
        "raked",
        &[
            ("Rakefile", "task(:test) { cd('test') { sh 'testrb -w only.rb' } }"),
            ("test/only.rb", &format!("p [File.basename(Dir.pwd), $0 == __FILE__, $VERBOSE]\n{PASSING_TEST}")),
        ],
    );
    sandbox.tu2rs(&["run", "."]).exits(0).prints("[\"test\", false, true]");
}

#[test]
fn the_report_says_what_is_in_the_way_and_what_to_do() {
    let sandbox = Sandbox::copy_of("projects/parcels");
    sandbox.write("app/label.rb", "");
    sandbox.write("test/odd_test.rb", "require 'test_helper'\nrequire 'label'\nclass OddTest < ParcelTest\n  test('sum') { eval '1 + 1' }\n  def test_jump = callcc { }\nend\n");
    insta::assert_snapshot!(sandbox.tu2rs(&["check", "."]).exits(1).stdout);
}

#[test]
fn a_name_after_a_change_of_folder_may_start_anywhere() {
    assert_eq!(reached_by("Dir.chdir(__dir__)\nrequire '../app/z'"), "z");
}

#[test]
fn names_from_the_root_are_found_as_when_it_was_on_the_load_path() {
    assert_eq!(reached_by("require 'test/paths'\nrequire 'lib/x'"), "x paths");
}

#[test]
fn tests_are_found_by_other_conventions() {
    for (test, other) in [("test/test-parser.rb", "lib/test-double.rb"), ("test/unit/parser.rb", "test/unit/notes.rb")]
    {
        let sandbox = Sandbox::with("gem", &[(test, PASSING_TEST), (other, "")]);
        assert_eq!(files(&check(&sandbox, &["."]).exits(0)), [test]);
    }
}

//! A folder is tested as its project tests itself, and with the Ruby that the project shows.

use serde_json::Value;
use tu2rs_tests::{PASSING_TEST, Sandbox};

fn report(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    sandbox.tu2rs(&[&["check", "--json", "--ruby-command", "no-ruby"], arguments].concat()).json()
}

fn notes(report: &Value) -> String {
    let notes = report["notes"].as_array().unwrap().iter().map(|note| note["message"].as_str().unwrap());
    notes.collect::<Vec<_>>().join("\n")
}

fn entry_points(report: &Value) -> String {
    let files = report["files"].as_array().unwrap().iter().filter(|file| file["entry_point"] == true);
    files.map(|file| file["path"].as_str().unwrap().trim_end_matches(".rb")).collect::<Vec<_>>().join(" ")
}

fn project(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::with("gem", &[("lib/gem.rb", ""), ("test/lib/boot.rb", "")]);
    for name in ["test/test_a.rb", "test/testb.rb", "test/unit/c_test.rb", "test/unit/slow_test.rb"] {
        sandbox.write(name, PASSING_TEST);
    }
    files.iter().for_each(|(path, text)| sandbox.write(path, text));
    sandbox
}

#[test]
fn the_rakefile_names_the_files() {
    for (rakefile, expected) in [
        ("Rake::TestTask.new", "test/test_a test/testb"),
        (
            "run = proc { |file| sh \"#{FileUtils::RUBY} #{file}\" }\ntask(:test) { run.call('test/testb.rb') }",
            "test/testb",
        ),
        ("Rake::TestTask.new(:test) { |t| t.pattern = 'test/**/*_test.rb' }", "test/unit/c_test test/unit/slow_test"),
        ("Rake::TestTask.new { |t| t.test_files = FileList['test/unit/*.rb'].exclude(/slow/) }", "test/unit/c_test"),
        (
            "Rake::TestTask.new { |t| t.test_files = Dir['test/unit/*.rb'] - %w[test/unit/c_test.rb] }",
            "test/unit/slow_test",
        ),
        (
            "TOP = File.dirname(__FILE__)\nRake::TestTask.new { |t| t.pattern = \"#{TOP}/test/test_*.rb\" }",
            "test/test_a",
        ),
        (
            "Rake::TestTask.new { |t| t.pattern = ENV['ONLY'] || 'test/{testb,unit/c_test}.rb' }",
            "test/testb test/unit/c_test",
        ),
        (
            "namespace(:test) { {a: 'test_a', b: 'testb'}.each { |name, file| Rake::TestTask.new(name) { |t| t.pattern = \"test/#{file}.rb\" } } }\n\
             task :default => 'test:b'",
            "test/testb",
        ),
        ("Hoe.spec('gem') { self.test_globs = 'test/unit/c_*.rb' }", "test/unit/c_test"),
        ("Hoe.new('gem', '1.0') { |p| p.author = 'x' }", "test/test_a test/unit/c_test test/unit/slow_test"),
        ("task(:parser) { ruby 'lib/gem.rb' }\ntask(:test => :parser) { ruby '-Ilib test/testb.rb' }", "test/testb"),
        ("task(:test) { sh 'cd test && bundle exec testrb unit/c_*.rb' }", "test/unit/c_test"),
        ("task(:test) { Dir['test/test_*.rb'].each { |file| load file } }", "test/test_a"),
        (
            "Rake::TestTask.new { |t| t.test_files = whatever }",
            "test/test_a test/testb test/unit/c_test test/unit/slow_test",
        ),
        (
            "def again = again\nagain\n(list = []) << list\nRake::TestTask.new { |t| t.libs = list }",
            "test/test_a test/testb",
        ),
    ] {
        assert_eq!(entry_points(&report(&project(&[("Rakefile", rakefile)]), &["."])), expected, "{rakefile}");
    }
}

#[test]
fn commands_lead_through_scripts_loops_and_rake_itself() {
    let script =
        "#!/bin/sh\n# Isn't run.\nfor f in unit/*_test.rb; do\n  ${RUBY:-ruby} -I../lib \"$f\" || exit 1\ndone\n./each";
    for rakefile in [
        "task(:test) { system 'cd test && ./each' }",
        "Rake::TestTask.new(:one)\ntask(:test) { Dir['test/unit/*'].each { |it| sh 'rake', 'test', 'one', \"TEST=#{it}\" } }",
    ] {
        let report = report(&project(&[("Rakefile", rakefile), ("test/each", script)]), &["."]);
        assert_eq!(entry_points(&report), "test/unit/c_test test/unit/slow_test", "{rakefile}");
        assert!(notes(&report).contains("in 2 processes"), "{rakefile}");
    }
}

#[test]
fn the_choice_is_explained_and_explicit_files_win() {
    let rakefile =
        "Rake::TestTask.new do |t|\n  t.libs << 'test/lib'\n  t.ruby_opts << '-rboot'\n  t.warning = false\nend\n";
    let sandbox = project(&[("Rakefile", rakefile)]);
    let said = notes(&report(&sandbox, &["."]));
    let chosen =
        "running test/test_a.rb and test/testb.rb with -Ilib -Itest/lib -rboot, as `rake test` does (Rakefile:1)";
    assert!(said.contains(chosen), "{said}");
    assert!(said.contains("tests are left out, in test/unit/c_test.rb, test/unit/slow_test.rb"), "{said}");
    assert_eq!(entry_points(&report(&sandbox, &["test/unit"])), "test/unit/c_test test/unit/slow_test");
    assert_eq!(report(&sandbox, &["test/testb.rb"])["load_path"], serde_json::json!([]));
}

#[test]
fn a_runner_script_is_used_if_it_loads_tests() {
    for (script, text, expected) in [
        ("test/run-test.rb", "exit Test::Unit::AutoRunner.run(true, __dir__)", "test/run-test"),
        ("test/ts_gem.rb", "require 'testb'", "test/ts_gem"),
        (
            "test/run.rb",
            "ARGV.each { |it| Dir[it].each { |file| load file } }",
            "test/test_a test/testb test/unit/c_test test/unit/slow_test",
        ),
        ("test/runner.rb", "module Runner; end", "test/test_a test/testb test/unit/c_test test/unit/slow_test"),
    ] {
        assert_eq!(entry_points(&report(&project(&[(script, text)]), &["."])), expected);
    }
}

#[test]
fn a_file_that_defines_tests_runs_whatever_its_name() {
    let sandbox = Sandbox::with(
        "gem",
        &[
            ("test/base.rb", "require 'test/unit'\nclass Base < Test::Unit::TestCase; end"),
            ("test/mixed.rb", "require 'base'\nclass Mixed < Base\n  include Contract\nend"),
            ("test/looped.rb", "require 'base'\n%w[a b].each { Class.new(Base) { test('x') { } } }"),
            ("test/fixtures/sample.rb", PASSING_TEST),
            ("test/notes.rb", "class Notes; end"),
        ],
    );
    assert_eq!(entry_points(&report(&sandbox, &["."])), "test/looped test/mixed");
}

#[test]
fn the_version_comes_from_evidence() {
    let gemspec = |line: &str| format!("Gem::Specification.new {{ |s| s.name = 'gem'; {line} }}");
    type Files<'a> = &'a [(&'a str, &'a str)];
    let cases: [(Files, &str, &str); 15] = [
        (&[], "3.1 3.5", ""),
        (&[(".rvmrc", "rvm use ree")], "1.8 1.8", ".rvmrc names it"),
        (&[(".travis.yml", "rvm:\n  - 1.8.7\n  - 2.7\n")], "2.7 3.5", ".travis.yml tests it"),
        (&[(".travis.yml", "rvm:\n  - 1.8.7\n  - 2.2\n")], "2.2 3.5", ".travis.yml tests it"),
        (&[(".github/workflows/ci.yml", "matrix:\n  ruby: [2.7, 3.1, 3.4]\n")], "3.1 3.5", ""),
        (&[("Gemfile", "ruby '2.6.5'")], "2.6 3.5", "the Gemfile names it"),
        (&[("Gemfile.lock", "GEM\n  specs:\n    test-unit (3.6.1)\n")], "3.1 3.6", ""),
        (&[("gem.gemspec", &gemspec("s.required_ruby_version = '>= 3.2'"))], "3.4 3.6", "requires Ruby >= 3.2"),
        (
            &[("gem.gemspec", &gemspec("s.date = '2008-05-01'")), ("Gemfile", "gem 'test-unit'")],
            "1.8 2.2",
            "is dated 2008",
        ),
        (&[("lib/gem.rb", "case 1\nwhen 1: 2\nend\n")], "1.8 1.8", "lib/gem.rb:2:7 parses only as 1.8"),
        (&[(".ruby-version", "1.9.3"), ("lib/gem.rb", "Base = Minitest::Test")], "2.7 3.5", "uses `Minitest`"),
        (&[(".ruby-version", "1.8.7"), ("lib/gem.rb", "def a; /(?<!b)c/; end")], "1.9 1.9", "uses `(?<`"),
        (&[(".rvmrc", "rvm use ree"), ("lib/gem.rb", "gem 'test-unit' if ENV['GEM']")], "1.8 1.8", ".rvmrc names it"),
        (&[("lib/gem.rb", "require 'ftools'")], "1.8 1.8", "which only Ruby 1.8 has"),
        (&[("lib/gem.rb", "require 'ftools' if RUBY_VERSION < '1.9'\nPLATFORM rescue nil")], "3.1 3.5", ""),
    ];
    for (files, expected, reason) in cases {
        let sandbox = project(files);
        sandbox.write("test/test_a.rb", format!("require 'gem'\n{PASSING_TEST}"));
        let report = report(&sandbox, &["."]);
        let chosen = format!("{} {}", report["ruby"].as_str().unwrap(), report["test_unit"].as_str().unwrap());
        assert_eq!(chosen, expected, "{files:?}");
        assert_eq!(notes(&report).contains("choosing Ruby"), !reason.is_empty(), "{files:?}");
        assert!(notes(&report).contains(reason), "{}", notes(&report));
    }
    assert_eq!(report(&project(&[(".ruby-version", "1.8.7")]), &[".", "--ruby", "3.1"])["ruby"], "3.1");
}

#[test]
fn the_age_of_the_last_commit_counts_and_outlives_a_dead_ci_file() {
    for (year, travis, expected) in
        [(2009, "", "1.8"), (2018, "", "2.7"), (2024, "rvm: 1.9.3", "3.1"), (2014, "rvm: 1.8.7", "1.9")]
    {
        let sandbox = project(&[(".travis.yml", travis)]);
        let date = format!("--date={year}-06-01T12:00:00");
        for step in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "All", &date]] {
            let mut git = sandbox.command("git");
            git.args(["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]);
            sandbox.run(git.args(step)).exits(0);
        }
        assert_eq!(report(&sandbox, &["."])["ruby"], expected, "{year}");
    }
}

#[test]
fn a_crate_keeps_its_ruby_when_only_the_weaker_evidence_changes() {
    let sandbox = project(&[]);
    let converted_as = |ruby: &str| {
        sandbox.tu2rs(&["convert", ".", "--ruby-command", "no-ruby"]).exits(0);
        assert!(sandbox.read("rust-suite/suite/main.rs").contains(&format!(".ruby(\"{ruby}\")")), "{ruby}");
    };
    converted_as("3.1");
    sandbox.write(".travis.yml", "rvm: 1.9.3");
    converted_as("3.1");
    sandbox.write(".ruby-version", "2.7.8");
    converted_as("2.7");
}

#[test]
fn a_folder_that_only_wraps_a_project_stands_for_it() {
    let found = |folders: &[&str]| {
        let sandbox = Sandbox::with("repository", &[("README", "")]);
        for folder in folders {
            sandbox.write(format!("{folder}/lib/gem.rb"), "");
            sandbox.write(format!("{folder}/test/test_a.rb"), format!("require 'gem'\n{PASSING_TEST}"));
        }
        let report = report(&sandbox, &["."]);
        format!("{}: {}", report["root"].as_str().unwrap(), entry_points(&report))
    };
    assert_eq!(found(&["parcel"]), "parcel: parcel/test/test_a");
    assert_eq!(found(&["tags/1.0", "trunk"]), "trunk: trunk/test/test_a");
    assert_eq!(found(&["one", "two"]), ".: one/test/test_a two/test/test_a");
}

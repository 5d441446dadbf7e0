# Prints the files that Rake itself would give to the test task ARGV[0]. It loads the Rakefile and
# runs no task. This has to run on Ruby 1.8 too.
name = ARGV.shift
begin
  require "rubygems"
rescue LoadError
end
require "rake"
require "rake/testtask"

$files = {}
class Rake::TestTask
  alias_method :define_unobserved, :define
  def define
    known = Rake::Task.tasks
    define_unobserved
    own = (Rake::Task.tasks - known).first || Rake.application.lookup(@name)
    $files[own] = (($files[own] || []) + file_list.to_a.map { |file| Dir[file] }).flatten
    self
  end
end
Rake.application.init
Rake.application.load_rakefile

tasks = [Rake.application.lookup(name)].compact
tasks.each { |task| task.prerequisites.each { |need| tasks.concat([Rake.application.lookup(need, task.scope)].compact - tasks) } }
tasks.each { |task| ($files[task] || []).each { |file| puts "test file\t#{File.expand_path(file)}" } }

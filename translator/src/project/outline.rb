# Prints what `require ARGV[0]` adds, as runtime/core/kernel/src/loading/stand_in.rs reads it.
# ARGV[1] lists the runtime's own libraries. This has to run on Ruby 1.8 too.
library, built_in = ARGV.shift, ARGV.shift.split(",")
begin
  require "rubygems"
rescue LoadError
end
family = lambda { |name| name.to_s[/\A[a-z0-9]+/i] }

# The other libraries that it loads are no part of its outline, so they are loaded first.
reader, writer = IO.pipe
child = fork do
  plain = Kernel.instance_method(:require)
  Kernel.send(:define_method, :require) do |name|
    writer.puts(name) if family[name] && family[name] != family[library]
    plain.bind(self).call(name)
  end
  begin
    require library
  ensure
    writer.close
    exit!(0)
  end
end
writer.close
others = reader.read.split("\n").uniq
Process.wait(child)
top_level = Object.constants
others = others.select { |name| begin; require name; true; rescue LoadError; end }

name_of = lambda { |mod| Module.instance_method(:name).bind(mod).call.to_s }
contents = lambda do
  all = {}
  ObjectSpace.each_object(Module) do |mod|
    next unless name_of[mod] =~ /\A[A-Z][\w:]*\z/
    all[name_of[mod]] = [mod, {
      "public" => mod.instance_methods(false), "private" => mod.private_instance_methods(false),
      "singleton" => mod.singleton_methods(false), "include" => mod.included_modules.map(&name_of),
      "constants" => RUBY_VERSION >= "1.9" ? mod.constants(false) : [Module, Class].include?(mod) ? [] : mod.constants
    }]
  end
  all
end
lines = (others & built_in).map { |name| "require #{name}" }
lines << "lacks Object #{(Object.constants - top_level).sort.join(' ')}" unless others.empty?
before = contents.call
require library
after = contents.call

declared = {}
declare = lambda do |name|
  next if before[name] || declared[name] || !after[name]
  declared[name] = mod = after[name][0]
  parent = mod.ancestors.find { |it| it != mod && it.is_a?(Class) && after[name_of[it]] } if mod.is_a?(Class)
  declare[name.sub(/(::)?\w+\z/, "")]
  declare[name_of[parent]] if parent
  lines << (parent ? "class #{name} #{name_of[parent]}" : "module #{name}")
end
after.keys.sort.each(&declare)
after.keys.sort.each do |name|
  mod, now = after[name]
  added = lambda { |kind| (now[kind] - (before[name] ? before[name][1][kind] : [])).map { |it| it.to_s }.sort }
  lacking = added["constants"].reject do |constant|
    next true if after[name == "Object" ? constant : "#{name}::#{constant}"]
    value = (mod.autoload?(constant) ? nil : mod.const_get(constant)) rescue nil
    kind = "integer" if Integer === value && value.abs < 2**63
    kind = "string" if String === value && value.unpack("C*").all? { |byte| (32..126).include?(byte) }
    lines << "#{kind} #{name} #{constant} #{value}" if kind
  end
  inherited = mod.is_a?(Class) && mod.superclass ? mod.superclass.included_modules.map(&name_of) : []
  { "lacks" => lacking, "include" => added["include"].select { |it| after[it] } - inherited }.each do |kind, names|
    lines << "#{kind} #{name} #{names.join(' ')}" unless names.empty?
  end
  %w[public private singleton].each { |kind| lines << "#{kind} #{name} #{added[kind].join(' ')}" unless added[kind].empty? }
end
STDOUT.puts(["", "=== outline"] + lines + ["=== end"])
STDOUT.flush
exit!(0)

# Prints the running Ruby's own methods and constants as runtime/object/data/names.txt spells them.
# Arguments are libraries to require first. It runs on Ruby 1.9 and later.
ARGV.each { |library| require library }

def names_of(path, mod, seen)
  return [] if seen.any? { |other| other.equal?(mod) }
  seen << mod
  names = (mod.public_instance_methods(false) + mod.protected_instance_methods(false)).map { |name| "#{path}##{name}" }
  names += mod.private_instance_methods(false).map { |name| "#{path}-#{name}" }
  names += mod.singleton_class.public_instance_methods(false).map { |name| "#{path}.#{name}" }
  mod.constants(false).grep(/\A[A-Z]/).each do |name|
    names << "#{path}::#{name}"
    inner = mod.autoload?(name) ? nil : mod.const_get(name, false)
    names += names_of(inner.name, inner, seen) if Module === inner && inner.name
  end
  names
end

$VERBOSE = nil
seen = []
puts((names_of("Object", Object, seen) + names_of("ARGF.class", ARGF.class, seen) - ["Object-names_of"]).sort)

//! The `forwardable` library.

use tu2rs_object::*;

pub(crate) fn load() -> Result<()> {
    let forwardable = classes::object().define_module("Forwardable");
    forwardable
        .defn("def_instance_delegator def_delegator", 2..=3, |this, args| forward_one(instance_side(this)?, args))
        .defn("def_instance_delegators def_delegators", 1.., |this, args| {
            forward_each(this, "def_instance_delegator", args)
        })
        .def1("instance_delegate delegate", |this, table| forward_table(this, "def_instance_delegator", table))
        .metaclass()
        .attr_accessor("debug");
    classes::object()
        .define_module("SingleForwardable")
        .defn("def_single_delegator def_delegator", 2..=3, |this, args| forward_one(this.singleton_class()?, args))
        .defn("def_single_delegators def_delegators", 1.., |this, args| {
            forward_each(this, "def_single_delegator", args)
        })
        .def1("single_delegate delegate", |this, table| forward_table(this, "def_single_delegator", table));
    Ok(())
}

fn instance_side(this: Value) -> Result<Class> {
    this.as_class().map_or_else(|| this.singleton_class(), Ok)
}

/// What an accessor such as `:@items`, `:items`, `"self.class"` or `"CONSTANT"` stands for.
fn target(this: Value, owner: Class, accessor: Symbol) -> Result {
    if this.find_method(accessor).is_some() {
        return this.send(accessor, ());
    }
    let is_word = |word: &str| {
        word.trim_start_matches(['@', '$'])
            .trim_end_matches(['?', '!'])
            .chars()
            .all(|letter| letter.is_alphanumeric() || "_:".contains(letter))
    };
    if !accessor.name().split('.').all(is_word) {
        return this.send("instance_eval", accessor.to_rstring());
    }
    let mut words = accessor.name().split('.');
    let first = match words.next().unwrap_or_default() {
        "self" => this,
        name if name.starts_with("@@") => owner.get_class_variable(Symbol::literal(name))?,
        name if name.starts_with('@') => this.ivar(name),
        name if name.starts_with('$') => global(name)?,
        name if name.starts_with(|first: char| first.is_uppercase() || first == ':') => {
            classes::object().value().send("const_get", name)?
        }
        name => this.send_bare(name)?,
    };
    words.try_fold(first, |receiver, name| receiver.call(name, ()))
}

fn forward_one(owner: Class, args: &[Value]) -> Result {
    let (accessor, name) = (args[0].to_s()?.to_symbol(), args[1].to_name()?);
    let new_name = args.get(2).map_or(Ok(name), |name| name.to_name())?;
    let is_ivar = accessor
        .name()
        .strip_prefix('@')
        .is_some_and(|name| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_'));
    let call = move |this: Value, args: &[Value]| {
        let receiver = if is_ivar { this.ivar(accessor) } else { target(this, owner, accessor)? };
        const WARNS_OF_PRIVATE: Era = version::since(Version::V2_4);
        if dialect().has(WARNS_OF_PRIVATE)
            && receiver.find_method(name).is_some_and(|it| it.visibility == Visibility::Private)
        {
            let args = ArgList::new(forward(args));
            warn(&format!("{}#{new_name} forwarding to private method {}#{name}", this.class(), receiver.class()))?;
            return receiver.send_with(name, args, block());
        }
        receiver.send_with(name, forward(args), block())
    };
    owner.check_modifiable()?;
    with_origin("/tu2rs/forwardable.rb", || owner.def_closure(new_name, .., Box::new(call)));
    owner.own_method(new_name).map_or(Ok(()), |method| owner.add_method(*method))?;
    ok(new_name)
}

fn forward_each(this: Value, definer: &'static str, args: &[Value]) -> Result {
    for &name in &args[1..] {
        if !["__send__", "__id__"].contains(&name.to_name()?.name()) {
            this.send(definer, (args[0], name))?;
        }
    }
    ok(args[1..].to_vec())
}

fn forward_table(this: Value, definer: &'static str, table: Value) -> Result {
    for (names, accessor) in table.to_hash()?.to_vec() {
        language::splat(names)?.iter().try_for_each(|name| this.send(definer, (accessor, name)).map(drop))?;
    }
    Ok(table)
}

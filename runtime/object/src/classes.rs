//! The built-in classes that Rust code names often. They exist from the start; the core crates
//! add their methods. For any other, see [`crate::constant_path`] and [`crate::Error::of`].

use crate::heap::Local;
use crate::{Class, Encoding, RArray, RHash, RString, Value};
use std::cell::Cell;

macro_rules! table {
    (
        given: $($given:ident)*;
        modules: $($module:ident $module_name:literal,)*;
        classes: $($class:ident $class_name:literal < $superclass:ident,)*
    ) => {
        struct Table {
            $($given: Cell<Option<Class>>,)*
            $($module: Cell<Option<Class>>,)*
            $($class: Cell<Option<Class>>,)*
        }

        static TABLE: Local<Table> = Local::new(Table {
            $($given: Cell::new(None),)*
            $($module: Cell::new(None),)*
            $($class: Cell::new(None),)*
        });

        table!(@accessors $($given)* $($module)* $($class)*);

        fn define_listed() {
            $(TABLE.$module.set(Some(object().define_module($module_name)));)*
            $(TABLE.$class.set(Some(object().define_class($class_name, $superclass())));)*
        }
    };
    (@accessors $($name:ident)*) => {$(
        #[inline(always)]
        pub fn $name() -> Class {
            TABLE.$name.get().expect("the runtime has started")
        }
    )*};
}

table! {
    given: basic_object object module class small_integer big_integer hidden;
    modules:
        kernel "Kernel",
        comparable "Comparable",
        enumerable "Enumerable",
    ;
    classes:
        nil_class "NilClass" < object,
        true_class "TrueClass" < object,
        false_class "FalseClass" < object,
        numeric "Numeric" < object,
        integer "Integer" < numeric,
        float "Float" < numeric,
        rational "Rational" < numeric,
        complex "Complex" < numeric,
        string "String" < object,
        symbol "Symbol" < object,
        encoding "Encoding" < object,
        regexp "Regexp" < object,
        match_data "MatchData" < object,
        array "Array" < object,
        hash "Hash" < object,
        range "Range" < object,
        structure "Struct" < object,
        enumerator "Enumerator" < object,
        proc "Proc" < object,
        method "Method" < object,
        unbound_method "UnboundMethod" < object,
        binding "Binding" < object,
        time "Time" < object,
        io "IO" < object,
        file "File" < io,
        exception "Exception" < object,
        no_memory_error "NoMemoryError" < exception,
        script_error "ScriptError" < exception,
        load_error "LoadError" < script_error,
        not_implemented_error "NotImplementedError" < script_error,
        syntax_error "SyntaxError" < script_error,
        security_error "SecurityError" < exception,
        signal_exception "SignalException" < exception,
        interrupt "Interrupt" < signal_exception,
        system_exit "SystemExit" < exception,
        system_stack_error "SystemStackError" < exception,
        standard_error "StandardError" < exception,
        argument_error "ArgumentError" < standard_error,
        uncaught_throw_error "UncaughtThrowError" < argument_error,
        encoding_error "EncodingError" < standard_error,
        fiber_error "FiberError" < standard_error,
        io_error "IOError" < standard_error,
        eof_error "EOFError" < io_error,
        index_error "IndexError" < standard_error,
        key_error "KeyError" < index_error,
        stop_iteration "StopIteration" < index_error,
        local_jump_error "LocalJumpError" < standard_error,
        name_error "NameError" < standard_error,
        no_method_error "NoMethodError" < name_error,
        range_error "RangeError" < standard_error,
        float_domain_error "FloatDomainError" < range_error,
        regexp_error "RegexpError" < standard_error,
        runtime_error "RuntimeError" < standard_error,
        frozen_error "FrozenError" < runtime_error,
        system_call_error "SystemCallError" < standard_error,
        thread_error "ThreadError" < standard_error,
        type_error "TypeError" < standard_error,
        zero_division_error "ZeroDivisionError" < standard_error,
        no_matching_pattern_error "NoMatchingPatternError" < standard_error,
        no_matching_pattern_key_error "NoMatchingPatternKeyError" < no_matching_pattern_error,
}

/// Gives small and big integers classes of their own, as Ruby 1.8's Fixnum and Bignum are.
pub fn split_integers(small: Class, big: Class) {
    TABLE.small_integer.set(Some(small));
    TABLE.big_integer.set(Some(big));
}

pub(crate) fn define() {
    let mut superclass = None;
    let roots = [
        (&TABLE.basic_object, "BasicObject"),
        (&TABLE.object, "Object"),
        (&TABLE.module, "Module"),
        (&TABLE.class, "Class"),
    ];
    for (slot, _) in roots {
        superclass = Some(Class::bare(superclass).set_allocator(Some(|class| Ok(Value::new_object(class)))));
        slot.set(superclass);
    }
    let roots = roots.map(|(slot, name)| (slot.get().expect("just set"), name));
    roots.iter().for_each(|(root, _)| root.give_object(class()));
    for (root, name) in roots {
        object().adopt(name, root).metaclass();
    }
    basic_object().define_constant("BasicObject", basic_object());
    define_listed();
    split_integers(integer(), integer());
    TABLE.hidden.set(Some(Class::new(basic_object())));

    object().include(kernel());
    for class in [numeric(), string(), symbol(), time()] {
        class.include(comparable());
    }
    for class in [array(), hash(), range(), structure(), enumerator(), io()] {
        class.include(enumerable());
    }
    for class in [nil_class(), true_class(), false_class(), integer(), float(), symbol()] {
        class.set_allocator(None).metaclass().undef("new");
    }
    proc().set_allocator(None);
    class().set_allocator(None);
    module().set_allocator(Some(|class| Ok(Class::new_module(class).value())));
    string().set_allocator(Some(|class| Ok(RString::with_class(class, Vec::new(), Encoding::BINARY).value())));
    array().set_allocator(Some(|class| Ok(RArray::with_class(class, Vec::new()).value())));
    hash().set_allocator(Some(|class| Ok(RHash::with_class(class).value())));
    encoding().define_class("CompatibilityError", encoding_error());
}

//! The Ruby methods that read as Rust methods. Each table hands its rows to the macro that it is
//! given: the runtime defines a method for each, and the emitter takes the first row that fits a call.
//!
//! A row is the Rust name, then the Ruby name where that differs. Converted crates call these, so a row is
//! never changed or removed.

/// The Ruby name in a row.
#[macro_export]
macro_rules! ruby_name {
    ($rust:ident) => {
        stringify!($rust)
    };
    ($rust:ident $ruby:literal) => {
        $ruby
    };
}

/// Calls without a receiver.
#[macro_export]
macro_rules! methods_of_self {
    ($then:ident) => {
        $then! {
            plain {
                require(feature);
                require_relative(path);
                alias_method(new, old);
                private();
                protected();
                public();
                module_function();
                class();
                assert(condition);
                assert_msg = "assert"(condition, message);
                assert_alias_method(object, alias_name, original_name);
                assert_alias_method_msg = "assert_alias_method"(object, alias_name, original_name, message);
                assert_boolean(actual);
                assert_boolean_msg = "assert_boolean"(actual, message);
                assert_compare(expected, operator, actual);
                assert_compare_msg = "assert_compare"(expected, operator, actual, message);
                assert_const_defined(scope, name);
                assert_const_defined_msg = "assert_const_defined"(scope, name, message);
                assert_empty(collection);
                assert_empty_msg = "assert_empty"(collection, message);
                assert_equal(expected, actual);
                assert_equal_msg = "assert_equal"(expected, actual, message);
                assert_false(actual);
                assert_false_msg = "assert_false"(actual, message);
                assert_in_delta(expected, actual, delta);
                assert_in_delta_msg = "assert_in_delta"(expected, actual, delta, message);
                assert_in_default_delta = "assert_in_delta"(expected, actual);
                assert_in_epsilon(expected, actual, epsilon);
                assert_in_epsilon_msg = "assert_in_epsilon"(expected, actual, epsilon, message);
                assert_in_default_epsilon = "assert_in_epsilon"(expected, actual);
                assert_include(collection, member);
                assert_include_msg = "assert_include"(collection, member, message);
                assert_includes(collection, member);
                assert_includes_msg = "assert_includes"(collection, member, message);
                assert_instance_of(class, object);
                assert_instance_of_msg = "assert_instance_of"(class, object, message);
                assert_kind_of(class, object);
                assert_kind_of_msg = "assert_kind_of"(class, object, message);
                assert_match(pattern, text);
                assert_match_msg = "assert_match"(pattern, text, message);
                assert_nil(actual);
                assert_nil_msg = "assert_nil"(actual, message);
                assert_no_match(pattern, text);
                assert_no_match_msg = "assert_no_match"(pattern, text, message);
                assert_not_const_defined(scope, name);
                assert_not_const_defined_msg = "assert_not_const_defined"(scope, name, message);
                assert_not_empty(collection);
                assert_not_empty_msg = "assert_not_empty"(collection, message);
                assert_not_equal(unexpected, actual);
                assert_not_equal_msg = "assert_not_equal"(unexpected, actual, message);
                assert_not_in_delta(unexpected, actual, delta);
                assert_not_in_delta_msg = "assert_not_in_delta"(unexpected, actual, delta, message);
                assert_not_in_default_delta = "assert_not_in_delta"(unexpected, actual);
                assert_not_in_epsilon(unexpected, actual, epsilon);
                assert_not_in_epsilon_msg = "assert_not_in_epsilon"(unexpected, actual, epsilon, message);
                assert_not_in_default_epsilon = "assert_not_in_epsilon"(unexpected, actual);
                assert_not_include(collection, member);
                assert_not_include_msg = "assert_not_include"(collection, member, message);
                assert_not_includes(collection, member);
                assert_not_includes_msg = "assert_not_includes"(collection, member, message);
                assert_not_instance_of(class, object);
                assert_not_instance_of_msg = "assert_not_instance_of"(class, object, message);
                assert_not_kind_of(class, object);
                assert_not_kind_of_msg = "assert_not_kind_of"(class, object, message);
                assert_not_match(pattern, text);
                assert_not_match_msg = "assert_not_match"(pattern, text, message);
                assert_not_nil(actual);
                assert_not_nil_msg = "assert_not_nil"(actual, message);
                assert_not_operator(left, operator, right);
                assert_not_operator_msg = "assert_not_operator"(left, operator, right, message);
                assert_not_predicate(object, predicate);
                assert_not_predicate_msg = "assert_not_predicate"(object, predicate, message);
                assert_not_respond_to(object, method);
                assert_not_respond_to_msg = "assert_not_respond_to"(object, method, message);
                assert_not_same(unexpected, actual);
                assert_not_same_msg = "assert_not_same"(unexpected, actual, message);
                assert_not_send(call);
                assert_not_send_msg = "assert_not_send"(call, message);
                assert_operator(left, operator, right);
                assert_operator_msg = "assert_operator"(left, operator, right, message);
                assert_path_exist(path);
                assert_path_exist_msg = "assert_path_exist"(path, message);
                assert_path_not_exist(path);
                assert_path_not_exist_msg = "assert_path_not_exist"(path, message);
                assert_predicate(object, predicate);
                assert_predicate_msg = "assert_predicate"(object, predicate, message);
                assert_respond_to(object, method);
                assert_respond_to_msg = "assert_respond_to"(object, method, message);
                assert_same(expected, actual);
                assert_same_msg = "assert_same"(expected, actual, message);
                assert_send(call);
                assert_send_msg = "assert_send"(call, message);
                assert_true(actual);
                assert_true_msg = "assert_true"(actual, message);
                refute(condition);
                refute_msg = "refute"(condition, message);
                refute_empty(collection);
                refute_empty_msg = "refute_empty"(collection, message);
                refute_equal(unexpected, actual);
                refute_equal_msg = "refute_equal"(unexpected, actual, message);
                refute_in_delta(unexpected, actual, delta);
                refute_in_delta_msg = "refute_in_delta"(unexpected, actual, delta, message);
                refute_in_default_delta = "refute_in_delta"(unexpected, actual);
                refute_in_epsilon(unexpected, actual, epsilon);
                refute_in_epsilon_msg = "refute_in_epsilon"(unexpected, actual, epsilon, message);
                refute_in_default_epsilon = "refute_in_epsilon"(unexpected, actual);
                refute_includes(collection, member);
                refute_includes_msg = "refute_includes"(collection, member, message);
                refute_instance_of(class, object);
                refute_instance_of_msg = "refute_instance_of"(class, object, message);
                refute_kind_of(class, object);
                refute_kind_of_msg = "refute_kind_of"(class, object, message);
                refute_match(pattern, text);
                refute_match_msg = "refute_match"(pattern, text, message);
                refute_nil(actual);
                refute_nil_msg = "refute_nil"(actual, message);
                refute_operator(left, operator, right);
                refute_operator_msg = "refute_operator"(left, operator, right, message);
                refute_predicate(object, predicate);
                refute_predicate_msg = "refute_predicate"(object, predicate, message);
                refute_respond_to(object, method);
                refute_respond_to_msg = "refute_respond_to"(object, method, message);
                refute_same(unexpected, actual);
                refute_same_msg = "refute_same"(unexpected, actual, message);
            }
            with_block {
                define_method(name);
                lambda();
                proc();
                each();
                setup();
                teardown();
                assert_block();
                assert_block_msg = "assert_block"(message);
                assert_block_value = "assert"();
                assert_all(collection);
                assert_all_msg = "assert_all"(collection, message);
                assert_fail_assertion();
                assert_fail_assertion_msg = "assert_fail_assertion"(message);
                assert_nothing_raised();
                assert_nothing_thrown();
                assert_nothing_thrown_msg = "assert_nothing_thrown"(message);
                assert_raise_message(expected);
                assert_raise_message_msg = "assert_raise_message"(expected, message);
                assert_raise_with_message(class, expected);
                assert_raise_with_message_msg = "assert_raise_with_message"(class, expected, message);
                assert_throw(tag);
                assert_throw_msg = "assert_throw"(tag, message);
                assert_throws(tag);
                assert_throws_msg = "assert_throws"(tag, message);
            }
            any_arguments {
                new;
                include;
                extend;
                prepend;
                attr_reader;
                attr_writer;
                attr_accessor;
                make_private = "private";
                make_protected = "protected";
                make_public = "public";
                make_module_function = "module_function";
                p;
                puts;
                flunk;
                notify;
                omit;
                pend;
                skip;
            }
            any_arguments_with_block {
                test;
                must;
                should;
                context;
                assert_raise;
                assert_raises;
                assert_raise_kind_of;
                assert_nothing_raised_with = "assert_nothing_raised";
                assert_nothing_leaked_memory;
            }
        }
    };
}

/// Calls with a receiver.
#[macro_export]
macro_rules! methods_of_values {
    ($then:ident) => {
        $then! {
            plain {
                class();
                dup();
                freeze();
                inspect();
                to_a();
                to_f();
                to_i();
                to_s();
                to_sym();
                size();
                length();
                first();
                last();
                keys();
                values();
            }
            with_block {
                each();
                each_byte();
                each_char();
                each_cons(size);
                each_index();
                each_key();
                each_line();
                each_pair();
                each_slice(size);
                each_value();
                each_with_index();
                each_with_object(memo);
                reverse_each();
                times();
                upto(limit);
                downto(limit);
                map();
                collect();
                flat_map();
                select();
                find_all();
                reject();
                find();
                detect();
                all = "all?"();
                any = "any?"();
                none = "none?"();
                count();
                sum();
                inject();
                inject_from = "inject"(initial);
                reduce();
                reduce_from = "reduce"(initial);
                sort_by();
                min_by();
                max_by();
                group_by();
                partition();
                tap();
                instance_eval();
                class_eval();
            }
            any_arguments {
                new;
            }
            any_arguments_with_block {
                new_with = "new";
            }
        }
    };
}

//! The usual assertions as Rust methods. They dispatch by name, so a suite may override any.

use tu2rs_object::{IntoValue, Result, Value};

fn send(this: Value, name: &'static str, arguments: &[Value]) -> Result {
    this.send(name, arguments)
}

macro_rules! assertions {
    ($($name:ident($($argument:ident),+);)*) => {
        /// Each is the Ruby method of its name. With a message, use [`Value::send`].
        pub trait Assertions {
            $(fn $name(self, $($argument: impl IntoValue),+) -> Result;)*
        }

        impl Assertions for Value {$(
            fn $name(self, $($argument: impl IntoValue),+) -> Result {
                send(self, stringify!($name), &[$($argument.into_value()),+])
            }
        )*}
    };
}

assertions! {
    assert(condition);
    assert_empty(collection);
    assert_equal(expected, actual);
    assert_false(actual);
    assert_in_delta(expected, actual, delta);
    assert_include(collection, member);
    assert_includes(collection, member);
    assert_instance_of(class, object);
    assert_kind_of(class, object);
    assert_match(pattern, text);
    assert_nil(actual);
    assert_no_match(pattern, text);
    assert_not_equal(unexpected, actual);
    assert_not_nil(actual);
    assert_not_same(unexpected, actual);
    assert_operator(left, operator, right);
    assert_predicate(object, predicate);
    assert_respond_to(object, method);
    assert_same(expected, actual);
    assert_true(actual);
    refute(condition);
    refute_equal(unexpected, actual);
    refute_nil(actual);
}

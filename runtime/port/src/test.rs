//! Tests written in Rust, which join a converted test class.

use crate::convert::ToRuby;
use crate::data::{Data, Shape};
use crate::error::{catch_leaving, exception_class, guard, in_ruby, or_leave};
use crate::object::{Object, This};
use std::ops::Deref;
use std::panic::Location;
use tu2rs_object::{CallStyle, NIL, Result, Scope, Value};

/// Tests to add to one Ruby test class, whose `setup` and `teardown` run around each. Hand it to
/// `Suite::tests`.
#[must_use = "hand it to `Suite::tests`"]
pub struct Tests {
    class: &'static str,
    pub(crate) tests: Vec<Addition>,
}

pub(crate) struct Addition {
    pub class: &'static str,
    pub name: String,
    pub place: &'static Location<'static>,
    body: Box<dyn Fn(&Test)>,
}

impl Tests {
    /// Tests for the subclass of `Test::Unit::TestCase` with this full name.
    pub fn of(class: &'static str) -> Self {
        Self { class: class.trim_start_matches("::"), tests: Vec::new() }
    }

    /// Adds a test. `test_` is put before a name that does not start with it.
    #[track_caller]
    pub fn test(mut self, name: &str, body: impl Fn(&Test) + 'static) -> Self {
        let name = format!("test_{}", name.strip_prefix("test_").unwrap_or(name));
        self.tests.push(Addition { class: self.class, name, place: Location::caller(), body: Box::new(body) });
        self
    }
}

impl Addition {
    pub fn run(&self, this: Value) -> Result {
        guard(&mut || {
            (self.body)(&Test(This(Object::of(this))));
            Ok(NIL)
        })
    }
}

/// The running test case. `call` reaches its helpers and all of Test::Unit's assertions, and `ivar`
/// what `setup` made. A failed assertion ends the test.
pub struct Test(This);

impl Test {
    #[track_caller]
    pub fn assert<M>(&self, condition: impl ToRuby<M>) {
        self.assertion("assert", vec![condition.into_data()], None);
    }

    /// Compares the Ruby forms of two values with Ruby's `==`.
    #[track_caller]
    pub fn assert_equal<M, N>(&self, expected: impl ToRuby<M>, actual: impl ToRuby<N>) {
        self.assertion("assert_equal", vec![expected.into_data(), actual.into_data()], None);
    }

    /// Asserts that Ruby code called from `body` raises exactly `class`, and returns the exception.
    #[track_caller]
    pub fn assert_raise<R>(&self, class: &'static str, body: impl FnOnce() -> R) -> Object {
        let class = Data(Shape::Value(or_leave(exception_class(class)).value()));
        // The body runs first, so that it has the test's own frame and line.
        let outcome = catch_leaving(|| drop(body()));
        self.assertion("assert_raise", vec![class], Some(outcome))
    }

    /// Runs an assertion as if the caller's line had called it, even from a helper in another file.
    /// Its block, if it has one, repeats `outcome`.
    #[track_caller]
    fn assertion(&self, name: &str, arguments: Vec<Data>, outcome: Option<Result<()>>) -> Object {
        let place = Location::caller();
        let mut run = |_| {
            tu2rs_object::line(place.line());
            let arguments = Data(Shape::Tuple(arguments.clone())).arguments(&Default::default())?;
            let name = tu2rs_object::Symbol::new(name);
            match outcome {
                Some(outcome) => self.value().iterate(name, arguments, &mut |_| outcome.map(|()| NIL)),
                None => self.value().dispatch(CallStyle::Implicit, name, arguments, NIL),
            }
        };
        let is_in_own_file = tu2rs_object::caller::site().file == place.file();
        let result =
            in_ruby(|| if is_in_own_file { run(NIL) } else { Scope::of_caller().in_file(place.file()).run(&mut run) });
        Object::of(or_leave(result))
    }
}

impl Deref for Test {
    type Target = This;

    fn deref(&self) -> &This {
        &self.0
    }
}

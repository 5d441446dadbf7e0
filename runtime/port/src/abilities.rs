//! Uses a trait of the user's type if it has it. In a macro, where the type is known, each inherent
//! method of [`Probe`] wins over [`Unable`]'s wherever it applies.

use std::fmt::Debug;

pub struct Probe<'a, T>(pub Option<&'a T>);

impl<T: Clone> Probe<'_, T> {
    pub fn copy(&self) -> Option<T> {
        self.0.cloned()
    }
}

impl<T: Debug> Probe<'_, T> {
    pub fn is_debug(&self) -> bool {
        true
    }

    pub fn inspect(&self) -> Option<String> {
        self.0.map(|it| format!("{it:?}"))
    }
}

impl<T: PartialEq> Probe<'_, T> {
    pub fn equals(&self, other: &T) -> Option<bool> {
        Some(self.0? == other)
    }
}

pub trait Unable<T> {
    fn copy(&self) -> Option<T> {
        None
    }

    fn is_debug(&self) -> bool {
        false
    }

    fn inspect(&self) -> Option<String> {
        None
    }

    fn equals(&self, _: &T) -> Option<bool> {
        None
    }
}

impl<T> Unable<T> for Probe<'_, T> {}

/// What an opaque type can do. Each gives `None` if the type lacks the trait.
pub struct Abilities<T> {
    pub copy: fn(&T) -> Option<T>,
    pub inspect: fn(&T) -> Option<String>,
    pub equals: fn(&T, &T) -> Option<bool>,
}

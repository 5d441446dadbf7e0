//! The storage of a Range.

use crate::{Class, Result, Value, argument_error, classes};

/// A Range's Rust data. A missing end is nil.
#[derive(Clone, Copy)]
pub struct Range {
    pub begin: Value,
    pub end: Value,
    pub exclusive: bool,
}

impl Value {
    #[inline]
    pub fn as_range(self) -> Option<Range> {
        self.data::<Range>().map(|range| *range)
    }
}

impl Range {
    /// Raises as Ruby does when the two ends cannot be compared.
    pub fn new(begin: Value, end: Value, exclusive: bool) -> Result<Self> {
        let both_small = begin.as_small().is_some() && end.as_small().is_some();
        let may_be_open = || crate::dialect().ranges_may_lack_an_end || crate::overlay::runs_later_file();
        if !both_small && !may_be_open() {
            return match begin.send("<=>", end) {
                Ok(order) if !order.is_nil() => Ok(Self { begin, end, exclusive }),
                Err(error) if !error.is_a(classes::standard_error()) || !crate::dialect().ranges_hide_errors => {
                    Err(error)
                }
                _ => Err(argument_error("bad value for range")),
            };
        }
        if !both_small && !begin.is_nil() && !end.is_nil() && begin.send("<=>", end)?.is_nil() {
            return Err(argument_error("bad value for range"));
        }
        Ok(Self { begin, end, exclusive })
    }

    pub fn value(self) -> Value {
        let range = self.with_class(classes::range());
        if crate::dialect().ranges_are_frozen { range.freeze() } else { range }
    }

    pub fn with_class(self, class: Class) -> Value {
        Value::with_data(class, self)
    }

    /// The start and the exclusive end as positions in a sequence of `length`. Negative ends count
    /// from the back; nothing is clamped, so the start may still be negative or past the end.
    pub fn positions(self, length: usize) -> Result<(i64, i64)> {
        let from_back = |index: i64| if index < 0 { index.saturating_add(length as i64) } else { index };
        let start = if self.begin.is_nil() { 0 } else { from_back(self.begin.to_i64()?) };
        let end = if self.end.is_nil() {
            length as i64
        } else {
            from_back(self.end.to_i64()?).saturating_add(i64::from(!self.exclusive))
        };
        Ok((start, end))
    }

    /// The start and length that slicing a sequence of `length` takes, or `None` where Ruby gives nil.
    pub fn slice_of(self, length: usize) -> Result<Option<(usize, usize)>> {
        let (start, end) = self.positions(length)?;
        Ok((0..=length as i64)
            .contains(&start)
            .then(|| (start as usize, (end.clamp(start, length as i64) - start) as usize)))
    }
}

impl Value {
    /// A Range, or the one that an object with `begin`, `end` and `exclude_end?` stands for as an index.
    pub fn as_index_range(self) -> Result<Option<Range>> {
        if self.is_immediate() || self.as_range().is_some() {
            return Ok(self.as_range());
        }
        let Some(begin) = self.try_send("begin", ())? else { return Ok(None) };
        let Some(end) = self.try_send("end", ())? else { return Ok(None) };
        Ok(self.try_send("exclude_end?", ())?.map(|exclusive| Range { begin, end, exclusive: exclusive.is_truthy() }))
    }
}

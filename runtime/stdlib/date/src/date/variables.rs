//! `@ajd`, `@of` and `@sg`, which subclasses read and set while Date was written in Ruby.

use super::Date;
use super::arithmetic::span_of;
use super::constructors::to_offset;
use tu2rs_object::version::*;
use tu2rs_object::{Result, Symbol, Value, constant_path, dialect};
use tu2rs_time::civil::{EPOCH_JULIAN_DAY, SECONDS_PER_DAY};
use tu2rs_time::exact::{ratio_value, rational};
use tu2rs_time::seconds::Seconds;

const HAS_VARIABLES: Era = before(V1_9);

/// Each with the hidden variable that holds what it was when last read.
const NAMES: [(&str, &str); 3] = [("@ajd", "ajd"), ("@of", "of"), ("@sg", "sg")];

/// Date's and DateTime's own instances go without, which keeps them fast.
pub fn write(this: Value) -> Result {
    let is = |name| constant_path(name).map(|class| class.as_class() == Some(this.class()));
    if dialect().has(HAS_VARIABLES) && !is("Date")? && !is("DateTime")? {
        let date = this.expect_data::<Date>()?;
        this.set_ivar("@ajd", ratio_value(date.astronomical_day())?)?;
        this.set_ivar("@of", if date.offset == 0 { 0.into() } else { rational(date.offset, SECONDS_PER_DAY)? })?;
        this.set_ivar("@sg", if date.start.is_finite() { Value::from(date.start as i64) } else { date.start.into() })?;
    }
    Ok(this)
}

pub fn are_on(this: Value) -> bool {
    dialect().has(HAS_VARIABLES) && this.find_ivar(Symbol::literal("@ajd")).is_some()
}

/// Brings the object's data up to date with its variables.
pub fn read(this: Value) -> Result<()> {
    if !are_on(this) || NAMES.iter().all(|&(name, seen)| this.find_ivar(Symbol::literal(seen)) == Some(this.ivar(name)))
    {
        return Ok(());
    }
    let epoch = Seconds::from_whole(EPOCH_JULIAN_DAY * SECONDS_PER_DAY - SECONDS_PER_DAY / 2);
    this.set_data(Date {
        moment: &span_of(this.ivar("@ajd"))? - &epoch,
        offset: to_offset(this.ivar("@of").non_nil())?,
        start: this.ivar("@sg").to_f64()?,
    });
    NAMES.iter().for_each(|&(name, seen)| this.put_ivar(Symbol::literal(seen), this.ivar(name)));
    Ok(())
}

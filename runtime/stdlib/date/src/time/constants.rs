//! The tables that the library `time` leaves in reach, which other libraries read.

use tu2rs_object::version::{V3_0, before};
use tu2rs_object::{Era, RArray, RHash, Result, Value, classes, dialect};

const NAMES_DAYS_AND_MONTHS: Era = before(V3_0);

const DAYS: &str = "Sun Mon Tue Wed Thu Fri Sat";
const MONTHS: &str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";
const ZONES: &str = "UTC Z UT GMT EST EDT CST CDT MST MDT PST PDT A B C D E F G H I K L M N O P Q R S T U V W X Y";

pub(super) fn define() -> Result<()> {
    let time = classes::time();
    if dialect().has(NAMES_DAYS_AND_MONTHS) {
        time.define_constant("RFC2822_DAY_NAME", DAYS.split(' ').collect::<RArray>())
            .define_constant("RFC2822_MONTH_NAME", MONTHS.split(' ').collect::<RArray>());
    }
    let lengths =
        |february: i32| [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31].into_iter().collect::<RArray>();
    let months = MONTHS.split(' ').zip(1..).map(|(name, number): (_, i32)| (name.to_uppercase().into(), number.into()));
    let hours = |zone: &str| Ok((zone.into(), time.value().send("zone_offset", zone)?.send("/", 3600)?));
    let zones: Vec<(Value, Value)> = ZONES.split(' ').map(hours).collect::<Result<_>>()?;
    time.metaclass()
        .define_constant("LeapYearMonthDays", lengths(29))
        .define_constant("CommonYearMonthDays", lengths(28))
        .define_constant("MonthValue", RHash::from_pairs(months)?)
        .define_constant("ZoneOffset", RHash::from_pairs(zones)?);
    Ok(())
}

//! Days of the Gregorian and Julian calendars, counted from 1970-01-01.

pub const MONTH_NAMES: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub const DAY_NAMES: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
pub const SECONDS_PER_DAY: i128 = 86_400;

/// The Julian day number of 1970-01-01.
pub const EPOCH_JULIAN_DAY: i128 = 2_440_588;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Civil {
    pub year: i128,
    pub month: i32,
    pub day: i32,
}

/// A calendar that is Julian before its day of reform and Gregorian from then on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Calendar {
    pub reform: i128,
}

// Years are counted from March here, which puts the leap day last.
const GREGORIAN_MARCH_OF_YEAR_0: i128 = -719_468;
const JULIAN_MARCH_OF_YEAR_0: i128 = -719_470;
const DAYS_IN_400_YEARS: i128 = 146_097;
const DAYS_IN_4_YEARS: i128 = 1_461;

impl Calendar {
    pub const GREGORIAN: Self = Self { reform: i128::MIN };
    pub const JULIAN: Self = Self { reform: i128::MAX };

    /// The day of a date whose month is 1 to 12. A day past the month's end runs into the next.
    pub fn day_of(self, year: i128, month: i32, day: i32) -> i128 {
        let year = year - i128::from(month <= 2);
        let since_march = i128::from((153 * ((month + 9) % 12) + 2) / 5) + i128::from(day) - 1;
        let julian = year * 365 + (year >> 2) + since_march;
        let gregorian = julian - year.div_euclid(100) + year.div_euclid(400) + GREGORIAN_MARCH_OF_YEAR_0;
        if gregorian >= self.reform { gregorian } else { julian + JULIAN_MARCH_OF_YEAR_0 }
    }

    pub fn civil(self, day: i128) -> Civil {
        let (first_year, days) = if day >= self.reform {
            let days = day - GREGORIAN_MARCH_OF_YEAR_0;
            let in_era = days.rem_euclid(DAYS_IN_400_YEARS) as i32;
            // Putting back the leap days that centuries skip leaves Julian cycles of four years.
            (days.div_euclid(DAYS_IN_400_YEARS) * 400, in_era + (in_era / 36_524).min(3))
        } else {
            let days = day - JULIAN_MARCH_OF_YEAR_0;
            (days.div_euclid(DAYS_IN_4_YEARS) * 4, days.rem_euclid(DAYS_IN_4_YEARS) as i32)
        };
        let years = (4 * days + 3) / 1_461;
        let since_march = days - 1_461 * years / 4;
        let months = (5 * since_march + 2) / 153;
        Civil {
            year: first_year + i128::from(years + i32::from(months >= 10)),
            month: (months + 2) % 12 + 1,
            day: since_march - (153 * months + 2) / 5 + 1,
        }
    }

    /// The day of a date that exists. A negative month or day counts from the end.
    pub fn valid_civil(self, year: i128, month: i32, day: i32) -> Option<i128> {
        let month = if month < 0 { month + 13 } else { month };
        if !(1..=12).contains(&month) || !(-31..=31).contains(&day) {
            return None;
        }
        if day < 0 {
            let last = (1..=31).rev().find_map(|day| self.valid_civil(year, month, day))?;
            let found = last + i128::from(day) + 1;
            return (self.civil(found).month == month).then_some(found);
        }
        let found = self.day_of(year, month, day);
        (self.civil(found) == Civil { year, month, day }).then_some(found)
    }

    pub fn new_year(self, year: i128) -> i128 {
        (1..=31).find_map(|day| self.valid_civil(year, 1, day)).unwrap_or(self.reform)
    }

    pub fn year_day(self, day: i128) -> i32 {
        (day - self.new_year(self.civil(day).year)) as i32 + 1
    }

    pub fn valid_ordinal(self, year: i128, year_day: i32) -> Option<i128> {
        let origin = if year_day < 0 { self.new_year(year + 1) } else { self.new_year(year) - 1 };
        let found = origin + i128::from(year_day);
        (self.civil(found).year == year).then_some(found)
    }

    /// The Monday of the first ISO 8601 week.
    fn first_week(self, year: i128) -> i128 {
        let fourth = self.new_year(year) + 3;
        fourth - i128::from((weekday(fourth) + 6) % 7)
    }

    /// The ISO 8601 year and week.
    pub fn commercial(self, day: i128) -> (i128, i32) {
        let earlier = self.civil(day - 3).year;
        let year = earlier + i128::from(day >= self.first_week(earlier + 1));
        (year, ((day - self.first_week(year)) / 7) as i32 + 1)
    }

    pub fn valid_commercial(self, year: i128, week: i32, week_day: i32) -> Option<i128> {
        let week_day = if week_day < 0 { week_day + 8 } else { week_day };
        let origin = if week < 0 { self.first_week(year + 1) } else { self.first_week(year) - 7 };
        let found = origin + 7 * i128::from(week) + i128::from(week_day) - 1;
        ((1..=7).contains(&week_day) && self.commercial(found).0 == year).then_some(found)
    }

    /// The week of the year, where week 1 starts on the first `first_weekday` (0 is Sunday).
    pub fn week_number(self, day: i128, first_weekday: i32) -> i32 {
        (self.year_day(day) + 6 - (weekday(day) + 7 - first_weekday) % 7) / 7
    }

    /// The inverse of `week_number`; `week_day` counts from the first day of the week.
    pub fn valid_week(self, year: i128, week: i32, week_day: i32, first_weekday: i32) -> Option<i128> {
        let seventh = self.new_year(year) + 6;
        let first_week = seventh - i128::from((weekday(seventh) + 7 - first_weekday) % 7);
        let found = first_week + 7 * (i128::from(week) - 1) + i128::from(week_day);
        ((0..7).contains(&week_day) && self.civil(found).year == year).then_some(found)
    }
}

/// The day of the week, from 0 for Sunday.
pub fn weekday(day: i128) -> i32 {
    (day + 4).rem_euclid(7) as i32
}

/// The day and the second of that day on which a count of seconds since 1970 falls.
pub fn split_day(seconds: i128) -> (i128, i32) {
    (seconds.div_euclid(SECONDS_PER_DAY), seconds.rem_euclid(SECONDS_PER_DAY) as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_naming_a_day_leads_back_to_it() {
        let italy = Calendar { reform: 2_299_161 - EPOCH_JULIAN_DAY };
        for calendar in [Calendar::GREGORIAN, Calendar::JULIAN, italy] {
            for day in (-900_000..200_000).step_by(367).chain(italy.reform - 400..italy.reform + 400) {
                let Civil { year, month, day: month_day } = calendar.civil(day);
                let (week_year, week) = calendar.commercial(day);
                assert_eq!(calendar.valid_civil(year, month, month_day), Some(day));
                assert_eq!(calendar.valid_ordinal(year, calendar.year_day(day)), Some(day));
                assert_eq!(calendar.valid_commercial(week_year, week, (weekday(day) + 6) % 7 + 1), Some(day));
                assert_eq!(calendar.valid_week(year, calendar.week_number(day, 0), weekday(day), 0), Some(day));
            }
        }
    }
}

//! The end of the console's report: time, totals and rates.

use super::{at_level, level, marker_color, rule, shows};
use crate::profile::{profile, wording};
use crate::ruby::{list, option, text};
use crate::text::number::percentage;
use tu2rs_object::{Class, NIL, Result, Value, sym};

const SLOW_TESTS_SHOWN: usize = 5;

pub fn define(class: Class) {
    class.def0(wording().status_color_method, status_color);
    class.def1("finished", finished).def1("output_statistics", output_statistics).def0(
        "output_summary_marker",
        |this| {
            if profile().has_marker_colors {
                rule(this, "-", this.send("summary_marker_color", ())?)
            } else {
                this.send("nl", ())
            }
        },
    );
}

fn status_color(this: Value) -> Result {
    marker_color(this, &this.ivar("@result").send("status", ())?.to_s()?.text())
}

fn finished(this: Value, seconds: Value) -> Result {
    if this.ivar("@show_detail_immediately").is_falsy() {
        if shows(this, "normal")? && !shows(this, "verbose")? {
            this.send("nl", ())?;
        }
        this.send("output_faults", ())?;
    }
    let style = this.ivar("@progress_style");
    if style == sym("inplace") {
        this.send("output_single", ("\r", NIL, level("progress")))?;
    } else if style == sym("mark") {
        this.send("nl", level(if profile().describes_faults_at_once { "progress" } else { "normal" }))?;
    }
    // With styles, only the time and the totals are important.
    let least = level(if profile().has_progress_styles { "normal" } else { "important-only" });
    at_level(this, least, &mut || this.send("output_statistics", seconds))
}

fn output_statistics(this: Value, seconds: Value) -> Result {
    let (result, important) = (this.ivar("@result"), level("important-only"));
    let color = if profile().has_marker_colors { NIL } else { this.send("result_color", ())? };
    this.send("output", (text!["Finished in ", seconds, " seconds."]?, NIL, important))?;
    if profile().has_progress_styles && option(this.ivar("@options"), "report_slow_tests")?.is_truthy() {
        output_slow_tests(this)?;
    }
    this.send("output_summary_marker", ())?;
    this.send("output", (result, color, important))?;
    this.send("output", (format!("{}% passed", percentage(result.send("pass_percentage", ())?.to_f64()?)), color))?;
    let seconds = seconds.to_f64()?;
    if seconds == 0.0 {
        return Ok(NIL);
    }
    let rate = |count| Ok(result.send(count, ())?.to_f64()? / seconds);
    this.send("output_summary_marker", ())?;
    this.send("output", format!("{:.2} tests/s, {:.2} assertions/s", rate("run_count")?, rate("assertion_count")?))
}

fn output_slow_tests(this: Value) -> Result {
    let timed = |test| Ok((option(test, "elapsed_time")?.as_float().unwrap_or_default(), test));
    let mut tests: Vec<(f64, Value)> = list(this, "@test_statistics")?.iter().map(timed).collect::<Result<_>>()?;
    tests.sort_by(|a, b| b.0.total_cmp(&a.0));
    this.send("output_summary_marker", ())?;
    this.send("output", format!("Top {SLOW_TESTS_SHOWN} slow tests"))?;
    for (seconds, test) in tests.into_iter().take(SLOW_TESTS_SHOWN) {
        let name = option(test, "name")?.to_s()?.text() + ": ";
        let room = (this.ivar("@progress_row_max").to_i64()? - name.chars().count() as i64).max(0) as usize;
        this.send("output", format!("{name}{seconds:room$.6}"))?;
        this.send("output", text!["--location ", option(test, "location")?]?)?;
    }
    Ok(NIL)
}

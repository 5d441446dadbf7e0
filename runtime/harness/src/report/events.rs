//! `--format json`: libtest's events, one on each line, which editors read.

use super::json::{object, string};
use super::libtest::describe;
use super::{Counts, Record};
use std::time::Duration;

fn event(kind: &str, members: &[(&str, String)]) -> String {
    let braced = object(&[&[("type", string(kind))], members].concat());
    format!("{{ {} }}\n", &braced[1..braced.len() - 1])
}

pub fn listing(names: &[String]) -> String {
    let mut text = event("suite", &[("event", string("discovery"))]);
    for name in names {
        let mut members = vec![("event", string("discovered")), ("name", string(name)), ("ignore", false.to_string())];
        members.extend(["ignore_message", "source_path"].map(|key| (key, string(""))));
        members.extend(["start_line", "start_col", "end_line", "end_col"].map(|key| (key, 0.to_string())));
        text += &event("test", &members);
    }
    let counts = [("tests", names.len()), ("benchmarks", 0), ("total", names.len()), ("ignored", 0)];
    text + &event(
        "suite",
        &[&[("event", string("completed"))], &counts.map(|(key, n)| (key, n.to_string()))[..]].concat(),
    )
}

pub fn heading(count: usize) -> String {
    event("suite", &[("event", string("started")), ("test_count", count.to_string())])
}

pub fn started(name: &str) -> String {
    event("test", &[("event", string("started")), ("name", string(name))])
}

pub fn finished(record: &Record, reports_time: bool, shows_output: bool) -> String {
    let ignored = record.reason_to_ignore();
    let outcome = if record.failed() {
        "failed"
    } else if ignored.is_some() {
        "ignored"
    } else {
        "ok"
    };
    let mut members = vec![("name", string(&record.name)), ("event", string(outcome))];
    members.extend(reports_time.then(|| ("exec_time", format!("{:.9}", record.elapsed.as_secs_f64()))));
    let printed = Some(describe(record)).filter(|text| !text.is_empty() && (record.failed() || shows_output));
    members.extend(printed.map(|text| ("stdout", string(&text))));
    members.extend(ignored.map(|reason| ("message", string(reason))));
    event("test", &members)
}

pub fn summary(records: &[Record], filtered_out: usize, elapsed: Duration) -> String {
    let Counts { passed, failed, ignored } = Counts::of(records);
    let counts =
        [("passed", passed), ("failed", failed), ("ignored", ignored), ("measured", 0), ("filtered_out", filtered_out)];
    let mut members = vec![("event", string(if failed == 0 { "ok" } else { "failed" }))];
    members.extend(counts.map(|(key, count)| (key, count.to_string())));
    members.push(("exec_time", format!("{:.9}", elapsed.as_secs_f64())));
    event("suite", &members)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, json};

    #[test]
    fn each_line_is_one_of_libtests_events() {
        let records = crate::report::example();
        let results = records.iter().map(|record| finished(record, false, false));
        let text: String = results.chain([summary(&records, 2, Duration::ZERO)]).collect();
        let events: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(events[0], json!({"type": "test", "name": "T::noted", "event": "ok"}));
        assert!(
            events[1]["event"] == "failed"
                && events[1]["stdout"].as_str().unwrap().contains("t.rb:3:in `a'\n        at suite/t.rs:5:9\n")
        );
        assert_eq!(events[2], json!({"type": "test", "name": "T::later", "event": "ignored", "message": "no network"}));
        assert_eq!([&events[3]["event"], &events[3]["ignored"]], [&json!("failed"), &json!(1)]);
    }
}

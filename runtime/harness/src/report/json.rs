//! `--json FILE`.

use super::Record;
use std::time::Duration;
use tu2rs_test_unit::observer::{Fault, Outcome};

pub fn render(records: &[Record], elapsed: Duration, success: bool) -> String {
    let count =
        |outcome| records.iter().flat_map(|record| &record.faults).filter(|fault| fault.outcome == outcome).count();
    let totals = object(&[
        ("tests", records.len().to_string()),
        ("assertions", records.iter().map(|record| record.assertions).sum::<u64>().to_string()),
        ("failures", count(Outcome::Failure).to_string()),
        ("errors", count(Outcome::Error).to_string()),
        ("pendings", count(Outcome::Pending).to_string()),
        ("omissions", count(Outcome::Omission).to_string()),
        ("notifications", count(Outcome::Notification).to_string()),
    ]);
    let tests: Vec<String> = records.iter().map(|record| format!("\n    {}", test(record))).collect();
    format!(
        "{{\n  \"version\": 1,\n  \"success\": {success},\n  \"seconds\": {:.6},\n  \
         \"totals\": {totals},\n  \"tests\": [{}\n  ]\n}}\n",
        elapsed.as_secs_f64(),
        tests.join(",")
    )
}

fn test(record: &Record) -> String {
    object(&[
        ("name", string(&record.name)),
        ("class", string(&record.case)),
        ("status", string(&record.verdict().map_or("pass".into(), kind))),
        ("assertions", record.assertions.to_string()),
        ("seconds", format!("{:.6}", record.elapsed.as_secs_f64())),
        ("faults", array(record.faults.iter().map(fault))),
        ("output", string(&record.output)),
    ])
}

fn kind(fault: &Fault) -> String {
    fault.outcome.label().to_lowercase()
}

fn fault(fault: &Fault) -> String {
    object(&[
        ("kind", string(&kind(fault))),
        ("message", string(&fault.message)),
        ("exception", fault.exception.as_deref().map_or("null".into(), string)),
        ("backtrace", array(fault.backtrace.iter().map(|entry| string(entry)))),
    ])
}

pub fn object(members: &[(&str, String)]) -> String {
    let members: Vec<String> = members.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
    format!("{{{}}}", members.join(", "))
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

/// By hand, because serde would add seconds to every suite's first build.
pub fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted += "\\n",
            '\0'..' ' => quoted += &format!("\\u{:04x}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_survives_a_json_parser() {
        let text = render(&crate::report::example(), Duration::ZERO, false);
        let report: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert_eq!(report["totals"]["pendings"], 1);
        assert_eq!(report["tests"][0]["status"], "pass");
        assert_eq!(report["tests"][1]["name"], "T::a \"&\" b");
        assert_eq!(report["tests"][1]["status"], "failure");
        assert_eq!(report["tests"][1]["faults"][1]["message"], "<1>\n\u{1b}]]>");
    }
}

//! `--junit FILE`: one `testsuite` for each class, and one `testcase` for each test.

use super::Record;
use std::collections::BTreeMap;
use std::time::Duration;
use tu2rs_test_unit::observer::Outcome;

pub fn render(records: &[Record], elapsed: Duration) -> String {
    let mut cases: BTreeMap<&str, Vec<&Record>> = BTreeMap::new();
    for record in records {
        cases.entry(&record.case).or_default().push(record);
    }
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let all: Vec<&Record> = records.iter().collect();
    xml += &format!("<testsuites name=\"suite\" {}>\n", totals(&all, elapsed));
    for (case, records) in cases {
        let totals = totals(&records, records.iter().map(|record| record.elapsed).sum());
        let skipped = count(&records, Outcome::Pending) + count(&records, Outcome::Omission);
        xml += &format!("  <testsuite name=\"{}\" {totals} skipped=\"{skipped}\">\n", attribute(case));
        xml.extend(records.into_iter().map(test));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn count(records: &[&Record], outcome: Outcome) -> usize {
    records.iter().filter(|record| record.verdict().is_some_and(|fault| fault.outcome == outcome)).count()
}

fn totals(records: &[&Record], elapsed: Duration) -> String {
    let (failures, errors) = (count(records, Outcome::Failure), count(records, Outcome::Error));
    format!(
        "tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\" time=\"{:.3}\"",
        records.len(),
        elapsed.as_secs_f64()
    )
}

fn test(record: &Record) -> String {
    let mut children = String::new();
    if let Some(fault) = record.verdict() {
        let message = attribute(&fault.message);
        if record.failed() {
            // Servers take one verdict for a test, so its other faults go in the same element.
            let element = fault.outcome.label().to_lowercase();
            let kind = attribute(fault.exception.as_deref().unwrap_or("Test::Unit::AssertionFailedError"));
            let details = escape(&super::libtest::describe_faults(record));
            children += &format!("      <{element} type=\"{kind}\" message=\"{message}\">{details}</{element}>\n");
        } else {
            children += &format!("      <skipped message=\"{message}\"/>\n");
        }
    }
    if !record.output.is_empty() {
        children += &format!("      <system-out>{}</system-out>\n", escape(&record.output));
    }
    let (case, name) = (attribute(&record.case), attribute(record.name_within_case()));
    let opening =
        format!("    <testcase classname=\"{case}\" name=\"{name}\" time=\"{:.3}\"", record.elapsed.as_secs_f64());
    if children.is_empty() { opening + "/>\n" } else { format!("{opening}>\n{children}    </testcase>\n") }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\r' => escaped += "&#13;",
            '\n' | '\t' => escaped.push(character),
            // XML 1.0 has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_unicode()),
            _ => escaped.push(character),
        }
    }
    escaped
}

fn attribute(text: &str) -> String {
    escape(text).replace('\n', "&#10;").replace('\t', "&#9;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_test_has_one_verdict_and_text_is_escaped() {
        let xml = render(&crate::report::example(), Duration::ZERO);
        assert!(xml.contains(r#"<testsuite name="T" tests="3" failures="1" errors="0" time="0.000" skipped="1">"#));
        assert!(xml.contains(r#"name="a &quot;&amp;&quot; b""#));
        assert!(xml.contains(r#"message="&lt;1&gt;&#10;\u{1b}]]&gt;""#));
        assert_eq!(xml.matches("<skipped").count(), 1);
    }
}

//! Picks the failures, errors and other faults out of a report, each with its test's name.

use super::log::is_rule;
use super::regex;

#[derive(Debug, PartialEq)]
pub struct Fault {
    /// Such as `test_sum(MixedTest)`.
    pub test: String,
    /// Such as "failure".
    pub kind: String,
    text: String,
}

/// Minitest and versions up to 2.2 number their faults in a list. Later ones put each between two rules.
pub fn find(lines: &[String]) -> Vec<Fault> {
    let heading = regex!(r"^( *\d+\) )?(Failure|Error|Pending|Omission|Notification|Skipped):(.*)");
    let starts_fault = |index: usize| {
        let found = heading.captures(&lines[index])?;
        (found.get(1).is_some() || index > 0 && is_rule(&lines[index - 1], '=')).then_some(found)
    };
    let ends_fault = |index: usize| {
        let line = &lines[index];
        is_rule(line, '=')
            || starts_fault(index).is_some()
            || regex!(r"^Finished in |^\d+ (tests|runs), \d+ assertions").is_match(line)
    };
    let faults = (0..lines.len()).filter_map(|start| {
        let found = starts_fault(start)?;
        let rest = (start + 1..lines.len()).take_while(|&index| !ends_fault(index)).map(|index| &*lines[index]);
        let body: Vec<_> = std::iter::once(found[3].trim_start()).chain(rest).collect();
        let (kind, is_numbered) = (found[2].to_lowercase(), found.get(1).is_some());
        let test = test_name(&body, !is_numbered && matches!(&*kind, "omission" | "notification"));
        Some(Fault { test: test.unwrap_or("(unnamed)").to_owned(), kind, text: body.join("\n").trim_end().to_owned() })
    });
    faults.collect()
}

fn test_name<'a>(body: &[&'a str], follows_message: bool) -> Option<&'a str> {
    let pattern =
        if follows_message { regex!(r" \[(.+\([A-Z].*\))\]$") } else { regex!(r"^(.+?\([A-Z].*?\))(:|$| \[)") };
    // Minitest 5 and later write `Class#test`, and a spec's class is any text.
    let in_minitest = body.get(1).and_then(|line| regex!(r"^(.*?#(?:test_|\S+\.rb).*?)(?: \[.*\])?:$").captures(line));
    if let Some(found) = in_minitest {
        return Some(found.get(1)?.as_str());
    }
    let named = body.iter().find_map(|line| Some(pattern.captures(line)?.get(1)?.as_str()));
    // A fault in `startup` or `shutdown` is reported under the name of the class.
    named.or_else(|| Some(regex!(r"^[A-Z]\w*(::\w+)*").find(body.iter().find(|line| !line.is_empty())?)?.as_str()))
}

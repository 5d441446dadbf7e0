//! Adds a port to the user's `extend` function, changing nothing else in its file.

use regex_lite::Regex;

/// `None` if there is no `extend` of the usual shape.
pub fn add(source: &str, module: &str) -> Option<String> {
    let pattern = |text: &str| Regex::new(text).expect("the pattern is valid");
    let start =
        pattern(r"(?m)^pub fn extend\(\s*(mut )?(\w+): [\w:]*Suite,?\s*\) -> [\w:]*Suite \{").captures(source)?;
    let (suite, end) = (&start[2], start.get(0)?.end());
    let newline = if source.contains("\r\n") { "\r\n" } else { "\n" };
    let (mut text, call) = (source.to_owned(), format!("{suite}.port({module}::port())"));

    if !pattern(&format!(r"\b{module}::port\(\)")).is_match(source) {
        match pattern(&format!(r"^\s*({suite})\s*\}}")).captures(&source[end..]).and_then(|body| body.get(1)) {
            Some(result) => text.replace_range(end + result.start()..end + result.end(), &call),
            None => {
                let binding = if start.get(1).is_some() { "" } else { "let " };
                text.insert_str(end, &format!("{newline}    {binding}{suite} = {call};"));
            }
        }
    }
    if !pattern(&format!(r"(?m)^(pub )?mod {module};")).is_match(source) {
        let line = format!("mod {module};{newline}");
        let declarations: Vec<_> = pattern(r"(?m)^mod (\w+);\r?\n").find_iter(source).collect();
        // An attribute or comment above a declaration belongs to it.
        let stands_alone =
            |at: usize| source[..at].lines().next_back().is_none_or(|it| it.is_empty() || it.ends_with(';'));
        let later = declarations.iter().find(|it| it.as_str() > line.as_str() && stands_alone(it.start()));
        match later.map(|it| it.start()).or(declarations.last().map(|it| it.end())).filter(|&at| at < end) {
            Some(at) => text.insert_str(at, &line),
            None => {
                let header = pattern(r"^(?:(?://!.*|#!\[.*\]\r?|\r?)\n)*").find(source)?;
                text.insert_str(header.end(), &format!("{line}{newline}"));
            }
        }
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::add;

    const FRESH: &str =
        "//! Yours.\n\nuse tu2rs_runtime::Suite;\n\npub fn extend(suite: Suite) -> Suite {\n    suite\n}\n";

    #[test]
    fn ports_are_added_in_turn_and_only_once() {
        let both = add(&add(FRESH, "tariff").unwrap(), "parcel").unwrap();
        assert_eq!(
            both,
            "//! Yours.\n\nmod parcel;\nmod tariff;\n\nuse tu2rs_runtime::Suite;\n\npub fn extend(suite: Suite) -> Suite {\n    \
             let suite = suite.port(parcel::port());\n    suite.port(tariff::port())\n}\n"
        );
        assert_eq!(add(&both, "parcel").unwrap(), both);
    }

    #[test]
    fn the_users_own_style_is_followed() {
        let edited =
            add("pub fn extend(mut all: Suite) -> Suite {\r\n    all = more(all);\r\n    all\r\n}\r\n", "a").unwrap();
        assert!(
            edited.starts_with("mod a;\r\n\r\npub fn") && edited.contains("{\r\n    all = all.port(a::port());\r\n")
        );
        assert_eq!(add("pub use other::extend;\n", "a"), None);
    }
}

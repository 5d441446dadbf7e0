//! The templates of `build_message`: `?` takes a value and `\?` is a question mark.

/// Fills the template, or returns `None` unless there is exactly one value for each `?`.
pub fn fill(template: &[u8], values: &[Vec<u8>]) -> Option<Vec<u8>> {
    let (mut text, mut values) = (Vec::new(), values.iter());
    let mut rest = template;
    loop {
        rest = match rest {
            [] => return values.next().is_none().then_some(text),
            [b'\\', b'?', rest @ ..] => {
                text.push(b'?');
                rest
            }
            [b'?', rest @ ..] => {
                text.extend(values.next()?);
                rest
            }
            [byte, rest @ ..] => {
                text.push(*byte);
                rest
            }
        }
    }
}

/// Puts the user's own message, as a sentence, above the assertion's.
pub fn with_heading(heading: &[u8], body: &[u8]) -> Vec<u8> {
    let mut text = heading.to_vec();
    if !text.is_empty() && !text.ends_with(b".") && !text.ends_with(b".\n") {
        text.push(b'.');
    }
    if !text.is_empty() && !body.is_empty() {
        text.push(b'\n');
    }
    text.extend(body);
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_not_read_as_templates() {
        assert_eq!(fill(b"<?>.nil\\?", &[b"?\\?".to_vec()]).unwrap(), b"<?\\?>.nil?");
    }

    #[test]
    fn the_number_of_values_must_fit() {
        assert_eq!(fill(b"? and ?", &[b"1".to_vec()]), None);
        assert_eq!(fill(b"none", &[b"1".to_vec()]), None);
    }
}

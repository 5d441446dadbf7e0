//! Cutting text into CSV fields, and quoting them.

#[derive(Clone)]
pub struct Separators {
    pub field: Vec<u8>,
    /// `None` takes a newline with or without a carriage return, and writes it without.
    pub row: Option<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Ending {
    Field,
    Row,
    Text,
}

#[derive(PartialEq, Debug)]
pub struct Malformed;

impl Separators {
    pub fn row_end(&self) -> &[u8] {
        self.row.as_deref().unwrap_or(b"\n")
    }

    /// The separator that starts `text`, and its length. Of two that both do, the shorter wins.
    fn at_start(&self, text: &[u8]) -> Option<(Ending, usize)> {
        let windows_end = self.row.is_none().then_some((Ending::Row, &b"\r\n"[..]));
        let known = [Some((Ending::Field, &self.field[..])), Some((Ending::Row, self.row_end())), windows_end];
        let found = known.into_iter().flatten().filter(|(_, mark)| !mark.is_empty() && text.starts_with(mark));
        found
            .map(|(ending, mark)| (ending, mark.len()))
            .min_by_key(|found| found.1)
            .or(text.is_empty().then_some((Ending::Text, 0)))
    }

    /// Takes one field and its separator off `text`. A field with no text and no quotes is `None`.
    pub fn take_field(&self, text: &mut &[u8]) -> Result<(Option<Vec<u8>>, Ending), Malformed> {
        let mut field = None;
        while let Some(rest) = text.strip_prefix(b"\"") {
            let end = rest.iter().position(|&byte| byte == b'"').ok_or(Malformed)?;
            // Each quoted stretch after the first began with the second half of a doubled quote.
            let so_far = field.take().map_or_else(Vec::new, |so_far: Vec<u8>| [&so_far[..], b"\""].concat());
            field = Some([&so_far[..], &rest[..end]].concat());
            *text = &rest[end + 1..];
        }
        let is_quoted = field.is_some();
        loop {
            if let Some((ending, length)) = self.at_start(text) {
                *text = &text[length..];
                return Ok((field, ending));
            }
            match text.split_off_first() {
                Some(&byte) if !is_quoted && byte != b'"' && (byte != b'\r' || self.row.is_some()) => {
                    field.get_or_insert_default().push(byte);
                }
                _ => return Err(Malformed),
            }
        }
    }

    pub fn quote(&self, field: &[u8]) -> Vec<u8> {
        let holds = |mark: &[u8]| !mark.is_empty() && field.windows(mark.len()).any(|window| window == mark);
        let is_special =
            field.iter().any(|byte| b"\"\r\n".contains(byte)) || holds(&self.field) || holds(self.row_end());
        if !is_special && !field.is_empty() {
            return field.to_vec();
        }
        [b"\"", &field.split(|&byte| byte == b'"').collect::<Vec<_>>().join(&b"\"\""[..])[..], b"\""].concat()
    }
}

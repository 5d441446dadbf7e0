//! The body of a `multipart/form-data` request.

use super::request::{check_encoding, in_charset, values_of};
use super::{cgi, pattern, server_variable};
use tu2rs_object::*;

/// The parts of a longer body go to Tempfiles.
const MOST_IN_MEMORY: usize = 10 << 10;

fn broken(complaint: &str) -> Error {
    Error::new(classes::eof_error(), complaint)
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// Each part's header lines and content. `rest` starts after the first delimiter's line.
fn split<'a>(mut rest: &'a [u8], delimiter: &[u8]) -> Option<Vec<(&'a [u8], &'a [u8])>> {
    let (next, last) = ([delimiter, b"\r\n"].concat(), [delimiter, b"--"].concat());
    let mut parts = Vec::new();
    loop {
        let (head, tail) = rest.split_at(find(rest, b"\r\n\r\n")? + 4);
        let (content, tail) = tail.split_at(tail.windows(next.len()).position(|line| line == next || line == last)?);
        let content = content.strip_suffix(b"\n").map_or(content, |line| line.strip_suffix(b"\r").unwrap_or(line));
        parts.push((head, content));
        if tail.starts_with(&last) {
            return Some(parts);
        }
        rest = &tail[next.len()..];
    }
}

pub(super) fn read(this: Value, boundary: Value, length: Value) -> Result {
    let delimiter = [b"--", &boundary.to_str()?.to_vec()[..]].concat();
    let body = this.send("stdinput", ())?.send("read", length)?.as_string().filter(|body| !body.is_empty());
    let body = body.ok_or_else(|| broken("no content body"))?.to_vec();
    let rest = body.strip_prefix(&[&delimiter[..], b"\r\n"].concat()[..]).ok_or_else(|| broken("bad content body"))?;
    let parts = split(rest, &delimiter).ok_or_else(|| broken("bad content body"))?;
    if parts.len() as i64 >= cgi().get_constant("MAX_MULTIPART_COUNT")?.to_i64()? {
        return Err(Error::new(classes::standard_error(), "too many parameters."));
    }
    let (fields, files) = (RHash::new(), RHash::new());
    this.put_ivar("@files", files);
    for (head, content) in parts {
        let (head, content) = (RString::binary(head).value(), RString::binary(content));
        let (name, file_name) = (disposition(head, "name")?, disposition(head, "filename")?);
        // Ruby 1.8 gives a stream for every part.
        let value = if file_name.to_str()?.is_empty() && dialect().has_encodings {
            plain_field(this, name, content)?
        } else {
            let file = upload(content, rest.len() > MOST_IN_MEMORY, head, file_name)?;
            files.set(name, file).map(|()| file)?
        };
        values_of(fields, name)?.push(value);
    }
    fields.value().send("default=", RArray::empty()).map(|_| fields.value())
}

fn disposition(head: Value, parameter: &str) -> Result {
    let found =
        pattern(&format!(r#"(?i)Content-Disposition:.* {parameter}=(?:"(.*?)"|([^;\r\n]*))"#))?.send("match", head)?;
    found.non_nil().map_or_else(|| ok(""), |found| found.send("captures", ())?.send("join", ()))
}

/// A String that also answers as an upload does.
fn plain_field(this: Value, name: Value, content: RString) -> Result {
    let text = in_charset(this, content)?;
    check_encoding(this, name, text)?;
    text.singleton_class()?.def0("read", Ok).def0("original_filename content_type", |_| ok(""));
    Ok(text)
}

fn upload(content: RString, is_large: bool, head: Value, mut file_name: Value) -> Result {
    let stream = match is_large {
        true => crate::required("tempfile", "Tempfile")?.send("new", "CGI")?,
        false => crate::required("stringio", "StringIO")?.send("new", RString::binary(""))?,
    };
    stream.send("binmode", ())?;
    stream.send("write", content)?;
    stream.send("rewind", ())?;
    // Old Mac browsers escaped the name.
    let browser = server_variable("HTTP_USER_AGENT")?.to_s()?.text().to_lowercase();
    if browser.contains("mac") && browser.contains("mozilla") && !browser.contains("msie") {
        file_name = cgi().value().send("unescape", file_name)?;
    }
    stream.put_ivar("@original_filename", file_name);
    stream.put_ivar("@content_type", head.send("[]", (pattern(r"(?i)Content-Type: ([^\r\n]*)")?, 1))?.to_s()?.copy());
    let local_path: fn(Value) -> Result = if is_large { |this| this.send("path", ()) } else { |_| Ok(NIL) };
    stream.singleton_class()?.attr_reader("original_filename content_type").def0("local_path", local_path);
    Ok(stream)
}

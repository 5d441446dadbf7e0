//! The directives that store bytes as printable text: base64, uuencode and quoted-printable.
//!
//! Ruby's decoders skip or stop at bad input in ways of their own, which no crate reproduces.

use crate::algorithms::dump::leading_digits;
use std::io::Write;

const BASE64: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const UU: &[u8; 64] = b"`!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_";

fn push_sextets(bytes: &[u8], alphabet: &[u8; 64], padding: u8, out: &mut Vec<u8>) {
    for group in bytes.chunks(3) {
        let bits = (0..3).fold(0, |bits, index| bits << 8 | usize::from(*group.get(index).unwrap_or(&0)));
        out.extend((0..4).map(|index| match index <= group.len() {
            true => alphabet[bits >> (18 - 6 * index) & 63],
            false => padding,
        }));
    }
}

/// Appends the whole bytes in up to four sextets.
fn push_octets(sextets: &[u8], out: &mut Vec<u8>) {
    let bits = (0..4).fold(0, |bits, index| bits << 6 | u32::from(*sextets.get(index).unwrap_or(&0)));
    out.extend_from_slice(&bits.to_be_bytes()[1..sextets.len().max(1)]);
}

fn bytes_per_line(count: usize) -> usize {
    if count <= 2 { 45 } else { count / 3 * 3 }
}

/// A count of 0 means one line with no line end.
pub fn encode_base64(bytes: &[u8], count: usize, out: &mut Vec<u8>) {
    if count == 0 {
        return push_sextets(bytes, BASE64, b'=', out);
    }
    for line in bytes.chunks(bytes_per_line(count)) {
        push_sextets(line, BASE64, b'=', out);
        out.push(b'\n');
    }
}

fn base64_value(byte: u8) -> Option<u8> {
    Some(match byte {
        b'A'..=b'Z' => byte - b'A',
        b'a'..=b'z' => byte - b'a' + 26,
        b'0'..=b'9' => byte - b'0' + 52,
        b'+' => 62,
        b'/' => 63,
        _ => return None,
    })
}

pub fn decode_base64(text: &[u8]) -> Vec<u8> {
    let (mut out, mut group) = (Vec::with_capacity(text.len() / 4 * 3), Vec::with_capacity(4));
    for &byte in text {
        if byte == b'=' && group.len() >= 2 {
            break;
        }
        group.extend(base64_value(byte));
        if group.len() == 4 {
            push_octets(&group, &mut out);
            group.clear();
        }
    }
    push_octets(&group, &mut out);
    out
}

/// Decodes only the one text that encodes the result.
pub fn decode_strict_base64(text: &[u8]) -> Option<Vec<u8>> {
    let (decoded, mut again) = (decode_base64(text), Vec::with_capacity(text.len()));
    encode_base64(&decoded, 0, &mut again);
    (again == text).then_some(decoded)
}

pub fn encode_uu(bytes: &[u8], count: usize, out: &mut Vec<u8>) {
    for line in bytes.chunks(bytes_per_line(count).min(63)) {
        out.push(b' ' + line.len() as u8);
        push_sextets(line, UU, b'`', out);
        out.push(b'\n');
    }
}

/// Returns the bytes and the text that is left.
pub fn decode_uu(mut text: &[u8]) -> (Vec<u8>, &[u8]) {
    let mut out = Vec::new();
    while let [length @ b'!'..=b'`', rest @ ..] = text {
        text = rest;
        let end = out.len() + usize::from((length - b' ') & 63);
        while out.len() < end && !text.is_empty() {
            let group = [(); 4].map(|()| match text {
                [byte @ ..b'a', rest @ ..] if !b"\r\n".contains(byte) => {
                    text = rest;
                    byte.wrapping_sub(b' ') & 63
                }
                _ => 0,
            });
            push_octets(&group, &mut out);
        }
        out.truncate(end);
        // A line may end in a checksum.
        if text.first().is_some_and(|byte| !b"\r\n".contains(byte)) {
            text = &text[1..];
        }
        text = text.strip_prefix(b"\r").unwrap_or(text);
        text = text.strip_prefix(b"\n").unwrap_or(text);
    }
    (out, text)
}

pub fn encode_quoted_printable(bytes: &[u8], count: usize, out: &mut Vec<u8>) {
    let limit = if count <= 1 { 72 } else { count };
    let mut line_start = out.len();
    for &byte in bytes {
        match byte {
            b'\n' if matches!(out[line_start..], [.., b' ' | b'\t']) => out.extend(b"=\n\n"),
            b'\n' | b'\t' | b' '..=b'<' | b'>'..=b'~' => out.push(byte),
            _ => drop(write!(out, "={byte:02X}")),
        }
        if byte != b'\n' && out.len() - line_start > limit {
            out.extend(b"=\n");
        }
        if out.ends_with(b"\n") {
            line_start = out.len();
        }
    }
    if out.len() > line_start {
        out.extend(b"=\n");
    }
}

/// From the first malformed escape on, the text is kept as it is.
pub fn decode_quoted_printable(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    loop {
        text = match text {
            [b'=', b'\n', rest @ ..] | [b'=', b'\r', b'\n', rest @ ..] => rest,
            [b'=', rest @ ..] => {
                let (byte, 2) = leading_digits(rest, 16, 2) else { break };
                out.push(byte as u8);
                &rest[2..]
            }
            [byte, rest @ ..] => {
                out.push(*byte);
                rest
            }
            [] => break,
        };
    }
    out.extend_from_slice(text);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_survive_a_round_trip_and_decode_to_something() {
        for input in crate::fuzz::inputs(&["=", "==", "\n", "\r", " ", "\t", "M", "`", "#", "4F", "QUJD", "é"], 5000) {
            let encoded = |encode: fn(&[u8], usize, &mut Vec<u8>), count| {
                let mut out = Vec::new();
                encode(&input, count, &mut out);
                out
            };
            assert_eq!(decode_base64(&encoded(encode_base64, 7)), input);
            assert_eq!(decode_strict_base64(&encoded(encode_base64, 0)).as_ref(), Some(&input));
            assert_eq!(decode_uu(&encoded(encode_uu, 7)).0, input);
            assert_eq!(decode_quoted_printable(&encoded(encode_quoted_printable, 7)), input);
            assert!(decode_base64(&input).len().max(decode_quoted_printable(&input).len()) <= input.len());
            assert!(input.ends_with(decode_uu(&input).1));
        }
    }
}

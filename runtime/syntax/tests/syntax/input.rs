//! Whatever bytes a file holds, it is read as Ruby reads it or refused with a cause.

use tu2rs_syntax::Version::{V1_8, V3_1};
use tu2rs_syntax::{MAX_NESTING, MAX_SOURCE_BYTES};

use crate::{lowered, refusal, strings};

/// lib-ruby-parser 4.0.6 panics on this.
const PANICS: &str = r##"a in {"#{""}":}"##;

#[test]
fn line_endings_and_byte_order_marks_change_nothing() {
    let tree = |source: &[u8]| format!("{:?}", lowered(source, V3_1));
    let clean = "# café\n=begin\nnotes\n=end\ndef a\n\t<<~T\n\t  é\n\tT\n\"x\ny\"\nend\na\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{FEFF}{clean}");
    for variant in [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.trim_end().into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
    ] {
        assert_eq!(tree(&variant), tree(clean.as_bytes()), "{}", variant.escape_ascii());
    }
}

#[test]
fn literals_keep_the_bytes_and_encoding_of_their_file() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("us-ascii", b"plain", "US-ASCII"),
        ("iso-8859-15", b"caf\xE9", "ISO-8859-15"),
        ("cp1251", b"\xE4\xE0", "Windows-1251"),
        ("Shift_JIS", b"\x95\x5C", "Shift_JIS"),
        ("euc-jp-unix", b"\xA4\xA2", "EUC-JP"),
        ("big5", b"\xB3\x5C", "Big5"),
        ("binary", b"\xFF\xC3\xA9", "ASCII-8BIT"),
        ("utf-8", b"\xF4\x80\x80\x80", "UTF-8"),
    ];
    for (comment, bytes, encoding) in cases {
        let source = [b"#!/bin/ruby\n# -*- coding: ", comment.as_bytes(), b" -*-\n# \xFF\n\"", bytes, b"\"\n"].concat();
        let text = strings(&lowered(source, V3_1)).remove(0);
        assert_eq!((&text.bytes[..], text.encoding), (bytes, encoding));
    }
}

#[test]
fn comments_are_decoded_for_people() {
    let comment = |source: &[u8]| lowered(source, V3_1).body.closing_comments.pop().unwrap().text;
    assert_eq!(comment(b"# coding: sjis\n#\x95\x5C"), "表");
    assert_eq!(comment(b"# J\xF6rg"), " Jörg");
}

#[test]
fn legacy_bytes_in_a_literal_need_an_encoding_or_ruby_18() {
    let source = b"1\nx = 'caf\xE9'\n";
    let fault = refusal(source);
    assert_eq!((fault.line, fault.column, &fault.message[..]), (2, 9, "invalid multibyte char (UTF-8)"));
    assert!(fault.cure.unwrap().contains("# encoding:"));
    assert_eq!(strings(&lowered(source, V1_8))[0].bytes, b"caf\xE9");
    assert!(refusal("# encoding: us-ascii\n'é'").message.contains("US-ASCII"));
    assert!(refusal("# encoding: klingon\n").message.ends_with("klingon"));
    assert!(refusal(b"\xFF\xFE\0\0a\0\0\0").message.contains("UTF-32"));
}

#[test]
fn data_is_what_follows_the_real_end_marker() {
    let source = b"<<A\r\n__END__\r\nA\r\n=begin\r\n__END__\r\n=end\r\n__END__\r\n\xFF (\r\n";
    let data = lowered(source, V3_1).data.unwrap();
    assert_eq!((data.offset, &data.bytes[..]), (source.len() - 5, &b"\xFF (\r\n"[..]));
    assert!(lowered("'\n__END__\n'", V3_1).data.is_none());
}

#[test]
fn a_syntax_error_has_its_place() {
    let fault = refusal("a = 1\né = (2 ]\n");
    assert_eq!(fault.to_string(), "test.rb:2:8: syntax error, unexpected `]'");
    assert_eq!(fault.source_line, "é = (2 ]");
    assert_eq!(refusal("def a\n").to_string(), "test.rb:1:6: syntax error, unexpected end-of-input");
    assert_eq!(refusal("def a\n  break\nend").to_string(), "test.rb:2:3: Invalid break");
}

#[test]
fn a_panic_in_the_parser_is_a_diagnostic() {
    let fault = refusal(format!("1\n{PANICS}\n"));
    assert!(fault.message.contains("the parser failed") && fault.line >= 2, "{fault}");
}

#[test]
fn size_and_nesting_are_limited() {
    assert!(refusal(vec![b' '; MAX_SOURCE_BYTES + 1]).message.contains("larger than the limit"));
    let check = || {
        let shapes = [
            ("[", "]"),
            ("a(", ")"),
            ("begin\n", "\nend"),
            ("if a\n", "\nend"),
            ("!", ""),
            ("", "+1"),
            ("", ".a"),
            ("", " if a"),
            ("\"#{", "}\""),
            ("a ? b : ", ""),
            ("a = ", ""),
        ];
        for (open, close) in shapes {
            let nest = |depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
            lowered(nest(MAX_NESTING / 3), V3_1);
            for depth in [MAX_NESTING + 1, 200_000] {
                assert!(refusal(nest(depth)).message.contains("nested deeper"), "{open}{close} at {depth}");
            }
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn brackets_in_text_do_not_count_as_nesting() {
    let brackets = "([{ if do +".repeat(20_000);
    lowered(format!("'{brackets}'\n# {brackets}\n<<-A\n{brackets}\nA\n%q<{brackets}>\n__END__\n{brackets}"), V3_1);
}

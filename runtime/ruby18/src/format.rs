//! `format`, `pack` and `unpack`, where Ruby 1.8 reads their templates differently.

use crate::replace::*;
use tu2rs_object::*;
use tu2rs_text::format::format;

pub fn define() {
    functions(classes::kernel(), |class| {
        class.diverge("format sprintf", .., |this, args, later| match args.split_first() {
            Some((template, values)) => old_format(template.to_str()?, values),
            None => later.run(this, args),
        })
    });
    classes::string().diverge("%", 1, |this, args, _| match args[0].try_to_ary()? {
        Some(list) => old_format(this.to_str()?, &list.to_vec()),
        None => old_format(this.to_str()?, args),
    });
    classes::string().diverge("unpack", 1, |this, args, later| later.run(this, &[known_directives(args[0])?]));
    classes::array().diverge("pack", 1, |this, args, later| {
        // `m0` is not yet Base64 without line breaks.
        let template = known_directives(args[0])?;
        later.run(this, &[if *template.to_str()?.bytes() == *b"m0" { "m".into() } else { template }])
    });
}

/// Ruby 1.8 skips a directive that it does not know, and the marks for byte order.
fn known_directives(template: Value) -> Result {
    let mut bytes = template.to_str()?.to_vec();
    if !bytes.contains(&b'#') {
        bytes.retain(|byte| b"aAZbBhHcCsSiIlLqQnNvVfFeEdDgGxX@%UumMpPw0123456789*_! ".contains(byte));
    }
    ok(RString::new(bytes))
}

/// One directive: its flags, width and precision, its letter, and the arguments that it takes.
struct Directive<'a> {
    layout: &'a [u8],
    letter: u8,
    values: Vec<Value>,
}

fn old_format(template: RString, args: &[Value]) -> Result {
    let template = template.to_vec();
    let (mut out, mut rest, mut unused) = (Vec::new(), &template[..], args.iter().copied());
    while let Some(percent) = rest.iter().position(|&byte| byte == b'%') {
        out.extend_from_slice(&rest[..percent]);
        rest = &rest[percent + 1..];
        let length = rest.iter().take_while(|byte| b" #+-0123456789.*$".contains(byte)).count();
        let (layout, letter) = (&rest[..length], rest.get(length).copied().unwrap_or(0));
        rest = &rest[length + usize::from(!matches!(letter, 0 | b'\n'))..];
        match letter {
            0 | b'\n' | b'%' if layout.is_empty() => out.push(b'%'),
            0 | b'\n' | b'%' => return Err(argument_error("illegal format character - %")),
            _ if !b"cspdiuoxXbBfgGeE".contains(&letter) => {
                let shown =
                    if letter.is_ascii_graphic() { format!(" - %{}", char::from(letter)) } else { String::new() };
                return Err(argument_error(format!("malformed format string{shown}")));
            }
            _ if layout.contains(&b'$') => Directive { layout, letter, values: args.to_vec() }.write(&mut out)?,
            _ => {
                let count = 1 + layout.iter().filter(|&&byte| byte == b'*').count();
                Directive { layout, letter, values: unused.by_ref().take(count).collect() }.write(&mut out)?;
            }
        }
    }
    out.extend_from_slice(rest);
    ok(RString::new(out))
}

impl Directive<'_> {
    /// Where the formatted argument is among the values.
    fn subject(&self) -> usize {
        let numbered = self.layout.iter().position(|&byte| byte == b'$').map(|end| &self.layout[..end]);
        let number = numbered.and_then(|digits| str::from_utf8(digits).ok()?.parse::<usize>().ok());
        number.unwrap_or(self.values.len()).wrapping_sub(1)
    }

    fn write(mut self, out: &mut Vec<u8>) -> Result<()> {
        let (subject, mut is_negative) = (self.subject(), false);
        if let Some(value) = self.values.get_mut(subject) {
            match self.letter {
                b'c' => *value = RString::binary([value.to_i64()? as u8]).value(),
                b's' | b'p' => {}
                b'f' | b'g' | b'G' | b'e' | b'E' => *value = classes::kernel().value().send("Float", *value)?,
                _ if value.is_nil() => *value = 0.into(),
                _ => is_negative = value.is_integer() && value.less_than(0)?.is_truthy(),
            }
        }
        let has_precision = self.layout.contains(&b'.');
        let is_zero_filled = self.layout.iter().find(|byte| byte.is_ascii_digit()) == Some(&b'0') && !has_precision;
        let is_integer = b"diuoxXbB".contains(&self.letter);
        let mut layout = self.layout.to_vec();
        layout.retain(|&flag| !(flag == b'-' && is_zero_filled && is_integer));
        let is_signed = layout.iter().any(|flag| b"+ ".contains(flag));
        if let Some(number) = self.values.get(subject).and_then(|value| value.as_small())
            && is_negative
            && self.letter == b'u'
            && !is_signed
        {
            let dots = if is_zero_filled || has_precision { "" } else { ".." };
            (self.values[subject], self.letter) = (format!("{dots}{}", number as u64).into(), b's');
            layout.truncate(layout.iter().position(|&byte| byte == b'.').unwrap_or(layout.len()));
        }
        let apply =
            |layout: &[u8]| Ok(format(RString::new([b"%", layout, &[self.letter]].concat()), &self.values)?.to_vec());
        let mut text = apply(&layout)?;
        if let Some(dots) = text.windows(2).position(|pair| pair == b"..")
            && is_negative
            && (is_zero_filled || has_precision)
        {
            // The endless digits of a negative number fill the field, with no dots before them.
            let digit = text[dots + 2];
            text[dots..dots + 2].fill(digit);
            let wanted = layout.rsplit(|byte| !byte.is_ascii_digit()).next().and_then(|it| str::from_utf8(it).ok());
            let counted = if has_precision { text[dots..].trim_ascii_end().len() } else { text.len() };
            let spare = counted.saturating_sub(wanted.and_then(|digits| digits.parse().ok()).unwrap_or(0));
            text.drain(dots..dots + if layout.contains(&b'*') { 0 } else { spare.min(2) });
        }
        if layout == b"#" && text == b"0" && b"xXbB".contains(&self.letter) {
            text = vec![b'0', self.letter, b'0'];
        }
        if b"fgeGE".contains(&self.letter) && text.iter().any(|byte| b"IN".contains(byte)) {
            if self.letter.is_ascii_lowercase() { text.make_ascii_lowercase() } else { text.make_ascii_uppercase() }
        }
        out.append(&mut text);
        Ok(())
    }
}

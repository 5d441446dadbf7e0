//! Parses the `%` directives of a format string.

/// Which argument a directive, or a `*` in it, takes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Argument<'a> {
    Next,
    /// `2$`, counted from 1.
    Numbered(usize),
    /// `<name>` or `{name}`, with its brackets.
    Named(&'a [u8]),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Count<'a> {
    Fixed(usize),
    Star(Argument<'a>),
}

#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Flags {
    pub space: bool,
    pub alternate: bool,
    pub plus: bool,
    pub left: bool,
    pub zero: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Directive<'a> {
    pub flags: Flags,
    pub width: Option<Count<'a>>,
    pub precision: Option<Count<'a>>,
    pub argument: Argument<'a>,
    /// The letter that ends the directive: `s` for `{name}`, and `%` for a literal percent sign.
    pub conversion: u8,
}

/// Reads a number that must fit C's `int`, as Ruby's widths do.
fn number<'a>(bytes: &'a [u8], what: &str) -> Result<(usize, &'a [u8]), String> {
    let (digits, rest) = bytes.split_at(bytes.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let push = |value: i32, digit: &u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
    let value = digits.iter().try_fold(0, push).ok_or_else(|| format!("{what} too big"))?;
    if rest.is_empty() {
        return Err("malformed format string - %*[0-9]".into());
    }
    Ok((value as usize, rest))
}

/// Reads what follows a `*`.
fn star(bytes: &[u8]) -> Result<(Count<'_>, &[u8]), String> {
    Ok(match number(bytes, "val")? {
        (position, [b'$', rest @ ..]) => (Count::Star(Argument::Numbered(position)), rest),
        _ => (Count::Star(Argument::Next), bytes),
    })
}

impl<'a> Directive<'a> {
    /// Parses what follows a `%`, and returns the rest of the format too. An error is the message
    /// of Ruby's ArgumentError.
    pub fn parse(mut rest: &'a [u8]) -> Result<(Directive<'a>, &'a [u8]), String> {
        if rest.is_empty() {
            return Err("incomplete format specifier; use %% (double %) instead".into());
        }
        let mut directive = Directive {
            flags: Flags::default(),
            width: None,
            precision: None,
            argument: Argument::Next,
            conversion: 0,
        };
        while directive.conversion == 0 {
            rest = directive.read_part(rest)?;
        }
        Ok((directive, rest))
    }

    fn read_part(&mut self, bytes: &'a [u8]) -> Result<&'a [u8], String> {
        let (byte, rest) = bytes.split_first().map_or((0, bytes), |(byte, rest)| (*byte, rest));
        match byte {
            b' ' | b'#' | b'+' | b'-' | b'0' => self.set_flag(byte)?,
            b'1'..=b'9' => return self.read_number(bytes),
            b'<' | b'{' => return self.read_name(bytes),
            b'*' => {
                self.check_width()?;
                let (width, rest) = star(rest)?;
                self.width = Some(width);
                return Ok(rest);
            }
            b'.' if self.precision.is_some() => return Err("precision given twice".into()),
            b'.' => {
                let (precision, rest) = match rest {
                    [b'*', rest @ ..] => star(rest)?,
                    _ => number(rest, "precision").map(|(count, rest)| (Count::Fixed(count), rest))?,
                };
                self.precision = Some(precision);
                return Ok(rest);
            }
            b'%' | b'\n' | 0 => {
                if self.flags != Flags::default() || self.width.or(self.precision).is_some() {
                    return Err("invalid format character - %".into());
                }
                self.conversion = b'%';
                return Ok(if byte == b'%' { rest } else { bytes });
            }
            _ if b"aAbBcdeEfgGiopsuxX".contains(&byte) => self.conversion = byte,
            0x20..=0x7E => return Err(format!("malformed format string - %{}", byte as char)),
            _ => return Err("malformed format string".into()),
        }
        Ok(rest)
    }

    fn set_flag(&mut self, flag: u8) -> Result<(), String> {
        if self.precision.is_some() {
            return Err("flag after precision".into());
        }
        if self.width.is_some() {
            return Err("flag after width".into());
        }
        *match flag {
            b' ' => &mut self.flags.space,
            b'#' => &mut self.flags.alternate,
            b'+' => &mut self.flags.plus,
            b'-' => &mut self.flags.left,
            _ => &mut self.flags.zero,
        } = true;
        Ok(())
    }

    fn check_width(&self) -> Result<(), String> {
        match (self.width, self.precision) {
            (Some(_), _) => Err("width given twice".into()),
            (_, Some(_)) => Err("width after precision".into()),
            _ => Ok(()),
        }
    }

    fn read_number(&mut self, bytes: &'a [u8]) -> Result<&'a [u8], String> {
        match number(bytes, "width")? {
            (position, [b'$', rest @ ..]) => {
                self.argument = match self.argument {
                    Argument::Next => Argument::Numbered(position),
                    _ => return Err(format!("value given twice - {position}$")),
                };
                Ok(rest)
            }
            (width, rest) => {
                self.check_width()?;
                self.width = Some(Count::Fixed(width));
                Ok(rest)
            }
        }
    }

    fn read_name(&mut self, bytes: &'a [u8]) -> Result<&'a [u8], String> {
        let closer = if bytes[0] == b'<' { b'>' } else { b'}' };
        let end = memchr::memchr(closer, bytes).ok_or("malformed name - unmatched parenthesis")?;
        let (name, rest) = bytes.split_at(end + 1);
        let shown = || String::from_utf8_lossy(name);
        match self.argument {
            Argument::Next => self.argument = Argument::Named(name),
            Argument::Numbered(_) => return Err(format!("named{} after numbered", shown())),
            Argument::Named(first) => {
                let first = String::from_utf8_lossy(&first[1..first.len() - 1]);
                return Err(format!("named{} after <{first}>", shown()));
            }
        }
        if closer == b'}' {
            self.conversion = b's';
        }
        Ok(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::number::Layout;

    const PIECES: &[&str] = &[
        " ",
        "#",
        "+",
        "-",
        "0",
        "7",
        "40",
        "99999999999",
        "*",
        "$",
        "1$",
        ".",
        "<",
        ">",
        "{",
        "}",
        "<a>",
        "%",
        "\n",
        "é",
        "d",
        "x",
        "o",
        "B",
        "f",
        "e",
        "G",
        "a",
        "s",
    ];

    #[test]
    fn any_directive_is_refused_or_fills_its_width() {
        let mut laid_out = 0;
        for input in crate::fuzz::inputs(PIECES, 20_000) {
            let Ok((directive, rest)) = Directive::parse(&input) else { continue };
            assert!(input.ends_with(rest));
            let small = |count| if let Some(Count::Fixed(count @ ..2000)) = count { Some(count) } else { None };
            let (width, precision) = (small(directive.width).unwrap_or(0), small(directive.precision));
            let layout = Layout { flags: directive.flags, width, precision };
            for number in [0.0, -1.0, 255.0, -2.675, 5e-324, f64::MAX, f64::NAN] {
                let mut out = Vec::new();
                match directive.conversion {
                    b'd' => layout.decimal(number < 0.0, &(number as i64).unsigned_abs().to_string(), &mut out),
                    b'x' | b'o' | b'B' => layout.power_of_two(&(number as i64).into(), directive.conversion, &mut out),
                    b'f' | b'e' | b'G' | b'a' => layout.float(number, directive.conversion, &mut out),
                    _ => continue,
                }
                assert!(out.len() >= width, "%{}", input.escape_ascii());
                laid_out += 1;
            }
        }
        assert!(laid_out > 1000);
    }
}

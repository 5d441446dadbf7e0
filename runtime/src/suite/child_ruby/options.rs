//! Ruby's command line.

use std::collections::VecDeque;
use std::ffi::OsString;

#[derive(Default, Debug, PartialEq)]
pub struct Options {
    /// The lines given with `-e`.
    pub code: Option<Vec<u8>>,
    pub load_path: Vec<String>,
    pub requires: Vec<String>,
    pub directories: Vec<String>,
    /// As for `-W`.
    pub warning_level: Option<u8>,
    pub warning_categories: Vec<(String, bool)>,
    pub external_encoding: Option<String>,
    pub internal_encoding: Option<String>,
    pub kcode: Option<String>,
    pub record_separator: Option<u32>,
    pub field_separator: Option<String>,
    pub backup_extension: Option<String>,
    /// The one-letter options that take no value, `v` for both `-v` and `--version` among them.
    pub switches: String,
    pub only_shows_version: bool,
    pub without_gems: bool,
    pub ignores_rubyopt: bool,
    /// The first option that Ruby has and this one lacks.
    pub unsupported: Option<String>,
}

/// Long options that change nothing that a program here can see.
const WITHOUT_EFFECT: [&str; 4] = ["jit", "mjit", "yjit", "debug-frozen-string-literal"];

pub const USAGE: &str = "\
Usage: ruby [switches] [--] [programfile] [arguments]
This is a suite that tu2rs converted, acting as Ruby. It takes these of Ruby's switches:
  -0 -a -c -C -d -e -E -F -h -i -I -K -l -n -p -r -s -S -U -v -w -W -x
  --disable --enable --encoding --external-encoding --internal-encoding --verbose --version
";

impl Options {
    pub fn has(&self, switch: char) -> bool {
        self.switches.contains(switch)
    }

    /// Takes the options from the front of `words`. The error is Ruby's complaint.
    pub fn take(&mut self, words: &mut VecDeque<OsString>) -> Result<(), String> {
        while let Some(word) = words.pop_front_if(|word| word.len() > 1 && word.as_encoded_bytes()[0] == b'-') {
            match word.as_encoded_bytes() {
                b"--" => break,
                [b'-', b'-', long @ ..] => self.take_long(&String::from_utf8_lossy(long), words)?,
                letters => self.take_letters(&letters[1..], words)?,
            }
        }
        Ok(())
    }

    fn take_letters(&mut self, mut letters: &[u8], words: &mut VecDeque<OsString>) -> Result<(), String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        while let Some((&letter, rest)) = letters.split_first() {
            letters = rest;
            let mut value = |what: &str| match std::mem::take(&mut letters) {
                [] => {
                    words.pop_front().map(OsString::into_encoded_bytes).ok_or(format!("{what} for -{}", letter as char))
                }
                attached => Ok(attached.to_vec()),
            };
            match letter {
                b'e' => self.code.get_or_insert_default().extend([value("no code specified")?, vec![b'\n']].concat()),
                b'I' => self.load_path.extend(text(&value("missing argument")?).split(':').map(String::from)),
                b'r' => self.requires.push(text(&value("missing argument")?)),
                b'C' | b'X' => self.directories.push(text(&value("missing argument")?)),
                b'E' => self.take_encodings(&text(&value("missing argument")?))?,
                b'F' => self.field_separator = Some(text(std::mem::take(&mut letters))),
                b'i' => self.backup_extension = Some(text(std::mem::take(&mut letters))),
                b'x' => {
                    self.switches.push('x');
                    self.directories.extend(Some(text(std::mem::take(&mut letters))).filter(|it| !it.is_empty()));
                }
                b'U' => self.internal_encoding = Some("UTF-8".into()),
                b'K' => self.kcode = letters.split_off(..1).map(text),
                b'W' if letters.starts_with(b":") => {
                    let category = text(&std::mem::take(&mut letters)[1..]);
                    let off = category.strip_prefix("no-").map(String::from);
                    self.warning_categories.push(off.map_or((category, true), |name| (name, false)));
                }
                b'W' => self.warning_level = Some(take_octal(&mut letters, 1).map_or(2, |level| level.min(2) as u8)),
                b'0' => {
                    self.record_separator =
                        Some(take_octal(&mut letters, 3).map_or(0, |code| if code == 0 { 256 } else { code }))
                }
                b'w' => self.warning_level = Some(2),
                b'v' | b'd' => {
                    self.warning_level = Some(2);
                    self.switches.push(letter.into());
                }
                b'a' | b'c' | b'h' | b'l' | b'n' | b'p' | b's' | b'S' => self.switches.push(letter.into()),
                b'y' | b'T' => {
                    self.unsupported.get_or_insert(format!("-{}", letter as char));
                    break;
                }
                _ => return Err(format!("invalid option -{}  (-h will show valid options)", letter as char)),
            }
        }
        Ok(())
    }

    fn take_long(&mut self, option: &str, words: &mut VecDeque<OsString>) -> Result<(), String> {
        let is_feature = option.starts_with("enable-") || option.starts_with("disable-");
        let split = option.split_once(if is_feature { '-' } else { '=' });
        let (name, attached) = split.map_or((option, None), |(name, value)| (name, Some(value.to_owned())));
        let value = || {
            let next = || words.pop_front().map(|word| word.to_string_lossy().into_owned());
            attached.or_else(next).ok_or(format!("missing argument for --{name}"))
        };
        match name {
            "version" => {
                self.only_shows_version = true;
                self.switches.push('v');
            }
            "verbose" => self.warning_level = Some(2),
            "help" => self.switches.push('h'),
            "debug" => self.switches.push('d'),
            "enable" | "disable" => value()?.split(',').for_each(|feature| self.choose(feature, name == "enable")),
            "encoding" => self.take_encodings(&value()?)?,
            "external-encoding" => self.external_encoding = Some(value()?),
            "internal-encoding" => self.internal_encoding = Some(value()?),
            "copyright" | "dump" | "yydebug" | "backtrace-limit" => {
                self.unsupported.get_or_insert(format!("--{name}"));
            }
            _ if WITHOUT_EFFECT.iter().any(|known| name.starts_with(known)) => {}
            _ => return Err(format!("invalid option --{option}  (-h will show valid options)")),
        }
        Ok(())
    }

    fn choose(&mut self, feature: &str, enabled: bool) {
        let names = |known: &str| feature == "all" || known.starts_with(&feature.replace('_', "-"));
        if names("gems") {
            self.without_gems = !enabled;
        }
        if names("rubyopt") {
            self.ignores_rubyopt = !enabled;
        }
        if names("frozen-string-literal") && enabled {
            self.unsupported.get_or_insert("--enable=frozen-string-literal".into());
        }
    }

    fn take_encodings(&mut self, names: &str) -> Result<(), String> {
        let mut names = names.splitn(3, ':');
        for encoding in [&mut self.external_encoding, &mut self.internal_encoding] {
            *encoding = names.next().filter(|name| !name.is_empty()).map(String::from).or(encoding.take());
        }
        names.next().map_or(Ok(()), |extra| Err(format!("extra argument for -E: {extra}")))
    }
}

fn take_octal(letters: &mut &[u8], most: usize) -> Option<u32> {
    let length = letters.iter().take(most).take_while(|digit| (b'0'..=b'7').contains(digit)).count();
    u32::from_str_radix(str::from_utf8(letters.split_off(..length)?).ok()?, 8).ok()
}

//! The header of a gzip member (RFC 1952).

const HAS_CRC: u8 = 0x02;
const HAS_EXTRA: u8 = 0x04;
const HAS_NAME: u8 = 0x08;
const HAS_COMMENT: u8 = 0x10;
const ENCRYPTED: u8 = 0x20;
const RESERVED: u8 = 0xc0;
pub(super) const UNIX: u8 = 3;
pub(super) const NOT_GZIP: &str = "not in gzip format";

#[derive(Debug, Default, PartialEq)]
pub(super) struct Header {
    pub mtime: Option<u32>,
    pub level: i64,
    pub os_code: u8,
    pub name: Option<Vec<u8>>,
    pub comment: Option<Vec<u8>>,
}

impl Header {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let flags = self.name.as_ref().map_or(0, |_| HAS_NAME) | self.comment.as_ref().map_or(0, |_| HAS_COMMENT);
        let speed = match self.level {
            1 => 4,
            9 => 2,
            _ => 0,
        };
        let mut bytes =
            [&[0x1f, 0x8b, 8, flags][..], &self.mtime.unwrap_or(0).to_le_bytes(), &[speed, self.os_code]].concat();
        for text in [&self.name, &self.comment].into_iter().flatten() {
            bytes.extend(text.iter().chain(&[0]));
        }
        bytes
    }

    /// The header and its length, or `None` if `bytes` end inside it.
    pub(super) fn parse(bytes: &[u8]) -> Result<Option<(Self, usize)>, String> {
        let Some((fixed, rest)) = bytes.split_first_chunk::<10>() else { return Ok(None) };
        match *fixed {
            [0x1f, 0x8b, 8, flags, ..] if flags & HAS_CRC != 0 => Err("multi-part gzip file is not supported".into()),
            [0x1f, 0x8b, 8, flags, ..] if flags & ENCRYPTED != 0 => Err("encrypted gzip file is not supported".into()),
            [0x1f, 0x8b, 8, flags, ..] if flags & RESERVED != 0 => Err(format!("unknown flags 0x{flags:02x}")),
            [0x1f, 0x8b, 8, ..] => {
                Ok(Self::fields(fixed, rest).map(|(header, rest)| (header, bytes.len() - rest.len())))
            }
            [0x1f, 0x8b, ..] => Err("unsupported compression method".into()),
            _ => Err(NOT_GZIP.into()),
        }
    }

    fn fields<'a>(fixed: &[u8; 10], mut rest: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let [_, _, _, flags, mtime @ .., speed, os_code] = *fixed;
        if flags & HAS_EXTRA != 0 {
            rest = rest.get(2 + usize::from(u16::from_le_bytes(*rest.first_chunk()?))..)?;
        }
        let mut texts = [None, None];
        for (text, flag) in texts.iter_mut().zip([HAS_NAME, HAS_COMMENT]) {
            if flags & flag != 0 {
                let end = rest.iter().position(|&byte| byte == 0)?;
                (*text, rest) = (Some(rest[..end].to_vec()), &rest[end + 1..]);
            }
        }
        let level = match speed {
            _ if speed & 4 != 0 => 1,
            _ if speed & 2 != 0 => 9,
            _ => -1,
        };
        let [name, comment] = texts;
        Some((Self { mtime: Some(u32::from_le_bytes(mtime)), level, os_code, name, comment }, rest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_reads_back_and_damage_stays_in_bounds() {
        let header =
            Header { mtime: Some(7), level: 9, os_code: UNIX, name: Some(b"a".into()), comment: Some(b"bc".into()) };
        let bytes = header.to_bytes();
        assert!((0..bytes.len()).all(|length| Header::parse(&bytes[..length]) == Ok(None)));
        assert_eq!(Header::parse(&bytes), Ok(Some((header, bytes.len()))));
        for (at, byte) in (0..bytes.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut damaged = bytes.clone();
            damaged[at] = byte;
            assert!(Header::parse(&damaged).ok().flatten().is_none_or(|(_, length)| length <= bytes.len()));
        }
    }
}

//! Reading the fields of a date from text. Nothing here touches Ruby's objects.

pub mod fields;
pub mod heuristic;
mod packed;
pub mod pattern;
pub mod standards;
pub mod strptime;
pub mod zones;

#[cfg(test)]
mod tests {
    use super::*;

    const PIECES: &[&str] = &[
        "0",
        "1",
        "12",
        "31",
        "99",
        "123",
        "2001",
        "20010203",
        "99999999999999999999999999999999999999999",
        "-",
        "+",
        ":",
        ".",
        ",",
        "/",
        "'",
        " ",
        "[",
        "]",
        "T",
        "W",
        "Z",
        "h",
        "H",
        "th",
        "pm",
        "Feb",
        "sat",
        "bc",
        "GMT",
        " dst",
        "é",
        "٣",
        "\0",
    ];
    const DIRECTIVES: &[&str] = &[
        "%Y", "%y", "%C", "%m", "%e", "%b", "%j", "%N", "%s", "%Q", "%z", "%:", "%p", "%I", "%E", "%c", "%", " ", "-",
    ];

    #[test]
    fn random_text_never_panics_and_yields_whole_fractions() {
        let mut state = 1u64;
        let mut compose = |pieces: &[&str], count: usize| -> String {
            let pick = |_| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                pieces[(state >> 33) as usize % pieces.len()]
            };
            (0..count).map(pick).collect()
        };
        let mut recognised = 0;
        for round in 0..6_000 {
            let (text, format) = (compose(PIECES, round % 9), compose(DIRECTIVES, round % 4));
            strptime::read(text.as_bytes(), format.as_bytes());
            zones::offset_of(&text);
            for (_, read) in standards::STANDARDS {
                read(&text);
            }
            let fields = heuristic::read(&text, true);
            recognised += usize::from(fields.has("mday"));
            if let Some(fraction) = fields.number("sec_fraction") {
                assert!(fraction.numer() < fraction.denom(), "{text:?}");
            }
        }
        assert!(recognised > 500, "the inputs should reach past the first checks");
    }
}

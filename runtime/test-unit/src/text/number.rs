//! C's `%g`, which the console uses for the share of tests passed.

/// A percentage to six significant digits, without trailing zeros.
pub fn percentage(value: f64) -> String {
    let magnitude = if value > 0.0 { value.log10().floor() as i32 } else { 0 };
    let decimals = (5 - magnitude).max(1) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_six_digits() {
        let shown = [0.0, 100.0, 50.0, 200.0 / 3.0, 100.0 / 301.0].map(super::percentage);
        assert_eq!(shown, ["0", "100", "50", "66.6667", "0.332226"]);
    }
}

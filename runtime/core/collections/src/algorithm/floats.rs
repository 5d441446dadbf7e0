//! Stepping through, adding up and bisecting floats without letting rounding errors grow.

/// The floats from `begin` to `end` by `step`.
#[derive(Clone, Copy)]
pub struct Steps {
    pub begin: f64,
    pub end: f64,
    pub step: f64,
    pub exclusive: bool,
}

impl Steps {
    /// How many there are, which may be infinite. An end missed only by rounding counts as reached.
    pub fn count(self) -> f64 {
        let Self { begin, end, step, exclusive } = self;
        if step == 0.0 {
            return f64::INFINITY;
        }
        if step.is_infinite() {
            return f64::from(if step > 0.0 { begin <= end } else { begin >= end });
        }
        let span = (end - begin) / step;
        let slack = ((begin.abs() + end.abs() + (end - begin).abs()) / step.abs() * f64::EPSILON).min(0.5);
        if !exclusive {
            return if span < 0.0 { 0.0 } else { (span + slack).floor() + 1.0 };
        }
        if span <= 0.0 {
            return 0.0;
        }
        let whole = if span < 1.0 { 0.0 } else { (span - slack).floor() };
        let next = (whole + 1.0) * step + begin;
        let next_is_inside = if begin < end { next < end } else { next > end };
        whole + 1.0 + f64::from(next_is_inside)
    }

    pub fn at(self, index: f64) -> f64 {
        if self.step.is_infinite() {
            return self.begin;
        }
        let value = index * self.step + self.begin;
        let overshoots = if self.step >= 0.0 { self.end < value } else { value < self.end };
        if overshoots && !self.exclusive { self.end } else { value }
    }

    pub fn values(self) -> impl Iterator<Item = f64> {
        let count = self.count();
        (0_u64..).map(|index| index as f64).take_while(move |&index| index < count).map(move |index| self.at(index))
    }
}

/// Kahan-Babuska summation.
#[derive(Clone, Copy)]
pub struct CompensatedSum {
    sum: f64,
    lost: f64,
}

impl CompensatedSum {
    pub fn new(sum: f64) -> Self {
        Self { sum, lost: 0.0 }
    }

    pub fn add(&mut self, term: f64) {
        let next = self.sum + term;
        if next.is_finite() {
            self.lost += if self.sum.abs() >= term.abs() { (self.sum - next) + term } else { (term - next) + self.sum };
        }
        self.sum = next;
    }

    pub fn total(self) -> f64 {
        self.sum + self.lost
    }
}

/// Numbers the floats in order, so that neighbours differ by one.
pub fn rank(number: f64) -> i64 {
    let magnitude = number.abs().to_bits() as i64;
    if number < 0.0 { -magnitude } else { magnitude }
}

pub fn from_rank(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

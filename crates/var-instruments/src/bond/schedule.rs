//! The dates on which a bond pays.

use jiff::civil::Date;

/// Dates a whole number of months apart, each counted back from the last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    maturity: Date,
    months_apart: i32,
}

impl Schedule {
    /// `None` unless `frequency` divides 12.
    pub(super) fn new(maturity: Date, frequency: u32) -> Option<Self> {
        12_u32.is_multiple_of(frequency).then(|| Self {
            maturity,
            months_apart: (12 / frequency) as i32,
        })
    }

    /// The dates after `today`, latest first.
    pub(super) fn after(self, today: Date) -> impl Iterator<Item = Date> {
        let dates = (0..).map_while(move |periods| self.before_maturity(periods));
        dates.take_while(move |&date| date > today)
    }

    /// The share of the days between the dates on either side of `today` that have passed.
    pub(super) fn accrued(self, today: Date) -> Option<f64> {
        let remaining = self.after(today).count() as i32;
        let last = self.before_maturity(remaining)?;
        let next = self.before_maturity(remaining - 1)?;
        let passed = today.duration_since(last);
        Some(passed.div_duration_f64(next.duration_since(last)))
    }

    /// A month too short for the maturity's day has its last day. Every valuation calls this for
    /// every payment, so it does without a `Span`.
    fn before_maturity(self, periods: i32) -> Option<Date> {
        let maturity = 12 * i32::from(self.maturity.year()) + i32::from(self.maturity.month() - 1);
        let months = maturity - periods * self.months_apart;
        let year = months.div_euclid(12) as i16;
        let month = months.rem_euclid(12) as i8 + 1;
        let length = Date::new(year, month, 1).ok()?.days_in_month();
        Date::new(year, month, self.maturity.day().min(length)).ok()
    }
}

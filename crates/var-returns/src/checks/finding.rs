//! What looks wrong in data, and what deals with it.

use std::fmt;

use crate::{Date, Notice, Severity, Warning};

/// Something in the data that looks like a fault, and would distort a figure made from it.
///
/// Every series and panel has `findings`, and so has what the reader loads.
///
/// ```
/// use var_returns::{FindingKind, Prices, Remedy, Repair};
///
/// let sound = Prices::new([100.0, 101.0, 99.5, 100.2, 101.3, 100.8, 102.0])?;
/// assert_eq!(sound.findings(), []);
///
/// let mistyped = Prices::new([100.0, 101.0, 99.5, 1002.0, 101.3, 100.8, 102.0])?;
/// let finding = &mistyped.findings()[0];
/// assert_eq!(finding.kind(), FindingKind::Spike);
/// assert_eq!(finding.remedy(), Some(&Remedy::Repair(Repair::Spikes)));
/// assert_eq!(mistyped.repaired(&[Repair::Spikes])?, sound);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Finding {
    pub(crate) kind: FindingKind,
    pub(crate) column: Option<String>,
    pub(crate) date: Option<Date>,
    pub(crate) message: String,
    pub(crate) remedy: Option<Remedy>,
}

/// What a [`Finding`] suspects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum FindingKind {
    /// A jump by a round ratio, far outside the moves around it.
    Split,
    /// A jump by a power of ten or a very large factor, or returns that change their scale.
    UnitChange,
    /// A jump that reverses within days.
    Spike,
    /// A run of unchanged prices.
    Stale,
    /// Weekends that repeat a weekday's price.
    FilledWeekends,
    /// Holidays that repeat the price before.
    FilledHolidays,
    /// One return spans far more time than the others.
    Gap,
    /// The earlier values come at another period than the later ones.
    PeriodChange,
    /// An asset starts after the others, and cuts off their earlier days.
    LateStart,
    /// An asset ends before the others, and cuts off their later days.
    EarlyEnd,
    /// A value such as 0 or -999 that stands for a missing one.
    Placeholder,
    /// Prices with a minus sign that is a mark, not part of the price.
    Sign,
    /// The price jumps where the adjusted price or the return beside it does not.
    Unadjusted,
    /// Many rows of the file were skipped as malformed.
    LostRows,
    /// Returns were read as prices, or prices as returns.
    WrongKind,
    /// A column is no asset of its own: a volume, or the open, high or low beside a close.
    NotAnAsset,
}

/// What deals with a [`Finding`]. It prints as advice to a Rust programmer; a program with options of
/// its own words it for itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Remedy {
    /// Make this repair.
    Repair(Repair),
    /// Take this value as missing.
    Missing(String),
    /// Read prices from this column.
    PriceColumn(String),
    /// Read returns from this column.
    ReturnColumn(String),
    /// Leave this asset out.
    Exclude(String),
    /// Start on this date.
    From(Date),
}

/// A change to data that undoes one kind of fault. None is made unless it is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Repair {
    /// Drops the minus sign of prices that carry it as a mark.
    Signs,
    /// Puts a misplaced decimal point right, and drops any other spike.
    Spikes,
    /// Scales the prices before a split or a change of unit by its ratio.
    Splits,
    /// Drops filled weekends and holidays.
    Filled,
    /// Drops stale runs, with the move that catches up after each.
    Stale,
    /// Drops the return across each gap, by scaling the prices before it.
    Gaps,
}

impl Repair {
    /// Every repair, in the order in which they are made.
    pub const ALL: &[Self] = &[
        Self::Signs,
        Self::Spikes,
        Self::Splits,
        Self::Filled,
        Self::Stale,
        Self::Gaps,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Signs => "signs",
            Self::Spikes => "spikes",
            Self::Splits => "splits",
            Self::Filled => "filled",
            Self::Stale => "stale",
            Self::Gaps => "gaps",
        }
    }
}

impl FindingKind {
    /// Its name in snake case, which is also the code of its [`Notice`].
    pub fn name(self) -> &'static str {
        match self {
            Self::Split => "split",
            Self::UnitChange => "unit_change",
            Self::Spike => "spike",
            Self::Stale => "stale",
            Self::FilledWeekends => "filled_weekends",
            Self::FilledHolidays => "filled_holidays",
            Self::Gap => "gap",
            Self::PeriodChange => "period_change",
            Self::LateStart => "late_start",
            Self::EarlyEnd => "early_end",
            Self::Placeholder => "placeholder",
            Self::Sign => "sign",
            Self::Unadjusted => "unadjusted",
            Self::LostRows => "lost_rows",
            Self::WrongKind => "wrong_kind",
            Self::NotAnAsset => "not_an_asset",
        }
    }
}

impl Finding {
    /// A finding for each of `doubts` or, if there are none, the `others`, which would mislead on
    /// data of the wrong kind.
    #[doc(hidden)]
    pub fn unless_wrong_kind(
        doubts: impl IntoIterator<Item = Warning>,
        first: Option<Date>,
        others: impl FnOnce() -> Vec<Self>,
    ) -> Vec<Self> {
        let findings = Vec::from_iter(doubts.into_iter().map(|it| Self::of_wrong_kind(&it, first)));
        if findings.is_empty() {
            others()
        } else {
            findings
        }
    }

    /// That prices were given as returns, or returns as prices, in data that starts on `first`.
    pub(crate) fn of_wrong_kind(doubt: &Warning, first: Option<Date>) -> Self {
        let (column, remedy): (_, fn(String) -> Remedy) = match doubt {
            Warning::LooksLikePrices { column } => (column, Remedy::PriceColumn),
            Warning::LooksLikeReturns { column } => (column, Remedy::ReturnColumn),
        };
        let from = first.map(|date| format!("from {date} on, "));
        Self {
            kind: FindingKind::WrongKind,
            column: column.clone(),
            date: first,
            message: format!("{}{doubt}", from.unwrap_or_default()),
            remedy: Some(remedy(column.clone().unwrap_or_default())),
        }
    }

    /// What is suspected.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The column, if it has a name.
    pub fn column(&self) -> Option<&str> {
        self.column.as_deref()
    }

    /// The first date affected, if the data has dates.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// A sentence for the user, which names the column and the date. The finding prints as this.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What deals with it, if anything does.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    /// What [`Self::advised`] added: the checks themselves end no message with a bracket.
    fn advice(&self) -> Option<&str> {
        let text = self.message.strip_suffix(')')?;
        let mut depth = 1;
        let opens = |&(_, letter): &(usize, char)| {
            depth += i32::from(letter == ')') - i32::from(letter == '(');
            depth == 0
        };
        let (start, _) = text.char_indices().rev().find(opens)?;
        Some(&text[start + 1..])
    }

    /// Ends the message with `advice`, such as the remedy in the words of a program's own options.
    #[must_use]
    pub fn advised(mut self, advice: impl fmt::Display) -> Self {
        self.message = format!("{} ({advice})", self.message);
        self
    }
}

impl From<&Finding> for Notice {
    fn from(finding: &Finding) -> Self {
        let notice = Self::new(Severity::Warning, finding.kind.name(), finding)
            .at(finding.column(), finding.date);
        match (finding.advice(), &finding.remedy) {
            (Some(advice), _) => notice.with_remedy(advice),
            (None, Some(remedy)) => notice.with_remedy(remedy),
            (None, None) => notice,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Repair(repair) => write!(f, "repair it with `Repair::{repair:?}`"),
            Self::Missing(value) => write!(f, "read the file with `missing({value:?})`"),
            Self::PriceColumn(name) => write!(f, "read the column `{name}`"),
            Self::ReturnColumn(name) => write!(f, "read the column `{name}` as returns"),
            Self::Exclude(name) => write!(f, "leave `{name}` out"),
            Self::From(date) => write!(f, "start on {date}"),
        }
    }
}

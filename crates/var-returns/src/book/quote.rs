/// The name of a series of prices, perhaps after a `1/` that inverts it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quote<'a> {
    pub(crate) column: &'a str,
    pub(crate) inverted: bool,
}

impl<'a> Quote<'a> {
    pub(super) fn parse(name: &'a str) -> Self {
        let after_one = name.strip_prefix('1').map(str::trim_start);
        let inverse = after_one.and_then(|rest| rest.strip_prefix('/'));
        Self {
            column: inverse.map_or(name, str::trim_start),
            inverted: inverse.is_some(),
        }
    }

    /// The parts of a rate such as `0.01*1/GBP`, its numbers included.
    pub(crate) fn product(rate: &'a str) -> impl Iterator<Item = Self> {
        rate.split(['*', '×']).map(|part| Self::parse(part.trim()))
    }
}

/// A quote whose series has been found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub(super) series: usize,
    pub(super) inverted: bool,
}

/// What converts to the book's currency: a product of numbers and quotes, as in `0.01*1/GBP`.
#[derive(Clone, Debug)]
pub(super) struct Rate<'a> {
    pub(super) scale: f64,
    pub(super) quotes: Vec<Quote<'a>>,
}

impl<'a> Rate<'a> {
    pub(super) fn parse(text: Option<&'a str>) -> Self {
        let mut rate = Self {
            scale: 1.0,
            quotes: Vec::new(),
        };
        for quote in text.into_iter().flat_map(Quote::product) {
            // `INF` and `NAN` are tickers.
            let is_numeral = quote.column.starts_with(|it: char| !it.is_alphabetic());
            match quote.column.parse::<f64>().ok().filter(|_| is_numeral) {
                Some(number) if quote.inverted => rate.scale /= number,
                Some(number) => rate.scale *= number,
                None => rate.quotes.push(quote),
            }
        }
        rate
    }
}

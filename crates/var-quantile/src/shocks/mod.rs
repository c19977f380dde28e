//! The shocks of simulated paths, dealt so that few paths go a long way.
//!
//! Each day the paths are ranked by how they have fared so far, and neighbours in that ranking get
//! shocks that lie far apart, by a randomly shifted lattice. The paths that are heading for a tail
//! then meet an even spread of shocks, where chance would give them a lumpy one. Any one path is
//! still an ordinary draw. This is the array-RQMC of L'Ecuyer, Lécot and Tuffin.

mod guide;
mod pool;
mod ranks;

use var_garch::{Forecaster, Model};
use var_numerics::{Random, vectorise_lean};

use crate::horizon::BLOCK;
use crate::{Ahead, Draws, Resampler};
use guide::Guide;
use pool::{Pool, Source};
use ranks::{Ranks, Spread};

/// The lattices of successive days step by these fractions of 2³², which are badly approximable:
/// those of the golden ratio, √2, √3 and (3 + √13) / 2.
const STRIDES: [u32; 4] = [0x9E37_79B9, 0x6A09_E667, 0xBB67_AE85, 0x4D82_B446];

pub(crate) struct Shocks<'a> {
    pool: Pool<'a>,
    dealer: Dealer,
    ranks: Ranks,
    days: usize,
}

enum Dealer {
    /// Ranks the paths by the sums of their own shocks. A study's test days keep these draws, since
    /// a study that is appended to must find its saved figures again.
    Own { random: Random, sums: Vec<f64> },
    /// Ranks them by a guide, and takes a law's draws from its quantiles. Each path and day then has
    /// one probability, whatever the estimates, the data and the number of blocks.
    Common { seed: u64, guides: Vec<Guide> },
}

impl<'a> Shocks<'a> {
    /// For a volatility model in this `state`, with these `residuals`.
    pub(crate) fn new(
        draws: &'a Draws,
        state: &'a Forecaster,
        residuals: &'a [f64],
        ahead: &Ahead<'_>,
    ) -> Self {
        let of_law = |law, mean, deviation| Source::Law(law, Spread { mean, deviation });
        let source = match draws {
            Draws::Residuals(resampler) => Source::resampled(residuals, resampler),
            Draws::Model => of_law(state.law(), 0.0, 1.0),
            Draws::Law { law, mean, scale } => of_law(law, *mean, *scale),
        };
        let stream = ahead.is_precise().then(|| stream_of(state.model()));
        Self::of(source, stream, ahead)
    }

    /// For independent days. `values` has one value for each position of `resampler`, and at least one.
    pub(crate) fn resampled(
        values: &'a [f64],
        resampler: &'a Resampler,
        ahead: &Ahead<'_>,
    ) -> Self {
        // Their own sums are the best ranking that there is, so only a comparison gives that up.
        let stream = ahead.paths.map(|_| 0);
        Self::of(Source::resampled(values, resampler), stream, ahead)
    }

    /// Draws are common to all fits that have the same `stream`.
    fn of(source: Source<'a>, stream: Option<u64>, ahead: &Ahead<'_>) -> Self {
        let mut pool = Pool::new(source);
        let mut random = ahead.random();
        let dealer = if let Some(stream) = stream {
            pool = pool.exactly_sorted();
            Dealer::Common {
                seed: random.index(usize::MAX) as u64 ^ stream,
                guides: Vec::new(),
            }
        } else {
            let sums = Vec::new();
            Dealer::Own { random, sums }
        };
        Self {
            pool,
            dealer,
            ranks: Ranks::default(),
            days: 0,
        }
    }

    /// The seed for whatever else the paths draw, if that too is to be common to all fits.
    pub(crate) fn common_seed(&self) -> Option<u64> {
        match self.dealer {
            Dealer::Own { .. } => None,
            Dealer::Common { seed, .. } => Some(!seed),
        }
    }

    /// The next day's shock on each path. There must be as many paths every day.
    pub(crate) fn fill(&mut self, shocks: &mut [f64]) {
        let Self { pool, ranks, .. } = self;
        let day = self.days;
        match &mut self.dealer {
            Dealer::Own { random, sums } => {
                sums.resize(shocks.len(), 0.0);
                let spread = pool.spread.summed_over(day);
                for (shocks, sums) in shocks.chunks_mut(BLOCK).zip(sums.chunks_mut(BLOCK)) {
                    pool.refill(random, shocks);
                    pool.fill(lattice(ranks.of(sums, spread), day, random), shocks);
                    vectorise_lean!(_ => for (sum, shock) in sums.iter_mut().zip(&*shocks) {
                        *sum += shock;
                    });
                }
            }
            Dealer::Common { seed, guides } => {
                if day == 0 {
                    guides.extend(shocks.chunks(BLOCK).map(|block| Guide::new(block.len())));
                }
                let deviation = (day as f32).sqrt();
                for (block, (shocks, guide)) in shocks.chunks_mut(BLOCK).zip(guides).enumerate() {
                    let mut random = Random::stream(*seed, (block as u64) << 32 | day as u64);
                    let points =
                        lattice(ranks.of_centred(&guide.sums, deviation), day, &mut random);
                    guide.step(points);
                    pool.quantiles(points, &mut random, shocks);
                }
            }
        }
        self.days += 1;
    }
}

/// Each kind of model has draws of its own, so that the errors of a combination's members average
/// out. This is the FNV-1a hash of its names, which is the same on every platform.
fn stream_of(model: &Model) -> u64 {
    let names = model.volatility().name() + &model.distribution().name();
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    names.bytes().fold(0xCBF2_9CE4_8422_2325, mix)
}

/// Turns `ranks` into their points on the day's lattice, as fractions of 2³².
fn lattice<'r>(ranks: &'r mut [u32], day: usize, random: &mut Random) -> &'r [u32] {
    let stride = STRIDES[day % STRIDES.len()];
    let shift = random.index(u32::MAX as usize) as u32;
    vectorise_lean!(_ => for rank in &mut *ranks {
        *rank = shift.wrapping_add(rank.wrapping_mul(stride));
    });
    ranks
}

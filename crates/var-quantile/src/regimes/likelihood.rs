//! The negative log-likelihood of returns of variance 1, with its gradient.
//!
//! A parameter acts on a day in two ways: on the densities of that day's return, and through the
//! probability that the days before have left. The second obeys a linear recurrence whose
//! coefficients are the same for all parameters. The outer product of the days' scores stands in for
//! the Hessian.

use ndarray::{Array2, Axis};
use var_distributions::{Derivatives, Law};
use var_garch::{Constraints, Context, Parameter, Sweeper, Swept};

use super::MarkovSwitching;
use super::chain::Chain;
use super::process::{Layout, Standardised, reverts};
use crate::RiskError;

/// A regime has collapsed if it claims a day with a variance under this share of the median square
/// of the returns that are not zero. The likelihood has no bound that way.
const COLLAPSED: f64 = 1e-3;

#[derive(Debug)]
pub(super) struct Likelihood {
    model: MarkovSwitching,
    pub(super) layout: Layout,
    pub(super) parameters: Vec<Parameter>,
    pub(super) constraint_count: usize,
    returns: Vec<f64>,
    sweepers: [Sweeper; 2],
    reverts: bool,
    /// The law at the latest values, and what has been asked of it.
    law: Law,
    context: Context,
    least_volatility: f64,
    /// Whether a regime had collapsed at the latest values.
    pub(super) has_collapsed: bool,
}

/// What the filter leaves for the derivatives, day by day. The first day has zeros.
#[derive(Debug)]
struct Trace {
    /// The probability of each regime once the day's return is known.
    shares: [Vec<f64>; 2],
    /// The derivative of the day's log density by the probability that it began with.
    leverage: Vec<f64>,
    /// The derivative of the next day's probability by that one.
    carry: Vec<f64>,
    /// Its derivative by the log density of regime 1, and minus that by the other's.
    response: Vec<f64>,
}

impl Likelihood {
    /// `returns` have a mean square of 1.
    pub(super) fn new(model: &MarkovSwitching, returns: Vec<f64>) -> Result<Self, RiskError> {
        let layout = Layout::of(model);
        let parameters = model.parameters();
        let guess = Vec::from_iter(parameters.iter().map(Parameter::start));
        let law = Law::shared(model.regime.distribution().clone(), &guess[layout.shape()])?;
        let context = Context::of(&law);
        let constraints = constraints(model, &guess[layout.regime(0)], &context);
        Ok(Self {
            model: model.clone(),
            layout,
            parameters,
            sweepers: [model.sweeper(&returns)?, model.sweeper(&returns)?],
            reverts: reverts(model)?,
            constraint_count: 2 * constraints.rooms().count(),
            law,
            context,
            least_volatility: COLLAPSED.sqrt() * median_move(&returns),
            has_collapsed: false,
            returns,
        })
    }

    pub(super) fn value(&mut self, values: &[f64]) -> Option<f64> {
        let variances = self.variances(values)?;
        let regimes = variances.map(|it| Standardised::new(&self.law, &self.returns, &it));
        Some(self.filter(&regimes, self.layout.chain(values), None))
    }

    /// The value, and each day's derivative of the log-likelihood, in a row for each parameter.
    pub(super) fn with_scores(&mut self, values: &[f64]) -> Option<(f64, Array2<f64>)> {
        self.reshape(values)?;
        let swept = [self.swept(values, 0)?, self.swept(values, 1)?];
        let regimes =
            (swept.each_ref()).map(|it| Standardised::new(&self.law, &self.returns, &it.variances));
        let days = self.returns.len();
        let chain = self.layout.chain(values);
        let mut trace = Trace::new(days);
        let value = self.filter(&regimes, chain, Some(&mut trace));

        // A row of `scores` first takes the direct effects, and one of `pushes` those on the next day.
        let mut scores = vec![vec![0.0; days]; self.layout.count];
        let mut pushes = scores.clone();
        for (regime, sign) in [1.0, -1.0].into_iter().enumerate() {
            let places = self.layout.regime(regime).chain(self.layout.shape());
            for (at, slopes) in places.zip(self.density_slopes(&swept[regime], &regimes[regime].z))
            {
                add_product(&mut scores[at], 1.0, &slopes, &trace.shares[regime]);
                add_product(&mut pushes[at], sign, &slopes, &trace.response);
            }
        }
        let mut moved = vec![0.0; self.layout.count];
        for (regime, slope) in chain.stationary_slopes().into_iter().enumerate() {
            let at = self.layout.shape().end + regime;
            pushes[at].clone_from(&trace.shares[regime]);
            moved[at] = slope;
        }
        for day in 1..days {
            let leverage = trace.leverage[day];
            let carry = trace.carry[day];
            for ((scores, pushes), moved) in scores.iter_mut().zip(&pushes).zip(&mut moved) {
                scores[day] += leverage * *moved;
                *moved = carry * *moved + pushes[day];
            }
        }
        let scores = Array2::from_shape_vec((self.layout.count, days), scores.concat());
        Some((value, scores.ok()?))
    }

    /// The value, with its gradient and curvature in the optimiser's coordinates.
    pub(super) fn expand(
        &mut self,
        values: &[f64],
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) -> Option<f64> {
        let (value, scores) = self.with_scores(values)?;
        let stretch = |at: usize| self.parameters[at].stretch(values[at]).0;
        for (at, total) in scores.sum_axis(Axis(1)).into_iter().enumerate() {
            gradient[at] = -total * stretch(at);
        }
        for ((row, column), product) in scores.dot(&scores.t()).indexed_iter() {
            curvature[row * values.len() + column] = product * stretch(row) * stretch(column);
        }
        Some(value)
    }

    /// The room under each constraint of each regime.
    pub(super) fn rooms(&mut self, values: &[f64]) -> Option<Vec<f64>> {
        self.reshape(values)?;
        let mut rooms = Vec::new();
        for regime in 0..2 {
            let own = &values[self.layout.regime(regime)];
            rooms.extend(constraints(&self.model, own, &self.context).rooms());
        }
        Some(rooms)
    }

    /// The same process with the regime of the lower mean log variance first.
    pub(super) fn calmer_first(&mut self, values: Vec<f64>) -> Vec<f64> {
        let is_reversed = |[first, second]: [Vec<f64>; 2]| {
            let ratios = first.iter().zip(&second).map(|(a, b)| (a / b).ln());
            ratios.sum::<f64>() > 0.0
        };
        match self.variances(&values).is_some_and(is_reversed) {
            true => self.layout.swapped(&values),
            false => values,
        }
    }

    fn reshape(&mut self, values: &[f64]) -> Option<()> {
        let shape = &values[self.layout.shape()];
        if self.law.shape() != shape {
            self.law = Law::shared(self.law.distribution().clone(), shape).ok()?;
            self.context = Context::of(&self.law);
        }
        Some(())
    }

    fn first_variance(&self, own: &[f64], context: &Context) -> f64 {
        if !self.reverts {
            return 1.0;
        }
        let level = self.model.volatility().long_run_variance(own, context);
        level.unwrap_or(f64::NAN)
    }

    fn variances(&mut self, values: &[f64]) -> Option<[Vec<f64>; 2]> {
        self.reshape(values)?;
        let mut of = |regime: usize| {
            let first = self.first_variance(&values[self.layout.regime(regime)], &self.context);
            let alone = self.layout.alone(values, regime);
            let variances = self.sweepers[regime].variances(&alone, first);
            variances.ok().filter(|it| are_usable(it))
        };
        Some([of(0)?, of(1)?])
    }

    /// A regime's variances, with slopes that allow for how each parameter moves the first of them.
    fn swept(&mut self, values: &[f64], regime: usize) -> Option<Swept> {
        let own = &values[self.layout.regime(regime)];
        let first = self.first_variance(own, &self.context);
        let alone = self.layout.alone(values, regime);
        let swept = self.sweepers[regime].with_slopes(&alone, first);
        let mut swept = swept.ok().filter(|it| are_usable(&it.variances))?;
        let zeros = vec![0.0; self.returns.len()];
        swept.by_parameter.resize(alone.len(), zeros);
        for (at, slopes) in swept.by_parameter.iter_mut().enumerate() {
            let rate = self.first_variance_slope(own, at);
            for (slope, by_first) in slopes.iter_mut().zip(&swept.by_first) {
                *slope += rate * by_first;
            }
        }
        Some(swept)
    }

    /// By parameter number `at` of a regime alone. The trait gives this one number without slopes.
    fn first_variance_slope(&self, own: &[f64], at: usize) -> f64 {
        let Some(&value) = own.get(at) else {
            let index = at - own.len();
            if self.parameters[self.layout.shape()][index].is_fixed() {
                return 0.0;
            }
            return (self.context).shape_slope(index, |law| self.first_variance(own, law));
        };
        // The step is small beside the distance from the cap on persistence to the pole at 1.
        let step = 1e-7 * value.abs().max(0.01);
        let low = (value - step).max(self.parameters[at].lower());
        let high = (value + step).min(self.parameters[at].upper());
        let [below, above] = [low, high].map(|value| {
            let mut moved = own.to_vec();
            moved[at] = value;
            self.first_variance(&moved, &self.context)
        });
        if high > low {
            (above - below) / (high - low)
        } else {
            0.0
        }
    }

    /// The derivatives of each day's log density in a regime, by each of its parameters alone.
    fn density_slopes(&self, swept: &Swept, z: &[f64]) -> Vec<Vec<f64>> {
        let days = z.len();
        let shape = self.law.shape();
        let mut by_z = vec![0.0; days];
        let mut by_shape = vec![0.0; days * shape.len()];
        let mut curvature = by_z.clone();
        let mut cross = by_shape.clone();
        let mut hessian = vec![0.0; shape.len() * shape.len()];
        let mut out = Derivatives::new(
            &mut by_z,
            &mut curvature,
            &mut by_shape,
            &mut cross,
            &mut hessian,
        );
        (self.law.distribution()).differentiate(shape, z, None, &mut out);

        let by_ln_variance = by_z
            .iter()
            .zip(z)
            .map(|(slope, z)| -0.5 * (1.0 + slope * z));
        let by_ln_variance = Vec::from_iter(by_ln_variance);
        let mut all = vec![vec![0.0; days]; self.layout.own];
        all.extend(by_shape.chunks_exact(days).map(<[f64]>::to_vec));
        for (slopes, of_variance) in all.iter_mut().zip(&swept.by_parameter) {
            add_product(slopes, 1.0, of_variance, &by_ln_variance);
        }
        all
    }

    fn filter(
        &mut self,
        regimes: &[Standardised; 2],
        chain: Chain,
        mut trace: Option<&mut Trace>,
    ) -> f64 {
        let mut probability = chain.stationary();
        let mut total = 0.0;
        // One logarithm serves many days.
        let mut product = 1.0_f64;
        self.has_collapsed = false;
        for day in 1..self.returns.len() {
            let evidence = Standardised::evidence(regimes, day);
            let density = evidence.density(probability);
            total += evidence.ln_unit;
            product *= density;
            if !(1e-100..=1e100).contains(&product) {
                total += std::mem::replace(&mut product, 1.0).ln();
            }
            let revised = evidence.revise(probability);
            let likelier = &regimes[usize::from(revised < 0.5)];
            self.has_collapsed |= likelier.volatilities[day] < self.least_volatility;
            if let Some(trace) = &mut trace {
                let first = evidence.densities[0] / density;
                let second = evidence.densities[1] / density;
                let rest = (1.0 - probability) * second;
                trace.shares[0][day] = revised;
                trace.shares[1][day] = rest;
                trace.leverage[day] = first - second;
                trace.carry[day] = chain.memory() * first * second;
                trace.response[day] = chain.memory() * revised * rest;
            }
            probability = chain.next(revised);
        }
        -(total + product.ln())
    }
}

impl Trace {
    fn new(days: usize) -> Self {
        let zeros = || vec![0.0; days];
        Self {
            shares: [zeros(), zeros()],
            leverage: zeros(),
            carry: zeros(),
            response: zeros(),
        }
    }
}

fn constraints(model: &MarkovSwitching, own: &[f64], context: &Context) -> Constraints {
    let mut constraints = Constraints::default();
    (model.volatility()).constraints(own, context, &mut constraints);
    constraints
}

fn add_product(out: &mut [f64], factor: f64, left: &[f64], right: &[f64]) {
    for ((out, left), right) in out.iter_mut().zip(left).zip(right) {
        *out += factor * left * right;
    }
}

/// Far outside this range, the squares of the derivatives overflow.
fn are_usable(variances: &[f64]) -> bool {
    variances.iter().all(|it| (1e-60..=1e60).contains(it))
}

/// The median size of the returns that are not zero.
fn median_move(returns: &[f64]) -> f64 {
    let mut sizes = Vec::from_iter(returns.iter().map(|it| it.abs()).filter(|&it| it > 0.0));
    match sizes.len() {
        0 => 0.0,
        count => *sizes.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use var_distributions::named;
    use var_garch::{
        Aparch, Component, Egarch, Figarch, Garch, Gas, Gjr, Igarch, Model, Ngarch, VolatilityModel,
    };

    use super::*;
    use crate::regimes::root_mean_square;

    /// A recursion that is no `Step`, and has no long-run variance.
    #[derive(Debug)]
    struct Sizes;

    impl VolatilityModel for Sizes {
        fn name(&self) -> String {
            "sizes".into()
        }

        fn parameters(&self) -> Vec<Parameter> {
            let omega = Parameter::new("omega", 1e-9, 2.0).starting_at(0.1);
            vec![omega, Parameter::new("beta", 0.0, 1.0).starting_at(0.8)]
        }

        fn rescale(&self, parameters: &mut [f64], factor: f64) {
            parameters[0] *= factor;
        }

        fn step(&self, p: &[f64], state: &mut [f64], shock: f64, law: &Context) {
            let news = 0.1 * shock.abs() / law.mean_absolute();
            state[0] = (p[0] + news + p[1] * state[0].sqrt()).powi(2);
        }
    }

    #[test]
    fn scores_are_the_derivatives_of_the_plain_filter() {
        let process = Model::new(Gjr::new(1, 1)).forecaster(&[0.05, 0.03, 0.1, 0.87], 1.0);
        let past = process.unwrap().simulate(203, 5).unwrap();
        let mut returns = past.returns().to_vec();
        returns[17] = 0.0;
        let scale = root_mean_square(&returns);
        returns.iter_mut().for_each(|value| *value /= scale);
        let cases: [(Arc<dyn VolatilityModel>, &str); 13] = [
            (Arc::new(Garch::new(1, 1)), "normal"),
            (Arc::new(Garch::new(2, 2)), "t(5)"),
            (Arc::new(Garch::arch(2)), "t"),
            (Arc::new(Gjr::new(1, 1)), "skewt"),
            (Arc::new(Igarch::new()), "normal"),
            (Arc::new(Egarch::new(1, 1)), "t"),
            (Arc::new(Egarch::new(2, 2)), "normal"),
            (Arc::new(Aparch::new(1, 1)), "jsu"),
            (Arc::new(Ngarch::new()), "nig"),
            (Arc::new(Component::new()), "normal"),
            (Arc::new(Figarch::new()), "normal"),
            (Arc::new(Gas::new()), "t"),
            (Arc::new(Sizes), "t"),
        ];
        for (volatility, law) in cases {
            let model = MarkovSwitching::from_shared(volatility, named(law).unwrap());
            let mut likelihood = Likelihood::new(&model, returns.clone()).unwrap();
            let layout = likelihood.layout;
            let parameters = model.parameters();
            let mut values = Vec::from_iter(parameters.iter().map(Parameter::start));
            // Off every bound, and with two different regimes.
            for (at, value) in values[..2 * layout.own].iter_mut().enumerate() {
                *value = 0.9 * *value + 0.002 * (1 + at % 5) as f64;
            }
            (model.volatility()).rescale(&mut values[layout.regime(1)], 1.6);
            values[layout.count - 2..].copy_from_slice(&[0.9, 0.3]);

            let plain = |values: &[f64]| model.filter(values, &returns).unwrap().log_likelihood();
            let (value, scores) = likelihood.with_scores(&values).unwrap();
            assert!((value + plain(&values)).abs() < 1e-8, "{model}");
            assert!((value - likelihood.value(&values).unwrap()).abs() < 1e-8);
            assert!((value + plain(&layout.swapped(&values))).abs() < 1e-8);
            for (at, found) in scores.sum_axis(Axis(1)).into_iter().enumerate() {
                if parameters[at].is_fixed() {
                    continue;
                }
                let [below, above] = [-1e-6, 1e-6].map(|step| {
                    let mut moved = values.clone();
                    moved[at] += step;
                    plain(&moved)
                });
                let wanted = (above - below) / 2e-6;
                let is_near = (found - wanted).abs() < 1e-5 * (1.0 + wanted.abs());
                assert!(is_near, "{model}, parameter {at}: {found} for {wanted}");
            }
        }
    }
}

//! The two-step fit of margins and of their residuals' correlation.

use std::sync::Arc;

use var_distributions::Law;
use var_garch::{Fit, Model};
use var_numerics::optimise::Stop;

use super::{Margins, keyword, with_arguments};
use crate::copula::{Links, Marginal, Scoring};
use crate::estimate::{Likelihood, Shape, Summits};
use crate::kernel::{Kind, Sample, Segments};
use crate::series::{Dependence, Form, Parts};
use crate::view::{check_pairs, dependence};
use crate::{
    CovarianceError, JointLaw, MAX_ASSETS, MAX_JOINT_ASSETS, MAX_ORDER, Memory, PanelView,
};
#[cfg(feature = "serde")]
use crate::{SavedCovariance, saved::require, series::SeriesState};

#[derive(Debug, Clone)]
pub(super) struct Conditional {
    pub(super) shape: Shape,
    pub(super) margins: Margins,
    pub(super) joining: Joining,
}

/// Where the laws of the standardised residuals come from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Joining {
    /// All have that of the joint law's margins.
    Elliptical,
    /// Each has its model's, under a copula.
    OwnLaws,
    /// Each has its residuals', with this share of them in each tail, under a copula.
    ParetoTails(f64),
}

const USUAL_SHARE: f64 = 0.05;

impl Conditional {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            shape,
            margins: Margins::default(),
            joining: Joining::Elliptical,
        }
    }

    pub(super) fn name(&self) -> String {
        let shape = self.shape;
        let base = match shape.kind {
            _ if shape.is_constant => "ccc",
            Kind::Corrected => "cdcc",
            _ if shape.is_asymmetric => "adcc",
            _ => "dcc",
        };
        let method = match self.joining {
            Joining::Elliptical => {
                let arguments = self.margins.arguments().chain(self.keywords());
                return with_arguments(base, arguments) + &shape.law.suffix();
            }
            Joining::OwnLaws => None,
            Joining::ParetoTails(USUAL_SHARE) => Some("evt".into()),
            Joining::ParetoTails(share) => Some(format!("evt({share})")),
        };
        let margins: Vec<_> = match method {
            Some(method) => {
                let named = |model: &Model| Some(format!("{}/{method}", model.name()));
                self.margins.as_slice().iter().map(named).collect()
            }
            None => self.margins.arguments().collect(),
        };
        let correlation = keyword("correlation", (base != "dcc").then_some(base));
        let arguments = margins
            .into_iter()
            .chain([correlation])
            .chain(self.keywords());
        match shape.law {
            JointLaw::StudentT => with_arguments("copula", arguments),
            law => format!("{}-{law}", with_arguments("copula", arguments)),
        }
    }

    fn keywords(&self) -> [Option<String>; 4] {
        let shape = self.shape;
        let unusual = |lags: usize| (lags != 1 && !shape.is_constant).then_some(lags);
        [
            keyword("p", unusual(shape.shock_lags)),
            keyword("q", unusual(shape.memory_lags)),
            keyword("likelihood", shape.is_composite.then_some("composite")),
            keyword("shrink", shape.shrinkage),
        ]
    }

    pub(super) fn same_as(&self, other: &Self) -> bool {
        (self.shape, self.joining) == (other.shape, other.joining)
            && self.margins.same_as(&other.margins)
    }

    pub(super) fn check(&self, assets: usize) -> Result<(), CovarianceError> {
        let shape = self.shape;
        if !shape.is_constant {
            if !shape.is_composite {
                let what = "without a composite likelihood, the number of assets";
                CovarianceError::check_size(what, assets, 1..=MAX_JOINT_ASSETS)?;
            }
            let most = MAX_ORDER.min(MAX_ASSETS.pow(2) / assets.pow(2));
            CovarianceError::check_size(
                "the number of shock lags, p,",
                shape.shock_lags,
                1..=most,
            )?;
            let what = "the number of correlation lags, q,";
            CovarianceError::check_size(what, shape.memory_lags, 0..=most)?;
        }
        if let Joining::ParetoTails(value) = self.joining
            && !(value > 0.0 && value <= 0.5)
        {
            let range = "above 0 and at most 0.5, such as 0.05".into();
            return Err(CovarianceError::OutOfRange {
                what: "the tail's share",
                value,
                range,
            });
        }
        shape.law.check()
    }

    pub(super) fn estimate(
        &self,
        window: PanelView<'_>,
        warm: &mut Memory,
    ) -> Result<Parts, CovarianceError> {
        let shape = self.shape;
        if shape.shrinkage.is_none() && (!shape.is_composite || shape.is_asymmetric) {
            window.check_enough_days()?;
        }
        let margins = self.margins.fit(&window.columns(), warm)?;
        let last: &mut Option<Summits> = warm.get_or_insert_with(|| None);
        self.parts(window, margins, |likelihood| {
            let summits = match last.take().zip(window.new_days()) {
                Some((summits, new_days)) => summits.follow(likelihood, new_days),
                None => Summits::scan(likelihood),
            };
            let best = last.insert(summits).best();
            best.loss
                .is_finite()
                .then(|| (best.point.clone(), best.stop))
        })
    }

    /// Under a copula, the law of each of the `assets`, given its margin's `own` law and residuals.
    fn laws<'a>(
        &self,
        own: impl Iterator<Item = (&'a Law, &'a [f64])>,
        assets: &[String],
    ) -> Result<Option<Vec<Scoring>>, CovarianceError> {
        let law = |((law, residuals), name): ((&Law, &[f64]), &String)| match self.joining {
            Joining::Elliptical => None,
            Joining::OwnLaws => Some(Ok(Marginal::Law(law.clone()))),
            Joining::ParetoTails(share) => Some(Marginal::spliced(residuals, share, name)),
        };
        own.zip(assets)
            .map(|asset| Some(law(asset)?.map(Scoring::new)))
            .collect::<Option<Result<_, _>>>()
            .transpose()
    }

    /// Joins the `margins` at the parameters that `search` gives, of which a singular sample has none.
    fn parts(
        &self,
        window: PanelView<'_>,
        margins: Vec<Fit>,
        search: impl FnOnce(&mut Likelihood) -> Option<(Vec<f64>, Stop)>,
    ) -> Result<Parts, CovarianceError> {
        let (shape, form) = (self.shape, Form::new(window.names()));
        let residuals = margins
            .iter()
            .map(|margin| margin.standardised_residuals().iter().copied());
        let mut sample = Sample::new(Segments::new(window.values().nrows(), residuals));
        CovarianceError::check_finite("a standardised residual", &*sample.moments)?;
        let own = margins
            .iter()
            .map(|fit| (fit.law(), fit.standardised_residuals()));
        let laws = self.laws(own, &form.assets)?;
        if let Some(laws) = &laws {
            let each = laws.iter().zip(&margins);
            let scores = each.map(|(law, fit)| law.scores(fit.standardised_residuals()));
            sample = Sample::new(Segments::new(window.values().nrows(), scores));
        }
        let moments = sample.moments.clone();
        check_pairs(&moments, &form.assets)?;
        if let Some(how) = shape.shrinkage {
            sample = sample.shrunk(how)?;
        }
        let singular = || dependence(&moments, &form.assets);
        let mut likelihood = Likelihood::new(shape, sample).map_err(|_| singular())?;
        if laws.is_some() {
            likelihood = likelihood.of_normal_scores();
        }
        let (point, stop) = search(&mut likelihood).ok_or_else(singular)?;
        let links = laws.map(|laws| Links::new(laws, shape.law(&point)));
        Ok(Parts {
            dependence: Dependence::Recursive(likelihood.settled(&point)),
            form: Form {
                law: shape.law(&point),
                links: links.transpose()?.map(Arc::new),
                point,
                ..form
            },
            margins,
            window: None,
            stop,
        })
    }

    #[cfg(feature = "serde")]
    pub(super) fn restore(&self, saved: &SavedCovariance) -> Result<SeriesState, CovarianceError> {
        let margins = self.margins.models(saved.assets().len())?;
        let mut state = SeriesState::restore_recursive(saved, self.shape, &margins, false)?;
        let days = saved.numbers().len() / margins.len();
        require(
            days * margins.len() == saved.numbers().len(),
            "its margins' residuals are not whole",
        )?;
        let own = state.margins.iter().enumerate();
        let own =
            own.map(|(index, margin)| (margin.law(), &saved.numbers()[index * days..][..days]));
        if let Some(laws) = self.laws(own, saved.assets())? {
            let links = Links::new(laws, state.form.law)?;
            Arc::make_mut(&mut state.form).links = Some(Arc::new(links));
        }
        Ok(state)
    }

    #[cfg(feature = "serde")]
    pub(super) fn restore_estimate(
        &self,
        saved: &SavedCovariance,
        window: PanelView<'_>,
    ) -> Result<Parts, CovarianceError> {
        let state = self.restore(saved)?;
        let margins = state.restore_fits(saved, window.values().nrows())?;
        self.parts(window, margins, |_| {
            Some((state.form.point.clone(), saved.stop()))
        })
    }
}

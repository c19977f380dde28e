//! The models that [`Auto`](crate::Auto) draws on.
//!
//! Saved states find their members by name, in the roster of their own recipe.

use var_distributions::{SkewT, StudentT};
use var_garch::{Aparch, Cascade, Ewma, Gjr, Inputs, IntoModel, Mean, Model};

use super::team::Named;
use crate::{Evt, Fhs, IntoRiskModel, IntoScaleModel, Pooled};

#[derive(Debug)]
pub(super) struct Seat {
    pub(super) member: Named,
    pub(super) weight: Weight,
}

/// A member's say in the forecast for one period, and in that for several.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weight {
    one: f64,
    several: f64,
}

impl Weight {
    pub(super) fn at(self, horizon: usize) -> f64 {
        if horizon > 1 { self.several } else { self.one }
    }
}

#[derive(Debug)]
pub(super) struct Roster {
    /// The first of these that can be fitted is the yardstick for the others. None can run away.
    pub(super) anchors: Vec<Seat>,
    /// Each of these is fitted if the window has its inputs.
    pub(super) others: Vec<Seat>,
}

fn seat<Kind>(weight: f64, model: impl IntoRiskModel<Kind>) -> Seat {
    let member = Named::new(model.into_risk_model());
    let weight = Weight {
        one: weight,
        several: weight,
    };
    Seat { member, weight }
}

impl Roster {
    /// That of the first recipe.
    pub(super) fn first(mean: &Mean) -> Self {
        let with_mean = |model: Model| model.mean(mean.clone());
        let cascade = with_mean(Cascade.errors(StudentT::fixed(7.0)));
        let tenth = Evt::worst(0.1).expect("a tenth is a share");
        let gjr = with_mean(Gjr::new(1, 1).errors(SkewT::estimated()));
        let aparch = with_mean(Aparch::new(1, 1).errors(StudentT::estimated()));
        let mut threshold = seat(1.0, aparch.fix("delta", 1.0));
        threshold.member.name = format!("{} at delta 1", threshold.member.name).into();
        Self {
            anchors: vec![
                seat(2.0, cascade.clone().quantile(tenth)),
                seat(2.0, cascade.quantile(Fhs::default())),
                seat(2.0, Ewma::new(0.97).errors(StudentT::fixed(5.0))),
            ],
            others: vec![
                seat(1.0, gjr.clone()),
                threshold,
                seat(3.0, gjr.input(Inputs::RANGE)),
            ],
        }
    }

    /// That of the second has the same models, but the cascade's tails are pooled. Its decays are
    /// set for tomorrow, where it has most of the say. Further ahead it counts as one of the others.
    pub(super) fn second(mean: &Mean) -> Self {
        let mut roster = Self::first(mean);
        let cascade = Cascade.errors(StudentT::fixed(7.0)).mean(mean.clone());
        roster
            .anchors
            .splice(..2, [seat(1.0, cascade.quantile(Pooled::default()))]);
        for anchor in &mut roster.anchors {
            anchor.weight = Weight {
                one: 3.0,
                several: 1.0,
            };
        }
        roster.others[2].weight = Weight {
            one: 4.0,
            several: 1.0,
        };
        roster
    }
}

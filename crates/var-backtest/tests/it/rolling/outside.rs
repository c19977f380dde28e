//! Models and methods defined outside the library.

use approx::assert_relative_eq;
use var_backtest::Rolling;
use var_garch::{Context, Ewma, IntoModel, Parameter, VolatilityModel};
use var_quantile::{
    Caveat, Fhs, HorizonMethod, IntoScaleModel, QuantileMethod, ResidualFit, RiskError, RiskModel,
    Sample,
};

use super::turbulent;

/// EWMA with an estimated decay, which breaks down above the given value, inside its bounds.
#[derive(Debug, Clone, Copy)]
struct Smoothing(f64);

impl VolatilityModel for Smoothing {
    fn name(&self) -> String {
        "smoothing".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("decay", 0.5, 0.999).starting_at(0.6)]
    }

    fn rescale(&self, _: &mut [f64], _: f64) {}

    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        let decay = parameters[0];
        let decay = if decay > self.0 { f64::NAN } else { decay };
        state[0] = decay * state[0] + (1.0 - decay) * shock * shock;
    }
}

#[derive(Debug)]
struct Empirical;

impl QuantileMethod for Empirical {
    fn name(&self) -> String {
        "empirical".into()
    }

    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        Ok(ResidualFit::new(Sample::new(residuals)?))
    }
}

#[test]
fn an_outside_model_and_method_agree_with_their_built_in_twins() {
    let paths = HorizonMethod::Simulated(1000);
    let models: Vec<Box<dyn RiskModel>> = vec![
        Box::new(
            Smoothing(1.0)
                .fix("decay", 0.94)
                .quantile(Empirical)
                .horizon_method(paths),
        ),
        Box::new(
            Ewma::new(0.94)
                .quantile(Fhs::default())
                .horizon_method(paths),
        ),
    ];
    let rolling = Rolling::window(600).models(models).horizons([1, 10]);
    let study = rolling.refit(5).run(&turbulent(700, 1)).unwrap();
    let forecasts: Vec<_> = study.forecasts().collect();
    assert_eq!(forecasts[0].name(), "smoothing/empirical(paths=1000)");
    for (outside, built_in) in forecasts[..2].iter().zip(&forecasts[2..]) {
        assert_relative_eq!(outside.var(), built_in.var(), max_relative = 1e-10);
    }
    assert_eq!(study.notes(), [""; 0]);
}

#[test]
fn a_fit_that_did_not_converge_is_used_and_flagged() {
    let rolling = Rolling::window(600).model(Smoothing(0.7)).refit(20);
    let study = rolling.run(&turbulent(700, 2)).unwrap();
    let row = &study.rows()[0];
    assert_eq!((row.missing(), row.failed_fits().len()), (0, 0));
    let (caveat, days) = row.caveats().next().unwrap();
    assert_eq!((caveat, days.len() % 20), (Caveat::NotConverged, 0));
    assert!(study.notes()[0].ends_with("the fit did not converge"));
}

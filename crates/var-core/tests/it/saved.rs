use std::sync::Arc;

use serde_json::{Value, json};
use var_core::Result;
use var_core::ndarray::Array2;
use var_core::numerics::Random;
use var_core::quantile::{
    Ahead, Average, Day, Forecast, FromWindow, History, Memory, ResidualFit, RiskError,
    RiskForecaster, Sample, SavedState, Window,
};
use var_core::saved::{Kind, MAX_JSON_BYTES, SaveError, Saveable, Saved};

use var_core::prelude::*;

pub(crate) const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1");
const LATER: [f64; 4] = [-2.5, 0.3, 1.7, -0.1];

fn returns(days: usize) -> Vec<f64> {
    let process = Garch::new(1, 1).errors(StudentT::fixed(6.0));
    let process = process.forecaster(&[0.05, 0.1, 0.85, 6.0], 1.0).unwrap();
    process.simulate(days, 3).unwrap().returns().to_vec()
}

fn panel(days: usize) -> ReturnPanel {
    let (market, mut random) = (returns(days), Random::seeded(5));
    let values = Array2::from_shape_fn((days, 3), |(day, _)| market[day] + random.normal());
    ReturnPanel::new(&values).unwrap()
}

/// Through JSON, and then through a binary format that does not describe itself.
fn stored(work: &impl Saveable) -> Result<Saved> {
    let saved = Saved::from_json(Saved::new(work)?.to_json()?)?;
    Ok(postcard::from_bytes(&postcard::to_allocvec(&saved).unwrap()).unwrap())
}

fn fixture(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(format!("{FIXTURES}/{name}.json")).unwrap()).unwrap()
}

fn load<T: Saveable>(json: &Value) -> Result<T, SaveError> {
    Saved::from_json(json.to_string())?.load()
}

fn figures(model: &FittedRisk) -> Result<[Risk; 2]> {
    let level = Level::confidence(0.95)?;
    let ahead = model.forecast(5)?.risk(level, Tail::Right)?;
    Ok([model.risk(level, Tail::Left)?, ahead])
}

fn tuned() -> Model {
    Gjr::new(1, 1)
        .errors(StudentT::estimated())
        .mean(Mean::ar(1))
        .bound("ar1", 0.0, f64::INFINITY)
        .fix("nu", 7.0)
        .weights(Weights::linear(1.0, 3.0))
        .start_rule(StartRule::Backcast)
}

#[test]
fn specifications_keep_their_settings() -> Result<()> {
    assert!(stored(&tuned())?.load::<Model>()?.same_as(&tuned()));

    let joint: [CovarianceModel; 3] = [
        Dcc::asymmetric(2, 1)
            .margins_by_asset([tuned(), Ewma::new(0.9).into()])
            .into(),
        GoGarch::default()
            .margins(tuned())
            .seed(4)
            .components(2)
            .into(),
        MultivariateEwma::new(0.97)
            .errors(JointLaw::FixedT(5.0))
            .into(),
    ];
    for model in joint {
        assert!(stored(&model)?.load::<CovarianceModel>()?.same_as(&model));
    }

    let risk = tuned()
        .quantile(Evt::worst(0.1)?)
        .horizon_method(HorizonMethod::Simulated(70));
    let loaded: Filtered = stored(&risk)?.load()?;
    assert_eq!(format!("{loaded:?}"), format!("{risk:?}"));
    Ok(())
}

#[test]
fn a_fit_comes_back_whole() -> Result<()> {
    let fit = tuned().fit(&returns(400))?;
    let loaded: Fit = stored(&fit)?.load()?;
    assert_eq!(loaded.variances(), fit.variances());
    assert_eq!(loaded.to_string(), fit.to_string());
    Ok(())
}

#[test]
fn fitted_risk_models_go_on_to_the_bit() -> Result<()> {
    let (panel, portfolio) = (panel(300), Portfolio::new([0.5, 0.8, -0.3])?);
    let history = History::portfolio(&panel, &portfolio)?;
    let names = "hs hs(100,paths=200) agehs(0.99) caviar(as) ma ewma/cf arma(1,1)+egarch-t \
        component/evt(0.1) garch/fhs(newest=3) aparch/t gjr(horizon=overlapping) \
        dcc(paths=200)-t cdcc(gjr,paths=200) cov mewma ogarch(k=2,paths=200) gogarch(paths=200) \
        ms(gjr-t,paths=200) ms(garch)/fhs(paths=200) auto avg(hs,avg(ewma/fhs,mewma),agehs)";
    for name in names.split_whitespace() {
        let mut live = FittedRisk::new(&NamedModel::new(name)?, &history.whole())?.seed(9);
        for value in LATER {
            let mut loaded: FittedRisk = stored(&live)?.load()?;
            for model in [&mut live, &mut loaded] {
                model.update_assets(&[value, 0.5 * value, 0.2])?;
            }
            assert_eq!(loaded.name(), live.name());
            assert_eq!(figures(&loaded)?, figures(&live)?, "{name}");
        }
    }
    Ok(())
}

#[test]
fn results_come_back_equal() -> Result<()> {
    let rolling = Rolling::window(100).model(Historical::default());
    let study = rolling
        .model(Ewma::default())
        .horizons([1, 5])
        .run(&returns(400))?;
    let (comparison, scores) = (
        study.compare()?,
        study.test(&var_core::backtest::all_tests()),
    );
    assert_eq!(stored(&study)?.load::<Study>()?, study);
    assert_eq!(stored(&comparison)?.load::<Comparison>()?, comparison);
    assert_eq!(stored(&scores)?.load::<Scorecard>()?, scores);
    Ok(())
}

/// It has a built-in model's name and parameters, but not its recursion.
#[derive(Debug)]
struct Impostor;

impl VolatilityModel for Impostor {
    fn name(&self) -> String {
        "garch".into()
    }
    fn parameters(&self) -> Vec<Parameter> {
        Garch::new(1, 1).parameters()
    }
    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }
    fn step(&self, p: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        state[0] = p[0] + p[1] * shock.min(0.0).powi(2) + p[2] * state[0];
    }
}

#[derive(Debug)]
struct Mirrored;

impl QuantileMethod for Mirrored {
    fn name(&self) -> String {
        "mirrored".into()
    }
    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        let both: Vec<f64> = residuals.iter().flat_map(|&z| [z, -z]).collect();
        Ok(ResidualFit::new(Sample::new(both)?))
    }
}

#[test]
fn parts_of_ones_own_have_to_be_supplied() -> Result<()> {
    let live = Impostor.quantile(Mirrored).fit(&returns(300))?;
    let lacks = |saved: &Saved| match saved.load::<FittedRisk>() {
        Err(SaveError::NotSupplied { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    let saved = stored(&live)?.supply(Garch::new(1, 1));
    assert_eq!(lacks(&saved), "garch");
    let saved = saved.supply(Impostor);
    assert_eq!(lacks(&saved), "mirrored");
    assert_eq!(
        figures(&saved.supply_quantile(Mirrored).load()?)?,
        figures(&live)?
    );

    let joint = CovarianceModel::from(Ccc::default().margins(Impostor));
    let live = joint.fit(&panel(300))?.forecaster().clone();
    let loaded: CovarianceForecaster = stored(&live)?.supply(Impostor).load()?;
    assert_eq!(loaded.next_covariance(), live.next_covariance());
    Ok(())
}

#[test]
fn the_states_of_a_rolling_study_go_on_to_the_bit() -> Result<()> {
    let (returns, level) = (returns(300), Level::confidence(0.95)?);
    let (history, targets) = (History::new(&returns)?, [(level, Tail::Left)]);
    let window = history.whole().expanding(true).with_targets(&targets);
    for name in [
        "hs",
        "agehs(0.99)",
        "ma",
        "caviar(as)",
        "avg(hs, caviar(sav))",
    ] {
        let mut live = FittedRisk::new(&NamedModel::new(name)?, &window)?;
        live.update(-4.0)?;
        let mut loaded: FittedRisk = stored(&live)?.load()?;
        for value in LATER {
            live.update(value)?;
            loaded.update(value)?;
        }
        assert_eq!(figures(&loaded)?, figures(&live)?, "{name}");
    }
    Ok(())
}

/// Twice the size of the last return, as a model of one's own that may save itself.
#[derive(Debug, Clone, Copy)]
struct Echo {
    last: f64,
    saves: bool,
}

impl RiskModel for Echo {
    fn name(&self) -> String {
        "hs".into()
    }
    fn estimate(&self, window: &Window<'_>, _: &mut Memory) -> Fitted {
        let last = window.values()[window.values().len() - 1];
        Ok(Box::new(Self { last, ..*self }))
    }
    fn restore(&self, state: &SavedState) -> Fitted {
        let last = state.read()?;
        Ok(Box::new(Self { last, ..*self }))
    }
}

type Fitted = Result<Box<dyn RiskForecaster>, RiskError>;

impl RiskForecaster for Echo {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.last = day.value();
        Ok(())
    }
    fn forecast(&self, horizon: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let next = Forecast::scaled(0.0, 2.0 * self.last.abs(), Arc::new(Law::normal()));
        Ok(next.by_root_time(horizon))
    }
    fn save(&self) -> Result<SavedState, RiskError> {
        SavedState::new(&if self.saves { self.last } else { f64::NAN })
    }
}

#[test]
fn a_risk_model_of_ones_own_can_opt_in() -> Result<()> {
    let (last, saves) = (0.0, true);
    let worst = FromWindow::new("worst", |all, _, _| Ok(Risk::new(all[0].abs(), None)));
    let model = Average::of(Echo { last, saves })
        .and(worst.clone())
        .and(Historical::default());
    let live = model.fit(&returns(300))?;
    let saved = stored(&live)?.supply_risk_model(worst);
    let lacking = saved.load::<FittedRisk>().unwrap_err();
    assert!(matches!(lacking, SaveError::NotSupplied { name, .. } if name == "hs"));
    let loaded: FittedRisk = saved.supply_risk_model(Echo { last, saves }).load()?;
    assert_eq!(figures(&loaded)?, figures(&live)?);
    Ok(())
}

#[test]
fn what_could_not_be_loaded_is_not_saved() -> Result<()> {
    let (last, saves) = (0.0, false);
    let live = Average::of(Echo { last, saves }).fit(&returns(300))?;
    assert!(matches!(Saved::new(&live), Err(SaveError::Unsaveable(_))));
    let invalid = Garch::new(1, 1).fix("alpha", f64::NAN);
    assert!(matches!(
        Saved::new(&invalid),
        Err(SaveError::Unsaveable(_))
    ));
    Ok(())
}

#[test]
fn bad_input_is_a_typed_error() {
    let good = fixture("forecaster");
    let text = good.to_string();
    for cut in 0..text.len() {
        assert!(matches!(
            Saved::from_json(&text[..cut]),
            Err(SaveError::Damaged(_))
        ));
    }
    assert!(matches!(
        load::<Fit>(&good),
        Err(SaveError::OtherKind {
            found: Kind::Forecaster,
            wanted: Kind::Fit
        })
    ));
    assert!(matches!(
        Saved::from_json(vec![0; MAX_JSON_BYTES + 1]),
        Err(SaveError::TooLarge)
    ));

    let newer = json!({"a": 1, "format": "var-core", "version": 2, "work": {"novelty": []}});
    assert!(matches!(
        load::<Model>(&newer),
        Err(SaveError::NewerVersion { found: 2 })
    ));
    let message = serde_json::from_value::<Saved>(newer)
        .unwrap_err()
        .to_string();
    assert!(message.contains("format version 2"), "{message}");

    for (place, value) in [
        ("/format", json!("other")),
        ("/version", json!(0)),
        (
            "/work/forecaster/state/model/volatility",
            json!("garch(999,1)"),
        ),
        ("/work/forecaster/state/parameters/1/1", json!(-0.1)),
        ("/work/forecaster/state/parameters/2/1", json!(1.5)),
        ("/work/forecaster/state/state/volatility", json!([])),
        ("/work/forecaster/state/state/volatility/0", json!(-1.0)),
    ] {
        let mut damaged = good.clone();
        *damaged.pointer_mut(place).unwrap() = value;
        assert!(
            matches!(load::<Forecaster>(&damaged), Err(SaveError::Damaged(_))),
            "{place}"
        );
    }
}

#[cfg(feature = "files")]
#[test]
fn files_hold_the_same_json() -> Result<()> {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("model.json");
    Saved::new(&tuned())?.write_json(&path)?;
    assert!(Saved::read_json(&path)?.load::<Model>()?.same_as(&tuned()));
    let error = Saved::read_json(path.with_file_name("absent.json")).unwrap_err();
    assert!(error.to_string().contains("absent.json"));
    Ok(())
}

/// These files are never rewritten: a release that cannot load them has broken its users' files.
#[test]
fn the_files_of_version_1_load() -> Result<()> {
    assert!(load::<Model>(&fixture("model"))?.same_as(&tuned()));
    let name = load::<CovarianceModel>(&fixture("covariance_model"))?.name();
    assert_eq!(name, "dcc(ar(1)+gjr-t, ewma, p=2)-t");
    let name = load::<Filtered>(&fixture("filtered"))?.name();
    assert_eq!(name, "ar(1)+gjr-t/evt(0.1, horizon=summed)");
    assert_eq!(
        load::<NamedModel>(&fixture("named_model"))?.name(),
        "hs(500)"
    );

    // omega 0.1, alpha 0.1 and beta 0.8, with a next variance of 4.
    let mut live: Forecaster = load(&fixture("forecaster"))?;
    live.update(-3.0)?;
    approx::assert_relative_eq!(live.next_variance(), 0.1 + 0.9 + 3.2, max_relative = 1e-14);

    let level = Level::confidence(0.9)?;
    let var = |name| -> Result<f64> {
        Ok(load::<FittedRisk>(&fixture(name))?
            .risk(level, Tail::Left)?
            .var())
    };
    let fit: Fit = load(&fixture("fit"))?;
    let joint: CovarianceForecaster = load(&fixture("covariance_forecaster"))?;
    let study: Study = load(&fixture("study"))?;
    let scores: Scorecard = load(&fixture("scorecard"))?;
    let comparison: Comparison = load(&fixture("comparison"))?;
    let found = [
        fit.log_likelihood(),
        joint.portfolio(&[0.5, 0.8, -0.3], 3)?.variance,
        var("fitted_risk")?,
        var("fitted_risk_direct")?,
        var("fitted_risk_joint")?,
        load::<Forecasts>(&fixture("forecasts"))?.mean_var(),
        study.rows()[1].next_risk().unwrap().var(),
        scores.rows()[0]
            .outcome("kupiec")
            .unwrap()
            .p_value()
            .unwrap(),
        comparison.entries()[0].standing().unwrap().loss,
    ];
    // As they were before saving.
    let expected = [
        -142.85607477752444,
        4.920771290942454,
        1.4807231496168825,
        1.17,
        1.6556732560231182,
        1.338,
        0.9218143692778226,
        0.04008175214527519,
        0.13805,
    ];
    approx::assert_relative_eq!(&found[..], &expected[..], max_relative = 1e-10);
    Ok(())
}

/// The first release wrote these from the JSON files. They have no field names to go by.
#[test]
fn the_binary_files_of_version_1_load_whole() -> Result<()> {
    let mut count = 0;
    for file in std::fs::read_dir(format!("{FIXTURES}-postcard"))? {
        let path = file?.path();
        let (name, bytes) = (
            path.file_stem().unwrap().to_str().unwrap(),
            std::fs::read(&path)?,
        );
        let (binary, rest): (Saved, _) = postcard::take_from_bytes(&bytes).expect(name);
        assert!(rest.is_empty(), "{name}");
        let text = Saved::from_json(fixture(name).to_string())?;
        assert_eq!(binary.to_json()?, text.to_json()?, "{name}");
        count += 1;
    }
    assert_eq!(count, 14);
    Ok(())
}

/// Forms that the first release did not have. These files are never rewritten either.
#[test]
fn the_later_forms_of_version_1_load() -> Result<()> {
    let read = |name: &str| -> Result<Saved> {
        Ok(Saved::from_json(std::fs::read(format!(
            "{FIXTURES}-later/{name}.json"
        ))?)?)
    };
    // As they were before saving.
    for (name, expected) in [
        ("auto", 1.7163443157776452),
        ("average", 1.8361266919092463),
        ("copula", 1.6734621509948266),
        ("input", 1.6412174865753402),
        ("joint_filtered", 1.7000516625580393),
        ("realised", 1.6830749963110112),
        ("vector_mean", 1.9909412846734638),
    ] {
        let risk = read(name)?
            .load::<FittedRisk>()?
            .risk(Level::confidence(0.9)?, Tail::Left)?;
        approx::assert_relative_eq!(risk.var(), expected, max_relative = 1e-6);
    }
    let study: Study = read("study")?.load()?;
    assert_eq!(
        study.rows()[0].next_risk().unwrap().var(),
        3.180078379593355
    );
    assert!(study.parameter_path("garch", "beta").is_some());
    Ok(())
}

/// The second release ended a study's fingerprint at its hash, and did not mark it.
#[test]
fn a_binary_study_of_the_second_release_loads() -> Result<()> {
    let json = std::fs::read(format!("{FIXTURES}-later/study.json"))?;
    let fields: Value = serde_json::from_slice(&json).unwrap();
    let number = |name: &str| {
        fields["work"]["study"]["fingerprint"][name]
            .as_u64()
            .unwrap()
    };
    let then = postcard::to_allocvec(&(number("returns"), number("hash"))).unwrap();
    let mark = postcard::to_allocvec(&u32::MAX).unwrap();
    let now = [&mark[..], &then, &[0, 0]].concat();

    let saved = Saved::from_json(json)?;
    let mut bytes = postcard::to_allocvec(&saved).unwrap();
    let at = bytes.windows(now.len()).position(|it| it == now).unwrap();
    bytes.splice(at..at + now.len(), then);
    let binary: Saved = postcard::from_bytes(&bytes).unwrap();
    assert_eq!(binary.load::<Study>()?, saved.load::<Study>()?);
    Ok(())
}

/// The second release's verdict began with one mark, and ended before the recommendation.
#[test]
fn a_binary_verdict_of_the_second_release_loads() {
    let names = vec!["hs".to_owned()];
    let none = Vec::<String>::new();
    let first = (
        Some("\u{2}"),
        Some("hs"),
        0_u8,
        &names,
        Some("hs"),
        &names,
        &none,
    );
    let bytes = postcard::to_allocvec(&(first, &none, &none, 3_usize)).unwrap();
    let (verdict, rest): (var_core::backtest::Verdict, _) =
        postcard::take_from_bytes(&bytes).unwrap();
    assert!(rest.is_empty() && verdict.findings == 3 && verdict.recommended.is_none());
    assert!(verdict.headline().contains("hs needs the least capital"));
}

#[cfg(all(unix, feature = "files"))]
#[test]
fn a_file_is_replaced_and_never_written_into() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("model.json");
    std::fs::write(&path, "old")?;
    let reader = std::fs::File::open(&path)?;
    Saved::new(&tuned())?.write_json(&path)?;
    assert_eq!(std::io::read_to_string(reader)?, "old");
    assert!(Saved::read_json(&path)?.load::<Model>()?.same_as(&tuned()));
    Ok(())
}

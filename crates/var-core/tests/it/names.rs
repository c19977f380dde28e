use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use var_core::names::{MAX_LENGTH, MAX_NESTING};
use var_core::prelude::*;

fn shortest(name: &str) -> String {
    let model = NamedModel::new(name).unwrap_or_else(|error| panic!("{error}"));
    model.to_string()
}

#[test]
fn a_name_gives_the_model_that_code_builds() -> var_core::Result<()> {
    let gjr_t = Gjr::new(1, 1).errors(StudentT::estimated());
    let same = |name: &str, built: std::sync::Arc<dyn RiskModel>| {
        let named = NamedModel::new(name).unwrap();
        assert_eq!(named.name(), built.name());
        assert_eq!(shortest(&built.name()), built.name());
        if let Some(scale) = built.scale_model() {
            assert!(scale.same_as(named.scale_model().unwrap()), "{name}");
        }
    };
    macro_rules! check {
        ($($name:literal => $model:expr,)*) => { $(same($name, $model.into_risk_model());)* };
    }
    check! {
        "ma(500)" => MovingAverage::new(500),
        "ewma(estimated)" => Ewma::estimated(),
        "arch(5)" => Garch::arch(5),
        "egarch(q=3, p=2)-skewt(xi=0.9, nu=5)" => Egarch::new(2, 3).errors(SkewT::fixed(5.0, 0.9)),
        "ar(1)+inmean+garch" => Garch::new(1, 1).mean(Mean::ar(1).with_volatility()),
        "inmean+ngarch-jsu(-0.5,15e-1)" => Ngarch::new().mean(Mean::in_mean()).errors(Jsu::fixed(-0.5, 1.5)),
        "garch/gh" => Garch::new(1, 1).quantile(LawEstimator::new(Gh::estimated())),
        "gjr-t/t(5, standardised=true)" => gjr_t.clone().quantile(LawEstimator::new(StudentT::fixed(5.0)).standardised()),
        "gjr-t/fhs(newest=3, paths=100)" => gjr_t.clone().quantile(Fhs::time_weighted(3.0)?).horizon_method(HorizonMethod::Simulated(100)),
        "gjr(horizon=summed)-t" => gjr_t.clone().horizon_method(HorizonMethod::SummedVariance),
        "component/evt(0.1)" => Component::new().quantile(Evt::worst(0.1)?),
        "hs(500, quantile=linear, horizon=root)" => Historical::last(500).rule(SampleQuantile::Linear).horizon_method(HorizonMethod::RootTime),
        "agehs(0.98)" => AgeWeighted::new(0.98)?,
        "caviar(as)" => Caviar::AsymmetricSlope,
        "dcc(gjr, p=2, likelihood=composite)" => Dcc::new(2, 1).margins(Gjr::new(1, 1)).composite(),
        "cdcc(gjr-t)-t(6)" => Dcc::corrected(1, 1).margins(gjr_t.clone()).errors(JointLaw::FixedT(6.0)),
        "adcc-t/fhs" => Dcc::asymmetric(1, 1).errors(JointLaw::StudentT).quantile(Fhs::default()),
        "ccc(garch, gjr-t)" => Ccc::default().margins_by_asset([Garch::new(1, 1).into(), gjr_t.clone()]),
        "ogarch(k=3)" => OGarch::default().components(3),
        "gogarch(gjr-t, seed=7)/cf" => GoGarch::default().margins(gjr_t.clone()).seed(7).quantile(CornishFisher),
        "mewma(0.97)-t" => MultivariateEwma::new(0.97).errors(JointLaw::StudentT),
        "auto" => var_core::quantile::Auto::default(),
        "cascade-t(7)/evt(0.1)" => var_core::quantile::Cascade.errors(StudentT::fixed(7.0)).quantile(Evt::worst(0.1)?),
        "AVG(gjr-t,hs)" => var_core::quantile::Average::of(gjr_t.clone()).and(Historical::default()),
        "ms(gjr-t)/evt" => MarkovSwitching::new(Gjr::new(1, 1)).errors(StudentT::estimated()).quantile(Evt::default()),
        "cov" => SampleCovariance::default(),
    }
    Ok(())
}

#[test]
fn a_law_and_a_volatility_model_may_share_a_parameter_name() -> var_core::Result<()> {
    for (name, own, of_law) in [
        ("gjr-jsu", "gamma", "law_gamma"),
        ("aparch-jsu", "delta", "law_delta"),
        ("component-nig", "rho", "law_rho"),
        ("ewma(estimated)-gh", "lambda", "law_lambda"),
    ] {
        let names = NamedModel::new(name)?
            .volatility_model()
            .unwrap()
            .parameter_names()?;
        assert!(
            names.contains(&own.into()) && names.contains(&of_law.into()),
            "{names:?}"
        );
    }
    Ok(())
}

#[test]
fn other_spellings_display_as_the_shortest() {
    for (name, expected) in [
        (" Const + GARCH ( 1 , 1 ) - Normal ", "const+garch"),
        ("zero+ewma(0.94)/law", "ewma"),
        ("garch(3,0)", "arch(3)"),
        ("const+ar+igarch(1,1)", "ar(1)+igarch"),
        ("inmean+arma(1,1)+gjr", "arma(1,1)+inmean+gjr"),
        ("const+dcc(2,1)", "dcc(const+garch, p=2)"),
        ("ogarch(2)-t", "ogarch(garch-t, k=2)"),
        ("garch(horizon=simulated)", "garch"),
        ("zero+ms", "ms(garch)"),
        ("ms(gjr, paths=9)-t", "ms(gjr-t)/law(paths=9)"),
    ] {
        assert_eq!(shortest(name), expected);
    }
}

#[test]
fn errors_give_the_place_the_cause_and_the_near_word() {
    for (name, position, cause, suggestion) in [
        ("", 0, "expected a model", None),
        ("garh", 0, "not a model", Some("garch")),
        ("nonsense", 0, "choose from garch, ma", None),
        ("garch-skwet", 6, "not a law", Some("skewt")),
        ("garch/fsh", 6, "not a quantile method", Some("fhs")),
        ("cnst+garch", 0, "not a mean", Some("const")),
        ("dcc(likelyhood=full)", 4, "option", Some("likelihood")),
        ("ewma(estimate)", 5, "not a decay", Some("estimated")),
        ("garch(1,1", 9, "expected `,` or `)`", None),
        ("garch(1,1,1)", 10, "too many", None),
        ("garch(p=1,p=2)", 10, "twice", None),
        ("garch(0,1)", 6, "from 1 to 50", None),
        ("garch(1.5)", 6, "whole number", None),
        ("arch(99999999999999999999999)", 5, "from 1 to 50", None),
        ("igarch(2,1)", 7, "only be 1", None),
        ("ewma(1)", 5, "between 0 and 1", None),
        ("garch-t(1e999)", 8, "finite", None),
        ("garch-t(2)", 6, "nu", None),
        ("garch/fhs-t", 9, "expected the end", None),
        ("ar(1)+ar(2)+garch", 6, "already", None),
        ("hs-t", 3, "directly", None),
        ("dcc-skewt", 4, "dcc(garch-skewt)", None),
        ("dcc(dcc)", 4, "of one series", None),
        ("dcc(garch/fhs)", 10, "outside the brackets", None),
        ("garch(horizon=root, paths=9)", 20, "paths", None),
        ("const+ms(garch)", 0, "mean of zero", None),
        ("ms(ar(1)+garch)", 3, "mean of zero", None),
        ("ms(garch, gjr)", 10, "only one", None),
        ("ms(garch-t)-t", 12, "already", None),
        ("ms(ewma)", 0, "nothing to estimate", None),
        ("ms(gjr(x=rv))", 0, "no inputs", None),
        ("ms(garch, 3)", 10, "too many", None),
        ("garch–t", 5, "found `–`", None),
    ] {
        let error = NamedModel::new(name).unwrap_err();
        let found = (error.position(), error.suggestion());
        assert_eq!(found, (position, suggestion), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn names_past_a_limit_are_refused_in_few_words() {
    for (name, cause) in [
        (" ".repeat(MAX_LENGTH) + "garch", "limit"),
        ("dcc(".repeat(MAX_NESTING + 1) + "garch", "nested"),
        ("g".repeat(1000), "too long"),
    ] {
        let message = NamedModel::new(&name).unwrap_err().to_string();
        assert!(message.contains(cause) && message.len() < 200, "{message}");
    }
}

fn one_of(words: &'static str) -> impl Strategy<Value = &'static str> {
    select(words.split('|').collect::<Vec<_>>())
}

fn single_series() -> impl Strategy<Value = String> {
    let volatility = prop_oneof![
        one_of("ma|ma(20)|ewma|ewma(estimated)|igarch|ngarch|component").prop_map(String::from),
        (1e-9..1.0).prop_map(|decay: f64| format!("ewma({decay:e})")),
        (one_of("garch|gjr|egarch|aparch"), 1..4, 0..4)
            .prop_map(|(family, p, q)| format!("{family}({p},{q})")),
    ];
    let mean = one_of("|const+|ar(2)+|arma(0,1)+|inmean+|ar(1)+inmean+");
    let law = one_of("|-normal|-t|-t(4.5)|-skewt|-ged(1.5)|-skewged|-jsu|-nig(-0.1,2)|-gh");
    (mean, volatility, law).prop_map(|(mean, volatility, law)| format!("{mean}{volatility}{law}"))
}

fn any_name() -> impl Strategy<Value = String> {
    let margins = prop::collection::vec(single_series(), 1..3).prop_map(|all| all.join(","));
    let options = one_of(")|,p=2)-t|,q=0,likelihood=composite)-t(8)");
    let scale = prop_oneof![
        single_series(),
        one_of("ms|ms(gjr-t)|ms(egarch(2,1))-skewt").prop_map(String::from),
        (one_of("dcc|cdcc|adcc"), margins, options).prop_map(|(a, b, c)| format!("{a}({b}{c}")),
        (one_of("ogarch|gogarch"), single_series()).prop_map(|(a, b)| format!("{a}({b},k=2)")),
    ];
    let method = one_of(
        "|/fhs|/fhs(quantile=hazen)|/evt(0.08,horizon=overlapping)|/cf|/nig|/t(5,paths=10)|/law(horizon=root)",
    );
    (scale, method).prop_map(|(scale, method)| scale + method)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_displayed_name_reads_back_to_the_same_model(name in any_name()) {
        let model = NamedModel::new(&name)?;
        let mut shouted = model.to_string().to_uppercase();
        for sign in ["(", ")", ",", "/", "=", "+"] {
            shouted = shouted.replace(sign, &format!(" {sign}\t"));
        }
        prop_assert_eq!(format!("{:?}", NamedModel::new(&shouted)?), format!("{model:?}"));
    }

    #[test]
    fn a_damaged_name_is_refused_at_a_place_within_it(
        name in any_name(), place: prop::sample::Index, intruder in "[(),=+/é\\x00-]",
    ) {
        let mut name = name;
        name.insert_str(place.index(name.len()), &intruder);
        match NamedModel::new(&name) {
            Ok(model) => prop_assert_eq!(NamedModel::new(&model.to_string())?, model),
            Err(error) => prop_assert!(name.is_char_boundary(error.position())),
        }
    }
}

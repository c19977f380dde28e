//! The plots of a page, as many as its size allows.

use var_backtest::{Forecasts, ParameterPath};

use crate::document::{Block, Figure, Fold};
use crate::report::section::{Row, Section};
use crate::{Plot, ReportError};

const COVERAGE: f64 = 0.95;
/// About as many forecasts as can be told apart across a plot, and a year of trading days.
const YEAR: usize = 250;

/// The plots of one section.
#[derive(Default, Clone)]
pub(super) struct Figures {
    /// The returns and VaR of the model that the verdict is about.
    pub(super) exceptions: Option<Figure>,
    /// Its cumulative exceptions and hit rate.
    pub(super) course: Option<Figure>,
    /// The end of a long sample, where single days can be seen.
    pub(super) latest: Option<Figure>,
    /// The exceptions of every model.
    pub(super) timeline: Option<Figure>,
    /// The VaR and the cumulative exceptions of the best models, on one axis each.
    pub(super) rivals: Vec<Figure>,
    /// The returns and VaR of each model, or of none.
    pub(super) models: Vec<Option<Figure>>,
}

pub(super) struct Gallery {
    /// One for each section.
    pub(super) figures: Vec<Figures>,
    /// The paths of each model's parameters, under its name.
    pub(super) parameters: Vec<Fold>,
    /// Whether there was room for every plot.
    pub(super) is_complete: bool,
}

type Kind = fn(&Section<'_>, Option<&str>, &mut Figures) -> Result<(), ReportError>;

impl Gallery {
    pub(super) fn empty(sections: usize) -> Self {
        Self {
            figures: vec![Figures::default(); sections],
            parameters: Vec::new(),
            is_complete: false,
        }
    }

    /// Draws one kind of plot for every section before the next kind, until `room` bytes are used.
    pub(super) fn new(
        sections: &[Section<'_>],
        paths: &[ParameterPath],
        unit: Option<&str>,
        room: usize,
    ) -> Result<Self, ReportError> {
        let mut gallery = Self::empty(sections.len());
        let mut used = 0;
        for kind in [exceptions as Kind, timeline, course, latest, rivals, models] {
            for (section, figures) in sections.iter().zip(&mut gallery.figures) {
                let mut more = figures.clone();
                kind(section, unit, &mut more)?;
                used += more.bytes() - figures.bytes();
                if used > room {
                    return Ok(gallery);
                }
                *figures = more;
            }
        }
        let moves =
            |path: &&ParameterPath| path.values.iter().any(|&value| value != path.values[0]);
        let moving: Vec<&ParameterPath> = paths.iter().filter(moves).collect();
        for of_model in moving.chunk_by(|a, b| a.model == b.model) {
            let plots = of_model.iter().map(|path| Plot::parameter_path(path));
            let figure = Figure::in_pairs(plots.collect::<Result<_, _>>()?, 240)?;
            used += figure.bytes();
            if used > room {
                return Ok(gallery);
            }
            gallery.parameters.push(Fold {
                summary: of_model[0].model.clone(),
                is_open: gallery.parameters.is_empty(),
                blocks: vec![Block::Figure(figure)],
            });
        }
        gallery.is_complete = true;
        Ok(gallery)
    }
}

impl Figures {
    fn bytes(&self) -> usize {
        let own = [&self.exceptions, &self.course, &self.latest, &self.timeline];
        let all = own.into_iter().chain(&self.models).flatten();
        all.chain(&self.rivals).map(Figure::bytes).sum()
    }
}

fn featured<'a>(section: &Section<'a>) -> Option<&'a Forecasts> {
    section.featured()?.forecasts()
}

fn returns_plot(forecasts: &Forecasts, unit: Option<&str>) -> Plot {
    let plot = Plot::exceptions(forecasts);
    match unit {
        Some(unit) => plot.y_label(unit),
        None => plot,
    }
}

fn exceptions(
    section: &Section<'_>,
    unit: Option<&str>,
    figures: &mut Figures,
) -> Result<(), ReportError> {
    let caption =
        "A correct model's exceptions are about as many as expected, and do not come in clusters.";
    if let Some(forecasts) = featured(section) {
        let figure = Figure::for_any_screen(returns_plot(forecasts, unit), 360)?;
        figures.exceptions = Some(figure.caption(caption));
    }
    Ok(())
}

fn timeline(
    section: &Section<'_>,
    _: Option<&str>,
    figures: &mut Figures,
) -> Result<(), ReportError> {
    let all: Vec<&Forecasts> = section.rows.iter().filter_map(Row::forecasts).collect();
    if all.len() > 1 {
        let caption = "Tall bars mark spells in which a model fell behind the market.";
        let figure = Figure::for_any_screen(Plot::exception_timeline(all)?, Plot::MIN_SIZE)?;
        figures.timeline = Some(figure.caption(caption));
    }
    Ok(())
}

fn course(
    section: &Section<'_>,
    _: Option<&str>,
    figures: &mut Figures,
) -> Result<(), ReportError> {
    let Some(forecasts) = featured(section) else {
        return Ok(());
    };
    let window = (forecasts.days() / 4).clamp(1, YEAR);
    let plots = vec![
        Plot::cumulative_exceptions(forecasts, COVERAGE)?,
        Plot::hit_rate(forecasts, window, COVERAGE)?,
    ];
    let figure = Figure::in_pairs(plots, 300)?;
    let caption = "The bands hold for each day alone, so a correct model leaves them now and then.";
    figures.course = Some(match forecasts.is_overlapping() {
        true => figure,
        false => figure.caption(caption),
    });
    Ok(())
}

fn rivals(
    section: &Section<'_>,
    unit: Option<&str>,
    figures: &mut Figures,
) -> Result<(), ReportError> {
    // One explosive forecast would flatten every other line.
    let is_tame = |row: &&Row<'_>| row.forecasts().is_some_and(|all| all.explosive() == 0);
    let mut rows: Vec<&Row<'_>> = section.rows.iter().filter(is_tame).collect();
    rows.sort_by_key(|row| {
        (
            !row.is_recommended(),
            row.standing().map_or(usize::MAX, |one| one.rank),
        )
    });
    let all: Vec<&Forecasts> = rows
        .iter()
        .filter_map(|row| row.forecasts())
        .take(Plot::MAX_CURVES)
        .collect();
    if all.len() < 2 {
        return Ok(());
    }
    let left_out = match section.rows.len() - all.len() {
        0 => String::new(),
        others => format!(" Left out as explosive, empty or of lower rank: {others}."),
    };
    let latest = all
        .iter()
        .map(|one| one.slice(one.days().saturating_sub(2 * YEAR)..));
    let latest: Vec<Forecasts> = latest.collect::<Result<_, _>>()?;
    let var = Plot::var_by_model(&latest)?.y_label(unit.unwrap_or("Return"));
    let of_var = format!("The latest {} forecasts.{left_out}", latest[0].days());
    let counts = Plot::cumulative_exceptions_by_model(all, COVERAGE)?;
    let of_counts = format!("A correct model keeps near the expected line.{left_out}");
    figures.rivals = vec![
        Figure::for_any_screen(var, 400)?.caption(of_var),
        Figure::for_any_screen(counts, 400)?.caption(of_counts),
    ];
    Ok(())
}

fn latest(
    section: &Section<'_>,
    unit: Option<&str>,
    figures: &mut Figures,
) -> Result<(), ReportError> {
    if let Some(forecasts) = featured(section).filter(|one| one.days() > 4 * YEAR) {
        let plot = returns_plot(&forecasts.slice(forecasts.days() - YEAR..)?, unit);
        let plot = plot.title(format!("The latest {YEAR} forecasts"));
        let figure = Figure::for_any_screen(plot, 300)?;
        figures.latest = Some(figure.caption("The end of the first plot, enlarged."));
    }
    Ok(())
}

fn models(
    section: &Section<'_>,
    unit: Option<&str>,
    figures: &mut Figures,
) -> Result<(), ReportError> {
    let shown = featured(section);
    for row in &section.rows {
        let forecasts = row
            .forecasts()
            .filter(|&forecasts| shown != Some(forecasts));
        let figure = |forecasts| Figure::scrolling(&returns_plot(forecasts, unit).size(880, 300));
        figures.models.push(forecasts.map(figure).transpose()?);
    }
    Ok(())
}

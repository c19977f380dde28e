//! The layout of a plot: titles and legend above, the axes around the rest.

use maud::{Markup, html};
use plotters::coord::CoordTranslate;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Ruler, Scale};
use super::layer::{Ink, Layer, Point, Reach, Shape};
use super::paint::{self, Area, Dot, Drawn, FINE, Sheet};
use super::{Plot, thin};
use crate::ReportError;
use crate::text::printable;

// Lengths are in pixels.
const EDGE: i32 = 12;
const RIGHT_EDGE: i32 = 34;
const TITLE_SIZE: i32 = 15;
const TEXT_SIZE: i32 = 12;
const LINE_HEIGHT: i32 = 19;
const ROW_HEIGHT: i32 = 24;
const SAMPLE_WIDTH: i32 = 26;

const TEXT: RGBColor = RGBColor(0x1d, 0x25, 0x30);
const SOFT: RGBColor = RGBColor(0x55, 0x60, 0x6e);
const GRID: RGBColor = RGBColor(0xe8, 0xeb, 0xef);

type Frame = Cartesian2d<Ruler, Ruler>;

pub(super) fn svg(plot: &Plot) -> Result<String, ReportError> {
    let layout = Layout::of(plot)?;
    let (width, height) = (layout.width, layout.height);
    let sheet = Sheet((width * FINE) as u32, (height * FINE) as u32);
    let (axes, frame) = sheet.draw(|area| layout.draw(area))?;
    let svg = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (sheet.0) " " (sheet.1) } role="img" {
            title {
                (printable(&plot.title))
                @if !plot.subtitle.is_empty() { ": " (printable(&plot.subtitle)) }
            }
            (axes)
            @for layer in &plot.layers { (shape(sheet, &frame, layer, plot.x.is_time())?) }
            @for key in &layout.keys { (key.sample(sheet)?) }
        }
    };
    Ok(svg.into_string() + "\n")
}

/// An entry of the legend.
struct Key<'a> {
    layer: &'a Layer,
    text: String,
    /// The left end of its sample.
    at: Dot,
}

struct Layout<'a> {
    plot: &'a Plot,
    width: i32,
    height: i32,
    keys: Vec<Key<'a>>,
    /// The room above the axes, and for the labels left of and below them.
    top: i32,
    left: i32,
    bottom: i32,
    x: Ruler,
    y: Ruler,
}

impl<'a> Layout<'a> {
    fn of(plot: &'a Plot) -> Result<Self, ReportError> {
        let (width, height) = (plot.size.0 as i32, plot.size.1 as i32);
        let titles = EDGE + LINE_HEIGHT * (1 + i32::from(!plot.subtitle.is_empty()));
        let keys = legend(plot, width, titles + 12);
        let top = keys.last().map_or(titles, |key| key.at.1 + 8) + 10;
        let room_for = |label: &str| if label.is_empty() { 0 } else { LINE_HEIGHT + 2 };
        let bottom = 22 + room_for(&plot.x.label);
        let least = match &plot.y.scale {
            Scale::Rows(names) => ROW_HEIGHT * names.len() as i32,
            _ => 100,
        };
        let tall = least.max(height - top - bottom - EDGE);
        let corners = || plot.layers.iter().flat_map(Layer::corners);
        let mut y = plot
            .y
            .ruler(corners().map(|(_, y)| y), 0.04, (tall / 32) as usize)?;
        for (_, label) in &mut y.ticks {
            *label = fitted(label, width / 3, TEXT_SIZE);
        }
        let widest = y
            .ticks
            .iter()
            .map(|(_, label)| text_width(label, TEXT_SIZE));
        let left = widest.max().unwrap_or(0) + 8 + room_for(&plot.y.label);
        let labels = ((width - EDGE - left - RIGHT_EDGE) / 72).max(3);
        let margin = if plot.x.is_time() { 0.0 } else { 0.02 };
        Ok(Self {
            plot,
            width,
            height: top + tall + bottom + EDGE,
            keys,
            top,
            left,
            bottom,
            x: plot
                .x
                .ruler(corners().map(|(x, _)| x), margin, labels as usize)?,
            y,
        })
    }

    /// Draws the background, the text and the axes.
    fn draw(&self, area: &Area<'_>) -> Drawn<Frame> {
        let (plot, across) = (self.plot, self.width - 2 * EDGE);
        area.fill(&WHITE)?;
        let write = |text: &str, style: TextStyle<'_>, (x, y): Dot| match text {
            "" => Ok(()),
            _ => area.draw_text(
                text,
                &style.pos(Pos::new(HPos::Left, VPos::Center)),
                (x * FINE, y * FINE),
            ),
        };
        let bold = font(TITLE_SIZE).style(FontStyle::Bold).color(&TEXT);
        write(
            &fitted(&plot.title, across, TITLE_SIZE + 1),
            bold,
            (EDGE, EDGE + 7),
        )?;
        let soft = font(TEXT_SIZE).color(&SOFT);
        let subtitle = fitted(&plot.subtitle, across, TEXT_SIZE);
        write(&subtitle, soft.clone(), (EDGE, EDGE + 8 + LINE_HEIGHT))?;
        for Key { text, at, .. } in &self.keys {
            write(
                text,
                font(TEXT_SIZE).color(&TEXT),
                (at.0 + SAMPLE_WIDTH + 6, at.1),
            )?;
        }
        let mut chart = ChartBuilder::on(area)
            .margin(EDGE * FINE)
            .margin_top(self.top * FINE)
            .margin_right(RIGHT_EDGE * FINE)
            .y_label_area_size(self.left * FINE)
            .x_label_area_size(self.bottom * FINE)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let mut mesh = chart.configure_mesh();
        if matches!(plot.y.scale, Scale::Rows(_)) {
            mesh.disable_y_mesh();
        }
        mesh.bold_line_style(GRID.stroke_width(FINE as u32))
            .axis_style(TRANSPARENT)
            .set_all_tick_mark_size(4 * FINE)
            .label_style(soft)
            .x_desc(fitted(&plot.x.label, across - self.left, TEXT_SIZE))
            .y_desc(fitted(&plot.y.label, self.height - self.top, TEXT_SIZE))
            .draw()?;
        Ok(chart.as_coord_spec().clone())
    }
}

/// The entries from left to right, on as many lines as they need from the height `y` down.
fn legend(plot: &Plot, width: i32, mut y: i32) -> Vec<Key<'_>> {
    let (mut keys, mut x) = (Vec::new(), EDGE);
    for layer in plot.layers.iter().filter(|layer| !layer.label.is_empty()) {
        let text = fitted(&layer.label, width - 2 * EDGE - SAMPLE_WIDTH - 6, TEXT_SIZE);
        let length = SAMPLE_WIDTH + 6 + text_width(&text, TEXT_SIZE);
        if x > EDGE && x + length > width - EDGE {
            (x, y) = (EDGE, y + LINE_HEIGHT);
        }
        keys.push(Key {
            layer,
            text,
            at: (x, y),
        });
        x += length + 14;
    }
    keys
}

impl Key<'_> {
    fn sample(&self, sheet: Sheet) -> Result<Markup, ReportError> {
        let (ink, (x, y)) = (self.layer.ink, (self.at.0 * FINE, self.at.1 * FINE));
        let (middle, end) = (x + SAMPLE_WIDTH * FINE / 2, x + SAMPLE_WIDTH * FINE);
        let upright = [[(middle, y - 5 * FINE), (middle, y + 5 * FINE)]];
        Ok(match self.layer.shape {
            Shape::Line(_) => curve(sheet, &[vec![(x, y), (end, y)]], &[(middle, y)], ink)?,
            Shape::Marks(_) => paint::marks(&[(middle, y)], ink),
            Shape::Band(_) => paint::bars(&upright, end - x, ink),
            Shape::Bars { .. } => paint::bars(&upright, 7 * FINE, ink),
        })
    }
}

fn shape(sheet: Sheet, frame: &Frame, layer: &Layer, is_time: bool) -> Result<Markup, ReportError> {
    let dots = |points: &[Point]| -> Vec<Dot> {
        points.iter().map(|point| frame.translate(point)).collect()
    };
    let ends = |&(x, from, to): &Reach| [(x, from), (x, to)].map(|point| frame.translate(&point));
    Ok(match &layer.shape {
        Shape::Line(points) => {
            let runs = if is_time {
                thin::runs(points, |point| point.0)
            } else {
                vec![&points[..]]
            };
            let lines: Vec<_> = runs.into_iter().map(|run| thin::line(&dots(run))).collect();
            let some: Vec<Point> = points
                .iter()
                .copied()
                .step_by(points.len() / 16 + 1)
                .collect();
            curve(sheet, &lines, &dots(&some), layer.ink)?
        }
        Shape::Marks(points) => paint::marks(&thin::marks(&dots(points)), layer.ink),
        Shape::Band(reaches) => {
            let (below, above): (Vec<Dot>, Vec<Dot>) =
                reaches.iter().map(|one| ends(one).into()).unzip();
            let outline = thin::line(&below)
                .into_iter()
                .chain(thin::line(&above).into_iter().rev());
            sheet.areas(&[outline.collect()], layer.ink)?
        }
        Shape::Bars { width, bars } => {
            let (start, y) = (frame.x_spec().range.start, frame.y_spec().range.start);
            let full = frame.translate(&(start + width, y)).0 - frame.translate(&(start, y)).0;
            let ends: Vec<[Dot; 2]> = bars.iter().map(ends).collect();
            paint::bars(
                &ends,
                (full - FINE / 2).clamp(FINE / 2, 40 * FINE),
                layer.ink,
            )
        }
    })
}

fn curve(
    sheet: Sheet,
    lines: &[Vec<Dot>],
    marked: &[Dot],
    ink: Ink,
) -> Result<Markup, ReportError> {
    Ok(html! {
        (sheet.lines(lines, ink)?)
        @if ink.symbol.is_some() { (paint::marks(marked, ink)) }
    })
}

fn font(size: i32) -> FontDesc<'static> {
    // Plotters divides the size by this on the way out.
    ("sans-serif", 1.24 * f64::from(size * FINE)).into_font()
}

/// A generous guess, as the reader's font is unknown.
fn text_width(text: &str, size: i32) -> i32 {
    let hundredths = |character: char| match character {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' | '(' | ')' | '-' | '/' => {
            37
        }
        'm' | 'w' | 'M' | 'W' | '%' | '…' | '\u{1100}'.. => 100,
        'A'..='Z' | '+' | '<' | '=' | '>' | '#' | '&' | '@' => 76,
        _ => 63,
    };
    text.chars().map(hundredths).sum::<i32>() * size / 100
}

/// `text` made printable and, if it is wider than `room`, cut in the middle: names of models tend to
/// differ at their ends.
fn fitted(text: &str, room: i32, size: i32) -> String {
    let whole: Vec<char> = printable(text).chars().collect();
    let cut = |kept: usize| -> String {
        let (start, end) = (&whole[..kept.div_ceil(2)], &whole[whole.len() - kept / 2..]);
        let gap = (kept < whole.len()).then_some(&'…');
        start.iter().chain(gap).chain(end).collect()
    };
    let most = whole.len().min((3 * room / size).max(0) as usize);
    let mut cuts = (0..=most).rev().map(cut);
    cuts.find(|text| text_width(text, size) <= room)
        .unwrap_or_default()
}

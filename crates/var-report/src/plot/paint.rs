//! Lines, bands, marks and bars as SVG.

use maud::{Markup, PreEscaped, html};
use plotters::coord::Shift;
use plotters::prelude::*;

use super::layer::{Ink, Symbol};
use crate::ReportError;

/// Drawing units to the pixel. Plotters rounds to whole units, which would make curves ragged.
pub(super) const FINE: i32 = 4;

/// A point in drawing units, from the top left.
pub(super) type Dot = (i32, i32);

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// The whole plot, in drawing units. Each layer is a sheet of that size, so that a group around it
/// can set what plotters has no style for.
#[derive(Clone, Copy)]
pub(super) struct Sheet(pub(super) u32, pub(super) u32);

impl Sheet {
    pub(super) fn draw<T>(
        self,
        draw: impl FnOnce(&Area<'_>) -> Drawn<T>,
    ) -> Result<(Markup, T), ReportError> {
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, (self.0, self.1)).into_drawing_area();
        let drawn = draw(&area).and_then(|value| area.present().map(|()| value));
        drop(area);
        match drawn {
            Ok(value) => Ok((PreEscaped(svg), value)),
            Err(error) => Err(ReportError::Drawing {
                cause: error.to_string(),
            }),
        }
    }

    pub(super) fn lines(self, lines: &[Vec<Dot>], ink: Ink) -> Result<Markup, ReportError> {
        let style = ink
            .colour
            .stroke_width((ink.weight * f64::from(FINE)) as u32);
        let (sheet, ()) = self.draw(|area| {
            lines.iter().try_for_each(|line| match line[..] {
                // A line of no length shows as a dot, by its round ends.
                [dot] => area.draw(&PathElement::new([dot, dot], style)),
                _ => area.draw(&PathElement::new(&line[..], style)),
            })
        })?;
        let dashes: Vec<String> = ink
            .dashes
            .iter()
            .map(|pixels| (pixels * FINE).to_string())
            .collect();
        let dashes = (!dashes.is_empty()).then(|| dashes.join(" "));
        Ok(
            html! { g stroke-linecap="round" stroke-linejoin="round" stroke-dasharray=[dashes] { (sheet) } },
        )
    }

    pub(super) fn areas(self, outlines: &[Vec<Dot>], ink: Ink) -> Result<Markup, ReportError> {
        let (sheet, ()) = self.draw(|area| {
            let fill = |outline: &Vec<Dot>| area.draw(&Polygon::new(&outline[..], ink.colour));
            outlines.iter().try_for_each(fill)
        })?;
        Ok(sheet)
    }
}

/// Marks, and bars too, share one path: an element for each would make the file five times as large.
pub(super) fn marks(dots: &[Dot], ink: Ink) -> Markup {
    let outline = match ink.symbol {
        Some(Symbol::Diamond) => "m0-14 14 14-14 14-14-14z",
        Some(Symbol::Triangle) => "m0-18 16 28h-32z",
        Some(Symbol::Square) => "m-12-12h24v24h-24z",
        Some(Symbol::Circle) | None => "m0-10a10 10 0 1 0 1 0z",
    };
    html! {
        @if !dots.is_empty() {
            path fill=(hex(ink.colour)) d={ @for (x, y) in dots { "M" (x) " " (y) (outline) } } {}
        }
    }
}

pub(super) fn bars(ends: &[[Dot; 2]], width: i32, ink: Ink) -> Markup {
    html! {
        @if !ends.is_empty() {
            path stroke=(hex(ink.colour)) stroke-width=(width)
                d={ @for [(x, from), (_, to)] in ends { "M" (x) " " (from) "v" (to - from) } } {}
        }
    }
}

fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

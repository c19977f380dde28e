//! Plots that are drawn and ready for a page, whose size is therefore known.

use crate::{Plot, ReportError};

const WIDE: u32 = 880;
const NARROW: u32 = 380;
const HALF: u32 = 420;
/// More than the tags around a figure's drawings take.
const FRAME_BYTES: usize = 128;

#[derive(Clone)]
pub(crate) struct Figure {
    pub(crate) drawings: Drawings,
    pub(crate) caption: Option<String>,
}

/// SVG, and how it is laid out.
#[derive(Clone)]
pub(crate) enum Drawings {
    /// One, which scrolls sideways on a narrow screen.
    Scrolling(String),
    /// Two, of which the style sheet shows one: shrinking the wide one would shrink its text.
    ForAnyScreen { wide: String, narrow: String },
    /// Any number, two to a row.
    InPairs(Vec<String>),
}

impl Figure {
    pub(crate) fn scrolling(plot: &Plot) -> Result<Self, ReportError> {
        Ok(Self::of(Drawings::Scrolling(plot.svg()?)))
    }

    pub(crate) fn for_any_screen(plot: Plot, height: u32) -> Result<Self, ReportError> {
        Ok(Self::of(Drawings::ForAnyScreen {
            wide: plot.clone().size(WIDE, height).svg()?,
            narrow: plot.size(NARROW, height).svg()?,
        }))
    }

    pub(crate) fn in_pairs(plots: Vec<Plot>, height: u32) -> Result<Self, ReportError> {
        let drawn = plots.into_iter().map(|plot| plot.size(HALF, height).svg());
        Ok(Self::of(Drawings::InPairs(
            drawn.collect::<Result<_, _>>()?,
        )))
    }

    fn of(drawings: Drawings) -> Self {
        Self {
            drawings,
            caption: None,
        }
    }

    pub(crate) fn caption(self, caption: impl Into<String>) -> Self {
        let caption = Some(caption.into());
        Self { caption, ..self }
    }

    /// What it adds to the size of a page.
    pub(crate) fn bytes(&self) -> usize {
        let drawn = match &self.drawings {
            Drawings::Scrolling(svg) => svg.len(),
            Drawings::ForAnyScreen { wide, narrow } => wide.len() + narrow.len(),
            Drawings::InPairs(all) => all.iter().map(String::len).sum(),
        };
        drawn + self.caption.as_ref().map_or(0, String::len) + FRAME_BYTES
    }
}

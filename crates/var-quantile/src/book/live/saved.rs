//! A live book as data. It is fitted anew when it loads, as it is after every close.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use var_instruments::Instrument;
use var_returns::{Date, SavedBook, Unrestored};

use super::LiveBook;
use crate::{RiskError, RiskModel, SavedState, Specification};

#[derive(Serialize, Deserialize)]
struct State {
    book: SavedBook,
    window: usize,
    recipe: u32,
    marks: Option<(Date, Vec<(String, f64)>)>,
}

#[doc(hidden)]
impl LiveBook {
    /// Its model.
    pub fn specification(&self) -> Specification {
        self.closed.settings.model.specified()
    }

    /// All else.
    ///
    /// # Errors
    ///
    /// As [`SavedState::new`].
    pub fn save(&self) -> Result<SavedState, RiskError> {
        SavedState::new(&State {
            book: SavedBook::of(&self.closed.book)?,
            window: self.closed.settings.window,
            recipe: self.closed.settings.model.recipe(),
            marks: self.marks().map(|(date, levels)| (date, levels.to_vec())),
        })
    }

    /// The book that gave `state`, with any instrument of a user's taken from `own`.
    ///
    /// # Errors
    ///
    /// If one of those is lacking, or the state is not admissible.
    pub fn restore(
        model: Arc<dyn RiskModel>,
        state: &SavedState,
        own: &[Arc<dyn Instrument>],
    ) -> Result<Self, Unrestored> {
        let state: State = state.read().map_err(Unrestored::damaged)?;
        let model = match model.recipe() == state.recipe {
            true => Some(model),
            false => model.with_recipe(state.recipe),
        };
        let model =
            model.ok_or_else(|| Unrestored::damaged("its recipe is that of a later release"))?;
        let (book, data) = state.book.restore(own)?;
        let mut live = Self::new(model, &book, &data, state.window).map_err(Unrestored::damaged)?;
        if let Some((date, levels)) = state.marks {
            live.mark(date, &levels).map_err(Unrestored::damaged)?;
        }
        Ok(live)
    }
}

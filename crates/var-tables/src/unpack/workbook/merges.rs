//! Gives a label that is merged over several rows to each of them.

use std::collections::{BTreeMap, HashMap};

use super::cell::{Cell, Place};
use crate::error::Result;
use crate::unpack::grid::Grid;

/// Writes a sheet's cells row by row. An amount is never repeated, as it would count twice. Nor is
/// anything in a row with no figure of its own, which is a header's or only makes another taller.
pub(super) struct Filler<'a> {
    merged: &'a HashMap<Place, usize>,
    grid: &'a mut Grid,
    row: usize,
    cells: BTreeMap<usize, Cell>,
    labels: Vec<Label>,
}

struct Label {
    column: usize,
    last_row: usize,
    cell: Cell,
}

impl<'a> Filler<'a> {
    pub(super) fn new(merged: &'a HashMap<Place, usize>, grid: &'a mut Grid) -> Self {
        Self {
            merged,
            grid,
            row: 0,
            cells: BTreeMap::new(),
            labels: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, place: Place, cell: Cell) -> Result<()> {
        if place.row != self.row {
            self.end_row()?;
            self.row = place.row;
            self.labels.retain(|label| label.last_row >= place.row);
        }
        // A number that leads its row is a code, such as a ticker in Tokyo.
        let leads = self.cells.is_empty() && self.labels.is_empty();
        if let Some(&last_row) = self.merged.get(&place)
            && (leads || cell.is_label())
        {
            self.labels.push(Label {
                column: place.column,
                last_row,
                cell: cell.clone(),
            });
        }
        self.cells.insert(place.column, cell);
        Ok(())
    }

    pub(super) fn end_row(&mut self) -> Result<()> {
        let mut cells = std::mem::take(&mut self.cells);
        if !self.labels.is_empty() && cells.values().any(Cell::is_figure) {
            for label in &self.labels {
                cells
                    .entry(label.column)
                    .or_insert_with(|| label.cell.clone());
            }
        }
        for (column, cell) in cells {
            cell.write(self.grid.seek(self.row, column)?);
        }
        Ok(())
    }
}

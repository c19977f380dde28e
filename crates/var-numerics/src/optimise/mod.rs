//! Constrained minimisation.

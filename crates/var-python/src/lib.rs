//! The native part of the Python package `var_core`.
//!
//! It turns plain values into the library's types and back. Frames, warnings and display are in
//! `python/var_core`, where `_native.pyi` describes what is here. Without the feature `python` the
//! crate is empty, so that the workspace builds where there is no Python.
#![cfg(feature = "python")]

mod desk;
mod error;
mod files;
mod fit;
mod job;
mod json;
mod risk;
mod saved;
mod study;
mod survey;
mod table;
mod task;
mod words;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        desk::series_among,
        files::{Book, Reader, check, describe},
        fit::{Fit, Model},
        job::Job,
        risk::{Risk, is_finding},
        saved::{check_output, load, save},
        study::{Study, usual_models},
        survey::survey,
        table::{are_bars, is_in_order},
        task::Task,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

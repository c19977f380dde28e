//! Tables, SVG plots and the HTML report for var-core.

#![forbid(unsafe_code)]

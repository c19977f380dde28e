//! Covariance models (CCC, DCC, O-GARCH, GO-GARCH) for var-core.

#![forbid(unsafe_code)]

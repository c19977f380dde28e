//! Standardised error laws for var-core.

#![forbid(unsafe_code)]

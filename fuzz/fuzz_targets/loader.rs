//! Saved work is refused, or can be used without a panic and gives finite risk.

#![no_main]

#[path = "../../crates/var-core/tests/it/exercise.rs"]
mod exercise;

use exercise::load_and_use;

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    std::hint::black_box(load_and_use(json).unwrap_or_else(|error| error.to_string()));
});

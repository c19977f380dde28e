//! Arithmetic on eight numbers at once, with the instruction set chosen at run time.
//!
//! A kernel is a function that is generic over [`Simd`] and marked `#[inline(always)]`, as is
//! everything it calls, so that all of it is compiled for the instruction set that
//! [`vectorise!`](crate::vectorise) picks. Closures are not covered by that unless they carry the
//! attribute too, so kernels use plain `for` loops.
//!
//! ```
//! use var_numerics::simd::{Row, Simd, ln, load, prelude::*, splat};
//! use var_numerics::vectorise;
//!
//! #[inline(always)]
//! fn sum_of_logs<S: Simd>(simd: S, rows: &[Row]) -> f64 {
//!     let mut sum = splat(simd, 0.0);
//!     for row in rows {
//!         sum += ln(load(simd, row));
//!     }
//!     sum.reduce_sum()
//! }
//!
//! let sum = vectorise!(simd => sum_of_logs(simd, &[[2.0; 8]]));
//! assert!((sum - 256.0_f64.ln()).abs() < 1e-14);
//! ```

mod aligned;
mod maths;

pub use aligned::Aligned;
#[doc(hidden)]
pub use fearless_simd::{Level, dispatch};
pub use fearless_simd::{Simd, prelude};
#[doc(hidden)]
pub use maths::is_outdated;
pub use maths::{LogSum, exp, inverse_sqrt, ln, ln_1p};

use prelude::*;

/// How many numbers a vector holds, on every processor.
pub const LANES: usize = 8;

/// A vector in registers.
pub type Lanes<S> = fearless_simd::f64x8<S>;

/// A vector in memory. `slice.as_chunks()` views a slice as rows.
pub type Row = [f64; LANES];

/// Runs `simd => expression` with the widest instruction set that the processor has.
///
/// Every copy of a kernel adds to the build, so x86-64 has three: AVX-512, AVX2 and, for processors
/// older than 2013, SSE2. A debug build leaves out the first.
#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! vectorise {
    ($simd:pat => $kernel:expr) => {
        match $crate::simd::Level::new() {
            #[cfg(not(debug_assertions))]
            $crate::simd::Level::Avx512(token) => $crate::__run_kernel!(token, $simd => $kernel),
            level => match (level.as_avx2(), level.as_sse2()) {
                (Some(token), _) => $crate::__run_kernel!(token, $simd => $kernel),
                (_, Some(token)) => $crate::__run_kernel!(token, $simd => $kernel),
                _ => unreachable!("every x86-64 processor has SSE2"),
            },
        }
    };
}

/// Runs `simd => expression` with the widest instruction set that the processor has.
#[cfg(not(target_arch = "x86_64"))]
#[macro_export]
macro_rules! vectorise {
    ($simd:pat => $kernel:expr) => {
        $crate::simd::dispatch!($crate::simd::Level::new(), $simd => $kernel)
    };
}

/// Like [`vectorise!`], without the copy for AVX-512: for kernels that are compiled for every model,
/// or that wait on memory.
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
#[macro_export]
macro_rules! vectorise_lean {
    ($simd:pat => $kernel:expr) => {{
        let level = $crate::simd::Level::new();
        match (level.as_avx2(), level.as_sse2()) {
            (Some(token), _) => $crate::__run_kernel!(token, $simd => $kernel),
            (_, Some(token)) => $crate::__run_kernel!(token, $simd => $kernel),
            _ => unreachable!("every x86-64 processor has SSE2"),
        }
    }};
}

#[cfg(not(target_arch = "x86_64"))]
#[doc(hidden)]
#[macro_export]
macro_rules! vectorise_lean {
    ($simd:pat => $kernel:expr) => {
        $crate::vectorise!($simd => $kernel)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __run_kernel {
    ($token:ident, $simd:pat => $kernel:expr) => {{
        let $simd = $token;
        $crate::simd::Simd::vectorize(
            $token,
            #[inline(always)]
            || $kernel,
        )
    }};
}

/// `value` in every lane.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f64) -> Lanes<S> {
    Lanes::splat(simd, value)
}

/// Reads a row. `to_array()` turns the vector back into one.
#[inline(always)]
pub fn load<S: Simd>(simd: S, row: &Row) -> Lanes<S> {
    Lanes::load_array_ref(simd, row)
}

/// Reads the first [`LANES`] of `values`, with `filler` in place of any that are missing.
#[inline(always)]
pub fn load_padded<S: Simd>(simd: S, values: &[f64], filler: f64) -> Lanes<S> {
    if let Some(row) = values.first_chunk() {
        return load(simd, row);
    }
    let mut row = [filler; LANES];
    row[..values.len()].copy_from_slice(values);
    load(simd, &row)
}

/// Writes as many leading lanes as `out` has room for.
#[inline(always)]
pub fn store_truncated<S: Simd>(lanes: Lanes<S>, out: &mut [f64]) {
    match out.first_chunk_mut() {
        Some(row) => *row = lanes.to_array(),
        None => out.copy_from_slice(&lanes.to_array()[..out.len()]),
    }
}

/// A vector as wide as one register: all the lanes, or a part of them.
#[doc(hidden)]
pub type Native<S> = <S as Simd>::f64s;

/// How many lanes a [`Native`] vector has.
#[doc(hidden)]
#[inline(always)]
pub fn width<S: Simd>() -> usize {
    Native::<S>::LEN
}

/// Reads the `part`th register of a row.
#[doc(hidden)]
#[inline(always)]
pub fn load_part<S: Simd>(simd: S, row: &Row, part: usize) -> Native<S> {
    Native::<S>::from_slice(simd, &row[part * width::<S>()..][..width::<S>()])
}

/// Writes the `part`th register of a row.
#[doc(hidden)]
#[inline(always)]
pub fn store_part<S: Simd>(lanes: Native<S>, row: &mut Row, part: usize) {
    lanes.store_slice(&mut row[part * width::<S>()..][..width::<S>()]);
}

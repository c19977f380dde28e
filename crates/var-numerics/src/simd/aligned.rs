use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use super::{LANES, Row};

const MOST_SPARES: usize = 64;
const LONGEST_SPARE: usize = 8192;

thread_local! {
    /// A fit frees enough at once for the allocator to return it to the system, and faulting those
    /// pages in again would take a third of the next fit's time.
    static SPARES: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// A buffer that starts on a cache line, so that no row of it straddles two.
#[derive(Debug, Default)]
pub struct Aligned {
    storage: Vec<f64>,
    offset: usize,
    len: usize,
}

impl Aligned {
    /// A buffer of `len` zeros.
    pub fn zeros(len: usize) -> Self {
        let spare = SPARES.try_with(|spares| spares.borrow_mut().pop());
        let mut storage = spare.ok().flatten().unwrap_or_default();
        storage.clear();
        storage.reserve_exact(len + LANES);
        storage.resize(len + LANES, 0.0);
        let offset = storage.as_ptr().align_offset(size_of::<Row>()).min(LANES);
        Self {
            storage,
            offset,
            len,
        }
    }

    /// Makes the buffer `len` long for reuse. What it then holds is unspecified.
    pub fn resize(&mut self, len: usize) {
        if self.offset + len > self.storage.len() {
            // The headroom keeps a buffer that grows a row at a time from moving every time.
            *self = Self::zeros(len.max(self.len + self.len / 4));
        }
        self.len = len;
    }

    /// The whole rows of the buffer.
    #[inline]
    pub fn rows(&self) -> &[Row] {
        self.as_chunks().0
    }

    /// The whole rows of the buffer, for writing.
    #[inline]
    pub fn rows_mut(&mut self) -> &mut [Row] {
        self.as_chunks_mut().0
    }
}

impl Drop for Aligned {
    fn drop(&mut self) {
        if (1..=LONGEST_SPARE).contains(&self.storage.capacity()) {
            // On a thread that is ending there is nothing to keep it for.
            let _ = SPARES.try_with(|spares| {
                let mut spares = spares.borrow_mut();
                if spares.len() < MOST_SPARES {
                    spares.push(std::mem::take(&mut self.storage));
                }
            });
        }
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        if self.is_empty() {
            return Self::default();
        }
        let mut copy = Self::zeros(self.len);
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.storage[self.offset..self.offset + self.len]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.offset..self.offset + self.len]
    }
}

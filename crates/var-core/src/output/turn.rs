//! Taking turns at a file that is read and then replaced.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::destination::Destination;

/// A lock that lasts longer is another program's, such as a `flock` around this one.
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_millis(2);

/// Waits until no one else has a turn at `path`. The turn lasts until the result is dropped.
///
/// The lock is on the folder, since a lock on the file would go when the file is replaced. Where a
/// folder cannot be locked, as on Windows, there are no turns.
pub(crate) fn wait_for_turn(path: &Path) -> Option<File> {
    let Destination::File(path) = Destination::of(path).ok()? else {
        return None;
    };
    let folder = File::open(path.parent()?).ok()?;
    let start = Instant::now();
    loop {
        match folder.try_lock() {
            Ok(()) => return Some(folder),
            Err(TryLockError::WouldBlock) if start.elapsed() < LONGEST_WAIT => sleep(PAUSE),
            Err(_) => return None,
        }
    }
}

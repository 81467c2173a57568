//! Stops decoding before the machine runs out of memory.
//!
//! On Linux an allocation almost never fails. The kernel kills the process later, when it uses the pages. So the
//! available memory must be read first. The engine does no I/O, so the device program installs a function for that.

use std::sync::{
    OnceLock,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

/// Small allocations are added up, and the function is asked once for this many bytes.
const BATCH_BYTES: usize = 512 << 10;

static HAS_ROOM: OnceLock<fn(usize) -> bool> = OnceLock::new();
static UNCHECKED_BYTES: AtomicUsize = AtomicUsize::new(0);

/// Sets the function that says whether a number of bytes may be used. Only the first call has an effect.
pub fn install(has_room: fn(usize) -> bool) {
    let _ = HAS_ROOM.set(has_room);
}

/// Call this before writing to `bytes` of new memory.
pub fn has_room_for(bytes: usize) -> bool {
    let unchecked = UNCHECKED_BYTES.load(Relaxed).saturating_add(bytes);
    if unchecked < BATCH_BYTES {
        UNCHECKED_BYTES.store(unchecked, Relaxed);
        return true;
    }
    UNCHECKED_BYTES.store(0, Relaxed);
    HAS_ROOM.get().is_none_or(|has_room| has_room(bytes.max(BATCH_BYTES)))
}

//! The hash function of this module. Equal hashes count as equal content: at 64 bits, a collision is too
//! unlikely to matter.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;

pub fn hash_of(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

//! Fuzzes the reader of init's scripts, the ELF check, the manifest and the plan of `install`. No planned path
//! may lead out of the tree.
#![no_main]

use std::path::Component;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The input is the program, followed by the files of the tree.
    for path in offcharge::internals::plan_install(bytes, bytes).unwrap_or_default() {
        assert!(path.is_absolute() && !path.components().any(|part| part == Component::ParentDir));
    }
});

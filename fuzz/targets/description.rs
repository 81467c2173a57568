//! Fuzzes the parser of `animation.txt`. Its diagnostics must contain no control character except newline.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let diagnostics = offcharge::internals::parse_description(bytes).unwrap_or_default();
    assert!(!diagnostics.contains(|c: char| c.is_control() && c != '\n'));
});

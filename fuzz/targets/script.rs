//! Fuzzes the parser of simulator scripts. Its diagnostics must contain no control character except newline.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let diagnostics = offcharge::internals::parse_script(bytes).unwrap_or_default();
    assert!(!diagnostics.contains(|c: char| c.is_control() && c != '\n'));
});

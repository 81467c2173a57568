//! Fuzzes the parser of a theme's strings files. Its diagnostics must contain no control character except
//! newline, and it must return no empty string.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (diagnostics, strings) = offcharge::internals::parse_strings(bytes).unwrap_or_default();
    assert!(!diagnostics.contains(|c: char| c.is_control() && c != '\n'));
    assert!(strings.len() <= 1000 && strings.iter().all(|text| !text.is_empty()));
});

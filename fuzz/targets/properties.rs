//! Fuzzes the readers of Android's property files. The input is read both as an index and as a property area.
#![no_main]

/// The size of Android's buffer for a property value, including the terminating NUL.
const PROP_VALUE_MAX: usize = 92;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["ro.bootmode", "ro.charger.no_ui", "ro.minui.default_rotation", "ro", ""] {
        let (area_files, value) = offcharge::internals::find_property(bytes, name);
        assert!(area_files.iter().all(|file| !file.contains('/')));
        assert!(value.is_none_or(|value| value.len() < PROP_VALUE_MAX));
    }
});

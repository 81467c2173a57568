//! Helpers for the tests that use `fake_drivers/vendor_fb.c`, which imitates vendors' framebuffer drivers.

use super::guest_config::GuestConfig;

/// A shell command for the virtual machine that prints the brightness that the emulated panel really has.
pub const READ_PANEL_BRIGHTNESS: &str = "cat /sys/module/vendor_fb/parameters/panel_brightness";

impl GuestConfig {
    /// Makes `vendor_fb.c` the virtual machine's only display and backlight. `driver` is the vendor driver to
    /// imitate.
    pub fn vendor_fb(self, driver: &str) -> Self {
        self.hardware(&[], "evdev board")
            .board_params("has_lights=0")
            .setup(&format!("modprobe vendor_fb imitate={driver}"))
    }
}

/// Runs offcharge on a 16-bit DIRECTCOLOR framebuffer. Checks that it loads a linear colour map, and that it
/// restores the previous map when it exits.
pub fn assert_colour_map_is_loaded_and_restored(config: GuestConfig) {
    // This command prints the 2nd and 32nd entries of the colour map, for red, green and blue.
    const READ_ENTRIES: &str =
        "cd /sys/module/vendor_fb/parameters; echo $(cut -d, -f2,32 red green blue)";
    let mut guest = config.vendor_fb("directcolor").command("true").boot();
    // Unbind the text console. Otherwise the console would restore the colour map, even if offcharge did not.
    guest.sh("echo 0 >/sys/class/vtconsole/vtcon1/bind");
    let original_entries = guest.sh(READ_ENTRIES);
    guest.sh("offcharge run --set suspend=false & true");
    guest.wait_for_output(READ_ENTRIES, "2114,65535 1040,32247 2114,65535");
    guest.sh("killall offcharge");
    // Compare only the 2nd entry of each colour, because the console had set only the first 16 entries.
    let second_entries: Vec<_> = original_entries.split([' ', ',']).step_by(2).collect();
    guest.wait_for_output("echo $(cut -d, -f2 red green blue)", &second_entries.join(" "));
}

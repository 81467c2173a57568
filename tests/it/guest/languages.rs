//! Tests the built-in theme on a device: a language that needs a system font, and a long press.

use crate::support::{fonts::noto_path, guest_config::GuestConfig};

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_built_in_theme_uses_a_system_font_and_a_held_key_lights_the_screen() {
    let config = GuestConfig::new()
        .without_suspend()
        .copy_file("system/fonts/NotoSansArabic-Regular.ttf", noto_path("Arabic"))
        .file("system/fonts/Arabic.ttf", "not a font")
        .file(
            "etc/offcharge/config.toml",
            "language = 'ar-EG'\nlong_press_ms = 20000\nscreen_timeout_s = 'never'",
        )
        .setup("rm -r /vendor/etc/res");
    let mut guest = config.boot();
    guest.wait_for_keyboard();
    guest.wait_for_builtin_theme("--set language=ar");
    guest.tap("power");
    guest.wait_for_black_screen();
    guest.key_down("power");
    // The white arc of the long press starts above the centre of the 360x640 screen, and grows to the right.
    guest.wait_for_screen(|screen| (181..187).all(|x| screen.at(x, 180) == [255; 3]));
    guest.key_up("power");
    guest.wait_for_builtin_theme("--set language=ar");
}

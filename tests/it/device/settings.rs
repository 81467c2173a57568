//! Tests the settings file and the `--set` flag.

use crate::support::{
    images::{self, RED},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn the_set_flag_overrides_the_settings_file_in_any_argument_order() {
    let dir = TestDir::new();
    dir.write("c.toml", "long_press_ms = 1_000\nboot_min_cap = 90\n");
    dir.write("s", "0 press power");
    assert!(dir.run_ok("simulate --script s --config c.toml").contains("1000 picture low"));
    assert!(
        dir.run_ok("--set boot_min_cap=0 simulate --script s --config c.toml --set suspend=false")
            .ends_with("1000 boot\n")
    );
}

#[test]
fn a_theme_path_in_the_settings_file_is_relative_to_that_file() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("etc/c.toml", "theme = \"../t\"");
    assert_eq!(dir.render("--size 30x30 --config etc/c.toml").centre(), RED);
}

#[test]
fn each_invalid_setting_is_reported_with_its_line() {
    let dir = TestDir::new();
    dir.write("c.toml", "boot_min_capp = 5\nrotation = 45\nboot_action = exit\n\npower_keys = []\ntime_zone = \"Mars/Olympus\"\n[screen]\n");
    dir.run("simulate --config c.toml --set brightness=101").assert_exit_code(1).assert_contains(
        &[
            "c.toml:1:1: error: unknown setting `boot_min_capp`",
            "did you mean `boot_min_cap`?",
            "c.toml:2:1: error: bad value `45` for `rotation`",
            "one of 0, 90, 180, 270",
            "c.toml:3:1: error: not valid TOML",
            "c.toml:5:1",
            "c.toml:6:1",
            "not in a section",
            "--set brightness: error",
        ],
    );
    dir.run("check --config gone.toml")
        .assert_exit_code(1)
        .assert_contains(&["gone.toml: error: cannot be read"]);
}

#[test]
fn the_device_commands_report_an_invalid_setting_and_use_the_others() {
    let dir = TestDir::new().with_supplies();
    dir.write_supply("battery", "capacity=2 temp=610");
    dir.write("c.toml", "hold_below_level = 5\nbrightnes = 30\nshutdown_temp_c = 60\n");
    for (command, result) in [
        ("detect", "hold_below_level=5"),
        ("monitor --shutdown --set no_ui=true", "dry run: power-off"),
        ("status --report -", "hold_below_level = 5"),
    ] {
        dir.run(&format!("{command} --sysfs sys --config c.toml"))
            .assert_exit_code(0)
            .assert_contains(&["c.toml:2:1", "`brightnes`", result]);
    }
    dir.run("check --config c.toml").assert_exit_code(1);
}

#[test]
fn values_are_accepted_in_their_common_forms_and_invalid_values_are_rejected() {
    let dir = TestDir::new();
    for setting in [
        "boot_action=android-continue",
        "boot_action=\"exit\"",
        "auto_boot_level=off",
        "shutdown_temp_c=59.5",
        "power_keys=KEY_POWER,356",
        "back_keys=[\"volumeup\",114]",
        "pixel_format=RGB565",
        "time_zone=JST-9",
        "backlight=none",
        "shutdown_temp_c=off",
        "voltage_range_mv=[3400,4200]",
        "fast_above_w=10.5",
    ] {
        dir.run_ok(&format!("simulate --until 0 --set {setting}"));
    }
    for setting in [
        "poll_interval_s=0",
        "suspend=maybe",
        "power_keys=KEY_NOPE",
        "shutdown_temp_c=nan",
        "fake_level=-1",
        "theme=",
        "voltage_range_mv=4200,3400",
        "voltage_range_mv=3.4,4.2",
        "voltage_range_mv=3400",
        "fast_above_w=-1",
    ] {
        dir.run(&format!("simulate --set {setting}"))
            .assert_exit_code(1)
            .assert_contains(&["bad value"]);
    }
}

#[test]
fn the_clock_follows_the_time_zone() {
    let dir =
        TestDir::with_theme(&format!("{THREE_FRAMES}clock_display: 0 0 255 255 255 255 font"));
    // Each glyph is one pixel whose brightness is its character code, so the test can read the clock.
    dir.write("t/images/font.png", images::font(1, 1, |character| character));
    let minute_of_day = |zone: &str| {
        let screen = dir.render(&format!("t --size 40x40 --set time_zone={zone}"));
        let digit = |x| u32::from(screen.at(x, 0)[0] - b'0');
        (digit(0) * 10 + digit(1)) * 60 + digit(3) * 10 + digit(4)
    };
    let utc = minute_of_day("UTC0");
    let japan = minute_of_day("JST-9");
    assert_eq!((japan + 24 * 60 - utc) % (24 * 60) / 60, 9);
}

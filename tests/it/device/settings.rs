//! The settings file and `--set`.

use crate::support::{
    images::RED,
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn set_wins_over_the_file_wherever_it_stands() {
    let scratch = TestDir::new();
    scratch.write("c.toml", "long_press_ms = 1_000\nboot_min_cap = 90\n");
    scratch.write("s", "0 press power");
    assert!(scratch.run_ok("simulate --script s --config c.toml").contains("1000 picture low"));
    assert!(
        scratch
            .run_ok("--set boot_min_cap=0 simulate --script s --config c.toml --set suspend=false")
            .ends_with("1000 boot\n")
    );
}

#[test]
fn a_theme_in_the_file_is_relative_to_the_file() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    scratch.write("etc/c.toml", "theme = \"../t\"");
    assert_eq!(scratch.render("--size 30x30 --config etc/c.toml").centre(), RED);
}

#[test]
fn each_fault_is_named_with_its_line() {
    let scratch = TestDir::new();
    scratch.write("c.toml", "boot_min_capp = 5\nrotation = 45\nboot_action = exit\n\npower_keys = []\ntime_zone = \"Mars/Olympus\"\n[screen]\n");
    scratch
        .run("simulate --config c.toml --set brightness=101")
        .assert_exit_code(1)
        .assert_contains(&[
            "c.toml:1:1: error: unknown setting `boot_min_capp`",
            "did you mean `boot_min_cap`?",
            "c.toml:2:1: error: bad value `45` for `rotation`",
            "one of 0, 90, 180, 270",
            "c.toml:3:1: error: not valid TOML",
            "c.toml:5:1",
            "c.toml:6:1",
            "in no section",
            "--set brightness: error",
        ]);
    scratch
        .run("status --config gone.toml")
        .assert_exit_code(1)
        .assert_contains(&["gone.toml: error: cannot be read"]);
}

#[test]
fn values_take_the_forms_that_people_write() {
    let scratch = TestDir::new();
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
        scratch.run_ok(&format!("simulate --until 0 --set {setting}"));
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
        scratch
            .run(&format!("simulate --set {setting}"))
            .assert_exit_code(1)
            .assert_contains(&["bad value"]);
    }
}

#[test]
fn the_clock_follows_the_time_zone() {
    let scratch =
        TestDir::with_theme(&format!("{THREE_FRAMES}clock_display: 0 0 255 255 255 255 font"));
    scratch.write("t/images/font.png", crate::support::images::font(1, 1, |character| character));
    let minute_of_day = |zone: &str| {
        let screen = scratch.render(&format!("t --size 40x40 --set time_zone={zone}"));
        let digit = |x| u32::from(screen.at(x, 0)[0] - b'0');
        (digit(0) * 10 + digit(1)) * 60 + digit(3) * 10 + digit(4)
    };
    let (west, east) = (minute_of_day("UTC0"), minute_of_day("JST-9"));
    assert_eq!((east + 24 * 60 - west) % (24 * 60) / 60, 9);
}

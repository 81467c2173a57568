//! Tests how `import` guesses the purpose of each of a vendor's images.

use image::ImageFormat;

use crate::support::{
    image_formats::encode,
    images::{self, BLUE, GREEN, RED, TestImage},
    test_dir::TestDir,
};

/// Writes a solid grey image for each `(number, grey)` pair. The number replaces the `*` in `pattern`.
fn write_series(dir: &TestDir, pattern: &str, frames: impl IntoIterator<Item = (u8, u8)>) {
    for (number, grey) in frames {
        let png = TestImage::solid(6, 6, [grey; 3]).png();
        dir.write(&pattern.replace('*', &number.to_string()), png);
    }
}

/// Creates a series in which each image's grey value is its number. The images get steadily brighter, so
/// `import` sees them as a battery that fills up.
fn with_filling_battery(pattern: &str, numbers: impl IntoIterator<Item = u8>) -> TestDir {
    let dir = TestDir::new();
    write_series(&dir, pattern, numbers.into_iter().map(|number| (number, number)));
    dir
}

/// Returns the grey values of the first `count` frames that the theme `t` plays.
fn played_greys(dir: &TestDir, arguments: &str, count: usize) -> Vec<u8> {
    dir.played_frames(arguments, count).iter().map(|(_, [grey, ..])| *grey).collect()
}

#[test]
fn steps_play_upwards_from_the_current_level_only_while_charging() {
    let dir = with_filling_battery("v/batt_*.png", 1..=5);
    dir.run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["batt_1.png to batt_5.png", "5 steps"]);
    assert_eq!(played_greys(&dir, "--level 49", 5), [2, 3, 4, 5, 2]);
    assert_eq!(played_greys(&dir, "--level 50", 4), [3, 4, 5, 3]);
    assert_eq!(played_greys(&dir, "--level 99", 2), [4, 5]);
    assert_eq!(played_greys(&dir, "--level 100", 2), [5, 5]);
    // For the first 5 s, the battery counts as charging, because a charger may need time to start.
    // The pause then restarts the three cycles, which show only the current level.
    let paused = played_greys(&dir, "--level 50 --status not-charging", 20);
    assert!(paused.starts_with(&[3, 4, 5]) && paused.ends_with(&[3, 3, 3]), "{paused:?}");
}

#[test]
fn images_numbered_by_level_are_shown_one_at_a_time() {
    for (numbers, cases) in [
        (vec![0, 15, 50, 90], [(14, 0), (15, 15), (100, 90)]),
        (Vec::from_iter(1..=100), [(0, 1), (42, 42), (99, 99)]),
        (Vec::from_iter(0..=99), [(1, 1), (42, 42), (100, 99)]),
    ] {
        let dir = with_filling_battery("charger/p*.png", numbers);
        dir.run_ok("import charger -o t");
        for (level, number) in cases {
            assert_eq!(played_greys(&dir, &format!("--level {level}"), 2), [number; 2]);
        }
    }
}

#[test]
fn frames_that_repeat_or_have_no_battery_name_are_a_loop() {
    let dir = TestDir::new();
    write_series(&dir, "a/charging_*.png", (0..).zip([10, 60, 110, 160, 110, 60, 20]));
    write_series(&dir, "b/wave*.png", (1..=100).map(|number| (number, number)));
    write_series(&dir, "twice/charging_*.png", (0..10).map(|number| (number, 50 * (number % 5))));
    for position in 0..12 {
        let dot = TestImage::new(12, 1, |(x, _)| if x == position { RED } else { [0; 3] });
        dir.write(&format!("round/charging_{position}.png"), dot.png());
    }
    write_series(&dir, "comp/Comp_*.png", (0..=100).step_by(2).map(|number| (number, number % 20)));
    dir.run("import comp -o t").assert_exit_code(0).assert_contains(&["a loop of 51 frames"]);
    dir.run("import twice -o t").assert_exit_code(0).assert_contains(&["a loop of 10 frames"]);
    dir.run("import round -o t").assert_exit_code(0).assert_contains(&["a loop of 12 frames"]);
    dir.run("import a -o t").assert_exit_code(0).assert_contains(&["a loop of 7 frames"]);
    dir.run("import b -o t").assert_exit_code(0).assert_contains(&["a loop of 100 frames"]);
}

#[test]
fn frames_are_grouped_and_ordered_under_various_naming_schemes() {
    for names in [
        ["f_00_delay-0.04s", "f_01_delay-0.1s", "f_02_delay-0.04s"],
        ["Frame", "Frame-1", "Frame-2"],
        ["Frame@2x", "Frame 2@2x", "Frame 3@2x"],
        ["1_frame", "2_frame", "3_frame"],
        ["battery-low", "battery-good", "battery-full"],
    ] {
        let dir = TestDir::new();
        for (grey, name) in (1..).zip(names) {
            dir.write(&format!("v/{name}.png"), TestImage::solid(2, 2, [grey; 3]).png());
        }
        dir.run_ok("import v -o t");
        assert_eq!(played_greys(&dir, "--level 1", 3), [1, 2, 3], "{names:?}");
    }
}

#[test]
fn of_several_series_the_charging_one_is_imported_and_its_folder_is_printed() {
    let dir = with_filling_battery("v/a/battery_charging_*.png", 0..3);
    write_series(&dir, "v/a/battery_discharging_*.png", (0..3).map(|number| (number, number)));
    dir.write("v/b/battery_charging_0.png", TestImage::solid(1, 1, RED).png());
    dir.run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["battery_charging_2.png (3 files) in v/a as"]);
}

#[test]
fn flags_override_each_guess() {
    let dir = with_filling_battery("v/battery_*.png", 0..=2);
    write_series(&dir, "v/x*.png", [(7, 70), (8, 80)]);
    for (flags, expected) in [
        ("--as loop", [0, 1, 2]),
        ("--as steps", [1, 2, 1]),
        ("--as levels", [1, 1, 1]),
        ("--only x*", [70, 80, 70]),
        ("--only v/battery_2", [2, 2, 2]),
    ] {
        dir.run_ok(&format!("import v -o t {flags}"));
        assert_eq!(played_greys(&dir, "--level 60", 3), expected, "{flags}");
    }
    dir.run("import v -o t --only y*")
        .assert_exit_code(1)
        .assert_contains(&["matches none of", "x7.png"]);
    dir.run("import v -o t --fps 0").assert_exit_code(2);

    for (name, grey) in [("empty", 5), ("half", 6), ("full", 7)] {
        dir.write(&format!("{name}.png"), TestImage::solid(2, 2, [grey; 3]).png());
    }
    dir.run_ok("import empty.png half.png full.png --as steps -o t");
    assert_eq!(played_greys(&dir, "--level 9", 3), [5, 6, 7]);
}

#[test]
fn the_vendors_images_are_preferred_to_androids_default_images() {
    // Android's default frames are recognised by this size.
    let stock_frame = || TestImage::solid(120, 186, RED);
    let dir = with_filling_battery("v/charger/own*.png", [10, 20, 30]);
    dir.write("v/charger/battery_scale.png", images::strip(&vec![stock_frame(); 6]));
    for number in 0..20 {
        dir.write(&format!("v/loop{number}.png"), TestImage::solid(300, 200, RED).png());
    }
    dir.write("v/icon_error.png", stock_frame().png());
    dir.run("import v -o t").assert_exit_code(0).assert_contains(&[
        "imported own10.png",
        "ignored icon_error.png",
        "battery_scale.png in",
    ]);

    for number in 0..6 {
        dir.write(&format!("w/battery_{number}.png"), stock_frame().png());
    }
    let frames = [GREEN, BLUE, BLUE]
        .map(|colour| TestImage::new(9, 20, |(_, y)| if y < 3 { RED } else { colour }));
    // The vendor's multi-frame PNG strip has no `Frames` chunk, so `import` must also guess its frame count.
    dir.write("w/battery_scale.png", TestImage::interleaved(&frames).png());
    dir.run("import w -o t")
        .assert_exit_code(0)
        .assert_contains(&["imported battery_scale.png as 3 steps"]);
    assert_eq!(dir.render("t --size 9x20 --level 0"), frames[0]);
}

#[test]
fn images_named_after_states_are_shown_in_those_states() {
    let dir = with_filling_battery("v/bat*.png", 0..10);
    let state_images = [
        ("batFull", 6),
        ("over_temp", 4),
        ("temp_low", 6),
        ("lowbattery", 3),
        ("bat_error", 3),
        ("empty", 3),
    ];
    for (grey, (name, side)) in (101..).zip(state_images) {
        dir.write(&format!("v/{name}.png"), TestImage::solid(side, side, [grey; 3]).png());
    }
    dir.run_ok("import v -o t");
    assert_eq!(
        dir.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no problems found\n"
    );
    let screen = |arguments: &str| dir.render(&format!("t --size 9x9 {arguments}"));
    for (arguments, grey) in [
        ("--level 59", 5),
        ("--level 100", 101),
        ("--level 100 --unplugged", 9),
        ("--status not-charging --temp 50", 102),
        ("--status not-charging --temp -5", 103),
        ("--picture hot", 102),
        ("--picture low", 104),
        ("--level unknown", 105),
        ("--level 0 --unplugged", 106),
    ] {
        assert_eq!(screen(arguments).centre(), [grey; 3], "{arguments}");
    }
    assert_eq!(screen("--status not-charging --temp 50").non_black_bounds(), Some([2, 2, 4, 4]));
}

#[test]
fn images_of_digits_become_the_percentage_font() {
    let dir = TestDir::new();
    dir.write("v/battery.png", TestImage::solid(2, 2, RED).png());
    // The digit N has N + 1 green pixels, and the percent sign has 20.
    let glyph = |pixel_count| {
        TestImage::new(4, 5, |(x, y)| if 4 * y + x < pixel_count { GREEN } else { [0; 3] }).png()
    };
    for digit in 0..10 {
        dir.write(&format!("v/number_{digit}.png"), glyph(digit + 1));
    }
    for (sign, sign_pixels) in [("none", 0), ("percent", 20)] {
        dir.write(&format!("v/number_{sign}.png"), glyph(20));
        dir.run("import v -o t --as levels")
            .assert_exit_code(0)
            .assert_contains(&["imported battery.png", "the digits"]);
        assert_eq!(dir.render("t --size 40x40 --level 47").count(GREEN), 5 + 8 + sign_pixels);
    }
}

#[test]
fn the_whitest_set_of_digits_is_imported_with_its_own_percent_sign() {
    let dir = with_filling_battery("v/charging_*.png", 0..10);
    for (set, colour) in [("r", RED), ("w", [250; 3]), ("y", [250, 250, 0])] {
        for name in (0..10).map(|digit| digit.to_string()).chain(["percent".into()]) {
            dir.write(&format!("v/{set}_{name}.png"), TestImage::solid(2, 3, colour).png());
        }
    }
    dir.run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["imported w_0.png to w_percent.png"]);
}

#[test]
fn frames_of_unequal_size_are_centred_and_a_damaged_frame_is_an_error() {
    let dir = with_filling_battery("v/f*.png", [1, 2]);
    dir.write("v/f3.png", TestImage::solid(2, 8, RED).png());
    dir.run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["centred the smaller frames in an image of 6x8"]);
    assert_eq!(
        dir.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no problems found\n"
    );
    for length in [20, 50] {
        dir.write("v/f2.png", &TestImage::solid(6, 8, RED).png()[..length]);
        dir.run("import v -o u").assert_exit_code(1).assert_contains(&["v/f2.png", "truncated"]);
    }
}

#[test]
fn rockchips_charge_anim_desc_txt_sets_the_frames_and_their_timing() {
    let dir = TestDir::new();
    for (name, grey) in [("a", 1), ("b00", 2), ("b01", 3), ("c", 4), ("oops", 9)] {
        let bmp = encode(&TestImage::solid(6, 6, [grey; 3]), ImageFormat::Bmp);
        dir.write(&format!("v/images/{name}.bmp"), bmp);
    }
    let import_with_list = |text: &str| {
        dir.write("v/charge_anim_desc.txt", text);
        dir.run("import v -o t")
    };
    let levels = "min_level=70 num=1 prefix=images/c\nmin_level=0 num=1 prefix=images/a\n\
                  min_level=30 num=2 prefix=images/b delay=100 # two\r\n";
    import_with_list(&format!("delay=500\nbat_error=images/oops.bmp\n{levels}"))
        .assert_exit_code(0);
    let played = dir.played_frames("--level 30", 4);
    assert_eq!(played, [(0, [2; 3]), (200, [3; 3]), (300, [4; 3]), (800, [2; 3])]);
    assert_eq!(dir.render("t --size 9x9 --level unknown").centre(), [9; 3]);
    import_with_list(&format!("only_current_level=true\n{levels}")).assert_exit_code(0);
    assert_eq!(played_greys(&dir, "--level 69", 3), [2, 3, 2]);
    import_with_list("max_level=10 num=1 prefix=images/a\nmax_level=100 num=1 prefix=images/c")
        .assert_exit_code(0);
    assert_eq!([10, 11].map(|level| played_greys(&dir, &format!("--level {level}"), 1)[0]), [1, 4]);
    import_with_list("\nmin_level=0 num=1 prefix=gone")
        .assert_exit_code(1)
        .assert_contains(&["charge_anim_desc.txt:2", "`gone.bmp`"]);
    dir.run("import v -o t --only b0*")
        .assert_exit_code(0)
        .assert_contains(&["imported b00.bmp to b01.bmp"]);
    import_with_list("min_level=x num=1 prefix=images/a")
        .assert_exit_code(1)
        .assert_contains(&["`x` is not a valid value for `min_level`"]);
}

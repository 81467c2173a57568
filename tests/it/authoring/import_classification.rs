//! What `import` takes a vendor's pictures for.

use image::ImageFormat;

use super::import_formats::played;
use crate::support::{
    image_formats::encoded,
    images::{self, BLUE, GREEN, RED, TestImage},
    test_dir::TestDir,
};

/// With a picture of this grey for each number, named by putting it into `pattern`.
fn with_series(scratch: &TestDir, pattern: &str, greys: impl IntoIterator<Item = (u8, u8)>) {
    for (number, grey) in greys {
        let picture = TestImage::solid(6, 6, [grey; 3]).png();
        scratch.write(&pattern.replace('*', &number.to_string()), picture);
    }
}

/// They grow brighter with their numbers, as a battery fills.
fn filling(pattern: &str, numbers: impl IntoIterator<Item = u8>) -> TestDir {
    let scratch = TestDir::new();
    with_series(&scratch, pattern, numbers.into_iter().map(|it| (it, it)));
    scratch
}

fn greys(scratch: &TestDir, arguments: &str, count: usize) -> Vec<u8> {
    played(scratch, arguments, count).iter().map(|(_, [grey, ..])| *grey).collect()
}

#[test]
fn steps_rise_from_the_levels_own_only_while_it_charges() {
    let scratch = filling("v/batt_*.png", 1..=5);
    scratch
        .run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["batt_1.png to batt_5.png", "5 steps"]);
    assert_eq!(greys(&scratch, "--level 49", 5), [2, 3, 4, 5, 2]);
    assert_eq!(greys(&scratch, "--level 50", 4), [3, 4, 5, 3]);
    assert_eq!(greys(&scratch, "--level 99", 2), [4, 5]);
    assert_eq!(greys(&scratch, "--level 100", 2), [5, 5]);
    // A charger is given 5 s to start.
    assert!(greys(&scratch, "--level 50 --status not-charging", 9).ends_with(&[5, 3]));
}

#[test]
fn a_picture_of_a_level_stands_alone() {
    for (numbers, cases) in [
        (vec![0, 15, 50, 90], [(14, 0), (15, 15), (100, 90)]),
        (Vec::from_iter(1..=100), [(0, 1), (42, 42), (99, 99)]),
        (Vec::from_iter(0..=99), [(1, 1), (42, 42), (100, 99)]),
    ] {
        let scratch = filling("charger/p*.png", numbers);
        scratch.run_ok("import charger -o t");
        for (level, number) in cases {
            assert_eq!(greys(&scratch, &format!("--level {level}"), 2), [number; 2]);
        }
    }
}

#[test]
fn frames_that_come_back_or_name_no_battery_are_a_loop() {
    let scratch = TestDir::new();
    with_series(&scratch, "a/charging_*.png", (0..).zip([10, 60, 110, 160, 110, 60, 20]));
    with_series(&scratch, "b/wave*.png", (1..=100).map(|it| (it, it)));
    with_series(&scratch, "twice/charging_*.png", (0..10).map(|it| (it, 50 * (it % 5))));
    for at in 0..12 {
        let dot = TestImage::new(12, 1, |(x, _)| if x == at { RED } else { [0; 3] });
        scratch.write(&format!("round/charging_{at}.png"), dot.png());
    }
    with_series(&scratch, "comp/Comp_*.png", (0..=100).step_by(2).map(|it| (it, it % 20)));
    scratch.run("import comp -o t").assert_exit_code(0).assert_contains(&["a loop of 51 frames"]);
    scratch.run("import twice -o t").assert_exit_code(0).assert_contains(&["a loop of 10 frames"]);
    scratch.run("import round -o t").assert_exit_code(0).assert_contains(&["a loop of 12 frames"]);
    scratch.run("import a -o t").assert_exit_code(0).assert_contains(&["a loop of 7 frames"]);
    scratch.run("import b -o t").assert_exit_code(0).assert_contains(&["a loop of 100 frames"]);
}

#[test]
fn frames_belong_together_however_their_tool_names_them() {
    for names in [
        ["f_00_delay-0.04s", "f_01_delay-0.1s", "f_02_delay-0.04s"],
        ["Frame", "Frame-1", "Frame-2"],
        ["Frame@2x", "Frame 2@2x", "Frame 3@2x"],
        ["1_frame", "2_frame", "3_frame"],
        ["battery-low", "battery-good", "battery-full"],
    ] {
        let scratch = TestDir::new();
        for (grey, name) in (1..).zip(names) {
            scratch.write(&format!("v/{name}.png"), TestImage::solid(2, 2, [grey; 3]).png());
        }
        scratch.run_ok("import v -o t");
        assert_eq!(greys(&scratch, "--level 1", 3), [1, 2, 3], "{names:?}");
    }
}

#[test]
fn of_several_series_it_takes_the_one_for_charging_and_says_where_that_is() {
    let scratch = filling("v/a/battery_charging_*.png", 0..3);
    with_series(&scratch, "v/a/battery_discharging_*.png", (0..3).map(|it| (it, it)));
    scratch.write("v/b/battery_charging_0.png", TestImage::solid(1, 1, RED).png());
    scratch
        .run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["battery_charging_2.png (3 files) in v/a for"]);
}

#[test]
fn the_user_overrules_each_guess() {
    let scratch = filling("v/battery_*.png", 0..=2);
    with_series(&scratch, "v/x*.png", [(7, 70), (8, 80)]);
    for (wish, expected) in [
        ("--as loop", [0, 1, 2]),
        ("--as steps", [1, 2, 1]),
        ("--as levels", [1, 1, 1]),
        ("--only x*", [70, 80, 70]),
        ("--only v/battery_2", [2, 2, 2]),
    ] {
        scratch.run_ok(&format!("import v -o t {wish}"));
        assert_eq!(greys(&scratch, "--level 60", 3), expected, "{wish}");
    }
    scratch
        .run("import v -o t --only y*")
        .assert_exit_code(1)
        .assert_contains(&["matches none of", "x7.png"]);
    scratch.run("import v -o t --fps 0").assert_exit_code(2);

    for (name, grey) in [("empty", 5), ("half", 6), ("full", 7)] {
        scratch.write(&format!("{name}.png"), TestImage::solid(2, 2, [grey; 3]).png());
    }
    scratch.run_ok("import empty.png half.png full.png --as steps -o t");
    assert_eq!(greys(&scratch, "--level 9", 3), [5, 6, 7]);
}

#[test]
fn the_vendors_art_wins_over_what_android_leaves_beside_it() {
    let androids = || TestImage::solid(120, 186, RED);
    let scratch = filling("v/charger/own*.png", [10, 20, 30]);
    scratch.write("v/charger/battery_scale.png", images::strip(&vec![androids(); 6]));
    (0..20).for_each(|it| {
        scratch.write(&format!("v/loop{it}.png"), TestImage::solid(300, 200, RED).png())
    });
    scratch.write("v/icon_error.png", androids().png());
    scratch.run("import v -o t").assert_exit_code(0).assert_contains(&[
        "took own10.png",
        "left icon_error.png",
        "battery_scale.png in",
    ]);

    (0..6).for_each(|it| scratch.write(&format!("w/battery_{it}.png"), androids().png()));
    let own = [GREEN, BLUE, BLUE].map(|it| TestImage::solid(9, 20, it));
    // Its count is lost, too.
    let frames =
        own.map(|frame| TestImage::new(9, 20, |(x, y)| if y < 3 { RED } else { frame.at(x, y) }));
    scratch.write("w/battery_scale.png", TestImage::interleaved(&frames).png());
    scratch
        .run("import w -o t")
        .assert_exit_code(0)
        .assert_contains(&["took battery_scale.png for 3 steps"]);
    assert_eq!(scratch.render("t --size 9x20 --level 0"), frames[0]);
}

#[test]
fn pictures_named_for_states_show_in_them() {
    let scratch = filling("v/bat*.png", 0..10);
    let named = [
        ("batFull", 6),
        ("over_temp", 4),
        ("temp_low", 6),
        ("lowbattery", 3),
        ("bat_error", 3),
        ("empty", 3),
    ];
    for (grey, (name, side)) in (101..).zip(named) {
        scratch.write(&format!("v/{name}.png"), TestImage::solid(side, side, [grey; 3]).png());
    }
    scratch.run_ok("import v -o t");
    assert_eq!(
        scratch.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no faults found\n"
    );
    let shown = |arguments: &str| scratch.render(&format!("t --size 9x9 {arguments}"));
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
        assert_eq!(shown(arguments).centre(), [grey; 3], "{arguments}");
    }
    assert_eq!(shown("--status not-charging --temp 50").non_black_bounds(), Some([2, 2, 4, 4]));
}

#[test]
fn a_picture_for_each_digit_becomes_the_percentage() {
    let scratch = TestDir::new();
    scratch.write("v/battery.png", TestImage::solid(2, 2, RED).png());
    // Digit N has N + 1 lit pixels, and the sign 20.
    let glyph =
        |lit| TestImage::new(4, 5, |(x, y)| if 4 * y + x < lit { GREEN } else { [0; 3] }).png();
    (0..10).for_each(|digit| scratch.write(&format!("v/number_{digit}.png"), glyph(digit + 1)));
    for (sign, lit) in [("none", 0), ("percent", 20)] {
        scratch.write(&format!("v/number_{sign}.png"), glyph(20));
        scratch
            .run("import v -o t --as levels")
            .assert_exit_code(0)
            .assert_contains(&["took battery.png", "the digits"]);
        assert_eq!(scratch.render("t --size 40x40 --level 47").count(GREEN), 5 + 8 + lit);
    }
}

#[test]
fn of_several_sets_of_digits_the_whitest_is_taken_with_its_own_sign() {
    let scratch = filling("v/charging_*.png", 0..10);
    for (set, colour) in [("r", RED), ("w", [250; 3]), ("y", [250, 250, 0])] {
        for name in (0..10).map(|digit| digit.to_string()).chain(["percent".into()]) {
            scratch.write(&format!("v/{set}_{name}.png"), TestImage::solid(2, 3, colour).png());
        }
    }
    scratch
        .run("import v -o t")
        .assert_exit_code(0)
        .assert_contains(&["took w_0.png to w_percent.png"]);
}

#[test]
fn frames_of_unequal_size_are_centred_and_a_damaged_one_is_no_hole() {
    let scratch = filling("v/f*.png", [1, 2]);
    scratch.write("v/f3.png", TestImage::solid(2, 8, RED).png());
    scratch.run("import v -o t").assert_exit_code(0).assert_contains(&["in the middle of 6x8"]);
    assert_eq!(
        scratch.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no faults found\n"
    );
    for length in [20, 50] {
        scratch.write("v/f2.png", &TestImage::solid(6, 8, RED).png()[..length]);
        scratch
            .run("import v -o u")
            .assert_exit_code(1)
            .assert_contains(&["v/f2.png", "truncated"]);
    }
}

#[test]
fn rockchips_list_says_what_plays() {
    let scratch = TestDir::new();
    for (name, grey) in [("a", 1), ("b00", 2), ("b01", 3), ("c", 4), ("oops", 9)] {
        let bmp = encoded(&TestImage::solid(6, 6, [grey; 3]), ImageFormat::Bmp);
        scratch.write(&format!("v/images/{name}.bmp"), bmp);
    }
    let list = |text: &str| {
        scratch.write("v/charge_anim_desc.txt", text);
        scratch.run("import v -o t")
    };
    let levels = "min_level=70 num=1 prefix=images/c\nmin_level=0 num=1 prefix=images/a\n\
                  min_level=30 num=2 prefix=images/b delay=100 # two\r\n";
    list(&format!("delay=500\nbat_error=images/oops.bmp\n{levels}")).assert_exit_code(0);
    let played = played(&scratch, "--level 30", 4);
    assert_eq!(played, [(0, [2; 3]), (200, [3; 3]), (300, [4; 3]), (800, [2; 3])]);
    assert_eq!(scratch.render("t --size 9x9 --level unknown").centre(), [9; 3]);
    list(&format!("only_current_level=true\n{levels}")).assert_exit_code(0);
    assert_eq!(greys(&scratch, "--level 69", 3), [2, 3, 2]);
    list("max_level=10 num=1 prefix=images/a\nmax_level=100 num=1 prefix=images/c")
        .assert_exit_code(0);
    assert_eq!([10, 11].map(|it| greys(&scratch, &format!("--level {it}"), 1)[0]), [1, 4]);
    list("\nmin_level=0 num=1 prefix=gone")
        .assert_exit_code(1)
        .assert_contains(&["charge_anim_desc.txt:2", "`gone.bmp`"]);
    scratch
        .run("import v -o t --only b0*")
        .assert_exit_code(0)
        .assert_contains(&["took b00.bmp to b01.bmp"]);
    list("min_level=x num=1 prefix=images/a")
        .assert_exit_code(1)
        .assert_contains(&["`min_level` cannot be `x`"]);
}

//! Tests the layout, the state icons and the animation of the built-in theme.

use std::{collections::BTreeSet, fs};

use crate::support::{
    images::{BLACK, TestImage, read_apng_frames},
    test_dir::TestDir,
};

#[test]
fn the_built_in_theme_fits_every_screen_size() {
    let dir = TestDir::new();
    for (width, height) in [(240, 240), (320, 240), (720, 1600), (1440, 3200), (2560, 1440)] {
        assert_eq!(
            dir.run_ok(&format!("check --size {width}x{height}")),
            "ok: no problems found\n"
        );
        let [left, top, drawn_width, drawn_height] =
            dir.render(&format!("--size {width}x{height} --level 100")).non_black_bounds().unwrap();
        assert!(drawn_height * 2 > width.min(height) && top > 0 && top + drawn_height < height);
        assert!((2 * left + drawn_width).abs_diff(width) <= 1);
    }
}

/// Returns the percentage of the built-in theme's ring that is filled, and so brighter than the rest.
fn ring_level(screen: &TestImage) -> f64 {
    let centre = screen.width as f64 / 2.0;
    let is_filled = |step: &u32| {
        let (sine, cosine) = ((f64::from(*step) + 0.5) / 2000.0 * std::f64::consts::TAU).sin_cos();
        let radius = centre * 445.0 / 720.0;
        let pixel =
            screen.at((centre + radius * sine) as usize, (centre - radius * cosine) as usize);
        pixel.into_iter().max().unwrap() > 125
    };
    (0..2000).filter(is_filled).count() as f64 / 20.0
}

#[test]
fn the_ring_shows_the_level_in_any_state_and_frame() {
    let dir = TestDir::new();
    for level in [1, 15, 16, 50, 99, 100] {
        for arguments in ["--frame 40", "--unplugged"] {
            let shown_level =
                ring_level(&dir.render(&format!("--size 480x480 --level {level} {arguments}")));
            // One pixel is 0.11 % of the ring, and each of the arc's two ends may be off by one pixel. The
            // tolerance of 0.25 covers both.
            assert!(
                (shown_level - f64::from(level)).abs() < 0.25,
                "{shown_level} at {level}% with {arguments}"
            );
        }
    }
}

#[test]
fn each_battery_state_has_a_distinct_icon_even_on_a_small_screen() {
    let dir = TestDir::new();
    let icon_masks = [
        "",
        "--watts 18",
        "--status full",
        "--status not-charging",
        "--status not-charging --temp -5",
        "--status not-charging --temp 50",
        "--status discharging",
        "--unplugged",
    ]
    .map(|state| {
        let screen = dir.render(&format!("--size 240x240 {state}"));
        let icon = TestImage::new(44, 28, |(x, y)| screen.at(98 + x, 71 + y));
        Vec::from_iter(icon.pixels.iter().map(|pixel| pixel.iter().any(|value| *value > 100)))
    });
    for (index, mask) in icon_masks.iter().enumerate() {
        for other in &icon_masks[..index] {
            let different_pixels = mask.iter().zip(other).filter(|(a, b)| a != b).count();
            assert!(different_pixels > 50, "the icon of state {index} looks like an earlier one");
        }
    }
}

#[test]
fn the_time_to_full_and_the_boot_hint_are_shown_only_when_they_apply() {
    let dir = TestDir::new();
    let drawn_pixels = |arguments: &str| {
        240 * 240 - dir.render(&format!("--size 240x240 {arguments}")).count(BLACK)
    };
    assert!(drawn_pixels("--to-full 80") > drawn_pixels("") + 100);
    assert!(drawn_pixels("--set boot_min_cap=43") < drawn_pixels("") - 100);
    assert_eq!(drawn_pixels("--unplugged --to-full 80"), drawn_pixels("--unplugged"));
}

#[test]
fn while_charging_each_frame_differs_slightly_from_the_last_even_at_level_0() {
    let dir = TestDir::new();
    dir.run_ok("render --size 240x240 --level 0 --animate --out a.png");
    let frames = read_apng_frames(&dir.path("a.png"));
    assert!(frames.iter().all(|(_, ms)| *ms < 70));
    assert_eq!(
        BTreeSet::from_iter(frames.iter().map(|(image, _)| image.crc())).len() * 3,
        frames.len()
    );
    for pair in frames.windows(2) {
        let (previous, next) = (&pair[0].0, &pair[1].0);
        let channels = previous.pixels.as_flattened().iter().zip(next.pixels.as_flattened());
        let max_difference = channels.map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        assert!((1..110).contains(&max_difference));
        assert_eq!(previous.without_moving_dots(), next.without_moving_dots());
    }
}

#[test]
fn the_built_in_theme_is_short_and_its_images_follow_minuis_png_rules() {
    let dir = TestDir::new();
    dir.run_ok("new t");
    let animation_txt = String::from_utf8(dir.read("t/animation.txt")).unwrap();
    assert!(animation_txt.lines().count() <= 40 && animation_txt.contains("\nanimation: 3 2\n"));
    let file_names =
        fs::read_dir(dir.path("t/res")).unwrap().map(|entry| entry.unwrap().file_name());
    // Use every image in a `frame:` line, which accepts only the PNG formats that Android's charger does.
    let frames = file_names.map(|name| format!("frame: 1 0 100 {}\n", name.display()));
    dir.write("t/animation.txt", format!("animation: 1 1\n{}", String::from_iter(frames)));
    dir.run_ok("check t");
}

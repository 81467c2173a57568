//! Tests the layout, the state icons, the words and the animation of the built-in theme.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use crate::support::{
    images::{BLACK, TestImage, read_apng_frames},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn the_built_in_theme_fits_every_screen_size() {
    let dir = TestDir::new();
    let sizes = [(240, 240), (640, 480), (720, 1600), (1440, 3200), (2560, 1440)];
    let options =
        String::from_iter(sizes.map(|(width, height)| format!(" --size {width}x{height}")));
    let output = dir.run_ok(&format!("check{options}"));
    let (note, rest) = output.split_once('\n').unwrap();
    assert!(note.starts_with("note: system fonts used here"));
    assert_eq!(rest, "ok: no problems found\n");
    assert!(dir.render("--size 454x454 --level 100").reach_from_centre(BLACK) < 227.0);
    for (width, height) in sizes {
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
        let radius = centre * 459.0 / 540.0;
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
        let icon = TestImage::new(44, 28, |(x, y)| screen.at(98 + x, 47 + y));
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
    let mut frames = read_apng_frames(&dir.path("a.png"));
    assert!(frames.iter().all(|(_, ms)| *ms < 70));
    // Keep the first two cycles of 71 frames. The rise redraws the first frame once, and the last cycle fades.
    frames.dedup_by_key(|(image, _)| image.crc());
    frames.truncate(2 * 71);
    assert_eq!(BTreeSet::from_iter(frames.iter().map(|(image, _)| image.crc())).len(), 71);
    for pair in frames.windows(2) {
        let (previous, next) = (&pair[0].0, &pair[1].0);
        let channels = previous.pixels.as_flattened().iter().zip(next.pixels.as_flattened());
        let max_difference = channels.map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        assert!((1..110).contains(&max_difference));
        assert_eq!(previous.without_moving_dots(), next.without_moving_dots());
    }
}

#[test]
fn the_built_in_theme_is_short_and_its_frames_let_a_background_through() {
    let dir = TestDir::new();
    dir.run_ok("new t");
    let animation_txt = String::from_utf8(dir.read("t/animation.txt")).unwrap();
    assert!(animation_txt.lines().count() <= 56 && animation_txt.contains("\nanimation: 3 2\n"));
    dir.write("t/animation.txt", animation_txt + "background: 24 14 44");
    for state in ["", "--unplugged"] {
        assert_eq!(dir.render(&format!("t --size 300x300 {state}")).count(BLACK), 0);
    }
}

/// The `render` arguments of each screen that has its own words.
const SCREENS: [&str; 18] = [
    "",
    "--watts 18",
    "--watts 2",
    "--to-full 40",
    "--to-full 659",
    "--set boot_min_cap=50",
    "--status full",
    "--status not-charging",
    "--status not-charging --limit 42",
    "--status not-charging --temp -5",
    "--status not-charging --temp 50",
    "--status discharging",
    "--unplugged",
    "--level unknown",
    "--picture low",
    "--picture low --unplugged",
    "--picture hot",
    "--picture shutdown",
];

#[test]
fn each_screen_has_its_own_words() {
    let dir = TestDir::new();
    let words = SCREENS.map(|arguments| {
        let screen = dir.render(&format!("--size 270x270 {arguments}"));
        let below_number = TestImage::new(190, 90, |(x, y)| {
            if screen.distance_from_centre(40 + x, 137 + y) < 100.0 {
                screen.at(40 + x, 137 + y)
            } else {
                BLACK
            }
        });
        assert!(below_number.non_black_bounds().is_some(), "{arguments}");
        below_number.crc()
    });
    assert_eq!(BTreeSet::from(words).len(), SCREENS.len());
}

fn languages() -> Vec<String> {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("res/strings")).unwrap();
    files
        .map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned())
        .collect()
}

#[test]
fn every_translation_is_complete_and_has_the_placeholders_of_the_english_text() {
    let placeholders = |language: &str| {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("res/strings/{language}.txt"));
        let text = fs::read_to_string(path).unwrap();
        assert!(
            language == "default" || text.contains("model-translated") || text.contains("reviewed")
        );
        let entry = |line: &str| {
            let (key, value) = line.split_once(" = ").unwrap();
            let names =
                value.split('{').skip(1).map(|rest| rest.split_once('}').unwrap().0.to_owned());
            (key.to_owned(), BTreeSet::from_iter(names))
        };
        BTreeMap::from_iter(text.lines().filter(|line| !line.starts_with('#')).map(entry))
    };
    assert!(languages().len() >= 25);
    for language in languages() {
        assert_eq!(placeholders(&language), placeholders("default"), "{language}");
    }
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn in_every_language_the_words_stay_inside_the_circle_of_dots() {
    let dir = TestDir::new();
    dir.run_ok("new t");
    let animation_txt = String::from_utf8(dir.read("t/animation.txt")).unwrap();
    // Without conditions, one screen shows all the texts at once. The frame keeps the theme's scale.
    let texts = animation_txt.lines().filter(|line| line.starts_with("text:"));
    let texts =
        String::from_iter(texts.map(|line| format!("{}\n", line.split(" if ").next().unwrap())));
    dir.write("t/res/blank.png", TestImage::solid(864, 1, BLACK).png());
    dir.write(
        "t/animation.txt",
        format!("animation: 1 1\nfit: 80\nfonts: system\nframes: 9 0 100 blank\n{texts}"),
    );
    let mut screens = BTreeSet::new();
    for language in languages() {
        let screen = dir.render(&format!(
            "t --size 540x540 --to-full 659 --limit 80 --set language={language}"
        ));
        assert!(
            screen.reach_from_centre(BLACK) < 206.0,
            "{language}: {}",
            screen.reach_from_centre(BLACK)
        );
        assert!(screens.insert(screen.crc()), "{language} looks like another language");
    }
}

#[test]
fn a_language_whose_script_has_no_font_is_shown_in_english() {
    let dir = TestDir::new();
    let screen = |language: &str| {
        dir.render(&format!("--size 200x200 --set font_dirs=[] --set language={language}"))
    };
    assert_eq!(screen("ja"), screen("en"));
    for language in ["ru", "vi", "tr"] {
        assert_ne!(screen(language), screen("en"));
    }
}

#[test]
fn the_ring_is_red_at_level_0_rises_at_the_start_and_shows_a_long_press() {
    let dir = TestDir::new();
    let [red, green, _] = dir.render("--size 540x540 --level 0").at(270, 495);
    assert!(red > 150 && green < 60);
    dir.write("script", "9000 press power");
    let screen_at =
        |ms| dir.render(&format!("--size 540x540 --level 80 --at {ms} --script script"));
    assert!((ring_level(&screen_at(350)) - 60.0).abs() < 0.25);
    // Three quarters of the long press have passed, so the white arc has passed the bottom.
    assert_eq!(screen_at(10_500).at(270, 480), [255; 3]);
    assert_ne!(screen_at(9800).at(270, 480), [255; 3]);
}

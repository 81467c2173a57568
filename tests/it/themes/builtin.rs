//! What the built-in theme promises.

use std::{collections::BTreeSet, fs};

use crate::{
    authoring::outputs::animation,
    support::{
        images::{BLACK, TestImage},
        test_dir::TestDir,
    },
};

#[test]
fn it_suits_every_screen() {
    let scratch = TestDir::new();
    for (width, height) in [(240, 240), (320, 240), (720, 1600), (1440, 3200), (2560, 1440)] {
        assert_eq!(
            scratch.run_ok(&format!("check --size {width}x{height}")),
            "ok: no faults found\n"
        );
        let [left, top, across, down] = scratch
            .render(&format!("--size {width}x{height} --level 100"))
            .non_black_bounds()
            .unwrap();
        assert!(down * 2 > width.min(height) && top > 0 && top + down < height);
        assert!((2 * left + across).abs_diff(width) <= 1);
    }
}

/// The per cent of the ring that is brighter than its track.
fn ring_level(screen: &TestImage) -> f64 {
    let centre = screen.width as f64 / 2.0;
    let is_lit = |step: &u32| {
        let (sine, cosine) = ((f64::from(*step) + 0.5) / 2000.0 * std::f64::consts::TAU).sin_cos();
        let radius = centre * 445.0 / 720.0;
        let pixel =
            screen.at((centre + radius * sine) as usize, (centre - radius * cosine) as usize);
        pixel.into_iter().max().unwrap() > 125
    };
    (0..2000).filter(is_lit).count() as f64 / 20.0
}

#[test]
fn its_ring_is_at_the_level_whatever_the_state_and_the_frame() {
    let scratch = TestDir::new();
    for level in [1, 15, 16, 50, 99, 100] {
        for more in ["--frame 40", "--unplugged"] {
            let shown =
                ring_level(&scratch.render(&format!("--size 480x480 --level {level} {more}")));
            // A pixel is 0.11 % of the ring, and there are two ends.
            assert!((shown - f64::from(level)).abs() < 0.25, "{shown} at {level}% with {more}");
        }
    }
}

#[test]
fn each_state_has_a_shape_of_its_own_even_on_a_small_screen() {
    let scratch = TestDir::new();
    let shapes = [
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
        let screen = scratch.render(&format!("--size 240x240 {state}"));
        let sign = TestImage::new(44, 28, |(x, y)| screen.at(98 + x, 71 + y));
        Vec::from_iter(sign.pixels.iter().map(|pixel| pixel.iter().any(|value| *value > 100)))
    });
    for (index, shape) in shapes.iter().enumerate() {
        for other in &shapes[..index] {
            assert!(shape.iter().zip(other).filter(|(a, b)| a != b).count() > 50, "state {index}");
        }
    }
}

#[test]
fn it_shows_the_time_to_full_and_the_hint_only_where_they_are_so() {
    let scratch = TestDir::new();
    let lit =
        |more: &str| 240 * 240 - scratch.render(&format!("--size 240x240 {more}")).count(BLACK);
    assert!(lit("--to-full 80") > lit("") + 100);
    assert!(lit("--set boot_min_cap=43") < lit("") - 100);
    assert_eq!(lit("--unplugged --to-full 80"), lit("--unplugged"));
}

#[test]
fn while_it_charges_every_frame_moves_a_little_even_at_level_0() {
    let scratch = TestDir::new();
    scratch.run_ok("render --size 240x240 --level 0 --animate --out a.png");
    let frames = animation(&scratch.path("a.png"));
    assert!(frames.iter().all(|(_, ms)| *ms < 70));
    assert_eq!(BTreeSet::from_iter(frames.iter().map(|(it, _)| it.crc())).len() * 3, frames.len());
    for pair in frames.windows(2) {
        let values = pair[0].0.pixels.as_flattened().iter().zip(pair[1].0.pixels.as_flattened());
        assert!((1..110).contains(&values.map(|(a, b)| a.abs_diff(*b)).max().unwrap()));
        assert_eq!(pair[0].0.without_motion(), pair[1].0.without_motion());
    }
}

#[test]
fn it_is_short_and_keeps_to_minuis_rules() {
    let scratch = TestDir::new();
    scratch.run_ok("new t");
    let description = String::from_utf8(scratch.read("t/animation.txt")).unwrap();
    assert!(description.lines().count() <= 40 && description.contains("\nanimation: 3 2\n"));
    let files = fs::read_dir(scratch.path("t/res")).unwrap().map(|it| it.unwrap().file_name());
    let frames = files.map(|name| format!("frame: 1 0 100 {}\n", name.display()));
    scratch.write("t/animation.txt", format!("animation: 1 1\n{}", String::from_iter(frames)));
    scratch.run_ok("check t");
}

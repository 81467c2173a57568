//! Compares imported Lottie animations with the pictures that rlottie draws for them.

use image::imageops::{self, FilterType};

use crate::support::{shared_data::shared, test_dir::TestDir};

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn the_middle_frame_of_each_lottie_animation_looks_like_its_reference() {
    for name in ["drop", "glow", "liquid", "matte", "orbits", "outline", "pulse"] {
        let dir = TestDir::new();
        let json = shared(&format!("open/lottie/{name}.json"));
        let output = dir.run(&format!("import {} -o t", json.display())).assert_exit_code(0);
        assert_eq!(
            output.stderr.contains("not drawn"),
            name == "glow",
            "{name}: {}",
            output.stderr
        );
        let mut frames = Vec::from_iter(
            dir.path("t/res").read_dir().unwrap().map(|entry| entry.unwrap().path()),
        );
        frames.sort();
        let mut frame = image::open(&frames[frames.len() / 2]).unwrap().into_rgba8();
        for pixel in frame.pixels_mut() {
            pixel.0 = pixel.0.map(|channel| (u16::from(channel) * u16::from(pixel[3]) / 255) as u8);
        }
        let reference = image::open(json.with_extension("png")).unwrap().into_rgba8();
        let [ours, theirs] = [frame, reference]
            .map(|image| imageops::resize(&image, 200, 200, FilterType::Triangle));
        let (mut lit, mut different) = (0, 0);
        for (a, b) in ours.pixels().zip(theirs.pixels()) {
            lit += usize::from((0..3).any(|channel| b[channel] > 20));
            different += usize::from((0..3).any(|channel| a[channel].abs_diff(b[channel]) > 40));
        }
        // rlottie puts the dashes of `orbits` at other places along their circles than lottie-web does.
        let max_percent = if name == "orbits" { 4 } else { 2 };
        assert!(different * 100 < lit * max_percent, "{name}: {different} of {lit} pixels differ");
    }
    let missing = shared("open/lottie/missing-images.json");
    TestDir::new()
        .run(&format!("import {} -o t", missing.display()))
        .assert_exit_code(1)
        .assert_contains(&["images/img_0.png, which is missing", "embedded"]);
}

//! Tests the memory that `check --size` reports. The QEMU tests in `guest/` cover a device with little memory.

use crate::support::{
    images::{self, TestImage},
    test_dir::TestDir,
};

fn noise_frames(count: usize, side: usize) -> Vec<TestImage> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| TestImage::noise(side, side, &mut rng)).collect()
}

#[test]
fn check_reports_the_memory_and_a_theme_that_exceeds_the_cache_gets_only_a_note() {
    let dir = TestDir::new();
    dir.write(
        "t/animation.txt",
        "animation: 1 1\nfit: 100\nframes: 30fps 0 100 f*\nframes: 90 0 100 f8",
    );
    for (index, frame) in noise_frames(10, 20).iter().enumerate() {
        dir.write(&format!("t/f{index}.png"), frame.png());
    }
    assert!(dir.run_json("check t --json").get("memory_mb").is_none());
    // Each scaled frame needs 560 x 560 x 3 bytes, which is 0.94 MB.
    let all_cached = dir.run_json("check t --size 560x900 --size 100x100 --strict --json");
    assert_eq!(all_cached["memory_mb"], 10);
    assert_eq!(all_cached["notes"], serde_json::json!([]));

    let limited = "check t --size 560x900 --strict --set cache_mb=3";
    assert_eq!(dir.run_json(&format!("{limited} --json"))["memory_mb"], 4);
    dir.run(limited).assert_exit_code(0).assert_contains(&[
        "note: on a screen of 560x900, the cache of 3 MB has no room for 7 of the images",
        "memory: 4 MB",
    ]);
}

#[test]
fn a_strip_counts_in_full_whatever_the_cache() {
    let dir =
        TestDir::with_theme(&format!("animation: 1 1 strip\n{}", "frame: 9 0 100\n".repeat(4)));
    dir.write("t/images/strip.png", images::strip(&noise_frames(4, 480)));
    dir.run("check t --size 500x500 --strict --set cache_mb=1")
        .assert_exit_code(0)
        .assert_contains(&["note: the multi-frame PNG needs 3 MB", "memory: 3 MB"]);
}

//! Tests `ease:`, ranges, the intro, and the progress of a long press.

use crate::support::{
    images::{BLACK, BLUE, GREEN, RED, TestImage, read_apng_frames},
    test_dir::TestDir,
};

const WHITE: [u8; 3] = [255; 3];

/// The theme also has `bar`, a white image of 100x4 pixels. With no frames, its one cycle lasts 3 s.
fn theme(lines: &str) -> TestDir {
    let dir = TestDir::with_layers(lines);
    dir.write("t/bar.png", TestImage::solid(100, 4, WHITE).png());
    dir
}

fn screen_at(dir: &TestDir, ms: u32, script: &str) -> TestImage {
    dir.write("script", script.replace(", ", "\n"));
    dir.render(&format!("t --size 100x60 --level 80 --at {ms} --script script"))
}

fn bar_length(screen: &TestImage) -> usize {
    screen.count(WHITE) / 4
}

#[test]
fn a_gauge_rises_on_an_ease_out_curve_each_time_the_screen_comes_on() {
    let dir = theme("ease: 1000 0\ngauge: 0 0 bar right");
    // The length is 80 x (1 - (1 - t)²).
    for (ms, length) in [(0, 0), (250, 35), (500, 60), (750, 75), (1000, 80), (2999, 80)] {
        assert_eq!(bar_length(&screen_at(&dir, ms, "")), length, "at {ms} ms");
    }
    assert_eq!(bar_length(&screen_at(&dir, 5500, "4900 press power, 5000 release power")), 60);
    // A new cable state restarts the animation, but the screen is already on.
    assert_eq!(bar_length(&screen_at(&dir, 2000, "2000 unplug")), 80);
}

#[test]
fn a_still_render_is_settled_and_numbers_never_rise() {
    let dir = theme("ease: 1000 9000\ngauge: 0 0 bar right\nframes: 100 0 100 red if intro");
    let still = dir.render("t --size 100x60 --level 80");
    assert_eq!((bar_length(&still), still.count(RED)), (80, 0));

    let dir = theme("ease: 1000 0\npercent_display: c c 255 255 255 255 builtin:40");
    assert_eq!(screen_at(&dir, 0, ""), screen_at(&dir, 2000, ""));
}

#[test]
fn the_screen_fades_during_its_last_moments_and_goes_off_at_the_same_time() {
    let dir = theme("");
    dir.write(
        "t/animation.txt",
        "animation: 4 1\nease: 0 400\nbackground: 200 100 40\nframes: 250 0 100 red",
    );
    assert!(dir.timeline("t", "").ends_with("750 frame 0, 1000 screen off, 1000 suspend"));
    // The brightness is 255, 191, 128 and 64, and the fade spans two cycles.
    for (ms, corner) in
        [(600, [200, 100, 40]), (700, [150, 75, 30]), (800, [100, 50, 20]), (900, [50, 25, 10])]
    {
        assert_eq!(screen_at(&dir, ms, "").at(0, 0), corner, "at {ms} ms");
    }
    let with_timeout = dir.render("t --size 100x60 --at 1800 --set screen_timeout_s=2");
    assert_eq!(with_timeout.at(0, 0), [100, 50, 20]);
    assert_eq!(dir.render("t --size 100x60 --at 2800 --unplugged").at(0, 0), [100, 50, 20]);
}

#[test]
fn a_key_turns_the_screen_off_without_a_fade() {
    let dir = theme("ease: 0 400\nbackground: 200 100 40");
    let script = "1000 press power, 1100 release power";
    assert_eq!(screen_at(&dir, 1099, script).at(0, 0), [200, 100, 40]);
    assert_eq!(screen_at(&dir, 1100, script).at(0, 0), BLACK);
}

#[test]
fn motion_is_redrawn_every_34_ms_within_a_long_frame_and_adds_no_timeline_line() {
    let dir = theme("ease: 100 100\nframes: 1000 0 100 red\ngauge: 0 0 bar right");
    assert_eq!(dir.timeline("t", ""), "0 frame 0, 0 screen on, 1000 screen off, 1000 suspend");
    dir.run_ok("render t --size 100x60 --animate --out a.png");
    let durations = Vec::from_iter(read_apng_frames(&dir.path("a.png")).iter().map(|(_, ms)| *ms));
    assert_eq!(durations, [34, 34, 34, 832, 34, 32]);
}

#[test]
fn a_range_moves_from_its_first_position_at_level_0_to_its_second_at_100() {
    // The image is 20x10, so on this screen it moves from (0, 45) to (70, 5).
    let dir = theme("layer: 0..-10 c+20..c-20 red");
    for (level, left, top) in [(0, 0, 45), (10, 7, 41), (50, 35, 25), (100, 70, 5)] {
        let screen = dir.render(&format!("t --size 100x60 --level {level}"));
        assert_eq!(screen.non_black_bounds(), Some([left, top, 20, 10]), "at level {level}");
    }
    for line in
        ["text: 0..50 0 255 255 255 255 font ab", "percent_display: 0..50 0 255 255 255 255 font"]
    {
        let dir = theme(&format!("ease: 1000 0\n{line}"));
        assert_eq!(screen_at(&dir, 500, "").non_black_bounds().unwrap()[0], 30, "{line}");
        assert_eq!(screen_at(&dir, 1000, "").non_black_bounds().unwrap()[0], 40, "{line}");
    }
}

#[test]
fn the_intro_plays_once_before_the_first_cycle_each_time_the_screen_comes_on() {
    let dir = theme("");
    dir.write(
        "t/animation.txt",
        "animation: 2 3\nframes: 100 0 100 red\nframes: 50 0 100 green if intro\n\
         frames: 70 0 100 blue if intro\nlayer: 0 0 bar if intro",
    );
    assert_eq!(
        dir.timeline("t", "1000 press power, 1000 release power, 1200 unplug, 1300 plug"),
        "0 frame 1, 0 screen on, 50 frame 2, 120 frame 0, 420 frame 0, 720 screen off, 720 suspend, \
         1000 frame 1, 1000 screen on, 1050 frame 2, 1120 frame 0, 1200 frame 0, 1300 frame 0, \
         1600 frame 0, 1900 screen off, 1900 suspend"
    );
    for (ms, centre, length) in [(0, GREEN, 100), (119, BLUE, 100), (120, RED, 0)] {
        let screen = screen_at(&dir, ms, "");
        assert_eq!((screen.centre(), bar_length(&screen)), (centre, length), "at {ms} ms");
    }
}

const HOLD_THEME: &str = "frames: 1000 0 100 red\ngauge: 0 0 bar right of=hold if held";

#[test]
fn holding_power_turns_the_screen_on_after_300_ms_and_shows_the_progress_until_the_boot() {
    let dir = theme(HOLD_THEME);
    assert!(
        dir.timeline("t", "5000 press power").ends_with("5300 frame 0, 5300 screen on, 7000 boot")
    );
    // The animation's time is up at 6300 ms, but the press keeps the screen on.
    for (ms, length) in [(5299, 0), (5300, 15), (6000, 50), (6900, 95)] {
        assert_eq!(bar_length(&screen_at(&dir, ms, "5000 press power")), length, "at {ms} ms");
    }
    assert_eq!(bar_length(&screen_at(&dir, 6000, "5000 press power, 6000 release power")), 0);
}

#[test]
fn what_a_release_does_depends_on_whether_the_screen_was_on_at_the_press() {
    let dir = theme(HOLD_THEME);
    let from_dark = dir.timeline("t", "5000 press power, 5800 release power");
    assert!(from_dark.ends_with("5300 screen on, 5800 frame 0, 6800 screen off, 6800 suspend"));
    let from_lit = dir.timeline("t", "900 press power, 1700 release power");
    assert_eq!(from_lit, "0 frame 0, 0 screen on, 1700 screen off, 1700 suspend");
}

#[test]
fn a_theme_without_held_stays_dark_during_a_press() {
    let dir = theme("frames: 1000 0 100 red\nlayer: 0..-1 0 green of=hold");
    assert!(dir.timeline("t", "5000 press power").ends_with("1000 suspend, 7000 boot"));
    // The range is 79 pixels long, and 800 ms are 40 % of the long press.
    let screen = screen_at(&dir, 900, "100 press power");
    assert_eq!(screen.bounds_of(|pixel| pixel == GREEN), Some([32, 0, 20, 10]));
}

#[test]
fn a_key_that_stays_down_after_a_refused_boot_does_not_keep_the_screen_on() {
    let timeline = theme(HOLD_THEME).timeline("t --set boot_min_cap=50", "5000 press power");
    assert!(timeline.ends_with("7000 picture low, 10000 screen off"), "{timeline}");
}

#[test]
fn a_warning_restarts_the_cycles_once_so_that_it_can_be_read() {
    let dir = theme("");
    let lines = "frames: 500 0 100 green if intro\nframes: 3000 0 100 red if !cold\nframes: 3000 0 100 blue if cold";
    dir.write("t/animation.txt", format!("animation: 2 1\n{lines}"));
    let script =
        "6000 status discharging, 6000 temp 20, 7000 status charging, 7500 status discharging";
    assert_eq!(
        dir.timeline("t --status not-charging --temp -5", ""),
        "0 frame 0, 0 screen on, 500 frame 1, 3500 frame 1, 5000 frame 2, 8000 frame 2, \
         11000 screen off, 11000 suspend"
    );
    let flapping = dir.timeline("t --status not-charging --temp -5", script);
    assert!(flapping.contains("8000 frame 1, 11000 screen off"), "{flapping}");

    dir.write("t/animation.txt", "animation: 2 1\nframes: 3000 0 100 red");
    let without_conditions = dir.timeline("t --status not-charging --temp -5", "");
    assert!(without_conditions.ends_with("3000 frame 0, 6000 screen off, 6000 suspend"));
}

#[test]
fn bad_motion_syntax_is_reported_with_a_remedy() {
    for (line, message) in [
        ("ease: 600", "FADE_MS is missing"),
        ("ease: -1 0", "RISE_MS is negative"),
        ("layer: c..x c red", "or a range such as `c+40..c`, not `c..x`"),
        ("layer: c c red of=held", "did you mean `hold`?"),
        ("layer: c c red width=3", "`layer:` has no option `width=`"),
        ("layer: c c red \"of=hold\"", "unexpected `of=hold`"),
    ] {
        theme(line)
            .run("check t")
            .assert_exit_code(1)
            .assert_contains(&["animation.txt:2:", message]);
    }
}

#[test]
fn frames_for_held_play_in_the_cycles_that_start_during_the_press() {
    let dir = theme("frames: 100 0 100 red if !held\nframes: 100 0 100 green if held");
    let timeline = dir.timeline("t", "1000 press power, 1350 release power");
    assert!(timeline.contains("1300 frame 1, 1300 screen on, 1350 frame 0"), "{timeline}");
}

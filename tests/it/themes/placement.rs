//! Tests where frames and text are drawn, including with `fit:`, rotation, overscan and a split screen.

use crate::support::{
    images::{self, BLACK, GREEN, RED, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

const WHITE: [u8; 3] = [255; 3];

/// Creates the theme `t`, with three frames of 20x10 pixels and the additional `lines`.
fn theme_with(lines: &str) -> TestDir {
    TestDir::with_theme(&format!("{THREE_FRAMES}{lines}\n"))
}

/// Draws the percentage at `position` on a 101x61 screen, and returns its left, top, width and height.
fn text_bounds(position: &str, arguments: &str) -> Option<[usize; 4]> {
    let dir = theme_with(&format!("percent_display: {position} 255 255 255 255 font"));
    dir.render(&format!("t --size 101x61 {arguments}")).bounds_of(|pixel| pixel == WHITE)
}

#[test]
fn a_frame_is_centred_on_black() {
    let screen = theme_with("").render("t --size 101x61 --frame 1");
    assert_eq!(screen.non_black_bounds(), Some([40, 25, 20, 10]));
    assert_eq!(screen.count(GREEN), 200);
}

#[test]
fn text_is_placed_as_minui_places_it() {
    assert_eq!(text_bounds("c c", ""), Some([44, 27, 12, 6]));
    assert_eq!(text_bounds("2147483647 0", ""), Some([44, 0, 12, 6]));
    assert_eq!(text_bounds("-3 -5", "--level 7"), Some([90, 50, 8, 6]));
    assert_eq!(text_bounds("c+10 c-20", ""), Some([54, 7, 12, 6]));
    assert_eq!(
        text_bounds("-95 -2147483648", ""),
        Some([44, 27, 12, 6]),
        "text is centred if its calculated position is negative"
    );
    assert_eq!(
        text_bounds("91 2", ""),
        Some([91, 2, 8, 6]),
        "text stops at the first character that does not fit on the screen"
    );
    assert_eq!(text_bounds("2 56", ""), None);
    assert_eq!(
        text_bounds("0 0", "--status full"),
        Some([0, 0, 16, 6]),
        "a full battery is shown as 100%"
    );
    assert_eq!(
        text_bounds("0 0", "--level unknown"),
        text_bounds("50 50", "--level unknown"),
        "the fail picture has no text"
    );
}

#[test]
fn the_clock_then_the_percentage_are_blended_with_minuis_rounding() {
    let dir = theme_with(
        "percent_display: 44 27 255 0 100 200 font\nclock_display: 36 27 0 255 0 255 font",
    );
    dir.write("t/images/font.png", images::font(4, 6, |character| character.saturating_mul(3)));
    let screen = dir.render("t --size 101x61 --time 09:41");
    let blend = |background: [u8; 3], colour: [u32; 3], character: u8, alpha: u32| {
        let coverage = u32::from(character) * 3 * alpha / 255;
        std::array::from_fn(|channel| {
            ((u32::from(background[channel]) * (255 - coverage) + colour[channel] * coverage) / 255)
                as u8
        })
    };
    assert_eq!(screen.at(36, 27), blend(BLACK, [0, 255, 0], b'0', 255));
    assert_eq!(screen.at(40, 27), blend(RED, [0, 255, 0], b'9', 255));
    assert_eq!(
        screen.at(44, 32),
        blend(blend(RED, [0, 255, 0], b':', 255), [255, 0, 100], b'4', 200)
    );
    assert_eq!(
        screen.at(55, 27),
        blend(blend(RED, [0, 255, 0], b'1', 255), [255, 0, 100], b'%', 200)
    );
}

#[test]
fn fit_scales_frames_special_pictures_text_and_offsets_equally() {
    let dir = theme_with(
        "fit: 50\nlow: small\nfail: small\npercent_display: 2 c+10 255 255 255 255 font",
    );
    dir.write("t/images/small.png", TestImage::solid(5, 5, GREEN).png());
    let screen = dir.render("t --size 120x400");
    assert_eq!(screen.bounds_of(|pixel| pixel == RED), Some([30, 185, 60, 30]));
    assert_eq!(screen.bounds_of(|pixel| pixel == WHITE), Some([6, 221, 36, 18]));
    assert_eq!(
        dir.render("t --size 120x400 --level unknown").non_black_bounds(),
        Some([52, 192, 15, 15])
    );
}

#[test]
fn a_frame_too_big_for_the_screen_is_scaled_down() {
    assert_eq!(theme_with("").render("t --size 10x15").non_black_bounds(), Some([0, 5, 10, 5]));
    assert_eq!(theme_with("").render("t --size 1x1").centre(), RED);
}

#[test]
fn the_rotation_setting_rotates_the_whole_screen_clockwise() {
    let dir = theme_with("percent_display: 1 2 255 255 255 255 font");
    let mut expected = dir.render("t --size 101x61");
    for (degrees, size) in [(90, "61x101"), (180, "101x61"), (270, "61x101")] {
        expected = expected.rotated_clockwise();
        assert_eq!(dir.render(&format!("t --size {size} --set rotation={degrees}")), expected);
    }
}

#[test]
fn an_outline_font_file_draws_like_the_built_in_one() {
    let builtin =
        theme_with("percent_display: 0 0 255 255 255 255 builtin:40").render("t --size 300x300");
    let dir = theme_with("percent_display: 0 0 255 255 255 255 \"fonts/A Face.ttf\":40");
    dir.write("t/fonts/A Face.ttf", damascene_fonts_roboto::ROBOTO_MEDIUM);
    assert_eq!(dir.render("t --size 300x300"), builtin);
    let [_, _, width, height] = builtin.bounds_of(|[r, g, _]| r == g && r > 0).unwrap();
    assert!((50..60).contains(&width) && (23..28).contains(&height), "{width}x{height}");
}

#[test]
fn overscan_insets_each_edge_by_a_percentage_of_the_screen() {
    // On a 101x61 screen, an overscan of 10 % is 10 pixels horizontally and 6 pixels vertically.
    assert_eq!(text_bounds("0 0", "--set overscan=10"), Some([10, 6, 12, 6]));
    assert_eq!(text_bounds("-1 -1", "--set overscan=10"), Some([78, 48, 12, 6]));
    assert_eq!(text_bounds("c c", "--set overscan=10"), text_bounds("c c", ""));
    assert_eq!(text_bounds("0 0", "--set overscan=10 --set rotation=90"), Some([85, 6, 6, 12]));
    let frame_bounds = |lines, size| {
        theme_with(lines).render(&format!("t --size {size} --set overscan=25")).non_black_bounds()
    };
    assert_eq!(frame_bounds("fit: 100", "80x120"), Some([20, 50, 40, 20]));
    assert_eq!(
        frame_bounds("", "20x20"),
        Some([5, 7, 10, 5]),
        "a frame that the overscan would cut off is scaled down"
    );
}

#[test]
fn a_split_screen_draws_everything_twice_at_the_same_positions_as_android() {
    let left_edges = |position: &str, settings: &str, colour| {
        let dir = theme_with(&format!("percent_display: {position} 255 255 255 255 font"));
        let screen = dir.render(&format!("t --size 101x61 --set {settings}"));
        let column_has_colour = |x| (0..61).any(|y| screen.at(x, y) == colour);
        Vec::from_iter(
            (0..101).filter(|x| column_has_colour(*x) && (*x == 0 || !column_has_colour(x - 1))),
        )
    };
    // Each half of the split screen is 50 pixels wide. The text is 12 pixels wide. The centred frame is 20
    // pixels wide, so it starts at x = 15 and x = 65.
    assert_eq!(left_edges("c 0", "split_screen=true", RED), [15, 65]);
    let with_offset = "split_screen=true --set split_offset=7";
    assert_eq!(left_edges("c 0", with_offset, RED), [22, 58]);
    assert_eq!(left_edges("c 0", with_offset, WHITE), [26, 62]);
    assert_eq!(left_edges("2 0", with_offset, WHITE), [9, 45]);
    assert_eq!(left_edges("-2 0", with_offset, WHITE), [36, 72]);
    assert_eq!(left_edges("c 0", "split_screen=true --set split_offset=-7", RED), [8, 72]);
    assert_eq!(left_edges("c 0", "split_screen=true --set overscan=10", RED), [20, 60]);
    assert_eq!(
        left_edges("c 0", "split_offset=7", RED),
        [47],
        "`split_offset` also applies without `split_screen`"
    );
    assert_eq!(left_edges("c 0", "split_screen=true --set split_offset=16384", RED), [0; 0]);
}

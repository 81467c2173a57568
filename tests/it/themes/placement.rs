//! Where pixels go: frames, text, `fit`, rotation, overscan and the split screen.

use crate::support::{
    images::{self, BLACK, GREEN, RED, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

const WHITE: [u8; 3] = [255; 3];

fn with(lines: &str) -> TestDir {
    TestDir::with_theme(&format!("{THREE_FRAMES}{lines}\n"))
}

/// The box of white text at `position`, on a screen of 101x61.
fn text_box(position: &str, arguments: &str) -> Option<[usize; 4]> {
    let scratch = with(&format!("percent_display: {position} 255 255 255 255 font"));
    scratch.render(&format!("t --size 101x61 {arguments}")).bounds_of(|pixel| pixel == WHITE)
}

#[test]
fn a_frame_is_centred_on_black() {
    let screen = with("").render("t --size 101x61 --frame 1");
    assert_eq!(screen.non_black_bounds(), Some([40, 25, 20, 10]));
    assert_eq!(screen.count(GREEN), 200);
}

#[test]
fn text_is_placed_as_minui_places_it() {
    assert_eq!(text_box("c c", ""), Some([44, 27, 12, 6]));
    assert_eq!(text_box("2147483647 0", ""), Some([44, 0, 12, 6]));
    assert_eq!(text_box("-3 -5", "--level 7"), Some([90, 50, 8, 6]));
    assert_eq!(text_box("c+10 c-20", ""), Some([54, 7, 12, 6]));
    assert_eq!(
        text_box("-95 -2147483648", ""),
        Some([44, 27, 12, 6]),
        "a negative position is centred"
    );
    assert_eq!(
        text_box("91 2", ""),
        Some([91, 2, 8, 6]),
        "text stops at the first cell that does not fit"
    );
    assert_eq!(text_box("2 56", ""), None);
    assert_eq!(text_box("0 0", "--status full"), Some([0, 0, 16, 6]), "full is 100%");
    assert_eq!(
        text_box("0 0", "--level unknown"),
        text_box("50 50", "--level unknown"),
        "the fail picture has no text"
    );
}

#[test]
fn the_clock_then_the_percentage_are_blended_with_minuis_rounding() {
    let scratch =
        with("percent_display: 44 27 255 0 100 200 font\nclock_display: 36 27 0 255 0 255 font");
    scratch.write("t/images/font.png", images::font(4, 6, |character| character.saturating_mul(3)));
    let screen = scratch.render("t --size 101x61 --time 09:41");
    let blend = |under: [u8; 3], colour: [u32; 3], character: u8, alpha: u32| {
        let a = u32::from(character) * 3 * alpha / 255;
        std::array::from_fn(|at| ((u32::from(under[at]) * (255 - a) + colour[at] * a) / 255) as u8)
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
fn fit_scales_frames_pictures_text_and_offsets_alike() {
    let scratch =
        with("fit: 50\nlow: small\nfail: small\npercent_display: 2 c+10 255 255 255 255 font");
    scratch.write("t/images/small.png", TestImage::solid(5, 5, GREEN).png());
    let screen = scratch.render("t --size 120x400");
    assert_eq!(screen.bounds_of(|pixel| pixel == RED), Some([30, 185, 60, 30]));
    assert_eq!(screen.bounds_of(|pixel| pixel == WHITE), Some([6, 221, 36, 18]));
    assert_eq!(
        scratch.render("t --size 120x400 --level unknown").non_black_bounds(),
        Some([52, 192, 15, 15])
    );
}

#[test]
fn a_frame_too_big_for_the_screen_is_shrunk() {
    assert_eq!(with("").render("t --size 10x15").non_black_bounds(), Some([0, 5, 10, 5]));
    assert_eq!(with("").render("t --size 1x1").centre(), RED);
}

#[test]
fn rotation_turns_the_whole_picture_clockwise() {
    let scratch = with("percent_display: 1 2 255 255 255 255 font");
    let mut expected = scratch.render("t --size 101x61");
    for (degrees, size) in [(90, "61x101"), (180, "101x61"), (270, "61x101")] {
        expected = expected.rotated_clockwise();
        assert_eq!(scratch.render(&format!("t --size {size} --set rotation={degrees}")), expected);
    }
}

#[test]
fn an_outline_font_file_draws_like_the_built_in_one() {
    let builtin =
        with("percent_display: 0 0 255 255 255 255 builtin:40").render("t --size 300x300");
    let scratch = with("percent_display: 0 0 255 255 255 255 \"fonts/A Face.ttf\":40");
    scratch.write("t/fonts/A Face.ttf", damascene_fonts_roboto::ROBOTO_MEDIUM);
    assert_eq!(scratch.render("t --size 300x300"), builtin);
    let [_, _, width, height] = builtin.bounds_of(|[r, g, _]| r == g && r > 0).unwrap();
    assert!((50..60).contains(&width) && (23..28).contains(&height), "{width}x{height}");
}

#[test]
fn overscan_insets_each_edge_by_its_share() {
    // 10 % of 101x61 is 10 and 6.
    assert_eq!(text_box("0 0", "--set overscan=10"), Some([10, 6, 12, 6]));
    assert_eq!(text_box("-1 -1", "--set overscan=10"), Some([78, 48, 12, 6]));
    assert_eq!(text_box("c c", "--set overscan=10"), text_box("c c", ""));
    assert_eq!(text_box("0 0", "--set overscan=10 --set rotation=90"), Some([85, 6, 6, 12]));
    let frame = |lines, size| {
        with(lines).render(&format!("t --size {size} --set overscan=25")).non_black_bounds()
    };
    assert_eq!(frame("fit: 100", "80x120"), Some([20, 50, 40, 20]));
    assert_eq!(frame("", "20x20"), Some([5, 7, 10, 5]), "what would be cut off is shrunk");
}

#[test]
fn a_split_screen_has_everything_twice_where_androids_charger_puts_it() {
    let lefts = |position: &str, settings: &str, colour| {
        let scratch = with(&format!("percent_display: {position} 255 255 255 255 font"));
        let screen = scratch.render(&format!("t --size 101x61 --set {settings}"));
        let has = |x| (0..61).any(|y| screen.at(x, y) == colour);
        Vec::from_iter((0..101).filter(|x| has(*x) && (*x == 0 || !has(x - 1))))
    };
    // Each eye has 50 pixels, the frame is 20 wide, and the text 12.
    assert_eq!(lefts("c 0", "split_screen=true", RED), [15, 65]);
    let moved = "split_screen=true --set split_offset=7";
    assert_eq!(lefts("c 0", moved, RED), [22, 58]);
    assert_eq!(lefts("c 0", moved, WHITE), [26, 62]);
    assert_eq!(lefts("2 0", moved, WHITE), [9, 45]);
    assert_eq!(lefts("-2 0", moved, WHITE), [36, 72]);
    assert_eq!(lefts("c 0", "split_screen=true --set split_offset=-7", RED), [8, 72]);
    assert_eq!(lefts("c 0", "split_screen=true --set overscan=10", RED), [20, 60]);
    assert_eq!(lefts("c 0", "split_offset=7", RED), [47], "the offset needs no split");
    assert_eq!(lefts("c 0", "split_screen=true --set split_offset=16384", RED), [0; 0]);
}

//! Tests `width=`, `align=` and line breaks.

use crate::support::{
    fonts::noto_path,
    images::{BLACK, TestImage},
    test_dir::TestDir,
};

/// At this size one pixel is 20 units of the built-in font. `H` is then 72.7 pixels wide and a space 25.5.
const FONT: &str = "builtin:120";

fn render(position: &str, text: &str, options: &str) -> TestImage {
    let dir = TestDir::with_layers(&format!(
        "fonts: Hebrew.ttf CJK.ttc\ntext: {position} 255 255 255 255 {FONT} key=a {options}"
    ));
    dir.symlink("t/Hebrew.ttf", &noto_path("Hebrew"));
    dir.symlink("t/CJK.ttc", &noto_path("CJK"));
    dir.write("t/strings/default.txt", format!("a = {text}"));
    dir.render("t --size 1000x600")
}

/// Returns the left, top, right and bottom of each band of rows that has ink.
fn lines(screen: &TestImage) -> Vec<[usize; 4]> {
    let mut lines: Vec<[usize; 4]> = Vec::new();
    for (y, row) in screen.pixels.chunks(screen.width).enumerate() {
        let Some(left) = row.iter().position(|pixel| *pixel != BLACK) else { continue };
        let right = row.iter().rposition(|pixel| *pixel != BLACK).unwrap() + 1;
        match lines.last_mut() {
            Some(line) if line[3] == y => {
                *line = [line[0].min(left), line[1], line[2].max(right), y + 1]
            }
            _ => lines.push([left, y, right, y + 1]),
        }
    }
    lines
}

fn tops(screen: &TestImage) -> Vec<usize> {
    lines(screen).iter().map(|line| line[1]).collect()
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_text_wraps_between_words_where_it_would_be_wider_than_the_width() {
    // "HH HH" is 4 x 72.7 + 25.5 = 316.3 pixels wide. The baseline is at 95, and `H` is 72.8 pixels high.
    assert_eq!(tops(&render("0 0", "HH HH", "width=317")), [22]);
    assert_eq!(tops(&render("0 0", "HH HH", "width=316")), [22, 142]);
    assert_eq!(tops(&render("0 0", "HH HH HH HH HH", "width=317")), [22, 142, 262]);
    assert_eq!(render("0 0", "HH HH", "width=316"), render("0 0", "HH\\nHH", ""));
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn the_whole_block_is_positioned() {
    // Two lines are 240 pixels high.
    assert_eq!(tops(&render("c c", "H\\nH", "")), [202, 322]);
    assert_eq!(tops(&render("c -10", "H\\nH", "")), [372, 492]);
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_text_shrinks_to_three_lines_and_a_word_to_the_width() {
    // Two words need 316.3 pixels at full size. The sizes go 120, 115, 110, and only 110 makes that 300 or less.
    let screen = render("0 0", "HH HH HH HH", "width=300");
    assert_eq!(tops(&screen), [20, 130]);
    for text in ["HHHHHHHHHHHH", "HH\u{a0}HH\u{a0}HH\u{a0}HH", "HHHHHH\u{ad}HHHHHH"] {
        let lines = lines(&render("0 0", text, "width=300"));
        assert!(lines.len() == 1 && (280..=300).contains(&lines[0][2]), "{text}: {lines:?}");
    }
    assert_eq!(tops(&render("0 0", "H\\nH\\nH\\nH", "width=300")), [22, 142, 262, 382]);
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn chinese_wraps_between_characters_but_not_before_a_full_stop() {
    // One em is 102.4 pixels, so three characters fit on a line.
    assert_eq!(render("0 0", "国国国国", "width=310"), render("0 0", "国国国\\n国", ""));
    assert_eq!(render("0 0", "国国国。", "width=310"), render("0 0", "国国\\n国。", ""));
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn start_and_end_follow_the_direction_of_the_text() {
    for (text, is_rtl) in [("HH", false), ("םם", true)] {
        let left_edge = |options: &str| lines(&render("100 0", text, options))[0][0];
        let [at_left, centred, at_right] = match ["start", "center", "end"]
            .map(|align| left_edge(&format!("align={align} width=600")))
        {
            [start, centred, end] if is_rtl => [end, centred, start],
            edges => edges,
        };
        assert_eq!(at_left, left_edge("width=600"), "{text}");
        assert!((at_left + at_right).abs_diff(2 * centred) <= 2, "{text}");
        // The free space is 600 - 2 x 72.7 for "HH".
        assert!(is_rtl || (at_right - at_left).abs_diff(455) <= 1);
        assert!(at_right > at_left + 400, "{text}");
    }
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn without_align_the_lines_keep_to_the_side_that_x_names() {
    for (x, align) in [("10", "start"), ("c", "center"), ("-10", "end")] {
        let position = format!("{x} 0");
        assert_eq!(
            render(&position, "HHH H", "width=250"),
            render(&position, "HHH H", &format!("width=250 align={align}"))
        );
    }
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_wrapped_right_to_left_text_has_its_first_word_on_the_first_line() {
    assert_eq!(render("0 0", "אאאא בב", "width=300"), render("0 0", "אאאא\\nבב", "width=300"));
}

#[test]
fn the_width_is_scaled_with_the_theme() {
    let dir =
        TestDir::with_layers("fit: 50\ntext: 0 0 255 255 255 255 builtin:240 \"HH HH\" width=632");
    assert_eq!(tops(&dir.render("t --size 1000x1000")), [22, 142]);
}

#[test]
fn a_bad_option_is_reported_with_a_remedy() {
    for (rest, message) in [
        ("a width=0", "`width=` must be 1 to 100000 pixels, not `0`"),
        ("a align=centre", "did you mean `center`?"),
        ("a widht=9", "did you mean `width`?"),
        ("a key=b", "`key=` is in the wrong place"),
        ("key=", "`` is not a valid key"),
        ("a if full width=9", "put options before `if`"),
    ] {
        let dir = TestDir::with_layers(&format!("text: 0 0 1 2 3 4 builtin:9 {rest}"));
        dir.run("check t").assert_exit_code(1).assert_contains(&["animation.txt:2:", message]);
    }
}

#[test]
fn check_notes_a_text_that_shrinks_a_lot() {
    // Ten `H` are 727 pixels wide. The sizes go down by 4 % at a time to 48, which is 40 % of 120.
    let dir = TestDir::with_layers("text: 0 0 1 2 3 4 builtin:120 HHHHHHHHHH width=295");
    dir.run("check t --size 400x400")
        .assert_exit_code(0)
        .assert_contains(&["the text of line 2 shrinks to 40 %"]);
}

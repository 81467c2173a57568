//! Tests `text:` lines, and the fonts of `text:`, `clock_display:` and `percent_display:`.

use damascene_fonts_roboto::{ROBOTO_ITALIC, ROBOTO_MEDIUM};

use crate::support::{
    images::{self, RED, TestImage},
    test_dir::TestDir,
};

const WHITE: &str = "255 255 255 255";

/// Renders a `text:` line with `template`, and reads the resulting text back from the screen.
/// Each glyph of the font is one pixel whose brightness is its character code.
fn drawn_text(template: &str, arguments: &str) -> String {
    let dir = TestDir::with_layers(&format!("text: 0 0 {WHITE} font \"{template}\""));
    dir.write("t/images/font.png", images::font(1, 1, |character| character));
    dir.render(&format!("t --size 60x1 {arguments}")).as_character_codes()
}

#[test]
fn placeholders_show_the_battery_values() {
    let all_placeholders = "{level}% {time} {to_full} {watts}W {volts}V {celsius}C {limit} #{{";
    let battery = "--time 09:41 --to-full 80 --watts 22.5 --temp -3 --limit 85";
    assert_eq!(drawn_text(all_placeholders, battery), "42% 09:41 1:20 22.5W 3.8V -3C 85 #{");
    assert_eq!(drawn_text("{level}", "--status full"), "100");
}

#[test]
fn a_text_line_is_not_drawn_while_a_value_is_unknown_or_does_not_apply() {
    assert_eq!(drawn_text("in {to_full}", ""), "");
    assert_eq!(drawn_text("in {to_full}", "--to-full 5"), "in 0:05");
    assert_eq!(drawn_text("in {to_full}", "--to-full 5 --status not-charging"), "");
    assert_eq!(drawn_text("{watts}", "--watts 5 --unplugged"), "");
}

#[test]
fn text_is_positioned_by_its_full_size_and_blended() {
    let dir = TestDir::with_layers("background: 100 100 100\ntext: -3 c+2 200 0 100 51 font abc");
    let screen = dir.render("t --size 30x20");
    assert_eq!(screen.bounds_of(|pixel| pixel == [120, 80, 100]), Some([15, 9, 12, 6]));
}

fn render_text(font: &str, text: &str) -> TestImage {
    let dir = TestDir::with_layers(&format!("text: 20 0 {WHITE} {font} \"{text}\""));
    dir.write("t/Medium.ttf", ROBOTO_MEDIUM);
    dir.render("t --size 1600x240")
}

#[test]
fn an_outline_font_has_its_own_advances_and_kerning() {
    // Roboto's line height is 2400 font units. At a line height of 240 pixels, one pixel is 10 units.
    let font = ttf_parser::Face::parse(ROBOTO_MEDIUM, 0).unwrap();
    assert_eq!(font.ascender() - font.descender(), 2400);
    let advance = |character| {
        let glyph = font.glyph_index(character).unwrap();
        f64::from(font.glyph_hor_advance(glyph).unwrap()) / 10.0
    };
    let right_edge = |text| {
        let [left, _, width, _] = render_text("Medium.ttf:240", text).non_black_bounds().unwrap();
        (left + width) as f64
    };
    assert_eq!(right_edge("i l") - right_edge("l"), (advance('i') + advance(' ')).round());
    let kerning = right_edge("To") - right_edge("o") - advance('T');
    assert!((-30.0..-5.0).contains(&kerning), "{kerning}");
}

#[test]
fn the_built_in_font_is_roboto_with_latin_greek_and_cyrillic() {
    let ranges = [' '..='~', '°'..='ž', 'Ạ'..='ỹ', 'Α'..='Ρ', 'ά'..='ώ', 'Ѐ'..='џ'];
    let characters = Vec::from_iter(
        ranges.into_iter().flatten().filter(|character| !"\"{}".contains(*character)),
    );
    for text in characters.chunks(47).map(String::from_iter).chain(["AVATo {{}}".into()]) {
        let builtin = render_text("builtin:50", &text);
        assert!(builtin.non_black_bounds().is_some());
        assert_eq!(builtin, render_text("Medium.ttf:50", &text));
    }
}

#[test]
fn italic_glyphs_are_not_clipped_to_their_cells() {
    let total_brightness = |line: &str| {
        let dir = TestDir::with_layers(&line.replace("STYLE", &format!("20 0 {WHITE} I.ttf:200")));
        dir.write("t/I.ttf", ROBOTO_ITALIC);
        let screen = dir.render("t --size 700x200 --time 07:07");
        screen.pixels.iter().map(|pixel| f64::from(pixel[0])).sum::<f64>()
    };
    let ratio = total_brightness("clock_display: STYLE") / total_brightness("text: STYLE 07:07");
    assert!((ratio - 1.0).abs() < 0.001, "{ratio}");
}

#[test]
fn the_fallback_font_has_the_requested_size() {
    for line in ["percent_display: c c STYLE", "text: c c STYLE Hello"] {
        let screen = |font: &str| {
            let dir = TestDir::with_layers(&line.replace("STYLE", &format!("{WHITE} {font}:77")));
            dir.write("t/damaged.ttf", "not a font");
            dir.render("t --size 300x300")
        };
        assert_eq!(screen("gone.ttf"), screen("builtin"));
        assert_eq!(screen("damaged.ttf"), screen("builtin"));
        assert_eq!(screen("unsupported.woff2"), screen("builtin"));
        assert_eq!(screen("NoExtension"), screen("builtin"));
    }
}

/// Returns Roboto Italic with a character map (`cmap` table) that has only the digits and the colon.
fn font_without_percent_sign() -> Vec<u8> {
    let face = ttf_parser::Face::parse(ROBOTO_ITALIC, 0).unwrap();
    let glyph_ids = ('0'..=':').map(|character| face.glyph_index(character).unwrap().0);
    // The `cmap` table has one subtable, in format 6, which maps the 11 characters from `0` to `:`.
    let table = [0, 1, 0, 3, 0, 12, 6, 32, 0, u16::from(b'0'), 11].into_iter().chain(glyph_ids);
    let table = Vec::from_iter(table.flat_map(u16::to_be_bytes));
    let mut tables = face.raw_face().table_records.into_iter();
    let start = tables.find(|record| record.tag.to_bytes() == *b"cmap").unwrap().offset as usize;
    let mut font = ROBOTO_ITALIC.to_vec();
    font[start..][..table.len()].copy_from_slice(&table);
    font
}

#[test]
fn a_font_needs_only_the_characters_of_its_line() {
    let theme_with = |keyword: &str, font: &[u8]| {
        let dir = TestDir::with_layers(&format!("{keyword}: c c {WHITE} F.ttf:40"));
        dir.write("t/F.ttf", font);
        dir
    };
    let clock = theme_with("clock_display", &font_without_percent_sign());
    let arguments = "t --size 200x50 --time 12:34";
    clock.run_ok("check t --strict");
    assert_eq!(
        clock.render(arguments),
        theme_with("clock_display", ROBOTO_ITALIC).render(arguments)
    );
    theme_with("percent_display", &font_without_percent_sign())
        .run("check t")
        .assert_exit_code(0)
        .assert_contains(&["no glyph for `%`", "the built-in one is used instead"]);
}

#[test]
fn text_with_a_character_that_no_font_has_is_not_drawn_at_all() {
    assert_eq!(render_text("builtin:50", "Lǎdt").non_black_bounds(), None);
    assert!(render_text("Medium.ttf:50", "Lǎdt").non_black_bounds().is_some());
}

#[test]
fn text_is_scaled_down_with_an_oversize_frame() {
    let dir =
        TestDir::with_layers(&format!("frame: 9 0 100 big\npercent_display: c c+20 {WHITE} font"));
    dir.write("t/big.png", TestImage::solid(40, 80, RED).png());
    assert_eq!(
        dir.render("t --size 20x40").bounds_of(|pixel| pixel == [255; 3]),
        Some([7, 28, 6, 3])
    );
}

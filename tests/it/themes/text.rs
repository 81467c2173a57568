//! `text`, and the fonts of all three kinds of line.

use damascene_fonts_roboto::{ROBOTO_ITALIC, ROBOTO_MEDIUM};

use crate::support::{
    images::{self, RED, TestImage},
    test_dir::TestDir,
};

const WHITE: &str = "255 255 255 255";

/// Reads back what `words` come to, in a font whose cell is one pixel as bright as its character's code.
fn spelt(words: &str, arguments: &str) -> String {
    let scratch = TestDir::with_layers(&format!("text: 0 0 {WHITE} font \"{words}\""));
    scratch.write("t/images/font.png", images::font(1, 1, |character| character));
    let screen = scratch.render(&format!("t --size 60x1 {arguments}"));
    screen
        .pixels
        .iter()
        .take_while(|pixel| pixel[0] > 0)
        .map(|pixel| char::from(pixel[0]))
        .collect()
}

#[test]
fn placeholders_show_the_batterys_values() {
    let all = "{level}% {time} {to_full} {watts}W {volts}V {celsius}C {limit} #{{";
    let battery = "--time 09:41 --to-full 80 --watts 22.5 --temp -3 --limit 85";
    assert_eq!(spelt(all, battery), "42% 09:41 1:20 22.5W 3.8V -3C 85 #{");
    assert_eq!(spelt("{level}", "--status full"), "100");
}

#[test]
fn a_line_is_left_out_while_a_value_is_unknown_or_not_so() {
    assert_eq!(spelt("in {to_full}", ""), "");
    assert_eq!(spelt("in {to_full}", "--to-full 5"), "in 0:05");
    assert_eq!(spelt("in {to_full}", "--to-full 5 --status not-charging"), "");
    assert_eq!(spelt("{watts}", "--watts 5 --unplugged"), "");
}

#[test]
fn text_is_placed_by_its_whole_size_and_blended() {
    let scratch =
        TestDir::with_layers("background: 100 100 100\ntext: -3 c+2 200 0 100 51 font abc");
    let screen = scratch.render("t --size 30x20");
    assert_eq!(screen.bounds_of(|it| it == [120, 80, 100]), Some([15, 9, 12, 6]));
}

fn set_in(font: &str, words: &str) -> TestImage {
    let scratch = TestDir::with_layers(&format!("text: 20 0 {WHITE} {font} \"{words}\""));
    scratch.write("t/Medium.ttf", ROBOTO_MEDIUM);
    scratch.render("t --size 1600x240")
}

#[test]
fn an_outline_font_has_its_own_advances_and_kerning() {
    // In lines of 240 pixels, 10 of Roboto's 2400 units make a pixel.
    let font = ttf_parser::Face::parse(ROBOTO_MEDIUM, 0).unwrap();
    assert_eq!(font.ascender() - font.descender(), 2400);
    let advance =
        |it| f64::from(font.glyph_hor_advance(font.glyph_index(it).unwrap()).unwrap()) / 10.0;
    let right = |words| {
        set_in("Medium.ttf:240", words).non_black_bounds().map(|it| it[0] + it[2]).unwrap() as f64
    };
    assert_eq!(right("i l") - right("l"), (advance('i') + advance(' ')).round());
    let kerning = right("To") - right("o") - advance('T');
    assert!((-30.0..-5.0).contains(&kerning), "{kerning}");
}

#[test]
fn the_built_in_font_has_printable_ascii_and_the_degree_sign() {
    let characters = Vec::from_iter((' '..='~').chain(['°']).filter(|it| !"\"{}".contains(*it)));
    for words in characters.chunks(47).map(String::from_iter).chain(["AVATo {{}}".into()]) {
        let builtin = set_in("builtin:50", &words);
        assert!(builtin.non_black_bounds().is_some());
        assert_eq!(builtin, set_in("Medium.ttf:50", &words));
    }
}

#[test]
fn an_italic_keeps_what_leans_out_of_its_cell() {
    let ink = |line: &str| {
        let scratch =
            TestDir::with_layers(&line.replace("STYLE", &format!("20 0 {WHITE} I.ttf:200")));
        scratch.write("t/I.ttf", ROBOTO_ITALIC);
        let screen = scratch.render("t --size 700x200 --time 07:07");
        screen.pixels.iter().map(|pixel| f64::from(pixel[0])).sum::<f64>()
    };
    let ratio = ink("clock_display: STYLE") / ink("text: STYLE 07:07");
    assert!((ratio - 1.0).abs() < 0.001, "{ratio}");
}

#[test]
fn a_stand_in_font_has_the_size_that_was_asked_for() {
    for line in ["percent_display: c c STYLE", "text: c c STYLE Hello"] {
        let screen = |font: &str| {
            let scratch =
                TestDir::with_layers(&line.replace("STYLE", &format!("{WHITE} {font}:77")));
            scratch.write("t/damaged.ttf", "no font");
            scratch.render("t --size 300x300")
        };
        assert_eq!(screen("gone.ttf"), screen("builtin"));
        assert_eq!(screen("damaged.ttf"), screen("builtin"));
    }
}

/// Roboto Italic, with a character map that has only the digits and the colon.
fn without_per_cent() -> Vec<u8> {
    let face = ttf_parser::Face::parse(ROBOTO_ITALIC, 0).unwrap();
    let ids = ('0'..=':').map(|character| face.glyph_index(character).unwrap().0);
    let table = [0, 1, 0, 3, 0, 12, 6, 32, 0, u16::from(b'0'), 11].into_iter().chain(ids);
    let table = Vec::from_iter(table.flat_map(u16::to_be_bytes));
    let mut tables = face.raw_face().table_records.into_iter();
    let start = tables.find(|it| it.tag.to_bytes() == *b"cmap").unwrap().offset as usize;
    let mut font = ROBOTO_ITALIC.to_vec();
    font[start..][..table.len()].copy_from_slice(&table);
    font
}

#[test]
fn a_font_needs_only_the_characters_of_its_line() {
    let with = |keyword: &str, font: &[u8]| {
        let scratch = TestDir::with_layers(&format!("{keyword}: c c {WHITE} F.ttf:40"));
        scratch.write("t/F.ttf", font);
        scratch
    };
    let (clock, arguments) =
        (with("clock_display", &without_per_cent()), "t --size 200x50 --time 12:34");
    clock.run_ok("check t --strict");
    assert_eq!(clock.render(arguments), with("clock_display", ROBOTO_ITALIC).render(arguments));
    with("percent_display", &without_per_cent())
        .run("check t")
        .assert_exit_code(0)
        .assert_contains(&["no glyph for `%`", "stands in"]);
}

#[test]
fn words_that_no_font_has_are_left_out_whole() {
    assert_eq!(set_in("builtin:50", "Lädt").non_black_bounds(), None);
    assert!(set_in("Medium.ttf:50", "Lädt").non_black_bounds().is_some());
}

#[test]
fn text_shrinks_with_an_oversize_frame() {
    let scratch =
        TestDir::with_layers(&format!("frame: 9 0 100 big\npercent_display: c c+20 {WHITE} font"));
    scratch.write("t/big.png", TestImage::solid(40, 80, RED).png());
    assert_eq!(
        scratch.render("t --size 20x40").bounds_of(|it| it == [255; 3]),
        Some([7, 28, 6, 3])
    );
}

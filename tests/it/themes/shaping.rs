//! Compares shaped text with the layout of HarfBuzz's own `hb-shape`.

use std::process::Command;

use ab_glyph::{Font, FontRef, GlyphId, OutlinedGlyph, PxScaleFactor, point};

use crate::support::{
    fonts::{noto, noto_path},
    images::TestImage,
    test_dir::TestDir,
};

const WIDTH: usize = 1800;
const HEIGHT: usize = 260;
const MARGIN: f32 = 40.0;
const LINE_HEIGHT: f32 = 160.0;
/// offcharge places a glyph to within 1/8 pixel, which changes an edge by up to 32. Two edges can overlap.
const TOLERANCE: u8 = 64;

/// A piece of text with one font and one direction: the Noto font's script, `ltr` or `rtl`, and the text.
type Run<'a> = (&'a str, &'a str, &'a str);

/// Draws `runs` from left to right, with the glyphs and positions that `hb-shape` gives.
fn harfbuzz_image(runs: &[Run], first_font: &str, language: &str) -> TestImage {
    let first_font = noto(first_font);
    let first_font = FontRef::try_from_slice(&first_font).unwrap();
    let first_scale = LINE_HEIGHT / first_font.height_unscaled();
    let pixels_per_em = first_scale * first_font.units_per_em().unwrap();
    let baseline = MARGIN + (first_font.ascent_unscaled() * first_scale).round();
    let mut coverage = vec![0.0_f32; WIDTH * HEIGHT];
    let mut pen = MARGIN;
    for (script, direction, text) in runs {
        let output = Command::new("hb-shape")
            .args([
                "--output-format=json",
                "--no-glyph-names",
                "--direction",
                direction,
                "--language",
                language,
            ])
            .arg(noto_path(script))
            .arg(text)
            .env("LC_ALL", "C.UTF-8")
            .output()
            .unwrap();
        let bytes = noto(script);
        let font = FontRef::try_from_slice(&bytes).unwrap();
        let scale = pixels_per_em / font.units_per_em().unwrap();
        for glyph in serde_json::from_slice::<Vec<serde_json::Value>>(&output.stdout).unwrap() {
            let pixels = |name: &str| glyph[name].as_f64().unwrap() as f32 * scale;
            let id = GlyphId(glyph["g"].as_u64().unwrap().try_into().unwrap());
            assert_ne!(id.0, 0, "the font lacks a glyph of {text}");
            let position = point(pen + pixels("dx"), baseline - pixels("dy").round());
            pen += pixels("ax");
            let Some(outline) = font.outline(id) else { continue };
            let factor = PxScaleFactor { horizontal: scale, vertical: scale };
            let outlined =
                OutlinedGlyph::new(id.with_scale_and_position(1.0, position), outline, factor);
            let corner = outlined.px_bounds().min;
            outlined.draw(|x, y, amount| {
                let pixel = &mut coverage
                    [(corner.y as usize + y as usize) * WIDTH + corner.x as usize + x as usize];
                *pixel += (1.0 - *pixel) * amount.min(1.0);
            });
        }
    }
    TestImage::new(WIDTH, HEIGHT, |(x, y)| [(coverage[y * WIDTH + x] * 255.0) as u8; 3])
}

/// The first of `scripts` is the line's own font, and the others are its fallbacks.
fn offcharge_image(text: &str, scripts: &[&str], language: &str) -> TestImage {
    let names = Vec::from_iter(
        scripts
            .iter()
            .map(|script| noto_path(script).file_name().unwrap().to_str().unwrap().to_owned()),
    );
    let dir = TestDir::with_layers(&format!(
        "fonts: {}\ntext: {MARGIN} {MARGIN} 255 255 255 255 {}:{LINE_HEIGHT} key=a",
        names.join(" "),
        names[0]
    ));
    for (script, name) in scripts.iter().zip(&names) {
        dir.symlink(&format!("t/{name}"), &noto_path(script));
    }
    dir.write("t/strings/default.txt", format!("a = {text}"));
    dir.render(&format!("t --size {WIDTH}x{HEIGHT} --set language={language}"))
}

fn different_pixels(a: &TestImage, b: &TestImage) -> usize {
    a.pixels.iter().zip(&b.pixels).filter(|(a, b)| a[0].abs_diff(b[0]) > TOLERANCE).count()
}

#[track_caller]
fn assert_matches_harfbuzz(text: &str, scripts: &[&str], language: &str, runs: &[Run]) {
    let expected = harfbuzz_image(runs, scripts[0], language);
    assert!(expected.count([255; 3]) > 1000);
    assert_eq!(different_pixels(&offcharge_image(text, scripts, language), &expected), 0, "{text}");
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn each_complex_script_matches_harfbuzz() {
    for (script, direction, language, text) in [
        ("Arabic", "rtl", "ar", "البطارية باردة جدًا لا تشحن"),
        ("Arabic", "rtl", "ur", "بیٹری چارج ہو رہی ہے"),
        ("Hebrew", "rtl", "he", "הַסּוֹלְלָה נִטְעֶנֶת"),
        ("Devanagari", "ltr", "hi", "बैटरी चार्ज हो रही है क्षि"),
        ("Bengali", "ltr", "bn", "ব্যাটারি চার্জ হচ্ছে কৌ"),
        ("Tamil", "ltr", "ta", "சார்ஜ் ஆகிறது கொ"),
        ("Thai", "ltr", "th", "กำลังชาร์จ น้ำ ที่นี่ ปี่"),
        ("", "ltr", "vi", "Đang sa\u{323}c nhie\u{302}\u{323}t office"),
    ] {
        assert_matches_harfbuzz(text, &[script], language, &[(script, direction, text)]);
    }
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn the_comparison_notices_text_in_the_wrong_direction() {
    let wrong = harfbuzz_image(&[("Hebrew", "ltr", "סוללה")], "Hebrew", "he");
    assert!(different_pixels(&offcharge_image("סוללה", &["Hebrew"], "he"), &wrong) > 1000);
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn mixed_directions_with_digits_are_ordered_by_the_bidi_algorithm() {
    // Each list has the runs from left to right. Noto Sans Hebrew has no digits and no Latin letters.
    assert_matches_harfbuzz(
        "נטען {level} אחוז USB",
        &["Hebrew", ""],
        "he",
        &[
            ("", "ltr", "USB"),
            ("Hebrew", "rtl", " אחוז "),
            ("", "ltr", "42"),
            ("Hebrew", "rtl", "נטען "),
        ],
    );
    assert_matches_harfbuzz(
        "تم شحن {level} من 100",
        &["Arabic"],
        "ar",
        &[
            ("Arabic", "ltr", "100"),
            ("Arabic", "rtl", " من "),
            ("Arabic", "ltr", "42"),
            ("Arabic", "rtl", "تم شحن "),
        ],
    );
    // In left-to-right text, a number after an Arabic word belongs to that word.
    assert_matches_harfbuzz(
        "Level شحن {level} ok",
        &["", "Arabic"],
        "en",
        &[
            ("", "ltr", "Level "),
            ("", "ltr", "42"),
            ("", "rtl", " "),
            ("Arabic", "rtl", "شحن"),
            ("", "ltr", " ok"),
        ],
    );
    assert_matches_harfbuzz(
        "אב (גד]",
        &["", "Hebrew"],
        "he",
        &[("", "ltr", "["), ("Hebrew", "rtl", "גד"), ("", "ltr", ") "), ("Hebrew", "rtl", "אב")],
    );
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_font_collection_draws_the_regional_forms_of_the_language() {
    let text = "直骨充電";
    for language in ["ja", "zh-CN", "zh-TW"] {
        assert_matches_harfbuzz(text, &["CJK"], language, &[("CJK", "ltr", text)]);
    }
    let [japanese, chinese] =
        ["ja", "zh-CN"].map(|language| offcharge_image(text, &["CJK"], language));
    assert!(different_pixels(&japanese, &chinese) > 500);
}

//! Tests of the `animation.txt` parser and the theme loader, and random themes for other modules' tests.

use std::{fmt::Write, path::Path, rc::Rc};

use fastrand::Rng;

use super::{
    loaded_theme::FrameImage,
    position::{Anchor, Position, ProgressSource},
    spec::{
        Direction, Element, ElementContent, ElementKind, FontSpec, Placement, TextContent,
        TextLine, TextStyle, ThemeSpec,
    },
    text_template::Template,
    *,
};
use crate::engine::{
    charger::{Condition, Frame, Playlist, SpecialPicture, tests::random_condition},
    diagnostic::{Diagnostics, Location},
    embedded_fs::EmbeddedFs,
    geometry::Size,
    image::{
        AlphaMode, BLACK, Bitmap, ColourFormat, Scaling,
        tests::{add_strip, random_opaque_format},
        tile_store::{SpriteId, TileStore},
    },
    text_file::TextFile,
};

pub const DIRECTIONS: [Direction; 5] =
    [Direction::Up, Direction::Down, Direction::Left, Direction::Right, Direction::Clockwise];

/// Returns a theme of a few small frames, which are partly black, partly identical, and of different sizes.
/// About half of the themes also have layers.
pub fn random_theme(random: &mut Rng) -> Theme {
    let mut store = TileStore::default();
    let mut images = Vec::new();
    let mut bitmap = Bitmap { size: Size::default(), pixels: Vec::new() };
    for _ in 0..random.usize(1..6) {
        if bitmap.pixels.is_empty() || random.u8(..4) == 0 {
            bitmap = Bitmap::black(Size::new(random.u32(1..70), random.u32(1..70))).unwrap();
        }
        for _ in 0..random.usize(..4) {
            let start = random.usize(..bitmap.pixels.len());
            let colour = [random.u8(..), random.u8(..), random.u8(..)];
            let colour = random.choice([BLACK, [colour[0]; 3], colour, colour]).unwrap();
            let step = random.usize(1..9);
            let count = random.usize(1..300);
            for pixel in bitmap.pixels[start..].iter_mut().step_by(step).take(count) {
                *pixel = colour;
            }
        }
        images.push(ThemeImage::Stored(store.add(&bitmap).unwrap()));
    }
    if random.bool() {
        let size = random.choice([bitmap.size, Size::new(64, 48), Size::new(100, 90)]).unwrap();
        let colours = random_opaque_format(random);
        let sprites = random_strip(&mut store, size, &colours, random);
        images.extend(sprites.into_iter().map(ThemeImage::Stored));
    }
    let frames = vec![Frame::new(Default::default(), 0..=100); images.len()];
    let mut theme = Theme {
        source: ThemeSource::builtin(),
        playlist: Playlist { first_frame_repeats: 1, frames, ..Playlist::default() },
        fit: if random.u8(..5) == 0 { Some(random.u32(1..=100)) } else { None },
        frames: (0..images.len()).map(|image| FrameImage { image, line: 0 }).collect(),
        elements: Vec::new(),
        fallback_fonts: Vec::new(),
        images,
        special_pictures: Default::default(),
        store,
    };
    let is_layered = random.bool();
    for (kind, max_count) in [
        (ElementKind::Background, 2),
        (ElementKind::Overlay, 5),
        (ElementKind::Clock, 1),
        (ElementKind::Percentage, 2),
    ] {
        for _ in 0..random.usize(..=max_count) {
            if is_layered || kind.is_clock_or_percentage() {
                let content = random_content(kind, &mut theme, random);
                let condition =
                    if is_layered { random_condition(random) } else { Condition::default() };
                theme.elements.push(Element {
                    kind,
                    content,
                    progress_source: if random.u8(..4) == 0 {
                        ProgressSource::Hold
                    } else {
                        ProgressSource::Level
                    },
                    condition,
                    location: Location::file("".as_ref()),
                });
            }
        }
    }
    theme
}

fn random_content(
    kind: ElementKind,
    theme: &mut Theme,
    random: &mut Rng,
) -> ElementContent<Vec<usize>> {
    let x = random_position(random);
    let y = random_position(random);
    let [r, g, b, alpha] = random.u32(..).to_le_bytes();
    let template = match kind {
        ElementKind::Clock => Some(Template::clock()),
        ElementKind::Percentage => Some(Template::percentage()),
        ElementKind::Overlay if random.u8(..3) == 0 => Template::parse("Tj {level} {to_full}").ok(),
        _ => None,
    };
    if let Some(template) = template {
        let style = TextStyle { x, y, colour: [r, g, b], alpha };
        let font = FontSpec::Builtin { pixels: random.u32(1..30) };
        let mut line = TextLine::new(style, font, TextContent::Quoted(template));
        if kind == ElementKind::Overlay && random.bool() {
            line.width = Some(random.u32(1..90));
        }
        return ElementContent::Text(Box::new(line));
    }
    let first = theme.images.len();
    if kind == ElementKind::Background && random.bool() {
        theme.images.push(ThemeImage::Solid([r, g, b]));
    } else {
        let formats = [
            random_opaque_format(random),
            ColourFormat::coverage([r, g, b, alpha]),
            ColourFormat::Rgba,
        ];
        let size = Size::new(random.u32(1..60), random.u32(1..60));
        let colours = random.choice(formats).unwrap();
        let sprites = random_strip(&mut theme.store, size, &colours, random);
        theme.images.extend(sprites.into_iter().map(ThemeImage::Stored).take(random.usize(1..4)));
    }
    let direction = random.choice(DIRECTIONS);
    let gauge = if random.bool() { direction } else { None };
    let placement = if kind == ElementKind::Background {
        Placement::Cover
    } else {
        Placement::At { x, y, gauge }
    };
    ElementContent::Images((first..theme.images.len()).collect(), placement)
}

/// Adds three frames to `store`, row-interleaved as in Android's PNG strips. Starting from a blank image,
/// each frame overwrites a random band of the previous one with noise or with a constant byte.
pub fn random_strip(
    store: &mut TileStore,
    size: Size,
    colours: &ColourFormat,
    random: &mut Rng,
) -> Vec<SpriteId> {
    let length = size.area() as usize * colours.bytes_per_pixel();
    let mut frame = vec![colours.blank_byte().unwrap_or(0); length];
    let mut next_frame = || {
        let start = random.usize(..length);
        let band = &mut frame[start..random.usize(start..=length)];
        if random.bool() {
            random.fill(band)
        } else {
            band.fill(random.u8(..3))
        }
        frame.clone()
    };
    add_strip(store, size, colours, &[next_frame(), next_frame(), next_frame()])
}

fn random_position(random: &mut Rng) -> Position {
    let from = random_anchor(random);
    Position { from, to: if random.u8(..3) == 0 { random_anchor(random) } else { from } }
}

fn random_anchor(random: &mut Rng) -> Anchor {
    let choices = [
        Anchor::Centre(random.i32(-30..30)),
        Anchor::Start(random.u32(..90)),
        Anchor::End(random.u32(1..90)),
    ];
    random.choice(choices).unwrap()
}

fn parse(bytes: &[u8]) -> (Option<ThemeSpec>, Diagnostics) {
    let mut diagnostics = Diagnostics::default();
    let Ok(text) = TextFile::read(bytes) else { return (None, diagnostics) };
    let spec = parser::parse(Path::new("a.txt"), &text, &mut diagnostics);
    (Some(spec), diagnostics)
}

/// Rewrites `line` with random spacing, letter case, slashes, comment and line ending. A `~` becomes a space.
fn with_random_formatting(line: &str, random: &mut Rng) -> String {
    let (keyword, rest) = line.split_once(": ").unwrap();
    let mut pick = |choices: &[&'static str]| *random.choice(choices).unwrap();
    let blanks = [" ", "\t", "  ", "\u{a0}", "\u{3000}"];
    let keyword =
        if pick(&["", "upper"]).is_empty() { keyword.to_owned() } else { keyword.to_uppercase() };
    let mut text =
        format!("{}{keyword}{}", pick(&["", " ", "\t"]), pick(&[":", ": ", "：", " : "]));
    for token in rest.split(' ') {
        text += &token.replace('~', " ").replace('/', pick(&["/", "\\"]));
        text += pick(&blanks);
    }
    text + pick(&["", "# frame: 1 2 3", "#"]) + pick(&["\n", "\r\n", "\r", "\n\n"])
}

#[test]
fn spacing_letter_case_and_line_endings_do_not_change_the_spec() {
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let x = random_anchor(random);
        let y = random_anchor(random);
        let pixels = random.u32(1..99);
        let cycles = random.i32(-2..9);
        let format_anchor = |anchor| match anchor {
            Anchor::Centre(offset) => format!("c{offset:+}"),
            Anchor::Start(gap) => gap.to_string(),
            Anchor::End(gap) => format!("-{gap}"),
        };
        let random_frame = |_| Frame {
            duration: std::time::Duration::from_millis(random.u64(..9999)),
            levels: random.i32(0..50)..=random.i32(50..=100),
            condition: Default::default(),
        };
        let frames: Vec<Frame> = (0..1 + seed % 7).map(random_frame).collect();
        let mut clean = format!(
            "animation: {cycles} 2\nclock_display: {} {} 1 2 3 4 builtin:{pixels}\n",
            format_anchor(x),
            format_anchor(y)
        );
        for Frame { duration, levels, .. } in &frames {
            writeln!(
                clean,
                "frame: {} {} {} \"a/b~#c\"",
                duration.as_millis(),
                levels.start(),
                levels.end()
            )
            .unwrap();
        }
        let text: String = clean.lines().map(|line| with_random_formatting(line, random)).collect();

        let (spec, diagnostics) = parse(text.as_bytes());
        assert!(diagnostics.0.is_empty(), "seed {seed}: {diagnostics}");
        let spec = spec.unwrap();
        let cycles = u32::try_from(cycles).ok().and_then(std::num::NonZeroU32::new);
        assert_eq!((spec.cycles, spec.first_frame_repeats), (cycles, 2), "seed {seed}");
        assert!(spec.frames.iter().map(|line| &line.frame).eq(&frames), "seed {seed}");
        assert!(
            spec.frames.iter().all(|line| line.file().unwrap().name == "a/b #c.png"),
            "seed {seed}"
        );
        let clock = spec.elements[0].text().unwrap();
        assert_eq!(
            (clock.style, &clock.font),
            (
                TextStyle { x: x.into(), y: y.into(), colour: [1, 2, 3], alpha: 4 },
                &FontSpec::Builtin { pixels }
            )
        );
    }
}

/// Returns `text` with a few random bytes changed, removed, inserted or duplicated.
pub fn randomly_damaged(text: &str, random: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.usize(1..8) {
        let index = random.usize(..bytes.len());
        match random.u8(..4) {
            0 => bytes[index] = random.u8(1..),
            1 => {
                bytes.remove(index);
            }
            2 => {
                let inserted =
                    random.choice(["\"", "：", "\x1b", "-", "99999999999", "“"]).unwrap();
                bytes.splice(index..index, inserted.bytes());
            }
            _ => bytes.insert(index, bytes[index]),
        }
    }
    bytes
}

#[test]
fn a_damaged_animation_txt_parses_or_gives_an_error_that_is_safe_to_print() {
    let text = "animation: 3 2 a\nframe: 750 0 19 b\npercent_display: c-2 -9 1 2 3 4 f.ttf:9\nfit: 50\nlow: x\n\
        background: 1 2 3 if full\nframes: 30fps 0 9 g_* if !cold|0-15 lang=de\nlayer: c 1 l* if can-boot\n\
        gauge: -1 c r up\ntext: c c 1 2 3 4 builtin:9 \"ü{level}{{\" if fast\n";
    for seed in 0..5000 {
        let (spec, diagnostics) = parse(&randomly_damaged(text, &mut Rng::with_seed(seed)));
        assert!(
            diagnostics.is_fatal() || spec.is_none_or(|spec| !spec.frames.is_empty()),
            "seed {seed}"
        );
        assert!(
            !diagnostics.to_string().contains(|c: char| c.is_control() && c != '\n'),
            "seed {seed}"
        );
    }
}

#[test]
fn the_built_in_theme_loads_cleanly_and_every_special_picture_has_a_fallback() {
    let (_, diagnostics) = Theme::load(&ThemeSource::builtin(), AlphaMode::Reject).unwrap();
    assert!(diagnostics.0.is_empty(), "{diagnostics}");
    assert!(
        SpecialPicture::ALL.into_iter().all(|picture| super::PngFile::builtin(picture).is_ok())
    );
}

#[test]
fn a_theme_is_found_and_loaded_with_no_disk() {
    const PNG: &[u8] = include_bytes!("../../../assets/fail.png");
    let vfs = Rc::new(EmbeddedFs(&[
        ("old/res/charger/battery_10.png", PNG),
        ("old/res/charger/battery_9.png", PNG),
        ("typo/animation.txt", b"animation: 1 1\nframe: 9 0 100 Glow"),
        ("typo/images/glow.png", PNG),
        ("tree/images/glow.png", PNG),
        ("tree/values/charger/animation.txt", b"animation: 1 1\nframe: 9 0 100 glow"),
    ]));
    let load = |path: &str| {
        let source =
            ThemeSource::discover(vfs.clone(), Some(path.as_ref()), super::DEFAULT_SCREEN)?;
        let (theme, _) = Theme::load(&source, AlphaMode::Reject)?;
        let image_path = |image: &ThemeImage| match image {
            ThemeImage::File(png) => {
                png.decode_into(&mut TileStore::default(), Scaling::to(png.size)).unwrap();
                png.file.path().to_owned()
            }
            _ => "a strip".into(),
        };
        Ok::<_, Diagnostics>(Vec::from_iter(theme.images.iter().map(image_path)))
    };
    assert_eq!(load("tree").unwrap(), [Path::new("tree/images/glow.png")]);
    assert_eq!(
        load("old").unwrap(),
        ["old/res/charger/battery_9.png", "old/res/charger/battery_10.png"].map(Path::new)
    );
    assert!(load("typo").unwrap_err().to_string().contains("differs only in letter case"));
    assert!(load("none").unwrap_err().to_string().contains("there is no theme here"));
}

//! Seeded properties of the description's parser, and random themes for other tests.

use std::{fmt::Write, path::Path, rc::Rc};

use fastrand::Rng;

use super::{
    loaded_theme::FrameImage,
    spec::{
        Anchor, Direction, Element, ElementContent, ElementKind, FontSpec, Placement, TextLine,
        TextStyle, ThemeSpec,
    },
    template::Template,
    *,
};
use crate::engine::{
    charger::{Condition, Frame, Playlist, SpecialPicture, tests::condition},
    diagnostic::{Diagnostics, Location},
    geometry::Size,
    image::{
        AlphaMode, BLACK, Bitmap, ColourFormat,
        tests::{add_strip, opaque_colours},
        tile_store::{SpriteId, TileStore},
    },
    text_file::TextFile,
};

pub const DIRECTIONS: [Direction; 5] =
    [Direction::Up, Direction::Down, Direction::Left, Direction::Right, Direction::Clockwise];

/// A theme of a few small frames that are partly black, partly alike, and not all of one size.
/// Every other one has layers too.
pub fn random_theme(random: &mut Rng) -> Theme {
    let (mut store, mut images) = (TileStore::default(), Vec::new());
    let mut bitmap = Bitmap { size: Size::default(), pixels: Vec::new() };
    for _ in 0..random.usize(1..6) {
        if bitmap.pixels.is_empty() || random.u8(..4) == 0 {
            bitmap = Bitmap::black(Size::new(random.u32(1..70), random.u32(1..70))).unwrap();
        }
        for _ in 0..random.usize(..4) {
            let (start, colour) = (
                random.usize(..bitmap.pixels.len()),
                [random.u8(..), random.u8(..), random.u8(..)],
            );
            let colour = random.choice([BLACK, [colour[0]; 3], colour, colour]).unwrap();
            let (step, count) = (random.usize(1..9), random.usize(1..300));
            bitmap.pixels[start..]
                .iter_mut()
                .step_by(step)
                .take(count)
                .for_each(|pixel| *pixel = colour);
        }
        images.push(ThemeImage::Stored(store.add(&bitmap).unwrap()));
    }
    if random.bool() {
        let size = random.choice([bitmap.size, Size::new(64, 48), Size::new(100, 90)]).unwrap();
        let colours = opaque_colours(random);
        let sprites = random_strip(&mut store, size, &colours, random);
        images.extend(sprites.into_iter().map(ThemeImage::Stored));
    }
    let frames = vec![Frame::new(Default::default(), 0..=100); images.len()];
    let mut theme = Theme {
        source: ThemeSource::builtin(),
        playlist: Playlist { first_frame_repeats: 1, frames, ..Playlist::default() },
        fit: (random.u8(..5) == 0).then(|| random.u32(1..=100)),
        frames: (0..images.len()).map(|image| FrameImage { image, line: 0 }).collect(),
        elements: Vec::new(),
        images,
        special_pictures: Default::default(),
        store,
    };
    let is_layered = random.bool();
    for (kind, most) in [
        (ElementKind::Background, 2),
        (ElementKind::Overlay, 5),
        (ElementKind::Clock, 1),
        (ElementKind::Percentage, 2),
    ] {
        for _ in 0..random.usize(..=most) {
            if is_layered || kind.is_android_field() {
                let look = random_look(kind, &mut theme, random);
                let condition = if is_layered { condition(random) } else { Condition::default() };
                theme.elements.push(Element {
                    kind,
                    content: look,
                    condition,
                    location: Location::file("".as_ref()),
                });
            }
        }
    }
    theme
}

fn random_look(
    kind: ElementKind,
    theme: &mut Theme,
    random: &mut Rng,
) -> ElementContent<Vec<usize>> {
    let (x, y) = (anchor(random), anchor(random));
    let [r, g, b, alpha] = random.u32(..).to_le_bytes();
    let wording = match kind {
        ElementKind::Clock => Some(Template::clock()),
        ElementKind::Percentage => Some(Template::percentage()),
        ElementKind::Overlay if random.u8(..3) == 0 => Template::parse("Tj {level} {to_full}").ok(),
        _ => None,
    };
    if let Some(wording) = wording {
        let (style, pixels) = (TextStyle { x, y, colour: [r, g, b], alpha }, random.u32(1..30));
        return ElementContent::Text(Box::new(TextLine {
            style,
            font: FontSpec::Builtin { pixels },
            template: wording,
        }));
    }
    let first = theme.images.len();
    if kind == ElementKind::Background && random.bool() {
        theme.images.push(ThemeImage::Solid([r, g, b]));
    } else {
        let kinds =
            [opaque_colours(random), ColourFormat::coverage([r, g, b, alpha]), ColourFormat::Rgba];
        let (size, colours) =
            (Size::new(random.u32(1..60), random.u32(1..60)), random.choice(kinds).unwrap());
        let sprites = random_strip(&mut theme.store, size, &colours, random);
        theme.images.extend(sprites.into_iter().map(ThemeImage::Stored).take(random.usize(1..4)));
    }
    let gauge = random.choice(DIRECTIONS).filter(|_| random.bool());
    let placing = if kind == ElementKind::Background {
        Placement::Cover
    } else {
        Placement::At { x, y, gauge }
    };
    ElementContent::Images((first..theme.images.len()).collect(), placing)
}

/// Frames that start blank, and in which bands of rows turn to noise or to one byte.
pub fn random_strip(
    store: &mut TileStore,
    size: Size,
    colours: &ColourFormat,
    random: &mut Rng,
) -> Vec<SpriteId> {
    let length = size.area() as usize * colours.bytes_per_pixel();
    let mut frame = vec![colours.blank_byte().unwrap_or(0); length];
    let mut next = || {
        let start = random.usize(..length);
        let band = &mut frame[start..random.usize(start..=length)];
        if random.bool() {
            random.fill(band)
        } else {
            band.fill(random.u8(..3))
        }
        frame.clone()
    };
    add_strip(store, size, colours, &[next(), next(), next()])
}

fn anchor(random: &mut Rng) -> Anchor {
    let choices = [
        Anchor::Centre(random.i32(-30..30)),
        Anchor::Start(random.u32(..90)),
        Anchor::End(random.u32(1..90)),
    ];
    random.choice(choices).unwrap()
}

fn parse(bytes: &[u8]) -> (Option<ThemeSpec>, Diagnostics) {
    let mut report = Diagnostics::default();
    (
        TextFile::read(bytes)
            .ok()
            .map(|text| parser::parse(Path::new("a.txt"), &text, &mut report)),
        report,
    )
}

/// The line as someone might type it.
fn sloppy(line: &str, random: &mut Rng) -> String {
    let (keyword, rest) = line.split_once(": ").unwrap();
    let mut pick = |choices: &[&'static str]| *random.choice(choices).unwrap();
    let blanks = [" ", "\t", "  ", "\u{a0}", "\u{3000}"];
    let keyword =
        if pick(&["", "upper"]).is_empty() { keyword.to_owned() } else { keyword.to_uppercase() };
    let mut text =
        format!("{}{keyword}{}", pick(&["", " ", "\t"]), pick(&[":", ": ", "：", " : "]));
    rest.split(' ').for_each(|word| {
        text +=
            &format!("{}{}", word.replace('~', " ").replace('/', pick(&["/", "\\"])), pick(&blanks))
    });
    text + pick(&["", "# frame: 1 2 3", "#"]) + pick(&["\n", "\r\n", "\r", "\n\n"])
}

#[test]
fn what_is_written_is_read_however_it_is_spelt() {
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let (x, y, pixels, cycles) =
            (anchor(random), anchor(random), random.u32(1..99), random.i32(-2..9));
        let spelt = |anchor| match anchor {
            Anchor::Centre(offset) => format!("c{offset:+}"),
            Anchor::Start(gap) => gap.to_string(),
            Anchor::End(gap) => format!("-{gap}"),
        };
        let mut frame = |_| Frame {
            duration: std::time::Duration::from_millis(random.u64(..9999)),
            levels: random.i32(0..50)..=random.i32(50..=100),
            condition: Default::default(),
        };
        let frames: Vec<Frame> = (0..1 + seed % 7).map(&mut frame).collect();
        let mut clean = format!(
            "animation: {cycles} 2\nclock_display: {} {} 1 2 3 4 builtin:{pixels}\n",
            spelt(x),
            spelt(y)
        );
        for Frame { duration: time, levels, .. } in &frames {
            writeln!(
                clean,
                "frame: {} {} {} \"a/b~#c\"",
                time.as_millis(),
                levels.start(),
                levels.end()
            )
            .unwrap();
        }
        let text: String = clean.lines().map(|line| sloppy(line, random)).collect();

        let (description, report) = parse(text.as_bytes());
        assert!(report.0.is_empty(), "seed {seed}: {report}");
        let description = description.unwrap();
        let cycles = u32::try_from(cycles).ok().and_then(std::num::NonZeroU32::new);
        assert_eq!(
            (description.cycles, description.first_frame_repeats),
            (cycles, 2),
            "seed {seed}"
        );
        assert!(description.frames.iter().map(|line| &line.frame).eq(&frames), "seed {seed}");
        assert!(
            description.frames.iter().all(|line| line.file().unwrap().name == "a/b #c.png"),
            "seed {seed}"
        );
        let clock = description.elements[0].text().unwrap();
        assert_eq!(
            (clock.style, &clock.font),
            (TextStyle { x, y, colour: [1, 2, 3], alpha: 4 }, &FontSpec::Builtin { pixels })
        );
    }
}

/// `text` with a few bytes changed, dropped or doubled.
pub fn damaged(text: &str, random: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.usize(1..8) {
        let at = random.usize(..bytes.len());
        match random.u8(..4) {
            0 => bytes[at] = random.u8(1..),
            1 => drop(bytes.remove(at)),
            2 => drop(bytes.splice(
                at..at,
                random.choice(["\"", "：", "\x1b", "-", "99999999999", "“"]).unwrap().bytes(),
            )),
            _ => bytes.insert(at, bytes[at]),
        }
    }
    bytes
}

#[test]
fn a_damaged_description_is_whole_or_has_an_error_that_is_safe_to_print() {
    let text = "animation: 3 2 a\nframe: 750 0 19 b\npercent_display: c-2 -9 1 2 3 4 f.ttf:9\nfit: 50\nlow: x\n\
        background: 1 2 3 if full\nframes: 30fps 0 9 g_* if !cold|0-15 lang=de\nlayer: c 1 l* if can-boot\n\
        gauge: -1 c r up\ntext: c c 1 2 3 4 builtin:9 \"ü{level}{{\" if fast\n";
    for seed in 0..5000 {
        let (description, report) = parse(&damaged(text, &mut Rng::with_seed(seed)));
        assert!(
            report.is_fatal() || description.is_none_or(|it| !it.frames.is_empty()),
            "seed {seed}"
        );
        assert!(!report.to_string().contains(|c: char| c.is_control() && c != '\n'), "seed {seed}");
    }
}

#[test]
fn the_built_in_pictures_stand_in_at_the_size_that_the_built_in_theme_has() {
    let (theme, report) = Theme::load(&ThemeSource::builtin(), AlphaMode::Reject).unwrap();
    assert_eq!((theme.fit, report.0.len()), (Some(builtin::FIT), 0));
    assert_eq!(theme.frame_size(), Some(builtin::FRAME_SIZE));
    assert!(
        SpecialPicture::ALL.into_iter().all(|picture| super::PngFile::builtin(picture).is_ok())
    );
}

#[test]
fn a_theme_is_found_and_loaded_with_no_disk() {
    const PNG: &[u8] = include_bytes!("../../../res/fail.png");
    let files = Rc::new(builtin::EmbeddedFs(&[
        ("old/res/charger/battery_10.png", PNG),
        ("old/res/charger/battery_9.png", PNG),
        ("slip/animation.txt", b"animation: 1 1\nframe: 9 0 100 Glow"),
        ("slip/images/glow.png", PNG),
        ("tree/images/glow.png", PNG),
        ("tree/values/charger/animation.txt", b"animation: 1 1\nframe: 9 0 100 glow"),
    ]));
    let load = |path: &str| {
        let source =
            ThemeSource::discover(files.clone(), Some(path.as_ref()), super::DEFAULT_SCREEN)?;
        let (theme, _) = Theme::load(&source, AlphaMode::Reject)?;
        let path = |image: &ThemeImage| match image {
            ThemeImage::File(file) => {
                file.add_to(&mut TileStore::default()).map(|_| file.file.path().to_owned()).unwrap()
            }
            _ => "a strip".into(),
        };
        Ok::<_, Diagnostics>(Vec::from_iter(theme.images.iter().map(path)))
    };
    assert_eq!(load("tree").unwrap(), [Path::new("tree/images/glow.png")]);
    assert_eq!(
        load("old").unwrap(),
        ["old/res/charger/battery_9.png", "old/res/charger/battery_10.png"].map(Path::new)
    );
    assert!(load("slip").unwrap_err().to_string().contains("differs only in letter case"));
    assert!(load("none").unwrap_err().to_string().contains("there is no theme here"));
}

//! Small random themes, and single changes to them, for the property test.

use std::{fmt::Write, path::Path, rc::Rc};

use fastrand::Rng;

use crate::{
    authoring::{find_theme, load_theme, png_writer},
    engine::{embedded_fs::EmbeddedFs, geometry::Size, image::AlphaMode, theme::Theme},
};

/// It is two blocks wide.
pub const SCREEN: Size = Size::new(72, 16);
const IMAGE_SIZES: [Size; 4] =
    [Size::new(6, 6), Size::new(20, 10), Size::new(40, 12), Size::new(70, 16)];
const COMMON_TERMS: [&str; 9] = [
    "charging",
    "!charging",
    "full",
    "cold|warm",
    "!unplugged",
    "paused",
    "0-30",
    "31-99",
    "70-70",
];
/// A theme uses only one of these, which keeps the brute-force search short.
pub const RARE_TERMS: [&str; 10] = [
    "fast",
    "can-boot",
    "lang=de",
    "at-limit",
    "held",
    "intro",
    "refused",
    "unknown",
    "overheated",
    "empty",
];
const WORDS: [&str; 5] = ["a", "b", "ab", "{level}", "a {watts}"];

#[derive(Clone, Copy, Debug)]
pub enum Mutation {
    Pixel,
    Time,
    Range,
    Condition,
    Position,
    String,
    Order,
}

impl Mutation {
    pub const ALL: [Self; 7] = [
        Self::Pixel,
        Self::Time,
        Self::Range,
        Self::Condition,
        Self::Position,
        Self::String,
        Self::Order,
    ];
}

#[derive(Clone)]
pub struct RandomTheme {
    pub rare_term: &'static str,
    /// The number of cycles, the repeats of the first frame, and the times of the rise and the fade.
    timing: [u32; 4],
    frames: Vec<FrameLine>,
    lines: Vec<Line>,
    /// The files `a0.png`, `a1.png`, `b2.png` and so on.
    images: Vec<(Size, Vec<[u8; 4]>)>,
    /// The default string and the German one.
    strings: [&'static str; 2],
}

#[derive(Clone)]
struct FrameLine {
    ms: u32,
    levels: [u32; 2],
    image: String,
    condition: String,
}

#[derive(Clone)]
struct Line {
    /// The line with `POSITION` in the place of its X and Y.
    text: String,
    position: String,
    condition: String,
}

impl RandomTheme {
    pub fn new(rng: &mut Rng) -> Self {
        let mut theme = Self {
            rare_term: rng.choice(RARE_TERMS).unwrap(),
            timing: [rng.u32(1..3), rng.u32(1..3), 272 * rng.u32(..4).saturating_sub(2), 0],
            frames: Vec::new(),
            lines: Vec::new(),
            images: (0..6).map(|_| random_image(rng)).collect(),
            strings: [(); 2].map(|()| rng.choice(WORDS).unwrap()),
        };
        for _ in 0..rng.usize(..4) {
            let (image, condition) = (image_name(rng.usize(..6)), theme.random_condition(rng));
            theme.frames.push(FrameLine {
                ms: 100 * rng.u32(3..6),
                levels: random_levels(rng),
                image,
                condition,
            });
        }
        for _ in 0..rng.usize(1..5) {
            let image = image_name(rng.usize(..6));
            let direction = rng.choice(["up", "right", "clockwise"]).unwrap();
            let text = match rng.u8(..8) {
                0 => format!("background: {image}"),
                1 => "layer: POSITION a*".to_owned(),
                2 => format!("gauge: POSITION {image} {direction}"),
                3 | 4 => "text: POSITION 255 255 255 200 builtin:10 key=k".to_owned(),
                5 => "percent_display: POSITION 255 255 0 255 builtin:10".to_owned(),
                _ => format!("layer: POSITION {image}"),
            };
            let condition = theme.random_condition(rng);
            theme.lines.push(Line { text, position: random_position(rng), condition });
        }
        theme
    }

    fn random_condition(&self, rng: &mut Rng) -> String {
        let (common, rare) = (rng.choice(COMMON_TERMS).unwrap(), self.rare_term);
        match rng.u8(..9) {
            0 | 1 => format!("if {common}"),
            2 => format!("if {rare}"),
            3 => format!("if !{rare}"),
            4 => format!("if {rare} {common}"),
            _ => String::new(),
        }
    }

    pub fn mutated(&self, mutation: Mutation, rng: &mut Rng) -> Self {
        let mut new = self.clone();
        let line = rng.usize(..new.lines.len());
        let frame = new.frames.get_mut(rng.usize(..self.frames.len().max(1)));
        match (mutation, frame) {
            (Mutation::Pixel, _) => {
                let (_, pixels) = &mut new.images[rng.usize(..6)];
                let index = rng.usize(..pixels.len());
                pixels[index][rng.usize(..4)] ^= rng.choice([1, 16, 128]).unwrap();
            }
            (Mutation::Time, Some(frame)) if rng.bool() => frame.ms += 1,
            (Mutation::Time, _) => {
                let index = rng.usize(..4);
                new.timing[index] += if index < 2 { 1 } else { 272 };
            }
            (Mutation::Range, Some(frame)) => {
                frame.levels[1] = (frame.levels[1] + 1).min(100) - rng.u32(..3)
            }
            (Mutation::Condition, Some(frame)) if rng.bool() => {
                frame.condition = self.random_condition(rng)
            }
            (Mutation::Condition | Mutation::Range, _) => {
                new.lines[line].condition = self.random_condition(rng)
            }
            (Mutation::Position, _) => new.lines[line].position = random_position(rng),
            (Mutation::String, _) => new.strings[rng.usize(..2)] = rng.choice(WORDS).unwrap(),
            (Mutation::Order, _) => new.lines.swap(0, line),
        }
        new
    }

    pub fn animation_txt(&self) -> String {
        let [cycles, repeats, rise, fade] = self.timing;
        let mut text = format!("animation: {cycles} {repeats}\nease: {rise} {fade}\n");
        for FrameLine { ms, levels: [min, max], image, condition } in &self.frames {
            writeln!(text, "frame: {ms} {min} {max} {image} {condition}").unwrap();
        }
        for line in &self.lines {
            writeln!(text, "{} {}", line.text.replace("POSITION", &line.position), line.condition)
                .unwrap();
        }
        text + &format!("# strings: {:?}\n", self.strings)
    }

    /// Returns `None` if the theme has nothing to show.
    pub fn load(&self) -> Option<Theme> {
        let mut files = vec![("t/animation.txt".to_owned(), self.animation_txt().into_bytes())];
        for (language, words) in ["default", "de"].into_iter().zip(self.strings) {
            files.push((format!("t/strings/{language}.txt"), format!("k = {words}").into_bytes()));
        }
        for (index, (size, pixels)) in self.images.iter().enumerate() {
            let mut png = Vec::new();
            png_writer::write_png(&mut png, *size, png::ColorType::Rgba, pixels.as_flattened())
                .unwrap();
            files.push((format!("t/{}.png", image_name(index)), png));
        }
        files.sort();
        let files =
            Vec::from_iter(files.into_iter().map(|(path, bytes)| (&*path.leak(), &*bytes.leak())));
        let source =
            find_theme::find(Rc::new(EmbeddedFs(files.leak())), Some(Path::new("t")), SCREEN)
                .unwrap();
        load_theme::load_and_verify(&source, AlphaMode::Flatten).ok().map(|(theme, _)| theme)
    }
}

fn image_name(index: usize) -> String {
    format!("{}{index}", if index < 2 { 'a' } else { 'b' })
}

/// Many images are opaque, so that they hide the changes below them.
fn random_image(rng: &mut Rng) -> (Size, Vec<[u8; 4]>) {
    let size = rng.choice(IMAGE_SIZES).unwrap();
    let alphas = rng.choice([[255, 255, 255], [255, 255, 0], [255, 100, 0]]).unwrap();
    let grey = rng.choice([0, 200]).unwrap();
    let pixel =
        |_| [rng.choice([grey, grey, 90]).unwrap(), grey, grey, rng.choice(alphas).unwrap()];
    (size, (0..size.area()).map(pixel).collect())
}

fn random_levels(rng: &mut Rng) -> [u32; 2] {
    [rng.choice([0, 0, 20, 50]).unwrap(), rng.choice([55, 80, 100, 100]).unwrap()]
}

fn random_position(rng: &mut Rng) -> String {
    let x = rng.choice(["c", "c", "c+1", "0", "58", "200", "0..40"]).unwrap();
    format!("{x} {}", rng.choice(["c", "2"]).unwrap())
}

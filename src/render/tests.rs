//! Drawing only the damage must equal a full redraw, done here in the plainest way.

use fastrand::Rng;

use super::{layout::Item, *};
use crate::{
    charger::{Facts, Level, Picture, Scene},
    geometry::{Rect, Size},
    picture::{
        BLACK, Colours, Rgb,
        store::{Store, TILE},
        tests::{add_strip, opaque_colours},
    },
    theme::tests::{random_strip, random_theme},
};

const TIME: &str = "18:05";

/// Pixels with alpha, row after row, and where they are on the screen.
type Layer = (Rect, Vec<[u8; 4]>);

fn opaque_layer(stage: &Stage, Item { sprite, rect }: Item) -> Layer {
    let pixels = stage.theme().store.bitmap(sprite).unwrap().pixels;
    (rect, pixels.iter().map(|&[r, g, b]| [r, g, b, 255]).collect())
}

/// The picture for each eye, and then the glyphs, straight from their fonts.
fn layers_of(stage: &Stage, scene: Scene, picture: Item) -> Vec<Layer> {
    let shifts = Vec::from_iter(stage.room().shifts());
    let mut layers =
        Vec::from_iter(shifts.iter().map(|by| opaque_layer(stage, picture.moved(*by))));
    let Scene::Frame { facts: Facts { percent, .. }, .. } = scene else { return layers };
    let texts = [TIME.to_owned(), format!("{}%", percent.percent())];
    for ((field, label), text) in stage.theme().fields().iter().zip(&stage.labels).zip(texts) {
        let Some((field, label)) = field.zip(label.as_ref()) else { continue };
        let (font, whole) = (stage.font(field).unwrap(), label.rect(text.len(), stage.room()));
        let cells = (0..)
            .map(|at| Rect::at(whole.left + at * font.cell.width as i32, whole.top, font.cell));
        let shown = cells.take_while(|cell| cell.intersection(Rect::of(stage.screen())) == *cell);
        let [r, g, b] = field.style.colour;
        let ink = |covered: &u8| {
            [r, g, b, (u32::from(*covered) * u32::from(field.style.alpha) / 255) as u8]
        };
        for shift in &shifts {
            for (cell, character) in shown.clone().zip(text.bytes()) {
                layers
                    .push((cell.moved(*shift, 0), font.glyph(character).iter().map(ink).collect()));
            }
        }
    }
    layers
}

fn pixel_of(layers: &[Layer], (x, y): (i32, i32)) -> Rgb {
    let mut pixel = BLACK;
    for (rect, pixels) in layers {
        if (rect.left..rect.right).contains(&x) && (rect.top..rect.bottom).contains(&y) {
            let over = pixels[((y - rect.top) * (rect.right - rect.left) + x - rect.left) as usize];
            let a = u32::from(over[3]);
            let mix =
                |at: usize| (u32::from(pixel[at]) * (255 - a) + u32::from(over[at]) * a) / 255;
            pixel = std::array::from_fn(|at| mix(at) as u8);
        }
    }
    pixel
}

/// The panel's pixels, row after row.
fn full_redraw(stage: &Stage, layers: &[Layer]) -> Vec<Rgb> {
    let (width, height) = (stage.panel().width as i32, stage.panel().height as i32);
    let on_screen = |(x, y)| match stage.rotation() {
        Rotation::Upright => (x, y),
        Rotation::Quarter => (y, width - 1 - x),
        Rotation::Half => (width - 1 - x, height - 1 - y),
        Rotation::ThreeQuarters => (height - 1 - y, x),
    };
    let points = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(on_screen);
    points.map(|point| pixel_of(layers, point)).collect()
}

fn packed(format: PixelFormat, pixels: &[Rgb]) -> Vec<u8> {
    let mut bytes = vec![0; pixels.len() * format.bytes()];
    format.pack_row(pixels, &mut bytes);
    bytes
}

/// A display with any format, stride and number of buffers, which start full of litter.
struct Rig {
    panel: Size,
    format: PixelFormat,
    stride: usize,
    buffers: Vec<(Vec<u8>, Contents)>,
    painter: Painter,
    shown: Contents,
    seen: Vec<Rgb>,
}

impl Rig {
    const LITTER: u8 = 0xa5;

    fn new(panel: Size, random: &mut Rng) -> Self {
        let format = PixelFormat::NAMED[random.usize(..16).saturating_sub(4)].1;
        let stride = panel.width as usize * format.bytes() + random.usize(..9);
        let buffer = (vec![Self::LITTER; stride * panel.height as usize], Contents::Unknown);
        Self {
            panel,
            format,
            stride,
            buffers: vec![buffer; random.usize(1..4)],
            painter: Painter::default(),
            shown: Contents::Unknown,
            seen: vec![[1; 3]; panel.pixels() as usize],
        }
    }

    /// Paints `layout`, which must come out as `layers`.
    fn check(&mut self, stage: &Stage, layout: Option<Layout>, layers: &[Layer], case: &str) {
        let Self { panel, format, stride, .. } = *self;
        let expected = full_redraw(stage, layers);
        self.buffers.rotate_left(1);
        let (bytes, contents) = &mut self.buffers[0];
        let before = bytes.clone();
        let mut canvas = Canvas::new(bytes, panel, stride, format, contents).unwrap();
        let written = self.painter.paint(stage, layout, &mut canvas);
        let line = panel.width as usize * format.bytes();
        for (row, pixels) in bytes.chunks(stride).zip(expected.chunks(panel.width as usize)) {
            assert!(row[..line] == packed(format, pixels), "{case}: wrong pixels");
            assert!(
                row[line..].iter().all(|it| *it == Self::LITTER),
                "{case}: wrote past a row's end"
            );
        }

        let point = |x: usize, y: usize| Rect::at(x as i32, y as i32, Size::new(1, 1));
        for at in (0..bytes.len()).filter(|at| bytes[*at] != before[*at]) {
            let pixel = point(at % stride / format.bytes(), at / stride);
            assert!(pixel.overlaps(written), "{case}: wrote outside what it told of");
        }
        let (changed, width) = (damage(stage, self.shown, layout), panel.width as usize);
        for at in (0..expected.len()).filter(|at| self.seen[*at] != expected[*at]) {
            assert!(
                point(at % width, at / width).overlaps(changed),
                "{case}: a change outside the damage"
            );
        }
        self.shown = layout.into();
        self.seen = expected;
        assert!(damage(stage, self.shown, layout).is_empty(), "{case}: damage with no change");
    }
}

#[test]
fn damage_drawing_equals_a_full_redraw() {
    let clock = Clock::Stopped(TIME.parse().unwrap());
    for seed in 0..450 {
        let random = &mut Rng::with_seed(seed);
        let panel = Size::new(random.u32(1..120), random.u32(1..120));
        let mut rig = Rig::new(panel, random);
        let framing = match seed % 3 {
            0 => Framing {
                overscan: random.u32(..=Framing::MOST_OVERSCAN).saturating_sub(random.u32(..40)),
                is_split: random.u8(..4) != 0,
                offset: random.i32(-40..40),
            },
            _ => Framing::default(),
        };
        let mut stage = Stage::unfitted(random_theme(random), framing);
        for step in 0..14 {
            if step == 0 || random.u8(..12) == 0 {
                stage.refit(panel, random.choice(Rotation::ALL).unwrap()).unwrap();
            }
            let percent = Level::clamped(random.choice([7, 42, 43, 100]).unwrap());
            let scene = match random.u8(..40) {
                0..4 => None,
                4 => Some(Scene::Picture(Picture::Low)),
                _ => Some(Scene::Frame {
                    index: Some(random.usize(..stage.theme().frames.len())),
                    step: 0,
                    facts: Facts::charging(percent),
                }),
            };
            let layout = scene.map(|scene| stage.layout(scene, &clock).unwrap());
            let layers =
                scene.zip(layout).map(|(scene, it)| layers_of(&stage, scene, it.items()[0]));
            rig.check(
                &stage,
                layout,
                &layers.unwrap_or_default(),
                &format!("seed {seed}, step {step}"),
            );
        }
    }
}

#[test]
fn any_pile_of_pictures_is_drawn_as_they_come_go_and_move() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let mut theme = random_theme(random);
        let mut sprites = Vec::new();
        for _ in 0..4 {
            let size = Size::new(random.u32(1..4) * 23, random.u32(1..3) * 32);
            let ink = [random.u8(..), random.u8(..), random.u8(..), random.u8(200..)];
            let colours =
                if random.bool() { opaque_colours(random) } else { Colours::coverage(ink) };
            sprites.extend(random_strip(&mut theme.store, size, &colours, random));
        }
        let mut rig = Rig::new(Size::new(random.u32(1..100), random.u32(1..100)), random);
        let mut stage = Stage::unfitted(theme, Framing::default());
        stage.refit(rig.panel, random.choice(Rotation::ALL).unwrap()).unwrap();
        let mut pile = [(0, 0, sprites[0]); 4];
        for step in 0..12 {
            let (left, top, sprite) = &mut pile[random.usize(..4)];
            *sprite = *random.choice(&sprites).unwrap();
            if random.bool() {
                *left = random.i32(-30..60);
                *top = random.i32(-30..60);
            }
            let (mut layout, store) = (Layout::empty(stage.id()), &stage.theme().store);
            for &(left, top, sprite) in pile.iter().take(random.usize(..9)) {
                layout.push(Item { sprite, rect: Rect::at(left, top, store.sprite(sprite).size) });
            }
            let layers =
                Vec::from_iter(layout.items().iter().map(|item| stored_layer(store, *item)));
            rig.check(&stage, Some(layout), &layers, &format!("seed {seed}, step {step}"));
        }
    }
}

fn stored_layer(store: &Store, Item { sprite, rect }: Item) -> Layer {
    let sprite = store.sprite(sprite);
    let (width, height) = (sprite.size.width as usize, sprite.size.height as usize);
    let pixel = |(x, y): (usize, usize)| {
        let tile = store.tile(sprite.tiles[y / TILE * sprite.columns() + x / TILE]);
        let at = y % TILE * TILE.min(width - x / TILE * TILE) + x % TILE;
        match &sprite.colours {
            Colours::Rgb => [tile[3 * at], tile[3 * at + 1], tile[3 * at + 2], 255],
            Colours::Rgba => tile[4 * at..][..4].try_into().unwrap(),
            Colours::Indexed(palette) => palette.entries[usize::from(tile[at])],
        }
    };
    (rect, (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(pixel).collect())
}

#[test]
fn a_run_of_more_tiles_than_are_written_together_is_whole() {
    let random = &mut Rng::with_seed(1);
    let panel = Size::new(2200, 40);
    for (rotation, colours) in
        Rotation::ALL.iter().flat_map(|it| [(*it, Colours::Rgb), (*it, Colours::greys(255))])
    {
        let (mut theme, size) = (random_theme(random), rotation.size(panel));
        let mut noise = vec![0; size.pixels() as usize * colours.bytes()];
        random.fill(&mut noise);
        let sprite = add_strip(&mut theme.store, size, &colours, &[noise])[0];
        let mut stage = Stage::unfitted(theme, Framing::default());
        stage.refit(panel, rotation).unwrap();
        let (mut layout, item) = (Layout::empty(stage.id()), Item { sprite, rect: Rect::of(size) });
        layout.push(item);
        let layers = [opaque_layer(&stage, item)];
        Rig::new(panel, random).check(&stage, Some(layout), &layers, &format!("{rotation:?}"));
    }
}

#[test]
fn formats_put_each_colour_where_their_names_say() {
    let expected: [&[u8]; 12] = [
        &[0x10, 0x84, 0xf8, 0],
        &[0xf8, 0x84, 0x10, 0],
        &[0x10, 0x84, 0xf8, 0xff],
        &[0xf8, 0x84, 0x10, 0xff],
        &[0, 0x10, 0x84, 0xf8],
        &[0, 0xf8, 0x84, 0x10],
        &[0xff, 0x10, 0x84, 0xf8],
        &[0xff, 0xf8, 0x84, 0x10],
        &[0x10, 0x84, 0xf8],
        &[0xf8, 0x84, 0x10],
        &0xfc22_u16.to_le_bytes(),
        &0x143f_u16.to_le_bytes(),
    ];
    for ((name, format), bytes) in PixelFormat::NAMED.into_iter().zip(expected) {
        assert_eq!(packed(format, &[[0xf8, 0x84, 0x10]; 17]), bytes.repeat(17), "{name}");
    }
}

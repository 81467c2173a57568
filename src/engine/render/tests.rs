//! Drawing only the damage must equal a full redraw, done here in the plainest way.

use fastrand::Rng;

use super::{
    dither::Dither,
    gauge_mask::GaugeMask,
    layout::{Dithering, LayoutPool, PlacedSprite},
    *,
};
use crate::engine::{
    charger::{BatteryState, Level, Scene, SpecialPicture, Speed, ThemeVars},
    geometry::{Rect, Size},
    image::{
        BLACK, ColourFormat, Rgb,
        tests::{add_strip, opaque_colours},
        tile_store::{TILE_SIZE, TileStore},
    },
    theme::tests::{DIRECTIONS, random_strip, random_theme},
};

/// What an item has at this place of its picture.
fn stored_pixel(store: &TileStore, item: &PlacedSprite, x: usize, y: usize) -> [u8; 4] {
    let sprite = store.sprite(item.sprite);
    let tile = store.tile(sprite.tiles[y / TILE_SIZE * sprite.columns() + x / TILE_SIZE]);
    let at = y % TILE_SIZE * TILE_SIZE.min(sprite.size.width as usize - x / TILE_SIZE * TILE_SIZE)
        + x % TILE_SIZE;
    let [r, g, b, alpha] = match &sprite.colour_format {
        ColourFormat::Rgb => [tile[3 * at], tile[3 * at + 1], tile[3 * at + 2], 255],
        ColourFormat::Rgba => tile[4 * at..][..4].try_into().unwrap(),
        ColourFormat::Indexed(palette) => palette.entries[usize::from(tile[at])],
    };
    let cover = item.mask.map_or(255, |cut| cut.coverage(x as i32, y as i32));
    [r, g, b, ((u32::from(alpha) * u32::from(cover) + 127) / 255) as u8]
}

fn pixel_of(
    store: &TileStore,
    items: &[PlacedSprite],
    dither: Option<Dither>,
    (x, y): (i32, i32),
) -> Rgb {
    let (mut pixel, mut is_ours) = (BLACK, false);
    for item in items {
        let Rect { left, top, right, bottom } = item.rect;
        if (left..right).contains(&x) && (top..bottom).contains(&y) {
            let over = stored_pixel(store, item, (x - left) as usize, (y - top) as usize);
            let a = u32::from(over[3]);
            let mix =
                |at: usize| (u32::from(pixel[at]) * (255 - a) + u32::from(over[at]) * a) / 255;
            pixel = std::array::from_fn(|at| mix(at) as u8);
            if a > 0 {
                is_ours = item.dithering == Dithering::AllPixels
                    || (item.dithering == Dithering::TranslucentPixels && a < 255);
            }
        }
    }
    dither.filter(|_| is_ours).map_or(pixel, |dither| dither.apply(pixel, x, y))
}

/// The panel's pixels, row after row.
fn full_redraw(stage: &Renderer, items: &[PlacedSprite], format: PixelFormat) -> Vec<Rgb> {
    let (width, height) = (stage.panel_size().width as i32, stage.panel_size().height as i32);
    let on_screen = |(x, y)| match stage.rotation() {
        Rotation::Deg0 => (x, y),
        Rotation::Deg90 => (y, width - 1 - x),
        Rotation::Deg180 => (width - 1 - x, height - 1 - y),
        Rotation::Deg270 => (height - 1 - y, x),
    };
    let points = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(on_screen);
    let (store, dither) = (&stage.theme().store, Dither::for_format(format));
    points.map(|point| pixel_of(store, items, dither, point)).collect()
}

fn packed(format: PixelFormat, pixels: &[Rgb]) -> Vec<u8> {
    let mut bytes = vec![0; pixels.len() * format.bytes_per_pixel()];
    format.pack_row(pixels, &mut bytes);
    bytes
}

/// A display with any format, stride and number of buffers, which start full of litter.
struct Rig {
    panel: Size,
    format: PixelFormat,
    stride: usize,
    buffers: Vec<(Vec<u8>, BufferContents)>,
    painter: Painter,
    shown: BufferContents,
    seen: Vec<Rgb>,
}

impl Rig {
    const LITTER: u8 = 0xa5;

    fn new(panel: Size, random: &mut Rng) -> Self {
        let format = PixelFormat::NAMED[random.usize(..16).saturating_sub(4)].1;
        let stride = panel.width as usize * format.bytes_per_pixel() + random.usize(..9);
        let buffer = (vec![Self::LITTER; stride * panel.height as usize], BufferContents::Unknown);
        Self {
            panel,
            format,
            stride,
            buffers: vec![buffer; random.usize(1..4)],
            painter: Painter::default(),
            shown: BufferContents::Unknown,
            seen: vec![[1; 3]; panel.area() as usize],
        }
    }

    fn check(&mut self, stage: &Renderer, layout: Option<&Layout>, case: &str) {
        let Self { panel, format, stride, .. } = *self;
        let expected = full_redraw(stage, layout.map_or(&[], Layout::items), format);
        self.buffers.rotate_left(1);
        let (bytes, contents) = &mut self.buffers[0];
        let before = bytes.clone();
        let mut canvas = Canvas::new(bytes, panel, stride, format, contents).unwrap();
        let written = self.painter.paint(stage, layout, &mut canvas);
        let line = panel.width as usize * format.bytes_per_pixel();
        for (row, pixels) in bytes.chunks(stride).zip(expected.chunks(panel.width as usize)) {
            assert!(row[..line] == packed(format, pixels), "{case}: wrong pixels");
            assert!(
                row[line..].iter().all(|it| *it == Self::LITTER),
                "{case}: wrote past a row's end"
            );
        }

        let point = |x: usize, y: usize| Rect::at(x as i32, y as i32, Size::new(1, 1));
        for at in (0..bytes.len()).filter(|at| bytes[*at] != before[*at]) {
            let pixel = point(at % stride / format.bytes_per_pixel(), at / stride);
            assert!(pixel.overlaps(written), "{case}: wrote outside what it told of");
        }
        let (changed, width) = (damage_rect(stage, &self.shown, layout), panel.width as usize);
        for at in (0..expected.len()).filter(|at| self.seen[*at] != expected[*at]) {
            assert!(
                point(at % width, at / width).overlaps(changed),
                "{case}: a change outside the damage"
            );
        }
        self.shown = layout.into();
        self.seen = expected;
        assert!(
            damage_rect(stage, &self.shown, layout).is_empty(),
            "{case}: damage with no change"
        );
    }
}

fn random_facts(random: &mut Rng) -> ThemeVars {
    ThemeVars {
        state: random.choice(BatteryState::ALL).unwrap(),
        speed: random.bool().then_some(Speed::Fast),
        can_boot: random.bool(),
        minutes_to_full: random.bool().then(|| random.u32(..700)),
        ..ThemeVars::charging(Level::clamped(random.i64(-5..105)))
    }
}

#[test]
fn damage_drawing_equals_a_full_redraw() {
    let clock: TimeOfDay = "18:05".parse().unwrap();
    for seed in 0..450 {
        let random = &mut Rng::with_seed(seed);
        let panel = Size::new(random.u32(1..120), random.u32(1..120));
        let mut rig = Rig::new(panel, random);
        let framing = match seed % 3 {
            0 => ViewportSettings {
                overscan: random
                    .u32(..=ViewportSettings::MAX_OVERSCAN)
                    .saturating_sub(random.u32(..40)),
                is_split: random.u8(..4) != 0,
                offset: random.i32(-40..40),
            },
            _ => ViewportSettings::default(),
        };
        let mut stage = Renderer::without_screen(random_theme(random), framing);
        let mut facts = random_facts(random);
        for step in 0..14 {
            if step == 0 || random.u8(..12) == 0 {
                stage.set_screen(panel, random.choice(Rotation::ALL).unwrap());
            }
            if random.u8(..3) == 0 {
                facts = random_facts(random);
            }
            let index = random.usize(..=stage.theme().frames.len()).checked_sub(1);
            let scene = match random.u8(..40) {
                0..4 => None,
                4 => Some(Scene::Special(SpecialPicture::Low)),
                _ => Some(Scene::Frame { index, step, vars: facts }),
            };
            let layout = scene.map(|scene| stage.layout(scene, &clock).unwrap());
            rig.check(&stage, layout.as_ref(), &format!("seed {seed}, step {step}"));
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
            let kinds = [opaque_colours(random), ColourFormat::coverage(ink), ColourFormat::Rgba];
            let colours = random.choice(kinds).unwrap();
            sprites.extend(random_strip(&mut theme.store, size, &colours, random));
        }
        let mut rig = Rig::new(Size::new(random.u32(1..100), random.u32(1..100)), random);
        let mut stage = Renderer::without_screen(theme, ViewportSettings::default());
        stage.set_screen(rig.panel, random.choice(Rotation::ALL).unwrap());
        let mut layouts = LayoutPool::new(stage.id());
        let size_of = |sprite| stage.theme().store.sprite(sprite).size;
        let mut pile =
            [PlacedSprite::new(sprites[0], Rect::from_size(size_of(sprites[0])), Dithering::Never);
                4];
        for step in 0..16 {
            let item = &mut pile[random.usize(..4)];
            item.sprite = *random.choice(&sprites).unwrap();
            item.rect = Rect::at(item.rect.left, item.rect.top, size_of(item.sprite));
            let level = Level::clamped(random.i64(1..100));
            let cut = GaugeMask::new(random.choice(DIRECTIONS).unwrap(), level, item.rect.size());
            match random.u8(..8) {
                0..3 => {
                    item.rect = Rect::at(random.i32(-30..60), random.i32(-30..60), item.rect.size())
                }
                3 | 4 => item.mask = random.bool().then_some(cut),
                5 => {
                    item.dithering =
                        random.choice([Dithering::TranslucentPixels, Dithering::AllPixels]).unwrap()
                }
                _ => {}
            }
            let layout = layouts.acquire(&pile[..random.usize(..9).min(4)]);
            rig.check(&stage, Some(&layout), &format!("seed {seed}, step {step}"));
        }
    }
}

#[test]
fn a_run_of_more_tiles_than_are_written_together_is_whole() {
    let random = &mut Rng::with_seed(1);
    let panel = Size::new(2200, 40);
    for (rotation, colours) in Rotation::ALL
        .iter()
        .flat_map(|it| [(*it, ColourFormat::Rgb), (*it, ColourFormat::greys(255))])
    {
        let (mut theme, size) = (random_theme(random), rotation.rotate_size(panel));
        let mut noise = vec![0; size.area() as usize * colours.bytes_per_pixel()];
        random.fill(&mut noise);
        let sprite = add_strip(&mut theme.store, size, &colours, &[noise])[0];
        let mut stage = Renderer::without_screen(theme, ViewportSettings::default());
        stage.set_screen(panel, rotation);
        let item = PlacedSprite::new(sprite, Rect::from_size(size), Dithering::Never);
        let layout = LayoutPool::new(stage.id()).acquire(&[item]);
        Rig::new(panel, random).check(&stage, Some(&layout), &format!("{rotation:?}"));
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

#[test]
fn dithered_neighbours_average_to_their_colour() {
    let (_, format) = PixelFormat::NAMED.into_iter().find(|(name, _)| *name == "rgb565").unwrap();
    let dither = Dither::for_format(format).unwrap();
    for value in 0..=255 {
        let shown = (0..16).map(|at| format.pack(dither.apply([value; 3], at % 4, at / 4)));
        let red: u32 = shown.clone().map(|pixel| pixel >> 11).sum();
        let green: u32 = shown.map(|pixel| pixel >> 5 & 63).sum();
        for mean in [f64::from(red) / 31.0, f64::from(green) / 63.0].map(|sum| sum * 255.0 / 16.0) {
            assert!((mean - f64::from(value)).abs() < 0.3, "{value} shows as {mean}");
        }
    }
    assert!(Dither::for_format(PixelFormat::XRGB8888).is_none());
}

//! Tests that redrawing only the damaged areas gives the same pixels as a simple, full redraw.

use std::time::Duration;

use fastrand::Rng;

use super::{
    dither::Dither,
    gauge_mask::GaugeMask,
    layout::{Dithering, FULL_BRIGHTNESS, LayoutPool, PlacedSprite, SpriteStack},
    *,
};
use crate::engine::{
    charger::{BatteryState, Fraction, Level, Motion, Scene, SpecialPicture, Speed, ThemeVars},
    geometry::{Rect, Size},
    image::{
        BLACK, ColourFormat, Rgb,
        tests::{add_strip, random_opaque_format},
        tile_store::{TILE_SIZE, TileStore},
    },
    theme::tests::{DIRECTIONS, random_strip, random_theme},
};

/// Returns the RGBA pixel at `(x, y)` of a sprite. The unfilled part of a `gauge:` image is transparent.
fn stored_pixel(store: &TileStore, placed: &PlacedSprite, x: usize, y: usize) -> [u8; 4] {
    let sprite = store.sprite(placed.sprite);
    let tile = store.tile(sprite.tiles[y / TILE_SIZE * sprite.columns() + x / TILE_SIZE]);
    let index = y % TILE_SIZE
        * TILE_SIZE.min(sprite.size.width as usize - x / TILE_SIZE * TILE_SIZE)
        + x % TILE_SIZE;
    let [r, g, b, alpha] = match &sprite.colour_format {
        ColourFormat::Rgb => [tile[3 * index], tile[3 * index + 1], tile[3 * index + 2], 255],
        ColourFormat::Rgba => tile[4 * index..][..4].try_into().unwrap(),
        ColourFormat::Indexed(palette) => palette.entries[usize::from(tile[index])],
    };
    let coverage = placed.mask.map_or(255, |mask| mask.coverage(x as i32, y as i32));
    [r, g, b, ((u32::from(alpha) * u32::from(coverage) + 127) / 255) as u8]
}

/// Computes one pixel of the screen by blending every sprite that covers it.
fn expected_pixel(
    renderer: &Renderer,
    stack: SpriteStack,
    dither: Option<Dither>,
    (x, y): (i32, i32),
) -> Rgb {
    let mut pixel = BLACK;
    let mut is_dithered = false;
    for placed in stack.sprites {
        let Rect { left, top, right, bottom } = placed.rect;
        if (left..right).contains(&x) && (top..bottom).contains(&y) {
            let store = renderer.store(placed.buffered);
            let top_pixel = stored_pixel(store, placed, (x - left) as usize, (y - top) as usize);
            let alpha = u32::from(top_pixel[3]);
            let mix = |channel: usize| {
                (u32::from(pixel[channel]) * (255 - alpha) + u32::from(top_pixel[channel]) * alpha)
                    / 255
            };
            pixel = std::array::from_fn(|channel| mix(channel) as u8);
            if alpha > 0 {
                is_dithered = placed.dithering == Dithering::AllPixels
                    || (placed.dithering == Dithering::TranslucentPixels && alpha < 255);
            }
        }
    }
    let pixel =
        pixel.map(|value| ((u32::from(value) * u32::from(stack.brightness) + 127) / 255) as u8);
    match dither {
        Some(dither) if is_dithered => dither.apply(pixel, x, y),
        _ => pixel,
    }
}

/// Returns the expected pixels of the whole panel, in row-major order.
fn full_redraw(renderer: &Renderer, stack: SpriteStack, format: PixelFormat) -> Vec<Rgb> {
    let (width, height) = (renderer.panel_size().width as i32, renderer.panel_size().height as i32);
    let to_screen = |(x, y)| match renderer.rotation() {
        Rotation::Deg0 => (x, y),
        Rotation::Deg90 => (y, width - 1 - x),
        Rotation::Deg180 => (width - 1 - x, height - 1 - y),
        Rotation::Deg270 => (height - 1 - y, x),
    };
    let points = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(to_screen);
    let dither = Dither::for_format(format);
    points.map(|point| expected_pixel(renderer, stack, dither, point)).collect()
}

fn pack_pixels(format: PixelFormat, pixels: &[Rgb]) -> Vec<u8> {
    let mut bytes = vec![0; pixels.len() * format.bytes_per_pixel()];
    format.pack_row(pixels, &mut bytes);
    bytes
}

/// A fake display with a random pixel format, stride and number of buffers. The buffers start filled with
/// garbage.
pub(super) struct FakeDisplay {
    panel: Size,
    format: PixelFormat,
    stride: usize,
    buffers: Vec<(Vec<u8>, BufferContents)>,
    painter: Painter,
    on_screen: BufferContents,
    on_screen_pixels: Vec<Rgb>,
}

impl FakeDisplay {
    const GARBAGE: u8 = 0xa5;

    pub(super) fn new(panel: Size, rng: &mut Rng) -> Self {
        let format = PixelFormat::NAMED[rng.usize(..16).saturating_sub(4)].1;
        let stride = panel.width as usize * format.bytes_per_pixel() + rng.usize(..9);
        let buffer = (vec![Self::GARBAGE; stride * panel.height as usize], BufferContents::Unknown);
        Self {
            panel,
            format,
            stride,
            buffers: vec![buffer; rng.usize(1..4)],
            painter: Painter::default(),
            on_screen: BufferContents::Unknown,
            on_screen_pixels: vec![[1; 3]; panel.area() as usize],
        }
    }

    /// Paints `layout` into the next buffer, and checks the pixels, the written area and the damage.
    pub(super) fn paint_and_check(
        &mut self,
        renderer: &Renderer,
        layout: Option<&Layout>,
        case: &str,
    ) {
        let Self { panel, format, stride, .. } = *self;
        let expected = full_redraw(renderer, SpriteStack::of(layout), format);
        self.buffers.rotate_left(1);
        let (bytes, contents) = &mut self.buffers[0];
        let before = bytes.clone();
        let mut canvas = Canvas::new(bytes, panel, stride, format, contents).unwrap();
        let written = self.painter.paint(renderer, layout, &mut canvas);
        let row_bytes = panel.width as usize * format.bytes_per_pixel();
        for (row, pixels) in bytes.chunks(stride).zip(expected.chunks(panel.width as usize)) {
            assert!(row[..row_bytes] == pack_pixels(format, pixels), "{case}: wrong pixels");
            assert!(
                row[row_bytes..].iter().all(|byte| *byte == Self::GARBAGE),
                "{case}: wrote past a row's end"
            );
        }

        let point = |x: usize, y: usize| Rect::at(x as i32, y as i32, Size::new(1, 1));
        for index in (0..bytes.len()).filter(|index| bytes[*index] != before[*index]) {
            let pixel = point(index % stride / format.bytes_per_pixel(), index / stride);
            assert!(pixel.overlaps(written), "{case}: wrote outside the returned rectangle");
        }
        let damage = damage_rect(renderer, &self.on_screen, layout);
        let width = panel.width as usize;
        for index in
            (0..expected.len()).filter(|index| self.on_screen_pixels[*index] != expected[*index])
        {
            assert!(
                point(index % width, index / width).overlaps(damage),
                "{case}: a pixel changed outside the damage rectangle"
            );
        }
        self.on_screen = layout.into();
        self.on_screen_pixels = expected;
        assert!(
            damage_rect(renderer, &self.on_screen, layout).is_empty(),
            "{case}: damage was reported although nothing changed"
        );
    }
}

/// Each value is settled half of the time, so that the end of a rise or a fade is tested too.
fn random_motion(rng: &mut Rng) -> Motion {
    let mut fraction =
        || Fraction::of(Duration::from_millis(rng.u64(..2000)), Duration::from_secs(1));
    Motion { rise: fraction(), brightness: fraction(), hold: fraction(), is_held: rng.bool() }
}

fn random_vars(rng: &mut Rng) -> ThemeVars {
    ThemeVars {
        state: rng.choice(BatteryState::ALL).unwrap(),
        speed: if rng.bool() { Some(Speed::Fast) } else { None },
        can_boot: rng.bool(),
        minutes_to_full: if rng.bool() { Some(rng.u32(..700)) } else { None },
        ..ThemeVars::charging(Level::clamped(rng.i64(-5..105)))
    }
}

#[test]
fn redrawing_only_the_damage_equals_a_full_redraw() {
    let clock: TimeOfDay = "18:05".parse().unwrap();
    for seed in 0..450 {
        let rng = &mut Rng::with_seed(seed);
        let panel = Size::new(rng.u32(1..120), rng.u32(1..120));
        let mut display = FakeDisplay::new(panel, rng);
        let viewport_settings = match seed % 3 {
            0 => ViewportSettings {
                overscan: rng.u32(..=ViewportSettings::MAX_OVERSCAN).saturating_sub(rng.u32(..40)),
                is_split: rng.u8(..4) != 0,
                offset: rng.i32(-40..40),
            },
            _ => ViewportSettings::default(),
        };
        let mut renderer = Renderer::without_screen(random_theme(rng), viewport_settings);
        if seed % 2 == 0 {
            let max_bytes = rng.usize(..20_000);
            renderer.set_cache_options(CacheOptions { max_bytes, is_real_time: false });
        }
        let mut vars = random_vars(rng);
        for step in 0..14 {
            if step == 0 || rng.u8(..12) == 0 {
                renderer.set_screen(panel, rng.choice(Rotation::ALL).unwrap());
            }
            if rng.u8(..3) == 0 {
                vars = random_vars(rng);
            }
            vars.motion = random_motion(rng);
            let index = rng.usize(..=renderer.theme().frames.len()).checked_sub(1);
            let scene = match rng.u8(..40) {
                0..4 => None,
                4 | 5 => Some(Scene::Special(SpecialPicture::Low, vars)),
                _ => Some(Scene::Frame { index, step, vars }),
            };
            let layout = scene.map(|scene| renderer.layout(scene, &clock).unwrap());
            display.paint_and_check(
                &renderer,
                layout.as_ref(),
                &format!("seed {seed}, step {step}"),
            );
        }
    }
}

#[test]
fn overlapping_sprites_are_drawn_correctly_when_added_removed_or_moved() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut theme = random_theme(rng);
        let mut sprites = Vec::new();
        for _ in 0..4 {
            let size = Size::new(rng.u32(1..4) * 23, rng.u32(1..3) * 32);
            let colour = [rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(200..)];
            let formats =
                [random_opaque_format(rng), ColourFormat::coverage(colour), ColourFormat::Rgba];
            let colour_format = rng.choice(formats).unwrap();
            sprites.extend(random_strip(&mut theme.store, size, &colour_format, rng));
        }
        let mut display = FakeDisplay::new(Size::new(rng.u32(1..100), rng.u32(1..100)), rng);
        let mut renderer = Renderer::without_screen(theme, ViewportSettings::default());
        renderer.set_screen(display.panel, rng.choice(Rotation::ALL).unwrap());
        let mut layout_pool = LayoutPool::new(renderer.id());
        let sprite_size = |sprite| renderer.theme().store.sprite(sprite).size;
        let mut stack = [PlacedSprite::new(
            sprites[0],
            Rect::from_size(sprite_size(sprites[0])),
            Dithering::Never,
        ); 4];
        for step in 0..16 {
            let placed = &mut stack[rng.usize(..4)];
            placed.sprite = *rng.choice(&sprites).unwrap();
            placed.rect = Rect::at(placed.rect.left, placed.rect.top, sprite_size(placed.sprite));
            let fraction = f32::from(rng.u8(1..100)) / 100.0;
            let mask =
                GaugeMask::new(rng.choice(DIRECTIONS).unwrap(), fraction, placed.rect.size());
            match rng.u8(..8) {
                0..3 => {
                    placed.rect = Rect::at(rng.i32(-30..60), rng.i32(-30..60), placed.rect.size())
                }
                3 | 4 => placed.mask = if rng.bool() { Some(mask) } else { None },
                5 => {
                    placed.dithering =
                        rng.choice([Dithering::TranslucentPixels, Dithering::AllPixels]).unwrap()
                }
                _ => {}
            }
            let layout = layout_pool.acquire(&stack[..rng.usize(..9).min(4)], FULL_BRIGHTNESS);
            display.paint_and_check(&renderer, Some(&layout), &format!("seed {seed}, step {step}"));
        }
    }
}

#[test]
fn a_run_longer_than_max_run_tiles_is_drawn_completely() {
    let rng = &mut Rng::with_seed(1);
    let panel = Size::new(2200, 40);
    for rotation in Rotation::ALL {
        for colour_format in [ColourFormat::Rgb, ColourFormat::greys(255)] {
            let mut theme = random_theme(rng);
            let size = rotation.rotate_size(panel);
            let mut noise = vec![0; size.area() as usize * colour_format.bytes_per_pixel()];
            rng.fill(&mut noise);
            let sprite = add_strip(&mut theme.store, size, &colour_format, &[noise])[0];
            let mut renderer = Renderer::without_screen(theme, ViewportSettings::default());
            renderer.set_screen(panel, rotation);
            let placed = PlacedSprite::new(sprite, Rect::from_size(size), Dithering::Never);
            let layout = LayoutPool::new(renderer.id()).acquire(&[placed], FULL_BRIGHTNESS);
            FakeDisplay::new(panel, rng).paint_and_check(
                &renderer,
                Some(&layout),
                &format!("{rotation:?}"),
            );
        }
    }
}

#[test]
fn each_pixel_format_has_the_channel_order_of_its_name() {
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
        assert_eq!(pack_pixels(format, &[[0xf8, 0x84, 0x10]; 17]), bytes.repeat(17), "{name}");
    }
}

#[test]
fn a_dithered_4x4_block_averages_to_the_original_colour() {
    let (_, format) = PixelFormat::NAMED.into_iter().find(|(name, _)| *name == "rgb565").unwrap();
    let dither = Dither::for_format(format).unwrap();
    for value in 0..=255 {
        let block =
            (0..16).map(|index| format.pack(dither.apply([value; 3], index % 4, index / 4)));
        let red: u32 = block.clone().map(|pixel| pixel >> 11).sum();
        let green: u32 = block.map(|pixel| pixel >> 5 & 63).sum();
        for mean in [f64::from(red) / 31.0, f64::from(green) / 63.0].map(|sum| sum * 255.0 / 16.0) {
            assert!((mean - f64::from(value)).abs() < 0.3, "{value} shows as {mean}");
        }
    }
    assert!(Dither::for_format(PixelFormat::XRGB8888).is_none());
}

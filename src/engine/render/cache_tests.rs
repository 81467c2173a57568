//! Tests that the sprite cache keeps its limit, and that an image which is decoded again has the same pixels.

use std::{fmt::Write, fs, path::Path};

use fastrand::Rng;
use png::{BlendOp, ColorType, DisposeOp};

use super::{tests::FakeDisplay, *};
use crate::{
    engine::{
        charger::{Level, Scene, SpecialPicture, ThemeVars},
        geometry::Size,
        image::{AlphaMode, Bitmap},
        theme::{DEFAULT_SCREEN, Theme, ThemeSource},
    },
    host::disk,
};

const UNLIMITED: CacheOptions = CacheOptions { max_bytes: usize::MAX, is_real_time: false };

/// Writes a PNG that is partly blank and partly noise. With several frames, it is animated.
fn write_random_png(path: &Path, size: Size, frame_count: u32, rng: &mut Rng) {
    use ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};
    let colour_type = rng.choice([Rgb, Rgb, Rgba, Grayscale, GrayscaleAlpha, Indexed]).unwrap();
    let mut encoder = png::Encoder::new(fs::File::create(path).unwrap(), size.width, size.height);
    encoder.set_color(colour_type);
    if colour_type == Indexed {
        encoder.set_palette(Vec::from_iter(
            (0..768).map(|index| if index < 3 { 0 } else { rng.u8(..) }),
        ));
        if rng.bool() {
            encoder.set_trns(vec![0, rng.u8(..)]);
        }
    }
    if frame_count > 1 {
        encoder.set_animated(frame_count, 0).unwrap();
    }
    let mut writer = encoder.write_header().unwrap();
    for _ in 0..frame_count {
        if frame_count > 1 {
            writer.set_blend_op(rng.choice([BlendOp::Source, BlendOp::Over]).unwrap()).unwrap();
            let disposals = [DisposeOp::None, DisposeOp::Background, DisposeOp::Previous];
            writer.set_dispose_op(rng.choice(disposals).unwrap()).unwrap();
        }
        let mut bytes = vec![0; size.area() as usize * colour_type.samples()];
        let start = rng.usize(..bytes.len());
        let end = rng.usize(start..bytes.len());
        match rng.u8(..4) {
            0 => bytes.fill(rng.u8(..)),
            _ => rng.fill(&mut bytes[start..end]),
        }
        writer.write_image_data(&bytes).unwrap();
    }
}

/// Writes a theme whose frames, background and layers are series of still and animated PNGs.
fn write_random_theme(folder: &Path, rng: &mut Rng) {
    let mut text = "animation: 1 1\nlow: low\n".to_owned();
    write_random_png(&folder.join("low.png"), Size::new(40, 30), 1, rng);
    if rng.bool() {
        writeln!(text, "fit: {}", rng.u8(20..=100)).unwrap();
    }
    for name in ["a", "b", "c"] {
        let size = Size::new(rng.u32(1..60), rng.u32(1..60));
        for number in 0..rng.u8(1..4) {
            let frame_count = if rng.bool() { 1 } else { rng.u32(2..5) };
            write_random_png(&folder.join(format!("{name}{number}.png")), size, frame_count, rng);
        }
    }
    text += "frames: 10 0 100 a*\n";
    let optional_lines = [
        "background: b*",
        "layer: c c+9 c* if 0-50",
        "layer: 3 5 c*",
        "gauge: c c b* up",
        "layer: c c a0",
    ];
    for line in optional_lines {
        if rng.bool() {
            writeln!(text, "{line}").unwrap();
        }
    }
    fs::write(folder.join("animation.txt"), text).unwrap();
}

fn renderer(folder: &Path, panel: Size, options: CacheOptions) -> Renderer {
    let source = ThemeSource::discover(disk::vfs(), Some(folder), DEFAULT_SCREEN).unwrap();
    let (theme, _) = Theme::load(&source, AlphaMode::Flatten).unwrap();
    let mut renderer = Renderer::without_screen(theme, ViewportSettings::default());
    renderer.set_cache_options(options);
    renderer.set_screen(panel, Rotation::Deg0);
    renderer
}

fn draw(renderer: &mut Renderer, scene: Scene) -> (Layout, Bitmap) {
    let layout = renderer.layout(scene, &TimeOfDay::default()).unwrap();
    let bitmap = screenshot(renderer, &layout, FormatOverride::None).unwrap();
    (layout, bitmap)
}

#[test]
fn an_image_that_is_decoded_again_has_the_pixels_of_a_cached_one() {
    let mut mixed_seeds = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let folder = tempfile::tempdir().unwrap();
        write_random_theme(folder.path(), rng);
        let panel = Size::new(rng.u32(1..90), rng.u32(1..90));
        let max_bytes = rng.usize(..40_000).saturating_sub(4000);
        let mut limited =
            renderer(folder.path(), panel, CacheOptions { max_bytes, is_real_time: rng.bool() });
        let mut unlimited = renderer(folder.path(), panel, UNLIMITED);
        let mut display = FakeDisplay::new(panel, rng);
        let frame_count = limited.theme().frames.len() as u32;
        let mut step = 0;
        let mut has_buffered = false;
        for _ in 0..30 {
            // The same frame is redrawn, the next one is shown, or frames are skipped.
            step += rng.choice([0, 1, 1, 1, 2, 5]).unwrap();
            let vars = ThemeVars::charging(Level::clamped(rng.i64(..).rem_euclid(101)));
            let scene = match rng.u8(..12) {
                0 => Scene::Special(rng.choice(SpecialPicture::ALL).unwrap(), vars),
                _ => Scene::Frame { index: Some((step % frame_count) as usize), step, vars },
            };
            let case = format!("seed {seed}, step {step}");
            let (layout, bitmap) = draw(&mut limited, scene);
            assert!(bitmap == draw(&mut unlimited, scene).1, "{case}");
            display.paint_and_check(&limited, Some(&layout), &case);
            assert!(limited.theme().store.byte_count() <= max_bytes, "{case}");
            has_buffered |= layout.sprites().iter().any(|placed| placed.buffered.is_some());
        }
        mixed_seeds += usize::from(has_buffered && limited.theme().store.byte_count() > 0);
    }
    assert!(mixed_seeds > 50, "only {mixed_seeds} themes had both cached and uncached images");
}

#[test]
fn in_real_time_an_animated_png_with_large_frames_decodes_only_a_few_for_one_screen() {
    let (small, large) = (Size::new(4, 3), Size::new(2000, 1500));
    for (file_size, panel) in [(large, small), (small, large)] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("animation.txt"), "animation: 1 1\nbackground: a").unwrap();
        let file = fs::File::create(folder.path().join("a.png")).unwrap();
        let mut encoder = png::Encoder::new(file, file_size.width, file_size.height);
        encoder.set_animated(8, 0).unwrap();
        let mut writer = encoder.write_header().unwrap();
        for grey in 0..8 {
            writer.write_image_data(&vec![grey; file_size.area() as usize]).unwrap();
        }
        writer.finish().unwrap();

        let shown_frames = |is_real_time| {
            let mut renderer =
                renderer(folder.path(), panel, CacheOptions { max_bytes: 0, is_real_time });
            let vars = ThemeVars::charging(Level::FULL);
            [0, 5, 6, 6, 7, 0].map(|step| {
                draw(&mut renderer, Scene::Frame { index: None, step, vars }).1.pixels[0][0]
            })
        };
        assert_eq!(shown_frames(false), [0, 5, 6, 6, 7, 0]);
        assert_eq!(shown_frames(true), [0, 2, 4, 6, 7, 0]);
    }
}

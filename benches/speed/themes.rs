//! Generates the synthetic themes that the benchmark measures.

use std::{
    f32::consts::TAU,
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::Result;
use png::ColorType::{self, Grayscale, Indexed, Rgb};

pub struct BenchTheme {
    pub name: String,
    /// `None` means the built-in theme.
    pub folder: Option<PathBuf>,
    pub language: &'static str,
}

impl BenchTheme {
    pub fn in_folder(name: String, folder: PathBuf) -> Self {
        Self { name, folder: Some(folder), language: "en" }
    }

    /// Returns the path of the theme's multi-frame PNG strip, if it has one. The reference implementations in
    /// `baseline_charger.rs` can read only that format.
    pub fn strip(&self) -> Option<PathBuf> {
        let path = self.folder.as_ref()?.join("images/charger/battery_scale.png");
        if path.exists() { Some(path) } else { None }
    }

    /// Returns the bitmap font on the `percent_display:` line of a theme with Android's layout.
    pub fn font(&self) -> Option<PathBuf> {
        let folder = self.folder.as_ref()?;
        let read = |name| fs::read_to_string(folder.join(name)).ok();
        let text = read("values/charger/animation.txt").or_else(|| read("animation.txt"))?;
        let line = text.lines().find(|line| line.starts_with("percent_display:"))?;
        let path = folder.join(format!("images/{}.png", line.split_whitespace().nth(7)?));
        if path.exists() { Some(path) } else { None }
    }
}

pub fn generate(root: &Path) -> Result<Vec<BenchTheme>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let noise = |_, _, _| [rng.u8(..), rng.u8(..), rng.u8(..)];
    let mut grain = fastrand::Rng::with_seed(2);
    let watch = |x: f32, y: f32, progress| {
        if (x - 0.5).hypot(y - 0.5) > 0.5 {
            [0; 3]
        } else {
            video(x, y, progress).map(|value| value + grain.u8(..8))
        }
    };
    let grey = |x, y, progress| [glow(x, y, progress)];
    let colour = |x, y, progress| [0.0, 0.1, 0.2].map(|lag| glow(x, y, progress + lag));
    Ok(vec![
        write_theme(root, "ring, 22 of 320x320", 22, 320, Rgb, ring)?,
        write_theme(root, "ring, 10x the frames", 220, 320, Rgb, ring)?,
        write_theme(root, "ring, 10x the pixels", 22, 1012, Rgb, ring)?,
        write_theme(root, "noise, 22 of 320x320", 22, 320, Rgb, noise)?,
        write_theme(root, "watch, 37 of 384x384", 37, 384, Rgb, watch)?,
        write_theme(root, "grey glow, 47 of 1000x1000", 47, 1000, Grayscale, grey)?,
        write_theme(root, "palette glow, 47 of 1000x1000", 47, 1000, Indexed, grey)?,
        write_theme(root, "colour glow, 47 of 1000x1000", 47, 1000, Rgb, colour)?,
    ])
}

/// Returns a pixel of a grey ring with a green arc that grows. All three arguments range from 0 to 1.
fn ring(x: f32, y: f32, progress: f32) -> [u8; 3] {
    let (x, y) = (x - 0.5, y - 0.5);
    let coverage = ((0.03 - (x.hypot(y) - 0.42).abs()) * 300.0).clamp(0.0, 1.0);
    let is_on_arc = x.atan2(y) / TAU + 0.5 <= progress;
    let colour = if is_on_arc { [60.0, 220.0, 120.0] } else { [50.0; 3] };
    colour.map(|value| (value * coverage) as u8)
}

/// Returns a pixel of a soft halo that pulses and rotates, so that nearly every non-black pixel changes in
/// every frame.
fn glow(x: f32, y: f32, progress: f32) -> u8 {
    let (x, y) = (x - 0.5, y - 0.5);
    let phase = progress * TAU;
    let radius = 0.22 + 0.02 * phase.sin() + 0.02 * (3.0 * x.atan2(y) + phase).sin();
    let intensity = (1.0 - (x.hypot(y) - radius).abs() / 0.26).max(0.0);
    (255.0 * intensity * intensity) as u8
}

/// Returns a pixel of smooth colours that move, so that every pixel changes in every frame.
fn video(x: f32, y: f32, progress: f32) -> [u8; 3] {
    let phase = progress * TAU;
    [7.0 * x + 3.0 * y + phase, 9.0 * y - phase, 2.0 * x + 5.0 * y + 2.0 * phase]
        .map(|angle| (127.0 + 120.0 * angle.sin()) as u8)
}

pub fn video_frame((width, height): (u32, u32), frame: u32, frame_count: u32) -> Vec<[u8; 3]> {
    let progress = fraction(frame, frame_count);
    let pixel =
        |index| video(fraction(index % width, width), fraction(index / width, height), progress);
    (0..width * height).map(pixel).collect()
}

fn fraction(part: u32, whole: u32) -> f32 {
    part as f32 / whole as f32
}

/// Writes a theme that has `lines`, and a video as the files `f0.png`, `f1.png` and so on.
pub fn write_files(
    root: &Path,
    name: &str,
    lines: &str,
    frame_count: u32,
    size: (u32, u32),
) -> Result<BenchTheme> {
    let folder = root.join(name);
    fs::create_dir_all(folder.join("res"))?;
    fs::write(folder.join("animation.txt"), format!("animation: 3 1\n{lines}\n"))?;
    for frame in 0..frame_count {
        let file = BufWriter::new(File::create(folder.join(format!("res/f{frame}.png")))?);
        let mut encoder = png::Encoder::new(file, size.0, size.1);
        encoder.set_color(Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder
            .write_header()?
            .write_image_data(video_frame(size, frame, frame_count).as_flattened())?;
    }
    Ok(BenchTheme::in_folder(name.into(), folder))
}

/// Writes a theme that has square frames in one multi-frame PNG strip. `pixel_at` takes x, y and the progress
/// of the animation.
fn write_theme<const SAMPLES: usize>(
    root: &Path,
    name: &str,
    frame_count: u32,
    side: u32,
    colour_type: ColorType,
    mut pixel_at: impl FnMut(f32, f32, f32) -> [u8; SAMPLES],
) -> Result<BenchTheme> {
    let folder = root.join(name);
    fs::create_dir_all(folder.join("images/charger"))?;
    let frames = "frame: 16 0 100\n".repeat(frame_count as usize);
    fs::write(
        folder.join("animation.txt"),
        format!("animation: 0 1 charger/battery_scale\n{frames}"),
    )?;
    let file = BufWriter::new(File::create(folder.join("images/charger/battery_scale.png"))?);
    let mut encoder = png::Encoder::new(file, side, side * frame_count);
    encoder.set_color(colour_type);
    if colour_type == Indexed {
        encoder
            .set_palette(Vec::from_iter((0..=255).flat_map(|index| [index / 4, index, index / 2])));
    }
    encoder.add_text_chunk("Frames".into(), frame_count.to_string())?;
    let mut writer = encoder.write_header()?.into_stream_writer()?;
    for y in 0..side * frame_count {
        let row: Vec<_> = (0..side)
            .map(|x| {
                pixel_at(
                    fraction(x, side),
                    fraction(y / frame_count, side),
                    fraction(y % frame_count + 1, frame_count),
                )
            })
            .collect();
        writer.write_all(row.as_flattened())?;
    }
    writer.finish()?;
    Ok(BenchTheme::in_folder(name.into(), folder))
}

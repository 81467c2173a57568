//! Themes to measure on, and the plain ways of reading their strips.

use std::{
    fs::{self, File},
    io::{BufReader, BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

pub struct Subject {
    pub name: String,
    /// `None` is the built-in theme.
    pub folder: Option<PathBuf>,
}

impl Subject {
    /// Android's charger and the floor can only be measured on a strip.
    pub fn strip(&self) -> Option<PathBuf> {
        self.folder
            .as_ref()
            .map(|it| it.join("images/charger/battery_scale.png"))
            .filter(|it| it.exists())
    }
}

pub fn generate(root: &Path) -> Result<Vec<Subject>> {
    let mut random = fastrand::Rng::with_seed(1);
    Ok(vec![
        write(root, "ring, 22 of 320x320", 22, 320, ring)?,
        write(root, "ring, 10x the frames", 220, 320, ring)?,
        write(root, "ring, 10x the pixels", 22, 1012, ring)?,
        write(root, "noise, 22 of 320x320", 22, 320, |_, _, _| {
            [random.u8(..), random.u8(..), random.u8(..)]
        })?,
    ])
}

/// A grey ring with a green arc that grows. All three arguments run from 0 to 1.
fn ring(x: f32, y: f32, progress: f32) -> [u8; 3] {
    let (x, y) = (x - 0.5, y - 0.5);
    let cover = ((0.03 - (x.hypot(y) - 0.42).abs()) * 300.0).clamp(0.0, 1.0);
    let is_lit = x.atan2(y) / std::f32::consts::TAU + 0.5 <= progress;
    if is_lit { [60.0, 220.0, 120.0] } else { [50.0; 3] }.map(|value| (value * cover) as u8)
}

fn write(
    root: &Path,
    name: &str,
    count: u32,
    side: u32,
    mut paint: impl FnMut(f32, f32, f32) -> [u8; 3],
) -> Result<Subject> {
    let folder = root.join(name);
    fs::create_dir_all(folder.join("images/charger"))?;
    let frames = "frame: 16 0 100\n".repeat(count as usize);
    fs::write(
        folder.join("animation.txt"),
        format!("animation: 0 1 charger/battery_scale\n{frames}"),
    )?;
    let file = BufWriter::new(File::create(folder.join("images/charger/battery_scale.png"))?);
    let mut encoder = png::Encoder::new(file, side, side * count);
    encoder.set_color(png::ColorType::Rgb);
    encoder.add_text_chunk("Frames".into(), count.to_string())?;
    let mut writer = encoder.write_header()?.into_stream_writer()?;
    let share = |part: u32, whole: u32| part as f32 / whole as f32;
    for y in 0..side * count {
        let row: Vec<_> = (0..side)
            .map(|x| paint(share(x, side), share(y / count, side), share(y % count + 1, count)))
            .collect();
        writer.write_all(row.as_flattened())?;
    }
    writer.finish()?;
    Ok(Subject { name: name.into(), folder: Some(folder) })
}

/// The floor: the png crate streams the rows, and nothing is done with them.
pub fn stream_rows(strip: &Path) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(strip)?)).read_info()?;
    while let Some(row) = reader.next_row()? {
        std::hint::black_box(row.data());
    }
    Ok(())
}

/// Works as Android's charger does: every frame in 32 bits, and a full clear for each.
pub struct Baseline {
    frames: Vec<Vec<u32>>,
    width: usize,
    screen: Vec<u32>,
    screen_width: usize,
}

impl Baseline {
    pub fn load(strip: &Path, (screen_width, screen_height): (u32, u32)) -> Result<Self> {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(strip)?));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info()?;
        let mut texts = reader.info().uncompressed_latin1_text.iter();
        let count: usize = texts
            .find(|it| it.keyword == "Frames")
            .context("no plain Frames chunk")?
            .text
            .parse()?;
        let (width, height) = (reader.info().width as usize, reader.info().height as usize);
        let mut frames: Vec<Vec<u32>> =
            (0..count).map(|_| Vec::with_capacity(width * height / count)).collect();
        let samples = reader.output_color_type().0.samples();
        for y in 0..height {
            let row = reader.next_row()?.context("the strip is cut short")?;
            match samples {
                3 => frames[y % count].extend(
                    row.data()
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&[r, g, b]| u32::from_be_bytes([0, r, g, b])),
                ),
                _ => frames[y % count].extend(
                    row.data().iter().step_by(samples).map(|grey| u32::from(*grey) * 0x10101),
                ),
            }
        }
        let screen_width = screen_width as usize;
        Ok(Self {
            frames,
            width,
            screen: vec![0; screen_width * screen_height as usize],
            screen_width,
        })
    }

    pub fn draw(&mut self, index: usize) {
        let frame = &self.frames[index % self.frames.len()];
        std::hint::black_box(&mut self.screen).fill(0);
        let (left, top) = (self.screen_width.saturating_sub(self.width) / 2, 100);
        for (line, row) in
            self.screen.chunks_mut(self.screen_width).skip(top).zip(frame.chunks(self.width))
        {
            let visible = row.len().min(line.len());
            line[left..][..visible].copy_from_slice(&row[..visible]);
        }
        std::hint::black_box(&self.screen);
    }
}

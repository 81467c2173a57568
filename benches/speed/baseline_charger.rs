//! Simple reference implementations that read and draw a strip (Android's single PNG that holds all frames,
//! row-interleaved). The benchmark compares offcharge to them.

use std::{fs::File, io::BufReader, path::Path};

use anyhow::{Context, Result};

/// Decodes a multi-frame PNG strip and discards the rows. Its time is the lower bound ("floor") for start-up.
pub fn stream_rows(strip: &Path) -> Result<()> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(strip)?)).read_info()?;
    while let Some(row) = reader.next_row()? {
        std::hint::black_box(row.data());
    }
    Ok(())
}

/// Imitates Android's charger: it stores every frame with 32 bits per pixel, and clears the whole screen
/// before it draws a frame.
pub struct Baseline {
    frames: Vec<Vec<u32>>,
    frame_width: usize,
    screen: Vec<u32>,
    screen_width: usize,
}

impl Baseline {
    pub fn load(strip: &Path, (screen_width, screen_height): (u32, u32)) -> Result<Self> {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(strip)?));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info()?;
        let mut text_chunks = reader.info().uncompressed_latin1_text.iter();
        let frame_count: usize = text_chunks
            .find(|chunk| chunk.keyword == "Frames")
            .context("the strip has no uncompressed `Frames` text chunk")?
            .text
            .parse()?;
        let (width, height) = (reader.info().width as usize, reader.info().height as usize);
        let mut frames: Vec<Vec<u32>> =
            (0..frame_count).map(|_| Vec::with_capacity(width * height / frame_count)).collect();
        let samples = reader.output_color_type().0.samples();
        for y in 0..height {
            let row = reader.next_row()?.context("the strip is truncated")?;
            match samples {
                3 => frames[y % frame_count].extend(
                    row.data()
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&[r, g, b]| u32::from_be_bytes([0, r, g, b])),
                ),
                _ => frames[y % frame_count].extend(
                    row.data().iter().step_by(samples).map(|grey| u32::from(*grey) * 0x10101),
                ),
            }
        }
        let screen_width = screen_width as usize;
        Ok(Self {
            frames,
            frame_width: width,
            screen: vec![0; screen_width * screen_height as usize],
            screen_width,
        })
    }

    /// Draws every frame once, and returns the number of frames.
    pub fn play_cycle(&mut self) -> usize {
        for index in 0..self.frames.len() {
            self.draw(index);
        }
        self.frames.len()
    }

    pub fn draw(&mut self, index: usize) {
        let frame = &self.frames[index];
        std::hint::black_box(&mut self.screen).fill(0);
        let left = self.screen_width.saturating_sub(self.frame_width) / 2;
        let top = 100;
        for (scanline, row) in
            self.screen.chunks_mut(self.screen_width).skip(top).zip(frame.chunks(self.frame_width))
        {
            let visible_width = row.len().min(scanline.len());
            scanline[left..][..visible_width].copy_from_slice(&row[..visible_width]);
        }
        std::hint::black_box(&self.screen);
    }
}

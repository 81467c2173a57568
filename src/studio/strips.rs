//! Making Android's strips from frames, and splitting them again.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};
use png::ColorType;

use super::{
    lineup, opening, output, progress,
    staging::{Existing, Staging},
};
use crate::{
    diagnostic::{Diagnostic, Fault, Report},
    disk,
    geometry::Size,
    paths::has_extension,
    picture::{
        Alpha, BLACK, Bitmap, Png,
        animation::Animation,
        decoding::FRAMES_KEYWORD,
        limits,
        store::{SpriteId, Store},
        strip,
    },
    saving::{self, Sink},
    theme::{self, PHONE},
};

/// Frames of one size, within a theme's limits.
#[derive(Default)]
pub struct Frames {
    store: Store,
    sprites: Vec<SpriteId>,
    size: Size,
}

impl Frames {
    /// Makes sure that `count` more frames of `size` may join.
    fn admit(&mut self, count: usize, size: Size) -> Result<(), Fault> {
        let total = self.sprites.len() + count;
        if !self.sprites.is_empty() && size != self.size {
            let message = format!(
                "this frame is {size}, but those before it, from the first on, are {}",
                self.size
            );
            return Err(Fault::new(message, "export every frame at one size"));
        }
        limits::require_frames(total)?;
        self.size = size;
        limits::require_pixels(size.pixels() * total as u64)
    }

    pub fn add(&mut self, bitmap: &Bitmap) -> Result<(), Fault> {
        self.admit(1, bitmap.size)?;
        self.sprites.push(self.store.add(bitmap)?);
        Ok(())
    }

    /// Adds the frames of a file. Unless it is animated, `count` says how many it has.
    pub fn read(
        &mut self,
        path: &Path,
        alpha: Alpha,
        count: impl FnOnce(&Png) -> Result<usize, Fault>,
    ) -> Result<(), Diagnostic> {
        let read = Png::open(&disk::asset(path), alpha).and_then(|png| {
            if let Some(control) = png.info().animation_control {
                return self.read_animation(path, control.num_frames as usize, png.size());
            }
            let count = count(&png)?;
            self.admit(count, strip::frame_size(&png, count)?)?;
            self.sprites.extend(strip::read(png, count, &mut self.store)?);
            Ok(())
        });
        read.map_err(|fault| fault.in_file(path))
    }

    fn read_animation(&mut self, path: &Path, count: usize, size: Size) -> Result<(), Fault> {
        self.admit(count, size)?;
        let mut animation = Animation::open(&disk::asset(path))?;
        for _ in 0..count {
            self.sprites.push(animation.add_next(&mut self.store, Alpha::FlattenAll)?);
        }
        Ok(())
    }

    pub fn pixels(&self) -> u64 {
        self.size.pixels() * self.sprites.len() as u64
    }

    /// A lone grey picture stays grey, since a font has to be.
    fn colour(&self) -> Result<ColorType, Fault> {
        let [only] = self.sprites[..] else { return Ok(ColorType::Rgb) };
        let is_grey = self.store.bitmap(only)?.pixels.iter().all(|[r, g, b]| r == g && g == b);
        Ok(if is_grey { ColorType::Grayscale } else { ColorType::Rgb })
    }

    pub fn write_strip(&self, sink: Sink) -> Result<()> {
        let (Size { width, height }, colour) = (self.size, self.colour()?);
        let mut encoder =
            output::encoder(sink, Size::new(width, height * self.sprites.len() as u32), colour);
        // minui looks for the chunk only ahead of the image data, which is where this puts it.
        encoder.add_text_chunk(FRAMES_KEYWORD.to_owned(), self.sprites.len().to_string())?;
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        let mut row = vec![BLACK; width as usize];
        for y in progress::over("packing", 0..height as usize) {
            for sprite in &self.sprites {
                self.store.lay_row(*sprite, y, &mut row);
                match colour {
                    ColorType::Rgb => stream.write_all(row.as_flattened())?,
                    _ => {
                        stream.write_all(&row.iter().map(|[grey, ..]| *grey).collect::<Vec<_>>())?
                    }
                }
            }
        }
        stream.finish()?;
        Ok(writer.finish()?)
    }
}

/// Packs files and folders of frames. Returns how many frames there were, and their size.
pub fn pack(given: &[PathBuf], out: &Path) -> Result<(usize, Size)> {
    let inputs = lineup::of(given, out)?;
    let mut frames = Frames::default();
    for path in progress::over("reading", inputs.iter()) {
        let before = frames.sprites.len();
        frames.read(path, Alpha::FlattenAll, |png| Ok(png.frames_chunk()?.unwrap_or(1)))?;
        if inputs.len() > 1 && frames.sprites.len() > before + 1 {
            log::warn!(
                "{} is itself a strip or an animation, and all its frames are taken",
                path.display()
            );
        }
    }
    // As when the shell makes `--out *.png` of a forgotten name.
    if frames.sprites.len() > 1 && lineup::frames_chunk_of(out) == Some(None) {
        bail!(
            "{} is a picture and no strip, and would be lost: choose another --out",
            out.display()
        );
    }
    saving::write_file(out, &inputs, |sink| frames.write_strip(sink))?;
    Ok((frames.sprites.len(), frames.size))
}

/// The file itself, or the strip of the theme that `path` names.
pub fn strip_at(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() && !has_extension(path, &["txt"]) {
        return Ok(path.to_owned());
    }
    let source = opening::find(disk::files(), Some(path), PHONE)?;
    opening::require_theme(&source)?;
    let mut faults = Report::default();
    let description = theme::describe(&source, Alpha::Flatten, &mut faults).ok_or(faults)?;
    match &description.strip {
        Some(name) => Ok(source.require(name)?.path().to_owned()),
        None => bail!(
            "the theme in {} has no strip to unpack: its frames are files already",
            path.display()
        ),
    }
}

/// Returns how many frames there were. `count` stands in for the `Frames` chunk.
pub fn unpack(path: &Path, count: Option<usize>, out: &Path) -> Result<usize> {
    let no_chunk = || Fault {
        help: "say how many there are with --frames N".into(),
        ..strip::no_frames_chunk()
    };
    let mut frames = Frames::default();
    frames.read(path, Alpha::Flatten, |png| {
        count.map_or_else(|| png.frames_chunk()?.ok_or_else(no_chunk), Ok)
    })?;
    let (mut staging, count) = (Staging::new(out)?, frames.sprites.len());
    for (index, sprite) in progress::over("unpacking", frames.sprites.iter().enumerate()) {
        staging.add(&format!("{index:02}.png"), |sink| {
            output::write_bitmap(sink, &frames.store.bitmap(*sprite)?)
        })?;
    }
    staging.commit(&[path.to_owned()], Existing::Keep).map(|()| count)
}

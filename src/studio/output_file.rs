//! The `--out` argument of `render`: an image file or standard output, and the format to write.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Result, bail};
use image::ImageFormat;

use crate::{
    authoring::{animation_encoder::OutputFormat, file_formats},
    engine::paths::has_extension,
    host::{
        atomic_write::{self, Sink},
        disk,
    },
};

#[derive(Clone, Debug)]
pub struct OutputFile {
    pub path: PathBuf,
    pub format: OutputFormat,
}

impl OutputFile {
    /// Chooses the format from the file extension. If the extension is missing or unknown, PNG is used.
    pub fn from_path(path: PathBuf) -> Result<Self, &'static str> {
        let has_known_extension = ImageFormat::from_path(&path).is_ok()
            || file_formats::has_supported_extension(&path)
            || file_formats::unsupported_format(&path).is_some()
            || has_extension(&path, &["html", "json", "raw", "toml"]);
        if has_extension(&path, &["gif"]) {
            Ok(Self { path, format: OutputFormat::Gif })
        } else if has_extension(&path, &["png", "apng"]) || !has_known_extension {
            Ok(Self { path, format: OutputFormat::Png })
        } else {
            Err(
                "use .png, .gif, or `-` for a PNG on standard output; ffmpeg can convert these to other formats",
            )
        }
    }

    pub fn write(&self, inputs: &[PathBuf], write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
        if self.path != *"-" {
            let has_contents =
                self.path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
            let has_output_extension = has_extension(&self.path, &["png", "apng", "gif"]);
            if has_contents
                && !has_output_extension
                && file_formats::detect(&disk::file(&self.path))
                    != Ok(file_formats::FileFormat::Png)
            {
                bail!(
                    "{} is not a PNG, and would be overwritten: choose another name",
                    self.path.display()
                );
            }
            return atomic_write::write_file(&self.path, inputs, write);
        }
        if io::stdout().is_terminal() {
            bail!(
                "standard output is a terminal: redirect it to a file or a pipe, or give --out a file name"
            );
        }
        let mut out = BufWriter::new(io::stdout().lock());
        write(&mut out)?;
        Ok(out.flush()?)
    }
}

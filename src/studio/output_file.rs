//! Where a picture goes, and in which format.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Result, bail};
use image::ImageFormat;

use crate::{
    authoring::{encoder::OutputFormat, file_formats},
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
    /// A name that promises no format gets a PNG.
    pub fn from_path(path: PathBuf) -> Result<Self, &'static str> {
        let promises_one = ImageFormat::from_path(&path).is_ok()
            || file_formats::has_supported_extension(&path)
            || file_formats::has_unsupported_extension(&path)
            || has_extension(&path, &["html", "raw", "toml"]);
        if has_extension(&path, &["gif"]) {
            Ok(Self { path, format: OutputFormat::Gif })
        } else if has_extension(&path, &["png", "apng"]) || !promises_one {
            Ok(Self { path, format: OutputFormat::Png })
        } else {
            Err(
                "we write only .png and .gif, or `-` for a PNG on standard output; ffmpeg converts either",
            )
        }
    }

    pub fn write(&self, inputs: &[PathBuf], write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
        if self.path != *"-" {
            let has_contents = self.path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
            let is_named_as_ours = has_extension(&self.path, &["png", "apng", "gif"]);
            if has_contents
                && !is_named_as_ours
                && file_formats::detect(&disk::file(&self.path))
                    != Ok(file_formats::FileFormat::Png)
            {
                bail!("{} is no PNG, and would be lost: choose another name", self.path.display());
            }
            return atomic_write::write_file(&self.path, inputs, write);
        } else if io::stdout().is_terminal() {
            bail!(
                "standard output is a terminal: send it to a file or a program, or give --out a name"
            );
        }
        let mut out = BufWriter::new(io::stdout().lock());
        write(&mut out)?;
        Ok(out.flush()?)
    }
}

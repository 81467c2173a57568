//! The `unpack` command, which splits Android's multi-frame PNG strip into one PNG file for each frame.

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    cli::output::{format_count, print_stdout},
    engine::image::limits::MAX_FRAMES,
    studio::pack_and_unpack,
};

/// Split an Android strip (one PNG with all frames) into 00.png, 01.png, ...
#[derive(clap::Args)]
pub struct Args {
    /// The strip, a theme that has one, or an animated PNG
    #[arg(value_name = "STRIP.png|THEME")]
    strip: PathBuf,
    /// The folder to write into. Existing files are never overwritten
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// The number of frames, for a strip whose `Frames` PNG text chunk is missing
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_FRAMES as i64))]
    frames: Option<u16>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let strip = pack_and_unpack::find_strip(&self.strip)?;
        let count = pack_and_unpack::unpack(&strip, self.frames.map(usize::from), &self.out)?;
        print_stdout(format_args!(
            "wrote {} into {}",
            format_count(count, "frame"),
            self.out.display()
        ))
    }
}

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    cli::output::{counted, print_stdout},
    engine::image::limits::MAX_FRAMES,
    studio::strips,
};

/// Split one of Android's strips into 00.png, 01.png, ...
#[derive(clap::Args)]
pub struct Args {
    /// The strip, a theme that has one, or an animated PNG
    #[arg(value_name = "STRIP.png|THEME")]
    strip: PathBuf,
    /// The folder to write into. No file in it is replaced
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// How many frames there are, for a strip that has lost its `Frames` chunk
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_FRAMES as i64))]
    frames: Option<u16>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let strip = strips::strip_at(&self.strip)?;
        let count = strips::unpack(&strip, self.frames.map(usize::from), &self.out)?;
        print_stdout(format_args!("wrote {} into {}", counted(count, "frame"), self.out.display()))
    }
}

//! Measures themes that are far larger than the cache, so that most of their images are decoded for each frame.

use std::path::Path;

use anyhow::Result;
use offcharge::internals::Player;

use crate::{
    LEVEL, SCREEN, milliseconds,
    process::RunningProcess,
    run_command,
    tables::{table_heading, table_line},
    themes,
};

const FRAMES: &str = "frames: 30fps 0 100 f*";

pub fn measure(program: &Path, scratch: &Path, sysfs: &Path) -> Result<String> {
    let mut text =
        table_heading("Larger than the cache", &["start, ms", "peak memory, MB", "a frame, ms"]);
    for (name, lines, frame_count, size) in [
        ("background, 90 of 270x600", "background: f*".to_owned(), 90, (270, 600)),
        ("video, 60 of 1080x2400", FRAMES.to_owned(), 60, SCREEN),
        ("enlarged, 120 of 200x200", format!("fit: 100\n{FRAMES}"), 120, (200, 200)),
    ] {
        let theme = themes::write_files(scratch, name, &lines, frame_count, size)?;
        let mut process = RunningProcess::start(&mut run_command(program, &theme, sysfs))?;
        process.wait_for_line("screen off")?;
        let (startup_ms, memory_mb) = (process.startup_ms, process.peak_megabytes()?);
        drop(process);

        let mut player = Player::new(theme.folder.as_deref(), SCREEN, false, LEVEL)?;
        player.play_cycle()?;
        let cycle_ms = milliseconds(|| player.play_cycle().map(drop))?;
        text += &table_line(name, &[startup_ms, memory_mb, cycle_ms / f64::from(frame_count)]);
    }
    Ok(text)
}

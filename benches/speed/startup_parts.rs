//! Measures the parts of the start-up time that the floor does not include.

use std::{
    fs::File,
    hint::black_box,
    io::BufReader,
    path::Path,
    process::{Command, Stdio},
};

use anyhow::Result;
use memmap2::MmapMut;

use crate::milliseconds;

/// Returns the time to start the program, parse its arguments and end it.
pub fn process_ms(program: &Path) -> Result<f64> {
    milliseconds(|| {
        Ok(Command::new(program).arg("--version").stdout(Stdio::null()).status().map(drop)?)
    })
}

/// Returns the time that the png crate needs for the top half of a bitmap font, which holds the regular glyphs.
pub fn font_ms(font: &Path) -> Result<f64> {
    milliseconds(|| {
        let mut reader = png::Decoder::new(BufReader::new(File::open(font)?)).read_info()?;
        for _ in 0..reader.info().height / 2 {
            black_box(reader.next_row()?);
        }
        Ok(())
    })
}

/// Returns the time of the first write to one page of new memory.
pub fn page_fault_ms() -> Result<f64> {
    const PAGE_BYTES: usize = 4096;
    // This is too small for a transparent huge page.
    const PAGES: usize = 500;
    let mut memory = MmapMut::map_anon(PAGES * PAGE_BYTES)?;
    let total_ms = milliseconds(|| {
        black_box(&mut memory[..]).iter_mut().step_by(PAGE_BYTES).for_each(|byte| *byte = 1);
        Ok(())
    })?;
    Ok(total_ms / PAGES as f64)
}

//! Measures `diff` on two copies of a theme, and on a change that it must look for on every screen.

use std::{
    fs::{self, File},
    io::BufReader,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};

use crate::{
    milliseconds,
    tables::{table_heading, table_line},
};

const RUNS: usize = 3;

pub fn measure(program: &Path, scratch: &Path, themes: &[PathBuf]) -> Result<String> {
    let builtin = scratch.join("built-in");
    run(Command::new(program).arg("new").arg(&builtin))?;
    let copy = scratch.join("diff-copy");
    let median_seconds = |theme: &Path, tolerance: &str| -> Result<f64> {
        let mut command = Command::new(program);
        command.arg("diff").args([theme, &copy]).args(["--tolerance", tolerance]);
        let mut times = Vec::new();
        for _ in 0..RUNS {
            times.push(milliseconds(|| run(&mut command))? / 1000.0);
        }
        times.sort_by(f64::total_cmp);
        Ok(times[RUNS / 2])
    };
    let mut text = table_heading("`diff` with a copy", &["s"]);
    for theme in themes.iter().chain([&builtin]) {
        let _ = fs::remove_dir_all(&copy);
        run(Command::new("cp").args(["-rL", "--no-preserve=mode"]).args([theme, &copy]))?;
        let name = theme.file_name().unwrap_or_default().display().to_string();
        text += &table_line(&name, &[median_seconds(theme, "0")?]);
    }
    for entry in fs::read_dir(copy.join("res"))? {
        let path = entry?.path();
        if path.is_file() {
            change_every_pixel(&path)?;
        }
    }
    let name = "built-in, every pixel changed within `--tolerance`";
    Ok(text + &table_line(name, &[median_seconds(&builtin, "2")?]))
}

fn run(command: &mut Command) -> Result<()> {
    ensure!(command.stdout(Stdio::null()).status()?.success(), "{command:?} failed");
    Ok(())
}

/// Changes the first channel of every pixel by 1.
fn change_every_pixel(path: &Path) -> Result<()> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().context("the image is too large")?];
    let info = reader.next_frame(&mut bytes)?;
    for byte in bytes.iter_mut().step_by(info.color_type.samples()) {
        *byte ^= 1;
    }
    let mut encoder = png::Encoder::new(File::create(path)?, info.width, info.height);
    encoder.set_color(info.color_type);
    Ok(encoder.write_header()?.write_image_data(&bytes)?)
}

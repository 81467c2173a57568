//! Measures how the desktop commands grow with the number of files, and the import of a long GIF.

use std::{
    fs::File,
    io::BufWriter,
    path::Path,
    process::{Command, Stdio},
};

use anyhow::{Result, ensure};

use crate::{
    medians, milliseconds,
    process::stat_field,
    tables::{table_heading, table_line},
    themes,
};

const FILE_COUNTS: [u32; 2] = [200, 2000];
const GIF_FRAMES: u32 = 150;
const GIF_SIZE: (u16, u16) = (540, 1200);

pub fn measure(program: &Path, scratch: &Path) -> Result<String> {
    let run = |arguments: String| {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(scratch).stdout(Stdio::null());
        milliseconds(|| {
            ensure!(command.status()?.success(), "`offcharge {arguments}` failed");
            Ok(())
        })
    };
    for count in FILE_COUNTS {
        themes::write_files(
            scratch,
            &count.to_string(),
            "frames: 30fps 0 100 f*",
            count,
            (32, 32),
        )?;
        run(format!("import {count}/res --out imported-{count}"))?;
    }
    let [few, many] = FILE_COUNTS;
    let mut text = table_heading(
        "Desktop command, ms",
        &[&format!("{few} files"), &format!("{many} files"), "ratio"],
    );
    for (name, arguments) in [
        ("`check`", "check COUNT"),
        ("a repeated `import`", "import COUNT/res --out imported-COUNT"),
    ] {
        let run_with = |count: u32| run(arguments.replace("COUNT", &count.to_string()));
        let [few_ms, many_ms] = medians([&mut || run_with(few), &mut || run_with(many)])?;
        text += &table_line(name, &[few_ms, many_ms, many_ms / few_ms]);
    }

    write_gif(&scratch.join("video.gif"))?;
    let cpu_before = children_cpu_seconds()?;
    run("import video.gif --out imported-video".into())?;
    let cpu_seconds = children_cpu_seconds()? - cpu_before;
    let (width, height) = GIF_SIZE;
    Ok(format!(
        "{text}\n`import` of a GIF with {GIF_FRAMES} frames of {width}x{height} takes {cpu_seconds:.1} s of CPU time.\n"
    ))
}

/// Writes a dithered video. Its colours are a cube with six steps for each channel.
fn write_gif(path: &Path) -> Result<()> {
    let (width, height) = GIF_SIZE;
    let palette =
        Vec::from_iter((0..216).flat_map(|n| [n / 36, n / 6 % 6, n % 6].map(|step: u8| step * 51)));
    let mut encoder =
        gif::Encoder::new(BufWriter::new(File::create(path)?), width, height, &palette)?;
    let mut rng = fastrand::Rng::with_seed(1);
    for frame in 0..GIF_FRAMES {
        let colours = themes::video_frame((width.into(), height.into()), frame, GIF_FRAMES);
        let indexes = Vec::from_iter(colours.into_iter().map(|colour| {
            let [r, g, b] = colour.map(|value| ((u16::from(value) + rng.u16(..51)) / 51) as u8);
            r * 36 + g * 6 + b
        }));
        let frame = gif::Frame::from_indexed_pixels(width, height, indexes, None);
        encoder.write_frame(&gif::Frame { delay: 4, ..frame })?;
    }
    Ok(())
}

/// Returns the user and kernel time of all child processes that have ended.
fn children_cpu_seconds() -> Result<f64> {
    const CUTIME_FIELD: usize = 16;
    const CSTIME_FIELD: usize = 17;
    const TICKS_PER_SECOND: f64 = 100.0;
    Ok((stat_field("self", CUTIME_FIELD)? + stat_field("self", CSTIME_FIELD)?) / TICKS_PER_SECOND)
}

//! Compares two builds of offcharge side by side, for `tools/bench --against PROGRAM`.

use std::{
    io::{self, Write},
    path::Path,
    process::Command,
    thread,
};

use anyhow::{Result, anyhow};
use offcharge::internals::Player;

use crate::{
    LEVEL, SCREEN, measure_second_cycle, medians, process::RunningProcess, run_command,
    themes::BenchTheme,
};

/// A run lasts two cycles in real time, so there are few runs.
const FRAME_RUNS: usize = 5;

/// Prints the start-up time and the CPU time per frame of both programs, and their ratios.
pub fn print_table(programs: [&Path; 2], themes: &[BenchTheme], sysfs: &Path) -> Result<()> {
    let mut out = io::stdout();
    writeln!(out, "| Theme | start, ms | other | ratio | a frame, µs | other | ratio |")?;
    writeln!(out, "| --- | --- | --- | --- | --- | --- | --- |")?;
    for theme in themes {
        let [mut ours, mut other] = programs.map(|program| run_command(program, theme, sysfs));
        let start_ms =
            medians([&mut || Ok(RunningProcess::start(&mut ours)?.startup_ms), &mut || {
                Ok(RunningProcess::start(&mut other)?.startup_ms)
            }])?;
        let frames = Player::new(theme.folder.as_deref(), SCREEN, false, LEVEL)?.play_cycle()?;
        let frame_us = frame_microseconds([&mut ours, &mut other], frames)?;
        writeln!(out, "| {} | {} | {} |", theme.name, cells(start_ms), cells(frame_us))?;
    }
    Ok(())
}

/// Returns the median CPU time per frame of each command. The two run at the same time, so that the machine's
/// load is the same for both.
fn frame_microseconds([ours, other]: [&mut Command; 2], frames: usize) -> Result<[f64; 2]> {
    let measure = |command: &mut Command| -> Result<f64> {
        let mut process = RunningProcess::start(command)?;
        // A theme that plays its frames only once has no second cycle.
        Ok(measure_second_cycle(&mut process, frames).map_or(f64::NAN, |[cpu_us, _]| cpu_us))
    };
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..FRAME_RUNS {
        let (our_result, other_result) = thread::scope(|scope| {
            let other_thread = scope.spawn(|| measure(other));
            (measure(ours), other_thread.join())
        });
        samples[0].push(our_result?);
        samples[1].push(other_result.map_err(|_| anyhow!("a measurement panicked"))??);
    }
    Ok(samples.map(|mut samples| {
        samples.sort_by(f64::total_cmp);
        samples[FRAME_RUNS / 2]
    }))
}

fn cells([ours, other]: [f64; 2]) -> String {
    format!("{ours:.1} | {other:.1} | {:.2}", ours / other)
}

//! Benchmarks the device program. It is compared to PNG decoding alone (the "floor"), and to a baseline
//! that imitates Android's charger. Run it with `tools/bench [THEME...]`.
#![expect(unsafe_code, reason = "a global allocator")]

mod baseline_charger;
mod commands;
mod comparison;
mod diffs;
mod large_themes;
mod process;
mod startup_parts;
mod tables;
mod themes;

use std::{
    alloc::{GlobalAlloc, Layout, System},
    env, fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    process::Command,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    time::Instant,
};

use anyhow::{Context, Result, bail};
use baseline_charger::Baseline;
use offcharge::internals::Player;
use process::RunningProcess;
use tables::{Costs, Results};
use themes::BenchTheme;

const SCREEN: (u32, u32) = (1080, 2400);
const LEVEL: u8 = 42;
const RUNS: usize = 11;

struct CountingAllocator;
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

// SAFETY: every call is forwarded unchanged to the system allocator.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: `System.alloc` has the same requirements as this method, and the caller meets them.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller passes a pointer and layout from `alloc`, which got the memory from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> = env::args_os()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .map(PathBuf::from)
        .collect();
    let (program, theme_folders) = arguments.split_first().context("run this with tools/bench")?;
    // The benchmark starts itself with `--baseline STRIP`, to measure the baseline as a separate process.
    if let (Some("--baseline"), [strip]) = (program.to_str(), theme_folders) {
        let mut baseline = Baseline::load(strip, SCREEN)?;
        baseline.draw(0);
        writeln!(io::stdout(), "0 screen on")?;
        // Block, so that the parent can read the memory use of this process before killing it.
        let _bytes_read = io::stdin().read(&mut [0])?;
        return Ok(());
    }

    // The second program is another build of the device program, or the desktop program.
    let [flag, second_program, theme_folders @ ..] = theme_folders else {
        bail!("run this with tools/bench")
    };

    let scratch = tempfile::tempdir()?;
    fs::create_dir_all(scratch.path().join("sys/battery"))?;
    for (file, value) in
        [("type", "Battery"), ("status", "Charging"), ("capacity", &LEVEL.to_string())]
    {
        fs::write(scratch.path().join("sys/battery").join(file), value)?;
    }
    let mut bench_themes = Vec::new();
    for folder in theme_folders {
        let name = folder.file_name().unwrap_or_default().display().to_string();
        bench_themes.push(BenchTheme::in_folder(name, folder.clone()));
    }
    // Arabic and Japanese need a system font.
    for (name, language) in
        [("built-in", "en"), ("built-in, Arabic", "ar"), ("built-in, Japanese", "ja")]
    {
        bench_themes.push(BenchTheme { name: name.into(), folder: None, language });
    }
    bench_themes.extend(themes::generate(scratch.path())?);

    let sysfs = scratch.path().join("sys");
    if flag == "--against" {
        return comparison::print_table([program, second_program], &bench_themes, &sysfs);
    }
    let mut rows = Vec::new();
    for theme in &bench_themes {
        rows.push(measure(program, theme, &sysfs)?);
    }
    writeln!(io::stdout(), "{}", tables::to_markdown(&rows))?;
    writeln!(io::stdout(), "{}", large_themes::measure(program, scratch.path(), &sysfs)?)?;
    writeln!(io::stdout(), "{}", commands::measure(second_program, scratch.path())?)?;
    write!(io::stdout(), "{}", diffs::measure(second_program, scratch.path(), theme_folders)?)?;
    Ok(())
}

fn run_command(program: &Path, theme: &BenchTheme, sysfs: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .args(["run", "--display", &format!("memory:{}x{}", SCREEN.0, SCREEN.1), "--sysfs"])
        .arg(sysfs)
        .args(["--set", &format!("language={}", theme.language)]);
    if let Some(folder) = &theme.folder {
        command.arg("--theme").arg(folder);
    }
    command
}

fn measure(program: &Path, theme: &BenchTheme, sysfs: &Path) -> Result<Results> {
    let folder = theme.folder.as_deref();
    let mut offcharge_command = run_command(program, theme, sysfs);
    let strip = theme.strip();
    let mut baseline_command = Command::new(env::current_exe()?);
    baseline_command.arg("--baseline").args(&strip);

    let [startup_ms, floor_ms, baseline_startup_ms] = medians([
        &mut || Ok(RunningProcess::start(&mut offcharge_command)?.startup_ms),
        &mut || match &strip {
            Some(strip) => milliseconds(|| baseline_charger::stream_rows(strip)),
            None => Ok(f64::NAN),
        },
        &mut || match strip {
            Some(_) => Ok(RunningProcess::start(&mut baseline_command)?.startup_ms),
            None => Ok(f64::NAN),
        },
    ])?;
    let font = theme.font();
    let [process_start_ms, font_ms, page_faults, page_fault_ms] = medians([
        &mut || startup_parts::process_ms(program),
        &mut || font.as_deref().map_or(Ok(f64::NAN), startup_parts::font_ms),
        &mut || RunningProcess::start(&mut offcharge_command)?.page_faults(),
        &mut startup_parts::page_fault_ms,
    ])?;
    let screen_mb = f64::from(SCREEN.0 * SCREEN.1 * 4) / 1e6;
    let baseline_memory_mb = match strip {
        Some(_) => RunningProcess::start(&mut baseline_command)?.peak_megabytes()?,
        None => f64::NAN,
    };

    let mut upright = Player::new(folder, SCREEN, false, LEVEL)?;
    let mut rotated = Player::new(folder, SCREEN, true, LEVEL)?;
    let mut baseline = strip.as_ref().map(|strip| Baseline::load(strip, SCREEN)).transpose()?;
    let frames_per_cycle = upright.play_cycle()?;
    let allocations_before = ALLOCATIONS.load(Relaxed);
    upright.play_cycle()?;
    let allocations = ALLOCATIONS.load(Relaxed) - allocations_before;
    let [frame_us, rotated_frame_us, baseline_frame_us] = medians([
        &mut || frame_microseconds(|| upright.play_cycle()),
        &mut || frame_microseconds(|| rotated.play_cycle()),
        &mut || match &mut baseline {
            Some(baseline) => frame_microseconds(|| Ok(baseline.play_cycle())),
            None => Ok(f64::NAN),
        },
    ])?;

    let mut process = RunningProcess::start(&mut offcharge_command)?;
    // A theme that plays its frames only once has no second animation cycle to measure.
    let [process_frame_us, wakeups_per_frame] =
        measure_second_cycle(&mut process, frames_per_cycle).unwrap_or([f64::NAN; 2]);
    Ok(Results {
        name: theme.name.clone(),
        offcharge: Costs { startup_ms, memory_mb: process.peak_megabytes()?, frame_us },
        baseline: Costs {
            startup_ms: baseline_startup_ms,
            memory_mb: baseline_memory_mb - screen_mb,
            frame_us: baseline_frame_us,
        },
        floor_ms,
        process_start_ms,
        font_ms,
        page_faults_ms: page_faults * page_fault_ms,
        rotated_frame_us,
        process_frame_us,
        wakeups_per_frame,
        allocations_per_frame: allocations as f64 / frames_per_cycle as f64,
    })
}

/// Returns the CPU microseconds and the wake-ups per frame. The first pass (cycle) through the frames is
/// skipped, because it also loads the images.
fn measure_second_cycle(process: &mut RunningProcess, frames_per_cycle: usize) -> Result<[f64; 2]> {
    for _ in 0..=frames_per_cycle {
        process.wait_for_line("frame")?;
    }
    let cpu_before = process.cpu_microseconds()?;
    let wakeups_before = process.wakeups()?;
    // Measure only three quarters of the cycle. The program drops late frames, so counting a whole cycle's
    // frames could run past the end of the animation.
    let frames = (frames_per_cycle * 3).div_ceil(4);
    for _ in 0..frames {
        process.wait_for_line("frame")?;
    }
    let totals = [process.cpu_microseconds()? - cpu_before, process.wakeups()? - wakeups_before];
    Ok(totals.map(|total| total / frames as f64))
}

/// Returns the mean time per frame. `play_cycle` must return the number of frames that it drew. The first
/// cycle warms up the caches and is not timed.
fn frame_microseconds(mut play_cycle: impl FnMut() -> Result<usize>) -> Result<f64> {
    const CYCLES: usize = 4;
    let frames = play_cycle()? * CYCLES;
    let total_ms = milliseconds(|| {
        for _ in 0..CYCLES {
            play_cycle()?;
        }
        Ok(())
    })?;
    Ok(total_ms * 1000.0 / frames as f64)
}

fn milliseconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64() * 1000.0)
}

/// Runs each measurement `RUNS` times, and returns the median of each. The measurements are interleaved,
/// so that temporary load on the machine does not distort their ratios.
fn medians<const N: usize>(
    mut measurements: [&mut dyn FnMut() -> Result<f64>; N],
) -> Result<[f64; N]> {
    let mut samples = [(); N].map(|()| Vec::new());
    for _ in 0..RUNS {
        for (samples, measure) in samples.iter_mut().zip(&mut measurements) {
            samples.push(measure()?);
        }
    }
    Ok(samples.map(|mut samples| {
        samples.sort_by(f64::total_cmp);
        samples[RUNS / 2]
    }))
}

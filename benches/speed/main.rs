//! Measures the device program, the floor and a baseline that works as Android's charger does.
//! Run it with `tools/bench [THEME...]`.
#![expect(unsafe_code, reason = "a global allocator")]

mod baseline;
mod started;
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

use anyhow::{Context, Result};
use baseline::Baseline;
use offcharge::internals::Player;
use started::Started;
use tables::{Costs, Figures};
use themes::Subject;

const SCREEN: (u32, u32) = (1080, 2400);
const LEVEL: u8 = 42;
const RUNS: usize = 11;

struct Counting;
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call is handed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: the caller keeps this method's contract, which is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> =
        env::args_os().skip(1).filter(|it| it != "--bench").map(PathBuf::from).collect();
    let (program, given) = arguments.split_first().context("run this with tools/bench")?;
    if let (Some("--baseline"), [strip]) = (program.to_str(), given) {
        let mut baseline = Baseline::load(strip, SCREEN)?;
        baseline.draw(0);
        writeln!(io::stdout(), "0 screen on")?;
        return Ok(io::stdin().read(&mut [0]).map(drop)?);
    }

    let scratch = tempfile::tempdir()?;
    fs::create_dir_all(scratch.path().join("sys/battery"))?;
    for (file, value) in
        [("type", "Battery"), ("status", "Charging"), ("capacity", &LEVEL.to_string())]
    {
        fs::write(scratch.path().join("sys/battery").join(file), value)?;
    }
    let named = |folder: &PathBuf| Subject {
        name: folder.file_name().unwrap_or_default().display().to_string(),
        folder: Some(folder.clone()),
    };
    let mut subjects: Vec<Subject> = given.iter().map(named).collect();
    subjects.push(Subject { name: "built-in".into(), folder: None });
    subjects.extend(themes::generate(scratch.path())?);

    let sysfs = scratch.path().join("sys");
    let rows = subjects.iter().map(|subject| measure(program, subject, &sysfs));
    Ok(write!(io::stdout(), "{}", tables::of(&rows.collect::<Result<Vec<_>>>()?))?)
}

fn measure(program: &Path, subject: &Subject, sysfs: &Path) -> Result<Figures> {
    let theme = subject.folder.as_deref();
    let mut ours = Command::new(program);
    ours.args(["run", "--display", &format!("memory:{}x{}", SCREEN.0, SCREEN.1), "--sysfs"])
        .arg(sysfs);
    ours.args(theme.iter().flat_map(|folder| ["--theme".as_ref(), folder.as_os_str()]));
    let strip = subject.strip();
    let mut theirs = Command::new(env::current_exe()?);
    theirs.arg("--baseline").args(&strip);

    let [start, floor, their_start] = medians([
        &mut || Ok(Started::new(&mut ours)?.milliseconds),
        &mut || if_any(strip.as_ref(), |strip| milliseconds(|| baseline::stream_rows(strip))),
        &mut || if_any(strip.as_ref(), |_| Ok(Started::new(&mut theirs)?.milliseconds)),
    ])?;
    let screen = f64::from(SCREEN.0 * SCREEN.1 * 4) / 1e6;
    let their_memory = if_any(strip.as_ref(), |_| Started::new(&mut theirs)?.peak_megabytes())?;

    let mut upright = Player::new(theme, SCREEN, false, LEVEL)?;
    let mut turned = Player::new(theme, SCREEN, true, LEVEL)?;
    let mut baseline = strip.as_ref().map(|strip| Baseline::load(strip, SCREEN)).transpose()?;
    let cycle = upright.play_cycle()?;
    let before = ALLOCATIONS.load(Relaxed);
    upright.play_cycle()?;
    let allocations = (ALLOCATIONS.load(Relaxed) - before) as f64 / cycle as f64;
    let [frame, turned, their_frame] = medians([
        &mut || frame_microseconds(|| upright.play_cycle()),
        &mut || frame_microseconds(|| turned.play_cycle()),
        &mut || if_any(baseline.as_mut(), |it| frame_microseconds(|| Ok(it.play_cycle()))),
    ])?;

    let mut started = Started::new(&mut ours)?;
    // A theme that plays only once has no second cycle.
    let [whole_frame, wakeups] = second_cycle(&mut started, cycle).unwrap_or([f64::NAN; 2]);
    Ok(Figures {
        name: subject.name.clone(),
        ours: Costs { start, memory: started.peak_megabytes()?, frame },
        baseline: Costs { start: their_start, memory: their_memory - screen, frame: their_frame },
        floor,
        turned,
        whole_frame,
        wakeups,
        allocations,
    })
}

fn if_any<T>(subject: Option<T>, measure: impl FnOnce(T) -> Result<f64>) -> Result<f64> {
    subject.map_or(Ok(f64::NAN), measure)
}

/// CPU microseconds and wake-ups for a frame. The first cycle would count loading too.
fn second_cycle(started: &mut Started, cycle: usize) -> Result<[f64; 2]> {
    (0..=cycle).try_for_each(|_| started.until("frame"))?;
    let (cpu, wakeups) = (started.cpu_microseconds()?, started.wakeups()?);
    // Late frames are dropped, so the last cycle's end cannot be told by counting.
    let frames = (cycle * 3).div_ceil(4);
    (0..frames).try_for_each(|_| started.until("frame"))?;
    let spent = [started.cpu_microseconds()? - cpu, started.wakeups()? - wakeups];
    Ok(spent.map(|total| total / frames as f64))
}

/// `play_cycle` returns how many frames it drew. One cycle goes first, to warm the caches.
fn frame_microseconds(mut play_cycle: impl FnMut() -> Result<usize>) -> Result<f64> {
    const CYCLES: usize = 4;
    let frames = play_cycle()? * CYCLES;
    let spent = milliseconds(|| (0..CYCLES).try_for_each(|_| play_cycle().map(drop)))?;
    Ok(spent * 1000.0 / frames as f64)
}

fn milliseconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64() * 1000.0)
}

/// The measures take turns, so that a busy spell of the machine does not bend their ratios.
fn medians<const N: usize>(mut measures: [&mut dyn FnMut() -> Result<f64>; N]) -> Result<[f64; N]> {
    let mut figures = [(); N].map(|()| Vec::new());
    for _ in 0..RUNS {
        for (figures, measure) in figures.iter_mut().zip(&mut measures) {
            figures.push(measure()?);
        }
    }
    Ok(figures.map(|mut figures| {
        figures.sort_by(f64::total_cmp);
        figures[RUNS / 2]
    }))
}

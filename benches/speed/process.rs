//! Starts a program, and reads its CPU time, wake-ups and memory use from `/proc`.

use std::{
    fs,
    io::{BufRead, BufReader, Lines},
    process::{Child, ChildStdout, Command, Stdio},
    time::Instant,
};

use anyhow::{Context, Result, bail};

/// A child process that has printed `screen on`. Dropping this value kills the process.
pub struct RunningProcess {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
    /// The time from starting the process to its `screen on` line.
    pub startup_ms: f64,
}

impl RunningProcess {
    pub fn start(command: &mut Command) -> Result<Self> {
        let start = Instant::now();
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let lines =
            BufReader::new(child.stdout.take().context("the process has no stdout pipe")?).lines();
        let mut process = Self { child, lines, startup_ms: 0.0 };
        process.wait_for_line("screen on")?;
        process.startup_ms = start.elapsed().as_secs_f64() * 1000.0;
        Ok(process)
    }

    /// Reads the output up to the next line that contains `text`. Fails if the screen turns off first.
    pub fn wait_for_line(&mut self, text: &str) -> Result<()> {
        while let Some(Ok(line)) = self.lines.next() {
            if line.contains(text) {
                return Ok(());
            }
            if line.contains("screen off") {
                break;
            }
        }
        bail!("the animation ended before the program printed `{text}`")
    }

    /// Returns the CPU time that the process has used so far, in both user and kernel mode.
    pub fn cpu_microseconds(&self) -> Result<f64> {
        let schedstat = fs::read_to_string(format!("/proc/{}/schedstat", self.child.id()))?;
        let nanoseconds: f64 =
            schedstat.split(' ').next().context("/proc/PID/schedstat has no CPU time")?.parse()?;
        Ok(nanoseconds / 1000.0)
    }

    pub fn page_faults(&self) -> Result<f64> {
        const MINFLT_FIELD: usize = 10;
        stat_field(&self.child.id().to_string(), MINFLT_FIELD)
    }

    pub fn wakeups(&self) -> Result<f64> {
        self.status_field("voluntary_ctxt_switches")
    }

    fn status_field(&self, field: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let value =
            status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().nth(1));
        Ok(value.with_context(|| format!("/proc/PID/status has no `{field}` field"))?.parse()?)
    }

    pub fn peak_megabytes(&self) -> Result<f64> {
        Ok(self.status_field("VmHWM")? * 1024.0 / 1e6)
    }
}

/// Returns a field of `/proc/PID/stat`. The numbers are those of the man page, and start at 1.
pub fn stat_field(pid: &str, number: usize) -> Result<f64> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat"))?;
    // The second field is the program's name in brackets, which may contain spaces.
    let value = stat.rsplit_once(") ").and_then(|(_, rest)| rest.split(' ').nth(number - 3));
    Ok(value.with_context(|| format!("/proc/PID/stat has no field {number}"))?.parse()?)
}

impl Drop for RunningProcess {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            let _ = self.child.wait();
        }
    }
}

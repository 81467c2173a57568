//! Starts long-running programs, and waits for their output.

use std::{
    io::{BufRead, BufReader, Read},
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::{Duration, Instant},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};

/// The time limit for each wait. It can be long, because only a failing test reaches it.
pub const TIMEOUT: Duration = Duration::from_secs(90);

/// Calls `attempt` repeatedly until it returns `Ok`. Use this if there is no event to wait for.
/// An `Err` describes what the attempt saw, and is printed if the wait times out.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(actual) => assert!(start.elapsed() < TIMEOUT, "timed out; last result: {actual}"),
        }
        thread::sleep(Duration::from_millis(50));
    }
}

/// Converts a condition to a result for [`eventually`]. `actual` is printed if the wait times out.
pub fn ensure(condition: bool, actual: impl std::fmt::Debug) -> Result<(), String> {
    if condition { Ok(()) } else { Err(format!("{actual:?}")) }
}

/// Reads the lines of a stream on a background thread, so that a test can wait for one with a timeout.
pub struct LineReader {
    receiver: Receiver<String>,
    pub seen: Vec<String>,
}

impl LineReader {
    pub fn new(source: impl Read + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            for bytes in BufReader::new(source).split(b'\n').map_while(Result::ok) {
                let line = String::from_utf8_lossy(&bytes).trim_end().to_owned();
                if sender.send(line).is_err() {
                    break;
                }
            }
        });
        Self { receiver, seen: Vec::new() }
    }

    /// Waits for the next line that contains `text`, and returns that line.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        let deadline = Instant::now() + TIMEOUT;
        while let Ok(line) =
            self.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            self.seen.push(line.clone());
            if line.contains(text) {
                return line;
            }
        }
        panic!("no new line contained `{text}`. The output so far is:\n{}", self.seen.join("\n"));
    }

    /// Returns all lines that have arrived so far, without waiting.
    pub fn received(&mut self) -> String {
        self.seen.extend(self.receiver.try_iter());
        self.seen.join("\n")
    }

    /// Waits for the end of the stream, and returns all its lines.
    pub fn read_to_end(&mut self) -> String {
        self.seen.extend(self.receiver.iter());
        self.seen.join("\n")
    }
}

/// A child process that is killed when this value is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    /// Waits for the process to exit. Returns `None` if a signal killed it.
    #[track_caller]
    pub fn exit_code(&mut self) -> Option<i32> {
        eventually(|| self.0.try_wait().unwrap().ok_or("the process is still running".to_owned()))
            .code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.0.kill().is_ok() {
            let _ = self.0.wait();
        }
    }
}

/// A child process, with readers for its standard output and standard error.
pub struct RunningProgram {
    pub process: Process,
    pub stdout: LineReader,
    pub stderr: LineReader,
}

impl RunningProgram {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let out = LineReader::new(child.stdout.take().unwrap());
        let err = LineReader::new(child.stderr.take().unwrap());
        Self { process: Process(child), stdout: out, stderr: err }
    }

    /// Sends SIGTERM, and asserts that the program exits with code 0.
    #[track_caller]
    pub fn terminate(&mut self) {
        self.process.signal(Signal::SIGTERM);
        assert_eq!(self.process.exit_code(), Some(0), "{}", self.stderr.received());
    }
}

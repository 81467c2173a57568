//! Programs that keep running, and waiting for what they say.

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

/// Only a failing test waits this long.
pub const TIMEOUT: Duration = Duration::from_secs(90);

/// Asks until there is an answer, for what sends no event. `Err` says what was seen instead.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Ok(answer) => return answer,
            Err(seen) => assert!(start.elapsed() < TIMEOUT, "gave up waiting: {seen}"),
        }
        thread::sleep(Duration::from_millis(50));
    }
}

pub fn ensure(is_so: bool, seen: impl std::fmt::Debug) -> Result<(), String> {
    if is_so { Ok(()) } else { Err(format!("{seen:?}")) }
}

pub struct LineReader {
    receiver: Receiver<String>,
    pub seen: Vec<String>,
}

impl LineReader {
    pub fn new(source: impl Read + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        let lines = BufReader::new(source).split(b'\n').map_while(Result::ok);
        let mut lines = lines.map(|line| String::from_utf8_lossy(&line).trim_end().to_owned());
        thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
        Self { receiver, seen: Vec::new() }
    }

    /// Reads on to the next line that holds `part`.
    #[track_caller]
    pub fn wait_for(&mut self, part: &str) -> String {
        let deadline = Instant::now() + TIMEOUT;
        while let Ok(line) =
            self.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            self.seen.push(line.clone());
            if line.contains(part) {
                return line;
            }
        }
        panic!("`{part}` did not come after:\n{}", self.seen.join("\n"));
    }

    /// All lines so far.
    pub fn received(&mut self) -> String {
        self.seen.extend(self.receiver.try_iter());
        self.seen.join("\n")
    }

    /// All lines, once their source has ended.
    pub fn read_to_end(&mut self) -> String {
        self.seen.extend(self.receiver.iter());
        self.seen.join("\n")
    }
}

/// Killed when it is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    #[track_caller]
    pub fn exit_code(&mut self) -> Option<i32> {
        eventually(|| self.0.try_wait().unwrap().ok_or("it is still running".to_owned())).code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct RunningProgram {
    pub process: Process,
    pub out: LineReader,
    pub err: LineReader,
}

impl RunningProgram {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (out, err) = (
            LineReader::new(child.stdout.take().unwrap()),
            LineReader::new(child.stderr.take().unwrap()),
        );
        Self { process: Process(child), out, err }
    }

    #[track_caller]
    pub fn terminate(&mut self) {
        self.process.signal(Signal::SIGTERM);
        assert_eq!(self.process.exit_code(), Some(0), "{}", self.err.received());
    }
}

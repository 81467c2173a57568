//! The threads on which workers run their jobs. An idle thread sleeps, and uses no timer.

use std::{
    collections::VecDeque,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Condvar, Mutex, OnceLock, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use nix::sys::eventfd::{EfdFlags, EventFd};

use super::runner::{Job, Runner, lock};

/// If there are more devices than this, some of them share a thread.
const MAX_THREADS: usize = 32;
const STACK_BYTES: usize = 256 << 10;

static THREADS: Mutex<Vec<Arc<Thread>>> = Mutex::new(Vec::new());
static RUNNING_JOBS: AtomicUsize = AtomicUsize::new(0);
static JOB_FINISHED: OnceLock<EventFd> = OnceLock::new();

/// A value that another thread can wait for.
#[derive(Default)]
struct Shared<T> {
    value: Mutex<T>,
    changed: Condvar,
}

/// Each runner and each unfinished job holds a reference to its thread, so the count shows if it is in use.
struct Thread(Arc<Shared<VecDeque<Job>>>);

struct ThreadRunner {
    thread: Option<Arc<Thread>>,
    is_running: Arc<Shared<bool>>,
    started_at: Instant,
}

/// The thread is chosen at the first job, and inherits the signal mask of the caller at that time.
pub fn new_runner(_name: &str) -> Box<dyn Runner> {
    Box::new(ThreadRunner { thread: None, is_running: Arc::default(), started_at: Instant::now() })
}

/// Returns true if any job has not finished. The kernel cannot suspend or end a thread that is inside a driver.
pub fn has_running_jobs() -> bool {
    RUNNING_JOBS.load(Ordering::SeqCst) > 0
}

/// Waits until all jobs have finished. Returns false if some are still running after `limit`.
pub fn wait_for_jobs(limit: Duration) -> bool {
    let start = Instant::now();
    while has_running_jobs() && start.elapsed() < limit {
        thread::sleep(Duration::from_millis(1));
    }
    !has_running_jobs()
}

/// Returns an eventfd that becomes readable whenever a job has finished.
pub fn job_finished_fd() -> Result<&'static EventFd> {
    let event_fd = EventFd::from_flags(EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC)
        .context("cannot create an eventfd")?;
    Ok(JOB_FINISHED.get_or_init(|| event_fd))
}

/// Returns an unused thread, else a new one, else the one with the fewest users.
fn choose_thread() -> Option<Arc<Thread>> {
    let mut threads = lock(&THREADS);
    let are_all_in_use = threads.iter().all(|thread| Arc::strong_count(thread) > 1);
    if are_all_in_use && threads.len() < MAX_THREADS {
        let queue = Arc::new(Shared::default());
        let thread = Thread(Arc::clone(&queue));
        match thread::Builder::new().stack_size(STACK_BYTES).spawn(move || run_jobs(&queue)) {
            Ok(_) => threads.push(Arc::new(thread)),
            Err(error) => {
                log::warn!("cannot start a thread, so a stuck driver may block others: {error}")
            }
        }
    }
    threads.iter().min_by_key(|thread| Arc::strong_count(thread)).cloned()
}

fn run_jobs(queue: &Shared<VecDeque<Job>>) {
    loop {
        let jobs = queue.changed.wait_while(lock(&queue.value), |jobs| jobs.is_empty());
        let next_job = jobs.unwrap_or_else(PoisonError::into_inner).pop_front();
        if let Some(job) = next_job {
            job();
        }
    }
}

impl Runner for ThreadRunner {
    fn start(&mut self, job: Job) {
        if self.thread.is_none() {
            self.thread = choose_thread();
        }
        self.started_at = Instant::now();
        // Each job gets a new flag, because the previous job may not have cleared its own yet.
        self.is_running = Arc::new(Shared { value: Mutex::new(true), changed: Condvar::new() });
        RUNNING_JOBS.fetch_add(1, Ordering::SeqCst);

        let is_running = Arc::clone(&self.is_running);
        let thread_in_use = self.thread.clone();
        let run_and_notify = move || {
            // The panic has been logged. Its device counts as stuck, and the thread stays usable.
            let _ = panic::catch_unwind(AssertUnwindSafe(job));
            drop(thread_in_use);
            RUNNING_JOBS.fetch_sub(1, Ordering::SeqCst);
            *lock(&is_running.value) = false;
            is_running.changed.notify_all();
            if let Some(event_fd) = JOB_FINISHED.get() {
                let _ = event_fd.write(1);
            }
        };
        let Some(thread) = &self.thread else { return run_and_notify() };
        lock(&thread.0.value).push_back(Box::new(run_and_notify));
        thread.0.changed.notify_one();
    }

    fn wait(&self, limit: Duration) {
        let remaining = limit.saturating_sub(self.started_at.elapsed());
        let Shared { value, changed } = &*self.is_running;
        drop(changed.wait_timeout_while(lock(value), remaining, |is_running| *is_running));
    }
}

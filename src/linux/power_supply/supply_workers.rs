//! Reads each power supply on its own worker, so that one that is slow or stuck does not delay the others.

use std::{sync::Arc, time::Duration};

use super::{
    supply::Supply,
    sysfs_source::{self, AttributeSet},
};
use crate::{
    engine::supply_settings::SupplySettings,
    linux::worker::{NewRunner, Worker},
};

/// How long a reading waits for a supply. After that, it uses the supply's previous answer.
const MAX_WAIT: Duration = Duration::from_secs(1);
/// A supply counts as unreadable if it has not answered after twice the time of its last read, within these
/// limits.
const MIN_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_TIMEOUT: Duration = Duration::from_secs(60);
/// A previous answer is not used if it is older than this, for example after a long suspend.
const MAX_ANSWER_AGE: Duration = Duration::from_secs(300);

struct SupplyWorker {
    /// The supply without attributes.
    blank: Supply,
    worker: Worker<Option<Supply>>,
    /// The last answer, and when it arrived.
    answer: Option<(Supply, Duration)>,
    /// When the read that is running was started.
    started_at: Option<Duration>,
    has_timed_out: bool,
    /// True if a reading was requested after the running read had started, so another read must follow.
    must_read_again: bool,
    /// How long the last read took.
    read_time: Duration,
    /// False if the supply has disappeared. It is kept until its read ends, so that it never uses two threads.
    is_present: bool,
}

pub struct SupplyWorkers {
    settings: Arc<SupplySettings>,
    attribute_set: AttributeSet,
    new_runner: NewRunner,
    workers: Vec<SupplyWorker>,
}

impl SupplyWorkers {
    pub fn new(
        settings: Arc<SupplySettings>,
        attribute_set: AttributeSet,
        new_runner: NewRunner,
    ) -> Self {
        Self { settings, attribute_set, new_runner, workers: Vec::new() }
    }

    /// Starts to read `supplies`, and forgets all other supplies.
    pub fn start(&mut self, supplies: Vec<Supply>, now: Duration) {
        for worker in &mut self.workers {
            worker.is_present = false;
            worker.take_answer(now);
        }
        for blank in supplies {
            let is_same = |worker: &&mut SupplyWorker| {
                worker.blank.folder == blank.folder && worker.blank.plain_file == blank.plain_file
            };
            match self.workers.iter_mut().find(is_same) {
                Some(worker) => worker.is_present = true,
                None => self.workers.push(SupplyWorker::new(blank, &self.new_runner)),
            }
        }
        self.workers.retain(|worker| worker.is_present || worker.started_at.is_some());
        for worker in &mut self.workers {
            worker.must_read_again = worker.is_present;
        }
        self.start_reads(now);
    }

    /// Takes the answers that have arrived. Returns true if there were any, or if a supply has timed out.
    pub fn update(&mut self, now: Duration) -> bool {
        let mut has_changed = false;
        for worker in &mut self.workers {
            has_changed |= worker.take_answer(now);
            if worker.timeout_at().is_some_and(|timeout_at| timeout_at <= now) {
                worker.has_timed_out = true;
                has_changed = true;
            }
        }
        self.start_reads(now);
        has_changed
    }

    /// Waits until every supply has answered. A supply that takes longer than `limit` counts as unreadable.
    pub fn wait(&mut self, limit: Duration, now: Duration) {
        for worker in &mut self.workers {
            worker.has_timed_out |= !worker.worker.wait(limit);
            worker.take_answer(now);
        }
    }

    /// Returns until when a reading should wait for more answers, or `None` if it should not wait.
    pub fn wait_until(&self, now: Duration) -> Option<Duration> {
        // Waiting for a supply that is known to be slow would be useless.
        let awaited = self.workers.iter().filter(|worker| worker.read_time <= MAX_WAIT);
        let deadlines = awaited.filter_map(|worker| Some(worker.started_at? + MAX_WAIT));
        deadlines.filter(|deadline| *deadline > now).min()
    }

    /// Returns true if any supply has not answered its last read.
    pub fn is_reading(&self) -> bool {
        self.workers.iter().any(|worker| worker.started_at.is_some())
    }

    /// Returns when the next running read times out.
    pub fn next_timeout(&self) -> Option<Duration> {
        self.workers.iter().filter_map(SupplyWorker::timeout_at).min()
    }

    /// Returns how long ago the oldest answer that is in use was requested.
    pub fn age(&self, now: Duration) -> Duration {
        let in_use =
            self.workers.iter().filter(|worker| worker.is_present && !worker.has_timed_out);
        let ages = in_use.filter_map(|worker| {
            let (_, answered_at) = worker.answer.as_ref()?;
            Some(now.saturating_sub(*answered_at) + worker.read_time)
        });
        ages.max().unwrap_or_default()
    }

    /// Returns the latest known values of each supply.
    pub fn supplies(&self, now: Duration) -> impl Iterator<Item = Supply> {
        self.workers.iter().filter(|worker| worker.is_present).map(move |worker| worker.supply(now))
    }

    fn start_reads(&mut self, now: Duration) {
        for worker in &mut self.workers {
            if !worker.must_read_again || worker.started_at.is_some() {
                continue;
            }
            let blank = worker.blank.clone();
            let settings = Arc::clone(&self.settings);
            let attribute_set = self.attribute_set;
            worker.worker.start(move |answer| {
                *answer = Some(sysfs_source::read_supply(blank, &settings, attribute_set));
            });
            worker.started_at = Some(now);
            worker.must_read_again = false;
        }
    }
}

impl SupplyWorker {
    fn new(blank: Supply, new_runner: &NewRunner) -> Self {
        Self {
            worker: Worker::new(new_runner(blank.name()), None),
            blank,
            answer: None,
            started_at: None,
            has_timed_out: false,
            must_read_again: false,
            read_time: Duration::ZERO,
            is_present: true,
        }
    }

    /// Returns true if a new answer has arrived.
    fn take_answer(&mut self, now: Duration) -> bool {
        let Some(supply) = self.worker.state().and_then(Option::take) else { return false };
        self.read_time = now.saturating_sub(self.started_at.take().unwrap_or(now));
        self.has_timed_out = false;
        self.answer = Some((supply, now));
        true
    }

    fn timeout_at(&self) -> Option<Duration> {
        let timeout = self.read_time.saturating_mul(2).clamp(MIN_TIMEOUT, MAX_TIMEOUT);
        if self.has_timed_out { None } else { Some(self.started_at? + timeout) }
    }

    fn supply(&self, now: Duration) -> Supply {
        let Some((supply, answered_at)) = &self.answer else {
            return sysfs_source::without_answer(self.blank.clone());
        };
        let is_too_old = self.started_at.is_some() && now > *answered_at + MAX_ANSWER_AGE;
        if self.has_timed_out || is_too_old {
            sysfs_source::without_answer(supply.clone())
        } else {
            supply.clone()
        }
    }
}

//! Reads the power supplies repeatedly, keeps the history between readings, and logs changes.

use std::{rc::Rc, sync::Arc, time::Duration};

use super::{
    snapshot::{SupplyHistory, SupplySnapshot},
    supply::Supply,
    supply_workers::SupplyWorkers,
    sysfs_source::{self, AttributeSet, SupplySource},
};
use crate::{
    engine::supply_settings::SupplySettings,
    linux::{
        android::{self, selinux},
        denial_cache, sysfs,
        worker::{NewRunner, threads},
    },
};

/// How long `status` and `detect` wait for a supply.
const DEFAULT_WAIT: Duration = Duration::from_secs(5);

pub struct SupplyReader {
    pub source: SupplySource,
    settings: Arc<SupplySettings>,
    pub workers: SupplyWorkers,
    /// The supplies of a bug report, which need no worker.
    reported_supplies: Vec<Supply>,
    /// Why the supplies could not be listed.
    list_problem: Option<String>,
    pub history: SupplyHistory,
    logged_line: String,
    logged_problems: Vec<String>,
}

impl SupplyReader {
    pub fn new(
        source: SupplySource,
        settings: &SupplySettings,
        attribute_set: AttributeSet,
    ) -> Self {
        Self::with_runners(source, settings, attribute_set, Rc::new(threads::new_runner))
    }

    pub fn with_runners(
        source: SupplySource,
        settings: &SupplySettings,
        attribute_set: AttributeSet,
        new_runner: NewRunner,
    ) -> Self {
        let settings = Arc::new(settings.clone());
        Self {
            source,
            workers: SupplyWorkers::new(Arc::clone(&settings), attribute_set, new_runner),
            settings,
            reported_supplies: Vec::new(),
            list_problem: None,
            history: SupplyHistory::default(),
            logged_line: String::new(),
            logged_problems: Vec::new(),
        }
    }

    /// Starts a reading. The power supplies are listed each time, because they can appear and disappear.
    pub fn start(&mut self, now: Duration) {
        let listed = self.source.list();
        self.list_problem = listed.as_ref().err().map(|diagnostic| diagnostic.one_line());
        let mut to_read = sysfs_source::plain_files(&self.settings);
        self.reported_supplies = listed.unwrap_or_default();
        if !self.source.path().is_file() {
            to_read.append(&mut self.reported_supplies);
        }
        self.workers.start(to_read, now);
    }

    /// Starts a reading, waits for it, and returns its snapshot.
    pub fn read(&mut self, now: Duration) -> SupplySnapshot {
        self.read_within(DEFAULT_WAIT, now)
    }

    /// A supply that takes longer than `limit` counts as unreadable, and is not waited for until it has answered.
    pub fn read_within(&mut self, limit: Duration, now: Duration) -> SupplySnapshot {
        self.start(now);
        self.workers.wait(limit, now);
        self.snapshot(now)
    }

    /// Returns the latest known values of all supplies, sorted by name.
    pub fn supplies(&self, now: Duration) -> Vec<Supply> {
        let mut supplies = self.reported_supplies.clone();
        for supply in self.workers.supplies(now) {
            let index = supplies.partition_point(|earlier| earlier.name() < supply.name());
            supplies.insert(index, supply);
        }
        supplies
    }

    /// Evaluates the latest known values. This does not wait for any driver.
    pub fn snapshot(&mut self, now: Duration) -> SupplySnapshot {
        let mut snapshot =
            SupplySnapshot::new(self.supplies(now), &self.settings, &mut self.history, now);
        snapshot.problems.extend(self.list_problem.clone());
        snapshot
    }

    /// Logs the battery's values if they changed, and logs each new problem.
    pub fn log(&mut self, snapshot: &SupplySnapshot) {
        let line = snapshot.log_line();
        if line != self.logged_line {
            log::info!("{line}");
        }
        let problems = snapshot.problems();
        for problem in &problems {
            if !self.logged_problems.contains(problem) {
                log::warn!("{problem}");
            }
        }
        if snapshot.reading.level.is_none() && problems != self.logged_problems {
            log_missing_policy_rule();
        }
        self.logged_line = line;
        self.logged_problems = problems;
    }

    /// Returns the values of the last `battery l=` log line, for other log messages.
    pub fn last_reading(&self) -> &str {
        self.logged_line.strip_prefix("battery ").unwrap_or("none")
    }
}

/// MediaTek's policy has no such rule, because its own charger asks the health HAL.
fn log_missing_policy_rule() {
    if denial_cache::has_denial_under(sysfs::POWER_SUPPLY_DIR)
        && android::is_android()
        && let Some(domain) = selinux::own_domain()
    {
        let rule = selinux::battery_rule(&domain);
        denial_cache::warn_once(format!(
            "SELinux denies reading the battery, so the level is unknown; add this rule to the \
             policy: {rule}"
        ));
    }
}

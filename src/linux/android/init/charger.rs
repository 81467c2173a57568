//! Finds the service that shows the charging screen, among those that start in charger mode.

use std::{
    cmp::Reverse,
    path::{Path, PathBuf},
};

use super::{
    boot::{Boot, BootMode, Certainty, is_charger_name},
    scripts::{Scripts, Service},
};
use crate::{
    engine::paths,
    linux::android::{
        file_tree::{Entry, FileTree},
        selinux,
        stored_properties::StoredProperties,
    },
};

/// The file names of chargers. If several start, the first in this list is chosen. Those of phone makers come
/// first, then those of chip makers, and then Android's own.
const KNOWN_PROGRAMS: [&str; 9] = [
    "lpm",
    "playlpm",
    "charge_only_mode",
    "chargerlogo",
    "chargemon",
    "charge",
    "kpoc_charger",
    "charger",
    "offcharge",
];
/// The ranks of a service that is a charger by its flags, by its domain, and of one that only looks like one.
const FLAG_RANK: usize = KNOWN_PROGRAMS.len();
const DOMAIN_RANK: usize = FLAG_RANK + 1;
const GUESSED_RANK: usize = DOMAIN_RANK + 1;

#[derive(Debug)]
pub struct Charger<'a> {
    pub service: &'a Service,
    /// The regular file that the service's path leads to, or `None` if there is none.
    pub file: Option<PathBuf>,
    /// True if a normal boot starts this same service.
    pub starts_in_normal_boot: bool,
    /// True if a normal boot needs the file for something else.
    pub is_shared: bool,
    pub warnings: Vec<String>,
}

/// A service that may be the charger.
struct Candidate {
    /// The index in `Scripts::services`.
    index: usize,
    rank: usize,
    program_exists: bool,
    /// How certainly the service runs in charger mode.
    certainty: Certainty,
}

impl Candidate {
    fn is_known(&self) -> bool {
        self.rank != GUESSED_RANK
    }

    /// The candidate with the highest score is the charger. An earlier value counts more than a later one.
    fn score(&self) -> impl Ord + use<> {
        (self.is_known(), self.program_exists, self.certainty, Reverse((self.rank, self.index)))
    }
}

pub fn find<'a>(
    tree: &dyn FileTree,
    scripts: &'a Scripts,
    properties: &StoredProperties,
) -> Option<Charger<'a>> {
    let charger_boot = Boot::simulate(scripts, properties, BootMode::Charger);
    let normal_boot = Boot::simulate(scripts, properties, BootMode::Normal);
    let mut candidates = Vec::new();
    for (index, service) in scripts.services.iter().enumerate() {
        let certainty = charger_boot.services[index].is_running;
        let is_only_for_charging = certainty == Certainty::Certain
            && normal_boot.services[index].has_started != Certainty::Certain;
        if certainty != Certainty::Never
            && let Some(rank) = rank(service, is_only_for_charging)
        {
            let program_exists = program_file(tree, &service.program).is_some();
            candidates.push(Candidate { index, rank, program_exists, certainty });
        }
    }
    let best = candidates.iter().max_by_key(|candidate| candidate.score())?;
    let service = &scripts.services[best.index];
    let in_normal_boot = normal_boot.services[best.index].has_started;
    let mut charger = Charger {
        service,
        file: program_file(tree, &service.program),
        starts_in_normal_boot: in_normal_boot == Certainty::Certain,
        is_shared: false,
        warnings: Vec::new(),
    };
    if !best.is_known() {
        charger.warn("is not a known charger program. Check that it draws the charging screen");
    }
    if best.certainty == Certainty::Possible {
        charger.warn(
            "may not start in charger mode: that depends on a property or an event of the device",
        );
    }
    if in_normal_boot == Certainty::Possible {
        charger.warn("may also start in a normal boot: that depends on a property of the device");
    }
    for other in &candidates {
        let Service { name, program, .. } = &scripts.services[other.index];
        if other.index == best.index || !other.is_known() || other.certainty != Certainty::Certain {
            continue;
        }
        if other.program_exists {
            charger.warn(&format!(
                "is not the only charger: the service {name} also starts, and may compete for the screen"
            ));
        } else if other.rank < best.rank {
            charger.warn(&format!(
                "was chosen because {} does not exist. Check that its partition is mounted or unpacked",
                program.display()
            ));
        }
    }
    for other in &scripts.duplicates {
        if other.name == service.name && other.program != service.program {
            charger.warn(&format!(
                "is not the program in {}, which defines the same service. Check which script this device uses",
                other.script.display()
            ));
        }
    }
    charger.find_other_users(tree, scripts, &normal_boot);
    Some(charger)
}

/// Returns `None` if the service is not a charger. A lower rank wins.
fn rank(service: &Service, is_only_for_charging: bool) -> Option<usize> {
    let name = paths::file_name(&service.program);
    if let Some(rank) = KNOWN_PROGRAMS.iter().position(|known| *known == name) {
        return Some(rank);
    }
    let has_flag = |flag: &str| service.arguments.iter().any(|argument| argument == flag);
    if name.contains("health") && (has_flag("--charger") || has_flag("-c")) {
        return Some(FLAG_RANK);
    }
    let domains = ["charger", selinux::VENDOR_CHARGER_DOMAIN, selinux::MEDIATEK_DOMAIN];
    if seclabel_domain(service).is_some_and(|domain| domains.contains(&domain)) {
        return Some(DOMAIN_RANK);
    }
    let groups = service.option("group").unwrap_or_default();
    let uses_screen_or_keys = groups.iter().any(|group| group == "graphics" || group == "input");
    if is_only_for_charging && uses_screen_or_keys && is_charger_name(name) {
        return Some(GUESSED_RANK);
    }
    None
}

pub fn seclabel_domain(service: &Service) -> Option<&str> {
    selinux::context_type(service.option("seclabel")?.first()?)
}

fn program_file(tree: &dyn FileTree, program: &Path) -> Option<PathBuf> {
    let file = tree.find(program, &Entry::File);
    // From Android 10 on, init changes this path for older vendor scripts.
    if file.is_none() && program == "/charger" {
        return tree.find("/system/bin/charger", &Entry::File);
    }
    file
}

impl Charger<'_> {
    /// Adds a warning that consists of the program's path and `text`.
    fn warn(&mut self, text: &str) {
        self.warnings.push(format!("{} {text}", self.service.program.display()));
    }

    /// Sets `is_shared`.
    fn find_other_users(&mut self, tree: &dyn FileTree, scripts: &Scripts, normal_boot: &Boot) {
        let Some(file) = self.file.clone() else { return };
        let is_same_file = |program: &Path| program_file(tree, program).as_ref() == Some(&file);
        // The scripts do not show every user of a program such as the health HAL, `sh` or `toybox`.
        let name = paths::file_name(&file);
        self.is_shared = name.contains("health")
            || !is_charger_name(name)
            || normal_boot.executed.iter().any(|program| is_same_file(program));
        for (other, state) in scripts.services.iter().zip(&normal_boot.services) {
            if other.name == self.service.name || !is_same_file(&other.program) {
                continue;
            }
            // A service with an interface starts when another program asks for it.
            let is_needed = other.has_option("interface")
                || state.has_started == Certainty::Certain
                || (state.has_started == Certainty::Possible && !is_charger_name(&other.name));
            if is_needed {
                self.is_shared = true;
            } else if state.has_started == Certainty::Possible {
                self.warn(&format!("is also the program of the service {}", other.name));
            }
        }
    }
}

//! Chooses the display: parses the `--display` flag, and searches the DRM and fbdev devices.

use std::{path::PathBuf, str::FromStr};

use anyhow::{Result, anyhow};

use super::{Display, PanelInfo, drm, fbdev, memory_display::MemoryDisplay};
use crate::{
    engine::{geometry::Size, render::FormatOverride},
    linux::{denial_cache, sysfs},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DisplaySpec {
    Auto,
    Drm { path: Option<PathBuf>, atomic: bool },
    Fbdev(Option<PathBuf>),
    Memory(Size, Option<PathBuf>),
    None,
}

impl FromStr for DisplaySpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, detail) = split_at_colon(text);
        let path = detail.filter(|path| !path.is_empty()).map(PathBuf::from);
        match (kind, detail) {
            ("auto", None) => Ok(Self::Auto),
            ("drm" | "drm-legacy", _) => Ok(Self::Drm { path, atomic: kind == "drm" }),
            ("fbdev", _) => Ok(Self::Fbdev(path)),
            ("memory", _) => {
                let (size, file) = split_at_colon(detail.unwrap_or_default());
                Ok(Self::Memory(size.parse()?, file.map(PathBuf::from)))
            }
            ("none", None) => Ok(Self::None),
            _ => Err(
                "use auto, drm[:PATH], drm-legacy[:PATH], fbdev[:PATH], memory:WxH[:FILE] or none"
                    .into(),
            ),
        }
    }
}

fn split_at_colon(text: &str) -> (&str, Option<&str>) {
    match text.split_once(':') {
        Some((head, rest)) => (head, Some(rest)),
        None => (text, None),
    }
}

/// The inputs that affect which display and pixel format are chosen.
#[derive(Clone, Debug, Default)]
pub struct DisplayOptions {
    pub format: FormatOverride,
    /// `None` if there is no lid switch.
    pub lid_closed: Option<bool>,
    /// Devices that failed after they were opened. They are tried after all others, in the order of failure.
    pub failed: Vec<FailedDevice>,
}

#[derive(Clone, Debug)]
pub struct FailedDevice {
    pub path: PathBuf,
    /// The inode that the device had when it was opened. A new driver that reuses the path gets a new one.
    pub inode: Option<u64>,
}

/// A display that has been probed, but whose state has not been changed yet.
enum Candidate {
    Drm(Box<drm::DrmOutput>),
    Fbdev(Box<fbdev::FbdevNode>),
    Memory(PanelInfo, Option<PathBuf>),
}

impl Candidate {
    fn panel(&self) -> &PanelInfo {
        match self {
            Self::Drm(output) => &output.panel,
            Self::Fbdev(node) => &node.panel,
            Self::Memory(panel, _) => panel,
        }
    }

    fn open(self) -> std::io::Result<Box<dyn Display>> {
        Ok(match self {
            Self::Drm(output) => Box::new(drm::DrmDisplay::new(*output)?),
            Self::Fbdev(node) => Box::new(fbdev::FbdevDisplay::new(*node)?),
            Self::Memory(panel, file) => Box::new(MemoryDisplay::new(panel, file.as_deref())?),
        })
    }
}

impl DisplaySpec {
    /// Opens the best display that works. If none works, the error gives the reason for each device.
    pub fn open(&self, options: &DisplayOptions) -> Result<Box<dyn Display>> {
        let mut reasons = Vec::new();
        let mut is_card_busy = false;
        for candidate in self.candidates(options, &mut reasons) {
            let device = candidate.panel().device.clone();
            // While another program is the DRM master, writes to the fbdev device succeed but are not shown.
            if matches!(candidate, Candidate::Fbdev(_)) && is_card_busy {
                continue;
            }
            match candidate.open() {
                Ok(display) => return Ok(display),
                Err(error) => {
                    reasons.push(format!("{}: {error}", device.display()));
                    is_card_busy |= error.kind() == std::io::ErrorKind::ResourceBusy;
                }
            }
        }
        Err(no_display_error(reasons))
    }

    /// Returns the panel that `open` would try first, without changing its state.
    pub fn probe(&self, options: &DisplayOptions) -> Result<PanelInfo> {
        let mut reasons = Vec::new();
        match self.candidates(options, &mut reasons).first() {
            Some(best) => Ok(best.panel().clone()),
            None => Err(no_display_error(reasons)),
        }
    }

    /// Returns the usable displays, the best first. Adds a line to `reasons` for each unusable device.
    fn candidates(&self, options: &DisplayOptions, reasons: &mut Vec<String>) -> Vec<Candidate> {
        let (cards, atomic, fbdev_nodes) = match self {
            Self::Auto => (drm::cards(), true, fbdev::nodes()),
            Self::Drm { path: Some(path), atomic } => (vec![path.clone()], *atomic, Vec::new()),
            Self::Drm { path: None, atomic } => (drm::cards(), *atomic, Vec::new()),
            Self::Fbdev(Some(path)) => (Vec::new(), false, vec![path.clone()]),
            Self::Fbdev(None) => (Vec::new(), false, fbdev::nodes()),
            Self::Memory(size, file) => {
                let panel = MemoryDisplay::panel_info(*size, options.format.memory_format());
                return vec![Candidate::Memory(panel, file.clone())];
            }
            Self::None => {
                reasons.push("disabled by `--display none` or the `no_ui` setting".into());
                return Vec::new();
            }
        };
        let mut outputs = Vec::new();
        for card in &cards {
            match drm::DrmOutput::find_all(card, atomic, options.format) {
                Ok(found) => outputs.extend(found),
                Err(error) => reasons.push(format!("{}: {error}", card.display())),
            }
        }
        let mut candidates = Vec::new();
        for output in drm::sort_by_preference(outputs, options.lid_closed) {
            candidates.push(Candidate::Drm(Box::new(output)));
        }
        for path in &fbdev_nodes {
            match fbdev::FbdevNode::open(path, options.format.memory_format()) {
                Ok(node) => candidates.push(Candidate::Fbdev(Box::new(node))),
                Err(error) => reasons.push(format!("{}: {error}", path.display())),
            }
        }
        // Move the devices that failed earlier to the end of the list.
        for failed in &options.failed {
            let moved: Vec<_> = candidates
                .extract_if(.., |candidate| candidate.panel().device == failed.path)
                .collect();
            candidates.extend(moved);
        }
        candidates
    }
}

fn no_display_error(mut reasons: Vec<String>) -> anyhow::Error {
    reasons.dedup();
    if reasons.is_empty() {
        reasons.push("found no display device under /dev".into());
    }
    anyhow!("no display: {}", reasons.join("; "))
}

/// Returns the DRM cards and the connected connectors. The display is chosen again when this list changes.
pub fn connections() -> Vec<PathBuf> {
    let mut connections = drm::cards();
    for connector in sysfs::list_or_empty("/sys/class/drm".as_ref(), "card") {
        let status_path = connector.join("status");
        match sysfs::read_attribute(&status_path) {
            Ok(status) if status == "connected" => connections.push(connector),
            Err(error) if denial_cache::is_denial(&error) => {
                denial_cache::warn_once(format!(
                    "a display that is plugged in later may not be detected: {}: {error}",
                    status_path.display()
                ));
                // Permission would be denied for the other connectors too.
                break;
            }
            _ => {}
        }
    }
    connections
}

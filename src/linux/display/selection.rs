//! Which display to use: the `--display` flag, and the search that `auto` stands for.

use std::{path::PathBuf, str::FromStr};

use anyhow::{Result, anyhow};

use super::{Display, PanelInfo, drm, fbdev, memory::MemoryDisplay};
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
        fn split(text: &str) -> (&str, Option<&str>) {
            text.split_once(':').map_or((text, None), |(head, rest)| (head, Some(rest)))
        }
        let (kind, detail) = split(text);
        let path = detail.filter(|path| !path.is_empty()).map(PathBuf::from);
        match (kind, detail) {
            ("auto", None) => Ok(Self::Auto),
            ("drm" | "drm-legacy", _) => Ok(Self::Drm { path, atomic: kind == "drm" }),
            ("fbdev", _) => Ok(Self::Fbdev(path)),
            ("memory", _) => {
                let (size, file) = split(detail.unwrap_or_default());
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

/// What steers the choice among displays.
#[derive(Clone, Debug, Default)]
pub struct DisplayOptions {
    pub format: FormatOverride,
    /// `None` if there is no lid switch.
    pub lid_closed: Option<bool>,
    /// Devices that opened and then failed. They are tried last, the latest failure last of all.
    pub failed: Vec<PathBuf>,
}

/// A display that has been looked at, but not yet touched.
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
    /// Takes the best display that works. The error says what was wrong with each.
    pub fn open(&self, wishes: &DisplayOptions) -> Result<Box<dyn Display>> {
        let mut reasons = Vec::new();
        let mut is_held = false;
        for candidate in self.candidates(wishes, &mut reasons) {
            let device = candidate.panel().device.clone();
            // A held card's framebuffer is not on the screen: writes to it would only seem to work.
            if matches!(candidate, Candidate::Fbdev(_)) && is_held {
                continue;
            }
            match candidate.open() {
                Ok(display) => return Ok(display),
                Err(error) => {
                    reasons.push(format!("{}: {error}", device.display()));
                    is_held |= error.kind() == std::io::ErrorKind::ResourceBusy;
                }
            }
        }
        Err(no_display(reasons))
    }

    /// The display that `open` would try first.
    pub fn probe(&self, wishes: &DisplayOptions) -> Result<PanelInfo> {
        let mut reasons = Vec::new();
        let best = self.candidates(wishes, &mut reasons).first().map(|best| best.panel().clone());
        best.ok_or_else(|| no_display(reasons))
    }

    fn candidates(&self, wishes: &DisplayOptions, reasons: &mut Vec<String>) -> Vec<Candidate> {
        let given_or = |path: &Option<PathBuf>, all: fn() -> Vec<PathBuf>| {
            path.clone().map_or_else(all, |it| vec![it])
        };
        let (cards, atomic, nodes) = match self {
            Self::Auto => (drm::cards(), true, fbdev::nodes()),
            Self::Drm { path, atomic } => (given_or(path, drm::cards), *atomic, Vec::new()),
            Self::Fbdev(path) => (Vec::new(), false, given_or(path, fbdev::nodes)),
            Self::Memory(size, file) => {
                return vec![Candidate::Memory(
                    MemoryDisplay::panel_of(*size, wishes.format.memory_format()),
                    file.clone(),
                )];
            }
            Self::None => {
                reasons.push("none is wanted, by `--display none` or `no_ui`".into());
                return Vec::new();
            }
        };
        let mut outputs = Vec::new();
        let mut note = |path: &PathBuf, error| reasons.push(format!("{}: {error}", path.display()));
        for card in &cards {
            outputs.extend(
                drm::DrmOutput::find_all(card, atomic, wishes.format)
                    .map_err(|it| note(card, it))
                    .unwrap_or_default(),
            );
        }
        let outputs = drm::ranked(outputs, wishes.lid_closed);
        let mut candidates: Vec<_> =
            outputs.into_iter().map(|it| Candidate::Drm(Box::new(it))).collect();
        for node in &nodes {
            let opened = fbdev::FbdevNode::open(node, wishes.format.memory_format())
                .map_err(|it| note(node, it));
            candidates.extend(opened.ok().map(|it| Candidate::Fbdev(Box::new(it))));
        }
        for failed in &wishes.failed {
            let last: Vec<_> =
                candidates.extract_if(.., |it| it.panel().device == *failed).collect();
            candidates.extend(last);
        }
        candidates
    }
}

fn no_display(mut reasons: Vec<String>) -> anyhow::Error {
    reasons.dedup();
    if reasons.is_empty() {
        reasons.push("found no such device under /dev".into());
    }
    anyhow!("no display: {}", reasons.join("; "))
}

/// The cards and connected connectors. When these change, the choice is made again.
pub fn connections() -> Vec<PathBuf> {
    let mut connections = drm::cards();
    for connector in sysfs::entries("/sys/class/drm".as_ref(), "card") {
        let status = connector.join("status");
        match sysfs::read_attribute(&status) {
            Ok(status) if status == "connected" => connections.push(connector),
            Err(error) if denial_cache::is_denial(&error) => {
                let loss = "a display that is plugged in later may go unnoticed";
                denial_cache::warn_once(format!("{loss}: {}: {error}", status.display()));
                // The others would be refused too.
                break;
            }
            _ => {}
        }
    }
    connections
}

//! Compares two themes by what they show.
//!
//! There are too many screens to draw them all: the built-in theme has millions. So the work has four steps:
//!
//! 1. `cases` groups the situations in which the same lines of both themes draw the same things.
//! 2. `parts` draws each line and each frame alone, and keeps a hash for each block of the screen.
//! 3. `changes` lists the parts that differ in a case, and `cause` names the reason for each.
//! 4. `search` draws only the blocks whose hashes differ, until it has seen each cause or has tried every case.
//!
//! `sequences` and `timing` compare which frames play and for how long.

mod block_hashes;
mod cases;
mod cause;
mod changes;
mod difference;
mod hashing;
mod parts;
mod picture;
mod pixels;
#[cfg(test)]
mod property_tests;
#[cfg(test)]
mod random_theme;
mod report;
mod scope;
mod search;
mod sequences;
mod timing;
mod timing_example;

use anyhow::Result;
pub use difference::{Difference, to_json};
use parts::ComparedTheme;

use super::{SimSettings, situation::Situations};
use crate::engine::{geometry::Size, image::Bitmap, render::CacheOptions, theme::Theme};

/// The search returns to the same frames many times, so it needs a larger cache than a device.
const MIN_CACHE_BYTES: usize = 500_000_000;

pub struct Comparison {
    /// The old theme and the new one. Every pair in this module has that order.
    themes: [ComparedTheme; 2],
    /// The user's settings.
    settings: SimSettings,
    /// The largest difference in a colour channel that is ignored.
    tolerance: u8,
}

impl Comparison {
    pub fn new(themes: [Theme; 2], size: Size, settings: SimSettings, tolerance: u8) -> Self {
        let mut own_settings = settings.clone();
        own_settings.supplies.fake_level = None;
        own_settings.cache = CacheOptions {
            max_bytes: settings.cache.max_bytes.max(MIN_CACHE_BYTES),
            ..settings.cache
        };
        let themes = themes.map(|theme| ComparedTheme::new(theme, size, own_settings.clone()));
        Self { themes, settings, tolerance }
    }

    pub fn differences(&mut self) -> Result<Vec<Difference>> {
        let themes = self.themes.each_ref().map(|theme| (theme.theme(), &theme.translations));
        let situations = Situations::new(&themes, &self.themes[0].settings);
        let cases = cases::group(&situations, &mut self.themes);
        let (findings, timing) =
            search::run(&mut self.themes, &situations, &cases, self.tolerance)?;
        let mut differences =
            report::describe(&findings, &timing.unpaired_frames, &self.themes, &self.settings);
        differences.extend(timing.describe(
            &findings.whole_scope,
            &findings.languages,
            &self.themes,
            &self.settings,
        )?);
        Ok(differences)
    }

    /// Draws the old screen, the new one and their difference side by side, for each of `differences`.
    pub fn draw(&mut self, differences: &[Difference]) -> Result<Bitmap> {
        picture::draw(differences, &mut self.themes, self.tolerance)
    }
}

//! Ways in for the benchmark and the fuzz targets. This is no stable interface.

use std::{path::Path, time::Duration};

use anyhow::Result;

use crate::{
    engine::{
        charger::{Facts, Level, Picture, Scene},
        diagnostic::Report,
        geometry::Size,
        image::Alpha,
        render::{Clock, Framing, Rotation},
        text_file::Text,
        theme::{self, Source, Theme},
    },
    host::disk,
    linux::{
        android::{property_area, property_index::Index},
        display::{Screen, Spec, Wishes},
    },
};

/// Draws a theme's frames on a screen in memory, through the code that `run` uses.
pub struct Player {
    screen: Screen,
    scenes: Vec<Scene>,
}

impl Player {
    pub fn new(
        theme: Option<&Path>,
        (width, height): (u32, u32),
        is_turned: bool,
        percent: u8,
    ) -> Result<Self> {
        let (theme, _) = Theme::load(
            &Source::named(disk::files(), theme, Size::new(width, height))?,
            Alpha::Flatten,
        )?;
        let facts = Facts::charging(Level::clamped(percent.into()));
        let scenes = theme.playlist.cycle(facts).map(|(scene, _)| scene).collect();
        let open = Box::new(move |wishes: &Wishes| {
            Spec::Memory(Size::new(width, height), None).open(wishes)
        });
        let rotation = is_turned.then_some(Rotation::Quarter);
        Ok(Self {
            screen: Screen::new(
                open,
                Wishes::default(),
                rotation,
                Framing::default(),
                Clock::in_zone(None),
                theme,
            ),
            scenes,
        })
    }

    /// Returns how many frames that was.
    pub fn play_cycle(&mut self) -> Result<usize> {
        self.scenes.iter().try_for_each(|scene| self.screen.show(Some(*scene), Duration::ZERO))?;
        Ok(self.scenes.len())
    }

    pub fn show_fail_picture(&mut self) -> Result<()> {
        Ok(self.screen.show(Some(Scene::Picture(Picture::Fail)), Duration::ZERO)?)
    }
}

/// Returns the diagnostics.
pub fn parse_description(bytes: &[u8]) -> Result<String> {
    let mut report = Report::default();
    theme::parser::parse(Path::new("animation.txt"), &Text::read(bytes)?, &mut report);
    Ok(report.to_string())
}

/// Returns the diagnostics.
#[cfg(feature = "studio")]
pub fn parse_script(bytes: &[u8]) -> Result<String> {
    let parsed =
        crate::authoring::simulator::script::parse(Path::new("script"), &Text::read(bytes)?);
    Ok(parsed.err().unwrap_or_default().to_string())
}

/// The areas that `bytes` name as either kind of index, and the value that they hold as an area.
pub fn find_property<'a>(bytes: &'a [u8], name: &str) -> (Vec<String>, Option<&'a str>) {
    let indexes =
        [Index::Trie(bytes.to_vec()), Index::Prefixes(String::from_utf8_lossy(bytes).into())];
    let areas = indexes.iter().filter_map(|index| index.area_of(name)).map(str::to_owned);
    (areas.collect(), property_area::find(bytes, name))
}

//! Entry points for the benchmark and the fuzz targets. This is not a stable interface.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;

use crate::{
    engine::{
        charger::{Level, Scene, SpecialPicture, ThemeVars},
        diagnostic::Diagnostics,
        geometry::Size,
        image::AlphaMode,
        render::{Renderer, Rotation, ViewportSettings},
        text_file::TextFile,
        theme::{self, Theme, ThemeSource},
    },
    host::{disk, wall_clock::WallClock},
    linux::{
        android::{
            memory_tree::MemoryTree, property_area, property_index::PropertyIndex,
            stored_properties::StoredProperties,
        },
        display::{DisplayOptions, DisplaySpec, Presenter},
        install::plan::{self, Method, Request},
        screen::draw_scene,
    },
};

/// Draws a theme's frames into an in-memory display, with the same code that `run` uses.
pub struct Player {
    presenter: Presenter,
    renderer: Renderer,
    clock: WallClock,
    scenes: Vec<Scene>,
}

impl Player {
    pub fn new(
        theme: Option<&Path>,
        (width, height): (u32, u32),
        is_rotated: bool,
        percent: u8,
    ) -> Result<Self> {
        let (theme, _) = Theme::load(
            &ThemeSource::discover(disk::vfs(), theme, Size::new(width, height))?,
            AlphaMode::Flatten,
        )?;
        let vars = ThemeVars::charging(Level::clamped(percent.into()));
        let scenes = theme.playlist.cycle(vars).map(|(scene, _)| scene).collect();
        let open_display = Box::new(move |options: &DisplayOptions| {
            DisplaySpec::Memory(Size::new(width, height), None).open(options)
        });
        let rotation = if is_rotated { Some(Rotation::Deg90) } else { None };
        Ok(Self {
            presenter: Presenter::new(open_display, DisplayOptions::default(), rotation),
            renderer: Renderer::without_screen(theme, ViewportSettings::default()),
            clock: WallClock::new(None),
            scenes,
        })
    }

    /// Draws one cycle (one pass through the animation's frames), and returns the number of frames drawn.
    pub fn play_cycle(&mut self) -> Result<usize> {
        for index in 0..self.scenes.len() {
            self.show(self.scenes[index])?;
        }
        Ok(self.scenes.len())
    }

    pub fn show_fail_picture(&mut self) -> Result<()> {
        self.show(Scene::Special(SpecialPicture::Fail, ThemeVars::default()))
    }

    fn show(&mut self, scene: Scene) -> Result<()> {
        let Self { presenter, renderer, clock, .. } = self;
        Ok(draw_scene(presenter, renderer, Some(scene), clock, Duration::ZERO)?)
    }
}

/// Parses `bytes` as an `animation.txt`, and returns the diagnostics as text.
pub fn parse_description(bytes: &[u8]) -> Result<String> {
    let mut diagnostics = Diagnostics::default();
    theme::parser::parse(Path::new("animation.txt"), &TextFile::read(bytes)?, &mut diagnostics);
    Ok(diagnostics.to_string())
}

/// Parses `bytes` as a strings file. Returns the diagnostics as text, and a sample of each string.
pub fn parse_strings(bytes: &[u8]) -> Result<(String, Vec<String>)> {
    let mut diagnostics = Diagnostics::default();
    let entries =
        theme::strings::parse(Path::new("de.txt"), &TextFile::read(bytes)?, &mut diagnostics);
    Ok((
        diagnostics.to_string(),
        entries.iter().map(|entry| entry.template.sample_text()).collect(),
    ))
}

/// Parses `bytes` as a script for `simulate`, and returns the diagnostics as text.
#[cfg(feature = "studio")]
pub fn parse_script(bytes: &[u8]) -> Result<String> {
    let parsed =
        crate::authoring::simulator::script::parse(Path::new("script"), &TextFile::read(bytes)?);
    Ok(parsed.err().unwrap_or_default().to_string())
}

/// Looks up the Android property `name` in `bytes`, which are parsed as each kind of property file. Returns
/// the names of the property area files that the two index formats give for `name`, and the value that `name`
/// has if `bytes` are a property area.
pub fn find_property<'a>(bytes: &'a [u8], name: &str) -> (Vec<String>, Option<&'a str>) {
    let indexes = [
        PropertyIndex::Trie(bytes.to_vec()),
        PropertyIndex::Prefixes(String::from_utf8_lossy(bytes).into()),
    ];
    let areas = indexes.iter().filter_map(|index| index.area_name(name)).map(str::to_owned);
    (areas.collect(), property_area::find_value(bytes, name))
}

/// Plans to install `program` in the files that `tree` describes: each starts with a line `-- PATH`. Returns
/// the paths that the plan would write.
pub fn plan_install(tree: &[u8], program: &[u8]) -> Result<Vec<PathBuf>> {
    let tree = MemoryTree::parse(tree);
    let request = Request { program: program.to_vec(), force: true, ..Request::default() };
    let (Method::Replace(changes) | Method::Redirect(changes)) =
        plan::plan(&tree, &StoredProperties::read(&tree), &request)?.method
    else {
        return Ok(Vec::new());
    };
    let mut paths = changes.manifest.folders;
    for record in changes.manifest.files {
        paths.push(record.temporary_path());
        paths.push(record.path);
        paths.extend(record.backup);
    }
    Ok(paths)
}

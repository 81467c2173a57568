//! Chooses and loads the theme on a device. If that theme is broken, the built-in theme is used instead.

use std::{
    panic::{self, AssertUnwindSafe},
    path::Path,
};

use super::memory;
use crate::{
    engine::{
        diagnostic::{Diagnostic, Diagnostics, Problem},
        geometry::Size,
        image::AlphaMode,
        render::{CacheOptions, Renderer},
        theme::{DEFAULT_SCREEN, Theme, ThemeSource},
    },
    host::{config::Settings, disk},
};

/// More diagnostics would only push other messages out of the kernel log.
const MAX_LOGGED_DIAGNOSTICS: usize = 8;

/// Loads the theme at `path`, else the one in the settings, else the installed one. If loading fails, it
/// returns the built-in theme. The diagnostics say what was wrong.
///
/// Open the display first, so that the theme cannot take the memory that the display's buffers need.
pub fn choose(
    path: Option<&Path>,
    screen: Option<Size>,
    settings: &Settings,
) -> Result<(Theme, Diagnostics), Diagnostics> {
    let source = match settings.theme_path(path) {
        None => Ok(ThemeSource::installed()),
        Some(path) => {
            ThemeSource::discover(disk::vfs(), Some(path), screen.unwrap_or(DEFAULT_SCREEN))
                .map_err(Diagnostics::from)
        }
    };
    match source.and_then(|source| load(&source, settings)) {
        Ok(loaded) => Ok(loaded),
        Err(diagnostics) => Ok((builtin()?, diagnostics)),
    }
}

fn load(source: &ThemeSource, settings: &Settings) -> Result<(Theme, Diagnostics), Diagnostics> {
    // There is nothing to fall back on after the built-in theme, so it may use the last of the memory.
    memory::set_checking(!source.is_builtin);
    match panic::catch_unwind(|| Theme::load(source, settings.alpha)) {
        Ok(result) => result,
        Err(_) => Err(crash_diagnostic(source).into()),
    }
}

/// Returns a renderer for playing `theme` in real time. It has no screen yet.
pub fn new_renderer(theme: Theme, settings: &Settings) -> Renderer {
    let mut renderer = Renderer::without_screen(theme, settings.viewport)
        .with_system_fonts(settings.system_fonts());
    limit_cache(&mut renderer, settings);
    renderer
}

pub fn replace_theme(renderer: &mut Renderer, theme: Theme, settings: &Settings) {
    log::info!("theme: {}", theme.source.path().display());
    renderer.set_theme(theme);
    limit_cache(renderer, settings);
}

fn limit_cache(renderer: &mut Renderer, settings: &Settings) {
    let max_bytes = memory::cache_bytes(settings.cache_bytes);
    renderer.set_cache_options(CacheOptions { max_bytes, is_real_time: true });
}

/// Logs why the renderer has failed, and gives it the built-in theme. Returns false if there is nothing left to
/// fall back on. Images are decoded on demand, so a damaged or too large one may be found only while playing.
pub fn fall_back_to_builtin(
    renderer: &mut Renderer,
    diagnostic: &Diagnostic,
    settings: &Settings,
) -> bool {
    log::warn!("{}", diagnostic.one_line());
    // If the built-in theme fails, the cause is a damaged system font. Try again without system fonts.
    if renderer.theme().source.is_builtin && !renderer.disable_system_fonts() {
        return false;
    }
    let Ok(builtin) = builtin() else { return false };
    replace_theme(renderer, builtin, settings);
    true
}

/// Turns a panic in `draw` into an error of the theme. Images are decoded when they are first drawn, so a
/// decoder can crash then too. The caller must replace the theme, which also resets the renderer.
pub fn catch_crash<T>(
    renderer: &mut Renderer,
    draw: impl FnOnce(&mut Renderer) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let result = panic::catch_unwind(AssertUnwindSafe(|| draw(renderer)));
    result.unwrap_or_else(|_| Err(crash_diagnostic(&renderer.theme().source)))
}

fn crash_diagnostic(source: &ThemeSource) -> Diagnostic {
    Problem::new("a decoder crashed on this theme", "please report it").in_file(source.path())
}

/// Loads the theme again if it has images in a pixel density that suits `screen` better.
///
/// A theme in an Android source tree can have several densities, and the display may appear or change later.
pub fn reload_for_screen(theme: &Theme, screen: Size, settings: &Settings) -> Option<Theme> {
    let source = theme.source.for_screen(screen)?;
    let (reloaded, diagnostics) = match load(&source, settings) {
        Ok((theme, diagnostics)) => (Some(theme), diagnostics),
        Err(diagnostics) => (None, diagnostics),
    };
    log_diagnostics(&diagnostics);
    reloaded
}

pub fn choose_and_log(
    path: Option<&Path>,
    screen: Option<Size>,
    settings: &Settings,
) -> Result<Theme, Diagnostics> {
    let (theme, diagnostics) = choose(path, screen, settings)?;
    log_diagnostics(&diagnostics);
    log::info!("theme: {}", theme.source.path().display());
    Ok(theme)
}

pub fn builtin() -> Result<Theme, Diagnostics> {
    memory::set_checking(false);
    Theme::load(&ThemeSource::builtin(), AlphaMode::Flatten).map(|(theme, _)| theme)
}

pub fn log_diagnostics(diagnostics: &Diagnostics) {
    for diagnostic in diagnostics.0.iter().take(MAX_LOGGED_DIAGNOSTICS) {
        log::warn!("{}", diagnostic.one_line());
    }
    if diagnostics.0.len() > MAX_LOGGED_DIAGNOSTICS {
        log::warn!("and {} more errors or warnings", diagnostics.0.len() - MAX_LOGGED_DIAGNOSTICS);
    }
}

#[cfg(test)]
mod tests {
    use std::{
        fs, io,
        path::PathBuf,
        rc::Rc,
        sync::atomic::{AtomicBool, Ordering},
        time::Duration,
    };

    use super::*;
    use crate::{
        engine::{
            charger::{Level, ThemeVars},
            vfs::{EntryType, ReadSeek, Vfs},
        },
        linux::{
            display::DisplaySpec, hardware::DryRun, lights::sysfs_light::RestoreMode,
            screen::Screen,
        },
    };

    /// The disk, but opening a file panics once the flag is set.
    #[derive(Debug, Default)]
    struct CrashingDisk(AtomicBool);

    impl Vfs for CrashingDisk {
        fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
            disk::vfs().entry_type(path)
        }

        fn list(&self, folder: &Path) -> Vec<PathBuf> {
            disk::vfs().list(folder)
        }

        fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
            assert!(!self.0.load(Ordering::SeqCst), "the decoder crashes");
            disk::vfs().open(file)
        }
    }

    #[test]
    fn a_crash_while_a_frame_is_decoded_is_an_error_of_the_theme_and_the_built_in_theme_then_plays()
    {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("animation.txt"), "animation: 1 1\nframe: 50 0 100 first")
            .unwrap();
        let mut encoder =
            png::Encoder::new(fs::File::create(folder.path().join("first.png")).unwrap(), 1, 1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().unwrap().write_image_data(&[9; 3]).unwrap();
        let vfs = Rc::new(CrashingDisk::default());
        let source =
            ThemeSource::discover(vfs.clone(), Some(folder.path()), DEFAULT_SCREEN).unwrap();
        let settings = Settings::default();
        let mut renderer =
            Renderer::without_screen(load(&source, &settings).unwrap().0, settings.viewport);
        let mut screen = Screen::open(
            DisplaySpec::Memory(Size::new(99, 99), None),
            &settings,
            &DryRun,
            RestoreMode::ForBoot,
        );
        let mut show = |renderer: &mut Renderer| {
            let scene = renderer.theme().playlist.first_scene(ThemeVars::charging(Level::FULL));
            screen.show(renderer, Some(scene), Duration::ZERO)
        };

        vfs.0.store(true, Ordering::SeqCst);
        let diagnostic = show(&mut renderer).unwrap_err();
        assert!(diagnostic.one_line().contains("a decoder crashed"));
        assert!(fall_back_to_builtin(&mut renderer, &diagnostic, &settings));
        assert_eq!(show(&mut renderer), Ok(true));
        assert!(screen.presenter.is_showing_frame());
    }
}

//! The `preview` command, which shows a simulated device interactively.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::battery_args::BatteryArgs;
use crate::{
    authoring::{SimSettings, animation_encoder::OutputFormat, record_animation},
    cli::output::{print_stderr, print_stdout},
    engine::{geometry::Size, theme::DEFAULT_SCREEN},
    host::{atomic_write, config::Settings},
    studio::preview::{self, PreviewDisplay, PreviewSession},
};

/// Preview charger mode on a desktop with a fake battery; the theme is reloaded when you save it
///
/// The preview never suspends, reboots or powers off. It prints what a device would do instead.
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder, zip or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// Where to show the preview: auto, window, terminal, drm[:PATH], drm-legacy[:PATH],
    /// fbdev[:PATH], memory:WxH or none
    #[arg(long, value_name = "D", default_value = "auto")]
    display: PreviewDisplay,
    /// The screen size of the simulated device [default: 1080x2400]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    battery: BatteryArgs,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let default_size = match self.display {
            PreviewDisplay::Headless(Some(size)) => size,
            _ => DEFAULT_SCREEN,
        };
        let theme = self.theme.or(settings.theme.clone());
        let panel = self.size.unwrap_or(default_size);
        let battery = self.battery.battery();
        let sim_settings = SimSettings::from(settings);
        let mut session =
            PreviewSession::new(sim_settings.clone(), settings.clock(), theme, panel, battery)?;
        for diagnostic in &session.device.diagnostics.0 {
            print_stderr(diagnostic);
        }
        let found_display = preview::run(&self.display, &mut session, settings)?;
        if found_display {
            return Ok(());
        }
        if !session.device.has_theme() {
            bail!("the theme has errors, and there is no display or terminal for a live preview");
        }
        // Write an animated PNG instead. It gets a unique name, so that no existing file is overwritten.
        let (_, path) = tempfile::Builder::new()
            .prefix("offcharge-preview-")
            .suffix(".png")
            .tempfile()?
            .keep()?;
        let renderer = &mut session.device.renderer;
        let recording =
            record_animation::first_animation(&renderer.theme().playlist, battery, &sim_settings);
        atomic_write::write_file(&path, &[], |sink| {
            record_animation::write(
                sink,
                OutputFormat::Png,
                &recording,
                renderer,
                &settings.clock(),
                &sim_settings,
            )
        })?;
        print_stdout(format_args!(
            "there is no display and no terminal, so the preview was saved as an animated PNG: {}",
            path.display()
        ))
    }
}

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::battery_args::BatteryArgs;
use crate::{
    authoring::{SimSettings, encoder::OutputFormat, record_animation},
    cli::output::{print_stderr, print_stdout},
    engine::{geometry::Size, theme::DEFAULT_SCREEN},
    host::{atomic_write, config::Settings},
    linux::display::DisplaySpec,
    studio::preview::{self, PreviewDisplay, PreviewSession},
};

/// See the real charger on a desk, with a pretend battery; saving the theme reloads it
///
/// It never suspends, reboots or powers off: it says what a device would have done.
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// auto, window, terminal, drm[:PATH], drm-legacy[:PATH], fbdev[:PATH], memory:WxH or none
    #[arg(long, value_name = "D", default_value = "auto")]
    display: PreviewDisplay,
    /// The phone's screen [default: 1080x2400]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    battery: BatteryArgs,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let unsaid = if let PreviewDisplay::Display(DisplaySpec::Memory(size, _)) = self.display {
            size
        } else {
            DEFAULT_SCREEN
        };
        let (theme, panel) = (self.theme.or(settings.theme.clone()), self.size.unwrap_or(unsaid));
        let battery = self.battery.battery();
        let setup = SimSettings::from(settings);
        let mut session =
            PreviewSession::new(setup.clone(), settings.clock(), theme, panel, battery)?;
        session.device.diagnostics.0.iter().for_each(print_stderr);
        if preview::run(&self.display, &mut session, settings)? {
            return Ok(());
        } else if !session.device.has_theme() {
            bail!("the theme is broken, and there is no display and no terminal to wait in");
        }
        // A new name, so that nothing of the user's is replaced.
        let (_, path) = tempfile::Builder::new()
            .prefix("offcharge-preview-")
            .suffix(".png")
            .tempfile()?
            .keep()?;
        atomic_write::write_file(&path, &[], |sink| {
            record_animation::write(
                sink,
                OutputFormat::Png,
                &mut session.device.renderer,
                battery,
                &settings.clock(),
                &setup,
            )
        })?;
        print_stdout(format_args!(
            "there is no display and no terminal, so here is an animated PNG: {}",
            path.display()
        ))
    }
}

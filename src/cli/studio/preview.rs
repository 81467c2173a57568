use std::path::PathBuf;

use anyhow::{Result, bail};

use super::PretendBattery;
use crate::{
    authoring::Setup,
    engine::{geometry::Size, theme::PHONE},
    host::{atomic_write, config::Settings},
    linux::display::Spec,
    studio::{
        encoder::Format,
        preview::{self, Place, Session},
        record_animation,
    },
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
    display: Place,
    /// The phone's screen [default: 1080x2400]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    #[command(flatten)]
    battery: PretendBattery,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let unsaid =
            if let Place::Display(Spec::Memory(size, _)) = self.display { size } else { PHONE };
        let (theme, panel) = (self.theme.or(settings.theme.clone()), self.size.unwrap_or(unsaid));
        let battery = self.battery.battery();
        let setup = Setup::from(settings);
        let mut session = Session::new(setup.clone(), settings.clock(), theme, panel, battery)?;
        session.handset.faults.0.iter().for_each(crate::cli::say);
        if preview::run(&self.display, &mut session, settings)? {
            return Ok(());
        } else if !session.handset.has_theme() {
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
                Format::Png,
                &mut session.handset.stage,
                battery,
                &settings.clock(),
                &setup,
            )
        })?;
        super::tell(format_args!(
            "there is no display and no terminal, so here is an animated PNG: {}",
            path.display()
        ))
    }
}

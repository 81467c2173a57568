use std::{
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;

use super::PretendBattery;
use crate::{
    config::Settings,
    disk,
    studio::{script, simulate::Simulation},
    text::Text,
    theme::PHONE,
};

/// Print the timeline of a script of keys and battery changes, on a virtual clock
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// Lines such as `1500 press power` and `4000 unplug`; `-` reads standard input
    #[arg(long, value_name = "F")]
    script: Option<PathBuf>,
    /// Stop after this time [default: when nothing more will happen, or 10 minutes past the script]
    #[arg(long, value_name = "MS")]
    until: Option<u64>,
    #[command(flatten)]
    battery: PretendBattery,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let (theme, _) = super::load_theme(self.theme.as_deref(), PHONE, settings)?;
        let script = self.script.as_deref().map(read_script).transpose()?.unwrap_or_default();
        let until = self.until.map(Duration::from_millis);
        let timeline =
            Simulation::new(settings, theme.playlist, self.battery.battery(), script, until);
        let mut out = BufWriter::new(io::stdout().lock());
        timeline
            .filter_map(|(at, action)| action.timeline(at))
            .try_for_each(|line| writeln!(out, "{line}"))?;
        Ok(out.flush()?)
    }
}

fn read_script(path: &Path) -> Result<script::Script> {
    let text = if path == "-" || path == "/dev/stdin" {
        Text::read(io::stdin()).map_err(|fault| fault.in_file(path))?
    } else {
        Text::open(&disk::asset(path))?
    };
    Ok(script::parse(path, &text)?)
}

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::PretendBattery;
use crate::{
    charger::{Facts, State},
    config::Settings,
    geometry::Size,
    render::{self, Clock, ClockTime},
    saving,
    studio::{self, animate, output, sheet, simulate::Simulation},
};

/// Draw a screen, a whole showing or a contact sheet into a PNG
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// The screen
    #[arg(long, value_name = "WxH")]
    size: Size,
    /// The file to write
    #[arg(long, value_name = "F.png")]
    out: PathBuf,
    /// Draw this frame, counted from 0, and not the first that is shown
    #[arg(long, value_name = "I", group = "what")]
    frame: Option<usize>,
    /// Write the whole showing, as an animated PNG
    #[arg(long, group = "what")]
    animate: bool,
    /// Write a contact sheet of levels, states and special pictures
    #[arg(long, group = "what")]
    sheet: bool,
    /// What the clock shows [default: now]
    #[arg(long, value_name = "HH:MM")]
    time: Option<ClockTime>,
    #[command(flatten)]
    battery: PretendBattery,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let (theme, _) = super::load_theme(self.theme.as_deref(), self.size, settings)?;
        let inputs = super::inputs(&theme, settings);
        let mut stage = studio::stage(theme, self.size, settings);
        let (battery, clock) =
            (self.battery.battery(), self.time.map_or_else(|| settings.clock(), Clock::Stopped));
        if self.animate {
            return saving::write_file(&self.out, &inputs, |sink| {
                animate::write(sink, &mut stage, battery, &clock, settings)
            });
        }
        let bitmap = if self.sheet {
            sheet::draw(&mut stage, battery, &clock, settings)?
        } else {
            let reading = battery.read(&settings.supplies);
            let facts = Facts::of(&reading, State::of(&reading), &settings.policy);
            let scene = match self.frame.zip(facts) {
                Some((index, facts)) => stage.theme().playlist.scene_of(index, facts),
                None => {
                    let mut showing =
                        Simulation::showing(settings, stage.theme().playlist.clone(), battery);
                    showing.next().context("with these settings nothing is shown")?.0
                }
            };
            let layout = stage.layout(scene, &clock)?;
            render::screenshot(&stage, &layout)?
        };
        saving::write_file(&self.out, &inputs, |sink| output::write_bitmap(sink, &bitmap))
    }
}

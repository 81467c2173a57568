use std::{path::PathBuf, process::ExitCode, time::Duration};

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::{battery_args::BatteryArgs, input};
use crate::{
    authoring::{
        SimSettings, compare, contact_sheet, encoder, record_animation,
        simulator::simulation::Simulation,
    },
    cli::output::print_stderr,
    engine::{
        charger::{BatteryState, Playlist, Scene, SpecialPicture, ThemeVars},
        geometry::Size,
        image::Bitmap,
        render::{self, Clock, TimeOfDay},
        theme::DEFAULT_SCREEN,
    },
    host::{config::Settings, disk},
    studio::output_file::OutputFile,
};

/// Draw a screen, a whole showing or a contact sheet, or compare a screen with a picture
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// The screen [default: that of --compare, else 1080x2400]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The file to write; `-` is a PNG on standard output
    #[arg(short, long, value_name = "F.png|F.gif|-", required_unless_present = "compare")]
    #[arg(value_parser = PathBufValueParser::new().try_map(OutputFile::from_path))]
    out: Option<OutputFile>,
    /// Draw this frame, counted from 0, and not the first that is shown
    #[arg(long, value_name = "I", group = "what")]
    frame: Option<usize>,
    /// Draw this special picture
    #[arg(long, value_name = "NAME", group = "what", value_parser = picture())]
    picture: Option<SpecialPicture>,
    /// Draw the screen at this time of the timeline
    #[arg(long, value_name = "MS", group = "what")]
    at: Option<u32>,
    /// What happens until then, as for `simulate`
    #[arg(long, value_name = "F", requires = "at", conflicts_with_all = ["frame", "picture", "animate", "sheet"])]
    script: Option<PathBuf>,
    /// Write the whole showing, as an animation
    #[arg(long, group = "what", conflicts_with = "compare")]
    animate: bool,
    /// Write a contact sheet of levels, states and special pictures
    #[arg(long, group = "what")]
    sheet: bool,
    /// Exit 1 if a pixel differs from this picture's; --out then gets a picture of where
    #[arg(long, value_name = "REF.png")]
    compare: Option<PathBuf>,
    /// What the clock shows [default: now]
    #[arg(long, value_name = "HH:MM")]
    time: Option<TimeOfDay>,
    #[command(flatten)]
    battery: BatteryArgs,
}

fn picture() -> impl TypedValueParser<Value = SpecialPicture> {
    let named = |name: String| {
        SpecialPicture::ALL.into_iter().find(|it| it.name() == name).ok_or("no such picture")
    };
    PossibleValuesParser::new(SpecialPicture::ALL.map(SpecialPicture::name)).try_map(named)
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let reference = match &self.compare {
            Some(path) => Some(compare::open_reference(&disk::file(path))?),
            None => None,
        };
        let unsaid =
            reference.as_ref().filter(|_| !self.sheet).map_or(DEFAULT_SCREEN, |it| it.size);
        let size = self.size.unwrap_or(unsaid);
        let (theme, _) = input::load_theme(self.theme.as_deref(), size, settings)?;
        let mut inputs = input::protected_files(&theme, settings);
        inputs.extend(self.script.iter().chain(&self.compare).cloned());
        let setup = SimSettings::from(settings);
        let mut stage = setup.renderer(theme, size);
        let battery = self.battery.battery();
        let clock: &dyn Clock = match &self.time {
            Some(time) => time,
            None => &settings.clock(),
        };

        if let Some(out) = self.out.as_ref().filter(|_| self.animate) {
            out.write(&inputs, |sink| {
                record_animation::write(sink, out.format, &mut stage, battery, clock, &setup)
            })?;
            return Ok(ExitCode::SUCCESS);
        }
        let screen = if self.sheet {
            contact_sheet::draw(&mut stage, battery, clock, &setup)?
        } else if let Some(scene) = self.scene(&stage.theme().playlist, &setup)? {
            let layout = stage.layout(scene, clock)?;
            render::screenshot(&stage, &layout, settings.pixel_format)?
        } else {
            print_stderr("the screen is off at that time");
            Bitmap::black(size)?
        };

        let Some((reference, path)) = reference.zip(self.compare.as_ref()) else {
            return self.write(screen, &inputs).map(|()| ExitCode::SUCCESS);
        };
        let Some(difference) = compare::compare(&screen, &reference)? else {
            return Ok(ExitCode::SUCCESS);
        };
        print_stderr(format_args!("{}: error: {difference}", path.display()));
        // The verdict stands even if no one reads the picture.
        self.write(difference.picture, &inputs)
            .unwrap_or_else(|error| print_stderr(format_args!("{error:#}")));
        Ok(ExitCode::FAILURE)
    }

    /// `None` is a dark screen.
    fn scene(&self, playlist: &Playlist, setup: &SimSettings) -> Result<Option<Scene>> {
        let battery = self.battery.battery();
        if let Some(ms) = self.at {
            let script = input::read_script(self.script.as_deref())?;
            let at = Some(Duration::from_millis(ms.into()));
            return Ok(Simulation::new(setup, playlist.clone(), battery, &script, at).last_scene());
        }
        let reading = battery.read(&setup.supplies);
        let facts =
            ThemeVars::from_reading(&reading, BatteryState::from_reading(&reading), &setup.policy);
        Ok(Some(match (self.picture, self.frame.zip(facts)) {
            (Some(picture), _) => Scene::Special(picture),
            (_, Some((index, facts))) => playlist.scene_for_frame(index, facts),
            _ => {
                let mut showing = Simulation::first_animation(setup, playlist.clone(), battery);
                showing.next().context("with these settings nothing is shown")?.0
            }
        }))
    }

    fn write(&self, screen: Bitmap, inputs: &[PathBuf]) -> Result<()> {
        let Some(out) = &self.out else { return Ok(()) };
        out.write(inputs, |sink| encoder::write_still(sink, out.format, screen))
    }
}

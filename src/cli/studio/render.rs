//! The `render` command, which draws a theme to an image file or compares it with a reference image.

use std::{path::PathBuf, process::ExitCode, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::{battery_args::BatteryArgs, input};
use crate::{
    authoring::{
        SimSettings, animation_encoder, compare_images, contact_sheet, language_sheet,
        record_animation,
        simulator::{script::Script, simulation::Simulation},
        situation::{Moment, Phase},
    },
    cli::output::{format_count, print_stderr},
    engine::{
        charger::{Playlist, Scene, SpecialPicture},
        geometry::Size,
        image::Bitmap,
        render::{self, Clock, TimeOfDay},
        theme::DEFAULT_SCREEN,
    },
    host::{config::Settings, disk},
    studio::output_file::OutputFile,
};

/// Save a screenshot, the whole animation or a contact sheet, or compare a screenshot with an image
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder, zip or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// The screen size [default: the size of the --compare image, else 1080x2400]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The file to write; `-` writes a PNG to standard output
    #[arg(short, long, value_name = "F.png|F.gif|-", required_unless_present = "compare")]
    #[arg(value_parser = PathBufValueParser::new().try_map(OutputFile::from_path))]
    out: Option<OutputFile>,
    /// Draw the frame with this index, counted from 0, instead of the first frame shown
    #[arg(long, value_name = "I", group = "what")]
    frame: Option<usize>,
    /// Draw the screen with this number in the cycle, counted from 0; this also works without frames
    #[arg(long, value_name = "N", group = "what")]
    step: Option<usize>,
    /// Draw one of the special pictures instead of the animation
    #[arg(long, value_name = "NAME", group = "what", value_parser = special_picture_parser())]
    picture: Option<SpecialPicture>,
    /// Draw the screen as it is this many milliseconds after the start
    #[arg(long, value_name = "MS", groups = ["what", "timed"])]
    at: Option<u32>,
    /// A script in the format of `simulate`, to run until --at or to record with --animate
    #[arg(long, value_name = "F", requires = "timed", conflicts_with_all = ["frame", "step", "picture", "sheet"])]
    script: Option<PathBuf>,
    /// Write the whole animation, from screen on to screen off, as an animated PNG or GIF
    #[arg(long, groups = ["what", "timed"], conflicts_with = "compare")]
    animate: bool,
    /// Write a contact sheet: a grid of screenshots of battery levels, states and special pictures
    #[arg(long, group = "what")]
    sheet: bool,
    /// Give the contact sheet a row for each language, and a column for each text
    #[arg(long, requires = "sheet", conflicts_with_all = ["frame", "step", "picture", "at", "animate"])]
    languages: bool,
    /// Draw a screen of the intro
    #[arg(long, conflicts_with_all = ["timed", "sheet", "picture"])]
    intro: bool,
    /// Draw the screen as it is when the power key has been down for this long
    #[arg(long, value_name = "MS", conflicts_with_all = ["timed", "sheet"])]
    held: Option<u32>,
    /// Draw the gauges as far as they have risen this long after the screen came on
    #[arg(long, value_name = "MS", conflicts_with_all = ["timed", "sheet"])]
    rising: Option<u32>,
    /// Exit with 1 if any pixel differs from this image, and write an image of the differences to --out
    #[arg(long, value_name = "REF.png")]
    compare: Option<PathBuf>,
    /// With --compare, ignore a pixel if none of its colour channels differs by more than this [default: 0]
    #[arg(long, value_name = "N", requires = "compare")]
    tolerance: Option<u8>,
    /// The time that the theme's clock shows [default: now]
    #[arg(long, value_name = "HH:MM")]
    time: Option<TimeOfDay>,
    #[command(flatten)]
    battery: BatteryArgs,
}

fn special_picture_parser() -> impl TypedValueParser<Value = SpecialPicture> {
    let from_name = |name: String| {
        SpecialPicture::ALL
            .into_iter()
            .find(|picture| picture.name() == name)
            .ok_or("no such picture")
    };
    PossibleValuesParser::new(SpecialPicture::ALL.map(SpecialPicture::name)).try_map(from_name)
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let (script, settings) = &input::read_script(self.script.as_deref(), settings)?;
        let reference = match &self.compare {
            Some(path) => Some(compare_images::open_reference(&disk::file(path))?),
            None => None,
        };
        let default_size = match &reference {
            Some(reference) if !self.sheet => reference.size,
            _ => DEFAULT_SCREEN,
        };
        let size = self.size.unwrap_or(default_size);
        let (theme, _) = input::load_theme(self.theme.as_deref(), size, settings)?;
        let mut inputs = input::protected_files(&theme, settings);
        for path in [&self.script, &self.compare].into_iter().flatten() {
            inputs.push(path.clone());
        }
        let sim_settings = SimSettings::from(settings);
        let mut renderer = sim_settings.renderer(theme, size);
        let battery = self.battery.battery();
        let clock: &dyn Clock = match &self.time {
            Some(time) => time,
            None => &settings.clock(),
        };

        if self.animate
            && let Some(out) = &self.out
        {
            let playlist = &renderer.theme().playlist;
            let recording = match self.script {
                Some(_) => record_animation::script(script, playlist, battery, &sim_settings),
                None => record_animation::first_animation(playlist, battery, &sim_settings),
            };
            out.write(&inputs, |sink| {
                record_animation::write(
                    sink,
                    out.format,
                    &recording,
                    &mut renderer,
                    clock,
                    &sim_settings,
                )
            })?;
            return Ok(ExitCode::SUCCESS);
        }
        let screenshot = if self.languages {
            language_sheet::draw(&mut renderer, clock, &sim_settings)?
        } else if self.sheet {
            contact_sheet::draw(&mut renderer, battery, clock, &sim_settings)?
        } else if let Some(scene) =
            self.select_scene(&renderer.theme().playlist, script, &sim_settings)?
        {
            let layout = renderer.layout(scene, clock)?;
            render::screenshot(&renderer, &layout, settings.pixel_format)?
        } else {
            print_stderr("the screen is off at that time");
            Bitmap::black(size)?
        };

        let (Some(reference), Some(path)) = (reference, &self.compare) else {
            self.write_image(screenshot, &inputs)?;
            return Ok(ExitCode::SUCCESS);
        };
        let Some(difference) =
            compare_images::compare(&screenshot, &reference, self.tolerance.unwrap_or(0))?
        else {
            return Ok(ExitCode::SUCCESS);
        };
        print_stderr(format_args!("{}: error: {difference}", path.display()));
        // The exit code must show that the images differ, even if writing the difference image fails.
        if let Err(error) = self.write_image(difference.image, &inputs) {
            print_stderr(format_args!("{error:#}"));
        }
        Ok(ExitCode::FAILURE)
    }

    /// Returns the scene (an animation frame, or a full-screen image such as `low`) that the options select.
    /// Returns `None` if the screen is off at the time of `--at`.
    fn select_scene(
        &self,
        playlist: &Playlist,
        script: &Script,
        sim_settings: &SimSettings,
    ) -> Result<Option<Scene>> {
        let battery = self.battery.battery();
        if let Some(ms) = self.at {
            let at = Some(Duration::from_millis(ms.into()));
            return Ok(
                Simulation::new(sim_settings, playlist.clone(), battery, script, at).last_scene()
            );
        }
        let moment = self.moment();
        let vars = Simulation::theme_vars(sim_settings, battery);
        let vars = moment.apply(vars, playlist.ease, sim_settings.policy.long_press);
        if let Some(picture) = self.picture {
            return Ok(Some(Scene::Special(picture, vars)));
        }
        if let Some(index) = self.frame
            && !vars.is_level_unknown
        {
            return Ok(Some(playlist.scene_for_frame(index, vars)));
        }
        if self.step.is_some() || moment != Moment::default() {
            ensure!(
                !vars.is_level_unknown,
                "there is no animation at an unknown level: use --picture fail"
            );
            let scenes = Vec::from_iter(playlist.cycle(vars));
            let Some((scene, _)) = scenes.get(self.step.unwrap_or(0)) else {
                let name = if self.intro { "the intro" } else { "a cycle" };
                bail!("{name} has {} with this battery", format_count(scenes.len(), "screen"));
            };
            return Ok(Some(*scene));
        }
        let scenes = Simulation::first_animation(sim_settings, playlist.settled(), battery, 1);
        let (first_scene, _) = scenes.first().context("with these settings nothing is shown")?;
        Ok(Some(*first_scene))
    }

    fn moment(&self) -> Moment {
        let duration = |ms: u32| Duration::from_millis(ms.into());
        let phase = match self.picture {
            Some(picture) => Phase::Special(picture),
            None if self.intro => Phase::Intro,
            None => Phase::Cycle,
        };
        Moment { phase, held_for: self.held.map(duration), rising_for: self.rising.map(duration) }
    }

    /// Writes `image` to the `--out` file, if there is one.
    fn write_image(&self, image: Bitmap, inputs: &[PathBuf]) -> Result<()> {
        let Some(out) = &self.out else { return Ok(()) };
        out.write(inputs, |sink| animation_encoder::write_still(sink, out.format, image))
    }
}

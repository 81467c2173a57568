//! Generates the `animation.txt` of an imported theme, with comments that help the user to edit it.

use std::{ops::Range, time::Duration};

use super::{
    options::{FrameRate, PlayMode},
    timing::Timing,
    write_images::{
        FONT_NAME, FRAME_PREFIX, INTRO_PREFIX, WrittenFrame, WrittenImages, name_and_purpose,
    },
};
use crate::{
    authoring::file_names::ImageRole,
    engine::{
        diagnostic::Escaped,
        image::{BLACK, Rgb},
    },
};

/// How long an image that is not animated is shown in each pass (cycle) of the animation.
const STILL_DURATION: Duration = Duration::from_secs(3);
/// The intended length of the whole animation. Android's default animation is about this long.
const ANIMATION_DURATION: Duration = Duration::from_secs(10);
const DEFAULT_FIT_PERCENT: u32 = 60;
/// The image roles that belong to a battery state, each with the name of that state in `if` conditions.
const STATE_ROLES: [(ImageRole, &str); 3] =
    [(ImageRole::Full, "full"), (ImageRole::Cold, "cold"), (ImageRole::Hot, "warm")];

pub fn generate(
    images: &WrittenImages,
    timing: &Timing,
    rate: Option<FrameRate>,
    background: Rgb,
) -> String {
    let [r, g, b] = background;
    let writer = AnimationTxtWriter { images, timing, rate };
    let header = vec![
        format!("# The frames were imported as {timing}."),
        "# If that is wrong, edit this file, or import again with other options.".to_owned(),
        "# Image names refer to PNG files in res/. Sizes and offsets are in pixels of those images.".to_owned(),
    ];
    let sections = [
        header,
        writer.animation_and_fit_lines(),
        if background == BLACK { Vec::new() } else { vec![format!("background: {r} {g} {b}")] },
        if timing.mode == PlayMode::Loop { writer.loop_lines() } else { writer.level_lines() },
        writer.higher_step_lines(),
        writer.state_lines(),
        writer.percentage_lines(),
        writer.special_picture_lines(),
    ];
    let paragraphs =
        sections.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n") + "\n");
    Vec::from_iter(paragraphs).join("\n")
}

struct AnimationTxtWriter<'a> {
    images: &'a WrittenImages,
    timing: &'a Timing,
    rate: Option<FrameRate>,
}

impl AnimationTxtWriter<'_> {
    fn frame_duration(&self, index: usize) -> Duration {
        if let Some(FrameRate(rate)) = self.rate {
            return Duration::from_secs_f64(1.0 / rate);
        }
        if let Some(duration) = self.timing.frames[index].duration {
            return duration;
        }
        if self.timing.mode == PlayMode::Loop
            && let Some(duration) = self.images.frames[index].duration
        {
            return duration;
        }
        let count = self.images.frames.len() as u64;
        if count == 1 {
            return STILL_DURATION;
        }
        match self.timing.mode {
            PlayMode::Loop => Duration::from_millis(if count < 24 { 80 } else { 33 }),
            PlayMode::Steps => Duration::from_millis((4500 / count).clamp(50, 750)),
            PlayMode::Levels => STILL_DURATION,
        }
    }

    fn format_duration(&self, index: usize) -> String {
        match self.rate {
            Some(FrameRate(rate)) => format!("{rate}fps"),
            None => {
                let ms = self.frame_duration(index).as_secs_f64() * 1000.0;
                let fps = 1000.0 / ms;
                // Whole milliseconds would turn 60 frames per second into 59.
                let is_whole = |value: f64| (value - value.round()).abs() < 0.001;
                if !is_whole(ms) && is_whole(fps) && (1.0..=1000.0).contains(&fps) {
                    format!("{fps:.0}fps")
                } else {
                    format!("{ms:.0}")
                }
            }
        }
    }

    /// Returns true if the frames have the size and shape of a screen. Such frames include their own margins.
    fn is_full_screen(&self) -> bool {
        let size = self.images.frame_size;
        let aspect_ratio = f64::from(size.longer_side()) / f64::from(size.shorter_side());
        size.longer_side() >= 800 && (1.5..=2.6).contains(&aspect_ratio)
    }

    fn animation_and_fit_lines(&self) -> Vec<String> {
        let cycle_duration = match self.timing.mode {
            PlayMode::Loop => (self.timing.intro_count..self.images.frames.len())
                .map(|index| self.frame_duration(index))
                .sum(),
            PlayMode::Steps => ANIMATION_DURATION / 3,
            PlayMode::Levels => self.frame_duration(0),
        };
        let cycles = (ANIMATION_DURATION.as_secs_f64() / cycle_duration.as_secs_f64())
            .round()
            .clamp(1.0, 100.0);
        let first_frame_repeats = if self.timing.mode == PlayMode::Steps { 2 } else { 1 };
        // Frames that show the battery level, and full-screen frames, are not scaled, because a vendor drew
        // them for one device.
        let is_scaled = self.timing.mode == PlayMode::Loop && !self.is_full_screen();
        let comment_marker = if is_scaled { "" } else { "# " };
        vec![
            "# The number of cycles, and the duration multiplier for the first frame of each cycle.".to_owned(),
            format!("animation: {cycles} {first_frame_repeats}"),
            "# `fit:` scales the frames so that their longer side is this percentage of the screen's shorter \
             side."
                .to_owned(),
            format!("{comment_marker}fit: {}", self.fit_percent()),
        ]
    }

    /// Returns the default `fit:` value, or less if the percentage text would be outside a square screen.
    fn fit_percent(&self) -> u32 {
        let (y, height) = self.percentage_offset_and_height();
        (96 * self.images.frame_size.longer_side() / (2 * y + height)).clamp(1, DEFAULT_FIT_PERCENT)
    }

    /// Returns the battery states for which an image was imported.
    fn states_with_image(&self) -> impl Iterator<Item = (ImageRole, &'static str)> {
        STATE_ROLES.into_iter().filter(|(role, _)| self.images.role_image_sizes.contains_key(role))
    }

    /// Returns an `if` clause that requires `extra_term`, and excludes the battery states that have their own
    /// image. Returns an empty string if there are no terms.
    fn frame_condition(&self, extra_term: Option<&str>) -> String {
        let mut terms = Vec::new();
        if let Some(term) = extra_term {
            terms.push(term.to_owned());
        }
        terms.extend(self.states_with_image().map(|(_, state)| format!("!{state}")));
        if terms.is_empty() { String::new() } else { format!(" if {}", terms.join(" ")) }
    }

    fn loop_lines(&self) -> Vec<String> {
        let frames = &self.images.frames;
        let intro_count = self.timing.intro_count;
        let mut lines = vec!["# frames: TIME MIN_LEVEL MAX_LEVEL PATTERN".to_owned()];
        lines.extend(self.sequence_lines(0..intro_count, INTRO_PREFIX, "intro charging"));
        let is_animated = frames.len() > intro_count + 1;
        if is_animated {
            lines.extend(self.sequence_lines(intro_count..frames.len(), FRAME_PREFIX, "charging"));
        }
        if let Some(WrittenFrame { name, .. }) = self.images.still_frame(intro_count) {
            let condition =
                self.frame_condition(if is_animated { Some("!charging") } else { None });
            lines.push(format!("frames: {} 0 100 {name}{condition}", STILL_DURATION.as_millis()));
        }
        lines
    }

    /// Returns one line with a pattern if the frames have the same duration, and else one line for each frame.
    fn sequence_lines(&self, indexes: Range<usize>, prefix: &str, condition: &str) -> Vec<String> {
        let durations = Vec::from_iter(indexes.clone().map(|index| self.format_duration(index)));
        let format_line = |duration: &String, name: &str| {
            format!("frames: {duration} 0 100 {name} if {condition}")
        };
        if let Some(first) = durations.first()
            && durations.iter().all(|duration| duration == first)
        {
            return vec![format_line(first, &format!("{prefix}*"))];
        }
        let frames = durations.iter().zip(&self.images.frames[indexes]);
        frames.map(|(duration, frame)| format_line(duration, &frame.name)).collect()
    }

    fn level_lines(&self) -> Vec<String> {
        let mut lines = vec![
            "# The image for each range of battery levels. frames: TIME MIN_LEVEL MAX_LEVEL NAME"
                .to_owned(),
        ];
        let timings = &self.timing.frames;
        let condition = self.frame_condition(None);
        for (index, (frame, timing)) in self.images.frames.iter().zip(timings).enumerate() {
            let min_level = timing.min_level;
            let next = timings[index..].iter().find(|later| later.min_level > min_level);
            let max_level = next.map_or(100, |next| next.min_level - 1);
            let duration = self.format_duration(index);
            let name = &frame.name;
            let source_name = Escaped(&frame.source_name);
            lines.push(format!(
                "frames: {duration} {min_level} {max_level} {name}{condition}  # {source_name}"
            ));
        }
        lines
    }

    fn higher_step_lines(&self) -> Vec<String> {
        if self.timing.mode != PlayMode::Steps {
            return Vec::new();
        }
        let mut lines = Vec::new();
        for (index, (frame, timing)) in
            self.images.frames.iter().zip(&self.timing.frames).enumerate()
        {
            if let Some(max_level) = timing.min_level.checked_sub(1) {
                let duration = self.format_duration(index);
                lines.push(format!("frames: {duration} 0 {max_level} {} if charging", frame.name));
            }
        }
        with_comment(
            "# While charging, the images of the higher levels play after the current level's image.",
            lines,
        )
    }

    fn state_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (role, state) in self.states_with_image() {
            let (name, _) = name_and_purpose(role);
            if self.images.role_image_sizes.get(&role) == Some(&self.images.frame_size) {
                lines.push(format!(
                    "frames: {} 0 100 {name} if {state}",
                    STILL_DURATION.as_millis()
                ));
            } else {
                lines.push(format!("layer: c c {name} if {state}"));
            }
        }
        with_comment("# These battery states have their own images.", lines)
    }

    /// Returns how far below the screen's centre the percentage is drawn, and its font height, in pixels.
    fn percentage_offset_and_height(&self) -> (u32, u32) {
        let WrittenImages { frame_size, font, role_image_sizes, .. } = self.images;
        let height = match font {
            Some(font) => font.height,
            None => {
                let divisor = if self.is_full_screen() { 20 } else { 6 };
                (frame_size.longer_side() / divisor).max(1)
            }
        };
        if self.is_full_screen() {
            return (frame_size.height * 3 / 8, height);
        }
        let state_sizes =
            self.states_with_image().filter_map(|(role, _)| role_image_sizes.get(&role));
        let tallest_image = state_sizes.map(|size| size.height).fold(frame_size.height, u32::max);
        (tallest_image / 2 + height, height)
    }

    fn percentage_lines(&self) -> Vec<String> {
        let (y, height) = self.percentage_offset_and_height();
        let line = match &self.images.font {
            Some(font) => {
                let [r, g, b] = font.colour;
                let sign = if font.has_percent_sign { "%" } else { "" };
                format!("text: c c+{y} {r} {g} {b} 255 {FONT_NAME} \"{{level}}{sign}\"")
            }
            None => {
                // Looping frames do not show the battery level, so they need the percentage line. In other
                // modes it is commented out.
                let comment_marker = if self.timing.mode == PlayMode::Loop { "" } else { "# " };
                format!("{comment_marker}percent_display: c c+{y} 255 255 255 255 builtin:{height}")
            }
        };
        vec!["# The battery percentage: X Y R G B A FONT".to_owned(), line]
    }

    fn special_picture_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for role in [ImageRole::Fail, ImageRole::Low, ImageRole::Hot, ImageRole::Empty] {
            if self.images.role_image_sizes.contains_key(&role) {
                let (name, _) = name_and_purpose(role);
                lines.push(format!("{name}: {name}"));
            }
        }
        with_comment(
            "# Warning screens, such as for a low or hot battery. Each is shown instead of everything above.",
            lines,
        )
    }
}

/// Puts `comment` before `lines`, unless there are no lines.
fn with_comment(comment: &str, mut lines: Vec<String>) -> Vec<String> {
    if !lines.is_empty() {
        lines.insert(0, comment.to_owned());
    }
    lines
}

//! Pre-renders a theme with layers or `if` conditions into the plain frames that Android's charger can play.
//!
//! Android's charger selects frames only by the battery level, and keeps every frame in memory. So only the
//! state `charging` is rendered. The levels are divided into as many ranges as fit into the memory limit,
//! and each range gets its own cycle of frames.

use std::{error::Error, fmt, ops::RangeInclusive, time::Duration};

use anyhow::Result;

use crate::{
    authoring::{progress, strip_frames::StripFrames},
    engine::{
        charger::{Frame, Level, Playlist, Policy, Scene, ThemeVars},
        geometry::{Rect, Size},
        image::limits::{self, MAX_FRAMES, MAX_PIXELS},
        render::{self, BufferContents, FormatOverride, Renderer, TimeOfDay},
        theme::{Theme, position::ProgressSource, text_template::Placeholder},
    },
};

/// A stride of N keeps every Nth frame. This one is so large that it keeps only the animation's first frame.
const STILL_IMAGE_STRIDE: usize = MAX_FRAMES;
/// With all frames, a range of levels is at most this wide.
const FULL_MOTION_WIDTH: u8 = 10;
/// What is given up to fit into memory, in order. Each entry is the widest range of levels, and the fewest frames
/// in a cycle. Frames are dropped before the next entry is tried.
const COMPROMISES: [(u8, usize); 4] = [(FULL_MOTION_WIDTH, 4), (20, 3), (25, 2), (100, 1)];
const BYTES_PER_PIXEL: u64 = 4;

/// The error for a memory limit that is too low even for still images.
#[derive(Debug)]
pub struct TooLittleMemory {
    pub needed_megabytes: u64,
}

impl fmt::Display for TooLittleMemory {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "even still images need {} MB on this screen: raise --max-memory",
            self.needed_megabytes
        )
    }
}

impl Error for TooLittleMemory {}

pub struct Prerendered {
    pub frames: StripFrames,
    pub playlist: Playlist,
    /// True if text with `{level}` is drawn into the frames. That needs separate frames for each level.
    pub includes_level_text: bool,
    pub notes: Vec<String>,
}

/// Returns the theme variables that `level` is rendered with. The state is `charging`, or `full` at 100.
pub fn vars_at_level(level: u8, policy: &Policy) -> ThemeVars {
    let level = Level::clamped(level.into());
    ThemeVars {
        language: policy.language,
        can_boot: level >= policy.boot_min_cap,
        ..ThemeVars::charging(level)
    }
}

/// Returns the placeholders of the text that an element shows, which are none for an image. Returns `None`
/// for a text that is not drawn, for example because a value is unknown.
pub fn shown_placeholders(
    renderer: &mut Renderer,
    element: usize,
    vars: &ThemeVars,
) -> Option<Vec<Placeholder>> {
    if renderer.theme().elements[element].text().is_none() {
        return Some(Vec::new());
    }
    Some(renderer.shown_template(element, vars)?.placeholders().collect())
}

/// Returns the smallest centred rectangle that contains `drawn`, because Android centres each image.
pub fn centred_crop(drawn: Rect, screen: Size) -> Rect {
    let drawn = drawn.union(Rect::centred(Size::new(1, 1), screen));
    let screen = Rect::from_size(screen);
    let margin_x = drawn.left.min(screen.right - drawn.right);
    let margin_y = drawn.top.min(screen.bottom - drawn.bottom);
    Rect {
        left: margin_x,
        top: margin_y,
        right: screen.right - margin_x,
        bottom: screen.bottom - margin_y,
    }
}

/// `renderer` must not be rotated, and its viewport must cover its whole screen.
pub fn prerender(renderer: &mut Renderer, policy: &Policy, max_bytes: u64) -> Result<Prerendered> {
    let mut prerenderer = Prerenderer { renderer, policy, max_bytes, includes_level_text: true };
    let mut contents = prerenderer.contents();
    let mut crop = prerenderer.crop_rect(&contents)?;
    if contents.iter().any(|content| content.has_level_text) {
        let plan = prerenderer.plan(&contents, crop, 1, 1);
        if prerenderer.fits(&plan) {
            return prerenderer.draw(&plan);
        }
        prerenderer.includes_level_text = false;
        contents = prerenderer.contents();
        crop = prerenderer.crop_rect(&contents)?;
    }
    let Some(plan) = prerenderer.best_plan(&contents, crop) else {
        let smallest = prerenderer.plan(&contents, crop, 100, STILL_IMAGE_STRIDE);
        limits::check_pixel_count(smallest.pixel_count())?;
        return Err(TooLittleMemory { needed_megabytes: smallest.megabytes() }.into());
    };
    let full_motion = prerenderer.plan(&contents, crop, FULL_MOTION_WIDTH, 1);
    let mut prerendered = prerenderer.draw(&plan)?;
    if plan.stride > 1 {
        prerendered.notes.push(dropped_frames_note(&plan, longest_cycle(&contents), &full_motion));
    }
    Ok(prerendered)
}

fn longest_cycle(contents: &[LevelContent]) -> usize {
    contents.iter().map(|content| content.frames.len()).fold(1, usize::max)
}

fn dropped_frames_note(plan: &Plan, cycle_length: usize, full_motion: &Plan) -> String {
    let kept = cycle_length.div_ceil(plan.stride);
    let megabytes = full_motion.megabytes();
    let advice = if full_motion.is_within_theme_limits() {
        format!("full motion needs {megabytes} MB: raise --max-memory to that")
    } else {
        format!(
            "full motion would need {megabytes} MB in {} frames, which is more than a theme may have",
            full_motion.frame_count
        )
    };
    format!("omitted all but {kept} of the {cycle_length} frames of a cycle; {advice}")
}

struct Prerenderer<'a> {
    renderer: &'a mut Renderer,
    policy: &'a Policy,
    max_bytes: u64,
    includes_level_text: bool,
}

struct Plan {
    /// The part of the screen that the exported frames cover. It is centred on the screen.
    crop: Rect,
    level_ranges: Vec<RangeInclusive<u8>>,
    stride: usize,
    frame_count: usize,
}

impl Plan {
    fn pixel_count(&self) -> u64 {
        self.crop.size().area() * self.frame_count as u64
    }

    fn megabytes(&self) -> u64 {
        (self.pixel_count() * BYTES_PER_PIXEL).div_ceil(1_000_000)
    }

    fn is_within_theme_limits(&self) -> bool {
        self.frame_count <= MAX_FRAMES && self.pixel_count() <= MAX_PIXELS
    }
}

/// The indexes of the frames and elements (such as layers and texts) that are drawn at one battery level. Two
/// levels with equal content differ only in how far their `gauge:` images are filled.
#[derive(PartialEq)]
struct LevelContent {
    frames: Vec<Option<usize>>,
    elements: Vec<usize>,
    has_level_text: bool,
}

impl Prerenderer<'_> {
    fn theme(&self) -> &Theme {
        self.renderer.theme()
    }

    fn cycle(&self, level: u8) -> Vec<(Scene, Duration)> {
        self.theme().playlist.cycle(vars_at_level(level, self.policy)).collect()
    }

    fn content_at(&mut self, level: u8) -> LevelContent {
        let frame_index = |(scene, _): (Scene, _)| match scene {
            Scene::Frame { index, .. } => index,
            Scene::Special(..) => None,
        };
        let vars = vars_at_level(level, self.policy);
        let frames = self.cycle(level).into_iter().map(frame_index).collect();
        let mut content = LevelContent { frames, elements: Vec::new(), has_level_text: false };
        for index in 0..self.theme().elements.len() {
            let element = &self.theme().elements[index];
            if !self.theme().is_visible(index, &vars)
                || element.kind.is_clock_or_percentage()
                || element.progress_source == ProgressSource::Hold
            {
                continue;
            }
            let Some(placeholders) = shown_placeholders(self.renderer, index, &vars) else {
                continue;
            };
            let is_constant = |placeholder: &Placeholder| {
                *placeholder == Placeholder::Level && self.includes_level_text
            };
            if placeholders.iter().all(is_constant) {
                content.elements.push(index);
                content.has_level_text |= !placeholders.is_empty();
            }
        }
        content
    }

    fn layout(&mut self, scene: Scene, content: &LevelContent) -> Result<render::Layout> {
        let clock = TimeOfDay::default();
        let is_drawn = |index| content.elements.contains(&index);
        Ok(self.renderer.layout_filtered(scene, &clock, &is_drawn)?)
    }

    fn contents(&mut self) -> Vec<LevelContent> {
        (0..=100).map(|level| self.content_at(level)).collect()
    }

    fn plan(&self, contents: &[LevelContent], crop: Rect, width: u8, stride: usize) -> Plan {
        let level_ranges = self.level_ranges(contents, width);
        let cycle_length = |range: &RangeInclusive<u8>| {
            contents[usize::from(*range.start())].frames.len().div_ceil(stride)
        };
        Plan {
            crop,
            stride,
            frame_count: level_ranges.iter().map(cycle_length).sum(),
            level_ranges,
        }
    }

    fn fits(&self, plan: &Plan) -> bool {
        plan.is_within_theme_limits() && plan.pixel_count() * BYTES_PER_PIXEL <= self.max_bytes
    }

    /// Returns the most detailed plan that fits into the memory limit.
    fn best_plan(&self, contents: &[LevelContent], crop: Rect) -> Option<Plan> {
        let cycle_length = longest_cycle(contents);
        for (max_width, min_frames) in COMPROMISES {
            let min_frames = min_frames.min(cycle_length);
            let max_frames = if min_frames == 1 { 1 } else { cycle_length };
            // Each of these strides gives another number of frames.
            let mut strides = Vec::from_iter(
                (min_frames..=max_frames).rev().map(|frames| cycle_length.div_ceil(frames)),
            );
            strides.dedup();
            strides.retain(|stride| cycle_length.div_ceil(*stride) >= min_frames);
            for stride in strides {
                let mut plans =
                    (1..=max_width).map(|width| self.plan(contents, crop, width, stride));
                if let Some(plan) = plans.find(|plan| self.fits(plan)) {
                    return Some(plan);
                }
            }
        }
        None
    }

    /// Returns the smallest centred rectangle that contains everything that is drawn at any level.
    fn crop_rect(&mut self, contents: &[LevelContent]) -> Result<Rect> {
        let mut drawn = Rect::EMPTY;
        for (level, content) in (0..).zip(contents) {
            for (scene, _) in self.cycle(level) {
                let layout = self.layout(scene, content)?;
                let rect =
                    render::damage_rect(self.renderer, &BufferContents::Black, Some(&layout));
                drawn = drawn.union(rect);
            }
        }
        Ok(centred_crop(drawn, self.renderer.screen_size()))
    }

    /// Divides the battery levels into ranges that can share their frames. A new range starts where the
    /// content changes. While a gauge or an `A..B` position is visible, a new range also starts every `width` levels and
    /// at 100. The first range is divided further, or a gauge would be empty in all of it.
    fn level_ranges(&self, contents: &[LevelContent], width: u8) -> Vec<RangeInclusive<u8>> {
        let needs_every_level = contents.iter().any(|content| content.has_level_text);
        let is_gauge = |index: &usize| self.theme().elements[*index].shows_progress();
        let are_in_same_range = |previous: &u8, level: &u8| {
            let content = &contents[usize::from(*level)];
            let gauge_moves = content.elements.iter().any(is_gauge)
                && (level.is_multiple_of(width) || [1, width / 2, 100].contains(level));
            *content == contents[usize::from(*previous)] && !gauge_moves && !needs_every_level
        };
        let levels = Vec::from_iter(0..=100);
        levels.chunk_by(are_in_same_range).map(|range| range[0]..=range[range.len() - 1]).collect()
    }

    /// Draws each range of battery levels at its lowest level, so that a `gauge:` image never shows more than
    /// the real level.
    fn draw(mut self, plan: &Plan) -> Result<Prerendered> {
        let cycles = self.theme().playlist.cycles;
        let mut playlist = Playlist { cycles, first_frame_repeats: 1, ..Playlist::default() };
        let mut frames = StripFrames::default();
        for range in progress::track("drawing", plan.level_ranges.iter()) {
            let (min_level, max_level) = (*range.start(), *range.end());
            let content = self.content_at(min_level);
            let mut elapsed = Duration::ZERO;
            for scenes in self.cycle(min_level).chunks(plan.stride) {
                let layout = self.layout(scenes[0].0, &content)?;
                let screenshot = render::screenshot(self.renderer, &layout, FormatOverride::None)?;
                frames.add(&screenshot.crop(plan.crop))?;
                // Android's durations are whole milliseconds. Rounding the running total, and not each
                // duration, keeps the total length of the animation.
                let start_ms = elapsed.as_millis();
                for (_, duration) in scenes {
                    elapsed = elapsed.saturating_add(*duration);
                }
                let duration_ms = (elapsed.as_millis() - start_ms).min(i32::MAX as u128);
                let duration = Duration::from_millis(duration_ms as u64);
                playlist.frames.push(Frame::new(duration, min_level.into()..=max_level.into()));
            }
        }
        let notes = vec![format!(
            "pre-rendered the state `charging` (`full` at level 100) for {} level ranges",
            plan.level_ranges.len()
        )];
        Ok(Prerendered { frames, playlist, includes_level_text: self.includes_level_text, notes })
    }
}

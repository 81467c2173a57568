//! Pre-renders a theme with layers or `if` conditions into the plain frames that Android's charger can play.
//!
//! Android's charger selects frames only by the battery level, and keeps every frame in memory. So only the
//! state `charging` is rendered. The levels are divided into as many ranges as fit into the memory limit,
//! and each range gets its own cycle of frames.

use std::{ops::RangeInclusive, time::Duration};

use anyhow::{Result, bail};

use crate::{
    authoring::{progress, strip_frames::StripFrames},
    engine::{
        charger::{Frame, Level, Playlist, Policy, Scene, ThemeVars},
        geometry::{Rect, Size},
        image::limits::{MAX_FRAMES, MAX_PIXELS},
        render::{self, BufferContents, FormatOverride, Renderer, TimeOfDay},
        theme::{Theme, position::ProgressSource, text_template::Placeholder},
    },
};

/// If more battery levels than this would have to share their frames to fit into memory, frames are dropped
/// from the animation instead.
const MAX_RANGE_WIDTH: u8 = 10;
/// A stride of N keeps every Nth frame. This one is so large that it keeps only the animation's first frame.
const STILL_IMAGE_STRIDE: usize = MAX_FRAMES;
/// A stride of N keeps every Nth frame. A stride above 3 would look jerky, so a still image is used instead.
const STRIDES: [usize; 4] = [1, 2, 3, STILL_IMAGE_STRIDE];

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
    let mut plan = prerenderer.make_plan()?;
    if plan.is_none() {
        prerenderer.includes_level_text = false;
        plan = prerenderer.make_plan()?;
    }
    let Some(plan) = plan else {
        bail!(
            "the export exceeds the memory limit even with one frame for each level range: \
             raise --max-memory, or lower --size"
        );
    };
    prerenderer.draw(&plan)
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

    /// Returns the most detailed plan (which battery levels and frames to render) that fits into the memory
    /// limit, or `None` if no plan fits.
    fn make_plan(&mut self) -> Result<Option<Plan>> {
        let contents = Vec::from_iter((0..=100).map(|level| self.content_at(level)));
        let crop = self.crop_rect(&contents)?;
        let max_frames_in_memory = (self.max_bytes / 4).min(MAX_PIXELS) / crop.size().area();
        let needs_every_level = contents.iter().any(|content| content.has_level_text);
        for stride in STRIDES {
            let max_width = if stride == STILL_IMAGE_STRIDE { 100 } else { MAX_RANGE_WIDTH };
            for width in 1..=max_width {
                let level_ranges = self.level_ranges(&contents, width, needs_every_level);
                let mut frame_count = 0;
                for range in &level_ranges {
                    frame_count +=
                        contents[usize::from(*range.start())].frames.len().div_ceil(stride);
                }
                if frame_count as u64 <= max_frames_in_memory && frame_count <= MAX_FRAMES {
                    return Ok(Some(Plan { crop, level_ranges, stride }));
                }
                if needs_every_level {
                    return Ok(None);
                }
            }
        }
        Ok(None)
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
    /// at 100.
    fn level_ranges(
        &self,
        contents: &[LevelContent],
        width: u8,
        needs_every_level: bool,
    ) -> Vec<RangeInclusive<u8>> {
        let is_gauge = |index: &usize| self.theme().elements[*index].shows_progress();
        let are_in_same_range = |previous: &u8, level: &u8| {
            let content = &contents[usize::from(*level)];
            let gauge_moves = content.elements.iter().any(is_gauge)
                && (level.is_multiple_of(width) || *level == 100);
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
        let mut has_dropped_frames = false;
        for range in progress::track("drawing", plan.level_ranges.iter()) {
            let (min_level, max_level) = (*range.start(), *range.end());
            let content = self.content_at(min_level);
            let mut elapsed = Duration::ZERO;
            for scenes in self.cycle(min_level).chunks(plan.stride) {
                let layout = self.layout(scenes[0].0, &content)?;
                let screenshot = render::screenshot(self.renderer, &layout, FormatOverride::None)?;
                frames.add(&screenshot.crop(plan.crop))?;
                has_dropped_frames |= scenes.len() > 1;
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
        let mut notes = vec![format!(
            "pre-rendered the state `charging` (`full` at level 100) for {} level ranges",
            plan.level_ranges.len()
        )];
        if has_dropped_frames {
            let omitted = match plan.stride {
                STILL_IMAGE_STRIDE => "all frames except the first of each cycle".to_owned(),
                stride => format!("all except one of every {stride} frames"),
            };
            notes.push(format!("omitted {omitted}: to keep more frames, raise --max-memory"));
        }
        Ok(Prerendered { frames, playlist, includes_level_text: self.includes_level_text, notes })
    }
}

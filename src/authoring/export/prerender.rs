//! A layered theme, drawn out into the plain frames that Android's charger plays.
//!
//! That charger knows only the level, and holds every frame in memory. So the state is `charging`,
//! and each step of levels gets a cycle of its own, for as many steps as there is room.

use std::{ops::RangeInclusive, time::Duration};

use anyhow::{Result, bail};

use crate::{
    authoring::{progress, strip_frames::StripFrames},
    engine::{
        charger::{Frame, Level, Playlist, Policy, Scene, ThemeVars},
        geometry::{Rect, Size},
        image::limits::{MAX_FRAMES, MAX_PIXELS},
        render::{self, BufferContents, FormatOverride, Renderer, TimeOfDay},
        theme::{
            Theme,
            spec::{ElementContent, Placement},
            template::Placeholder,
        },
    },
};

/// Motion gives way before steps get wider than this many levels.
const WIDEST_STEP: u8 = 10;
/// Of so many frames, one is kept. With fewer the motion would jerk, so the last is a still.
const STRIDES: [usize; 4] = [1, 2, 3, MAX_FRAMES];

pub struct Prerendered {
    pub frames: StripFrames,
    pub playlist: Playlist,
    /// Whether words with `{level}` are in the frames. They are only where each level has its own.
    pub has_level_words: bool,
    pub remarks: Vec<String>,
}

/// The facts that are baked. A charge that has come to 100 is `full`.
pub fn facts_at(level: u8, policy: &Policy) -> ThemeVars {
    let level = Level::clamped(level.into());
    ThemeVars {
        language: policy.language,
        can_boot: level >= policy.boot_min_cap,
        ..ThemeVars::charging(level)
    }
}

/// `stage` is upright, and all of its screen is room.
pub fn prerender(stage: &mut Renderer, policy: &Policy, most_bytes: u64) -> Result<Prerendered> {
    let mut oven = Prerenderer { stage, policy, most_bytes, has_level_words: true };
    let mut plan = oven.plan()?;
    if plan.is_none() {
        oven.has_level_words = false;
        plan = oven.plan()?;
    }
    let Some(plan) = plan else {
        bail!(
            "not even one frame for each range of levels fits: raise --max-memory, or lower --size"
        );
    };
    oven.draw(&plan)
}

struct Prerenderer<'a> {
    stage: &'a mut Renderer,
    policy: &'a Policy,
    most_bytes: u64,
    has_level_words: bool,
}

struct Plan {
    /// Centred on the screen.
    part: Rect,
    steps: Vec<RangeInclusive<u8>>,
    stride: usize,
}

/// What a level shows, but for how far its gauges go.
#[derive(PartialEq)]
struct LevelContent {
    frames: Vec<Option<usize>>,
    elements: Vec<usize>,
}

impl Prerenderer<'_> {
    fn theme(&self) -> &Theme {
        self.stage.theme()
    }

    fn cycle(&self, level: u8) -> Vec<(Scene, Duration)> {
        self.theme().playlist.cycle(facts_at(level, self.policy)).collect()
    }

    fn sight(&self, level: u8) -> LevelContent {
        let index = |(scene, _): (Scene, _)| {
            if let Scene::Frame { index, .. } = scene { index } else { None }
        };
        let facts = facts_at(level, self.policy);
        let is_baked =
            |element: &usize| self.theme().is_visible(*element, &facts) && self.takes(*element);
        LevelContent {
            frames: self.cycle(level).into_iter().map(index).collect(),
            elements: (0..self.theme().elements.len()).filter(is_baked).collect(),
        }
    }

    fn takes(&self, element: usize) -> bool {
        let element = &self.theme().elements[element];
        let is_fixed = |value| value == Placeholder::Level && self.has_level_words;
        !element.kind.is_android_field()
            && element.text().is_none_or(|it| it.template.placeholders().all(is_fixed))
    }

    fn layout(&mut self, scene: Scene, sight: &LevelContent) -> Result<render::Layout> {
        let clock = TimeOfDay::default();
        Ok(self
            .stage
            .layout_filtered(scene, &clock, &|element| sight.elements.contains(&element))?)
    }

    fn plan(&mut self) -> Result<Option<Plan>> {
        let sights = Vec::from_iter((0..=100).map(|level| self.sight(level)));
        let part = self.lit_part(&sights)?;
        let room = (self.most_bytes / 4).min(MAX_PIXELS) / part.size().area();
        let shown = sights.iter().flat_map(|sight| &sight.elements);
        let needs_every_level = shown.map(|it| &self.theme().elements[*it]).any(|element| {
            element.text().is_some_and(|line| line.template.placeholders().next().is_some())
        });
        for stride in STRIDES {
            let widest = if stride == MAX_FRAMES { 100 } else { WIDEST_STEP };
            for width in 1..=widest {
                let steps = self.steps(&sights, width, needs_every_level);
                let length = |step: &RangeInclusive<u8>| {
                    sights[usize::from(*step.start())].frames.len().div_ceil(stride)
                };
                let count: usize = steps.iter().map(length).sum();
                if count as u64 <= room && count <= MAX_FRAMES {
                    return Ok(Some(Plan { part, steps, stride }));
                } else if needs_every_level {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    /// Android centres a frame, so this reaches as far to each side as to the other.
    fn lit_part(&mut self, sights: &[LevelContent]) -> Result<Rect> {
        let mut lit = Rect::centred(Size::new(1, 1), self.stage.screen_size());
        for (level, sight) in (0..).zip(sights) {
            for (scene, _) in self.cycle(level) {
                let layout = self.layout(scene, sight)?;
                lit = lit.union(render::damage_rect(
                    self.stage,
                    &BufferContents::Black,
                    Some(&layout),
                ));
            }
        }
        let screen = Rect::from_size(self.stage.screen_size());
        let across = lit.left.min(screen.right - lit.right);
        let down = lit.top.min(screen.bottom - lit.bottom);
        Ok(Rect {
            left: across,
            top: down,
            right: screen.right - across,
            bottom: screen.bottom - down,
        })
    }

    fn steps(
        &self,
        sights: &[LevelContent],
        width: u8,
        needs_every_level: bool,
    ) -> Vec<RangeInclusive<u8>> {
        let is_gauge = |element: &usize| {
            matches!(
                self.theme().elements[*element].content,
                ElementContent::Images(_, Placement::At { gauge: Some(_), .. })
            )
        };
        let are_one_step = |before: &u8, level: &u8| {
            let sight = &sights[usize::from(*level)];
            let gauge_moves = sight.elements.iter().any(is_gauge)
                && (level.is_multiple_of(width) || *level == 100);
            *sight == sights[usize::from(*before)] && !gauge_moves && !needs_every_level
        };
        let levels = Vec::from_iter(0..=100);
        levels.chunk_by(are_one_step).map(|step| step[0]..=step[step.len() - 1]).collect()
    }

    /// A step shows its lowest level, so that no gauge promises too much.
    fn draw(mut self, Plan { part, steps, stride }: &Plan) -> Result<Prerendered> {
        let cycles = self.theme().playlist.cycles;
        let mut playlist = Playlist { cycles, first_frame_repeats: 1, ..Playlist::default() };
        let (mut frames, mut is_thinned) = (StripFrames::default(), false);
        for step in progress::track("drawing", steps.iter()) {
            let (sight, mut elapsed) = (self.sight(*step.start()), Duration::ZERO);
            for run in self.cycle(*step.start()).chunks(*stride) {
                let layout = self.layout(run[0].0, &sight)?;
                frames.add(
                    &render::screenshot(self.stage, &layout, FormatOverride::None)?.crop(*part),
                )?;
                is_thinned |= run.len() > 1;
                // Android's times are whole milliseconds, and a cycle is to keep its length.
                let start = elapsed.as_millis();
                elapsed = run.iter().map(|(_, time)| *time).fold(elapsed, Duration::saturating_add);
                let time = Duration::from_millis(
                    (elapsed.as_millis() - start).min(i32::MAX as u128) as u64,
                );
                playlist
                    .frames
                    .push(Frame::new(time, (*step.start()).into()..=(*step.end()).into()));
            }
        }
        let mut remarks = vec![format!(
            "baked the state `charging`, and `full` for level 100, in {} steps of level",
            steps.len()
        )];
        if is_thinned {
            let lost = match *stride {
                MAX_FRAMES => "the motion".to_owned(),
                stride => format!("all but one in {stride} frames"),
            };
            remarks.push(format!("left out {lost}: for more, raise --max-memory"));
        }
        Ok(Prerendered { frames, playlist, has_level_words: self.has_level_words, remarks })
    }
}

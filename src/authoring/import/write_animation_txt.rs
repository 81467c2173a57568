//! The description of an imported theme, written to be read and corrected.

use std::time::Duration;

use super::{
    options::{FrameRate, PlayMode},
    timing::Timing,
    write_images::{FONT, FRAME, WrittenImages, part_of},
};
use crate::{authoring::file_names::ImageRole, engine::diagnostic::Escaped};

/// How long a picture that does not move stands, in each cycle.
const STILL: Duration = Duration::from_secs(3);
/// About as long as Android's own.
const SHOWING: Duration = Duration::from_secs(10);
const USUAL_FIT: u32 = 60;
const STATES: [(ImageRole, &str); 3] =
    [(ImageRole::Full, "full"), (ImageRole::Cold, "cold"), (ImageRole::Hot, "warm")];

pub fn animation_txt(written: &WrittenImages, pace: &Timing, rate: Option<FrameRate>) -> String {
    let wording = AnimationTxtWriter { written, pace, rate };
    let head = vec![
        format!("# The frames were taken for {pace}."),
        "# Correct what is wrong here, or import again with --as, --fps or --only.".to_owned(),
        "# Names are PNG files in res/. Sizes and offsets are in their pixels.".to_owned(),
    ];
    let frames = if pace.mode == PlayMode::Loop { wording.looping() } else { wording.by_level() };
    let parts = [
        head,
        wording.timing(),
        frames,
        wording.rising(),
        wording.states(),
        wording.percentage(),
        wording.specials(),
    ];
    let paragraphs = parts.iter().filter(|lines| !lines.is_empty()).map(|it| it.join("\n") + "\n");
    Vec::from_iter(paragraphs).join("\n")
}

struct AnimationTxtWriter<'a> {
    written: &'a WrittenImages,
    pace: &'a Timing,
    rate: Option<FrameRate>,
}

impl AnimationTxtWriter<'_> {
    fn time(&self, index: usize) -> Duration {
        let count = self.written.frames.len() as u64;
        let usual = match self.pace.mode {
            _ if count == 1 => STILL,
            PlayMode::Loop => Duration::from_millis(if count < 24 { 80 } else { 33 }),
            PlayMode::Steps => Duration::from_millis((4500 / count).clamp(50, 750)),
            PlayMode::Levels => STILL,
        };
        let own = self.written.frames[index].time.filter(|_| self.pace.mode == PlayMode::Loop);
        let wished = self.rate.map(|FrameRate(rate)| Duration::from_secs_f64(1.0 / rate));
        wished.or(self.pace.frames[index].time).or(own).unwrap_or(usual)
    }

    fn time_word(&self, index: usize) -> String {
        match self.rate {
            Some(FrameRate(rate)) => format!("{rate}fps"),
            None => format!("{:.0}", self.time(index).as_secs_f64() * 1000.0),
        }
    }

    /// Art that was drawn for a whole screen has its own margins.
    fn is_whole_screen(&self) -> bool {
        let size = self.written.size;
        size.longer_side() >= 800 && 2 * size.longer_side() >= 3 * size.shorter_side()
    }

    fn timing(&self) -> Vec<String> {
        let cycle = match self.pace.mode {
            PlayMode::Loop => (0..self.written.frames.len()).map(|index| self.time(index)).sum(),
            PlayMode::Steps => SHOWING / 3,
            PlayMode::Levels => self.time(0),
        };
        let cycles = (SHOWING.as_secs_f64() / cycle.as_secs_f64()).round().clamp(1.0, 100.0);
        let repeats = if self.pace.mode == PlayMode::Steps { 2 } else { 1 };
        // A vendor's art was drawn for its device's pixels.
        let is_fitted = self.pace.mode == PlayMode::Loop && !self.is_whole_screen();
        vec![
            "# So many cycles, and so many times as long for the first frame of each.".to_owned(),
            format!("animation: {cycles} {repeats}"),
            "# With this, a frame takes that per cent of the screen's shorter side.".to_owned(),
            format!("{}fit: {}", if is_fitted { "" } else { "# " }, self.fit()),
        ]
    }

    /// Less than usual, if the percentage would otherwise fall off a square screen.
    fn fit(&self) -> u32 {
        let (y, height) = self.percentage_place();
        (96 * self.written.size.longer_side() / (2 * y + height)).clamp(1, USUAL_FIT)
    }

    /// The states that have a picture of their own.
    fn own_states(&self) -> impl Iterator<Item = (ImageRole, &'static str)> {
        STATES.into_iter().filter(|(role, _)| self.written.specials.contains_key(role))
    }

    /// The end of a line that shows under `term`, but not in those states.
    fn unless_own_state(&self, term: Option<&str>) -> String {
        let others = self.own_states().map(|(_, state)| format!("!{state}"));
        let terms = Vec::from_iter(term.map(str::to_owned).into_iter().chain(others));
        if terms.is_empty() { String::new() } else { format!(" if {}", terms.join(" ")) }
    }

    fn looping(&self) -> Vec<String> {
        let frames = &self.written.frames;
        let mut lines = vec!["# frames: TIME MIN_LEVEL MAX_LEVEL PATTERN".to_owned()];
        let times = Vec::from_iter((0..frames.len()).map(|index| self.time_word(index)));
        let line = |time, name: &str| format!("frames: {time} 0 100 {name} if charging");
        match &times[..] {
            [_] => {}
            [time, rest @ ..] if rest.iter().all(|it| it == time) => {
                lines.push(line(time, &format!("{FRAME}*")))
            }
            _ => lines.extend(times.iter().zip(frames).map(|(time, it)| line(time, &it.name))),
        }
        let condition = self.unless_own_state((frames.len() > 1).then_some("!charging"));
        let still = |name| format!("frames: {} 0 100 {name}{condition}", STILL.as_millis());
        lines.extend(frames.first().map(|first| still(&first.name)));
        lines
    }

    fn by_level(&self) -> Vec<String> {
        let mut lines =
            vec!["# The level's own picture. frames: TIME MIN_LEVEL MAX_LEVEL NAME".to_owned()];
        let (cues, condition) = (&self.pace.frames, self.unless_own_state(None));
        for (index, (frame, cue)) in self.written.frames.iter().zip(cues).enumerate() {
            let next = cues[index..].iter().map(|it| it.lowest).find(|it| *it > cue.lowest);
            let (lowest, highest) = (cue.lowest, next.map_or(100, |next| next - 1));
            let (time, name, origin) = (self.time_word(index), &frame.name, Escaped(&frame.origin));
            lines.push(format!("frames: {time} {lowest} {highest} {name}{condition}  # {origin}"));
        }
        lines
    }

    fn rising(&self) -> Vec<String> {
        let frames = self.written.frames.iter().zip(&self.pace.frames).enumerate();
        let lines = frames.filter_map(|(index, (frame, cue))| {
            let below = cue.lowest.checked_sub(1).filter(|_| self.pace.mode == PlayMode::Steps)?;
            Some(format!("frames: {} 0 {below} {} if charging", self.time_word(index), frame.name))
        });
        headed("# While it charges, the higher ones follow.", lines)
    }

    fn states(&self) -> Vec<String> {
        let line = |(role, state)| match part_of(role) {
            (name, _) if self.written.specials.get(&role) == Some(&self.written.size) => {
                format!("frames: {} 0 100 {name} if {state}", STILL.as_millis())
            }
            (name, _) => format!("layer: c c {name} if {state}"),
        };
        headed("# These states have pictures of their own.", self.own_states().map(line))
    }

    /// How far below the centre, and how high.
    fn percentage_place(&self) -> (u32, u32) {
        let WrittenImages { size, font, specials, .. } = self.written;
        let share = if self.is_whole_screen() { 20 } else { 6 };
        let height = font.as_ref().map_or((size.longer_side() / share).max(1), |it| it.height);
        let layers = self.own_states().filter_map(|(role, _)| specials.get(&role));
        let tallest = layers.map(|it| it.height).fold(size.height, u32::max);
        let y = if self.is_whole_screen() { size.height * 3 / 8 } else { tallest / 2 + height };
        (y, height)
    }

    fn percentage(&self) -> Vec<String> {
        let (y, height) = self.percentage_place();
        let font = &self.written.font;
        let line = match font {
            Some(font) => {
                let ([r, g, b], sign) = (font.colour, if font.has_sign { "%" } else { "" });
                format!("text: c c+{y} {r} {g} {b} 255 {FONT} \"{{level}}{sign}\"")
            }
            None => format!("percent_display: c c+{y} 255 255 255 255 builtin:{height}"),
        };
        // A loop alone tells no level.
        let is_shown = font.is_some() || self.pace.mode == PlayMode::Loop;
        let line = if is_shown { line } else { format!("# {line}") };
        vec!["# The percentage: X Y R G B A FONT".to_owned(), line]
    }

    fn specials(&self) -> Vec<String> {
        let roles = [ImageRole::Fail, ImageRole::Low, ImageRole::Hot, ImageRole::Empty].into_iter();
        let present = roles.filter(|role| self.written.specials.contains_key(role)).map(part_of);
        let lines = present.map(|(name, _)| format!("{name}: {name}"));
        headed("# Shown in place of all the above.", lines)
    }
}

/// Nothing, if there are no `lines`.
fn headed(comment: &str, lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines = Vec::from_iter(lines);
    if !lines.is_empty() {
        lines.insert(0, comment.to_owned());
    }
    lines
}

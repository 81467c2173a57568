//! Where a text or a layer is on the screen, and how it moves with the level or a long press.

use crate::engine::charger::ThemeVars;

/// The position of a text or a layer along one axis of the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// The text or layer is centred, and then moved right or down by this many pixels.
    Centre(i32),
    /// The gap in pixels between the text or layer and the screen's left or top edge.
    Start(u32),
    /// The gap in pixels between the text or layer and the screen's right or bottom edge.
    End(u32),
}

impl Anchor {
    /// Positions are clamped to this. It is outside any screen, but adding to it cannot overflow an `i32`.
    const MAX_OFFSET: i64 = 100_000_000;

    pub fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Centre(offset) => Self::Centre((f64::from(offset) * factor).round() as i32),
            Self::Start(gap) => Self::Start((f64::from(gap) * factor).round() as u32),
            // An export writes this gap to `animation.txt` as a negative number, so it must not be 0.
            Self::End(gap) => Self::End(((f64::from(gap) * factor).round() as u32).max(1)),
        }
    }

    /// Returns the left or top coordinate of a text or layer that is `length` pixels long, on an axis that is
    /// `available` pixels long.
    pub fn start(self, length: u32, available: u32) -> i32 {
        let free_space = i64::from(available) - i64::from(length);
        let start = match self {
            Self::Centre(offset) => free_space / 2 + i64::from(offset),
            Self::Start(gap) => gap.into(),
            Self::End(gap) => free_space - i64::from(gap),
        };
        start.clamp(-Self::MAX_OFFSET, Self::MAX_OFFSET) as i32
    }
}

/// An X or Y value. It is a range `A..B`, whose two ends are equal if the element does not move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub from: Anchor,
    pub to: Anchor,
}

impl From<Anchor> for Position {
    fn from(anchor: Anchor) -> Self {
        Self { from: anchor, to: anchor }
    }
}

impl Position {
    pub fn is_range(self) -> bool {
        self.from != self.to
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { from: self.from.scaled(factor), to: self.to.scaled(factor) }
    }

    /// Returns the anchor that lies `progress` (0 to 1) of the way through the range. `length` and
    /// `available` are as in [`Anchor::start`].
    pub fn anchor_at(self, progress: f32, length: u32, available: u32) -> Anchor {
        if !self.is_range() {
            return self.from;
        }
        let [from, to, centred] =
            [self.from, self.to, Anchor::Centre(0)].map(|anchor| anchor.start(length, available));
        let distance = (f64::from(to - from) * f64::from(progress)).round() as i32;
        Anchor::Centre(from + distance - centred)
    }
}

/// What a line's gauge and ranges show. The option `of=` selects it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProgressSource {
    #[default]
    Level,
    /// The long press of the power key.
    Hold,
}

impl ProgressSource {
    /// Returns how full a gauge is, and how far a range has moved, from 0 to 1.
    pub fn progress(self, vars: &ThemeVars) -> f32 {
        match self {
            Self::Level => f32::from(vars.percent.percent()) / 100.0 * vars.motion.rise.to_f32(),
            Self::Hold => vars.motion.hold.to_f32(),
        }
    }
}

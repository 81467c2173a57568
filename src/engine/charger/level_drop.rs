//! Detects that the battery level is falling while the battery is supposed to charge.

use super::Level;

/// The level counts as falling when it is this many percentage points below its peak.
const MIN_DROP: Level = Level::clamped(3);
/// Fuel gauges often start with a default of 50 or 100 %. So the first step of this size is a correction.
const MIN_CORRECTION: u8 = 10;

#[derive(Clone, Copy, Debug, Default)]
pub struct LevelDrop {
    last_level: Option<Level>,
    /// How far `last_level` is below the peak. It is at most `MIN_DROP`, so any rise ends the fall.
    below_peak: Option<Level>,
    has_seen_correction: bool,
}

impl LevelDrop {
    /// Records a level. Returns true if it has fallen by `MIN_DROP` since the last reset, and has not risen.
    pub fn update(&mut self, level: Level) -> bool {
        let previous = self.last_level.replace(level).unwrap_or(level);
        let is_large_step = previous.percent().abs_diff(level.percent()) >= MIN_CORRECTION;
        let is_correction = is_large_step && !self.has_seen_correction;
        self.has_seen_correction |= is_large_step;
        let below_peak = match self.below_peak {
            None => Level::EMPTY,
            Some(below_peak) if level > previous => below_peak.minus(level.minus(previous)),
            Some(below_peak) if is_correction => below_peak,
            Some(below_peak) => below_peak.plus(previous.minus(level)).min(MIN_DROP),
        };
        self.below_peak = Some(below_peak);
        below_peak == MIN_DROP
    }

    /// Records a level at which a fall is expected, and makes the next level the peak.
    pub fn skip(&mut self, level: Option<Level>) {
        if let Some(level) = level {
            self.update(level);
        }
        self.reset_peak();
    }

    pub fn reset_peak(&mut self) {
        self.below_peak = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the levels at which the level counts as falling.
    fn falling_at(levels: &[i64]) -> Vec<i64> {
        let mut drop = LevelDrop::default();
        levels.iter().copied().filter(|level| drop.update(Level::clamped(*level))).collect()
    }

    #[test]
    fn the_level_is_falling_from_3_below_its_peak_until_it_rises() {
        assert_eq!(falling_at(&[40, 42, 40, 39, 31, 32, 33, 32]), [39, 31]);
    }

    #[test]
    fn only_the_first_step_of_10_or_more_is_a_correction() {
        assert_eq!(falling_at(&[100, 40, 38, 37]), [37]);
        assert_eq!(falling_at(&[100, 90, 80]), [80]);
        assert_eq!(falling_at(&[50, 80, 70]), [70]);
        assert_eq!(falling_at(&[100, 91]), [91]);
    }
}

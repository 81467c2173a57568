//! The values that change from one moment to the next: the rise of the gauges, the fade and the long press.

use std::time::Duration;

/// The term `held` becomes true this long into a press, so that a short press does not show it.
pub const HELD_AFTER: Duration = Duration::from_millis(300);

/// A number from 0 to 1. It is stored as an integer, so that scenes can be compared exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction(u16);

impl Fraction {
    pub const ZERO: Self = Self(0);
    pub const HALF: Self = Self(5000);
    pub const ONE: Self = Self(10_000);

    /// Returns `part / whole`, but at most 1.
    pub fn of(part: Duration, whole: Duration) -> Self {
        if part >= whole {
            return Self::ONE;
        }
        Self((part.as_nanos() * u128::from(Self::ONE.0) / whole.as_nanos()) as u16)
    }

    /// Applies a quadratic ease-out curve, which starts fast and slows down towards the end.
    pub fn eased_out(self) -> Self {
        let remaining = u32::from(Self::ONE.0 - self.0);
        Self(Self::ONE.0 - (remaining * remaining / u32::from(Self::ONE.0)) as u16)
    }

    pub fn to_f32(self) -> f32 {
        f32::from(self.0) / f32::from(Self::ONE.0)
    }
}

/// The two times of a theme's `ease:` line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ease {
    pub rise: Duration,
    pub fade: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Motion {
    /// How far the gauges and ranges have risen from 0 to the level.
    pub rise: Fraction,
    /// This is below 1 while the screen fades out.
    pub brightness: Fraction,
    /// How much of a long press of the power key has passed.
    pub hold: Fraction,
    /// The value of the term `held`.
    pub is_held: bool,
}

impl Motion {
    /// Sets the rise to what it is `elapsed` after the screen has come on.
    pub fn set_rise(&mut self, elapsed: Duration, ease: Ease) {
        self.rise = Fraction::of(elapsed, ease.rise).eased_out();
    }

    /// Sets the values for a power key that has been down for `elapsed`.
    pub fn set_press(&mut self, elapsed: Duration, long_press: Duration) {
        self.hold = Fraction::of(elapsed, long_press);
        self.is_held = elapsed >= HELD_AFTER;
    }
}

/// By default nothing moves: the gauges show the level, the screen has full brightness, and no key is down.
impl Default for Motion {
    fn default() -> Self {
        Self {
            rise: Fraction::ONE,
            brightness: Fraction::ONE,
            hold: Fraction::ZERO,
            is_held: false,
        }
    }
}

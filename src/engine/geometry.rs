//! Sizes and rectangles, in pixels.
//!
//! Sizes are checked against their limits where they enter the program. That keeps every
//! coordinate far inside `i32`, so the arithmetic here cannot overflow.

use std::{fmt, ops::Range, str::FromStr};

pub const MAX_SCREEN_SIDE: u32 = 16384;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// A size that a screen may have.
    pub fn checked_screen(width: u32, height: u32) -> Result<Self, String> {
        let sides = 1..=MAX_SCREEN_SIDE;
        if sides.contains(&width) && sides.contains(&height) {
            Ok(Self { width, height })
        } else {
            Err(format!("a screen's sides must be 1 to {MAX_SCREEN_SIDE}, not {width}x{height}"))
        }
    }

    /// The smallest size that holds each of `sizes`.
    pub fn bounding(sizes: impl Iterator<Item = Self>) -> Self {
        sizes.fold(Self::new(1, 1), |a, b| Self::new(a.width.max(b.width), a.height.max(b.height)))
    }

    pub fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    pub fn longer_side(self) -> u32 {
        self.width.max(self.height)
    }

    pub fn shorter_side(self) -> u32 {
        self.width.min(self.height)
    }

    /// No side comes out as 0, nor as more than twice the largest screen's.
    pub fn scaled(self, factor: f64) -> Self {
        let side = |side| ((f64::from(side) * factor).round() as u32).clamp(1, 2 * MAX_SCREEN_SIDE);
        Self::new(side(self.width), side(self.height))
    }

    /// The factor at which this size just fits into `room`.
    pub fn scale_to_fit(self, room: Self) -> f64 {
        let across = f64::from(room.width) / f64::from(self.width);
        across.min(f64::from(room.height) / f64::from(self.height))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (width, height) = text
            .split_once(['x', 'X', '×'])
            .and_then(|(w, h)| Some((w.trim().parse().ok()?, h.trim().parse().ok()?)))
            .ok_or_else(|| {
                format!("write WIDTHxHEIGHT, such as 1080x2400; sides are 1 to {MAX_SCREEN_SIDE}")
            })?;
        Self::checked_screen(width, height)
    }
}

/// `right` and `bottom` lie just outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub const EMPTY: Self = Self { left: 0, top: 0, right: 0, bottom: 0 };

    pub fn at(left: i32, top: i32, size: Size) -> Self {
        Self { left, top, right: left + size.width as i32, bottom: top + size.height as i32 }
    }

    pub fn from_size(size: Size) -> Self {
        Self::at(0, 0, size)
    }

    pub fn centred(size: Size, within: Size) -> Self {
        let start = |inner: u32, outer: u32| (outer as i32 - inner as i32) / 2;
        Self::at(start(size.width, within.width), start(size.height, within.height), size)
    }

    pub fn translated(self, across: i32, down: i32) -> Self {
        let Self { left, top, right, bottom } = self;
        Self { left: left + across, top: top + down, right: right + across, bottom: bottom + down }
    }

    pub fn size(self) -> Size {
        Size::new((self.right - self.left).max(0) as u32, (self.bottom - self.top).max(0) as u32)
    }

    pub fn is_empty(self) -> bool {
        self.right <= self.left || self.bottom <= self.top
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.intersection(other).is_empty()
    }

    /// The columns and rows of `outer` that this rectangle, a part of it, covers.
    pub fn ranges_in(self, outer: Self) -> (Range<usize>, Range<usize>) {
        let span =
            |from: i32, to: i32, origin: i32| (from - origin) as usize..(to - origin) as usize;
        (span(self.left, self.right, outer.left), span(self.top, self.bottom, outer.top))
    }

    /// The smallest rectangle around both.
    pub fn union(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self {
                left: self.left.min(other.left),
                top: self.top.min(other.top),
                right: self.right.max(other.right),
                bottom: self.bottom.max(other.bottom),
            },
        }
    }
}

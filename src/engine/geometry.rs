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

    /// Returns the size, or an error message if a side is outside the limits for a screen.
    pub fn checked_screen(width: u32, height: u32) -> Result<Self, String> {
        let sides = 1..=MAX_SCREEN_SIDE;
        if sides.contains(&width) && sides.contains(&height) {
            Ok(Self { width, height })
        } else {
            Err(format!(
                "the screen's width and height must be 1 to {MAX_SCREEN_SIDE}, not {width}x{height}"
            ))
        }
    }

    /// Returns the largest width and the largest height in `sizes`. The result is at least 1x1.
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

    /// Multiplies both sides by `factor`. Each side is clamped to between 1 and twice `MAX_SCREEN_SIDE`.
    pub fn scaled(self, factor: f64) -> Self {
        let scale =
            |side| ((f64::from(side) * factor).round() as u32).clamp(1, 2 * MAX_SCREEN_SIDE);
        Self::new(scale(self.width), scale(self.height))
    }

    /// Returns the largest scale factor at which this size fits into `bounds`.
    pub fn scale_to_fit(self, bounds: Self) -> f64 {
        let scale_x = f64::from(bounds.width) / f64::from(self.width);
        let scale_y = f64::from(bounds.height) / f64::from(self.height);
        scale_x.min(scale_y)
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
        if let Some((width, height)) = text.split_once(['x', 'X', '×'])
            && let Ok(width) = width.trim().parse()
            && let Ok(height) = height.trim().parse()
        {
            return Self::checked_screen(width, height);
        }
        Err(format!("write WIDTHxHEIGHT, such as 1080x2400; sides are 1 to {MAX_SCREEN_SIDE}"))
    }
}

/// A rectangle. `left` and `top` are inclusive, and `right` and `bottom` are exclusive.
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

    pub fn translated(self, dx: i32, dy: i32) -> Self {
        let Self { left, top, right, bottom } = self;
        Self { left: left + dx, top: top + dy, right: right + dx, bottom: bottom + dy }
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

    /// Returns this rectangle's column range and row range, relative to `outer`, which must contain it.
    pub fn ranges_in(self, outer: Self) -> (Range<usize>, Range<usize>) {
        let span =
            |from: i32, to: i32, origin: i32| (from - origin) as usize..(to - origin) as usize;
        (span(self.left, self.right, outer.left), span(self.top, self.bottom, outer.top))
    }

    /// Returns the smallest rectangle that contains both rectangles. An empty rectangle is ignored.
    pub fn union(self, other: Self) -> Self {
        if self.is_empty() {
            return other;
        }
        if other.is_empty() {
            return self;
        }
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

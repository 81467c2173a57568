//! The four screens that replace the animation when something is wrong.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SpecialPicture {
    Fail,
    Low,
    Hot,
    Shutdown,
}

impl SpecialPicture {
    pub const ALL: [Self; 4] = [Self::Fail, Self::Low, Self::Hot, Self::Shutdown];

    /// Returns the name of this full-screen image, as used in timelines and in `animation.txt`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fail => "fail",
            Self::Low => "low",
            Self::Hot => "hot",
            Self::Shutdown => "shutdown",
        }
    }

    /// Returns the term that is true on this screen in an `if` condition.
    pub fn term(self) -> &'static str {
        match self {
            Self::Fail => "unknown",
            Self::Low => "refused",
            Self::Hot => "overheated",
            Self::Shutdown => "empty",
        }
    }
}

//! Shutting down for an empty or overheated battery. `run` and `monitor` share this.

use std::time::Duration;

use super::events::SpecialPicture;

/// How long heat must last before it is believed.
const OVERHEAT_CONFIRM_TIME: Duration = Duration::from_secs(1);
/// How long the user sees why the device goes off.
const WARNING_TIME: Duration = Duration::from_secs(3);

/// What a reading warns of.
#[derive(Clone, Copy, Debug)]
pub struct Hazards {
    pub is_hot: bool,
    /// Flat, with nothing to fill it.
    pub is_empty: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Protection {
    #[default]
    Safe,
    ConfirmingOverheat {
        check_at: Duration,
    },
    /// A cable, or a reading that has recovered, still saves the device.
    Empty {
        off_at: Duration,
    },
    /// There is no way back.
    Hot {
        off_at: Duration,
    },
}

impl Protection {
    /// The state that follows from a reading that was taken at `now`.
    pub fn next(self, Hazards { is_hot, is_empty }: Hazards, now: Duration) -> Self {
        match self {
            Self::Hot { .. } => self,
            Self::Empty { .. } if is_empty => self,
            Self::ConfirmingOverheat { check_at } if is_hot && now >= check_at => {
                Self::Hot { off_at: now + WARNING_TIME }
            }
            _ if is_empty => Self::Empty { off_at: now + WARNING_TIME },
            Self::ConfirmingOverheat { .. } if is_hot => self,
            _ if is_hot => Self::ConfirmingOverheat { check_at: now + OVERHEAT_CONFIRM_TIME },
            _ => Self::Safe,
        }
    }

    /// When to read again, and then to power off if there is a [`picture`](Self::picture).
    pub fn deadline(self) -> Option<Duration> {
        match self {
            Self::Safe => None,
            Self::ConfirmingOverheat { check_at } => Some(check_at),
            Self::Empty { off_at } | Self::Hot { off_at } => Some(off_at),
        }
    }

    /// The picture of a shutdown that is under way.
    pub fn picture(self) -> Option<SpecialPicture> {
        match self {
            Self::Safe | Self::ConfirmingOverheat { .. } => None,
            Self::Empty { .. } => Some(SpecialPicture::Shutdown),
            Self::Hot { .. } => Some(SpecialPicture::Hot),
        }
    }
}

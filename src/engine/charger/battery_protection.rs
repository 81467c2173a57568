//! Decides when to shut down for an empty or overheated battery. Both `run` and `monitor` use this.

use std::time::Duration;

use super::{ExitReason, SpecialPicture};

/// How long the temperature must stay too high before the shutdown starts.
const OVERHEAT_CONFIRM_TIME: Duration = Duration::from_secs(1);
/// How long the reason for the shutdown is shown before the device powers off.
const WARNING_TIME: Duration = Duration::from_secs(3);

/// The dangerous conditions that one battery reading shows.
#[derive(Clone, Copy, Debug)]
pub struct Hazards {
    pub is_hot: bool,
    /// True if the battery is empty and nothing is charging it.
    pub is_empty: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Protection {
    #[default]
    Safe,
    ConfirmingOverheat {
        check_at: Duration,
    },
    /// The shutdown is cancelled if the cable is plugged in or the battery no longer reads as empty.
    Empty {
        off_at: Duration,
    },
    /// A shutdown for overheating cannot be cancelled.
    Hot {
        off_at: Duration,
    },
}

impl Protection {
    /// Returns the next state, given the hazards of a reading that was taken at `now`.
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

    /// Returns when to read the battery again. If [`picture`](Self::picture) still returns a warning image
    /// after that reading, the device must power off.
    pub fn deadline(self) -> Option<Duration> {
        match self {
            Self::Safe => None,
            Self::ConfirmingOverheat { check_at } => Some(check_at),
            Self::Empty { off_at } | Self::Hot { off_at } => Some(off_at),
        }
    }

    /// Returns why the device is shutting down, or `None` if it is not.
    pub fn exit_reason(self) -> Option<ExitReason> {
        match self {
            Self::Safe | Self::ConfirmingOverheat { .. } => None,
            Self::Empty { .. } => Some(ExitReason::Empty),
            Self::Hot { .. } => Some(ExitReason::Hot),
        }
    }

    /// Returns the full-screen warning image to show during a shutdown, or `None` if none is in progress.
    pub fn picture(self) -> Option<SpecialPicture> {
        match self {
            Self::Safe | Self::ConfirmingOverheat { .. } => None,
            Self::Empty { .. } => Some(SpecialPicture::Shutdown),
            Self::Hot { .. } => Some(SpecialPicture::Hot),
        }
    }
}

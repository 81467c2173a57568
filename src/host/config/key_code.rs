//! The type of a key in the settings.

cfg_select! {
    any(target_os = "linux", target_os = "android") => {
        pub use evdev::KeyCode;
    }
    _ => {
        /// Only the device commands use keys. Other systems have no list of their names, and accept any name, so
        /// that a board's settings file still loads.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct KeyCode(pub u16);

        impl KeyCode {
            pub const KEY_POWER: Self = Self(116);
            pub const KEY_BACK: Self = Self(158);
        }

        impl std::str::FromStr for KeyCode {
            type Err = std::convert::Infallible;

            fn from_str(_: &str) -> Result<Self, Self::Err> {
                Ok(Self(0))
            }
        }
    }
}

//! Loads the settings together with Android's system properties.

use std::path::Path;

use crate::{
    engine::diagnostic::Diagnostics,
    host::config::{Assignment, Settings},
    linux::android::{self, Properties, selinux},
};

pub fn load_settings(file: Option<&Path>, assignments: &[Assignment]) -> (Settings, Diagnostics) {
    let mut properties = Properties::open();
    let lookup = &mut |name: &str| properties.get(name);
    let (mut settings, diagnostics) = Settings::load(lookup, file, assignments);
    if android::is_android() {
        let is_vendor_charger =
            selinux::own_domain().is_some_and(|domain| domain == selinux::VENDOR_CHARGER_DOMAIN);
        settings.apply_android_suspend_default(lookup, is_vendor_charger);
    }
    (settings, diagnostics)
}

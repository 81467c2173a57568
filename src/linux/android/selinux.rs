//! SELinux contexts, such as `u:r:charger:s0`, and the domain in which a program runs.

use std::path::Path;

use super::file_tree::FileTree;
use crate::linux::sysfs;

/// The domain of the health HAL's charger, from Android 13 on.
pub const VENDOR_CHARGER_DOMAIN: &str = "charger_vendor";
pub const MEDIATEK_DOMAIN: &str = "kpoc_charger";

const FILE_CONTEXTS: [&str; 5] = [
    "/system/etc/selinux/plat_file_contexts",
    "/system_ext/etc/selinux/system_ext_file_contexts",
    "/product/etc/selinux/product_file_contexts",
    "/vendor/etc/selinux/vendor_file_contexts",
    "/odm/etc/selinux/odm_file_contexts",
];

/// Returns the third field of a context. For a process, that is its domain.
pub fn context_type(context: &str) -> Option<&str> {
    context.split(':').nth(2)
}

/// Returns the domain of this process, or `None` without SELinux.
pub fn own_domain() -> Option<String> {
    context_type(&sysfs::read_or_empty("/proc/self/attr/current")).map(str::to_owned)
}

/// Returns the policy rule, in CIL, that lets `domain` read the power supplies.
pub fn battery_rule(domain: &str) -> String {
    format!("(allow {domain} sysfs_batteryinfo (file (read open getattr)))")
}

/// Returns the domain in which init starts `program`, unless its service names one. By Android's convention, a
/// program with the type `NAME_exec` runs in the domain `NAME`.
pub fn program_domain(tree: &dyn FileTree, program: &Path) -> Option<String> {
    let domain = |context: &str| Some(context_type(context)?.strip_suffix("_exec")?.to_owned());
    let label = tree.attributes(program).ok()?.label.unwrap_or_default();
    let mut found = domain(&String::from_utf8_lossy(&label));
    if found.is_some() {
        return found;
    }
    // An unpacked image often has no labels. It gets them from these files when it is packed.
    for file in FILE_CONTEXTS {
        let bytes = tree.read(file.as_ref(), 1).unwrap_or_default();
        for line in String::from_utf8_lossy(&bytes).lines() {
            let mut words = line.split_whitespace();
            if let (Some(pattern), Some(context)) = (words.next(), words.last())
                && pattern_matches(&pattern.replace('\\', ""), program.to_str()?)
            {
                found = domain(context);
            }
        }
    }
    found
}

/// Matches the patterns that name one program: plain text, with at most one group such as `(a|b)`.
fn pattern_matches(pattern: &str, path: &str) -> bool {
    let Some((before, rest)) = pattern.split_once('(') else { return pattern == path };
    let Some((choices, after)) = rest.split_once(')') else { return false };
    let middle = path.strip_prefix(before).and_then(|rest| rest.strip_suffix(after));
    choices.split('|').any(|choice| Some(choice) == middle)
}

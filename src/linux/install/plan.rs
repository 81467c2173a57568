//! Decides how offcharge becomes the charger of an Android system. This module writes nothing.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use super::{
    changes::{Changes, Role},
    elf,
    manifest::{self, Manifest},
    settings_file,
    theme_files::ThemeFiles,
};
use crate::linux::android::{
    file_tree::{Entry, FileTree},
    init::{
        charger::{self, Charger},
        loader,
        scripts::{Scripts, Service},
    },
    selinux,
    stored_properties::StoredProperties,
};

const GUIDE: &str = "docs/guides/android.md";
const TIME_ZONE_DATA: &str = "/system/usr/share/zoneinfo/tzdata";

#[derive(Debug, Default)]
pub struct Request {
    pub program: Vec<u8>,
    pub theme: Option<ThemeFiles>,
    /// Takes the place of the device's settings file.
    pub settings_text: Option<String>,
    /// Keys of settings, and their values in TOML's syntax.
    pub assignments: Vec<(String, String)>,
    /// Install even in MediaTek's domain.
    pub force: bool,
}

#[derive(Debug)]
pub enum Method {
    /// Our program takes the place of the original one.
    Replace(Changes),
    /// Our program is added, and the service starts it instead of the original one.
    Redirect(Changes),
    /// Nothing can be installed. The text gives the reason, and what the user can do.
    None(String),
}

#[derive(Debug)]
pub struct Plan {
    pub service: Option<Service>,
    pub domain: Option<String>,
    pub method: Method,
    pub warnings: Vec<String>,
}

pub fn plan(tree: &dyn FileTree, properties: &StoredProperties, request: &Request) -> Result<Plan> {
    let (scripts, errors) = loader::load(tree, properties);
    if let Some(error) = errors.into_iter().next() {
        return Err(error.into());
    }
    let Some(charger) = charger::find(tree, &scripts, properties) else {
        let method = Method::None(no_charger_reason(tree));
        return Ok(Plan { service: None, domain: None, method, warnings: Vec::new() });
    };
    let domain = match charger::seclabel_domain(charger.service) {
        Some(domain) => Some(domain.to_owned()),
        None => charger.file.as_ref().and_then(|file| selinux::program_domain(tree, file)),
    };
    let warnings = charger.warnings.clone();
    let mut planner = Planner { tree, properties, request, scripts: &scripts, warnings };
    let method = planner.choose_method(&charger, domain.as_deref())?;
    Ok(Plan { service: Some(charger.service.clone()), domain, method, warnings: planner.warnings })
}

fn no_charger_reason(tree: &dyn FileTree) -> String {
    let remedy = if tree.find("/system/system/bin", &Entry::Folder).is_some() {
        "The system image must be at the root, so that its programs are in /system/bin"
    } else {
        "Check that /system, /system_ext and /vendor are all there"
    };
    format!(
        "init starts no known charger in charger mode. {remedy}. {GUIDE} says how to install by hand"
    )
}

struct Planner<'a> {
    tree: &'a dyn FileTree,
    properties: &'a StoredProperties,
    request: &'a Request,
    scripts: &'a Scripts,
    warnings: Vec<String>,
}

impl Planner<'_> {
    fn choose_method(&mut self, charger: &Charger, domain: Option<&str>) -> Result<Method> {
        let Service { name, program, .. } = charger.service;
        // MediaTek's program and its domain have the same name.
        let is_mediatek = match domain {
            Some(domain) => domain == selinux::MEDIATEK_DOMAIN,
            None => program.ends_with(selinux::MEDIATEK_DOMAIN),
        };
        if is_mediatek {
            let problem = format!(
                "MediaTek's policy does not let the charger read the battery, so the screen shows a question \
                 mark unless the policy has the rule {}",
                selinux::battery_rule(selinux::MEDIATEK_DOMAIN)
            );
            if !self.request.force {
                return Ok(Method::None(format!(
                    "{problem}. Repack the image with that rule, as {GUIDE} describes, and install with --force"
                )));
            }
            self.warnings.push(problem);
        }
        let Some(file) = &charger.file else {
            return Ok(Method::None(format!(
                "{} does not exist. Check that its partition is mounted or unpacked",
                program.display()
            )));
        };
        if charger.starts_in_normal_boot {
            return Ok(Method::None(format!(
                "a normal boot starts the service {name} too. {GUIDE} says how to install by hand"
            )));
        }
        let warning = elf::check(&self.request.program, file, self.tree, self.properties).map_err(
            |problem| {
                anyhow!(
                    "the program cannot run on this device: {problem}. Give the static program from the \
                     device's release file with --program"
                )
            },
        )?;
        self.warnings.extend(warning);
        self.plan_changes(charger, file)
    }

    fn plan_changes(&mut self, charger: &Charger, file: &Path) -> Result<Method> {
        let manifest = Manifest::read(self.tree)?.unwrap_or_else(|| Manifest::for_program(file));
        // After a redirect, the service's program is the file that was added.
        let was_redirected = manifest.record(file).is_some_and(|record| record.backup.is_none());
        let mut changes = Changes::new(manifest);
        self.add_theme_and_settings(&mut changes, file)?;

        let attributes = self.tree.attributes(file)?;
        let target = if charger.is_shared { file.with_file_name("offcharge") } else { file.into() };
        if attributes.label.is_none() {
            self.warnings.push(format!(
                "{} has no SELinux label here. In the packed image, {} needs that program's label, owner and mode",
                file.display(),
                target.display()
            ));
        }
        if manifest::partition_of(file) == "/" {
            let warning = "the charger is in the root file system. If that is a ramdisk, the change lasts only in \
                a repacked boot image, and the settings and the theme need /system to be mounted";
            self.warnings.push(warning.into());
        }
        let role = if charger.is_shared { Role::AddedProgram } else { Role::Program };
        let program = self.request.program.clone();
        changes.add_file(self.tree, role, &target, program, attributes, &self.scripts.folders)?;
        if charger.is_shared {
            self.redirect(&mut changes, charger.service, &target)?;
        }

        Ok(match changes.find_unwritable_folder(self.tree) {
            Some((folder, error)) => Method::None(format!(
                "{} is not writable: {error}. On a debuggable build, run `adb root` and `adb remount`. \
                 Otherwise unpack the image, install with --root and repack it, as {GUIDE} describes",
                folder.display()
            )),
            None if charger.is_shared || was_redirected => Method::Redirect(changes),
            None => Method::Replace(changes),
        })
    }

    /// Changes the program's path in the service's stanza. An image for several boards can have one for each.
    fn redirect(&self, changes: &mut Changes, service: &Service, target: &Path) -> Result<()> {
        let word =
            target.to_str().filter(|word| !word.contains([' ', '\t', '\r', '\n', '"', '\\']));
        let word = word.with_context(|| format!("init cannot start {}", target.display()))?;
        let is_same =
            |other: &&Service| other.name == service.name && other.program == service.program;
        let mut stanzas = Vec::from_iter(self.scripts.duplicates.iter().filter(is_same));
        stanzas.push(service);
        while let Some(Service { script, .. }) = stanzas.first().copied() {
            let mut text = self.tree.read(script, 1)?;
            // Later stanzas are changed first, so that the positions of the earlier ones stay valid.
            while let Some((index, stanza)) = (stanzas.iter().enumerate())
                .filter(|(_, stanza)| stanza.script == *script)
                .max_by_key(|(_, stanza)| stanza.program_span.start)
            {
                let span = &stanza.program_span;
                let (Some(before), Some(after)) = (text.get(..span.start), text.get(span.end..))
                else {
                    bail!("{} has changed while it was read: try again", script.display());
                };
                text = [before, word.as_bytes(), after].concat();
                stanzas.remove(index);
            }
            let attributes = self.tree.attributes(script)?;
            changes.add_file(
                self.tree,
                Role::Script,
                script,
                text,
                attributes,
                &self.scripts.folders,
            )?;
        }
        Ok(())
    }

    fn add_theme_and_settings(&mut self, changes: &mut Changes, program: &Path) -> Result<()> {
        let Self { tree, request, .. } = *self;
        let (path, themes_folder) = settings_file::location(tree, program);
        let mut old_text = String::new();
        if tree.has_file(path) {
            let read = || anyhow::Ok(String::from_utf8(tree.read(path, 1)?)?);
            old_text = read().with_context(|| {
                format!("cannot add settings to {} (it must be UTF-8 text)", path.display())
            })?;
        }
        let mut text = old_text.clone();
        if let Some(new_text) = &request.settings_text {
            if let Some(record) = changes.manifest.record(&tree.resolve(path)?)
                && record.is_changed(tree)?
            {
                bail!(
                    "--config would replace {}, which has been edited: move it away",
                    path.display()
                );
            }
            text = settings_file::keep_theme(&old_text, new_text);
        }
        for (key, value) in &request.assignments {
            text = settings_file::set(&text, key, value);
        }
        if let Some(theme) = &request.theme {
            // Each theme has its own folder, so an interrupted install never leaves a mix of two themes.
            let folder = themes_folder.join(format!("theme-{:08x}", theme.checksum()));
            for (name, bytes) in &theme.files {
                changes.add_data_file(tree, Role::Theme, &folder.join(name), bytes.clone())?;
            }
            let start = PathBuf::from_iter(folder.join(&theme.start).components());
            let value = serde_json::Value::from(start.to_string_lossy());
            text = settings_file::set(&text, "theme", &value.to_string());
            changes.remove_other_files_in(&tree.resolve(themes_folder)?, &tree.resolve(path)?);
        }
        text = settings_file::add_android_settings(text, self.properties);
        if text.contains("time_zone") && !tree.has_file(TIME_ZONE_DATA) {
            self.warnings.push(format!(
                "{TIME_ZONE_DATA} does not exist, so a theme's clock needs `time_zone` as a POSIX rule"
            ));
        }
        if text != old_text {
            changes.add_data_file(tree, Role::Settings, path, text.into())?;
        }
        Ok(())
    }
}

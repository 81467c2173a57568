//! The `install` command, which makes offcharge the charger of an Android system.

use std::{env, io, path::PathBuf, process::ExitCode};

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use super::root_arg::{LockedTree, RootArg};
use crate::{
    cli::{
        output::{format_count, print_stderr, print_stdout},
        settings_args::SettingsArgs,
    },
    engine::{diagnostic::Escaped, text_file::TextFile},
    host::disk,
    linux::{
        android::{
            Properties,
            disk_tree::DiskTree,
            init::loader::BOARD_PROPERTIES,
            stored_properties::{self, StoredProperties},
        },
        install::{
            changes::{Changes, Role},
            manifest::MAX_FILE_MIB,
            plan::{self, Method, Plan, Request},
            settings_file::{LOCALE_PROPERTY, TIME_ZONE_PROPERTY},
            theme_files::ThemeFiles,
            uninstall::uninstall,
            writer,
        },
    },
};

/// Make offcharge the charger of an Android phone, or of an unpacked image
///
/// It finds the charger in init's scripts, and keeps each original file for `uninstall`. It never changes the
/// SELinux policy, or a program that a normal boot runs. The settings of --config and --set are installed too.
/// It exits with code 1 if it cannot install.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    root: RootArg,
    /// The static program for the device [default: this program]
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// Also install this theme [default: keep the device's theme, else use the built-in one]
    #[arg(long)]
    theme: Option<PathBuf>,
    /// Print the plan, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask before changing the running system
    #[arg(long)]
    yes: bool,
    /// Install on MediaTek too, where the charger cannot read the battery without a change to the policy
    #[arg(long)]
    force: bool,
    /// Print the plan as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, settings_args: &SettingsArgs) -> Result<ExitCode> {
        let locked = self.root.open()?;
        let request = self.read_request(settings_args)?;
        let plan = plan::plan(&locked.tree, &read_properties(&locked.tree), &request)?;
        let must_ask = locked.is_running_system && !self.yes && !self.dry_run;
        // Output errors are ignored, so that the exit code always says whether offcharge is installed.
        if !self.json {
            let _ = print_stdout(describe(&plan, &locked));
        } else if must_ask {
            print_stderr(describe(&plan, &locked));
        }
        if let Method::Replace(changes) | Method::Redirect(changes) = &plan.method
            && !self.dry_run
        {
            if must_ask && !is_confirmed() {
                bail!("nothing was changed. Answer `y`, or give --yes");
            }
            install(&locked.tree, changes)?;
        }
        let outcome = match &plan.method {
            _ if self.json => format!("{:#}", to_json(&plan)),
            Method::None(_) => "Nothing was changed.".into(),
            _ if self.dry_run => "This is a dry run, so nothing was changed.".into(),
            _ => "offcharge is installed.".into(),
        };
        let _ = print_stdout(outcome);
        Ok(if let Method::None(_) = plan.method { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }

    fn read_request(&self, settings_args: &SettingsArgs) -> Result<Request> {
        let path = match &self.program {
            Some(path) => path.clone(),
            None => env::current_exe().context("cannot find this program: give --program")?,
        };
        let program = disk::read_limited(&path, MAX_FILE_MIB.into())
            .map_err(|problem| problem.in_file(&path))?;
        let mut request = Request { program, force: self.force, ..Request::default() };
        if let Some(theme) = &self.theme {
            request.theme = Some(ThemeFiles::read(theme)?);
        }
        if settings_args.config.is_some() || !settings_args.set.is_empty() {
            settings_args.load_strict()?;
        }
        if let Some(path) = &settings_args.config {
            let file = TextFile::open(&disk::file(path))?;
            request.settings_text =
                Some(file.lines().map(|(_, line)| format!("{line}\n")).collect());
        }
        request.assignments = settings_args.set.iter().map(|set| set.to_toml()).collect();
        Ok(request)
    }
}

fn read_properties(tree: &DiskTree) -> StoredProperties {
    let user_settings = [LOCALE_PROPERTY, TIME_ZONE_PROPERTY];
    let mut properties = StoredProperties::read(tree);
    properties.add(&user_settings, &mut |name| stored_properties::read_persistent(tree, name));
    let mut running = Properties::open_under(&tree.root);
    properties
        .add(&[&BOARD_PROPERTIES[..], &user_settings].concat(), &mut |name| running.get(name));
    properties
}

fn is_confirmed() -> bool {
    print_stderr("Install? [y/N]");
    let mut answer = String::new();
    io::stdin().read_line(&mut answer).is_ok() && matches!(answer.trim(), "y" | "Y" | "yes")
}

fn install(tree: &DiskTree, changes: &Changes) -> Result<()> {
    let Err(error) = writer::apply(tree, changes) else { return Ok(()) };
    let remedy = "Check the free space, and that you are root";
    if changes.is_first_install && uninstall(tree).is_ok() {
        bail!("{error:#}. Nothing was changed. {remedy}");
    }
    bail!("{error:#}. The charger still works. {remedy}, then run `install` or `uninstall`")
}

fn method_name(method: &Method) -> &'static str {
    match method {
        Method::Replace(_) => "replace",
        Method::Redirect(_) => "redirect",
        Method::None(_) => "none",
    }
}

fn describe_changes(changes: &Changes) -> Vec<String> {
    let mut lines = Vec::new();
    let theme_files = changes.files.iter().filter(|file| file.role == Role::Theme).count();
    if theme_files > 0 {
        lines.push(format!("add the theme, which has {}", format_count(theme_files, "file")));
    }
    for file in &changes.files {
        let verb = match file.role {
            Role::Theme => continue,
            Role::Settings => "write the settings to",
            Role::Program => "replace",
            Role::AddedProgram => "add",
            Role::Script => "change the service's program in",
        };
        let mut line = format!("{verb} {}", file.record.path.display());
        if let Some(backup) = &file.record.backup {
            line += &format!(", and keep the original as {}", backup.display());
        }
        lines.push(line);
    }
    lines.push(format!("record the changes in {}", changes.manifest.path.display()));
    lines
}

fn describe(plan: &Plan, locked: &LockedTree) -> String {
    let mut rows = Vec::new();
    if let Some(service) = &plan.service {
        rows.push(("service", format!("{}, in {}", service.name, service.script.display())));
        rows.push(("program", service.program.display().to_string()));
        rows.push(("domain", plan.domain.clone().unwrap_or("unknown".into())));
    }
    rows.push(("method", method_name(&plan.method).into()));
    match &plan.method {
        Method::None(reason) => rows.push(("reason", reason.clone())),
        Method::Replace(changes) | Method::Redirect(changes) => {
            rows.extend(describe_changes(changes).into_iter().map(|line| ("change", line)));
            rows.push(("way back", way_back(locked)));
        }
    }
    rows.extend(plan.warnings.iter().map(|warning| ("warning", warning.clone())));
    rows.iter().map(|(name, text)| format!("{name:10}{}\n", Escaped(text))).collect()
}

fn way_back(locked: &LockedTree) -> String {
    let program = PathBuf::from(env::args_os().next().unwrap_or_default());
    let program = program.display();
    if !locked.is_running_system {
        return format!("run `{program} uninstall --root {}`", locked.tree.root.display());
    }
    format!(
        "unplug the cable, hold the power key until the phone starts, and run `{program} uninstall` after \
         `adb root` and `adb remount`"
    )
}

fn to_json(plan: &Plan) -> Value {
    let (reason, changes) = match &plan.method {
        Method::None(reason) => (Some(reason), Vec::new()),
        Method::Replace(changes) | Method::Redirect(changes) => (None, describe_changes(changes)),
    };
    json!({
        "service": plan.service.as_ref().map(|service| &service.name),
        "program": plan.service.as_ref().map(|service| service.program.to_string_lossy()),
        "domain": plan.domain,
        "method": method_name(&plan.method),
        "reason": reason,
        "changes": changes,
        "warnings": plan.warnings,
    })
}

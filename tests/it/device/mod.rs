mod bug_reports;
mod detect;
mod monitor;
mod run;
mod settings;
mod status;

//! Replaces `system/` on macOS and Windows, where the preview has only a window and a terminal.

use std::str::FromStr;

use anyhow::Result;

use super::{event::PreviewEvent, session::PreviewSession};
use crate::{engine::render::FormatOverride, studio::interrupt};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ConsoleSpec {}

impl FromStr for ConsoleSpec {
    type Err = String;

    fn from_str(_: &str) -> Result<Self, String> {
        Err("use auto, memory:WxH or none; drm and fbdev need Linux".into())
    }
}

pub fn has_desktop() -> bool {
    true
}

pub fn run_console(spec: &ConsoleSpec, _: FormatOverride, _: &mut PreviewSession) -> Result<()> {
    match *spec {}
}

pub fn try_console(_: bool, _: FormatOverride, _: &mut PreviewSession) -> Result<bool> {
    Ok(false)
}

pub fn block_signals() -> Result<()> {
    Ok(())
}

pub fn listen_for_signals(send: impl Fn(PreviewEvent) + Send + 'static) -> Result<()> {
    Ok(interrupt::on_signal(move |_| send(PreviewEvent::ExitSignal))?)
}

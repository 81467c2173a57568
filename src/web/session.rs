//! All that the page has open, and the answer to each request.

use std::{mem, time::Duration};

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    canvas::Screen,
    messages::{Answer, Date, Letter, Request},
    theme_folder::Folder,
    upload::{Delivery, Parcel},
};
use crate::{
    authoring::{
        Setup,
        check::{Checker, Findings},
        export,
        simulator::{
            device::{Handset, LAST_GOOD_STAYS, News, Reload},
            fake_battery::Battery,
        },
    },
    engine::{
        paths,
        text_file::Text,
        theme::{self, PHONE, source::DESCRIPTION},
    },
};

pub struct Desk {
    pub(super) folder: Folder,
    pub(super) handset: Handset,
    /// A showing that ends by itself starts again.
    pub(super) repeats: bool,
    pub(super) checks_for_android: bool,
    pub(super) export_megabytes: u32,
    last_reload: Reload,
    screen: Screen,
    delivery: Delivery,
    /// What the page has yet to be told.
    news: Vec<News>,
}

impl Desk {
    pub fn new() -> Result<Self> {
        let (folder, setup) = (Folder::builtin()?, Setup::default());
        let loaded = folder.load(PHONE, setup.alpha);
        Ok(Self {
            handset: Handset::new(setup, PHONE, Battery::default(), loaded)?,
            folder,
            repeats: true,
            checks_for_android: false,
            export_megabytes: export::USUAL_MEGABYTES,
            last_reload: Reload::Taken,
            screen: Screen::default(),
            delivery: Delivery::default(),
            news: Vec::new(),
        })
    }

    /// `bytes` are those of a file that is put.
    pub fn answer(&mut self, Letter { ms, date, request }: Letter, bytes: &[u8]) -> Result<Answer> {
        self.tick(Duration::from_millis(ms));
        let panel = self.handset.stage.panel();
        match request {
            Request::Look => return self.look(date),
            Request::Control(control) => self.control(control)?,
            Request::Read => return Ok(self.read()?.into()),
            Request::Edit(text) => {
                self.folder = self.folder.with_text(&text, panel)?;
                self.reload();
            }
            Request::Check => return Ok(self.check().to_json(false).into()),
            Request::RemoveUnused => {
                self.folder = self.folder.without(&self.check().unused);
                self.reload();
            }
            Request::Begin => self.delivery = Delivery::default(),
            Request::Offer { path, size } => {
                return Ok(json!(self.delivery.wants(path.as_ref(), size)?).into());
            }
            Request::Put(path) => self.delivery.put(path.as_ref(), bytes)?,
            Request::Open { may_replace } => return Ok(self.open(may_replace)?.into()),
            Request::Download(what) => return self.download(what, date),
        }
        Ok(Answer::default())
    }

    fn tick(&mut self, now: Duration) {
        let was_lit = self.handset.scene().is_some();
        self.handset.tick(now);
        let mut news = self.handset.take_news();
        // A key has put the screen out before this.
        if self.repeats && was_lit && self.handset.scene().is_none() {
            news.retain(|news| *news != News::Suspend);
            self.handset.show_again();
        }
        self.news.extend(news);
    }

    fn look(&mut self, date: Date) -> Result<Answer> {
        let scene = self.handset.scene();
        let layout = scene.map(|scene| self.handset.stage.layout(scene, &date.clock())).transpose();
        let shown = layout.as_ref().ok().and_then(Option::as_ref);
        let (changed, bytes) = self.screen.show(&self.handset.stage, shown)?;
        let news = mem::take(&mut self.news).into_iter().map(|news| news.to_string());
        let json = json!({
            "changed": { "left": changed.left, "top": changed.top, "width": changed.size().width, "height": changed.size().height },
            "controls": self.controls(),
            "news": Vec::from_iter(news),
            "trouble": match layout {
                Err(fault) => Some(fault.one_line()),
                Ok(_) => self.trouble().map(str::to_owned),
            },
            "dueMs": self.handset.deadline().map(|due| due.as_secs_f64() * 1000.0),
        });
        Ok(Answer { json, bytes })
    }

    /// Why the screen does not show the theme as it is now.
    fn trouble(&self) -> Option<&'static str> {
        match self.last_reload {
            Reload::Taken => None,
            Reload::LastGoodStays => Some(LAST_GOOD_STAYS),
            Reload::StillBroken => Some("the theme is broken; it will show once it is mended"),
        }
    }

    pub(super) fn reload(&mut self) {
        let loaded = self.folder.load(self.handset.stage.panel(), self.handset.setup().alpha);
        self.last_reload = self.handset.reload(loaded);
    }

    /// The lines are numbered as faults number them. A text that cannot be read is empty.
    fn read(&self) -> Result<Value> {
        let source = self.folder.source(self.handset.stage.panel())?;
        let joined = |text: Text| Vec::from_iter(text.lines().map(|(_, line)| line)).join("\n");
        let text = theme::text_of(&source).map(|text| text.map(joined).unwrap_or_default());
        let folder = source.description.as_deref().map_or(&*source.root, paths::folder_of);
        Ok(json!({ "folder": folder.to_string_lossy(), "text": text }))
    }

    fn check(&self) -> Findings {
        let checker = Checker {
            files: self.folder.tree.clone(),
            screens: &[self.handset.stage.panel()],
            for_android: self.checks_for_android,
            setup: self.handset.setup(),
        };
        checker.check(Some(&self.folder.path))
    }

    fn open(&mut self, may_replace: bool) -> Result<Value> {
        let mut remarks = Vec::new();
        let parcel = self.delivery.open(|remark| remarks.push(remark))?;
        let replaces_text = match &parcel {
            Parcel::Theme(_) => true,
            Parcel::Files(files) => files.contents(DESCRIPTION.as_ref()).is_some(),
        };
        if replaces_text && !may_replace {
            return Ok(json!({ "outcome": "wouldReplace", "remarks": [] }));
        }
        self.delivery = Delivery::default();
        let outcome = match parcel {
            Parcel::Theme(folder) => {
                remarks.insert(0, format!("opened {}", folder.path.display()));
                self.folder = folder;
                self.handset.forget_theme();
                "theme"
            }
            Parcel::Files(files) => {
                let panel = self.handset.stage.panel();
                self.folder =
                    self.folder.with_files(&files, panel, |remark| remarks.push(remark))?;
                if replaces_text { "description" } else { "art" }
            }
        };
        self.reload();
        Ok(json!({ "outcome": outcome, "remarks": remarks }))
    }
}

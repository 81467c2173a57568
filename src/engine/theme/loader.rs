//! Opens the files that a description names, and holds them to the rules and limits.

use std::{collections::BTreeMap, time::Duration};

use super::{
    loaded_theme::{FramePicture, Image, PngFile, Reel, Theme},
    source::{Source, blame},
    spec::{Art, Description, Element, FontName, FrameArt, FrameLine, Kind, Look, Name, TextLine},
    spec_reader::describe,
};
use crate::engine::{
    charger::{Frame, Picture, Playlist},
    diagnostic::{Diagnostic, Fault, Place, Report, Severity},
    image::{
        Alpha, Png, apng, bitmap_font,
        limits::{self, MAX_FRAMES},
        strip,
        tile_store::{SpriteId, Store},
    },
    vfs::Asset,
};

pub const DEFAULT_FAIL: &str = "charger/battery_fail.png";

impl Theme {
    /// Loads a theme, along with the faults that it plays in spite of.
    pub fn load(source: &Source, alpha: Alpha) -> Result<(Self, Report), Report> {
        let mut report = Report::default();
        let description = describe(source, alpha, &mut report);
        let theme = description.map(|it| Self::from_description(&it, source, alpha, &mut report));
        report.merge_alike();
        match theme {
            Some(theme) if !report.is_fatal() => Ok((theme, report)),
            _ => Err(report),
        }
    }

    /// Looks at every file, even after a fault. If anything in `report` is fatal, the theme has
    /// only the files that are sound, and is not to be played.
    pub fn from_description(
        description: &Description,
        source: &Source,
        alpha: Alpha,
        report: &mut Report,
    ) -> Self {
        let theme = Self {
            source: source.clone(),
            playlist: Playlist {
                cycles: description.cycles,
                first_frame_repeats: description.first_frame_repeats,
                is_live: description.is_layered(),
                ..Playlist::default()
            },
            fit: description.fit,
            frames: Vec::new(),
            elements: Vec::new(),
            images: Vec::new(),
            pictures: Default::default(),
            store: Store::default(),
        };
        let has_background = description.elements.iter().any(|it| it.kind == Kind::Background);
        // Numbered files are Android 4's, whose charger took RGBA.
        let is_numbered = source.description.is_none() && description.strip.is_none();
        let alpha = if is_numbered { Alpha::Flatten } else { alpha };
        let opened = BTreeMap::new();
        let mut loader =
            Loader { theme, alpha, has_background, report, pixels: 0, has_given_up: false, opened };
        if description.frames.len() <= MAX_FRAMES {
            loader.add_frames(description);
            loader.theme.pictures = Picture::ALL.map(|it| loader.picture(it, description));
            description.elements.iter().for_each(|element| loader.add_element(element));
        }
        loader.theme
    }
}

struct Loader<'a> {
    theme: Theme,
    /// For the kinds of line that Android has.
    alpha: Alpha,
    has_background: bool,
    report: &'a mut Report,
    /// Of all files so far.
    pixels: u64,
    has_given_up: bool,
    /// A file that is faulty has no shots.
    opened: BTreeMap<(String, Use), Vec<Shot>>,
}

/// A file is read and scaled in its own way for each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Frame,
    Frames,
    Layer,
    Background,
}

#[derive(Clone, Copy)]
struct Shot {
    image: usize,
    /// That of an animated PNG's frame.
    time: Option<Duration>,
}

impl Loader<'_> {
    fn add_frames(&mut self, description: &Description) {
        let mut strip = self.strip_for(description).into_iter();
        // Android's charger ignores what follows the levels, so with a strip it cannot be fatal.
        let severity = if strip.len() > 0 { Severity::Error } else { Severity::Fatal };
        for (index, line) in description.frames.iter().enumerate() {
            let of_strip = line.is_single().then(|| strip.next()).flatten();
            let mut shots = match &line.art {
                FrameArt::Strip => Vec::new(),
                FrameArt::File(name) => self.shots(name, Use::Frame, severity),
                FrameArt::Pattern { pattern, .. } => self.all_shots(pattern, Use::Frames),
            };
            if let Some(sprite) = of_strip.filter(|_| shots.is_empty()) {
                shots.push(Shot { image: self.add_image(Image::Stored(sprite)), time: None });
            }
            if let Err(fault) = self.add_line(index, line, &shots) {
                self.report.add(&line.place, Severity::Fatal, fault);
            }
            if self.theme.frames.len() > MAX_FRAMES {
                return;
            }
        }
    }

    fn add_line(&mut self, index: usize, line: &FrameLine, shots: &[Shot]) -> Result<(), Fault> {
        let has_own_times = matches!(line.art, FrameArt::Pattern { has_own_times: true, .. });
        for shot in shots {
            let time = if has_own_times { shot.time } else { Some(line.frame.time) };
            let time = time.ok_or_else(|| {
                let message = "`-` takes an animated PNG's own times, and this file is a still one";
                Fault::new(message, "give the time in ms, or as `30fps`")
            })?;
            self.theme.playlist.frames.push(Frame { time, ..line.frame.clone() });
            self.theme.frames.push(FramePicture { image: shot.image, line: index });
        }
        limits::require_frames(self.theme.frames.len())
    }

    /// A sprite for each `frame:` line, or none.
    fn strip_for(&mut self, description: &Description) -> Vec<SpriteId> {
        let lines = &description.frames;
        let Some(unnamed) = lines.iter().find(|line| line.art == FrameArt::Strip) else {
            return Vec::new();
        };
        if let Some(name) = &description.strip {
            let sprites = self.strip(name, lines.iter().filter(|line| line.is_single()).count());
            return self.report.keep(sprites).unwrap_or_default();
        }
        // A faulty line has lost its name, and has been reported.
        if !self.report.is_fatal() {
            let help = "add a NAME to this line, or a strip's NAME to `animation:`";
            let fault = Fault::new("this frame has no picture", help);
            self.report.add(&unnamed.place, Severity::Fatal, fault);
        }
        Vec::new()
    }

    fn strip(&mut self, name: &Name, lines: usize) -> Result<Vec<SpriteId>, Diagnostic> {
        self.with_png(name, self.alpha, |loader, _, png| match png.frames_chunk()? {
            None if lines > 1 => Err(strip::no_frames_chunk()),
            Some(count) if count != lines => Err(Fault::new(
                format!(
                    "the strip has {count} frames, but the description has {lines} `frame:` lines"
                ),
                "give each frame of the strip one line",
            )),
            _ => strip::read(png, lines, &mut loader.theme.store),
        })
    }

    fn add_element(&mut self, Element { kind, look, condition, place }: &Element) {
        let look = match look {
            Look::Pictures(art, placing) => Look::Pictures(self.reel(art, *kind), *placing),
            Look::Text(line) => Look::Text(Box::new(TextLine {
                font: self.font(&line.font, *kind),
                ..(**line).clone()
            })),
        };
        let element =
            Element { kind: *kind, look, condition: condition.clone(), place: place.clone() };
        self.theme.elements.push(element);
    }

    fn reel(&mut self, art: &Art, kind: Kind) -> Reel {
        let purpose = if kind == Kind::Background { Use::Background } else { Use::Layer };
        let reel = match art {
            Art::Colour(colour) => vec![self.add_image(Image::Plain(*colour))],
            Art::Pattern(pattern) => {
                self.all_shots(pattern, purpose).iter().map(|it| it.image).collect()
            }
        };
        let longest = &mut self.theme.playlist.longest_layer;
        *longest = (*longest).max(reel.len() as u32);
        reel
    }

    fn all_shots(&mut self, pattern: &Name, purpose: Use) -> Vec<Shot> {
        let mut shots = Vec::new();
        for name in self.report.keep(self.theme.source.expand(pattern)).unwrap_or_default() {
            shots.extend(self.shots(&name, purpose, Severity::Fatal));
            if let Err(fault) = limits::require_frames(shots.len()) {
                self.report.add(&pattern.place, Severity::Fatal, fault);
                return Vec::new();
            }
        }
        shots
    }

    /// A file's pictures. It is opened, and its fault is told, only once.
    fn shots(&mut self, name: &Name, purpose: Use, severity: Severity) -> Vec<Shot> {
        let key = (name.file.clone(), purpose);
        if let Some(shots) = self.opened.get(&key) {
            return shots.clone();
        } else if self.has_given_up {
            return Vec::new();
        }
        let shots = self.open(name, purpose).unwrap_or_else(|found| {
            let is_hopeless = self.pixels > limits::MAX_PIXELS;
            let severity = if is_hopeless { Severity::Fatal } else { severity };
            self.report.0.push(Diagnostic { severity, ..found });
            // The search for what a missing file might be called is slow.
            let is_missing = self.theme.source.find(&name.file).is_none();
            self.has_given_up =
                is_hopeless || (is_missing && self.report.gives_up(self.theme.source.path()));
            Vec::new()
        });
        self.opened.insert(key, shots.clone());
        shots
    }

    fn open(&mut self, name: &Name, purpose: Use) -> Result<Vec<Shot>, Diagnostic> {
        let is_written = name.place.line.is_some();
        let alpha = match purpose {
            Use::Frame if self.alpha == Alpha::Flatten && is_written => Alpha::FlattenAll,
            Use::Frame => self.alpha,
            // On black they look the same, and are quicker to draw.
            Use::Frames if !self.has_background => Alpha::FlattenAll,
            _ => Alpha::Keep,
        };
        self.with_png(name, alpha, |loader, asset, png| {
            let file = file_of(asset, &png, alpha)?;
            let times = if purpose == Use::Frame { Vec::new() } else { apng::frame_times(png)? };
            let count = times.len();
            if count == 0 {
                return Ok(vec![Shot { image: loader.add_image(Image::File(file)), time: None }]);
            }
            loader.count_pixels(file.size.pixels() * (count as u64 - 1))?;
            let shot = |(index, time)| Shot {
                image: loader.add_image(Image::Animated { file: file.clone(), index, count }),
                time: Some(time),
            };
            Ok(times.into_iter().enumerate().map(shot).collect())
        })
    }

    fn add_image(&mut self, image: Image) -> usize {
        self.theme.images.push(image);
        self.theme.images.len() - 1
    }

    fn picture(&mut self, picture: Picture, description: &Description) -> Option<PngFile> {
        let source = &self.theme.source;
        let default = || {
            let name = Name::png(DEFAULT_FAIL, Place::file(source.path()));
            (picture == Picture::Fail && source.find(DEFAULT_FAIL).is_some()).then_some(name)
        };
        let name = description.pictures[picture as usize].clone().or_else(default)?;
        let file =
            self.with_png(&name, self.alpha, |_, asset, png| file_of(asset, &png, Alpha::Flatten));
        self.report.keep(file.map_err(Diagnostic::with_stand_in))
    }

    /// `font`, or its stand-in. Like a picture, it is read only when it is first needed.
    fn font(&mut self, font: &FontName, kind: Kind) -> FontName {
        let alpha = if kind.is_androids() { self.alpha } else { Alpha::FlattenAll };
        let found = match font {
            FontName::Bitmap(name) => self.with_png(name, alpha, |_, _, png| {
                if alpha == Alpha::Refuse {
                    bitmap_font::require_grey(&png)?;
                }
                bitmap_font::cell_size(&png).map(drop)
            }),
            _ => font.file().map_or(Ok(()), |name| self.theme.source.require(name).map(drop)),
        };
        match self.report.keep(found.map_err(Diagnostic::with_stand_in)) {
            Some(()) => font.clone(),
            None => font.stand_in(),
        }
    }

    fn count_pixels(&mut self, pixels: u64) -> Result<(), Fault> {
        self.pixels += pixels;
        limits::require_pixels(self.pixels)
    }

    fn with_png<T>(
        &mut self,
        name: &Name,
        alpha: Alpha,
        read: impl FnOnce(&mut Self, &Asset, Png) -> Result<T, Fault>,
    ) -> Result<T, Diagnostic> {
        let asset = self.theme.source.require(name)?;
        let opened = self.open_png(name, &asset, alpha).and_then(|png| read(self, &asset, png));
        opened.map_err(|fault| blame(fault, name, &asset))
    }

    fn open_png(&mut self, name: &Name, asset: &Asset, alpha: Alpha) -> Result<Png, Fault> {
        let png = Png::open(asset, alpha)?;
        self.count_pixels(png.size().pixels())?;
        // Android's charger cannot play a layered theme at all.
        if png.info().interlaced && !self.theme.playlist.is_live {
            let fault = Fault::new(
                "Android's charger garbles an interlaced PNG",
                "save it without interlacing",
            );
            self.report
                .0
                .push(Diagnostic { severity: Severity::Fallback, ..blame(fault, name, asset) });
        }
        Ok(png)
    }
}

fn file_of(asset: &Asset, png: &Png, alpha: Alpha) -> Result<PngFile, Fault> {
    limits::require_sides(png.size())?;
    Ok(PngFile { asset: asset.clone(), size: png.size(), alpha })
}

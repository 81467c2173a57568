//! Opens the files that a description names, and holds them to the rules and limits.

use std::{collections::BTreeMap, time::Duration};

use super::{
    loaded_theme::{FrameImage, FrameSequence, PngFile, Theme, ThemeImage},
    source::{ThemeSource, file_diagnostic},
    spec::{
        Element, ElementContent, ElementKind, FileRef, FontSpec, FrameLine, FrameSource,
        ImageSource, TextLine, ThemeSpec,
    },
    spec_reader::read_spec,
};
use crate::engine::{
    charger::{Frame, Playlist, SpecialPicture},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity},
    image::{
        AlphaMode, PngDecoder, apng, bitmap_font,
        limits::{self, MAX_FRAMES},
        strip,
        tile_store::{SpriteId, TileStore},
    },
    vfs::VfsFile,
};

pub const DEFAULT_FAIL: &str = "charger/battery_fail.png";

impl Theme {
    /// Loads a theme, along with the faults that it plays in spite of.
    pub fn load(
        source: &ThemeSource,
        alpha: AlphaMode,
    ) -> Result<(Self, Diagnostics), Diagnostics> {
        let mut report = Diagnostics::default();
        let description = read_spec(source, alpha, &mut report);
        let theme = description.map(|it| Self::from_spec(&it, source, alpha, &mut report));
        report.merge_similar();
        match theme {
            Some(theme) if !report.is_fatal() => Ok((theme, report)),
            _ => Err(report),
        }
    }

    /// Looks at every file, even after a fault. If anything in `report` is fatal, the theme has
    /// only the files that are sound, and is not to be played.
    pub fn from_spec(
        description: &ThemeSpec,
        source: &ThemeSource,
        alpha: AlphaMode,
        report: &mut Diagnostics,
    ) -> Self {
        let theme = Self {
            source: source.clone(),
            playlist: Playlist {
                cycles: description.cycles,
                first_frame_repeats: description.first_frame_repeats,
                is_layered: description.is_layered(),
                ..Playlist::default()
            },
            fit: description.fit,
            frames: Vec::new(),
            elements: Vec::new(),
            images: Vec::new(),
            special_pictures: Default::default(),
            store: TileStore::default(),
        };
        let has_background =
            description.elements.iter().any(|it| it.kind == ElementKind::Background);
        // Numbered files are Android 4's, whose charger took RGBA.
        let is_numbered = source.animation_txt.is_none() && description.strip.is_none();
        let alpha = if is_numbered { AlphaMode::Flatten } else { alpha };
        let opened = BTreeMap::new();
        let mut loader = Loader {
            theme,
            alpha,
            has_background,
            diagnostics: report,
            pixels: 0,
            has_aborted: false,
            opened,
        };
        if description.frames.len() <= MAX_FRAMES {
            loader.add_frames(description);
            loader.theme.special_pictures =
                SpecialPicture::ALL.map(|it| loader.special_picture(it, description));
            description.elements.iter().for_each(|element| loader.add_element(element));
        }
        loader.theme
    }
}

struct Loader<'a> {
    theme: Theme,
    /// For the kinds of line that Android has.
    alpha: AlphaMode,
    has_background: bool,
    diagnostics: &'a mut Diagnostics,
    /// Of all files so far.
    pixels: u64,
    has_aborted: bool,
    /// A file that is faulty has no shots.
    opened: BTreeMap<(String, ImageUse), Vec<LoadedImage>>,
}

/// A file is read and scaled in its own way for each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ImageUse {
    Frame,
    Frames,
    Layer,
    Background,
}

#[derive(Clone, Copy)]
struct LoadedImage {
    image: usize,
    /// That of an animated PNG's frame.
    time: Option<Duration>,
}

impl Loader<'_> {
    fn add_frames(&mut self, description: &ThemeSpec) {
        let mut strip = self.strip_for(description).into_iter();
        // Android's charger ignores what follows the levels, so with a strip it cannot be fatal.
        let severity = if strip.len() > 0 { Severity::Error } else { Severity::Fatal };
        for (index, line) in description.frames.iter().enumerate() {
            let of_strip = line.is_single().then(|| strip.next()).flatten();
            let mut shots = match &line.source {
                FrameSource::Strip => Vec::new(),
                FrameSource::File(name) => self.load_images(name, ImageUse::Frame, severity),
                FrameSource::Pattern { pattern, .. } => {
                    self.load_pattern(pattern, ImageUse::Frames)
                }
            };
            if let Some(sprite) = of_strip.filter(|_| shots.is_empty()) {
                shots.push(LoadedImage {
                    image: self.add_image(ThemeImage::Stored(sprite)),
                    time: None,
                });
            }
            if let Err(fault) = self.add_line(index, line, &shots) {
                self.diagnostics.add(&line.location, Severity::Fatal, fault);
            }
            if self.theme.frames.len() > MAX_FRAMES {
                return;
            }
        }
    }

    fn add_line(
        &mut self,
        index: usize,
        line: &FrameLine,
        shots: &[LoadedImage],
    ) -> Result<(), Problem> {
        let has_own_times =
            matches!(line.source, FrameSource::Pattern { uses_apng_timing: true, .. });
        for shot in shots {
            let time = if has_own_times { shot.time } else { Some(line.frame.duration) };
            let time = time.ok_or_else(|| {
                let message = "`-` takes an animated PNG's own times, and this file is a still one";
                Problem::new(message, "give the time in ms, or as `30fps`")
            })?;
            self.theme.playlist.frames.push(Frame { duration: time, ..line.frame.clone() });
            self.theme.frames.push(FrameImage { image: shot.image, line: index });
        }
        limits::check_frame_count(self.theme.frames.len())
    }

    /// A sprite for each `frame:` line, or none.
    fn strip_for(&mut self, description: &ThemeSpec) -> Vec<SpriteId> {
        let lines = &description.frames;
        let Some(unnamed) = lines.iter().find(|line| line.source == FrameSource::Strip) else {
            return Vec::new();
        };
        if let Some(name) = &description.strip {
            let sprites = self.strip(name, lines.iter().filter(|line| line.is_single()).count());
            return self.diagnostics.ok_or_add(sprites).unwrap_or_default();
        }
        // A faulty line has lost its name, and has been reported.
        if !self.diagnostics.is_fatal() {
            let help = "add a NAME to this line, or a strip's NAME to `animation:`";
            let fault = Problem::new("this frame has no picture", help);
            self.diagnostics.add(&unnamed.location, Severity::Fatal, fault);
        }
        Vec::new()
    }

    fn strip(&mut self, name: &FileRef, lines: usize) -> Result<Vec<SpriteId>, Diagnostic> {
        self.with_png(name, self.alpha, |loader, _, png| match png.frame_count()? {
            None if lines > 1 => Err(strip::no_frames_chunk()),
            Some(count) if count != lines => Err(Problem::new(
                format!(
                    "the strip has {count} frames, but the description has {lines} `frame:` lines"
                ),
                "give each frame of the strip one line",
            )),
            _ => strip::read(png, lines, &mut loader.theme.store),
        })
    }

    fn add_element(
        &mut self,
        Element { kind, content: look, condition, location: place }: &Element,
    ) {
        let look = match look {
            ElementContent::Images(art, placing) => {
                ElementContent::Images(self.load_sequence(art, *kind), *placing)
            }
            ElementContent::Text(line) => ElementContent::Text(Box::new(TextLine {
                font: self.font(&line.font, *kind),
                ..(**line).clone()
            })),
        };
        let element = Element {
            kind: *kind,
            content: look,
            condition: condition.clone(),
            location: place.clone(),
        };
        self.theme.elements.push(element);
    }

    fn load_sequence(&mut self, art: &ImageSource, kind: ElementKind) -> FrameSequence {
        let purpose =
            if kind == ElementKind::Background { ImageUse::Background } else { ImageUse::Layer };
        let reel = match art {
            ImageSource::Colour(colour) => vec![self.add_image(ThemeImage::Solid(*colour))],
            ImageSource::Pattern(pattern) => {
                self.load_pattern(pattern, purpose).iter().map(|it| it.image).collect()
            }
        };
        let longest = &mut self.theme.playlist.longest_layer;
        *longest = (*longest).max(reel.len() as u32);
        reel
    }

    fn load_pattern(&mut self, pattern: &FileRef, purpose: ImageUse) -> Vec<LoadedImage> {
        let mut shots = Vec::new();
        for name in
            self.diagnostics.ok_or_add(self.theme.source.expand(pattern)).unwrap_or_default()
        {
            shots.extend(self.load_images(&name, purpose, Severity::Fatal));
            if let Err(fault) = limits::check_frame_count(shots.len()) {
                self.diagnostics.add(&pattern.location, Severity::Fatal, fault);
                return Vec::new();
            }
        }
        shots
    }

    /// A file's pictures. It is opened, and its fault is told, only once.
    fn load_images(
        &mut self,
        name: &FileRef,
        purpose: ImageUse,
        severity: Severity,
    ) -> Vec<LoadedImage> {
        let key = (name.name.clone(), purpose);
        if let Some(shots) = self.opened.get(&key) {
            return shots.clone();
        } else if self.has_aborted {
            return Vec::new();
        }
        let shots = self.open(name, purpose).unwrap_or_else(|found| {
            let is_hopeless = self.pixels > limits::MAX_PIXELS;
            let severity = if is_hopeless { Severity::Fatal } else { severity };
            self.diagnostics.0.push(Diagnostic { severity, ..found });
            // The search for what a missing file might be called is slow.
            let is_missing = self.theme.source.find(&name.name).is_none();
            self.has_aborted = is_hopeless
                || (is_missing && self.diagnostics.stop_if_too_many(self.theme.source.path()));
            Vec::new()
        });
        self.opened.insert(key, shots.clone());
        shots
    }

    fn open(&mut self, name: &FileRef, purpose: ImageUse) -> Result<Vec<LoadedImage>, Diagnostic> {
        let is_written = name.location.line.is_some();
        let alpha = match purpose {
            ImageUse::Frame if self.alpha == AlphaMode::Flatten && is_written => {
                AlphaMode::FlattenAll
            }
            ImageUse::Frame => self.alpha,
            // On black they look the same, and are quicker to draw.
            ImageUse::Frames if !self.has_background => AlphaMode::FlattenAll,
            _ => AlphaMode::Keep,
        };
        self.with_png(name, alpha, |loader, asset, png| {
            let file = file_of(asset, &png, alpha)?;
            let times =
                if purpose == ImageUse::Frame { Vec::new() } else { apng::frame_durations(png)? };
            let count = times.len();
            if count == 0 {
                return Ok(vec![LoadedImage {
                    image: loader.add_image(ThemeImage::File(file)),
                    time: None,
                }]);
            }
            loader.count_pixels(file.size.area() * (count as u64 - 1))?;
            let shot = |(index, time)| LoadedImage {
                image: loader.add_image(ThemeImage::Animated { file: file.clone(), index, count }),
                time: Some(time),
            };
            Ok(times.into_iter().enumerate().map(shot).collect())
        })
    }

    fn add_image(&mut self, image: ThemeImage) -> usize {
        self.theme.images.push(image);
        self.theme.images.len() - 1
    }

    fn special_picture(
        &mut self,
        picture: SpecialPicture,
        description: &ThemeSpec,
    ) -> Option<PngFile> {
        let source = &self.theme.source;
        let default = || {
            let name = FileRef::png(DEFAULT_FAIL, Location::file(source.path()));
            (picture == SpecialPicture::Fail && source.find(DEFAULT_FAIL).is_some()).then_some(name)
        };
        let name = description.special_pictures[picture as usize].clone().or_else(default)?;
        let file = self
            .with_png(&name, self.alpha, |_, asset, png| file_of(asset, &png, AlphaMode::Flatten));
        self.diagnostics.ok_or_add(file.map_err(Diagnostic::with_fallback))
    }

    /// `font`, or its stand-in. Like a picture, it is read only when it is first needed.
    fn font(&mut self, font: &FontSpec, kind: ElementKind) -> FontSpec {
        let alpha = if kind.is_android_field() { self.alpha } else { AlphaMode::FlattenAll };
        let found = match font {
            FontSpec::Bitmap(name) => self.with_png(name, alpha, |_, _, png| {
                if alpha == AlphaMode::Reject {
                    bitmap_font::check_grey(&png)?;
                }
                bitmap_font::cell_size(&png).map(drop)
            }),
            _ => font.file().map_or(Ok(()), |name| self.theme.source.require(name).map(drop)),
        };
        match self.diagnostics.ok_or_add(found.map_err(Diagnostic::with_fallback)) {
            Some(()) => font.clone(),
            None => font.fallback(),
        }
    }

    fn count_pixels(&mut self, pixels: u64) -> Result<(), Problem> {
        self.pixels += pixels;
        limits::check_pixel_count(self.pixels)
    }

    fn with_png<T>(
        &mut self,
        name: &FileRef,
        alpha: AlphaMode,
        read: impl FnOnce(&mut Self, &VfsFile, PngDecoder) -> Result<T, Problem>,
    ) -> Result<T, Diagnostic> {
        let asset = self.theme.source.require(name)?;
        let opened = self.open_png(name, &asset, alpha).and_then(|png| read(self, &asset, png));
        opened.map_err(|fault| file_diagnostic(fault, name, &asset))
    }

    fn open_png(
        &mut self,
        name: &FileRef,
        asset: &VfsFile,
        alpha: AlphaMode,
    ) -> Result<PngDecoder, Problem> {
        let png = PngDecoder::open(asset, alpha)?;
        self.count_pixels(png.size().area())?;
        // Android's charger cannot play a layered theme at all.
        if png.info().interlaced && !self.theme.playlist.is_layered {
            let fault = Problem::new(
                "Android's charger garbles an interlaced PNG",
                "save it without interlacing",
            );
            self.diagnostics.0.push(Diagnostic {
                severity: Severity::Fallback,
                ..file_diagnostic(fault, name, asset)
            });
        }
        Ok(png)
    }
}

fn file_of(asset: &VfsFile, png: &PngDecoder, alpha: AlphaMode) -> Result<PngFile, Problem> {
    limits::check_sides(png.size())?;
    Ok(PngFile { file: asset.clone(), size: png.size(), alpha })
}

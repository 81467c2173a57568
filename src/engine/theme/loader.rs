//! Opens the files that `animation.txt` names, and checks them against the format rules and the size limits.

use std::{collections::BTreeMap, time::Duration};

use super::{
    file_lookup::{FolderListings, ThemeSource, file_diagnostic},
    loaded_theme::{FrameImage, FrameSequence, PngFile, Theme, ThemeImage},
    position::ProgressSource,
    spec::{
        Element, ElementContent, ElementKind, FileRef, FontSpec, FrameLine, FrameSource,
        ImageSource, ThemeSpec,
    },
    spec_reader::read_spec,
};
use crate::engine::{
    charger::{Frame, Playlist, Predicate, SpecialPicture},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity},
    image::{
        AlphaMode, PngDecoder, apng, bitmap_font,
        limits::{self, MAX_FRAMES},
        strip,
        tile_store::{SpriteId, TileStore},
    },
    vfs::VfsFile,
};

pub const DEFAULT_FAIL_IMAGE: &str = "charger/battery_fail.png";

impl Theme {
    /// Loads a theme. On success, the theme is returned with its warnings and non-fatal errors.
    pub fn load(
        source: &ThemeSource,
        alpha: AlphaMode,
    ) -> Result<(Self, Diagnostics), Diagnostics> {
        let mut diagnostics = Diagnostics::default();
        let spec = read_spec(source, alpha, &mut diagnostics);
        let theme = spec.map(|spec| Self::from_spec(&spec, source, alpha, &mut diagnostics));
        diagnostics.merge_similar();
        match theme {
            Some(theme) if !diagnostics.is_fatal() => Ok((theme, diagnostics)),
            _ => Err(diagnostics),
        }
    }

    /// Checks every file, even after an error. If `diagnostics` has a fatal error afterwards, the theme
    /// contains only the valid files and must not be played.
    pub fn from_spec(
        spec: &ThemeSpec,
        source: &ThemeSource,
        alpha: AlphaMode,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let theme = Self {
            source: source.clone(),
            playlist: Playlist {
                cycles: spec.cycles,
                first_frame_repeats: spec.first_frame_repeats,
                is_layered: spec.is_layered(),
                ease: spec.ease,
                has_conditions: spec.conditions().any(|(condition, _)| !condition.is_empty()),
                has_intro: spec.uses(&Predicate::Intro),
                uses_held: spec.uses(&Predicate::Held),
                uses_hold_progress: spec
                    .elements
                    .iter()
                    .any(|element| element.progress_source == ProgressSource::Hold),
                ..Playlist::default()
            },
            fit: spec.fit,
            frames: Vec::new(),
            elements: Vec::new(),
            fallback_fonts: spec.fallback_fonts.clone(),
            images: Vec::new(),
            special_pictures: Default::default(),
            store: TileStore::default(),
        };
        let has_background =
            spec.elements.iter().any(|element| element.kind == ElementKind::Background);
        // Themes with one numbered file per frame come from Android 4, whose charger accepted PNGs with an
        // alpha channel.
        let uses_numbered_files = source.animation_txt.is_none() && spec.strip.is_none();
        let mut loader = Loader {
            theme,
            alpha: if uses_numbered_files { AlphaMode::Flatten } else { alpha },
            has_background,
            diagnostics,
            total_pixels: 0,
            has_aborted: false,
            image_cache: BTreeMap::new(),
            listings: FolderListings::default(),
        };
        if spec.frames.len() <= MAX_FRAMES {
            loader.add_frames(spec);
            for picture in SpecialPicture::ALL {
                loader.theme.special_pictures[picture as usize] =
                    loader.load_special_picture(picture, spec);
            }
            for element in &spec.elements {
                loader.add_element(element);
            }
            for name in spec.fallback_fonts.iter().flat_map(|line| &line.files) {
                if let Err(diagnostic) = source.require(name) {
                    loader
                        .diagnostics
                        .0
                        .push(Diagnostic { severity: Severity::Error, ..diagnostic });
                }
            }
        }
        loader.theme
    }
}

struct Loader<'a> {
    theme: Theme,
    /// How to treat transparency in the images of the lines that Android also has, such as `frame:`.
    alpha: AlphaMode,
    has_background: bool,
    diagnostics: &'a mut Diagnostics,
    /// The number of pixels in all files that have been opened so far.
    total_pixels: u64,
    /// True once there are too many pixels or too many errors. No more frames or layers are opened then.
    has_aborted: bool,
    /// The images of each file that has been opened. The list is empty for a file that failed to load.
    image_cache: BTreeMap<(String, ImageUse), Vec<LoadedImage>>,
    listings: FolderListings,
}

/// The kind of line that uses an image file. A file is decoded and scaled differently for each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ImageUse {
    Frame,
    Frames,
    Layer,
    Background,
}

#[derive(Clone, Copy)]
struct LoadedImage {
    /// An index into [`Theme::images`].
    image: usize,
    /// The frame's duration if the image comes from an animated PNG, and `None` for any other file.
    duration: Option<Duration>,
}

impl Loader<'_> {
    fn add_frames(&mut self, spec: &ThemeSpec) {
        let mut strip_sprites = self.load_strip(spec).into_iter();
        // Android's charger ignores a file name on a `frame:` line and uses the multi-frame PNG strip. So if
        // the theme has a strip, a problem with the named file must not be fatal.
        let severity = if strip_sprites.len() > 0 { Severity::Error } else { Severity::Fatal };
        for (index, line) in spec.frames.iter().enumerate() {
            let strip_sprite = if line.is_single_frame() { strip_sprites.next() } else { None };
            let mut images = match &line.source {
                FrameSource::Strip => Vec::new(),
                FrameSource::File(name) => self.load_images(name, ImageUse::Frame, severity),
                FrameSource::Pattern { pattern, .. } => {
                    self.load_pattern(pattern, ImageUse::Frames)
                }
            };
            if images.is_empty()
                && let Some(sprite) = strip_sprite
            {
                let image = self.add_image(ThemeImage::Stored(sprite));
                images.push(LoadedImage { image, duration: None });
            }
            if let Err(problem) = self.add_frame_line(index, line, &images) {
                self.diagnostics.add(&line.location, Severity::Fatal, problem);
            }
            if self.theme.frames.len() > MAX_FRAMES {
                return;
            }
        }
    }

    fn add_frame_line(
        &mut self,
        index: usize,
        line: &FrameLine,
        images: &[LoadedImage],
    ) -> Result<(), Problem> {
        let uses_apng_timing =
            matches!(line.source, FrameSource::Pattern { uses_apng_timing: true, .. });
        for loaded in images {
            let duration =
                if uses_apng_timing { loaded.duration } else { Some(line.frame.duration) };
            let Some(duration) = duration else {
                let message =
                    "`-` uses the frame times of an animated PNG, but this file is not animated";
                return Err(Problem::new(message, "give the time in ms, or as `30fps`"));
            };
            self.theme.playlist.frames.push(Frame { duration, ..line.frame.clone() });
            self.theme.frames.push(FrameImage { image: loaded.image, line: index });
        }
        limits::check_frame_count(self.theme.frames.len())
    }

    /// Returns one image from the multi-frame PNG strip for each `frame:` line. The list is empty if the
    /// strip is unused or fails to load.
    fn load_strip(&mut self, spec: &ThemeSpec) -> Vec<SpriteId> {
        let Some(unnamed_line) = spec.frames.iter().find(|line| line.source == FrameSource::Strip)
        else {
            return Vec::new();
        };
        if let Some(name) = &spec.strip {
            let line_count = spec.frames.iter().filter(|line| line.is_single_frame()).count();
            let sprites = self.decode_strip(name, line_count, spec.has_unknown_line);
            return self.diagnostics.ok_or_add(sprites).unwrap_or_default();
        }
        // A line that failed to parse also has no file name, but its error has already been reported.
        if !self.diagnostics.is_fatal() {
            let help = "add a NAME to this line, or the NAME of a multi-frame PNG to `animation:`";
            let problem = Problem::new("this frame has no image", help);
            self.diagnostics.add(&unnamed_line.location, Severity::Fatal, problem);
        }
        Vec::new()
    }

    fn decode_strip(
        &mut self,
        name: &FileRef,
        line_count: usize,
        has_unknown_line: bool,
    ) -> Result<Vec<SpriteId>, Diagnostic> {
        self.with_png(name, self.alpha, |loader, _, png| match png.frame_count()? {
            None if line_count > 1 => Err(strip::missing_frames_chunk_error()),
            Some(count) if count > line_count && has_unknown_line => strip::read(png, count, &mut loader.theme.store),
            Some(count) if count != line_count => Err(Problem::new(
                format!("the multi-frame PNG has {count} frames, but animation.txt has {line_count} `frame:` lines"),
                "write one `frame:` line for each frame of the multi-frame PNG",
            )),
            _ => strip::read(png, line_count, &mut loader.theme.store),
        })
    }

    fn add_element(&mut self, element: &Element) {
        let kind = element.kind;
        let content = match &element.content {
            ElementContent::Images(source, placement) => {
                ElementContent::Images(self.load_sequence(source, kind), *placement)
            }
            ElementContent::Text(line) => {
                let mut line = line.clone();
                line.font = self.font_or_fallback(&line.font, kind);
                ElementContent::Text(line)
            }
        };
        self.theme.elements.push(Element {
            kind,
            content,
            progress_source: element.progress_source,
            condition: element.condition.clone(),
            location: element.location.clone(),
        });
    }

    fn load_sequence(&mut self, source: &ImageSource, kind: ElementKind) -> FrameSequence {
        let image_use =
            if kind == ElementKind::Background { ImageUse::Background } else { ImageUse::Layer };
        let sequence = match source {
            ImageSource::Colour(colour) => vec![self.add_image(ThemeImage::Solid(*colour))],
            ImageSource::Pattern(pattern) => {
                self.load_pattern(pattern, image_use).iter().map(|loaded| loaded.image).collect()
            }
        };
        let playlist = &mut self.theme.playlist;
        playlist.max_layer_images = playlist.max_layer_images.max(sequence.len() as u32);
        sequence
    }

    fn load_pattern(&mut self, pattern: &FileRef, image_use: ImageUse) -> Vec<LoadedImage> {
        let names = self
            .diagnostics
            .ok_or_add(self.theme.source.expand_pattern(pattern, &mut self.listings))
            .unwrap_or_default();
        let mut images = Vec::new();
        for name in names {
            images.extend(self.load_images(&name, image_use, Severity::Fatal));
            if let Err(problem) = limits::check_frame_count(images.len()) {
                self.diagnostics.add(&pattern.location, Severity::Fatal, problem);
                return Vec::new();
            }
        }
        images
    }

    /// Returns the images in one file. The result is cached, so that the file is opened only once and its
    /// error is reported only once.
    fn load_images(
        &mut self,
        name: &FileRef,
        image_use: ImageUse,
        severity: Severity,
    ) -> Vec<LoadedImage> {
        let key = (name.name.clone(), image_use);
        if let Some(images) = self.image_cache.get(&key) {
            return images.clone();
        }
        if self.has_aborted {
            return Vec::new();
        }
        let images = match self.open_images(name, image_use) {
            Ok(images) => images,
            Err(diagnostic) => {
                let has_too_many_pixels = self.total_pixels > limits::MAX_PIXELS;
                let severity = if has_too_many_pixels { Severity::Fatal } else { severity };
                self.diagnostics.0.push(Diagnostic { severity, ..diagnostic });
                // Searching for a name to suggest for a missing file is slow, so stop if many are missing.
                let is_missing = self.theme.source.find(&name.name).is_none();
                self.has_aborted = has_too_many_pixels
                    || (is_missing && self.diagnostics.stop_if_too_many(self.theme.source.path()));
                Vec::new()
            }
        };
        self.image_cache.insert(key, images.clone());
        images
    }

    fn open_images(
        &mut self,
        name: &FileRef,
        image_use: ImageUse,
    ) -> Result<Vec<LoadedImage>, Diagnostic> {
        let is_in_animation_txt = name.location.line.is_some();
        let alpha = match image_use {
            ImageUse::Frame if self.alpha == AlphaMode::Flatten && is_in_animation_txt => {
                AlphaMode::FlattenAll
            }
            ImageUse::Frame => self.alpha,
            // With no background, frames that are flattened onto black look the same and draw faster.
            ImageUse::Frames if !self.has_background => AlphaMode::FlattenAll,
            _ => AlphaMode::Keep,
        };
        self.with_png(name, alpha, |loader, file, png| {
            let file = checked_png_file(file, &png, alpha)?;
            let durations =
                if image_use == ImageUse::Frame { Vec::new() } else { apng::frame_durations(png)? };
            let count = durations.len();
            if count == 0 {
                let image = loader.add_image(ThemeImage::File(file));
                return Ok(vec![LoadedImage { image, duration: None }]);
            }
            loader.count_pixels(file.size.area() * (count as u64 - 1))?;
            let mut images = Vec::with_capacity(count);
            for (index, duration) in durations.into_iter().enumerate() {
                let image =
                    loader.add_image(ThemeImage::Animated { file: file.clone(), index, count });
                images.push(LoadedImage { image, duration: Some(duration) });
            }
            Ok(images)
        })
    }

    fn add_image(&mut self, image: ThemeImage) -> usize {
        self.theme.images.push(image);
        self.theme.images.len() - 1
    }

    fn load_special_picture(
        &mut self,
        picture: SpecialPicture,
        spec: &ThemeSpec,
    ) -> Option<PngFile> {
        let source = &self.theme.source;
        let name = if let Some(name) = &spec.special_pictures[picture as usize] {
            name.clone()
        } else if picture == SpecialPicture::Fail && source.find(DEFAULT_FAIL_IMAGE).is_some() {
            FileRef::png(DEFAULT_FAIL_IMAGE, Location::file(source.path()))
        } else {
            return None;
        };
        let result = self.with_png(&name, self.alpha, |_, file, png| {
            checked_png_file(file, &png, AlphaMode::Flatten)
        });
        self.diagnostics.ok_or_add(result.map_err(Diagnostic::with_fallback))
    }

    /// Returns `font`, or its fallback if the font file is missing or invalid. The glyphs are not read here,
    /// but only when they are first needed.
    fn font_or_fallback(&mut self, font: &FontSpec, kind: ElementKind) -> FontSpec {
        if let Err(diagnostic) = self.check_font(font, kind) {
            self.diagnostics.0.push(diagnostic.with_fallback());
            return font.fallback();
        }
        font.clone()
    }

    fn check_font(&mut self, font: &FontSpec, kind: ElementKind) -> Result<(), Diagnostic> {
        if let FontSpec::Bitmap(name) = font {
            let alpha =
                if kind.is_clock_or_percentage() { self.alpha } else { AlphaMode::FlattenAll };
            self.with_png(name, alpha, |_, _, png| {
                if alpha == AlphaMode::Reject {
                    bitmap_font::check_grey(&png)?;
                }
                bitmap_font::cell_size(&png)
            })?;
        } else if let Some(name) = font.file() {
            self.theme.source.require(name)?;
        }
        Ok(())
    }

    fn count_pixels(&mut self, pixels: u64) -> Result<(), Problem> {
        self.total_pixels += pixels;
        limits::check_pixel_count(self.total_pixels)
    }

    fn with_png<T>(
        &mut self,
        name: &FileRef,
        alpha: AlphaMode,
        read: impl FnOnce(&mut Self, &VfsFile, PngDecoder) -> Result<T, Problem>,
    ) -> Result<T, Diagnostic> {
        let file = self.theme.source.require(name)?;
        let result = self.open_png(name, &file, alpha).and_then(|png| read(self, &file, png));
        result.map_err(|problem| file_diagnostic(problem, name, &file))
    }

    fn open_png(
        &mut self,
        name: &FileRef,
        file: &VfsFile,
        alpha: AlphaMode,
    ) -> Result<PngDecoder, Problem> {
        let png = PngDecoder::open(file, alpha)?;
        self.count_pixels(png.size().area())?;
        // A theme with layers or conditions gets no warning about interlacing, because Android's charger
        // cannot play it at all.
        if png.info().interlaced && !self.theme.playlist.is_layered {
            let problem = Problem::new(
                "Android's charger draws an interlaced PNG incorrectly",
                "save it without interlacing",
            );
            let diagnostic = file_diagnostic(problem, name, file);
            self.diagnostics.0.push(Diagnostic { severity: Severity::Fallback, ..diagnostic });
        }
        Ok(png)
    }
}

fn checked_png_file(
    file: &VfsFile,
    png: &PngDecoder,
    alpha: AlphaMode,
) -> Result<PngFile, Problem> {
    limits::check_dimensions(png.size())?;
    Ok(PngFile { file: file.clone(), size: png.size(), alpha })
}

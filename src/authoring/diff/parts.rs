//! Splits a theme's screens into parts: its frames, its special picture, and each line that draws something.
//! A part is drawn and hashed once for each combination of the values that it depends on.

use std::rc::Rc;

use foldhash::HashMap;

use super::{
    block_hashes::{BlockHashes, LayoutHasher},
    hashing::hash_of,
    sequences::{Sequence, SequenceCache},
};
use crate::{
    authoring::{
        SimSettings,
        situation::{Situation, Translations},
    },
    engine::{
        charger::{Scene, SpecialPicture, ThemeVars},
        diagnostic::Diagnostic,
        geometry::Size,
        paths,
        render::{Layout, Renderer, TimeOfDay},
        theme::{
            Theme, ThemeImage,
            spec::{ElementContent, ElementKind},
            text_template::Placeholder,
        },
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Frames,
    /// The picture of a special screen, and any frame that is shown on that screen.
    Special(SpecialPicture),
    /// An index into `Theme::elements`.
    Element(usize),
}

#[derive(Debug)]
pub struct Part {
    pub source: Source,
    /// One entry for each image of an animation. It is never empty.
    images: Vec<Rc<BlockHashes>>,
    /// The hashes of all images together.
    pub whole: Rc<BlockHashes>,
    /// The text, with the names of its placeholders.
    pub words: Option<String>,
    /// True if this machine cannot draw `words`, but a device with other system fonts may.
    pub lacks_font: bool,
}

impl Part {
    pub fn image(&self, step: usize) -> &BlockHashes {
        &self.images[step % self.images.len()]
    }

    pub fn is_animated_layer(&self) -> bool {
        self.source != Source::Frames && self.images.len() > 1
    }
}

/// What one theme shows in one situation.
pub struct Screens {
    pub vars: ThemeVars,
    pub time: TimeOfDay,
    pub sequence: Rc<Sequence>,
    /// The parts whose conditions are true, from the bottom up. Some may draw nothing.
    pub parts: Vec<Rc<Part>>,
}

impl Screens {
    pub fn scene(&self, step: usize) -> Scene {
        match self.vars.special {
            Some(picture) => Scene::Special(picture, self.vars),
            None => Scene::Frame { index: self.frame(step), step: step as u32, vars: self.vars },
        }
    }

    pub fn frame(&self, step: usize) -> Option<usize> {
        self.sequence.steps.get(step)?.frame
    }
}

pub struct ComparedTheme {
    pub renderer: Renderer,
    pub translations: Translations,
    pub settings: SimSettings,
    /// The placeholders of each element, in any language.
    placeholders: Vec<Vec<Placeholder>>,
    sequences: SequenceCache,
    hasher: LayoutHasher,
    frames: HashMap<Option<usize>, Rc<BlockHashes>>,
    parts: HashMap<u64, Rc<Part>>,
}

impl ComparedTheme {
    pub fn new(theme: Theme, size: Size, settings: SimSettings) -> Self {
        let translations = Translations::read(&theme);
        let lines = theme.elements.iter().map(|element| element.text());
        Self {
            placeholders: lines
                .map(|line| line.map(|line| translations.placeholders(line)).unwrap_or_default())
                .collect(),
            sequences: SequenceCache::new(&theme.playlist),
            renderer: settings.renderer(theme, size),
            translations,
            settings,
            hasher: LayoutHasher::default(),
            frames: HashMap::default(),
            parts: HashMap::default(),
        }
    }

    pub fn theme(&self) -> &Theme {
        self.renderer.theme()
    }

    /// Returns the name of the frame's file, if it has a file of its own.
    pub fn frame_file(&self, frame: usize) -> Option<&str> {
        match &self.theme().images[self.theme().frames.get(frame)?.image] {
            ThemeImage::File(png) => Some(paths::file_name(png.file.path())),
            _ => None,
        }
    }

    pub fn vars(&self, situation: &Situation) -> ThemeVars {
        situation.vars(self.theme().playlist.ease, &self.settings)
    }

    /// Returns a hash that is equal for situations in which this theme shows the same. It draws nothing.
    pub fn situation_key(&mut self, situation: &Situation) -> u64 {
        let (screens, sources) = self.plan(situation);
        let keys = sources.into_iter().map(|source| self.part_key(source, &screens));
        keys.fold(screens.sequence.hash, |all, key| hash_of((all, key)))
    }

    pub fn screens(&mut self, situation: &Situation) -> Result<Screens, Diagnostic> {
        let (mut screens, sources) = self.plan(situation);
        for source in sources {
            let key = self.part_key(source, &screens);
            let part = match self.parts.get(&key) {
                Some(part) => Rc::clone(part),
                None => Rc::new(self.draw_part(source, &screens)?),
            };
            screens.parts.push(Rc::clone(&part));
            self.parts.insert(key, part);
        }
        Ok(screens)
    }

    /// Returns the screens without their parts, and the sources of those parts.
    fn plan(&mut self, situation: &Situation) -> (Screens, Vec<Source>) {
        let vars = self.vars(situation);
        let theme = self.renderer.theme();
        let sequence = self.sequences.get(&theme.playlist, &vars);
        let mut sources = Vec::new();
        if !sequence.steps.is_empty() {
            let visible = (0..theme.elements.len()).filter(|index| theme.is_visible(*index, &vars));
            sources.extend(visible.map(Source::Element));
            let backgrounds = sources.partition_point(|source| self.is_background(*source));
            sources.insert(backgrounds, vars.special.map_or(Source::Frames, Source::Special));
        }
        (Screens { vars, time: situation.time, sequence, parts: Vec::new() }, sources)
    }

    pub fn is_background(&self, source: Source) -> bool {
        matches!(source, Source::Element(index) if self.theme().elements[index].kind == ElementKind::Background)
    }

    /// Returns a hash of all the values on which the part's pixels depend.
    fn part_key(&self, source: Source, Screens { vars, time, sequence, .. }: &Screens) -> u64 {
        let Source::Element(index) = source else { return hash_of((source, sequence.hash)) };
        let element = &self.theme().elements[index];
        let mut key = hash_of(source);
        if element.shows_progress() {
            key = hash_of((key, element.progress_source.progress(vars).to_bits()));
        }
        if element.text().is_some() {
            key = hash_of((key, vars.language, self.theme().active_fallback_font_bits(vars)));
        }
        for placeholder in &self.placeholders[index] {
            key = match placeholder {
                Placeholder::Level => hash_of((key, vars.percent.percent(), vars.is_level_unknown)),
                Placeholder::Time => hash_of((key, time.hour, time.minute)),
                Placeholder::ToFull | Placeholder::ToFullHours | Placeholder::ToFullMinutes => {
                    hash_of((key, vars.minutes_to_full))
                }
                Placeholder::Watts => hash_of((key, vars.power.map(|power| power.0))),
                Placeholder::Volts => hash_of((key, vars.voltage.map(|voltage| voltage.0))),
                Placeholder::Celsius => hash_of((key, vars.temperature.map(|tenths| tenths.0))),
                Placeholder::Limit => hash_of((key, vars.limit.map(|limit| limit.percent()))),
            };
        }
        key
    }

    fn draw_part(&mut self, source: Source, screens: &Screens) -> Result<Part, Diagnostic> {
        let (mut words, mut lacks_font) = (None, false);
        let image_count = match source {
            Source::Frames | Source::Special(_) => screens.sequence.steps.len(),
            Source::Element(index) => match &self.theme().elements[index].content {
                ElementContent::Images(images, _) => images.len(),
                ElementContent::Text(_) => {
                    (words, lacks_font) = self.words(index, &screens.vars);
                    1
                }
            },
        };
        let mut images = Vec::new();
        for step in 0..image_count.max(1) {
            let frame = screens.frame(step);
            if source == Source::Frames
                && let Some(known) = self.frames.get(&frame)
            {
                images.push(Rc::clone(known));
                continue;
            }
            let layout = self.lay_out_part(source, screens, step)?;
            let hashes = Rc::new(self.hasher.hash(&self.renderer, &layout));
            if source == Source::Frames {
                self.frames.insert(frame, Rc::clone(&hashes));
            }
            images.push(hashes);
        }
        if images.iter().all(|image| image.total == images[0].total) {
            images.truncate(1);
        }
        Ok(Part { source, whole: BlockHashes::of_sequence(&images), images, words, lacks_font })
    }

    /// Returns the values of `Part::words` and `Part::lacks_font`.
    fn words(&mut self, element: usize, vars: &ThemeVars) -> (Option<String>, bool) {
        // This takes the warnings about missing glyphs, which `check` reports, so that they are not logged.
        self.renderer.inspect_text(element, vars);
        let shown = self.renderer.shown_template(element, vars);
        let theme = self.theme();
        let Some(line) = theme.elements[element].text() else { return (None, false) };
        let uses_system_fonts = theme.active_fallback_fonts(vars).any(|fonts| fonts.uses_system);
        let wanted =
            if uses_system_fonts { self.translations.template(line, vars) } else { shown.as_ref() };
        // A text that lacks a value is not drawn, but its words still explain a difference.
        let words = wanted.or(self.translations.templates(line, vars.language).first().copied());
        (words.map(ToString::to_string), wanted != shown.as_ref())
    }

    /// Lays out one part alone.
    pub fn lay_out_part(
        &mut self,
        source: Source,
        screens: &Screens,
        step: usize,
    ) -> Result<Layout, Diagnostic> {
        let scene = match source {
            Source::Frames | Source::Special(_) => screens.scene(step),
            Source::Element(_) => {
                Scene::Frame { index: None, step: step as u32, vars: screens.vars }
            }
        };
        self.renderer
            .layout_filtered(scene, &screens.time, &|index| source == Source::Element(index))
    }
}

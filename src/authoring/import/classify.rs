//! Which pictures are the frames, and what the others are for.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};

use super::{digits::Digits, inputs::ImportInputs, options::PlayMode};
use crate::{
    authoring::{
        file_formats,
        file_names::{self, ImageRole, NumberedSeries},
        image_file::{ImageFile, ImageKind},
    },
    engine::{
        diagnostic::{Diagnostic, Diagnostics},
        geometry::Size,
        image::limits,
    },
};

/// That of the frames which every Android build has, whether its charger shows them or not.
const ANDROIDS_OWN: Size = Size::new(120, 186);
/// An icon's SVG may be 24 units wide. It is drawn at least this large.
const SHARP_SIDE: u32 = 720;

pub struct Classification {
    pub frames: FrameFiles,
    pub specials: BTreeMap<ImageRole, ImageFile>,
    pub digits: Option<Digits>,
}

/// The files whose frames play, in order. There is at least one.
pub struct FrameFiles {
    pub files: Vec<ImageFile>,
    /// Those in the files' names, if they are a series.
    pub numbers: Vec<u32>,
}

impl FrameFiles {
    pub fn of(files: Vec<ImageFile>) -> Self {
        Self { files, numbers: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.files.iter().map(|file| file.frame_count).sum()
    }

    pub fn size(&self) -> Size {
        Size::bounding(self.files.iter().map(|file| file.size))
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.path.clone()).collect()
    }
}

impl Classification {
    pub fn guess(pile: &ImportInputs, play: Option<PlayMode>) -> Result<Self> {
        let mut candidates = Candidate::all(pile);
        // Digits and special pictures are the frames only where nothing else could be.
        if !pile.diagnostics.is_empty() || pile.images.iter().any(is_plain) {
            candidates.retain(Candidate::is_plain);
        }
        let reel = match candidates.into_iter().max_by_key(Candidate::rank) {
            Some(Candidate::Whole(artwork)) => FrameFiles::of(vec![artwork.clone()]),
            Some(Candidate::Numbered(series, sample)) => numbered(&series, sample, pile)?,
            None => unnumbered(pile, play)?,
        };
        Self::around(reel, pile)
    }

    pub fn around(mut reel: FrameFiles, pile: &ImportInputs) -> Result<Self> {
        let frames = reel.paths();
        let home = frames.first().and_then(|path| path.parent());
        // Beside Android's `charger` folder lie the pictures of its recovery.
        let is_closed = home.is_some_and(|folder| folder.ends_with("charger"));
        let is_near = |it: &ImageFile| it.path.parent() == home;
        let mut others = pile.images.clone();
        others.retain(|it| !frames.contains(&it.path) && (is_near(it) || !is_closed));
        let size = reel.size();
        others.sort_by_key(|it| (!is_near(it), it.size != size, file_names::stem(&it.path).len()));

        let zoom = SHARP_SIDE.div_ceil(size.longer_side().max(1));
        if reel.files.iter().all(|file| file.kind == ImageKind::Svg) {
            let vectors =
                reel.files.iter_mut().chain(&mut others).filter(|it| it.kind == ImageKind::Svg);
            vectors.for_each(|it| it.size = it.size.scaled(zoom.into()));
        }
        let within_limits = limits::check_frame_count(reel.count())
            .and_then(|()| limits::check_pixel_count(reel.size().area() * reel.count() as u64));
        within_limits.map_err(|fault| fault.in_file(home.unwrap_or(Path::new("."))))?;

        let mut specials = BTreeMap::new();
        for artwork in &others {
            if let Some(role) = file_names::role(&artwork.path) {
                specials.entry(role).or_insert_with(|| artwork.clone());
            }
        }
        specials.remove(&ImageRole::Percent);
        Ok(Self { frames: reel, specials, digits: Digits::among(&others) })
    }
}

/// What could be the frames.
enum Candidate<'a> {
    /// An animation or a strip.
    Whole(&'a ImageFile),
    /// With one of its pictures.
    Numbered(NumberedSeries, &'a ImageFile),
}

impl<'a> Candidate<'a> {
    fn all(pile: &'a ImportInputs) -> Vec<Self> {
        let (wholes, stills): (Vec<_>, Vec<_>) =
            pile.images.iter().partition(|it| it.frame_count > 1);
        let unread = pile.diagnostics.iter().map(|found| &found.location.file);
        let unread = unread.filter(|path| file_formats::has_supported_extension(path));
        let paths = Vec::from_iter(stills.iter().map(|it| &it.path).chain(unread).cloned());
        let numbered = file_names::numbered_series(&paths).into_iter().filter_map(|series| {
            let sample =
                stills.iter().find(|it| series.iter().any(|(_, path)| *path == it.path))?;
            Some(Self::Numbered(series, sample))
        });
        // Of two that rank alike the later wins: a strip beside a series is the leftover.
        wholes.into_iter().map(Self::Whole).chain(numbered).collect()
    }

    fn is_plain(&self) -> bool {
        match self {
            Self::Whole(artwork) => is_plain(artwork),
            Self::Numbered(series, sample) => {
                !Digits::are(series)
                    && file_names::role(&sample.path).is_none_or(|it| it == ImageRole::Percent)
            }
        }
    }

    fn rank(&self) -> impl Ord + use<> {
        /// From so many frames on, more do not make a better claim.
        const PLENTY: usize = 6;
        let (sample, count) = match self {
            Self::Whole(artwork) => (artwork, artwork.frame_count),
            Self::Numbered(series, sample) => (sample, series.len()),
        };
        (
            self.is_plain(),
            count > 2,
            file_names::names_battery(&*sample.vfs, &sample.path),
            !file_names::names_discharging(&sample.path),
            sample.size != ANDROIDS_OWN,
            sample.size.area() * count.min(PLENTY) as u64,
            count,
        )
    }
}

/// Its name does not say that it is anything but a frame.
fn is_plain(artwork: &ImageFile) -> bool {
    file_names::role(&artwork.path).is_none() && !file_names::names_digits(&artwork.path)
}

fn numbered(
    series: &NumberedSeries,
    sample: &ImageFile,
    pile: &ImportInputs,
) -> Result<FrameFiles> {
    // A frame that cannot be read must not leave a hole.
    let files = series.iter().map(|(_, path)| pile.image(path)).collect::<Result<_, _>>()?;
    let mut reel =
        FrameFiles { files, numbers: series.iter().map(|(number, _)| *number).collect() };

    let is_first =
        |it: &&ImageFile| it.size == sample.size && file_names::is_copy_of(&sample.path, &it.path);
    if reel.numbers.first() > Some(&0)
        && !file_names::names_battery(&*sample.vfs, &sample.path)
        && let Some(first) = pile.images.iter().find(is_first)
    {
        reel.files.insert(0, first.clone());
        reel.numbers.insert(0, 0);
    }
    Ok(reel)
}

/// With no series and no animation: the pictures of the commonest size, in the order given.
fn unnumbered(pile: &ImportInputs, play: Option<PlayMode>) -> Result<FrameFiles> {
    let is_frame = |artwork: &ImageFile| match file_names::role(&artwork.path) {
        Some(ImageRole::Empty | ImageRole::Low | ImageRole::Full) => {
            play.is_some_and(|it| it != PlayMode::Loop)
        }
        _ => is_plain(artwork),
    };
    let mut files = pile.images.clone();
    let has_rung = |artwork: &ImageFile| file_names::level_rank(&artwork.path).is_some();
    // `low` and `full` alone are special pictures, but beside `half` they are steps.
    if files.iter().any(|it| has_rung(it) && is_plain(it))
        && files.iter().filter(|it| has_rung(it)).count() > 2
    {
        files.retain(has_rung);
        files.sort_by_key(|it| file_names::level_rank(&it.path));
    } else if files.iter().any(is_frame) {
        files.retain(is_frame);
    } else if !pile.diagnostics.is_empty() {
        // What cannot be read is most likely the animation.
        return Err(unreadable(&pile.diagnostics).into());
    }
    let alike = |size: Size| files.iter().filter(|it| it.size == size).count();
    let Some(size) = files.iter().map(|it| it.size).max_by_key(|it| (alike(*it), it.area())) else {
        match &pile.all[..] {
            [] => bail!("there are no files to import"),
            all => bail!("there is no picture among: {}", file_names::format_list(all)),
        }
    };
    files.retain(|it| it.size == size);
    Ok(FrameFiles::of(files))
}

fn unreadable(faults: &[Diagnostic]) -> Diagnostics {
    let mut report = Diagnostics(faults.to_vec());
    report.merge_similar();
    report
}

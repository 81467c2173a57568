//! Which pictures are the frames, and what the others are for.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};

use super::{digits::Digits, inputs::Pile, options::Play};
use crate::{
    authoring::{
        file_formats,
        file_names::{self, Role, Series},
    },
    engine::{
        diagnostic::{Diagnostic, Report},
        geometry::Size,
        image::limits,
    },
    host::disk::Disk,
    studio::image_file::{Artwork, Kind},
};

/// That of the frames which every Android build has, whether its charger shows them or not.
const ANDROIDS_OWN: Size = Size::new(120, 186);
/// An icon's SVG may be 24 units wide. It is drawn at least this large.
const SHARP_SIDE: u32 = 720;

pub struct Cast {
    pub reel: Reel,
    pub specials: BTreeMap<Role, Artwork>,
    pub digits: Option<Digits>,
}

/// The files whose frames play, in order. There is at least one.
pub struct Reel {
    pub files: Vec<Artwork>,
    /// Those in the files' names, if they are a series.
    pub numbers: Vec<u32>,
}

impl Reel {
    pub fn of(files: Vec<Artwork>) -> Self {
        Self { files, numbers: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.files.iter().map(|file| file.count).sum()
    }

    pub fn size(&self) -> Size {
        Size::around(self.files.iter().map(|file| file.size))
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.path.clone()).collect()
    }
}

impl Cast {
    pub fn guess(pile: &Pile, play: Option<Play>) -> Result<Self> {
        let mut candidates = Candidate::all(pile);
        // Digits and special pictures are the frames only where nothing else could be.
        if !pile.faults.is_empty() || pile.art.iter().any(is_plain) {
            candidates.retain(Candidate::is_plain);
        }
        let reel = match candidates.into_iter().max_by_key(Candidate::rank) {
            Some(Candidate::Whole(artwork)) => Reel::of(vec![artwork.clone()]),
            Some(Candidate::Numbered(series, sample)) => numbered(&series, sample, pile)?,
            None => unnumbered(pile, play)?,
        };
        Self::around(reel, pile)
    }

    pub fn around(mut reel: Reel, pile: &Pile) -> Result<Self> {
        let frames = reel.paths();
        let home = frames.first().and_then(|path| path.parent());
        // Beside Android's `charger` folder lie the pictures of its recovery.
        let is_closed = home.is_some_and(|folder| folder.ends_with("charger"));
        let is_near = |it: &Artwork| it.path.parent() == home;
        let mut others = pile.art.clone();
        others.retain(|it| !frames.contains(&it.path) && (is_near(it) || !is_closed));
        let size = reel.size();
        others.sort_by_key(|it| (!is_near(it), it.size != size, file_names::stem(&it.path).len()));

        let zoom = SHARP_SIDE.div_ceil(size.longer_side().max(1));
        if reel.files.iter().all(|file| file.kind == Kind::Vector) {
            let vectors =
                reel.files.iter_mut().chain(&mut others).filter(|it| it.kind == Kind::Vector);
            vectors.for_each(|it| it.size = it.size.scaled(zoom.into()));
        }
        let within_limits = limits::require_frames(reel.count())
            .and_then(|()| limits::require_pixels(reel.size().pixels() * reel.count() as u64));
        within_limits.map_err(|fault| fault.in_file(home.unwrap_or(Path::new("."))))?;

        let mut specials = BTreeMap::new();
        for artwork in &others {
            if let Some(role) = file_names::role(&artwork.path) {
                specials.entry(role).or_insert_with(|| artwork.clone());
            }
        }
        specials.remove(&Role::Percent);
        Ok(Self { reel, specials, digits: Digits::among(&others) })
    }
}

/// What could be the frames.
enum Candidate<'a> {
    /// An animation or a strip.
    Whole(&'a Artwork),
    /// With one of its pictures.
    Numbered(Series, &'a Artwork),
}

impl<'a> Candidate<'a> {
    fn all(pile: &'a Pile) -> Vec<Self> {
        let (wholes, stills): (Vec<_>, Vec<_>) = pile.art.iter().partition(|it| it.count > 1);
        let unread = pile.faults.iter().map(|found| &found.place.file);
        let unread = unread.filter(|path| file_formats::is_named_readable(path));
        let paths = Vec::from_iter(stills.iter().map(|it| &it.path).chain(unread).cloned());
        let numbered = file_names::series(&paths).into_iter().filter_map(|series| {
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
                    && file_names::role(&sample.path).is_none_or(|it| it == Role::Percent)
            }
        }
    }

    fn rank(&self) -> impl Ord + use<> {
        /// From so many frames on, more do not make a better claim.
        const PLENTY: usize = 6;
        let (sample, count) = match self {
            Self::Whole(artwork) => (artwork, artwork.count),
            Self::Numbered(series, sample) => (sample, series.len()),
        };
        (
            self.is_plain(),
            count > 2,
            file_names::is_of_a_battery(&Disk, &sample.path),
            !file_names::is_of_discharging(&sample.path),
            sample.size != ANDROIDS_OWN,
            sample.size.pixels() * count.min(PLENTY) as u64,
            count,
        )
    }
}

/// Its name does not say that it is anything but a frame.
fn is_plain(artwork: &Artwork) -> bool {
    file_names::role(&artwork.path).is_none() && !file_names::is_of_digits(&artwork.path)
}

fn numbered(series: &Series, sample: &Artwork, pile: &Pile) -> Result<Reel> {
    // A frame that cannot be read must not leave a hole.
    let files = series.iter().map(|(_, path)| pile.artwork(path)).collect::<Result<_, _>>()?;
    let mut reel = Reel { files, numbers: series.iter().map(|(number, _)| *number).collect() };

    let is_first =
        |it: &&Artwork| it.size == sample.size && file_names::is_copy_of(&sample.path, &it.path);
    if reel.numbers.first() > Some(&0)
        && !file_names::is_of_a_battery(&Disk, &sample.path)
        && let Some(first) = pile.art.iter().find(is_first)
    {
        reel.files.insert(0, first.clone());
        reel.numbers.insert(0, 0);
    }
    Ok(reel)
}

/// With no series and no animation: the pictures of the commonest size, in the order given.
fn unnumbered(pile: &Pile, play: Option<Play>) -> Result<Reel> {
    let is_frame = |artwork: &Artwork| match file_names::role(&artwork.path) {
        Some(Role::Empty | Role::Low | Role::Full) => play.is_some_and(|it| it != Play::Loop),
        _ => is_plain(artwork),
    };
    let mut files = pile.art.clone();
    let has_rung = |artwork: &Artwork| file_names::rung(&artwork.path).is_some();
    // `low` and `full` alone are special pictures, but beside `half` they are steps.
    if files.iter().any(|it| has_rung(it) && is_plain(it))
        && files.iter().filter(|it| has_rung(it)).count() > 2
    {
        files.retain(has_rung);
        files.sort_by_key(|it| file_names::rung(&it.path));
    } else if files.iter().any(is_frame) {
        files.retain(is_frame);
    } else if !pile.faults.is_empty() {
        // What cannot be read is most likely the animation.
        return Err(unreadable(&pile.faults).into());
    }
    let alike = |size: Size| files.iter().filter(|it| it.size == size).count();
    let Some(size) = files.iter().map(|it| it.size).max_by_key(|it| (alike(*it), it.pixels()))
    else {
        match &pile.all[..] {
            [] => bail!("there are no files to import"),
            all => bail!("there is no picture among: {}", file_names::listing(all)),
        }
    };
    files.retain(|it| it.size == size);
    Ok(Reel::of(files))
}

fn unreadable(faults: &[Diagnostic]) -> Report {
    let mut report = Report(faults.to_vec());
    report.merge_alike();
    report
}

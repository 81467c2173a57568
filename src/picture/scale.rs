//! Scaling pictures, with a triangle filter.
//!
//! The first picture waits for this, so it works in integers, on one row at a time, and skips blank
//! tiles. The resampling crates either take a buffer of floats or add too much to the device program.

use std::ops::Range;

use super::{
    bitmap::{Bitmap, Rgb},
    colours::{CLEAR, Colours, OPAQUE, Rgba, onto_black},
    store::{Sprite, SpriteId, Store, TILE},
    writer::Writer,
};
use crate::{
    diagnostic::Fault,
    geometry::{Rect, Size},
};

/// Weights add up to 1 in this many bits.
const BITS: u32 = 12;
/// A pixel's three channels are weighed at once, each in a lane of a `u64`.
const LANE: u32 = 21;
const ONES: u64 = 1 | 1 << LANE | 1 << (2 * LANE);

impl Bitmap {
    pub fn resized(self, size: Size) -> Result<Self, Fault> {
        if size == self.size {
            return Ok(self);
        }
        let mut store = Store::default();
        let whole = store.add(&self)?;
        let scaled = store.add_scaled(None, whole, size, Rect::of(size))?;
        store.bitmap(scaled)
    }
}

impl Store {
    /// Adds `window` of what `sprite` becomes at `size`. The sprite is in `source`, or else in here.
    pub fn add_scaled(
        &mut self,
        source: Option<&Self>,
        sprite: SpriteId,
        size: Size,
        window: Rect,
    ) -> Result<SpriteId, Fault> {
        let old = source.unwrap_or(self).sprite(sprite);
        let (columns, rows) = window.within(Rect::of(size));
        let downs = Taps::all(old.size.height, size.height).take(rows.end).skip(rows.start);
        let across = Taps::all(old.size.width, size.width).take(columns.end).skip(columns.start);
        let mut scaler = Scaler::new(old, across.collect());
        let mut writer = Writer::new(self, window.size(), &scaler.colours, 1)?;
        for down in downs {
            let row = scaler.row(source.unwrap_or(writer.store()), sprite, &down);
            writer.add_row(row)?;
        }
        Ok(writer.first_sprite())
    }
}

/// Mixes old rows into one, and then that row's pixels into new ones.
struct Scaler {
    /// Those of the result.
    colours: Colours,
    /// One; or, for RGBA, the colour and then the alpha.
    planes: Vec<Plane>,
    across: Vec<Taps>,
    /// For each column of old tiles, the new pixels that it has a part in.
    reach: Vec<Range<usize>>,
    /// Likewise, whether it has given anything to this row.
    is_touched: Vec<bool>,
    row: Vec<u8>,
}

impl Scaler {
    fn new(old: &Sprite, across: Vec<Taps>) -> Self {
        let plane = |channels| Plane::new(channels, old);
        let (colours, planes) = match only_ink(&old.colours) {
            _ if is_grey(&old.colours) => (Colours::greys(u8::MAX), vec![plane(Channels::Colour)]),
            _ if old.colours.is_opaque() => (Colours::Rgb, vec![plane(Channels::Colour)]),
            Some(ink) => (Colours::coverage(ink), vec![plane(Channels::Alpha)]),
            None => (Colours::Rgba, vec![plane(Channels::Colour), plane(Channels::Alpha)]),
        };
        let reach = |column: usize| {
            let start = across.partition_point(|it| it.first + it.weights.len() <= column * TILE);
            start..across.partition_point(|it| it.first < (column + 1) * TILE)
        };
        Self {
            reach: (0..old.columns()).map(reach).collect(),
            is_touched: vec![false; old.columns()],
            row: vec![0; across.len() * colours.bytes()],
            colours,
            planes,
            across,
        }
    }

    fn row(&mut self, store: &Store, sprite: SpriteId, down: &Taps) -> &[u8] {
        for (y, weight) in (down.first..).zip(&down.weights) {
            self.add_old_row(store, store.sprite(sprite), y, *weight);
        }
        self.change_sums(|sums| sums.iter_mut().for_each(|sum| *sum = rounded(*sum)));
        self.row.fill(0);
        let mut done = 0;
        for column in 0..self.reach.len() {
            if self.is_touched[column] {
                let Range { start, end } = self.reach[column];
                self.mix(start.max(done)..end);
                done = end;
            }
        }
        self.change_sums(|sums| sums.fill(0));
        self.is_touched.fill(false);
        &self.row
    }

    fn add_old_row(&mut self, store: &Store, old: &Sprite, y: usize, weight: u64) {
        let (width, bytes) = (old.size.width as usize, old.colours.bytes());
        let tiles = &old.tiles[y / TILE * self.reach.len()..][..self.reach.len()];
        for (column, tile) in tiles.iter().enumerate() {
            if Some(*tile) == old.blank {
                continue;
            }
            self.is_touched[column] = true;
            let length = TILE.min(width - column * TILE) * bytes;
            let pixels = &store.tile(*tile)[y % TILE * length..][..length];
            for plane in &mut self.planes {
                plane.add(column, pixels, &old.colours, weight);
            }
        }
    }

    fn change_sums(&mut self, change: fn(&mut [u64; TILE])) {
        for plane in &mut self.planes {
            for (sums, is_touched) in plane.sums.iter_mut().zip(&self.is_touched) {
                if *is_touched {
                    change(sums);
                }
            }
        }
    }

    fn mix(&mut self, pixels: Range<usize>) {
        let first = self.planes[0].sums.as_flattened();
        let last = self.planes[self.planes.len() - 1].sums.as_flattened();
        for x in pixels {
            let taps = &self.across[x];
            let lanes = taps.mix(first);
            match self.colours {
                Colours::Indexed(_) => self.row[x] = lanes as u8,
                Colours::Rgb => self.row.as_chunks_mut().0[x] = gathered(lanes),
                Colours::Rgba => {
                    self.row.as_chunks_mut().0[x] = straight(gathered(lanes), taps.mix(last) as u8)
                }
            }
        }
    }
}

fn is_grey(colours: &Colours) -> bool {
    let is_grey = |&[r, g, b, alpha]: &Rgba| r == g && g == b && alpha == OPAQUE;
    matches!(colours, Colours::Indexed(palette) if palette.entries.iter().all(is_grey))
}

/// The colour of a palette whose entries differ only in alpha.
fn only_ink(colours: &Colours) -> Option<Rgba> {
    let Colours::Indexed(palette) = colours else { return None };
    let mut inks = palette.entries.iter().filter(|[.., alpha]| *alpha != 0);
    let &[r, g, b, _] = inks.next()?;
    inks.all(|ink| ink.starts_with(&[r, g, b])).then_some([r, g, b, OPAQUE])
}

#[derive(Clone, Copy)]
enum Channels {
    /// Weighed by the alpha, so that what is clear tints nothing.
    Colour,
    Alpha,
}

impl Channels {
    #[inline(always)]
    fn lanes(self, pixel: Rgba) -> u64 {
        match (self, pixel) {
            (Self::Colour, [r, g, b, OPAQUE]) => spread([r, g, b]),
            (Self::Colour, _) => spread(onto_black(pixel)),
            (Self::Alpha, [.., alpha]) => alpha.into(),
        }
    }
}

struct Plane {
    channels: Channels,
    /// The lanes of each entry, if the picture has a palette.
    entries: [u64; 256],
    /// For each column of old tiles.
    sums: Vec<[u64; TILE]>,
}

impl Plane {
    fn new(channels: Channels, old: &Sprite) -> Self {
        let entries = match &old.colours {
            Colours::Indexed(palette) => palette.entries.map(|entry| channels.lanes(entry)),
            _ => [0; _],
        };
        Self { channels, entries, sums: vec![[0; TILE]; old.columns()] }
    }

    #[inline(never)]
    fn add(&mut self, column: usize, pixels: &[u8], colours: &Colours, weight: u64) {
        let sums = &mut self.sums[column];
        let count = TILE.min(pixels.len() / colours.bytes());
        let mut at = 0;
        if let Colours::Indexed(_) = colours {
            while at < count && at < pixels.len() {
                sums[at] += self.entries[usize::from(pixels[at])] * weight;
                at += 1;
            }
        }
        while at < count {
            sums[at] += self.channels.lanes(colours.pixel(pixels, at)) * weight;
            at += 1;
        }
    }
}

#[inline(always)]
fn spread([r, g, b]: Rgb) -> u64 {
    u64::from(r) | u64::from(g) << LANE | u64::from(b) << (2 * LANE)
}

#[inline(always)]
fn gathered(lanes: u64) -> Rgb {
    [lanes as u8, (lanes >> LANE) as u8, (lanes >> (2 * LANE)) as u8]
}

#[inline(always)]
fn rounded(sum: u64) -> u64 {
    ((sum + (ONES << (BITS - 1))) >> BITS) & (ONES * 0xff)
}

/// Undoes the weighing by alpha.
#[inline(always)]
fn straight([r, g, b]: Rgb, alpha: u8) -> Rgba {
    let whole = |value: u8| {
        ((u32::from(value) * 255 + u32::from(alpha / 2)) / u32::from(alpha)).min(255) as u8
    };
    match alpha {
        0 => CLEAR,
        OPAQUE => [r, g, b, OPAQUE],
        _ => [whole(r), whole(g), whole(b), alpha],
    }
}

/// The run of old pixels that a new one is mixed from.
struct Taps {
    first: usize,
    weights: Vec<u64>,
}

impl Taps {
    #[inline(always)]
    fn mix(&self, old: &[u64]) -> u64 {
        let (old, mut sum, mut at) = (&old[self.first..][..self.weights.len()], 0, 0);
        while at < old.len() {
            sum += old[at] * self.weights[at];
            at += 1;
        }
        rounded(sum)
    }

    fn all(from: u32, to: u32) -> impl Iterator<Item = Self> {
        let ratio = f64::from(from) / f64::from(to);
        let reach = ratio.max(1.0);
        (0..to).map(move |index| {
            let centre = (f64::from(index) + 0.5) * ratio - 0.5;
            let run = (centre - reach + 1.0) as u32..((centre + reach).ceil() as u32).min(from);
            let shares = run.clone().map(|at| (reach - (f64::from(at) - centre).abs()).max(0.0));
            // Rounding the running total makes the weights add up exactly.
            let (total, mut so_far, mut given) = (shares.clone().sum::<f64>(), 0.0, 0);
            let weight = |share: f64| {
                so_far += share;
                let due = (so_far / total * f64::from(1 << BITS)).round() as u64;
                due - std::mem::replace(&mut given, due)
            };
            Self { first: run.start as usize, weights: shares.map(weight).collect() }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(greys: &[u8], width: u32) -> Vec<u8> {
        let bitmap = Bitmap {
            size: Size::new(greys.len() as u32, 1),
            pixels: greys.iter().map(|it| [*it; 3]).collect(),
        };
        bitmap.resized(Size::new(width, 1)).unwrap().pixels.iter().map(|[grey, ..]| *grey).collect()
    }

    #[test]
    fn neighbours_are_mixed_by_their_distance() {
        assert_eq!(row(&[0, 200], 4), [0, 50, 150, 200]);
        assert_eq!(row(&[0, 0, 0, 240, 0, 0], 3), [0, 90, 34]);
        assert_eq!(row(&[0, 255].repeat(4000), 1), [128]);
    }

    #[test]
    fn a_plain_colour_stays_exactly_as_it_is() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let [from, to] = [(); 2].map(|()| Size::new(random.u32(1..60), random.u32(1..60)));
            let colour = [255, random.u8(..), 1];
            let scaled = Bitmap { size: from, pixels: vec![colour; from.pixels() as usize] }
                .resized(to)
                .unwrap();
            assert!(scaled.pixels == vec![colour; to.pixels() as usize], "{from} to {to}");
        }
    }

    /// The same filter with nothing skipped, for one channel.
    fn plainly(values: &[u8], from: Size, to: Size) -> Vec<u8> {
        let width = from.width as usize;
        let row = |down: Taps| {
            let column =
                |x| Vec::from_iter(values[x..].iter().step_by(width).map(|it| u64::from(*it)));
            let mixed = Vec::from_iter((0..width).map(|x| down.mix(&column(x))));
            Taps::all(from.width, to.width).map(move |taps| taps.mix(&mixed) as u8)
        };
        Taps::all(from.height, to.height).flat_map(row).collect()
    }

    #[test]
    fn skipping_blank_tiles_changes_no_pixel() {
        let random = &mut fastrand::Rng::with_seed(2);
        for case in 0..200 {
            let [from, to] = [(); 2].map(|()| Size::new(random.u32(1..130), random.u32(1..70)));
            let mut greys = vec![0; from.pixels() as usize];
            for _ in 0..4 {
                greys[random.usize(..from.pixels() as usize)] = random.u8(200..);
            }
            let bitmap =
                Bitmap { size: from, pixels: greys.iter().map(|it| [*it, 0, 0]).collect() };
            let reds = Vec::from_iter(bitmap.resized(to).unwrap().pixels.iter().map(|it| it[0]));
            assert!(reds == plainly(&greys, from, to), "case {case}");
        }
    }

    #[test]
    fn a_clear_pixel_tints_nothing() {
        let (red, green) = ([255, 0, 0, 255], [0, 255, 0, 0]);
        let palette = Colours::indexed(&|index| if index == 0 { red } else { green });
        let (from, to) = (Size::new(2, 1), Size::new(4, 1));
        for (colours, bytes) in [(Colours::Rgba, [red, green].concat()), (palette, vec![0, 1])] {
            let mut store = Store::default();
            let whole = store.add_rows(from, &colours, &bytes).unwrap();
            let scaled = store.add_scaled(None, whole, to, Rect::of(to)).unwrap();
            let mut row = [[0, 0, 255]; 4];
            store.lay_row(scaled, 0, &mut row);
            assert_eq!(row, [[255, 0, 0], [191, 0, 64], [64, 0, 191], [0, 0, 255]]);
        }
    }
}

//! Scaling pictures.
//!
//! The first picture waits for this, so it works in integers, on one row at a time, and skips blank
//! tiles. The resampling crates either take a buffer of floats or add too much to the device program.

use std::ops::Range;

use super::{
    bitmap::{Bitmap, Rgb},
    colours::{ColourFormat, OPAQUE, Rgba, TRANSPARENT, premultiply},
    tile_store::{Sprite, SpriteId, TILE_SIZE, TileId, TileStore},
    tile_writer::TileWriter,
    triangle_filter::{TriangleFilter, WEIGHT_BITS},
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
};

/// A pixel's three channels are weighed at once, each in a lane of a `u64`.
const LANE: u32 = 21;
const ONES: u64 = 1 | 1 << LANE | 1 << (2 * LANE);

impl Bitmap {
    pub fn resized(self, size: Size) -> Result<Self, Problem> {
        if size == self.size {
            return Ok(self);
        }
        let mut store = TileStore::default();
        let whole = store.add(&self)?;
        let scaled = store.add_scaled(None, whole, size, Rect::from_size(size))?;
        store.bitmap(scaled)
    }
}

impl TileStore {
    /// Adds `window` of what `sprite` becomes at `size`. The sprite is in `source`, or else in here.
    pub fn add_scaled(
        &mut self,
        source: Option<&Self>,
        sprite: SpriteId,
        size: Size,
        window: Rect,
    ) -> Result<SpriteId, Problem> {
        let old = source.unwrap_or(self).sprite(sprite);
        let (columns, rows) = window.ranges_in(Rect::from_size(size));
        let down = TriangleFilter::new(old.size.height, size.height, rows);
        let mut scaler = Scaler::new(old, TriangleFilter::new(old.size.width, size.width, columns));
        let mut writer = TileWriter::new(self, window.size(), &scaler.colours, 1)?;
        for y in 0..down.first_taps.len() {
            let store = source.unwrap_or(writer.store());
            for (old_y, weight) in down.taps(y) {
                scaler.add_old_row(store, store.sprite(sprite), old_y, weight);
            }
            writer.add_row(scaler.finish_row())?;
        }
        Ok(writer.first_sprite())
    }
}

/// Mixes old rows into one, and then that row's pixels into new ones.
struct Scaler {
    /// Those of the result.
    colours: ColourFormat,
    /// One; or, for RGBA, the colour and then the alpha.
    planes: Vec<Plane>,
    across: TriangleFilter,
    /// For each row of old tiles, the runs of them that are not blank.
    shown: Vec<Vec<Range<usize>>>,
    /// The runs that have given something to this row. They may overlap.
    touched: Vec<Range<usize>>,
    row: Vec<u8>,
}

impl Scaler {
    fn new(old: &Sprite, across: TriangleFilter) -> Self {
        let plane = |channels| Plane::new(channels, old, &across);
        let (colours, planes) = match only_ink(&old.colour_format) {
            _ if is_grey(&old.colour_format) => {
                (ColourFormat::greys(u8::MAX), vec![plane(Channels::Colour)])
            }
            _ if old.colour_format.is_opaque() => {
                (ColourFormat::Rgb, vec![plane(Channels::Colour)])
            }
            Some(ink) => (ColourFormat::coverage(ink), vec![plane(Channels::Alpha)]),
            None => (ColourFormat::Rgba, vec![plane(Channels::Colour), plane(Channels::Alpha)]),
        };
        Self {
            shown: old
                .tiles
                .chunks(old.columns())
                .map(|tiles| shown(tiles, old.blank_tile))
                .collect(),
            touched: Vec::new(),
            row: vec![0; across.first_taps.len() * colours.bytes_per_pixel()],
            colours,
            planes,
            across,
        }
    }

    fn add_old_row(&mut self, store: &TileStore, old: &Sprite, y: usize, weight: u64) {
        let (width, bytes) = (old.size.width as usize, old.colour_format.bytes_per_pixel());
        let tiles = &old.tiles[y / TILE_SIZE * old.columns()..];
        for run in &self.shown[y / TILE_SIZE] {
            if !self.touched.contains(run) {
                self.touched.push(run.clone());
            }
            for column in run.clone() {
                let length = TILE_SIZE.min(width - column * TILE_SIZE) * bytes;
                let pixels = &store.tile(tiles[column])[y % TILE_SIZE * length..][..length];
                for plane in &mut self.planes {
                    plane.add(column, pixels, &old.colour_format, weight);
                }
            }
        }
    }

    fn finish_row(&mut self) -> &[u8] {
        self.row.fill(0);
        for plane in &mut self.planes {
            self.touched.iter().for_each(|run| plane.round(run.clone()));
        }
        for run in &self.touched {
            let pixels = self.across.affected_range(run.start * TILE_SIZE..run.end * TILE_SIZE);
            for plane in &mut self.planes {
                self.across.convolve(
                    plane.mixed.as_flattened(),
                    pixels.start,
                    &mut plane.new[pixels.clone()],
                );
            }
            let bytes = &mut self.row[pixels.start * self.colours.bytes_per_pixel()..];
            let [first, last] =
                [0, self.planes.len() - 1].map(|it| &self.planes[it].new[pixels.clone()]);
            write(first, last, &self.colours, bytes);
        }
        for run in self.touched.drain(..) {
            self.planes.iter_mut().for_each(|plane| plane.clear(run.clone()));
        }
        &self.row
    }
}

/// The runs of `tiles` that are not blank.
fn shown(tiles: &[TileId], blank: Option<TileId>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for column in (0..tiles.len()).filter(|column| Some(tiles[*column]) != blank) {
        match runs.last_mut() {
            Some(run) if run.end == column => run.end += 1,
            _ => runs.push(column..column + 1),
        }
    }
    runs
}

/// Makes bytes of new pixels' sums in the first plane and in the last.
#[inline(never)]
fn write(first: &[u64], last: &[u64], colours: &ColourFormat, bytes: &mut [u8]) {
    let mut x = 0;
    while x < first.len() {
        let lanes = rounded(first[x]);
        match colours {
            ColourFormat::Indexed(_) => bytes[x] = lanes as u8,
            ColourFormat::Rgb => {
                [bytes[3 * x], bytes[3 * x + 1], bytes[3 * x + 2]] = gathered(lanes)
            }
            ColourFormat::Rgba => {
                bytes.as_chunks_mut().0[x] = straight(gathered(lanes), rounded(last[x]) as u8)
            }
        }
        x += 1;
    }
}

fn is_grey(colours: &ColourFormat) -> bool {
    let is_grey = |&[r, g, b, alpha]: &Rgba| r == g && g == b && alpha == OPAQUE;
    matches!(colours, ColourFormat::Indexed(palette) if palette.entries.iter().all(is_grey))
}

/// The colour of a palette whose entries differ only in alpha.
fn only_ink(colours: &ColourFormat) -> Option<Rgba> {
    let ColourFormat::Indexed(palette) = colours else { return None };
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
            (Self::Colour, _) => spread(premultiply(pixel)),
            (Self::Alpha, [.., alpha]) => alpha.into(),
        }
    }
}

struct Plane {
    channels: Channels,
    /// The lanes of each entry, if the picture has a palette.
    entries: [u64; 256],
    /// For each column of old tiles: the old rows' sums, and those sums as whole values.
    sums: Vec<[u64; TILE_SIZE]>,
    mixed: Vec<[u64; TILE_SIZE]>,
    /// For each new pixel.
    new: Vec<u64>,
}

impl Plane {
    fn new(channels: Channels, old: &Sprite, across: &TriangleFilter) -> Self {
        let entries = match &old.colour_format {
            ColourFormat::Indexed(palette) => palette.entries.map(|entry| channels.lanes(entry)),
            _ => [0; _],
        };
        let sums = vec![[0; TILE_SIZE]; old.columns() + across.tap_count.div_ceil(TILE_SIZE)];
        Self { channels, entries, mixed: sums.clone(), sums, new: vec![0; across.first_taps.len()] }
    }

    #[inline(never)]
    fn round(&mut self, columns: Range<usize>) {
        let (sums, mixed) =
            (self.sums[columns.clone()].as_flattened(), self.mixed[columns].as_flattened_mut());
        let mut at = 0;
        while at < sums.len() && at < mixed.len() {
            mixed[at] = rounded(sums[at]);
            at += 1;
        }
    }

    fn clear(&mut self, columns: Range<usize>) {
        self.sums[columns.clone()].fill([0; TILE_SIZE]);
        self.mixed[columns].fill([0; TILE_SIZE]);
    }

    #[inline(never)]
    fn add(&mut self, column: usize, pixels: &[u8], colours: &ColourFormat, weight: u64) {
        let sums = &mut self.sums[column];
        let count = TILE_SIZE.min(pixels.len() / colours.bytes_per_pixel());
        let mut at = 0;
        if let ColourFormat::Indexed(_) = colours {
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
    ((sum + (ONES << (WEIGHT_BITS - 1))) >> WEIGHT_BITS) & (ONES * 0xff)
}

/// Undoes the weighing by alpha.
#[inline(always)]
fn straight([r, g, b]: Rgb, alpha: u8) -> Rgba {
    let whole = |value: u8| {
        ((u32::from(value) * 255 + u32::from(alpha / 2)) / u32::from(alpha)).min(255) as u8
    };
    match alpha {
        0 => TRANSPARENT,
        OPAQUE => [r, g, b, OPAQUE],
        _ => [whole(r), whole(g), whole(b), alpha],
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
            let scaled = Bitmap { size: from, pixels: vec![colour; from.area() as usize] }
                .resized(to)
                .unwrap();
            assert!(scaled.pixels == vec![colour; to.area() as usize], "{from} to {to}");
        }
    }

    /// The same filter with nothing skipped, for one channel.
    fn plainly(values: &[u8], from: Size, to: Size) -> Vec<u8> {
        let filter = |from, to| TriangleFilter::new(from, to, 0..to as usize);
        let (across, down) = (filter(from.width, to.width), filter(from.height, to.height));
        let old = |x: usize, y: usize| u64::from(values[y * from.width as usize + x]);
        let pixel = |(x, y)| {
            let column = |x| rounded(down.taps(y).map(|(y, weight)| old(x, y) * weight).sum());
            rounded(across.taps(x).map(|(x, weight)| column(x) * weight).sum()) as u8
        };
        (0..to.height as usize)
            .flat_map(|y| (0..to.width as usize).map(move |x| (x, y)))
            .map(pixel)
            .collect()
    }

    #[test]
    fn skipping_blank_tiles_changes_no_pixel() {
        let random = &mut fastrand::Rng::with_seed(2);
        for case in 0..200 {
            let [from, to] = [(); 2].map(|()| Size::new(random.u32(1..130), random.u32(1..70)));
            let mut greys = vec![0; from.area() as usize];
            for _ in 0..4 {
                greys[random.usize(..from.area() as usize)] = random.u8(200..);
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
        let palette = ColourFormat::indexed(&|index| if index == 0 { red } else { green });
        let (from, to) = (Size::new(2, 1), Size::new(4, 1));
        for (colours, bytes) in [(ColourFormat::Rgba, [red, green].concat()), (palette, vec![0, 1])]
        {
            let mut store = TileStore::default();
            let whole = store.add_rows(from, &colours, &bytes).unwrap();
            let scaled = store.add_scaled(None, whole, to, Rect::from_size(to)).unwrap();
            let mut row = [[0, 0, 255]; 4];
            store.blend_row(scaled, 0, &mut row);
            assert_eq!(row, [[255, 0, 0], [191, 0, 64], [64, 0, 191], [0, 0, 255]]);
        }
    }
}

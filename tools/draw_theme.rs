//! Draws the built-in theme: `cargo run --example draw-theme` rewrites `res/` and
//! `animation.txt`.
//!
//! Shapes are signed distances in pixels, negative inside, which makes smooth edges simple.

use std::{collections::BTreeMap, error::Error, f32::consts::TAU, fmt::Write, fs, path::Path};

const WIDTH: u32 = 400;
const HEIGHT: u32 = 960;
/// Points count from the middle of the battery's body. The percentage goes below it.
const ORIGIN: Point = (200.0, 410.0);
const BODY: Point = (168.0, 300.0);
const BODY_RADIUS: f32 = 84.0;
const STROKE: f32 = 11.0;
/// From the outline's middle to the liquid.
const GAP: f32 = 22.0;
/// The fill rises from empty to full in this many steps.
const STEPS: u32 = 40;
/// The last step that is drawn as low. It holds the levels up to 16.
const LOW_STEPS: u32 = 6;

type Point = (f32, f32);
type Rgb = [u8; 3];
type Colour = [f32; 3];
/// A liquid's colours at the bottom and the top of the battery.
type Liquid = [Colour; 2];

const WHITE: Colour = [255.0; 3];
const SHELL: Colour = [128.0, 134.0, 146.0];
const WELL: Colour = [17.0, 19.0, 23.0];
const NORMAL: Liquid = [[16.0, 132.0, 255.0], [72.0, 236.0, 226.0]];
const FULL: Liquid = [[22.0, 178.0, 92.0], [126.0, 240.0, 128.0]];
const RED: Colour = [255.0, 69.0, 58.0];
const AMBER: Colour = [255.0, 176.0, 32.0];

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let save = |name: &str, paint: &dyn Fn(Point) -> Colour| {
        write_png(&root.join(format!("res/{name}.png")), paint)
    };
    for step in 1..=STEPS {
        save(&format!("fill_{step:02}"), &|at| filled(at, step as f32 / STEPS as f32, NORMAL))?;
    }
    for step in 0..=LOW_STEPS {
        save(&format!("low_{step:02}"), &|at| filled(at, step as f32 / STEPS as f32, [RED; 2]))?;
    }
    save("full", &full)?;
    save("fail", &fail)?;
    save("low", &low)?;
    save("hot", &hot)?;
    save("shutdown", &shutdown)?;
    Ok(fs::write(root.join("animation.txt"), description()?)?)
}

fn description() -> Result<String, std::fmt::Error> {
    let step_of = |level: u32| ((level * STEPS + 50) / 100).max(level.min(1));
    let levels = |step| (0..100).filter(move |level| step_of(*level) == step);
    let range = |step| Some((levels(step).min()?, levels(step).max()?));
    let at_level = |ms: u32| {
        let name = |step| format!("{}_{step:02}", if step <= LOW_STEPS { "low" } else { "fill" });
        let line = |step| {
            range(step).map(|(min, max)| format!("frame: {ms} {min} {max} {}\n", name(step)))
        };
        (0..=STEPS).filter_map(line).collect::<String>() + &format!("frame: {ms} 100 100 full\n")
    };
    let last_low = range(LOW_STEPS).map_or(0, |(_, max)| max);

    let mut text = String::from(
        "# The built-in theme. Names are PNG files in res/.\n\
         # A cycle plays, in order, every frame whose range holds the level.\n\n\
         # animation: CYCLES FIRST_FRAME_REPEATS\nanimation: 3 2\n\n\
         # A frame's height takes this share of the screen's shorter side. Text scales with it.\nfit: 68\n\n\
         # percent_display: X Y R G B A FONT\npercent_display: c c+372 255 255 255 255 builtin:190\n\n\
         fail: fail\nlow: low\nhot: hot\nshutdown: shutdown\n\n\
         # frame: MS MIN_LEVEL MAX_LEVEL NAME\n\n\
         # First the true level. It is all that shows when the cable is out.\n",
    );
    text += &at_level(500);
    text += "\n# Then the fill rises from the bottom to that level.\n";
    for step in 1..LOW_STEPS {
        let above = range(step + 1).map_or(0, |(min, _)| min);
        writeln!(text, "frame: 66 {above} {last_low} low_{step:02}")?;
    }
    for step in 1..STEPS {
        let above = range(step + 1).map_or(99, |(min, _)| min).max(last_low + 1);
        writeln!(text, "frame: 33 {above} 99 fill_{step:02}")?;
    }
    Ok(text + "\n# And rests there.\n" + &at_level(1200))
}

fn full(at: Point) -> Colour {
    let tick =
        segment(at, (-58.0, 6.0), (-18.0, 46.0)).min(segment(at, (-18.0, 46.0), (60.0, -44.0)));
    let colour = over(shell(at, SHELL), shade(at, FULL), inside(at));
    over(colour, WHITE, tick - 14.0)
}

fn fail(at: Point) -> Colour {
    let (centre, radius) = ((0.0, -52.0), 54.0);
    let (x, y) = (at.0 - centre.0, at.1 - centre.1);
    // The hook is a ring without its lower left quarter.
    let hook = if x < 0.0 && y > 0.0 { (x + radius).hypot(y) } else { (x.hypot(y) - radius).abs() };
    let stem = segment(at, (0.0, 2.0), (0.0, 40.0));
    let mark = (hook.min(stem) - 14.0).min(at.0.hypot(at.1 - 104.0) - 19.0);
    over(shell(at, SHELL), WHITE, mark)
}

fn low(at: Point) -> Colour {
    let mark = (segment(at, (0.0, -104.0), (0.0, 30.0)) - 15.0).min(at.0.hypot(at.1 - 96.0) - 20.0);
    over(filled(at, 0.07, [RED; 2]), RED, mark)
}

fn hot(at: Point) -> Colour {
    let glass =
        (segment(at, (0.0, -150.0), (0.0, 100.0)) - 36.0).min(at.0.hypot(at.1 - 116.0) - 66.0);
    let mercury =
        (segment(at, (0.0, -128.0), (0.0, 100.0)) - 13.0).min(at.0.hypot(at.1 - 116.0) - 42.0);
    let ticks = [-130.0, -80.0, -30.0]
        .map(|y| segment(at, (66.0, y), (92.0, y)))
        .into_iter()
        .fold(f32::MAX, f32::min);
    let colour = over(shell(at, AMBER), WHITE, glass.abs().min(ticks) - 6.0);
    over(colour, RED, mercury)
}

fn shutdown(at: Point) -> Colour {
    let (radius, opening) = (80.0, 0.62_f32);
    let (x, y) = (at.0.abs(), at.1 - 6.0);
    let end = (radius * opening.sin(), -radius * opening.cos());
    let ring = if x.atan2(-y) < opening {
        (x - end.0).hypot(y - end.1)
    } else {
        (x.hypot(y) - radius).abs()
    };
    over(shell(at, RED), WHITE, ring.min(segment(at, (0.0, -98.0), (0.0, -8.0))) - 12.0)
}

/// The battery with `share` of its height in liquid, whose two waves travel as it rises.
fn filled(at: Point, share: f32, liquid: Liquid) -> Colour {
    let reach = BODY.1 - GAP;
    let height = 9.0 * (share * 12.0).min((1.0 - share) * 12.0).clamp(0.3, 1.0);
    let surface =
        |phase: f32| reach * (1.0 - 2.0 * share) + height * (at.0 / 330.0 * TAU + phase).sin();
    let (front, back) = (surface(share * 2.5 * TAU), surface(2.6 - share * 1.5 * TAU) - 3.0);
    let colour = shell(at, SHELL);
    if share == 0.0 {
        return over(colour, liquid[0], inside(at).max(reach - 6.0 - at.1));
    }
    let colour = over(colour, mix(WELL, shade(at, liquid), 0.42), inside(at).max(back - at.1));
    over(colour, shade(at, liquid), inside(at).max(front - at.1))
}

fn shell(at: Point, colour: Colour) -> Colour {
    let outline = rounded_box(at, BODY, BODY_RADIUS).abs() - STROKE / 2.0;
    let terminal = rounded_box((at.0, at.1 + BODY.1 + 27.0), (52.0, 10.0), 10.0);
    over(over([0.0; 3], WELL, inside(at)), colour, outline.min(terminal))
}

fn inside(at: Point) -> f32 {
    rounded_box(at, BODY, BODY_RADIUS) + GAP
}

fn shade(at: Point, [bottom, top]: Liquid) -> Colour {
    mix(bottom, top, (0.5 - at.1 / BODY.1 / 2.0).clamp(0.0, 1.0))
}

fn rounded_box((x, y): Point, half: Point, radius: f32) -> f32 {
    let (x, y) = (x.abs() - half.0 + radius, y.abs() - half.1 + radius);
    x.max(0.0).hypot(y.max(0.0)) + x.max(y).min(0.0) - radius
}

fn segment((x, y): Point, from: Point, to: Point) -> f32 {
    let (along, offset) = ((to.0 - from.0, to.1 - from.1), (x - from.0, y - from.1));
    let share = ((offset.0 * along.0 + offset.1 * along.1) / (along.0.powi(2) + along.1.powi(2)))
        .clamp(0.0, 1.0);
    (offset.0 - along.0 * share).hypot(offset.1 - along.1 * share)
}

fn mix(a: Colour, b: Colour, share: f32) -> Colour {
    std::array::from_fn(|channel| a[channel] + (b[channel] - a[channel]) * share)
}

/// Edges have 16 shades, which is smooth to the eye and keeps the files small.
fn over(under: Colour, colour: Colour, distance: f32) -> Colour {
    mix(under, colour, ((0.5 - distance).clamp(0.0, 1.0) * 15.0).round() / 15.0)
}

/// A palette keeps the device program small. Each colour that joins is the one most missed so far.
fn palette(pixels: &[Rgb]) -> Vec<Rgb> {
    const SIZE: usize = 144;
    let mut misses: BTreeMap<Rgb, (u64, u64)> = BTreeMap::new();
    pixels.iter().for_each(|pixel| misses.entry(*pixel).or_insert((0, 1 << 20)).0 += 1);
    let mut palette = Vec::new();
    while palette.len() < SIZE.min(misses.len()) {
        let worst = misses
            .iter()
            .max_by_key(|(_, (count, miss))| count * miss)
            .map_or([0; 3], |(colour, _)| *colour);
        misses
            .iter_mut()
            .for_each(|(colour, (_, miss))| *miss = distance(*colour, worst).min(*miss));
        palette.push(worst);
    }
    palette.sort();
    palette
}

fn distance(a: Rgb, b: Rgb) -> u64 {
    a.iter().zip(b).map(|(a, b)| u64::from(a.abs_diff(b)).pow(2)).sum()
}

fn write_png(path: &Path, paint: &dyn Fn(Point) -> Colour) -> Result<(), Box<dyn Error>> {
    let centre = |index: u32| {
        ((index % WIDTH) as f32 + 0.5 - ORIGIN.0, (index / WIDTH) as f32 + 0.5 - ORIGIN.1)
    };
    let pixels: Vec<Rgb> =
        (0..WIDTH * HEIGHT).map(|index| paint(centre(index)).map(|it| it.round() as u8)).collect();
    let palette = palette(&pixels);
    let mut known = BTreeMap::new();
    let nearest = |pixel: Rgb| {
        (0..=u8::MAX)
            .zip(&palette)
            .min_by_key(|(_, it)| distance(pixel, **it))
            .map_or(0, |(index, _)| index)
    };
    let indices: Vec<u8> =
        pixels.iter().map(|pixel| *known.entry(pixel).or_insert_with(|| nearest(*pixel))).collect();
    let mut encoder = png::Encoder::new(fs::File::create(path)?, WIDTH, HEIGHT);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    let mut writer = encoder.write_header()?;
    // Zopfli packs these to half the size that the png crate does. Each row starts with "no filter".
    let rows: Vec<u8> =
        indices.chunks(WIDTH as usize).flat_map(|row| [&[0], row].concat()).collect();
    let mut packed = Vec::new();
    zopfli::compress(
        zopfli::Options::default(),
        zopfli::Format::Zlib,
        rows.as_slice(),
        &mut packed,
    )?;
    writer.write_chunk(png::chunk::IDAT, &packed)?;
    // Dropping the writer ends the file.
    Ok(())
}

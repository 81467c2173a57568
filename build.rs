//! Generates Rust code that embeds the built-in theme's images and a subset of its font (printable ASCII
//! and `°`). It also finds the Git commit for `--version`.

#[path = "src/engine/image/kerning.rs"]
mod kerning;

use std::{env, error::Error, fmt::Write, fs, path::Path, process::Command};

use ab_glyph::{Font, FontRef, Outline, OutlineCurve, Point, Rect};
use damascene_fonts_roboto::ROBOTO_MEDIUM;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=res");
    let out_dir = env::var("OUT_DIR")?;
    fs::write(Path::new(&out_dir).join("builtin.rs"), generate_file_table()?)?;
    fs::write(Path::new(&out_dir).join("font.rs"), generate_font_tables()?)?;
    let version = env::var("CARGO_PKG_VERSION")?;
    let commit = find_commit();
    let suffix = commit.as_ref().map(|commit| format!(" ({commit})")).unwrap_or_default();
    println!("cargo::rustc-env=OFFCHARGE_VERSION={version}{suffix}");
    println!("cargo::rustc-env=OFFCHARGE_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    Ok(())
}

/// Returns the abbreviated commit, with `-dirty` after it if a file has been changed.
fn find_commit() -> Option<String> {
    // Without this check, a copy inside another repository, such as Buildroot's, would get that one's commit.
    if !Path::new(".git").exists() {
        return None;
    }
    let git = |args: &[&str]| {
        let output = Command::new("git").args(args).output().ok()?;
        let text = String::from_utf8(output.stdout).ok()?;
        if output.status.success() { Some(text.trim().to_owned()) } else { None }
    };
    println!("cargo::rerun-if-changed=src");
    for file in ["HEAD", "logs/HEAD"] {
        let path = git(&["rev-parse", "--git-path", file])?;
        // Cargo would rerun this script at every build if the file did not exist.
        if Path::new(&path).exists() {
            println!("cargo::rerun-if-changed={path}");
        }
    }
    git(&["describe", "--always", "--dirty", "--exclude=*"])
}

/// Returns the code of the `FILES` table, which embeds `animation.txt` and every PNG in `res/`.
fn generate_file_table() -> Result<String, Box<dyn Error>> {
    let mut names = Vec::new();
    for entry in fs::read_dir("res")? {
        if let Ok(name) = entry?.file_name().into_string()
            && name.ends_with(".png")
        {
            names.push(format!("res/{name}"));
        }
    }
    names.sort();
    let mut code = String::from("pub static FILES: &[(&str, &[u8])] = &[\n");
    code += "(ANIMATION_TXT_PATH, ANIMATION_TXT_CONTENTS.as_bytes()),\n";
    for name in names {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {name:?})"#);
        writeln!(code, "({name:?}, include_bytes!({path})),")?;
    }
    Ok(code + "];\n")
}

/// Returns the code of the font tables. `src/engine/theme/builtin_font.rs` describes their format.
fn generate_font_tables() -> Result<String, Box<dyn Error>> {
    let font = FontRef::try_from_slice(ROBOTO_MEDIUM)?;
    let characters = Vec::from_iter((' '..='~').chain(['°']));
    let mut glyphs = String::new();
    let mut points = Vec::new();
    for character in &characters {
        let id = font.glyph_id(*character);
        let first_point = points.len();
        let outline =
            font.outline(id).unwrap_or(Outline { bounds: Rect::default(), curves: Vec::new() });
        add_points(&outline.curves, &mut points)?;
        let Rect { min, max } = outline.bounds;
        let bounds = [min.x, min.y, max.x, max.y].map(|edge| edge as i16);
        let advance = font.h_advance_unscaled(id) as u16;
        writeln!(
            glyphs,
            "({character:?}, {advance}, {bounds:?}, {first_point}..{}),",
            points.len()
        )?;
    }
    let pairs = kerning::pairs(&ttf_parser::Face::parse(ROBOTO_MEDIUM, 0)?, &characters);
    let pairs = Vec::from_iter(
        pairs.into_iter().map(|(left, right, units)| (left as u8, right as u8, units)),
    );
    Ok(format!(
        "const ASCENT: f32 = {:?};\n\
         const DESCENT: f32 = {:?};\n\
         static GLYPHS: &[Glyph] = &[{glyphs}];\n\
         static POINTS: &[(PointRole, i16, i16)] = &[{}];\n\
         static KERNING: &[(u8, u8, i16)] = &{pairs:?};\n",
        font.ascent_unscaled(),
        font.descent_unscaled(),
        points.join(","),
    ))
}

/// Appends the code for each point of `curves`. Coordinates are doubled, to store half units as integers.
fn add_points(curves: &[OutlineCurve], points: &mut Vec<String>) -> Result<(), Box<dyn Error>> {
    let mut add = |role, Point { x, y }| {
        points.push(format!("(PointRole::{role}, {}, {})", 2.0 * x, 2.0 * y))
    };
    let mut previous_end = None;
    for curve in curves {
        let (start, control, end) = match *curve {
            OutlineCurve::Line(start, end) => (start, None, end),
            OutlineCurve::Quad(start, control, end) => (start, Some(control), end),
            OutlineCurve::Cubic(..) => {
                return Err("the built-in font must be TrueType, but has cubic curves".into());
            }
        };
        if previous_end != Some(start) {
            add("Start", start);
        }
        if let Some(control) = control {
            add("Control", control);
        }
        add("End", end);
        previous_end = Some(end);
    }
    Ok(())
}

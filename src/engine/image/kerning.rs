//! An outline font's kerning. `build.rs` uses this too.
//!
//! Today's fonts keep it in their GPOS table, which ab_glyph does not read.

use ttf_parser::{
    Face, GlyphId, Tag,
    gpos::{PairAdjustment, PositioningSubtable},
};

/// Far more than real fonts have. Each pair of characters goes through them all.
const MAX_LOOKUPS: usize = 32;
const MAX_SUBTABLES: usize = 256;

/// The pairs of `characters` that are kerned, and by how many of the font's units.
pub fn pairs(face: &Face, characters: &[char]) -> Vec<(char, char, i16)> {
    let lookups = lookups(face);
    let kerning = |left, right| {
        let in_lookup = |lookup: &Vec<_>| lookup.iter().find_map(|it| adjustment(it, left, right));
        match (lookups.is_empty(), face.tables().kern) {
            (true, Some(kern)) => {
                let mut across = kern
                    .subtables
                    .into_iter()
                    .take(MAX_SUBTABLES)
                    .filter(|it| it.horizontal && !it.variable);
                across.find_map(|subtable| subtable.glyphs_kerning(left, right)).unwrap_or(0)
            }
            _ => lookups.iter().filter_map(in_lookup).fold(0, i16::saturating_add),
        }
    };
    let glyphs =
        Vec::from_iter(characters.iter().filter_map(|it| Some((*it, face.glyph_index(*it)?))));
    let mut pairs = Vec::new();
    for (left, left_id) in &glyphs {
        for (right, right_id) in &glyphs {
            let units = kerning(*left_id, *right_id);
            pairs.extend((units != 0).then_some((*left, *right, units)));
        }
    }
    pairs
}

/// Those of the feature `kern`, in any script.
fn lookups<'a>(face: &Face<'a>) -> Vec<Vec<PairAdjustment<'a>>> {
    let Some(gpos) = face.tables().gpos else { return Vec::new() };
    let mut indices = Vec::new();
    for feature in gpos.features.into_iter().filter(|it| it.tag == Tag::from_bytes(b"kern")) {
        for index in feature.lookup_indices.into_iter().take(MAX_LOOKUPS) {
            if indices.len() < MAX_LOOKUPS && !indices.contains(&index) {
                indices.push(index);
            }
        }
    }
    let pair = |subtable| match subtable {
        PositioningSubtable::Pair(pair) => Some(pair),
        _ => None,
    };
    let lookups = indices.into_iter().filter_map(|index| gpos.lookups.get(index));
    lookups
        .map(|it| it.subtables.into_iter().take(MAX_SUBTABLES).filter_map(pair).collect())
        .collect()
}

fn adjustment(subtable: &PairAdjustment, left: GlyphId, right: GlyphId) -> Option<i16> {
    let index = subtable.coverage().get(left)?;
    let (first, _) = match subtable {
        PairAdjustment::Format1 { sets, .. } => sets.get(index)?.get(right)?,
        PairAdjustment::Format2 { classes, matrix, .. } => {
            matrix.get((classes.0.get(left), classes.1.get(right)))?
        }
    };
    Some(first.x_advance)
}

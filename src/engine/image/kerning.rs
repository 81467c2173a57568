//! Reads the kerning of an outline font.
//!
//! Modern fonts store kerning in the GPOS table, which ab_glyph does not read.

use ttf_parser::{
    Face, GlyphId, Tag,
    gpos::{PairAdjustment, PositioningSubtable},
};

// These limits bound the run time, because every pair of characters is searched for in every subtable of
// every lookup (a set of rules in the font's GPOS table). Real fonts have far fewer.
const MAX_LOOKUPS: usize = 32;
const MAX_SUBTABLES: usize = 256;

/// Returns each kerned pair of `characters` as (left, right, adjustment in font units).
pub fn pairs(face: &Face, characters: &[char]) -> Vec<(char, char, i16)> {
    let lookups = kern_lookups(face);
    let mut glyphs = Vec::new();
    for &character in characters {
        if let Some(id) = face.glyph_index(character) {
            glyphs.push((character, id));
        }
    }
    let mut pairs = Vec::new();
    for &(left, left_id) in &glyphs {
        for &(right, right_id) in &glyphs {
            let units = if lookups.is_empty() {
                kern_table_kerning(face, left_id, right_id).unwrap_or(0)
            } else {
                gpos_kerning(&lookups, left_id, right_id)
            };
            if units != 0 {
                pairs.push((left, right, units));
            }
        }
    }
    pairs
}

/// Looks a pair up in the `kern` table, which older fonts use instead of GPOS.
fn kern_table_kerning(face: &Face, left: GlyphId, right: GlyphId) -> Option<i16> {
    let subtables = face.tables().kern?.subtables.into_iter().take(MAX_SUBTABLES);
    subtables
        .filter(|subtable| subtable.horizontal && !subtable.variable)
        .find_map(|subtable| subtable.glyphs_kerning(left, right))
}

/// Adds up the kerning of a glyph pair from all GPOS lookups (sets of rules). In each lookup, only the first
/// subtable with the pair counts.
fn gpos_kerning(lookups: &[Vec<PairAdjustment>], left: GlyphId, right: GlyphId) -> i16 {
    let mut total: i16 = 0;
    for lookup in lookups {
        if let Some(units) = lookup.iter().find_map(|subtable| adjustment(subtable, left, right)) {
            total = total.saturating_add(units);
        }
    }
    total
}

/// Returns the kerning subtables of each lookup (set of rules) of the font's GPOS `kern` feature, for all
/// writing systems.
fn kern_lookups<'a>(face: &Face<'a>) -> Vec<Vec<PairAdjustment<'a>>> {
    let Some(gpos) = face.tables().gpos else { return Vec::new() };
    let kern_tag = Tag::from_bytes(b"kern");
    let mut indices = Vec::new();
    for feature in gpos.features.into_iter().filter(|feature| feature.tag == kern_tag) {
        for index in feature.lookup_indices.into_iter().take(MAX_LOOKUPS) {
            if indices.len() < MAX_LOOKUPS && !indices.contains(&index) {
                indices.push(index);
            }
        }
    }
    let mut lookups = Vec::new();
    for index in indices {
        let Some(lookup) = gpos.lookups.get(index) else { continue };
        let mut pair_subtables = Vec::new();
        for subtable in lookup.subtables.into_iter().take(MAX_SUBTABLES) {
            if let PositioningSubtable::Pair(pair_subtable) = subtable {
                pair_subtables.push(pair_subtable);
            }
        }
        lookups.push(pair_subtables);
    }
    lookups
}

fn adjustment(subtable: &PairAdjustment, left: GlyphId, right: GlyphId) -> Option<i16> {
    let index = subtable.coverage().get(left)?;
    let (left_values, _) = match subtable {
        PairAdjustment::Format1 { sets, .. } => sets.get(index)?.get(right)?,
        PairAdjustment::Format2 { classes, matrix, .. } => {
            matrix.get((classes.0.get(left), classes.1.get(right)))?
        }
    };
    Some(left_values.x_advance)
}

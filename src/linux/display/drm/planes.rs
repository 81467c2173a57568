//! Chooses the DRM planes that show the frame.
//!
//! Qualcomm's downstream driver needs the frame split over one plane for each of the panel's mixers (the
//! hardware units that blend planes). The connector's `mode_properties` blob says how many mixers there are.

use std::{collections::BinaryHeap, io, ops::Range};

use drm::control::{Device, plane};

use super::DrmOutput;

/// A DRM plane, and the pixel columns of the frame that it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlaneSlice {
    pub plane: plane::Handle,
    pub columns: Range<u32>,
    pub zpos: Option<u32>,
}

pub const MAX_PLANES: usize = 4;

pub fn whole_frame(output: &DrmOutput) -> io::Result<Vec<PlaneSlice>> {
    let plane = primary_plane(output)?;
    Ok(vec![PlaneSlice { plane, columns: 0..output.panel.size.width, zpos: None }])
}

/// Returns the number of planes that the driver needs, or `None` if the connector has no `mode_properties`.
pub fn requested_count(output: &DrmOutput) -> Option<u32> {
    let blob = output.card.properties(output.connector).ok()?.value("mode_properties")?;
    let bytes = output.card.get_property_blob(blob).unwrap_or_default();
    Some(parse_plane_count(&String::from_utf8_lossy(&bytes), &output.mode.name().to_string_lossy()))
}

/// Returns the number of planes (1, 2 or 4) that the display mode's `topology=` line asks for.
/// `mode_properties` has a group of `key=value` lines for each mode, and each group starts with `mode_name`.
/// If the mode is not listed, the first `topology=` line is used.
fn parse_plane_count(mode_properties: &str, mode_name: &str) -> u32 {
    let mode_header = format!("mode_name={mode_name}");
    let from_mode = mode_properties.lines().skip_while(|line| *line != mode_header);
    let topology = from_mode
        .chain(mode_properties.lines())
        .find_map(|line| line.strip_prefix("topology="))
        .unwrap_or_default();
    if topology.contains("singlepipe") || topology.contains("ppsplit") {
        1
    } else if topology.contains("quadpipe") {
        4
    } else {
        2
    }
}

/// Splits the frame over `count` planes side by side, one of which is the primary plane.
pub fn split_frame(output: &DrmOutput, count: u32) -> io::Result<Vec<PlaneSlice>> {
    let card = &output.card;
    let primary = primary_plane(output)?;
    let resources = card.resource_handles()?;
    let is_spare = |handle: &plane::Handle| {
        if *handle == primary {
            return false;
        }
        let Ok(info) = card.get_plane(*handle) else { return false };
        resources.filter_crtcs(info.possible_crtcs()).contains(&output.crtc)
            && info.formats().contains(&(output.fourcc as u32))
            && card
                .properties(*handle)
                .is_ok_and(|properties| properties.enum_name("type") != Some("Cursor"))
    };
    let spares = card.plane_handles()?.into_iter().filter(is_spare);
    let ids: BinaryHeap<u32> =
        [primary].into_iter().chain(spares).take(count as usize).map(u32::from).collect();
    if ids.len() < count as usize {
        return Err(io::Error::other("the DRM device has too few usable display planes"));
    }
    // When two planes are side by side, the driver needs the one with the lower ID on the left.
    let planes = ids.into_sorted_vec().into_iter().filter_map(drm::control::from_u32);
    Ok(assign_columns(planes, count, output.panel.size.width))
}

fn assign_columns(
    planes: impl Iterator<Item = plane::Handle>,
    count: u32,
    width: u32,
) -> Vec<PlaneSlice> {
    let edge = |index| if index == count { width } else { index * (width / count) };
    let mut slices = Vec::new();
    for (index, plane) in (0..count).zip(planes) {
        // The driver allows at most two planes with the same `zpos` (stacking order), so each pair shares
        // one.
        let zpos = Some(index / 2);
        slices.push(PlaneSlice { plane, columns: edge(index)..edge(index + 1), zpos });
    }
    slices
}

fn primary_plane(output: &DrmOutput) -> io::Result<plane::Handle> {
    output.plane.ok_or_else(|| io::Error::other("the DRM device has no primary plane"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_topology_of_the_current_mode_gives_the_plane_count() {
        let count_for = |topology| {
            parse_plane_count(&format!("mode_name=a\nbit_clk_rate=0\ntopology={topology}\n\0"), "a")
        };
        assert_eq!(["sde_singlepipe", "sde_singlepipe_dsc", "sde_ppsplit"].map(count_for), [1; 3]);
        assert_eq!(
            ["sde_dualpipe", "sde_dualpipemerge_dsc", "sde_none", ""].map(count_for),
            [2; 4]
        );
        assert_eq!(["sde_quadpipemerge", "sde_quadpipe_dsc4hsmerge"].map(count_for), [4; 2]);

        let modes =
            "mode_name=ab\ntopology=sde_singlepipe\nmode_name=a\ntopology=sde_quadpipemerge\n";
        assert_eq!(["a", "ab", "unlisted"].map(|mode| parse_plane_count(modes, mode)), [4, 1, 1]);
        assert_eq!(parse_plane_count("", "a"), 2);
    }

    #[test]
    fn the_last_plane_takes_the_columns_that_are_left_over() {
        let planes = (1..).filter_map(drm::control::from_u32);
        let placed = assign_columns(planes, 4, 1366)
            .into_iter()
            .map(|slice| (slice.columns, slice.zpos.unwrap()));
        assert!(placed.eq([(0..341, 0), (341..682, 0), (682..1023, 1), (1023..1366, 1)]));
    }
}

//! Which planes show the frame. Qualcomm's downstream driver wants it split over one for each of
//! the panel's mixers, and tells how many in the connector's `mode_properties`.

use std::{collections::BinaryHeap, io, ops::Range};

use drm::control::{Device, plane};

use super::DrmOutput;

/// A plane, and the columns of the frame that it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlaneSlice {
    pub plane: plane::Handle,
    pub columns: Range<u32>,
    pub zpos: Option<u32>,
}

pub const MAX_PLANES: usize = 4;

pub fn whole(output: &DrmOutput) -> io::Result<Vec<PlaneSlice>> {
    Ok(vec![PlaneSlice {
        plane: primary(output)?,
        columns: 0..output.panel.size.width,
        zpos: None,
    }])
}

/// How many planes the driver asks for, if it is one that asks.
pub fn wanted(output: &DrmOutput) -> Option<u32> {
    let blob = output.card.properties(output.connector).ok()?.value("mode_properties")?;
    let text = output.card.get_property_blob(blob).unwrap_or_default();
    Some(count(&String::from_utf8_lossy(&text), &output.mode.name().to_string_lossy()))
}

/// `properties` has `key=value` lines for each mode, starting with its name.
fn count(properties: &str, mode: &str) -> u32 {
    let topology = |from: &str| {
        let mut lines = properties.lines().skip_while(|line| !from.is_empty() && *line != from);
        lines.find_map(|line| line.strip_prefix("topology="))
    };
    match topology(&format!("mode_name={mode}")).or_else(|| topology("")).unwrap_or_default() {
        name if name.contains("singlepipe") || name.contains("ppsplit") => 1,
        name if name.contains("quadpipe") => 4,
        _ => 2,
    }
}

pub fn split(output: &DrmOutput, count: u32) -> io::Result<Vec<PlaneSlice>> {
    let (card, primary) = (&output.card, primary(output)?);
    let resources = card.resource_handles()?;
    let is_spare = |handle: &plane::Handle| {
        let can_show = |plane: plane::Info| {
            resources.filter_crtcs(plane.possible_crtcs()).contains(&output.crtc)
                && plane.formats().contains(&(output.fourcc as u32))
        };
        *handle != primary
            && card.get_plane(*handle).is_ok_and(can_show)
            && card.properties(*handle).is_ok_and(|it| it.choice("type") != Some("Cursor"))
    };
    let spares = card.plane_handles()?.into_iter().filter(is_spare);
    let ids: BinaryHeap<u32> =
        [primary].into_iter().chain(spares).take(count as usize).map(u32::from).collect();
    if ids.len() < count as usize {
        return Err(io::Error::other("there are too few"));
    }
    // Of two planes side by side, the driver wants the lower id on the left.
    let planes = ids.into_sorted_vec().into_iter().filter_map(drm::control::from_u32);
    Ok(slices(planes, count, output.panel.size.width))
}

fn slices(planes: impl Iterator<Item = plane::Handle>, count: u32, width: u32) -> Vec<PlaneSlice> {
    let edge = |index| if index == count { width } else { index * (width / count) };
    let slice = |(index, plane)| {
        // No more than two planes may share a level.
        PlaneSlice { plane, columns: edge(index)..edge(index + 1), zpos: Some(index / 2) }
    };
    (0..count).zip(planes).map(slice).collect()
}

fn primary(output: &DrmOutput) -> io::Result<plane::Handle> {
    output.plane.ok_or_else(|| io::Error::other("there is no primary plane"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_topology_of_the_mode_in_use_gives_the_count() {
        let of =
            |topology| count(&format!("mode_name=a\nbit_clk_rate=0\ntopology={topology}\n\0"), "a");
        assert_eq!(["sde_singlepipe", "sde_singlepipe_dsc", "sde_ppsplit"].map(of), [1; 3]);
        assert_eq!(["sde_dualpipe", "sde_dualpipemerge_dsc", "sde_none", ""].map(of), [2; 4]);
        assert_eq!(["sde_quadpipemerge", "sde_quadpipe_dsc4hsmerge"].map(of), [4; 2]);

        let modes =
            "mode_name=ab\ntopology=sde_singlepipe\nmode_name=a\ntopology=sde_quadpipemerge\n";
        assert_eq!(["a", "ab", "unlisted"].map(|mode| count(modes, mode)), [4, 1, 1]);
        assert_eq!(count("", "a"), 2);
    }

    #[test]
    fn the_last_plane_takes_the_columns_that_are_left_over() {
        let planes = (1..).filter_map(drm::control::from_u32);
        let placed = slices(planes, 4, 1366).into_iter().map(|it| (it.columns, it.zpos.unwrap()));
        assert!(placed.eq([(0..341, 0), (341..682, 0), (682..1023, 1), (1023..1366, 1)]));
    }
}

//! DRM atomic commits. No commit blocks, and a page flip allocates no memory.

use std::{io, os::fd::AsFd};

use drm::control::{AtomicCommitFlags as Flags, Device, framebuffer};

use super::{
    DrmOutput,
    planes::{MAX_PLANES, PlaneSlice},
};
use crate::engine::geometry::Rect;

/// A DRM object ID, a property ID, and the property's new value.
type PropertyChange = (u32, u32, u64);
/// The most property changes in one commit: 3 for the connector and CRTC, and 12 for each plane.
const MAX_CHANGES: usize = 3 + 12 * MAX_PLANES;
/// The value of a plane's `rotation` property that means no rotation.
const DRM_MODE_ROTATE_0: u32 = 1;

pub struct AtomicModeset {
    /// The property changes that turn the output on, except for each plane's `FB_ID`.
    enable_changes: Vec<PropertyChange>,
    disable_change: PropertyChange,
    /// The connector's `CRTC_ID`, repeated in each page flip if there are several planes.
    /// Qualcomm's driver detects how a frame is split only in a commit that includes the connector.
    flip_connector_change: Option<PropertyChange>,
    planes: Vec<Plane>,
}

/// A plane's ID, and the IDs of the properties that a page flip sets on it.
struct Plane {
    id: u32,
    fb_id_property: u32,
    damage_clips_property: Option<u32>,
}

impl AtomicModeset {
    /// Fails unless the driver accepts a test commit that shows `framebuffer` on the planes in `slices`.
    pub fn new(
        output: &DrmOutput,
        slices: &[PlaneSlice],
        framebuffer: framebuffer::Handle,
    ) -> io::Result<Self> {
        let card = &output.card;
        let connector_properties = card.properties(output.connector)?;
        let crtc_properties = card.properties(output.crtc)?;
        let connector = u32::from(output.connector);
        let crtc = u32::from(output.crtc);
        let mode_blob = card.create_property_blob(&output.mode)?.into();
        let connector_change = (connector, connector_properties.id("CRTC_ID")?, crtc.into());
        let mut atomic = Self {
            enable_changes: vec![
                connector_change,
                (crtc, crtc_properties.id("MODE_ID")?, mode_blob),
                (crtc, crtc_properties.id("ACTIVE")?, 1),
            ],
            disable_change: (crtc, crtc_properties.id("ACTIVE")?, 0),
            flip_connector_change: if slices.len() > 1 { Some(connector_change) } else { None },
            planes: Vec::new(),
        };
        for slice in slices.iter().take(MAX_PLANES) {
            atomic.add_plane(output, slice)?;
        }
        let flags = Flags::TEST_ONLY | Flags::ALLOW_MODESET;
        commit(output, flags, atomic.modeset_changes(framebuffer))?;
        Ok(atomic)
    }

    fn add_plane(
        &mut self,
        output: &DrmOutput,
        PlaneSlice { plane, columns, zpos }: &PlaneSlice,
    ) -> io::Result<()> {
        let properties = output.card.properties(*plane)?;
        let id = u32::from(*plane);
        let left = columns.start;
        let width = columns.len() as u32;
        let height = output.panel.size.height;
        let placement = [
            ("CRTC_ID", output.crtc.into()),
            ("CRTC_X", left),
            ("CRTC_Y", 0),
            ("CRTC_W", width),
            ("CRTC_H", height),
            // The `SRC_*` values are in 16.16 fixed point, so the pixel values are shifted left by 16 bits.
            ("SRC_X", left << 16),
            ("SRC_Y", 0),
            ("SRC_W", width << 16),
            ("SRC_H", height << 16),
        ];
        for (name, value) in placement {
            self.enable_changes.push((id, properties.id(name)?, value.into()));
        }
        // On an upside-down panel, the text console leaves the plane rotated. The renderer already rotates
        // the frame, so the plane's rotation is reset.
        if let Ok(property) = properties.id("rotation") {
            self.enable_changes.push((id, property, DRM_MODE_ROTATE_0.into()));
        }
        if let Ok(property) = properties.id("zpos")
            && let Some(zpos) = *zpos
        {
            self.enable_changes.push((id, property, zpos.into()));
        }
        let damage_clips_property = properties.id("FB_DAMAGE_CLIPS").ok();
        let fb_id_property = properties.id("FB_ID")?;
        self.planes.push(Plane { id, fb_id_property, damage_clips_property });
        Ok(())
    }

    pub fn plane_count(&self) -> usize {
        self.planes.len()
    }

    fn fb_id_changes(
        &self,
        framebuffer: framebuffer::Handle,
    ) -> impl Iterator<Item = PropertyChange> {
        let fb_id = u64::from(u32::from(framebuffer));
        self.planes.iter().map(move |plane| (plane.id, plane.fb_id_property, fb_id))
    }

    fn modeset_changes(
        &self,
        framebuffer: framebuffer::Handle,
    ) -> impl Iterator<Item = PropertyChange> {
        self.enable_changes.iter().copied().chain(self.fb_id_changes(framebuffer))
    }

    pub fn enable(&self, output: &DrmOutput, framebuffer: framebuffer::Handle) -> io::Result<()> {
        let flags = Flags::NONBLOCK | Flags::ALLOW_MODESET | Flags::PAGE_FLIP_EVENT;
        commit(output, flags, self.modeset_changes(framebuffer))
    }

    /// Requests no page flip event, because the kernel rejects that request if the output is already off.
    pub fn disable(&self, output: &DrmOutput) -> io::Result<()> {
        commit(output, Flags::NONBLOCK | Flags::ALLOW_MODESET, [self.disable_change].into_iter())
    }

    pub fn flip(
        &self,
        output: &DrmOutput,
        framebuffer: framebuffer::Handle,
        damage: Rect,
    ) -> io::Result<()> {
        let Rect { left, top, right, bottom } = damage;
        let mut damage_blob = None;
        if self.planes.iter().any(|plane| plane.damage_clips_property.is_some()) {
            let created = output.card.create_property_blob(&[left, top, right, bottom]);
            damage_blob = created.ok().map(u64::from);
        }
        let damage_changes = self
            .planes
            .iter()
            .filter_map(|plane| Some((plane.id, plane.damage_clips_property?, damage_blob?)));
        let changes =
            self.fb_id_changes(framebuffer).chain(damage_changes).chain(self.flip_connector_change);
        let result = commit(output, Flags::NONBLOCK | Flags::PAGE_FLIP_EVENT, changes);
        // The blob can be destroyed at once, because the commit holds its own reference to it.
        if let Some(blob) = damage_blob {
            output.card.destroy_property_blob(blob)?;
        }
        result
    }
}

fn commit(
    output: &DrmOutput,
    flags: Flags,
    changes: impl Iterator<Item = PropertyChange>,
) -> io::Result<()> {
    let mut objects = [0; MAX_CHANGES];
    let mut properties = [0; MAX_CHANGES];
    let mut values = [0; MAX_CHANGES];
    let mut count = 0;
    for change in changes {
        (objects[count], properties[count], values[count]) = change;
        count += 1;
    }
    // Each entry has one property. The kernel allows an object to be listed once for each of its properties.
    let mut property_counts = [1; MAX_CHANGES];
    drm_ffi::mode::atomic_commit(
        output.card.as_fd(),
        flags.bits(),
        &mut objects[..count],
        &mut property_counts,
        &mut properties,
        &mut values,
    )
}

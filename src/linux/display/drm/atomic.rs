//! Atomic commits. None of them blocks, and a flip allocates nothing.

use std::{io, os::fd::AsFd};

use drm::control::{AtomicCommitFlags as Flags, Device, framebuffer};

use super::{
    DrmOutput,
    planes::{MAX_PLANES, PlaneSlice},
};
use crate::engine::geometry::Rect;

/// An object, one of its properties, and a value.
type PropertyChange = (u32, u32, u64);
/// The most that one commit makes: 3 for the output, and 12 for each plane.
const MAX_CHANGES: usize = 3 + 12 * MAX_PLANES;

pub struct AtomicModeset {
    /// All but the framebuffer of what switches the output on.
    switch_on: Vec<PropertyChange>,
    switch_off: PropertyChange,
    /// Qualcomm's driver sees how a frame is split only in a commit that names the connector.
    with_each_flip: Option<PropertyChange>,
    planes: Vec<Plane>,
}

/// A plane's id, and those of the properties that a flip sets.
struct Plane {
    id: u32,
    framebuffer: u32,
    damage: Option<u32>,
}

impl AtomicModeset {
    /// Fails unless the driver says that it would show `first` so.
    pub fn new(
        output: &DrmOutput,
        slices: &[PlaneSlice],
        first: framebuffer::Handle,
    ) -> io::Result<Self> {
        let DrmOutput { card, connector, crtc, .. } = output;
        let (of_connector, of_crtc) = (card.properties(*connector)?, card.properties(*crtc)?);
        let (connector, crtc) = (u32::from(*connector), u32::from(*crtc));
        let mode = card.create_property_blob(&output.mode)?.into();
        let route = (connector, of_connector.id("CRTC_ID")?, crtc.into());
        let mut atomic = Self {
            switch_on: vec![
                route,
                (crtc, of_crtc.id("MODE_ID")?, mode),
                (crtc, of_crtc.id("ACTIVE")?, 1),
            ],
            switch_off: (crtc, of_crtc.id("ACTIVE")?, 0),
            with_each_flip: (slices.len() > 1).then_some(route),
            planes: Vec::new(),
        };
        slices.iter().take(MAX_PLANES).try_for_each(|slice| atomic.add_plane(output, slice))?;
        commit(output, Flags::TEST_ONLY | Flags::ALLOW_MODESET, atomic.switching_on(first))?;
        Ok(atomic)
    }

    fn add_plane(
        &mut self,
        output: &DrmOutput,
        PlaneSlice { plane, columns, zpos }: &PlaneSlice,
    ) -> io::Result<()> {
        let (properties, id) = (output.card.properties(*plane)?, u32::from(*plane));
        let (left, width, height) = (columns.start, columns.len() as u32, output.panel.size.height);
        let placement = [
            ("CRTC_ID", output.crtc.into()),
            ("CRTC_X", left),
            ("CRTC_Y", 0),
            ("CRTC_W", width),
            ("CRTC_H", height),
            // The source is in 16.16 fixed point.
            ("SRC_X", left << 16),
            ("SRC_Y", 0),
            ("SRC_W", width << 16),
            ("SRC_H", height << 16),
        ];
        for (name, value) in placement {
            self.switch_on.push((id, properties.id(name)?, value.into()));
        }
        // The text console leaves the plane turned on an upside-down panel, and we turn the picture too.
        const ROTATE_0: u32 = 1;
        for (name, value) in [("rotation", Some(ROTATE_0)), ("zpos", *zpos)] {
            let known = properties.id(name).ok().zip(value);
            self.switch_on.extend(known.map(|(property, value)| (id, property, value.into())));
        }
        let damage = properties.id("FB_DAMAGE_CLIPS").ok();
        self.planes.push(Plane { id, framebuffer: properties.id("FB_ID")?, damage });
        Ok(())
    }

    pub fn plane_count(&self) -> usize {
        self.planes.len()
    }

    fn showing(&self, framebuffer: framebuffer::Handle) -> impl Iterator<Item = PropertyChange> {
        self.planes.iter().map(move |it| (it.id, it.framebuffer, u32::from(framebuffer).into()))
    }

    fn switching_on(
        &self,
        framebuffer: framebuffer::Handle,
    ) -> impl Iterator<Item = PropertyChange> {
        self.switch_on.iter().copied().chain(self.showing(framebuffer))
    }

    pub fn switch_on(
        &self,
        output: &DrmOutput,
        framebuffer: framebuffer::Handle,
    ) -> io::Result<()> {
        let flags = Flags::NONBLOCK | Flags::ALLOW_MODESET | Flags::PAGE_FLIP_EVENT;
        commit(output, flags, self.switching_on(framebuffer))
    }

    /// Asks for no event, as the kernel refuses one for an output that is off already.
    pub fn switch_off(&self, output: &DrmOutput) -> io::Result<()> {
        commit(output, Flags::NONBLOCK | Flags::ALLOW_MODESET, [self.switch_off].into_iter())
    }

    pub fn flip(
        &self,
        output: &DrmOutput,
        framebuffer: framebuffer::Handle,
        damage: Rect,
    ) -> io::Result<()> {
        let Rect { left, top, right, bottom } = damage;
        let takes_clips = self.planes.iter().any(|plane| plane.damage.is_some());
        let blob =
            takes_clips.then(|| output.card.create_property_blob(&[left, top, right, bottom]));
        let clips = blob.and_then(Result::ok).map(u64::from);
        let damaged =
            self.planes.iter().filter_map(|plane| Some((plane.id, plane.damage?, clips?)));
        let changes = self.showing(framebuffer).chain(damaged).chain(self.with_each_flip);
        let committed = commit(output, Flags::NONBLOCK | Flags::PAGE_FLIP_EVENT, changes);
        // The commit holds its own reference.
        clips.map_or(Ok(()), |blob| output.card.destroy_property_blob(blob)).and(committed)
    }
}

fn commit(
    output: &DrmOutput,
    flags: Flags,
    changes: impl Iterator<Item = PropertyChange>,
) -> io::Result<()> {
    let (mut objects, mut properties, mut values) =
        ([0; MAX_CHANGES], [0; MAX_CHANGES], [0; MAX_CHANGES]);
    let mut count = 0;
    // The kernel does not mind an object being listed once for each of its properties.
    for change in changes {
        (objects[count], properties[count], values[count]) = change;
        count += 1;
    }
    let (fd, one_each) = (output.card.as_fd(), &mut [1; MAX_CHANGES]);
    drm_ffi::mode::atomic_commit(
        fd,
        flags.bits(),
        &mut objects[..count],
        one_each,
        &mut properties,
        &mut values,
    )
}

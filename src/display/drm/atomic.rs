//! Atomic commits. None of them blocks, and a flip allocates nothing.

use std::{io, os::fd::AsFd};

use drm::control::{AtomicCommitFlags as Flags, Device, framebuffer};

use super::Output;
use crate::geometry::{Rect, Size};

/// An object, one of its properties, and a value.
type Change = (u32, u32, u64);
/// The most that one commit makes.
const MOST_CHANGES: usize = 16;

pub struct Atomic {
    /// All but the framebuffer of what switches the output on.
    switch_on: Vec<Change>,
    switch_off: Change,
    plane: u32,
    framebuffer: u32,
    damage: Option<u32>,
}

impl Atomic {
    /// Fails unless the driver says that it would show `first` so.
    pub fn new(output: &Output, first: framebuffer::Handle) -> io::Result<Self> {
        let Output { card, connector, crtc, .. } = output;
        let plane = output.plane.ok_or_else(|| io::Error::other("there is no primary plane"))?;
        let (of_connector, of_crtc) = (card.properties(*connector)?, card.properties(*crtc)?);
        let of_plane = card.properties(plane)?;
        let (connector, crtc, plane) = (u32::from(*connector), u32::from(*crtc), u32::from(plane));
        let mode = card.create_property_blob(&output.mode)?.into();
        let mut switch_on = vec![
            (connector, of_connector.id("CRTC_ID")?, crtc.into()),
            (crtc, of_crtc.id("MODE_ID")?, mode),
            (crtc, of_crtc.id("ACTIVE")?, 1),
        ];
        let Size { width, height } = output.panel.size;
        let placement = [
            ("CRTC_ID", crtc),
            ("CRTC_X", 0),
            ("CRTC_Y", 0),
            ("CRTC_W", width),
            ("CRTC_H", height),
            // The source is in 16.16 fixed point.
            ("SRC_X", 0),
            ("SRC_Y", 0),
            ("SRC_W", width << 16),
            ("SRC_H", height << 16),
        ];
        for (name, value) in placement {
            switch_on.push((plane, of_plane.id(name)?, value.into()));
        }
        // The text console leaves the plane turned on an upside-down panel, and we turn the picture too.
        const ROTATE_0: u64 = 1;
        switch_on.extend(of_plane.id("rotation").map(|id| (plane, id, ROTATE_0)));
        let atomic = Self {
            switch_on,
            switch_off: (crtc, of_crtc.id("ACTIVE")?, 0),
            plane,
            framebuffer: of_plane.id("FB_ID")?,
            damage: of_plane.id("FB_DAMAGE_CLIPS").ok(),
        };
        commit(output, Flags::TEST_ONLY | Flags::ALLOW_MODESET, atomic.switching_on(first))?;
        Ok(atomic)
    }

    fn showing(&self, framebuffer: framebuffer::Handle) -> Change {
        (self.plane, self.framebuffer, u32::from(framebuffer).into())
    }

    fn switching_on(&self, framebuffer: framebuffer::Handle) -> impl Iterator<Item = Change> {
        self.switch_on.iter().copied().chain([self.showing(framebuffer)])
    }

    pub fn switch_on(&self, output: &Output, framebuffer: framebuffer::Handle) -> io::Result<()> {
        let flags = Flags::NONBLOCK | Flags::ALLOW_MODESET | Flags::PAGE_FLIP_EVENT;
        commit(output, flags, self.switching_on(framebuffer))
    }

    /// Asks for no event, as the kernel refuses one for an output that is off already.
    pub fn switch_off(&self, output: &Output) -> io::Result<()> {
        commit(output, Flags::NONBLOCK | Flags::ALLOW_MODESET, [self.switch_off].into_iter())
    }

    pub fn flip(
        &self,
        output: &Output,
        framebuffer: framebuffer::Handle,
        damage: Rect,
    ) -> io::Result<()> {
        let Rect { left, top, right, bottom } = damage;
        let clips = self.damage.and_then(|property| {
            let blob = output.card.create_property_blob(&[left, top, right, bottom]).ok()?;
            Some((self.plane, property, blob.into()))
        });
        let changes = [self.showing(framebuffer)].into_iter().chain(clips);
        let committed = commit(output, Flags::NONBLOCK | Flags::PAGE_FLIP_EVENT, changes);
        // The commit holds its own reference.
        clips.map_or(Ok(()), |(_, _, blob)| output.card.destroy_property_blob(blob)).and(committed)
    }
}

fn commit(output: &Output, flags: Flags, changes: impl Iterator<Item = Change>) -> io::Result<()> {
    let (mut objects, mut properties, mut values) =
        ([0; MOST_CHANGES], [0; MOST_CHANGES], [0; MOST_CHANGES]);
    let mut count = 0;
    // The kernel does not mind an object being listed once for each of its properties.
    for change in changes {
        (objects[count], properties[count], values[count]) = change;
        count += 1;
    }
    let (fd, one_each) = (output.card.as_fd(), &mut [1; MOST_CHANGES]);
    drm_ffi::mode::atomic_commit(
        fd,
        flags.bits(),
        &mut objects[..count],
        one_each,
        &mut properties,
        &mut values,
    )
}

//! Finds the usable DRM connectors with their CRTC, plane, mode and format, and sorts them by preference.

use std::{cmp::Reverse, io, path::Path, rc::Rc, time::Duration};

use drm::{
    ClientCapability, Device as _,
    buffer::DrmFourcc,
    control::{
        Device, Mode, ModeTypeFlags, ResourceHandles,
        connector::{self, Interface, State},
        crtc, plane,
    },
};

use super::card::Card;
use crate::{
    engine::{
        geometry::Size,
        render::{FormatOverride, PixelFormat, Rotation},
    },
    linux::display::PanelInfo,
};

/// The DRM fourcc code for each pixel format, in the order of `PixelFormat::NAMED`.
const FOURCCS: [DrmFourcc; PixelFormat::NAMED.len()] = {
    use DrmFourcc::*;
    [
        Xrgb8888, Xbgr8888, Argb8888, Abgr8888, Rgbx8888, Bgrx8888, Rgba8888, Bgra8888, Rgb888,
        Bgr888, Rgb565, Bgr565,
    ]
};

/// The variants are in order of preference, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ConnectorKind {
    BuiltIn,
    /// An emulator's display, or a framebuffer that the firmware set up.
    Virtual,
    External,
}

impl ConnectorKind {
    fn from_interface(interface: Interface) -> Self {
        use Interface::*;
        match interface {
            DSI | EmbeddedDisplayPort | LVDS | DPI | SPI => Self::BuiltIn,
            Virtual | Unknown => Self::Virtual,
            _ => Self::External,
        }
    }
}

pub struct DrmOutput {
    pub panel: PanelInfo,
    pub(super) card: Rc<Card>,
    pub(super) atomic: bool,
    pub(super) connector: connector::Handle,
    pub(super) crtc: crtc::Handle,
    /// The primary plane. Old drivers do not expose one.
    pub(super) plane: Option<plane::Handle>,
    pub(super) mode: Mode,
    pub(super) fourcc: DrmFourcc,
    kind: ConnectorKind,
}

impl DrmOutput {
    pub fn find_all(path: &Path, atomic: bool, format: FormatOverride) -> io::Result<Vec<Self>> {
        let card = Rc::new(Card::open(path)?);
        let _ = card.set_client_capability(ClientCapability::UniversalPlanes, true);
        let atomic = atomic && card.set_client_capability(ClientCapability::Atomic, true).is_ok();
        let resources = card.resource_handles().map_err(|error| {
            io::Error::other(format!("this DRM device does not support modesetting: {error}"))
        })?;
        let search = ConnectorSearch { path, card, atomic, format, resources };
        let mut outputs = Vec::new();
        let mut last_error =
            io::Error::other("no DRM connector has a connected display with a mode");
        for connector in search.resources.connectors() {
            match search.probe_connector(*connector) {
                Ok(Some(output)) => outputs.push(output),
                Ok(None) => {}
                Err(error) => last_error = error,
            }
        }
        if outputs.is_empty() { Err(last_error) } else { Ok(outputs) }
    }
}

struct ConnectorSearch<'a> {
    path: &'a Path,
    card: Rc<Card>,
    atomic: bool,
    format: FormatOverride,
    resources: ResourceHandles,
}

impl ConnectorSearch<'_> {
    /// Returns `None` if no display is connected, or if the display has no mode.
    fn probe_connector(&self, connector: connector::Handle) -> io::Result<Option<DrmOutput>> {
        // A forced probe can be slow, so the kernel's cached state is tried first.
        let mut info = self.card.get_connector(connector, false)?;
        if info.state() != State::Connected || info.modes().is_empty() {
            info = self.card.get_connector(connector, true)?;
        }
        let kind = ConnectorKind::from_interface(info.interface());
        // A built-in panel is present even if its driver cannot detect it.
        let is_present = info.state() == State::Connected
            || (info.state() == State::Unknown && kind != ConnectorKind::External);
        if !is_present {
            return Ok(None);
        }
        let preferred =
            info.modes().iter().find(|mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        let Some(&mode) = preferred.or(info.modes().first()) else { return Ok(None) };

        let Some(crtc) = self.find_crtc(&info) else {
            return Err(io::Error::other("no CRTC can drive the connector"));
        };
        let plane = self.find_primary_plane(crtc);
        let supported = match &plane {
            Some(plane) => plane.formats(),
            None => &[DrmFourcc::Xrgb8888 as u32],
        };
        let Some((fourcc, format)) = choose_format(supported, self.format) else {
            return Err(io::Error::other(
                "the primary plane supports no RGB format of 16, 24 or 32 bits",
            ));
        };
        let (width, height) = mode.size();
        let size = Size::checked_screen(width.into(), height.into()).map_err(io::Error::other)?;
        let name = format!("{}-{}", info.interface().as_str(), info.interface_id());
        let properties = self.card.properties(connector)?;
        let panel = PanelInfo {
            rotation: upright_rotation(properties.enum_name("panel orientation")),
            refresh: Duration::from_secs(1).checked_div(mode.vrefresh()),
            ..PanelInfo::new(self.path, &name, size, format)
        };
        Ok(Some(DrmOutput {
            panel,
            card: self.card.clone(),
            atomic: self.atomic,
            connector,
            crtc,
            plane: plane.map(|plane| plane.handle()),
            mode,
            fourcc,
            kind,
        }))
    }

    /// Prefers the CRTC that already drives the connector, because that avoids restarting the panel.
    fn find_crtc(&self, connector: &connector::Info) -> Option<crtc::Handle> {
        if let Some(handle) = connector.current_encoder()
            && let Ok(encoder) = self.card.get_encoder(handle)
            && let Some(crtc) = encoder.crtc()
        {
            return Some(crtc);
        }
        for &handle in connector.encoders() {
            if let Ok(encoder) = self.card.get_encoder(handle)
                && let Some(&crtc) = self.resources.filter_crtcs(encoder.possible_crtcs()).first()
            {
                return Some(crtc);
            }
        }
        None
    }

    /// Prefers the primary plane that is already on `crtc`, and then one that is not in use.
    fn find_primary_plane(&self, crtc: crtc::Handle) -> Option<plane::Info> {
        let handles = self.card.plane_handles().ok()?;
        let planes = handles.into_iter().filter_map(|handle| self.card.get_plane(handle).ok());
        let usable = planes.filter(|plane| {
            self.resources.filter_crtcs(plane.possible_crtcs()).contains(&crtc)
                && self
                    .card
                    .properties(plane.handle())
                    .is_ok_and(|properties| properties.enum_name("type") == Some("Primary"))
        });
        usable.min_by_key(|plane| (plane.crtc() != Some(crtc), plane.crtc().is_some()))
    }
}

/// Returns the fourcc code to give to the driver, and the pixel format to draw in.
/// The two differ if `format_override` corrects a driver that reports the wrong format.
fn choose_format(
    supported: &[u32],
    format_override: FormatOverride,
) -> Option<(DrmFourcc, PixelFormat)> {
    let known = FOURCCS.into_iter().zip(PixelFormat::NAMED.map(|(_, format)| format));
    let mut usable = known.filter(|(fourcc, _)| supported.contains(&(*fourcc as u32)));
    let default = usable.clone().next();
    match format_override {
        FormatOverride::None => {}
        FormatOverride::Minui(minui) => {
            if let Some((fourcc, _)) = usable.find(|(_, format)| Some(*format) == minui.drm_format)
            {
                return Some((fourcc, minui.memory_format));
            }
        }
        FormatOverride::Forced(forced) => {
            let pixel_size = forced.bytes_per_pixel();
            if let Some((fourcc, _)) =
                usable.find(|(_, format)| format.bytes_per_pixel() == pixel_size)
            {
                return Some((fourcc, forced));
            }
            log::warn!(
                "pixel_format {forced} is ignored: the DRM plane has no format of that pixel size"
            );
        }
    }
    default
}

/// The connector's `panel orientation` property names the side of the panel that is at the top of the device.
fn upright_rotation(orientation: Option<&str>) -> Rotation {
    match orientation {
        Some("Right Side Up") => Rotation::Deg90,
        Some("Upside Down") => Rotation::Deg180,
        Some("Left Side Up") => Rotation::Deg270,
        _ => Rotation::Deg0,
    }
}

/// Sorts the outputs so that the one that faces the user is first. Equal outputs keep their order.
pub fn sort_by_preference(outputs: Vec<DrmOutput>, lid_closed: Option<bool>) -> Vec<DrmOutput> {
    let key = |output: &DrmOutput| sort_key(output.kind, output.panel.size, lid_closed);
    let mut sorted = Vec::new();
    for output in outputs {
        let index = sorted.partition_point(|earlier| key(earlier) <= key(&output));
        sorted.insert(index, output);
    }
    if let [best, second, ..] = sorted.as_mut_slice() {
        best.panel.is_selected_by_lid =
            best.kind == second.kind && best.kind != ConnectorKind::External;
    }
    sorted
}

/// A lower key is better. A foldable device's outer panel is the smaller one, so the smaller panel is
/// preferred while the lid is closed, and the larger panel while it is open.
fn sort_key(kind: ConnectorKind, size: Size, lid_closed: Option<bool>) -> impl Ord {
    let is_internal = kind != ConnectorKind::External;
    let (smallest_first, largest_first) = match lid_closed {
        Some(true) if is_internal => (Some(size.area()), None),
        Some(false) if is_internal => (None, Some(size.area())),
        _ => (None, None),
    };
    (kind, smallest_first, Reverse(largest_first))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_panels_come_before_external_connectors() {
        let large_size = Size::new(3840, 2160);
        for panel in [Interface::DSI, Interface::EmbeddedDisplayPort, Interface::LVDS] {
            for lid in [None, Some(true), Some(false)] {
                let external =
                    sort_key(ConnectorKind::from_interface(Interface::HDMIA), large_size, lid);
                assert!(
                    sort_key(ConnectorKind::from_interface(panel), Size::new(720, 1440), lid)
                        < external
                );
            }
        }
    }

    #[test]
    fn the_format_is_one_that_the_plane_supports() {
        let named = |name| PixelFormat::NAMED.iter().find(|(known, _)| *known == name).unwrap().1;
        let choose = |supported: &[DrmFourcc], forced: Option<&'static str>| {
            choose_format(
                &supported.iter().map(|fourcc| *fourcc as u32).collect::<Vec<_>>(),
                forced.map(named).map_or(FormatOverride::None, FormatOverride::Forced),
            )
        };
        use DrmFourcc::{Nv12, Rgb565, Xbgr8888, Xrgb8888};
        assert_eq!(choose(&[Nv12, Rgb565], None), Some((Rgb565, named("rgb565"))));
        assert_eq!(choose(&[Rgb565, Xbgr8888], None), Some((Xbgr8888, named("xbgr8888"))));
        assert_eq!(choose(&[Xrgb8888], Some("xbgr8888")), Some((Xrgb8888, named("xbgr8888"))));
        assert_eq!(choose(&[Xrgb8888, Rgb565], Some("rgb565")), Some((Rgb565, named("rgb565"))));
        assert_eq!(choose(&[Xrgb8888], Some("rgb565")), Some((Xrgb8888, named("xrgb8888"))));
        assert_eq!(choose(&[Nv12], None), None);
    }

    #[test]
    fn the_minui_format_is_preferred_if_the_plane_supports_it() {
        use DrmFourcc::*;
        let all = FOURCCS.map(|fourcc| fourcc as u32);
        let expected = [
            ("RGBX_8888", Xbgr8888, *b"RGB\xff"),
            ("ABGR_8888", Rgba8888, *b"RGB\xff"),
            ("BGRX_8888", Xrgb8888, *b"BGR\xff"),
            ("BGRA_8888", Argb8888, *b"BGR\xff"),
            ("ARGB_8888", Bgra8888, *b"BGR\xff"),
            ("RGBA_8888", Xrgb8888, *b"BGR\0"),
        ];
        for ((name, minui), expected) in
            crate::engine::render::MinuiFormat::NAMED.into_iter().zip(expected)
        {
            let (fourcc, format) = choose_format(&all, FormatOverride::Minui(minui)).unwrap();
            let mut written = [0; 4];
            format.pack_row(&[*b"RGB"], &mut written);
            assert_eq!((name, fourcc, written), expected);
            let fallback = choose_format(&[Bgrx8888 as u32], FormatOverride::Minui(minui));
            assert_eq!(fallback, choose_format(&[Bgrx8888 as u32], FormatOverride::None), "{name}");
        }
    }

    #[test]
    fn each_format_is_paired_with_its_own_fourcc() {
        let codes = "XR24 XB24 AR24 AB24 RX24 BX24 RA24 BA24 RG24 BG24 RG16 BG16".split(' ');
        for ((fourcc, code), (name, format)) in FOURCCS.iter().zip(codes).zip(PixelFormat::NAMED) {
            assert_eq!((*fourcc as u32).to_le_bytes(), code.as_bytes());
            let mut channels = name.chars().filter(char::is_ascii_alphabetic);
            assert!(
                code.to_lowercase()
                    .chars()
                    .take(2)
                    .all(|letter| channels.any(|channel| channel == letter)),
                "{name}"
            );
            assert_eq!(format.bytes_per_pixel() == 2, code.ends_with("16"));
        }
    }
}

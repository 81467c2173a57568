//! Finding the connectors that can show a picture, and choosing among them.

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

/// In the order of `PixelFormat::NAMED`.
const FOURCCS: [DrmFourcc; PixelFormat::NAMED.len()] = {
    use DrmFourcc::*;
    [
        Xrgb8888, Xbgr8888, Argb8888, Abgr8888, Rgbx8888, Bgrx8888, Rgba8888, Bgra8888, Rgb888,
        Bgr888, Rgb565, Bgr565,
    ]
};

/// The best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum ConnectorKind {
    BuiltIn,
    /// An emulator's, or the firmware's framebuffer.
    Virtual,
    External,
}

impl ConnectorKind {
    fn of(interface: Interface) -> Self {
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
    /// Old drivers show none.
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
        let resources = card
            .resource_handles()
            .map_err(|it| io::Error::other(format!("it cannot drive a display: {it}")))?;
        let search = ConnectorSearch { path, card, atomic, format, resources };
        let mut outputs = Vec::new();
        let mut why_none = io::Error::other("no connector is connected and has a mode");
        for connector in search.resources.connectors() {
            match search.output(*connector) {
                Ok(output) => outputs.extend(output),
                Err(error) => why_none = error,
            }
        }
        if outputs.is_empty() { Err(why_none) } else { Ok(outputs) }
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
    fn output(&self, connector: connector::Handle) -> io::Result<Option<DrmOutput>> {
        // A probe can take long, so what the kernel already knows comes first.
        let mut info = self.card.get_connector(connector, false)?;
        if info.state() != State::Connected || info.modes().is_empty() {
            info = self.card.get_connector(connector, true)?;
        }
        let kind = ConnectorKind::of(info.interface());
        // A built-in panel is there even if its driver cannot sense it.
        let is_there = info.state() == State::Connected
            || (info.state() == State::Unknown && kind != ConnectorKind::External);
        let preferred =
            info.modes().iter().find(|it| it.mode_type().contains(ModeTypeFlags::PREFERRED));
        let Some(&mode) = preferred.or(info.modes().first()).filter(|_| is_there) else {
            return Ok(None);
        };

        let crtc =
            self.crtc(&info).ok_or_else(|| io::Error::other("no CRTC can drive its connector"))?;
        let plane = self.primary_plane(crtc);
        let offered =
            plane.as_ref().map_or(&[DrmFourcc::Xrgb8888 as u32][..], plane::Info::formats);
        let (fourcc, format) = choose_format(offered, self.format).ok_or_else(|| {
            io::Error::other("its plane offers no RGB format of 16, 24 or 32 bits")
        })?;
        let size = Size::checked_screen(mode.size().0.into(), mode.size().1.into())
            .map_err(io::Error::other)?;
        let name = format!("{}-{}", info.interface().as_str(), info.interface_id());
        let panel = PanelInfo {
            rotation: upright_on(self.card.properties(connector)?.choice("panel orientation")),
            refresh: Duration::from_secs(1).checked_div(mode.vrefresh()),
            ..PanelInfo::new(self.path, &name, size, format)
        };
        let (card, plane) = (self.card.clone(), plane.map(|it| it.handle()));
        Ok(Some(DrmOutput {
            panel,
            card,
            atomic: self.atomic,
            connector,
            crtc,
            plane,
            mode,
            fourcc,
            kind,
        }))
    }

    /// The one that drives the connector now, if any does: that spares the panel a restart.
    fn crtc(&self, connector: &connector::Info) -> Option<crtc::Handle> {
        let present =
            connector.current_encoder().and_then(|it| self.card.get_encoder(it).ok()?.crtc());
        let mut encoders =
            connector.encoders().iter().filter_map(|it| self.card.get_encoder(*it).ok());
        present.or_else(|| {
            encoders
                .find_map(|it| self.resources.filter_crtcs(it.possible_crtcs()).first().copied())
        })
    }

    fn primary_plane(&self, crtc: crtc::Handle) -> Option<plane::Info> {
        let planes = self
            .card
            .plane_handles()
            .ok()?
            .into_iter()
            .filter_map(|it| self.card.get_plane(it).ok());
        let usable = planes.filter(|plane| {
            self.resources.filter_crtcs(plane.possible_crtcs()).contains(&crtc)
                && self
                    .card
                    .properties(plane.handle())
                    .is_ok_and(|it| it.choice("type") == Some("Primary"))
        });
        usable.min_by_key(|plane| (plane.crtc() != Some(crtc), plane.crtc().is_some()))
    }
}

/// The format to tell the driver, and the one to draw in. They differ if the driver misreports.
fn choose_format(offered: &[u32], wish: FormatOverride) -> Option<(DrmFourcc, PixelFormat)> {
    let known = FOURCCS.into_iter().zip(PixelFormat::NAMED.map(|(_, format)| format));
    let mut usable = known.filter(|(fourcc, _)| offered.contains(&(*fourcc as u32)));
    let forced = match wish {
        FormatOverride::None => return usable.next(),
        FormatOverride::Minui(minui) => {
            let preferred = usable.clone().find(|(_, format)| Some(*format) == minui.drm_format);
            return preferred
                .map(|(fourcc, _)| (fourcc, minui.memory_format))
                .or_else(|| usable.next());
        }
        FormatOverride::Forced(forced) => forced,
    };
    match usable.clone().find(|(_, format)| format.bytes_per_pixel() == forced.bytes_per_pixel()) {
        Some((fourcc, _)) => Some((fourcc, forced)),
        None => {
            log::warn!(
                "pixel_format {forced} is passed over: the plane offers no format of its size"
            );
            usable.next()
        }
    }
}

/// `panel orientation` names the side of the panel that is at the top of the casing.
fn upright_on(orientation: Option<&str>) -> Rotation {
    match orientation {
        Some("Right Side Up") => Rotation::Deg90,
        Some("Upside Down") => Rotation::Deg180,
        Some("Left Side Up") => Rotation::Deg270,
        _ => Rotation::Deg0,
    }
}

/// The outputs in order, the one that faces the user first.
pub fn ranked(found: Vec<DrmOutput>, lid_closed: Option<bool>) -> Vec<DrmOutput> {
    let place = |output: &DrmOutput| order(output.kind, output.panel.size, lid_closed);
    let mut outputs = Vec::new();
    for output in found {
        outputs.insert(outputs.partition_point(|earlier| place(earlier) <= place(&output)), output);
    }
    if let [best, second, ..] = outputs.as_mut_slice() {
        best.panel.is_one_of_two = best.kind == second.kind && best.kind != ConnectorKind::External;
    }
    outputs
}

/// A foldable's outer panel is the smaller one.
fn order(kind: ConnectorKind, size: Size, lid_closed: Option<bool>) -> impl Ord {
    let pixels = |closed| {
        (lid_closed == Some(closed) && kind != ConnectorKind::External).then_some(size.area())
    };
    (kind, pixels(true), Reverse(pixels(false)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_panels_come_before_sockets() {
        let big = Size::new(3840, 2160);
        for panel in [Interface::DSI, Interface::EmbeddedDisplayPort, Interface::LVDS] {
            for lid in [None, Some(true), Some(false)] {
                let socket = order(ConnectorKind::of(Interface::HDMIA), big, lid);
                assert!(order(ConnectorKind::of(panel), Size::new(720, 1440), lid) < socket);
            }
        }
    }

    #[test]
    fn the_format_is_one_that_the_plane_offers() {
        let named = |name| PixelFormat::NAMED.iter().find(|it| it.0 == name).unwrap().1;
        let choose = |offered: &[DrmFourcc], forced: Option<&'static str>| {
            choose_format(
                &offered.iter().map(|it| *it as u32).collect::<Vec<_>>(),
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
    fn minuis_format_is_preferred_where_the_plane_offers_it() {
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
            let without = choose_format(&[Bgrx8888 as u32], FormatOverride::Minui(minui));
            assert_eq!(without, choose_format(&[Bgrx8888 as u32], FormatOverride::None), "{name}");
        }
    }

    #[test]
    fn each_format_is_paired_with_its_own_fourcc() {
        let codes = "XR24 XB24 AR24 AB24 RX24 BX24 RA24 BA24 RG24 BG24 RG16 BG16".split(' ');
        for ((fourcc, code), (name, format)) in FOURCCS.iter().zip(codes).zip(PixelFormat::NAMED) {
            assert_eq!((*fourcc as u32).to_le_bytes(), code.as_bytes());
            let mut order = name.chars().filter(char::is_ascii_alphabetic);
            assert!(
                code.to_lowercase().chars().take(2).all(|letter| order.any(|it| it == letter)),
                "{name}"
            );
            assert_eq!(format.bytes_per_pixel() == 2, code.ends_with("16"));
        }
    }
}

//! Draws velato's output with tiny-skia.

use image::RgbaImage;
use peniko::{
    Compose, GradientKind,
    color::{AlphaColor, Srgb},
    kurbo::{self, Affine, Cap, Join, PathEl, Rect, Shape},
};
use resvg::tiny_skia::{
    self, BlendMode, ColorU8, FillRule, FilterQuality, GradientStop, IntRect, LineCap, LineJoin,
    LinearGradient, Mask, Paint, Path, PathBuilder, Pixmap, PixmapPaint, RadialGradient, Shader,
    SpreadMode, StrokeDash, Transform,
};
use velato::{RenderSink, model::ImageAsset};

use super::{images::Images, layers::LayerStyle, paint::EVEN_ODD_FILL};
use crate::engine::geometry::Size;

const PLAIN: LayerStyle =
    LayerStyle { opacity: 1.0, blend: BlendMode::SourceOver, is_luma_matte: false };
/// A point this far from the origin is the result of a broken transform.
const MAX_COORDINATE: f64 = 1e8;

pub struct Canvas<'a> {
    size: Size,
    styles: &'a [LayerStyle],
    images: &'a Images,
    /// The first surface is the result. Each later one is put on the one before it when it is complete.
    surfaces: Vec<Surface>,
    /// For each open layer, whether it has its own surface.
    open_layers: Vec<bool>,
}

struct Surface {
    /// The pixels, and the area that has been drawn in. This is `None` until something is drawn.
    drawn: Option<(Pixmap, Rect)>,
    style: LayerStyle,
    clip: Option<kurbo::BezPath>,
}

impl<'a> Canvas<'a> {
    pub fn new(size: Size, styles: &'a [LayerStyle], images: &'a Images) -> Self {
        let result = Surface { drawn: None, style: PLAIN, clip: None };
        Self { size, styles, images, surfaces: vec![result], open_layers: Vec::new() }
    }

    pub fn finish(mut self) -> Option<RgbaImage> {
        let Size { width, height } = self.size;
        match self.surfaces.pop()?.drawn {
            Some((pixmap, _)) => RgbaImage::from_raw(width, height, pixmap.take_demultiplied()),
            None => Some(RgbaImage::new(width, height)),
        }
    }

    fn bounds(&self) -> Rect {
        Rect::new(0.0, 0.0, self.size.width.into(), self.size.height.into())
    }

    fn open_layer(&mut self, style: LayerStyle, clip: Option<kurbo::BezPath>, needs_surface: bool) {
        self.open_layers.push(needs_surface);
        if needs_surface {
            self.surfaces.push(Surface { drawn: None, style, clip });
        }
    }

    /// Returns the current surface for drawing in `area`, or `None` if that is not on the canvas.
    fn target(&mut self, area: Rect) -> Option<&mut Pixmap> {
        let area = area.inflate(1.0, 1.0).expand().intersect(self.bounds());
        if !area.is_finite() || area.is_zero_area() {
            return None;
        }
        let surface = self.surfaces.last_mut()?;
        if surface.drawn.is_none() {
            surface.drawn = Some((Pixmap::new(self.size.width, self.size.height)?, area));
        }
        let (pixmap, drawn_area) = surface.drawn.as_mut()?;
        *drawn_area = drawn_area.union(area);
        Some(pixmap)
    }

    /// Puts a complete surface on the current one.
    fn composite(&mut self, Surface { drawn, style, clip }: Surface) -> Option<()> {
        let Some((pixmap, mut area)) = drawn else {
            if is_matte(style.blend) {
                self.surfaces.last_mut()?.drawn = None;
            }
            return None;
        };
        if is_matte(style.blend) {
            // The current surface holds the matte, and all of it must be replaced.
            area = area.union(self.surfaces.last()?.drawn.as_ref().map_or(area, |(_, area)| *area));
        }
        let (left, top) = (area.x0 as i32, area.y0 as i32);
        let mut part =
            pixmap.clone_rect(IntRect::from_ltrb(left, top, area.x1 as i32, area.y1 as i32)?)?;
        if let Some(clip) = clip {
            let mut mask = Mask::new(part.width(), part.height())?;
            let offset = Transform::from_translate(-left as f32, -top as f32);
            mask.fill_path(&to_path(&clip)?, FillRule::Winding, true, offset);
            part.apply_mask(&mask);
        }
        if style.is_luma_matte {
            for pixel in part.pixels_mut() {
                let [r, g, b] = [pixel.red(), pixel.green(), pixel.blue()].map(f32::from);
                let luma = (0.2126 * r + 0.7152 * g + 0.0722 * b).round() as u8;
                *pixel = ColorU8::from_rgba(0, 0, 0, luma).premultiply();
            }
        }
        let paint = PixmapPaint {
            opacity: style.opacity,
            blend_mode: style.blend,
            ..PixmapPaint::default()
        };
        self.target(area)?.draw_pixmap(
            left,
            top,
            part.as_ref(),
            &paint,
            Transform::identity(),
            None,
        );
        Some(())
    }

    fn draw_path(
        &mut self,
        stroke: Option<&kurbo::Stroke>,
        transform: Affine,
        brush: &peniko::Brush,
        shape: &impl Shape,
    ) -> Option<()> {
        let path = to_path(shape)?;
        let paint = Paint { shader: to_shader(brush)?, ..Paint::default() };
        let margin =
            stroke.map_or(0.0, |stroke| stroke.width.max(0.0) * stroke.miter_limit.max(2.0) / 2.0);
        let area = transform.transform_rect_bbox(shape.bounding_box().inflate(margin, margin));
        if [area.x0, area.y0, area.x1, area.y1].iter().any(|edge| edge.abs() > MAX_COORDINATE) {
            return None;
        }
        let pixmap = self.target(area)?;
        let transform = to_transform(transform);
        match stroke {
            None => pixmap.fill_path(&path, &paint, FillRule::Winding, transform, None),
            Some(stroke) if stroke.width == EVEN_ODD_FILL => {
                pixmap.fill_path(&path, &paint, FillRule::EvenOdd, transform, None)
            }
            // tiny-skia would draw a width of 0 as a thin line.
            Some(stroke) if stroke.width == 0.0 => {}
            Some(stroke) => {
                pixmap.stroke_path(&path, &paint, &to_stroke(stroke, shape), transform, None)
            }
        }
        Some(())
    }
}

impl RenderSink for Canvas<'_> {
    /// velato calls this for mattes and for the copies of a repeater. Neither needs the clip.
    fn push_layer(
        &mut self,
        blend: impl Into<peniko::BlendMode>,
        opacity: f32,
        _: Affine,
        _: &impl Shape,
    ) {
        let blend = match blend.into().compose {
            Compose::SrcIn => BlendMode::SourceIn,
            Compose::SrcOut => BlendMode::SourceOut,
            _ => BlendMode::SourceOver,
        };
        self.open_layer(LayerStyle { opacity, blend, ..PLAIN }, None, true);
    }

    fn push_clip_layer(&mut self, transform: Affine, shape: &impl Shape) {
        let clip = transform * shape.to_path(0.1);
        // Most clips are a rectangle around the whole canvas.
        let outer = clip.bounding_box();
        let is_rectangle = clip.elements().len() <= 6 && clip.area().abs() >= outer.area() * 0.9999;
        let has_effect = !is_rectangle || !outer.inflate(0.5, 0.5).contains_rect(self.bounds());
        self.open_layer(PLAIN, Some(clip), has_effect);
    }

    fn pop_layer(&mut self) {
        if self.open_layers.pop() == Some(true)
            && let Some(surface) = self.surfaces.pop()
        {
            self.composite(surface);
        }
    }

    fn begin_layer_group(&mut self, name: &str, _: usize) {
        let style = name.parse().ok().and_then(|index: usize| self.styles.get(index));
        let style = style.copied().unwrap_or(PLAIN);
        self.open_layer(style, None, style != PLAIN);
    }

    fn end_layer_group(&mut self) {
        self.pop_layer();
    }

    fn draw(
        &mut self,
        stroke: Option<&kurbo::Stroke>,
        transform: Affine,
        brush: &peniko::Brush,
        shape: &impl Shape,
    ) {
        self.draw_path(stroke, transform, brush, shape);
    }

    fn draw_image(&mut self, asset: &ImageAsset, transform: Affine, opacity: f64) {
        let Some(image) = self.images.get(&asset.id) else { return };
        let (width, height) = (f64::from(image.width()), f64::from(image.height()));
        let transform = transform.pre_scale_non_uniform(
            asset.width.unwrap_or(width) / width,
            asset.height.unwrap_or(height) / height,
        );
        let paint = PixmapPaint {
            opacity: opacity as f32,
            quality: FilterQuality::Bilinear,
            ..PixmapPaint::default()
        };
        if let Some(pixmap) =
            self.target(transform.transform_rect_bbox(Rect::new(0.0, 0.0, width, height)))
        {
            pixmap.draw_pixmap(0, 0, image.as_ref(), &paint, to_transform(transform), None);
        }
    }
}

fn is_matte(blend: BlendMode) -> bool {
    matches!(blend, BlendMode::SourceIn | BlendMode::SourceOut)
}

fn to_transform(transform: Affine) -> Transform {
    let [sx, ky, kx, sy, tx, ty] = transform.as_coeffs().map(|value| value as f32);
    Transform::from_row(sx, ky, kx, sy, tx, ty)
}

fn to_point(point: kurbo::Point) -> tiny_skia::Point {
    let [x, y] =
        [point.x, point.y].map(|value| value.clamp(-MAX_COORDINATE, MAX_COORDINATE) as f32);
    tiny_skia::Point::from_xy(x, y)
}

fn to_path(shape: &impl Shape) -> Option<Path> {
    let mut path = PathBuilder::new();
    for element in shape.path_elements(0.1) {
        match element {
            PathEl::MoveTo(end) => path.move_to(to_point(end).x, to_point(end).y),
            PathEl::LineTo(end) => path.line_to(to_point(end).x, to_point(end).y),
            PathEl::QuadTo(control, end) => {
                let [control, end] = [control, end].map(to_point);
                path.quad_to(control.x, control.y, end.x, end.y);
            }
            PathEl::CurveTo(first, second, end) => {
                let [first, second, end] = [first, second, end].map(to_point);
                path.cubic_to(first.x, first.y, second.x, second.y, end.x, end.y);
            }
            PathEl::ClosePath => path.close(),
        }
    }
    path.finish()
}

fn to_stroke(stroke: &kurbo::Stroke, shape: &impl Shape) -> tiny_skia::Stroke {
    /// More dashes than this look like a solid line, and would take seconds to draw.
    const MAX_DASHES: f64 = 2000.0;
    let period: f64 = stroke.dash_pattern.iter().sum();
    let mut dash = None;
    if period > 0.0 && shape.perimeter(1.0) / period < MAX_DASHES {
        // tiny-skia needs an even number of lengths.
        let lengths = stroke.dash_pattern.repeat(2).into_iter().map(|length| length as f32);
        dash = StrokeDash::new(lengths.collect(), stroke.dash_offset as f32);
    }
    tiny_skia::Stroke {
        width: stroke.width as f32,
        miter_limit: stroke.miter_limit as f32,
        line_cap: match stroke.start_cap {
            Cap::Butt => LineCap::Butt,
            Cap::Square => LineCap::Square,
            Cap::Round => LineCap::Round,
        },
        line_join: match stroke.join {
            Join::Bevel => LineJoin::Bevel,
            Join::Miter => LineJoin::Miter,
            Join::Round => LineJoin::Round,
        },
        dash,
    }
}

fn to_colour(colour: AlphaColor<Srgb>) -> tiny_skia::Color {
    let [r, g, b, a] = colour.to_rgba8().to_u8_array();
    tiny_skia::Color::from_rgba8(r, g, b, a)
}

fn to_shader(brush: &peniko::Brush) -> Option<Shader<'static>> {
    let gradient = match brush {
        peniko::Brush::Solid(colour) => return Some(Shader::SolidColor(to_colour(*colour))),
        peniko::Brush::Gradient(gradient) => gradient,
        peniko::Brush::Image(_) => return None,
    };
    let to_stop = |stop: &peniko::ColorStop| {
        GradientStop::new(stop.offset, to_colour(stop.color.to_alpha_color()))
    };
    let stops = gradient.stops.iter().map(to_stop).collect();
    let (spread, transform) = (SpreadMode::Pad, Transform::identity());
    match gradient.kind {
        GradientKind::Linear(line) => {
            LinearGradient::new(to_point(line.start), to_point(line.end), stops, spread, transform)
        }
        GradientKind::Radial(circles) => {
            let (focus, centre) = (to_point(circles.start_center), to_point(circles.end_center));
            RadialGradient::new(focus, 0.0, centre, circles.end_radius, stops, spread, transform)
        }
        GradientKind::Sweep(_) => None,
    }
}

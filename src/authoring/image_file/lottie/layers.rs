//! Converts the layers of a Lottie animation, as they are at one time, to velato's model.

use std::collections::HashMap;

use peniko::{
    BlendMode, Color, Compose,
    kurbo::{BezPath, Rect, Shape as _},
};
use resvg::tiny_skia::BlendMode as Blend;
use serde_json::Value;
use velato::{
    Composition,
    model::{
        Brush, Content, Draw, Geometry, ImageAsset, Layer, Mask, Shape, Transform, Value::Fixed,
    },
};

use super::{
    property::{self, differs_from, is_set, list, number, percent, scalar},
    report::{ITEM_COST, Report},
    shapes,
};
use crate::engine::diagnostic::{Problem, excerpt};

const MAX_DEPTH: usize = 16;
/// The blend modes, in the order of Lottie's numbers for them.
const BLEND_MODES: [Blend; 17] = {
    use Blend::*;
    [
        SourceOver, Multiply, Screen, Overlay, Darken, Lighten, ColorDodge, ColorBurn, HardLight,
        SoftLight, Difference, Exclusion, Hue, Saturation, Color, Luminosity, Plus,
    ]
};

pub struct Scene {
    pub composition: Composition,
    /// The name of each layer in `composition` is an index into this list.
    pub styles: Vec<LayerStyle>,
    pub report: Report,
}

/// How a finished layer is put on those below it. velato leaves this out.
#[derive(Clone, Copy, PartialEq)]
pub struct LayerStyle {
    pub opacity: f32,
    pub blend: Blend,
    /// If true, the layer's brightness becomes its alpha.
    pub is_luma_matte: bool,
}

pub fn convert(json: &Value, time: f64, report: Report) -> Result<Scene, Problem> {
    let [width, height] =
        ["w", "h"].map(|key| number(&json[key]).unwrap_or_default().ceil() as usize);
    let composition = Composition { width, height, ..Composition::default() };
    let assets = list(&json["assets"]).iter();
    let mut converter = Converter {
        assets: assets.filter_map(|asset| Some((asset["id"].as_str()?, asset))).collect(),
        fps: number(&json["fr"]).unwrap_or(1.0),
        open_assets: Vec::new(),
        scene: Scene { composition, styles: Vec::new(), report },
    };
    converter.scene.composition.layers = converter.convert_list(list(&json["layers"]), time)?;
    Ok(converter.scene)
}

struct Converter<'a> {
    assets: HashMap<&'a str, &'a Value>,
    fps: f64,
    /// The precompositions that are being converted, from the outermost to the innermost.
    open_assets: Vec<&'a str>,
    scene: Scene,
}

impl<'a> Converter<'a> {
    fn convert_list(&mut self, sources: &'a [Value], time: f64) -> Result<Vec<Layer>, Problem> {
        // velato follows the chain of parents for each layer.
        self.scene.report.add_cost((sources.len() as f64).powi(2) / 100.0)?;
        let mut indexes = HashMap::new();
        for (index, source) in sources.iter().enumerate().rev() {
            if let Some(id) = source["ind"].as_i64() {
                indexes.insert(id, index);
            }
        }
        let find = |id: &Value| indexes.get(&id.as_i64()?).copied();
        let (mut layers, mut costs, mut styles) = (Vec::new(), Vec::new(), Vec::new());
        for source in sources {
            let start_cost = self.scene.report.cost();
            styles.push(self.scene.styles.len());
            layers.push(Layer {
                parent: find(&source["parent"]),
                ..self.convert_layer(source, time)?
            });
            costs.push(self.scene.report.cost() - start_cost);
        }
        for (index, source) in sources.iter().enumerate() {
            let Some(mode @ 1..=4) = source["tt"].as_u64() else { continue };
            let Some(matte) = find(&source["tp"]).or(index.checked_sub(1)) else { continue };
            // velato would follow a chain of mattes for ever, if it were a loop.
            if is_set(&sources[matte]["tt"]) && matte >= index || matte_depth(&layers, matte) > 2 {
                self.scene.report.add_unsupported("chains of mattes");
                continue;
            }
            costs[index] += costs[matte];
            self.scene.report.add_cost(costs[matte])?;
            let compose = if mode % 2 == 1 { Compose::SrcIn } else { Compose::SrcOut };
            layers[index].mask_layer = Some((compose.into(), matte));
            self.scene.styles[styles[matte]].is_luma_matte |= mode > 2;
        }
        Ok(layers)
    }

    fn convert_layer(&mut self, source: &'a Value, time: f64) -> Result<Layer, Problem> {
        self.scene.report.add_cost(ITEM_COST)?;
        report_unsupported(source, &mut self.scene.report);
        let name = self.scene.styles.len().to_string();
        let opacity = percent(&source["ks"]["o"], time) / 100.0;
        let blend = source["bm"].as_u64().and_then(|mode| BLEND_MODES.get(mode as usize));
        let blend = blend.copied().unwrap_or_default();
        self.scene.styles.push(LayerStyle { opacity: opacity as f32, blend, is_luma_matte: false });

        let mut masks = self.convert_masks(list(&source["masksProperties"]), time)?;
        let size = |keys: [&str; 2]| {
            Some(Rect::new(0.0, 0.0, number(&source[keys[0]])?, number(&source[keys[1]])?))
        };
        let content = match source["ty"].as_u64() {
            Some(0) => {
                masks.extend(size(["w", "h"]).map(|rect| clip(rect.to_path(0.0))));
                self.convert_precomposition(source, time)?
            }
            Some(1) => solid(size(["sw", "sh"]).unwrap_or_default(), &source["sc"]),
            Some(2) => self.convert_image(source)?,
            Some(4) => Content::Shape(
                shapes::convert(list(&source["shapes"]), time, &mut self.scene.report)?.0,
            ),
            Some(5) => {
                self.scene.report.add_unsupported("text layers (convert them to shapes)");
                Content::None
            }
            // Null, audio and camera layers draw nothing.
            _ => Content::None,
        };
        let is_mask = is_set(&source["td"]);
        let span =
            number(&source["ip"]).unwrap_or(f64::MIN)..number(&source["op"]).unwrap_or(f64::MAX);
        let is_shown = span.contains(&time) && opacity > 0.0 && (is_mask || !is_set(&source["hd"]));
        Ok(Layer {
            name,
            transform: Transform::Fixed(property::transform(&source["ks"], time)),
            opacity: Fixed(100.0),
            frames: 0.0..if is_shown { 1.0 } else { 0.0 },
            stretch: 1.0,
            masks,
            is_mask,
            content,
            ..Layer::default()
        })
    }

    fn asset(&self, layer: &'a Value) -> Result<(&'a str, &'a Value), Problem> {
        let id = layer["refId"].as_str().unwrap_or_default();
        let asset = self.assets.get(id).ok_or_else(|| {
            let message =
                format!("this Lottie animation uses `{}`, but does not contain it", excerpt(id));
            Problem::new(message, "export it again")
        })?;
        Ok((id, asset))
    }

    /// Each use of a precomposition gets its own copy, because each has its own time.
    fn convert_precomposition(&mut self, source: &'a Value, time: f64) -> Result<Content, Problem> {
        let (id, asset) = self.asset(source)?;
        if self.open_assets.contains(&id) {
            let message = format!("the precomposition `{}` contains itself", excerpt(id));
            return Err(Problem::new(message, "export the animation again"));
        }
        if self.open_assets.len() == MAX_DEPTH {
            let message =
                format!("precompositions are nested deeper than the limit of {MAX_DEPTH}");
            return Err(Problem::new(message, "merge some of them, or export PNG frames"));
        }
        let stretch = number(&source["sr"]).filter(|stretch| *stretch != 0.0).unwrap_or(1.0);
        let inner_time = match source.get("tm") {
            Some(remapping) => scalar(remapping, time, 0.0) * self.fps,
            None => (time - number(&source["st"]).unwrap_or_default()) / stretch,
        };
        self.open_assets.push(id);
        let layers = self.convert_list(list(&asset["layers"]), inner_time.clamp(-1e9, 1e9))?;
        self.open_assets.pop();
        let name = self.scene.composition.assets.len().to_string();
        self.scene.composition.assets.insert(name.clone(), layers);
        Ok(Content::Instance { name, time_remap: None })
    }

    fn convert_image(&mut self, source: &'a Value) -> Result<Content, Problem> {
        let (id, asset) = self.asset(source)?;
        let image = ImageAsset {
            id: id.to_owned(),
            width: number(&asset["w"]),
            height: number(&asset["h"]),
            directory: None,
            file_name: String::new(),
            embedded: true,
        };
        self.scene.composition.images.insert(id.to_owned(), image);
        Ok(Content::Image { asset_id: id.to_owned() })
    }

    /// velato shows only what is inside all of its masks. So those that add to each other become one path, and
    /// one that subtracts becomes a hole in a large rectangle.
    fn convert_masks(&mut self, sources: &[Value], time: f64) -> Result<Vec<Mask>, Problem> {
        const EVERYWHERE: Rect = Rect::new(-1e4, -1e4, 2e4, 2e4);
        let report = &mut self.scene.report;
        let mut masks = Vec::new();
        let mut added: Option<BezPath> = None;
        for source in sources.iter().filter(|source| source["mode"] != "n") {
            let mut path = property::path(&source["pt"], time);
            report.add_cost(5.0 * ITEM_COST + path.elements().len() as f64)?;
            if differs_from(&source["o"], 100.0) || differs_from(&source["x"], 0.0) {
                report.add_unsupported("the opacity and expansion of masks");
            }
            // Traced art switches its masks on and off with their opacity.
            if percent(&source["o"], time) < 50.0 {
                path = BezPath::new();
            }
            let is_hole = (source["mode"] == "s") != is_set(&source["inv"]);
            if (path.area() < 0.0) != is_hole {
                path = path.reverse_subpaths();
            }
            if is_hole {
                path.extend(EVERYWHERE.path_elements(0.0));
            }
            if source["mode"] == "s" || source["mode"] == "i" {
                masks.push(clip(path));
                continue;
            }
            if source["mode"] != "a" || !masks.is_empty() {
                report.add_unsupported("some combinations of masks");
            }
            added.get_or_insert_default().extend(path);
        }
        masks.extend(added.map(clip));
        Ok(masks)
    }
}

fn matte_depth(layers: &[Layer], index: usize) -> usize {
    let matte_of = |index: &usize| Some(layers[*index].mask_layer?.1);
    std::iter::successors(Some(index), matte_of).count()
}

fn clip(path: BezPath) -> Mask {
    let geometry = Geometry::Fixed(path.into_elements());
    Mask { mode: BlendMode::default(), geometry, opacity: Fixed(100.0) }
}

fn solid(rect: Rect, colour: &Value) -> Content {
    let colour = peniko::color::parse_color(colour.as_str().unwrap_or_default());
    let colour = colour.map_or(Color::BLACK, |colour| colour.to_alpha_color());
    Content::Shape(vec![
        Shape::Geometry(Geometry::Fixed(rect.to_path(0.0).into_elements())),
        Shape::Draw(Draw {
            stroke: None,
            brush: Brush::Fixed(colour.into()),
            opacity: Fixed(100.0),
        }),
    ])
}

fn report_unsupported(layer: &Value, report: &mut Report) {
    const MAX_EFFECTS: usize = 32;
    for effect in list(&layer["ef"]).iter().take(MAX_EFFECTS) {
        // A control, such as a slider, only holds values for expressions.
        let id = effect["mn"].as_str().unwrap_or_default();
        if effect["en"] != 0 && !id.ends_with("Control") && !id.starts_with("Pseudo/") {
            let name = effect["nm"].as_str().unwrap_or(id);
            report.add_unsupported(&format!("the effect `{name}`"));
        }
    }
    let transform = &layer["ks"];
    for (feature, is_used) in [
        ("layer styles", !list(&layer["sy"]).is_empty()),
        ("auto-orient", is_set(&layer["ao"])),
        ("3D rotation", differs_from(&transform["rx"], 0.0) || differs_from(&transform["ry"], 0.0)),
        ("cameras", layer["ty"] == 13),
        ("the blend mode Hard Mix", layer["bm"] == 17),
    ] {
        if is_used {
            report.add_unsupported(feature);
        }
    }
}

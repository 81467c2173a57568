//! Tests importing Lottie animations.

use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Value, json};

use crate::support::{
    images::{BLUE, GREEN, RED, TestImage},
    lottie::{animation, fill, fixed, moving_square, shape_layer, square},
    test_dir::{CommandOutput, TestDir},
    zip::zip_with_raw_names,
};

const CLEAR: [u8; 4] = [0; 4];

fn opaque([r, g, b]: [u8; 3]) -> [u8; 4] {
    [r, g, b, 255]
}

fn import(json: &Value) -> (TestDir, CommandOutput) {
    let dir = TestDir::new();
    dir.write("a.json", json.to_string());
    let output = dir.run("import a.json -o t");
    (dir, output)
}

/// Returns the pixels of an imported frame at points in the animation's own units.
fn pixels<const N: usize>(dir: &TestDir, frame: u32, points: [(u32, u32); N]) -> [[u8; 4]; N] {
    let image = image::open(dir.path(&format!("t/res/frame_{frame}.png"))).unwrap().into_rgba8();
    points.map(|(x, y)| image.get_pixel(x * image.width() / 100, y * image.height() / 100).0)
}

#[track_caller]
fn draw<const N: usize>(layers: Value, points: [(u32, u32); N]) -> [[u8; 4]; N] {
    let (dir, output) = import(&animation(1, layers, json!([])));
    assert!(!output.assert_exit_code(0).stderr.contains("not drawn"));
    pixels(&dir, 0, points)
}

#[test]
fn an_animation_becomes_a_usable_theme_with_alpha_and_its_own_speed() {
    let mut json = animation(8, json!([moving_square()]), json!([]));
    json["fr"] = 50.into();
    let (dir, output) = import(&json);
    output.assert_exit_code(0).assert_contains(&["a loop of 4 frames"]);
    assert_eq!(pixels(&dir, 1, [(10, 50), (50, 50)]), [CLEAR, opaque(GREEN)]);
    assert_eq!(pixels(&dir, 3, [(50, 50), (90, 50)]), [CLEAR, opaque(GREEN)]);
    assert!(dir.simulate("t", "").contains("\n40 frame 1\n"));
    assert_eq!(
        dir.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no problems found\n"
    );
    assert_ne!(
        dir.render("t --size 200x200 --level 41"),
        dir.render("t --size 200x200 --level 42")
    );
}

#[test]
fn a_trim_starts_at_the_top_of_an_ellipse_and_may_be_empty() {
    let ring = |end: u32, direction: u32| {
        json!([shape_layer(json!([
            { "ty": "el", "d": direction, "p": fixed(json!([50, 50])), "s": fixed(json!([80, 80])) },
            { "ty": "tm", "s": fixed(json!(0)), "e": fixed(json!(end)) },
            { "ty": "st", "lc": 2, "w": fixed(json!(8)), "c": fill(RED)["c"] },
        ]))])
    };
    let points = [(50, 10), (78, 22), (78, 78), (22, 22)];
    assert_eq!(draw(ring(25, 1), points), [opaque(RED), opaque(RED), CLEAR, CLEAR]);
    assert_eq!(draw(ring(25, 3), points), [opaque(RED), CLEAR, CLEAR, opaque(RED)]);
    assert_eq!(draw(ring(0, 1), points), [CLEAR; 4]);
}

#[test]
fn fill_rules_solids_masks_and_mattes_are_drawn() {
    let (inside, outside) = ((50, 50), (20, 20));
    let solid = json!({ "ty": 1, "ks": {}, "sw": 100, "sh": 100, "sc": "#0a14c8" });
    let with = |key: &str, value: Value| {
        let mut layer = solid.clone();
        layer[key] = value;
        layer
    };
    for (rule, centre) in [(1, opaque(RED)), (2, CLEAR)] {
        let mut paint = fill(RED);
        paint["r"] = rule.into();
        let layer = shape_layer(json!([square(50, 50, 80), square(50, 50, 20), paint]));
        assert_eq!(draw(json!([layer]), [inside, outside]), [centre, opaque(RED)]);
    }
    let path = fixed(json!({ "c": true, "v": [[40, 40], [60, 40], [60, 60], [40, 60]] }));
    for (mode, expected) in [("a", [opaque(BLUE), CLEAR]), ("s", [CLEAR, opaque(BLUE)])] {
        let layer = with("masksProperties", json!([{ "mode": mode, "pt": path }]));
        assert_eq!(draw(json!([layer]), [inside, outside]), expected);
    }
    let mut matte = shape_layer(json!([square(50, 50, 20), fill([0; 3])]));
    matte["td"] = 1.into();
    for (mode, expected) in
        [(1, [opaque(BLUE), CLEAR]), (2, [CLEAR, opaque(BLUE)]), (3, [CLEAR; 2])]
    {
        assert_eq!(draw(json!([matte, with("tt", json!(mode))]), [inside, outside]), expected);
    }
}

#[test]
fn a_precomposition_has_its_own_time_and_is_clipped() {
    let assets = json!([{ "id": "inner", "layers": [moving_square()] }]);
    let layers = json!([{ "ty": 0, "ks": {}, "refId": "inner", "st": -2, "w": 50, "h": 100 }]);
    let (dir, _) = import(&animation(1, layers, assets));
    assert_eq!(pixels(&dir, 0, [(10, 50), (47, 50), (53, 50)]), [CLEAR, opaque(GREEN), CLEAR]);
}

#[test]
fn images_are_embedded_or_beside_the_file_or_in_its_zip_and_never_elsewhere() {
    let png = TestImage::solid(4, 4, RED).png();
    let with_image = |folder: &str, name: &str| {
        let assets = json!([{ "id": "i", "w": 100, "h": 100, "u": folder, "p": name }]);
        animation(2, json!([{ "ty": 2, "ks": {}, "refId": "i" }]), assets).to_string()
    };
    let dir = TestDir::new();
    dir.write(
        "embedded.json",
        with_image("", &format!("data:image/png;base64,{}", BASE64_STANDARD.encode(&png))),
    );
    dir.write("export/data.json", with_image("images/", "img_0.png"));
    for index in 0..3 {
        dir.write(&format!("export/images/img_{index}.png"), &png);
    }
    let json = with_image("/i/", "a.png");
    dir.write(
        "a.lottie",
        zip_with_raw_names(&[(b"a/main.json", json.as_bytes()), (b"i/a.png", &png)]),
    );
    for source in ["embedded.json", "export", "a.lottie"] {
        dir.run(&format!("import {source} -o t"))
            .assert_exit_code(0)
            .assert_contains(&["a loop of 2 frames"]);
        assert_eq!(pixels(&dir, 1, [(90, 90)]), [opaque(RED)]);
    }
    let absolute = dir.path("export/images/img_0.png").display().to_string();
    for (folder, name) in [("../export/images/", "img_0.png"), ("", &absolute)] {
        dir.write("other/a.json", with_image(folder, name));
        dir.run("import other/a.json -o u").assert_exit_code(1).assert_contains(&["missing"]);
    }
}

#[test]
fn a_feature_that_is_not_drawn_is_named() {
    let mut layer = shape_layer(json!([square(50, 50, 20), { "ty": "zz" }, fill(RED)]));
    layer["ef"] = json!([{ "nm": "Glow", "mn": "ADBE Glo2" }, { "nm": "Speed", "mn": "ADBE Slider Control" }]);
    layer["ks"]["r"] = json!({ "k": 0, "x": "time * 90" });
    let (_, output) = import(&animation(1, json!([layer, { "ty": 5 }]), json!([])));
    output.assert_exit_code(0).assert_contains(&[
        "a.json: these features are not drawn: Zig Zag, expressions, text layers (convert them to shapes), the effect `Glow`.",
    ]);
}

#[test]
fn a_deep_recursive_or_huge_animation_is_refused() {
    let instance = |id: usize| json!({ "ty": 0, "ks": {}, "refId": id.to_string() });
    // Each of the precompositions uses the next one `copies` times.
    let nested = |depth: usize, copies: usize| {
        let layers = |id| vec![instance(id + 1); if id < depth { copies } else { 0 }];
        let assets = (0..=depth).map(|id| json!({ "id": id.to_string(), "layers": layers(id) }));
        animation(1, json!([instance(0)]), assets.collect())
    };
    let with_shape = |shape: Value| {
        animation(1, json!([shape_layer(json!([square(5, 5, 5), fill(RED), shape]))]), json!([]))
    };
    let deep_groups = (0..200).fold(json!({}), |inner, _| json!({ "ty": "gr", "it": [inner] }));
    for (json, expected) in [
        (
            animation(1, json!([instance(0)]), json!([{ "id": "0", "layers": [instance(0)] }])),
            "contains itself",
        ),
        (animation(1, json!([instance(0)]), json!([])), "does not contain it"),
        (nested(1000, 1), "limit of 16"),
        (nested(15, 10), "too many layers"),
        (with_shape(deep_groups), "recursion limit"),
        (with_shape(json!({ "ty": "rp", "c": fixed(json!(1e30)) })), "too many layers"),
        (with_shape(json!({ "ty": "sr", "pt": fixed(json!(1e30)) })), "too many layers"),
        (animation(1_000_000, json!([]), json!([])), "limit of 4096"),
    ] {
        let (dir, output) = import(&json);
        output.assert_exit_code(1).assert_contains(&["a.json", expected]);
        assert!(!dir.path("t").exists());
    }
    let own_matte = json!({ "ty": 4, "ind": 1, "parent": 1, "tt": 1, "tp": 1 });
    let (_, output) = import(&animation(1, json!([own_matte]), json!([])));
    output.assert_exit_code(0).assert_contains(&["chains of mattes"]);
}

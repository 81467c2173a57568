//! `pack` and `unpack`, for strips and for whole themes.

use png::ColorType;

use crate::{
    pictures::{self, BLUE, GREEN, Picture, RED, RawPng},
    scratch::{Scratch, THREE_FRAMES},
};

#[test]
fn any_frames_survive_the_round_trip() {
    for seed in 0..25 {
        let (mut random, scratch) = (fastrand::Rng::with_seed(seed), Scratch::new());
        let (width, height) = (random.usize(1..70), random.usize(1..50));
        let mut frames = vec![Picture::noise(width, height, &mut random)];
        for _ in 0..random.usize(1..13) {
            // Alike in parts and black in parts, as the store likes them.
            let (last, fresh) =
                (frames.last().unwrap(), Picture::noise(width, height, &mut random));
            let (kept, black) = (random.usize(..=width), random.usize(..=height));
            frames.push(Picture::new(width, height, |(x, y)| {
                if y < black { [0; 3] } else { [&fresh, last][usize::from(x < kept)].at(x, y) }
            }));
        }
        for (index, frame) in frames.iter().enumerate() {
            let rgba16 =
                frame.pixels.iter().flat_map(|&[r, g, b]| [r, r, g, g, b, b, 255, 255]).collect();
            let png = if random.bool() {
                frame.raw()
            } else {
                RawPng::new(width, height, ColorType::Rgba, 16, rgba16)
            };
            let name = if random.bool() {
                format!("in/f{index}.png")
            } else {
                format!("in/F{index:03}.PNG")
            };
            scratch.write(&name, if random.bool() { png.interlaced() } else { png }.bytes());
        }
        scratch.write("in/._f0.png", "a Mac's litter");
        scratch.ok("pack in --out strip.png");
        assert_eq!(
            Picture::open(scratch.path("strip.png")),
            Picture::interleaved(&frames),
            "seed {seed}"
        );
        scratch.ok("unpack strip.png --out out");
        for (index, frame) in frames.iter().enumerate() {
            assert_eq!(
                Picture::open(scratch.path(&format!("out/{index:02}.png"))),
                *frame,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_strip_has_its_frames_chunk_first_and_keeps_the_order_given() {
    let scratch = Scratch::with_theme(THREE_FRAMES);
    [("c", RED), ("b", GREEN), ("a", BLUE)].iter().for_each(|(name, colour)| {
        scratch.write(&format!("{name}.png"), Picture::plain(5, 5, *colour).png())
    });
    scratch.ok("pack c.png b.png a.png --out t/images/strip.png");
    let bytes = scratch.read("t/images/strip.png");
    let place = |part: &[u8]| bytes.windows(part.len()).position(|it| it == part).unwrap();
    assert!(place(b"tEXtFrames\x003") < place(b"IDAT"));
    scratch.ok("check t --android");
    assert_eq!(scratch.render("t --size 5x5 --frame 2").centre(), BLUE);
}

#[test]
fn a_strip_is_converted_whole_or_split_by_a_given_count() {
    let (scratch, frames) =
        (Scratch::new(), [RED, GREEN].map(|colour| Picture::plain(3, 3, colour)));
    scratch.write(
        "late.png",
        Picture::interleaved(&frames).raw().late_chunk(b"tEXt", b"Frames\x002").bytes(),
    );
    assert_eq!(scratch.ok("pack late.png --out early.png"), "wrote early.png: 2 frames of 3x3\n");
    scratch.write("bare.png", Picture::interleaved(&frames).png());
    scratch.run("unpack bare.png --out d").exits(1).says(&["no `Frames` text chunk", "--frames N"]);
    scratch.ok("unpack bare.png --out d --frames 2");
    assert_eq!(Picture::open(scratch.path("d/01.png")), frames[1]);
}

#[test]
fn frames_of_unequal_size_are_refused() {
    let scratch = Scratch::new();
    scratch.write("a.png", Picture::plain(3, 3, RED).png());
    scratch.write("b.png", Picture::plain(3, 4, RED).png());
    scratch.run("pack a.png b.png --out s.png").exits(1).says(&["b.png", "3x4", "3x3"]);
    scratch.run("pack a.png b.png --out folder").exits(2);
}

#[track_caller]
fn export_matches(scratch: &Scratch, theme: &str, size: &str, cases: &[&str]) {
    scratch.ok(&format!("pack {theme} --size {size} --out export"));
    let report = scratch.json(&format!("check export --android --size {size} --json"));
    assert_eq!(report["errors"], 0, "{report:#}");
    for case in cases {
        let screen =
            |theme: &str| scratch.render(&format!("{theme} --size {size} --time 12:58 {case}"));
        assert_eq!(screen("export"), screen(theme), "{case}");
    }
    assert_eq!(scratch.timeline("export", ""), scratch.timeline(theme, ""));
}

#[test]
fn an_export_keeps_unequal_frames_and_scaled_text_in_place() {
    let scratch = Scratch::with_theme(
        "Animation： 0 1\nfit: 73\nframe: 5 0 100 a\nframe: 5 0 100 \"b c\"\n\
         clock_display: c+3 -2 9 200 9 128 font\npercent_display: -1 c-9 255 0 0 255 builtin:11\n",
    );
    let mut random = fastrand::Rng::with_seed(2);
    scratch.write("t/a.png", Picture::noise(31, 40, &mut random).png());
    scratch.write("t/b c.png", Picture::noise(36, 17, &mut random).png());
    scratch.write("t/images/font.png", pictures::font(4, 6, |character| character * 2));
    for size in ["201x333", "334x200"] {
        export_matches(&scratch, "t", size, &["--frame 0", "--frame 1 --level 3", "--level 100"]);
    }
}

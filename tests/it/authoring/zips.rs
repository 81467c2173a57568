//! Tests a zip as the theme or the source of the desktop commands.

use crate::support::{
    images::{BLUE, GREEN, RED, TestImage},
    page::run_shell,
    test_dir::{THREE_FRAMES, TestDir},
    zip::zip_with_raw_names,
};

#[test]
#[ignore = "needs zip: run tools/test"]
fn every_desktop_command_reads_a_zip_as_it_reads_its_folder() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    run_shell(&dir, "zip -r nested.zip t; cd t; zip -r ../flat.zip .");
    for zip in ["nested.zip", "flat.zip", "nested.zip/t"] {
        assert_eq!(dir.render(&format!("{zip} --size 40x40")), dir.render("t --size 40x40"));
        assert!(
            dir.run_ok(&format!("check {zip}")).contains(&format!("unused: font.png in {zip}"))
        );
        assert_eq!(dir.run_ok(&format!("simulate {zip}")), dir.run_ok("simulate t"));
        for command in ["import", "pack"] {
            dir.run_ok(&format!("{command} {zip} -o {command}ed"));
            dir.run_ok(&format!("diff {zip} {command}ed"));
        }
        dir.run_ok(&format!("unpack {zip} -o frames"));
        assert_eq!(TestImage::open(dir.path("frames/01.png")).centre(), GREEN);
    }
    let before = dir.read("flat.zip");
    dir.write("a.script", "0 expect screen on");
    dir.run("simulate flat.zip --script a.script --junit flat.zip").assert_exit_code(1);
    assert_eq!(dir.read("flat.zip"), before);
}

#[test]
fn names_in_a_legacy_code_page_are_decoded_and_no_file_is_lost() {
    let [red, blue] = [RED, BLUE].map(|colour| TestImage::solid(4, 4, colour).png());
    // The first Chinese name is also valid UTF-8, and the second Japanese one ends in the byte of a backslash.
    let cases: [(_, _, [&[u8]; 2]); 4] = [
        ("GBK", ["图", "电池"], [b"\xcd\xbc", b"\xb5\xe7\xb3\xd8"]),
        ("IBM866", ["фон", "код"], [b"\xe4\xae\xad", b"\xaa\xae\xa4"]),
        ("CP850", ["grün", "grän"], [b"gr\x81n", b"gr\x84n"]),
        ("Shift_JIS", ["電池", "表"], [b"\x93\x64\x92\x72", b"\x95\x5c"]),
    ];
    for (code_page, [first, second], raw_names) in cases {
        let dir = TestDir::new();
        let text = format!("animation: 1 1\nframe: 9 0 100 {first}\nframe: 9 0 100 {second}");
        let [a, b] = raw_names.map(|name| [name, b".png"].concat());
        let files = [(&b"animation.txt"[..], text.as_bytes()), (&a, &red), (&b, &blue)];
        dir.write("t.zip", zip_with_raw_names(&files));
        dir.run("import t.zip -o t").assert_exit_code(0).assert_contains(&[code_page]);
        assert_eq!(dir.read(&format!("t/res/{first}.png")), red);
        assert_eq!(dir.read(&format!("t/res/{second}.png")), blue);
    }
}

#[test]
fn a_bad_zip_is_refused_with_its_name() {
    let dir = TestDir::new();
    for (zip, expected) in [
        (b"PK\x03\x04".to_vec(), "cannot be unpacked"),
        (zip_with_raw_names(&[(b"a.png", b"1"), (b"a.png", b"2")]), "two files called a.png"),
        (zip_with_raw_names(&[(b"../a.png", b"1")]), "outside the theme's folder"),
    ] {
        dir.write("bad.zip", zip);
        for command in ["check bad.zip", "import bad.zip -o t"] {
            dir.run(command).assert_exit_code(1).assert_contains(&["bad.zip", expected]);
        }
    }
}

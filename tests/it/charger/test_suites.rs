//! Tests `simulate` with several scripts, its JUnit file, and the lines that a timeline never reaches.

use crate::support::test_dir::{THREE_FRAMES, TestDir};

const PASSING: &str = "0 expect screen on";

#[test]
fn a_line_that_never_runs_is_a_warning_for_one_script_and_fails_a_suite() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let boots = "1s hold power 3s\n3s expect boot\n0..99s expect no power-off\n3s level 50\n";
    dir.write("s", boots);
    assert_eq!(dir.run("simulate t --script s").assert_exit_code(0).stderr, "");
    dir.run_ok("simulate t --script s --script s");
    for line in [
        "8000 unplug",
        "8000..30000 expect no power-off",
        "3001 expect no text a",
        "3000 press back",
    ] {
        dir.write("s", format!("{boots}{line}"));
        let messages = ["s:5:", "this line never ran", "`3000 boot`"];
        dir.run("simulate t --script s").assert_exit_code(0).assert_contains(&messages);
        dir.run("simulate t --script s --script s").assert_exit_code(1).assert_contains(&messages);
    }
    dir.write("s", format!("{PASSING}\n5s unplug"));
    dir.run("simulate t --script s --script s --until 4999")
        .assert_exit_code(1)
        .assert_contains(&["s:2:", "raise --until"]);
}

#[test]
fn a_suite_runs_every_script_with_its_own_settings_and_prints_each_verdict() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("suite/1.script", "set long_press_ms=5\n0 press power\n5 expect boot");
    dir.write("suite/2.script", "0 press power\n2s expect boot");
    dir.write("suite/10.script", "0 unplug");
    dir.write("suite/more/broken.script", "0 expct boot");
    dir.write("suite/notes.txt", "not a script");
    dir.write("wrong", "0 expect boot");
    let output = dir
        .run("simulate t --script suite --script wrong --script missing")
        .assert_exit_code(1)
        .assert_contains(&["has no `expect`", "broken.script:1:3", "expected `boot` at 0 ms"]);
    let is_verdict = |line: &&str| line.starts_with("PASS") || line.starts_with("FAIL");
    assert_eq!(
        Vec::from_iter(output.stdout.lines().filter(is_verdict)),
        [
            "PASS suite/1.script",
            "PASS suite/2.script",
            "FAIL suite/10.script",
            "FAIL suite/more/broken.script",
            "FAIL wrong",
            "FAIL missing"
        ]
    );
    assert!(output.stdout.ends_with("6 scripts: 2 passed, 4 failed\n"));
    dir.run("simulate t --script t").assert_exit_code(1).assert_contains(&["has no scripts"]);
}

#[test]
fn the_junit_file_is_valid_xml_whatever_the_scripts_contain() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("suite/a<b>&\"c\"'d'\u{1b}.script", "0 expect text '<b> & \"c\" ]]> \u{1}\u{ffff}'");
    dir.write("suite/good.script", PASSING);
    dir.run("simulate t --script suite --junit out/results.xml").assert_exit_code(1);

    let xml = String::from_utf8(dir.read("out/results.xml")).unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let suite = document.descendants().find(|node| node.has_tag_name("testsuite")).unwrap();
    assert_eq!([suite.attribute("tests"), suite.attribute("failures")], [Some("2"), Some("1")]);
    let cases = Vec::from_iter(suite.children().filter(|node| node.has_tag_name("testcase")));
    assert_eq!(cases[0].attribute("name"), Some("suite/a<b>&\"c\"'d'\\u{1b}.script"));
    let failure = cases[0].first_element_child().unwrap();
    assert!(failure.has_tag_name("failure"));
    assert!(failure.attribute("message").unwrap().contains("<b> & \"c\" ]]>"));
    assert!(failure.text().unwrap().contains("1 | 0 expect text '<b> & \"c\" ]]>"));
    assert_eq!(cases[1].attribute("name"), Some("suite/good.script"));
    assert!(!cases[1].has_children());
}

#[test]
fn the_junit_file_replaces_old_results_even_for_a_broken_theme_but_no_other_file() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("s.xml", PASSING);
    dir.write("notes", "mine");
    dir.run_ok("simulate t --script s.xml --junit results.xml");
    for (name, contents) in [("s.xml", PASSING), ("notes", "mine")] {
        dir.run(&format!("simulate t --script s.xml --junit {name}"))
            .assert_exit_code(1)
            .assert_contains(&["would be overwritten"]);
        assert_eq!(dir.read(name), contents.as_bytes());
    }
    dir.write("t/animation.txt", "frme: 1");
    dir.run("simulate t --script s.xml --junit results.xml").assert_exit_code(1);
    assert!(String::from_utf8(dir.read("results.xml")).unwrap().contains("failures=\"1\""));
}

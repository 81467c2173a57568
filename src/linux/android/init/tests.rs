use super::{
    boot::{Boot, BootMode, Certainty},
    charger,
    lexer::Statements,
    loader,
};
use crate::linux::android::{memory_tree::MemoryTree, stored_properties::StoredProperties};

/// Returns the names of the services that run in charger mode. One that only may run is followed by `?`.
fn running_services(files: &str) -> String {
    let tree = MemoryTree::parse(files.as_bytes());
    let properties = StoredProperties::read(&tree);
    let (scripts, errors) = loader::load(&tree, &properties);
    assert!(errors.is_empty(), "{errors:?}");
    let boot = Boot::simulate(&scripts, &properties, BootMode::Charger);
    let mut names = Vec::new();
    for (service, state) in scripts.services.iter().zip(&boot.services) {
        match state.is_running {
            Certainty::Certain => names.push(service.name.clone()),
            Certainty::Possible => names.push(format!("{}?", service.name)),
            Certainty::Never => {}
        }
    }
    names.join(" ")
}

/// Returns the charger's service and program, followed by `shared` if a normal boot needs that program.
fn found_charger(files: &str) -> Option<String> {
    let tree = MemoryTree::parse(files.as_bytes());
    let properties = StoredProperties::read(&tree);
    let (scripts, _) = loader::load(&tree, &properties);
    let charger = charger::find(&tree, &scripts, &properties)?;
    let shared = if charger.is_shared { " shared" } else { "" };
    Some(format!("{} {}{shared}", charger.service.name, charger.service.program.display()))
}

fn load_error(files: &str) -> String {
    let (_, errors) = loader::load(&MemoryTree::parse(files.as_bytes()), &Default::default());
    errors.first().expect("the scripts must be refused").to_string()
}

#[test]
fn words_are_split_by_inits_rules() {
    let script = b"a \"b c\"d # e\r\n\n  f\\ g h#i \\\r\n   j\\\n k\n#l \\\nm\0n";
    let lines = Statements::new(script)
        .map(|words| Vec::from_iter(words.into_iter().map(|word| word.text)).join("|"));
    assert_eq!(Vec::from_iter(lines), ["a|b cd", "f g|h#i|jk", "m"]);
    assert_eq!(Statements::new(b"a\nb \"c\nd").count(), 1);
}

#[test]
fn a_class_starts_only_its_enabled_services() {
    let files = "-- /init.rc\n\
        on charger\n class_start x\n enable late\n start named\n\
        service both /a\n class hal x\n\
        service off /a\n class x\n disabled\n\
        service late /a\n class x\n disabled\n\
        service named /a\n disabled\n\
        service not_started /a\n class charger\n\
        service last_class_counts /a\n class x\n class y\n";
    assert_eq!(running_services(files), "both late named");
}

#[test]
fn events_and_properties_are_followed_and_loops_end() {
    let files = "-- /init.rc\n\
        on charger\n trigger one\n start stopped\n\
        on one\n trigger one\n setprop x ${ro.y}\n setprop ctl.start a\n stop stopped\n\
        on property:x=1\n start b\n\
        on property:x=2\n start other_value\n\
        on property:ro.bootmode=charger && property:ro.y=*\n start c\n\
        on property:ro.bootmode=factory\n start other_mode\n\
        on charger && property:unknown=1\n start d\n\
        on boot\n start other_event\n\
        service a /p\nservice b /p\nservice c /p\nservice d /p\nservice stopped /p\n\
        service other_value /p\nservice other_mode /p\nservice other_event /p\n\
        -- /system/build.prop\nro.y=1\n";
    assert_eq!(running_services(files), "a b c d?");
}

#[test]
fn imports_are_followed_and_other_scripts_of_the_board_are_not_read() {
    let files = "-- /init.rc\n\
        import /vendor/etc/init/hw/${ro.hardware}.rc\nimport /missing.rc\nimport /${unset:-more}\n\
        on charger\n class_start default\n\
        -- /more/any-name\nimport /init.rc\nservice folder /p\n\
        -- /vendor/build.prop\nro.hardware=a\n\
        -- /vendor/etc/init/hw/a.rc\nservice board /p\n\
        -- /vendor/etc/init/hw/b.rc\nservice other_board /p\n\
        -- /odm/etc/init/c.rc\nservice odm /p\n";
    assert_eq!(running_services(files), "board folder odm");
}

#[test]
fn the_first_definition_wins_unless_a_later_one_may_override_it() {
    let find = |option: &str, api: u32| {
        found_charger(&format!(
            "-- /system/etc/init/a.rc\nservice c /system/bin/charger\n class charger\n\
             -- /vendor/etc/init/a.rc\nservice c /vendor/bin/charge\n class charger\n {option}\n\
             -- /vendor/build.prop\nro.vendor.build.version.sdk={api}\n"
        ))
    };
    assert_eq!(find("", 30).unwrap(), "c /system/bin/charger");
    assert_eq!(find("override", 30).unwrap(), "c /vendor/bin/charge");
    assert_eq!(find("override", 31).unwrap(), "c /system/bin/charger");
}

#[test]
fn neither_a_name_nor_a_class_makes_a_charger() {
    let decoys = "-- /vendor/etc/init/a.rc\n\
        service charger /vendor/bin/charger_monitor\n class charger\n\
        service health /vendor/bin/hw/health-service\n class hal charger\n\
        service thermal /vendor/bin/thermal-engine --charger\n class charger\n\
        service unused /system/bin/charger\n class main\n";
    assert_eq!(found_charger(decoys), None);
    let unknown =
        "service x /vendor/bin/offmode_charging\n class charger\n group system graphics\n";
    assert_eq!(
        found_charger(&[decoys, unknown].concat()).unwrap(),
        "x /vendor/bin/offmode_charging"
    );
}

#[test]
fn a_service_whose_program_exists_wins() {
    let files = "-- /vendor/etc/init/a.rc\n\
        service a /system/bin/lpm\n class charger\nservice b /charger\n class charger\n";
    assert_eq!(found_charger(files).unwrap(), "a /system/bin/lpm");
    assert_eq!(found_charger(&format!("{files}-- /system/bin/charger\n")).unwrap(), "b /charger");
}

#[test]
fn a_program_is_shared_if_a_normal_boot_can_reach_it_under_any_name() {
    let find = |script: &str| {
        found_charger(&format!(
            "-- /charger -> bin/charge_tool\n-- /bin/charge_tool\n\
             -- /vendor/etc/init/a.rc\nservice c /charger\n class charger\n{script}"
        ))
    };
    for script in [
        "service d /bin/charge_tool\n class main\n",
        "service d /bin/charge_tool\n disabled\n interface aidl x\n",
        "service d /bin/charge_tool\non property:x=1\n start d\n",
        "on boot\n exec - root -- /bin/charge_tool\n",
    ] {
        assert_eq!(find(script).unwrap(), "c /charger shared", "{script}");
    }
    assert_eq!(find("service d /bin/charge_tool\n disabled\n").unwrap(), "c /charger");
}

#[test]
fn a_program_that_is_not_named_as_a_charger_counts_as_shared() {
    let script = "-- /bin/sh\n-- /bin/toybox\n-- /bin/charger -> toybox\n-- /vendor/etc/init/a.rc\nservice c";
    for (program, domain) in
        [("/bin/sh", "charger"), ("/bin/sh", "kpoc_charger"), ("/bin/charger", "a")]
    {
        let files = format!("{script} {program} x\n class charger\n seclabel u:r:{domain}:s0\n");
        assert_eq!(found_charger(&files).unwrap(), format!("c {program} shared"));
    }
}

#[test]
fn a_guess_never_takes_the_place_of_a_known_charger_whose_program_is_missing() {
    let files = "-- /bin/charge_logger\n-- /vendor/etc/init/a.rc\n\
        service a /bin/charge_logger\n class charger\n group input\nservice b /charger\n class charger\n";
    assert_eq!(found_charger(files).unwrap(), "b /charger");
}

#[test]
fn each_doubt_about_the_choice_is_a_warning() {
    let warnings = |script: &str| {
        let files = "-- /charger\n-- /vendor/etc/init/a.rc\nservice c /charger\n class charger\n";
        let tree = MemoryTree::parse([files, script].concat().as_bytes());
        let (scripts, _) = loader::load(&tree, &Default::default());
        charger::find(&tree, &scripts, &Default::default()).unwrap().warnings.join("\n")
    };
    assert_eq!(warnings(""), "");
    for (script, expected) in [
        ("on boot && property:a=1\n start c\n", "may also start in a normal boot"),
        ("service k /kpoc_charger\n class charger\n", "because /kpoc_charger does not exist"),
        ("service k /offcharge\n class charger\n-- /offcharge\n", "the service k also starts"),
        ("service c /lpm\n", "defines the same service"),
    ] {
        assert!(warnings(script).contains(expected), "{}", warnings(script));
    }
}

#[test]
fn scripts_beyond_a_limit_are_refused() {
    let nested = (0..20).map(|depth| format!("import /{depth}\n-- /{depth}\n"));
    let error = load_error(&format!("-- /init.rc\n{}", String::from_iter(nested)));
    assert!(error.contains("nested more than 16 deep"), "{error}");
    let error = load_error(&format!("-- /init.rc\n{}", "#".repeat(2 << 20)));
    assert!(error.contains("limit of 1 MiB") && error.contains("/init.rc"), "{error}");
    let error = load_error(&format!("-- /init.rc\non a\n{}", "start a\n".repeat(40_000)));
    assert!(error.contains("60000 words"), "{error}");
}

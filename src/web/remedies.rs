//! Rewrites the remedies that name a command or a flag, so that they name the page's own controls.

/// A text comes before any shorter text that is a part of it.
const REPLACEMENTS: [(&str, &str); 17] = [
    ("export the theme with `offcharge pack THEME --out DIR`", "click “Export for Android”"),
    ("again with `offcharge pack STRIP.png --out NEW.png`", "again with “Export for Android”"),
    (" convert it with `offcharge pack FILE.png --out NEW.png`,", ""),
    ("with `offcharge pack FILE.png --out NEW.png`", "in your image editor"),
    ("set `lenient_png = true`", "tick “Accept alpha”"),
    (
        "split the PNG with `offcharge unpack --frames N`, and `offcharge pack` the frames",
        "open the theme's folder with “Import”, which puts it back",
    ),
    (
        "make the multi-frame PNG again with `offcharge pack`",
        "open the separate frames with “Import”",
    ),
    ("`offcharge unpack`", "“Import”"),
    ("`offcharge import`", "“Import”"),
    ("`offcharge new DIR`", "“New”"),
    ("`--set language=TAG`", "“Language”"),
    ("--max-memory", "“Memory for frames”"),
    ("--as, --fps, --only or --grid was", "an option was"),
    ("--as ", "“Play as” "),
    ("--only ", "“Only these files” "),
    ("--grid ", "“Sprite sheet” "),
    ("out --grid", "“Sprite sheet” empty"),
];

pub fn for_page(text: &str) -> String {
    let mut text = text.to_owned();
    if let Some((before, rest)) = text.split_once("`offcharge import ")
        && let Some((_, after)) = rest.split_once(" --out my-theme`")
    {
        text = format!("{before}“Import”{after}");
    }
    for (command, control) in REPLACEMENTS {
        text = text.replace(command, control);
    }
    text
}

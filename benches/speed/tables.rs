//! Formats the benchmark's results as Markdown tables.

/// The results for one theme. A value that cannot be measured is NaN.
pub struct Results {
    pub name: String,
    pub offcharge: Costs,
    pub baseline: Costs,
    /// The time that the png crate alone needs to decode the theme's multi-frame PNG strip.
    pub floor_ms: f64,
    pub process_start_ms: f64,
    pub font_ms: f64,
    /// The number of page faults until the screen is on, multiplied by the time of one.
    pub page_faults_ms: f64,
    /// The time to draw a frame that is rotated by 90°.
    pub rotated_frame_us: f64,
    /// The CPU time of the whole process per frame. `offcharge.frame_us` includes only the drawing.
    pub process_frame_us: f64,
    pub wakeups_per_frame: f64,
    pub allocations_per_frame: f64,
}

/// The start-up time, peak memory and drawing time per frame of one implementation.
#[derive(Clone, Copy)]
pub struct Costs {
    pub startup_ms: f64,
    pub memory_mb: f64,
    pub frame_us: f64,
}

/// A column's heading, and the function that computes its value.
type Column = (&'static str, fn(&Results) -> f64);

const STARTUP_COLUMNS: [Column; 5] = [
    ("offcharge", |row| row.offcharge.startup_ms),
    ("floor", |row| row.floor_ms),
    ("1.5 x floor + 3", |row| 1.5 * row.floor_ms + 3.0),
    ("baseline", |row| row.baseline.startup_ms),
    ("baseline / offcharge", |row| row.baseline.startup_ms / row.offcharge.startup_ms),
];
const STARTUP_PART_COLUMNS: [Column; 4] = [
    ("offcharge - floor", |row| row.offcharge.startup_ms - row.floor_ms),
    ("process", |row| row.process_start_ms),
    ("font", |row| row.font_ms),
    ("page faults", |row| row.page_faults_ms),
];
const MEMORY_COLUMNS: [Column; 5] = [
    ("offcharge", |row| row.offcharge.memory_mb),
    ("baseline without its screen buffer", |row| row.baseline.memory_mb),
    ("baseline / offcharge", |row| row.baseline.memory_mb / row.offcharge.memory_mb),
    ("wake-ups per frame", |row| row.wakeups_per_frame),
    ("allocations per frame", |row| row.allocations_per_frame),
];
const FRAME_COLUMNS: [Column; 5] = [
    ("whole process", |row| row.process_frame_us),
    ("drawing", |row| row.offcharge.frame_us),
    ("rotated 90°", |row| row.rotated_frame_us),
    ("baseline", |row| row.baseline.frame_us),
    ("baseline / drawing", |row| row.baseline.frame_us / row.offcharge.frame_us),
];

pub fn to_markdown(rows: &[Results]) -> String {
    let tables = [
        table("Start to `screen on`, ms", &STARTUP_COLUMNS, rows),
        table("Parts of the start, ms", &STARTUP_PART_COLUMNS, rows),
        table("Peak memory, MB", &MEMORY_COLUMNS, rows),
        table("Each later frame, µs", &FRAME_COLUMNS, rows),
    ];
    tables.join("\n")
}

fn table(title: &str, columns: &[Column], rows: &[Results]) -> String {
    let mut text =
        table_heading(title, &Vec::from_iter(columns.iter().map(|(heading, _)| *heading)));
    for row in rows {
        text +=
            &table_line(&row.name, &Vec::from_iter(columns.iter().map(|(_, value)| value(row))));
    }
    text
}

pub fn table_heading(title: &str, columns: &[&str]) -> String {
    format!("| {title} | {} |\n|{}\n", columns.join(" | "), " --- |".repeat(columns.len() + 1))
}

pub fn table_line(name: &str, values: &[f64]) -> String {
    format!(
        "| {name} | {} |\n",
        Vec::from_iter(values.iter().copied().map(format_value)).join(" | ")
    )
}

fn format_value(value: f64) -> String {
    if value.is_nan() { "-".into() } else { format!("{value:.1}") }
}

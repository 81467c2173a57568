//! Generates Rust code that embeds the built-in theme's files. It also finds the Git commit for `--version`.

use std::{env, error::Error, fmt::Write, fs, path::Path, process::Command};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=res");
    let out_dir = env::var("OUT_DIR")?;
    fs::write(Path::new(&out_dir).join("builtin.rs"), generate_file_table()?)?;
    let version = env::var("CARGO_PKG_VERSION")?;
    let commit = find_commit();
    let suffix = commit.as_ref().map(|commit| format!(" ({commit})")).unwrap_or_default();
    println!("cargo::rustc-env=OFFCHARGE_VERSION={version}{suffix}");
    println!("cargo::rustc-env=OFFCHARGE_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    // Windows gives the main thread 1 MB of stack. A deeply nested SVG needs the 8 MB of the other systems.
    if env::var("CARGO_CFG_TARGET_OS")? == "windows" {
        let is_msvc = env::var("CARGO_CFG_TARGET_ENV")? == "msvc";
        println!(
            "cargo::rustc-link-arg-bins={}8388608",
            if is_msvc { "/STACK:" } else { "-Wl,--stack," }
        );
    }
    Ok(())
}

/// Returns the abbreviated commit, with `-dirty` after it if a file has been changed.
fn find_commit() -> Option<String> {
    // Without this check, a copy inside another repository, such as Buildroot's, would get that one's commit.
    if !Path::new(".git").exists() {
        return None;
    }
    let git = |args: &[&str]| {
        let output = Command::new("git").args(args).output().ok()?;
        let text = String::from_utf8(output.stdout).ok()?;
        if output.status.success() { Some(text.trim().to_owned()) } else { None }
    };
    println!("cargo::rerun-if-changed=src");
    for file in ["HEAD", "logs/HEAD"] {
        let path = git(&["rev-parse", "--git-path", file])?;
        // Cargo would rerun this script at every build if the file did not exist.
        if Path::new(&path).exists() {
            println!("cargo::rerun-if-changed={path}");
        }
    }
    git(&["describe", "--always", "--dirty", "--exclude=*"])
}

/// Returns the code of the `FILES` table, which embeds `animation.txt` and the images and strings in `res/`.
fn generate_file_table() -> Result<String, Box<dyn Error>> {
    let mut names = Vec::new();
    for (folder, extension) in [("res", ".png"), ("res/strings", ".txt")] {
        for entry in fs::read_dir(folder)? {
            if let Ok(name) = entry?.file_name().into_string()
                && name.ends_with(extension)
            {
                names.push(format!("{folder}/{name}"));
            }
        }
    }
    names.sort();
    let mut code = String::from("pub static FILES: &[(&str, &[u8])] = &[\n");
    code += "(ANIMATION_TXT_PATH, ANIMATION_TXT_CONTENTS.as_bytes()),\n";
    for name in names {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {name:?})"#);
        writeln!(code, "({name:?}, include_bytes!({path})),")?;
    }
    Ok(code + "];\n")
}

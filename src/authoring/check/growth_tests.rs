//! Tests that the file accesses of `check` grow only with the number of files.

use std::{
    fmt::Write,
    fs, io,
    path::{Path, PathBuf},
    rc::Rc,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use super::Checker;
use crate::{
    authoring::SimSettings,
    engine::{
        diagnostic::Problem,
        vfs::{EntryType, ReadSeek, Vfs},
    },
    host::disk::DiskFs,
};

/// The disk, with a count of the files that were looked up, listed or opened.
#[derive(Debug, Default)]
struct CountingDisk(AtomicUsize);

impl Vfs for CountingDisk {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        self.0.fetch_add(1, Relaxed);
        DiskFs.entry_type(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = DiskFs.list(folder);
        self.0.fetch_add(entries.len(), Relaxed);
        entries
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        self.0.fetch_add(1, Relaxed);
        DiskFs.open(file)
    }
}

/// `line` is written for each file, with the file's number in place of `N`.
fn count_accesses(line: &str, file_count: usize) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let mut text = "animation: 1 1\n".to_owned();
    for number in 0..file_count {
        let path = folder.path().join(format!("f{number}_0.png"));
        let encoder = png::Encoder::new(fs::File::create(path).unwrap(), 1, 1);
        encoder.write_header().unwrap().write_image_data(&[9]).unwrap();
        writeln!(text, "{}", line.replace('N', &number.to_string())).unwrap();
    }
    fs::write(folder.path().join("animation.txt"), text).unwrap();
    let vfs = Rc::new(CountingDisk::default());
    let checker = Checker {
        vfs: vfs.clone(),
        screens: &[],
        for_android: false,
        measures_memory: false,
        settings: &SimSettings::default(),
    };
    assert!(checker.check(Some(folder.path())).is_ok(true));
    vfs.0.load(Relaxed)
}

#[test]
fn ten_times_the_files_need_at_most_ten_times_the_accesses() {
    for line in ["frame: 9 0 100 fN_0", "frames: 9 0 100 fN_*"] {
        let [few, many] = [20, 200].map(|count| count_accesses(line, count));
        assert!(many <= 10 * few, "{line}: {few} and {many} accesses");
    }
}

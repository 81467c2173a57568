//! Checks that a program can run on the device, by comparing ELF headers.

use std::path::Path;

use crate::linux::android::{
    file_tree::{Entry, FileTree},
    stored_properties::StoredProperties,
};

/// The ELF machine number, Android's ABI name, and the name of our build.
const ARCHITECTURES: [(u64, &str, &str); 5] = [
    (183, "arm64-v8a", "aarch64"),
    (40, "armeabi-v7a", "armv7"),
    (62, "x86_64", "x86_64"),
    (3, "x86", "i686"),
    (243, "riscv64", "riscv64"),
];
const PT_INTERP: u64 = 3;
/// The headers and the interpreter's name are within this many bytes of a program's start.
const HEADER_BYTES: u64 = 16 << 10;

struct Elf {
    machine: u64,
    /// The dynamic linker that the program needs. A static program has none.
    interpreter: Option<String>,
    is_complete: bool,
}

impl Elf {
    /// Returns `None` unless `bytes` start a little-endian ELF file.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let [0x7f, b'E', b'L', b'F', class @ (1 | 2), 1, ..] = *bytes else { return None };
        let slice = |offset: u64, size: u64| {
            bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(size).ok()?)
        };
        let number = |offset: u64, size: u64| {
            let digits = slice(offset, size)?.iter().rev();
            Some(digits.fold(0, |number, byte| number << 8 | u64::from(*byte)))
        };
        // The offsets of the fields depend on the size of an address.
        let word = 4 * u64::from(class);
        let mut elf = Self { machine: number(18, 2)?, interpreter: None, is_complete: true };
        let e_phoff = number(24 + word, word).unwrap_or(0);
        let e_phentsize = number(30 + 3 * word, 2).unwrap_or(0);
        let e_phnum = number(32 + 3 * word, 2).unwrap_or(0);
        for index in 0..e_phnum {
            let header = e_phoff.saturating_add(index * e_phentsize);
            let p_offset = number(header.saturating_add(word), word);
            let p_filesz = number(header.saturating_add(4 * word), word);
            match p_offset.zip(p_filesz).and_then(|(offset, size)| slice(offset, size)) {
                None => elf.is_complete = false,
                Some(path) if number(header, 4) == Some(PT_INTERP) => {
                    let path = path.strip_suffix(&[0]).unwrap_or(path);
                    elf.interpreter = Some(String::from_utf8_lossy(path).into());
                }
                Some(_) => {}
            }
        }
        Some(elf)
    }

    fn read(tree: &dyn FileTree, path: &Path) -> Option<Self> {
        let file = tree.find(path, &Entry::File)?;
        Self::parse(&tree.read_start(&file, HEADER_BYTES).ok()?)
    }
}

fn architecture_name(machine: u64) -> &'static str {
    let known = ARCHITECTURES.iter().find(|(number, ..)| *number == machine);
    known.map_or("another processor", |(.., name)| name)
}

/// Returns a warning if the check is incomplete, and an error if `program` cannot take the place of `original`.
pub fn check(
    program: &[u8],
    original: &Path,
    tree: &dyn FileTree,
    properties: &StoredProperties,
) -> Result<Option<String>, String> {
    let Some(program) = Elf::parse(program) else { return Err("it is not an ELF program".into()) };
    if !program.is_complete {
        return Err("it is truncated".into());
    }
    let original = Elf::read(tree, original);
    let init = Elf::read(tree, "/system/bin/init".as_ref()).or(Elf::read(tree, "/init".as_ref()));
    let mut machines = Vec::from_iter(original.iter().chain(&init).map(|elf| elf.machine));
    for property in ["ro.product.cpu.abilist", "ro.vendor.product.cpu.abilist"] {
        for abi in properties.get(property).unwrap_or_default().split(',') {
            let known = ARCHITECTURES.iter().find(|(_, name, _)| *name == abi);
            machines.extend(known.map(|(machine, ..)| machine));
        }
    }
    let built_for = architecture_name(program.machine);
    let Some(&device) = machines.first() else {
        return Ok(Some(format!(
            "the device's processor is unknown. Check that it is {built_for}"
        )));
    };
    if !machines.contains(&program.machine) {
        let needed = architecture_name(device);
        return Err(format!("it is built for {built_for}, but the device needs {needed}"));
    }
    let Some(interpreter) = program.interpreter else { return Ok(None) };
    let original_interpreter = original.and_then(|elf| elf.interpreter);
    if original_interpreter.as_ref() == Some(&interpreter) || tree.has_file(&interpreter) {
        return Ok(None);
    }
    let problem = format!("it is linked dynamically, and the device does not have {interpreter}");
    // Without these signs of a complete system, the linker may be on a partition that is not in the tree.
    if init.is_some() || original_interpreter.is_some() {
        return Err(problem);
    }
    Ok(Some(format!("the program may not start: {problem}")))
}

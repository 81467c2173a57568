// The allocator belongs to the program, so that a user of the library can choose another one.
#[cfg(any(target_env = "musl", test))]
#[path = "linux/allocator.rs"]
mod allocator;

fn main() -> std::process::ExitCode {
    offcharge::main()
}

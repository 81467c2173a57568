fn main() -> std::process::ExitCode {
    offcharge::main()
}

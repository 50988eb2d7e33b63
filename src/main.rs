fn main() -> std::process::ExitCode {
    graftal::cli::main()
}

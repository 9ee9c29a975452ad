//! The `odgen` command.

fn main() -> std::process::ExitCode {
    odgen::cli::main()
}

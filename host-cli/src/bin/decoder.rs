//! The `decoder` command.

fn main() -> std::process::ExitCode {
    hufflet_cli::decoder(std::env::args_os())
}

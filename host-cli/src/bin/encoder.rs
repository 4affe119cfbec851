//! The `encoder` command.

fn main() -> std::process::ExitCode {
    hufflet_cli::encoder(std::env::args_os())
}

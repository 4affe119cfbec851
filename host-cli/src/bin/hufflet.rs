//! The `hufflet` command.

fn main() -> std::process::ExitCode {
    hufflet_cli::hufflet(std::env::args_os())
}

//! The `clipspace` command, or in a browser its viewer alone.

mod app;

fn main() -> std::process::ExitCode {
    app::main()
}

//! The `clipspace` command.

mod cli;
mod viewer;

fn main() -> std::process::ExitCode {
    // Mesa looks for Wayland even with no display, and prints an error if this is not set.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
    // EGL complains wherever it is merely looked for and not found.
    let wanted = "error,wgpu=warn,wgpu_hal::gles::egl=off";
    env_logger::init_from_env(env_logger::Env::new().default_filter_or(wanted));
    cli::main()
}

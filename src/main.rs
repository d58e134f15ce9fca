//! The `mc` binary.

fn main() -> std::process::ExitCode {
    mc_release::main()
}

//! The `mc` binary.

/// A release makes many small allocations on several threads, and touches fresh memory for each
/// file. This allocator takes far fewer locks and page faults for that than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    mc_release::main()
}

//! The hidden switch that turns the fast paths off, so that tests can reach the general paths with ordinary input.

use std::sync::LazyLock;

/// False if `TAMIS_GENERAL_PATHS` is set. Ask while a validator or a serializer is built, so that calls pay nothing.
pub fn are_enabled() -> bool {
    static FORCES_GENERAL: LazyLock<bool> = LazyLock::new(|| is_set("TAMIS_GENERAL_PATHS"));
    !*FORCES_GENERAL
}

/// Whether a switch in the environment is on.
pub fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty() && value != "0")
}

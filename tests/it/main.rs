//! End-to-end tests: the real `mc`, in real repositories. One file per feature.

mod repo;
mod run;

mod status;

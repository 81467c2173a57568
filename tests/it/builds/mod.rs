//! Tests of the other builds: the static device programs, and the module for Android's build system.

mod soong;
mod static_programs;

//! Tests of the other builds: the static device programs, the module for Android's build system, and the
//! scripts that install what a build needs.

mod installing_tools;
mod soong;
mod static_programs;
